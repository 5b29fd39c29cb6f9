/* Tuning constants of windows, splicing, and the passes of the adaptive path.
 * Only the sources of this folder include them. */
#ifndef TK_RECEIVER_TUNING_H
#define TK_RECEIVER_TUNING_H

#include <tape/base.h>

/* ---- Windows (receiver.c) ---- */

/* Faster recordings are decimated to between this and twice this: no tape needs more. */
#define LEAST_SAMPLE_RATE_HZ 44100

/* Long enough to train an equaliser at the lowest rate, and short enough for a live display. */
#define WINDOW_SECONDS 1.6

/* Outlasts a bridged dropout, so that two windows always have symbols in common. */
#define OVERLAP_SECONDS 0.26

/* A shorter recording cannot hold a block. */
#define LEAST_WINDOW_SECONDS 0.05

/* Queued, so that one slow window does not leave the other threads idle. */
#define WINDOWS_PER_THREAD 2

/* ---- One window (window_reader.c) ---- */

/* Of a block's spectrum: long enough to resolve a tone from data, and as short as the shortest header. */
#define SPECTRUM_BLOCK_SECONDS 0.085

/* Of the power. Fainter lines cannot hide a signal, and are left to the canceller, which sees them better. */
#define MASKING_LINE_SHARE 0.08F

/* From this SNR on, a reading without the steady lines shows that they were not the signal's. */
#define CONVINCING_SNR 40.0F

/* Below this SNR, a limiter has not rid the signal of anything. */
#define LEAST_LIMITED_SNR 8.0F

/* ---- Patches (patch.c) ---- */

/* So many symbols beside a thin span must be continued by the search. Fewer are the end of a signal. */
#define LEAST_SPLICED_SYMBOLS 28

/* A run's break comes one cell behind its last edge, and so may belong to a thin span that ends there. */
#define BREAK_DELAY_UNITS 3

/* Nats. From here on a thin span is settled: neither the whole window nor a second channel is needed. */
#define AMPLE_SEARCH_LLR 15.0F

/* ---- Probes (probing.c) ---- */

/* Level and tones are measured for so long at most, between these corners, which keep hum and hiss out. */
#define MEASURED_SECONDS 0.01
#define MEASURED_BASS_HZ 100.0
#define MEASURED_TREBLE_HZ 5000.0

/* So many symbols, with so many to each weak one and to each break of their pattern, speak for themselves. */
#define LEAST_PROBED_SYMBOLS 64
#define PROBED_SYMBOLS_PER_WEAK 32
#define PROBED_SYMBOLS_PER_CHANGE 8

/* A window may hold data if in so many probes the periods differ by this ratio. A lead-in's do not. */
#define LEAST_WAVERING_PROBES 3
#define SEVERAL_TONES_RATIO 1.12F

/* A probe holds one change of note at most, which moves so many of its intervals by this ratio. */
#define MOST_MELODY_LEAPS 4
#define LEAP_RATIO 1.4F

/* One in so many probes is listened to first: two of them meet the shortest data that is reported. */
#define SCOUTING_STEP 4

/* ---- A second channel (coherence.c, stereo.c) ---- */

/* The channels are compared on so many samples at this spacing, which no file fits between. */
#define STEREO_EXCERPT_SAMPLES ((size_t)256)
#define STEREO_EXCERPT_SPACING_SECONDS 0.08

/* Samples to each side: the 180 us by which a skewed head can delay one track. */
#define STEREO_LAGS ((size_t)8)

/* The share of its power that the first channel must explain. */
#define STEREO_COHERENCE 0.7F

/* An excerpt this far below the second channel's loudest is a pause, whose hiss is unrelated. */
#define STEREO_PAUSE_POWER_SHARE 0.01F

/* If in a pause the second channel keeps this share of its power more than the first, that is a dropout. */
#define STEREO_DROPOUT_POWER_SHARE 0.3F

/* A delay is corrected if the correlation rises by this ratio. A tone fits several delays about equally. */
#define STEREO_DELAY_GAIN 1.1F

/* The first channel's doubts and pauses so near to a window's end are left to the neighbouring window. */
#define STEREO_END_SECONDS 0.03

/* ---- Handover between windows (splicer.c) ---- */

/* No file can be read at a lower SNR, but a pulsing tone fits so well, and would be handed on and on. */
#define LEAST_HANDOVER_SNR 3.0F

/* The anchor lies this far inside the window, clear of its fade, and ends a row of so many sure symbols. */
#define ANCHOR_DELAY_SECONDS 0.01
#define ANCHOR_SYMBOLS 8

/* A seam may move by so many steps of this length, which keeps it clear of the ends of both windows. */
#define SEAM_STEPS 10
#define SEAM_STEP_SECONDS 0.01

/* In guessed symbols: what such a move must save. */
#define LEAST_SAVED_DOUBT 0.25F

/* ---- Several signals in one window (adaptive_path.c) ---- */

/* A gap is searched for another signal from this length on: a little less than the shortest header. */
#define LEAST_GAP_SECONDS 0.1

/* Demodulated on each side of a gap, so that the symbols can be spliced. */
#define GAP_MARGIN_SECONDS 0.12

/* A gap above this share of the typical power is no dropout, and may be as brief as the shortest sync. */
#define DROPOUT_POWER_SHARE 0.3F
#define LEAST_LOUD_GAP_SECONDS 0.028

/* The bit rates within one file differ by more than this. */
#define FASTER_RATIO 1.6

/* So much of each end of a gap still belongs to the signal beside it, as the fit blurs the border. */
#define GAP_INSET_TICKS ((size_t)40)

/* A second model takes a gap over only if its SNR there is clearly higher. */
#define TAKEOVER_SNR_RATIO 1.2F

/* Per window. They bound the time that music, or many short signals, can take. */
#define MOST_FAILED_ACQUISITIONS 3
#define MOST_GAPS 12

/* ---- Passes over one segment (segment.c) ---- */

/* Samples per unit, at least, so that cubic interpolation is exact enough. */
#define CONDITIONED_UNIT_SAMPLES 4.6

/* The share by which the rate may be off while the wow is unknown. Such passes repeat until one changes
 * the clock by less than the second share. */
#define LOOSE_RATE_ERROR 0.07F
#define SETTLED_CLOCK_CHANGE 0.015F
#define MOST_LOOSE_PASSES 4

/* The rate error of the passes that estimate flutter is at first guessed from the wow, but is at least
 * this share. */
#define FLUTTER_PER_WOW 1.0F
#define LEAST_FLUTTER_RATE_ERROR 0.03F
#define MOST_FLUTTER_PASSES 2

/* The rate error of the last pass: this share, plus so much of the flutter for what its fit leaves over. */
#define STIFF_RATE_ERROR 0.008F
#define RATE_ERROR_PER_FLUTTER 0.6F

/* A larger phase shift moves zero crossings so far that a limiter would make other symbols of them. */
#define MOST_LIMITED_PHASE_SINE 0.35F

/* With the clock at rest, where the treble fades. */
#define FADE_PASSES ((size_t)3)

/* Through a dropout of up to this length the clock coasts and the symbols are kept. See OVERLAP_SECONDS. */
#define LONGEST_BRIDGE_SECONDS 0.25

/* So many tell data from a tone with a fault or two. */
#define LEAST_SYMBOL_CHANGES 8

/* A locked run is extended by as much as the fit blurs its ends. */
#define LOCK_MARGIN_TICKS ((size_t)TK_FIT_RADIUS)

#endif
