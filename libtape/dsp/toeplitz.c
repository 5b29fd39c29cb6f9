#include "dsp/toeplitz.h"

#include <string.h>

void tk_toeplitz_solve(const double *row, const double *right, size_t count, double *solution)
{
    double predictor[TK_TOEPLITZ_MOST_ORDER] = {1};
    double error = row[0];
    solution[0] = right[0] / row[0];
    for (size_t order = 1; order < count; order++) {
        double leak = 0;
        double miss = right[order];
        for (size_t i = 0; i < order; i++) {
            leak += predictor[i] * row[order - i];
            miss -= solution[i] * row[order - i];
        }
        const double reflection = -leak / error;
        double before[TK_TOEPLITZ_MOST_ORDER];
        memcpy(before, predictor, (order + 1) * sizeof *before);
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
