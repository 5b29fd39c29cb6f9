/* Estimates the channel's impulse response from the decided path by least squares, and subtracts the
 * signal that it predicts from the unequalised one.
 *
 * In: a measured path and its signal. Out: the response, the residual, and the statistics of its noise. */
#ifndef TK_RECEIVER_CLICKS_CHANNEL_ESTIMATE_H
#define TK_RECEIVER_CLICKS_CHANNEL_ESTIMATE_H

#include "receiver/demodulate/demodulator.h"

/* The arrays are buffers of the demodulator that it is done with. */
typedef struct tk_channel_estimate {
    float taps[TK_TAPS]; /* turn the path's waveform into the signal */
    size_t count;        /* of samples */
    float *expected;     /* per sample, at a level of 1 */
    float *residual;
    float *levels; /* per tick */
    float *spare;  /* room for a value per sample */

    float rms;         /* of `expected`; 0 if the path fits nowhere */
    float size;        /* rms of the signal at its typical level */
    float deviation;   /* of the residual's noise */
    float correlation; /* the correlation of that from one sample to the next */
} tk_channel_estimate;

/* `signal` is the demodulator's, but with its clicks and without tilt or phase shift. The equalised signal is
 * lost.
 */
tk_channel_estimate tk_channel_estimate_make(tk_demodulator *demodulator, const float *signal);

/* The deviation of the noise around a node, or the typical one if that is more. */
float tk_channel_deviation_near(const tk_channel_estimate *channel, const tk_node *node);

/* The standard deviations by which the worst sample near a node is off, or 0 if that is too little to matter.
 * The node must have two others at each side. */
float tk_channel_disturbance(const tk_channel_estimate *channel, const tk_node *node);

/* How far the worst sample near such a node is off, in rms signals. */
float tk_channel_height(const tk_channel_estimate *channel, const tk_node *node);

#endif
