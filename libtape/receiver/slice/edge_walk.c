#include "receiver/slice/edge_walk.h"

#include "receiver/slice/tuning.h"

#include <math.h>

/* Edges in the direction of the walk: edge k ahead is at[k * way], and distances are positive. */
typedef struct ahead {
    const float *at;
    ptrdiff_t way;
    ptrdiff_t room; /* edges that are left */
} ahead;

typedef struct stride {
    ptrdiff_t edges; /* 0 if the rules are broken */
    size_t symbol;   /* index into the code's symbols */
    float samples;
} stride;

static inline float distance(ahead next, ptrdiff_t from, ptrdiff_t to)
{
    return (next.at[to * next.way] - next.at[from * next.way]) * (float)next.way;
}

static bool is_lead(ahead next, ptrdiff_t index, float unit)
{
    return index < next.room && distance(next, index, index + 1) > SHORTEST_LEAD_UNITS * unit &&
           distance(next, index, index + 1) < LONGEST_LEAD_UNITS * unit;
}

static inline stride next_cell(const tk_line_code *code, ahead next, float unit, bool in_lead)
{
    const float first = distance(next, 0, 1);
    const ptrdiff_t edges = 1 + (first < HALF_CELL_BELOW_UNITS * unit);
    const float samples = distance(next, 0, edges);
    const float imbalance = fabsf(2 * first - samples) * (float)(edges - 1);
    if (samples > SHORTEST_CELL_UNITS * unit && samples < LONGEST_CELL_UNITS * unit &&
        imbalance < MOST_HALF_DIFFERENCE_UNITS * unit) {
        return (stride){edges, (size_t)(2 - edges), samples};
    }
    for (ptrdiff_t i = 0; i < (in_lead ? 1 : (ptrdiff_t)code->shortest_lead); i++) {
        if (!is_lead(next, i, unit)) {
            return (stride){0};
        }
    }
    return (stride){1, code->symbol_count - 1, first};
}

static inline float length_of(const tk_line_code *code, size_t symbol)
{
    return code->lengths[code->symbols[symbol].length];
}

static inline bool has_length(float samples, float length, float unit)
{
    return fabsf(samples - length * unit) < LENGTH_TOLERANCE * length * unit;
}

static inline bool has_equal_intervals(ahead next, ptrdiff_t intervals, float samples)
{
    const float tolerance = INNER_EDGE_TOLERANCE * (float)intervals * samples;
    bool equal = true;
    for (ptrdiff_t i = 1; i < intervals; i++) {
        equal &= fabsf((float)intervals * distance(next, 0, i) - (float)i * samples) < tolerance;
    }
    return equal;
}

/* For codes that are not edge-coded: the symbol whose intervals lie ahead. */
static inline stride next_run(const tk_line_code *code, ahead next, float unit)
{
    for (size_t i = 0; i < code->symbol_count; i++) {
        const ptrdiff_t intervals = code->symbols[i].intervals;
        if (intervals <= next.room) {
            const float samples = distance(next, 0, intervals);
            if (has_length(samples, length_of(code, i), unit) &&
                has_equal_intervals(next, intervals, samples)) {
                return (stride){intervals, i, samples};
            }
        }
    }
    return (stride){0};
}

/* The same where each symbol is one period, without a branch that random data would mispredict. */
static inline stride next_period(const tk_line_code *code, ahead next, float unit)
{
    const float samples = distance(next, 0, 2);
    size_t symbol = 0;
    for (size_t i = 1; i < TK_MAX_CODE_SYMBOLS; i++) {
        symbol +=
            i < code->symbol_count && 2 * samples > (length_of(code, i - 1) + length_of(code, i)) * unit;
    }
    const bool valid =
        has_length(samples, length_of(code, symbol), unit) && has_equal_intervals(next, 2, samples);
    return (stride){valid ? 2 : 0, symbol, samples};
}

/* Each gets a loop of its own from the compiler. */
typedef enum slicing {
    BY_CELLS,
    BY_PERIODS,
    BY_RUNS
} slicing;

static slicing slicing_of(const tk_line_code *code)
{
    bool periods = true;
    for (size_t i = 0; i < code->symbol_count; i++) {
        periods = periods && code->symbols[i].intervals == 2;
    }
    return code->edge_coded ? BY_CELLS : periods ? BY_PERIODS : BY_RUNS;
}

static inline __attribute__((always_inline)) stride next_symbol(slicing rule, const tk_line_code *code,
                                                                ahead next, float unit, bool in_lead)
{
    return rule == BY_CELLS     ? next_cell(code, next, unit, in_lead)
           : rule == BY_PERIODS ? next_period(code, next, unit)
                                : next_run(code, next, unit);
}

/* The nodes of the grammar at which the walk may be, as a set of bits. */
typedef struct framing {
    uint16_t successors[TK_MAX_CODE_SYMBOLS][TK_MAX_NODES]; /* in the direction of the walk */
    uint32_t nodes;
    size_t lead_symbols; /* since the lead node joined the set */
} framing;

