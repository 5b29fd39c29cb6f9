#include "receiver/clicks/click_correction.h"

#include "core/base.h"
#include "receiver/clicks/cell_detector.h"
#include "receiver/model/symbol_list.h"

/* A sample is suspect from the first number of standard deviations, and from the second a click is likelier
 * than noise. */
#define SUSPECT_DEVIATIONS 3.6F
#define CLICK_DEVIATIONS 5.0F

/* In rms signals. A lower click can hardly turn a cell over. */
#define TALL_CLICK 1.7F

/* Clicks that are reckoned with for each clear one, and where there is none. They are spread over at least so
 * many cells. */
#define CLICKS_PER_CLEAR_ONE 2.0F
#define UNSEEN_CLICKS 0.1F
#define LEAST_CELLS 1000.0F

/* The share of their log odds that is believed where a tape crackles. A click that rings at the signal's own
 * frequency, or that is clipped, looks more like a cell than the model of clicks allows for. */
#define CRACKLE_BELIEF 0.68

/* Where a tape crackles, a cell below these odds, in nats, and this share of the usual may have met a click
 * that left no other trace. Below the second share its neighbours may have, too. */
#define WEAK_ODDS 32.0F
#define WEAK_SHARE 0.75F
#define DIP_SHARE 0.45F

/* Nats. A click gives a shape if all of its cells have the first odds, and needs none if they have the
 * second. */
#define SHAPE_ODDS 2.0F
#define SETTLED_ODDS 25.0F

/* Clicks that are compared with one another. More in a window are no longer single events. */
#define MOST_CLICKS 64

/* Nodes between a cell and those that must be sure for it to be reviewed: else the count itself is in doubt.
 */
#define WITNESS_DISTANCE (TK_SPOT_REACH + 2)

/* In place of a disturbance. */
#define REVIEWED (-1.0F)

typedef struct click {
    tk_node *node;
    float sureness; /* of the count around it */
    float odds;     /* of its weakest cell */
} click;

typedef struct review {
    const tk_demodulator *demodulator;
    tk_spot_judge judge;
    float *disturbances; /* per node */
    size_t first;        /* these nodes have their witnesses */
    size_t end;
    bool crackles;
    float usual_odds;
    size_t click_count;
    click clicks[MOST_CLICKS];
} review;

/* The lower of the odds at both sides of a node, or 0 unless all between are cells. */
static float sureness_around(const tk_demodulator *demodulator, const tk_node *node)
{
    const tk_line_code *code = demodulator->model.code;
    for (const tk_node *near = node - WITNESS_DISTANCE; near <= node + WITNESS_DISTANCE; near++) {
        if (near->arc == TK_ARC_JUMP || code->arcs[near->arc].to == code->lead_node) {
            return 0;
        }
    }
    return tk_min((node - WITNESS_DISTANCE)->margin, (node + WITNESS_DISTANCE)->margin);
}

/* Whether a clear click lies at this node rather than at those beside it. */
static bool is_click(const review *state, size_t index)
{
    const float *own = state->disturbances + index;
    return own[0] >= CLICK_DEVIATIONS && own[0] > tk_max(own[-2], own[-1]) &&
           own[0] >= tk_max(own[1], own[2]) &&
           sureness_around(state->demodulator, &state->demodulator->trellis.path[index]) >= TK_SURE_LLR;
}

