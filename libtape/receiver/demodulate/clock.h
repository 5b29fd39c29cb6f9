/* The tape's speed along a signal, and the steady time that undoes it.
 *
 * Positions are in samples of the signal. What is known of it is kept in bins of one nominal knot each, which
 * stay in place while the knots move from pass to pass. */
#ifndef TK_RECEIVER_DEMODULATE_CLOCK_H
#define TK_RECEIVER_DEMODULATE_CLOCK_H

#include "dsp/vector.h"
#include "receiver/model/signal_model.h"

#define TK_KNOT_SAMPLES ((size_t)2 * TK_UNIT_SAMPLES)

/* A clock needs a signal of this many nominal knots. */
#define TK_LEAST_KNOTS 24

typedef struct tk_clock {
    size_t knots;
    float mean_pace; /* time per symbol over the nominal time, where the signal is trusted */
    float wow;       /* rms share by which the pace differs from its mean, in slow and in fast changes */
    float flutter;

    /* Private. */
    size_t signal_count;
    float bin_samples;
    size_t bins;
    tk_floats positions; /* of each knot's start, and of the last one's end */
    tk_floats pace;      /* per bin, as are the next three */
    tk_floats trust;
    tk_floats seen;
    tk_floats expected;
    tk_floats work;
} tk_clock;

/* Starts steady and trusting. False if out of memory. */
bool tk_clock_start(tk_clock *clock, size_t signal_count, float knot_samples);
void tk_clock_clear(tk_clock *clock);

/* Places the knots by the pace as it is known now. */
void tk_clock_lay_knots(tk_clock *clock);

/* Gives TK_KNOT_SAMPLES per knot, by cubic interpolation. */
void tk_clock_resample(const tk_clock *clock, const float *signal, float *out);

/* From steady time in knots to a position, and back. */
float tk_clock_position(const tk_clock *clock, float knot);
float tk_clock_knot_at(const tk_clock *clock, float position);

/* How far the signal at a knot is to be trusted, from 0 to 1. It is set for all knots at once. */
float tk_clock_trust(const tk_clock *clock, size_t knot);
void tk_clock_set_trust(tk_clock *clock, const float *trust);

/* Notes that a symbol of `length` knots was seen between two positions. */
void tk_clock_observe(tk_clock *clock, float begin, float end, float length, float weight);

/* Fits the pace to what was observed, as closely as timing noise of `jitter` knots allows; to its slow part
 * alone without `flutter`. */
void tk_clock_fit(tk_clock *clock, float jitter, bool flutter);

#endif
