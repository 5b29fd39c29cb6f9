#include "dsp/cholesky.h"

#include <math.h>

bool tk_cholesky_factor(double *matrix, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        double *row = matrix + i * count;
        for (size_t j = 0; j <= i; j++) {
            const double *above = matrix + j * count;
            double rest = row[j];
            for (size_t k = 0; k < j; k++) {
                rest -= row[k] * above[k];
            }
            if (j == i && !(rest > 0)) {
                return false;
            }
            row[j] = j == i ? sqrt(rest) : rest / above[j];
        }
    }
    return true;
}

void tk_cholesky_solve(const double *factor, size_t count, double *values)
{
    for (size_t i = 0; i < count; i++) {
        for (size_t k = 0; k < i; k++) {
            values[i] -= factor[i * count + k] * values[k];
        }
        values[i] /= factor[i * count + i];
    }
    for (size_t i = count; i-- > 0;) {
        for (size_t k = i + 1; k < count; k++) {
            values[i] -= factor[k * count + i] * values[k];
        }
        values[i] /= factor[i * count + i];
    }
}
