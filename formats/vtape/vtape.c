/* V-Tape, of the PC/M: phase encoding at four rates. A block is one frame, from its header's marker on:
 *
 *     0       B4
 *     1-12    NAME____.TYP
 *     13-14   frame number, which is also the slot
 *     15      flag
 *     16      number of data bytes, 00 for 256
 *     17-20   address of the data; start address
 *     21      sum of bytes 1-20
 *     22-32   ten times E6, then 6B
 *     33-     the data, then its sum
 */
#include "core/base.h"
#include "core/error.h"
#include "framing/assemble.h"
#include "framing/bytes.h"
#include "framing/names.h"
#include "vtape/frame.h"

#include <tape/limits.h>

#define NEARLY_A_DISK 480 /* frames; no other drive is so near to the usual size */

const uint32_t tk_vtape_rates[VTAPE_RATE_COUNT] = {1200, 2400, 3600, 4800};
const tk_name_field tk_vtape_name = {8, 9, 3, ' ', true};

static bool is_frame(const tk_block *block)
{
    return block->info.bytes != NULL && block->info.size > VTAPE_OVERHEAD;
}

static uint32_t data_size(const tk_block *block)
{
    return is_frame(block) ? (uint32_t)(block->info.size - VTAPE_OVERHEAD) : VTAPE_FULL;
}

bool tk_vtape_has_flag(const tk_block *block, uint8_t flag)
{
    return tk_vtape_header_holds(block) && block->info.bytes[VTAPE_FLAG] == flag;
}

static const tk_block *last_block(const tape_file *file)
{
    return &file->blocks[file->info.block_count - 1];
}

/* The first frame with a valid header, or else the first frame at all; NULL if there is none. */
static const tk_block *leading_frame(const tape_file *file)
{
    for (size_t i = 0; i < file->info.block_count; i++) {
        if (tk_vtape_header_holds(&file->blocks[i]) && tk_block_is_whole(&file->blocks[i])) {
            return &file->blocks[i];
        }
    }
    for (size_t i = 0; i < file->info.block_count; i++) {
        if (is_frame(&file->blocks[i])) {
            return &file->blocks[i];
        }
    }
    return NULL;
}

/* Only a disk image has the open end in a frame that is not its last. */
bool tk_vtape_is_disk_image(const tape_file *file)
{
    for (size_t i = 0; i < file->info.block_count; i++) {
        if (tk_vtape_has_flag(&file->blocks[i], VTAPE_OPEN_END) &&
            file->blocks[i].slot < tk_last_slot(file)) {
            return true;
        }
    }
    return false;
}

/* The copy program's files show in their addresses, their sync and the odd byte that ends each part. */
bool tk_vtape_is_copied(const tape_file *file)
{
    size_t ends = 0;
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tk_block *block = &file->blocks[i];
        if (!tk_vtape_header_holds(block)) {
            continue;
        }
        const uint8_t *bytes = block->info.bytes;
        const int place = tk_word_at(bytes + VTAPE_NUMBER) % VTAPE_COPY_PART_FRAMES;
        const bool fills_part = place == VTAPE_COPY_PART_FRAMES - 1;
        const bool ends_part = bytes[VTAPE_FLAG] != VTAPE_MORE;
        if (tk_word_at(bytes + VTAPE_START) != VTAPE_COPY_START ||
            tk_word_at(bytes + VTAPE_ADDRESS) != VTAPE_COPY_ADDRESS + place * VTAPE_FULL ||
            (fills_part ? data_size(block) != 1 : ends_part && bytes[VTAPE_FLAG] != VTAPE_END_OF_FILE) ||
            (ends_part && (data_size(block) % VTAPE_RECORD_BYTES != 1 ||
                           block->lead_in % VTAPE_LEAD_IN != VTAPE_LONG_SYNC))) {
            return false;
        }
        ends += ends_part;
    }
    return ends > 0;
}

/* The slot at which the file begins, though its first frames may be lost. */
static int64_t starting_slot(const tape_file *file, const tk_block *leading)
{
    const int64_t first = tk_first_slot(file);
    if (first < 0 || first >= TAPE_MAX_BLOCKS / 2 || tk_vtape_is_disk_image(file) ||
        tk_vtape_is_copied(file)) {
        return first > 0 && first < TAPE_MAX_BLOCKS / 2 ? 0 : first;
    }
    if (file->start_seen) {
        return first;
    }
    const int64_t lowest = leading->slot - tk_word_at(leading->info.bytes + VTAPE_ADDRESS) / VTAPE_FULL;
    return lowest > 0 && lowest < first ? lowest : 0;
}

static void place_frames(tape_file *file, const tk_block *leading, bool disk, bool copied)
{
    int64_t address = tk_word_at(leading->info.bytes + VTAPE_ADDRESS) -
                      ((int64_t)leading->slot - tk_first_slot(file)) * VTAPE_FULL;
    size_t offset = 0;
    for (size_t i = 0; i < file->info.block_count; i++) {
        tk_block *block = &file->blocks[i];
        block->info.role = TAPE_BLOCK_DATA;
        if (!tk_file_is_best_reading(file, i)) {
            continue;
        }
        const bool valid = tk_vtape_header_holds(block);
        size_t size = data_size(block);
        if (copied) {
            const int32_t place = (int32_t)((uint32_t)block->slot % VTAPE_COPY_PART_FRAMES);
            size = place == VTAPE_COPY_PART_FRAMES - 1 ? 0 : size - size % VTAPE_RECORD_BYTES;
            address = VTAPE_COPY_ADDRESS + place * VTAPE_FULL;
        } else if (valid) {
            address = tk_word_at(block->info.bytes + VTAPE_ADDRESS);
        }
        tk_assemble_place(block, VTAPE_DATA, size, offset);
        block->info.address = disk ? TAPE_NONE : (uint16_t)address;
        /* Only the last frame of a part is short, whatever was guessed of a worn one. */
        const bool inner = i + 1 < file->info.block_count && file->blocks[i + 1].slot > block->slot &&
                           file->blocks[i + 1].lead_in < VTAPE_LEAD_IN && !valid && !copied;
        size = inner ? VTAPE_FULL : size;
        offset += size;
        address += (int64_t)size;
    }
}

