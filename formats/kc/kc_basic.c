/* BASIC files of the Z9001 and the KC 85, in the blocks of block.h. There is no header block: the data of
 * the blocks from 01 on is one stream. A dummy block 00 may come before it, and a repeat numbered FF after
 * it.
 *
 *     0-2     the type byte, three times
 *     3-10    name, padded with blanks
 *     11-     program: its length in a word, then its bytes, which are the payload
 *             array or listing: the body, all of which is the payload
 *     then    03
 */
#include "core/base.h"
#include "core/error.h"
#include "framing/assemble.h"
#include "framing/build.h"
#include "framing/bytes.h"
#include "kc/block.h"

#include <stdlib.h>
#include <string.h>

#define NAME_OFFSET 3
#define END_MARK 0x03
#define ELEMENT_BYTES 4
#define MOST_BYTES (0xC000 - 0x0401) /* from the start of a program to the BASIC ROM */
#define GAP_SECONDS 0.02             /* the interpreter works between blocks */
#define LISTING_GAP_SECONDS 0.5      /* and enters a listing's lines as they come */

static const tk_name_field name_field = {8, 0, 0, ' ', true};

/* Where block 01 is, or would be. */
static int64_t stream_slot(const tape_file *file)
{
    const int32_t number = tk_kc_number(&file->blocks[0]);
    return (int64_t)tk_first_slot(file) + 1 - (number == TAPE_NONE || number == KC_LAST_NUMBER ? 1 : number);
}

static int32_t type_of(const tape_file *file)
{
    return tk_kc_basic_type(tk_block_in_slot(file, stream_slot(file), KC_BLOCK_SIZE));
}

static bool is_type(int32_t type, int32_t kind)
{
    return type == kind || type == kind + KC_BASIC_PROTECTED;
}

static uint32_t fit(const tape_file *file)
{
    if (type_of(file) != TAPE_NONE) {
        return 4;
    }
    const bool open_ended = tk_kc_number(&file->blocks[file->info.block_count - 1]) != KC_LAST_NUMBER;
    return open_ended && file->end_seen ? 2 : 0;
}

/* The size of an array's body if its sum proves it, else 0. Its end mark lies from `from` on. */
static size_t array_size(const uint8_t *body, size_t size, size_t from)
{
    uint32_t sum = 0;
    size_t lengths = 0; /* of the texts, if the elements describe strings */
    for (size_t end = 2 + ELEMENT_BYTES; end < size; end += ELEMENT_BYTES) {
        lengths += body[end - ELEMENT_BYTES];
        for (size_t i = end - ELEMENT_BYTES; i < end; i++) {
            sum += body[i];
        }
        if ((uint16_t)sum != tk_word_at(body)) {
            continue;
        }
        const size_t texts_end = end + 2 < size ? end + 2 + tk_word_at(body + end) : size;
        const bool strings = texts_end < size && texts_end >= from && body[texts_end] == END_MARK;
        const bool numbers = end >= from && body[end] == END_MARK;
        if (strings && (!numbers || texts_end == end + 2 + lengths)) {
            return texts_end;
        }
        if (numbers) {
            return end;
        }
    }
    return 0;
}

/* Whether zeros fill the body up, and come nowhere else. The machine puts some behind each line of a listing,
 * but a tool that writes a text file as it is does not. */
static bool ends_in_padding(const uint8_t *body, size_t held, size_t last_block, size_t *size)
{
    const uint8_t *zero = memchr(body, 0, held);
    const size_t at = zero != NULL ? (size_t)(zero - body) : 0;
    const bool padded = at > last_block && memcmp(zero, zero + 1, held - at - 1) == 0;
    *size = padded ? at : held;
    return padded;
}

/* The size of a body without a length, in a file whose payload is the whole stream after the name so far. */
static bool measure_body(tape_file *file, int32_t type, size_t *size)
{
    const uint8_t *body = file->info.payload;
    const size_t held = file->info.size;
    const size_t last_block = held > KC_DATA_SIZE ? held - KC_DATA_SIZE : 0;
    *size = is_type(type, KC_BASIC_ARRAY) ? array_size(body, held, last_block) : 0;
    if (*size > 0) {
        return true;
    }
    const uint8_t *mark = memchr(body + last_block, END_MARK, held - last_block);
    *size = mark != NULL && is_type(type, KC_BASIC_LISTING) ? (size_t)(mark - body) : held;
    if (*size < held) {
        return true;
    }
    /* A block without zeros shows such a tool, which may also write a lead-in behind its last block. */
    if (is_type(type, KC_BASIC_LISTING) && (file->end_seen || last_block > 0) &&
        ends_in_padding(body, held, last_block, size)) {
        return tk_file_note(file,
                            "The listing has no closing 03; it was taken to end where the zeros begin.");
    }
    if (is_type(type, KC_BASIC_ARRAY) && mark != NULL && file->end_seen) {
        return tk_file_note(file,
                            "The array's own sum does not show where it ends, so all its blocks count.");
    }
    return tk_assemble_lacks(file, "The end of the file was not found.");
}

