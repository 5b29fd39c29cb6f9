/* Paths, folders and the making of files; libtape/platform/io.h has reading and writing.
 * A function that fails gives false, -1 or NULL, and sets errno. */
#ifndef CLI_PLATFORM_FILES_H
#define CLI_PLATFORM_FILES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/* What goes between a folder and a name in it: the separator that its path has last, or nothing if it ends
 * so. */
const char *cli_separator_after(const char *folder);

/* Whether the system keeps the path's last part for a device, although it looks like the name of a file. */
bool cli_is_reserved_name(const char *path);

typedef void cli_path_taker(void *context, const char *path);

/* Where the shell leaves * and ? to the program, passes on the paths that fit an operand, sorted. Otherwise,
 * and if none fits, passes on the operand itself. */
void cli_expand_wildcards(const char *operand, cli_path_taker *take, void *context);

/* The path with all links followed. The caller frees it. */
char *cli_real_path(const char *path);

const char *cli_temporary_folder(void);

/* Where programs keep the user's data: the result joined with `*below`. NULL if the user has no home. */
const char *cli_data_home(const char **below);

bool cli_can_read(const char *path);
bool cli_can_write_folder(const char *path);

/* Its parent must exist. */
bool cli_create_folder(const char *path);

typedef struct cli_folder_visitor {
    void *context;
    bool (*on_file)(void *context, const char *path, int64_t size); /* false ends the walk */
    void (*on_unreadable)(void *context, const char *folder, int cause);
    bool top_only; /* leaves the folders in it alone */
} cli_folder_visitor;

/* Visits the files in and below a folder in the order of their names, following links. Fails only if it
 * cannot begin. */
bool cli_walk_folder(const char *path, const cli_folder_visitor *visitor);

/* Passes on the name of each thing in a folder, in no particular order. */
bool cli_list_folder(const char *path, cli_path_taker *take, void *context);

/* Two times, in a unit of the system's, of which one changes whenever the file's content does. */
bool cli_file_times(const char *path, int64_t *written, int64_t *changed);

/* Waits until no other process has locked the file, on this machine or another. The file is created if need
 * be. Closing the descriptor ends the lock, and so does the death of the process. ENOLCK if the disk has no
 * locks. */
int cli_lock_file(const char *path);

/* For reading and writing. Fails with EEXIST if anything has that name. */
int cli_create_file(const char *path);

/* Gives an open file the permissions of the file at `path`, and its owner if that is allowed. */
bool cli_copy_permissions(const char *path, int descriptor);

/* For writing to a pipe or a device. */
int cli_open_stream(const char *path);

/* For reading, without following a link or waiting for a pipe's writer. */
int cli_open_plain_file(const char *path);

/* Standard input becomes a duplicate of the descriptor. */
bool cli_make_standard_input(int descriptor);

/* Waits until what was written is on the disk, if the file system can tell. */
bool cli_sync_file(int descriptor);

/* Atomic. Without `replace`, fails with EEXIST if anything has the name `to`. */
bool cli_rename_file(const char *from, const char *to, bool replace);

/* Safe in a signal handler. */
void cli_remove_file(const char *path);

/* All that `print` writes to its stream, which the caller frees. */
char *cli_print_to_memory(void (*print)(FILE *stream, const void *context), const void *context,
                          size_t *size);

#endif
