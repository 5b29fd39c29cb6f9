/* Arrays of floats, and the loops over them that signal processing spends its time in. */
#ifndef TK_DSP_VECTOR_H
#define TK_DSP_VECTOR_H

#include "core/base.h"
#include "platform/libc.h"

#include <math.h>
#include <tape/base.h>

#if defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define TK_THREAD_SANITIZER
#endif
#endif

/* Compiles a static function once for AVX2 and once for any processor; the loader picks. Both give the same
 * bits, as neither fuses or reorders arithmetic. ThreadSanitizer starts too late for the loader's choice. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__SANITIZE_THREAD__) &&                            \
    !defined(TK_THREAD_SANITIZER)
#define TK_HOT __attribute__((target_clones("avx2", "default")))
#define TK_REGISTER_LANES 8
#else
#define TK_HOT
#define TK_REGISTER_LANES 4 /* SSE, NEON and WebAssembly */
#endif

/* Floats in the widest vector that is used. */
#define TK_LANES 8

/* For loops that compilers do not vectorise by themselves. These are macros because a function's way of
 * passing a vector would depend on the processor. */
typedef float tk_vector __attribute__((vector_size(4 * TK_LANES), aligned(4), may_alias));
#define TK_VECTOR_AT(floats) (*(tk_vector *)(floats))

/* The same, but no wider than the processor's registers. Compilers split sums and products of a wider vector
 * well, but take its maximum apart into single floats, which is several times slower. */
typedef float tk_register __attribute__((vector_size(4 * TK_REGISTER_LANES), aligned(4), may_alias));
#define TK_REGISTER_AT(floats) (*(tk_register *)(floats))
#if TK_REGISTER_LANES == 8
#define TK_REGISTER_MAX(a, b)                                                                                \
    ((tk_register){tk_max((a)[0], (b)[0]), tk_max((a)[1], (b)[1]), tk_max((a)[2], (b)[2]),                   \
                   tk_max((a)[3], (b)[3]), tk_max((a)[4], (b)[4]), tk_max((a)[5], (b)[5]),                   \
                   tk_max((a)[6], (b)[6]), tk_max((a)[7], (b)[7])})
#elif defined(__SSE__)
#include <xmmintrin.h>
#define TK_REGISTER_MAX(a, b) _mm_max_ps(a, b)
#elif defined(__aarch64__)
#include <arm_neon.h>
#define TK_REGISTER_MAX(a, b) vmaxq_f32(a, b)
#else
#define TK_REGISTER_MAX(a, b)                                                                                \
    ((tk_register){tk_max((a)[0], (b)[0]), tk_max((a)[1], (b)[1]), tk_max((a)[2], (b)[2]),                   \
                   tk_max((a)[3], (b)[3])})
#endif

/* Keeps a quotient of powers finite in digital silence. */
#define TK_TINY 1e-25F

typedef struct tk_floats {
    float *at;
    size_t capacity;
} tk_floats;

/* Makes room for `count` values. False if out of memory. */
bool tk_floats_fit(tk_floats *floats, size_t count);
void tk_floats_clear(tk_floats *floats);

float tk_dot(const float *a, const float *b, size_t count);
float tk_sum(const float *values, size_t count);

/* The largest distance from `centre`. */
float tk_peak(const float *values, size_t count, float centre);

/* out[i] = sum of taps[k] * in[i + k]. */
void tk_correlate(const float *in, const float *taps, size_t tap_count, float *out, size_t count);

/* Weighted mean over a triangle that reaches `radius` values to each side, with zeros beyond the ends.
 * `out` may be `in`; `scratch` holds count + 2 * radius values. */
void tk_smooth(const float *in, float *out, size_t count, size_t radius, float *scratch);

/* The value that `share` of the values lie below. Reorders them; `count` must not be 0. */
float tk_quantile(float *values, size_t count, float share);

static inline float tk_sinc(float x)
{
    return x == 0 ? 1 : sinf((float)M_PI * x) / ((float)M_PI * x);
}

/* Standard deviations below the mean at which a normal distribution leaves `share`, within 1 %. */
static inline float tk_deviations_below(float share)
{
    const float root = sqrtf(-2 * logf(share));
    return root - (2.30753F + 0.27061F * root) / (1 + root * (0.99229F + 0.04481F * root));
}

/* Catmull-Rom weights of four samples for a point `part` of the way from the second to the third. */
static inline void tk_cubic_taps(float part, float taps[4])
{
    const float rest = 1 - part;
    taps[0] = -0.5F * part * rest * rest;
    taps[1] = 1 + part * part * (1.5F * part - 2.5F);
    taps[2] = 1 + rest * rest * (1.5F * rest - 2.5F);
    taps[3] = -0.5F * part * part * rest;
}

#endif
