/* Where a block of the AC1's standard format ends. Nothing protects its length byte and no sync follows it,
 * so the length and any slip are chosen by what comes after. */
#ifndef TK_FORMATS_AC1_EXTENT_H
#define TK_FORMATS_AC1_EXTENT_H

#include "ac1/signal.h"

#define AC1_BLOCK_CELLS (8 * (int64_t)(AC1_OVERHEAD + AC1_FULL))

/* Cells from a block's marker on that tk_ac1_measure looks at. */
#define AC1_LOOK_AHEAD (AC1_BLOCK_CELLS + 512)

typedef struct tk_ac1_extent {
    int64_t size; /* data bytes */
    int64_t slip;
    int64_t end;    /* the cell of the next marker */
    float evidence; /* for that marker */
    bool at_end;    /* it is the end mark */
} tk_ac1_extent;

/* What the bits of a block's head say. */
typedef struct tk_ac1_head {
    int64_t size;
    int32_t address;
} tk_ac1_head;

tk_ac1_head tk_ac1_read_head(const tk_track *track, int64_t marker, float polarity);

/* The evidence that the block at `marker` has this address. */
float tk_ac1_address_evidence(const tk_track *track, int64_t marker, int32_t address, float polarity);

bool tk_ac1_sum_holds(const tk_track *track, int64_t marker, tk_ac1_head head, float polarity);

tk_ac1_extent tk_ac1_measure(const tk_track *track, int64_t marker, tk_ac1_head head, float polarity);

#endif
