/* An array as CSAVE* writes it: the sum of its elements' bytes in a word, then four bytes for each element.
 * For strings, the first of the four is the length; a word with the sum of the lengths and the texts follow,
 * the last element's first. The dimensions are not saved. */
#ifndef TK_FORMATS_BASIC_ARRAY_H
#define TK_FORMATS_BASIC_ARRAY_H

#include "basic/dialect.h"
#include "basic/program.h"
#include "core/buffer.h"

/* Appends a line for each element. */
void tk_array_list(tk_buffer *out, const tk_dialect *dialect, const tk_program *body);

/* Appends a number of four bytes, with the six digits that PRINT shows. */
void tk_number_list(tk_buffer *out, const uint8_t *element);

#endif
