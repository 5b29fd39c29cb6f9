/* Turns binaries, containers and manifests into tape files. Each function that fails has said why. */
#ifndef CLI_INPUT_LOADING_H
#define CLI_INPUT_LOADING_H

#include "parser/values.h"

typedef struct cli_making {
    const tape_format *format;
    const tape_container *container; /* NULL to tell it from the content */
    const char *name;
    const char *variant;
    int32_t rate;
    int32_t type;
    int32_t load;
    int32_t start;
    int32_t first_block;
    int32_t header_first;
    int32_t header_last;
    cli_repeated areas;
} cli_making;

#define CLI_MAKING_INIT                                                                                      \
    {                                                                                                        \
        .type = TAPE_NONE, .load = TAPE_NONE, .start = TAPE_NONE, .first_block = TAPE_NONE,                  \
        .header_first = TAPE_NONE, .header_last = TAPE_NONE                                                  \
    }

/* Fills a cli_making: --format --rate --name --type --load --start --first-block --header-first
 * --header-last --variant --area --container */
extern const cli_option cli_making_options[];

/* Whether any option is given that shapes the files. */
bool cli_making_is_given(const cli_making *making);

/* An empty list, or NULL. */
tape_file_list *cli_new_file_list(void);

bool cli_keep_copy(tape_file_list *list, const tape_file *file);

/* A whole file of at most TAPE_MAX_CONTAINER_BYTES; "-" is standard input. The caller frees `*bytes`. */
bool cli_read_file(const char *path, uint8_t **bytes, size_t *size);

/* Appends the files in `path` to `list`, and shows what was assumed or mended. `target` is as in
 * tape_import_options. */
bool cli_load_file(const cli_making *making, const char *path, const tape_container *target,
                   tape_file_list *list);

/* The files in all of `paths`, or NULL if one fails. The caller destroys the list. */
tape_file_list *cli_load_files(const cli_making *making, cli_paths paths);

#endif
