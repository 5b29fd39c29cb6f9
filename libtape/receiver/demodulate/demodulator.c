#include "receiver/demodulate/demodulator.h"

#include "core/base.h"

#include <math.h>
#include <string.h>

/* Radii in knots. The level follows a dip of 10 ms at the lowest rate; the mean that is taken out of
 * integrals and waveforms spans two periods of the lowest tone. */
#define LEVEL_RADIUS 4
#define MEAN_RADIUS 8

/* Levels further below the mean power than this are not raised any more: 55 dB. */
#define LEAST_POWER 3e-6F

/* Samples before and after the integral, for the skew and the interpolation. */
#define INTEGRAL_PAD ((size_t)4)

bool tk_demodulator_start(tk_demodulator *demodulator, const float *signal, size_t count, float unit_samples,
                          const tk_line_model *model)
{
    demodulator->model = *model;
    demodulator->signal = signal;
    demodulator->focus = (float)count / 2;
    demodulator->anchored = false;
    return tk_clock_start(&demodulator->clock, count, 2 * unit_samples);
}

void tk_demodulator_clear(tk_demodulator *demodulator)
{
    tk_floats *const arrays[] = {&demodulator->steady,  &demodulator->equalised, &demodulator->ideal,
                                 &demodulator->gain,    &demodulator->weight,    &demodulator->snr,
                                 &demodulator->fit,     &demodulator->work[0],   &demodulator->work[1],
                                 &demodulator->work[2], &demodulator->work[3],   &demodulator->scratch};
    for (size_t i = 0; i < TK_COUNT_OF(arrays); i++) {
        tk_floats_clear(arrays[i]);
    }
    tk_clock_clear(&demodulator->clock);
    tk_trellis_clear(&demodulator->trellis);
}

static bool make_room(tk_demodulator *demodulator, size_t knots)
{
    const size_t samples = knots * TK_KNOT_SAMPLES + 2 * (size_t)TK_TAPS;
    return tk_floats_fit(&demodulator->steady, samples) && tk_floats_fit(&demodulator->equalised, samples) &&
           tk_floats_fit(&demodulator->ideal, samples) && tk_floats_fit(&demodulator->gain, knots) &&
           tk_floats_fit(&demodulator->weight, knots) && tk_floats_fit(&demodulator->snr, knots) &&
           tk_floats_fit(&demodulator->fit, knots) && tk_floats_fit(&demodulator->work[0], knots) &&
           tk_floats_fit(&demodulator->work[1], knots) && tk_floats_fit(&demodulator->work[2], knots) &&
           tk_floats_fit(&demodulator->work[3], knots) &&
           tk_floats_fit(&demodulator->scratch, samples + 4 * (size_t)TK_FIT_RADIUS) &&
           tk_trellis_prepare(&demodulator->trellis, demodulator->model.code, knots * TK_KNOT_STEPS);
}

static void equalise(tk_demodulator *demodulator)
{
    const size_t knots = demodulator->clock.knots;
    const size_t count = knots * TK_KNOT_SAMPLES;
    float *steady = demodulator->steady.at;
    float *out = demodulator->equalised.at;
    memset(steady, 0, TK_TAP_REACH * sizeof *steady);
    memset(steady + TK_TAP_REACH + count, 0, TK_TAP_REACH * sizeof *steady);
    tk_clock_resample(&demodulator->clock, demodulator->signal, steady + TK_TAP_REACH);
    tk_correlate(steady, demodulator->model.taps, TK_TAPS, out, count);

    float *gain = demodulator->gain.at;
    for (size_t knot = 0; knot < knots; knot++) {
        gain[knot] = tk_knot_dot(out, out, knot) / TK_KNOT_SAMPLES;
    }
    const float least = LEAST_POWER * tk_sum(gain, knots) / (float)knots + TK_TINY;
    tk_smooth(gain, gain, knots, LEVEL_RADIUS, demodulator->scratch.at);
    for (size_t knot = 0; knot < knots; knot++) {
        gain[knot] = 1 / sqrtf(tk_max(gain[knot], least));
        for (size_t i = 0; i < TK_KNOT_SAMPLES; i++) {
            out[knot * TK_KNOT_SAMPLES + i] *= gain[knot];
        }
    }
}

static void limit(tk_demodulator *demodulator)
{
    float *samples = demodulator->equalised.at;
    const size_t count = demodulator->clock.knots * TK_KNOT_SAMPLES;
    const float gain = 1 / demodulator->model.limit;
    for (size_t i = 0; i < count; i++) {
        samples[i] = tk_clamp(gain * samples[i], -1, 1);
    }
}

