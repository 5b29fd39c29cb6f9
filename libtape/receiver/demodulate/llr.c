#include "receiver/demodulate/llr.h"

#include "core/base.h"
#include "receiver/demodulate/measure.h"

#include <math.h>

/* Fewer swings than this say nothing about their spread. */
#define LEAST_SWINGS 100

/* The relative margin that a lead-in's symbols have at least. */
#define LEAD_MARGIN 0.7F

/* Noise alone seldom makes a misfit of this many times the usual. Past that, the slope is this over the
 * excess. */
#define USUAL_MISFITS 5.0F
#define MISFIT_SLOPE 7.0F

/* Knots after which the end of a signal shows in the signal-to-noise ratio. */
#define END_KNOTS 12

/* Below this signal-to-noise ratio, clipping at this share of the rms level is used if the
 * disturbance has a kurtosis below this: a square wave has 1, a rounded one about 2. */
#define CLEAR_SNR 12.0F
#define LIMIT 0.35F
#define BOUNDED_KURTOSIS 2.45F

/* The tail is judged from the lowest tenth of the swings down to this rank, and believed to this share. */
#define TAIL_SHARE 0.1F
#define TAIL_RANK 6.0F
#define TAIL_BELIEF 0.8F

/* Between these shares of the signal-to-noise ratio that its level promises, a place passes from being judged
 * by its own ratio to being judged with all the others. The ratio of a steady signal scatters about as far.
 */
#define DISTURBED_SHARE 0.25F
#define STEADY_SHARE 0.55F

/* Bounds what a clean signal's slope says about its weak places, where other errors come into play. */
#define MOST_SLOPE_PER_SNR 16.0F

/* The power of a steady signal scatters by this ratio. */
#define POWER_SCATTER 1.25F

/* Standard deviations below the mean at which a normal distribution leaves `share`, within 1 %. */
static float deviations_below(float share)
{
    const float root = sqrtf(-2 * logf(share));
    return root - (2.30753F + 0.27061F * root) / (1 + root * (0.99229F + 0.04481F * root));
}

/* Log odds per unit of margin, if swings are normal with the same two quantiles: twice mean over variance. */
static float slope_between(float *swings, size_t count, float upper_share, float lower_share)
{
    const float upper = tk_quantile(swings, count, upper_share);
    const float lower =
        tk_quantile(swings, (size_t)(upper_share * (float)count) + 1, lower_share / upper_share);
    const float spread = (upper - lower) / (deviations_below(lower_share) - deviations_below(upper_share));
    return 2 * (upper + deviations_below(upper_share) * spread) / (spread * spread + TK_TINY);
}

/* The share of the usual signal that is left at a knot, with the noise taken to be the same everywhere. */
static float strength(const tk_demodulator *demodulator, size_t knot)
{
    const float noise = 1 / (1 + demodulator->usual_snr);
    const float power = POWER_SCATTER * tk_demodulator_power(demodulator, knot);
    return tk_clamp((power - noise) / (1 - noise + TK_TINY), 0, 1);
}

static float steadiness(const tk_demodulator *demodulator, size_t knot)
{
    const float share =
        demodulator->snr.at[knot] / (demodulator->usual_snr * strength(demodulator, knot) + TK_TINY);
    return tk_clamp((share - DISTURBED_SHARE) / (STEADY_SHARE - DISTURBED_SHARE), 0, 1);
}

/* 1 for a clear cell, however far the search trusted it. */
static float relative_margin(const tk_demodulator *demodulator, const tk_node *node)
{
    return node->margin / (TK_CLEAR_MARGIN * demodulator->weight.at[tk_knot_of(node)]);
}

/* The rise across a node, in the units of a relative margin. */
static float swing(const float *samples, const tk_node *node, float limit)
{
    float near[TK_KNOT_SAMPLES + 1];
    for (ptrdiff_t i = 0; i <= (ptrdiff_t)TK_KNOT_SAMPLES; i++) {
        near[i] = tk_clamp(samples[tk_sample_of(node) - TK_UNIT_SAMPLES + i], -limit, limit);
    }
    /* An even step is on the middle sample, an odd one just behind it. */
    const float on_sample = (float)(1 - node->step % 2);
    float sum = on_sample * (near[TK_UNIT_SAMPLES] - (near[0] + near[TK_KNOT_SAMPLES]) / 2);
    for (size_t i = 1; i <= TK_UNIT_SAMPLES; i++) {
        sum += near[TK_UNIT_SAMPLES + i] - near[i];
    }
    return (node->rising ? sum : -sum) / TK_KNOT_SAMPLES;
}

/* Noise is coloured after equalising, so it is measured where it matters: in the swing across each node.
 * Leaves those of the steady places in the scratch buffer, as they are with the signal clipped at `limit`. */
