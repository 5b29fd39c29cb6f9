/* The signal as the tape would give it for the path that was read, and what that leaves unexplained. Both are
 * taken before equalising. */
#ifndef TK_RECEIVER_CLICKS_CHANNEL_ESTIMATE_H
#define TK_RECEIVER_CLICKS_CHANNEL_ESTIMATE_H

#include "receiver/demodulate/demodulator.h"

/* The arrays are buffers of the demodulator that it is done with. */
typedef struct tk_replica {
    float taps[TK_TAPS]; /* turn the path's waveform into the signal */
    size_t count;        /* of samples */
    float *expected;     /* per sample, at a level of 1 */
    float *residual;
    float *levels; /* per knot */
    float *spare;  /* room for a value per sample */

    float rms;       /* of `expected`; 0 if the path fits nowhere */
    float size;      /* rms of the signal at its usual level */
    float deviation; /* of the residual's noise */
    float colour;    /* the correlation of that from one sample to the next */
} tk_replica;

/* `signal` is the demodulator's, but with its clicks and without tilt or turn. The equalised signal is lost.
 */
tk_replica tk_replica_make(tk_demodulator *demodulator, const float *signal);

/* The deviation of the noise around a node, or the usual one if that is more. */
float tk_replica_deviation_near(const tk_replica *replica, const tk_node *node);

/* The standard deviations by which the worst sample near a node is off, or 0 if that is too little to matter.
 * The node must have two others at each side. */
float tk_replica_disturbance(const tk_replica *replica, const tk_node *node);

/* How far the worst sample near such a node is off, in rms signals. */
float tk_replica_height(const tk_replica *replica, const tk_node *node);

#endif
