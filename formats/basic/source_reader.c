#include "basic/source_reader.h"

#include "basic/settings.h"
#include "basic/unicode.h"
#include "core/base.h"
#include "core/error.h"
#include "framing/assemble.h"

#include <stdlib.h>
#include <string.h>

#define LONGEST_TEXT (1U << 21) /* characters; 64 KiB of machine code in escapes take a fraction of that */
#define GLIMPSE 24              /* characters that tell what kind of line it is */
#define MOST_STRAY_ZEROS 16     /* in a text that is only to be refused with a reason */
#define LARGEST_SECTOR 1024     /* bytes */

enum {
    NO_BREAK_SPACE = 0xA0,
    COMBINING_DIAERESIS = 0x308,
    LINE_SEPARATOR = 0x2028,
    BYTE_ORDER_MARK = 0xFEFF
};

typedef struct reader {
    tk_text_file text;
    bool utf8;
    size_t at;
    size_t controls; /* characters that text does not have */
    size_t zeros;    /* those of them that are zeros within a line */
} reader;

static reader open_reader(const uint8_t *bytes, size_t size)
{
    const tk_text_file text = tk_text_file_open(bytes, size);
    return (reader){.text = text, .utf8 = tk_is_utf8(&text)};
}

static bool at_end(const reader *in)
{
    return in->at >= in->text.length || tk_text_file_at(&in->text, in->at) == TK_TEXT_END_MARK;
}

/* macOS may keep an umlaut as its vowel and two dots. */
static uint32_t with_dots(uint32_t vowel)
{
    static const char vowels[] = "aouAOU";
    static const uint32_t umlauts[] = {0xE4, 0xF6, 0xFC, 0xC4, 0xD6, 0xDC};
    const char *found = vowel > 0 && vowel <= INT8_MAX ? strchr(vowels, (int)vowel) : NULL;
    return found != NULL ? umlauts[found - vowels] : COMBINING_DIAERESIS;
}

/* Reads a line, and keeps as much of it as there is room for, without the blanks around it. */
static size_t read_line(reader *in, uint32_t *line, size_t room)
{
    size_t length = 0;
    while (!at_end(in)) {
        uint32_t character = tk_next_character(&in->text, in->utf8, &in->at);
        if (character == '\r' || character == '\n' || character == TK_Z1013_LINE_END ||
            character == LINE_SEPARATOR) {
            in->at += character == '\r' && tk_text_file_at(&in->text, in->at) == '\n';
            break;
        }
        character = character == '\t' || character == '\f' || character == NO_BREAK_SPACE ? ' ' : character;
        if (length == 0 && (character == ' ' || character == '\0' || character == BYTE_ORDER_MARK)) {
            continue;
        }
        in->controls += character < ' ';
        in->zeros += character == '\0';
        if (character == COMBINING_DIAERESIS && length > 0) {
            character = with_dots(line[--length]);
        }
        if (length < room) {
            line[length++] = character;
        }
    }
    while (length > 0 && line[length - 1] == ' ') {
        length--;
    }
    return length;
}

static bool is_settings(const uint32_t *line, size_t length)
{
    static const char mark[] = TK_SETTINGS_MARK " ";
    size_t same = 0;
    while (same < length && mark[same] != '\0' && (line[same] | ' ') == (uint8_t)mark[same]) {
        same++;
    }
    return mark[same] == '\0';
}

/* Whether it has a number, and then a keyword or an assignment, which a numbered list has not. */
static bool is_statement(const uint32_t *line, size_t length)
{
    size_t at = 0;
    while (at < length && ((line[at] >= '0' && line[at] <= '9') || (at > 0 && line[at] == ' '))) {
        at++;
    }
    bool assigns = false;
    for (size_t i = at + 1; i < length; i++) {
        assigns |= line[i] == '=';
    }
    size_t used = 0;
    const uint8_t token = tk_dialect_match(&tk_dialects[TK_DIALECT_KC85], line + at, length - at, &used);
    return at > 0 && (assigns || (token != 0 && (used > 1 || line[at] == '?' || line[at] == '!')));
}

