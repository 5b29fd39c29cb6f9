/* Makes one stream of the readings of a channel's overlapping windows. */
#ifndef TK_RECEIVER_SPLICER_H
#define TK_RECEIVER_SPLICER_H

#include "receiver/model/reception.h"

typedef struct tk_splicer {
    tk_symbols ready; /* for the caller to take and empty */

    /* Private. */
    tk_symbols tail; /* the last reading's symbols that the next window overlaps */
    tk_line_model model;
    double tail_begin;
    double window_end;
    bool in_tone; /* the last window ended in a tone without symbols */
    double tone_begin;
} tk_splicer;

/* True if the last window ended in a signal that this reading does not continue; `handover` then describes
 * it. */
bool tk_splicer_loses_signal(const tk_splicer *splicer, const tk_reading *reading, tk_clue *handover);

/* Adds the reading of a window that ends at `end`; the next one will begin at `next_begin`. False if out of
 * memory, as below. */
bool tk_splicer_add(tk_splicer *splicer, tk_reading *reading, double next_begin, double end);

bool tk_splicer_finish(tk_splicer *splicer, double end);
void tk_splicer_clear(tk_splicer *splicer);

#endif
