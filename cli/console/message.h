/* What goes to standard error. A message is made safe for the terminal as a whole, so paths and names can go
 * into it as they are. Sentences have no final stop. */
#ifndef CLI_CONSOLE_MESSAGE_H
#define CLI_CONSOLE_MESSAGE_H

#include "console/status.h"
#include "console/text.h"

#include <tape/base.h>

/* "tapekit: ...". Returns CLI_FAILED. */
cli_status cli_fail(const char *format, ...) CLI_PRINTF(1, 2);

/* The same for the library's sentence, with `path` in front unless that is NULL or already in it. */
cli_status cli_fail_with(const char *path, const tape_error *error);

/* "tapekit: warning: ...". */
void cli_warn(const char *format, ...) CLI_PRINTF(1, 2);

/* Advice and summaries, without a prefix. */
void cli_note(const char *format, ...) CLI_PRINTF(1, 2);

/* The one line at the foot of a terminal that is drawn over and over. Elsewhere it is not shown. */
void cli_status_line(const char *format, ...) CLI_PRINTF(1, 2);

/* A status line with a bar. `share` runs from 0 to 1, or is NAN if the end is not known. */
void cli_progress(const char *label, double share, double seconds);

/* Messages and cli_print do this by themselves. */
void cli_clear_status_line(void);

/* printf for results. What it is given must already be safe text. */
void cli_print(const char *format, ...) CLI_PRINTF(1, 2);

/* Sends the results on their way. False, with a message the first time, once standard output has failed. */
bool cli_flush(void);

/* How messages call an input: "-" is "standard input". */
const char *cli_input_name(const char *path);

#endif
