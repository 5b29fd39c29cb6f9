/* Shares a window out among the signals in it. */
#include "receiver/adaptive_path.h"

#include "core/base.h"
#include "receiver/detect/acquire.h"
#include "receiver/detect/activity.h"
#include "receiver/segment.h"

#include <math.h>

/* Seconds. A gap is searched for another signal if it is as long as the first, a little less than the
 * shortest header, and is read with the second to either side. */
#define LEAST_GAP 0.1
#define GAP_MARGIN 0.12

/* A gap above this share of the usual power is no dropout, and may be as brief as the shortest sync. */
#define DROPOUT_POWER 0.3F
#define LEAST_LOUD_GAP 0.028

/* The rates within one file differ by more than this. */
#define FASTER_RATIO 1.6

/* Knots at each end of a gap that still belong to the signal beside it. */
#define GAP_INSET ((size_t)40)

/* Another model takes a gap over if it fits this many times better. */
#define TAKEOVER_RATIO 1.2F

/* These bound the time that a window of music or of many short signals can take. */
#define MOST_FAILURES 3
#define MOST_GAPS 12

/* A span of time that no model so far explains well. */
typedef struct gap {
    double begin;
    double end;
    float fit; /* this and the unit are those of the model that has read it, or 0 */
    double unit;
} gap;

typedef struct job {
    tk_workshop *workshop;
    const tk_stretch *stretch;
    tk_reading *reading;
    gap gaps[MOST_GAPS];
    size_t gap_count;
    size_t next_gap;
    size_t failures;
    tk_attempt attempt;
    tk_symbols part; /* the attempt's symbols */
    tk_symbols rest;
} job;

/* Notes the parts of `within` that the model does not explain well. */
static void note_gaps(job *state, const gap *within)
{
    const tk_demodulator *demodulator = &state->workshop->demodulator;
    const size_t knots = demodulator->clock.knots;
    for (size_t knot = 0; knot < knots && state->gap_count < MOST_GAPS; knot++) {
        const size_t first = knot;
        size_t end = knot;
        for (; knot < knots && knot < end + TK_LEAST_PASSAGE; knot++) {
            end = tk_demodulator_fits_well(demodulator, knot) ? end : knot + 1;
            if (end == first) {
                break;
            }
        }
        if (end - first <= 2 * GAP_INSET) {
            continue;
        }
        const gap found = {
            fmax(tk_attempt_time(&state->attempt, (float)(first > 0 ? first + GAP_INSET : 0)), within->begin),
            fmin(tk_attempt_time(&state->attempt, (float)(end < knots ? end - GAP_INSET : end)), within->end),
            tk_sum(demodulator->fit.at + first, end - first) / (float)(end - first), demodulator->model.unit};
        const bool dropout = tk_demodulator_power(demodulator, (first + end) / 2) < DROPOUT_POWER;
        if (found.end - found.begin >= (dropout ? LEAST_GAP : LEAST_LOUD_GAP) &&
            (found.begin > within->begin || found.end < within->end)) {
            state->gaps[state->gap_count++] = found;
        }
    }
}

/* A fast model can follow parts of a slower signal, but not the other way round. So a slower one also gets
 * what it fits well next to its gap. */
static gap claim_of(const job *state, const gap *within)
{
    const tk_demodulator *demodulator = &state->workshop->demodulator;
    gap claim = *within;
    if (demodulator->model.unit > within->unit) {
        const size_t last = demodulator->clock.knots - 1;
        size_t begin = tk_attempt_knot(&state->attempt, within->begin);
        size_t end = tk_attempt_knot(&state->attempt, within->end);
        while (begin > 0 && tk_demodulator_fits_well(demodulator, begin)) {
            begin--;
        }
        while (end < last && tk_demodulator_fits_well(demodulator, end)) {
            end++;
        }
        claim.begin = fmin(tk_attempt_time(&state->attempt, (float)begin), claim.begin);
        claim.end = fmax(tk_attempt_time(&state->attempt, (float)end), claim.end);
    }
    return claim;
}

/* Puts the symbols just listed in the place of those that the reading has for their part of the gap. */
static bool take_over(job *state, const gap *within)
{
    tk_symbols *all = &state->reading->symbols;
    const gap claim = claim_of(state, within);
    const double begin = fmax(claim.begin, state->part.at[0].time);
    const double end = fmin(claim.end, state->part.at[state->part.count - 1].time);
    const size_t rest = tk_symbols_find(all, end - GAP_MARGIN);
    state->rest.count = 0;
    if (rest < all->count && all->at[all->count - 1].time > end &&
        !tk_symbols_append(&state->rest, all->at + rest, all->count - rest)) {
        return false;
    }
    if (all->count == 0 || all->at[all->count - 1].time <= end + GAP_MARGIN) {
        state->reading->model = state->workshop->demodulator.model;
        state->reading->snr = state->workshop->demodulator.usual_snr;
    }
    all->count = tk_symbols_find(all, begin + GAP_MARGIN);
    return tk_symbols_join(all, &state->part, begin) && tk_symbols_join(all, &state->rest, end);
}

