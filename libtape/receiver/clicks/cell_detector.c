#include "receiver/clicks/cell_detector.h"

#include "core/base.h"
#include "receiver/clicks/tuning.h"
#include "receiver/demodulate/waveform.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The cells of a group and their two neighbours, and the samples that they touch at the longest. */
#define MOST_NODES (2 * TK_GROUP_REACH + 3)
#define MOST_SAMPLES TK_SHAPE_MOST_SEARCHED

/* Some cells between two that stay as they are. Samples are in rms signals. */
typedef struct cell_group {
    tk_node *middle;
    size_t reach;
    int32_t first_sample;
    size_t sample_count;
    float level;
    float baseline;           /* in the residual's own units */
    float noise;              /* standard deviation */
    float bare[MOST_SAMPLES]; /* the residual, were the cells not there at all */
} cell_group;

/* One hypothesis about a group. */
typedef struct hypothesis {
    tk_node nodes[MOST_NODES];
    float residual[MOST_SAMPLES];
    float deviations[MOST_SAMPLES];
} hypothesis;

static size_t cell_count(const cell_group *group)
{
    return 2 * group->reach + 1;
}

/* The left neighbour, which the cells follow. */
static tk_node *first_node(const cell_group *group)
{
    return group->middle - group->reach - 1;
}

/* What the channel makes of the edges after the first of these nodes. */
static void draw(const tk_cell_detector *detector, const cell_group *group, const tk_node *nodes, float *out)
{
    float wave[MOST_SAMPLES + TK_TAPS + TK_EDGE_SAMPLES] = {0};
    const tk_edge_row row = {wave, group->sample_count + TK_TAPS, (float)(group->first_sample - TK_TAP_REACH),
                             detector->skew * TK_UNIT_SAMPLES, group->level};
    for (const tk_node *node = nodes + 1; node <= nodes + cell_count(group) + 1; node++) {
        tk_add_symbol_edges(&row, node, node->rising == node[-1].rising ? 2 : 1);
    }
    tk_integrate_edges(&row);
    tk_correlate(wave, detector->channel.taps, TK_TAPS, out, group->sample_count);
}

/* False if the group does not lie within the signal. */
static bool lay_out(const tk_cell_detector *detector, tk_node *middle, size_t reach, cell_group *group)
{
    const tk_channel_estimate *channel = &detector->channel;
    const int32_t first = tk_sample_of(middle - reach) - PULSE_REACH_SAMPLES;
    const size_t count = (size_t)(tk_sample_of(middle + reach) + PULSE_REACH_SAMPLES + 1 - first);
    if (first < 0 || (size_t)first + count > channel->count || count > MOST_SAMPLES) {
        return false;
    }
    *group = (cell_group){middle, reach, first, count,
                          .level = channel->levels[tk_tick_of(middle)] / channel->size};

    /* The high-pass has given a click a long, shallow tail of the other sign. */
    const float *residual = channel->residual + first;
    memcpy(group->bare, residual, count * sizeof *residual);
    group->baseline = tk_quantile(group->bare, count, 0.5F);

    draw(detector, group, first_node(group), group->bare);
    for (size_t i = 0; i < count; i++) {
        group->bare[i] += (residual[i] - group->baseline) / channel->size;
    }
    const float noise = tk_max(tk_channel_deviation_near(channel, middle) / channel->size,
                               LEAST_NOISE_SHARE * fabsf(group->level) * channel->rms);
    group->noise = hypotf(noise, RINGING_SHARE * tk_peak(residual, count, group->baseline) / channel->size);
    return group->noise > FLT_EPSILON;
}

/* The bits of `choice` flip the cells. The next one spaces them evenly, as a click also pulls edges
 * towards itself. */
static void assume(const tk_cell_detector *detector, const cell_group *group, uint32_t choice,
                   hypothesis *result)
{
    const size_t cells = cell_count(group);
    tk_node *nodes = result->nodes;
    memcpy(nodes, first_node(group), (cells + 2) * sizeof *nodes);
    const float spacing = (float)(nodes[cells + 1].step - nodes[0].step) / (float)(cells + 1);
    for (size_t i = 1; i <= cells; i++) {
        nodes[i].rising = nodes[i].rising != ((choice >> (i - 1) & 1) != 0);
        if (choice >> cells != 0) {
            nodes[i].step = nodes[0].step + (int32_t)lroundf(spacing * (float)i);
        }
    }
    float wave[MOST_SAMPLES];
    const size_t count = group->sample_count;
    draw(detector, group, nodes, wave);
    for (size_t i = 0; i < count; i++) {
        const float jitter =
            TIMING_DEVIATION_SAMPLES * (wave[tk_min_size(i + 1, count - 1)] - wave[i - (i > 0)]) / 2;
        result->residual[i] = group->bare[i] - wave[i];
        result->deviations[i] = sqrtf(group->noise * group->noise + jitter * jitter);
    }
}

