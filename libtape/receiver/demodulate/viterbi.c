#include "receiver/demodulate/viterbi.h"

#include "core/base.h"
#include "receiver/demodulate/tuning.h"

#include <math.h>
#include <stdlib.h>

/* Steps before and after each row: more than the longest branch and a vector. */
#define PAD ((size_t)12 * TK_UNIT_STEPS)

#define IMPOSSIBLE (-1e30F)

/* Rows of one value per step: the metrics of edges, by direction; the scores of each state, which is a node
 * of the grammar and a direction; and last, for each symbol with several inner edges, their summed metrics by
 * the direction in which it ends. These rows are most of a thread's memory. */
enum {
    METRIC_ROW = 0,
    STATE_ROW = 2
};

/* One arc at one length. Offsets count from the step in question of the first row. */
struct tk_branch {
    int32_t score_offset;
    int32_t middle_offset; /* of what its inner edges earn, or 0 if it has none */
    float cost;
    uint8_t arc;
    uint8_t other_state;
    int16_t steps;
};

static float *row(const tk_trellis *trellis, size_t index)
{
    return trellis->rows.at + index * trellis->stride + PAD;
}

static void fill(float *values, size_t count, float value)
{
    for (size_t i = 0; i < count; i++) {
        values[i] = value;
    }
}

static bool has_summed_rows(const tk_code_symbol *symbol)
{
    return symbol->intervals > 2;
}

/* The first of a symbol's two summed rows; for the number of symbols, the number of rows. */
static size_t summed_row(const tk_line_code *code, size_t symbol)
{
    size_t index = STATE_ROW + 2 * code->node_count;
    for (size_t i = 0; i < symbol; i++) {
        index += has_summed_rows(&code->symbols[i]) ? 2 : 0;
    }
    return index;
}

/* The row that has what a symbol's inner edges earn, at the step of its middle. */
static size_t inner_row(const tk_line_code *code, size_t symbol, bool ends_rising)
{
    if (has_summed_rows(&code->symbols[symbol])) {
        return summed_row(code, symbol) + (size_t)ends_rising;
    }
    return METRIC_ROW + (size_t)!ends_rising;
}

/* A matched filter for the inner edges at their nominal spacing, so that every branch costs the sweep the
 * same.
 */
static void sum_inner_edges(tk_trellis *trellis, const tk_signal_model *model, size_t symbol,
                            bool ends_rising)
{
    const int32_t intervals = model->code->symbols[symbol].intervals;
    const float length = model->lengths[model->code->symbols[symbol].length] * TK_UNIT_STEPS;
    float *sums = row(trellis, inner_row(model->code, symbol, ends_rising));
    fill(sums, trellis->steps, 0);
    for (int32_t edge = 1; edge < intervals; edge++) {
        const bool rising = ends_rising == ((intervals - edge) % 2 == 0);
        const float *metrics = row(trellis, METRIC_ROW + (size_t)rising) +
                               lroundf(length * ((float)edge / (float)intervals - 0.5F));
        for (size_t step = 0; step < trellis->steps; step++) {
            sums[step] += metrics[step];
        }
    }
}

bool tk_trellis_prepare(tk_trellis *trellis, const tk_line_code *code, size_t steps)
{
    trellis->steps = steps;
    trellis->stride = steps + 2 * PAD;
    trellis->state_count = 2 * code->node_count;
    const size_t row_count = summed_row(code, code->symbol_count);
    if (!tk_floats_fit(&trellis->rows, row_count * trellis->stride) ||
        !tk_floats_fit(&trellis->jump_scores, steps / TK_LANES + JUMP_VECTORS) ||
        !tk_reserve(&trellis->path, &trellis->path_capacity, steps / TK_LANES + 1, sizeof *trellis->path)) {
        return false;
    }
    for (size_t i = 0; i < row_count; i++) {
        const bool is_state = i >= STATE_ROW && i < STATE_ROW + trellis->state_count;
        fill(row(trellis, i) - PAD, PAD, is_state ? IMPOSSIBLE : 0);
        fill(row(trellis, i) + steps, PAD, is_state ? IMPOSSIBLE : 0);
    }
    return true;
}

float *tk_trellis_metrics(tk_trellis *trellis, bool rising)
{
    return row(trellis, METRIC_ROW + (size_t)rising);
}

void tk_trellis_clear(tk_trellis *trellis)
{
    free(trellis->path);
    free(trellis->branches);
    tk_floats_clear(&trellis->rows);
    tk_floats_clear(&trellis->jump_scores);
    *trellis = (tk_trellis){0};
}

