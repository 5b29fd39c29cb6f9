#include "receiver/demodulate/soft_output.h"

#include "core/base.h"
#include "receiver/demodulate/measure.h"
#include "receiver/demodulate/tuning.h"

#include <math.h>

/* LLR per unit of margin, if swings are normal with the same two quantiles: twice mean over variance. */
static float slope_between(float *swings, size_t count, float upper_share, float lower_share)
{
    const float upper = tk_quantile(swings, count, upper_share);
    const float lower =
        tk_quantile(swings, (size_t)(upper_share * (float)count) + 1, lower_share / upper_share);
    const float spread =
        (upper - lower) / (tk_deviations_below(lower_share) - tk_deviations_below(upper_share));
    return 2 * (upper + tk_deviations_below(upper_share) * spread) / (spread * spread + TK_TINY);
}

/* The share of the typical signal that is left at a tick, with the noise taken to be the same everywhere. */
static float strength(const tk_demodulator *demodulator, size_t tick)
{
    const float noise = 1 / (1 + demodulator->typical_snr);
    const float power = POWER_SCATTER_RATIO * tk_demodulator_power(demodulator, tick);
    return tk_clamp((power - noise) / (1 - noise + TK_TINY), 0, 1);
}

static float steadiness(const tk_demodulator *demodulator, size_t tick)
{
    const float share =
        demodulator->snr.at[tick] / (demodulator->typical_snr * strength(demodulator, tick) + TK_TINY);
    return tk_clamp((share - DISTURBED_SNR_SHARE) / (STEADY_SNR_SHARE - DISTURBED_SNR_SHARE), 0, 1);
}

/* 1 for a clear cell, whatever reliability the search gave it. */
static float relative_margin(const tk_demodulator *demodulator, const tk_node *node)
{
    return node->margin / (TK_CLEAR_MARGIN * demodulator->weight.at[tk_tick_of(node)]);
}

/* The rise across a node, in the units of a relative margin. */
static float swing(const float *samples, const tk_node *node, float limit)
{
    float near[TK_TICK_SAMPLES + 1];
    for (ptrdiff_t i = 0; i <= (ptrdiff_t)TK_TICK_SAMPLES; i++) {
        near[i] = tk_clamp(samples[tk_sample_of(node) - TK_UNIT_SAMPLES + i], -limit, limit);
    }
    /* An even step is on the middle sample, an odd one just behind it. */
    const float on_sample = (float)(1 - node->step % 2);
    float sum = on_sample * (near[TK_UNIT_SAMPLES] - (near[0] + near[TK_TICK_SAMPLES]) / 2);
    for (size_t i = 1; i <= TK_UNIT_SAMPLES; i++) {
        sum += near[TK_UNIT_SAMPLES + i] - near[i];
    }
    return (node->rising ? sum : -sum) / TK_TICK_SAMPLES;
}

/* Noise is coloured after equalising, so it is measured where it matters: in the swing across each node.
 * Leaves those of the steady places in the scratch buffer, as they are with the signal clipped at `limit`. */
static size_t gather_swings(tk_demodulator *demodulator, float limit)
{
    const tk_trellis *trellis = &demodulator->trellis;
    float *swings = demodulator->scratch.at;
    float *reference_swings = swings + trellis->path_count;
    size_t count = 0;
    for (size_t i = 1; i + 1 < trellis->path_count; i++) {
        const tk_node *node = &trellis->path[i];
        const size_t tick = tk_tick_of(node);
        if (node->arc != TK_ARC_JUMP && node[1].arc != TK_ARC_JUMP &&
            tk_demodulator_fits_well(demodulator, tick) &&
            demodulator->snr.at[tick] > DISTURBED_SNR_SHARE * demodulator->typical_snr) {
            swings[count] = swing(demodulator->equalised.at, node, limit);
            reference_swings[count++] = swing(demodulator->reference.at, node, INFINITY);
        }
    }
    /* What the neighbours of a node do to its swing is known to the search, and no noise. */
    const float reference_sum = tk_sum(reference_swings, count) + TK_TINY;
    const float gain = tk_sum(swings, count) / reference_sum;
    for (size_t i = 0; i < count; i++) {
        swings[i] -= gain * (reference_swings[i] - reference_sum / (float)count);
    }
    return count;
}

/* LLR per relative margin where the signal is steady. Disturbances of bounded size spread the swings widely
 * but have no tail; the lowest swings show that. */
