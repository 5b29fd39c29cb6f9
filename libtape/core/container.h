/* What a container is made of. formats/containers/registry.c lists them. */
#ifndef TK_CORE_CONTAINER_H
#define TK_CORE_CONTAINER_H

#include "core/buffer.h"

#include <tape/container.h>
#include <tape/unread.h>

/* A container being read. Messages in `error` need not name the file. */
typedef struct tk_import {
    const uint8_t *bytes;
    size_t size;
    const char *path;
    tape_file_spec wishes;
    tape_error *error;

    tape_file **files;
    size_t file_count;
    size_t file_capacity;
    size_t block_count;
} tk_import;

/* All that was found on a tape. Either list may be empty. */
typedef struct tk_tape_contents {
    const tape_file *const *files;
    size_t file_count;
    const tape_unread_info *unread;
    size_t unread_count;
} tk_tape_contents;

struct tape_container {
    tape_container_info info;
    const char *basic_format; /* that a typed BASIC text takes on its way in, if not the neutral one */
    bool (*recognise)(const uint8_t *bytes, size_t size);

    /* Optional: whether it takes bytes that nothing recognises, given what they are to become. */
    bool (*suits)(const uint8_t *bytes, size_t size, const tape_file_spec *wishes);

    tape_result (*read)(tk_import *import);

    /* `count` is 1 unless the container holds many. */
    tape_result (*write)(const tape_file *const *files, size_t count, tk_buffer *out, tape_error *error);

    /* Only for a container that also tells of data that is in no file. */
    tape_result (*write_tape)(const tk_tape_contents *tape, tk_buffer *out, tape_error *error);
};

/* Every container, in the order of recognition. The last one takes what no other recognises. */
extern const tape_container *const tk_containers[];
extern const size_t tk_container_count;

#endif
