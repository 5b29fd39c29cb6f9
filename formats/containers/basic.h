/* Tokenised BASIC, which is laid out alike on the Z9001, the KC 85 and the AC1. A line is the address of the
 * next one, its number, its text and a zero. Two more zeros end the program. */
#ifndef TK_FORMATS_CONTAINERS_BASIC_H
#define TK_FORMATS_CONTAINERS_BASIC_H

#include <tape/base.h>

typedef struct tk_basic_program {
    size_t size;         /* up to and with the closing zeros; 0 if they do not come */
    int32_t base;        /* the address at which its first link is right, or TAPE_NONE */
    size_t linked_lines; /* how many lines in a row have the right link for that */
} tk_basic_program;

tk_basic_program tk_basic_measure(const uint8_t *bytes, size_t size);

#endif
