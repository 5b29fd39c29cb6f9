/* Files that appear whole or not at all. Each function that fails has said why. Call them from one thread. */
#ifndef CLI_IO_OUTPUT_H
#define CLI_IO_OUTPUT_H

#include <stdbool.h>
#include <stddef.h>

#define CLI_FORCE_HELP "replace files that exist"

typedef struct cli_output {
    int descriptor;
    const char *name; /* for messages */
    char *path;       /* NULL for standard output, a pipe or a device */
    char *temporary;  /* where the bytes are until they are whole */
    bool force;
} cli_output;

/* From now on this file is refused as an output. A command's operands are protected already. */
void cli_protect_input(const char *path);

/* Whether `path` could be opened now; for refusing before long work. */
bool cli_output_check(const char *path, bool force);

/* Whether `path` is standard output, a pipe or a device. */
bool cli_output_is_stream(const char *path);

/* Whether two outputs, which need not exist yet, are one. */
bool cli_output_is_same(const char *a, const char *b);

/* Creates a hidden file in the folder of `path`, as platform/temporary.h describes them. Returns its
 * descriptor, or -1 with errno set and no message. */
int cli_create_temporary_beside(const char *path, char **temporary);

/* "-" is standard output. Refuses an input, a folder and, without `force`, a file that exists. Follow it with
 * cli_output_commit or cli_output_discard. */
bool cli_output_open(cli_output *output, const char *path, bool force);

bool cli_output_write(cli_output *output, const void *bytes, size_t size);

/* Gives the file its name while it is still being written: for captures, of which any part is worth having.
 */
bool cli_output_publish(cli_output *output);

/* Closes the file and gives it its name; discards it on failure. */
bool cli_output_commit(cli_output *output);

/* Harmless after cli_output_commit or a failed cli_output_open. */
void cli_output_discard(cli_output *output);

/* Open, write and commit in one. */
bool cli_write_file(const char *path, const void *bytes, size_t size, bool force);

typedef enum cli_placement {
    CLI_PLACED,
    CLI_NAME_TAKEN, /* no message; try another name */
    CLI_NOT_PLACED
} cli_placement;

/* For names that the program chooses: never follows a link or writes into a device, and takes a file that
 * already holds these very bytes as written. */
cli_placement cli_place_file(const char *path, const void *bytes, size_t size, bool force);

/* Creates the folder and its parents if need be, and sees that it can be written to. */
bool cli_make_folder(const char *path);

#endif
