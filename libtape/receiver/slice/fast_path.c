#include "receiver/slice/fast_path.h"

#include "core/base.h"
#include "receiver/slice/eye.h"
#include "receiver/slice/pause.h"
#include "receiver/slice/tuning.h"

#include <math.h>

typedef struct job {
    tk_fast_path *path;
    const tk_span *window;
    const tk_crossings *edges;
    bool tones_only;
    bool equalised; /* otherwise a thin span is a reason to equalise, and not to search */
    tk_reception *reception;
    tk_symbol_run previous;
    bool broke_off; /* the previous run neither paused nor left the window */
} job;

static void mark_thin(job *state, double begin, double end, const tk_symbol_run *beside)
{
    tk_fast_path *path = state->path;
    const double unit = beside->unit / state->edges->signal.rate;
    path->accepted = path->accepted && state->equalised &&
                     tk_thin_spans_add(&path->thin, (tk_thin_span){begin, end, beside->grammar->code, unit});
}

static void mark_quiet(job *state, double begin, double end)
{
    tk_fast_path *path = state->path;
    const tk_span span = tk_span_between(state->window, begin, end);
    if (end - begin >= LEAST_QUIET_SECONDS && path->quiet_count < TK_MOST_QUIET_SPANS) {
        path->quiet[path->quiet_count++] = span;
    }
}

static bool is_slower(const tk_symbol_run *run, const tk_symbol_run *other)
{
    return run->unit > STEADY_RATIO * other->unit;
}

/* A lead-in, or a signal of a higher rate, may follow the previous run without a pause. */
static bool begins_anew(const job *state, const tk_symbol_run *next)
{
    const tk_symbol_run *previous = &state->previous;
    return next->grammar != NULL && next->grammar == previous->grammar &&
           next->first_edge <= previous->last_edge + TK_MAX_INTERVALS + LOOSE_EDGES &&
           (tk_symbol_run_leads(next, LOOSE_EDGES, 1) >= 2 * next->grammar->code->shortest_lead ||
            previous->unit > NEW_RATE_RATIO * next->unit);
}

/* In a jerk, a separator can grow as long as a pause. But behind a true pause comes a lead-in. */
static bool goes_on_without_lead_in(const job *state, const tk_symbol_run *next)
{
    return next->grammar != NULL && next->grammar == state->previous.grammar &&
           !next->grammar->code->edge_coded &&
           tk_symbol_run_leads(next, LOOSE_EDGES, 1) < next->grammar->code->shortest_lead;
}

/* Accounts for the time from the previous run to the next, or to the window's end. The next run `broke_in` if
 * no pause came before it. */
static void close_interlude(job *state, const tk_symbol_run *next, bool broke_in)
{
    const tk_symbol_run *previous = &state->previous;
    const ptrdiff_t limit = next->grammar != NULL ? next->first_edge : tk_last_edge(state->edges);
    const tk_interlude seen =
        tk_interlude_between(state->edges, previous->last_edge, limit, state->path->equaliser.level);
    const double after_previous = tk_edge_time(state->edges, previous->last_edge);
    const double before_next = tk_edge_time(state->edges, limit);
    state->reception->tone_begin = seen.tone_begin;
    mark_quiet(state, after_previous, fmin(seen.begin, before_next));
    mark_quiet(state, isinf(seen.end) ? before_next : seen.end, before_next);
    if (begins_anew(state, next)) {
        return;
    }
    if (before_next - after_previous < TK_LONGEST_THIN_SECONDS && goes_on_without_lead_in(state, next)) {
        state->broke_off = broke_in = true;
    }
    if (!state->broke_off && !broke_in) {
        state->path->accepted = state->path->accepted && seen.explained;
    } else if (state->broke_off && broke_in &&
               (next->grammar != previous->grammar || is_slower(previous, next) ||
                is_slower(next, previous))) {
        state->path->accepted = false;
    } else {
        const double begin = state->broke_off ? after_previous : fmin(seen.begin, before_next);
        mark_thin(state, begin, broke_in ? before_next : fmax(seen.end, begin),
                  state->broke_off ? previous : next);
    }
}

/* Whether a run stops at its full level, at its start (`direction` -1) or at its end. */
static bool stops_cleanly(const job *state, const tk_symbol_run *run, ptrdiff_t direction)
{
    const tk_span *signal = &state->edges->signal;
    const ptrdiff_t edge = direction > 0 ? run->last_edge : run->first_edge;
    const double time = tk_edge_time(state->edges, edge);
    const tk_step *outermost = run->steps + (direction > 0 ? run->count - LEVEL_SYMBOLS : 0);
    const float level = tk_eye_swing(signal, outermost, LEVEL_SYMBOLS);
    const float usual =
        tk_min(tk_eye_swing(signal, run->steps + (run->count - LEVEL_SYMBOLS) / 2, LEVEL_SYMBOLS),
               state->path->equaliser.level);
    return (direction > 0 ? tk_span_end(signal) - time : time - signal->time) < WINDOW_EDGE_SECONDS ||
           (level >= FADED_LEVEL_SHARE * usual &&
            tk_signal_pauses(state->edges, edge, direction, outermost->unit, level));
}

