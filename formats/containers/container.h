/* What a container is made of, and how its reader hands files over. registry.c lists the containers. */
#ifndef TK_CONTAINERS_CONTAINER_H
#define TK_CONTAINERS_CONTAINER_H

#include "containers/buffer.h"
#include "core/format.h"
#include "framing/bytes.h"

#include <tape/container.h>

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

struct tape_container {
    tape_container_info info;
    bool (*recognise)(const uint8_t *bytes, size_t size);
    tape_result (*read)(tk_import *import);

    /* `count` is 1 unless the container holds many. */
    tape_result (*write)(const tape_file *const *files, size_t count, tk_buffer *out, tape_error *error);
};

extern const tape_container tk_container_hex;
extern const tape_container tk_container_kcc;
extern const tape_container tk_container_manifest;
extern const tape_container tk_container_raw;
extern const tape_container tk_container_sss;
extern const tape_container tk_container_tap;
extern const tape_container tk_container_z80;
extern const tape_container tk_container_zbs;

/* Adds a file made of `content`, with the wishes laid over it. `content` may lack a format and a name. */
tape_result tk_import_content(tk_import *import, const tape_file_spec *content);

/* Takes over a described file. It keeps its blocks unless the wishes ask for others. */
tape_result tk_import_file(tk_import *import, tape_file *file);

/* Adds a note to the file added last. An expression, so that it can end a reader. */
#define TK_IMPORT_NOTE(import, ...)                                                                          \
    (tk_file_note((import)->files[(import)->file_count - 1], __VA_ARGS__)                                    \
         ? TAPE_OK                                                                                           \
         : TK_OUT_OF_MEMORY((import)->error))

#define TK_NAME_CAPACITY 256

bool tk_is_format(const tape_format *format, const char *name);

/* Gives a file the notes of another that were not derived from its blocks. */
tape_result tk_copy_notes(tape_file *file, const tape_file *source, tape_error *error);

/* The name that a file without one gets from the container's path, or NULL if the path gives none. */
const char *tk_name_from_path(const char *path, bool with_type, char name[TK_NAME_CAPACITY]);

/* What a file would be made from again. It points into the file. */
tape_file_spec tk_content_of(const tape_file *file);

/* Appends the payload as it lies in memory, with zeros between its areas, and returns its lowest address. */
int32_t tk_add_memory_image(tk_buffer *out, const tape_file_spec *content);

/* Overwrites bytes of a block and gives it new checksums. The file needs an update afterwards. */
void tk_patch_block(tape_file *file, size_t index, size_t offset, const uint8_t *bytes, size_t size);

#endif
