/* Timing recovery. The time scale, which is the length of a symbol over its nominal length, is fitted to
 * the decided symbols from coarse to fine, each scale with a Wiener gain against the timing noise.
 * Resampling on the resulting ticks undoes wow and flutter.
 *
 * In: where symbols of known length were seen. Out: the position of each tick. Positions are in samples of
 * the signal. Observations are kept in bins of one nominal tick, which stay in place while the ticks move
 * from pass to pass. */
#ifndef TK_RECEIVER_DEMODULATE_CLOCK_H
#define TK_RECEIVER_DEMODULATE_CLOCK_H

#include "dsp/vector.h"
#include "receiver/model/signal_model.h"

#define TK_TICK_SAMPLES ((size_t)2 * TK_UNIT_SAMPLES)

/* A clock needs a signal of this many nominal ticks. */
#define TK_LEAST_TICKS 24

typedef struct tk_clock {
    size_t ticks;
    float mean_time_scale; /* time per symbol over the nominal time, where the signal is reliable */
    float wow; /* rms share by which the time scale differs from its mean, in slow and in fast changes */
    float flutter;

    float bin_samples;

    /* Private. */
    size_t signal_count;
    size_t bins;
    tk_floats positions;  /* of each tick's start, and of the last one's end */
    tk_floats time_scale; /* per bin, as are the next four */
    tk_floats course;     /* the shape from which each fit begins */
    bool steered;
    tk_floats reliability;
    tk_floats seen;
    tk_floats expected;
    tk_floats work;
} tk_clock;

/* Starts at the nominal rate, with full reliability. False if out of memory. */
bool tk_clock_start(tk_clock *clock, size_t signal_count, float tick_samples);
void tk_clock_clear(tk_clock *clock);

/* Places the ticks by the time scale as it is known now. */
void tk_clock_lay_ticks(tk_clock *clock);

/* Moves each tick later by so many ticks, until they are laid again. */
void tk_clock_shift(tk_clock *clock, const float *shifts);

/* Gives TK_TICK_SAMPLES per tick, by cubic interpolation. */
void tk_clock_resample(const tk_clock *clock, const float *signal, float *out);

/* From recovered time in ticks to a position, and back. */
float tk_clock_position(const tk_clock *clock, float tick);
float tk_clock_tick_at(const tk_clock *clock, float position);

/* The reliability of the signal at a tick, from 0 to 1. It is set for all ticks at once. */
float tk_clock_reliability(const tk_clock *clock, size_t tick);
void tk_clock_set_reliability(tk_clock *clock, const float *reliability);

float tk_clock_time_scale(const tk_clock *clock, float position);

/* Sets the time scale between two positions. Fits then refine that course, and not a steady one. */
void tk_clock_steer(tk_clock *clock, float begin, float end, float time_scale);

/* Notes that a symbol of `length` ticks was seen between two positions. */
void tk_clock_observe(tk_clock *clock, float begin, float end, float length, float weight);

/* Fits the time scale to what was observed, as closely as timing noise of `jitter` ticks allows; to its slow
 * part alone without `flutter`. */
void tk_clock_fit(tk_clock *clock, float jitter, bool flutter);

static inline float tk_tick_dot(const float *a, const float *b, size_t tick)
{
    float products[TK_TICK_SAMPLES];
    for (size_t i = 0; i < TK_TICK_SAMPLES; i++) {
        products[i] = a[tick * TK_TICK_SAMPLES + i] * b[tick * TK_TICK_SAMPLES + i];
    }
    return ((products[0] + products[4]) + (products[1] + products[5])) +
           ((products[2] + products[6]) + (products[3] + products[7]));
}

#endif
