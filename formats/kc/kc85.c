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
    const bool plausible = addresses >= KC_WITHOUT_START && addresses <= KC_MOST_ADDRESSES &&
                           tk_kc_fits_header(file, KC_CAOS_HEADER);
    return file->start_seen || plausible ? 3 : 0;
}

static bool is_of_a_z9001(const uint8_t *header)
{
    const tk_check running_sum = {&tk_checksum_sum8, {KC_DATA, KC_RUNNING_SUM - KC_DATA}, KC_RUNNING_SUM};
    const uint16_t start = tk_word_at(header + KC_START);
    const bool starts_inside =
        start != 0 && start >= tk_word_at(header + KC_LOAD) && start < tk_word_at(header + KC_END);
    return (header[KC_RUNNING_SUM] != 0 && tk_check_syndrome(&running_sum, header) == 0) ||
           start == KC_NO_START || (starts_inside && header[KC_ADDRESS_COUNT] == KC_WITHOUT_START);
}

/* Some tools number a Z9001's header 01, and some users typed the last address where CAOS wants the next. */
int32_t tk_kc85_disputed_byte(const tape_file *file)
{
    const tk_block *header = &file->blocks[0];
    const tk_block *last = tk_last_data_block(file);
    if (!tk_block_is_whole(header) || header->info.role != TAPE_BLOCK_HEADER || !tk_block_is_whole(last) ||
        tk_kc_number(header) == TAPE_NONE || tk_kc_number(last) == TAPE_NONE ||
        last->info.data.size == KC_DATA_SIZE ||
        file->info.size != tk_kc_announced_size(header, KC_CAOS_HEADER)) {
        return TAPE_NONE;
    }
    const uint8_t *rest = last->info.bytes + KC_DATA + last->info.data.size;
    const size_t after = KC_DATA_SIZE - 1 - last->info.data.size;
    const bool before_padding =
        after == 0 || (rest[0] != rest[1] && memcmp(rest + 1, rest + 2, after - 1) == 0);
    const bool ends_a_page = header->info.bytes[KC_END] == UINT8_MAX;
    return before_padding || ends_a_page || is_of_a_z9001(header->info.bytes) ? rest[0] : TAPE_NONE;
}

static tape_result describe(tape_file *file, tape_error *error)
{
    const tk_block *header = NULL;
    bool ok = tk_kc_describe(file, KC_CAOS_HEADER, &typed_name, &header);
    if (ok && file->info.load != TAPE_NONE && header->info.bytes[KC_ADDRESS_COUNT] >= KC_WITH_START) {
        file->info.start = tk_word_at(header->info.bytes + KC_START);
    }
    const int32_t disputed = ok ? tk_kc85_disputed_byte(file) : TAPE_NONE;
    if (disputed != TAPE_NONE) {
        ok = tk_file_note(file,
                          "The byte at the end address, %02X, is left out of the payload as on a KC 85, but "
                          "may be meant as the last. The format z9001 keeps it.",
                          (unsigned)disputed);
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
    header[KC_PROTECTION] = tk_spec_has_variant(spec, "protected");
    tk_store_word(header + KC_START, spec->start != TAPE_NONE ? spec->start : 0);
    const bool typed = spec->name != NULL && strchr(spec->name, '.') != NULL;
    return tk_memory_result(
        tk_name_build(file, typed ? &typed_name : &straight_name, spec->name, header + KC_DATA) &&
            tk_kc_build(file, header, &area, spec->payload, spec->start != TAPE_NONE),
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
