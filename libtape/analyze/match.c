#include "analyze/match.h"

#include "core/base.h"
#include "dsp/vector.h"
#include "platform/libc.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Seconds. */
#define FADE_TIME 0.005     /* at both ends of the wave, beyond which nothing is known */
#define ENVELOPE_TIME 0.004 /* to each side */
#define SLICE_TIME 0.005    /* noise is the median over slices, which clicks and wrong bits do not move */
#define MOST_SLICES 128

#define FLOAT_BUFFERS 7
#define SPECTRA 4

/* The first rounds use only the low harmonics, so that an edge that is far off still finds its place. The
 * band ends at these cycles per short interval. */
static const float round_bands[] = {0.8F, 1.6F, 4.0F, INFINITY, INFINITY};

#define USUAL_LEVEL 0.6F /* the quantile that dropouts leave alone */
#define FAINT_LEVEL 0.1F
#define DELAY_REACH 1.0F     /* short intervals */
#define EYE_BAND 1.1F        /* cycles per short interval */
#define EYE_GAIN_LIMIT 1e-4F /* the equaliser lifts no frequency by more than 34 dB */
#define MOST_LEVERAGE 8.0F

/* By how much a click passes the highest peak that the bits explain. */
#define CLICK_SIGMAS 5.0F
#define CLICK_AMPLITUDES 0.3F

bool tk_matcher_init(tk_matcher *matcher, const tk_window *window)
{
    const size_t size = window->size;
    const size_t bins = size / 2 + 1;
    *matcher = (tk_matcher){.level = calloc(FLOAT_BUFFERS * size, sizeof(float)),
                            .received = calloc(SPECTRA * bins, sizeof(float complex)),
                            .response.bands = calloc(bins / TK_BAND_BINS, sizeof(tk_band))};
    if (matcher->level == NULL || matcher->received == NULL || matcher->response.bands == NULL) {
        return false;
    }
    matcher->equalised = matcher->level + size;
    matcher->masked = matcher->equalised + size;
    matcher->residual = matcher->masked + size;
    matcher->expected = matcher->residual + size;
    matcher->scratch = matcher->expected + size;
    matcher->written = matcher->received + bins;
    matcher->response.gains = matcher->written + bins;
    matcher->integrator = matcher->response.gains + bins;
    for (size_t i = 1; i < bins; i++) {
        const double omega = 2 * M_PI * (double)i / (double)size;
        const double spline = pow(sin(omega / 4) / (omega / 4), 4);
        matcher->integrator[i] = tk_complex_of(0, (float)(-window->passband[i] / omega / spline));
    }
    return true;
}

void tk_matcher_clear(tk_matcher *matcher)
{
    free(matcher->level);
    free(matcher->received);
    free(matcher->response.bands);
}

void tk_envelope(tk_matcher *matcher, const tk_window *window, const float *samples, float *out)
{
    for (size_t i = 0; i < window->size; i++) {
        out[i] = samples[i] * samples[i];
    }
    tk_smooth(out, out, window->size, (size_t)(ENVELOPE_TIME * window->rate), matcher->scratch);
}

static float mask_at(const tk_matcher *matcher, const tk_window *window, double position)
{
    const double outside = fmax((double)matcher->first - position, position - (double)matcher->last);
    const float share = tk_clamp((float)(1 - outside / (FADE_TIME * window->rate)), 0, 1);
    return share * share * (3 - 2 * share);
}

static bool transform_recording(tk_matcher *matcher, const tk_window *window, const tk_wave *wave)
{
    matcher->first = (size_t)(wave->edges[0].at + FADE_TIME * window->rate);
    matcher->last = (size_t)(wave->edges[wave->count - 1].at - FADE_TIME * window->rate);
    for (size_t i = 0; i < window->size; i++) {
        const bool inside = i >= matcher->first && i < matcher->last;
        matcher->masked[i] = window->clean[i] * (inside ? 1 : mask_at(matcher, window, (double)i));
    }
    memcpy(tk_fft_samples(window->fft), matcher->masked, window->size * sizeof(float));
    if (!tk_fft_forward(window->fft, window->size)) {
        return false;
    }
    memcpy(matcher->received, tk_window_bins(window), (window->size / 2 + 1) * sizeof *matcher->received);
    return true;
}

static float height_of(const tk_matcher *matcher, const tk_window *window, const tk_wave *wave, size_t index)
{
    const tk_wave_edge *edge = &wave->edges[index];
    return 2 * tk_wave_direction(index) * edge->gain * mask_at(matcher, window, edge->at);
}

static float edge_power(const tk_matcher *matcher, const tk_window *window, const tk_wave *wave)
{
    float sum = 0;
    for (size_t i = 0; i < wave->count; i++) {
        const float height = height_of(matcher, window, wave, i);
        sum += height * height;
    }
    return sum;
}

/* The spectrum of an impulse at each edge, free of aliases: each is a cubic spline at twice the sample rate.
 */
