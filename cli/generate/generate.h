/* The build's tool that writes the man page and the shell completion from the commands' descriptors. */
#ifndef CLI_GENERATE_H
#define CLI_GENERATE_H

#include "parser/command.h"

#include <stdio.h>

/* Each writes the part of its template that describes the commands. */
void generate_manual(FILE *out);
void generate_bash(FILE *out);
void generate_zsh(FILE *out);

#endif
