/* V-Tape, of the PC/M: phase encoding at 1200 to 4800 bit/s, in numbered frames of up to 256 bytes. The
 * reader finds a frame by its sync bytes and either of its two markers, and infers a worn header from its
 * neighbours.
 *
 *     vtape.c    the layout of a frame, the descriptor, and frames to a payload
 *     build.c    a payload to frames
 *     write.c    frames to edges
 *     reader.c   groups frames into files; locate finds them on the track, and extract takes them off it */
#ifndef TK_FORMATS_VTAPE_FRAME_H
#define TK_FORMATS_VTAPE_FRAME_H

#include "core/format.h"
#include "framing/names.h"

/* Offsets in a block. */
enum {
    VTAPE_NAME = 1,
    VTAPE_NUMBER = 13,
    VTAPE_FLAG = 15,
    VTAPE_LENGTH = 16,
    VTAPE_ADDRESS = 17,
    VTAPE_START = 19,
    VTAPE_HEADER_SUM = 21,
    VTAPE_DATA_SYNC = 22,
    VTAPE_DATA_MARKER = 32,
    VTAPE_DATA = 33
};

/* Byte values. */
enum {
    VTAPE_SYNC = 0xE6,
    VTAPE_MARKS_HEADER = 0xB4,
    VTAPE_MARKS_DATA = 0x6B,
    VTAPE_MORE = 0x00,
    VTAPE_END_OF_FILE = 0xAA,
    VTAPE_END_OF_PART = 0x46,
    VTAPE_OPEN_END = 0x44 /* the end, unless the next frame follows */
};

/* Counts of bytes. A block's `lead_in` is the number of sync bytes before its header. */
enum {
    VTAPE_NAME_SIZE = 12,
    VTAPE_FULL = 256,
    VTAPE_OVERHEAD = VTAPE_DATA + 1,
    VTAPE_SHORT_SYNC = 10,
    VTAPE_LONG_SYNC = 50,
    VTAPE_DISTANCE = 512, /* more with option D */
    VTAPE_LEAD_IN = 1024  /* more at the start of each part */
};

/* RAM-disk images and the copy program's files. */
enum {
    VTAPE_DISK_FRAMES = 496,
    VTAPE_COPY_ADDRESS = 0x1000,
    VTAPE_COPY_START = 0x0100,
    VTAPE_COPY_PART_FRAMES = 128,
    VTAPE_RECORD_BYTES = 128 /* CP/M keeps files in such records */
};

#define VTAPE_RATE_COUNT 4

extern const uint32_t tk_vtape_rates[VTAPE_RATE_COUNT];
extern const tk_reader tk_vtape_reader;
extern const tk_name_field tk_vtape_name;
extern const tk_check tk_vtape_header_check;

tape_result tk_vtape_build(const tape_file_spec *spec, tape_file *file, tape_error *error);

void tk_vtape_write(const tape_file *file, tk_edge_writer *writer);
/* Whether the block's header holds and has this flag. */
bool tk_vtape_has_flag(const tk_block *block, uint8_t flag);
bool tk_vtape_is_disk_image(const tape_file *file);
/* Whether the frames are as the copy program writes them. */
bool tk_vtape_is_copied(const tape_file *file);
/* The byte that is left out at the end of such a file, if ROM 3.30 could have saved it too; or TAPE_NONE. */
int32_t tk_vtape_disputed_byte(const tape_file *file);

/* Whether the checksum of these header bytes holds. */
bool tk_vtape_sum_holds(const uint8_t *header);

/* Sets the rate and speed of a file whose bits last `cell` seconds. */
void tk_vtape_set_rate(tape_file *file, double cell);

/* Whether the block has a header, and its checksum holds. */
bool tk_vtape_header_holds(const tk_block *block);

#endif