static float steady_slope(tk_demodulator *demodulator)
{
    float *swings = demodulator->scratch.at;
    const size_t count = gather_swings(demodulator, INFINITY);
    if (count < LEAST_SWINGS) {
        return TK_MARGIN_PER_SNR * demodulator->typical_snr;
    }
    const float bulk = slope_between(swings, count, 0.5F, TAIL_SHARE / 2);
    const float tail_end = TAIL_RANK / (float)count;
    if (tail_end >= TAIL_END_SHARE) {
        return bulk;
    }
    const float tail = TAIL_SLOPE_SHARE * slope_between(swings, count, TAIL_SHARE, tail_end);
    /* Clipping squeezes the bulk together, which then says nothing. */
    return demodulator->model.clip_level > 0 ? tail : tk_max(bulk, tail);
}

/* The fourth moment of what the path leaves unexplained, over the square of the second: 3 for hiss. */
static float residual_kurtosis(const tk_demodulator *demodulator)
{
    const float gain = sqrtf(demodulator->typical_snr / (1 + demodulator->typical_snr));
    float second = 0;
    float fourth = 0;
    float count = 0;
    for (size_t tick = 0; tick < demodulator->clock.ticks; tick++) {
        if (!tk_demodulator_fits_well(demodulator, tick)) {
            continue;
        }
        for (size_t i = tick * TK_TICK_SAMPLES; i < (tick + 1) * TK_TICK_SAMPLES; i++) {
            const float off = demodulator->equalised.at[i] - gain * demodulator->reference.at[i];
            second += off * off;
            fourth += off * off * off * off;
        }
        count += TK_TICK_SAMPLES;
    }
    return (fourth * count + TK_TINY) / (second * second + TK_TINY / 4);
}

float tk_best_clip_level(tk_demodulator *demodulator)
{
    return demodulator->typical_snr < CLIPPING_BELOW_SNR && residual_kurtosis(demodulator) < BOUNDED_KURTOSIS
               ? CLIP_LEVEL_SHARE
               : 0;
}

static bool is_in_lead(const tk_demodulator *demodulator, const tk_node *node)
{
    const tk_line_code *code = demodulator->model.code;
    return node->arc != TK_ARC_JUMP && code->arcs[node->arc].from == code->lead_node &&
           code->arcs[node->arc].to == code->lead_node;
}

/* Caps the LLR of a node with a large residual. Whatever the noise around it, something has hit it, which may
 * have given it a margin as large as the residual's amplitude. */
static float most_llr(const tk_demodulator *demodulator, const tk_node *node, float margin)
{
    const size_t tick = tk_tick_of(node);
    const float snr = tk_min(demodulator->snr.at[tick], demodulator->typical_snr);
    const float excess =
        tk_demodulator_residual_power(demodulator, node->step) - NOISE_RESIDUAL_RATIO / (1 + snr);
    /* A signal's last edge fits badly for want of the frequencies that would hold the level behind it. */
    const size_t later = tk_min_size(tick + END_DELAY_TICKS, demodulator->clock.ticks - 1);
    if (excess <= 0 || demodulator->snr.at[later] < TK_LEAST_FIT) {
        return TK_LLR_MAX;
    }
    return tk_min(RESIDUAL_SLOPE_NATS / excess * margin + TK_CLEAR_MARGIN * tk_max(margin - sqrtf(excess), 0),
                  TK_LLR_MAX);
}

bool tk_soft_output_assign(tk_demodulator *demodulator)
{
    if (!tk_viterbi_margins(&demodulator->trellis, &demodulator->model, demodulator->rate_error)) {
        return false;
    }
    const float steady = tk_min(steady_slope(demodulator), MOST_SLOPE_PER_SNR * demodulator->typical_snr);
    for (size_t i = 0; i < demodulator->trellis.path_count; i++) {
        tk_node *node = &demodulator->trellis.path[i];
        const size_t tick = tk_tick_of(node);
        const float own = tk_min(TK_MARGIN_PER_SNR * demodulator->snr.at[tick], steady);
        const float shared = steady * strength(demodulator, tick);
        const float local = tk_max(own, shared * steadiness(demodulator, tick));
        const float slope = tk_min(local, TK_CLEAR_MARGIN);

        const float least = is_in_lead(demodulator, node) ? LEAST_LEAD_MARGIN : 0;
        const float margin = tk_max(relative_margin(demodulator, node), least);
        node->margin = tk_min(slope * margin, most_llr(demodulator, node, margin));
    }
    return true;
}
