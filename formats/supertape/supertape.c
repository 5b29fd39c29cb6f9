/* SuperTape: split-phase-space, a header at 3600 bit/s and one data block at 3600 or 7200.
 *
 *     header, slot 0    0       2A
 *                       1-16    NAME________.TYP
 *                       17      flags; bit 7 for 7200 bit/s
 *                       18-21   load address; length
 *                       22-25   reserved
 *                       26-27   number of ones in bytes 1-25
 *     data, slot 1      C5, the data, and the number of its ones in a word
 */
#include "core/base.h"
#include "core/error.h"
#include "framing/assemble.h"
#include "framing/biphase_writer.h"
#include "framing/build.h"
#include "framing/bytes.h"
#include "framing/names.h"
#include "supertape/block.h"

#include <string.h>

#define SYNC 0x16
#define MARKS_HEADER 0x2A
#define MARKS_DATA 0xC5
#define USUAL_LOAD 0x0100

static const uint32_t rates[] = {SUPERTAPE_SLOW, SUPERTAPE_FAST};
static const tk_name_field typed_name = {12, 13, 3, ' ', false};

/* Given no dot, the C64 writes the name straight across the type. */
static const tk_name_field straight_name = {16, 0, 0, ' ', false};

static const tk_name_field *name_field_of(const uint8_t *name)
{
    const uint8_t before = name[typed_name.name_size - 1];
    const uint8_t separator = name[typed_name.name_size];
    return separator != '.' && separator >= ' ' && separator <= '~' && before != ' ' ? &straight_name
                                                                                     : &typed_name;
}

static bool compare_length(tape_file *file, size_t announced, size_t size)
{
    if (size == announced + 1) {
        return tk_file_note(file,
                            "The data is one byte longer than its header says, as some writers make it.");
    }
    return size % TK_ADDRESS_SPACE == announced ||
           tk_assemble_lacks(file, "The data block does not have the length that its header gives.");
}

static tape_result describe(tape_file *file, tape_error *error)
{
    if (!tk_assemble_slots(file, SUPERTAPE_HEADER_SLOT, SUPERTAPE_DATA_SLOT)) {
        return TK_OUT_OF_MEMORY(error);
    }
    for (size_t i = 0; i < file->info.block_count; i++) {
        tk_block *block = &file->blocks[i];
        block->info.role = block->slot == SUPERTAPE_HEADER_SLOT ? TAPE_BLOCK_HEADER : TAPE_BLOCK_DATA;
    }
    const tk_block *header = tk_block_in_slot(file, SUPERTAPE_HEADER_SLOT, SUPERTAPE_HEADER_SIZE);
    const tk_block *data = tk_block_in_slot(file, SUPERTAPE_DATA_SLOT, SUPERTAPE_OVERHEAD + 1);
    size_t size = data != NULL ? data->info.size - SUPERTAPE_OVERHEAD : 0;
    bool ok = true;
    file->info.complete = file->info.complete && header != NULL && data != NULL;
    if (header != NULL) {
        const uint8_t *name = header->info.bytes + SUPERTAPE_NAME;
        const size_t announced = tk_word_at(header->info.bytes + SUPERTAPE_LENGTH);
        file->info.load = tk_word_at(header->info.bytes + SUPERTAPE_LOAD);
        size = data == NULL && tk_block_is_whole(header) ? announced : size;
        ok = tk_name_describe(file, name_field_of(name), name) &&
             (!tk_block_is_whole(header) || compare_length(file, announced, size));
    }
    return tk_memory_result(ok && tk_assemble_stream(file, SUPERTAPE_DATA_SLOT, 1, size, 0, size), error);
}

static tape_result build(const tape_file_spec *spec, tape_file *file, tape_error *error)
{
    const size_t extra = tk_spec_has_variant(spec, "length-plus-one") ? 1 : 0;
    tape_area area;
    const tape_result result = tk_build_image(spec, USUAL_LOAD, UINT16_MAX + extra, file, &area, error);
    if (result != TAPE_OK) {
        return result;
    }
    uint8_t header[SUPERTAPE_HEADER_SIZE] = {MARKS_HEADER};
    header[SUPERTAPE_FLAGS] = spec->rate == SUPERTAPE_FAST ? SUPERTAPE_FAST_FLAG : 0;
    tk_store_word(header + SUPERTAPE_LOAD, area.address);
    tk_store_word(header + SUPERTAPE_LENGTH, (int64_t)(spec->size - extra));
    const bool straight =
        spec->name != NULL && strchr(spec->name, '.') == NULL && strlen(spec->name) > typed_name.name_size;
    if (!tk_name_build(file, straight ? &straight_name : &typed_name, spec->name, header + SUPERTAPE_NAME) ||
        tk_build_block(file, TAPE_BLOCK_HEADER, header, sizeof header) == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    tk_block *data = tk_build_block(file, TAPE_BLOCK_DATA, NULL, spec->size + SUPERTAPE_OVERHEAD);
    if (data == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    tk_block_bytes(data)[0] = MARKS_DATA;
    memcpy(tk_block_bytes(data) + 1, spec->payload, spec->size);
    tk_build_seal(file);
    return TAPE_OK;
}

static void write_file(const tape_file *file, tk_edge_writer *writer)
{
    tk_split_timing timing = {1.0 / (2 * SUPERTAPE_SLOW), 2, {1, 1}};
    tk_edge_after(writer, 0);
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tape_block_info *block = &file->blocks[i].info;
        if (block->bytes == NULL) {
            continue;
        }
        const bool fast = block->role != TAPE_BLOCK_HEADER && file->info.rate == SUPERTAPE_FAST;
        timing.cycle = 0.5 / (fast ? SUPERTAPE_FAST : SUPERTAPE_SLOW);
        for (int k = 0; k < SUPERTAPE_SYNC_BYTES; k++) {
            tk_write_split_bits(writer, &timing, SYNC, 8, 0);
        }
        const double begin = writer->time;
        for (size_t k = 0; k < block->size; k++) {
            tk_write_split_bits(writer, &timing, block->bytes[k], 8, 0);
        }
        tk_edge_block_played(writer, i, begin);
    }
    /* A loader that sees only falling edges needs one bit more. */
    tk_write_split_bits(writer, &timing, 0, 1, 0);
}

const tape_format tk_format_supertape = {
    .info = {.name = "supertape",
             .summary = "c't SuperTape, for exchange between many computers",
             .container = "raw",
             .rates = rates,
             .rate_count = TK_COUNT_OF(rates),
             .default_rate = SUPERTAPE_SLOW,
             .has_name = true,
             .has_load = true,
             .has_checksum = true,
             .variants = (const char *const[]){"length-plus-one", NULL}},
    .reader = &tk_supertape_reader,
    .name_rules = {.default_type = "*", .case_matters = true},
    .rate_factor = 1,
    .describe = describe,
    .build = build,
    .write = write_file,
};
