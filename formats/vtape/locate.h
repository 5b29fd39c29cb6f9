/* Where a V-Tape frame lies on the track. Either of its two markers will do. */
#ifndef TK_FORMATS_VTAPE_LOCATE_H
#define TK_FORMATS_VTAPE_LOCATE_H

#include "framing/framer.h"
#include "vtape/frame.h"

#define VTAPE_SYNC_PATTERN 0xE6E6E6E6U
#define VTAPE_SYNC_CELLS 32
#define VTAPE_DATA_OFFSET (8 * (int64_t)VTAPE_DATA) /* cells */
#define VTAPE_FRAME_CELLS (8 * (int64_t)(VTAPE_OVERHEAD + VTAPE_FULL))
#define VTAPE_LOOK_AHEAD 640 /* cells past a frame in which the next one's sync is sought */

typedef struct tk_vtape_place {
    int64_t header; /* the cell at which its marker begins */
    int64_t data;
    float polarity;
} tk_vtape_place;

/* Reads the header off the track. True if it is beyond doubt. */
bool tk_vtape_read_header(const tk_track *track, const tk_vtape_place *place,
                          uint8_t header[VTAPE_DATA_SYNC]);

/* Without a valid header: the size that best fits the length byte, the sum and the end of the signal. */
size_t tk_vtape_guess_size(const tk_track *track, const tk_vtape_place *place);

/* The first cell of the sync bytes of which one begins at `index`. */
int64_t tk_vtape_sync_begin(const tk_track *track, int64_t index, float polarity);

/* Where the frame before the sync bytes at `sync` ended, by the pause between them. */
int64_t tk_vtape_end_before_sync(const tk_track *track, int64_t sync);

/* By how many cells the data that should end at `end` is longer, by what follows it. */
int64_t tk_vtape_measure_slip(const tk_track *track, const tk_vtape_place *place, int64_t end);

/* Whether a frame has a marker right after the sync bytes of `match`, and where it lies. */
bool tk_vtape_locate_frame(const tk_track *track, const tk_sync_match *match, const tk_run *run, bool in_file,
                           tk_vtape_place *place);

/* Places a frame by the end of the signal, after one that had `sync` sync bytes and ended at `after`. Takes
 * the polarity from `place`. Returns the size of its data, or 0 if the signal shows no such frame. */
size_t tk_vtape_locate_last_frame(const tk_track *track, int64_t after, uint32_t sync, tk_vtape_place *place);

#endif