static tk_likelihood likelihood_of(const tk_cell_detector *detector, const cell_group *group,
                                   const hypothesis *tried)
{
    const size_t count = group->sample_count;
    tk_likelihood found =
        tk_impulse_noise_likelihood(&detector->impulse_noise, tried->residual, tried->deviations, count);
    const double onset =
        detector->impulse_noise.onsets[TK_CLICK_FAINT] + detector->impulse_noise.onsets[TK_CLICK_TALL];
    for (size_t i = 0; i < detector->shape_count; i++) {
        if (detector->shape_sources[i] != group->middle) {
            float rest[MOST_SAMPLES];
            memcpy(rest, tried->residual, count * sizeof *rest);
            tk_click_shape_subtract(&detector->shapes[i], rest, count);
            const double chance = onset * SHAPE_CHANCE * group->noise / (double)detector->shape_count;
            found.any +=
                chance *
                tk_impulse_noise_likelihood(&detector->impulse_noise, rest, tried->deviations, count).any;
        }
    }
    return found;
}

/* The likelihoods of all hypotheses, summed for each cell by whether they flip it. */
typedef struct posterior {
    double weights[MOST_NODES][2];
    double no_click; /* the chance that the group, as the search has read it, has no click */
    uint32_t winner;
} posterior;

/* As far as there is no click, the search's own LLR stands: it knows the noise better. */
static posterior try_hypotheses(const tk_cell_detector *detector, const cell_group *group)
{
    const size_t cells = cell_count(group);
    const uint32_t patterns = 1U << cells;
    posterior result = {0};
    double best = 0;
    for (uint32_t choice = 0; choice < (group->reach == TK_GROUP_REACH ? 2 * patterns : patterns); choice++) {
        hypothesis tried;
        assume(detector, group, choice, &tried);
        const tk_likelihood found = likelihood_of(detector, group, &tried);
        result.no_click = choice == 0 ? found.quiet / (found.any + DBL_MIN) : result.no_click;
        const double weight = found.any - (choice % patterns != 0 ? result.no_click * found.quiet : 0);
        for (size_t i = 0; i < cells; i++) {
            result.weights[i][choice >> i & 1] += weight;
        }
        result.winner = weight > best ? choice : result.winner;
        best = fmax(weight, best);
    }
    return result;
}

void tk_cell_detector_decide(const tk_cell_detector *detector, tk_node *middle, size_t reach, float count_llr)
{
    cell_group group;
    if (!lay_out(detector, middle, reach, &group)) {
        return;
    }
    const posterior result = try_hypotheses(detector, &group);
    hypothesis best;
    assume(detector, &group, result.winner, &best);
    for (size_t i = 0; i < cell_count(&group); i++) {
        tk_node *node = &best.nodes[i + 1];
        const double by_clicks = (result.weights[i][1] + DBL_MIN) / (result.weights[i][0] + DBL_MIN);
        const float against =
            (float)log(pow(by_clicks, detector->llr_share) + result.no_click * expf(-node->margin));
        const bool flipped = (result.winner >> i & 1) != 0;
        node->margin = tk_clamp(flipped ? against : -against, 0, tk_max(node->margin, count_llr));
        first_node(&group)[i + 1] = *node;
    }
    float *residual = detector->channel.residual + group.first_sample;
    for (size_t i = 0; result.winner != 0 && i < group.sample_count; i++) {
        residual[i] = best.residual[i] * detector->channel.size + group.baseline;
    }
}

void tk_cell_detector_add_shape(tk_cell_detector *detector, tk_node *middle)
{
    cell_group group;
    if (!lay_out(detector, middle, TK_GROUP_REACH, &group)) {
        return;
    }
    /* The centre of the fourth power lies on the click, whatever else is there. */
    const float *residual = detector->channel.residual + group.first_sample + TK_SHAPE_REACH;
    double mass = DBL_MIN;
    double moment = 0;
    for (size_t i = 0; i < group.sample_count - 2 * (size_t)TK_SHAPE_REACH; i++) {
        const double weight = pow(residual[i] - group.baseline, 4);
        mass += weight;
        moment += weight * (double)i;
    }
    tk_click_shape_take(&detector->shapes[detector->shape_count], residual + lround(moment / mass),
                        group.baseline);
    detector->shape_sources[detector->shape_count++] = middle;
}