void tk_demodulator_remove_mean(tk_demodulator *demodulator, float *samples)
{
    const size_t knots = demodulator->clock.knots;
    float *mean = demodulator->work[0].at;
    for (size_t knot = 0; knot < knots; knot++) {
        const float *at = samples + knot * TK_KNOT_SAMPLES;
        mean[knot] =
            (((at[0] + at[4]) + (at[1] + at[5])) + ((at[2] + at[6]) + (at[3] + at[7]))) / TK_KNOT_SAMPLES;
    }
    /* Smoothing takes zeros beyond the ends, so the ends are brought near 0 first. */
    const float first = mean[0];
    const float slope = (mean[knots - 1] - first) / (float)knots;
    for (size_t knot = 0; knot < knots; knot++) {
        mean[knot] -= first + slope * (float)knot;
    }
    tk_smooth(mean, mean, knots, MEAN_RADIUS, demodulator->scratch.at);
    for (size_t knot = 0; knot < knots; knot++) {
        const float here = mean[knot] + first + slope * (float)knot;
        const float rise =
            (mean[tk_min_size(knot + 1, knots - 1)] - mean[knot > 0 ? knot - 1 : 0]) / 2 + slope;
        for (int32_t i = 0; i < (int32_t)TK_KNOT_SAMPLES; i++) {
            samples[knot * TK_KNOT_SAMPLES + (size_t)i] -=
                here + rise * (((float)i + 0.5F) / TK_KNOT_SAMPLES - 0.5F);
        }
    }
}

/* Two steps from each sample of the integral, `shift` samples later. */
TK_HOT static void interpolate_rewards(const float *restrict integral, size_t count, float shift, float scale,
                                       float *restrict rewards)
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
        rewards[2 * i] = scale * (taps[0][0] * even[i] + taps[0][1] * even[i + 1] + taps[0][2] * even[i + 2] +
                                  taps[0][3] * even[i + 3]);
        rewards[2 * i + 1] = scale * (taps[1][0] * odd[i] + taps[1][1] * odd[i + 1] +
                                      taps[1][2] * odd[i + 2] + taps[1][3] * odd[i + 3]);
    }
}

static void offer_rewards(tk_demodulator *demodulator)
{
    const size_t knots = demodulator->clock.knots;
    const size_t count = knots * TK_KNOT_SAMPLES;
    float *integral = demodulator->ideal.at + INTEGRAL_PAD;
    float sum = 0;
    for (size_t knot = 0; knot < knots; knot++) {
        const float weight = demodulator->weight.at[knot] = tk_clock_trust(&demodulator->clock, knot);
        float part = 0;
        for (size_t i = knot * TK_KNOT_SAMPLES; i < (knot + 1) * TK_KNOT_SAMPLES; i++) {
            part += demodulator->equalised.at[i];
            integral[i] = sum + weight * part;
        }
        sum += weight * part;
    }
    tk_demodulator_remove_mean(demodulator, integral);
    memset(integral - INTEGRAL_PAD, 0, INTEGRAL_PAD * sizeof *integral);
    memset(integral + count, 0, INTEGRAL_PAD * sizeof *integral);

    /* A sum up to a sample is the integral to half a sample past it. An edge earns twice the integral, and
     * turning a cell over loses twice its correlation. */
    const float scale = TK_CLEAR_MARGIN / TK_KNOT_SAMPLES;
    const float skew = demodulator->model.skew * TK_UNIT_SAMPLES;
    interpolate_rewards(integral, count, -0.5F - skew, -scale,
                        tk_trellis_rewards(&demodulator->trellis, true));
    interpolate_rewards(integral, count, -0.5F + skew, scale,
                        tk_trellis_rewards(&demodulator->trellis, false));
}

bool tk_demodulator_search(tk_demodulator *demodulator, float wander)
{
    tk_clock_lay_knots(&demodulator->clock);
    const size_t knots = demodulator->clock.knots;
    if (!make_room(demodulator, knots)) {
        return false;
    }
    equalise(demodulator);
    if (demodulator->model.limit > 0) {
        limit(demodulator);
    }
    offer_rewards(demodulator);
    const float focus = tk_clock_knot_at(&demodulator->clock, demodulator->focus);
    const int32_t anchor_step = demodulator->anchored ? (int32_t)lroundf(focus * TK_KNOT_STEPS) : TAPE_NONE;
    demodulator->wander = wander;
    if (!tk_trellis_search(&demodulator->trellis, &demodulator->model, wander, anchor_step)) {
        return false;
    }
    const float perfect = TK_CLEAR_MARGIN / 2 * tk_sum(demodulator->weight.at, knots);
    demodulator->quality = demodulator->trellis.score / perfect;
    return true;
}
