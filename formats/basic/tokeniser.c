#include "basic/tokeniser.h"

#include "basic/fit.h"
#include "basic/line.h"
#include "basic/program.h"
#include "core/base.h"
#include "core/error.h"
#include "framing/assemble.h"
#include "framing/bytes.h"

#include <stdlib.h>

/* Where Windows-1252 differs from Unicode, and DOS and the Macintosh have their umlauts. */
#define FIRST_CODE_PAGE_SIGN 0x80
#define LAST_CODE_PAGE_SIGN 0x9F

typedef struct numbered_line {
    const tk_source_line *source;
    uint32_t number;
    size_t text; /* where it begins behind the number */
} numbered_line;

static tape_result check_mended(const tk_source_line *line, tape_error *error)
{
    if (line->text[0] == '?') {
        return TK_FAIL(
            error, TAPE_ERROR_CORRUPT,
            "line %zu begins with ?, the mark of damage; mend it and remove the mark, or remove the line",
            line->row);
    }
    return TAPE_OK;
}

static tape_result read_number(const tk_source *source, numbered_line *line, tape_error *error)
{
    const uint32_t *text = line->source->text;
    const size_t length = line->source->length;
    const size_t row = line->source->row;
    const uint32_t last = source->keeps_order ? UINT16_MAX : TK_LAST_LINE_NUMBER;
    size_t at = 0;
    for (; at < length && text[at] >= '0' && text[at] <= '9' && line->number <= last; at++) {
        line->number = 10 * line->number + (text[at] - '0');
    }
    if (at == 0) {
        return TK_FAIL(error, TAPE_ERROR_CORRUPT,
                       "line %zu has no line number; join it to the line before, or put # before a comment",
                       row);
    }
    if (line->number > last) {
        return TK_FAIL(error, TAPE_ERROR_CORRUPT, "line %zu has a number above %u, the last that BASIC takes",
                       row, (unsigned)last);
    }
    if (at == length) {
        return TK_FAIL(error, TAPE_ERROR_CORRUPT, "line %zu has nothing but the number %u", row,
                       (unsigned)line->number);
    }
    /* The interpreter drops all blanks here. Where tapekit listed more than one, the program had them. */
    const size_t first = at;
    while (text[at] == ' ' && (at == first || source->dialect == NULL)) {
        at++;
    }
    line->text = at;
    return TAPE_OK;
}

static int by_number(const void *left, const void *right)
{
    const numbered_line *a = left;
    const numbered_line *b = right;
    if (a->number != b->number) {
        return a->number < b->number ? -1 : 1;
    }
    return (a->source->row > b->source->row) - (a->source->row < b->source->row);
}

static tape_result arrange(const tk_source *source, numbered_line *lines, tape_error *error)
{
    for (size_t i = 0; i < source->line_count; i++) {
        lines[i].source = &source->lines[i];
        tape_result result = check_mended(lines[i].source, error);
        result = result == TAPE_OK ? read_number(source, &lines[i], error) : result;
        if (result != TAPE_OK) {
            return result;
        }
    }
    if (source->keeps_order) {
        return TAPE_OK;
    }
    qsort(lines, source->line_count, sizeof *lines, by_number);
    for (size_t i = 1; i < source->line_count; i++) {
        if (lines[i].number == lines[i - 1].number) {
            return TK_FAIL(error, TAPE_ERROR_CORRUPT, "line %zu has the number %u, and so has line %zu",
                           lines[i].source->row, (unsigned)lines[i].number, lines[i - 1].source->row);
        }
    }
    return TAPE_OK;
}

static tape_result refuse_character(const tk_dialect *dialect, const tk_source_line *line, size_t at,
                                    tape_error *error)
{
    const unsigned character = line->text[at];
    if (character == '{') {
        return TK_FAIL(error, TAPE_ERROR_CORRUPT,
                       "line %zu has a { in column %zu that begins no escape such as {1F}", line->row,
                       at + 1);
    }
    if (character >= FIRST_CODE_PAGE_SIGN && character <= LAST_CODE_PAGE_SIGN) {
        return TK_FAIL(
            error, TAPE_ERROR_CORRUPT,
            "line %zu has the byte %02X in column %zu, which in Windows-1252 is a sign that BASIC lacks; "
            "if the text has another code page, save it as UTF-8",
            line->row, character, at + 1);
    }
    if (tk_dialect_byte(dialect, character) != 0) {
        return TK_FAIL(error, TAPE_ERROR_CORRUPT,
                       "line %zu has an umlaut in column %zu, which can only stand in a string or a remark",
                       line->row, at + 1);
    }
    return TK_FAIL(
        error, TAPE_ERROR_CORRUPT,
        "line %zu has the character U+%04X in column %zu, which %s lacks; write a plain one, or its "
        "byte as in {1F}",
        line->row, character, at + 1, dialect->summary);
}

