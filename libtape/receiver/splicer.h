/* Splicing: joins the receptions of a channel's overlapping windows where their symbols agree, and marks
 * breaks and tones between them.
 *
 * In: one reception for each window, in order. Out: one stream of symbols. Times are in seconds. */
#ifndef TK_RECEIVER_SPLICER_H
#define TK_RECEIVER_SPLICER_H

#include "receiver/model/reception.h"

typedef struct tk_splicer {
    tk_symbols ready; /* for the caller to take and empty */

    /* Private. */
    tk_symbols tail; /* the last reception's symbols that the next window overlaps */
    tk_signal_model model;
    float snr;
    double tail_begin;
    double window_end;
    bool in_tone; /* the last window ended in a tone without symbols */
    double tone_begin;
} tk_splicer;

/* True if the last window ended in a signal that this reception does not continue; `handover` then describes
 * it. */
bool tk_splicer_loses_signal(const tk_splicer *splicer, const tk_reception *reception, tk_hint *handover);

/* Whether the last window ended in a tone or in symbols, which data may follow. */
bool tk_splicer_expects_data(const tk_splicer *splicer);

/* Adds the reception of a window that ends at `end`; the next one will begin at `next_begin`. False if out of
 * memory, as below. */
bool tk_splicer_add(tk_splicer *splicer, tk_reception *reception, double next_begin, double end);

bool tk_splicer_finish(tk_splicer *splicer, double end);
void tk_splicer_clear(tk_splicer *splicer);

#endif
