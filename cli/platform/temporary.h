/* Unfinished files, which are removed however the program ends, short of SIGKILL. */
#ifndef CLI_PLATFORM_TEMPORARY_H
#define CLI_PLATFORM_TEMPORARY_H

#include <stdbool.h>

/* Creates the file and takes its name over. Returns its descriptor, or -1 with errno set. */
int cli_temporary_create(char *temporary);

/* Moves it to `path` and frees its name. Without `replace`, fails with EEXIST if anything is there. */
bool cli_temporary_rename(char *temporary, const char *path, bool replace);

/* Also frees its name. */
void cli_temporary_remove(char *temporary);

/* Safe in a signal handler. */
void cli_temporary_remove_all(void);

#endif