/* Whether the edges that a run leaves before itself hold all of a short lead-in, which its reader needs. */
static bool has_lost_lead_in(const job *state, const tk_symbol_run *run)
{
    const tk_grammar *grammar = run->grammar;
    const size_t lead = grammar->lead_symbol;
    if (!grammar->code->edge_coded || tk_symbol_run_leads(run, 0, 1) >= grammar->code->shortest_lead) {
        return false;
    }
    size_t leads = 0;
    for (ptrdiff_t i = run->first_edge - 1;
         i > state->previous.last_edge && i >= run->first_edge - SETTLING_EDGES; i--) {
        const float share = tk_interval(state->edges, i) / (run->steps[0].unit * grammar->intervals[lead]);
        leads += share > SHORTEST_SYMBOL_SHARE && share < LONGEST_SYMBOL_SHARE &&
                 tk_interval_is_strong(state->edges, i, state->path->equaliser.level);
    }
    return leads >= grammar->code->shortest_lead;
}

/* A cell whose closing edge is missing still shows by whether it has an edge in its middle. */
static tk_symbol unclosed_cell(const tk_crossings *edges, const tk_symbol_run *run)
{
    const tk_line_code *code = run->grammar->code;
    const bool split = run->last_edge < tk_last_edge(edges) &&
                       tk_interval(edges, run->last_edge) < run->grammar->bounds[1] * run->unit;
    return (tk_symbol){tk_edge_time(edges, run->last_edge) +
                           code->lengths[0] * run->unit / edges->signal.rate,
                       run->steps[run->count - 1].rising == split ? UNCLOSED_CELL_LLR : -UNCLOSED_CELL_LLR,
                       code->symbols[0].kind};
}

/* Whether a step's swing is far from the level of the steps further inside the run. */
static bool is_stray(const tk_span *signal, const tk_step *step, const tk_step *inside)
{
    const float level = tk_eye_swing(signal, inside, LEVEL_SYMBOLS);
    return fabsf(tk_eye_swing(signal, step, 1) - level) > MOST_SWING_ERROR * level;
}

/* Takes off what ringing and noise may have made at the run's ends. */
static void trim(const job *state, tk_symbol_run *run)
{
    const tk_span *signal = &state->edges->signal;
    size_t front = LEVEL_SYMBOLS;
    while (front > 0 && !is_stray(signal, &run->steps[front - 1], run->steps + LEVEL_SYMBOLS)) {
        front--;
    }
    const tk_step *end = run->steps + run->count;
    size_t back = LOOSE_EDGES;
    while (back > 0 && !is_stray(signal, end - back, end - LOOSE_EDGES - LEVEL_SYMBOLS)) {
        back--;
    }
    tk_symbol_run_trim(run, front, back);

    /* A lead-in that breaks the rules at its end was paired wrongly. The next run takes it, walking back. */
    const size_t leads = tk_symbol_run_leads(run, run->count - 1, -1);
    if (run->grammar->code->symbols[run->grammar->lead_symbol].intervals > 1 && leads >= LOCK_SYMBOLS &&
        run->count - leads >= LEVEL_SYMBOLS &&
        run->last_edge + TK_MAX_INTERVALS < tk_last_edge(state->edges)) {
        tk_symbol_run_trim(run, 0, leads);
    }
}

/* Adds a run's symbols. With `handed_over` its start needs no explanation. False if out of memory. */
static bool take_run(job *state, tk_symbol_run run, bool handed_over)
{
    tk_symbols *list = &state->reception->symbols;
    if ((list->count > 0 && !tk_symbols_add(list, TK_SYMBOL_BREAK, list->at[list->count - 1].time)) ||
        !tk_symbols_make_room(list, run.count + 1)) {
        return false;
    }
    tk_symbol *symbols = list->at + list->count;
    trim(state, &run);
    if (!tk_eye_rate(&state->edges->signal, run.grammar->code, run.steps, run.count, symbols)) {
        state->path->accepted =
            false; /* what clicks may have done elsewhere takes the whole window to judge */
    }
    close_interlude(state, &run,
                    !handed_over && (!stops_cleanly(state, &run, -1) || has_lost_lead_in(state, &run)));
    state->broke_off = !stops_cleanly(state, &run, 1);
    tk_symbol *last = &symbols[run.count - 1];
    if (last->llr == 0 && !state->broke_off && run.grammar->code->edge_coded) {
        /* Its edge may be the fall into silence, of which the search could make no more. */
        last->llr = run.steps[run.count - 1].rising ? UNCLOSED_CELL_LLR : -UNCLOSED_CELL_LLR;
    }
    for (size_t i = 0; i < run.count; i++) {
        if (symbols[i].llr == 0 && symbols[i].kind == TK_SYMBOL_LEAD) {
            /* Such intervals are proven by their timing, and lose most of their swing with the bass. */
            symbols[i].llr = run.steps[i].rising ? THIN_LLR : -THIN_LLR;
        } else if (symbols[i].llr == 0) {
            mark_thin(state, symbols[i].time, symbols[i].time, &run);
        }
    }
    list->count += run.count;
    if (run.grammar->code->edge_coded) {
        list->at[list->count++] = unclosed_cell(state->edges, &run);
    }
    state->previous = run;
    return true;
}

