#include "receiver/demodulate/measure.h"

#include "core/base.h"
#include "receiver/demodulate/waveform.h"

#include <math.h>
#include <string.h>

/* Knots to each side over which the signal-to-noise ratio is taken. */
#define SNR_RADIUS 10

/* Knots from one value to the next that says something new. */
#define GATHER_STRIDE 4

/* The ratio that the best path through pure noise shows. */
#define SNR_OF_NOISE 0.6F

/* A model fits well at this share of its usual ratio, or above this ratio. A signal of half the rate is
 * followed nearly as closely, and must not pass. */
#define GOOD_FIT_SHARE 0.55F
#define GOOD_FIT 6.0F

/* The better of two noisy ratios is too high by about this much. */
#define BESIDE_BELIEF 0.7F

/* Knots of correlation that a jump or a rare move takes from the fit. */
#define RARE_MOVE_KNOTS 2.5F

/* A rhythm of up to this many symbols is no more telling than a tone. */
#define LONGEST_RHYTHM ((size_t)6)

/* A signal that is read at twice its rate has every second symbol the same. That is looked for in phrases of
 * so many symbols, and the variety is at most this many times that of the duller half. */
#define PHRASE_SYMBOLS 64
#define PAIR_WEIGHT 3

/* What a lead-in beside the shortest pulses counts as. */
#define LEAD_VARIETY 0.2F

/* The usual ratio is above the median, which dropouts pull down. */
#define USUAL_QUANTILE 0.7F

/* Another signal may be longer than the model's own and fit it loosely. The usual ratio is therefore at least
 * this share of that at the focus, as far as that decides what fits well. */
#define FOCUS_SHARE 0.7F

static void smooth(tk_demodulator *demodulator, const float *in, float *out, size_t radius)
{
    tk_smooth(in, out, demodulator->clock.knots, radius, demodulator->scratch.at);
}

/* Around a jump the waveform holds its level for one unit and is 0 in between. */
static void draw_path(tk_demodulator *demodulator)
{
    const size_t count = demodulator->clock.knots * TK_KNOT_SAMPLES;
    const tk_trellis *trellis = &demodulator->trellis;
    float *ideal = demodulator->ideal.at;
    const tk_edge_row row = {ideal, count, .skew = demodulator->model.skew * TK_UNIT_SAMPLES, .amplitude = 1};
    memset(ideal, 0, (count + TK_EDGE_SAMPLES) * sizeof *ideal);
    for (size_t i = 0; i < trellis->path_count; i++) {
        const tk_node *node = &trellis->path[i];
        const float level = node->rising ? 1.0F : -1.0F;
        const bool jumps = node->arc == TK_ARC_JUMP;
        if (jumps) {
            tk_add_edge(ideal, count, tk_position_of(node) - TK_UNIT_SAMPLES, -level);
        }
        tk_add_symbol_edges(&row, node,
                            jumps ? 1 : tk_arc_symbol(demodulator->model.code, node->arc)->intervals);
        if (i + 1 == trellis->path_count || node[1].arc == TK_ARC_JUMP) {
            tk_add_edge(ideal, count, tk_position_of(node) + TK_UNIT_SAMPLES, -level);
        }
    }
    tk_integrate_edges(&row);
    tk_demodulator_remove_mean(demodulator, ideal);
}

/* From the share of the power that the waveform explains. */
static void ratio_over(tk_demodulator *demodulator, size_t radius, float *ratio)
{
    float *signal_power = demodulator->work[3].at;
    smooth(demodulator, demodulator->work[0].at, ratio, radius);
    smooth(demodulator, demodulator->work[1].at, signal_power, radius);
    float *ideal_power = demodulator->scratch.at + demodulator->clock.knots + 2 * radius;
    smooth(demodulator, demodulator->work[2].at, ideal_power, radius);
    for (size_t knot = 0; knot < demodulator->clock.knots; knot++) {
        const float shared = tk_max(ratio[knot], 0);
        const float explained = shared * shared / (signal_power[knot] * ideal_power[knot] + TK_TINY);
        ratio[knot] = tk_max(explained / tk_max(1 - explained, 1e-3F) - SNR_OF_NOISE, 0);
    }
}

/* A pause spoils the ratio on both of its sides. A place is therefore at least as good as the place one
 * radius away, less what it lacks in level: hiss is the same at both. */
static void sharpen_ratio(const tk_demodulator *demodulator, const float *blurred, float *sharp)
{
    const size_t knots = demodulator->clock.knots;
    const float *gain = demodulator->gain.at;
    for (size_t knot = 0; knot < knots; knot++) {
        const size_t before = knot - tk_min_size(knot, SNR_RADIUS);
        const size_t after = tk_min_size(knot + SNR_RADIUS, knots - 1);
        const float against_before = tk_min(gain[before] / gain[knot], 1);
        const float against_after = tk_min(gain[after] / gain[knot], 1);
        const float beside = tk_max(blurred[before] * against_before * against_before,
                                    blurred[after] * against_after * against_after);
        sharp[knot] = tk_max(blurred[knot], BESIDE_BELIEF * beside);
    }
}

/* Collects a value from every few knots that fit as well as `least_fit`. */
static size_t gather(tk_demodulator *demodulator, const float *values, float least_fit)
{
    size_t count = 0;
    for (size_t knot = 0; knot < demodulator->clock.knots; knot += GATHER_STRIDE) {
        demodulator->scratch.at[count] = values[knot];
        count += demodulator->fit.at[knot] >= least_fit;
    }
    return count;
}

