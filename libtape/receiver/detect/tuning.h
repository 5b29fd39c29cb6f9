/* Tuning constants of activity detection and acquisition.
 * Only the sources of this folder include them. */
#ifndef TK_RECEIVER_DETECT_TUNING_H
#define TK_RECEIVER_DETECT_TUNING_H

#include "platform/libc.h"
#include <tape/base.h>

/* ---- Data or not (modulation.c) ---- */

/* Widths of the bands, with bins about 11 Hz apart: from 1200 bit/s on a slow tape to 7200 on a fast one. A
 * band starts at this share of its width, and so holds both tones of a line code with their sidebands. */
#define NARROWEST_BAND_BINS ((size_t)64)
#define WIDEST_BAND_BINS ((size_t)768)
#define BAND_START_WIDTHS 0.46F

/* Few enough that each part averages several bins. */
#define WHITENED_PARTS 8

/* A whitened band below this evenness is a few lines, and no data. */
#define LEAST_SPECTRAL_EVENNESS 0.5F

/* The evenness of a Rayleigh distribution, and the standard deviation of its estimate from one sample. */
#define HISS_EVENNESS 0.7854F
#define HISS_EVENNESS_DEVIATION 0.24F

/* Noise that was clipped or generated is a little more even. Data that can be read has three times this. */
#define LEAST_EXCESS_EVENNESS 0.02F

/* Slow data under noise needs so many blocks. One click in them must not outweigh the others. */
#define SUMMED_BLOCKS 4
#define LEAST_BLOCK_EVIDENCE (-1.0F)

/* Standard deviations. Hiss passes in fewer than one window of twenty, which costs only time. */
#define LEAST_MODULATION_EVIDENCE 3.0F

/* For one block alone, where it decides whether data is reported. Saturated noise stays below it. */
#define SURE_MODULATION_EVIDENCE 3.5F

/* Lead-ins are sought in bands of this ratio, which holds any wow, in half steps up to 5 kHz. */
#define LOWEST_LEAD_IN_HZ 200.0F
#define LEAD_IN_WIDTH 1.3F
#define LEAD_IN_STEPS 24

/* A lead-in has this share of the power up to its third harmonic, and keeps its own within this ratio for so
 * many blocks, which few notes of music do. */
#define LEAD_IN_POWER_SHARE 0.6F
#define LEAD_IN_LEVEL_RATIO 2.0F
#define LEAD_IN_BLOCKS 9

/* ---- Two tones (keying.c) ---- */

/* The band has this share of the power. Its envelope is as even as that of a tone 7 dB above the noise. */
#define LEAST_KEYED_POWER_SHARE 0.5F
#define LEAST_KEYED_EVENNESS 0.9F

/* Data at 300 bit/s fills about 20 bins, and a chord or two beating tones fewer than 10. */
#define LEAST_KEYED_BINS 12.0F

/* Between the two tones: above any flutter, and below the 1.18 of a modem. */
#define LEAST_KEYING_RATIO 1.08F

/* Between the two tones too, in standard deviations of the noise, which alone seems to part them by 1.6. */
#define LEAST_KEYING_DEVIATIONS 3.0F

/* The most that the frequency correlates with itself over this part of a block, which is 6 ms. */
#define LINGERING_PARTS 15
#define MOST_LINGERING 0.35F

/* In a block. Data at 300 bit/s has about 12, and the fastest arpeggio of a sound chip 5. */
#define LEAST_KEYING_SHIFTS 6

/* A switched tone is on within this ratio of its full power, and off below this share of it. */
#define SWITCHED_ON_RANGE 1.7F
#define SWITCHED_OFF_POWER 0.08F

/* Shares of the time: that it is on, and off, at least; and that it is either. */
#define LEAST_SWITCHED_SHARE 0.2F
#define LEAST_SETTLED_SHARE 0.8F

/* In a block, where a ZX81 has about 28, the long ones 2.2 times the short. A sample may be off at each end.
 */
#define LEAST_BURSTS 10
#define LEAST_BURST_RATIO 1.4F

/* ---- Held notes (melody.c) ---- */

/* Edges are taken between these corners, with this share of the level as hysteresis against hiss. */
#define MELODY_BASS_HZ 100.0
#define MELODY_TREBLE_HZ 4000.0
#define MELODY_HYSTERESIS 0.4F

