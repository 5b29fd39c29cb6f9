/* Intel HEX. A record is a colon and, in hexadecimal: count, address (high byte first), type, data, and a
 * byte that makes their sum 0. */
#include "containers/import.h"
#include "core/base.h"
#include "core/error.h"
#include "core/text_file.h"

#include <stdlib.h>
#include <string.h>

enum {
    TYPE_DATA,
    TYPE_END,
    TYPE_SEGMENT,
    TYPE_SEGMENT_START,
    TYPE_LINEAR,
    TYPE_LINEAR_START
};

enum {
    ADDRESS_AT = 1,
    TYPE_AT = 3,
    DATA_AT = 4,
    FRAME_SIZE = DATA_AT + 1, /* all but the data */
    FRAME_DIGITS = 2 * FRAME_SIZE,
    WRITTEN_DATA_SIZE = 16, /* what every loader takes */
    LONGEST_TITLE = 4096,   /* characters */
    PARAGRAPH = 16          /* the unit of a segment address */
};

typedef struct scanner {
    tk_text_file text;
    size_t at;
    size_t line;
} scanner;

typedef struct memory {
    uint8_t bytes[TK_ADDRESS_SPACE];
    bool filled[TK_ADDRESS_SPACE];
    tape_area areas[TK_ADDRESS_SPACE / 2];
    uint64_t base;
    int32_t start;
    bool ended;         /* the last record was an end record */
    size_t titled;      /* the line of the first record, if a title comes before it, or 0 */
    size_t overwritten; /* the first line that changes what an earlier one gave, or 0 */
    size_t resumed;     /* the first line with data after an end record, or 0 */
} memory;

static char peek(const scanner *in, size_t ahead)
{
    return tk_text_file_at(&in->text, in->at + ahead);
}

/* Passes white space, the zeros of punched tape, and comments. False at the end of the text. */
static bool find_record(scanner *in)
{
    bool comment = false;
    for (; in->at < in->text.length && peek(in, 0) != TK_TEXT_END_MARK; in->at++) {
        const char c = peek(in, 0);
        if (c == '\n' || c == '\r') {
            in->line += c == '\n' || peek(in, 1) != '\n';
            comment = false;
        } else if (c == ';' || c == '#' || (c == '/' && peek(in, 1) == '/')) {
            comment = true;
        } else if (!comment && c != ' ' && c != '\t' && c != '\f' && c != '\0') {
            return true;
        }
    }
    return false;
}

/* Reads a colon and the bytes behind it; returns their number. */
static size_t read_bytes(scanner *in, uint8_t record[FRAME_SIZE + UINT8_MAX])
{
    if (peek(in, 0) != ':') {
        return 0;
    }
    in->at++;
    size_t size = 0;
    for (; size < FRAME_SIZE + UINT8_MAX && tk_hex_byte(peek(in, 0), peek(in, 1)) >= 0; in->at += 2) {
        record[size++] = (uint8_t)tk_hex_byte(peek(in, 0), peek(in, 1));
    }
    return size;
}

static bool is_at_record(scanner in)
{
    uint8_t record[FRAME_SIZE + UINT8_MAX];
    return read_bytes(&in, record) >= DATA_AT;
}

/* Passes lines of text, as assemblers put them before the records. False if no record comes after them.
 * `*spoilt` becomes the first line that is rather a record without its beginning. */
static bool pass_title(scanner *in, size_t limit, size_t *spoilt)
{
    while (find_record(in) && in->at < limit) {
        if (is_at_record(*in)) {
            return true;
        }
        size_t length = 0;
        size_t digits = 0;
        for (char c; c = peek(in, 0), c != '\n' && c != '\r'; in->at++) {
            if (tk_is_control(c)) {
                return false;
            }
            length += c != ' ';
            digits = tk_hex_byte(c, c) >= 0 ? digits + 1 : c == ' ' && digits >= FRAME_DIGITS ? digits : 0;
        }
        const bool is_record = digits >= FRAME_DIGITS && 2 * digits > length;
        *spoilt = *spoilt == 0 && is_record ? in->line : *spoilt;
    }
    return false;
}

static bool recognise_hex(const uint8_t *bytes, size_t size)
{
    scanner in = {tk_text_file_open(bytes, size), 0, 1};
    size_t spoilt = 0;
    return find_record(&in) && pass_title(&in, in.at + LONGEST_TITLE, &spoilt);
}