/* Adds the branches of one arc that end in a state, or that begin in it for the backward pass. */
static bool add_branches(tk_trellis *trellis, size_t *count, const tk_signal_model *model, float rate_error,
                         size_t arc_index, bool rising, bool backward)
{
    const tk_arc *arc = &model->code->arcs[arc_index];
    const tk_code_symbol *symbol = tk_arc_symbol(model->code, arc_index);
    const float length = model->lengths[symbol->length] * TK_UNIT_STEPS;
    const float jitter =
        CELL_JITTER_STEPS * model->code->jitter[symbol->length] * (arc->rare ? RARE_JITTER_RATIO : 1);
    const float variance =
        jitter * jitter * length / (2 * TK_UNIT_STEPS) + rate_error * rate_error * length * length;
    const float reach = tk_clamp(LENGTH_REACH_DEVIATIONS * sqrtf(variance), LEAST_LENGTH_REACH_STEPS,
                                 MOST_LENGTH_REACH_SHARE * length);
    const size_t other =
        2 * (size_t)(backward ? arc->to : arc->from) + ((symbol->intervals % 2 == 0) == rising);
    const size_t middle_row = inner_row(model->code, arc->symbol, backward ? other % 2 == 1 : rising);

    for (int32_t steps = (int32_t)(length - reach + 0.5F); (float)steps <= length + reach + 0.5F; steps++) {
        if (!tk_reserve(&trellis->branches, &trellis->branch_capacity, *count + 2,
                        sizeof *trellis->branches)) {
            return false;
        }
        const float off = (float)steps - length;
        const int32_t to_middle = backward ? steps - steps / 2 : -(steps / 2);
        trellis->branches[(*count)++] = (tk_branch){
            .score_offset = (int32_t)((STATE_ROW + other) * trellis->stride) + (backward ? steps : -steps),
            .middle_offset = symbol->intervals == 1 ? 0 : (int32_t)(middle_row * trellis->stride) + to_middle,
            .cost = off * off / (2 * variance) + (arc->rare ? RARE_COST_NATS : 0),
            .arc = (uint8_t)arc_index,
            .other_state = (uint8_t)other,
            .steps = (int16_t)steps,
        };
    }
    return true;
}

/* A state's branches with inner edges come before those without. */
static bool list_branches(tk_trellis *trellis, const tk_signal_model *model, float rate_error, bool backward)
{
    size_t count = 0;
    for (size_t group = 0; group < 2 * trellis->state_count; group++) {
        const size_t state = group / 2;
        trellis->first_branch[group] = count;
        for (size_t i = 0; i < model->code->arc_count; i++) {
            const tk_arc *arc = &model->code->arcs[i];
            if ((backward ? arc->from : arc->to) == state / 2 &&
                (tk_arc_symbol(model->code, i)->intervals == 1) == (group % 2 == 1) &&
                !add_branches(trellis, &count, model, rate_error, i, state % 2 == 1, backward)) {
                return false;
            }
        }
        /* The sweep takes branches in pairs. */
        if (count % 2 == 1) {
            trellis->branches[count] = trellis->branches[count - 1];
            count++;
        }
    }
    trellis->first_branch[2 * trellis->state_count] = count;
    return true;
}

/* The bonuses are a vector of zeros, one that has the anchor's steps, and another of zeros. */
static void set_anchor(tk_trellis *trellis, int32_t anchor)
{
    _Static_assert(2 * ANCHOR_REACH_STEPS < TK_LANES, "the anchor's steps must fit a vector");
    const bool inside = anchor >= 0 && (size_t)anchor < trellis->steps;
    trellis->first_bonus_step = anchor - ANCHOR_REACH_STEPS - TK_LANES;
    fill(trellis->bonuses + TK_LANES, 2 * ANCHOR_REACH_STEPS + 1, inside ? ANCHOR_BONUS_NATS : 0);
}

/* What a node earns for being the anchor, from `step` on for a vector of steps. */
static inline const float *anchor_bonuses(const tk_trellis *trellis, size_t step)
{
    const size_t index = step - (size_t)trellis->first_bonus_step;
    return trellis->bonuses + (index < 2 * (size_t)TK_LANES ? index : 0);
}

/* Where the backward pass leaves the score of the best whole path through each step: in the row of a state,
 * so far behind that no branch reads it any more. */
static float *whole_scores(const tk_trellis *trellis, bool rising)
{
    return row(trellis, STATE_ROW + (size_t)rising) + PAD;
}

/* Scores all states at the register of steps from `step`, and stores in `stops` the best for a jump to
 * leave from. It must be inlined to be compiled for the processor of its caller. */
