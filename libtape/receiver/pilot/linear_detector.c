#include "receiver/pilot/linear_detector.h"

#include "core/base.h"
#include "dsp/cholesky.h"
#include "receiver/pilot/pilot_clock.h"
#include "receiver/pilot/tuning.h"

#include <math.h>
#include <string.h>

/* The filter sees two ticks to each side. One more term is a constant. */
#define REACH (2 * TK_TICK_SAMPLES)
#define TAPS (2 * REACH + TK_TICK_SAMPLES)
#define TERMS (TAPS + 1)

static void smooth(tk_linear_detector *detector, const float *in, float *out, size_t radius)
{
    tk_smooth(in, out, detector->ticks, radius, detector->scratch.at);
}

static float *samples_at(const tk_linear_detector *detector, size_t tick)
{
    return detector->samples.at + REACH + tick * TK_TICK_SAMPLES;
}

bool tk_linear_detector_start(tk_linear_detector *detector, const float *samples, size_t ticks)
{
    const size_t count = ticks * TK_TICK_SAMPLES;
    tk_floats *const arrays[] = {&detector->llr,     &detector->level,  &detector->misfit,
                                 &detector->weight,  &detector->output, &detector->work[0],
                                 &detector->work[1], &detector->work[2]};
    bool done = tk_bit_levels_prepare(&detector->levels, ticks) &&
                tk_floats_fit(&detector->samples, count + 2 * REACH) &&
                tk_floats_fit(&detector->scratch, ticks + 2 * (size_t)FIT_RADIUS_TICKS);
    for (size_t i = 0; done && i < TK_COUNT_OF(arrays); i++) {
        done = tk_floats_fit(arrays[i], ticks);
    }
    if (!done) {
        return false;
    }
    detector->ticks = ticks;
    float *level = detector->level.at;
    for (size_t tick = 0; tick < ticks; tick++) {
        const float *at = samples + tick * TK_TICK_SAMPLES;
        level[tick] = tk_dot(at, at, TK_TICK_SAMPLES) / TK_TICK_SAMPLES;
    }
    const float least = LEAST_POWER_SHARE * tk_sum(level, ticks) / (float)ticks + TK_TINY;
    smooth(detector, level, level, LEVEL_RADIUS_TICKS);
    memset(detector->samples.at, 0, (count + 2 * REACH) * sizeof(float));
    for (size_t tick = 0; tick < ticks; tick++) {
        level[tick] = sqrtf(tk_max(level[tick], least));
        for (size_t i = 0; i < TK_TICK_SAMPLES; i++) {
            samples_at(detector, tick)[i] = samples[tick * TK_TICK_SAMPLES + i] / level[tick];
        }
    }
    return true;
}

void tk_linear_detector_clear(tk_linear_detector *detector)
{
    tk_floats *const arrays[] = {
        &detector->llr,     &detector->level,   &detector->misfit,  &detector->weight,  &detector->output,
        &detector->work[0], &detector->work[1], &detector->work[2], &detector->samples, &detector->scratch};
    for (size_t i = 0; i < TK_COUNT_OF(arrays); i++) {
        tk_floats_clear(arrays[i]);
    }
    tk_bit_levels_clear(&detector->levels);
}

static bool bit_at(const tk_linear_detector *detector, size_t tick)
{
    return detector->llr.at[tk_min_size(tick, detector->ticks - 1)] > 0;
}

static float *waveform_at(tk_linear_detector *detector, size_t tick)
{
    return detector->waveforms[4 * bit_at(detector, tick - (tick > 0)) + 2 * bit_at(detector, tick) +
                               bit_at(detector, tick + 1)];
}

/* Averages the waveform of each pattern, and measures how well they explain the signal. */
static void fit_waveforms(tk_linear_detector *detector)
{
    float counts[TK_BIT_PATTERNS] = {0};
    memset(detector->waveforms, 0, sizeof detector->waveforms);
    for (size_t tick = 0; tick < detector->ticks; tick++) {
        float *waveform = waveform_at(detector, tick);
        float *count = &counts[(size_t)(waveform - detector->waveforms[0]) / TK_TICK_SAMPLES];
        *count += detector->weight.at[tick];
        const float share = detector->weight.at[tick] / (*count + TK_TINY);
        for (size_t i = 0; i < TK_TICK_SAMPLES; i++) {
            waveform[i] += share * (samples_at(detector, tick)[i] - waveform[i]);
        }
    }
    float *shared = detector->work[0].at;
    float *own = detector->work[1].at;
    float *expected = detector->work[2].at;
    for (size_t tick = 0; tick < detector->ticks; tick++) {
        const float *samples = samples_at(detector, tick);
        const float *waveform = waveform_at(detector, tick);
        shared[tick] = tk_dot(samples, waveform, TK_TICK_SAMPLES);
        own[tick] = tk_dot(samples, samples, TK_TICK_SAMPLES);
        expected[tick] = tk_dot(waveform, waveform, TK_TICK_SAMPLES);
    }
    for (size_t i = 0; i < 3; i++) {
        smooth(detector, detector->work[i].at, detector->work[i].at, FIT_RADIUS_TICKS);
    }
    for (size_t tick = 0; tick < detector->ticks; tick++) {
        const float part = tk_max(shared[tick], 0);
        detector->misfit.at[tick] = 1 - part * part / (own[tick] * expected[tick] + TK_TINY);
    }
}

bool tk_linear_detector_fits(const tk_linear_detector *detector, size_t tick)
{
    return detector->misfit.at[tick] < MOST_MISFIT_SHARE;
}

