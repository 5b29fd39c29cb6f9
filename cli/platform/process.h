/* The process as a whole: its start, its fatal signals, and the noise of the libraries in it. */
#ifndef CLI_PLATFORM_PROCESS_H
#define CLI_PLATFORM_PROCESS_H

#include <stdbool.h>
#include <stdint.h>

/* Call first, with the arguments of main, which are UTF-8 afterwards. From then on a fatal signal removes
 * unfinished files, and a closed pipe or a limit on the size of files is no more than a failed write. */
void cli_process_start(int *count, char ***arguments);

int64_t cli_process_id(void);

/* As getenv, for a value that may be a path. */
const char *cli_process_variable(const char *name);

/* Whether files that are dropped on the program's icon become its arguments. */
bool cli_process_takes_drops(void);

/* Between these two, what is written to standard error is dropped. If the process aborts meanwhile and
 * `last_words` is not NULL, it prints them and exits with `status`. */
void cli_process_mute(const char *last_words, int status);
void cli_process_unmute(void);

#endif
