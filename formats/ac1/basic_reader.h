/* The one block of the AC1's 8K BASIC, as its reader and its writer see it. ac1_basic.c has the layout. */
#ifndef TK_FORMATS_AC1_BASIC_READER_H
#define TK_FORMATS_AC1_BASIC_READER_H

#include "ac1/signal.h"

/* Offsets in the block. */
enum {
    AC1_BASIC_MARK = AC1_SHORT_NAME,
    AC1_BASIC_LENGTH = 7,
    AC1_BASIC_PROGRAM = 9
};

extern const tk_reader tk_ac1_basic_reader;

/* The size of the block, by its length field. */
static inline size_t tk_ac1_basic_block_size(const uint8_t *bytes)
{
    return AC1_BASIC_PROGRAM + (size_t)(bytes[AC1_BASIC_LENGTH] << 8 | bytes[AC1_BASIC_LENGTH + 1]);
}

#endif
