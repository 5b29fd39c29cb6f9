#include "kc/block.h"

#include "core/base.h"
#include "framing/assemble.h"
#include "framing/build.h"
#include "framing/bytes.h"

#include <string.h>

#define LAST_BASIC_TYPE (KC_BASIC_LISTING + KC_BASIC_PROTECTED)
#define OTHER_PROGRAM_TYPE 0xD6 /* emulators know it as a program too */

const uint32_t tk_kc_rates[1] = {KC_RATE};

int32_t tk_kc_number(const tk_block *block)
{
    return block != NULL && block->info.bytes != NULL && block->info.size >= KC_BLOCK_SIZE
               ? block->info.bytes[0]
               : TAPE_NONE;
}

int32_t tk_kc_basic_type(const tk_block *block)
{
    if (tk_kc_number(block) == TAPE_NONE) {
        return TAPE_NONE;
    }
    const uint8_t *marks = block->info.bytes + KC_DATA;
    if (marks[3] == marks[0]) {
        return TAPE_NONE; /* memory that is filled with the byte, since no name begins with it */
    }
    const uint8_t type = marks[0] == marks[1] ? marks[0] : marks[2];
    const int agreeing = (marks[0] == type) + (marks[1] == type) + (marks[2] == type);
    const bool known = type >= KC_BASIC_PROGRAM && type <= LAST_BASIC_TYPE;
    return known && agreeing >= (tk_block_is_whole(block) ? 3 : 2) ? type : TAPE_NONE;
}

bool tk_kc_is_program(int32_t basic_type)
{
    return basic_type == KC_BASIC_PROGRAM || basic_type == KC_BASIC_PROGRAM + KC_BASIC_PROTECTED ||
           basic_type == OTHER_PROGRAM_TYPE;
}

size_t tk_kc_announced_size(const tk_block *header, int32_t header_number)
{
    const int32_t size = tk_word_at(header->info.bytes + KC_END) - tk_word_at(header->info.bytes + KC_LOAD) +
                         (header_number == KC_Z9001_HEADER);
    return size > 0 ? (size_t)size : 0;
}

size_t tk_kc_blocks_for(size_t size)
{
    return (size + KC_DATA_SIZE - 1) / KC_DATA_SIZE;
}

bool tk_kc_fits_header(const tape_file *file, int32_t header_number)
{
    return tk_kc_number(&file->blocks[0]) == header_number &&
           tk_kc_number(&file->blocks[file->info.block_count - 1]) == KC_LAST_NUMBER &&
           (int64_t)tk_kc_blocks_for(tk_kc_announced_size(&file->blocks[0], header_number)) ==
               (int64_t)tk_last_slot(file) - tk_first_slot(file);
}

/* Two different blocks share a number at a file's end, and where a tool counts the data from 01 behind a
 * header that has this number too. */
static bool repeats(const tape_file *file, const tk_block *earlier, const tk_block *block)
{
    const int32_t number = tk_kc_number(block);
    const bool after_header = number == KC_CAOS_HEADER && earlier == file->blocks &&
                              tk_block_is_whole(earlier) && tk_block_is_whole(block) &&
                              tk_kc_basic_type(earlier) == TAPE_NONE;
    return number != TAPE_NONE && number == tk_kc_number(earlier) && earlier->slot != block->slot &&
           ((number != KC_LAST_NUMBER && !after_header) ||
            memcmp(earlier->info.bytes, block->info.bytes, KC_BLOCK_SIZE) == 0);
}

void tk_kc_number_blocks(tape_file *file, int32_t first_number)
{
    tk_block *kept = NULL;
    for (size_t i = 0; i < file->info.block_count; i++) {
        tk_block *block = &file->blocks[i];
        const int32_t counted = kept != NULL ? (kept->info.number + 1) & UINT8_MAX : first_number;
        block->info.number = tk_kc_number(block) != TAPE_NONE ? tk_kc_number(block) : counted;
        block->info.role = TAPE_BLOCK_DATA;
        file->info.complete =
            file->info.complete && (block->info.bytes == NULL || block->info.size >= KC_BLOCK_SIZE);
        if (kept == NULL || !repeats(file, kept, block)) {
            kept = block;
        } else if (tk_block_is_whole(kept) || !tk_block_is_whole(block)) {
            block->info.role = TAPE_BLOCK_FILLER;
        } else {
            kept->info.role = TAPE_BLOCK_FILLER;
            kept = block;
        }
    }
}

typedef struct extent {
    size_t blocks; /* of data, that the loader would take */
    bool closed;   /* by block FF */
    bool more;     /* blocks follow that */
    bool last_read;
} extent;

