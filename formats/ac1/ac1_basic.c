/* Programs of the AC1's 8K BASIC 1.1, with the signal of signal.h. A file is one block, and
 * nothing in it is protected.
 *
 *     0-5     name, which may end early at a quote
 *     6       D3
 *     7-8     length, high byte first
 *     9-      the program
 */
#include "ac1/basic_reader.h"
#include "core/base.h"
#include "core/error.h"
#include "framing/assemble.h"
#include "framing/build.h"
#include "framing/bytes.h"
#include "framing/names.h"

#include <string.h>

#define MOST_BYTES (TK_ADDRESS_SPACE - 0x60F7) /* from the start of a program to the end of memory */

/* The half cell before a byte, in cycles. */
enum {
    BEFORE_MARK = 816,
    BEFORE_HIGH_LENGTH = 844,
    BEFORE_LOW_LENGTH = 805,
    BEFORE_DATA = 834
};

static tape_result describe(tape_file *file, tape_error *error)
{
    const int32_t slot = tk_first_slot(file);
    if (!tk_assemble_slots(file, slot, slot)) {
        return TK_OUT_OF_MEMORY(error);
    }
    const tk_block *block = tk_block_in_slot(file, slot, AC1_BASIC_PROGRAM + 1);
    if (block == NULL) {
        return tk_memory_result(tk_assemble_lacks(file, "The block is too short for a program."), error);
    }
    const uint8_t *name = block->info.bytes;
    const uint8_t *quote = memchr(name, '"', AC1_SHORT_NAME);
    const tk_name_field field = {.name_size = quote != NULL ? (uint32_t)(quote - name) : AC1_SHORT_NAME,
                                 .type_offset = AC1_SHORT_NAME};
    const size_t size = block->info.size - AC1_BASIC_PROGRAM;
    if (!file->start_seen) {
        return tk_memory_result(tk_assemble_stream(file, slot, AC1_BASIC_PROGRAM, size, 0, size) &&
                                    tk_assemble_lacks(file, "The start of the file was not found."),
                                error);
    }
    const bool cut_short =
        tk_ac1_basic_block_size(name) > block->info.size || (!file->end_seen && !tk_block_is_whole(block));
    return tk_memory_result(tk_name_describe(file, &field, name) &&
                                tk_assemble_stream(file, slot, AC1_BASIC_PROGRAM, size, 0, size) &&
                                (!cut_short || tk_assemble_lacks(file, "The end of the file was not found.")),
                            error);
}

static tape_result build(const tape_file_spec *spec, tape_file *file, tape_error *error)
{
    const tape_result result = tk_build_check_size(spec, MOST_BYTES, error);
    if (result != TAPE_OK) {
        return result;
    }
    tk_block *block = tk_build_block(file, TAPE_BLOCK_DATA, NULL, AC1_BASIC_PROGRAM + spec->size);
    if (block == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    uint8_t *bytes = tk_block_bytes(block);
    block->info.status = TAPE_STATUS_UNCHECKED;
    bytes[AC1_BASIC_MARK] = AC1_MARKS_BASIC;
    bytes[AC1_BASIC_LENGTH] = (uint8_t)(spec->size >> 8);
    bytes[AC1_BASIC_LENGTH + 1] = (uint8_t)spec->size;
    memcpy(bytes + AC1_BASIC_PROGRAM, spec->payload, spec->size);
    const tk_name_field field = {.name_size = AC1_SHORT_NAME, .padding = ' '};
    return tk_memory_result(tk_name_build(file, &field, spec->name, bytes), error);
}

static void write_file(const tape_file *file, tk_edge_writer *writer)
{
    const int32_t rests[] = {BEFORE_MARK, BEFORE_HIGH_LENGTH, BEFORE_LOW_LENGTH, BEFORE_DATA};
    const tk_ac1_writer out = {writer, false};
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tape_block_info *block = &file->blocks[i].info;
        if (block->bytes == NULL || block->size < AC1_BASIC_PROGRAM) {
            continue;
        }
        tk_ac1_write_lead_in(&out);
        const double begin = writer->time;
        tk_ac1_write_name(&out, block->bytes, AC1_SHORT_NAME);
        for (size_t k = AC1_BASIC_MARK; k < block->size; k++) {
            tk_ac1_write_byte(&out, block->bytes[k],
                              rests[tk_min_size(k, AC1_BASIC_PROGRAM) - AC1_BASIC_MARK]);
        }
        tk_edge_block_played(writer, i, begin);
        tk_ac1_write_end(&out);
    }
}

const tape_format tk_format_ac1_basic = {
    .info = {.name = "ac1-basic",
             .summary = "AC1: programs of the 8K BASIC 1.1",
             .container = "z80",
             .rates = tk_ac1_rates,
             .rate_count = 1,
             .default_rate = AC1_RATE,
             .has_name = true},
    .reader = &tk_ac1_basic_reader,
    .rate_factor = AC1_RATE_FACTOR,
    .describe = describe,
    .build = build,
    .write = write_file,
};