static uint8_t sum_of(const uint8_t *bytes, size_t size)
{
    uint8_t sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum = (uint8_t)(sum + bytes[i]);
    }
    return sum;
}

static uint64_t word_at(const uint8_t *bytes)
{
    return (uint64_t)bytes[0] << 8 | bytes[1];
}

static tape_result store(memory *image, const uint8_t *record, size_t line, tape_error *error)
{
    const uint64_t address = image->base + word_at(record + ADDRESS_AT);
    if (address + record[0] > TK_ADDRESS_SPACE) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "line %zu has data past address FFFF", line);
    }
    for (size_t i = 0; i < record[0]; i++) {
        const bool differs = image->filled[address + i] && image->bytes[address + i] != record[DATA_AT + i];
        image->overwritten = image->overwritten == 0 && differs ? line : image->overwritten;
        image->bytes[address + i] = record[DATA_AT + i];
        image->filled[address + i] = true;
    }
    image->resumed = image->resumed == 0 && image->ended ? line : image->resumed;
    image->ended = false;
    return TAPE_OK;
}

static tape_result obey(memory *image, const uint8_t *record, size_t line, tape_error *error)
{
    const uint8_t type = record[TYPE_AT];
    const uint8_t *data = record + DATA_AT;
    if (type == TYPE_DATA && record[0] > 0) {
        return store(image, record, line, error);
    }
    if (type == TYPE_DATA || type == TYPE_END) { /* CP/M's assemblers end with an empty data record */
        const uint64_t start = word_at(record + ADDRESS_AT);
        image->start = start != 0 ? (int32_t)start : image->start;
        image->ended = true;
        return TAPE_OK;
    }
    const uint64_t unit = type < TYPE_LINEAR ? PARAGRAPH : TK_ADDRESS_SPACE;
    if ((type == TYPE_SEGMENT || type == TYPE_LINEAR) && record[0] == 2) {
        image->base = word_at(data) * unit;
        return TAPE_OK;
    }
    if ((type != TYPE_SEGMENT_START && type != TYPE_LINEAR_START) || record[0] != 4) {
        return TK_FAIL(error, TAPE_ERROR_CORRUPT, "line %zu is an unknown record of type %02X", line, type);
    }
    const uint64_t start = word_at(data) * unit + word_at(data + 2);
    if (start >= TK_ADDRESS_SPACE) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "line %zu has a start address past FFFF", line);
    }
    image->start = (int32_t)start;
    return TAPE_OK;
}

/* Text may come before the first record and after an end record, but not among the others. */
static tape_result read_records(memory *image, scanner in, tape_error *error)
{
    tape_result result = TAPE_OK;
    for (bool first = true; result == TAPE_OK && find_record(&in); first = false) {
        size_t spoilt = 0;
        scanner behind = in;
        if ((first || image->ended) && !is_at_record(in)) {
            if (pass_title(&behind, SIZE_MAX, &spoilt)) {
                in = behind;
                image->titled = first ? in.line : image->titled;
            } else if (!first && peek(&in, 0) != ':') {
                break;
            }
        }
        uint8_t record[FRAME_SIZE + UINT8_MAX];
        const size_t size = read_bytes(&in, record);
        if (spoilt != 0 || size < FRAME_SIZE || size != (size_t)FRAME_SIZE + record[0]) {
            return TK_FAIL(error, TAPE_ERROR_CORRUPT, "line %zu is not a whole Intel HEX record",
                           spoilt != 0 ? spoilt : in.line);
        }
        if (sum_of(record, size) != 0) {
            return TK_FAIL(error, TAPE_ERROR_CORRUPT, "the checksum of line %zu is wrong", in.line);
        }
        result = obey(image, record, in.line, error);
    }
    return result;
}

/* Moves the areas together at the start of the memory. */
static tape_file_spec gather(memory *image)
{
    tape_file_spec content = TAPE_FILE_SPEC_INIT;
    size_t count = 0;
    for (uint32_t address = 0; address < TK_ADDRESS_SPACE; address++) {
        if (!image->filled[address]) {
            continue;
        }
        if (address == 0 || !image->filled[address - 1]) {
            image->areas[count++] = (tape_area){address, (uint32_t)content.size, 0};
        }
        image->areas[count - 1].size++;
        image->bytes[content.size++] = image->bytes[address];
    }
    content.payload = image->bytes;
    content.load = (int32_t)image->areas[0].address;
    content.start = image->start;
    if (count > 1) {
        content.areas = image->areas;
        content.area_count = count;
    }
    return content;
}

