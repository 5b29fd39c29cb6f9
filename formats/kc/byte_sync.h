/* Finds the bytes of a KC block on the track by their separators, also after slips and holes. */
#ifndef TK_FORMATS_KC_BYTE_SYNC_H
#define TK_FORMATS_KC_BYTE_SYNC_H

#include "framing/track.h"
#include "kc/block.h"

#define KC_BYTE_CELLS 9   /* eight bits and a separator */
#define KC_MOST_BYTES 160 /* followed before a block's end is known */
#define KC_LOOK_AHEAD ((int64_t)(KC_MOST_BYTES + 4) * KC_BYTE_CELLS)

/* So many ones without a separator are no data. */
#define KC_LEAD_IN_ONES 20

typedef struct tk_kc_bytes {
    int64_t at[KC_MOST_BYTES]; /* the first cell of each byte; 0 if it is lost */
    int clear_count;           /* bytes between two clear separators */
    int64_t end;               /* the cell after the block */
    double time_scale;         /* its duration over that on a Z9001 */
} tk_kc_bytes;

bool tk_kc_is_separator(const tk_track *track, int64_t index);

/* The first cell from `from` to `to` at which a lead-in begins, or `to`. */
int64_t tk_kc_find_lead_in(const tk_track *track, int64_t from, int64_t to);

/* Follows the block from a separator. Unless that is known to be its sync, the block's end tells which
 * bytes these are. */
void tk_kc_follow_bytes(const tk_track *track, int64_t separator, bool is_sync, tk_kc_bytes *bytes);

/* The length of a byte with four ones, in seconds. */
double tk_kc_byte_seconds(double time_scale);

#endif
