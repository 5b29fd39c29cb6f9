/* Turns one value per bit into LLRs, with a level for ones and one for zeros that are each followed through
 * fades. A fade of one tone moves one level alone, so the threshold lies midway between the two. */
#ifndef TK_RECEIVER_PILOT_BIT_LEVELS_H
#define TK_RECEIVER_PILOT_BIT_LEVELS_H

#include "dsp/vector.h"

/* Starts as zeros. */
typedef struct tk_bit_levels {
    size_t count;

    /* Private. */
    tk_floats levels[2];
    tk_floats work;
    tk_floats scratch;
} tk_bit_levels;

/* False if out of memory. */
bool tk_bit_levels_prepare(tk_bit_levels *levels, size_t count);

/* Replaces the guesses in `llr`, of which only the signs count. Ones have the higher values. What is typical
 * is taken from the bits with a `weight`. Returns the SNR there, as a power ratio. */
float tk_bit_levels_decide(tk_bit_levels *levels, const float *values, const float *weight, float *llr);

void tk_bit_levels_clear(tk_bit_levels *levels);

#endif
