#include "receiver/demodulate/equaliser.h"

#include "dsp/toeplitz.h"
#include "dsp/vector.h"
#include "receiver/demodulate/tuning.h"

_Static_assert(TK_TAPS <= TK_TOEPLITZ_MOST_ORDER, "the solver must hold the taps");

void tk_equaliser_fit(const float *signal, const float *wanted, size_t count, float weight,
                      float taps[TK_TAPS])
{
    const double power = tk_dot(signal, signal, count);
    if (!(power > TK_TINY && weight > LEAST_TRAINING_SAMPLES)) {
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
