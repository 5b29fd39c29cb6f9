#include "receiver/adaptive_path.h"

#include "core/base.h"
#include "receiver/detect/acquire.h"
#include "receiver/detect/activity.h"
#include "receiver/pilot/pilot_reader.h"
#include "receiver/segment.h"
#include "receiver/tuning.h"

#include <math.h>

/* A span of time that no model so far explains well. */
typedef struct gap {
    double begin;
    double end;
    float fit; /* this and the unit are those of the model that has read it, or 0 */
    double unit;
    float power; /* at its middle, as a share of that signal's */
} gap;

typedef struct job {
    tk_workspace *workspace;
    const tk_span *span;
    tk_reception *reception;
    gap gaps[MOST_GAPS];
    size_t gap_count;
    size_t searched_gaps; /* the first so many */
    size_t failures;
    tk_segment segment;
    tk_symbols part; /* the segment's symbols */
    tk_symbols rest;
} job;

/* Notes the parts of `within` that the model does not explain well. `unit` is the one that it was acquired
 * with: training averages it over whatever else the model has followed. */
static void note_gaps(job *state, const gap *within, double unit)
{
    const tk_demodulator *demodulator = &state->workspace->demodulator;
    const size_t ticks = demodulator->clock.ticks;
    for (size_t tick = 0; tick < ticks && state->gap_count < MOST_GAPS; tick++) {
        const size_t first = tick;
        size_t end = tick;
        for (; tick < ticks && tick < end + TK_LEAST_LOCK_TICKS; tick++) {
            end = tk_demodulator_fits_well(demodulator, tick) ? end : tick + 1;
            if (end == first) {
                break;
            }
        }
        if (end - first <= 2 * GAP_INSET_TICKS) {
            continue;
        }
        const gap found = {
            fmax(tk_segment_time(&state->segment, (float)(first > 0 ? first + GAP_INSET_TICKS : 0)),
                 within->begin),
            fmin(tk_segment_time(&state->segment, (float)(end < ticks ? end - GAP_INSET_TICKS : end)),
                 within->end),
            tk_sum(demodulator->fit.at + first, end - first) / (float)(end - first), unit,
            tk_demodulator_power(demodulator, (first + end) / 2)};
        const bool dropout = found.power < DROPOUT_POWER_SHARE;
        if (found.end - found.begin >= (dropout ? LEAST_GAP_SECONDS : LEAST_LOUD_GAP_SECONDS) &&
            (found.begin > within->begin || found.end < within->end)) {
            state->gaps[state->gap_count++] = found;
        }
    }
}

/* The time that the model just used takes over. A fast model can follow parts of a slower signal, but not the
 * other way round, so a slower one also gets what it fits well next to its gap. */
static gap claim_of(const job *state, const gap *within)
{
    const tk_demodulator *demodulator = &state->workspace->demodulator;
    gap claim = *within;
    if (demodulator->model.unit > within->unit) {
        const size_t last = demodulator->clock.ticks - 1;
        size_t begin = tk_segment_tick(&state->segment, within->begin);
        size_t end = tk_segment_tick(&state->segment, within->end);
        while (begin > 0 && tk_demodulator_fits_well(demodulator, begin)) {
            begin--;
        }
        while (end < last && tk_demodulator_fits_well(demodulator, end)) {
            end++;
        }
        claim.begin = fmin(tk_segment_time(&state->segment, (float)begin), claim.begin);
        claim.end = fmax(tk_segment_time(&state->segment, (float)end), claim.end);
    }
    return claim;
}

/* Puts the symbols just listed in the place of those that the reception has for their part of the claim. */
static bool take_over(job *state, gap claim, const tk_signal_model *model, float snr)
{
    tk_symbols *all = &state->reception->symbols;
    const double begin = fmax(claim.begin, state->part.at[0].time);
    const double end = fmin(claim.end, state->part.at[state->part.count - 1].time);
    const size_t rest = tk_symbols_find(all, end - GAP_MARGIN_SECONDS);
    state->rest.count = 0;
    if (rest < all->count && all->at[all->count - 1].time > end &&
        !tk_symbols_append(&state->rest, all->at + rest, all->count - rest)) {
        return false;
    }
    if (all->count == 0 || all->at[all->count - 1].time <= end + GAP_MARGIN_SECONDS) {
        state->reception->model = *model;
        state->reception->snr = snr;
    }
    all->count = tk_symbols_find(all, begin + GAP_MARGIN_SECONDS);
    return tk_symbols_join(all, &state->part, begin) && tk_symbols_join(all, &state->rest, end);
}

