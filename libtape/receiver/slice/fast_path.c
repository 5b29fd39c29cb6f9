#include "receiver/slice/fast_path.h"

#include "core/base.h"
#include "receiver/condition/spectrum.h"
#include "receiver/detect/activity.h"
#include "receiver/slice/edge_walk.h"
#include "receiver/slice/tuning.h"

#include <math.h>

typedef struct scan {
    const tk_span *span;
    const tk_crossings *edges;
    tk_reception *reception;
    ptrdiff_t done;  /* the last edge that is explained */
    float open_unit; /* if not 0, the run before ended without a pause, and a faster one must follow */
    ptrdiff_t tone;  /* the first edge of a tone that no run has taken in, or TAPE_NONE */
    ptrdiff_t tone_end;
} scan;

static float position_of(const scan *state, ptrdiff_t edge)
{
    return state->edges->positions.at[edge];
}

static float interval(const scan *state, ptrdiff_t edge)
{
    return position_of(state, edge + 1) - position_of(state, edge);
}

static double time_of(const scan *state, float position)
{
    return state->span->time + position / state->span->rate;
}

static float position_at(const scan *state, double time)
{
    return (float)((time - state->span->time) * state->span->rate);
}

static float sample_at(const scan *state, float position)
{
    const bool inside = position >= 0 && position + 1 < (float)state->span->count;
    return inside ? state->span->samples[(size_t)(position + 0.5F)] - state->edges->mean : 0;
}

/* Half the rise across the edge at a time. */
static float swing_at(const scan *state, double time, float unit)
{
    const float position = position_at(state, time);
    return (sample_at(state, position + unit / 2) - sample_at(state, position - unit / 2)) / 2;
}

static float level_of(const scan *state, const tk_symbol *symbols, size_t count, float unit)
{
    float sum = 0;
    for (size_t i = 0; i < LEVEL_PROBES; i++) {
        sum += fabsf(swing_at(state, symbols[i * count / LEVEL_PROBES].time, unit));
    }
    return sum / LEVEL_PROBES;
}

static bool is_quiet_beyond(const scan *state, ptrdiff_t edge, ptrdiff_t way, float unit, float level)
{
    float loudest = 0;
    for (int32_t i = 1; i <= 2 * QUIET_UNITS; i++) {
        loudest =
            tk_max(fabsf(sample_at(state, position_of(state, edge) + (float)(way * i) * unit / 2)), loudest);
    }
    return loudest < QUIET_LEVEL_SHARE * level;
}

/* Whether the signal pauses, falls quiet or leaves the window beyond an edge, in the direction `way`. */
static bool stops_at(const scan *state, ptrdiff_t edge, ptrdiff_t way, float unit, float level)
{
    const float pause = tk_max(LEAST_PAUSE_UNITS * unit, (float)(LEAST_PAUSE_SECONDS * state->span->rate));
    const ptrdiff_t loose = way < 0 ? SETTLING_EDGES : LOOSE_EDGES;
    const ptrdiff_t beyond = edge + way * (loose + LOOSE_EDGES);
    bool stops = beyond < 0 || beyond >= (ptrdiff_t)state->edges->count;
    for (ptrdiff_t i = 0; i < loose && !stops; i++, edge += way) {
        stops = fabsf(position_of(state, edge + way) - position_of(state, edge)) >= pause ||
                is_quiet_beyond(state, edge + way, way, unit, level);
    }
    return stops;
}

static float llr_for(float swing, float level)
{
    return TK_LLR_MAX *
           tk_clamp((swing / level - GUESS_LEVEL_SHARE) / (SURE_LEVEL_SHARE - GUESS_LEVEL_SHARE), 0, 1);
}

/* Noise may have made the outermost symbols, so the level on their inner side decides how sure they are.
 * False if the ones next to them are weak too: then the signal fades, and may only have dropped out. */
