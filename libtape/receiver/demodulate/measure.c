#include "receiver/demodulate/measure.h"

#include "core/base.h"
#include "receiver/demodulate/tuning.h"
#include "receiver/demodulate/waveform.h"

#include <math.h>
#include <string.h>

static void smooth(tk_demodulator *demodulator, const float *in, float *out, size_t radius)
{
    tk_smooth(in, out, demodulator->clock.ticks, radius, demodulator->scratch.at);
}

/* Around a jump the waveform holds its level for one unit and is 0 in between. */
static void draw_path(tk_demodulator *demodulator)
{
    const size_t count = demodulator->clock.ticks * TK_TICK_SAMPLES;
    const tk_trellis *trellis = &demodulator->trellis;
    float *reference = demodulator->reference.at;
    const tk_edge_row row = {reference, count, .skew = demodulator->model.skew * TK_UNIT_SAMPLES,
                             .amplitude = 1};
    memset(reference, 0, (count + TK_EDGE_SAMPLES) * sizeof *reference);
    for (size_t i = 0; i < trellis->path_count; i++) {
        const tk_node *node = &trellis->path[i];
        const float level = node->rising ? 1.0F : -1.0F;
        const bool jumps = node->arc == TK_ARC_JUMP;
        if (jumps) {
            tk_add_edge(reference, count, tk_position_of(node) - TK_UNIT_SAMPLES, -level);
        }
        tk_add_symbol_edges(&row, node,
                            jumps ? 1 : tk_arc_symbol(demodulator->model.code, node->arc)->intervals);
        if (i + 1 == trellis->path_count || node[1].arc == TK_ARC_JUMP) {
            tk_add_edge(reference, count, tk_position_of(node) + TK_UNIT_SAMPLES, -level);
        }
    }
    tk_integrate_edges(&row);
    tk_demodulator_remove_mean(demodulator, reference);
}

/* The SNR, from the squared correlation of the signal with the reference. */
static void snr_over(tk_demodulator *demodulator, size_t radius, float *ratio)
{
    float *signal_power = demodulator->work[3].at;
    smooth(demodulator, demodulator->work[0].at, ratio, radius);
    smooth(demodulator, demodulator->work[1].at, signal_power, radius);
    float *reference_power = demodulator->scratch.at + demodulator->clock.ticks + 2 * radius;
    smooth(demodulator, demodulator->work[2].at, reference_power, radius);
    for (size_t tick = 0; tick < demodulator->clock.ticks; tick++) {
        const float shared = tk_max(ratio[tick], 0);
        const float explained = shared * shared / (signal_power[tick] * reference_power[tick] + TK_TINY);
        ratio[tick] = tk_max(explained / tk_max(1 - explained, LEAST_UNEXPLAINED_SHARE) - SNR_OF_NOISE, 0);
    }
}

/* A pause spoils the SNR on both of its sides. A place is therefore at least as good as the place one
 * radius away, less what it lacks in level: hiss is the same at both. */
static void sharpen_snr(const tk_demodulator *demodulator, const float *blurred, float *sharp)
{
    const size_t ticks = demodulator->clock.ticks;
    const float *gain = demodulator->agc_gain.at;
    for (size_t tick = 0; tick < ticks; tick++) {
        const size_t before = tick - tk_min_size(tick, SNR_RADIUS_TICKS);
        const size_t after = tk_min_size(tick + SNR_RADIUS_TICKS, ticks - 1);
        const float against_before = tk_min(gain[before] / gain[tick], 1);
        const float against_after = tk_min(gain[after] / gain[tick], 1);
        const float beside = tk_max(blurred[before] * against_before * against_before,
                                    blurred[after] * against_after * against_after);
        sharp[tick] = tk_max(blurred[tick], NEIGHBOUR_SNR_SHARE * beside);
    }
}

/* Collects a value from every few ticks that fit as well as `least_fit`. */
static size_t gather(tk_demodulator *demodulator, const float *values, float least_fit)
{
    size_t count = 0;
    for (size_t tick = 0; tick < demodulator->clock.ticks; tick += QUANTILE_STRIDE_TICKS) {
        demodulator->scratch.at[count] = values[tick];
        count += demodulator->fit.at[tick] >= least_fit;
    }
    return count;
}

static void find_typical(tk_demodulator *demodulator)
{
    float *gathered = demodulator->scratch.at;
    size_t count = gather(demodulator, demodulator->fit.at, TK_LEAST_FIT);
    demodulator->typical_snr = count > 0 ? tk_quantile(gathered, count, TYPICAL_SNR_QUANTILE) : 0;
    demodulator->good_fit = tk_clamp(GOOD_FIT_SHARE * demodulator->typical_snr, TK_LEAST_FIT, GOOD_FIT_SNR);
    count = gather(demodulator, demodulator->agc_gain.at, demodulator->good_fit);
    demodulator->typical_gain = count > 0 ? tk_quantile(gathered, count, 0.5F) : 0;
}

