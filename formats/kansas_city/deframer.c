#include "kansas_city/deframer.h"

#include "core/base.h"
#include "kansas_city/signal.h"

#include <math.h>

#define WINDOW KANSAS_DEFRAMER_CELLS
#define DECIDED_CELLS 768 /* of a window; the rest only bears on them, and is searched again */
#define STOP_CELL (KANSAS_FRAME_CELLS - KANSAS_BIT_CELLS)
#define MOST_USUAL_GAP 8                   /* cells */
#define MOST_SLIP (KANSAS_FRAME_CELLS / 2) /* cells; more look like a gap */

/* The evidence of a known cell in nats, as in tk_track_evidence. A clear start bit must outweigh all that the
 * eight ones of FF would earn as an idle line. */
#define AGREEMENT_SLOPE 0.3F
#define MOST_AGREEMENT 0.69F
#define MOST_DISAGREEMENT 16.0F

/* Nats. Idling costs so much for each cell that a dropout is filled with frames. */
#define GAP_COST 5.0F
#define SLIP_COST 7.0F
#define IDLE_CELL_COST 0.3F

/* A frame whose known cells are wrong by more nats than this is something else, and its byte is erased. */
#define MOST_CONTRADICTION 24.0F

/* Nats. All known cells agree: the start bit, the stop bit, and the border of each bit. */
#define FLAWLESS_FRAME ((2 + (float)KANSAS_FRAME_CELLS / KANSAS_BIT_CELLS - 0.5F) * MOST_AGREEMENT)

/* The signal is there if every second one of so many cells is the same, which random ones are not. */
#define SCREEN_CELLS 64

#define NO_FRAME (-1)

/* The best way to get somewhere. A frame is given as twice its cell in the window, plus 1 if inverted. */
typedef struct route {
    float score;
    int32_t last_frame;
} route;

typedef struct search {
    float llr[WINDOW + KANSAS_FRAME_CELLS];
    float cells[2][WINDOW + KANSAS_FRAME_CELLS]; /* evidence that a cell is a 1, upright and inverted */
    float frames[2][WINDOW];                     /* evidence that a frame starts there */
    route slips[WINDOW];                         /* to the start of a frame of either polarity */
    route starts[WINDOW][2];                     /* of a frame, by cell and by whether it is inverted */
    route idles[WINDOW][2];
} search;

static float sign_of(int32_t inverted)
{
    return inverted != 0 ? -1.0F : 1.0F;
}

static float evidence(float llr)
{
    return tk_clamp(tk_min(AGREEMENT_SLOPE * llr, llr), -MOST_DISAGREEMENT, MOST_AGREEMENT);
}

/* Sums the evidence of a frame: that of its start bit, and that of the cells which must be ones. */
static inline float known_cells(const float *ones, float start)
{
    float sum = start + ones[STOP_CELL];
    for (int32_t border = 1; border < KANSAS_FRAME_CELLS; border += KANSAS_BIT_CELLS) {
        sum += ones[border];
    }
    return sum;
}

static float frame_evidence(const float *llr, float sign)
{
    float ones[KANSAS_FRAME_CELLS];
    for (int32_t i = 0; i < KANSAS_FRAME_CELLS; i++) {
        ones[i] = evidence(sign * llr[i]);
    }
    return known_cells(ones, evidence(-sign * llr[0]));
}

static bool has_signal(const float *llr)
{
    for (const float *part = llr; part < llr + WINDOW; part += SCREEN_CELLS) {
        int32_t sums[KANSAS_BIT_CELLS] = {0};
        for (int32_t i = 0; i < SCREEN_CELLS; i++) {
            sums[i % KANSAS_BIT_CELLS] += (part[i] > 0) - (part[i] < 0);
        }
        const int32_t needed = SCREEN_CELLS / KANSAS_BIT_CELLS - 2;
        if (sums[0] * sums[0] >= needed * needed || sums[1] * sums[1] >= needed * needed) {
            return true;
        }
    }
    return false;
}

static void offer(route (*routes)[2], int32_t cell, int32_t inverted, float score, int32_t last_frame)
{
    if (cell < WINDOW && score > routes[cell][inverted].score) {
        routes[cell][inverted] = (route){score, last_frame};
    }
}

static void extend_idle(search *state, int32_t cell, int32_t inverted)
{
    const route idle = state->idles[cell][inverted];
    const float score = idle.score + state->cells[inverted][cell] - IDLE_CELL_COST;
    offer(state->starts, cell, inverted, state->slips[cell].score, state->slips[cell].last_frame);
    offer(state->starts, cell, inverted, idle.score, idle.last_frame);
    offer(state->idles, cell + 1, inverted, score, idle.last_frame);
    offer(state->idles, cell + 1, !inverted, score - SLIP_COST, idle.last_frame);
}

