/* What containers share when they turn their bytes into files, and files into bytes. In this folder:
 *
 *     registry.c            the list of containers
 *     the other files       a container each
 *     kc/                   those of the Z9001 and the KC 85, which keep the records of blocks
 *     manifest/             tapekit's own, which keeps every block with its verdict
 *     pulses/               pulse images, which are recordings and not files */
#ifndef TK_FORMATS_CONTAINERS_IMPORT_H
#define TK_FORMATS_CONTAINERS_IMPORT_H

#include "core/container.h"
#include "core/format.h"
#include "framing/bytes.h"

/* Adds a file made of `content`, with the wishes laid over it. `content` may lack a format and a name. */
tape_result tk_import_content(tk_import *import, const tape_file_spec *content);

/* Takes over a described file. It keeps its blocks unless the wishes ask for others. */
tape_result tk_import_file(tk_import *import, tape_file *file);

/* Bytes behind a file's end address, in a last block that its machine loads whole. */
typedef struct tk_overhang {
    const uint8_t *bytes;
    size_t size;
} tk_overhang;

/* Empty if the file's format has none, or if they are all zeros, as in a block that is newly built. */
tk_overhang tk_overhang_of(const tape_file *file);

/* Gives them to the file added last, or notes that its format has no room for them. */
tape_result tk_import_overhang(tk_import *import, tk_overhang overhang);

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
