#include "receiver/detect/ringing.h"

#include "core/base.h"
#include "receiver/detect/modulation.h"
#include "receiver/detect/tuning.h"

#include <string.h>

static bool has_carrier(const tk_complex *bins, size_t count)
{
    float powers[RINGING_BAND_BINS];
    for (size_t i = 0; i < count; i++) {
        powers[i] = bins[i].re * bins[i].re + bins[i].im * bins[i].im;
    }
    const float least = LEAST_CARRIER_SHARE * tk_sum(powers, count);
    size_t lines = 0;
    for (size_t i = 2; i < count; i++) { /* a line that lies between two bins spreads */
        lines += powers[i - 2] + powers[i - 1] + powers[i] > least;
    }
    return lines > 0;
}

/* Whether `swing`, which has no mean, first departs from itself and then comes back. */
static bool repeats(const float *swing)
{
    bool departed = false;
    for (size_t lag = 1; lag <= LONGEST_RINGING_STEPS; lag++) {
        const size_t count = ENVELOPE_STEPS - lag;
        const float product = tk_dot(swing, swing + lag, count);
        const float power = (tk_dot(swing, swing, count) + tk_dot(swing + lag, swing + lag, count)) / 2;
        if (departed && product > LEAST_RINGING_CORRELATION * power) {
            return true;
        }
        departed |= product < 0;
    }
    return false;
}

bool tk_detect_ringing(const tk_block_spectra *spectra, tk_fft *fft, size_t block, bool *ringing)
{
    const size_t lowest = tk_first_band().lowest;
    const tk_complex *bins = tk_block_bins(spectra, block) + lowest;
    const size_t count = tk_min_size(spectra->size / 2 - lowest, RINGING_BAND_BINS);
    *ringing = false;
    if (!has_carrier(bins, count)) {
        return true;
    }
    if (!tk_fft_fit(fft, 2 * RINGING_BAND_BINS)) { /* more than a block has at a low sample rate */
        return false;
    }
    memcpy(tk_fft_bins(fft), bins, count * sizeof *bins);
    memset(tk_fft_bins(fft) + count, 0, (RINGING_BAND_BINS - count) * sizeof *bins);
    if (!tk_fft_complex_inverse(fft, RINGING_BAND_BINS)) {
        return false;
    }
    const size_t step = 2 * RINGING_BAND_BINS / ENVELOPE_STEPS;
    float swing[ENVELOPE_STEPS];
    for (size_t i = 0; i < ENVELOPE_STEPS; i++) {
        const float *parts = (const float *)tk_fft_bins(fft) + i * step;
        swing[i] = tk_dot(parts, parts, step);
    }
    const float mean = tk_sum(swing, ENVELOPE_STEPS) / ENVELOPE_STEPS + TK_TINY;
    for (size_t i = 0; i < ENVELOPE_STEPS; i++) {
        swing[i] = swing[i] / mean - 1;
    }
    *ringing =
        tk_dot(swing, swing, ENVELOPE_STEPS) > LEAST_RINGING_VARIANCE * ENVELOPE_STEPS && repeats(swing);
    return true;
}
