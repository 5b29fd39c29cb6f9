#include "receiver/demodulate/training.h"

#include "core/base.h"
#include "receiver/demodulate/equaliser.h"

#include <math.h>
#include <string.h>

/* A pattern is the shape of this many symbols in a row, two bits each. */
#define PATTERN_SYMBOLS 5
#define PATTERNS (1U << (2 * PATTERN_SYMBOLS))

/* No pattern teaches the equaliser more than this many times what the median one does, or so many symbols.
 * Otherwise a lead-in would narrow it to its own few frequencies. */
#define PATTERN_EXCESS 3.0F
#define LEAST_PATTERN_LIMIT 8.0F

/* Knots over which the weight of the lesson changes: slowly, so as not to smear the spectrum. */
#define LESSON_RADIUS 6

/* Units. Beyond this the short pulses of one polarity are gone. */
#define MOST_SKEW 0.32F

/* Lengths are learnt from this many symbols on, and to this share: writers differ by no more. */
#define LEAST_SYMBOLS 12.0F
#define LENGTH_RANGE 0.12F

/* Noise reaches this share of a good fit by chance, and must not teach the clock. */
#define CHANCE_SHARE 0.4F

/* The search never ignores the signal entirely, or it could not find back to it. */
#define LEAST_TRUST 0.08F

/* The share of the usual signal-to-noise ratio that the usual level vouches for. */
#define LEVEL_BELIEF 0.7F

/* Knots of timing noise in a path: that of its steps, and that at a signal-to-noise ratio of 1. */
#define STEP_JITTER 0.03F
#define NOISE_JITTER 0.16F

/* Where the level is up, a poor fit is more likely the path's fault than the signal's. */
static float trust_at(const tk_demodulator *demodulator, size_t knot)
{
    const float power = tk_min(tk_demodulator_power(demodulator, knot), 1);
    const float snr = tk_max(demodulator->snr.at[knot], LEVEL_BELIEF * demodulator->usual_snr * power);
    return tk_clamp(snr * TK_MARGIN_PER_SNR / TK_CLEAR_MARGIN, LEAST_TRUST, 1);
}

/* 1 where the path is as good as usual, falling to 0 where it is noise or another signal. */
static float reliance_at(const tk_demodulator *demodulator, size_t knot)
{
    const float good = tk_min(demodulator->usual_snr / 2, 4) + TK_TINY;
    const float share = tk_min(tk_min(demodulator->snr.at[knot], demodulator->fit.at[knot]) / good, 1);
    return share * tk_max(share - CHANCE_SHARE, 0) / (1 - CHANCE_SHARE);
}

/* The same without the benefit of the doubt, for what is learnt once for the whole signal. */
static float strict_reliance_at(const tk_demodulator *demodulator, size_t knot)
{
    const float share = tk_min(demodulator->snr.at[knot], demodulator->fit.at[knot]) / demodulator->good_fit;
    return tk_clamp(3 * share - 2, 0, 1);
}

static uint32_t next_pattern(const tk_demodulator *demodulator, uint32_t pattern, const tk_node *node)
{
    return (pattern << 2 | tk_symbol_index(demodulator->model.code, node)) % PATTERNS;
}