/* Block FF ends the file, unless the numbers are only wrapping round. */
static extent measure_extent(const tape_file *file, int64_t header_slot, size_t announced_blocks)
{
    extent found = {0};
    int32_t before = TAPE_NONE;
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tk_block *block = &file->blocks[i];
        if (block->slot <= header_slot || block->info.role != TAPE_BLOCK_DATA ||
            !tk_file_is_best_reading(file, i)) {
            continue;
        }
        if (found.closed) {
            found.more = true;
            break;
        }
        found.blocks++;
        const bool wraps =
            before == KC_LAST_NUMBER - 1 &&
            (announced_blocks > 0 ? found.blocks < announced_blocks : block->slot < tk_last_slot(file));
        found.closed = tk_kc_number(block) == KC_LAST_NUMBER && !wraps;
        found.last_read = tk_kc_number(block) != TAPE_NONE;
        before = block->info.number;
    }
    return found;
}

/* Editors and other programs write their data block by block, and leave the header's addresses as they find
 * them. On the Z9001 only the type tells such a file from an image of memory. */
static bool is_data_file(const tk_block *header, int32_t header_number)
{
    static const char image_types[][KC_TYPE_SIZE + 1] = {"COM", "BIN", "ROM", "OVR", "SYS", "PRG", "KCC"};
    const uint8_t *bytes = header->info.bytes;
    if (header_number == KC_CAOS_HEADER) {
        return bytes[KC_ADDRESS_COUNT] < KC_WITHOUT_START || bytes[KC_ADDRESS_COUNT] > KC_MOST_ADDRESSES;
    }
    for (size_t i = 0; i < TK_COUNT_OF(image_types); i++) {
        if (memcmp(bytes + KC_TYPE, image_types[i], KC_TYPE_SIZE) == 0) {
            return false;
        }
    }
    return true;
}

/* Whether the blocks show that the addresses of a valid header mean nothing. */
static bool has_undefined_addresses(const tk_block *header, int32_t header_number, extent found)
{
    const size_t announced = tk_kc_announced_size(header, header_number);
    const size_t held = found.blocks * KC_DATA_SIZE;
    if (!found.closed || !is_data_file(header, header_number)) {
        return false;
    }
    const bool too_long =
        header_number == KC_CAOS_HEADER || tk_word_at(header->info.bytes + KC_LOAD) + held > TK_ADDRESS_SPACE;
    return announced > held + 1 || (too_long && announced + KC_DATA_SIZE < held);
}

/* Weighs a valid header against the blocks, and gives the size of the payload. */
static bool compare_with_header(tape_file *file, int32_t header_number, extent found, size_t *size)
{
    const size_t announced = *size;
    const size_t held = found.blocks * KC_DATA_SIZE;
    if (announced == 0) {
        *size = held;
        file->info.complete = file->info.complete && found.closed && file->start_seen;
        return tk_file_note(file, "The header's end address lies before its load address; all blocks count.");
    }
    if (found.closed && header_number == KC_Z9001_HEADER && announced == held + 1) {
        *size = held;
        return tk_file_note(file, "The header's end address is one past the last byte.");
    }
    if (found.closed && header_number == KC_CAOS_HEADER && announced + KC_DATA_SIZE == held) {
        *size = announced + 1;
        return tk_file_note(file,
                            "The last block shows that the header's end address is that of the last byte, "
                            "which a KC 85 would not load.");
    }
    if (announced > held) {
        return !found.closed ||
               tk_assemble_lacks(file, "The file ends before the end address in its header.");
    }
    if (found.blocks > tk_kc_blocks_for(announced)) {
        /* The Z9001 loads every block, CAOS only up to the end address. */
        *size = header_number == KC_Z9001_HEADER ? held : announced;
        file->info.complete = file->info.complete && file->start_seen && (found.closed || file->end_seen);
        return tk_file_note(file, "The file has more blocks than its header announces.");
    }
    return found.closed || !found.last_read || tk_file_note(file, "The last block is not numbered FF.");
}

static int64_t find_header_slot(const tape_file *file, int32_t header_number)
{
    const tk_block *first = &file->blocks[0];
    const int32_t number = tk_kc_number(first);
    if (number <= header_number ||
        (file->start_seen && (number <= 1 || first->info.role == TAPE_BLOCK_HEADER))) {
        return first->slot;
    }
    return (int64_t)first->slot - (number == KC_LAST_NUMBER ? 1 : number - header_number);
}

