/* Frame synchronisation, which every family's reader is built on: symbols in, files of assessed blocks out.
 *
 * While idle, the framer only passes the symbols through a shift register until the reader's lead-in triggers
 * it. While active, it keeps them as a track and calls the reader's `step` to move along that. A step runs at
 * the very symbol that completes what it asked for, so chunk sizes cannot change the result. Places are
 * indices of bit cells on the track, times are seconds, and LLRs and evidence are nats.
 *
 * framing/ holds what two or more families share:
 *
 *     reading      framer, track (pattern search), extract (track to block), collect (blocks to a file),
 *                  gap (between blocks), fragment (data without its sync)
 *     describing   assemble (blocks to a payload), names, bytes
 *     writing      build (a payload to blocks), biphase_writer (bytes to edges) */
#ifndef TK_FORMATS_FRAMING_FRAMER_H
#define TK_FORMATS_FRAMING_FRAMER_H

#include "core/format.h"
#include "framing/track.h"

/* Cells that a searching step should cover. */
#define TK_FRAMER_SPAN 256

/* Cells behind the reader's place that stay on the track: more than any block that is put in afterwards. */
#define TK_FRAMER_HISTORY 8192

typedef struct tk_framer tk_framer;

/* Cells that trigger a reader: bit i is set if the cells i and i + 1 symbols back differ in sign. */
typedef struct tk_trigger_pattern {
    uint32_t mask;
    uint32_t changes;
} tk_trigger_pattern;

typedef struct tk_framer_rules {

    /* The kind of symbol that the lead-in is made of. It names the row of core/line_code.h whose symbols go
     * on the track, one to a cell. The lead-in intervals of an edge-coded row take up two cells, and go there
     * only if they are the trigger. Without patterns any symbol of this kind triggers the reader; a pattern
     * without a mask is not used. */
    tk_symbol_kind trigger_kind;
    tk_trigger_pattern patterns[2];
    double shortest_cell; /* seconds */
    double longest_cell;
    uint32_t fragment_rates[2]; /* bit/s at which fragment.h looks for data; 0 for none */

    /* Moves `at` on or changes the reader's state; false if it has to wait for tk_framer_has. */
    bool (*step)(tk_framer *framer);

    /* Gives the open file its rate and speed before it is handed over; false to discard it. */
    bool (*finish)(tk_framer *framer);
} tk_framer_rules;

/* The first member of a reader's state. */
struct tk_framer {
    const tk_reader *reader;
    const tk_framer_rules *rules;
    const tk_reader_sink *sink;
    uint32_t own_kinds;      /* of the symbols that go on the track, as the bits 1 << kind */
    uint32_t two_cell_kinds; /* those of them that take up two cells */
    bool failed;             /* once set, nothing more is delivered, so steps need not look */

    tk_track track;
    int64_t origin; /* where the track began when the reader was last triggered */
    int64_t held;   /* the track keeps the cells from here on; 0 for none but the usual ones */
    int64_t at;     /* the reader's place */
    int64_t needed; /* the next step waits for the track to get here */
    bool active;
    int64_t active_until;
    bool sync_lost; /* the count of cells is lost, so the next symbol is placed by its time */
    bool ended;     /* no symbols will follow */
    uint32_t signs; /* the shift register: a bit for each of the latest cells */
    size_t
        held_back; /* symbols that were seen, but come again so that the track can begin before its trigger */
    double tone_begin; /* the latest TONE, and the time of the symbol after it */
    double tone_end;

    tape_file *file; /* the open file, or NULL */
    double deadline; /* it is closed when the reader gets past this time */
    int32_t slot;    /* of the block added last, with its times */
    double block_begin;
    double block_end;
    int64_t block_end_cell;
    double cell_sum; /* seconds, over `cell_weight` measurements */
    double cell_weight;
};

/* For tk_reader.read and tk_reader.clear. The reader's `rules` are a tk_framer_rules. */
bool tk_framer_read(const tk_reader *reader, void *state, const tk_symbol *symbols, size_t count, bool last,
                    size_t *used, const tk_reader_sink *sink);
void tk_framer_clear(void *state);

/* Hands the open file over, if there is one. */
void tk_framer_close_file(tk_framer *framer);

/* Whether the track reaches `end`, or never will. If not, the next step comes when it does. */
bool tk_framer_has(tk_framer *framer, int64_t end);

/* For a block of unknown length: moves `*at` on, `span` cells at a time, to the first silent span or to
 * `limit`. False if it has to wait for the track, which it wants `look_ahead` cells beyond each span. */
bool tk_framer_seek_silence(tk_framer *framer, int64_t *at, int64_t limit, int64_t span, int64_t look_ahead);

/* Keeps the reader active for a while past `index`. */
void tk_framer_keep_active(tk_framer *framer, int64_t index);

/* A lead-in or run of sync bytes, which may have holes. */
typedef struct tk_run {
    int64_t begin;
    int64_t end;
    double begin_time; /* earlier than `begin` if the receiver reported a tone */
} tk_run;

/* Adds the cells from `begin` to `end` to the run, or starts anew after a hole of more than `hole` cells. */
void tk_run_extend(tk_run *run, const tk_framer *framer, int64_t begin, int64_t end, int64_t hole);

/* The cells from the run's beginning to `end`, those of its tone included. */
int64_t tk_run_length(const tk_run *run, const tk_framer *framer, int64_t end);

#endif