static void extend_frame(search *state, int32_t cell, int32_t inverted, int32_t usual_gap)
{
    const int32_t frame = 2 * cell + inverted;
    const int32_t end = cell + KANSAS_FRAME_CELLS;
    float score = state->starts[cell][inverted].score + state->frames[inverted][cell];
    offer(state->idles, end, inverted, score - GAP_COST, frame);
    /* An earlier frame that is the better one to slip from is so at all earlier cells too. */
    for (int32_t to = end < WINDOW ? end : WINDOW - 1; to >= end - MOST_SLIP; to--) {
        const float slipped = score - SLIP_COST - MOST_AGREEMENT * (float)(end - to);
        if (slipped <= state->slips[to].score) {
            break;
        }
        state->slips[to] = (route){slipped, frame};
    }
    for (int32_t i = end; i < end + usual_gap && i < WINDOW; i++) {
        score += state->cells[inverted][i];
    }
    offer(state->starts, end + usual_gap, inverted, score, frame);
}

static bool is_idle(const float *llr, int32_t count, float sign)
{
    int32_t i = 0;
    while (i < count && sign * llr[i] >= TK_CLEAR_LLR) {
        i++;
    }
    return i == count;
}

/* As find_frames, if flawless frames fill the window at the usual pace. No route is better. Otherwise 0. */
static size_t follow_pace(const float *llr, const tk_deframer *deframer, int32_t *found)
{
    const int32_t period = KANSAS_FRAME_CELLS + deframer->usual_gap;
    const int32_t count = WINDOW / period;
    const float sign = (float)deframer->polarity;
    for (int32_t i = 0; i < count; i++, llr += period) {
        if (frame_evidence(llr, sign) < FLAWLESS_FRAME ||
            !is_idle(llr + KANSAS_FRAME_CELLS, deframer->usual_gap, sign)) {
            return 0;
        }
        found[count - 1 - i] = 2 * i * period + (sign < 0);
    }
    return (size_t)count;
}

static void prepare(search *state)
{
    for (int32_t i = 0; i < WINDOW + KANSAS_FRAME_CELLS; i++) {
        state->cells[0][i] = evidence(state->llr[i]);
        state->cells[1][i] = evidence(-state->llr[i]);
    }
    for (int32_t i = 0; i < WINDOW; i++) {
        state->frames[0][i] = known_cells(state->cells[0] + i, state->cells[1][i]);
        state->frames[1][i] = known_cells(state->cells[1] + i, state->cells[0][i]);
    }
    for (int32_t i = 0; i < WINDOW; i++) {
        state->starts[i][0] = state->starts[i][1] = state->idles[i][0] = state->idles[i][1] =
            state->slips[i] = (route){-INFINITY, NO_FRAME};
    }
}

/* Lists the frames of the best route, from the last to the first. */
static size_t find_frames(search *state, const tk_deframer *deframer, bool at_pace, int32_t *found)
{
    const size_t flawless = at_pace ? follow_pace(state->llr, deframer, found) : 0;
    if (flawless > 0 || is_idle(state->llr, WINDOW, copysignf(1, state->llr[0]))) {
        return flawless;
    }
    prepare(state);
    for (int32_t inverted = 0; inverted < 2; inverted++) {
        const float score = sign_of(inverted) * (float)deframer->polarity < 0 ? -SLIP_COST : 0;
        offer(state->idles, 0, inverted, score - (at_pace ? GAP_COST : 0), NO_FRAME);
        offer(state->starts, 0, inverted, score, NO_FRAME);
    }
    route best = {-INFINITY, NO_FRAME};
    for (int32_t i = 0; i < 2 * WINDOW; i++) {
        extend_idle(state, i / 2, i % 2);
        extend_frame(state, i / 2, i % 2, deframer->usual_gap);
        const route *start = &state->starts[i / 2][i % 2];
        if (i / 2 >= WINDOW - KANSAS_FRAME_CELLS - MOST_USUAL_GAP && start->score > best.score) {
            best = *start;
        }
    }
    size_t count = 0;
    for (int32_t frame = best.last_frame; frame != NO_FRAME; count++) {
        found[count] = frame;
        frame = state->starts[frame / 2][frame % 2].last_frame;
    }
    return count;
}

/* The gap between most of these frames, if they agree on one. Otherwise the usual one. */
static int32_t common_gap(const tk_deframer *deframer, const int32_t *found, size_t count)
{
    for (int32_t gap = deframer->least_gap; gap <= MOST_USUAL_GAP; gap++) {
        size_t votes = 0;
        for (size_t i = 1; i < count; i++) {
            votes += found[i - 1] / 2 - found[i] / 2 == KANSAS_FRAME_CELLS + gap;
        }
        if (votes >= 2 && 2 * votes > count) {
            return gap;
        }
    }
    return deframer->usual_gap;
}

