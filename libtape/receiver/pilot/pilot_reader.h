/* Reads biphase whose cells come in equal pairs, and whose bits come in frames with a start and a stop bit,
 * as in the Kansas City standard. Such a signal carries its own clock as a pilot tone, and so survives what
 * the search does not: treble that fades away, or that lies beyond a null and is inverted.
 *
 * In: a span. Out: runs of CELL symbols, the same that the search would give. */
#ifndef TK_RECEIVER_PILOT_PILOT_READER_H
#define TK_RECEIVER_PILOT_PILOT_READER_H

#include "receiver/demodulate/workspace.h"
#include "receiver/model/symbol_list.h"
#include "receiver/pilot/linear_detector.h"
#include "receiver/pilot/pilot_clock.h"

/* Starts as zeros. */
typedef struct tk_pilot_reader {
    tk_signal_model model; /* with which the search could go on */
    tk_linear_detector detector;

    /* Private. */
    tk_pilot_clock pilot;
    double time; /* of the signal's first sample */
    double rate;
    size_t next_tick;
    size_t end_tick;
    bool varied; /* the run just listed */
} tk_pilot_reader;

/* False if out of memory, as below. */
bool tk_pilot_reader_read(tk_pilot_reader *reader, tk_workspace *workspace, const tk_span *span);

/* Lists the next run of frames and idle line; nothing if there is no more. */
bool tk_pilot_reader_next_run(tk_pilot_reader *reader, tk_symbols *list);

/* Whether the run just listed accounts for more of its time with sure symbols than another reading does. */
bool tk_pilot_reader_beats(const tk_pilot_reader *reader, const tk_symbols *run, const tk_symbols *other);

void tk_pilot_reader_clear(tk_pilot_reader *reader);

#endif
