/* The AC1's standard format and its 8K BASIC: phase encoding at 1500 bit/s, with 512 zero bytes, one sync
 * byte, and then plain bytes. No further sync follows, so the readers confirm each length by what comes after
 * it. Turbo-Tape has the Z1013's blocks, and is in z1013/.
 *
 *     signal         what both share: finding the sync after the zeros, and writing bytes
 *     ac1.c          the standard format's layout and descriptor
 *     reader.c       searches for its blocks; follow goes from one to the next, and extent finds where one
 * ends ac1_basic.c    the 8K BASIC's layout and descriptor basic_reader   its reader */
#ifndef TK_FORMATS_AC1_SIGNAL_H
#define TK_FORMATS_AC1_SIGNAL_H

#include "framing/biphase_writer.h"
#include "framing/framer.h"

enum {
    AC1_RATE = 1500,
    AC1_SYNC = 0xE6,
    AC1_MARKS_NAME = 0x55,
    AC1_MARKS_BLOCK = 0x3C,
    AC1_MARKS_END = 0x78,
    AC1_MARKS_BASIC = 0xD3,
    AC1_SHORT_NAME = 6,
    AC1_USUAL_NAME = 16,
    AC1_LONG_NAME = 40
};

/* Offsets and sizes in the standard format's blocks. */
enum {
    AC1_LENGTH = 1,
    AC1_ADDRESS = 2,
    AC1_DATA = 4,
    AC1_OVERHEAD = 5,
    AC1_FULL = 256,
    AC1_END_SIZE = 3
};

/* The cells that the readers accept, in seconds: tape speed, wow and the stretched end of each byte. */
#define AC1_SHORTEST_CELL (1 / 2450.0)
#define AC1_LONGEST_CELL (1 / 850.0)

/* For tk_trigger_pattern: the mask for a steady tone. */
#define AC1_STEADY_MASK 0xFFFFFFU

/* Evidence, in nats, for a byte that has been seen. */
#define AC1_BYTE_SEEN 3.0F

/* Monitor 3.1's bit rate over the nominal one. */
#define AC1_RATE_FACTOR (1479.0 / AC1_RATE)

extern const tk_reader tk_ac1_reader;
extern const uint32_t tk_ac1_rates[1];

/* Which ROM writes. */
typedef struct tk_ac1_writer {
    tk_edge_writer *writer;
    bool scch;
} tk_ac1_writer;

/* `rest` is the half cell before the byte, in the cycles of monitor 3.1. */
void tk_ac1_write_byte(const tk_ac1_writer *out, uint8_t byte, int32_t rest);
void tk_ac1_write_lead_in(const tk_ac1_writer *out);
void tk_ac1_write_name(const tk_ac1_writer *out, const uint8_t *name, size_t size);
void tk_ac1_write_end(const tk_ac1_writer *out);

/* The zero bytes after a name of this size. */
uint32_t tk_ac1_gap_bytes(size_t name_size);

/* Follows the runs of zeros on a track. */
typedef struct tk_ac1_zeros {
    tk_run run;
    int steady; /* cells */
    bool rising;
} tk_ac1_zeros;

/* To be called for each index in turn. True if a sync byte begins there, after zeros. */
bool tk_ac1_is_sync(tk_ac1_zeros *zeros, const tk_framer *framer, int64_t index, float *polarity);

/* Whether the bytes from `index`, which follow a sync byte, are the standard format's name and gap. */
bool tk_ac1_has_gap(const tk_track *track, int64_t index, float polarity);

#endif
