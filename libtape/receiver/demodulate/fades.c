#include "receiver/demodulate/fades.h"

#include "dsp/cholesky.h"
#include "receiver/demodulate/tuning.h"

#include <math.h>
#include <string.h>

#define REACH ((size_t)(TK_FADE_TAPS - 1) * TK_UNIT_SAMPLES)

/* What each tap sees, and then the reference. */
#define TERMS ((size_t)TK_FADE_TAPS + 1)
#define PRODUCTS (TERMS * (TERMS + 1) / 2)

static float term(const float *sample, size_t tap)
{
    return (*(sample - tap * TK_UNIT_SAMPLES) + sample[tap * TK_UNIT_SAMPLES]) / 2;
}

bool tk_fades_restore(tk_fades *fades, float *samples, size_t ticks)
{
    const size_t count = ticks * TK_TICK_SAMPLES;
    if (!tk_floats_fit(&fades->faded, count + 2 * REACH)) {
        return false;
    }
    float *faded = fades->faded.at + REACH;
    memset(faded - REACH, 0, REACH * sizeof *faded);
    memcpy(faded, samples, count * sizeof *faded);
    memset(faded + count, 0, REACH * sizeof *faded);
    for (size_t i = 0; fades->active && i < count; i++) {
        samples[i] = 0;
        for (size_t tap = 0; tap < TK_FADE_TAPS; tap++) {
            samples[i] += fades->taps[tap].at[i / TK_TICK_SAMPLES] * term(faded + i, tap);
        }
    }
    return true;
}

/* A row of ticks for each product of two terms, in the order of a lower triangle. The signal is levelled
 * first, or the edges of a fade would outweigh its middle. */
static void take_products(tk_fades *fades, const float *reference, size_t ticks)
{
    const float *faded = fades->faded.at + REACH;
    float *power = fades->products.at + PRODUCTS * ticks;
    for (size_t tick = 0; tick < ticks; tick++) {
        const float *at = faded + tick * TK_TICK_SAMPLES;
        power[tick] = tk_dot(at, at, TK_TICK_SAMPLES) / TK_TICK_SAMPLES;
    }
    tk_smooth(power, power, ticks, FADE_LEVEL_RADIUS_TICKS, fades->scratch.at);
    for (size_t tick = 0; tick < ticks; tick++) {
        const float gain = 1 / sqrtf(tk_max(power[tick], TK_TINY));
        float terms[TERMS][TK_TICK_SAMPLES];
        for (size_t tap = 0; tap < TK_FADE_TAPS; tap++) {
            for (size_t i = 0; i < TK_TICK_SAMPLES; i++) {
                terms[tap][i] = gain * term(faded + tick * TK_TICK_SAMPLES + i, tap);
            }
        }
        memcpy(terms[TK_FADE_TAPS], reference + tick * TK_TICK_SAMPLES, sizeof terms[0]);
        float *product = fades->products.at + tick;
        for (size_t row = 0; row < TERMS; row++) {
            for (size_t column = 0; column <= row; column++, product += ticks) {
                *product = tk_tick_dot(terms[row], terms[column], 0) / TK_TICK_SAMPLES;
            }
        }
    }
    for (size_t i = 0; i < PRODUCTS; i++) {
        float *row = fades->products.at + i * ticks;
        tk_smooth(row, row, ticks, FADE_RADIUS_TICKS, fades->scratch.at);
    }
}

static float product_at(const float *products, size_t ticks, size_t a, size_t b)
{
    return products[(a > b ? a * (a + 1) / 2 + b : b * (b + 1) / 2 + a) * ticks];
}

static float snr_with(const float *products, size_t ticks, const double taps[TK_FADE_TAPS], double *power)
{
    double shared = 0;
    *power = TK_TINY;
    for (size_t a = 0; a < TK_FADE_TAPS; a++) {
        shared += taps[a] * product_at(products, ticks, TK_FADE_TAPS, a);
        for (size_t b = 0; b < TK_FADE_TAPS; b++) {
            *power += taps[a] * taps[b] * product_at(products, ticks, a, b);
        }
    }
    const double all = *power * product_at(products, ticks, TK_FADE_TAPS, TK_FADE_TAPS);
    return shared > 0 ? (float)(shared * shared / fmax(all - shared * shared, TK_TINY)) : 0;
}

/* Sets the taps of a tick, at a gain that keeps its power. They leave the signal alone unless they do much
 * better than that, and better than they could in noise. Returns how far they depart from it, from 0 to 1. */
static float fit_tick(tk_fades *fades, size_t ticks, size_t tick)
{
    static const double plain[TK_FADE_TAPS] = {1};
    const float *products = fades->products.at + tick;
    double plain_power = 0;
    double power = 1;
    double matrix[TK_FADE_TAPS * TK_FADE_TAPS];
    double taps[TK_FADE_TAPS] = {0};
    float share = 0;
    const float plain_snr = snr_with(products, ticks, plain, &plain_power);
    if (plain_snr < FADED_SNR) {
        for (size_t a = 0; a < TK_FADE_TAPS; a++) {
            taps[a] = product_at(products, ticks, TK_FADE_TAPS, a) + FADE_PRIOR_SHARE * plain[a];
            for (size_t b = 0; b <= a; b++) {
                matrix[a * TK_FADE_TAPS + b] =
                    product_at(products, ticks, a, b) + (a == b ? FADE_PRIOR_SHARE : 0);
            }
        }
        if (tk_cholesky_factor(matrix, TK_FADE_TAPS)) {
            tk_cholesky_solve(matrix, TK_FADE_TAPS, taps);
            const float snr = snr_with(products, ticks, taps, &power);
            const float needed = tk_max(LEAST_FADE_GAIN * plain_snr, LEAST_RESTORED_SNR);
            share = tk_clamp((snr / needed - 1) / FADE_BLEND_SHARE, 0, 1);
        }
    }
    for (size_t tap = 0; tap < TK_FADE_TAPS; tap++) {
        fades->taps[tap].at[tick] = (float)((1 - share) * plain[tap] +
                                            (share > 0 ? share * sqrt(plain_power / power) * taps[tap] : 0));
    }
    return share;
}

bool tk_fades_fit(tk_fades *fades, const float *reference, size_t ticks)
{
    bool done = tk_floats_fit(&fades->products, (PRODUCTS + 1) * ticks) &&
                tk_floats_fit(&fades->scratch, ticks + 2 * FADE_RADIUS_TICKS);
    for (size_t tap = 0; done && tap < TK_FADE_TAPS; tap++) {
        done = tk_floats_fit(&fades->taps[tap], ticks);
    }
    if (!done) {
        return false;
    }
    take_products(fades, reference, ticks);
    float restored = 0;
    for (size_t tick = 0; tick < ticks; tick++) {
        restored += fit_tick(fades, ticks, tick);
    }
    fades->active = fades->active || restored >= LEAST_FADE_TICKS;
    return true;
}

void tk_fades_clear(tk_fades *fades)
{
    tk_floats_clear(&fades->faded);
    tk_floats_clear(&fades->products);
    tk_floats_clear(&fades->scratch);
    for (size_t tap = 0; tap < TK_FADE_TAPS; tap++) {
        tk_floats_clear(&fades->taps[tap]);
    }
}