static bool weigh_ends(const scan *state, tk_symbol *symbols, size_t count, float unit, float level)
{
    for (size_t i = 0; i < 2 * END_SYMBOLS; i++) {
        const size_t depth = i / 2;
        tk_symbol *symbol = &symbols[i % 2 == 0 ? depth : count - 1 - depth];
        if (depth == 0) {
            const float inside =
                sample_at(state, position_at(state, symbol->time) + (i == 0 ? unit : -unit) / 2);
            symbol->llr = copysignf(llr_for(fabsf(inside), level), symbol->llr);
        } else if (!(fabsf(swing_at(state, symbol->time, unit)) > FADED_LEVEL_SHARE * level)) {
            return false;
        }
    }
    return true;
}

/* A click that rings can flip a cell and keep all rules of timing. It still stands out by its height.
 * The first block is left out, as a signal may begin with an overshoot. */
static bool has_click(const scan *state, ptrdiff_t first_edge, ptrdiff_t last_edge, float unit)
{
    if (unit > CLICK_PROOF_UNIT_SECONDS * state->span->rate) {
        return false;
    }
    const size_t size = (size_t)(PEAK_UNITS * unit);
    const size_t end = (size_t)position_of(state, last_edge);
    float tallest[COMPARED_PEAKS] = {0};
    size_t count = 0;
    for (size_t at = (size_t)tk_max(position_of(state, first_edge), 0) + size; at < end;
         at += size, count++) {
        float peak = tk_peak(state->span->samples + at, tk_min_size(size, end - at), state->edges->mean);
        for (size_t i = 0; i < COMPARED_PEAKS; i++) {
            const float lower = tk_min(peak, tallest[i]);
            tallest[i] = tk_max(peak, tallest[i]);
            peak = lower;
        }
    }
    return count > COMPARED_PEAKS && tallest[0] > CLICK_PEAK_RATIO * tallest[COMPARED_PEAKS - 1];
}

/* A cell whose closing edge is missing still shows by the level that it holds before it. */
static tk_symbol unclosed_cell(const scan *state, const tk_walk *walk, float level)
{
    const float end = position_of(state, walk->edge) + 2 * walk->unit;
    const float held = sample_at(state, end - walk->unit / 2);
    return (tk_symbol){time_of(state, end),
                       copysignf(llr_for(fabsf(held), level) * UNCLOSED_LLR_SHARE, -held),
                       walk->code->symbols[0].kind};
}

/* A phase shift makes a peak of the last edge, behind which the signal may never cross to the other side. */
static bool hides_last_edge(const scan *state, const tk_walk *walk, float level)
{
    const float end = position_of(state, walk->edge) + 2 * walk->unit;
    const float sign = copysignf(1, sample_at(state, end - walk->unit / 2));
    const float held =
        tk_max(sign * sample_at(state, end - walk->unit / 2), sign * sample_at(state, end - walk->unit / 4));
    return end + walk->unit < (float)state->span->count &&
           held - fabsf(sample_at(state, end + walk->unit / 2)) > HIDDEN_EDGE_SHARE * level;
}

static bool blank_up_to(const scan *state, double end)
{
    const double begin =
        state->done > 0 ? time_of(state, position_of(state, state->done)) : state->span->time;
    const tk_span between = tk_span_between(state->span, begin, end);
    return tk_span_is_blank(&between);
}

/* Whether a run may begin at the walk's edge, after what came before. */
static bool may_begin(const scan *state, const tk_walk *walk, float level)
{
    if (state->open_unit > 0) {
        const float ratio = walk->unit / state->open_unit;
        return walk->edge <= state->done + LOOSE_EDGES && walk->code == state->reception->model.code &&
               ratio * STEADY_RATIO < 1;
    }
    return stops_at(state, walk->edge, -1, walk->unit, level) &&
           blank_up_to(state, time_of(state, position_of(state, walk->edge)));
}

