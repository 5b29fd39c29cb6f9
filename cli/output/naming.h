/* File names for what comes off a tape. */
#ifndef CLI_OUTPUT_NAMING_H
#define CLI_OUTPUT_NAMING_H

/* A name that is one harmless path component on Unix, Windows and FAT, and needs no quoting in a shell.
 * `name` may be NULL. The caller frees the result. */
char *cli_safe_name(const char *name);

#endif
