/* The frame of every reader. It sleeps over the symbols with a shift register until its lead-in passes.
 * Awake, it keeps them as a track and has the reader take steps along it. A step runs at the very symbol
 * that completes what it asked for, so chunk sizes cannot change the result. */
#ifndef TK_FORMATS_FRAMING_SCAN_H
#define TK_FORMATS_FRAMING_SCAN_H

#include "core/format.h"
#include "framing/track.h"

/* Cells that a searching step should cover. */
#define TK_SCAN_SPAN 256

/* Cells behind the reader's place that stay on the track: more than any block that is put in afterwards. */
#define TK_SCAN_HISTORY 8192

typedef struct tk_scan tk_scan;

/* Cells that wake a reader: bit i is set if the cells i and i + 1 symbols back differ in sign. */
typedef struct tk_wake_pattern {
    uint32_t mask;
    uint32_t changes;
} tk_wake_pattern;

typedef struct tk_scan_rules {
    const tk_reader *reader;

    /* With TK_SYMBOL_CELL the patterns wake the reader, and one without a mask is not used. With
     * TK_SYMBOL_LEAD or TK_SYMBOL_PERIOD any such symbol does, and cells or separators go on the track too;
     * a LEAD takes up two cells. */
    tk_symbol_kind wake_kind;
    tk_wake_pattern patterns[2];
    double shortest_cell; /* seconds */
    double longest_cell;

    /* Moves `at` on or changes the reader's state; false if it has to wait for tk_scan_has. */
    bool (*step)(tk_scan *scan);

    /* Gives the open file its rate and speed before it is handed over; false to discard it. */
    bool (*finish)(tk_scan *scan);
} tk_scan_rules;

/* The first member of a reader's state. */
struct tk_scan {
    const tk_scan_rules *rules;
    const tk_reader_sink *sink;
    bool failed; /* once set, nothing more is delivered, so steps need not look */

    tk_track track;
    int64_t at;     /* the reader's place */
    int64_t needed; /* the next step waits for the track to get here */
    bool awake;
    int64_t awake_until;
    bool adrift; /* the next symbol is placed by its time */
    bool ended;  /* no symbols will follow */
    uint32_t signs;
    size_t held_back;
    double tone_begin; /* the latest TONE, and the time of the symbol after it */
    double tone_end;

    tape_file *file; /* the open file, or NULL */
    double deadline; /* it is closed when the reader gets past this time */
    int32_t slot;    /* of the block added last, with its times */
    double block_begin;
    double block_end;
    double cell_sum; /* seconds, over `cell_weight` measurements */
    double cell_weight;
};

/* For tk_reader.read and tk_reader.clear. */
bool tk_scan_read(tk_scan *scan, const tk_scan_rules *rules, const tk_symbol *symbols, size_t count,
                  bool last, size_t *used, const tk_reader_sink *sink);
void tk_scan_clear(void *state);

/* Whether the track reaches `end`, or never will. If not, the next step comes when it does. */
bool tk_scan_has(tk_scan *scan, int64_t end);

/* Keeps the reader awake for a while past `index`. */
void tk_scan_stay_awake(tk_scan *scan, int64_t index);

/* A lead-in or run of sync bytes, which may have holes. */
typedef struct tk_run {
    int64_t begin;
    int64_t end;
    double begin_time; /* earlier than `begin` if the receiver reported a tone */
} tk_run;

/* Adds the cells from `begin` to `end` to the run, or starts anew after a hole of more than `hole` cells. */
void tk_run_extend(tk_run *run, const tk_scan *scan, int64_t begin, int64_t end, int64_t hole);

/* The cells from the run's beginning to `end`, those of its tone included. */
int64_t tk_run_length(const tk_run *run, const tk_scan *scan, int64_t end);

#endif