typedef struct census {
    bool is_text;
    bool is_nearly_text; /* but for a few zeros */
    bool has_settings;
    size_t statements;
    size_t others;
} census;

static census take_census(const uint8_t *bytes, size_t size)
{
    reader in = open_reader(bytes, size);
    census found = {0};
    while (!at_end(&in) && in.zeros <= MOST_STRAY_ZEROS) {
        uint32_t line[GLIMPSE] = {0};
        const size_t length = read_line(&in, line, GLIMPSE);
        found.has_settings |= is_settings(line, length);
        if (is_statement(line, length)) {
            found.statements++;
        } else if (length > 0 && line[0] != '#') {
            found.others++;
        }
    }
    /* Emulators export the control codes in strings as they are, but far fewer than one character in 16.
     * After an end mark there is at most the rest of a sector. */
    found.is_nearly_text =
        at_end(&in) && in.controls <= in.at / 16 && in.text.length - in.at <= LARGEST_SECTOR;
    found.is_text = found.is_nearly_text && in.zeros == 0;
    return found;
}

bool tk_source_has_statement(const uint8_t *bytes, size_t size)
{
    const census found = take_census(bytes, size);
    return found.is_nearly_text && found.statements > (found.is_text ? 0 : found.others);
}

bool tk_source_looks_like_basic(const uint8_t *bytes, size_t size)
{
    const census found = take_census(bytes, size);
    return found.is_text &&
           (found.has_settings || (found.statements > 0 && found.statements >= found.others));
}

bool tk_source_has_settings(const uint8_t *bytes, size_t size)
{
    return take_census(bytes, size).has_settings;
}

static tape_result add_line(tk_source *source, const uint32_t *text, size_t length, size_t row,
                            tape_error *error)
{
    if (!tk_reserve(&source->lines, &source->line_capacity, source->line_count + 1, sizeof *source->lines)) {
        return TK_OUT_OF_MEMORY(error);
    }
    const tape_span last =
        source->line_count > 0 ? source->lines[source->line_count - 1].lead : (tape_span){0, 0};
    const uint32_t lead = last.offset + last.size;
    source->lines[source->line_count++] =
        (tk_source_line){text, length, row, source->link, {lead, (uint32_t)source->bytes.size - lead}};
    source->link = TAPE_NONE;
    return TAPE_OK;
}

tape_result tk_source_read(tk_source *source, const uint8_t *bytes, size_t size, tape_error *error)
{
    *source =
        (tk_source){.file = TAPE_FILE_SPEC_INIT, .base = TAPE_NONE, .size = TAPE_NONE, .link = TAPE_NONE};
    reader in = open_reader(bytes, size);
    if (in.text.length > LONGEST_TEXT) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                       "the text is too long to be a program for these machines");
    }
    source->characters = calloc(in.text.length + 1, sizeof *source->characters);
    tape_result result = source->characters != NULL ? TAPE_OK : TK_OUT_OF_MEMORY(error);
    for (size_t row = 1, used = 0; result == TAPE_OK && !at_end(&in); row++) {
        uint32_t *line = source->characters + used;
        const size_t length = read_line(&in, line, in.text.length - used);
        used += length;
        if (is_settings(line, length)) {
            const size_t skip = strlen(TK_SETTINGS_MARK);
            result = tk_settings_read(source, line + skip, length - skip, row, error);
        } else if (length > 0 && line[0] != '#') {
            result = add_line(source, line, length, row, error);
        }
    }
    const bool failed =
        source->before.failed || source->bytes.failed || source->after.failed || source->line_end.failed;
    return result == TAPE_OK ? tk_memory_result(!failed, error) : result;
}

void tk_source_clear(tk_source *source)
{
    free(source->characters);
    free(source->lines);
    free(source->before.bytes);
    free(source->bytes.bytes);
    free(source->after.bytes);
    free(source->line_end.bytes);
    free(source->blanks);
    *source = (tk_source){0};
}
