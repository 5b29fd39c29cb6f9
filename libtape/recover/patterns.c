/* A pattern is a set of wrong decisions, and its weight is the product of their odds. All patterns of one
 * decision and the likeliest of those with more are tried against the checksum. The total weight of all
 * patterns is known, so the untried ones count too, at the rate at which the checksum misses a pair. */
#include "recover/patterns.h"

#include "core/base.h"

#include <math.h>
#include <string.h>

#define MAX_SUSPECTS 96       /* the weakest decisions, among which patterns of several are sought */
#define SUSPECT_COST 16.0F    /* nats; a stronger decision is not worth pairing */
#define CERTAIN_LLR 50.0F     /* nats; from here on only the floor is left of the odds */
#define MAX_PATTERNS 20000    /* tried in one round, which bounds the time for a block */
#define COST_STEP 3.0F        /* nats by which each round looks further */
#define MAX_REPAIR_COST 12.0F /* nats; a less likely correction could never be trusted */
#define MAX_PATTERN_COST 24.0F
#define NEGLIGIBLE_RISK 1e-7
#define HOPELESS_WEIGHT 1e9 /* with some 30 decisions unknown no checksum tells anything */

/* Chances of what LLRs do not show, in a block that is not entirely clean. */
#define HIDDEN_CLICK 1e-4   /* one confident decision is wrong */
#define HIDDEN_GARBAGE 1e-3 /* many are, by an unnoticed slip or because it was saved that way */

/* Where one wrong decision meets the check, nothing but its odds vouches for a block. In simulation, clicks
 * that hide in the noise make those several times too good. */
#define LONE_ERROR_FACTOR 3.0

/* The count of decisions may slip where several in a row are weak. `doubt` sums their odds and forgets. */
#define DOUBT_MEMORY 0.9
#define DOUBT_WITHOUT_SLIP 2.0
#define SLIP_PER_DOUBT 0.01

typedef struct check_strength {
    uint32_t mask;
    double misses_pair;    /* share of two wrong decisions that cancel */
    double misses_garbage; /* more than 1 / range for 16 bits: a slip doubles the words and their sum alike */
} check_strength;

static const check_strength strengths[] = {
    [TK_CHECK_NONE] = {0, 1.0, 1.0},
    [TK_CHECK_SUM8] = {UINT8_MAX, 1.0 / 16, 1.0 / 256},
    [TK_CHECK_SUM16] = {UINT16_MAX, 1.0 / 32, 1.0 / 4096},
    [TK_CHECK_ONES16] = {UINT16_MAX, 1.0 / 2, 1.0 / 16384},
};

typedef struct suspect {
    float cost;
    double odds;
    size_t bit_count;
    uint32_t bits[2];    /* that the decision enters */
    uint32_t weights[2]; /* what each adds to the syndrome as it goes from 0 to 1 */
} suspect;

typedef struct tally {
    double passing; /* weight of the patterns that meet the check */
    double best;    /* of the likeliest among them */
    double tried;   /* of the patterns of several decisions that have been tried */
    size_t best_count;
    suspect best_flips[TK_MAX_FLIPS];
} tally;

typedef struct search {
    uint8_t *bytes;
    size_t bit_count;
    tk_bit_coding coding;
    const tk_check *check;
    check_strength strength;
    uint32_t syndrome;
    double singles; /* weight of all patterns of one decision */
    double several; /* of all with more */
    double expected_errors;
    double doubt;
    double slip;
    size_t suspect_count;
    suspect suspects[MAX_SUSPECTS]; /* the weakest first */
} search;

double tk_check_misses_garbage(const tk_check *check)
{
    return strengths[check->kind].misses_garbage;
}

tape_span tk_check_stored(const tk_check *check)
{
    const uint32_t size = check->kind == TK_CHECK_SUM8 ? 1 : 2;
    return (tape_span){check->stored_at, check->kind == TK_CHECK_NONE ? 0 : size};
}

