/* The characters of a text file beyond ASCII, which strings and remarks may hold. */
#ifndef TK_FORMATS_BASIC_UNICODE_H
#define TK_FORMATS_BASIC_UNICODE_H

#include "core/text_file.h"

bool tk_is_utf8(const tk_text_file *text);

/* The character at `*index`, which moves on. Single bytes that are not UTF-8 are taken as Latin-1, which has
 * the umlauts where Windows-1252 has them. */
uint32_t tk_next_character(const tk_text_file *text, bool utf8, size_t *index);

#endif
