#include "recover/merge/combine.h"

#include "core/base.h"
#include "recover/verdict/verdict.h"

#include <math.h>
#include <string.h>

#define MAX_TRIES 192       /* hypotheses for one block */
#define MAX_WORK 100000000U /* decisions compared for one block: some tenths of a second */
#define FIRST_TRIES 4       /* hypotheses that are tried even if the readings are too weak for any */
#define MIN_SHARED 16       /* decisions from which a correlation is estimated */
#define OVERLOOKED 0.01     /* chance that the true hypothesis was not tried, or fails all the same */
#define UNTRIED_RISK 1e-5   /* that may be left to hypotheses which are not tried */
#define NO_HOST SIZE_MAX

/* What the readings of a block are turned into, and how. */
typedef struct combiner {
    const tk_reader *reader;
    const tk_block *model;

    /* Two saves may differ in their padding, and so in their checksums. Then one reading is the host, and the
     * others add only to its data. */
    size_t host;
} combiner;

/* Pearson's correlation of how strong two readings are where both say something, from 0 to 1. Noise that
 * they share, as two channels of one head or two copies of one capture do, shows as shared weak spots. */
static double correlation(const tk_soft_block *a, const tk_soft_block *b)
{
    int64_t count = 0;
    int64_t sum_a = 0;
    int64_t sum_b = 0;
    int64_t squares_a = 0;
    int64_t squares_b = 0;
    int64_t products = 0;
    for (size_t i = 0; i < a->count; i++) {
        const int64_t x = b->steps[i] != 0 ? abs(a->steps[i]) : 0;
        const int64_t y = a->steps[i] != 0 ? abs(b->steps[i]) : 0;
        count += x != 0 ? 1 : 0;
        sum_a += x;
        sum_b += y;
        squares_a += x * x;
        squares_b += y * y;
        products += x * y;
    }
    const double spread_a = (double)(count * squares_a - sum_a * sum_a);
    const double spread_b = (double)(count * squares_b - sum_b * sum_b);
    if (count < MIN_SHARED || spread_a == 0.0 || spread_b == 0.0) {
        return 1.0;
    }
    return fmax(0.0, (double)(count * products - sum_a * sum_b) / sqrt(spread_a * spread_b));
}

/* Each reading counts for its share among those that speak at that place and are correlated with it. */
static float sum_at(const tk_stack *placed, float related[][TK_MAX_READINGS], size_t index)
{
    float sum = 0.0F;
    for (size_t i = 0; i < placed->count; i++) {
        float sharers = 0.0F;
        for (size_t other = 0; other < placed->count; other++) {
            sharers += other == i || placed->readings[other].steps[index] != 0 ? related[i][other] : 0.0F;
        }
        sum += (float)placed->readings[i].steps[index] / sharers;
    }
    return fmaxf(-TK_LLR_MAX, fminf(TK_LLR_MAX, sum / TK_STEPS_PER_NAT));
}

static void add_readings(const combiner *how, const tk_stack *placed, float *llr)
{
    float related[TK_MAX_READINGS][TK_MAX_READINGS];
    for (size_t i = 0; i < placed->count; i++) {
        related[i][i] = 1.0F;
        for (size_t other = 0; other < i; other++) {
            related[i][other] = (float)correlation(&placed->readings[i], &placed->readings[other]);
            related[other][i] = related[i][other];
        }
    }
    const tape_span data = how->model->info.data;
    const size_t shared = tk_decision_count(placed->coding, data.offset + data.size);
    for (size_t i = 0; i < placed->readings[0].count; i++) {
        llr[i] = how->host == NO_HOST || i < shared
                     ? sum_at(placed, related, i)
                     : (float)placed->readings[how->host].steps[i] / TK_STEPS_PER_NAT;
    }
}

/* Gives the block `size` bytes, as its LLRs decide them. */
static bool decide_bytes(const combiner *how, tk_block *block, size_t size)
{
    const tk_bit_coding coding = how->reader->coding;
    uint8_t *bytes = calloc(tk_max_size(size, 1), 1);
    if (bytes == NULL) {
        return false;
    }
    memcpy(bytes, how->model->info.bytes, tk_min_size(size, how->model->info.size));
    for (size_t i = 0; i < 8 * size; i++) {
        const float llr = coding == TK_BITS_DIFFERENTIAL
                              ? -tk_block_llr(block, i) * tk_block_llr(block, i + 1)
                              : tk_block_llr(block, i);
        if (llr != 0.0F && tk_bit_at(bytes, tk_bit_place(coding, i)) != (llr > 0.0F)) {
            tk_bit_flip(bytes, tk_bit_place(coding, i));
        }
    }
    free((void *)block->info.bytes);
    block->info.bytes = bytes;
    block->info.size = size;
    return true;
}

static bool build_block(const combiner *how, const tk_stack *placed, tk_block *block)
{
    *block = *how->model;
    block->info.bytes = NULL;
    block->info.doubtful = NULL;
    block->info.corrected = NULL;
    block->info.doubtful_count = block->info.corrected_count = 0;
    block->info.copies = (uint32_t)placed->count;
    block->llr_count = placed->readings[0].count;
    block->llr = malloc(block->llr_count * sizeof *block->llr);
    if (block->llr == NULL) {
        return false;
    }
    add_readings(how, placed, block->llr);
    if (!decide_bytes(how, block, how->model->info.size)) {
        return false;
    }
    const size_t size = how->reader->block_size != NULL ? how->reader->block_size(block) : block->info.size;
    return (size == block->info.size || decide_bytes(how, block, size)) &&
           tk_assess_block(how->reader, block);
}