static bool check_ends(tape_file *file, bool disk)
{
    const tk_block *last = tk_block_in_slot(file, tk_last_slot(file), VTAPE_OVERHEAD + 1);
    const int32_t first = tk_first_slot(file);
    bool ok = true;
    if (first != 0 && file->start_seen) {
        ok = tk_file_note(file, "The frames are numbered from %04X, so this may continue another file.",
                          (unsigned)first);
    } else if (first != 0) {
        ok = tk_assemble_lacks(file, "The start of the file was not found.");
    }
    if (last == NULL) {
        return ok && tk_assemble_lacks(file, "The end of the file was not found.");
    }
    const uint8_t flag = last->info.bytes[VTAPE_FLAG];
    if (flag == VTAPE_END_OF_PART) {
        file->info.complete = file->info.complete && file->end_seen;
        return ok && tk_file_note(file, "The file is left open for a further part, which does not follow.");
    }
    const bool closed =
        disk ? last->slot == VTAPE_DISK_FRAMES - 1 : last->slot > first || data_size(last) < VTAPE_FULL;
    if (flag == VTAPE_END_OF_FILE || (flag == VTAPE_OPEN_END && (closed || file->end_seen))) {
        return ok;
    }
    return ok && tk_assemble_lacks(file, "The end of the file was not found.");
}

/* A single part is just what ROM 3.30 saves from the same address, with the same start and length. */
int32_t tk_vtape_disputed_byte(const tape_file *file)
{
    const tk_block *last = last_block(file);
    return last->slot < VTAPE_COPY_PART_FRAMES && tk_vtape_has_flag(last, VTAPE_END_OF_FILE) &&
                   tk_vtape_is_copied(file)
               ? last->info.bytes[last->info.size - 2]
               : TAPE_NONE;
}

static bool note_surplus(tape_file *file)
{
    const int32_t disputed = tk_vtape_disputed_byte(file);
    if (disputed == TAPE_NONE) {
        return tk_file_note(file, "The copy program wrote this file; the surplus byte at the end of each "
                                  "part is left out.");
    }
    return tk_file_note(
        file,
        "This has the form of the copy program's files, so the surplus byte at its end, "
        "%02X, is left out. If ROM 3.30 saved it instead, convert its manifest with the variant rom-3.30.",
        (unsigned)disputed);
}

static tape_result describe(tape_file *file, tape_error *error)
{
    if (leading_frame(file) == NULL) {
        return tk_memory_result(tk_assemble_lacks(file, "No block is long enough for a frame."), error);
    }
    const bool disk = tk_vtape_is_disk_image(file);
    const bool copied = tk_vtape_is_copied(file);
    const bool usual_disk = disk && (!file->end_seen || tk_last_slot(file) >= NEARLY_A_DISK);
    const int64_t last_slot = usual_disk ? VTAPE_DISK_FRAMES - 1 : tk_last_slot(file);
    if (!tk_assemble_slots(file, starting_slot(file, leading_frame(file)), last_slot)) {
        return TK_OUT_OF_MEMORY(error);
    }
    const tk_block *leading = leading_frame(file);
    place_frames(file, leading, disk, copied);
    bool ok = tk_name_describe(file, &tk_vtape_name, leading->info.bytes + VTAPE_NAME) &&
              tk_assemble_payload(file) && check_ends(file, disk);
    if (disk) {
        ok = ok && tk_file_note(file, "This is the image of a RAM disk.");
    } else {
        const tk_block *last = tk_vtape_header_holds(last_block(file)) ? last_block(file) : leading;
        const uint16_t start = tk_word_at(last->info.bytes + VTAPE_START);
        file->info.start = start != 0 ? start : TAPE_NONE;
        file->info.load = file->info.area_count > 0 ? (int32_t)file->info.areas[0].address : TAPE_NONE;
    }
    return tk_memory_result(ok && (!copied || note_surplus(file)), error);
}

const tape_format tk_format_vtape = {
    .info = {.name = "vtape",
             .summary = "PC/M: V-Tape files, copied CP/M files and RAM-disk images",
             .container = "raw",
             .rates = tk_vtape_rates,
             .rate_count = VTAPE_RATE_COUNT,
             .default_rate = 3600,
             .has_name = true,
             .has_load = true,
             .has_start = true,
             .has_checksum = true,
             .variants = (const char *const[]){"distance", "following", "ram-disk", "copy", "rom-2.02",
                                               "rom-2.1x", "rom-3.30", NULL}},
    .reader = &tk_vtape_reader,
    .name_rules = {.default_type = ""},
    .rate_factor = 1, /* it differs by rate and ROM: see tk_vtape_set_rate */
    .describe = describe,
    .build = tk_vtape_build,
    .write = tk_vtape_write,
};
