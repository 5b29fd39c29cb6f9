#include "receiver/demodulate/training.h"

#include "core/base.h"
#include "receiver/demodulate/equaliser.h"
#include "receiver/demodulate/tuning.h"

#include <math.h>
#include <string.h>

#define PATTERNS (1U << (TK_SYMBOL_INDEX_BITS * PATTERN_SYMBOLS))

/* Where the level is up, a poor fit is more likely the path's fault than the signal's. */
static float reliability_at(const tk_demodulator *demodulator, size_t tick)
{
    const float power = tk_min(tk_demodulator_power(demodulator, tick), 1);
    const float snr = tk_max(demodulator->snr.at[tick], LEVEL_SNR_SHARE * demodulator->typical_snr * power);
    return tk_clamp(snr * TK_MARGIN_PER_SNR / TK_CLEAR_MARGIN, LEAST_RELIABILITY, 1);
}

/* The weight of a decision in timing recovery: 1 at a typical SNR, and 0 in noise or another signal. */
static float timing_weight_at(const tk_demodulator *demodulator, size_t tick)
{
    const float good = tk_min(demodulator->typical_snr * FULL_WEIGHT_SNR_SHARE, FULL_WEIGHT_SNR) + TK_TINY;
    const float share = tk_min(tk_min(demodulator->snr.at[tick], demodulator->fit.at[tick]) / good, 1);
    return share * tk_max(share - CHANCE_SHARE, 0) / (1 - CHANCE_SHARE);
}

/* A stricter weight, for what is estimated once for the whole signal. */
static float strict_weight_at(const tk_demodulator *demodulator, size_t tick)
{
    const float share = tk_min(demodulator->snr.at[tick], demodulator->fit.at[tick]) / demodulator->good_fit;
    return tk_clamp(STRICT_WEIGHT_SLOPE * share - (STRICT_WEIGHT_SLOPE - 1), 0, 1);
}

static uint32_t next_pattern(const tk_demodulator *demodulator, uint32_t pattern, const tk_node *node)
{
    return (pattern << TK_SYMBOL_INDEX_BITS | tk_symbol_index(demodulator->model.code, node)) % PATTERNS;
}

void tk_demodulator_weigh_ticks(tk_demodulator *demodulator, float *weights)
{
    const tk_trellis *trellis = &demodulator->trellis;
    float counts[PATTERNS] = {0};
    uint32_t pattern = 0;
    for (size_t i = 0; i < trellis->path_count; i++) {
        pattern = next_pattern(demodulator, pattern, &trellis->path[i]);
        counts[pattern] += strict_weight_at(demodulator, tk_tick_of(&trellis->path[i]));
    }
    float seen[PATTERNS] = {0};
    size_t seen_count = 0;
    for (size_t i = 0; i < PATTERNS; i++) {
        if (counts[i] >= 1) {
            seen[seen_count++] = counts[i];
        }
    }
    /* Patterns that never came count as rare ones, up to the number that phase encoding has. */
    seen_count = tk_max_size(seen_count, 1U << PATTERN_SYMBOLS);
    const float limit = tk_max(PATTERN_EXCESS * tk_quantile(seen, seen_count, 0.5F), LEAST_PATTERN_LIMIT);

    size_t tick = 0;
    pattern = 0;
    for (size_t i = 0; i < trellis->path_count; i++) {
        const tk_node *node = &trellis->path[i];
        pattern = next_pattern(demodulator, pattern, node);
        const float rarity = node->arc == TK_ARC_JUMP ? 0 : limit / tk_max(counts[pattern], limit);
        for (; tick <= tk_tick_of(node); tick++) {
            weights[tick] = rarity * strict_weight_at(demodulator, tick);
        }
    }
    const size_t ticks = demodulator->clock.ticks;
    memset(weights + tick, 0, (ticks - tick) * sizeof *weights);
    tk_smooth(weights, weights, ticks, WEIGHT_RADIUS_TICKS, demodulator->scratch.at);
    for (tick = 0; tick < ticks; tick++) {
        weights[tick] = sqrtf(tk_max(weights[tick], 0));
    }
}

static void train_equaliser(tk_demodulator *demodulator)
{
    const size_t ticks = demodulator->clock.ticks;
    const size_t count = ticks * TK_TICK_SAMPLES;
    float *weights = demodulator->work[0].at;
    tk_demodulator_weigh_ticks(demodulator, weights);

    /* The AGC follows the data a little; smoothing keeps that out of the training signal. */
    float *level = demodulator->work[1].at;
    for (size_t tick = 0; tick < ticks; tick++) {
        level[tick] = 1 / demodulator->agc_gain.at[tick];
    }
    tk_smooth(level, level, ticks, 2 * (size_t)WEIGHT_RADIUS_TICKS, demodulator->scratch.at);

    float *signal = demodulator->resampled.at + TK_TAP_REACH;
    float *wanted = demodulator->reference.at;
    for (size_t tick = 0; tick < ticks; tick++) {
        const float gain = weights[tick] / tk_max(level[tick], TK_TINY);
        for (size_t i = tick * TK_TICK_SAMPLES; i < (tick + 1) * TK_TICK_SAMPLES; i++) {
            signal[i] *= gain;
            wanted[i] *= weights[tick];
        }
    }
    memset(signal + count, 0, 2 * (size_t)TK_TAP_REACH * sizeof *signal);
    tk_equaliser_fit(signal, wanted, count, tk_dot(weights, weights, ticks) * TK_TICK_SAMPLES,
                     demodulator->model.taps);
}

