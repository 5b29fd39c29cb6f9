#include "receiver/demodulate/speed_tracker.h"

#include "core/base.h"
#include "receiver/demodulate/tuning.h"

#include <math.h>
#include <stdlib.h>

/* From one zero crossing to the next. */
typedef struct interval {
    float end;     /* a position */
    float length;  /* the logarithm of its nominal units, without the skew */
    uint8_t scale; /* the index of the clock's time scale; later that of the best course */
    uint8_t from[SCALES];
} interval;

typedef struct tracker {
    tk_demodulator *demodulator;
    float lengths[TK_MAX_CODE_SYMBOLS]; /* logarithms of the code's intervals */
    interval *intervals;
    size_t capacity;
    size_t count;
    float begin; /* of the first interval */
} tracker;

static float log_scale(size_t index)
{
    return logf(LEAST_TIME_SCALE) + SCALE_STEP * (float)index;
}

static bool is_lost(const tk_demodulator *demodulator, size_t tick)
{
    return demodulator->snr.at[tick] < tk_min(LOST_SNR_SHARE * demodulator->typical_snr, LOST_SNR) &&
           tk_demodulator_power(demodulator, tick) > LOUD_POWER_SHARE;
}

static bool list_intervals(tracker *state, size_t first, size_t end)
{
    const tk_demodulator *demodulator = state->demodulator;
    const tk_clock *clock = &demodulator->clock;
    const float *samples = demodulator->equalised.at;
    float last = NAN;
    state->count = 0;
    for (size_t i = first * TK_TICK_SAMPLES + 1; i < end * TK_TICK_SAMPLES; i++) {
        if ((samples[i] > 0) == (samples[i - 1] > 0)) {
            continue;
        }
        const float skew = (samples[i] > 0 ? 1.0F : -1.0F) * demodulator->model.skew / 2;
        const float tick = ((float)i - samples[i] / (samples[i] - samples[i - 1])) / TK_TICK_SAMPLES;
        const float position = tk_clock_position(clock, tk_max(tick + skew, 0));
        if (isnan(last)) {
            last = state->begin = position;
        } else if (position > last) {
            if (!tk_reserve(&state->intervals, &state->capacity, state->count + 1, sizeof(interval))) {
                return false;
            }
            const float scale = (logf(tk_clock_time_scale(clock, position)) - log_scale(0)) / SCALE_STEP;
            state->intervals[state->count++] =
                (interval){.end = position,
                           .length = logf(2 * (position - last) / clock->bin_samples),
                           .scale = (uint8_t)tk_clamp(scale + 0.5F, 0, SCALES - 1)};
            last = position;
        }
    }
    return true;
}

/* Nats. */
static float misfit(const tracker *state, const interval *seen, float scale)
{
    float least = MOST_MISFIT_NATS;
    for (size_t i = 0; i < state->demodulator->model.code->symbol_count; i++) {
        const float off = (seen->length - scale - state->lengths[i]) / INTERVAL_DEVIATION;
        least = tk_min(off * off / 2, least);
    }
    return least;
}

static size_t cheapest(const float costs[SCALES])
{
    size_t best = 0;
    for (size_t i = 1; i < SCALES; i++) {
        best = costs[i] < costs[best] ? i : best;
    }
    return best;
}

static void advance(const tracker *state, interval *seen, float costs[SCALES])
{
    const size_t best = cheapest(costs);
    const float lowest = log_scale(0);
    float next[SCALES];
    for (size_t to = 0; to < SCALES; to++) {
        next[to] = costs[best] + SLIP_COST_NATS;
        seen->from[to] = (uint8_t)best;
        for (size_t from = to - (to > 0); from <= to + 1 && from < SCALES; from++) {
            const float cost = costs[from] + (from == to ? 0 : SCALE_STEP_COST_NATS);
            seen->from[to] = cost < next[to] ? (uint8_t)from : seen->from[to];
            next[to] = tk_min(cost, next[to]);
        }
    }
    for (size_t to = 0; to < SCALES; to++) {
        costs[to] = next[to] + misfit(state, seen, lowest + SCALE_STEP * (float)to);
    }
}

