#include "receiver/condition/spectrum.h"

#include "core/base.h"
#include "receiver/condition/tuning.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool tk_spectrum_take(tk_spectrum *spectrum, tk_fft *fft, const tk_span *span)
{
    const size_t count = span->count;
    const size_t size = tk_fft_size(count);
    if (!tk_fft_fit(fft, size) ||
        !tk_reserve(&spectrum->bins, &spectrum->capacity, size / 2 + 1, sizeof *spectrum->bins)) {
        return false;
    }
    float *samples = tk_fft_samples(fft);
    const float mean = tk_sum(span->samples, count) / (float)count;
    for (size_t i = 0; i < count; i++) {
        samples[i] = span->samples[i] - mean;
    }
    memset(samples + count, 0, (size - count) * sizeof *samples);
    const size_t fade = tk_min_size((size_t)(FADE_SECONDS * span->rate), count / 2);
    for (size_t i = 0; i < fade; i++) {
        samples[i] *= (float)(i + 1) / (float)fade;
        samples[count - 1 - i] *= (float)(i + 1) / (float)fade;
    }
    if (!tk_fft_forward(fft, size)) {
        return false;
    }
    memcpy(spectrum->bins, tk_fft_bins(fft), (size / 2 + 1) * sizeof *spectrum->bins);
    spectrum->size = size;
    spectrum->duration = (double)size / span->rate;
    return true;
}

void tk_spectrum_clear(tk_spectrum *spectrum)
{
    free(spectrum->bins);
    *spectrum = (tk_spectrum){0};
}

float tk_condition_gain(float frequency, double unit, float tilt)
{
    const float above_hum = tk_clamp((frequency / (float)unit - TK_HUM_EDGE_HZ) / HUM_SLOPE_HZ, 0, 1);
    const float above_lowest = tk_clamp(frequency / BAND_BEGIN - 1, 0, 1);
    const float below_end = tk_clamp((BAND_END - frequency) / (BAND_END - BAND_EDGE), 0, 1);
    return above_hum * above_lowest * below_end * expf(tilt * tk_min(frequency / TILT_END, 1));
}

bool tk_spectrum_condition(const tk_spectrum *spectrum, tk_fft *fft, size_t size, double unit, float tilt,
                           float phase)
{
    if (!tk_fft_fit(fft, size)) {
        return false;
    }
    tk_complex *bins = tk_fft_bins(fft);
    const float bin_frequency = (float)(unit / spectrum->duration);
    const size_t used =
        tk_min_size(tk_min_size(size, spectrum->size) / 2, (size_t)(BAND_END / bin_frequency));
    const float cosine = cosf(phase) / (float)spectrum->size;
    const float sine = sinf(phase) / (float)spectrum->size;
    float next_gain = 0;
    for (size_t first = 0; first < used; first += GAIN_SPACING_BINS) {
        const float first_gain = next_gain;
        next_gain = tk_condition_gain((float)(first + GAIN_SPACING_BINS) * bin_frequency, unit, tilt);
        for (size_t i = first; i < tk_min_size(first + GAIN_SPACING_BINS, used); i++) {
            const float gain =
                first_gain + (next_gain - first_gain) * (float)(int32_t)(i - first) / GAIN_SPACING_BINS;
            const tk_complex bin = spectrum->bins[i];
            bins[i].re = gain * (bin.re * cosine + bin.im * sine);
            bins[i].im = gain * (bin.im * cosine - bin.re * sine);
        }
    }
    memset(bins + used, 0, (size / 2 + 1 - used) * sizeof *bins);
    return tk_fft_inverse(fft, size);
}
