/* Machine code and data of the KC 85/2 to /4 (CAOS), in the blocks of block.h: a header numbered 01, then
 * data numbered from 02, the last block FF. The header's 128 bytes:
 *
 *     0-10    name; by custom its last three characters are a type
 *     11      01 for a protected file of type COM
 *     16      number of addresses: 2, or 3 with a start address
 *     17-22   load address; one past the last address; start address
 */
#include "core/error.h"
#include "framing/assemble.h"
#include "framing/build.h"
#include "framing/bytes.h"
#include "kc/block.h"

#include <string.h>

#define PROTECTION (KC_DATA + 11)
#define WITHOUT_START 2
#define WITH_START 3
#define MOST_ADDRESSES 10
#define USUAL_LOAD 0x0300

static const tk_kc_timing caos_31 = {1750000, 471, 856, 1593, 14900, 8192, KC_SHORT_LEAD_IN};
static const tk_name_field typed_name = {8, 8, 3, 0, false};
static const tk_name_field straight_name = {11, 0, 0, 0, false};

static uint32_t fit(const tape_file *file)
{
    const tk_block *first = &file->blocks[0];
    if (tk_kc_number(first) != KC_CAOS_HEADER) {
        return 0;
    }
    /* Without its long lead-in, a block 01 may as well be the first data of a Z9001 file. */
    const uint8_t addresses = first->info.bytes[KC_ADDRESS_COUNT];
    const bool plausible =
        addresses >= WITHOUT_START && addresses <= MOST_ADDRESSES && tk_kc_fits_header(file, KC_CAOS_HEADER);
    return file->start_seen || plausible ? 3 : 0;
}

static tape_result describe(tape_file *file, tape_error *error)
{
    const tk_block *header = NULL;
    const bool ok = tk_kc_describe(file, KC_CAOS_HEADER, &typed_name, &header);
    if (ok && header != NULL && header->info.bytes[KC_ADDRESS_COUNT] >= WITH_START) {
        file->info.start = tk_word_at(header->info.bytes + KC_START);
    }
    return tk_memory_result(ok, error);
}

static tape_result build(const tape_file_spec *spec, tape_file *file, tape_error *error)
{
    tape_area area;
    const tape_result result = tk_build_image(spec, USUAL_LOAD, UINT16_MAX, file, &area, error);
    if (result != TAPE_OK) {
        return result;
    }
    if (area.address + area.size > UINT16_MAX) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                       "%u bytes loaded at %04X would put the end address of CAOS past FFFF", area.size,
                       area.address);
    }
    uint8_t header[KC_BLOCK_SIZE] = {KC_CAOS_HEADER};
    header[PROTECTION] = tk_spec_has_variant(spec, "protected");
    header[KC_ADDRESS_COUNT] = spec->start != TAPE_NONE ? WITH_START : WITHOUT_START;
    tk_store_word(header + KC_START, spec->start != TAPE_NONE ? spec->start : 0);
    const bool typed = spec->name != NULL && strchr(spec->name, '.') != NULL;
    return tk_memory_result(
        tk_name_build(file, typed ? &typed_name : &straight_name, spec->name, header + KC_DATA) &&
            tk_kc_build(file, header, &area, spec->payload),
        error);
}

static void write_file(const tape_file *file, tk_edge_writer *writer)
{
    tk_kc_write(file, &caos_31, writer);
}

const tape_format tk_format_kc85 = {
    .info = {.name = "kc85",
             .summary = "KC 85/2 to /4 (CAOS): machine code and data",
             .container = "tap",
             .rates = tk_kc_rates,
             .rate_count = 1,
             .default_rate = KC_RATE,
             .has_name = true,
             .has_load = true,
             .has_start = true,
             .has_checksum = true,
             .variants = (const char *const[]){"protected", NULL}},
    .reader = &tk_kc_reader,
    .name_rules = {.default_type = "*"},
    .rate_factor = 0.936, /* the reader measures against the Z9001 */
    .fit = fit,
    .describe = describe,
    .build = build,
    .write = write_file,
};
