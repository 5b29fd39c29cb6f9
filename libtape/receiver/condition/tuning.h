/* Tuning constants of conditioning.
 * Only the sources of this folder include them. */
#ifndef TK_RECEIVER_CONDITION_TUNING_H
#define TK_RECEIVER_CONDITION_TUNING_H

#include <tape/base.h>

/* ---- Band limit and tilt (spectrum.c) ---- */

/* The ends of a span fade, so that hum and offset leave no click there. */
#define FADE_SECONDS 0.001

/* The high-pass opens over this width above TK_HUM_EDGE_HZ. */
#define HUM_SLOPE_HZ 70.0F

/* Cycles per unit. Below this no line code has power to speak of. */
#define BAND_BEGIN 0.03F

/* Cycles per unit. The band fades out between these, short of what TK_UNIT_SAMPLES can carry. */
#define BAND_EDGE 1.4F
#define BAND_END 1.8F

/* Cycles per unit. The tilt stops at the tone of the shortest pulses: above it there is only noise to
 * raise. */
#define TILT_END 0.5F

/* Gains are computed this far apart and interpolated, which saves exponentials. */
#define GAIN_SPACING_BINS ((size_t)4)

/* ---- Steady lines (lines.c) ---- */

/* Lines are sought up to about 8 kHz. Above that they do not disturb any format. */
#define MOST_LINE_BINS ((size_t)768)

/* In fewer blocks, noise turns steadily by chance. */
#define LEAST_LINE_BLOCKS 10

/* The squared length of the mean turn: 1 for a line alone, and 1 over the number of blocks for noise. */
#define LEAST_STEADINESS 0.35F

/* Of the power. A fainter line is not worth its subtraction. */
#define LEAST_LINE_SHARE 5e-4F

/* A line's amplitude and phase are held for so many samples, some 10 ms. The pieces cover any window. */
#define PIECE_SAMPLES ((size_t)512)
#define MOST_PIECES ((size_t)512)

/* A line is averaged over this time divided by its share of the power, within the bounds below. A strong one
 * must be followed closely, and a faint one would take the signal with it. */
#define TRACKING_SHARE_SECONDS 0.01F
#define LEAST_TRACKING_SECONDS 0.04F
#define MOST_TRACKING_SECONDS 0.25F

/* Of its mean power. A line that falls below this somewhere is a lead-in or a note. */
#define LEAST_PERSISTENCE 0.15F

/* ---- Limiter (limiter.c) ---- */

/* The limit is this share of the rms of the loudest block: less than what an interferer 5 dB down leaves of a
 * pulse. */
#define LIMIT_SHARE 0.2F
#define LIMITER_BLOCK_SAMPLES ((size_t)1024)

/* ---- Echoes (echo.c) ---- */

/* A living room's reverberation has fallen by some 40 dB by then. The replica must be several times as long
 * as the response that it is to determine. */
#define LONGEST_ECHO_SECONDS 0.25
#define LONGEST_ECHO_SHARE 0.25

/* The direct sound is whole up to this delay, and fades out by twice that: the equaliser's reach. */
#define DIRECT_UNITS 6.0F

/* So many taps share a gain: enough to tell their power, and short against a room's decay. */
#define ECHO_BLOCK_UNITS 32.0F

/* A block is dropped unless its power is this many times that of the fit's error. */
#define LEAST_ECHO_POWER_RATIO 1.3F

/* Each step takes about half of what is left to fit. */
#define ECHO_FIT_STEPS 6

/* Powers are averaged over the bins that the longest response cannot tell apart, and a few more. */
#define RESPONSE_RADIUS_BINS ((size_t)12)

/* Of the replica's mean power: below these a frequency holds the step back, and does not count as known. */
#define LEAST_STEP_POWER_SHARE 0.1F
#define LEAST_KNOWN_POWER_SHARE 0.01F

/* The replica counts as so many blocks at least, so that the fit cannot absorb all of the residual. */
#define LEAST_KNOWN_BLOCKS 8

/* A notch is filled down to this share of the direct sound's power, and not where the channel as a whole
 * passes less than the second share. */
#define NOTCH_POWER_SHARE 0.25F
#define LEAST_CHANNEL_POWER_SHARE 0.01F

/* ---- Whitening (whitening.c) ---- */

/* Long enough to resolve the harmonics of a bass note or of the mains, and shorter than a note. */
#define WHITENING_FRAME_SECONDS 0.12
#define FRAME_OVERLAPS ((size_t)4)

/* Powers are smoothed over the width of a line under the taper. */
#define PEAK_RADIUS_BINS ((size_t)2)

/* The floor is a low quantile of a band of about 500 Hz, so that it lies between the peaks. */
#define FLOOR_BAND_BINS ((size_t)64)
#define FLOOR_QUANTILE 0.3F

/* Times the floor. Hiss seldom reaches the first, and the spectrum of random data seldom the second. */
#define PEAK_POWER_RATIO 3.0F
#define SIGNAL_PEAK_POWER_RATIO 6.0F

/* Cycles per unit: less than the width of the spectrum of a wrong decision. */
#define BROAD_BAND_RADIUS 0.12

#endif