/* Reads from the walk's edge to where the rules are broken. `known_begin` is for a signal handed over. */
static tk_fast_result read_run(scan *state, tk_walk walk, bool known_begin)
{
    tk_symbols *list = &state->reception->symbols;
    const size_t most = state->edges->count - (size_t)walk.edge;
    if ((list->count > 0 && !tk_symbols_add(list, TK_SYMBOL_BREAK, list->at[list->count - 1].time)) ||
        !tk_symbols_make_room(list, most + 1)) {
        return TK_FAST_OUT_OF_MEMORY;
    }
    const tk_walk begin = {.code = walk.code, .edge = walk.edge, .unit = walk.unit};
    tk_symbol *symbols = list->at + list->count;
    walk = begin;
    tk_walk_forward(&walk, state->span, state->edges, most, symbols);
    if (walk.count < LOCK_SYMBOLS ||
        walk.timing_error > MOST_JITTER_UNITS * MOST_JITTER_UNITS * (float)walk.count) {
        return TK_FAST_DECLINED;
    }
    const float level = level_of(state, symbols, walk.count, walk.unit);
    if (!weigh_ends(state, symbols, walk.count, walk.unit, level) ||
        !(known_begin || may_begin(state, &begin, level)) ||
        (walk.code->edge_coded &&
         (has_click(state, begin.edge, walk.edge, walk.unit) || hides_last_edge(state, &walk, level)))) {
        return TK_FAST_DECLINED;
    }
    list->count += walk.count;
    if (walk.code->edge_coded) {
        list->at[list->count++] = unclosed_cell(state, &walk, level);
    }
    state->done = walk.edge;
    state->open_unit = stops_at(state, walk.edge, 1, walk.unit, level) ? 0 : walk.unit;
    state->reception->model = (tk_signal_model){.code = walk.code, .unit = walk.unit / state->span->rate};
    return TK_FAST_ACCEPTED;
}

/* Tries a code from a node on. If it holds, the walk is left where the signal begins. */
static bool holds(const scan *state, tk_walk *walk)
{
    const double unit = walk->unit / state->span->rate;
    if (unit < walk->code->shortest_unit || unit > walk->code->longest_unit) {
        return false;
    }
    tk_walk trial = *walk;
    tk_walk_forward(&trial, state->span, state->edges, LOCK_SYMBOLS, NULL);
    if (trial.count < LOCK_SYMBOLS ||
        (!walk->code->edge_coded && trial.longest_count < LOCK_LONGEST_SYMBOLS)) {
        return false;
    }
    walk->unit = trial.unit;
    tk_walk_back(walk, state->edges, state->done > LOOSE_EDGES ? state->done - LOOSE_EDGES : 0);
    return true;
}

/* Tries a code at an edge where the interval changes. The longer interval is taken for a whole cell, or for
 * part of the code's longest symbol. */
static bool lock_code_at(const scan *state, const tk_line_code *code, ptrdiff_t edge, tk_walk *walk)
{
    const float before = interval(state, edge - 1);
    const float after = interval(state, edge);
    if (code->edge_coded) {
        *walk = (tk_walk){.code = code, .edge = edge, .unit = (before + after) / (1 + code->lengths[0])};
        return holds(state, walk) && walk->count >= LOCK_SYMBOLS_BEHIND;
    }
    const tk_code_symbol *longest = tk_longest_symbol(code);
    const ptrdiff_t first = after > before ? edge : edge - longest->intervals;
    if (first < 0 || first + longest->intervals >= (ptrdiff_t)state->edges->count) {
        return false;
    }
    const float samples = position_of(state, first + longest->intervals) - position_of(state, first);
    *walk = (tk_walk){.code = code, .edge = first, .unit = samples / code->lengths[longest->length]};
    return holds(state, walk);
}

/* The strictest code comes first, since its signal may be valid in a looser one too. */
static bool lock_at(const scan *state, ptrdiff_t edge, tk_walk *walk)
{
    for (size_t i = tk_line_code_count; i-- > 0;) {
        if (lock_code_at(state, &tk_line_codes[i], edge, walk)) {
            return true;
        }
    }
    return false;
}