static tk_frame empty_frame(const tk_track *track, int64_t cell, bool idle)
{
    return (tk_frame){.idle = idle,
                      .cell = cell,
                      .begin = tk_track_time(track, cell - 1),
                      .end = tk_track_time(track, cell + KANSAS_FRAME_CELLS - 1)};
}

/* How sure the frame with these cells is, given the gap on one side of it. Where that is unusual, cells may
 * have been lost or gained, which is about as likely as the weakest of them is wrong. */
static float certainty_beside(const tk_deframer *deframer, const float *llr, int64_t gap, bool same_polarity)
{
    if (gap < deframer->least_gap || (!same_polarity && gap < KANSAS_FRAME_CELLS)) {
        return 0;
    }
    float weakest = TK_LLR_MAX;
    for (int32_t i = 0; gap != deframer->usual_gap && i < STOP_CELL; i++) {
        weakest = tk_min(fabsf(llr[i]), weakest);
    }
    return weakest;
}

static tk_frame read_frame(const tk_track *track, int64_t cell, const float *llr, float sign, float certainty)
{
    tk_frame frame = empty_frame(track, cell, false);
    /* The decisions keep their signs, since a guess is better than nothing in a damaged file. */
    const float most = frame_evidence(llr, sign) < -MOST_CONTRADICTION ? 0 : certainty;
    for (size_t bit = 0; bit < 8; bit++) {
        const float read = sign * llr[KANSAS_BIT_CELLS * (1 + bit)];
        frame.llr[bit] = copysignf(tk_min(fabsf(read), tk_max(most, AGREEMENT_SLOPE)), read);
    }
    return frame;
}

/* Two equal gaps in a row set the pace. */
static void learn_gap(tk_deframer *deframer, int64_t gap)
{
    const bool possible = gap >= deframer->least_gap && gap <= MOST_USUAL_GAP;
    if (possible && gap == deframer->last_gap) {
        deframer->usual_gap = deframer->last_gap;
    }
    deframer->last_gap = possible ? (int32_t)gap : NO_FRAME;
}

/* Adds frames without bytes from `*at` on, as many as end by `end`. */
static size_t fill(const tk_deframer *deframer, const tk_track *track, int64_t *at, int64_t end, bool idle,
                   tk_frame *frames)
{
    const int64_t period = KANSAS_FRAME_CELLS + deframer->usual_gap;
    size_t count = 0;
    for (; *at + period <= end; *at += period) {
        frames[count++] = empty_frame(track, *at, idle);
    }
    return count;
}

size_t tk_deframer_run(tk_deframer *deframer, const tk_track *track, int64_t *at,
                       tk_frame frames[KANSAS_DEFRAMER_FRAMES])
{
    const int64_t origin = *at;
    search state;
    for (int32_t i = 0; i < WINDOW + KANSAS_FRAME_CELLS; i++) {
        state.llr[i] = tk_track_at(track, origin + i).llr;
    }
    if (!has_signal(state.llr)) {
        deframer->polarity = 0;
        return fill(deframer, track, at, origin + DECIDED_CELLS, false, frames);
    }
    int32_t found[WINDOW / (KANSAS_FRAME_CELLS - MOST_SLIP) + 1];
    size_t left = find_frames(&state, deframer, origin == deframer->frame_end + deframer->usual_gap, found);
    /* The pace of another signal favours wrong frames wherever the bytes allow them. */
    const int32_t gap = common_gap(deframer, found, left);
    if (gap != deframer->usual_gap) {
        deframer->usual_gap = gap;
        left = find_frames(&state, deframer, false, found);
    }
    size_t count = 0;
    for (; left > 0 && found[left - 1] / 2 < DECIDED_CELLS; left--) {
        const int32_t frame = found[left - 1];
        const int64_t cell = origin + frame / 2;
        const float sign = sign_of(frame % 2);
        count += fill(deframer, track, at, cell, true, frames + count);
        const float *llr = state.llr + frame / 2;
        float certainty = certainty_beside(deframer, llr, cell - deframer->frame_end,
                                           sign * (float)deframer->polarity >= 0);
        learn_gap(deframer, cell - deframer->frame_end);
        deframer->polarity = (int32_t)sign;
        deframer->frame_end = cell + KANSAS_FRAME_CELLS;
        *at = deframer->frame_end + deframer->usual_gap;
        if (left > 1) {
            const int64_t next = origin + found[left - 2] / 2;
            certainty = fminf(certainty, certainty_beside(deframer, llr, next - deframer->frame_end,
                                                          found[left - 2] % 2 == frame % 2));
            *at = next < *at ? next : *at;
        }
        frames[count++] = read_frame(track, cell, llr, sign, certainty);
    }
    return count + fill(deframer, track, at, origin + DECIDED_CELLS, true, frames + count);
}
