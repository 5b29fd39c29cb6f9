/* The program's own small allocations. If one fails, the program says so, removes its unfinished files and
 * exits with CLI_FAILED. Jansson allocates through these too, so its constructors cannot fail for memory. */
#ifndef CLI_CONSOLE_HEAP_H
#define CLI_CONSOLE_HEAP_H

#include "console/text.h"

#include <tape/base.h>

/* For a call of the library that can fail only for lack of memory. */
void cli_require(tape_result result);

/* Zeroed. */
void *cli_allocate(size_t size);

void *cli_resize(void *memory, size_t count, size_t size);

/* A new string, which the caller frees. */
char *cli_format(const char *format, ...) CLI_PRINTF(1, 2);

/* What cli_escape makes of `text`, as a new string. */
char *cli_escaped(const char *text);

/* Adds an item to a string that starts as NULL, with `separator` before all but the first. */
void cli_append(char **list, const char *separator, const char *format, ...) CLI_PRINTF(3, 4);

#endif
