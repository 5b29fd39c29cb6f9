/* Activity detection. A spectral flatness test finds the frames that hold more than hiss, and their
 * autocorrelation tells data from a steady tone, which finds a short header between two lead-ins.
 *
 * In: a window. Out: the best times at which to acquire, and the beginning of a last tone, in seconds. */
#ifndef TK_RECEIVER_DETECT_ACTIVITY_H
#define TK_RECEIVER_DETECT_ACTIVITY_H

#include "dsp/fft.h"
#include "dsp/span.h"

/* A window of the receiver has fewer. */
#define TK_MAX_FRAMES 96

typedef struct tk_frame {
    float level; /* the square root of its amplitude above the hiss, so that loudness counts but little */
    float aperiodicity; /* how little it repeats itself, up to about 1; lowered for hiss and failed places */
    float period;       /* samples after which it repeats itself, or 0 */
} tk_frame;

typedef struct tk_activity {
    tk_frame frames[TK_MAX_FRAMES];
    size_t count;
    double time;         /* seconds at the start of the first frame */
    double frame_length; /* seconds */
} tk_activity;

/* False if out of memory. */
bool tk_activity_measure(tk_activity *activity, tk_fft *fft, const tk_span *span);

/* The time of the best place to look for data between two times, or NAN. */
double tk_activity_best_time(const tk_activity *activity, double begin, double end);

/* Acquisition found no data at that place: so there is none around it, nor in frames of the same tone. */
void tk_activity_rule_out(tk_activity *activity, double place, double begin, double end);

/* When the steady tone began that lasts to the end, or NAN. */
double tk_activity_last_tone(const tk_activity *activity);

/* Whether neighbouring samples are unrelated nearly everywhere, as in silence and white hiss. Far cheaper
 * than measuring the activity. */
bool tk_span_is_blank(const tk_span *span);

#endif