__attribute__((always_inline)) static inline void score_states(const tk_trellis *trellis, size_t step,
                                                               float jump, bool backward, float *stops)
{
    float *origin = row(trellis, 0) + step;
    const tk_register bonuses = TK_REGISTER_AT(anchor_bonuses(trellis, step));
    const size_t stride = trellis->stride;
    const tk_register impossible = (tk_register){0} + IMPOSSIBLE;
    tk_register stop[2];
    for (size_t direction = 0; direction < 2; direction++) {
        const tk_register metrics = TK_REGISTER_AT(origin + (METRIC_ROW + direction) * stride) + bonuses;
        const tk_register edge_loss = metrics * JUMP_EDGE_LOSS;
        tk_register top = impossible;
        tk_register through = impossible;
        for (size_t state = direction; state < trellis->state_count; state += 2) {
            tk_register best = jump - edge_loss;
            const size_t *groups = trellis->first_branch + 2 * state;
            const tk_branch *branch = trellis->branches + groups[0];
            for (const tk_branch *end = trellis->branches + groups[1]; branch < end; branch += 2) {
                const tk_register one = TK_REGISTER_AT(origin + branch[0].score_offset) +
                                        (TK_REGISTER_AT(origin + branch[0].middle_offset) - branch[0].cost);
                const tk_register other = TK_REGISTER_AT(origin + branch[1].score_offset) +
                                          (TK_REGISTER_AT(origin + branch[1].middle_offset) - branch[1].cost);
                const tk_register score = TK_REGISTER_MAX(one, other);
                best = TK_REGISTER_MAX(score, best);
            }
            for (const tk_branch *end = trellis->branches + groups[2]; branch < end; branch += 2) {
                const tk_register one = TK_REGISTER_AT(origin + branch[0].score_offset) - branch[0].cost;
                const tk_register other = TK_REGISTER_AT(origin + branch[1].score_offset) - branch[1].cost;
                const tk_register score = TK_REGISTER_MAX(one, other);
                best = TK_REGISTER_MAX(score, best);
            }
            float *scores = origin + (STATE_ROW + state) * stride;
            if (backward) {
                const tk_register whole = TK_REGISTER_AT(scores) + best;
                through = TK_REGISTER_MAX(whole, through);
            }
            best += metrics;
            TK_REGISTER_AT(scores) = best;
            top = TK_REGISTER_MAX(best, top);
        }
        stop[direction] = top - edge_loss;
        if (backward) {
            TK_REGISTER_AT(whole_scores(trellis, direction == 1) + step) = through;
        }
    }
    TK_REGISTER_AT(stops) = TK_REGISTER_MAX(stop[0], stop[1]);
}

/* Scores all states, a vector of steps at a time. A jump comes from the best score that is far enough
 * away; the first one is free. The backward pass overwrites the forward scores as it goes. */
TK_HOT static void sweep(tk_trellis *trellis, bool backward)
{
    const size_t vectors = trellis->steps / TK_LANES;
    float *jumps = trellis->jump_scores.at;
    fill(jumps, JUMP_VECTORS, 0);
    for (size_t done = 0; done < vectors; done++) {
        const size_t step = (backward ? vectors - 1 - done : done) * TK_LANES;
        float stop[TK_LANES];
        for (size_t lane = 0; lane < TK_LANES; lane += TK_REGISTER_LANES) {
            score_states(trellis, step + lane, jumps[done], backward, stop + lane);
        }
        const float highest = tk_max(tk_max(tk_max(stop[0], stop[1]), tk_max(stop[2], stop[3])),
                                     tk_max(tk_max(stop[4], stop[5]), tk_max(stop[6], stop[7])));
        jumps[done + JUMP_VECTORS] = tk_max(highest - JUMP_COST_NATS, jumps[done + JUMP_VECTORS - 1]);
    }
}

static float edge_loss_at(const tk_trellis *trellis, size_t step, size_t state)
{
    return (row(trellis, METRIC_ROW + state % 2)[step] + *anchor_bonuses(trellis, step)) * JUMP_EDGE_LOSS;
}

typedef struct place {
    size_t step;
    size_t state;
    float score;
} place;

/* The best place to stop at. */
static place best_place(const tk_trellis *trellis, size_t first_step, size_t end_step)
{
    place best = {.score = IMPOSSIBLE};
    for (size_t state = 0; state < trellis->state_count; state++) {
        const float *scores = row(trellis, STATE_ROW + state);
        for (size_t step = first_step; step < end_step; step++) {
            const float score = scores[step] - edge_loss_at(trellis, step, state);
            if (score > best.score) {
                best = (place){step, state, score};
            }
        }
    }
    return best;
}

/* Where the best jump into a vector comes from: the vector that last raised the jump score. */
static place jump_source(const tk_trellis *trellis, size_t vector)
{
    const float *jumps = trellis->jump_scores.at;
    while (jumps[vector - 1] == jumps[vector]) {
        vector--;
    }
    return best_place(trellis, (vector - JUMP_VECTORS) * TK_LANES, (vector - JUMP_VECTORS + 1) * TK_LANES);
}

