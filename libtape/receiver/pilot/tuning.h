/* Tuning constants of reading by a pilot tone. A tick is one bit here.
 * Only the sources of this folder include them. */
#ifndef TK_RECEIVER_PILOT_TUNING_H
#define TK_RECEIVER_PILOT_TUNING_H

#include <tape/base.h>

/* ---- The clock (pilot_clock.c) ---- */

/* The spectrum is searched in bands of this ratio, three of which hold a line under ordinary wow. */
#define LINE_BAND_RATIO 1.01

/* Such a line has this many times the mean density of the range, or the signal has no pilot. */
#define LEAST_LINE_PROMINENCE 2.5F

/* Wide enough to follow a rate that is off by a tenth. */
#define RATE_RADIUS_TICKS 6
#define RATE_PASSES ((size_t)2)

/* The octave gives the rate only where it has this many times the pilot's power, as a null turns its phase.
 */
#define OCTAVE_POWER_RATIO 4.0F

/* The rms noise that the data leaves in the pilot's phase over that radius. */
#define RATE_JITTER_TICKS 0.2F

/* Outlasts two frames of ones, which have no pilot, and the fades of real tape. */
#define PHASE_RADIUS_TICKS ((size_t)16)

/* Where the pilot has less than this share of its octave's amplitude, the line idles. A frame of ones has
 * twice that, by its start bit. */
#define LEAST_PILOT_SHARE 0.05F

/* ---- The detector (linear_detector.c) ---- */

/* Two frames, so that the data shows little in the level. */
#define LEVEL_RADIUS_TICKS ((size_t)16)

/* Of the mean power: the level is raised by 40 dB at most. */
#define LEAST_POWER_SHARE 1e-4F

/* The taps are held towards 0 as by white noise of this share of the signal's power. */
#define RIDGE_SHARE 0.003F

/* After so many fits the decisions no longer change. */
#define TRAINING_PASSES 4

/* The waveforms of the patterns must leave less than this share of the power unexplained, over the radius. */
#define MOST_MISFIT_SHARE 0.5F
#define FIT_RADIUS_TICKS 24

/* Up to this misfit the filter is trusted in full. */
#define TRUSTED_MISFIT_SHARE 0.25F

/* Half a frame. */
#define EXTREME_RADIUS_TICKS ((size_t)5)

/* Below this share of the typical level, the strengths are more and more those of hiss. */
#define FAINT_LEVEL_SHARE 0.25F

/* Nats from which the filter's decision stands alone. */
#define CLEAR_FILTER_LLR 15.0F

/* Nats. Two levels can be found in any values, so the strengths alone leave some doubt. */
#define MOST_STRENGTH_LLR 10.0F

/* ---- Levels and LLRs (bit_levels.c) ---- */

/* Each level is followed over a frame or two. Its typical value counts as much as this share of that. */
#define CLASS_RADIUS_TICKS ((size_t)8)
#define CLASS_PRIOR_SHARE 0.1F

/* The second pass has the levels of the first one's decisions. */
#define LEVEL_PASSES 2

/* Noise is measured over a fade's length. */
#define NOISE_RADIUS_TICKS ((size_t)5)

/* It has longer tails than a normal distribution, so this many times its power is assumed. */
#define NOISE_MARGIN 1.5F

/* ---- The line code (pilot_reader.c) ---- */

/* 1200 bit/s, from 0.65 to 1.4 times the speed. */
#define LOWEST_PILOT_HZ 780.0
#define HIGHEST_PILOT_HZ 1700.0

/* Rates within this share lead to the same clock. */
#define SAME_PILOT_SHARE 0.04

/* Samples per bit, at least, so that cubic interpolation is exact enough. */
#define CONDITIONED_BIT_SAMPLES 14.0

/* Conditioning for a unit of this share of a bit ends the band where a tick's samples do. */
#define CONDITIONED_UNIT_BITS 0.42

/* So many frames, and this share of all, must have their stop bit. Random bits have it in half. */
#define LEAST_FRAMES 12
#define LEAST_FRAMED_SHARE 0.85F

/* Nats. A weaker 0 is not tested as a start bit. */
#define LEAST_START_LLR 3.5F

/* Two bytes of biphase. */
#define MIMIC_PERIOD_TICKS 8

/* Of a run of zeros' pilot: a run of ones has none, whereas in phase encoding it has as much. */
#define MOST_PILOT_IN_ONES 0.5F

/* Jerks aside, wow makes no cell longer. */
#define LONGEST_CELL_UNITS 2.5

/* A run of equal frames counts for this share of its time: just enough to beat a reading at half the rate. */
#define UNPROVEN_SHARE 0.7

/* A dropout of up to so many bits is bridged. */
#define LONGEST_BRIDGE_TICKS 240

#endif