static bool transform_edges(const tk_matcher *matcher, const tk_window *window, const tk_wave *wave,
                            bool all_up)
{
    float *slopes = tk_fft_samples(window->fft);
    memset(slopes, 0, 2 * window->size * sizeof *slopes);
    for (size_t i = 0; i < wave->count; i++) {
        const float height = height_of(matcher, window, wave, i) * (all_up ? tk_wave_direction(i) : 1) / 6;
        if (height != 0) {
            const size_t whole = (size_t)(2 * wave->edges[i].at);
            const float part = (float)(2 * wave->edges[i].at - (double)whole);
            const float rest = 1 - part;
            slopes[whole - 1] += height * rest * rest * rest;
            slopes[whole] += height * (4 + part * part * (3 * part - 6));
            slopes[whole + 1] += height * (4 + rest * rest * (3 * rest - 6));
            slopes[whole + 2] += height * part * part * part;
        }
    }
    return tk_fft_forward(window->fft, 2 * window->size);
}

static bool write_wave(tk_matcher *matcher, const tk_window *window, const tk_wave *wave)
{
    if (!transform_edges(matcher, window, wave, false)) {
        return false;
    }
    const float complex *bins = tk_window_bins(window);
    for (size_t i = 0; i <= window->size / 2; i++) {
        matcher->written[i] = tk_times(bins[i], matcher->integrator[i]);
    }
    return true;
}

static float complex residual_at(const tk_matcher *matcher, size_t bin)
{
    return matcher->received[bin] - tk_times(matcher->response.gains[bin], matcher->written[bin]);
}

static bool transform_back(const tk_window *window, float *out)
{
    if (!tk_fft_inverse(window->fft, window->size)) {
        return false;
    }
    const float *samples = tk_fft_samples(window->fft);
    const float scale = 1 / (float)window->size;
    for (size_t i = 0; i < window->size; i++) {
        out[i] = samples[i] * scale;
    }
    return true;
}

static size_t slice_size(const tk_window *window)
{
    return (size_t)(SLICE_TIME * window->rate);
}

/* Measures the response, and what it leaves unexplained. */
static bool compare(tk_matcher *matcher, const tk_window *window, const tk_wave *wave)
{
    if (!write_wave(matcher, window, wave)) {
        return false;
    }
    const tk_spectra spectra = {matcher->written, matcher->received, edge_power(matcher, window, wave),
                                tk_wave_unit(wave)};
    tk_response_measure(window, &spectra, &matcher->response);
    float complex *bins = tk_window_bins(window);
    for (size_t i = 0; i <= window->size / 2; i++) {
        bins[i] = residual_at(matcher, i);
    }
    if (!transform_back(window, matcher->residual)) {
        return false;
    }
    float powers[MOST_SLICES];
    size_t count = 0;
    const size_t slice = slice_size(window);
    for (size_t i = matcher->first; i + slice <= matcher->last && count < MOST_SLICES; i += slice) {
        powers[count++] = tk_dot(matcher->residual + i, matcher->residual + i, slice) / (float)slice;
    }
    matcher->noise = tk_quantile(powers, count, 0.5F) + TK_TINY;
    return true;
}

static float quantile_within(tk_matcher *matcher, const tk_window *window, const float *values, float share)
{
    size_t count = 0;
    for (size_t i = matcher->first; i < matcher->last; i += slice_size(window) / 2) {
        matcher->scratch[count++] = values[i];
    }
    return tk_quantile(matcher->scratch, count, share);
}

/* For a wave whose gains are still 1. The level is held against what these very bits should give: with dull
 * treble a run of short intervals is faint without being a dropout. */
static void follow_level(tk_matcher *matcher, const tk_window *window)
{
    for (size_t i = 0; i < window->size; i++) {
        matcher->expected[i] = matcher->masked[i] - matcher->residual[i];
    }
    tk_envelope(matcher, window, matcher->expected, matcher->expected);
    tk_envelope(matcher, window, matcher->masked, matcher->level);
    matcher->faintest = quantile_within(matcher, window, matcher->expected, FAINT_LEVEL);
    for (size_t i = 0; i < window->size; i++) {
        matcher->level[i] =
            (fabsf(matcher->level[i]) + TK_TINY) / (fabsf(matcher->expected[i]) + matcher->noise);
    }
    const float scale = 1 / quantile_within(matcher, window, matcher->level, USUAL_LEVEL);
    for (size_t i = 0; i < window->size; i++) {
        matcher->level[i] *= scale;
    }
}

static void adopt_level(const tk_matcher *matcher, tk_wave *wave)
{
    for (tk_wave_edge *edge = wave->edges; edge < wave->edges + wave->count; edge++) {
        const size_t at = (size_t)fmin(fmax(edge->at, (double)matcher->first), (double)matcher->last);
        edge->gain = sqrtf(matcher->level[at]);
    }
}

