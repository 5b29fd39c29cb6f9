/* KC-TAP: a signature, then each block's number and record. Several files follow one another, each with its
 * signature. Some programs write the same without a signature, and some of those keep the checksums. */
#include "containers/kc/records.h"
#include "core/base.h"
#include "core/error.h"
#include "framing/build.h"
#include "framing/bytes.h"

#include <string.h>
#include <tape/limits.h>

#define SIGNATURE "\xC3KC-TAPE by AF. "
#define SIGNATURE_SIZE (sizeof SIGNATURE - 1)
#define ENTRY_SIZE (KC_DATA + KC_DATA_SIZE)

/* The entries of one file. */
typedef struct part {
    const uint8_t *bytes;
    size_t count;
    size_t entry_size;
} part;

static bool has_signature(const uint8_t *bytes, size_t size)
{
    return size >= SIGNATURE_SIZE && memcmp(bytes, SIGNATURE, SIGNATURE_SIZE) == 0;
}

static bool is_bare(const uint8_t *bytes, size_t size, size_t entry_size)
{
    const tk_check sum = {&tk_checksum_sum8, {KC_DATA, KC_DATA_SIZE}, ENTRY_SIZE};
    bool fits = size % entry_size == 0 && size > entry_size && bytes[0] <= KC_CAOS_HEADER;
    for (size_t at = 0; fits && at < size; at += entry_size) {
        const bool last = at + entry_size == size;
        const bool ends =
            tk_records_begin_basic(bytes + KC_DATA, KC_DATA_SIZE) || bytes[at] == KC_LAST_NUMBER;
        const bool counts_on = bytes[at] == (uint8_t)(bytes[0] + at / entry_size);
        fits = (last ? ends && (counts_on || bytes[at] == KC_LAST_NUMBER) : counts_on) &&
               (entry_size == ENTRY_SIZE || tk_check_syndrome(&sum, bytes + at) == 0);
    }
    return fits;
}

static bool recognise_tap(const uint8_t *bytes, size_t size)
{
    return has_signature(bytes, size) || is_bare(bytes, size, KC_BLOCK_SIZE) ||
           (is_bare(bytes, size, ENTRY_SIZE) && size > 2 * (size_t)ENTRY_SIZE);
}

/* Whether there are as many records as the first one asks for, so that odd numbers cannot mean holes. */
static bool is_full(const part *entries)
{
    const uint8_t *record = entries->bytes + KC_DATA;
    if (tk_records_begin_basic(record, KC_DATA_SIZE)) {
        const size_t size = KC_BASIC_HEAD_SIZE + 2 + (size_t)tk_word_at(record + KC_BASIC_HEAD_SIZE);
        return tk_kc_is_program(record[0]) && entries->count == tk_kc_blocks_for(size + 1);
    }
    return entries->count == 1 + tk_records_announced(record, entries->bytes[0]);
}

static tape_result add_blocks(tape_file *file, const part *entries, tape_error *error)
{
    const bool full = is_full(entries);
    for (size_t i = 0; i < entries->count; i++) {
        const uint8_t *entry = entries->bytes + i * entries->entry_size;
        tk_block *block = tk_build_block(file, TAPE_BLOCK_DATA, NULL, KC_BLOCK_SIZE);
        if (block == NULL) {
            return TK_OUT_OF_MEMORY(error);
        }
        memcpy(tk_block_bytes(block), entry, ENTRY_SIZE);
        const int32_t skipped = i > 0 ? entry[0] - *(entry - entries->entry_size) - 1 : entry[0];
        if (skipped > 0 && entry[0] != KC_LAST_NUMBER && (i == 0 || !full)) {
            block->slot += skipped;
        }
    }
    return TAPE_OK;
}

