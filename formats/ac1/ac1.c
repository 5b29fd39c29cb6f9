/* The standard format of the AC1 and LLC2 monitors, with the signal of signal.h. The role tells
 * the kind of block.
 *
 *     header, slot 0    55, then a name of 6, 16 or 40 bytes; zeros follow it on the tape
 *     data              3C, number of bytes (00 for 256), address, the data, sum of address and data bytes
 *     trailer           78, start address
 */
#include "ac1/signal.h"
#include "core/base.h"
#include "core/error.h"
#include "framing/assemble.h"
#include "framing/build.h"
#include "framing/bytes.h"
#include "framing/names.h"

#include <string.h>
#include <tape/limits.h>

#define USUAL_LOAD 0x2000

/* The half cell before a byte, in cycles. */
enum {
    BEFORE_NAME_MARK = 802,
    BEFORE_GAP = 820,
    WITHIN_GAP = 812,
    BEFORE_FIRST_BLOCK = 893,
    BEFORE_BLOCK = 861,
    BEFORE_FULL_LENGTH = 847,
    BEFORE_SHORT_LENGTH = 837,
    BEFORE_ADDRESS = 828,
    BEFORE_DATA = 817,
    WITHIN_DATA = 836,
    BEFORE_SUM = 813,
    BEFORE_END_MARK = 870,
    BEFORE_START = 815,
    BEFORE_HIGH_BYTE = 794,
    SCCH_START_DELAY = 17,
    SCCH_HIGH_BYTE_SAVING = 26
};

static bool holds_data(const tk_block *block)
{
    return block->info.role == TAPE_BLOCK_DATA &&
           (block->info.bytes == NULL || block->info.size > AC1_OVERHEAD);
}

static int32_t data_size(const tk_block *block)
{
    return block->info.bytes != NULL ? (int32_t)tk_min_size(block->info.size - AC1_OVERHEAD, AC1_FULL)
                                     : AC1_FULL;
}

static const tk_block *block_with_role(const tape_file *file, int32_t slot, tape_block_role role, size_t size)
{
    const tk_block *block = tk_block_in_slot(file, slot, size);
    return block != NULL && block->info.role == role ? block : NULL;
}

/* A block that is not whole lies where its neighbours say: after a full block, or else before the next. */
static void find_addresses(tape_file *file)
{
    const size_t count = file->info.block_count;
    int32_t next = TAPE_NONE;
    for (size_t i = 0; i < count; i++) {
        tk_block *block = &file->blocks[i];
        if (holds_data(block) && tk_file_is_best_reading(file, i)) {
            block->info.address =
                tk_block_is_whole(block) ? tk_word_at(block->info.bytes + AC1_ADDRESS) : next;
            const bool goes_on = block->info.address != TAPE_NONE && data_size(block) == AC1_FULL;
            next = goes_on && block->info.address < TK_ADDRESS_SPACE - AC1_FULL
                       ? block->info.address + AC1_FULL
                       : TAPE_NONE;
        }
    }
    next = TAPE_NONE;
    for (size_t i = count; i-- > 0;) {
        tk_block *block = &file->blocks[i];
        if (!holds_data(block) || !tk_file_is_best_reading(file, i)) {
            continue;
        }
        if (block->info.address == TAPE_NONE && next >= AC1_FULL && data_size(block) == AC1_FULL) {
            block->info.address = next - AC1_FULL;
        } else if (block->info.address == TAPE_NONE && block->info.bytes != NULL) {
            block->info.address = tk_word_at(block->info.bytes + AC1_ADDRESS);
        }
        next = block->info.address;
    }
}

