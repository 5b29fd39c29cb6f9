/* The readings are added up run by run, always the run that begins first. Each is correlated, at every slip
 * that its gap allows, with the sum so far. Where repetitive data or a short overlap leave several slips
 * open, each becomes a hypothesis, and the caller lets the checksum choose. */
#include "recover/merge/resync.h"

#include "core/base.h"
#include "recover/merge/runs.h"

#include <math.h>

#define BASE_SLIP 24   /* decisions by which the count may be off after any gap */
#define HOLE_SLIP 64   /* and after a hole */
#define GAP_PER_SLIP 3 /* and one more for so many decisions of gap */
#define MAX_SLIP 400
#define GAP_PER_USUAL_SLIP 64.0 /* where the tails of the prior begin */
#define SLIP_NATS 2.5           /* against any slip: receivers and readers mostly keep the count */

/* Scores are in steps. Only bits that differ from those of the word before earn anything by agreeing, since
 * more overlap with repetitive data proves nothing. A mismatch costs no more than a click would explain. */
#define REPEAT_BITS 16
#define AGREEMENT_NEEDS (2 * TK_STEPS_PER_NAT)
#define AGREEMENT_EARNS TK_STEPS_PER_NAT
#define MAX_AGREEMENT (32 * TK_STEPS_PER_NAT)
#define UNMISTAKABLE (10 * TK_STEPS_PER_NAT)
#define MAX_MISMATCH (6 * TK_STEPS_PER_NAT)
#define HOPELESS_MISMATCH (8192 * TK_STEPS_PER_NAT)

#define FORGOTTEN_NATS 20.0  /* a slip that is so much less likely than the best is not scored to the end */
#define RIVAL_NATS 7.0       /* one within this much leaves the place of a run open */
#define HYPOTHESIS_NATS 12.0 /* and one within this much is worth a hypothesis */
#define SHORT_RUN 32         /* decisions */
#define CLEAR_SIGN (60 * TK_STEPS_PER_NAT)
#define SIGN_KEPT (8 * TK_STEPS_PER_NAT)      /* odds for the same sign after a gap that is no hole */
#define MAX_HOLE_STEPS (6 * TK_STEPS_PER_NAT) /* slips that cancel may hide in a hole */

/* How far one reading has been added to the sum. */
typedef struct cursor {
    const tk_soft_block *reading;
    int8_t *placed;
    tk_run_finder finder;
    size_t done;     /* decisions of the reading */
    ptrdiff_t shift; /* of the last run that was placed */
    int sign;
    tk_reliable_run run; /* the next */
} cursor;

typedef struct layout {
    bool differential;
    size_t block_length;
    size_t length;
    int16_t *sum;
    size_t frontier; /* nothing has been placed from here on */
    size_t runs_placed;
    size_t work;
    tk_hypothesis *hypothesis;
    tk_hypotheses *hypotheses;
} layout;

typedef struct scores {
    int32_t reach;
    int32_t best;
    bool best_is_clean;          /* hardly anything differs there */
    double of[2 * MAX_SLIP + 1]; /* in nats, for the slips from -reach to reach */
} scores;

void tk_stack_clear(tk_stack *stack)
{
    for (size_t i = 0; i < stack->count; i++) {
        free(stack->readings[i].steps);
    }
    stack->count = 0;
}

/* The part of the next run that falls on [0, limit) when it is shifted, in the reading's own count. */
static tk_reliable_run clip(const cursor *c, ptrdiff_t shift, size_t limit)
{
    const ptrdiff_t begin = (ptrdiff_t)c->run.begin > -shift ? (ptrdiff_t)c->run.begin : -shift;
    const ptrdiff_t room = (ptrdiff_t)limit - shift;
    const ptrdiff_t end = (ptrdiff_t)c->run.end < room ? (ptrdiff_t)c->run.end : room;
    return (tk_reliable_run){.begin = (size_t)begin, .end = (size_t)(end > begin ? end : begin)};
}

static int own_bit(const layout *l, const int8_t *step)
{
    return l->differential ? tk_soft_xor(step[-1], step[0]) : step[0];
}

static int summed_bit(const layout *l, const int16_t *step)
{
    return l->differential ? tk_soft_xor(step[-1], step[0]) : step[0];
}

/* Compares bits, not decisions, so that the sign of a differential code does not matter. Returns the steps
 * of agreement, and gives up once those of `*mismatch` pass `limit`. */
