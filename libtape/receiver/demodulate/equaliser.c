#include "receiver/demodulate/equaliser.h"

#include "dsp/toeplitz.h"
#include "dsp/vector.h"

/* The taps so far count as much as this many samples of white signal. */
#define PRIOR_SAMPLES 30.0

/* Fewer samples than this teach nothing; a long tone, of which few count, thus leaves the taps alone. */
#define LEAST_SAMPLES 300

_Static_assert(TK_TAPS <= TK_TOEPLITZ_MOST_ORDER, "the solver must hold the taps");

void tk_equaliser_fit(const float *signal, const float *wanted, size_t count, float weight,
                      float taps[TK_TAPS])
{
    const double power = tk_dot(signal, signal, count);
    if (!(power > TK_TINY && weight > LEAST_SAMPLES)) {
        return;
    }
    const double prior = power * PRIOR_SAMPLES / weight;
    double row[TK_TAPS];
    double right[TK_TAPS];
    for (size_t k = 0; k < TK_TAPS; k++) {
        row[k] = k == 0 ? power + prior : tk_dot(signal, signal + k, count);
        right[k] = tk_dot(wanted, signal - TK_TAP_REACH + k, count) + prior * taps[k];
    }
    double solution[TK_TAPS];
    tk_toeplitz_solve(row, right, TK_TAPS, solution);
    for (size_t k = 0; k < TK_TAPS; k++) {
        taps[k] = (float)solution[k];
    }
}
