/* What formats share when they derive a file from its blocks. False means out of memory. */
#ifndef TK_FORMATS_FRAMING_ASSEMBLE_H
#define TK_FORMATS_FRAMING_ASSEMBLE_H

#include "core/format.h"

/* The best reading in a slot, or NULL if none was read or it has fewer than `least_size` bytes. */
const tk_block *tk_block_in_slot(const tape_file *file, int64_t slot, size_t least_size);

int32_t tk_first_slot(const tape_file *file);
int32_t tk_last_slot(const tape_file *file);

/* The block that holds the end of a described file's payload, or NULL. */
const tk_block *tk_last_data_block(const tape_file *file);

bool tk_block_is_whole(const tk_block *block);

/* Adds a missing block for each empty slot from `first` to `last` and between the blocks, as far as the
 * limit on blocks allows. All blocks then are numbered by their slot, and have no data and no address. */
bool tk_assemble_slots(tape_file *file, int64_t first, int64_t last);

/* Says that `size` bytes at `offset` in the block go to `payload_offset`, as far as it has them. */
void tk_assemble_place(tk_block *block, size_t offset, size_t size, size_t payload_offset);

/* Places `block_bytes` bytes of each slot from `first` on, found at `offset` in the block, one after
 * another in a payload of `size` bytes that leaves out the first `skip`, and assembles it. Addresses count
 * from the file's `load`. */
bool tk_assemble_stream(tape_file *file, int64_t first, size_t offset, size_t block_bytes, size_t skip,
                        size_t size);

/* Builds the payload and the areas from the blocks' places and addresses. */
bool tk_assemble_payload(tape_file *file);

/* Marks the file as not complete, for the reason given. */
bool tk_assemble_lacks(tape_file *file, const char *sentence);

/* The result of a `describe` or `build` in which only memory can fail. */
tape_result tk_memory_result(bool ok, tape_error *error);

#endif