static bool repeats_last_block(const tape_file *file)
{
    const size_t count = file->info.block_count;
    if (count < 2 || tk_kc_number(&file->blocks[count - 1]) != KC_LAST_NUMBER ||
        tk_kc_number(&file->blocks[count - 2]) == TAPE_NONE) {
        return false;
    }
    const tk_block *last = &file->blocks[count - 1];
    return !tk_block_is_whole(last) || !tk_block_is_whole(last - 1) ||
           memcmp(last->info.bytes + KC_DATA, last[-1].info.bytes + KC_DATA, KC_DATA_SIZE) == 0;
}

/* Adds the missing blocks, and makes fillers of the dummy and of all past the first `needed`. Returns how
 * many blocks of the stream there are, or SIZE_MAX if out of memory. */
static size_t arrange_blocks(tape_file *file, int64_t first, int64_t last, size_t needed)
{
    if (!tk_assemble_slots(file, first, last)) {
        return SIZE_MAX;
    }
    tk_kc_number_blocks(file, 1);
    size_t count = 0;
    for (size_t i = 0; i < file->info.block_count; i++) {
        tk_block *block = &file->blocks[i];
        const bool repeat = needed == SIZE_MAX && i + 1 == file->info.block_count && repeats_last_block(file);
        if (block->slot < first || count >= needed || repeat) {
            block->info.role = TAPE_BLOCK_FILLER;
        }
        count += block->info.role == TAPE_BLOCK_DATA && tk_file_is_best_reading(file, i);
    }
    return count;
}

static bool describe_program(tape_file *file, int64_t first, size_t length, bool valid)
{
    const size_t skip = KC_BASIC_HEAD_SIZE + 2;
    const size_t needed = tk_kc_blocks_for(skip + length);
    size_t count = arrange_blocks(file, first, first, valid ? tk_kc_blocks_for(skip + length + 1) : SIZE_MAX);
    if (valid && count < needed) {
        count = arrange_blocks(file, first, tk_last_slot(file) + (int64_t)(needed - count), needed);
    }
    if (count == SIZE_MAX) {
        return false;
    }
    if (!valid && count != needed && count != needed + 1) {
        length = count > 0 ? count * KC_DATA_SIZE - skip : 0;
    }
    return tk_assemble_stream(file, first, KC_DATA, KC_DATA_SIZE, skip, length);
}

static bool describe_body(tape_file *file, int64_t first, int32_t type)
{
    const size_t count = arrange_blocks(file, first, first, SIZE_MAX);
    size_t size = 0;
    if (count == SIZE_MAX ||
        !tk_assemble_stream(file, first, KC_DATA, KC_DATA_SIZE, KC_BASIC_HEAD_SIZE, count * KC_DATA_SIZE) ||
        !measure_body(file, type, &size)) {
        return false;
    }
    for (size_t i = 0; i < file->info.block_count; i++) {
        tape_block_info *block = &file->blocks[i].info;
        block->data.size =
            (uint32_t)tk_min_size(block->data.size, size - tk_min_size(size, block->payload_offset));
    }
    file->info.size = size;
    return true;
}

/* Nothing but the numbers ties the blocks together, and any block may begin like a file. */
static bool check_numbers(tape_file *file)
{
    int32_t before = 0;
    for (const tk_block *block = file->blocks; block < file->blocks + file->info.block_count; block++) {
        const int32_t number = tk_kc_number(block);
        if (block->info.role != TAPE_BLOCK_DATA || !tk_block_is_whole(block)) {
            continue;
        }
        if (before == 0 && number == KC_LAST_NUMBER && !file->start_seen) {
            return tk_assemble_lacks(file, "The start of the file was not found.");
        }
        if (number < before && before - number < INT8_MAX) {
            return tk_assemble_lacks(file, "The numbers of the blocks go back, so they may be of two files.");
        }
        before = number;
    }
    return true;
}

