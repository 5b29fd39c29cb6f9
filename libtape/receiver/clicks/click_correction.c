#include "receiver/clicks/click_correction.h"

#include "core/base.h"
#include "receiver/clicks/cell_detector.h"
#include "receiver/clicks/tuning.h"
#include "receiver/model/symbol_list.h"

/* In place of a disturbance. */
#define DECIDED (-1.0F)

typedef struct click {
    tk_node *node;
    float count_llr; /* LLR of the number of cells around it being right */
    float llr;       /* of its weakest cell */
} click;

typedef struct correction {
    const tk_demodulator *demodulator;
    tk_cell_detector detector;
    float *disturbances; /* per node */
    size_t first;        /* from here to `end`, nodes have their guard nodes */
    size_t end;
    bool has_tall_clicks;
    float typical_llr;
    size_t click_count;
    click clicks[MOST_CLICKS];
} correction;

/* The lower of the LLRs at the guard nodes of a node, or 0 unless all between are cells. */
static float count_llr_around(const tk_demodulator *demodulator, const tk_node *node)
{
    const tk_line_code *code = demodulator->model.code;
    for (const tk_node *near = node - GUARD_NODES; near <= node + GUARD_NODES; near++) {
        if (near->arc == TK_ARC_JUMP || code->arcs[near->arc].to == code->lead_node) {
            return 0;
        }
    }
    return tk_min((node - GUARD_NODES)->margin, (node + GUARD_NODES)->margin);
}

/* Whether a clear click lies at this node rather than at those beside it. */
static bool is_click(const correction *state, size_t index)
{
    const float *own = state->disturbances + index;
    return own[0] >= CLICK_DEVIATIONS && own[0] > tk_max(own[-2], own[-1]) &&
           own[0] >= tk_max(own[1], own[2]) &&
           count_llr_around(state->demodulator, &state->demodulator->trellis.path[index]) >= TK_SURE_LLR;
}

static void measure_impulse_noise(correction *state)
{
    const tk_demodulator *demodulator = state->demodulator;
    const tk_node *path = demodulator->trellis.path;
    for (size_t i = 0; i < demodulator->trellis.path_count; i++) {
        const bool inside = i >= state->first && i < state->end;
        state->disturbances[i] = inside ? tk_channel_disturbance(&state->detector.channel, &path[i]) : 0;
    }
    float clicks[TK_CLICK_KINDS] = {0};
    float cells = 0;
    float llr = 0;
    for (size_t i = state->first; i < state->end; i++) {
        if (tk_demodulator_fits_well(demodulator, tk_tick_of(&path[i]))) {
            if (is_click(state, i)) {
                clicks[tk_channel_height(&state->detector.channel, &path[i]) < TALL_CLICK_HEIGHT
                           ? TK_CLICK_FAINT
                           : TK_CLICK_TALL]++;
            }
            llr += path[i].margin;
            cells++;
        }
    }
    const float samples = tk_max(cells, LEAST_CELLS) * TK_TICK_SAMPLES;
    const float tall = UNSEEN_CLICKS + CLICKS_PER_CLEAR_ONE * clicks[TK_CLICK_TALL];
    const double onsets[TK_CLICK_KINDS] = {(tall + CLICKS_PER_CLEAR_ONE * clicks[TK_CLICK_FAINT]) / samples,
                                           tall / samples};
    state->detector.impulse_noise = tk_impulse_noise_model(demodulator->model.unit / TK_UNIT_SAMPLES, onsets,
                                                           state->detector.channel.correlation);
    state->has_tall_clicks = clicks[TK_CLICK_TALL] > 0;
    state->detector.llr_share = state->has_tall_clicks ? CRACKLING_LLR_SHARE : 1;
    state->typical_llr = llr / tk_max(cells, 1);
}

static void correct_clear_clicks(correction *state)
{
    for (size_t i = state->first; i < state->end; i++) {
        if (!is_click(state, i)) {
            continue;
        }
        tk_node *node = &state->demodulator->trellis.path[i];
        click found = {node, count_llr_around(state->demodulator, node), TK_LLR_MAX};
        tk_cell_detector_decide(&state->detector, node, TK_GROUP_REACH, found.count_llr);
        for (size_t near = i - TK_GROUP_REACH; near <= i + TK_GROUP_REACH; near++) {
            state->disturbances[near] = DECIDED;
            found.llr = tk_min(state->demodulator->trellis.path[near].margin, found.llr);
        }
        /* The clearest first. */
        if (state->click_count < MOST_CLICKS) {
            size_t place = state->click_count++;
            for (; place > 0 && state->clicks[place - 1].llr < found.llr; place--) {
                state->clicks[place] = state->clicks[place - 1];
            }
            state->clicks[place] = found;
        }
    }
}

static void correct_by_shapes(correction *state)
{
    tk_cell_detector *detector = &state->detector;
    const click *end = state->clicks + state->click_count;
    for (const click *each = state->clicks; each < end && detector->shape_count < TK_MOST_SHAPES; each++) {
        if (each->llr >= SHAPE_LLR) {
            tk_cell_detector_add_shape(detector, each->node);
        }
    }
    for (const click *each = state->clicks; each < end && detector->shape_count > 0; each++) {
        if (each->llr < SETTLED_LLR) {
            tk_cell_detector_decide(detector, each->node, TK_GROUP_REACH, each->count_llr);
        }
    }
    /* Any noise would fit a shape that is as small. */
    detector->shape_count = 0;
}

static void correct_suspects(const correction *state)
{
    const float weak = state->has_tall_clicks ? tk_min(WEAK_LLR, WEAK_LLR_SHARE * state->typical_llr) : 0;
    for (size_t i = state->first; i < state->end; i++) {
        tk_node *node = &state->demodulator->trellis.path[i];
        const bool disturbed = state->disturbances[i] >= SUSPECT_DEVIATIONS;
        if (!disturbed && (node->margin >= weak || state->disturbances[i] == DECIDED)) {
            continue;
        }
        const float count_llr = count_llr_around(state->demodulator, node);
        const bool with_neighbours =
            state->has_tall_clicks && (disturbed || node->margin < DIP_LLR_SHARE * state->typical_llr);
        if (count_llr >= TK_SURE_LLR) {
            tk_cell_detector_decide(&state->detector, node, with_neighbours ? 1 : 0, count_llr);
        }
    }
}

void tk_correct_clicks(tk_demodulator *demodulator, const float *signal)
{
    const size_t count = demodulator->trellis.path_count;
    correction state = {.demodulator = demodulator,
                        .detector = {.channel = tk_channel_estimate_make(demodulator, signal),
                                     .skew = demodulator->model.skew},
                        .first = GUARD_NODES,
                        .end = count - tk_min_size(count, GUARD_NODES)};
    state.disturbances = state.detector.channel.spare;
    if (state.detector.channel.size > 0) {
        measure_impulse_noise(&state);
        correct_clear_clicks(&state);
        correct_by_shapes(&state);
        correct_suspects(&state);
    }
}
