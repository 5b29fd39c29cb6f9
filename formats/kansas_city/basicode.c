/* BASICODE, with the signal of signal.h and two stop bits. Text is ASCII with bit 7 set, and lines end with
 * 8D. Each block has seconds of idle line on both sides, and ends with the XOR of all its bytes.
 *
 *     a program     82, the text, 83, XOR
 *     a data file   blocks of 81, their number from 80 on, 1024 bytes, 83, XOR; 84 fills the last one up
 *
 * There is no name, but a program's first line usually has a title in a REM. */
#include "core/base.h"
#include "core/buffer.h"
#include "core/error.h"
#include "framing/assemble.h"
#include "framing/build.h"
#include "framing/names.h"
#include "kansas_city/basicode_reader.h"
#include "kansas_city/signal.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define DATA_TYPE 'D'
#define MOST_DATA (256 * BASICODE_BLOCK_DATA - 1)

#define LEADER_SECONDS 5.0
#define TRAILER_SECONDS 1.0

static bool is_letter_or_digit(uint8_t character)
{
    return character < BASICODE_HIGH_BIT && isalnum(character);
}

/* Names the file by the remark in its first line, less the stars and dashes around it. */
static bool name_by_title(tape_file *file)
{
    const uint8_t *line = file->info.payload;
    const uint8_t *end = line + file->info.size;
    while (line < end && *line == '\r') {
        line++;
    }
    const uint8_t *line_end = memchr(line, '\r', (size_t)(end - line));
    end = line_end != NULL ? line_end : end;
    const uint8_t *title = line;
    while (end - title >= 3 && memcmp(title, "REM", 3) != 0) {
        title++;
    }
    title = end - title >= 3 ? title + 3 : end;
    while (title < end && !is_letter_or_digit(*title)) {
        title++;
    }
    size_t size = tk_min_size((size_t)(end - title), TK_MAX_NAME_FIELD);
    while (size > 0 && !is_letter_or_digit(title[size - 1]) && title[size - 1] != ')') {
        size--;
    }
    const tk_name_field field = {.name_size = (uint32_t)size, .type_offset = (uint32_t)size};
    return size == 0 || tk_name_describe(file, &field, title);
}

/* Turns the bytes as sent into text. What was not read at all stays 0. */
static void restore_high_bits(tape_file *file)
{
    uint8_t *payload = (uint8_t *)file->info.payload;
    for (const tk_block *block = file->blocks; block < file->blocks + file->info.block_count; block++) {
        for (size_t i = 0; block->info.bytes != NULL && i < block->info.data.size; i++) {
            payload[block->info.payload_offset + i] ^= BASICODE_HIGH_BIT;
        }
    }
}

static bool describe_program(tape_file *file)
{
    const int32_t slot = tk_first_slot(file);
    if (!tk_assemble_slots(file, slot, slot)) {
        return false;
    }
    const tk_block *block = tk_block_in_slot(file, slot, BASICODE_TEXT + BASICODE_CLOSING);
    if (block == NULL) {
        return tk_assemble_lacks(file, "The block is too short for a program.");
    }
    const size_t size = block->info.size - BASICODE_TEXT - BASICODE_CLOSING;
    const bool closed = block->info.bytes[BASICODE_TEXT + size] == BASICODE_ENDS_BLOCK;
    if (!tk_assemble_stream(file, slot, BASICODE_TEXT, size, 0, size)) {
        return false;
    }
    restore_high_bits(file);
    return (file->start_seen ? name_by_title(file)
                             : tk_assemble_lacks(file, "The start of the program was not found.")) &&
           (closed || tk_assemble_lacks(file, "The end of the program was not found."));
}

/* The bytes of data in a file's last block, or more than fit if its end mark is not there. The mark is
 * repeated up to the block's end by most writers, which tells it from a misread letter. */
static size_t data_in_last_block(const tk_block *block)
{
    const uint8_t *data = block->info.bytes + BASICODE_DATA;
    for (size_t i = 0; i < BASICODE_BLOCK_DATA; i++) {
        const bool repeated = i + 1 == BASICODE_BLOCK_DATA || data[i + 1] == BASICODE_ENDS_DATA;
        if (data[i] == BASICODE_ENDS_DATA && (repeated || tk_block_is_whole(block))) {
            return i;
        }
    }
    return BASICODE_BLOCK_DATA;
}

static bool describe_data(tape_file *file)
{
    file->info.type = DATA_TYPE;
    const int32_t last = tk_last_slot(file);
    const tk_block *end = tk_block_in_slot(file, last, BASICODE_DATA_BLOCK);
    const size_t rest = end != NULL ? data_in_last_block(end) : BASICODE_BLOCK_DATA;
    const size_t size = (size_t)(last < 0 ? 0 : last > UINT8_MAX ? UINT8_MAX : last) * BASICODE_BLOCK_DATA;
    if (!tk_assemble_slots(file, 0, last) ||
        !tk_assemble_stream(file, 0, BASICODE_DATA, BASICODE_BLOCK_DATA, 0, size + rest)) {
        return false;
    }
    restore_high_bits(file);
    return rest < BASICODE_BLOCK_DATA || tk_assemble_lacks(file, "The end of the data was not found.");
}

