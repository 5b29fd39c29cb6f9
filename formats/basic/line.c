#include "basic/line.h"

#include "core/base.h"
#include "core/text_file.h"

#include <string.h>

#define SEPARATOR "{}"
#define SEPARATOR_LENGTH 2
#define ESCAPE_LENGTH 4

tk_line_state tk_line_start(const tk_dialect *dialect)
{
    return (tk_line_state){.in_remark = dialect->family == TK_FAMILY_TINY};
}

void tk_line_advance(tk_line_state *state, const tk_dialect *dialect, uint8_t byte)
{
    if (byte == '"') {
        state->in_string = !state->in_string;
    } else if (byte == ':' && !state->in_string) {
        state->in_data = false;
    } else if (tk_line_is_code(*state)) {
        const char *word = tk_dialect_word(dialect, byte);
        state->in_data = byte == TK_TOKEN_DATA;
        state->in_remark = byte == TK_TOKEN_REM || (word != NULL && word[0] == '!');
    }
}

/* The length of the escape that the text begins with, or 0. `*byte` is negative for the separator. */
static size_t read_escape(const uint32_t *text, size_t length, int *byte)
{
    *byte = -1;
    if (length < SEPARATOR_LENGTH || text[0] != '{') {
        return 0;
    }
    if (text[1] == '}') {
        return SEPARATOR_LENGTH;
    }
    if (length >= ESCAPE_LENGTH && text[1] <= INT8_MAX && text[2] <= INT8_MAX && text[3] == '}') {
        *byte = tk_hex_byte((char)text[1], (char)text[2]);
    }
    return *byte >= 0 ? ESCAPE_LENGTH : 0;
}

/* Outside strings and remarks, lower case is not kept and a brace can only be a mistyped escape. */
static bool is_code_character(uint32_t character)
{
    return character >= ' ' && character <= '~' && (character < 'a' || character > '{');
}

/* The characters that the next bytes would be without escapes, as far as a keyword can reach. */
static size_t look_ahead(const tk_dialect *dialect, const uint8_t *bytes, size_t size,
                         uint32_t text[TK_LONGEST_KEYWORD])
{
    size_t length = 0;
    for (size_t i = 0; i < size && length < TK_LONGEST_KEYWORD; i++) {
        const char *word = tk_dialect_word(dialect, bytes[i]);
        if (word == NULL) {
            text[length++] = bytes[i];
        }
        for (; word != NULL && *word != '\0' && length < TK_LONGEST_KEYWORD; word++) {
            text[length++] = (uint8_t)*word;
        }
    }
    return length;
}

static size_t list_escape(tk_buffer *out, uint8_t byte)
{
    tk_buffer_print(out, "{%02X}", byte);
    return ESCAPE_LENGTH;
}

static size_t list_code(tk_buffer *out, const tk_dialect *dialect, const uint8_t *bytes, size_t size)
{
    const char *word = tk_dialect_word(dialect, bytes[0]);
    const size_t own_length = word != NULL ? strlen(word) : 1;
    const uint8_t token = word != NULL ? bytes[0] : 0;
    uint32_t text[TK_LONGEST_KEYWORD] = {0};
    const size_t length = look_ahead(dialect, bytes, size, text);
    size_t used = 0;
    if ((word == NULL && !is_code_character(bytes[0])) ||
        tk_dialect_match(dialect, text, own_length, &used) != token) {
        return list_escape(out, bytes[0]);
    }
    tk_buffer_add(out, word != NULL ? (const void *)word : bytes, own_length);
    if (tk_dialect_match(dialect, text, length, &used) == token) {
        return own_length;
    }
    tk_buffer_add(out, SEPARATOR, SEPARATOR_LENGTH);
    return own_length + SEPARATOR_LENGTH;
}

static size_t list_literal(tk_buffer *out, const tk_dialect *dialect, const uint8_t *bytes, size_t size)
{
    uint32_t text[ESCAPE_LENGTH] = {0};
    for (size_t i = 0; i < tk_min_size(size, ESCAPE_LENGTH); i++) {
        text[i] = tk_dialect_character(dialect, bytes[i]);
    }
    int byte = 0;
    if (text[0] == 0 || read_escape(text, ESCAPE_LENGTH, &byte) > 0) {
        return list_escape(out, bytes[0]);
    }
    if (text[0] > INT8_MAX) { /* two bytes of UTF-8 */
        tk_buffer_add(
            out, (const uint8_t[]){(uint8_t)(0xC0 | text[0] >> 6), (uint8_t)(0x80 | (text[0] & 0x3F))}, 2);
    } else {
        tk_buffer_add(out, bytes, 1);
    }
    return 1;
}

size_t tk_line_list_byte(tk_buffer *out, const tk_dialect *dialect, tk_line_state *state,
                         const uint8_t *bytes, size_t size)
{
    const size_t width = (tk_line_is_code(*state) ? list_code : list_literal)(out, dialect, bytes, size);
    tk_line_advance(state, dialect, bytes[0]);
    return width;
}

void tk_line_list(tk_buffer *out, const tk_dialect *dialect, tk_line_state state, const uint8_t *bytes,
                  size_t size)
{
    for (size_t i = 0; i < size; i++) {
        tk_line_list_byte(out, dialect, &state, bytes + i, size - i);
    }
}

/* The byte for the start of a text that is no escape, or 0. */
static uint8_t read_plain(const tk_dialect *dialect, tk_line_state state, const uint32_t *text, size_t length,
                          size_t *used)
{
    const uint8_t token = tk_line_is_code(state) ? tk_dialect_match(dialect, text, length, used) : 0;
    if (token != 0) {
        return token;
    }
    *used = 1;
    if (!tk_line_is_code(state)) {
        return tk_dialect_byte(dialect, text[0]);
    }
    const uint32_t upper = tk_upper_case(text[0]);
    return is_code_character(upper) ? (uint8_t)upper : 0;
}

size_t tk_line_tokenise(tk_buffer *out, const tk_dialect *dialect, tk_line_state state, const uint32_t *text,
                        size_t length)
{
    for (size_t at = 0, used = 0; at < length; at += used) {
        int byte = 0;
        used = read_escape(text + at, length - at, &byte);
        if (used == 0) {
            byte = read_plain(dialect, state, text + at, length - at, &used);
            if (byte == 0) {
                return at;
            }
        }
        if (byte >= 0) {
            tk_buffer_fill(out, (uint8_t)byte, 1);
            tk_line_advance(&state, dialect, (uint8_t)byte);
        }
    }
    return length;
}
