/* Machine code and data of the Z9001, KC 85/1 and KC 87, in the blocks of block.h: a header numbered 00,
 * then data numbered from 01, the last block FF. The header's 128 bytes:
 *
 *     0-10    name and type, padded with 00
 *     11, 23  protection, in OS 1.1 and in the later ones
 *     13, 16  working cells of the save routine
 *     17-22   load address; last address; start address, FFFF for none
 *
 * The machine leaves 2 in byte 16. Emulators read it as the KC 85's number of addresses, so a new header with
 * a start address gets 3.
 */
#include "core/error.h"
#include "framing/assemble.h"
#include "framing/build.h"
#include "framing/bytes.h"
#include "kc/block.h"

#include <stdio.h>
#include <string.h>

#define USUAL_TYPE "COM"
#define USUAL_LOAD 0x0300
#define MOST_BYTES ((size_t)255 * KC_DATA_SIZE) /* the loader stops at the first block FF */

static const tk_name_field name_field = {8, 8, 3, 0, true};

/* A file that has lost its start is taken for one of these, the commonest kind with a block FF. */
static uint32_t fit(const tape_file *file)
{
    if (tk_kc_fits_header(file, KC_Z9001_HEADER)) {
        return 5;
    }
    return tk_kc_number(&file->blocks[0]) == KC_Z9001_HEADER ? 3 : 1;
}

static tape_result describe(tape_file *file, tape_error *error)
{
    const tk_block *header = NULL;
    bool ok = tk_kc_describe(file, KC_Z9001_HEADER, &name_field, &header);
    if (ok && header != NULL) {
        const uint16_t start = tk_word_at(header->info.bytes + KC_START);
        file->info.start = start != KC_NO_START && file->info.load != TAPE_NONE ? start : TAPE_NONE;
        ok = header->info.bytes[Z9001_PROTECTION] == 0 ||
             tk_file_note(file, "The file is protected: once it is loaded, the Z9001 refuses to save.");
    }
    return tk_memory_result(ok, error);
}

static bool build_name(tape_file *file, const char *name, uint8_t *bytes)
{
    if (name != NULL && strchr(name, '.') != NULL) {
        return tk_name_build(file, &name_field, name, bytes);
    }
    char typed[TK_MAX_NAME_FIELD + sizeof "." USUAL_TYPE];
    snprintf(typed, sizeof typed, "%.*s." USUAL_TYPE, TK_MAX_NAME_FIELD, name != NULL ? name : "");
    return tk_name_build(file, &name_field, typed, bytes) &&
           tk_file_note(file, "The name has no type, so it got " USUAL_TYPE ", which the loader assumes.");
}

static tape_result build(const tape_file_spec *spec, tape_file *file, tape_error *error)
{
    tape_area area;
    const tape_result result = tk_build_image(spec, USUAL_LOAD, MOST_BYTES, file, &area, error);
    if (result != TAPE_OK) {
        return result;
    }
    uint8_t header[KC_BLOCK_SIZE] = {KC_Z9001_HEADER};
    if (!build_name(file, spec->name, header + KC_DATA)) {
        return TK_OUT_OF_MEMORY(error);
    }
    header[Z9001_PROTECTION] = header[KC_PROTECTION] = tk_spec_has_variant(spec, "protected");
    tk_check_seal(&(tk_check){&tk_checksum_sum8, {KC_DATA, KC_RUNNING_SUM - KC_DATA}, KC_RUNNING_SUM},
                  header);
    tk_store_word(header + KC_START, spec->start != TAPE_NONE ? spec->start : KC_NO_START);
    return tk_memory_result(tk_kc_build(file, header, &area, spec->payload, spec->start != TAPE_NONE), error);
}

static void write_file(const tape_file *file, tk_edge_writer *writer)
{
    tk_kc_write(file, &tk_z9001_timing, writer);
}

const tape_format tk_format_z9001 = {
    .info = {.name = "z9001",
             .summary = "Z9001, KC 85/1 and KC 87: machine code and data",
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
    .name_rules = {.default_type = USUAL_TYPE},
    .rate_factor = 1,
    .fit = fit,
    .describe = describe,
    .build = build,
    .write = write_file,
};