static void terms_at(const tk_linear_detector *detector, size_t tick, float terms[TERMS])
{
    memcpy(terms, samples_at(detector, tick) - REACH, TAPS * sizeof *terms);
    terms[TAPS] = 1;
}

TK_HOT static void add_products(float sums[restrict TERMS][TERMS], const float *restrict terms)
{
    for (size_t i = 0; i < TERMS; i++) {
        for (size_t k = 0; k < TAPS; k++) {
            sums[i][k] += terms[i] * terms[k];
        }
    }
    sums[TAPS][TAPS] += 1;
}

static bool factor_covariance(const tk_linear_detector *detector, double factor[TERMS * TERMS])
{
    float sums[TERMS][TERMS] = {{0}};
    for (size_t tick = 0; tick < detector->ticks; tick++) {
        if (detector->weight.at[tick] > 0) {
            float terms[TERMS];
            terms_at(detector, tick, terms);
            add_products(sums, terms);
        }
    }
    for (size_t i = 0; i < TERMS * TERMS; i++) {
        factor[i] =
            sums[i / TERMS][i % TERMS] + (i / TERMS == i % TERMS ? RIDGE_SHARE * sums[TAPS][TAPS] : 0);
    }
    return tk_cholesky_factor(factor, TERMS);
}

/* Fits the filter to the decisions, and runs it. */
static void filter(tk_linear_detector *detector, const double *factor)
{
    float terms[TERMS];
    float taps[TERMS] = {0};
    for (size_t tick = 0; tick < detector->ticks; tick++) {
        const float wanted = copysignf(detector->weight.at[tick], detector->llr.at[tick]);
        terms_at(detector, tick, terms);
        for (size_t i = 0; i < TERMS; i++) {
            taps[i] += wanted * terms[i];
        }
    }
    double solution[TERMS];
    for (size_t i = 0; i < TERMS; i++) {
        solution[i] = taps[i];
    }
    tk_cholesky_solve(factor, TERMS, solution);
    for (size_t i = 0; i < TERMS; i++) {
        taps[i] = (float)solution[i];
    }
    for (size_t tick = 0; tick < detector->ticks; tick++) {
        detector->llr.at[tick] = detector->output.at[tick] =
            tk_dot(samples_at(detector, tick) - REACH, taps, TAPS) + taps[TAPS];
    }
}

/* Midway between the highest and the lowest value within a frame, which has both bits. */
static float middle_near(const float *values, size_t count, size_t index)
{
    float lowest = values[index];
    float highest = values[index];
    for (size_t i = index - tk_min_size(index, EXTREME_RADIUS_TICKS);
         i <= index + EXTREME_RADIUS_TICKS && i < count; i++) {
        lowest = tk_min(values[i], lowest);
        highest = tk_max(values[i], highest);
    }
    return (lowest + highest) / 2;
}

/* Where the tape buckles, the tones change their phases within a few bits, and no fixed filter holds. Their
 * strengths may still tell the bits, and take over as far as the waveforms fail to fit. */
static void blend_in_strengths(tk_linear_detector *detector)
{
    const size_t ticks = detector->ticks;
    float *balance = detector->output.at;
    float *llr = detector->work[0].at;
    float *trust = detector->work[1].at;
    for (size_t tick = 0; tick < ticks; tick++) {
        const float *samples = samples_at(detector, tick);
        balance[tick] = tk_tone_amplitude(samples, TK_OCTAVE) - tk_tone_amplitude(samples, TK_PILOT);
        trust[tick] = tk_clamp((MOST_MISFIT_SHARE - detector->misfit.at[tick]) /
                                   (MOST_MISFIT_SHARE - TRUSTED_MISFIT_SHARE),
                               0, 1);
    }
    for (size_t tick = 0; tick < ticks; tick++) {
        const bool clear = trust[tick] * fabsf(detector->llr.at[tick]) >= CLEAR_FILTER_LLR;
        llr[tick] = clear ? detector->llr.at[tick] : balance[tick] - middle_near(balance, ticks, tick);
    }
    tk_bit_levels_decide(&detector->levels, balance, detector->weight.at, llr);
    const float typical =
        tk_dot(detector->level.at, detector->weight.at, ticks) / tk_sum(detector->weight.at, ticks);
    for (size_t tick = 0; tick < ticks; tick++) {
        const float loud = tk_min(detector->level.at[tick] / (FAINT_LEVEL_SHARE * typical), 1);
        const float fixed = trust[tick] * detector->llr.at[tick];
        const float doubt = tk_max(1 - fabsf(fixed) / CLEAR_FILTER_LLR, 0);
        detector->llr.at[tick] =
            fixed + doubt * loud * loud * tk_clamp(llr[tick], -MOST_STRENGTH_LLR, MOST_STRENGTH_LLR);
    }
}

void tk_linear_detector_run(tk_linear_detector *detector, const float *trusted)
{
    memcpy(detector->weight.at, trusted, detector->ticks * sizeof *trusted);
    for (size_t pass = 0; pass < 2; pass++) {
        fit_waveforms(detector);
        for (size_t tick = 0; tick < detector->ticks; tick++) {
            detector->weight.at[tick] = tk_linear_detector_fits(detector, tick) ? trusted[tick] : 0;
        }
    }
    double factor[TERMS * TERMS];
    if (!factor_covariance(detector, factor)) {
        memset(detector->llr.at, 0, detector->ticks * sizeof(float));
        return;
    }
    for (size_t pass = 0; pass < TRAINING_PASSES; pass++) {
        filter(detector, factor);
    }
    fit_waveforms(detector);
    detector->snr =
        tk_bit_levels_decide(&detector->levels, detector->output.at, detector->weight.at, detector->llr.at);
    blend_in_strengths(detector);
}