/* 0 if the check does not see the bit. */
static uint32_t bit_weight(const tk_check *check, size_t place)
{
    const size_t byte = place / 8;
    if (tk_span_has(check->covered, byte)) {
        const size_t in_word = check->kind == TK_CHECK_SUM16 ? (byte - check->covered.offset) % 2 : 0;
        return check->kind == TK_CHECK_ONES16 ? 1 : 1U << (8 * in_word + place % 8);
    }
    return tk_span_has(tk_check_stored(check), byte) ? 0 - (1U << (place - 8 * (size_t)check->stored_at)) : 0;
}

/* Sets the bits of a decision; false if the check sees none of them. */
static bool locate(const search *s, size_t decision, suspect *found)
{
    const size_t first = s->coding == TK_BITS_DIFFERENTIAL && decision > 0 ? decision - 1 : decision;
    bool seen = false;
    found->bit_count = 0;
    for (size_t index = first; index <= decision && index < s->bit_count; index++) {
        const size_t place = tk_bit_place(s->coding, index);
        const uint32_t weight = bit_weight(s->check, place);
        found->bits[found->bit_count] = (uint32_t)place;
        found->weights[found->bit_count++] = weight;
        seen = seen || weight != 0;
    }
    return seen;
}

/* What changing the decision would add to the syndrome. */
static uint32_t effect(const search *s, const suspect *decision)
{
    uint32_t sum = 0;
    for (size_t i = 0; i < decision->bit_count; i++) {
        sum += tk_bit_at(s->bytes, decision->bits[i]) ? 0 - decision->weights[i] : decision->weights[i];
    }
    return sum;
}

static void toggle(search *s, const suspect *decision)
{
    for (size_t i = 0; i < decision->bit_count; i++) {
        tk_bit_flip(s->bytes, decision->bits[i]);
    }
}

static void add_suspect(search *s, const suspect *added)
{
    size_t place = s->suspect_count;
    while (place > 0 && s->suspects[place - 1].cost > added->cost) {
        place--;
    }
    if (place < MAX_SUSPECTS) {
        s->suspect_count = tk_min_size(s->suspect_count + 1, MAX_SUSPECTS);
        memmove(s->suspects + place + 1, s->suspects + place, (s->suspect_count - 1 - place) * sizeof *added);
        s->suspects[place] = *added;
    }
}

static void weigh_single(search *s, const suspect *decision, tally *found)
{
    const double odds = decision->odds;
    s->several = fmin(s->several + (s->several + s->singles) * odds, HOPELESS_WEIGHT);
    s->singles += odds;
    s->expected_errors += odds / (1.0 + odds);
    s->doubt = DOUBT_MEMORY * s->doubt + odds;
    if (s->doubt > DOUBT_WITHOUT_SLIP) {
        s->slip += SLIP_PER_DOUBT * (s->doubt - DOUBT_WITHOUT_SLIP);
    }
    if (((s->syndrome + effect(s, decision)) & s->strength.mask) == 0) {
        const double floor = HIDDEN_CLICK / (double)s->bit_count;
        found->passing += s->syndrome == 0 ? floor + LONE_ERROR_FACTOR * (odds - floor) : odds;
        if (odds > found->best) {
            found->best = odds;
            found->best_count = 1;
            found->best_flips[0] = *decision;
        }
    }
    if (decision->cost < SUSPECT_COST) {
        add_suspect(s, decision);
    }
}

static tally weigh_singles(search *s, const tk_block *block)
{
    const tape_span covered = s->check->covered;
    const tape_span stored = tk_check_stored(s->check).size > 0 ? tk_check_stored(s->check) : covered;
    const size_t first = tk_min_size(covered.offset, stored.offset);
    const size_t end = tk_max_size(covered.offset + covered.size, stored.offset + stored.size);
    const double floor = HIDDEN_CLICK / (double)s->bit_count;
    const double as_read = s->syndrome == 0 ? 1.0 : 0.0;
    tally found = {.passing = as_read, .best = as_read};
    for (size_t i = 8 * first; i < tk_decision_count(s->coding, end); i++) {
        suspect decision;
        if (locate(s, i, &decision)) {
            const float llr = fabsf(tk_block_llr(block, i));
            decision.cost = tk_llr_cost(llr);
            decision.odds = llr < CERTAIN_LLR ? fmin(1.0, floor + expf(-decision.cost)) : floor;
            weigh_single(s, &decision, &found);
        }
    }
    return found;
}

