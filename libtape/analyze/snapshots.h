/* Snapshots of the waveform at the worst faults (spots in <tape/analysis.h>). Verdicts come long after the
 * samples have gone, so each window with weak symbols offers one, and the mildest go when there are too many.
 */
#ifndef TK_ANALYZE_SNAPSHOTS_H
#define TK_ANALYZE_SNAPSHOTS_H

#include "analyze/window.h"
#include "core/symbol.h"

#include <tape/analysis.h>

#define TK_SNAPSHOT_COLUMNS 160
#define TK_SNAPSHOT_SAMPLES 400

typedef struct tk_snapshot {
    tape_spot_info info;
    float doubt;
    int8_t lows[TK_SNAPSHOT_COLUMNS];
    int8_t highs[TK_SNAPSHOT_COLUMNS];
    int8_t close_up[TK_SNAPSHOT_SAMPLES];
} tk_snapshot;

typedef struct tk_snapshots {
    tk_snapshot *at;
    size_t count;
    size_t capacity;
} tk_snapshots;

/* False if out of memory. */
bool tk_snapshots_offer(tk_snapshots *snapshots, const tk_window *window, const tk_symbol *symbols,
                        size_t count);

/* Makes the snapshots' pointers valid, after the last offer. */
void tk_snapshots_finish(tk_snapshots *snapshots);

/* The worst between two times, or NULL. */
const tape_spot_info *tk_snapshots_find(const tk_snapshots *snapshots, double begin, double end);

#endif
