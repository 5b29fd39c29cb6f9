#include "receiver/demodulate/equaliser.h"

#include "dsp/vector.h"

#include <string.h>

/* The taps so far count as much as this many samples of white signal. */
#define PRIOR_SAMPLES 30.0

/* Fewer samples than this teach nothing; a long tone, of which few count, thus leaves the taps alone. */
#define LEAST_SAMPLES 300

/* Levinson's recursion for a symmetric Toeplitz matrix with the first row `row`. */
static void solve(const double row[TK_TAPS], const double right[TK_TAPS], double solution[TK_TAPS])
{
    double predictor[TK_TAPS] = {1};
    double error = row[0];
    solution[0] = right[0] / row[0];
    for (size_t order = 1; order < TK_TAPS; order++) {
        double leak = 0;
        double miss = right[order];
        for (size_t i = 0; i < order; i++) {
            leak += predictor[i] * row[order - i];
            miss -= solution[i] * row[order - i];
        }
        const double reflection = -leak / error;
        double before[TK_TAPS];
        memcpy(before, predictor, sizeof before);
        for (size_t i = 0; i <= order; i++) {
            predictor[i] += reflection * before[order - i];
        }
        error *= 1 - reflection * reflection;
        solution[order] = 0;
        for (size_t i = 0; i <= order; i++) {
            solution[i] += miss / error * predictor[order - i];
        }
    }
}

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
    solve(row, right, solution);
    for (size_t k = 0; k < TK_TAPS; k++) {
        taps[k] = (float)solution[k];
    }
}
