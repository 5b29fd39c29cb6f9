/* Soft-decision decoding of one checksum. An error pattern is a set of wrong decisions, and its weight is the
 * product of their odds. The likeliest pattern that meets the checksum is the correction, and the share of
 * all others that meet it is the risk.
 *
 * A linear checksum of one byte is decoded exactly, on its syndrome trellis. For the others, as in Chase
 * decoding, all patterns of one decision and the likeliest of those with more are tried. The total weight of
 * all patterns is known, so the untried ones count too, at the rate at which the checksum misses a pair. */
#include "recover/verdict/error_patterns.h"

#include "core/base.h"
#include "recover/verdict/syndrome_trellis.h"

#include <math.h>
#include <string.h>

#define MAX_WEAK_DECISIONS 96 /* the weakest decisions, among which patterns of several are sought */
#define WEAK_COST 16.0F       /* nats; a stronger decision is not worth pairing */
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

/* A click that erases a decision could as well turn one over, and in noise that can look clear. Only a count
 * of ones lets it pass. */
#define HIDDEN_IN_CRACKLE 4e-3
#define ERASED_LLR 3.0F
#define CALM_LLR 35.0F  /* a mean from which on noise alone erases no decision */
#define CLEAN_LLR 57.0F /* and one at which there is too little of it to hide a click */
#define CLICK_REACH 4   /* decisions */
#define SURROUNDING 16  /* decisions to each side, beyond that */

/* Where one wrong decision meets the check, the risk rests on its odds alone. In simulation, clicks
 * that hide in the noise make those several times too good. */
#define LONE_ERROR_FACTOR 3.0

/* The count of decisions may slip where several in a row are weak. `doubt` sums their odds and forgets. */
#define DOUBT_MEMORY 0.9
#define DOUBT_WITHOUT_SLIP 2.0
#define SLIP_PER_DOUBT 0.01

_Static_assert(TK_TRELLIS_BITS <= TK_MAX_FLIPS, "a pattern from the trellis must fit in a correction");

typedef struct weak_decision {
    float cost;
    double odds;
    size_t bit_count;
    uint32_t bits[2];    /* that the decision enters */
    uint32_t weights[2]; /* of each in the syndrome */
} weak_decision;

typedef struct tally {
    double passing; /* weight of the patterns that meet the check */
    double best;    /* of the likeliest among them */
    double tried;   /* of the patterns of several decisions that have been tried */
    size_t best_count;
    weak_decision best_flips[TK_MAX_FLIPS];
} tally;

typedef struct search {
    uint8_t *bytes;
    size_t bit_count;
    tk_bit_coding coding;
    const tk_check *check;
    const tk_checksum *checksum;
    tk_syndrome_trellis *trellis; /* NULL unless the checksum is decoded on one */
    uint32_t syndrome;
    double floor;        /* the odds that even the clearest decision is wrong */
    double singles;      /* weight of all patterns of one decision */
    double several;      /* of all with more */
    double lone_surplus; /* what LONE_ERROR_FACTOR has added to the passing weight */
    double expected_errors;
    double doubt;
    double slip;
    size_t weakest_count;
    weak_decision weakest[MAX_WEAK_DECISIONS]; /* the weakest first */
    size_t weighed_byte; /* of which the next two are kept, as from tk_check_weigh_byte */
    uint8_t bits_that_matter;
    uint32_t weights[8];
} search;

/* Sets the bits of a decision; false if none of them matters to the check. */
static bool locate(search *s, size_t decision, weak_decision *found)
{
    const size_t first = s->coding == TK_BITS_DIFFERENTIAL && decision > 0 ? decision - 1 : decision;
    bool matters = false;
    found->bit_count = 0;
    for (size_t index = first; index <= decision && index < s->bit_count; index++) {
        const size_t place = tk_bit_place(s->coding, index);
        if (place / 8 != s->weighed_byte) {
            s->weighed_byte = place / 8;
            s->bits_that_matter = tk_check_weigh_byte(s->check, s->weighed_byte, s->weights);
        }
        found->bits[found->bit_count] = (uint32_t)place;
        found->weights[found->bit_count++] = s->weights[place % 8];
        matters = matters || tk_bit_at(&s->bits_that_matter, place % 8);
    }
    return matters;
}