/* Reads a gap with a model; `*taken` tells whether that explained any of it. */
static bool read_gap(job *state, const gap *within, const tk_hint *hint, bool *taken)
{
    /* A slower signal may reach far beyond its gap, where the faster model mistook its runs of equal bits for
     * its own symbols. */
    const bool slower = hint->model.unit > FASTER_RATIO * within->unit;
    const tk_span part = slower ? *state->span
                                : tk_span_between(state->span, within->begin - GAP_MARGIN_SECONDS,
                                                  within->end + GAP_MARGIN_SECONDS);
    *taken = false;
    if ((double)part.count / part.rate < TK_LEAST_TICKS * 2 * hint->model.unit) {
        return true;
    }
    if (!tk_segment_demodulate(&state->segment, state->workspace, &part, hint) ||
        !tk_segment_symbols(&state->segment, &state->part)) {
        return false;
    }
    const tk_demodulator *demodulator = &state->workspace->demodulator;
    *taken = state->part.count > 0 && demodulator->typical_snr > TAKEOVER_SNR_RATIO * within->fit;
    if (*taken) {
        note_gaps(state, within, hint->model.unit);
    }
    return !*taken ||
           take_over(state, claim_of(state, within), &demodulator->model, demodulator->typical_snr);
}

/* Looks for a signal in a gap and reads it. Leaves `hint->model.code` NULL if there is none. */
static bool search_gap(job *state, tk_activity *activity, const gap *within, tk_hint *hint)
{
    const tk_span inside = tk_span_between(state->span, within->begin, within->end);
    const bool brief = within->end - within->begin < LEAST_GAP_SECONDS && within->unit > 0;
    bool taken = false;
    for (bool more = true; more && state->failures < MOST_FAILED_ACQUISITIONS; more = !taken && !brief) {
        *hint = (tk_hint){.time = brief ? (within->begin + within->end) / 2
                                        : tk_activity_best_time(activity, within->begin, within->end)};
        if (isnan(hint->time)) {
            break;
        }
        if (!tk_acquire(state->workspace, &inside, hint->time, &hint->model) ||
            (hint->model.code != NULL && !read_gap(state, within, hint, &taken))) {
            return false;
        }
        if (!taken && !brief) {
            tk_activity_rule_out(activity, hint->time, within->begin, within->end);
            state->failures++;
        }
    }
    hint->model.code = taken ? hint->model.code : NULL;
    return true;
}

/* Drops all that was read, and reads the whole span by a hint, or leaves it as one gap. */
static bool begin_with(job *state, const tk_hint *hint)
{
    const gap whole = {.begin = state->span->time, .end = tk_span_end(state->span)};
    bool taken = false;
    state->reception->symbols.count = 0;
    state->gap_count = state->searched_gaps = 0;
    if (hint != NULL && !read_gap(state, &whole, hint, &taken)) {
        return false;
    }
    if (!taken) {
        state->gaps[state->gap_count++] = whole;
    }
    return true;
}

/* In order of time, the hiss before a file would use up the acquisitions that its data needs. */
static gap take_loudest_gap(job *state)
{
    gap *next = &state->gaps[state->searched_gaps++];
    for (gap *other = next + 1; other < state->gaps + state->gap_count; other++) {
        if (other->power > next->power) {
            const gap quieter = *next;
            *next = *other;
            *other = quieter;
        }
    }
    return *next;
}

/* A slow model also fits a faster signal's runs of equal bits. So where one signal follows the other
 * without a pause, the faster goes first. */
static bool read_gaps(job *state, tk_activity *activity, bool may_begin_anew)
{
    while (state->searched_gaps < state->gap_count) {
        const gap within = take_loudest_gap(state);
        tk_hint hint = {0};
        if (!search_gap(state, activity, &within, &hint)) {
            return false;
        }
        if (may_begin_anew && hint.model.code != NULL && hint.model.unit * FASTER_RATIO < within.unit) {
            may_begin_anew = false;
            if (!begin_with(state, &hint)) {
                return false;
            }
        }
    }
    return true;
}

bool tk_adaptive_path_receive(tk_workspace *workspace, const tk_span *span, const tk_hint *handover,
                              tk_reception *reception)
{
    if (workspace->fft == NULL) {
        workspace->fft = tk_fft_create();
    }
    tk_activity activity;
    if (workspace->fft == NULL || !tk_activity_measure(&activity, workspace->fft, span)) {
        return false;
    }
    job state = {.workspace = workspace, .span = span, .reception = reception};
    const bool done = begin_with(&state, handover) && read_gaps(&state, &activity, handover == NULL);
    reception->tone_begin = tk_activity_last_tone(&activity);
    tk_symbols_clear(&state.part);
    tk_symbols_clear(&state.rest);
    return done;
}

bool tk_adaptive_path_try_pilot(tk_workspace *workspace, const tk_span *span, tk_reception *reception)
{
    job state = {.workspace = workspace, .span = span, .reception = reception};
    tk_pilot_reader pilot = {0};
    bool done =
        tk_pilot_reader_read(&pilot, workspace, span) && tk_pilot_reader_next_run(&pilot, &state.part);
    while (done && state.part.count > 0) {
        const gap run = {.begin = state.part.at[0].time, .end = state.part.at[state.part.count - 1].time};
        if (tk_pilot_reader_beats(&pilot, &state.part, &reception->symbols)) {
            reception->sure = false;
            done = take_over(&state, run, &pilot.model, pilot.detector.snr);
        }
        done = done && tk_pilot_reader_next_run(&pilot, &state.part);
    }
    tk_pilot_reader_clear(&pilot);
    tk_symbols_clear(&state.part);
    tk_symbols_clear(&state.rest);
    return done;
}