static place last_place(const tk_trellis *trellis)
{
    const size_t last_vector = trellis->steps / TK_LANES - 1;
    const place late = best_place(trellis, trellis->steps - tk_min_size(trellis->steps, PAD), trellis->steps);
    const float jump = trellis->jump_scores.at[last_vector];
    return jump > 0 && jump + JUMP_COST_NATS > late.score ? jump_source(trellis, last_vector) : late;
}

static void trace_back(tk_trellis *trellis)
{
    place at = last_place(trellis);
    trellis->score = at.score;
    size_t count = 0;
    for (bool more = true; more;) {
        const float *origin = row(trellis, 0) + at.step;
        const float jump = trellis->jump_scores.at[at.step / TK_LANES];
        float best = jump - edge_loss_at(trellis, at.step, at.state);
        size_t chosen = SIZE_MAX;
        for (size_t i = trellis->first_branch[2 * at.state]; i < trellis->first_branch[2 * at.state + 2];
             i++) {
            const tk_branch *branch = &trellis->branches[i];
            const float inner = branch->middle_offset != 0 ? origin[branch->middle_offset] : 0;
            const float score = origin[branch->score_offset] + (inner - branch->cost);
            chosen = score > best ? i : chosen;
            best = tk_max(score, best);
        }
        tk_node *node = &trellis->path[count++];
        *node = (tk_node){.step = (int32_t)at.step, .arc = TK_ARC_JUMP, .rising = at.state % 2 == 1};
        if (chosen != SIZE_MAX) {
            node->arc = trellis->branches[chosen].arc;
            at.step -= (size_t)trellis->branches[chosen].steps;
            at.state = trellis->branches[chosen].other_state;
        } else if (jump > 0) {
            at = jump_source(trellis, at.step / TK_LANES);
        } else {
            more = false;
        }
    }
    trellis->path_count = count;
    for (size_t i = 0; i < count / 2; i++) {
        const tk_node swapped = trellis->path[i];
        trellis->path[i] = trellis->path[count - 1 - i];
        trellis->path[count - 1 - i] = swapped;
    }
}

bool tk_viterbi_search(tk_trellis *trellis, const tk_signal_model *model, float rate_error, int32_t anchor)
{
    if (!list_branches(trellis, model, rate_error, false)) {
        return false;
    }
    set_anchor(trellis, anchor);
    for (size_t symbol = 0; symbol < model->code->symbol_count; symbol++) {
        if (has_summed_rows(&model->code->symbols[symbol])) {
            sum_inner_edges(trellis, model, symbol, false);
            sum_inner_edges(trellis, model, symbol, true);
        }
    }
    sweep(trellis, false);
    trace_back(trellis);
    return true;
}

/* The best whole path with a node that is nearer to node `index` than to its neighbours, yet is not it. */
static float best_competitor(const tk_trellis *trellis, size_t index, int32_t reach)
{
    const tk_node *node = &trellis->path[index];
    const int32_t before = index > 0 ? (node[-1].step + node->step + 1) / 2 : 0;
    const int32_t after =
        index + 1 < trellis->path_count ? (node->step + node[1].step) / 2 : (int32_t)trellis->steps - 1;
    const int32_t first = before > node->step - reach ? before : node->step - reach;
    const int32_t last = after < node->step + reach ? after : node->step + reach;
    const float *same = whole_scores(trellis, node->rising);
    const float *opposite = whole_scores(trellis, !node->rising);
    const float shorter = 2 * tk_min((float)(node->step - before), (float)(after - node->step));
    const int32_t tolerance =
        (int32_t)tk_clamp(SAME_NODE_SHARE * shorter, LEAST_SAME_NODE_STEPS, MOST_SAME_NODE_STEPS);
    float best = IMPOSSIBLE;
    for (int32_t step = first; step <= last; step++) {
        best = tk_max(opposite[step], best);
        best = tk_max(abs(step - node->step) > tolerance ? same[step] : IMPOSSIBLE, best);
    }
    return best;
}

bool tk_viterbi_margins(tk_trellis *trellis, const tk_signal_model *model, float rate_error)
{
    if (!list_branches(trellis, model, rate_error, true)) {
        return false;
    }
    sweep(trellis, true);
    const int32_t reach = (int32_t)lroundf(model->code->competitor_reach * TK_UNIT_STEPS);
    for (size_t i = 0; i < trellis->path_count; i++) {
        tk_node *node = &trellis->path[i];
        /* The path's own score is taken at the node, so that both sums have the same rounding behind them. */
        const float own = whole_scores(trellis, node->rising)[node->step];
        node->margin = tk_max(own - best_competitor(trellis, i, reach), 0);
    }
    return true;
}
