/* SuperTape's blocks, as its writer and its reader see them. supertape.c has the layout. */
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