static size_t gather_swings(tk_demodulator *demodulator, float limit)
{
    const tk_trellis *trellis = &demodulator->trellis;
    float *swings = demodulator->scratch.at;
    float *ideal_swings = swings + trellis->path_count;
    size_t count = 0;
    for (size_t i = 1; i + 1 < trellis->path_count; i++) {
        const tk_node *node = &trellis->path[i];
        const size_t knot = tk_knot_of(node);
        if (node->arc != TK_ARC_JUMP && node[1].arc != TK_ARC_JUMP &&
            tk_demodulator_fits_well(demodulator, knot) &&
            demodulator->snr.at[knot] > DISTURBED_SHARE * demodulator->usual_snr) {
            swings[count] = swing(demodulator->equalised.at, node, limit);
            ideal_swings[count++] = swing(demodulator->ideal.at, node, INFINITY);
        }
    }
    /* What the neighbours of a node do to its swing is known to the search, and no noise. */
    const float ideal_sum = tk_sum(ideal_swings, count) + TK_TINY;
    const float gain = tk_sum(swings, count) / ideal_sum;
    for (size_t i = 0; i < count; i++) {
        swings[i] -= gain * (ideal_swings[i] - ideal_sum / (float)count);
    }
    return count;
}

/* Disturbances of bounded size spread the swings widely but have no tail; the lowest swings show that. */
static float steady_slope(tk_demodulator *demodulator)
{
    float *swings = demodulator->scratch.at;
    const size_t count = gather_swings(demodulator, INFINITY);
    if (count < LEAST_SWINGS) {
        return TK_MARGIN_PER_SNR * demodulator->usual_snr;
    }
    const float bulk = slope_between(swings, count, 0.5F, TAIL_SHARE / 2);
    const float tail_end = TAIL_RANK / (float)count;
    if (tail_end >= TAIL_SHARE / 10) {
        return bulk;
    }
    const float tail = TAIL_BELIEF * slope_between(swings, count, TAIL_SHARE, tail_end);
    /* Clipping squeezes the bulk together, which then says nothing. */
    return demodulator->model.limit > 0 ? tail : tk_max(bulk, tail);
}

/* The fourth moment of what the path leaves unexplained, over the square of the second: 3 for hiss. */
static float residual_kurtosis(const tk_demodulator *demodulator)
{
    const float gain = sqrtf(demodulator->usual_snr / (1 + demodulator->usual_snr));
    float second = 0;
    float fourth = 0;
    float count = 0;
    for (size_t knot = 0; knot < demodulator->clock.knots; knot++) {
        if (!tk_demodulator_fits_well(demodulator, knot)) {
            continue;
        }
        for (size_t i = knot * TK_KNOT_SAMPLES; i < (knot + 1) * TK_KNOT_SAMPLES; i++) {
            const float off = demodulator->equalised.at[i] - gain * demodulator->ideal.at[i];
            second += off * off;
            fourth += off * off * off * off;
        }
        count += TK_KNOT_SAMPLES;
    }
    return (fourth * count + TK_TINY) / (second * second + TK_TINY / 4);
}

float tk_confidence_best_limit(tk_demodulator *demodulator)
{
    return demodulator->usual_snr < CLEAR_SNR && residual_kurtosis(demodulator) < BOUNDED_KURTOSIS ? LIMIT
                                                                                                   : 0;
}

static bool is_in_lead(const tk_demodulator *demodulator, const tk_node *node)
{
    const tk_line_code *code = demodulator->model.code;
    return node->arc != TK_ARC_JUMP && code->arcs[node->arc].from == code->lead_node &&
           code->arcs[node->arc].to == code->lead_node;
}

/* Whatever the noise around it, a node that fits badly has been hit by something, which may have given it a
 * margin as large as the misfit's amplitude. */
static float most_odds(const tk_demodulator *demodulator, const tk_node *node, float margin)
{
    const size_t knot = tk_knot_of(node);
    const float snr = tk_min(demodulator->snr.at[knot], demodulator->usual_snr);
    const float excess = tk_demodulator_misfit(demodulator, node->step) - USUAL_MISFITS / (1 + snr);
    /* A signal's last edge fits badly for want of the frequencies that would hold the level behind it. */
    const size_t later = tk_min_size(knot + END_KNOTS, demodulator->clock.knots - 1);
    if (excess <= 0 || demodulator->snr.at[later] < TK_LEAST_FIT) {
        return TK_LLR_MAX;
    }
    return tk_min(MISFIT_SLOPE / excess * margin + TK_CLEAR_MARGIN * tk_max(margin - sqrtf(excess), 0),
                  TK_LLR_MAX);
}

bool tk_confidence_assign(tk_demodulator *demodulator)
{
    if (!tk_trellis_weigh(&demodulator->trellis, &demodulator->model, demodulator->wander)) {
        return false;
    }
    const float steady = tk_min(steady_slope(demodulator), MOST_SLOPE_PER_SNR * demodulator->usual_snr);
    for (size_t i = 0; i < demodulator->trellis.path_count; i++) {
        tk_node *node = &demodulator->trellis.path[i];
        const size_t knot = tk_knot_of(node);
        const float own = tk_min(TK_MARGIN_PER_SNR * demodulator->snr.at[knot], steady);
        const float shared = steady * strength(demodulator, knot);
        const float local = tk_max(own, shared * steadiness(demodulator, knot));
        const float slope = tk_min(local, TK_CLEAR_MARGIN);
        /* A lead-in is certain although its tone may be paired in two ways. */
        const float least = is_in_lead(demodulator, node) ? LEAD_MARGIN : 0;
        const float margin = tk_max(relative_margin(demodulator, node), least);
        node->margin = tk_min(slope * margin, most_odds(demodulator, node, margin));
    }
    return true;
}
