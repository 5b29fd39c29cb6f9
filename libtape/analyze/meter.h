/* Measures one channel: holds its samples until their symbols have come, and keeps a small record of each
 * window. */
#ifndef TK_ANALYZE_METER_H
#define TK_ANALYZE_METER_H

#include "analyze/residue.h"
#include "analyze/segments.h"
#include "analyze/snapshots.h"
#include "analyze/spectrogram.h"
#include "analyze/speed_trace.h"
#include "analyze/steady_lines.h"

typedef struct tk_window_record {
    double begin;
    double end;
    bool has_signal;
    bool has_bits;
    tk_levels levels;
    tk_fit fit;
    tk_residue residue;    /* if it has a fit */
    tk_steady_lines lines; /* of the half minute that it lies in */
} tk_window_record;

typedef struct tk_dip {
    double begin;
    double end;
    float lowest; /* power against the usual one */
} tk_dip;

/* What the channels share. */
typedef struct tk_meter_workspace {
    tk_window window;
    tk_matcher matcher;
} tk_meter_workspace;

typedef struct tk_meter {
    uint32_t channel;
    tk_window_record *records;
    size_t record_count;
    tk_dip *dips;
    size_t dip_count;
    tk_speed_trace speed_trace;
    tk_segments segments;
    tk_snapshots snapshots;
    tk_spectrogram spectrogram;

    /* Private. */
    tk_floats samples; /* from the start of the next window */
    size_t sample_count;
    tk_symbol *symbols;
    size_t symbol_count;
    size_t symbol_capacity;
    size_t record_capacity;
    size_t dip_capacity;
    tk_wave wave;
    tk_residue_meter residue;
    tk_line_finder lines;
    size_t judged;  /* the records that have their lines */
    tk_dip dip;     /* the one that is going on, if `lowest` is not 0 */
    float faintest; /* as the matcher last found in this segment, or 0 */
} tk_meter;

/* NULL or false if out of memory. */
tk_meter *tk_meter_new(uint32_t channel, const tk_meter_workspace *workspace, double start_time);
void tk_meter_destroy(tk_meter *meter);

bool tk_meter_add_samples(tk_meter *meter, const float *samples, size_t stride, size_t frames);
bool tk_meter_add_symbols(tk_meter *meter, const tk_symbol *symbols, size_t count);

/* Measures the windows that are ready; with `last`, all that is left. */
bool tk_meter_advance(tk_meter *meter, tk_meter_workspace *workspace, bool last);

#endif