/* The first edge from `edge` on at which the interval changes. */
static ptrdiff_t end_of_tone(const scan *state, ptrdiff_t edge)
{
    float typical = interval(state, edge);
    for (edge++; edge + 1 < (ptrdiff_t)state->edges->count; edge++) {
        const float length = interval(state, edge);
        if (length > STEADY_RATIO * typical || length * STEADY_RATIO < typical) {
            break;
        }
        typical += TONE_TRACKING_GAIN * (length - typical);
    }
    return edge;
}

/* Counts the pending tone as explained, if it ends before the edge `limit`. */
static bool pass_tone(scan *state, ptrdiff_t limit)
{
    const ptrdiff_t tone = state->tone;
    state->tone = TAPE_NONE;
    if (tone == TAPE_NONE || state->tone_end > limit) {
        return true;
    }
    const bool blank = blank_up_to(state, time_of(state, position_of(state, tone)));
    state->done = state->tone_end;
    return blank;
}

static tk_fast_result read_runs(scan *state)
{
    const ptrdiff_t last = (ptrdiff_t)state->edges->count - 1;
    const float shortest = (float)(tk_shortest_unit() * state->span->rate) / STEADY_RATIO;
    const float longest = (float)(state->span->rate / (2 * TK_HUM_EDGE_HZ));
    for (ptrdiff_t edge = state->done; edge < last;) {
        const ptrdiff_t change = interval(state, edge) < shortest ? edge + 1 : end_of_tone(state, edge);
        if (change - edge >= TONE_INTERVALS && interval(state, edge) < longest) {
            state->tone =
                state->tone != TAPE_NONE && edge - state->tone_end <= LOOSE_EDGES ? state->tone : edge;
            state->tone_end = change;
        }
        tk_walk walk;
        edge = change;
        if (change + 2 <= last && interval(state, change - 1) >= shortest && lock_at(state, change, &walk)) {
            const tk_fast_result result =
                pass_tone(state, walk.edge) ? read_run(state, walk, false) : TK_FAST_DECLINED;
            if (result != TK_FAST_ACCEPTED || state->done <= change) {
                return result != TK_FAST_ACCEPTED ? result : TK_FAST_DECLINED;
            }
            edge = state->done;
        }
    }
    if (state->tone != TAPE_NONE) {
        state->reception->tone_begin = time_of(state, position_of(state, state->tone));
    }
    const bool explained =
        state->open_unit == 0 && pass_tone(state, last) && blank_up_to(state, tk_span_end(state->span));
    return explained ? TK_FAST_ACCEPTED : TK_FAST_DECLINED;
}

static tk_fast_result resume(scan *state, const tk_hint *handover)
{
    const float anchor = position_at(state, handover->time);
    tk_walk walk = {.code = handover->model.code, .unit = (float)(handover->model.unit * state->span->rate)};
    const ptrdiff_t last = (ptrdiff_t)state->edges->count - 1;
    while (walk.edge < last && position_of(state, walk.edge) < anchor - walk.unit / 2) {
        walk.edge++;
    }
    return walk.edge < last ? read_run(state, walk, true) : TK_FAST_DECLINED;
}

tk_fast_result tk_fast_path_receive(tk_crossings *edges, const tk_span *span, const tk_hint *handover,
                                    tk_reception *reception)
{
    reception->symbols.count = 0;
    reception->snr = FAST_PATH_SNR;
    reception->tone_begin = NAN;
    if (handover == NULL && tk_span_is_blank(span)) {
        return TK_FAST_ACCEPTED;
    }
    if (!tk_find_crossings(span, edges)) {
        return TK_FAST_OUT_OF_MEMORY;
    }
    scan state = {.span = span, .edges = edges, .reception = reception, .tone = TAPE_NONE};
    /* Other codes need no history: any byte shows their rate. */
    const bool handed_over = handover != NULL && handover->model.code->edge_coded;
    tk_fast_result result = handed_over ? resume(&state, handover) : TK_FAST_ACCEPTED;
    if (result == TK_FAST_ACCEPTED) {
        result = read_runs(&state);
    }
    if (result == TK_FAST_ACCEPTED && reception->symbols.count > 0) {
        reception->model = tk_signal_model_plain(reception->model.code, reception->model.unit);
    }
    return result;
}