/* A period belongs to a tone within this share, well below the step of a modem, and moves it by this share.
 */
#define NOTE_TOLERANCE 0.1F
#define NOTE_AVERAGING 0.25F

/* Hiss moves a period by less than this share, and a bit of any fast code by more. */
#define LEAST_LEAP 0.22F

/* So many other periods in a row are a new tone. The change itself spoils two. */
#define NOTE_CHANGE_PERIODS 3

/* Between three bits at 300 bit/s and the 16.7 ms of a video frame. */
#define SHORTEST_NOTE_SECONDS 0.012F

/* In a probe. Hiss causes this many, and two bytes of data more. */
#define MOST_BRIEF_TONES 1
#define MOST_STRAY_PERIODS 8

/* A tone that lasts so long from the start is not followed further, which saves time in lead-ins. */
#define STEADY_TONE_SECONDS 0.042F

/* ---- A switched tone (ringing.c) ---- */

/* Up to 6 kHz, so that the other tone of data fills the gaps of the first. */
#define RINGING_BAND_BINS ((size_t)512)

/* Of the band's power. A tone that is on for half the time keeps half in its carrier, less what hiss takes.
 * The strongest line of a buzz, which may have data beneath it, has less. */
#define LEAST_CARRIER_SHARE 0.27F

/* A block's envelope is taken in steps of 0.7 ms. It may repeat after as much as 55 ms. */
#define ENVELOPE_STEPS 128
#define LONGEST_RINGING_STEPS 76

/* Of the power, against its mean: 1 for a tone that is on for half the time, and about half of that in
 * hiss. Zeros in a format of two tones have below 0.2 even without treble. */
#define LEAST_RINGING_VARIANCE 0.3F

/* Of the envelope with itself. Hiss that is half as strong as the tone leaves a little more. */
#define LEAST_RINGING_CORRELATION 0.7F

/* ---- Activity (activity.c) ---- */

/* The shortest signal, a sync with a few bytes at the highest rate, covers three frames. */
#define FRAME_SECONDS 0.021

/* Signals are looked for above the hum and up to the end of a cassette's band, in bands of equal ratio. */
#define ACTIVITY_LOWEST_HZ 200.0
#define ACTIVITY_HIGHEST_HZ 12000.0
#define ACTIVITY_BANDS 36

/* Standard deviations by which a frame's spectrum must be less flat than that of white hiss. */
#define LEAST_UNEVENNESS 4.0F

/* The noise floor is this many times the lowest density of any band with so many bins, which puts it above
 * most of the hiss. */
#define FLOOR_RATIO 2.5F
#define FLOOR_BINS 10

/* A frame is periodic if its autocorrelation reaches this. Data reaches about half of it. */
#define PERIODIC_CORRELATION 0.8F

/* Of a frame: the period of the slowest lead-in. */
#define LONGEST_PERIOD_SHARE 0.22F

/* The taper alone lowers the autocorrelation by about this times the square of the lag in frames. */
#define TAPER_CURVATURE 5.2F

/* Periodic frames within this ratio are of one tone, wow included. */
#define SAME_PERIOD_RATIO 1.35F

/* Granted even to a frame that repeats exactly: it may be a sync with little data behind it. */
#define LEAST_APERIODICITY 0.05F

/* Nothing is as aperiodic as hiss, which a recorder's automatic level raises to that of the signal. So from
 * the first kurtosis to the second, a frame's score falls to this share. */
#define DATA_KURTOSIS 2.2F
#define HISS_KURTOSIS 3.0F
#define HISS_SCORE_SHARE 0.3F

/* On each side of a failed acquisition, whose excerpt has covered most of that. */
#define RULED_OUT_SECONDS 0.12

/* Frames within this ratio of a failed one's level, which is 6 dB, are probably the same sound. They keep
 * only this share of their score, so that a quiet signal beside loud hiss is tried too. */
#define SAME_LEVEL_RATIO 1.4F
#define SAME_LEVEL_SCORE_SHARE 0.05F

/* A dropout may hide a tone for the first number of frames. It must show in the second. */
#define TONE_GAP_FRAMES 4
#define LEAST_TONE_FRAMES 3

/* The whiteness test works on blocks. So many in a row must fail it, which outlasts the thump at a
 * signal's end. */
#define BLANK_BLOCK_SECONDS 0.012
#define SIGNAL_BLOCKS 6

