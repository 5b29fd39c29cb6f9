/* The process as a whole: its start, its fatal signals, and the noise of the libraries in it. */
#ifndef CLI_PLATFORM_PROCESS_H
#define CLI_PLATFORM_PROCESS_H

#include <stdint.h>

/* Call first. From then on a fatal signal removes unfinished files, and a closed pipe or a limit on the size
 * of files is no more than a failed write. */
void cli_process_start(void);

int64_t cli_process_id(void);

/* Between these two, what is written to standard error is dropped. If the process aborts meanwhile and
 * `last_words` is not NULL, it prints them and exits with `status`. */
void cli_process_mute(const char *last_words, int status);
void cli_process_unmute(void);

#endif
