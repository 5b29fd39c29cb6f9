/* Memory as the W command of the Nascom's NAS-SYS monitor saves it, with the signal of signal.h and one or
 * two stop bits. There is no name and no start address. A file begins with 256 zeros. Each block follows a
 * sync of 00 FF FF FF FF, and has ten zeros behind it.
 *
 *     0-1     address, low byte first
 *     2       length; 00 is 256, which all blocks but the last have
 *     3       number, which counts down to 0 in the last block
 *     4       sum of these four bytes
 *     5-      the data, and its sum
 */
#include "core/base.h"
#include "core/error.h"
#include "framing/assemble.h"
#include "framing/build.h"
#include "framing/bytes.h"
#include "kansas_city/nascom_reader.h"
#include "kansas_city/signal.h"

#include <string.h>

#define USUAL_LOAD 0x1000 /* where the memory of an expanded Nascom begins */

/* Two stop bits load with either setting of the machine's switch. */
#define STOP_BITS 2
#define IDLE_SECONDS 2.0 /* before a file, and a tenth of that behind it */

/* The block whose header is most to be trusted, or NULL. */
static const tk_block *best_header(const tape_file *file)
{
    const tk_block *best = NULL;
    for (const tk_block *block = file->blocks; block < file->blocks + file->info.block_count; block++) {
        if (block->info.size > NASCOM_DATA && tk_nascom_header_is_sound(block->info.bytes) &&
            (best == NULL || block->info.status < best->info.status)) {
            best = block;
        }
    }
    return best;
}

static tape_result describe(tape_file *file, tape_error *error)
{
    const tk_block *best = best_header(file);
    const int64_t first = tk_first_slot(file);
    const int64_t last = best != NULL ? (int64_t)best->slot + best->info.bytes[NASCOM_NUMBER] : first;
    const bool sound = best != NULL && last >= tk_last_slot(file) && last - first <= NASCOM_LAST_SLOT;
    if (!sound) {
        return tk_memory_result(tk_assemble_slots(file, first, first) &&
                                    tk_assemble_lacks(file, "The headers of the blocks were not read."),
                                error);
    }
    file->info.load = (uint16_t)(tk_word_at(best->info.bytes) - (best->slot - first) * NASCOM_BLOCK_DATA);
    const tk_block *end = tk_block_in_slot(file, last, NASCOM_DATA + 1);
    const size_t rest = end != NULL ? tk_min_size(end->info.size - NASCOM_DATA - 1, NASCOM_BLOCK_DATA) : 0;
    const size_t size = (size_t)(last - first) * NASCOM_BLOCK_DATA + rest;
    if (!tk_assemble_slots(file, first, last) ||
        !tk_assemble_stream(file, first, NASCOM_DATA, NASCOM_BLOCK_DATA, 0, size)) {
        return TK_OUT_OF_MEMORY(error);
    }
    for (tk_block *block = file->blocks; block < file->blocks + file->info.block_count; block++) {
        block->info.number = (int32_t)(last - block->slot);
    }
    return tk_memory_result(
        file->start_seen || tk_assemble_lacks(file, "The lead-in was not found, so blocks may be missing."),
        error);
}

static tape_result build(const tape_file_spec *spec, tape_file *file, tape_error *error)
{
    tape_area area;
    const tape_result result = tk_build_image(spec, USUAL_LOAD, TK_ADDRESS_SPACE, file, &area, error);
    if (result != TAPE_OK) {
        return result;
    }
    for (size_t offset = 0; offset < spec->size; offset += NASCOM_BLOCK_DATA) {
        const size_t size = tk_min_size(spec->size - offset, NASCOM_BLOCK_DATA);
        const uint32_t number = (uint32_t)((spec->size - offset - 1) / NASCOM_BLOCK_DATA);
        tk_block *block = tk_build_block(file, TAPE_BLOCK_DATA, NULL, NASCOM_DATA + size + 1);
        if (block == NULL) {
            return TK_OUT_OF_MEMORY(error);
        }
        block->slot = NASCOM_LAST_SLOT - (int32_t)number;
        tk_nascom_make_header(tk_block_bytes(block), area.address + (uint32_t)offset, size, number);
        memcpy(tk_block_bytes(block) + NASCOM_DATA, spec->payload + offset, size);
    }
    tk_build_seal(file);
    return TAPE_OK;
}

static void write_file(const tape_file *file, tk_edge_writer *writer)
{
    static const uint8_t zeros[NASCOM_LEAD_IN] = {0};
    static const uint8_t sync[NASCOM_SYNC] = {0, 0xFF, 0xFF, 0xFF, 0xFF};
    tk_kansas_write_idle(writer, IDLE_SECONDS);
    tk_kansas_write_bytes(writer, zeros, NASCOM_LEAD_IN, STOP_BITS);
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tape_block_info *block = &file->blocks[i].info;
        if (block->bytes == NULL) {
            continue;
        }
        tk_kansas_write_bytes(writer, sync, NASCOM_SYNC, STOP_BITS);
        const double begin = writer->time;
        tk_kansas_write_bytes(writer, block->bytes, block->size, STOP_BITS);
        tk_edge_block_played(writer, i, begin);
        tk_kansas_write_bytes(writer, zeros, NASCOM_TRAILER, STOP_BITS);
    }
    tk_kansas_write_idle(writer, IDLE_SECONDS / 10);
}

const tape_format tk_format_nascom = {
    .info = {.name = "nascom",
             .summary = "Nascom: memory saved by the NAS-SYS monitor",
             .container = "raw",
             .rates = tk_kansas_rates,
             .rate_count = 1,
             .default_rate = KANSAS_RATE,
             .has_load = true,
             .has_checksum = true},
    .reader = &tk_nascom_reader,
    .rate_factor = 1,
    .describe = describe,
    .build = build,
    .write = write_file,
};