void tk_demodulator_measure(tk_demodulator *demodulator)
{
    const size_t ticks = demodulator->clock.ticks;
    draw_path(demodulator);
    float *shared = demodulator->work[0].at;
    for (size_t tick = 0; tick < ticks; tick++) {
        shared[tick] = tk_tick_dot(demodulator->equalised.at, demodulator->reference.at, tick);
        demodulator->work[1].at[tick] =
            tk_tick_dot(demodulator->equalised.at, demodulator->equalised.at, tick);
        demodulator->work[2].at[tick] =
            tk_tick_dot(demodulator->reference.at, demodulator->reference.at, tick);
    }
    snr_over(demodulator, SNR_RADIUS_TICKS, demodulator->fit.at);
    sharpen_snr(demodulator, demodulator->fit.at, demodulator->snr.at);
    for (size_t i = 1; i < demodulator->trellis.path_count; i++) {
        const tk_node *node = &demodulator->trellis.path[i];
        if (node->arc == TK_ARC_JUMP || demodulator->model.code->arcs[node->arc].rare) {
            shared[tk_tick_of(node)] -= RARE_BRANCH_TICKS * TK_TICK_SAMPLES;
        }
    }
    snr_over(demodulator, TK_FIT_RADIUS, demodulator->fit.at);
    find_typical(demodulator);
}

float tk_demodulator_residual_power(const tk_demodulator *demodulator, int32_t step)
{
    const size_t middle = tk_max_size((size_t)step * TK_UNIT_SAMPLES / TK_UNIT_STEPS, TK_UNIT_SAMPLES);
    const size_t first =
        tk_min_size(middle - TK_UNIT_SAMPLES, (demodulator->clock.ticks - 1) * TK_TICK_SAMPLES);
    float off[TK_TICK_SAMPLES];
    for (size_t i = 0; i < TK_TICK_SAMPLES; i++) {
        off[i] = demodulator->equalised.at[first + i] - demodulator->reference.at[first + i];
    }
    return tk_tick_dot(off, off, 0) / TK_TICK_SAMPLES;
}

#define SYMBOL_INDICES (1U << TK_SYMBOL_INDEX_BITS)

/* For each short period, how many symbols differ from the one that far back. */
typedef struct periodicity {
    size_t count;
    size_t breaks[LONGEST_CYCLE_SYMBOLS];
    size_t alternate_breaks[2]; /* of a period of two, by even and odd place, in the current block */
    size_t free_pairs;          /* the lower of those two, summed over the blocks */
} periodicity;

static void add_symbol(periodicity *seen, uint32_t history)
{
    for (size_t period = 1; period <= LONGEST_CYCLE_SYMBOLS; period++) {
        seen->breaks[period - 1] +=
            (history ^ history >> TK_SYMBOL_INDEX_BITS * period) % SYMBOL_INDICES != 0;
    }
    seen->alternate_breaks[seen->count % 2] +=
        (history ^ history >> TK_SYMBOL_INDEX_BITS * 2) % SYMBOL_INDICES != 0;
    seen->count++;
}

static void end_block(periodicity *seen)
{
    seen->free_pairs += tk_min_size(seen->alternate_breaks[0], seen->alternate_breaks[1]);
    seen->alternate_breaks[0] = seen->alternate_breaks[1] = 0;
}

float tk_demodulator_variety(const tk_demodulator *demodulator, bool adapted)
{
    const tk_line_code *code = demodulator->model.code;
    periodicity seen = {.count = 1};
    size_t in_a_row = 0;
    uint32_t history = 0;
    size_t leads = 0;
    size_t shorts = 0;
    for (size_t i = 0; i < demodulator->trellis.path_count; i++) {
        const tk_node *node = &demodulator->trellis.path[i];
        const bool counts =
            node->arc != TK_ARC_JUMP && tk_demodulator_fits_well(demodulator, tk_tick_of(node));
        in_a_row = counts ? in_a_row + 1 : 0;
        history = history << TK_SYMBOL_INDEX_BITS | tk_symbol_index(code, node);
        if (in_a_row > LONGEST_CYCLE_SYMBOLS) {
            add_symbol(&seen, history);
        }
        if (in_a_row % PAIR_TEST_SYMBOLS == 0) {
            end_block(&seen);
        }
        leads += counts && code->edge_coded && code->arcs[node->arc].to == code->lead_node;
        shorts += counts && history % SYMBOL_INDICES == 0;
    }
    end_block(&seen);
    size_t fewest = adapted ? PAIR_WEIGHT * seen.free_pairs : seen.count;
    for (size_t i = 0; i < LONGEST_CYCLE_SYMBOLS; i++) {
        fewest = tk_min_size(seen.breaks[i], fewest);
    }
    const bool shows_rate = leads > LONGEST_CYCLE_SYMBOLS && shorts > LONGEST_CYCLE_SYMBOLS;
    return tk_max((float)fewest / (float)seen.count, shows_rate ? LEAD_VARIETY : 0);
}
