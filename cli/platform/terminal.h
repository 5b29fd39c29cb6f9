/* What the user's terminal can do. */
#ifndef CLI_PLATFORM_TERMINAL_H
#define CLI_PLATFORM_TERMINAL_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

/* Prints UTF-8 to stdout or stderr, terminal or not. The escape sequences that work everywhere are ESC [ K
 * and the colours ESC [ 31 m to ESC [ 37 m, which ESC [ m ends. False with errno set. */
bool cli_terminal_print(FILE *stream, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));

/* Whether the program has a window to itself, which will vanish with all that it shows. */
bool cli_terminal_closes_at_exit(void);

/* Whether standard error is a terminal on which a line can be drawn over. */
bool cli_terminal_can_redraw(void);

/* Whether standard output is a terminal that shows colours. */
bool cli_terminal_has_colour(void);

/* The width of standard error, or 0 if it is not known. */
size_t cli_terminal_columns(void);

#endif
