/* How far the receiver's LLRs are believed. */
#ifndef TK_RECOVER_VERDICT_LLR_H
#define TK_RECOVER_VERDICT_LLR_H

#include "core/block_bits.h"

/* Minus the logarithm of the odds that a decision is wrong. It is less than |llr|, and the more so the
 * larger that is: a receiver's model of the noise is least exact in its tails. */
float tk_llr_cost(float llr);

#endif
