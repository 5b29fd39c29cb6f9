#include "receiver/demodulate/demodulator.h"

#include "core/base.h"
#include "receiver/demodulate/tuning.h"

#include <math.h>
#include <string.h>

/* Samples before and after the integral, for the skew and the interpolation. */
#define INTEGRAL_PAD ((size_t)4)

bool tk_demodulator_start(tk_demodulator *demodulator, const float *signal, size_t count, float unit_samples,
                          const tk_signal_model *model)
{
    demodulator->model = *model;
    demodulator->signal = signal;
    demodulator->focus = (float)count / 2;
    demodulator->anchored = false;
    demodulator->fades.active = false;
    return tk_clock_start(&demodulator->clock, count, 2 * unit_samples);
}

void tk_demodulator_clear(tk_demodulator *demodulator)
{
    tk_floats *const arrays[] = {&demodulator->resampled, &demodulator->equalised, &demodulator->reference,
                                 &demodulator->agc_gain,  &demodulator->weight,    &demodulator->snr,
                                 &demodulator->fit,       &demodulator->work[0],   &demodulator->work[1],
                                 &demodulator->work[2],   &demodulator->work[3],   &demodulator->scratch};
    for (size_t i = 0; i < TK_COUNT_OF(arrays); i++) {
        tk_floats_clear(arrays[i]);
    }
    tk_clock_clear(&demodulator->clock);
    tk_fades_clear(&demodulator->fades);
    tk_trellis_clear(&demodulator->trellis);
}

static bool make_room(tk_demodulator *demodulator, size_t ticks)
{
    const size_t samples = ticks * TK_TICK_SAMPLES + 2 * (size_t)TK_TAPS;
    return tk_floats_fit(&demodulator->resampled, samples) &&
           tk_floats_fit(&demodulator->equalised, samples) &&
           tk_floats_fit(&demodulator->reference, samples) && tk_floats_fit(&demodulator->agc_gain, ticks) &&
           tk_floats_fit(&demodulator->weight, ticks) && tk_floats_fit(&demodulator->snr, ticks) &&
           tk_floats_fit(&demodulator->fit, ticks) && tk_floats_fit(&demodulator->work[0], ticks) &&
           tk_floats_fit(&demodulator->work[1], ticks) && tk_floats_fit(&demodulator->work[2], ticks) &&
           tk_floats_fit(&demodulator->work[3], ticks) &&
           tk_floats_fit(&demodulator->scratch, samples + 4 * (size_t)TK_FIT_RADIUS) &&
           tk_trellis_prepare(&demodulator->trellis, demodulator->model.code, ticks * TK_TICK_STEPS);
}

static void equalise(tk_demodulator *demodulator)
{
    const size_t count = demodulator->clock.ticks * TK_TICK_SAMPLES;
    float *resampled = demodulator->resampled.at;
    float *out = demodulator->equalised.at;
    memset(resampled, 0, TK_TAP_REACH * sizeof *resampled);
    memset(resampled + TK_TAP_REACH + count, 0, TK_TAP_REACH * sizeof *resampled);
    tk_clock_resample(&demodulator->clock, demodulator->signal, resampled + TK_TAP_REACH);
    tk_correlate(resampled, demodulator->model.taps, TK_TAPS, out, count);
}

static void apply_agc(tk_demodulator *demodulator)
{
    const size_t ticks = demodulator->clock.ticks;
    float *out = demodulator->equalised.at;
    float *gain = demodulator->agc_gain.at;
    for (size_t tick = 0; tick < ticks; tick++) {
        gain[tick] = tk_tick_dot(out, out, tick) / TK_TICK_SAMPLES;
    }
    const float least = AGC_LEAST_POWER_SHARE * tk_sum(gain, ticks) / (float)ticks + TK_TINY;
    tk_smooth(gain, gain, ticks, AGC_RADIUS_TICKS, demodulator->scratch.at);
    for (size_t tick = 0; tick < ticks; tick++) {
        gain[tick] = 1 / sqrtf(tk_max(gain[tick], least));
        for (size_t i = 0; i < TK_TICK_SAMPLES; i++) {
            out[tick * TK_TICK_SAMPLES + i] *= gain[tick];
        }
    }
}

static void clip(tk_demodulator *demodulator)
{
    float *samples = demodulator->equalised.at;
    const size_t count = demodulator->clock.ticks * TK_TICK_SAMPLES;
    const float gain = 1 / demodulator->model.clip_level;
    for (size_t i = 0; i < count; i++) {
        samples[i] = tk_clamp(gain * samples[i], -1, 1);
    }
}

