/* Solves the normal equations of a least-squares fit whose matrix has no structure to exploit. */
#ifndef TK_DSP_CHOLESKY_H
#define TK_DSP_CHOLESKY_H

#include <tape/base.h>

/* Replaces the lower triangle of a symmetric matrix, `count` rows of `count` values, by its factor. False if
 * it is not positive definite. */
bool tk_cholesky_factor(double *matrix, size_t count);

/* Replaces the right side by the solution. */
void tk_cholesky_solve(const double *factor, size_t count, double *values);

#endif
