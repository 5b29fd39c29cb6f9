/* SuperTape: split-phase-space at 3600 or 7200 bit/s, a header and one data block of up to 64 KiB. The reader
 * finds a block at the end of its sync bytes, and the length of data without a header by where its signal
 * ends.
 *
 *     supertape.c   the layout of the blocks, the descriptor, describing, building and writing
 *     reader.c      symbols to blocks and files */
#ifndef TK_FORMATS_SUPERTAPE_BLOCK_H
#define TK_FORMATS_SUPERTAPE_BLOCK_H

#include "core/format.h"

/* Offsets and sizes in bytes. */
enum {
    SUPERTAPE_NAME = 1,
    SUPERTAPE_FLAGS = 17,
    SUPERTAPE_LOAD = 18,
    SUPERTAPE_LENGTH = 20,
    SUPERTAPE_HEADER_SIZE = 28,
    SUPERTAPE_OVERHEAD = 3, /* marker and checksum */
    SUPERTAPE_SYNC_BYTES = 64
};

enum {
    SUPERTAPE_HEADER_SLOT,
    SUPERTAPE_DATA_SLOT
};

/* In bit/s. A header always has the slow rate. */
enum {
    SUPERTAPE_SLOW = 3600,
    SUPERTAPE_FAST = 7200
};

#define SUPERTAPE_FAST_FLAG 0x80

extern const tk_reader tk_supertape_reader;

#endif
