#include "receiver/clicks/cell_detector.h"

#include "core/base.h"
#include "receiver/demodulate/waveform.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Samples to each side of a node over which turning its cell changes the signal. */
#define PULSE_REACH TK_SHAPE_REACH

/* Samples by which an edge is usually off. */
#define TIMING_DEVIATION 0.3F

/* The noise is at least this share of the rms signal, as the replica is not exact, and this share of a
 * click's peak, which rings in the band limit. */
#define LEAST_DEVIATION 0.06F
#define RINGING_SHARE 0.03F

/* The chance that a click has a known shape, and the place and size that were fitted to it, over the noise's
 * deviation in rms signals: the lower that is, the more places and sizes can be told apart. */
#define SHAPE_CHANCE 0.05

/* The cells of a spot and their two neighbours, and the samples that they touch at the longest. */
#define MOST_NODES (2 * TK_SPOT_REACH + 3)
#define MOST_SAMPLES TK_SHAPE_MOST_SEARCHED

/* Some cells between two that stay as they are. Samples are in rms signals. */
typedef struct spot {
    tk_node *middle;
    size_t reach;
    int32_t first_sample;
    size_t sample_count;
    float level;
    float baseline;           /* in the residual's own units */
    float noise;              /* standard deviation */
    float bare[MOST_SAMPLES]; /* the residual, were the cells not there at all */
} spot;

/* One way to read a spot. */
typedef struct reading {
    tk_node nodes[MOST_NODES];
    float residual[MOST_SAMPLES];
    float deviations[MOST_SAMPLES];
} reading;

static size_t cell_count(const spot *place)
{
    return 2 * place->reach + 1;
}

/* The left neighbour, which the cells follow. */
static tk_node *first_node(const spot *place)
{
    return place->middle - place->reach - 1;
}

/* What the tape makes of the edges after the first of these nodes. */
static void draw(const tk_spot_judge *judge, const spot *place, const tk_node *nodes, float *out)
{
    float wave[MOST_SAMPLES + TK_TAPS + TK_EDGE_SAMPLES] = {0};
    const tk_edge_row row = {wave, place->sample_count + TK_TAPS, (float)(place->first_sample - TK_TAP_REACH),
                             judge->skew * TK_UNIT_SAMPLES, place->level};
    for (const tk_node *node = nodes + 1; node <= nodes + cell_count(place) + 1; node++) {
        tk_add_symbol_edges(&row, node, node->rising == node[-1].rising ? 2 : 1);
    }
    tk_integrate_edges(&row);
    tk_correlate(wave, judge->replica.taps, TK_TAPS, out, place->sample_count);
}

/* False if the spot does not lie within the signal. */
static bool lay_out(const tk_spot_judge *judge, tk_node *middle, size_t reach, spot *place)
{
    const tk_replica *replica = &judge->replica;
    const int32_t first = tk_sample_of(middle - reach) - PULSE_REACH;
    const size_t count = (size_t)(tk_sample_of(middle + reach) + PULSE_REACH + 1 - first);
    if (first < 0 || (size_t)first + count > replica->count || count > MOST_SAMPLES) {
        return false;
    }
    *place =
        (spot){middle, reach, first, count, .level = replica->levels[tk_knot_of(middle)] / replica->size};

    /* The high-pass has given a click a long, shallow tail of the other sign. */
    const float *residual = replica->residual + first;
    memcpy(place->bare, residual, count * sizeof *residual);
    place->baseline = tk_quantile(place->bare, count, 0.5F);

    draw(judge, place, first_node(place), place->bare);
    for (size_t i = 0; i < count; i++) {
        place->bare[i] += (residual[i] - place->baseline) / replica->size;
    }
    const float noise = tk_max(tk_replica_deviation_near(replica, middle) / replica->size,
                               LEAST_DEVIATION * fabsf(place->level) * replica->rms);
    place->noise = hypotf(noise, RINGING_SHARE * tk_peak(residual, count, place->baseline) / replica->size);
    return place->noise > FLT_EPSILON;
}

/* The bits of `choice` turn the cells over. The next one spaces them evenly, as a click also pulls edges
 * towards itself. */
