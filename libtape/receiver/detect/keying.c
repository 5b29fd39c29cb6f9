#include "receiver/detect/keying.h"

#include "core/base.h"
#include "receiver/detect/modulation.h"
#include "receiver/detect/tuning.h"

#include <math.h>
#include <string.h>

static float power_of(const tk_complex *bins, size_t count)
{
    return tk_dot((const float *)bins, (const float *)bins, 2 * count);
}

/* The number of equal bins that would have the same entropy. */
static float occupied_bins(const tk_complex *bins, size_t count)
{
    const float total = power_of(bins, count) + TK_TINY;
    float entropy = 0;
    for (size_t i = 0; i < count; i++) {
        const float share = (bins[i].re * bins[i].re + bins[i].im * bins[i].im) / total;
        entropy -= share * logf(share + TK_TINY);
    }
    return expf(entropy);
}

/* In bins, between each two samples of a band's signal. */
static void take_frequencies(const tk_complex *signal, tk_band band, float *frequencies)
{
    for (size_t i = 0; i + 1 < band.count; i++) {
        const tk_complex a = signal[i];
        const tk_complex b = signal[i + 1];
        const float from_middle = atan2f(a.im * b.re - a.re * b.im, -a.re * b.re - a.im * b.im);
        frequencies[i] = (float)band.lowest + (float)band.count * (0.5F + from_middle / (2 * (float)M_PI));
    }
}

/* How often the frequency goes from the lower tone to the higher, or back. */
static size_t count_shifts(const float *frequencies, size_t count)
{
    const float mean = tk_sum(frequencies, count) / (float)count;
    float sums[2] = {0};
    float counts[2] = {TK_TINY, TK_TINY};
    for (size_t i = 0; i < count; i++) {
        sums[frequencies[i] > mean] += frequencies[i];
        counts[frequencies[i] > mean]++;
    }
    const float low = sums[0] / counts[0];
    const float high = sums[1] / counts[1];
    const float slack = (high - low) / 4;
    size_t shifts = 0;
    bool is_high = frequencies[0] > mean;
    for (size_t i = 0; high > LEAST_KEYING_RATIO * low && i < count; i++) {
        if (is_high ? frequencies[i] < low + slack : frequencies[i] > high - slack) {
            is_high = !is_high;
            shifts++;
        }
    }
    return shifts;
}

bool tk_detect_keying(const tk_block_spectra *spectra, tk_fft *fft, size_t block, bool *keyed)
{
    const tk_complex *bins = tk_block_bins(spectra, block);
    const size_t lowest = tk_first_band().lowest;
    const float total = power_of(bins + lowest, tk_min_size(spectra->size / 2 - lowest, WIDEST_BAND_BINS));
    *keyed = false;
    for (tk_band band = tk_first_band(); !*keyed && tk_band_fits(band, spectra); band = tk_next_band(band)) {
        if (power_of(bins + band.lowest, band.count) <= LEAST_KEYED_POWER_SHARE * total) {
            continue;
        }
        memcpy(tk_fft_bins(fft), bins + band.lowest, band.count * sizeof *bins);
        if (!tk_fft_complex_inverse(fft, band.count)) {
            return false;
        }
        if (tk_evenness_of(tk_fft_bins(fft), band.count) > LEAST_KEYED_EVENNESS &&
            occupied_bins(bins + band.lowest, band.count) > LEAST_KEYED_BINS) {
            float frequencies[WIDEST_BAND_BINS] = {0};
            take_frequencies(tk_fft_bins(fft), band, frequencies);
            *keyed = count_shifts(frequencies, band.count - 1) >= LEAST_KEYING_SHIFTS;
        }
    }
    return true;
}
