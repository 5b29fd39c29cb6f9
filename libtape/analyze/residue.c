#include "analyze/residue.h"

#include "core/base.h"
#include "dsp/vector.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Seconds. The fitted response takes up what comes sooner, and a living room has little left after. */
#define EARLIEST_ECHO 0.004
#define LATEST_ECHO 0.06

/* Hz: where a tape sings between the guides. The pitch wanders by a few percent. */
#define LOWEST_SQUEAL 500.0
#define HIGHEST_SQUEAL 3000.0
#define SQUEAL_BAND 1.03
#define LARGEST_ERROR 0.5F

#define BRIEFEST_JERK 0.04F /* of a window: 12 ms */

enum {
    MOST_BANDS = 64,
    BANDS_BESIDE = 8,
    BYTE_HALF_CELLS = 16
};

bool tk_residue_meter_init(tk_residue_meter *meter, const tk_window *window)
{
    *meter = (tk_residue_meter){.spectrum = calloc(2 * window->size, sizeof(float))};
    meter->response = meter->spectrum != NULL ? meter->spectrum + window->size : NULL;
    return meter->spectrum != NULL;
}

void tk_residue_meter_clear(tk_residue_meter *meter)
{
    free(meter->spectrum);
}

/* Leaves in the transform's samples the filter that makes the residual of the signal, weighted so that its
 * energy is a share of the signal's power. */
static bool estimate_echoes(const tk_matcher *matcher, const tk_window *window)
{
    float complex *bins = tk_window_bins(window);
    const size_t count = window->size / 2 + 1;
    double total = TK_TINY;
    for (size_t first = 0; first < count; first += TK_BAND_BINS) {
        const size_t end = tk_min_size(first + TK_BAND_BINS, count);
        float power = TK_TINY;
        for (size_t i = first; i < end; i++) {
            const float complex signal = tk_times(matcher->response.gains[i], matcher->written[i]);
            bins[i] = tk_times(matcher->received[i] - signal, conjf(signal));
            power += tk_norm(signal);
        }
        total += power;
        for (size_t i = first; i < end; i++) {
            bins[i] *= 1 / sqrtf(power / TK_BAND_BINS);
        }
    }
    for (size_t i = 0; i < count; i++) {
        bins[i] *= (float)(1 / sqrt(2 * total * (double)window->size));
    }
    return tk_fft_inverse(window->fft, window->size);
}

/* One estimate is mostly noise, but only echoes are the same in the next window. What the data's own rhythm
 * adds comes as much before the signal as after it. */
static float measure_echo(tk_residue_meter *meter, const tk_window *window)
{
    const float *response = tk_fft_samples(window->fft);
    const size_t first = (size_t)(EARLIEST_ECHO * window->rate);
    const size_t count = (size_t)(LATEST_ECHO * window->rate) - first;
    const size_t before = window->size - first - count;
    const float echo = tk_dot(response + first, meter->response + first, count) -
                       fabsf(tk_dot(response + before, meter->response + before, count));
    memcpy(meter->response, response, window->size * sizeof *response);
    const bool known = meter->has_response;
    meter->has_response = true;
    return known ? echo : NAN;
}

/* As a share of the interval's length, with each edge where the recording would have it. */
static float speed_error(const tk_wave *wave, size_t index)
{
    const tk_wave_edge *edge = &wave->edges[index];
    const float error =
        (edge->excess + edge->pull - edge[-1].pull) / (float)(fabs(edge->at - edge[-1].at) + 1);
    return tk_wave_keeps_time(wave, index) ? tk_clamp(error, -LARGEST_ERROR, LARGEST_ERROR) : 0;
}

static size_t half_cells(const tk_wave *wave, size_t index)
{
    return (size_t)lroundf(2 * tk_wave_ratio(wave, wave->edges[index].kind));
}

/* A save routine takes its time at the same place in each byte, which would pass for a tone. */
static void draw_speed_errors(const tk_window *window, const tk_wave *wave, float *errors)
{
    float sums[BYTE_HALF_CELLS][TK_INTERVAL_KINDS] = {0};
    float counts[BYTE_HALF_CELLS][TK_INTERVAL_KINDS] = {0};
    for (size_t i = 1, place = 0; wave->code->edge_coded && i < wave->count; i++) {
        sums[place][wave->edges[i].kind] += speed_error(wave, i);
        counts[place][wave->edges[i].kind]++;
        place = (place + half_cells(wave, i)) % BYTE_HALF_CELLS;
    }
    memset(errors, 0, window->size * sizeof *errors);
    for (size_t i = 1, place = 0; i < wave->count; i++) {
        const tk_wave_edge *edge = &wave->edges[i];
        const float error =
            speed_error(wave, i) - sums[place][edge->kind] / tk_max(counts[place][edge->kind], 1);
        for (size_t k = (size_t)fmax(edge[-1].at, 0); (double)k + 1 <= edge->at && k < window->size; k++) {
            errors[k] = error;
        }
        place = (place + half_cells(wave, i)) % BYTE_HALF_CELLS;
    }
}

static bool measure_squeal(tk_matcher *matcher, const tk_window *window, const tk_wave *wave,
                           tk_residue *residue)
{
    float *power = matcher->scratch + window->size;
    draw_speed_errors(window, wave, matcher->scratch);
    if (!tk_window_spectrum(window, matcher->scratch, power)) {
        return false;
    }
    const double bins_per_hz = (double)window->size / window->rate;
    float bands[MOST_BANDS] = {0};
    size_t count = 0;
    size_t best = 0;
    for (double hz = LOWEST_SQUEAL; count < MOST_BANDS && hz < fmin(HIGHEST_SQUEAL, window->rate / 3);
         count++) {
        const size_t first = (size_t)(hz / SQUEAL_BAND * bins_per_hz);
        bands[count] = tk_sum(power + first, (size_t)(hz * SQUEAL_BAND * bins_per_hz) - first);
        if (bands[count] >= bands[best]) {
            best = count;
            residue->squeal_hz = (float)hz;
        }
        hz *= SQUEAL_BAND;
    }
    const float peak = bands[best];
    const size_t first = best - tk_min_size(best, BANDS_BESIDE);
    const float beside =
        tk_quantile(bands + first, tk_min_size(best + BANDS_BESIDE + 1, count) - first, 0.5F);
    residue->squeal = sqrtf(2 * (peak - beside));
    residue->squeal_prominence = peak / (beside + TK_TINY);
    return true;
}

static void measure_extremes(tk_matcher *matcher, const tk_window *window, const tk_wave *wave,
                             tk_residue *residue)
{
    float *periods = matcher->scratch;
    size_t count = 0;
    for (size_t i = 1; i < wave->count && count < window->size; i++) {
        periods[count] = wave->edges[i].period;
        count += tk_wave_keeps_time(wave, i);
    }
    residue->slowest = residue->fastest = 1;
    if (count > 0) {
        const float median = tk_quantile(periods, count, 0.5F);
        residue->slowest = median / tk_quantile(periods, count, 1 - BRIEFEST_JERK);
        residue->fastest = median / tk_quantile(periods, count, BRIEFEST_JERK);
    }
}

bool tk_residue_measure(tk_residue_meter *meter, tk_matcher *matcher, const tk_window *window,
                        const tk_wave *wave, tk_residue *residue)
{
    if (!tk_window_spectrum(window, matcher->residual, meter->spectrum) ||
        !estimate_echoes(matcher, window)) {
        return false;
    }
    residue->echo = measure_echo(meter, window);
    measure_extremes(matcher, window, wave, residue);
    return measure_squeal(matcher, window, wave, residue);
}
