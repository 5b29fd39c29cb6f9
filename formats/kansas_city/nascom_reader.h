/* The blocks of the Nascom's NAS-SYS monitor, and their reader. */
#ifndef TK_FORMATS_KANSAS_CITY_NASCOM_READER_H
#define TK_FORMATS_KANSAS_CITY_NASCOM_READER_H

#include "core/format.h"

/* Offsets in a block. */
enum {
    NASCOM_ADDRESS = 0,
    NASCOM_LENGTH = 2,
    NASCOM_NUMBER = 3,
    NASCOM_HEADER_SUM = 4,
    NASCOM_DATA = 5
};

/* Bytes. */
#define NASCOM_BLOCK_DATA 256
#define NASCOM_LEAD_IN 256 /* zeros, once */
#define NASCOM_SYNC 5      /* 00, and then FF */
#define NASCOM_TRAILER 10  /* zeros, behind each block */

/* The slot of a file's last block. Numbers count down, so slots count from the end. */
#define NASCOM_LAST_SLOT 255

extern const tk_reader tk_nascom_reader;

/* The size of the block with this header. */
size_t tk_nascom_block_size(const uint8_t *header);

/* Fills in a header. */
void tk_nascom_make_header(uint8_t *header, uint32_t address, size_t size, uint32_t number);

/* Whether its sum holds, and the block is full or the last. */
bool tk_nascom_header_is_sound(const uint8_t *header);

#endif