static int compare_run(layout *l, const cursor *c, ptrdiff_t shift, int limit, int *mismatch)
{
    const tk_reliable_run part = clip(c, shift, tk_min_size(l->frontier, l->block_length));
    int agreement = 0;
    size_t i = part.begin + (l->differential ? 1 : 0);
    for (*mismatch = 0; i < part.end && *mismatch <= limit; i++) {
        const int8_t *step = c->reading->steps + i;
        const int bit = own_bit(l, step);
        const int difference = tk_soft_xor(bit, summed_bit(l, l->sum + ((ptrdiff_t)i + shift)));
        if (difference > 0) {
            *mismatch += difference < MAX_MISMATCH ? difference : MAX_MISMATCH;
        } else if (difference <= -AGREEMENT_NEEDS && agreement < MAX_AGREEMENT &&
                   i > c->run.begin + REPEAT_BITS &&
                   tk_soft_xor(bit, own_bit(l, step - REPEAT_BITS)) >= AGREEMENT_NEEDS) {
            agreement += AGREEMENT_EARNS;
        }
    }
    l->work += i - part.begin;
    return agreement;
}

/* Returns at how many slips the run seems to fit unmistakably. Agreement counts only if it is `rewarded`. */
static int score_slips(layout *l, const cursor *c, bool rewarded, scores *found)
{
    const size_t gap = tk_max_size(c->run.begin - c->done, 1);
    const size_t reach = (c->run.after_hole ? HOLE_SLIP : BASE_SLIP) + gap / GAP_PER_SLIP;
    found->reach = (int32_t)tk_min_size(reach, MAX_SLIP);
    found->best = 0;
    found->best_is_clean = false;
    double best = -INFINITY;
    int fits = 0;
    for (int32_t turn = 0; turn <= 2 * found->reach; turn++) {
        const int32_t slip = turn % 2 == 0 ? turn / 2 : -(turn + 1) / 2;
        const double prior =
            slip == 0 ? 0.0 : -SLIP_NATS - 2.0 * log1p(abs(slip) * GAP_PER_USUAL_SLIP / (double)gap);
        const double limit = MAX_AGREEMENT + TK_STEPS_PER_NAT * (prior - best + FORGOTTEN_NATS);
        int mismatch = 0;
        const int agreement =
            compare_run(l, c, c->shift + slip, (int)fmin(limit, HOPELESS_MISMATCH), &mismatch);
        const int steps =
            mismatch > HOPELESS_MISMATCH ? -HOPELESS_MISMATCH : (rewarded ? agreement : 0) - mismatch;
        const double score = prior + (double)steps / TK_STEPS_PER_NAT;
        found->of[slip + found->reach] = score;
        fits += mismatch <= MAX_MISMATCH && agreement >= UNMISTAKABLE ? 1 : 0;
        if (score > best) {
            best = score;
            found->best = slip;
            found->best_is_clean = mismatch <= MAX_MISMATCH;
        }
    }
    return fits;
}

static double score_of(const scores *found, int32_t slip)
{
    return abs(slip) <= found->reach ? found->of[slip + found->reach] : -INFINITY;
}

static bool has_rival(const scores *found)
{
    for (int32_t slip = -found->reach; slip <= found->reach; slip++) {
        if (slip != found->best && score_of(found, slip) > score_of(found, found->best) - RIVAL_NATS) {
            return true;
        }
    }
    return false;
}

static void branch_off(layout *l, const scores *found)
{
    for (int32_t slip = -found->reach; slip <= found->reach; slip++) {
        const double log_weight = score_of(found, slip) - score_of(found, found->best);
        if (slip == found->best || log_weight < -FORGOTTEN_NATS) {
            continue;
        }
        tk_hypothesis branch = *l->hypothesis;
        const bool worth_trying = log_weight > -HYPOTHESIS_NATS && branch.deviation_count < TK_MAX_DEVIATIONS;
        branch.log_weight = log_weight;
        if (worth_trying) {
            branch.deviations[branch.deviation_count].run = l->runs_placed;
            branch.deviations[branch.deviation_count++].slip = slip;
        }
        tk_hypotheses_add(l->hypotheses, &branch, worth_trying);
    }
}

/* The hypothesis's own slip for this run, else the best. Hypotheses only branch off behind their last
 * deviation, so that none comes twice. */
static int32_t choose_slip(layout *l, const scores *found, bool leads)
{
    bool deviations_ahead = false;
    for (size_t i = 0; i < l->hypothesis->deviation_count; i++) {
        if (l->hypothesis->deviations[i].run == l->runs_placed) {
            return l->hypothesis->deviations[i].slip;
        }
        deviations_ahead = deviations_ahead || l->hypothesis->deviations[i].run > l->runs_placed;
    }
    if (leads && !deviations_ahead) {
        branch_off(l, found);
    }
    return found->best;
}

static int choose_sign(const layout *l, const cursor *c, int32_t slip)
{
    if (!l->differential) {
        return 1;
    }
    const ptrdiff_t shift = c->shift + slip;
    const tk_reliable_run part = clip(c, shift, l->frontier);
    int upright = slip == 0 && c->done > 0 && !c->run.after_hole ? c->sign * SIGN_KEPT : 0;
    for (size_t i = part.begin; i < part.end && abs(upright) < 2 * CLEAR_SIGN; i++) {
        upright -= tk_soft_xor(c->reading->steps[i], l->sum[(ptrdiff_t)i + shift]);
    }
    return upright == 0 ? c->sign : upright > 0 ? 1 : -1;
}