/* A pattern of suspects, as the search has it at one depth. */
typedef struct step {
    size_t suspect; /* the last one in it */
    double odds;
    float cost;
    uint32_t syndrome;
} step;

static void count_pattern(const search *s, const step *path, size_t depth, tally *found)
{
    const double odds = path[depth].odds;
    found->tried += odds;
    if ((path[depth].syndrome & s->strength.mask) != 0) {
        return;
    }
    found->passing += odds;
    if (odds > found->best) {
        found->best = odds;
        found->best_count = depth;
        for (size_t i = 0; i < depth; i++) {
            found->best_flips[i] = s->suspects[path[i + 1].suspect];
        }
    }
}

/* Adds every pattern of several suspects that costs less than `bound`; false if there are too many. */
static bool weigh_several(search *s, float bound, tally *found)
{
    step path[TK_MAX_FLIPS + 1] = {{.odds = 1.0, .syndrome = s->syndrome}};
    size_t patterns = 0;
    size_t depth = 0;
    size_t next = 0;
    for (;;) {
        const step *here = &path[depth];
        if (depth < TK_MAX_FLIPS && next < s->suspect_count && patterns < MAX_PATTERNS &&
            here->cost + s->suspects[next].cost < bound) {
            const suspect *added = &s->suspects[next];
            path[++depth] = (step){next++, here->odds * added->odds, here->cost + added->cost,
                                   here->syndrome + effect(s, added)};
            toggle(s, added);
            patterns++;
            if (depth > 1) {
                count_pattern(s, path, depth, found);
            }
        } else if (depth > 0) {
            toggle(s, &s->suspects[here->suspect]);
            next = here->suspect + 1;
            depth--;
        } else {
            return patterns < MAX_PATTERNS;
        }
    }
}

static double untried_weight(const search *s, const tally *found)
{
    return fmax(0.0, s->several - found->tried) * s->strength.misses_pair;
}

static bool is_settled(const search *s, const tally *found, float bound)
{
    if (found->best == 0.0) {
        return bound >= MAX_REPAIR_COST;
    }
    const double untried = untried_weight(s, found);
    return untried <= NEGLIGIBLE_RISK * found->best || untried <= (found->passing - found->best) / 4;
}

static tally deepen(search *s, const tally *singles)
{
    tally found = *singles;
    float bound = 0.0F;
    while (bound < MAX_PATTERN_COST && s->several < HOPELESS_WEIGHT && !is_settled(s, &found, bound)) {
        tally deeper = *singles;
        bound += COST_STEP;
        if (!weigh_several(s, bound, &deeper)) {
            break;
        }
        found = deeper;
    }
    return found;
}

tk_weighing tk_weigh_patterns(tk_block *block, tk_bit_coding coding, const tk_check *check)
{
    search s = {.bytes = tk_block_bytes(block),
                .bit_count = 8 * block->info.size,
                .coding = coding,
                .check = check,
                .strength = strengths[check->kind],
                .syndrome = tk_check_syndrome(check, block->info.bytes)};
    const tally singles = weigh_singles(&s, block);
    const tally found = check->kind == TK_CHECK_NONE ? singles : deepen(&s, &singles);

    /* Hidden garbage counts against a correction. Where the check holds as read, it is far too rare. */
    const double garbage = fmin(s.slip, 1.0) + (s.syndrome != 0 ? HIDDEN_GARBAGE : 0.0);
    const double others = fmax(0.0, found.passing - found.best) + untried_weight(&s, &found) +
                          garbage * s.strength.misses_garbage * (1.0 + s.singles + s.several);
    tk_weighing weighing = {.risk = found.best > 0.0 ? others / (others + found.best) : 1.0,
                            .expected_errors = s.expected_errors};
    for (size_t i = 0; i < found.best_count; i++) {
        for (size_t bit = 0; bit < found.best_flips[i].bit_count; bit++) {
            weighing.flips[weighing.flip_count++] = found.best_flips[i].bits[bit];
        }
    }
    return weighing;
}
