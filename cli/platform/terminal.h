/* What the user's terminal can do. */
#ifndef CLI_PLATFORM_TERMINAL_H
#define CLI_PLATFORM_TERMINAL_H

#include <stdbool.h>
#include <stddef.h>

/* Whether standard error is a terminal on which a line can be drawn over. */
bool cli_terminal_can_redraw(void);

/* Whether standard output is a terminal that shows colours. */
bool cli_terminal_has_colour(void);

/* The width of standard error, or 0 if it is not known. */
size_t cli_terminal_columns(void);

#endif
