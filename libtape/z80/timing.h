/* Compares the intervals of a saver's signal with those of the encoder's. */
#ifndef TK_Z80_TIMING_H
#define TK_Z80_TIMING_H

#include "z80/edge_list.h"

#include <tape/crosscheck.h>

#define TK_MAX_INTERVAL_KINDS 4
#define TK_WRITERS 2

/* Which kinds of interval a signal is made of. */
typedef enum tk_interval_set {
    TK_INTERVALS_BIPHASE,
    TK_INTERVALS_BIPHASE_WITH_TONE,
    TK_INTERVALS_BIPHASE_WITH_SLOW_HEADER,
    TK_INTERVALS_PERIODS
} tk_interval_set;

typedef struct tk_timing {
    size_t kind_count;
    tape_interval_info kinds[TK_WRITERS][TK_MAX_INTERVAL_KINDS]; /* by tape_writer */
    double bit_rates[TK_WRITERS];
    bool paired;
    double largest_deviation;
    const char *deviating_kind;
} tk_timing;

/* `rate` is the nominal one. The last `data_intervals` of each signal count for its real bit rate. */
void tk_timing_compare(tk_timing *timing, tk_interval_set intervals, uint32_t rate,
                       const tk_edge_list signals[TK_WRITERS], size_t data_intervals);

#endif
