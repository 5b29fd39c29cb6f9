/* Reads one conditioned signal by turns: equalise on the clock so far, search the best path, then fit the
 * clock, the equaliser and the model to that path.
 *
 * The signal is resampled so that it runs at a steady rate. A knot is two units of that steady time; levels
 * and measures of fit are kept per knot. */
#ifndef TK_RECEIVER_DEMODULATE_DEMODULATOR_H
#define TK_RECEIVER_DEMODULATE_DEMODULATOR_H

#include "receiver/demodulate/clock.h"
#include "receiver/demodulate/viterbi.h"

#define TK_KNOT_STEPS ((size_t)2 * TK_UNIT_STEPS)

/* Nats by which a clear cell beats its opposite. More would let the search follow every disturbance. */
#define TK_CLEAR_MARGIN 56.0F

/* Nats of margin per unit of signal-to-noise ratio: twice the dimensions that a cell has in its band. */
#define TK_MARGIN_PER_SNR 6.0F

/* Knots to each side over which the fit is taken. */
#define TK_FIT_RADIUS 64

/* A fit that noise does not reach. */
#define TK_LEAST_FIT 0.75F

typedef struct tk_demodulator {
    tk_line_model model;
    tk_clock clock;
    tk_trellis trellis;

    /* May be set after a start. */
    float focus;   /* a position where the model is known to hold; at first the middle */
    bool anchored; /* there is a node exactly there */

    /* Per sample. */
    tk_floats steady;    /* the resampled signal, behind TK_TAP_REACH zeros */
    tk_floats equalised; /* at a power of 1 */
    tk_floats ideal;     /* the path's waveform */

    /* Per knot. */
    tk_floats gain;   /* what brought the power to 1 */
    tk_floats weight; /* 0 to 1: how far the search trusted the signal */
    tk_floats snr;    /* power ratio of the path's waveform to the rest, over a few symbols */
    tk_floats fit;    /* the same over a hundred, lowered where the path needs rare moves */

    float usual_snr;  /* where the signal is good */
    float usual_gain; /* likewise */
    float good_fit;   /* from here on the model explains a place as well as any */
    float quality;    /* 0 to 1: the path's score against that of a perfect signal */

    /* For the parts of the demodulator alone. */
    const float *signal;
    float wander;
    tk_floats work[4];
    tk_floats scratch;
} tk_demodulator;

/* The signal is lent until the next start. `unit_samples` is its samples per unit. False if out of memory,
 * as below. */
bool tk_demodulator_start(tk_demodulator *demodulator, const float *signal, size_t count, float unit_samples,
                          const tk_line_model *model);

/* Finds the path. `wander` is the share by which the clock may be off. */
bool tk_demodulator_search(tk_demodulator *demodulator, float wander);

/* A tape passes no direct current, so whatever is compared with its signal must have none either. */
void tk_demodulator_remove_mean(tk_demodulator *demodulator, float *samples);

void tk_demodulator_clear(tk_demodulator *demodulator);

/* Whether the model explains the signal at a knot better than it would noise. */
static inline bool tk_demodulator_fits(const tk_demodulator *demodulator, size_t knot)
{
    return demodulator->fit.at[knot] >= TK_LEAST_FIT;
}

static inline bool tk_demodulator_fits_well(const tk_demodulator *demodulator, size_t knot)
{
    return demodulator->fit.at[knot] >= demodulator->good_fit;
}

/* The power at a knot as a share of the usual. */
static inline float tk_demodulator_power(const tk_demodulator *demodulator, size_t knot)
{
    const float level = demodulator->usual_gain / demodulator->gain.at[knot];
    return level * level;
}

static inline float tk_knot_dot(const float *a, const float *b, size_t knot)
{
    float products[TK_KNOT_SAMPLES];
    for (size_t i = 0; i < TK_KNOT_SAMPLES; i++) {
        products[i] = a[knot * TK_KNOT_SAMPLES + i] * b[knot * TK_KNOT_SAMPLES + i];
    }
    return ((products[0] + products[4]) + (products[1] + products[5])) +
           ((products[2] + products[6]) + (products[3] + products[7]));
}

static inline int32_t tk_sample_of(const tk_node *node)
{
    return node->step * TK_UNIT_SAMPLES / TK_UNIT_STEPS;
}

static inline size_t tk_knot_of(const tk_node *node)
{
    return (size_t)node->step / TK_KNOT_STEPS;
}

#endif