static bool assemble_image(tape_file *file)
{
    find_addresses(file);
    for (size_t i = 0; i < file->info.block_count; i++) {
        const int32_t address = file->blocks[i].info.address;
        if (address != TAPE_NONE && (file->info.load == TAPE_NONE || address < file->info.load)) {
            file->info.load = address;
        }
    }
    for (size_t i = 0; i < file->info.block_count; i++) {
        tk_block *block = &file->blocks[i];
        if (block->info.address != TAPE_NONE) {
            tk_assemble_place(block, AC1_DATA, (size_t)data_size(block),
                              (size_t)(block->info.address - file->info.load));
        }
    }
    return tk_assemble_payload(file) &&
           (file->info.area_count < 2 ||
            tk_file_note(file, "The file loads %zu areas of memory; the payload has zeros between them.",
                         file->info.area_count));
}

static tape_result describe(tape_file *file, tape_error *error)
{
    const bool has_end = block_with_role(file, tk_last_slot(file), TAPE_BLOCK_TRAILER, AC1_END_SIZE) != NULL;
    const bool has_header = file->blocks[0].info.role == TAPE_BLOCK_HEADER;
    const int64_t first = has_header || tk_first_slot(file) > 0 ? 0 : (int64_t)tk_first_slot(file) - 1;
    if (!tk_assemble_slots(file, has_header ? tk_first_slot(file) : first,
                           (int64_t)tk_last_slot(file) + !has_end)) {
        return TK_OUT_OF_MEMORY(error);
    }
    if (file->blocks[0].info.bytes == NULL) {
        file->blocks[0].info.role = TAPE_BLOCK_HEADER;
    }
    if (file->blocks[file->info.block_count - 1].info.bytes == NULL) {
        file->blocks[file->info.block_count - 1].info.role = TAPE_BLOCK_TRAILER;
    }
    const tk_block *header = block_with_role(file, tk_first_slot(file), TAPE_BLOCK_HEADER, 1);
    const tk_block *end = block_with_role(file, tk_last_slot(file), TAPE_BLOCK_TRAILER, AC1_END_SIZE);
    if (end != NULL && tk_word_at(end->info.bytes + 1) != 0) {
        file->info.start = tk_word_at(end->info.bytes + 1);
    }
    bool ok = assemble_image(file);
    file->info.complete = file->info.complete && file->info.size > 0;
    if (ok && header != NULL) {
        const tk_name_field field = {.name_size =
                                         (uint32_t)tk_min_size(header->info.size - 1, AC1_LONG_NAME)};
        ok = tk_name_describe(file, &field, header->info.bytes + 1);
    }
    return tk_memory_result(ok, error);
}

static bool add_area(tape_file *file, const tape_area *area, const uint8_t *payload)
{
    for (uint32_t done = 0; done < area->size; done += AC1_FULL) {
        const size_t size = tk_min_size(area->size - done, AC1_FULL);
        uint8_t bytes[AC1_OVERHEAD + AC1_FULL] = {AC1_MARKS_BLOCK, (uint8_t)size};
        tk_store_word(bytes + AC1_ADDRESS, area->address + done);
        memcpy(bytes + AC1_DATA, payload + area->offset + done, size);
        if (tk_build_block(file, TAPE_BLOCK_DATA, bytes, AC1_OVERHEAD + size) == NULL) {
            return false;
        }
    }
    return true;
}

static tape_result build(const tape_file_spec *spec, tape_file *file, tape_error *error)
{
    tk_name_field field = {.name_size = AC1_USUAL_NAME, .padding = ' '};
    field.name_size = tk_spec_has_variant(spec, "name-6") ? AC1_SHORT_NAME : field.name_size;
    field.name_size = tk_spec_has_variant(spec, "name-40") ? AC1_LONG_NAME : field.name_size;
    uint8_t header[1 + AC1_LONG_NAME] = {AC1_MARKS_NAME};
    bool ok = tk_name_build(file, &field, spec->name, header + 1) &&
              tk_build_block(file, TAPE_BLOCK_HEADER, header, 1 + field.name_size) != NULL;
    for (size_t i = 0; ok && i < tk_build_area_count(spec) && file->info.block_count <= TAPE_MAX_BLOCKS;
         i++) {
        tape_area area;
        const tape_result result = tk_build_area(spec, i, USUAL_LOAD, file, &area, error);
        if (result != TAPE_OK) {
            return result;
        }
        ok = add_area(file, &area, spec->payload);
    }
    uint8_t end[AC1_END_SIZE] = {AC1_MARKS_END};
    tk_store_word(end + 1, spec->start != TAPE_NONE ? spec->start : 0);
    ok = ok && tk_build_block(file, TAPE_BLOCK_TRAILER, end, sizeof end) != NULL;
    tk_build_seal(file);
    return tk_memory_result(ok, error);
}