static float low_pass(const tk_window *window, size_t bin, float cycles_per_sample)
{
    const float ratio = (float)bin / ((float)window->size * cycles_per_sample);
    return 1 / (1 + ratio * ratio * ratio * ratio);
}

/* A misplaced edge leaves the impulse response in the residual, in proportion to its error. */
static bool move_edges(tk_matcher *matcher, const tk_window *window, tk_wave *wave, float band)
{
    if (!transform_edges(matcher, window, wave, true)) {
        return false;
    }
    float complex *bins = tk_window_bins(window);
    const float corner = band / tk_wave_unit(wave);
    float energy = TK_TINY;
    float skew_energy = TK_TINY;
    for (size_t i = 0; i <= window->size / 2; i++) {
        const float weight = low_pass(window, i, corner) * window->passband[i];
        skew_energy += weight * tk_norm(matcher->response.gains[i]) * tk_norm(bins[i]);
        bins[i] = weight * tk_times(residual_at(matcher, i), conjf(matcher->response.gains[i]));
        energy += weight * tk_norm(matcher->response.gains[i]);
    }
    const float leverage = edge_power(matcher, window, wave) * energy / skew_energy;
    energy *= 2 / (float)window->size;
    if (!transform_back(window, matcher->scratch)) {
        return false;
    }
    for (size_t i = 0; i < wave->count; i++) {
        tk_wave_edge *edge = &wave->edges[i];
        const float height = height_of(matcher, window, wave, i);
        edge->trust = height * height * energy / matcher->noise;
        edge->pull = edge->trust > 0 ? -tk_sample_at(matcher->scratch, edge->at) / (height * energy) : 0;
    }
    tk_wave_adjust(wave, tk_min(leverage, MOST_LEVERAGE));
    return true;
}

static bool equalise(tk_matcher *matcher, const tk_window *window, const tk_wave *wave, float amplitude)
{
    float complex *bins = tk_window_bins(window);
    const float corner = EYE_BAND / tk_wave_unit(wave);
    const float floor = tk_max(EYE_GAIN_LIMIT * amplitude * amplitude, matcher->noise / 4);
    for (size_t i = 0; i <= window->size / 2; i++) {
        const float complex gain = matcher->response.gains[i];
        bins[i] = tk_times(matcher->received[i], conjf(gain)) *
                  (low_pass(window, i, corner) / (tk_norm(gain) + floor));
    }
    return transform_back(window, matcher->equalised);
}

static uint32_t count_clicks(const tk_matcher *matcher, const tk_window *window, float amplitude)
{
    float peak = 0;
    for (size_t i = matcher->first; i < matcher->last; i++) {
        peak = tk_max(peak,
                      fabsf(matcher->masked[i] - matcher->residual[i]) / tk_max(sqrtf(matcher->level[i]), 1));
    }
    const float limit = peak + tk_max(CLICK_SIGMAS * sqrtf(matcher->noise), CLICK_AMPLITUDES * amplitude);
    uint32_t clicks = 0;
    for (size_t i = matcher->first; i < matcher->last; i++) {
        if (fabsf(matcher->masked[i]) > limit) {
            clicks++;
            i += slice_size(window);
        }
    }
    return clicks;
}

static void describe(const tk_matcher *matcher, const tk_window *window, const tk_wave *wave, tk_fit *fit)
{
    /* Each edge that was moved has taken up to one sample's worth of noise with it. */
    const float absorbed = tk_min((float)wave->count / (float)(matcher->last - matcher->first), 1) / 2;
    const float polarity = cosf(fit->losses.phase) < 0 ? -1.0F : 1.0F;
    fit->begin = tk_window_time(window, (double)matcher->first);
    fit->end = tk_window_time(window, (double)matcher->last);
    fit->noise = matcher->noise / (1 - absorbed);
    fit->duty = (1 + polarity * wave->skew / tk_wave_unit(wave)) / 2;
    fit->clicks = count_clicks(matcher, window, fit->losses.amplitude);
}

bool tk_match(tk_matcher *matcher, const tk_window *window, tk_wave *wave, tk_fit *fit)
{
    tk_wave_even_out(wave);
    if (!transform_recording(matcher, window, wave) || !compare(matcher, window, wave)) {
        return false;
    }
    for (size_t round = 0; round < TK_COUNT_OF(round_bands); round++) {
        if (round == 1) {
            follow_level(matcher, window);
        }
        if (!move_edges(matcher, window, wave, round_bands[round])) {
            return false;
        }
        if (round == 1) {
            adopt_level(matcher, wave);
        }
        if (!compare(matcher, window, wave)) {
            return false;
        }
    }
    fit->found =
        tk_response_explain(window, &matcher->response, DELAY_REACH * tk_wave_unit(wave), &fit->losses);
    if (!fit->found) {
        return true;
    }
    describe(matcher, window, wave, fit);
    return equalise(matcher, window, wave, fit->losses.amplitude);
}
