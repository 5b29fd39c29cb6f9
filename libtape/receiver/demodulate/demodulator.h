/* One pass of the demodulator: resample on the recovered clock, equalise, apply the AGC, run the matched
 * filter for edges, and find the best path by the Viterbi search. Between passes, measure.h compares the
 * signal with the path, and training.h refits the clock and the model to it.
 *
 * In: a conditioned signal and a model. Out: a path of symbols, in steps of recovered time. A tick is two
 * units of that time; gains and SNRs are kept per tick. */
#ifndef TK_RECEIVER_DEMODULATE_DEMODULATOR_H
#define TK_RECEIVER_DEMODULATE_DEMODULATOR_H

#include "receiver/demodulate/clock.h"
#include "receiver/demodulate/fades.h"
#include "receiver/demodulate/viterbi.h"

#define TK_TICK_STEPS ((size_t)2 * TK_UNIT_STEPS)

/* Nats by which a clear cell beats its opposite. More would let the search follow every disturbance. */
#define TK_CLEAR_MARGIN 56.0F

/* Nats of margin per unit of signal-to-noise ratio: twice the dimensions that a cell has in its band. */
#define TK_MARGIN_PER_SNR 6.0F

/* Ticks to each side over which the fit is taken: enough that noise does not reach TK_LEAST_FIT. */
#define TK_FIT_RADIUS 64

/* A long-term SNR that noise does not reach. */
#define TK_LEAST_FIT 0.75F

typedef struct tk_demodulator {
    tk_signal_model model;
    tk_clock clock;
    tk_fades fades;
    tk_trellis trellis;

    /* May be set after a start. */
    float focus;   /* a position where the model is known to hold; at first the middle */
    bool anchored; /* there is a node exactly there */

    /* Per sample. */
    tk_floats resampled; /* the resampled signal, behind TK_TAP_REACH zeros */
    tk_floats equalised; /* at a power of 1 */
    tk_floats reference; /* the path's waveform */

    /* Per tick. */
    tk_floats agc_gain; /* what the AGC applied to bring the power to 1 */
    tk_floats weight;   /* 0 to 1: the reliability by which the edge metrics were scaled */
    tk_floats snr;      /* power ratio of the path's waveform to the rest, over a few symbols */
    tk_floats fit;      /* the same over TK_FIT_RADIUS, lowered where the path needs rare branches */

    float typical_snr;  /* where the signal is good */
    float typical_gain; /* likewise */
    float good_fit;     /* from here on the model explains a place as well as any */
    float quality;      /* 0 to 1: the path metric over that of a perfect signal */

    /* For the parts of the demodulator alone. */
    const float *signal;
    float rate_error;
    tk_floats work[4];
    tk_floats scratch;
} tk_demodulator;

/* The signal is lent until the next start. `unit_samples` is its samples per unit. False if out of memory,
 * as below. */
bool tk_demodulator_start(tk_demodulator *demodulator, const float *signal, size_t count, float unit_samples,
                          const tk_signal_model *model);

/* Finds the path. `rate_error` is the share by which the clock may be off. */
bool tk_demodulator_search(tk_demodulator *demodulator, float rate_error);

/* A tape passes no direct current, so whatever is compared with its signal must have none either. */
void tk_demodulator_remove_mean(tk_demodulator *demodulator, float *samples);

void tk_demodulator_clear(tk_demodulator *demodulator);

/* Whether the model explains the signal at a tick better than it would noise. */
static inline bool tk_demodulator_fits(const tk_demodulator *demodulator, size_t tick)
{
    return demodulator->fit.at[tick] >= TK_LEAST_FIT;
}

static inline bool tk_demodulator_fits_well(const tk_demodulator *demodulator, size_t tick)
{
    return demodulator->fit.at[tick] >= demodulator->good_fit;
}

/* The power at a tick as a share of the typical. */
static inline float tk_demodulator_power(const tk_demodulator *demodulator, size_t tick)
{
    const float level = demodulator->typical_gain / demodulator->agc_gain.at[tick];
    return level * level;
}

static inline int32_t tk_sample_of(const tk_node *node)
{
    return node->step * TK_UNIT_SAMPLES / TK_UNIT_STEPS;
}

static inline size_t tk_tick_of(const tk_node *node)
{
    return (size_t)node->step / TK_TICK_STEPS;
}

#endif
