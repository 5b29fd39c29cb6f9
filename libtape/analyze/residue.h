/* What is left of a window once the written wave has been fitted to it tells what else was heard: the
 * signal's own echoes, or a tape that does not glide. */
#ifndef TK_ANALYZE_RESIDUE_H
#define TK_ANALYZE_RESIDUE_H

#include "analyze/match.h"

typedef struct tk_residue {
    float echo;   /* its power against the signal's; NAN in the first window with a fit */
    float squeal; /* the peak of the strongest fast swing of the speed, as a share */
    float squeal_hz;
    float squeal_prominence; /* its power over that of the swings beside it */
    float slowest;           /* the speed's extremes, against its median */
    float fastest;
} tk_residue;

/* For one channel. */
typedef struct tk_residue_meter {
    float *spectrum; /* of the latest residual, as window->power */

    /* Private. */
    float *response; /* the latest estimate of the echoes */
    bool has_response;
} tk_residue_meter;

/* False if out of memory, as below. */
bool tk_residue_meter_init(tk_residue_meter *meter, const tk_window *window);
void tk_residue_meter_clear(tk_residue_meter *meter);

/* After tk_match has found a fit. */
bool tk_residue_measure(tk_residue_meter *meter, tk_matcher *matcher, const tk_window *window,
                        const tk_wave *wave, tk_residue *residue);

#endif
