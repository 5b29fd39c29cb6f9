/* The square wave that the computer wrote, as its edges lie in a window. Times are in samples. */
#ifndef TK_ANALYZE_WAVE_H
#define TK_ANALYZE_WAVE_H

#include "analyze/window.h"
#include "core/line_code.h"

/* The intervals of a line code's symbols, in the order of its table. */
typedef enum tk_interval_kind {
    TK_INTERVAL_SHORT,
    TK_INTERVAL_LONG,
    TK_INTERVAL_LONGEST,
    TK_INTERVAL_KINDS
} tk_interval_kind;

/* An edge, and the interval that it ends. Even edges rise. */
typedef struct tk_wave_edge {
    double at;
    tk_interval_kind kind;
    bool is_sure;
    float gain;   /* the level here, against the usual one */
    float period; /* the length of a long interval at the tape's speed here */
    float excess; /* by how much the interval is longer than its kind and the period call for */
    float pull;   /* how far the recording would have the edge moved */
    float trust;  /* the inverse variance of `pull` */
    double carry; /* for solving */
    double step;
} tk_wave_edge;

typedef struct tk_wave {
    tk_wave_edge *edges;
    size_t count;
    size_t capacity;
    const tk_line_code *code;
    float skew;                               /* by how much the high level outlasts its time */
    float measured_ratios[TK_INTERVAL_KINDS]; /* as last measured, unless edge-coded; machines differ */
    const tk_line_code *measured_code;        /* that they belong to */
} tk_wave;

/* Takes the longest stretch of the symbols that is unbroken and lies in the window. It has no edges if that
 * is too short to be of use. False if out of memory. */
bool tk_wave_trace(tk_wave *wave, const tk_window *window, const tk_symbol *symbols, size_t count);

/* Whether it has data: a plain tone tells little of a frequency response. */
bool tk_wave_is_varied(const tk_wave *wave);

/* Takes out what a distorted signal has done to the edges of different patterns of bits. */
void tk_wave_even_out(tk_wave *wave);

/* Moves the edges to where their pulls and a steady speed agree best. `leverage` is how much further all
 * of them must move for a skew than each one pulls. */
void tk_wave_adjust(tk_wave *wave, float leverage);

/* The length of an interval of this kind, in long ones. */
float tk_wave_ratio(const tk_wave *wave, tk_interval_kind kind);

/* The length of a short interval. */
float tk_wave_unit(const tk_wave *wave);

/* Whether the interval before an edge tells the tape's speed: guesses, pauses and lead-ins do not. */
bool tk_wave_keeps_time(const tk_wave *wave, size_t index);

static inline float tk_wave_direction(size_t index)
{
    return index % 2 == 0 ? 1.0F : -1.0F;
}

#endif
