/* The blocks of BASICODE, and their reader. */
#ifndef TK_FORMATS_KANSAS_CITY_BASICODE_READER_H
#define TK_FORMATS_KANSAS_CITY_BASICODE_READER_H

#include "core/format.h"

/* Every byte is sent with this bit inverted, as these are. */
#define BASICODE_HIGH_BIT 0x80U

enum {
    BASICODE_BEGINS_DATA = 0x81,
    BASICODE_BEGINS_PROGRAM = 0x82,
    BASICODE_ENDS_BLOCK = 0x83,
    BASICODE_ENDS_DATA = 0x84
};

/* Offsets in a block. */
enum {
    BASICODE_TEXT = 1,
    BASICODE_NUMBER = 1,
    BASICODE_DATA = 2
};

/* Bytes. */
#define BASICODE_CLOSING 2 /* the end mark and the checksum */
#define BASICODE_BLOCK_DATA 1024
#define BASICODE_DATA_BLOCK (BASICODE_DATA + BASICODE_BLOCK_DATA + BASICODE_CLOSING)
#define BASICODE_MOST_TEXT 0x10000

#define BASICODE_STOP_BITS 2

extern const tk_reader tk_basicode_reader;

#endif