static void find_usual(tk_demodulator *demodulator)
{
    float *gathered = demodulator->scratch.at;
    size_t count = gather(demodulator, demodulator->fit.at, TK_LEAST_FIT);
    demodulator->usual_snr = 0;
    if (count > 0) {
        const float focus = tk_max(tk_clock_knot_at(&demodulator->clock, demodulator->focus), 0);
        const float fit = demodulator->fit.at[tk_min_size((size_t)focus, demodulator->clock.knots - 1)];
        demodulator->usual_snr = tk_max(tk_quantile(gathered, count, USUAL_QUANTILE),
                                        tk_min(FOCUS_SHARE * fit, GOOD_FIT / GOOD_FIT_SHARE));
    }
    demodulator->good_fit = tk_clamp(GOOD_FIT_SHARE * demodulator->usual_snr, TK_LEAST_FIT, GOOD_FIT);
    count = gather(demodulator, demodulator->gain.at, demodulator->good_fit);
    demodulator->usual_gain = count > 0 ? tk_quantile(gathered, count, 0.5F) : 0;
}

void tk_demodulator_measure(tk_demodulator *demodulator)
{
    const size_t knots = demodulator->clock.knots;
    draw_path(demodulator);
    float *shared = demodulator->work[0].at;
    for (size_t knot = 0; knot < knots; knot++) {
        shared[knot] = tk_knot_dot(demodulator->equalised.at, demodulator->ideal.at, knot);
        demodulator->work[1].at[knot] =
            tk_knot_dot(demodulator->equalised.at, demodulator->equalised.at, knot);
        demodulator->work[2].at[knot] = tk_knot_dot(demodulator->ideal.at, demodulator->ideal.at, knot);
    }
    ratio_over(demodulator, SNR_RADIUS, demodulator->fit.at);
    sharpen_ratio(demodulator, demodulator->fit.at, demodulator->snr.at);
    for (size_t i = 1; i < demodulator->trellis.path_count; i++) {
        const tk_node *node = &demodulator->trellis.path[i];
        if (node->arc == TK_ARC_JUMP || demodulator->model.code->arcs[node->arc].rare) {
            shared[tk_knot_of(node)] -= RARE_MOVE_KNOTS * TK_KNOT_SAMPLES;
        }
    }
    ratio_over(demodulator, TK_FIT_RADIUS, demodulator->fit.at);
    find_usual(demodulator);
}

float tk_demodulator_misfit(const tk_demodulator *demodulator, int32_t step)
{
    const size_t middle = tk_max_size((size_t)step * TK_UNIT_SAMPLES / TK_UNIT_STEPS, TK_UNIT_SAMPLES);
    const size_t first =
        tk_min_size(middle - TK_UNIT_SAMPLES, (demodulator->clock.knots - 1) * TK_KNOT_SAMPLES);
    float off[TK_KNOT_SAMPLES];
    for (size_t i = 0; i < TK_KNOT_SAMPLES; i++) {
        off[i] = demodulator->equalised.at[first + i] - demodulator->ideal.at[first + i];
    }
    return tk_knot_dot(off, off, 0) / TK_KNOT_SAMPLES;
}

/* Counts of the symbols that break each simple rhythm. */
typedef struct rhythms {
    size_t count;
    size_t breaks[LONGEST_RHYTHM];
    size_t alternate_breaks[2]; /* of a period of two, by even and odd place, in the current phrase */
    size_t free_pairs;          /* the lower of those two, summed over the phrases */
} rhythms;

static void add_symbol(rhythms *seen, uint32_t shapes)
{
    for (size_t period = 1; period <= LONGEST_RHYTHM; period++) {
        seen->breaks[period - 1] += (shapes ^ shapes >> 2 * period) % 4 != 0;
    }
    seen->alternate_breaks[seen->count % 2] += (shapes ^ shapes >> 4) % 4 != 0;
    seen->count++;
}

static void end_phrase(rhythms *seen)
{
    seen->free_pairs += tk_min_size(seen->alternate_breaks[0], seen->alternate_breaks[1]);
    seen->alternate_breaks[0] = seen->alternate_breaks[1] = 0;
}

float tk_demodulator_variety(const tk_demodulator *demodulator, bool adapted)
{
    const tk_line_code *code = demodulator->model.code;
    rhythms seen = {.count = 1};
    size_t in_a_row = 0;
    uint32_t shapes = 0;
    size_t leads = 0;
    size_t shorts = 0;
    for (size_t i = 0; i < demodulator->trellis.path_count; i++) {
        const tk_node *node = &demodulator->trellis.path[i];
        const bool counts =
            node->arc != TK_ARC_JUMP && tk_demodulator_fits_well(demodulator, tk_knot_of(node));
        in_a_row = counts ? in_a_row + 1 : 0;
        shapes = shapes << 2 | tk_symbol_index(code, node);
        if (in_a_row > LONGEST_RHYTHM) {
            add_symbol(&seen, shapes);
        }
        if (in_a_row % PHRASE_SYMBOLS == 0) {
            end_phrase(&seen);
        }
        leads += counts && code->edge_coded && code->arcs[node->arc].to == code->lead_node;
        shorts += counts && shapes % 4 == 0;
    }
    end_phrase(&seen);
    size_t fewest = adapted ? PAIR_WEIGHT * seen.free_pairs : seen.count;
    for (size_t i = 0; i < LONGEST_RHYTHM; i++) {
        fewest = tk_min_size(seen.breaks[i], fewest);
    }
    const bool shows_rate = leads > LONGEST_RHYTHM && shorts > LONGEST_RHYTHM;
    return tk_max((float)fewest / (float)seen.count, shows_rate ? LEAD_VARIETY : 0);
}