static tape_result describe(tape_file *file, tape_error *error)
{
    const int64_t first = stream_slot(file);
    const tk_block *head = tk_block_in_slot(file, first, KC_BLOCK_SIZE);
    const int32_t type = type_of(file);
    bool ok = head == NULL || tk_name_describe(file, &name_field, head->info.bytes + KC_DATA + NAME_OFFSET);
    file->info.type = type;
    if (type >= KC_BASIC_PROGRAM + KC_BASIC_PROTECTED) {
        ok = ok && tk_file_note(file, "The file is protected against listing and saving.");
    }
    if (head != NULL && tk_kc_is_program(type)) {
        const size_t length = tk_word_at(head->info.bytes + KC_DATA + KC_BASIC_HEAD_SIZE);
        ok = ok && describe_program(file, first, length, tk_block_is_whole(head));
    } else {
        ok = ok && describe_body(file, first, type);
    }
    return tk_memory_result(ok && check_numbers(file), error);
}

static int32_t choose_type(const tape_file_spec *spec)
{
    if (spec->type != TAPE_NONE) {
        return spec->type;
    }
    const int32_t protection = tk_spec_has_variant(spec, "protected") ? KC_BASIC_PROTECTED : 0;
    if (tk_spec_has_variant(spec, "array")) {
        return KC_BASIC_ARRAY + protection;
    }
    return (tk_spec_has_variant(spec, "listing") ? KC_BASIC_LISTING : KC_BASIC_PROGRAM) + protection;
}

static bool add_stream(const tape_file_spec *spec, int32_t type, tape_file *file)
{
    const size_t head = KC_BASIC_HEAD_SIZE + (tk_kc_is_program(type) ? 2 : 0);
    const size_t size = head + spec->size + 1;
    uint8_t *stream = calloc(tk_kc_blocks_for(size), KC_DATA_SIZE);
    if (stream == NULL) {
        return false;
    }
    memset(stream, type, NAME_OFFSET);
    tk_store_word(stream + KC_BASIC_HEAD_SIZE, (int64_t)spec->size);
    memcpy(stream + head, spec->payload, spec->size);
    stream[size - 1] = END_MARK;
    const uint8_t dummy[KC_DATA_SIZE] = {0};
    const uint8_t *last = stream + (tk_kc_blocks_for(size) - 1) * KC_DATA_SIZE;
    const bool ok =
        tk_name_build(file, &name_field, spec->name, stream + NAME_OFFSET) &&
        (!tk_spec_has_variant(spec, "kc87") || tk_kc_add_blocks(file, dummy, sizeof dummy, 0)) &&
        tk_kc_add_blocks(file, stream, size, 1) &&
        (!tk_spec_has_variant(spec, "kc85") || tk_kc_add_blocks(file, last, KC_DATA_SIZE, KC_LAST_NUMBER));
    free(stream);
    tk_build_seal(file);
    return ok;
}

static tape_result build(const tape_file_spec *spec, tape_file *file, tape_error *error)
{
    const int32_t type = choose_type(spec);
    if (!tk_kc_is_program(type) && !is_type(type, KC_BASIC_ARRAY) && !is_type(type, KC_BASIC_LISTING)) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "%02X is not a type of BASIC file; they are D3 to D9",
                       (unsigned)type);
    }
    if (is_type(type, KC_BASIC_LISTING) && memchr(spec->payload, END_MARK, spec->size) != NULL) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "the listing holds a byte 03, which would end it early");
    }
    const tape_result result = tk_build_check_size(spec, MOST_BYTES, error);
    return result == TAPE_OK ? tk_memory_result(add_stream(spec, type, file), error) : result;
}

/* The Z9001's timing loads on every machine. */
static void write_file(const tape_file *file, tk_edge_writer *writer)
{
    const bool listing = is_type(file->info.type, KC_BASIC_LISTING);
    tk_kc_timing timing = tk_z9001_timing;
    timing.gap = (int32_t)((listing ? LISTING_GAP_SECONDS : GAP_SECONDS) * timing.clock);
    timing.lead_in = listing ? KC_LISTING_LEAD_IN : timing.lead_in;
    tk_kc_write(file, &timing, writer);
}

const tape_format tk_format_kc_basic = {
    .info = {.name = "kc-basic",
             .summary = "Z9001 and KC 85: BASIC programs, arrays and listings",
             .container = "tap",
             .rates = tk_kc_rates,
             .rate_count = 1,
             .default_rate = KC_RATE,
             .has_name = true,
             .has_checksum = true,
             .variants = (const char *const[]){"array", "listing", "protected", "kc87", "kc85", NULL}},
    .reader = &tk_kc_reader,
    .rate_factor = 1,
    .fit = fit,
    .describe = describe,
    .build = build,
    .write = write_file,
};
