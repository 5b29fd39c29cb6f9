/* Turbo-Tape, of the SCCH monitors for the AC1 and LLC2, in the blocks of block.h: a header
 * numbered 1896, then data numbered by address. The header's 32 bytes:
 *
 *     0-7     NNNNNNNN
 *     8-23    name, padded with blanks
 *     24-26   a colon, a blank, the type letter
 *     27-30   last address; first address
 *     31      L
 */
#include "framing/assemble.h"
#include "framing/build.h"
#include "framing/bytes.h"
#include "framing/names.h"
#include "z1013/block.h"

#include <string.h>

enum {
    NAME = 8,
    COLON = 24,
    TYPE = 26,
    LAST = 27,
    LOAD = 29,
    CLOSING = 31
};

#define MARK 'N'
#define PROGRAM_TYPE 'P'
#define VARIABLES_TYPE 'F' /* BASIC's strings follow as a second run of blocks */
#define HEADER_ADDRESS 0x1896
#define USUAL_LOAD 0x2000
#define RATE 4000

static const uint32_t rates[] = {RATE};
static const tk_name_field name_field = {.name_size = 16, .padding = ' '};

static const tk_z1013_timing ac1_timing = {.bits = {0.5e-6, 499, {250, 253}},
                                           .lead = 1020,
                                           .sync = {515, 511},
                                           .stretch = {12, -1, -1, 0},
                                           .gaps = {1244, 1084, 1096},
                                           .long_lead_in = Z1013_LONG_LEAD_IN};

bool tk_turbo_header(const tk_block *block, tk_z1013_header *header)
{
    const uint8_t *bytes = block->info.bytes + Z1013_DATA;
    const int32_t size = tk_word_at(bytes + LAST) - tk_word_at(bytes + LOAD) + 1;
    *header = (tk_z1013_header){tk_word_at(bytes + LOAD), size > 0 ? (size_t)size : 0, Z1013_LONG_LEAD_IN,
                                bytes[TYPE] == VARIABLES_TYPE};
    int marks = bytes[COLON] == ':';
    for (size_t i = 0; i < NAME; i++) {
        marks += bytes[i] == MARK;
    }
    return marks > (tk_block_is_whole(block) ? NAME : NAME / 2);
}

static uint32_t fit(const tape_file *file)
{
    return tk_z1013_fit_header(file, tk_turbo_header, rates, 1);
}

static tape_result describe(tape_file *file, tape_error *error)
{
    const uint8_t *header = NULL;
    bool ok = tk_z1013_describe(file, tk_turbo_header, &header);
    if (ok && header != NULL) {
        file->info.type = header[TYPE];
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
    uint8_t header[Z1013_DATA_SIZE] = {[COLON] = ':', ' ', [CLOSING] = 'L'};
    memset(header, MARK, NAME);
    header[TYPE] = spec->type != TAPE_NONE ? (uint8_t)spec->type : PROGRAM_TYPE;
    tk_store_word(header + LAST, area.address + area.size - 1);
    tk_store_word(header + LOAD, area.address);
    return tk_memory_result(tk_name_build(file, &name_field, spec->name, header + NAME) &&
                                tk_z1013_build(file, header, HEADER_ADDRESS, &area, spec->payload),
                            error);
}

static void write_file(const tape_file *file, tk_edge_writer *writer)
{
    tk_z1013_write(file, &ac1_timing, writer);
}

const tape_format tk_format_ac1_turbo = {
    .info = {.name = "ac1-turbo",
             .summary = "AC1 and LLC2: Turbo-Tape of the SCCH monitors and Grafik-BASIC",
             .container = "z80",
             .rates = rates,
             .rate_count = 1,
             .default_rate = RATE,
             .has_name = true,
             .has_load = true,
             .has_checksum = true},
    .reader = &tk_z1013_reader,
    .rate_factor = 3992.0 / RATE,
    .fit = fit,
    .describe = describe,
    .build = build,
    .write = write_file,
};