static tape_result describe(tape_file *file, tape_error *error)
{
    const tape_block_info *first = &file->blocks[0].info;
    const bool is_data = first->size > 0 && first->bytes[0] == BASICODE_BEGINS_DATA;
    return tk_memory_result(is_data ? describe_data(file) : describe_program(file), error);
}

/* Gives the text as it is sent. Editors end lines with CR LF or LF, and some end the file with 1A. */
static tape_result encode_text(const tape_file_spec *spec, tk_buffer *sent, tape_error *error)
{
    size_t line = 1;
    for (size_t i = 0; i < spec->size && !(spec->payload[i] == 0x1A && i + 1 == spec->size); i++) {
        const uint8_t character = spec->payload[i];
        const uint8_t byte = (character == '\n' ? '\r' : character) ^ BASICODE_HIGH_BIT;
        if (byte <= BASICODE_ENDS_DATA) {
            return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                           "BASICODE carries only ASCII text, but line %zu has the byte %02X", line,
                           character);
        }
        if (character != '\n' || i == 0 || spec->payload[i - 1] != '\r') {
            tk_buffer_add(sent, &byte, 1);
            line += character == '\n' || character == '\r';
        }
    }
    return tk_memory_result(!sent->failed, error);
}

/* Appends a block with `head` bytes before `room` for the text, which is filled up. Returns its bytes. */
static uint8_t *add_block(tape_file *file, size_t head, size_t room, const uint8_t *text, size_t size)
{
    tk_block *block = tk_build_block(file, TAPE_BLOCK_DATA, NULL, head + room + BASICODE_CLOSING);
    if (block == NULL) {
        return NULL;
    }
    uint8_t *bytes = tk_block_bytes(block);
    bytes[0] = head == BASICODE_DATA ? BASICODE_BEGINS_DATA : BASICODE_BEGINS_PROGRAM;
    memset(bytes + head, BASICODE_ENDS_DATA, room);
    memcpy(bytes + head, text, size);
    bytes[head + room] = BASICODE_ENDS_BLOCK;
    return bytes;
}

static bool build_data(tape_file *file, const tk_buffer *sent)
{
    for (size_t offset = 0; offset <= sent->size; offset += BASICODE_BLOCK_DATA) {
        uint8_t *bytes = add_block(file, BASICODE_DATA, BASICODE_BLOCK_DATA, sent->bytes + offset,
                                   tk_min_size(sent->size - offset, BASICODE_BLOCK_DATA));
        if (bytes == NULL) {
            return false;
        }
        bytes[BASICODE_NUMBER] = (uint8_t)(offset / BASICODE_BLOCK_DATA ^ BASICODE_HIGH_BIT);
    }
    return true;
}

static tape_result build(const tape_file_spec *spec, tape_file *file, tape_error *error)
{
    const bool is_data = tk_spec_has_variant(spec, "data") || spec->type == DATA_TYPE;
    tk_buffer sent = {0};
    tape_result result = tk_build_check_size(spec, is_data ? MOST_DATA : BASICODE_MOST_TEXT, error);
    if (result == TAPE_OK) {
        result = encode_text(spec, &sent, error);
    }
    if (result == TAPE_OK && sent.size == 0) {
        result = TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "the text is empty");
    }
    if (result == TAPE_OK) {
        result = tk_memory_result(
            is_data ? build_data(file, &sent)
                    : add_block(file, BASICODE_TEXT, sent.size, sent.bytes, sent.size) != NULL,
            error);
    }
    free(sent.bytes);
    tk_build_seal(file);
    return result;
}

static void write_file(const tape_file *file, tk_edge_writer *writer)
{
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tape_block_info *block = &file->blocks[i].info;
        if (block->bytes == NULL) {
            continue;
        }
        tk_kansas_write_idle(writer, LEADER_SECONDS);
        const double begin = writer->time;
        tk_kansas_write_bytes(writer, block->bytes, block->size, BASICODE_STOP_BITS);
        tk_edge_block_played(writer, i, begin);
        tk_kansas_write_idle(writer, TRAILER_SECONDS);
    }
}

const tape_format tk_format_basicode = {
    .info = {.name = "basicode",
             .summary = "BASICODE: programs and data as text, for many machines",
             .container = "text",
             .rates = tk_kansas_rates,
             .rate_count = 1,
             .default_rate = KANSAS_RATE,
             .has_checksum = true,
             .variants = (const char *const[]){"data", NULL}},
    .reader = &tk_basicode_reader,
    .rate_factor = 1,
    .describe = describe,
    .build = build,
    .write = write_file,
};