/* A course that meets the clock at an end has the right octave. */
static void pin(float costs[SCALES], const interval *seen)
{
    for (size_t i = 0; i < SCALES; i++) {
        costs[i] += tk_min(SCALE_STEP_COST_NATS * fabsf((float)i - (float)seen->scale), SLIP_COST_NATS);
    }
}

/* How often an interval is clearly longer or shorter than the one before, on the course just found. */
static size_t count_changes(const tracker *state)
{
    size_t changes = 0;
    for (const interval *seen = state->intervals + 1; seen < state->intervals + state->count; seen++) {
        changes += fabsf(seen->length - seen[-1].length) > LEAST_LENGTH_CHANGE &&
                   misfit(state, seen, log_scale(seen->scale)) < MOST_COURSE_NATS;
    }
    return changes;
}

/* Finds the best course, and tells whether it explains the intervals, and much better than the clock does. */
static bool find_course(tracker *state, bool pin_first, bool pin_last)
{
    interval *const intervals = state->intervals;
    float costs[SCALES] = {0};
    float by_clock = 0;
    if (pin_first) {
        pin(costs, &intervals[0]);
    }
    for (size_t i = 0; i < state->count; i++) {
        by_clock += misfit(state, &intervals[i], log_scale(intervals[i].scale));
        advance(state, &intervals[i], costs);
    }
    if (pin_last) {
        pin(costs, &intervals[state->count - 1]);
    }
    size_t scale = cheapest(costs);
    const float cost = costs[scale];
    for (size_t i = state->count; i-- > 0; scale = intervals[i].from[scale]) {
        intervals[i].scale = (uint8_t)scale;
    }
    /* A tone fits at any speed. Unless the clock holds on both sides, it may be another signal. */
    const bool shows_rate =
        (pin_first && pin_last) || (float)count_changes(state) > LEAST_CHANGE_SHARE * (float)state->count;
    return shows_rate && cost < MOST_COURSE_NATS * (float)state->count &&
           cost < COURSE_COST_SHARE * by_clock - LEAST_COURSE_GAIN_NATS;
}

/* The end of the stretch that is lost from `first` on, short recoveries included. */
static size_t lost_until(const tk_demodulator *demodulator, size_t first)
{
    size_t end = first + 1;
    for (size_t tick = end; tick < demodulator->clock.ticks && tick < end + 2 * LOST_MARGIN_TICKS; tick++) {
        end = is_lost(demodulator, tick) ? tick + 1 : end;
    }
    return end;
}

/* A jerk leaves the level as it was. Across a step lies another signal, such as an older recording. */
static bool keeps_level(const tk_demodulator *demodulator, size_t first, size_t end)
{
    const float before = tk_demodulator_power(demodulator, first);
    const float after = tk_demodulator_power(demodulator, end - 1);
    return before < LEVEL_STEP_RATIO * after && after < LEVEL_STEP_RATIO * before;
}

bool tk_track_speed(tk_demodulator *demodulator, bool *changed)
{
    const tk_line_code *code = demodulator->model.code;
    const size_t ticks = demodulator->clock.ticks;
    tracker state = {.demodulator = demodulator};
    for (size_t i = 0; i < code->symbol_count; i++) {
        state.lengths[i] =
            logf(demodulator->model.lengths[code->symbols[i].length] / (float)code->symbols[i].intervals);
    }
    bool done = true;
    *changed = false;
    for (size_t tick = 0; done && tick < ticks && demodulator->typical_snr > LEAST_TRACKING_SNR; tick++) {
        if (!is_lost(demodulator, tick)) {
            continue;
        }
        const size_t first = tick - tk_min_size(tick, LOST_MARGIN_TICKS);
        tick = tk_min_size(lost_until(demodulator, tick) + LOST_MARGIN_TICKS, ticks);
        done = list_intervals(&state, first, tick);
        if (done && state.count > 0 && keeps_level(demodulator, first, tick) &&
            find_course(&state, first > 0, tick < ticks)) {
            for (size_t i = 0; i < state.count; i++) {
                tk_clock_steer(&demodulator->clock, i > 0 ? state.intervals[i - 1].end : state.begin,
                               state.intervals[i].end, expf(log_scale(state.intervals[i].scale)));
            }
            *changed = true;
        }
    }
    free(state.intervals);
    return done;
}