void tk_demodulator_remove_mean(tk_demodulator *demodulator, float *samples)
{
    const size_t ticks = demodulator->clock.ticks;
    float *mean = demodulator->work[0].at;
    for (size_t tick = 0; tick < ticks; tick++) {
        const float *at = samples + tick * TK_TICK_SAMPLES;
        mean[tick] =
            (((at[0] + at[4]) + (at[1] + at[5])) + ((at[2] + at[6]) + (at[3] + at[7]))) / TK_TICK_SAMPLES;
    }
    /* Smoothing takes zeros beyond the ends, so the ends are brought near 0 first. */
    const float first = mean[0];
    const float slope = (mean[ticks - 1] - first) / (float)ticks;
    for (size_t tick = 0; tick < ticks; tick++) {
        mean[tick] -= first + slope * (float)tick;
    }
    tk_smooth(mean, mean, ticks, DC_RADIUS_TICKS, demodulator->scratch.at);
    for (size_t tick = 0; tick < ticks; tick++) {
        const float here = mean[tick] + first + slope * (float)tick;
        const float rise =
            (mean[tk_min_size(tick + 1, ticks - 1)] - mean[tick > 0 ? tick - 1 : 0]) / 2 + slope;
        for (int32_t i = 0; i < (int32_t)TK_TICK_SAMPLES; i++) {
            samples[tick * TK_TICK_SAMPLES + (size_t)i] -=
                here + rise * (((float)i + 0.5F) / TK_TICK_SAMPLES - 0.5F);
        }
    }
}

/* Two steps from each sample of the integral, `shift` samples later. */
TK_HOT static void interpolate_metrics(const float *restrict integral, size_t count, float shift, float scale,
                                       float *restrict metrics)
{
    float taps[2][4];
    const float *from[2];
    for (size_t half = 0; half < 2; half++) {
        const float position = shift + (float)half / 2;
        const float whole = floorf(position);
        tk_cubic_taps(position - whole, taps[half]);
        from[half] = integral + (ptrdiff_t)whole - 1;
    }
    const float *even = from[0];
    const float *odd = from[1];
    for (size_t i = 0; i < count; i++) {
        metrics[2 * i] = scale * (taps[0][0] * even[i] + taps[0][1] * even[i + 1] + taps[0][2] * even[i + 2] +
                                  taps[0][3] * even[i + 3]);
        metrics[2 * i + 1] = scale * (taps[1][0] * odd[i] + taps[1][1] * odd[i + 1] +
                                      taps[1][2] * odd[i + 2] + taps[1][3] * odd[i + 3]);
    }
}

/* The edge metrics of the Viterbi search, from the integral of the signal weighted by its reliability. */
static void run_matched_filter(tk_demodulator *demodulator)
{
    const size_t ticks = demodulator->clock.ticks;
    const size_t count = ticks * TK_TICK_SAMPLES;
    float *integral = demodulator->reference.at + INTEGRAL_PAD;
    float sum = 0;
    for (size_t tick = 0; tick < ticks; tick++) {
        const float weight = demodulator->weight.at[tick] = tk_clock_reliability(&demodulator->clock, tick);
        float part = 0;
        for (size_t i = tick * TK_TICK_SAMPLES; i < (tick + 1) * TK_TICK_SAMPLES; i++) {
            part += demodulator->equalised.at[i];
            integral[i] = sum + weight * part;
        }
        sum += weight * part;
    }
    tk_demodulator_remove_mean(demodulator, integral);
    memset(integral - INTEGRAL_PAD, 0, INTEGRAL_PAD * sizeof *integral);
    memset(integral + count, 0, INTEGRAL_PAD * sizeof *integral);

    /* A sum up to a sample is the integral to half a sample past it. An edge earns twice the integral, and
     * flipping a cell loses twice its correlation. */
    const float scale = TK_CLEAR_MARGIN / TK_TICK_SAMPLES;
    const float skew = demodulator->model.skew * TK_UNIT_SAMPLES;
    interpolate_metrics(integral, count, -0.5F - skew, -scale,
                        tk_trellis_metrics(&demodulator->trellis, true));
    interpolate_metrics(integral, count, -0.5F + skew, scale,
                        tk_trellis_metrics(&demodulator->trellis, false));
}

bool tk_demodulator_search(tk_demodulator *demodulator, float rate_error)
{
    tk_clock_lay_ticks(&demodulator->clock);
    const size_t ticks = demodulator->clock.ticks;
    if (!make_room(demodulator, ticks)) {
        return false;
    }
    equalise(demodulator);
    if (!tk_fades_restore(&demodulator->fades, demodulator->equalised.at, ticks)) {
        return false;
    }
    apply_agc(demodulator);
    if (demodulator->model.clip_level > 0) {
        clip(demodulator);
    }
    run_matched_filter(demodulator);
    const float focus = tk_clock_tick_at(&demodulator->clock, demodulator->focus);
    const int32_t anchor_step = demodulator->anchored ? (int32_t)lroundf(focus * TK_TICK_STEPS) : TAPE_NONE;
    demodulator->rate_error = rate_error;
    if (!tk_viterbi_search(&demodulator->trellis, &demodulator->model, rate_error, anchor_step)) {
        return false;
    }
    const float perfect = TK_CLEAR_MARGIN / 2 * tk_sum(demodulator->weight.at, ticks);
    demodulator->quality = demodulator->trellis.score / perfect;
    return true;
}
