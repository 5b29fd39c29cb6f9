/* Solves the normal equations of a least-squares filter, by Levinson's recursion. */
#ifndef TK_DSP_TOEPLITZ_H
#define TK_DSP_TOEPLITZ_H

#include <tape/base.h>

#define TK_TOEPLITZ_MOST_ORDER 64

/* `row` is the first row of a symmetric, positive definite Toeplitz matrix. All three have `count` values. */
void tk_toeplitz_solve(const double *row, const double *right, size_t count, double *solution);

#endif