/* What `syndrome` would become if the decision were changed. */
static uint32_t syndrome_after(const search *s, uint32_t syndrome, const weak_decision *decision)
{
    for (size_t i = 0; i < decision->bit_count; i++) {
        syndrome = tk_syndrome_after_flip(s->checksum, syndrome, decision->weights[i],
                                          tk_bit_at(s->bytes, decision->bits[i]));
    }
    return syndrome;
}

static void toggle(search *s, const weak_decision *decision)
{
    for (size_t i = 0; i < decision->bit_count; i++) {
        tk_bit_flip(s->bytes, decision->bits[i]);
    }
}

static void add_weak_decision(search *s, const weak_decision *added)
{
    size_t place = s->weakest_count;
    while (place > 0 && s->weakest[place - 1].cost > added->cost) {
        place--;
    }
    if (place < MAX_WEAK_DECISIONS) {
        s->weakest_count = tk_min_size(s->weakest_count + 1, MAX_WEAK_DECISIONS);
        memmove(s->weakest + place + 1, s->weakest + place, (s->weakest_count - 1 - place) * sizeof *added);
        s->weakest[place] = *added;
    }
}

static void weigh_single(search *s, const weak_decision *decision, tally *found)
{
    const double odds = decision->odds;
    s->several = fmin(s->several + (s->several + s->singles) * odds, HOPELESS_WEIGHT);
    s->singles += odds;
    s->expected_errors += odds / (1.0 + odds);
    s->doubt = DOUBT_MEMORY * s->doubt + odds;
    if (s->doubt > DOUBT_WITHOUT_SLIP) {
        s->slip += SLIP_PER_DOUBT * (s->doubt - DOUBT_WITHOUT_SLIP);
    }
    if (syndrome_after(s, s->syndrome, decision) == 0) {
        found->passing += s->syndrome == 0 ? s->floor + LONE_ERROR_FACTOR * (odds - s->floor) : odds;
        s->lone_surplus += s->syndrome == 0 ? (LONE_ERROR_FACTOR - 1.0) * (odds - s->floor) : 0.0;
        if (odds > found->best) {
            found->best = odds;
            found->best_count = 1;
            found->best_flips[0] = *decision;
        }
    }
    if (decision->cost < WEAK_COST) {
        add_weak_decision(s, decision);
    }
}

static bool crackles_in_noise(const tk_block *block, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (fabsf(tk_block_llr(block, i)) >= ERASED_LLR) {
            continue;
        }
        float sum = 0;
        float summed = 0;
        for (size_t away = CLICK_REACH; away < CLICK_REACH + SURROUNDING; away++) {
            sum += (i >= away ? fabsf(tk_block_llr(block, i - away)) : 0) +
                   (i + away < count ? fabsf(tk_block_llr(block, i + away)) : 0);
            summed += (float)((i >= away) + (i + away < count));
        }
        if (sum > CALM_LLR * summed && sum < CLEAN_LLR * summed) {
            return true;
        }
    }
    return false;
}

static tally weigh_singles(search *s, const tk_block *block)
{
    const tape_span covered = s->check->covered;
    const tape_span stored = tk_check_has_checksum(s->check) ? tk_check_stored(s->check) : covered;
    const size_t first = tk_min_size(covered.offset, stored.offset);
    const size_t end = tk_max_size(covered.offset + covered.size, stored.offset + stored.size);
    const double as_read = s->syndrome == 0 ? 1.0 : 0.0;
    tally found = {.passing = as_read, .best = as_read};
    for (size_t i = 8 * first; i < tk_decision_count(s->coding, end); i++) {
        weak_decision decision;
        if (locate(s, i, &decision)) {
            const float llr = fabsf(tk_block_llr(block, i));
            decision.cost = tk_llr_cost(llr);
            decision.odds = llr < CERTAIN_LLR ? fmin(1.0, s->floor + expf(-decision.cost)) : s->floor;
            weigh_single(s, &decision, &found);
            if (s->trellis != NULL) {
                tk_trellis_add(s->trellis, i, (uint8_t)syndrome_after(s, 0, &decision), decision.odds);
            }
        }
    }
    return found;
}

/* A pattern of weak decisions, as the search has it at one depth. */
typedef struct step {
    size_t last; /* its last member, as an index into `weakest` */
    double odds;
    float cost;
    uint32_t syndrome;
} step;

