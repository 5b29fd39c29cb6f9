/* Headersave, of the Z1013, in the blocks of block.h: a header numbered 00E0, then data numbered
 * by address. The header's 32 bytes:
 *
 *     0-5     load address; last address; start address
 *     6-11    free
 *     12      type letter
 *     13-15   D3 D3 D3
 *     16-31   name, padded with blanks
 */
#include "core/base.h"
#include "framing/assemble.h"
#include "framing/build.h"
#include "framing/bytes.h"
#include "framing/names.h"
#include "z1013/block.h"

#include <string.h>

enum {
    LOAD = 0,
    LAST = 2,
    START = 4,
    TYPE = 12,
    MARKS = 13,
    NAME = 16
};

#define MARK 0xD3
#define MARK_COUNT 3
#define HEADER_ADDRESS 0x00E0
#define USUAL_LOAD 0x0100

static const tk_name_field name_field = {.name_size = 16, .padding = ' '};

bool tk_headersave_header(const tk_block *block, tk_z1013_header *header)
{
    const uint8_t *bytes = block->info.bytes + Z1013_DATA;
    const int32_t size = tk_word_at(bytes + LAST) - tk_word_at(bytes + LOAD) + 1;
    *header = (tk_z1013_header){tk_word_at(bytes + LOAD), size > 0 ? (size_t)size : 0,
                                Z1013_HEADERSAVE_LEAD_IN, false};
    const int marks = (bytes[MARKS] == MARK) + (bytes[MARKS + 1] == MARK) + (bytes[MARKS + 2] == MARK);
    return marks == MARK_COUNT ||
           (!tk_block_is_whole(block) && marks + (tk_word_at(block->info.bytes) == HEADER_ADDRESS) >= 2);
}

static uint32_t fit(const tape_file *file)
{
    return tk_z1013_fit_header(file, tk_headersave_header, tk_z1013_rates, TK_COUNT_OF(tk_z1013_rates));
}

static tape_result describe(tape_file *file, tape_error *error)
{
    const uint8_t *header = NULL;
    bool ok = tk_z1013_describe(file, tk_headersave_header, &header);
    if (ok && header != NULL) {
        file->info.type = header[TYPE];
        file->info.start = tk_word_at(header + START) != 0 ? tk_word_at(header + START) : TAPE_NONE;
        ok = tk_name_describe(file, &name_field, header + NAME);
    }
    return tk_memory_result(ok, error);
}

static tape_result build(const tape_file_spec *spec, tape_file *file, tape_error *error)
{
    tape_area area;
    const tape_result result = tk_build_image(spec, USUAL_LOAD, TK_ADDRESS_SPACE, file, &area, error);
    if (result != TAPE_OK) {
        return result;
    }
    uint8_t header[Z1013_DATA_SIZE] = {0};
    tk_store_word(header + LOAD, area.address);
    tk_store_word(header + LAST, area.address + area.size - 1);
    tk_store_word(header + START, spec->start != TAPE_NONE ? spec->start : 0);
    const uint8_t usual_type = spec->start != TAPE_NONE ? 'C' : 'M'; /* starts itself, or does not */
    header[TYPE] = spec->type != TAPE_NONE ? (uint8_t)spec->type : usual_type;
    memset(header + MARKS, MARK, MARK_COUNT);
    return tk_memory_result(tk_name_build(file, &name_field, spec->name, header + NAME) &&
                                tk_z1013_build(file, header, HEADER_ADDRESS, &area, spec->payload),
                            error);
}

/* As in the Brosig monitor, which prints each block's address in the gap. */
static void write_file(const tape_file *file, tk_edge_writer *writer)
{
    const tk_z1013_timing plain = tk_z1013_plain_timing(1e6 * file->info.rate / Z1013_RATE_PER_MHZ);
    const tk_z1013_timing timing = {.bits = plain.bits,
                                    .lead = plain.lead,
                                    .sync = {788, 776},
                                    .stretch = {0, -1, 12, 4},
                                    .gaps = {4190, 1672, 4240},
                                    .long_lead_in = Z1013_HEADERSAVE_LEAD_IN};
    tk_z1013_write(file, &timing, writer);
}

const tape_format tk_format_headersave = {
    .info = {.name = "headersave",
             .summary = "Z1013 at 1, 2 or 4 MHz: Headersave, with name, type and addresses",
             .container = "z80",
             .rates = tk_z1013_rates,
             .rate_count = TK_COUNT_OF(tk_z1013_rates),
             .default_rate = 2 * Z1013_RATE_PER_MHZ,
             .has_name = true,
             .has_load = true,
             .has_start = true,
             .has_checksum = true},
    .reader = &tk_z1013_reader,
    .name_rules = {.prefix_is_enough = true},
    .rate_factor = Z1013_RATE_FACTOR,
    .fit = fit,
    .describe = describe,
    .build = build,
    .write = write_file,
};
