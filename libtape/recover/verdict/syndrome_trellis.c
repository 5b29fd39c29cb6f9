#include "recover/verdict/syndrome_trellis.h"

#include <math.h>

#define MAX_LOG_SCALE 200.0 /* keeps the total finite; long before, no pattern stands out any more */

/* The sum over all paths into one syndrome, and the survivor among them. */
typedef struct state {
    double total;
    double best;
    uint8_t count;
    uint8_t
        effects[TK_TRELLIS_BITS]; /* the survivor's; they are linearly independent, so no more are needed */
} state;

void tk_trellis_add(tk_syndrome_trellis *trellis, size_t decision, uint8_t effect, double odds)
{
    if (effect == 0) {
        trellis->log_scale += log1p(odds);
        return;
    }
    tk_error_class *errors = &trellis->classes[effect];
    const double paired = errors->odd_over_even * odds;
    trellis->log_scale += log1p(paired);
    errors->odd_over_even = (errors->odd_over_even + odds) / (1.0 + paired);
    if (odds > errors->weakest_odds) {
        errors->weakest_odds = odds;
        errors->weakest = decision;
    }
}

/* Joins the branch on which a class has an even number of errors with that on which it has an odd one. */
static state join(const state *even, const state *odd, const tk_error_class *errors, uint8_t effect)
{
    state joined = *even;
    if (odd->best * errors->weakest_odds > even->best && odd->count < TK_TRELLIS_BITS) {
        joined = *odd;
        joined.best *= errors->weakest_odds;
        joined.effects[joined.count++] = effect;
    }
    joined.total = even->total + odd->total * errors->odd_over_even;
    return joined;
}

tk_trellis_solution tk_trellis_solve(const tk_syndrome_trellis *trellis, uint8_t syndrome)
{
    state states[TK_TRELLIS_STATES] = {{.total = 1.0, .best = 1.0}};
    for (unsigned effect = 1; effect < TK_TRELLIS_STATES; effect++) {
        const tk_error_class *errors = &trellis->classes[effect];
        for (unsigned low = 0; errors->weakest_odds > 0.0 && low < TK_TRELLIS_STATES; low++) {
            const unsigned high = low ^ effect;
            if (low < high) {
                const state before = states[low];
                states[low] = join(&before, &states[high], errors, (uint8_t)effect);
                states[high] = join(&states[high], &before, errors, (uint8_t)effect);
            }
        }
    }
    const state *end = &states[syndrome];
    tk_trellis_solution solution = {.total = end->total * exp(fmin(trellis->log_scale, MAX_LOG_SCALE)),
                                    .best = end->best,
                                    .count = end->count};
    for (size_t i = 0; i < solution.count; i++) {
        solution.decisions[i] = trellis->classes[end->effects[i]].weakest;
    }
    return solution;
}
