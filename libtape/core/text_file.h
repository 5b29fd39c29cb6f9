/* A text file as editors and shells save it: UTF-8, UTF-16, UTF-32 or a code page, with or without a
 * byte-order mark. The containers that are text carry all their meaning in ASCII, so no more than that is
 * decoded. */
#ifndef TK_CORE_TEXT_FILE_H
#define TK_CORE_TEXT_FILE_H

#include <tape/base.h>

#define TK_TEXT_END_MARK 0x1A /* ends a text on CP/M; the rest of the sector follows it */

typedef struct tk_text_file {
    const uint8_t *bytes;
    size_t length; /* in characters */
    size_t width;  /* bytes in a character */
    size_t low;    /* which of them is the lowest */
} tk_text_file;

tk_text_file tk_text_file_open(const uint8_t *bytes, size_t size);

/* The character at `index`: '?' if it is not ASCII, 0 past the end. */
char tk_text_file_at(const tk_text_file *text, size_t index);

/* Whether all of it reads as text, up to CP/M's end mark or zeros that fill it up. */
bool tk_text_file_is_text(const tk_text_file *text);

/* Whether a character has no place in a text. */
bool tk_is_control(char c);

/* The byte that two hexadecimal digits stand for, or -1. */
int tk_hex_byte(char high, char low);

/* Writes two upper-case digits for each byte, and no terminator. */
void tk_hex_digits(char *digits, const uint8_t *bytes, size_t size);

#endif
