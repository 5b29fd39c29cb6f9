/* Tuning constants of the demodulator. An SNR is a ratio of powers, not in dB.
 * Only the sources of this folder include them. */
#ifndef TK_RECEIVER_DEMODULATE_TUNING_H
#define TK_RECEIVER_DEMODULATE_TUNING_H

#include <tape/base.h>

/* ---- AGC and matched filter (demodulator.c) ---- */

/* Short enough to follow a dip of 10 ms at the lowest rate. */
#define AGC_RADIUS_TICKS 4

/* Of the mean power: the AGC raises a level by 55 dB at most, and so leaves silence silent. */
#define AGC_LEAST_POWER_SHARE 3e-6F

/* The running mean that is taken out of integrals and waveforms spans two periods of the lowest tone. */
#define DC_RADIUS_TICKS 8

/* ---- Viterbi search (viterbi.c) ---- */

/* A jump or a lead-in has to earn about what a clear cell does, or noise would begin one. */
#define JUMP_COST_NATS 34.0F
#define RARE_COST_NATS 20.0F

/* A jump spans at least so many vectors of steps, each a unit long. No pause is shorter, and a short jump
 * would be a cheap way to slip by half a cell. */
#define JUMP_VECTORS ((size_t)5)

/* A share of the edge metric: during a jump the wave is 0, so the edges at its ends are half as high. */
#define JUMP_EDGE_LOSS 0.5F

/* A path earns this for passing the anchor, which another window's equaliser may have moved by so many
 * steps. */
#define ANCHOR_BONUS_NATS TK_LLR_MAX
#define ANCHOR_REACH_STEPS 3

/* The standard deviation of a cell's length under a steady clock: one cell in twenty is a step off. */
#define CELL_JITTER_STEPS 0.41F

/* A lead-in's first symbol varies more, as it includes the time that the writer spends between blocks. */
#define RARE_JITTER_RATIO 3.0F

/* The lengths that are tried around a nominal one. The bound, a share of that length, keeps the lengths of
 * a code apart and every branch longer than a vector. */
#define LENGTH_REACH_DEVIATIONS 3.0F
#define LEAST_LENGTH_REACH_STEPS 2.0F
#define MOST_LENGTH_REACH_SHARE 0.25F

/* An edge of the same direction is the same decision, and no competitor, if it is off by less than this
 * share of the symbols beside it, within these bounds. */
#define SAME_NODE_SHARE 0.4F
#define LEAST_SAME_NODE_STEPS (TK_UNIT_STEPS - 2)
#define MOST_SAME_NODE_STEPS 9.0F

/* ---- Timing recovery (clock.c) ---- */

/* Wow and jerks together stay within these. The rates within one file lie further apart. */
#define LEAST_TIME_SCALE 0.6F
#define MOST_TIME_SCALE 1.85F

/* The time scale is fitted from coarse to fine, over these radii. Multiples of eight do not see the
 * pattern of writers that lengthen one cell in each byte. */
#define WIDEST_RADIUS_BINS ((size_t)512)
static const size_t clock_radii[] = {WIDEST_RADIUS_BINS, 128, 32, 16, 8, 8, 4};

/* What shows only at smaller radii is flutter. */
#define LEAST_WOW_RADIUS_BINS 32

/* Where less than this share of the bins was observed, as in a dropout, the coarser fit stands. */
#define LEAST_OBSERVED_WEIGHT 0.1F

/* The power that timing noise leaves in a fit falls with this power of the radius. */
#define JITTER_RADIUS_EXPONENT (-2.5F)

/* ---- Jerks (speed_tracker.c) ---- */

/* The time scales that are tried, from LEAST_TIME_SCALE to MOST_TIME_SCALE in steps of this many nepers. */
#define SCALES 46
#define SCALE_STEP 0.025F

/* Below this typical SNR, zero crossings say little. */
#define LEAST_TRACKING_SNR 5.0F

/* A place is lost below this share of the typical SNR and below this SNR. It is no dropout if it has this
 * share of the typical power. */
#define LOST_SNR_SHARE 0.5F
#define LOST_SNR 15.0F
#define LOUD_POWER_SHARE 0.3F

/* 9 dB between the two ends of a lost stretch. */
#define LEVEL_STEP_RATIO 8.0F

/* The course begins and ends so far from the loss, where the clock still holds. */
#define LOST_MARGIN_TICKS ((size_t)48)

/* Nepers by which an interval is off under a misadjusted equaliser. One that is far off was hit by noise. */
#define INTERVAL_DEVIATION 0.08F
#define MOST_MISFIT_NATS 4.0F

