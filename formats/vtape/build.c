/* Lays a payload out in V-Tape frames, as the ROMs' save commands and the copy program do. */
#include "framing/build.h"
#include "core/base.h"
#include "core/error.h"
#include "framing/assemble.h"
#include "framing/bytes.h"
#include "vtape/frame.h"

#include <string.h>
#include <tape/limits.h>

#define USUAL_LOAD 0x0100
#define DISK_BUFFER 0xE600
#define COPY_PART_BYTES 0x7F00
#define END_OF_TEXT 0x1A /* CP/M fills a file's last record with this */

/* What one save command writes. */
typedef struct part {
    uint8_t header[VTAPE_DATA];
    uint32_t sync; /* before all frames but the last */
    uint32_t last_sync;
    uint8_t flag; /* likewise */
    uint8_t last_flag;
    uint32_t address;
    uint32_t advance;
    const uint8_t *data;
    size_t size;
    size_t filled_size; /* END_OF_TEXT makes up the difference */
} part;

static tape_result add_part(tape_file *file, const part *from, int32_t first_number, tape_error *error)
{
    for (size_t done = 0; done < from->filled_size; done += VTAPE_FULL) {
        const int32_t number = first_number + (int32_t)file->info.block_count;
        if (number > UINT16_MAX) {
            return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "the frame numbers would run past FFFF");
        }
        const size_t size = tk_min_size(from->filled_size - done, VTAPE_FULL);
        const bool last = done + size == from->filled_size;
        tk_block *block = tk_build_block(file, TAPE_BLOCK_DATA, NULL, VTAPE_OVERHEAD + size);
        if (block == NULL) {
            return TK_OUT_OF_MEMORY(error);
        }
        block->slot = number;
        block->lead_in = (last ? from->last_sync : from->sync) + (done == 0 ? VTAPE_LEAD_IN : 0);
        uint8_t *bytes = memcpy(tk_block_bytes(block), from->header, VTAPE_DATA);
        tk_store_word(bytes + VTAPE_NUMBER, number);
        bytes[VTAPE_FLAG] = last ? from->last_flag : from->flag;
        bytes[VTAPE_LENGTH] = (uint8_t)size;
        tk_store_word(bytes + VTAPE_ADDRESS, from->address + (uint32_t)(done / VTAPE_FULL) * from->advance);
        memset(bytes + VTAPE_DATA, END_OF_TEXT, size);
        if (done < from->size) {
            memcpy(bytes + VTAPE_DATA, from->data + done, tk_min_size(size, from->size - done));
        }
    }
    return TAPE_OK;
}

static tape_result build_disk(const tape_file_spec *spec, part *image, tape_file *file, tape_error *error)
{
    if (spec->size % VTAPE_FULL != 0 || spec->size == VTAPE_FULL) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                       "%zu bytes are no RAM disk, which is a multiple of %d bytes and usually %d",
                       spec->size, VTAPE_FULL, VTAPE_DISK_FRAMES * VTAPE_FULL);
    }
    image->sync = image->last_sync;
    image->flag = image->last_flag = VTAPE_OPEN_END;
    image->address = DISK_BUFFER;
    image->advance = 0;
    image->data = spec->payload;
    image->size = image->filled_size = spec->size;
    return add_part(file, image, 0, error);
}

static tape_result build_copy(const tape_file_spec *spec, part *piece, tape_file *file, tape_error *error)
{
    const size_t filled = (spec->size + VTAPE_RECORD_BYTES - 1) / VTAPE_RECORD_BYTES * VTAPE_RECORD_BYTES;
    tape_result result = tk_memory_result(
        filled == spec->size || tk_file_note(file, "The last record was filled up with 1A, as CP/M does."),
        error);
    tk_store_word(piece->header + VTAPE_START, VTAPE_COPY_START);
    piece->sync = piece->last_sync = VTAPE_LONG_SYNC;
    piece->address = VTAPE_COPY_ADDRESS;
    for (size_t done = 0; result == TAPE_OK && done <= filled; done += COPY_PART_BYTES) {
        piece->data = spec->payload + tk_min_size(done, spec->size);
        piece->size = tk_min_size(spec->size - tk_min_size(done, spec->size), COPY_PART_BYTES);
        piece->filled_size = tk_min_size(filled - done, COPY_PART_BYTES) + 1;
        piece->last_flag = piece->filled_size > COPY_PART_BYTES ? VTAPE_END_OF_PART : VTAPE_END_OF_FILE;
        result = add_part(file, piece, 0, error);
    }
    return result;
}