/* Reads a gap with a model; `*taken` tells whether that explained any of it. */
static bool read_gap(job *state, const gap *within, const tk_clue *clue, bool *taken)
{
    /* A slower signal may reach far beyond its gap, where the faster model took its runs for its own. */
    const bool slower = clue->model.unit > FASTER_RATIO * within->unit;
    const tk_stretch part =
        slower ? *state->stretch
               : tk_stretch_between(state->stretch, within->begin - GAP_MARGIN, within->end + GAP_MARGIN);
    *taken = false;
    if ((double)part.count / part.rate < TK_LEAST_KNOTS * 2 * clue->model.unit) {
        return true;
    }
    if (!tk_attempt_read(&state->attempt, state->workshop, &part, clue) ||
        !tk_attempt_list(&state->attempt, &state->part)) {
        return false;
    }
    *taken = state->part.count > 0 && state->workshop->demodulator.usual_snr > TAKEOVER_RATIO * within->fit;
    if (*taken) {
        note_gaps(state, within);
    }
    return !*taken || take_over(state, within);
}

/* Looks for a signal in a gap and reads it. Leaves `clue->model.code` NULL if there is none. */
static bool search_gap(job *state, tk_survey *survey, const gap *within, tk_clue *clue)
{
    const tk_stretch inside = tk_stretch_between(state->stretch, within->begin, within->end);
    const bool brief = within->end - within->begin < LEAST_GAP && within->unit > 0;
    bool taken = false;
    for (bool more = true; more && state->failures < MOST_FAILURES; more = !taken && !brief) {
        *clue = (tk_clue){.time = brief ? (within->begin + within->end) / 2
                                        : tk_survey_best_place(survey, within->begin, within->end)};
        if (isnan(clue->time)) {
            break;
        }
        if (!tk_acquire(state->workshop, &inside, clue->time, &clue->model) ||
            (clue->model.code != NULL && !read_gap(state, within, clue, &taken))) {
            return false;
        }
        if (!taken && !brief) {
            tk_survey_rule_out(survey, clue->time, within->begin, within->end);
            state->failures++;
        }
    }
    clue->model.code = taken ? clue->model.code : NULL;
    return true;
}

/* Drops all that was read, and reads the whole stretch by a clue, or leaves it as one gap. */
static bool begin_with(job *state, const tk_clue *clue)
{
    const gap whole = {state->stretch->time, tk_stretch_end(state->stretch), 0, 0};
    bool taken = false;
    state->reading->symbols.count = 0;
    state->gap_count = state->next_gap = 0;
    if (clue != NULL && !read_gap(state, &whole, clue, &taken)) {
        return false;
    }
    if (!taken) {
        state->gaps[state->gap_count++] = whole;
    }
    return true;
}

/* A slow model takes a faster signal's runs of equal bits for its own. So where one signal follows the other
 * without a pause, the faster goes first. */
static bool read_gaps(job *state, tk_survey *survey, bool may_begin_anew)
{
    while (state->next_gap < state->gap_count) {
        const gap within = state->gaps[state->next_gap++];
        tk_clue clue = {0};
        if (!search_gap(state, survey, &within, &clue)) {
            return false;
        }
        if (may_begin_anew && clue.model.code != NULL && clue.model.unit * FASTER_RATIO < within.unit) {
            may_begin_anew = false;
            if (!begin_with(state, &clue)) {
                return false;
            }
        }
    }
    return true;
}

bool tk_read_worn(tk_workshop *workshop, const tk_stretch *stretch, const tk_clue *handover,
                  tk_reading *reading)
{
    if (workshop->fft == NULL) {
        workshop->fft = tk_fft_create();
    }
    tk_survey survey;
    if (workshop->fft == NULL || !tk_survey_take(&survey, workshop->fft, stretch)) {
        return false;
    }
    job state = {.workshop = workshop, .stretch = stretch, .reading = reading};
    const bool done = begin_with(&state, handover) && read_gaps(&state, &survey, handover == NULL);
    reading->tone_begin = tk_survey_last_tone(&survey);
    tk_symbols_clear(&state.part);
    tk_symbols_clear(&state.rest);
    return done;
}
