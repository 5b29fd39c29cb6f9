/* What formats share when they lay a payload out in blocks. */
#ifndef TK_FORMATS_FRAMING_BUILD_H
#define TK_FORMATS_FRAMING_BUILD_H

#include "core/format.h"

/* Appends a block with a copy of `bytes`, or with zeros, in the next slot. NULL if out of memory. The
 * pointer lasts until the next block is added. */
tk_block *tk_build_block(tape_file *file, tape_block_role role, const uint8_t *bytes, size_t size);

/* Stores the checksums of all blocks. */
void tk_build_seal(tape_file *file);

/* Refuses a payload of more than `most` bytes. */
tape_result tk_build_check_size(const tape_file_spec *spec, size_t most, tape_error *error);

/* The number of areas to write, at least 1. */
size_t tk_build_area_count(const tape_file_spec *spec);

/* One of those areas. Refuses it if it runs past FFFF. Without any address it loads at `usual_load`, with a
 * note. */
tape_result tk_build_area(const tape_file_spec *spec, size_t index, uint32_t usual_load, tape_file *file,
                          tape_area *area, tape_error *error);

/* For formats with one load address: the whole payload as one area of at most `most` bytes. Several areas
 * will do if the payload is their memory image. */
tape_result tk_build_image(const tape_file_spec *spec, uint32_t usual_load, size_t most, tape_file *file,
                           tape_area *area, tape_error *error);

#endif
