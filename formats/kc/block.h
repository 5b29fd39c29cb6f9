/* The Z9001 and the KC 85: a bit is one short or medium period, at about 1200 bit/s, and a long period
 * separates the bytes. The reader regains byte sync at the separators, and checks each block's number against
 * its time.
 *
 *     z9001.c, kc85.c, kc_basic.c   a format each: its header and descriptor
 *     block                         what they share: describing and building
 *     write.c                       blocks to edges
 *     reader.c                      numbers the blocks and groups them; byte_sync finds their bytes
 *
 * A block has 130 bytes:
 *
 *     0       number; no checksum covers it
 *     1-128   data
 *     129     sum of the data
 *
 * Slots rise by one for each block on the tape, also for one that repeats its neighbour. `lead_in` counts
 * periods. */
#ifndef TK_FORMATS_KC_BLOCK_H
#define TK_FORMATS_KC_BLOCK_H

#include "core/edge_writer.h"
#include "framing/names.h"

enum {
    KC_DATA = 1,
    KC_DATA_SIZE = 128,
    KC_BLOCK_SIZE = 130,
    KC_LAST_NUMBER = 0xFF,
    KC_RATE = 1200,
    KC_SHORT_LEAD_IN = 160,
    KC_LISTING_LEAD_IN = 1024
};

/* Offsets in a header block. */
enum {
    KC_TYPE = KC_DATA + 8,
    KC_TYPE_SIZE = 3,
    KC_PROTECTION = KC_DATA + 11,  /* on the KC 85, and in the Z9001's OS 1.1 */
    KC_RUNNING_SUM = KC_DATA + 13, /* where the Z9001's save routine leaves the sum of the bytes before it */
    KC_ADDRESS_COUNT = KC_DATA + 16,
    KC_LOAD = KC_DATA + 17,
    KC_END = KC_DATA + 19,
    KC_START = KC_DATA + 21,
    Z9001_PROTECTION = KC_DATA + 23
};

/* Counts of addresses. */
enum {
    KC_WITHOUT_START = 2,
    KC_WITH_START = 3,
    KC_MOST_ADDRESSES = 10
};

#define KC_NO_START 0xFFFF /* on the Z9001 */

/* The number of the header block, which also tells the machine. */
enum {
    KC_Z9001_HEADER = 0,
    KC_CAOS_HEADER = 1 /* with an end address that is one past the last byte */
};

/* What a BASIC file holds, by its first three bytes. */
enum {
    KC_BASIC_PROGRAM = 0xD3,
    KC_BASIC_ARRAY = 0xD4,
    KC_BASIC_LISTING = 0xD5,
    KC_BASIC_PROTECTED = 4, /* added to those */
    KC_BASIC_HEAD_SIZE = 11
};

typedef struct tk_kc_timing {
    double clock;                 /* Hz */
    int32_t zero, one, separator; /* cycles in half a period */
    int32_t gap;                  /* cycles from the middle of a block's last separator to the next lead-in */
    uint32_t first_lead_in, lead_in; /* periods */
} tk_kc_timing;

extern const tape_format tk_format_z9001;
extern const tk_reader tk_kc_reader;
extern const tk_kc_timing tk_z9001_timing;
extern const uint32_t tk_kc_rates[1];

/* The block's number, or TAPE_NONE if it is missing or too short. */
int32_t tk_kc_number(const tk_block *block);

/* The type byte of a block that begins a BASIC file, or TAPE_NONE. */
int32_t tk_kc_basic_type(const tk_block *block);

/* Whether that type is a program. */
bool tk_kc_is_program(int32_t basic_type);

/* The bytes that a header block announces, by the rule of the machine with this header number; 0 if its end
 * lies before its beginning. */
size_t tk_kc_announced_size(const tk_block *header, int32_t header_number);

size_t tk_kc_blocks_for(size_t size);

/* Whether the file is a header with this number and just the blocks that it announces, up to FF. */
bool tk_kc_fits_header(const tape_file *file, int32_t header_number);

/* Numbers the blocks, counting on from `first_number` where they are missing, and makes a filler of a block
 * that repeats its neighbour and data of all others. */
void tk_kc_number_blocks(tape_file *file, int32_t first_number);

/* Describes a file with a header block, but for its start address. `*header` is that block, or NULL. The load
 * address stays TAPE_NONE if the header's addresses mean nothing. */
bool tk_kc_describe(tape_file *file, int32_t header_number, const tk_name_field *name,
                    const tk_block **header);

/* Appends `size` bytes as blocks from `number` on, the last filled up with zeros. */
bool tk_kc_add_blocks(tape_file *file, const uint8_t *data, size_t size, size_t number);

/* Builds a file from a header block, which gets its addresses here, and the payload. */
bool tk_kc_build(tape_file *file, uint8_t header[KC_BLOCK_SIZE], const tape_area *area,
                 const uint8_t *payload, bool has_start);

/* The byte at the end address of a kc85 file, if it seems to be meant as the last; or TAPE_NONE. */
int32_t tk_kc85_disputed_byte(const tape_file *file);

void tk_kc_write(const tape_file *file, const tk_kc_timing *timing, tk_edge_writer *writer);

#endif