/* How much each knot is to teach the equaliser, as an amplitude. */
static void plan_lesson(tk_demodulator *demodulator, float *lesson)
{
    const tk_trellis *trellis = &demodulator->trellis;
    float counts[PATTERNS] = {0};
    uint32_t pattern = 0;
    for (size_t i = 0; i < trellis->path_count; i++) {
        pattern = next_pattern(demodulator, pattern, &trellis->path[i]);
        counts[pattern] += strict_reliance_at(demodulator, tk_knot_of(&trellis->path[i]));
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

    size_t knot = 0;
    pattern = 0;
    for (size_t i = 0; i < trellis->path_count; i++) {
        const tk_node *node = &trellis->path[i];
        pattern = next_pattern(demodulator, pattern, node);
        const float novelty = node->arc == TK_ARC_JUMP ? 0 : limit / tk_max(counts[pattern], limit);
        for (; knot <= tk_knot_of(node); knot++) {
            lesson[knot] = novelty * strict_reliance_at(demodulator, knot);
        }
    }
    const size_t knots = demodulator->clock.knots;
    memset(lesson + knot, 0, (knots - knot) * sizeof *lesson);
    tk_smooth(lesson, lesson, knots, LESSON_RADIUS, demodulator->scratch.at);
    for (knot = 0; knot < knots; knot++) {
        lesson[knot] = sqrtf(tk_max(lesson[knot], 0));
    }
}

static void learn_taps(tk_demodulator *demodulator)
{
    const size_t knots = demodulator->clock.knots;
    const size_t count = knots * TK_KNOT_SAMPLES;
    float *lesson = demodulator->work[0].at;
    plan_lesson(demodulator, lesson);

    /* The level control follows the data a little; smoothing keeps that out of the lesson. */
    float *level = demodulator->work[1].at;
    for (size_t knot = 0; knot < knots; knot++) {
        level[knot] = 1 / demodulator->gain.at[knot];
    }
    tk_smooth(level, level, knots, 2 * (size_t)LESSON_RADIUS, demodulator->scratch.at);

    float *signal = demodulator->steady.at + TK_TAP_REACH;
    float *wanted = demodulator->ideal.at;
    for (size_t knot = 0; knot < knots; knot++) {
        const float gain = lesson[knot] / tk_max(level[knot], TK_TINY);
        for (size_t i = knot * TK_KNOT_SAMPLES; i < (knot + 1) * TK_KNOT_SAMPLES; i++) {
            signal[i] *= gain;
            wanted[i] *= lesson[knot];
        }
    }
    memset(signal + count, 0, 2 * (size_t)TK_TAP_REACH * sizeof *signal);
    tk_equaliser_fit(signal, wanted, count, tk_dot(lesson, lesson, knots) * TK_KNOT_SAMPLES,
                     demodulator->model.taps);
}

/* Steps from the middle one of three values to the top of their parabola, at most two. */
static float peak_offset(const float values[3])
{
    const float bend = 2 * values[1] - values[0] - values[2];
    return tk_clamp((values[2] - values[0]) / (2 * tk_max(bend, TK_TINY)), -2, 2);
}

/* Finds where rising and falling edges would each earn most. */
static void learn_skew(tk_demodulator *demodulator)
{
    tk_trellis *trellis = &demodulator->trellis;
    const float *const rewards[2] = {tk_trellis_rewards(trellis, false), tk_trellis_rewards(trellis, true)};
    float sums[2][3] = {{0}};
    for (size_t i = 1; i < trellis->path_count; i++) {
        const tk_node *node = &trellis->path[i];
        if (node->arc == TK_ARC_JUMP) {
            continue;
        }
        const float weight = strict_reliance_at(demodulator, tk_knot_of(node));
        const int32_t intervals = tk_arc_symbol(demodulator->model.code, node->arc)->intervals;
        for (size_t k = 0; k < 3; k++) {
            sums[node->rising][k] += weight * (rewards[node->rising] + node->step - 1)[k];
        }
        /* An inner edge may lie between two steps. */
        for (int32_t edge = 1; edge < intervals; edge++) {
            const bool rising = node->rising == ((intervals - edge) % 2 == 0);
            const float step =
                (float)node[-1].step + (float)((node->step - node[-1].step) * edge) / (float)intervals;
            const int32_t whole = (int32_t)step;
            const float *early = rewards[rising] + whole - 1;
            const float *late = early + (step > (float)whole);
            for (size_t k = 0; k < 3; k++) {
                sums[rising][k] += weight / 2 * (early[k] + late[k]);
            }
        }
    }
    const float change = (peak_offset(sums[0]) - peak_offset(sums[1])) / 2 / TK_UNIT_STEPS;
    demodulator->model.skew = tk_clamp(demodulator->model.skew + change, -MOST_SKEW, MOST_SKEW);
}

/* The first length defines the unit; the others are learnt against it. */
static void learn_lengths(tk_demodulator *demodulator)
{
    const tk_line_code *code = demodulator->model.code;
    float sums[TK_MAX_LENGTHS] = {0};
    float weights[TK_MAX_LENGTHS] = {0};
    for (size_t i = 1; i < demodulator->trellis.path_count; i++) {
        const tk_node *node = &demodulator->trellis.path[i];
        if (node->arc != TK_ARC_JUMP && !code->arcs[node->arc].rare) {
            const float weight = strict_reliance_at(demodulator, tk_knot_of(node));
            sums[tk_arc_symbol(code, node->arc)->length] += weight * (float)(node->step - node[-1].step);
            weights[tk_arc_symbol(code, node->arc)->length] += weight;
        }
    }
    for (size_t i = 1; i < code->length_count; i++) {
        if (weights[0] >= LEAST_SYMBOLS && weights[i] >= LEAST_SYMBOLS) {
            const float length = code->lengths[0] * (sums[i] / weights[i]) / (sums[0] / weights[0]);
            demodulator->model.lengths[i] = tk_clamp(length, code->lengths[i] * (1 - LENGTH_RANGE),
                                                     code->lengths[i] * (1 + LENGTH_RANGE));
        }
    }
}

static void learn_clock(tk_demodulator *demodulator, bool flutter)
{
    tk_clock *clock = &demodulator->clock;
    float begin = 0;
    for (size_t i = 0; i < demodulator->trellis.path_count; i++) {
        const tk_node *node = &demodulator->trellis.path[i];
        const float end = tk_clock_position(clock, (float)node->step / TK_KNOT_STEPS);
        if (node->arc != TK_ARC_JUMP) {
            const float units =
                demodulator->model.lengths[tk_arc_symbol(demodulator->model.code, node->arc)->length];
            tk_clock_observe(clock, begin, end, units / 2, reliance_at(demodulator, tk_knot_of(node)));
        }
        begin = end;
    }
    float *trust = demodulator->work[0].at;
    for (size_t knot = 0; knot < clock->knots; knot++) {
        trust[knot] = trust_at(demodulator, knot);
    }
    tk_clock_set_trust(clock, trust);

    const float old_pace = clock->mean_pace;
    const float noise = NOISE_JITTER * NOISE_JITTER / tk_max(demodulator->usual_snr, 1);
    tk_clock_fit(clock, sqrtf(STEP_JITTER * STEP_JITTER + noise), flutter);
    demodulator->model.unit *= clock->mean_pace / old_pace;
}

void tk_demodulator_learn(tk_demodulator *demodulator, bool flutter)
{
    learn_skew(demodulator);
    learn_lengths(demodulator);
    learn_clock(demodulator, flutter);
    learn_taps(demodulator);
}