static bool resume(job *state, const tk_hint *handover)
{
    const tk_crossings *edges = state->edges;
    const double unit = handover->model.unit;
    ptrdiff_t edge = 0;
    while (edge < tk_last_edge(edges) && tk_edge_time(edges, edge) < handover->time - unit / 2) {
        edge++;
    }
    const tk_symbol_run run =
        tk_lock_resume(&state->path->lock, handover->model.code, edge, (float)(unit * edges->signal.rate));
    state->path->accepted = run.grammar != NULL &&
                            fabs(tk_edge_time(edges, edge) - handover->time) < ANCHOR_TOLERANCE_UNITS * unit;
    state->previous.last_edge = edge;
    return !state->path->accepted || take_run(state, run, true);
}

/* How far back a run that locks at `edge` may reach. A short pause could pass for a lead-in's interval. */
static ptrdiff_t earliest_edge(const job *state, ptrdiff_t edge)
{
    const tk_symbol_run *previous = &state->previous;
    if (previous->grammar != NULL && !state->broke_off && edge > previous->last_edge) {
        return previous->last_edge + 1;
    }
    return previous->last_edge > LOOSE_EDGES ? previous->last_edge - LOOSE_EDGES : 0;
}

static bool take_runs(job *state)
{
    tk_fast_path *path = state->path;
    const ptrdiff_t last = tk_last_edge(state->edges);
    size_t failures = 0;
    for (ptrdiff_t edge = state->previous.last_edge; edge + 1 < last && path->accepted;) {
        if (!tk_interval_is_strong(state->edges, edge, path->equaliser.level)) {
            edge++;
            continue;
        }
        edge = tk_end_of_tone(state->edges, edge, last);
        const tk_symbol_run run = edge < last && !state->tones_only
                                      ? tk_lock_at(&path->lock, edge, earliest_edge(state, edge))
                                      : (tk_symbol_run){0};
        if (run.grammar == NULL) {
            path->accepted = ++failures <= (state->tones_only ? SETTLING_EDGES : MOST_FAILED_LOCKS);
        } else if (take_run(state, run, false)) {
            edge = run.last_edge;
        } else {
            return false;
        }
    }
    if (path->accepted) {
        close_interlude(state, &(tk_symbol_run){0}, false);
    }
    return true;
}

static bool slice(job *state, const tk_hint *handover)
{
    tk_fast_path *path = state->path;
    const tk_span *signal = &path->equaliser.output;
    state->edges = &path->edges;
    tk_reception_reset(state->reception);
    path->thin.count = path->quiet_count = path->edges.count = 0;
    if (signal->count > 0 && !tk_find_crossings(signal, &path->edges)) {
        return false;
    }
    path->accepted = path->edges.count > 0;
    if (!path->accepted) {
        return true;
    }
    /* Only cells need their history: in other codes any byte shows the rate. */
    const bool handed_over = handover != NULL && handover->model.code->edge_coded;
    if (!tk_lock_start(&path->lock, &path->edges) || (handed_over && !resume(state, handover)) ||
        !take_runs(state)) {
        return false;
    }
    if (state->previous.grammar != NULL) {
        state->reception->model = tk_blind_equaliser_model(&path->equaliser, state->previous.grammar->code,
                                                           state->previous.unit / signal->rate);
        state->reception->snr = FAST_PATH_SNR;
    }
    return true;
}

bool tk_fast_path_read_plain(tk_fast_path *path, const tk_span *window, const tk_hint *handover,
                             tk_reception *reception)
{
    /* A shifted phase moves the crossings of data so far that they can keep the rules and be wrong. */
    const bool distorted = !tk_blind_equaliser_bypass(&path->equaliser, window);
    path->accepted = false;
    if (distorted && handover != NULL) {
        return true;
    }
    const job start = {.path = path, .window = window, .reception = reception, .tones_only = distorted};
    job state = start;
    if (distorted) {
        /* Most such windows have data from their start on, which saves finding their other edges. */
        path->equaliser.output = tk_span_between(window, window->time, window->time + TONE_TRIAL_SECONDS);
        const bool done = slice(&state, NULL);
        if (!done || (!path->accepted && path->edges.count > 0)) {
            return done;
        }
        path->equaliser.output = *window;
        state = start;
    }
    return slice(&state, handover);
}

bool tk_fast_path_read_equalised(tk_fast_path *path, tk_fft *fft, const tk_block_spectra *window,
                                 const tk_hint *handover, tk_reception *reception)
{
    job state = {.path = path, .window = &window->span, .reception = reception, .equalised = true};
    return tk_equalise_blindly(&path->equaliser, fft, window, handover != NULL ? &handover->model : NULL) &&
           slice(&state, handover);
}

void tk_fast_path_clear(tk_fast_path *path)
{
    tk_blind_equaliser_clear(&path->equaliser);
    tk_floats_clear(&path->edges.positions);
    tk_lock_clear(&path->lock);
}