_Static_assert(TK_MAX_NODES <= 16, "a set of nodes must fit its type");

/* `state` starts as zeros. A walk may begin anywhere in a byte or a lead-in. */
static void start_framing(framing *state, const tk_line_code *code, bool forward)
{
    state->nodes = (1U << code->node_count) - 1;
    state->lead_symbols = code->shortest_lead;
    for (const tk_arc *arc = code->arcs; arc < code->arcs + code->arc_count; arc++) {
        state->successors[arc->symbol][forward ? arc->from : arc->to] |=
            (uint16_t)(1U << (forward ? arc->to : arc->from));
    }
}

static inline bool keeps_framing(framing *state, const tk_line_code *code, size_t symbol)
{
    const uint32_t lead = 1U << code->lead_node;
    const uint32_t from_lead =
        (state->nodes >> code->lead_node & 1) * state->successors[symbol][code->lead_node];
    uint32_t next = from_lead & (state->lead_symbols >= code->shortest_lead ? UINT32_MAX : lead);
    for (uint32_t rest = state->nodes & ~lead; rest != 0; rest &= rest - 1) {
        next |= state->successors[symbol][__builtin_ctz(rest)];
    }
    state->lead_symbols = (from_lead >> code->lead_node & 1) * state->lead_symbols + 1;
    state->nodes = next;
    return next != 0;
}

static inline __attribute__((always_inline)) void walk_on(tk_walk *walk, slicing rule, ahead next,
                                                          size_t most, const tk_span *span,
                                                          const tk_crossings *edges, tk_symbol *out)
{
    const tk_line_code *code = walk->code;
    const bool edge_coded = rule == BY_CELLS;
    const size_t longest = code->symbol_count - 1;
    const double sample_time = out != NULL ? 1 / span->rate : 0;
    float unit = walk->unit;
    float seen = 0;
    float expected = 0;
    float timing_error = 0;
    /* Most trial walks fail at their first symbol, and need no grammar. */
    if (!edge_coded && (next.room < 2 || next_symbol(rule, code, next, unit, false).edges == 0)) {
        return;
    }
    framing grammar = {0};
    if (!edge_coded) {
        start_framing(&grammar, code, next.way > 0);
    }
    stride step = {.symbol = longest}; /* a walk may begin within a lead-in */
    size_t count = 0;
    size_t longest_count = 0;
    while (count < most && next.room >= 2) {
        step = next_symbol(rule, code, next, unit, step.symbol == longest);
        if (step.edges == 0) {
            break;
        }
        if (!edge_coded && !keeps_framing(&grammar, code, step.symbol)) {
            break;
        }
        const tk_code_symbol *symbol = &code->symbols[step.symbol];
        next.at += step.edges * next.way;
        next.room -= step.edges;
        if (out != NULL) {
            const bool positive =
                edge_coded ? tk_edge_rises(edges, next.at - edges->positions.at) : symbol->bit;
            out[count] = (tk_symbol){span->time + *next.at * sample_time,
                                     (float)(2 * positive - 1) * TK_LLR_MAX, symbol->kind};
        }
        const float off = step.samples - length_of(code, step.symbol) * unit;
        longest_count += step.symbol == longest;
        timing_error += off * off * (float)(symbol->length == 0);
        seen += step.samples;
        expected += length_of(code, step.symbol);
        if (++count % TRACKING_SYMBOLS == 0) {
            unit += TRACKING_GAIN * (seen / expected - unit);
            seen = expected = 0;
        }
    }
    walk->edge = next.at - edges->positions.at;
    walk->unit = unit;
    walk->count += count;
    walk->longest_count += longest_count;
    walk->timing_error += timing_error / (unit * unit);
}

static inline __attribute__((always_inline)) void walk_by_code(tk_walk *walk, ahead next, size_t most,
                                                               const tk_span *span, const tk_crossings *edges,
                                                               tk_symbol *out)
{
    switch (slicing_of(walk->code)) {
    case BY_CELLS:
        walk_on(walk, BY_CELLS, next, most, span, edges, out);
        break;
    case BY_PERIODS:
        walk_on(walk, BY_PERIODS, next, most, span, edges, out);
        break;
    case BY_RUNS:
        walk_on(walk, BY_RUNS, next, most, span, edges, out);
        break;
    }
}

void tk_walk_forward(tk_walk *walk, const tk_span *span, const tk_crossings *edges, size_t most,
                     tk_symbol *out)
{
    const ahead next = {edges->positions.at + walk->edge, 1, (ptrdiff_t)edges->count - 1 - walk->edge};
    walk_by_code(walk, next, most, span, edges, out);
}

void tk_walk_back(tk_walk *walk, const tk_crossings *edges, ptrdiff_t limit)
{
    const ahead next = {edges->positions.at + walk->edge, -1, walk->edge - limit};
    walk_by_code(walk, next, SIZE_MAX, NULL, edges, NULL);
}
