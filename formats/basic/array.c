#include "basic/array.h"

#include "basic/line.h"
#include "framing/bytes.h"

#include <math.h>

#define WORD_SIZE 2
#define ELEMENT_SIZE 4
#define SIGN 0x800000U    /* takes the place of the mantissa's leading one */
#define EXPONENT_BIAS 152 /* 128, and the 24 bits of the mantissa */

/* How many strings the body holds if its sizes agree, else 0. */
static size_t count_strings(const tk_program *body)
{
    size_t lengths = 0;
    for (size_t end = WORD_SIZE + ELEMENT_SIZE; end + WORD_SIZE <= body->size; end += ELEMENT_SIZE) {
        lengths += body->bytes[end - ELEMENT_SIZE];
        if (tk_word_at(body->bytes + end) == lengths && end + WORD_SIZE + lengths == body->size) {
            return (end - WORD_SIZE) / ELEMENT_SIZE;
        }
    }
    return 0;
}

void tk_number_list(tk_buffer *out, const uint8_t *element)
{
    const uint32_t mantissa = tk_number_at(element, ELEMENT_SIZE - 1);
    const int exponent = element[ELEMENT_SIZE - 1];
    const double size = ldexp(mantissa | SIGN, exponent - EXPONENT_BIAS);
    const size_t begin = out->size;
    tk_buffer_print(out, "%.6G", exponent == 0 ? 0 : (mantissa & SIGN) != 0 ? -size : size);
    for (size_t i = begin; i < out->size; i++) {
        out->bytes[i] = out->bytes[i] == ',' ? '.' : out->bytes[i]; /* whatever the host's locale is */
    }
}

void tk_array_list(tk_buffer *out, const tk_dialect *dialect, const tk_program *body)
{
    const size_t strings = count_strings(body);
    const size_t numbers = body->size > WORD_SIZE ? (body->size - WORD_SIZE) / ELEMENT_SIZE : 0;
    size_t text = body->size;
    for (size_t i = 0; i < (strings > 0 ? strings : numbers); i++) {
        const size_t at = WORD_SIZE + i * ELEMENT_SIZE;
        const size_t length = strings > 0 ? body->bytes[at] : 0;
        text -= length;
        const bool sure = tk_program_doubt(body, at, at + ELEMENT_SIZE) == TK_DOUBT_NONE &&
                          tk_program_doubt(body, text, text + length) == TK_DOUBT_NONE;
        tk_buffer_print(out, "%s(%zu) ", sure ? "" : "? ", i);
        if (strings > 0) {
            tk_buffer_print(out, "\"");
            tk_line_list(out, dialect, TK_PLAIN_TEXT, body->bytes + text, length);
            tk_buffer_print(out, "\"");
        } else {
            tk_number_list(out, body->bytes + at);
        }
        tk_buffer_print(out, "\n");
    }
}