static void read_as(const tk_spot_judge *judge, const spot *place, uint32_t choice, reading *result)
{
    const size_t cells = cell_count(place);
    tk_node *nodes = result->nodes;
    memcpy(nodes, first_node(place), (cells + 2) * sizeof *nodes);
    const float spacing = (float)(nodes[cells + 1].step - nodes[0].step) / (float)(cells + 1);
    for (size_t i = 1; i <= cells; i++) {
        nodes[i].rising = nodes[i].rising != ((choice >> (i - 1) & 1) != 0);
        if (choice >> cells != 0) {
            nodes[i].step = nodes[0].step + (int32_t)lroundf(spacing * (float)i);
        }
    }
    float wave[MOST_SAMPLES];
    const size_t count = place->sample_count;
    draw(judge, place, nodes, wave);
    for (size_t i = 0; i < count; i++) {
        const float jitter = TIMING_DEVIATION * (wave[tk_min_size(i + 1, count - 1)] - wave[i - (i > 0)]) / 2;
        result->residual[i] = place->bare[i] - wave[i];
        result->deviations[i] = sqrtf(place->noise * place->noise + jitter * jitter);
    }
}

static tk_likelihood weigh(const tk_spot_judge *judge, const spot *place, const reading *tried)
{
    const size_t count = place->sample_count;
    tk_likelihood found = tk_crackle_weigh(&judge->crackle, tried->residual, tried->deviations, count);
    const double onset = judge->crackle.onsets[TK_CLICK_FAINT] + judge->crackle.onsets[TK_CLICK_TALL];
    for (size_t i = 0; i < judge->shape_count; i++) {
        if (judge->shape_sources[i] != place->middle) {
            float rest[MOST_SAMPLES];
            memcpy(rest, tried->residual, count * sizeof *rest);
            tk_click_shape_subtract(&judge->shapes[i], rest, count);
            const double chance = onset * SHAPE_CHANCE * place->noise / (double)judge->shape_count;
            found.any += chance * tk_crackle_weigh(&judge->crackle, rest, tried->deviations, count).any;
        }
    }
    return found;
}

/* The weights of all readings, summed for each cell by whether they turn it over. */
typedef struct poll {
    double weights[MOST_NODES][2];
    double calm; /* the chance that the spot, as the search has read it, has no click */
    uint32_t winner;
} poll;

/* As far as there is no click, the search's own odds stand: it knows the noise better. */
static poll try_readings(const tk_spot_judge *judge, const spot *place)
{
    const size_t cells = cell_count(place);
    const uint32_t patterns = 1U << cells;
    poll result = {0};
    double best = 0;
    for (uint32_t choice = 0; choice < (place->reach == TK_SPOT_REACH ? 2 * patterns : patterns); choice++) {
        reading tried;
        read_as(judge, place, choice, &tried);
        const tk_likelihood found = weigh(judge, place, &tried);
        result.calm = choice == 0 ? found.quiet / (found.any + DBL_MIN) : result.calm;
        const double weight = found.any - (choice % patterns != 0 ? result.calm * found.quiet : 0);
        for (size_t i = 0; i < cells; i++) {
            result.weights[i][choice >> i & 1] += weight;
        }
        result.winner = weight > best ? choice : result.winner;
        best = fmax(weight, best);
    }
    return result;
}

void tk_spot_review(const tk_spot_judge *judge, tk_node *middle, size_t reach, float sureness)
{
    spot place;
    if (!lay_out(judge, middle, reach, &place)) {
        return;
    }
    const poll result = try_readings(judge, &place);
    reading best;
    read_as(judge, &place, result.winner, &best);
    for (size_t i = 0; i < cell_count(&place); i++) {
        tk_node *node = &best.nodes[i + 1];
        const double by_clicks = (result.weights[i][1] + DBL_MIN) / (result.weights[i][0] + DBL_MIN);
        const float against = (float)log(pow(by_clicks, judge->belief) + result.calm * expf(-node->margin));
        const bool turned = (result.winner >> i & 1) != 0;
        node->margin = tk_clamp(turned ? against : -against, 0, tk_max(node->margin, sureness));
        first_node(&place)[i + 1] = *node;
    }
    float *residual = judge->replica.residual + place.first_sample;
    for (size_t i = 0; result.winner != 0 && i < place.sample_count; i++) {
        residual[i] = best.residual[i] * judge->replica.size + place.baseline;
    }
}

void tk_spot_learn_shape(tk_spot_judge *judge, tk_node *middle)
{
    spot place;
    if (!lay_out(judge, middle, TK_SPOT_REACH, &place)) {
        return;
    }
    /* The centre of the fourth power lies on the click, whatever else is there. */
    const float *residual = judge->replica.residual + place.first_sample + TK_SHAPE_REACH;
    double mass = DBL_MIN;
    double moment = 0;
    for (size_t i = 0; i < place.sample_count - 2 * (size_t)TK_SHAPE_REACH; i++) {
        const double weight = pow(residual[i] - place.baseline, 4);
        mass += weight;
        moment += weight * (double)i;
    }
    tk_click_shape_take(&judge->shapes[judge->shape_count], residual + lround(moment / mass), place.baseline);
    judge->shape_sources[judge->shape_count++] = middle;
}