/* Adds the blocks that are missing before, between and after those read, and gives all their roles. */
static bool complete_slots(tape_file *file, int32_t header_number, int64_t header_slot,
                           size_t announced_blocks)
{
    if (!tk_assemble_slots(file, header_slot, header_slot)) {
        return false;
    }
    tk_kc_number_blocks(file, header_number);
    const extent found = measure_extent(file, header_slot, announced_blocks);
    if (!found.closed && found.blocks < announced_blocks) {
        if (!tk_assemble_slots(file, header_slot,
                               tk_last_slot(file) + (int64_t)(announced_blocks - found.blocks))) {
            return false;
        }
        tk_kc_number_blocks(file, header_number);
        file->blocks[file->info.block_count - 1].info.number = KC_LAST_NUMBER;
    }
    for (size_t i = 0; i < file->info.block_count && file->blocks[i].slot <= header_slot; i++) {
        file->blocks[i].info.role = TAPE_BLOCK_HEADER;
    }
    return true;
}

bool tk_kc_describe(tape_file *file, int32_t header_number, const tk_name_field *name,
                    const tk_block **header)
{
    const int64_t header_slot = find_header_slot(file, header_number);
    *header = tk_block_in_slot(file, header_slot, KC_BLOCK_SIZE);
    const bool valid = tk_block_is_whole(*header);
    size_t size = *header != NULL ? tk_kc_announced_size(*header, header_number) : 0;
    const size_t announced_blocks = valid ? tk_kc_blocks_for(size) : 0;
    if (!complete_slots(file, header_number, header_slot, announced_blocks)) {
        return false;
    }
    *header = tk_block_in_slot(file, header_slot, KC_BLOCK_SIZE);
    const extent found = measure_extent(file, header_slot, announced_blocks);
    const bool has_addresses = !valid || !has_undefined_addresses(*header, header_number, found);
    bool ok = true;
    if (!has_addresses) {
        size = found.blocks * KC_DATA_SIZE;
        file->info.complete = file->info.complete && file->start_seen;
        ok = tk_file_note(file,
                          "The header's addresses do not fit the blocks, as is usual in a data file; all "
                          "blocks up to FF count.");
    } else if (valid) {
        ok = compare_with_header(file, header_number, found, &size);
    } else if (tk_kc_blocks_for(size) != found.blocks) {
        size = found.blocks * KC_DATA_SIZE;
        ok = found.closed || tk_assemble_lacks(file, "The end of the file was not found.");
    }
    if (found.more) {
        ok = ok && tk_file_note(file, "Further blocks follow block FF; they are not part of the payload.");
    }
    if (*header != NULL) {
        file->info.load = has_addresses ? tk_word_at((*header)->info.bytes + KC_LOAD) : TAPE_NONE;
        ok = ok && tk_name_describe(file, name, (*header)->info.bytes + KC_DATA);
    }
    size = tk_min_size(size, found.blocks * KC_DATA_SIZE);
    return ok && tk_assemble_stream(file, header_slot + 1, KC_DATA, KC_DATA_SIZE, 0, size);
}

bool tk_kc_add_blocks(tape_file *file, const uint8_t *data, size_t size, size_t number)
{
    for (size_t done = 0; done < size; done += KC_DATA_SIZE) {
        uint8_t bytes[KC_BLOCK_SIZE] = {(uint8_t)number};
        memcpy(bytes + KC_DATA, data + done, tk_min_size(size - done, KC_DATA_SIZE));
        tk_block *block = tk_build_block(file, TAPE_BLOCK_DATA, bytes, sizeof bytes);
        if (block == NULL) {
            return false;
        }
        block->slot = file->info.block_count == 1 ? (int32_t)number : block->slot;
        number++;
    }
    return true;
}

bool tk_kc_build(tape_file *file, uint8_t header[KC_BLOCK_SIZE], const tape_area *area,
                 const uint8_t *payload, bool has_start)
{
    const uint8_t number = header[0];
    header[KC_ADDRESS_COUNT] = has_start ? KC_WITH_START : KC_WITHOUT_START;
    tk_store_word(header + KC_LOAD, area->address);
    tk_store_word(header + KC_END, area->address + area->size - (number == KC_Z9001_HEADER));
    if (!tk_kc_add_blocks(file, header + KC_DATA, KC_DATA_SIZE, number) ||
        !tk_kc_add_blocks(file, payload, area->size, number + 1U)) {
        return false;
    }
    tk_block_bytes(&file->blocks[file->info.block_count - 1])[0] = KC_LAST_NUMBER;
    tk_build_seal(file);
    return true;
}
