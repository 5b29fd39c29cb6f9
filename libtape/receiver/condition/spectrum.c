#include "receiver/condition/spectrum.h"

#include "core/base.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Seconds over which the ends fade, so that hum and offset do not leave a click there. */
#define FADE_TIME 0.001

/* Hz above TK_HUM_EDGE over which the high-pass opens. */
#define HUM_SLOPE 70.0F

/* Cycles per unit. Below the first no line code has power to speak of; the band ends between the other two,
 * short of what TK_UNIT_SAMPLES can carry. */
#define LOWEST_FREQUENCY 0.03F
#define BAND_EDGE 1.4F
#define BAND_END 1.8F

/* The tilt stops at the tone of the shortest pulses: above it there would be only noise to raise. */
#define TILT_END 0.5F

/* Gains are computed at every so many bins and interpolated. */
#define GAIN_SPACING ((size_t)4)

bool tk_spectrum_take(tk_spectrum *spectrum, tk_fft *fft, const tk_stretch *stretch)
{
    const size_t count = stretch->count;
    const size_t size = tk_fft_size(count);
    if (!tk_fft_fit(fft, size) ||
        !tk_reserve(&spectrum->bins, &spectrum->capacity, size / 2 + 1, sizeof *spectrum->bins)) {
        return false;
    }
    float *samples = tk_fft_samples(fft);
    const float mean = tk_sum(stretch->samples, count) / (float)count;
    for (size_t i = 0; i < count; i++) {
        samples[i] = stretch->samples[i] - mean;
    }
    memset(samples + count, 0, (size - count) * sizeof *samples);
    const size_t fade = tk_min_size((size_t)(FADE_TIME * stretch->rate), count / 2);
    for (size_t i = 0; i < fade; i++) {
        samples[i] *= (float)(i + 1) / (float)fade;
        samples[count - 1 - i] *= (float)(i + 1) / (float)fade;
    }
    if (!tk_fft_forward(fft, size)) {
        return false;
    }
    memcpy(spectrum->bins, tk_fft_bins(fft), (size / 2 + 1) * sizeof *spectrum->bins);
    spectrum->size = size;
    spectrum->duration = (double)size / stretch->rate;
    return true;
}

void tk_spectrum_clear(tk_spectrum *spectrum)
{
    free(spectrum->bins);
    *spectrum = (tk_spectrum){0};
}

float tk_condition_gain(float frequency, double unit, float tilt)
{
    const float above_hum = tk_clamp((frequency / (float)unit - TK_HUM_EDGE) / HUM_SLOPE, 0, 1);
    const float above_lowest = tk_clamp(frequency / LOWEST_FREQUENCY - 1, 0, 1);
    const float below_end = tk_clamp((BAND_END - frequency) / (BAND_END - BAND_EDGE), 0, 1);
    return above_hum * above_lowest * below_end * expf(tilt * tk_min(frequency / TILT_END, 1));
}

bool tk_spectrum_condition(const tk_spectrum *spectrum, tk_fft *fft, size_t size, double unit, float tilt,
                           float turn)
{
    if (!tk_fft_fit(fft, size)) {
        return false;
    }
    tk_complex *bins = tk_fft_bins(fft);
    const float bin_frequency = (float)(unit / spectrum->duration);
    const size_t used =
        tk_min_size(tk_min_size(size, spectrum->size) / 2, (size_t)(BAND_END / bin_frequency));
    const float cosine = cosf(turn) / (float)spectrum->size;
    const float sine = sinf(turn) / (float)spectrum->size;
    float next_gain = 0;
    for (size_t first = 0; first < used; first += GAIN_SPACING) {
        const float first_gain = next_gain;
        next_gain = tk_condition_gain((float)(first + GAIN_SPACING) * bin_frequency, unit, tilt);
        for (size_t i = first; i < tk_min_size(first + GAIN_SPACING, used); i++) {
            const float gain =
                first_gain + (next_gain - first_gain) * (float)(int32_t)(i - first) / GAIN_SPACING;
            const tk_complex bin = spectrum->bins[i];
            bins[i].re = gain * (bin.re * cosine + bin.im * sine);
            bins[i].im = gain * (bin.im * cosine - bin.re * sine);
        }
    }
    memset(bins + used, 0, (size / 2 + 1 - used) * sizeof *bins);
    return tk_fft_inverse(fft, size);
}
