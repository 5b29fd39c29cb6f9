/* Guesses what wrote a stretch of data: another computer by its tones, or a format of ours by its symbols. */
#ifndef TK_RECOVER_UNREAD_GUESS_H
#define TK_RECOVER_UNREAD_GUESS_H

#include "recover/unread/timeline.h"

#include <tape/unread.h>

/* Histograms over ratios: this many bins to an octave, over six octaves. */
#define TK_BINS_PER_OCTAVE 24
#define TK_GUESS_BINS (6 * TK_BINS_PER_OCTAVE)

/* What the moments of a stretch add up to. Starts as zeros. */
typedef struct tk_traits {
    uint32_t moments;
    uint32_t tones[2][TK_GUESS_BINS];        /* of whole periods, from rising and from falling edges */
    uint32_t symbol_rates[2][TK_GUESS_BINS]; /* of moments, by tk_moment.edge_coded */
} tk_traits;

void tk_traits_add(tk_traits *traits, const tk_moment *moment);

/* Sets `guess`, `format`, `description` and `advice`. Of formats that fit equally, `likely` is taken; it may
 * be NULL. */
void tk_guess_origin(const tk_traits *traits, const tape_format *likely, tape_unread_info *info);

/* Whether a tape_unread_info.guess names another computer. */
bool tk_is_foreign_guess(const char *guess);

/* False if the stretch is clearly in another format. */
bool tk_may_be_format(const tk_traits *traits, const tape_format *format);

#endif