static void write_block(const tk_ac1_writer *out, const tape_block_info *block, bool first)
{
    const int32_t high_byte = BEFORE_HIGH_BYTE - (out->scch ? SCCH_HIGH_BYTE_SAVING : 0);
    const int32_t end_rests[] = {BEFORE_END_MARK, BEFORE_START + (out->scch ? SCCH_START_DELAY : 0),
                                 high_byte};
    const int32_t rests[] = {first ? BEFORE_FIRST_BLOCK : BEFORE_BLOCK,
                             block->size == AC1_OVERHEAD + AC1_FULL ? BEFORE_FULL_LENGTH
                                                                    : BEFORE_SHORT_LENGTH,
                             BEFORE_ADDRESS, high_byte, BEFORE_DATA};
    for (size_t i = 0; i < block->size; i++) {
        int32_t rest = i + 1 < block->size ? WITHIN_DATA : BEFORE_SUM;
        if (block->role == TAPE_BLOCK_TRAILER && i < TK_COUNT_OF(end_rests)) {
            rest = end_rests[i];
        } else if (i < TK_COUNT_OF(rests)) {
            rest = rests[i];
        }
        tk_ac1_write_byte(out, block->bytes[i], rest);
    }
}

static void write_file(const tape_file *file, tk_edge_writer *writer)
{
    const tk_ac1_writer out = {writer, file->info.name_size == AC1_LONG_NAME};
    bool first = true;
    tk_ac1_write_lead_in(&out);
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tape_block_info *block = &file->blocks[i].info;
        const double begin = writer->time;
        if (block->role == TAPE_BLOCK_HEADER) {
            if (block->bytes != NULL && block->size > 0) {
                tk_ac1_write_byte(&out, block->bytes[0], BEFORE_NAME_MARK);
                tk_ac1_write_name(&out, block->bytes + 1, block->size - 1);
                tk_edge_block_played(writer, i, begin);
            }
            for (uint32_t k = 0; k < tk_ac1_gap_bytes(file->info.name_size); k++) {
                tk_ac1_write_byte(&out, 0, k == 0 ? BEFORE_GAP : WITHIN_GAP);
            }
        } else if (block->bytes != NULL) {
            write_block(&out, block, first);
            tk_edge_block_played(writer, i, begin);
            first = false;
        } else if (block->role == TAPE_BLOCK_DATA) {
            /* Without the pause a lost block would pass for a gap between two areas. */
            tk_edge_wait(writer, 8.0 * (AC1_OVERHEAD + AC1_FULL) / AC1_RATE);
        }
    }
    tk_ac1_write_end(&out);
}

const tape_format tk_format_ac1 = {
    .info = {.name = "ac1",
             .summary = "AC1 and LLC2: the monitor's standard format, also for Mini-BASIC",
             .container = "z80",
             .rates = tk_ac1_rates,
             .rate_count = 1,
             .default_rate = AC1_RATE,
             .has_name = true,
             .has_load = true,
             .has_start = true,
             .has_checksum = true,
             .variants = (const char *const[]){"name-6", "name-16", "name-40", NULL}},
    .reader = &tk_ac1_reader,
    .rate_factor = AC1_RATE_FACTOR,
    .describe = describe,
    .build = build,
    .write = write_file,
};