/* Each area is a part of its own, as option F makes them. */
static tape_result build_areas(const tape_file_spec *spec, part *piece, tape_file *file, tape_error *error)
{
    if (spec->area_count == 0 && spec->size > TK_ADDRESS_SPACE) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                       "%zu bytes are too long for the memory; the variants ram-disk and copy take more",
                       spec->size);
    }
    const uint8_t last_flag = piece->last_flag;
    for (size_t i = 0; i < tk_build_area_count(spec); i++) {
        tape_area area;
        tape_result result = tk_build_area(spec, i, USUAL_LOAD, file, &area, error);
        if (result != TAPE_OK) {
            return result;
        }
        piece->address = area.address;
        piece->data = spec->payload + area.offset;
        piece->size = piece->filled_size = area.size;
        piece->last_flag = i + 1 < spec->area_count ? VTAPE_END_OF_PART : last_flag;
        result = add_part(file, piece, spec->first_block != TAPE_NONE ? spec->first_block : 0, error);
        if (result != TAPE_OK) {
            return result;
        }
    }
    return TAPE_OK;
}

/* The sync counts and the last flag, by ROM and option. */
static void choose_rom_options(const tape_file_spec *spec, part *piece)
{
    const bool rom_330 = tk_spec_has_variant(spec, "rom-3.30");
    piece->sync = tk_spec_has_variant(spec, "rom-2.02") ? VTAPE_SHORT_SYNC : VTAPE_LONG_SYNC;
    piece->last_flag = tk_spec_has_variant(spec, "following") ? VTAPE_END_OF_PART : VTAPE_END_OF_FILE;
    if (tk_spec_has_variant(spec, "distance")) {
        piece->sync += VTAPE_DISTANCE;
        piece->last_flag = rom_330 ? VTAPE_END_OF_FILE : VTAPE_OPEN_END;
    }
    piece->last_sync = rom_330 ? piece->sync : VTAPE_SHORT_SYNC;
}

tape_result tk_vtape_build(const tape_file_spec *spec, tape_file *file, tape_error *error)
{
    const bool disk = tk_spec_has_variant(spec, "ram-disk");
    const bool copy = tk_spec_has_variant(spec, "copy");
    if (disk + copy + tk_spec_has_variant(spec, "distance") + tk_spec_has_variant(spec, "following") > 1) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                       "the variants distance, following, ram-disk and copy cannot be combined");
    }
    part piece = {.header = {VTAPE_MARKS_HEADER, [VTAPE_DATA_MARKER] = VTAPE_MARKS_DATA},
                  .advance = VTAPE_FULL};
    memset(piece.header + VTAPE_DATA_SYNC, VTAPE_SYNC, VTAPE_SHORT_SYNC);
    tk_store_word(piece.header + VTAPE_START, spec->start != TAPE_NONE ? spec->start : 0);
    choose_rom_options(spec, &piece);
    if (!tk_name_build(file, &tk_vtape_name, spec->name, piece.header + VTAPE_NAME)) {
        return TK_OUT_OF_MEMORY(error);
    }
    const size_t most =
        (size_t)TAPE_MAX_BLOCKS / VTAPE_COPY_PART_FRAMES * COPY_PART_BYTES - VTAPE_RECORD_BYTES;
    tape_result result = tk_build_check_size(spec, most, error);
    if (result == TAPE_OK && disk) {
        result = build_disk(spec, &piece, file, error);
    } else if (result == TAPE_OK) {
        result = copy ? build_copy(spec, &piece, file, error) : build_areas(spec, &piece, file, error);
    }
    tk_build_seal(file);
    if (result == TAPE_OK && !copy && tk_vtape_is_copied(file)) {
        /* It would lose its last byte when read. Every ROM also loads the short sync. */
        file->blocks[file->info.block_count - 1].lead_in -= VTAPE_LONG_SYNC - VTAPE_SHORT_SYNC;
    }
    return result;
}