static bool try_hypothesis(const combiner *how, const tk_stack *stack, tk_hypothesis *hypothesis,
                           tk_hypotheses *hypotheses, tk_block *block)
{
    tk_stack placed;
    *block = (tk_block){0};
    const bool ok = tk_resync(stack, hypothesis, hypotheses, &placed) && build_block(how, &placed, block);
    tk_stack_clear(&placed);
    if (!ok) {
        tk_block_clear(block);
    }
    return ok;
}

/* The chance that a block which was lined up wrongly meets its checks. */
static double misses_garbage(const tk_reader *reader, const tk_block *block)
{
    tk_check checks[TK_MAX_CHECKS];
    const size_t count = reader->checks(block, checks);
    const tk_check *widest = NULL;
    for (size_t i = 0; i < count; i++) {
        widest = widest == NULL || checks[i].covered.size > widest->covered.size ? &checks[i] : widest;
    }
    return widest != NULL ? widest->checksum->misses_garbage : 1.0;
}

/* The weight of the hypotheses that give the best block, and of those that could give another. */
typedef struct ranking {
    double misses_garbage;
    double best;
    double against;
} ranking;

/* Whether a block that fails has so many weak bits that its failing says little against its hypothesis. */
static bool is_inconclusive(const tk_block *block)
{
    return block->info.cause == TAPE_CAUSE_DROPOUT || block->info.cause == TAPE_CAUSE_NOISE;
}

/* Keeps the likelier block in `best`, and clears the other. */
static void rank(ranking *state, tk_block *best, tk_block *rival, double weight)
{
    if (!tk_block_passes(rival)) {
        state->against += weight * state->misses_garbage * (is_inconclusive(rival) ? 1.0 : OVERLOOKED);
    } else if (state->best > 0.0 && tk_block_equals(best, rival)) {
        state->best += weight * (1.0 - rival->info.risk);
    } else {
        const double support = weight * fmax(1.0 - rival->info.risk, state->misses_garbage);
        state->against += fmin(support, state->best);
        if (support > state->best) {
            const tk_block beaten = *best;
            *best = *rival;
            *rival = beaten;
            state->best = support;
        }
    }
    tk_block_clear(rival);
}

static bool is_decided(const ranking *state, const tk_hypotheses *hypotheses, const tk_block *best,
                       size_t tries)
{
    if (tries >= MAX_TRIES || hypotheses->work >= MAX_WORK) {
        return true;
    }
    if (best->info.risk > TK_RISK_LIMIT) {
        return tries >= FIRST_TRIES && is_inconclusive(best);
    }
    return tk_hypotheses_untried(hypotheses) * state->misses_garbage <= UNTRIED_RISK * state->best;
}

static bool try_hypotheses(const combiner *how, const tk_stack *stack, tk_hypotheses *hypotheses,
                           tk_block *best)
{
    tk_hypothesis hypothesis = {0};
    memset(hypotheses, 0, sizeof *hypotheses);
    if (!try_hypothesis(how, stack, &hypothesis, hypotheses, best)) {
        return false;
    }
    ranking state = {.misses_garbage = misses_garbage(how->reader, best)};
    tk_block rival;
    bool ok = tk_block_copy(&rival, best);
    for (size_t tries = 1; ok; tries++) {
        rank(&state, best, &rival, tk_hypothesis_weight(hypotheses, &hypothesis));
        if (is_decided(&state, hypotheses, best, tries) || !tk_hypotheses_take(hypotheses, &hypothesis)) {
            break;
        }
        ok = try_hypothesis(how, stack, &hypothesis, hypotheses, &rival);
    }
    if (!ok) {
        tk_block_clear(best);
    } else if (state.best > 0.0) {
        const double against = state.against + tk_hypotheses_untried(hypotheses) * state.misses_garbage;
        tk_set_risk(how->reader, best, 1.0 - (1.0 - best->info.risk) * state.best / (state.best + against));
    }
    return ok;
}

static bool has_padding(const tk_reader *reader, const tk_block *block)
{
    tk_check checks[TK_MAX_CHECKS];
    const size_t count = reader->checks(block, checks);
    const tape_span data = block->info.data;
    bool found = false;
    for (size_t i = 0; i < count; i++) {
        found = found || (data.size > 0 && tk_check_has_checksum(&checks[i]) &&
                          tk_span_has(checks[i].covered, data.offset + data.size));
    }
    return found;
}

bool tk_combine(const tk_reader *reader, const tk_stack *stack, const tk_block *model, tk_block *combined)
{
    combiner how = {reader, model, NO_HOST};
    tk_hypotheses *hypotheses = malloc(sizeof *hypotheses);
    bool ok = hypotheses != NULL && try_hypotheses(&how, stack, hypotheses, combined);
    const size_t hosts = has_padding(reader, model) ? stack->count : 0;
    for (how.host = 0; ok && how.host < hosts && !tape_status_is_whole(combined->info.status); how.host++) {
        tk_block hosted;
        ok = try_hypotheses(&how, stack, hypotheses, &hosted);
        if (ok) {
            tk_block_keep_better(combined, &hosted);
        } else {
            tk_block_clear(combined);
        }
    }
    free(hypotheses);
    return ok;
}
