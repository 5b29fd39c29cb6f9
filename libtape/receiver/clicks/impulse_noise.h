/* How likely it is that some samples are noise, with or without clicks in it.
 *
 * A hidden Markov model. Between clicks the noise is nearly normal. A click begins at any size,
 * changes less than that from sample to sample, and ends soon; nothing else is assumed of its shape. */
#ifndef TK_RECEIVER_CLICKS_IMPULSE_NOISE_H
#define TK_RECEIVER_CLICKS_IMPULSE_NOISE_H

#include <tape/base.h>

/* Faint clicks take in whatever is merely inexact, so that it does not open the way to tall ones. */
enum {
    TK_CLICK_FAINT,
    TK_CLICK_TALL,
    TK_CLICK_KINDS
};

typedef struct tk_impulse_noise {
    double onsets[TK_CLICK_KINDS]; /* the chance that a click begins at a sample */
    double stay;                   /* that it goes on for another */
    double memory;                 /* the share of its sample that is left in the next */
    double correlation;            /* the same for the noise */
} tk_impulse_noise;

/* Probability densities. */
typedef struct tk_likelihood {
    double quiet; /* with no click at all */
    double any;
} tk_likelihood;

/* `sample_time` is in seconds, and the signal has an rms of 1. */
tk_impulse_noise tk_impulse_noise_model(double sample_time, const double onsets[TK_CLICK_KINDS],
                                        double correlation);

/* `deviations` are the noise's, sample by sample. A hundred samples keep the result within a double. */
tk_likelihood tk_impulse_noise_likelihood(const tk_impulse_noise *impulse_noise, const float *samples,
                                          const float *deviations, size_t count);

#endif