/* The speed changes by a step from one interval to the next, or at once as a loop of tape pulls tight. */
#define SCALE_STEP_COST_NATS 1.0F
#define SLIP_COST_NATS 20.0F

/* A course may cost so much per interval, which noise exceeds. It is taken if it saves so much against this
 * share of the clock's cost. */
#define MOST_COURSE_NATS 1.1F
#define COURSE_COST_SHARE 0.7F
#define LEAST_COURSE_GAIN_NATS 10.0F

/* In data, at least this share of the intervals differs from the one before by so many nepers. */
#define LEAST_CHANGE_SHARE 0.08F
#define LEAST_LENGTH_CHANGE 0.45F

/* ---- Fades of the treble (fades.c) ---- */

/* They are looked for where the SNR is below this share of the typical one, and below this. */
#define FADED_SNR_SHARE 0.4F
#define FADED_SNR 15.0F

/* The taps follow a fade of 5 ms at 3600 bit/s, and still see cells of both kinds. The level changes faster.
 */
#define FADE_RADIUS_TICKS ((size_t)16)
#define FADE_LEVEL_RADIUS_TICKS ((size_t)8)

/* They are held towards doing nothing as by white signal of this share of the power. */
#define FADE_PRIOR_SHARE 0.003F

/* They must raise the SNR so many times, and to more than they could that of noise. They count in full from
 * this share beyond. */
#define LEAST_FADE_GAIN 1.3F
#define LEAST_RESTORED_SNR 2.5F
#define FADE_BLEND_SHARE 0.3F

/* Fewer restored ticks are not worth another search. */
#define LEAST_FADE_TICKS 8.0F

/* ---- SNR and variety (measure.c) ---- */

/* The short-term SNR is taken over a few symbols, so that it shows dropouts. */
#define SNR_RADIUS_TICKS 10

/* Smoothed values that lie closer than this say nothing new. */
#define QUANTILE_STRIDE_TICKS 4

/* The SNR that the best path through pure noise shows. It is subtracted. */
#define SNR_OF_NOISE 0.6F

/* Of the power. It keeps the SNR finite, at 30 dB. */
#define LEAST_UNEXPLAINED_SHARE 1e-3F

/* A model fits well at this share of its typical SNR, or above this SNR. A signal of half the rate is
 * followed nearly as closely, and must not pass. */
#define GOOD_FIT_SHARE 0.55F
#define GOOD_FIT_SNR 6.0F

/* The better of two noisy estimates is too high, so only this share of it counts. */
#define NEIGHBOUR_SNR_SHARE 0.7F

/* The correlation that a jump or a rare branch takes from the fit: paths through noise have many. */
#define RARE_BRANCH_TICKS 2.5F

/* Above the median, which dropouts pull down. */
#define TYPICAL_SNR_QUANTILE 0.7F

/* A pattern that repeats within so many symbols tells no more than a tone. */
#define LONGEST_CYCLE_SYMBOLS ((size_t)6)

/* A signal that is demodulated at twice its rate has every second symbol the same. That is tested in
 * blocks of so many symbols, and the variety is at most this many times that of the less varied half. */
#define PAIR_TEST_SYMBOLS 64
#define PAIR_WEIGHT 3

/* The variety granted to a lead-in beside the shortest pulses, which shows the rate whatever the data. */
#define LEAD_VARIETY 0.2F

/* ---- Least-squares fit (equaliser.c) ---- */

/* Regularisation: the taps so far count as much as this many samples of white signal. */
#define PRIOR_SAMPLES 30.0

/* With fewer the taps stay as they are, as they do in a long tone, of which few samples count. */
#define LEAST_TRAINING_SAMPLES 300

/* ---- Decision-directed training (training.c) ---- */

/* Training data is balanced over the patterns of so many symbols in a row. */
#define PATTERN_SYMBOLS 5

/* No pattern counts more than this many times the median one, or so many symbols. Otherwise a lead-in
 * would narrow the equaliser to its own few frequencies. */
#define PATTERN_EXCESS 3.0F
#define LEAST_PATTERN_LIMIT 8.0F

/* Training weights change slowly, so as not to smear the spectrum. */
#define WEIGHT_RADIUS_TICKS 6

/* Beyond this the short pulses of one polarity are gone. */
#define MOST_SKEW_UNITS 0.32F

/* Per pass and direction: a parabola through three steps says little beyond this. */
#define MOST_SKEW_CHANGE_STEPS 2

/* A length is estimated from so many symbols on, and within this share: writers differ by no more. */
#define LEAST_LENGTH_SYMBOLS 12.0F
#define LENGTH_RANGE_SHARE 0.12F