static void count_pattern(const search *s, const step *path, size_t depth, tally *found)
{
    const double odds = path[depth].odds;
    found->tried += odds;
    if (path[depth].syndrome != 0) {
        return;
    }
    found->passing += odds;
    if (odds > found->best) {
        found->best = odds;
        found->best_count = depth;
        for (size_t i = 0; i < depth; i++) {
            found->best_flips[i] = s->weakest[path[i + 1].last];
        }
    }
}

/* Adds every pattern of several weak decisions that costs less than `bound`; false if there are too many. */
static bool weigh_several(search *s, float bound, tally *found)
{
    step path[TK_MAX_FLIPS + 1] = {{.odds = 1.0, .syndrome = s->syndrome}};
    size_t patterns = 0;
    size_t depth = 0;
    size_t next = 0;
    for (;;) {
        const step *here = &path[depth];
        if (depth < TK_MAX_FLIPS && next < s->weakest_count && patterns < MAX_PATTERNS &&
            here->cost + s->weakest[next].cost < bound) {
            const weak_decision *added = &s->weakest[next];
            path[++depth] = (step){next++, here->odds * added->odds, here->cost + added->cost,
                                   syndrome_after(s, here->syndrome, added)};
            toggle(s, added);
            patterns++;
            if (depth > 1) {
                count_pattern(s, path, depth, found);
            }
        } else if (depth > 0) {
            toggle(s, &s->weakest[here->last]);
            next = here->last + 1;
            depth--;
        } else {
            return patterns < MAX_PATTERNS;
        }
    }
}

static double untried_weight(const search *s, const tally *found)
{
    return fmax(0.0, s->several - found->tried) * s->checksum->misses_pair;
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

static tally weigh_by_search(search *s, const tk_block *block)
{
    const tally singles = weigh_singles(s, block);
    return tk_check_has_checksum(s->check) ? deepen(s, &singles) : singles;
}

static tally weigh_on_trellis(search *s, const tk_block *block)
{
    tk_syndrome_trellis trellis = {0};
    s->trellis = &trellis;
    weigh_singles(s, block);
    s->trellis = NULL;
    const tk_trellis_solution solution = tk_trellis_solve(&trellis, (uint8_t)s->syndrome);
    tally found = {.passing = solution.total + s->lone_surplus,
                   .best = solution.best,
                   .tried = s->several,
                   .best_count = solution.count};
    for (size_t i = 0; i < solution.count; i++) {
        locate(s, solution.decisions[i], &found.best_flips[i]);
    }
    return found;
}

tk_weighing tk_weigh_patterns(tk_block *block, tk_bit_coding coding, const tk_check *check)
{
    search s = {.bytes = tk_block_bytes(block),
                .bit_count = 8 * block->info.size,
                .coding = coding,
                .check = check,
                .checksum = check->checksum,
                .weighed_byte = SIZE_MAX,
                .syndrome = tk_check_syndrome(check, block->info.bytes)};
    const bool crackles = s.checksum == &tk_checksum_ones16 && crackles_in_noise(block, s.bit_count);
    s.floor = (crackles ? HIDDEN_IN_CRACKLE : HIDDEN_CLICK) / (double)s.bit_count;
    const bool fits_trellis =
        s.checksum->algebra == TK_CHECKSUM_LINEAR && s.checksum->mask < TK_TRELLIS_STATES;
    const tally found = fits_trellis ? weigh_on_trellis(&s, block) : weigh_by_search(&s, block);

    /* Hidden garbage counts against a correction. Where the check holds as read, it is far too rare. */
    const double garbage = fmin(s.slip, 1.0) + (s.syndrome != 0 ? HIDDEN_GARBAGE : 0.0);
    const double others = fmax(0.0, found.passing - found.best) + untried_weight(&s, &found) +
                          garbage * s.checksum->misses_garbage * (1.0 + s.singles + s.several);
    tk_weighing weighing = {.risk = found.best > 0.0 ? others / (others + found.best) : 1.0,
                            .expected_errors = s.expected_errors};
    for (size_t i = 0; i < found.best_count; i++) {
        for (size_t bit = 0; bit < found.best_flips[i].bit_count; bit++) {
            weighing.flips[weighing.flip_count++] = found.best_flips[i].bits[bit];
        }
    }
    return weighing;
}