/* Steps from the middle one of three values to the top of their parabola. */
static float peak_offset(const float values[3])
{
    const float bend = 2 * values[1] - values[0] - values[2];
    return tk_clamp((values[2] - values[0]) / (2 * tk_max(bend, TK_TINY)), -MOST_SKEW_CHANGE_STEPS,
                    MOST_SKEW_CHANGE_STEPS);
}

/* Finds where rising and falling edges would each earn most. */
static void estimate_skew(tk_demodulator *demodulator)
{
    tk_trellis *trellis = &demodulator->trellis;
    const float *const metrics[2] = {tk_trellis_metrics(trellis, false), tk_trellis_metrics(trellis, true)};
    float sums[2][3] = {{0}};
    for (size_t i = 1; i < trellis->path_count; i++) {
        const tk_node *node = &trellis->path[i];
        if (node->arc == TK_ARC_JUMP) {
            continue;
        }
        const float weight = strict_weight_at(demodulator, tk_tick_of(node));
        const int32_t intervals = tk_arc_symbol(demodulator->model.code, node->arc)->intervals;
        for (size_t k = 0; k < 3; k++) {
            sums[node->rising][k] += weight * (metrics[node->rising] + node->step - 1)[k];
        }
        /* An inner edge may lie between two steps. */
        for (int32_t edge = 1; edge < intervals; edge++) {
            const bool rising = node->rising == ((intervals - edge) % 2 == 0);
            const float step =
                (float)node[-1].step + (float)((node->step - node[-1].step) * edge) / (float)intervals;
            const int32_t whole = (int32_t)step;
            const float *early = metrics[rising] + whole - 1;
            const float *late = early + (step > (float)whole);
            for (size_t k = 0; k < 3; k++) {
                sums[rising][k] += weight / 2 * (early[k] + late[k]);
            }
        }
    }
    const float change = (peak_offset(sums[0]) - peak_offset(sums[1])) / 2 / TK_UNIT_STEPS;
    demodulator->model.skew = tk_clamp(demodulator->model.skew + change, -MOST_SKEW_UNITS, MOST_SKEW_UNITS);
}

/* The first length defines the unit; the others are estimated against it. */
static void estimate_lengths(tk_demodulator *demodulator)
{
    const tk_line_code *code = demodulator->model.code;
    float sums[TK_MAX_LENGTHS] = {0};
    float weights[TK_MAX_LENGTHS] = {0};
    for (size_t i = 1; i < demodulator->trellis.path_count; i++) {
        const tk_node *node = &demodulator->trellis.path[i];
        if (node->arc != TK_ARC_JUMP && !code->arcs[node->arc].rare) {
            const float weight = strict_weight_at(demodulator, tk_tick_of(node));
            sums[tk_arc_symbol(code, node->arc)->length] += weight * (float)(node->step - node[-1].step);
            weights[tk_arc_symbol(code, node->arc)->length] += weight;
        }
    }
    for (size_t i = 1; i < code->length_count; i++) {
        if (weights[0] >= LEAST_LENGTH_SYMBOLS && weights[i] >= LEAST_LENGTH_SYMBOLS) {
            const float length = code->lengths[0] * (sums[i] / weights[i]) / (sums[0] / weights[0]);
            demodulator->model.lengths[i] = tk_clamp(length, code->lengths[i] * (1 - LENGTH_RANGE_SHARE),
                                                     code->lengths[i] * (1 + LENGTH_RANGE_SHARE));
        }
    }
}

static void set_reliability(tk_demodulator *demodulator)
{
    tk_clock *clock = &demodulator->clock;
    float *reliability = demodulator->work[0].at;
    for (size_t tick = 0; tick < clock->ticks; tick++) {
        reliability[tick] = reliability_at(demodulator, tick);
    }
    tk_clock_set_reliability(clock, reliability);
}

static void recover_timing(tk_demodulator *demodulator, bool flutter)
{
    tk_clock *clock = &demodulator->clock;
    float begin = 0;
    for (size_t i = 0; i < demodulator->trellis.path_count; i++) {
        const tk_node *node = &demodulator->trellis.path[i];
        const float end = tk_clock_position(clock, (float)node->step / TK_TICK_STEPS);
        if (node->arc != TK_ARC_JUMP) {
            const float units =
                demodulator->model.lengths[tk_arc_symbol(demodulator->model.code, node->arc)->length];
            tk_clock_observe(clock, begin, end, units / 2, timing_weight_at(demodulator, tk_tick_of(node)));
        }
        begin = end;
    }
    set_reliability(demodulator);

    const float old_time_scale = clock->mean_time_scale;
    const float noise = NOISE_JITTER_TICKS * NOISE_JITTER_TICKS / tk_max(demodulator->typical_snr, 1);
    tk_clock_fit(clock, sqrtf(STEP_JITTER_TICKS * STEP_JITTER_TICKS + noise), flutter);
    demodulator->model.unit *= clock->mean_time_scale / old_time_scale;
}

void tk_demodulator_train(tk_demodulator *demodulator, bool flutter)
{
    demodulator->fades.active = false;
    estimate_skew(demodulator);
    estimate_lengths(demodulator);
    recover_timing(demodulator, flutter);
    train_equaliser(demodulator);
}

bool tk_demodulator_train_fades(tk_demodulator *demodulator)
{
    const float faded = tk_min(FADED_SNR_SHARE * demodulator->typical_snr, FADED_SNR);
    bool suspect = demodulator->fades.active;
    for (size_t tick = 0; !suspect && tick < demodulator->clock.ticks; tick++) {
        suspect = demodulator->snr.at[tick] < faded && tk_demodulator_fits(demodulator, tick);
    }
    if (demodulator->fades.active) {
        set_reliability(demodulator);
    }
    return !suspect || tk_fades_fit(&demodulator->fades, demodulator->reference.at, demodulator->clock.ticks);
}