/* A symbol trains the clock with full weight from this share of the typical SNR, or from this SNR, on. */
#define FULL_WEIGHT_SNR_SHARE 0.5F
#define FULL_WEIGHT_SNR 4

/* Noise reaches this share of that SNR by chance, and must not train the clock. */
#define CHANCE_SHARE 0.4F

/* For all else the weight falls this fast below a good fit: it is 0 at two thirds of it. */
#define STRICT_WEIGHT_SLOPE 3

/* From 0 to 1. The search never ignores the signal entirely, or it could not find back to it. */
#define LEAST_RELIABILITY 0.08F

/* Where the level is normal, the SNR is taken to be at least this share of the typical one. */
#define LEVEL_SNR_SHARE 0.7F

/* The rms timing noise of a path: that of its steps, and that at an SNR of 1. */
#define STEP_JITTER_TICKS 0.03F
#define NOISE_JITTER_TICKS 0.16F

/* ---- Cancelling interference (canceller.c) ---- */

/* A shorter path cannot tell an echo or a line from noise. */
#define LEAST_CANCELLED_TICKS 512

/* A healthy cassette has a higher typical SNR. Above it, a round is tried only if so many symbols are in
 * doubt at this share of the typical power or more, which is no dropout. */
#define DISTURBED_SNR 40.0F
#define LEAST_UNFADED_DOUBT 2.0F
#define UNFADED_POWER_SHARE 0.6F

/* So much of each end of a signal is always in doubt. */
#define SIGNAL_END_TICKS 16

/* Rounds go on while so much doubt is left, in guessed symbols, and each leaves less than this share of it.
 */
#define LEAST_DOUBT 0.3F
#define FALLING_DOUBT_SHARE 0.8F
#define MOST_CANCELLING_ROUNDS 5

/* Two readings of one signal differ by less than these in SNR and in doubt. */
#define GAINED_SNR_RATIO 1.2F
#define SETTLED_DOUBT_SHARE 0.5F

/* Of a good fit: between these the path fades into the replica. Where the fit is blurred by a pause, this
 * share of the short-term SNR stands in for it. */
#define UNTRUSTED_FIT_SHARE 0.1F
#define TRUSTED_FIT_SHARE 0.4F
#define TRUSTED_SNR_SHARE 0.4F

/* The replica's level follows a dropout, but not the interference. */
#define LEVEL_RADIUS_TICKS ((size_t)16)

/* The first round must leave less than this share of the disturbance, to be worth another search. Hiss alone
 * gives 0.85. */
#define WORTHWHILE_DISTURBANCE_SHARE 0.75F

/* ---- LLRs (soft_output.c) ---- */

/* Fewer say nothing about their spread. */
#define LEAST_SWINGS 100

/* Relative to a clear cell. A lead-in is certain, although its tone may be paired into cells in two ways. */
#define LEAST_LEAD_MARGIN 0.7F

/* Noise alone seldom leaves this many times the typical residual. Past that, the LLR per relative margin
 * is so many nats over the excess. */
#define NOISE_RESIDUAL_RATIO 5.0F
#define RESIDUAL_SLOPE_NATS 7.0F

/* After so long the end of a signal shows in the SNR. */
#define END_DELAY_TICKS 12

/* Below this SNR the equalised signal is clipped at this share of its rms level, if the residual's
 * kurtosis shows a bounded disturbance: a square wave has 1, a rounded one about 2, and hiss 3. */
#define CLIPPING_BELOW_SNR 12.0F
#define CLIP_LEVEL_SHARE 0.35F
#define BOUNDED_KURTOSIS 2.45F

/* The tail of the swings is fitted from this quantile down to this rank, if there are so many swings that
 * the rank lies below the last quantile. Its slope rests on few values, so only a share of it counts. */
#define TAIL_SHARE 0.1F
#define TAIL_RANK 6.0F
#define TAIL_END_SHARE (TAIL_SHARE / 10)
#define TAIL_SLOPE_SHARE 0.8F

/* Of the SNR that its level promises. Below the first a place gets LLRs by its own SNR, and above the
 * second by the statistics of the whole segment. The SNR of a steady signal scatters about as far. */
#define DISTURBED_SNR_SHARE 0.25F
#define STEADY_SNR_SHARE 0.55F

/* Nats. Bounds what a strong signal's statistics say about its weak places, where other errors come in. */
#define MOST_SLOPE_PER_SNR 16.0F

/* The power of a steady signal varies by this much, which is not yet fading. */
#define POWER_SCATTER_RATIO 1.25F

#endif
