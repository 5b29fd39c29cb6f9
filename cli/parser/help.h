/* --help, from the commands' descriptors. */
#ifndef CLI_PARSER_HELP_H
#define CLI_PARSER_HELP_H

#include "parser/command.h"

void cli_print_overview(void);
void cli_print_help(const cli_command *command);

/* Prints `label` in a column of `indent`, and `text` wrapped beside it. */
void cli_print_entry(const char *label, int indent, const char *text);

#endif