static tape_result deliver(tk_import *import, memory *image)
{
    const tape_file_spec content = gather(image);
    if (content.size == 0) {
        return TK_FAIL(import->error, TAPE_ERROR_UNSUITABLE, "the Intel HEX file holds no data");
    }
    tape_result result = tk_import_content(import, &content);
    if (result == TAPE_OK && image->titled != 0) {
        result = TK_IMPORT_NOTE(import, "The text before line %zu was taken for a title.", image->titled);
    }
    if (result == TAPE_OK && !image->ended) {
        result = TK_IMPORT_NOTE(import, "The Intel HEX file has no end record, so it may be cut off.");
    }
    if (result == TAPE_OK && image->resumed != 0) {
        result = TK_IMPORT_NOTE(import, "The data after an end record, from line %zu, was read too.",
                                image->resumed);
    }
    if (result == TAPE_OK && image->overwritten != 0) {
        result = TK_IMPORT_NOTE(import, "Line %zu overwrites earlier data; the later bytes were taken.",
                                image->overwritten);
    }
    return result;
}

static tape_result read_hex(tk_import *import)
{
    memory *image = calloc(1, sizeof *image);
    if (image == NULL) {
        return TK_OUT_OF_MEMORY(import->error);
    }
    image->start = TAPE_NONE;
    const scanner in = {tk_text_file_open(import->bytes, import->size), 0, 1};
    tape_result result = read_records(image, in, import->error);
    if (result == TAPE_OK) {
        result = deliver(import, image);
    }
    free(image);
    return result;
}

static void add_record(tk_buffer *out, uint8_t type, uint32_t address, const uint8_t *data, size_t size)
{
    uint8_t record[FRAME_SIZE + WRITTEN_DATA_SIZE] = {(uint8_t)size, (uint8_t)(address >> 8),
                                                      (uint8_t)address, type};
    if (size > 0) {
        memcpy(record + DATA_AT, data, size);
    }
    record[DATA_AT + size] = (uint8_t)-sum_of(record, DATA_AT + size);
    char digits[2 * sizeof record];
    tk_hex_digits(digits, record, FRAME_SIZE + size);
    tk_buffer_add(out, ":", 1);
    tk_buffer_add(out, digits, 2 * (FRAME_SIZE + size));
    tk_buffer_add(out, "\r\n", 2);
}

static tape_result write_hex(const tape_file *const *files, size_t count, tk_buffer *out, tape_error *error)
{
    (void)count;
    const tape_file_spec content = tk_content_of(files[0]);
    const tape_area whole = {content.load != TAPE_NONE ? (uint32_t)content.load : 0, 0,
                             (uint32_t)content.size};
    const tape_area *areas = content.area_count > 0 ? content.areas : &whole;
    for (const tape_area *area = areas; area < areas + tk_max_size(content.area_count, 1); area++) {
        if (area->address + area->size > TK_ADDRESS_SPACE) {
            return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                           "the file goes past address FFFF; use the raw container");
        }
        for (uint32_t done = 0; done < area->size; done += WRITTEN_DATA_SIZE) {
            add_record(out, TYPE_DATA, area->address + done, content.payload + area->offset + done,
                       tk_min_size(area->size - done, WRITTEN_DATA_SIZE));
        }
    }
    /* The 8-bit form of the start address, since old loaders know no other records. */
    add_record(out, TYPE_END, content.start != TAPE_NONE ? (uint32_t)content.start : 0, NULL, 0);
    return TAPE_OK;
}

const tape_container tk_container_hex = {
    .info = {.name = "hex",
             .summary = "Intel HEX, as assemblers and compilers write it",
             .extension = "hex",
             .holds_areas = true,
             .aliases = (const char *const[]){"ihex", "ihx", "intel-hex", NULL},
             .neutral_format = "ac1"},
    .recognise = recognise_hex,
    .read = read_hex,
    .write = write_hex,
};
