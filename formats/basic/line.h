/* The text of one line, from its bytes and back. Whatever the bytes are, they come back the same:
 *
 *     {1F}    a byte, in hexadecimal
 *     {}      nothing; it keeps letters apart that would be read as a keyword
 */
#ifndef TK_FORMATS_BASIC_LINE_H
#define TK_FORMATS_BASIC_LINE_H

#include "basic/dialect.h"
#include "core/buffer.h"

/* Where in a line a byte stands. A line of a program starts with all of it false. */
typedef struct tk_line_state {
    bool in_string;
    bool in_data;
    bool in_remark;
} tk_line_state;

/* For text that has no keywords. */
#define TK_PLAIN_TEXT ((tk_line_state){.in_remark = true})

tk_line_state tk_line_start(const tk_dialect *dialect);
void tk_line_advance(tk_line_state *state, const tk_dialect *dialect, uint8_t byte);

/* Whether keywords are tokens here. */
static inline bool tk_line_is_code(tk_line_state state)
{
    return !state.in_string && !state.in_data && !state.in_remark;
}

/* Appends the text for the first of the `size` bytes that are left of a line, and returns its width. */
size_t tk_line_list_byte(tk_buffer *out, const tk_dialect *dialect, tk_line_state *state,
                         const uint8_t *bytes, size_t size);

void tk_line_list(tk_buffer *out, const tk_dialect *dialect, tk_line_state state, const uint8_t *bytes,
                  size_t size);

/* Appends the bytes for a text. Returns `length`, or the index of a character that has no byte. */
size_t tk_line_tokenise(tk_buffer *out, const tk_dialect *dialect, tk_line_state state, const uint32_t *text,
                        size_t length);

#endif
