/* Tuning constants of the fast path.
 * Only the sources of this folder include them. */
#ifndef TK_RECEIVER_SLICE_TUNING_H
#define TK_RECEIVER_SLICE_TUNING_H

#include <tape/base.h>

/* ---- Blind equalisation (blind_equaliser.c) ---- */

/* The top tone is sought above mains hum, and below the fastest tape's shortest pulses. */
#define LOWEST_TONE_HZ 280.0F
#define HIGHEST_TONE_HZ 12000.0F

/* What lies more than 10 dB below the loudest part is a pause. */
#define LOUD_POWER_SHARE 0.1F

/* The band opens below a lead-in at a quarter of the top tone, but above hum. It closes past the third
 * harmonic of the long pulses, whose flat tops are what shows the phase. */
#define BAND_START_TONES 0.06F
#define BAND_OPEN_TONES 0.2F
#define BAND_START_HZ 110.0F
#define BAND_OPEN_HZ 260.0F
#define BAND_CLOSING_TONES 1.4F
#define BAND_STOP_TONES 2.8F

/* Above this a tilt would raise only noise. */
#define TILT_END_TONES 1.3F

/* Per period of the top tone, at least: enough for the band, and to interpolate a crossing linearly. */
#define OUTPUT_TONE_SAMPLES 6.5F

/* So many blocks are examined: 300 periods at the lowest rate. */
#define EXAMINED_BLOCKS ((size_t)2)

/* The level is taken to be steady over the first number of samples, and is probed on the second. */
#define AGC_SAMPLES ((size_t)128)
#define PROBE_SAMPLES ((size_t)32)

/* Phases in half a circle, 5 degrees apart; and tilts, which reach 28 dB at the top tone. */
#define PHASE_STEPS ((size_t)36)
#define TILT_STEPS 5
#define TILT_STEP_NEPERS 0.8F

/* The ratio of a spectrum's quartiles: a tone, with less than the first, says nothing about the tilt, and
 * data has no more than an octave. */
#define LEAST_DATA_SPREAD 1.3F
#define MOST_DATA_SPREAD 2.0F

/* Kurtosis is 1 for two levels, 1.5 for a sine and 3 for hiss. A further tilt must lower it by the first
 * figure, and is not tried below the second. Above the third the eye is closed. */
#define LEAST_KURTOSIS_GAIN 0.02F
#define OPEN_EYE_KURTOSIS 1.45F
#define CLOSED_EYE_KURTOSIS 2.1F

/* A signal below this needs no equaliser. It is probed at this spacing. */
#define TWO_LEVEL_KURTOSIS 1.42F
#define BYPASS_PROBE_SPACING (8 * AGC_SAMPLES)

/* ---- Crossings (slicer.c) ---- */

/* The intervals of a tone stay within this ratio of their running mean, which follows by this share. The
 * intervals of every line code lie further apart. */
#define STEADY_RATIO 1.45F
#define TONE_TRACKING_GAIN 0.125F

/* ---- Slicing intervals (edge_walk.c) ---- */

/* A fade of the treble narrows a short pulse to this share before it vanishes. */
#define SHORTEST_INTERVAL_SHARE 0.3F

/* Of a symbol's length. Writers that work between two bytes make one symbol longer. */
#define SHORTEST_SYMBOL_SHARE 0.76F
#define LONGEST_SYMBOL_SHARE 1.38F

/* The clock is a first-order loop: after so many symbols the unit moves by this share of its error. */
#define TRACKING_SYMBOLS 16
#define TRACKING_GAIN 0.5F

/* ---- Lock (lock.c) ---- */

/* So many must be valid before a code and rate are accepted: more than two bytes with their framing. */
#define LOCK_SYMBOLS ((size_t)28)

/* And so many before the place, or the stray interval with which a tone starts would seem to show its rate.
 */
#define LOCK_SYMBOLS_BEHIND 3

/* A signal may end, or change its rate, within so many edges of its last symbol. */
#define LOOSE_EDGES 2

/* A new rate is at least twice the old, wow aside. Less is the end of a jerk. */
#define NEW_RATE_RATIO 1.8F

/* ---- LLRs (eye.c) ---- */

/* A level is the mean swing of so many symbols. */
#define LEVEL_SYMBOLS ((size_t)8)

/* Shares of each symbol's error by which the trackers follow. The level must keep up with a dropout of a few
 * dozen symbols, and the noise must forget one soon after. */
#define LEVEL_GAIN 0.3F
#define NOISE_GAIN 0.0625F

/* A pattern's swing is learnt quickly, and then held, or it would take its share of each change of level. The
 * gain moves from the first figure to the second, by the third for each symbol. */
#define FIRST_PATTERN_GAIN 0.4F
#define PATTERN_GAIN 0.05F
#define PATTERN_SETTLING 0.1F

/* Above this gain a pattern has come up fewer than some thirty times, so that a tall swing shows no click. */
#define LEARNT_PATTERN_GAIN 0.07F

/* Relative variance of the swings until it is measured: 17 dB. */
#define FIRST_NOISE 0.02F

/* Nats. Below this the search does better than a slicer, and a verdict could depend on it. */
#define THIN_LLR 25.0F

/* A click can turn a cell over and keep all rules of timing. So a swing is thin, however large, if it misses
 * by more than the first share and so many variances together, or by the second share. */
#define LEAST_CLICK_ERROR 0.3F
#define CLICK_VARIANCES 12
#define MOST_SWING_ERROR 0.6F

/* Such a swing is a click, and not the end of a dropout, if it tops the highest level so far by this ratio.
 */
#define CLICK_LEVEL_RATIO 1.3F

/* ---- Pauses and tones (pause.c) ---- */

/* A pause is longer than a lead-in's interval, and than what a click can make by wiping out a short pulse. */
#define LEAST_PAUSE_UNITS 4.2F
#define LEAST_PAUSE_SECONDS 0.9e-3

/* After a pause a coupling capacitor may take so many edges to settle. They belong to a lead-in or sync. */
#define SETTLING_EDGES 32

/* So little data at either end of a window may not lock. The neighbouring window reads it. */
#define UNLOCKED_END_SECONDS 0.05

/* A tone has so many steady intervals, and may be hidden this long by a dropout. */
#define LEAST_TONE_INTERVALS SETTLING_EDGES
#define LONGEST_TONE_GAP_SECONDS 0.07

/* Mean change from one period to the next, as a share. More is a signal some 15 dB beneath the tone. */
#define MOST_TONE_JITTER 0.02F

/* ---- Runs (fast_path.c) ---- */

/* A run that ends below this share of its level has faded out, and may go on beneath the noise. */
#define FADED_LEVEL_SHARE 0.5F

/* The filter spoils so much at each end of a window, which the neighbouring window reads. */
#define WINDOW_EDGE_SECONDS 0.01

/* Nats. A cell without its closing edge may be no cell at all. */
#define UNCLOSED_CELL_LLR 3.0F

/* A handover's anchor lies this near to an edge, unless the phase has changed. */
#define ANCHOR_TOLERANCE_UNITS 0.35F

/* Places at which no code locks. More than any settling and dropout makes: the window is something else. */
#define MOST_FAILED_LOCKS 400

/* The slowest data breaks a tone more often in so many seconds than settling may. */
#define TONE_TRIAL_SECONDS 0.1

/* A shorter pause cannot hide a block. */
#define LEAST_QUIET_SECONDS 0.1

/* About what the adaptive path measures on a signal that the fast path can read. */
#define FAST_PATH_SNR 50.0F

#endif