static tape_result add_text(tk_buffer *out, const tk_dialect *dialect, tk_line_state state,
                            const tk_source_line *line, size_t from, tape_error *error)
{
    const size_t end = from + tk_line_tokenise(out, dialect, state, line->text + from, line->length - from);
    if (end < line->length) {
        return refuse_character(dialect, line, end, error);
    }
    return tk_memory_result(!out->failed, error);
}

static void add_loose_bytes(tk_buffer *out, const tk_source *source, size_t offset, size_t size)
{
    if (size > 0) {
        tk_buffer_add(out, source->bytes.bytes + offset, size);
    }
}

/* `origin` is the address that the start of `out` would have. */
static tape_result add_line(tk_buffer *out, const tk_source *source, const tk_dialect *dialect,
                            const numbered_line *line, int64_t origin, int32_t *fit, tape_error *error)
{
    const bool tiny = dialect->family == TK_FAMILY_TINY;
    add_loose_bytes(out, source, line->source->lead.offset, line->source->lead.size);
    const size_t begin = out->size;
    tk_buffer_fill(out, 0, tiny ? 0 : TK_LINK_SIZE);
    tk_buffer_add_number(out, line->number, TK_LINE_NUMBER_SIZE);
    const size_t text = out->size;
    const tape_result result =
        add_text(out, dialect, tk_line_start(dialect), line->source, line->text, error);
    if (result != TAPE_OK) {
        return result;
    }
    *fit += tk_basic_fit(dialect, out->bytes + text, out->size - text);
    tk_buffer_fill(out, ' ', source->blanks != NULL ? source->blanks[line->number] : 0);
    tk_buffer_fill(out, tiny ? TK_TINY_LINE_END : 0, 1);
    const int64_t link = line->source->link != TAPE_NONE ? line->source->link : origin + (int64_t)out->size;
    if (link >= TK_ADDRESS_SPACE || out->size > TK_ADDRESS_SPACE) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                       "line %zu, with the number %u, does not fit into memory any more", line->source->row,
                       (unsigned)line->number);
    }
    if (!tiny && !out->failed) {
        tk_store_word(out->bytes + begin, link);
    }
    return TAPE_OK;
}

tape_result tk_basic_tokenise(tk_buffer *out, const tk_source *source, const tk_dialect *dialect,
                              int32_t base, int32_t *fit, tape_error *error)
{
    numbered_line *lines = calloc(source->line_count + 1, sizeof *lines);
    if (lines == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    const int64_t origin = base - (int64_t)out->size;
    tape_result result = arrange(source, lines, error);
    size_t loose = 0;
    *fit = 0;
    for (size_t i = 0; result == TAPE_OK && i < source->line_count; i++) {
        result = add_line(out, source, dialect, &lines[i], origin, fit, error);
        loose += lines[i].source->lead.size;
    }
    free(lines);
    add_loose_bytes(out, source, loose, source->bytes.size - loose);
    tk_buffer_fill(out, 0, source->is_open || dialect->family == TK_FAMILY_TINY ? 0 : TK_LINK_SIZE);
    return result == TAPE_OK ? tk_memory_result(!out->failed, error) : result;
}

tape_result tk_basic_transcribe(tk_buffer *out, const tk_source *source, const tk_dialect *dialect,
                                tape_error *error)
{
    tape_result result = TAPE_OK;
    for (size_t i = 0; result == TAPE_OK && i < source->line_count && out->size <= TK_ADDRESS_SPACE; i++) {
        result = check_mended(&source->lines[i], error);
        result =
            result == TAPE_OK ? add_text(out, dialect, TK_PLAIN_TEXT, &source->lines[i], 0, error) : result;
        if (source->line_end.size > 0 && (i + 1 < source->line_count || !source->is_open)) {
            tk_buffer_add(out, source->line_end.bytes, source->line_end.size);
        }
    }
    if (result == TAPE_OK && out->size > TK_ADDRESS_SPACE) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "the text does not fit into memory");
    }
    return result;
}