static void measure_crackle(review *state)
{
    const tk_demodulator *demodulator = state->demodulator;
    const tk_node *path = demodulator->trellis.path;
    for (size_t i = 0; i < demodulator->trellis.path_count; i++) {
        const bool inside = i >= state->first && i < state->end;
        state->disturbances[i] = inside ? tk_replica_disturbance(&state->judge.replica, &path[i]) : 0;
    }
    float clicks[TK_CLICK_KINDS] = {0};
    float cells = 0;
    float odds = 0;
    for (size_t i = state->first; i < state->end; i++) {
        if (tk_demodulator_fits_well(demodulator, tk_knot_of(&path[i]))) {
            if (is_click(state, i)) {
                clicks[tk_replica_height(&state->judge.replica, &path[i]) < TALL_CLICK ? TK_CLICK_FAINT
                                                                                       : TK_CLICK_TALL]++;
            }
            odds += path[i].margin;
            cells++;
        }
    }
    const float samples = tk_max(cells, LEAST_CELLS) * TK_KNOT_SAMPLES;
    const float tall = UNSEEN_CLICKS + CLICKS_PER_CLEAR_ONE * clicks[TK_CLICK_TALL];
    const double onsets[TK_CLICK_KINDS] = {(tall + CLICKS_PER_CLEAR_ONE * clicks[TK_CLICK_FAINT]) / samples,
                                           tall / samples};
    state->judge.crackle =
        tk_crackle_model(demodulator->model.unit / TK_UNIT_SAMPLES, onsets, state->judge.replica.colour);
    state->crackles = clicks[TK_CLICK_TALL] > 0;
    state->judge.belief = state->crackles ? CRACKLE_BELIEF : 1;
    state->usual_odds = odds / tk_max(cells, 1);
}

static void review_clear_clicks(review *state)
{
    for (size_t i = state->first; i < state->end; i++) {
        if (!is_click(state, i)) {
            continue;
        }
        tk_node *node = &state->demodulator->trellis.path[i];
        click found = {node, sureness_around(state->demodulator, node), TK_LLR_MAX};
        tk_spot_review(&state->judge, node, TK_SPOT_REACH, found.sureness);
        for (size_t near = i - TK_SPOT_REACH; near <= i + TK_SPOT_REACH; near++) {
            state->disturbances[near] = REVIEWED;
            found.odds = tk_min(state->demodulator->trellis.path[near].margin, found.odds);
        }
        /* The clearest first. */
        if (state->click_count < MOST_CLICKS) {
            size_t place = state->click_count++;
            for (; place > 0 && state->clicks[place - 1].odds < found.odds; place--) {
                state->clicks[place] = state->clicks[place - 1];
            }
            state->clicks[place] = found;
        }
    }
}

static void review_by_shapes(review *state)
{
    tk_spot_judge *judge = &state->judge;
    const click *end = state->clicks + state->click_count;
    for (const click *each = state->clicks; each < end && judge->shape_count < TK_MOST_SHAPES; each++) {
        if (each->odds >= SHAPE_ODDS) {
            tk_spot_learn_shape(judge, each->node);
        }
    }
    for (const click *each = state->clicks; each < end && judge->shape_count > 0; each++) {
        if (each->odds < SETTLED_ODDS) {
            tk_spot_review(judge, each->node, TK_SPOT_REACH, each->sureness);
        }
    }
    /* Any noise would fit a shape that is as small. */
    judge->shape_count = 0;
}

static void review_suspects(const review *state)
{
    const float weak = state->crackles ? tk_min(WEAK_ODDS, WEAK_SHARE * state->usual_odds) : 0;
    for (size_t i = state->first; i < state->end; i++) {
        tk_node *node = &state->demodulator->trellis.path[i];
        const bool disturbed = state->disturbances[i] >= SUSPECT_DEVIATIONS;
        if (!disturbed && (node->margin >= weak || state->disturbances[i] == REVIEWED)) {
            continue;
        }
        const float sureness = sureness_around(state->demodulator, node);
        const bool with_neighbours =
            state->crackles && (disturbed || node->margin < DIP_SHARE * state->usual_odds);
        if (sureness >= TK_SURE_LLR) {
            tk_spot_review(&state->judge, node, with_neighbours ? 1 : 0, sureness);
        }
    }
}

void tk_review_clicks(tk_demodulator *demodulator, const float *signal)
{
    const size_t count = demodulator->trellis.path_count;
    review state = {
        .demodulator = demodulator,
        .judge = {.replica = tk_replica_make(demodulator, signal), .skew = demodulator->model.skew},
        .first = WITNESS_DISTANCE,
        .end = count - tk_min_size(count, WITNESS_DISTANCE)};
    state.disturbances = state.judge.replica.spare;
    if (state.judge.replica.size > 0) {
        measure_crackle(&state);
        review_clear_clicks(&state);
        review_by_shapes(&state);
        review_suspects(&state);
    }
}
