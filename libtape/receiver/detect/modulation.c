#include "receiver/detect/modulation.h"

#include "core/base.h"
#include "receiver/detect/tuning.h"

#include <math.h>

static tk_band band_of_width(size_t count)
{
    return (tk_band){(size_t)(BAND_START_WIDTHS * (float)count), count};
}

tk_band tk_first_band(void)
{
    return band_of_width(NARROWEST_BAND_BINS);
}

/* The widths are powers of two, and the sizes midway between them. */
tk_band tk_next_band(tk_band band)
{
    return band_of_width(band.count % 3 == 0 ? band.count / 3 * 4 : band.count / 2 * 3);
}

bool tk_band_fits(tk_band band, const tk_block_spectra *spectra)
{
    return band.count <= WIDEST_BAND_BINS && band.lowest + band.count <= spectra->size / 2;
}

TK_HOT static float evenness_of(const tk_complex *values, size_t count)
{
    float magnitudes[TK_LANES] = {0};
    float powers[TK_LANES] = {0};
    for (size_t first = 0; first < count; first += TK_LANES) {
#pragma omp simd
        for (size_t lane = 0; lane < TK_LANES; lane++) {
            const tk_complex value = values[first + lane];
            const float power = value.re * value.re + value.im * value.im;
            magnitudes[lane] += sqrtf(power);
            powers[lane] += power;
        }
    }
    const float magnitude = tk_sum(magnitudes, TK_LANES);
    return magnitude * (magnitude / ((float)count * tk_sum(powers, TK_LANES) + TK_TINY));
}

float tk_evenness_of(const tk_complex *values, size_t count)
{
    return evenness_of(values, count);
}

/* Undoes a tilt or a notch, which would make the envelope of data uneven. */
TK_HOT static void whiten(const tk_complex *restrict bins, size_t count, tk_complex *restrict out)
{
    const size_t size = 2 * count / WHITENED_PARTS;
    for (size_t first = 0; first < 2 * count; first += size) {
        const float *in = (const float *)bins + first;
        const float gain = 1 / sqrtf(tk_dot(in, in, size) + TK_TINY);
        for (size_t i = 0; i < size; i++) {
            ((float *)out)[first + i] = gain * in[i];
        }
    }
}

/* Sets the evidence of one band of a block. */
static bool examine(const tk_complex *bins, size_t count, tk_fft *fft, float *evidence)
{
    *evidence = 0;
    whiten(bins, count, tk_fft_bins(fft));
    if (evenness_of(tk_fft_bins(fft), count) < LEAST_SPECTRAL_EVENNESS) {
        return true;
    }
    if (!tk_fft_complex_inverse(fft, count)) {
        return false;
    }
    const float excess = evenness_of(tk_fft_bins(fft), count) - HISS_EVENNESS - LEAST_EXCESS_EVENNESS;
    *evidence = tk_max(excess * sqrtf((float)count) / HISS_EVENNESS_DEVIATION, LEAST_BLOCK_EVIDENCE);
    return true;
}

static float power_between(const tk_block_spectra *spectra, size_t block, float low, float high)
{
    const size_t first = (size_t)(low / tk_bin_width(spectra));
    const size_t end = tk_min_size((size_t)(high / tk_bin_width(spectra)), spectra->size / 2);
    const float *parts = (const float *)(tk_block_bins(spectra, block) + first);
    return end > first ? tk_dot(parts, parts, 2 * (end - first)) : 0;
}

static bool has_lead_in(const tk_block_spectra *spectra, size_t first, size_t end)
{
    for (size_t step = 0; step < LEAD_IN_STEPS; step++) {
        const float low = LOWEST_LEAD_IN_HZ * powf(LEAD_IN_WIDTH, (float)step / 2);
        size_t steady = 0;
        float level = 0;
        for (size_t block = first; block < end; block++) {
            const float power = power_between(spectra, block, low, low * LEAD_IN_WIDTH);
            const bool goes_on = power < LEAD_IN_LEVEL_RATIO * level && level < LEAD_IN_LEVEL_RATIO * power;
            const bool dominates =
                power > LEAD_IN_POWER_SHARE * power_between(spectra, block, LOWEST_LEAD_IN_HZ, 3 * low);
            steady = !dominates ? 0 : goes_on ? steady + 1 : 1;
            level = steady > 1 ? level : power;
            if (steady == LEAD_IN_BLOCKS) {
                return true;
            }
        }
    }
    return false;
}

bool tk_detect_modulation(const tk_block_spectra *spectra, tk_fft *fft, const tk_span *part,
                          tk_modulation *result)
{
    const size_t hop = tk_block_hop(spectra->size);
    const size_t offset = (size_t)(part->samples - spectra->span.samples);
    const size_t first = (offset + hop - 1) / hop;
    const size_t end = (offset + part->count) / hop;
    *result = (tk_modulation){.lead_in = has_lead_in(spectra, first, end)};
    for (tk_band band = tk_first_band(); tk_band_fits(band, spectra); band = tk_next_band(band)) {
        float recent[SUMMED_BLOCKS] = {0};
        for (size_t block = first; block < end; block++) {
            float *own = &recent[block % SUMMED_BLOCKS];
            if (!examine(tk_block_bins(spectra, block) + band.lowest, band.count, fft, own)) {
                return false;
            }
            const float evidence = tk_max(*own, tk_sum(recent, SUMMED_BLOCKS) / sqrtf(SUMMED_BLOCKS));
            result->evidence = tk_max(evidence, result->evidence);
        }
    }
    result->found = result->lead_in || result->evidence > LEAST_MODULATION_EVIDENCE;
    return true;
}

bool tk_detect_block_modulation(const tk_block_spectra *spectra, tk_fft *fft, size_t block, bool *found)
{
    *found = false;
    for (tk_band band = tk_first_band(); !*found && tk_band_fits(band, spectra); band = tk_next_band(band)) {
        float evidence = 0;
        if (!examine(tk_block_bins(spectra, block) + band.lowest, band.count, fft, &evidence)) {
            return false;
        }
        *found = evidence > SURE_MODULATION_EVIDENCE;
    }
    return true;
}
