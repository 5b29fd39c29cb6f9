/* Tuning constants of click handling. Samples are the demodulator's, TK_UNIT_SAMPLES to a unit.
 * Only the sources of this folder include them. */
#ifndef TK_RECEIVER_CLICKS_TUNING_H
#define TK_RECEIVER_CLICKS_TUNING_H

#include <tape/base.h>

/* ---- Channel estimate (channel_estimate.c) ---- */

/* The level is followed slowly enough that a click does not move it much. */
#define LEVEL_RADIUS_TICKS ((size_t)12)

/* The standard deviation of normal noise over its median magnitude. */
#define MEDIAN_TO_DEVIATION 1.48F

/* Between neighbouring samples. More is the estimate's own error, and predicts nothing. */
#define MOST_NOISE_CORRELATION 0.8F

/* The noise at one place is taken from so many samples, this far apart. */
#define LOCAL_NOISE_SAMPLES ((size_t)96)
#define LOCAL_NOISE_SPACING ((size_t)5)

/* It lies at 1.65 deviations: high enough to take in the estimate's errors at edges, but not a click. The
 * ratio that gives the deviation allows for its scatter. */
#define LOCAL_NOISE_QUANTILE 0.9F
#define QUANTILE_TO_DEVIATION 0.55F

/* A click within a cell of a node may have changed the decision there. */
#define CLICK_REACH_SAMPLES ((ptrdiff_t)TK_TICK_SAMPLES)

/* Of the rms signal. A smaller click does not matter. */
#define LEAST_CLICK_SHARE 0.4F

/* An edge may be off by this without that being a click. */
#define TIMING_SLACK_SAMPLES 0.4F

/* Standard deviations up to which a residual is noise, so that the local noise need not be measured. */
#define HARMLESS_DEVIATIONS 3.0F

/* ---- Impulse noise model (impulse_noise.c) ---- */

/* A click's correlation time, and its mean length with the ringing of a cassette deck. */
#define CLICK_MEMORY_SECONDS 100e-6
#define CLICK_SECONDS 250e-6

/* Per sample: the band limit makes a click last two samples at least. */
#define LEAST_STAY_CHANCE 0.5

/* The scales of Cauchy's distribution for faint and tall clicks, in rms signals, and the share of them
 * that holds for a change within a click. */
#define CLICK_CHANGE_SHARE 0.6
static const double click_sizes[] = {0.4, 2.5};

/* The noise follows Student's distribution with these degrees of freedom, which needs no exponential
 * function and forgives an inexact channel estimate. The second is its density at 0. */
#define STUDENT_FREEDOM 31.0
#define STUDENT_PEAK_DENSITY 0.396

/* ---- Click shapes (click_shape.c) ---- */

/* Samples to each side. A click fills the whole band, so a cubic would not interpolate it. */
#define LANCZOS_LOBES 6

/* ---- Deciding cells anew (cell_detector.c) ---- */

/* Flipping a cell changes the signal this far to each side of its node. */
#define PULSE_REACH_SAMPLES TK_SHAPE_REACH

/* The rms error of an edge, which adds to the noise where the signal is steep. */
#define TIMING_DEVIATION_SAMPLES 0.3F

/* Of the rms signal, as the channel estimate is not exact. */
#define LEAST_NOISE_SHARE 0.06F

/* Of a click's peak: it rings in the band limit, which counts as noise. */
#define RINGING_SHARE 0.03F

/* The prior that a click has a known shape with the fitted place and size, over the noise's deviation in
 * rms signals: the less noise, the more places and sizes can be told apart. */
#define SHAPE_CHANCE 0.05

/* ---- Which cells are decided anew (click_correction.c) ---- */

/* Standard deviations of the residual from which a sample is suspect, and from which a click is likelier
 * than noise. */
#define SUSPECT_DEVIATIONS 3.6F
#define CLICK_DEVIATIONS 5.0F

/* In rms signals. A lower click can hardly flip a cell. */
#define TALL_CLICK_HEIGHT 1.7F

/* The prior rate of clicks: so many for each clear one, plus so many where none shows, spread over at
 * least so many cells. */
#define CLICKS_PER_CLEAR_ONE 2.0F
#define UNSEEN_CLICKS 0.1F
#define LEAST_CELLS 1000.0F

/* Where a tape has tall clicks, only this share of the model's LLR counts. A click that rings at the
 * signal's own frequency, or that is clipped, looks more like a cell than the model allows for. */
#define CRACKLING_LLR_SHARE 0.68

/* On such a tape, a cell below so many nats and this share of the mean LLR may have met a click that left
 * no other trace. Below the second share its neighbours may have, too. */
#define WEAK_LLR 32.0F
#define WEAK_LLR_SHARE 0.75F
#define DIP_LLR_SHARE 0.45F

/* Nats. A click gives a shape if all of its cells reach the first, and needs none if they reach the
 * second. */
#define SHAPE_LLR 2.0F
#define SETTLED_LLR 25.0F

/* So many are compared with one another. More in a window are no longer single events. */
#define MOST_CLICKS 64

/* The nodes this far to each side of a cell must be sure, or the number of cells itself is in doubt. */
#define GUARD_NODES (TK_GROUP_REACH + 2)

#endif
