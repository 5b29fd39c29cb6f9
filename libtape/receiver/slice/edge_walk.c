#include "receiver/slice/edge_walk.h"

#include <math.h>

/* All in units. A cell may be as long as writers make it that work between two bytes; an edge that is merely
 * late leaves the next cell too short. Lead-in intervals are longer where a writer works between blocks. */
#define SPLIT_BELOW 1.5F
#define SHORTEST_CELL 1.55F
#define LONGEST_CELL 2.75F
#define MOST_HALF_DIFFERENCE 0.6F
#define SHORTEST_LEAD 3.4F
#define LONGEST_LEAD 5.3F

/* Fewer intervals of that length are a pause or a fault, not a lead-in. */
#define LEAST_LEADS 4

/* A period may be this share off its length, which leaves a wide space between the three. Its halves may
 * differ by this share of it. */
#define PERIOD_TOLERANCE 0.17F
#define MOST_PERIOD_IMBALANCE 0.25F
#define BYTE_BITS 8

/* The unit is measured anew after so many symbols, and follows by this share. */
#define TRACKING_SYMBOLS 16
#define TRACKING_GAIN 0.5F

/* Edges in the direction of the walk: edge k ahead is at[k * way], and distances are positive. */
typedef struct ahead {
    const float *at;
    ptrdiff_t way;
    ptrdiff_t room; /* edges that are left */
} ahead;

typedef struct stride {
    ptrdiff_t edges; /* 0 if the rules are broken */
    tk_symbol_kind kind;
    size_t length; /* index into the code's lengths */
    float samples;
} stride;

static inline float distance(ahead next, ptrdiff_t from, ptrdiff_t to)
{
    return (next.at[to * next.way] - next.at[from * next.way]) * (float)next.way;
}

static bool is_lead(ahead next, ptrdiff_t index, float unit)
{
    return index < next.room && distance(next, index, index + 1) > SHORTEST_LEAD * unit &&
           distance(next, index, index + 1) < LONGEST_LEAD * unit;
}

static inline stride next_cell(ahead next, float unit, bool in_lead)
{
    const float first = distance(next, 0, 1);
    const ptrdiff_t edges = 1 + (first < SPLIT_BELOW * unit);
    const float samples = distance(next, 0, edges);
    const float imbalance = fabsf(2 * first - samples) * (float)(edges - 1);
    if (samples > SHORTEST_CELL * unit && samples < LONGEST_CELL * unit &&
        imbalance < MOST_HALF_DIFFERENCE * unit) {
        return (stride){edges, TK_SYMBOL_CELL, TK_LENGTH_CELL, samples};
    }
    for (ptrdiff_t i = 0; i < (in_lead ? 1 : LEAST_LEADS); i++) {
        if (!is_lead(next, i, unit)) {
            return (stride){0};
        }
    }
    return (stride){1, TK_SYMBOL_LEAD, TK_LENGTH_LEAD, first};
}

static inline stride next_period(ahead next, float unit)
{
    const float *lengths = tk_periods.lengths;
    const float samples = distance(next, 0, 2);
    const size_t length = (size_t)(2 * samples > (lengths[0] + lengths[1]) * unit) +
                          (size_t)(2 * samples > (lengths[1] + lengths[2]) * unit);
    const bool valid = fabsf(samples - lengths[length] * unit) < PERIOD_TOLERANCE * lengths[length] * unit &&
                       fabsf(2 * distance(next, 0, 1) - samples) < MOST_PERIOD_IMBALANCE * samples;
    return (stride){valid ? 2 : 0, length == TK_LENGTH_SEPARATOR ? TK_SYMBOL_SEPARATOR : TK_SYMBOL_PERIOD,
                    length, samples};
}

/* Periods since the last separator: a byte, or the ones of a lead-in. */
typedef struct group {
    size_t periods;
    size_t zeros;
    bool first; /* it began with the walk, and may be cut short */
} group;

static inline bool keeps_framing(group *open, stride step)
{
    if (step.kind == TK_SYMBOL_SEPARATOR) {
        const bool whole = open->first || open->periods >= BYTE_BITS;
        *open = (group){0};
        return whole;
    }
    open->periods++;
    open->zeros += step.length == TK_LENGTH_ZERO;
    return open->periods <= BYTE_BITS || open->zeros == 0;
}

static inline __attribute__((always_inline)) void walk_on(tk_walk *walk, bool biphase, ahead next,
                                                          size_t most, const tk_stretch *stretch,
                                                          const tk_edges *edges, tk_symbol *out)
{
    const float *lengths = walk->code->lengths;
    const double sample_time = out != NULL ? 1 / stretch->rate : 0;
    float unit = walk->unit;
    float seen = 0;
    float expected = 0;
    float unrest = 0;
    group open = {.first = true};
    stride step = {.kind = TK_SYMBOL_LEAD}; /* a walk may begin within a lead-in */
    size_t count = 0;
    while (count < most && next.room >= 2) {
        step = biphase ? next_cell(next, unit, step.kind == TK_SYMBOL_LEAD) : next_period(next, unit);
        if (step.edges == 0 || (!biphase && !keeps_framing(&open, step))) {
            break;
        }
        next.at += step.edges * next.way;
        next.room -= step.edges;
        if (out != NULL) {
            const bool positive =
                biphase ? tk_edge_rises(edges, next.at - edges->positions.at) : step.length != TK_LENGTH_ZERO;
            out[count] = (tk_symbol){stretch->time + *next.at * sample_time,
                                     (float)(2 * positive - 1) * TK_LLR_MAX, step.kind};
        }
        const float off = step.samples - lengths[step.length] * unit;
        walk->separators += step.kind == TK_SYMBOL_SEPARATOR;
        unrest += step.length == 0 ? off * off : 0;
        seen += step.samples;
        expected += lengths[step.length];
        if (++count % TRACKING_SYMBOLS == 0) {
            unit += TRACKING_GAIN * (seen / expected - unit);
            seen = expected = 0;
        }
    }
    walk->edge = next.at - edges->positions.at;
    walk->unit = unit;
    walk->count += count;
    walk->unrest += unrest / (unit * unit);
}

void tk_walk_forward(tk_walk *walk, const tk_stretch *stretch, const tk_edges *edges, size_t most,
                     tk_symbol *out)
{
    const ahead next = {edges->positions.at + walk->edge, 1, (ptrdiff_t)edges->count - 1 - walk->edge};
    if (walk->code == &tk_biphase) {
        walk_on(walk, true, next, most, stretch, edges, out);
    } else {
        walk_on(walk, false, next, most, stretch, edges, out);
    }
}

void tk_walk_back(tk_walk *walk, const tk_edges *edges, ptrdiff_t limit)
{
    const ahead next = {edges->positions.at + walk->edge, -1, walk->edge - limit};
    walk_on(walk, walk->code == &tk_biphase, next, SIZE_MAX, NULL, edges, NULL);
}
