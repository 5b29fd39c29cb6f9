/* Exact maximum-likelihood decoding of a GF(2)-linear checksum of one byte, for blocks of any length.
 *
 * Decisions that have the same effect on the syndrome form a class, of which only the parity of its errors
 * matters. So a decision costs constant time, and the trellis has one section for each class and one state
 * for each syndrome. The weight of an error pattern is the product of its decisions' odds of being wrong. */
#ifndef TK_RECOVER_VERDICT_SYNDROME_TRELLIS_H
#define TK_RECOVER_VERDICT_SYNDROME_TRELLIS_H

#include <tape/base.h>

#define TK_TRELLIS_BITS 8
#define TK_TRELLIS_STATES (1U << TK_TRELLIS_BITS)

typedef struct tk_error_class {
    double odd_over_even; /* weight of the patterns with an odd number of its decisions, over the others' */
    double weakest_odds;
    size_t weakest; /* that decision */
} tk_error_class;

/* Starts as zeros. */
typedef struct tk_syndrome_trellis {
    tk_error_class classes[TK_TRELLIS_STATES]; /* by effect */
    double log_scale; /* of the weight of the patterns that change the parity of no class */
} tk_syndrome_trellis;

typedef struct tk_trellis_solution {
    double total; /* weight of all patterns that give the syndrome */
    double best;  /* of the likeliest; 0 if there is none */
    size_t count;
    size_t decisions[TK_TRELLIS_BITS]; /* that are wrong in it */
} tk_trellis_solution;

/* Adds a decision that would XOR `effect` into the syndrome. `odds` are at most 1. */
void tk_trellis_add(tk_syndrome_trellis *trellis, size_t decision, uint8_t effect, double odds);

tk_trellis_solution tk_trellis_solve(const tk_syndrome_trellis *trellis, uint8_t syndrome);

#endif
