/* Finds the spectral lines that last through data, lead-ins and pauses alike, and so are not on the tape: the
 * comb of a power supply's buzz, and the tone of a whine. */
#ifndef TK_ANALYZE_STEADY_LINES_H
#define TK_ANALYZE_STEADY_LINES_H

#include "analyze/window.h"

#define TK_LINE_WINDOWS 96 /* half a minute, which is likely to have a pause */

/* Mean squares, or 0. */
typedef struct tk_steady_lines {
    float buzz;
    float whine;
    float whine_hz;
} tk_steady_lines;

typedef struct tk_line_finder {
    size_t count; /* of the windows that it holds */

    /* Private. */
    size_t bins;
    float *spectra;
    float powers[TK_LINE_WINDOWS];
    bool signal_removed[TK_LINE_WINDOWS];
} tk_line_finder;

/* False if out of memory. */
bool tk_line_finder_init(tk_line_finder *finder, const tk_window *window);
void tk_line_finder_clear(tk_line_finder *finder);

/* `residual` is the spectrum of the window without its signal, as window->power, or NULL if that is unknown.
 */
void tk_line_finder_add(tk_line_finder *finder, const tk_window *window, float power, const float *residual);

/* Judges the windows that it holds, and forgets them. */
tk_steady_lines tk_line_finder_take(tk_line_finder *finder, const tk_window *window);

#endif