/* Box and Pierce's statistic, the sum of squared autocorrelations times the samples, averages 1 for each
 * lag in white noise. */
#define BLANK_LAGS ((size_t)3)
#define BLANK_BOUND (4.0F * BLANK_LAGS)

/* Below this share of a block's DC power, the rest is rounding error. */
#define ROUNDING_POWER_SHARE 1e-5F

/* ---- Acquisition (acquire.c). A quality is a path metric over that of a perfect signal ---- */

/* 150 cells at the lowest rate, and less than a header at the highest. */
#define EXCERPT_SECONDS 0.185

/* Every candidate gets a short trial, and only the best ones are trained on more. A rate at which the
 * excerpt has fewer than the least is left out. */
#define TRIAL_TICKS 96
#define REFINE_TICKS 400
#define LEAST_TRIAL_TICKS 48

/* Each transform size of an octave is a candidate rate. They lie 11 to 14 % apart, which a search that
 * allows this share of rate error bridges. */
#define TRIAL_RATE_ERROR 0.045F
static const size_t size_factors[] = {32, 36, 40, 44, 50, 56};

/* Phase shifts in radians; the other half of the circle is the other polarity. The last two are mixed from
 * the first two. They and the stricter codes are tried only from this quality on. */
#define HOPEFUL_QUALITY 0.69F
static const float trial_phases[] = {0, (float)M_PI_2, (float)M_PI_4, (float)-M_PI_4};

/* So many are refined, if their trial's quality is this near to the best and above the least. */
#define REFINED_CANDIDATES 4
#define QUALITY_RANGE 0.1F
#define LEAST_TRIAL_QUALITY 0.72F

/* The rate error of each pass of refining, as a share: the clock stiffens as it is trained. */
static const float refine_rate_errors[] = {TRIAL_RATE_ERROR, 0.035F, 0.025F, 0.015F};

/* A candidate that stays below this after training is no signal. */
#define LEAST_REFINED_QUALITY 0.76F

/* Rates are tried from slow to fast. After a candidate this good, only units down to this share of its own
 * are, which saves the costliest trials. */
#define CONVINCING_QUALITY 0.89F
#define CONVINCING_UNIT_SHARE 0.75

/* A code that mimics another at half its rate shows less variety than this. */
#define MIMICRY_VARIETY 0.35F

/* A path with less is a tone, which fits many rates. */
#define LEAST_VARIETY 0.06F

/* Below this variety a trial needs so much more quality for what it lacks, since speech and music fit a
 * narrow band easily. */
#define FULL_VARIETY 0.35F
#define QUALITY_PER_VARIETY 0.35F

/* Variety times SNR, after training. The worst tapes that can be read have 1.3. */
#define LEAST_EVIDENCE 1.0F

/* At a wrong rate a tone looks like data, but falls short of its true quality by more than this. */
#define TONE_QUALITY_RANGE 0.05F

/* An equaliser can make two symbols of each that are valid at twice the rate, and then fits as well. So a
 * candidate also earns this share of its trial's quality, and so much quality per octave that it is
 * slower. */
#define TRIAL_MERIT 0.25F
#define OCTAVE_MERIT 0.025F

/* Of its grammar: where two codes fit alike, the stricter one wins. */
#define QUALITY_PER_NODE 0.003F

/* The power spectrum is kept in bands of 6 % each, which reach from TK_HUM_EDGE_HZ to 17 kHz. */
#define POWER_BANDS 80
#define BAND_RATIO 1.06F

/* Cycles per unit at which the power of undistorted data balances. */
#define BALANCE_FREQUENCY 0.37F

/* The tilt that restores that balance is found by bisection between these extremes. */
#define LEAST_TILT_NEPERS (-3.0F)
#define MOST_TILT_NEPERS 5.5F
#define TILT_HALVINGS 5

/* The data alone can cause this much, so that is left to the equaliser. */
#define DATA_TILT_NEPERS 0.6F

/* A rate is tried only if this share of the power lies in its main lobe, given in cycles per unit. */
#define LEAST_BAND_SHARE 0.12F
#define MAIN_BAND_LOW 0.11F
#define MAIN_BAND_HIGH 0.62F

/* Power below this may be hum, and does not count towards the whole. */
#define CLEAR_OF_HUM_HZ (1.3F * TK_HUM_EDGE_HZ)

#endif
