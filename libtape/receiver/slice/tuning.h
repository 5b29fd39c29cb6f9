/* Tuning constants of the fast path.
 * Only the sources of this folder include them. */
#ifndef TK_RECEIVER_SLICE_TUNING_H
#define TK_RECEIVER_SLICE_TUNING_H

#include <tape/base.h>

/* ---- Slicing intervals (edge_walk.c) ---- */

/* Midway between half a cell and a whole one. */
#define HALF_CELL_BELOW_UNITS 1.5F

/* A cell may be as long as writers make it that work between two bytes. An edge that is merely late leaves
 * the next cell too short, or the halves too unequal. */
#define SHORTEST_CELL_UNITS 1.55F
#define LONGEST_CELL_UNITS 2.75F
#define MOST_HALF_DIFFERENCE_UNITS 0.6F

/* A lead-in interval is two cells, and longer where a writer works between blocks. */
#define SHORTEST_LEAD_UNITS 3.4F
#define LONGEST_LEAD_UNITS 5.3F

/* For codes that are not edge-coded, as shares of a symbol's length: how far that length may be off, which
 * leaves a wide space between a code's lengths, and how far an edge inside the symbol may be. */
#define LENGTH_TOLERANCE 0.17F
#define INNER_EDGE_TOLERANCE 0.125F

/* The clock is a first-order loop: after so many symbols the unit moves by this share of its error. */
#define TRACKING_SYMBOLS 16
#define TRACKING_GAIN 0.5F

/* ---- Lock, and the tests that a run must pass (fast_path.c) ---- */

/* So many must be valid before a code and rate are accepted: more than two bytes with their framing, of
 * which so many must be the longest symbol, unless the code is edge-coded. */
#define LOCK_SYMBOLS 28
#define LOCK_LONGEST_SYMBOLS 3

/* An edge-coded signal needs so many before the place too, or the stray interval with which a tone starts
 * would seem to show its rate. */
#define LOCK_SYMBOLS_BEHIND 3

/* Intervals are steady within this ratio, which is less than any code's symbols differ by. So many are a
 * tone, whose mean follows each one by this share. */
#define STEADY_RATIO 1.45F
#define TONE_INTERVALS 64
#define TONE_TRACKING_GAIN 0.125F

/* Rms. With more timing noise, the tolerances of a walk no longer make it sure. */
#define MOST_JITTER_UNITS 0.19F

/* A signal may end, or pause, within so many edges of its last symbol. */
#define LOOSE_EDGES 3

/* A pause is at least this long: more than a click can make by wiping out a short pulse. */
#define LEAST_PAUSE_UNITS 4.4F
#define LEAST_PAUSE_SECONDS 0.9e-3

/* After a pause a coupling capacitor may take so many to settle. They belong to a lead-in or sync. */
#define SETTLING_EDGES 32

/* Below this a run's end is fading rather than stopping, and may be a dropout. */
#define FADED_LEVEL_SHARE 0.45F

/* Below this share of a run's level, for so many units, the signal has stopped. */
#define QUIET_LEVEL_SHARE 0.25F
#define QUIET_UNITS 6

/* The level is checked on so many symbols at each end of a run, against that of so many spread over it. */
#define END_SYMBOLS ((size_t)4)
#define LEVEL_PROBES ((size_t)8)

/* The LLR of a run's outermost symbols rises from 0 to full between these shares of the level. */
#define GUESS_LEVEL_SHARE 0.25F
#define SURE_LEVEL_SHARE 0.75F

/* Peaks are taken over so many units. Without a click, the tallest few differ by less than this ratio. */
#define PEAK_UNITS 64
#define COMPARED_PEAKS 4
#define CLICK_PEAK_RATIO 1.2F

/* With a longer unit, a click is too short to pass for a cell. */
#define CLICK_PROOF_UNIT_SECONDS 0.3e-3

/* A last cell without its closing edge gets a weak LLR, since it may be none at all. */
#define UNCLOSED_LLR_SHARE 0.05F

/* A level that merely decays falls by less than this share of itself across a cell's end. */
#define HIDDEN_EDGE_SHARE 0.4F

/* A power ratio: about what the adaptive path measures on a signal that this one accepts. */
#define FAST_PATH_SNR 50.0F

#endif