/* Adds the reading to the sum up to `end`, with its LLRs limited to `most` steps. */
static void accumulate(layout *l, cursor *c, size_t end, int most)
{
    for (; c->done < end; c->done++) {
        const ptrdiff_t at = (ptrdiff_t)c->done + c->shift;
        if (at >= 0 && (size_t)at < l->length && c->placed[at] == 0) {
            const int value = c->sign * c->reading->steps[c->done];
            c->placed[at] = (int8_t)(value > most ? most : value < -most ? -most : value);
            l->sum[at] = (int16_t)(l->sum[at] + c->placed[at]);
            l->frontier = tk_max_size(l->frontier, (size_t)at + 1);
        }
    }
}

static void accumulate_gap(layout *l, cursor *c)
{
    accumulate(l, c, c->run.begin, c->run.after_hole ? MAX_HOLE_STEPS : INT8_MAX);
}

static void place_run(layout *l, cursor *c)
{
    scores found;
    if (score_slips(l, c, true, &found) > 1) {
        score_slips(l, c, false, &found); /* the data repeats, with a longer period */
    }
    const ptrdiff_t begin = (ptrdiff_t)c->run.begin + c->shift + found.best;
    const ptrdiff_t end = begin + (ptrdiff_t)(c->run.end - c->run.begin);
    const bool leads =
        end > (ptrdiff_t)l->frontier && l->frontier < l->block_length && begin < (ptrdiff_t)l->block_length;

    /* A short run that adds nothing new and fits in several places would only repeat what the others say. */
    const bool skipped =
        end - begin < SHORT_RUN && end <= (ptrdiff_t)l->frontier && found.best_is_clean && has_rival(&found);
    const int32_t slip = choose_slip(l, &found, leads);
    l->hypothesis->log_weight += score_of(&found, slip);
    l->runs_placed++;
    if (!skipped) {
        const int sign = choose_sign(l, c, slip);
        if (slip == 0 && (sign == c->sign || c->done == 0)) {
            c->sign = sign;
            accumulate_gap(l, c);
        }
        c->sign = sign;
        c->shift += slip;
        c->done = c->run.begin;
        accumulate(l, c, c->run.end, INT8_MAX);
    }
    c->run = tk_next_run(&c->finder, c->run.end);
    c->run.after_hole = c->run.after_hole || skipped;
}

static cursor *furthest_behind(cursor *cursors, size_t count)
{
    cursor *found = NULL;
    for (cursor *c = cursors; c < cursors + count; c++) {
        if (c->run.begin < c->reading->count &&
            (found == NULL ||
             (ptrdiff_t)c->run.begin + c->shift < (ptrdiff_t)found->run.begin + found->shift)) {
            found = c;
        }
    }
    return found;
}

static void lay_out(layout *l, const tk_stack *stack, tk_stack *placed)
{
    cursor cursors[TK_MAX_READINGS];
    for (size_t i = 0; i < stack->count; i++) {
        const tk_soft_block *reading = &stack->readings[i];
        const tk_run_finder finder = tk_run_finder_for(reading, stack->block_length);
        cursors[i] = (cursor){.reading = reading,
                              .placed = placed->readings[i].steps,
                              .finder = finder,
                              .sign = 1,
                              .run = tk_next_run(&finder, 0)};
    }
    l->hypothesis->log_weight = 0.0;
    for (cursor *c = furthest_behind(cursors, stack->count); c != NULL;
         c = furthest_behind(cursors, stack->count)) {
        place_run(l, c);
    }
    for (cursor *c = cursors; c < cursors + stack->count; c++) {
        if (c->done > 0 || !l->differential) {
            accumulate_gap(l, c);
        }
    }
}

bool tk_resync(const tk_stack *stack, tk_hypothesis *hypothesis, tk_hypotheses *hypotheses, tk_stack *placed)
{
    layout l = {.differential = stack->coding == TK_BITS_DIFFERENTIAL,
                .block_length = stack->block_length,
                .length = stack->block_length + 1,
                .hypothesis = hypothesis};
    for (size_t i = 0; i < stack->count; i++) {
        l.length = tk_max_size(l.length, stack->readings[i].count);
    }
    *placed = *stack;
    l.sum = calloc(l.length, sizeof *l.sum);
    l.hypotheses = calloc(1, sizeof *l.hypotheses);
    bool ok = l.sum != NULL && l.hypotheses != NULL;
    for (size_t i = 0; i < stack->count; i++) {
        placed->readings[i] = (tk_soft_block){calloc(l.length, 1), l.length};
        ok = ok && placed->readings[i].steps != NULL;
    }
    if (ok) {
        lay_out(&l, stack, placed);
    }
    if (ok && hypotheses != NULL) {
        tk_hypotheses_adopt(hypotheses, hypothesis, l.hypotheses);
        hypotheses->work += l.work + l.length * stack->count;
    }
    free(l.hypotheses);
    free(l.sum);
    return ok;
}