static tape_result read_part(tk_import *import, const part *entries)
{
    if (entries->count > TAPE_MAX_BLOCKS) {
        return TK_FAIL(import->error, TAPE_ERROR_LIMIT, "a file in it has more blocks than the limit of %d",
                       TAPE_MAX_BLOCKS);
    }
    tape_file *file = tk_file_new(NULL, KC_RATE);
    if (file == NULL) {
        return TK_OUT_OF_MEMORY(import->error);
    }
    const tape_result result = add_blocks(file, entries, import->error);
    if (result != TAPE_OK) {
        tape_file_destroy(file);
        return result;
    }
    file->info.format = tk_format_for(&tk_kc_reader, file);
    return tk_records_import(import, file, import->wishes.name);
}

static tape_result read_tap(tk_import *import)
{
    const uint8_t *bytes = import->bytes;
    const size_t size = import->size;
    if (!recognise_tap(bytes, size)) {
        return TK_FAIL(import->error, TAPE_ERROR_UNRECOGNISED, "there is no KC-TAP signature");
    }
    const size_t entry_size = is_bare(bytes, size, KC_BLOCK_SIZE) ? KC_BLOCK_SIZE : ENTRY_SIZE;
    tape_result result = TAPE_OK;
    size_t at = 0;
    while (result == TAPE_OK && (size - at >= entry_size || has_signature(bytes + at, size - at))) {
        at += has_signature(bytes + at, size - at) ? SIGNATURE_SIZE : 0;
        part entries = {bytes + at, 0, entry_size};
        for (; size - at >= entry_size && !has_signature(bytes + at, size - at); at += entry_size) {
            entries.count++;
        }
        result = entries.count > 0 ? read_part(import, &entries) : TAPE_OK;
    }
    if (result == TAPE_OK && import->file_count == 0) {
        return TK_FAIL(import->error, TAPE_ERROR_CORRUPT,
                       "the KC-TAP file is cut off before its first whole block");
    }
    if (result == TAPE_OK && at < size) {
        result = TK_IMPORT_NOTE(
            import, "The last %zu bytes of the KC-TAP file are no whole block, and were left out.",
            size - at);
    }
    return result;
}

/* A bad repeat would pass for the block itself. Missing blocks only hold the place of later ones. The
 * dummy before a KC 87's BASIC file is left out, since emulators take the first record for the file's own. */
static void add_entries(tk_buffer *out, const tape_file *file)
{
    size_t count = file->info.block_count;
    while (count > 0 && file->blocks[count - 1].info.bytes == NULL) {
        count--;
    }
    size_t first = 0;
    while (first + 1 < count && file->blocks[first].info.role == TAPE_BLOCK_FILLER) {
        first++;
    }
    for (size_t i = first; i < count; i++) {
        const tape_block_info *block = &file->blocks[i].info;
        if (tk_file_is_best_reading(file, i) &&
            (block->role != TAPE_BLOCK_FILLER || block->status < TAPE_STATUS_DAMAGED)) {
            tk_buffer_add_number(out, (uint32_t)block->number, 1);
            tk_records_add(out, &file->blocks[i]);
        }
    }
}

static tape_result write_tap(const tape_file *const *files, size_t count, tk_buffer *out, tape_error *error)
{
    for (size_t i = 0; i < count; i++) {
        const tape_format *format = files[i]->info.format;
        if (format->reader != &tk_kc_reader) {
            return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                           "KC-TAP is for the formats z9001, kc85 and kc-basic, and the file is %s",
                           format->info.name);
        }
        tk_buffer_add(out, SIGNATURE, SIGNATURE_SIZE);
        add_entries(out, files[i]);
    }
    return TAPE_OK;
}

const tape_container tk_container_tap = {
    .info = {.name = "tap",
             .summary = "KC-TAP: the numbered blocks of Z9001 and KC 85 files, for their emulators",
             .extension = "tap",
             .holds_many = true,
             .aliases = (const char *const[]){"kc-tap", "kctap", "853", "854", "855", NULL}},
    .basic_format = "kc-basic",
    .recognise = recognise_tap,
    .read = read_tap,
    .write = write_tap,
};
