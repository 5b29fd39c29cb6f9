/* From the words of a command line to a command's settings. */
#ifndef CLI_PARSER_ARGUMENTS_H
#define CLI_PARSER_ARGUMENTS_H

#include "parser/command.h"

/* Parses the arguments, of which the first is the command's name, and runs it. */
cli_status cli_command_run(const cli_command *command, int count, char **arguments);

#endif
