#include "receiver/slice/edge_walk.h"

#include "core/base.h"
#include "receiver/slice/tuning.h"

#include <math.h>

tk_grammar tk_grammar_of(const tk_line_code *code, ptrdiff_t direction)
{
    tk_grammar grammar = {.code = code, .direction = direction};
    for (size_t i = 0; i <= TK_MAX_CODE_SYMBOLS; i++) {
        grammar.bounds[i] = INFINITY;
    }
    for (size_t i = 0; i < code->symbol_count; i++) {
        grammar.lengths[i] = code->lengths[code->symbols[i].length];
        grammar.reach = (ptrdiff_t)tk_max_size((size_t)grammar.reach,
                                               (size_t)TRACKING_SYMBOLS * code->symbols[i].intervals);
        grammar.intervals[i] = grammar.lengths[i] / (float)code->symbols[i].intervals;
        grammar.bounds[i] = i == 0 ? SHORTEST_INTERVAL_SHARE * grammar.intervals[0]
                                   : (grammar.intervals[i - 1] + grammar.intervals[i]) / 2;
    }
    for (const tk_arc *arc = code->arcs; arc < code->arcs + code->arc_count; arc++) {
        grammar.next[arc->symbol][direction > 0 ? arc->from : arc->to] |=
            1U << (direction > 0 ? arc->to : arc->from);
        if (arc->from == code->lead_node && arc->to == code->lead_node) {
            grammar.lead_symbol = arc->symbol;
        }
    }
    return grammar;
}

static inline uint32_t classify(const tk_grammar *grammar, float units)
{
    uint32_t symbol = 0;
    for (size_t i = 1; i < TK_MAX_CODE_SYMBOLS; i++) {
        symbol += units > grammar->bounds[i];
    }
    return symbol;
}

/* A few symbols that look like a lead-in are a fault. */
static bool lead_in_follows(const tk_grammar *grammar, const float *edge, ptrdiff_t room, float per_unit)
{
    const tk_line_code *code = grammar->code;
    const ptrdiff_t needed =
        (ptrdiff_t)((code->shortest_lead - 1) * code->symbols[grammar->lead_symbol].intervals);
    ptrdiff_t seen = 0;
    while (seen < needed && seen < room &&
           classify(grammar, (edge[(seen + 1) * grammar->direction] - edge[seen * grammar->direction]) *
                                 per_unit) == grammar->lead_symbol) {
        seen++;
    }
    return seen >= needed;
}

/* Whether a symbol's first and last interval, and its whole length, are what they should be. All in units. */
static inline bool keeps_time(const tk_grammar *grammar, size_t symbol, float first, float last, float whole)
{
    return tk_min(first, last) >= grammar->bounds[symbol] && last <= grammar->bounds[symbol + 1] &&
           whole >= SHORTEST_SYMBOL_SHARE * grammar->lengths[symbol] &&
           whole <= LONGEST_SYMBOL_SHARE * grammar->lengths[symbol];
}

static inline uint32_t nodes_after(const tk_grammar *grammar, uint32_t nodes, size_t symbol)
{
    uint32_t reached = grammar->next[symbol][__builtin_ctz(nodes)];
    while ((nodes &= nodes - 1) != 0) {
        reached |= grammar->next[symbol][__builtin_ctz(nodes)];
    }
    return reached;
}

/* A walk under way. Lengths in samples have the sign of its direction. */
typedef struct walker {
    tk_walk walk;
    const float *positions;
    ptrdiff_t limit;
    bool first_rising;
    uint32_t nodes;
    tk_step *out;
} walker;

/* Takes the steps up to the clock's next correction, and returns whether the walk goes on. The intervals are
 * classified beforehand, so that no step waits for the arithmetic of the one before. Inlined for each
 * direction, which makes that a constant. */
__attribute__((always_inline)) static inline bool advance(walker *self, const tk_grammar *restrict grammar,
                                                          ptrdiff_t direction)
{
    const float *at = self->positions + self->walk.edge;
    const float per_unit = (float)direction / self->walk.unit;
    const ptrdiff_t room = (self->limit - self->walk.edge) * direction;
    const uint32_t lead = 1U << grammar->code->lead_node;
    float units[TRACKING_SYMBOLS * TK_MAX_INTERVALS];
    uint32_t symbols[TK_COUNT_OF(units)];
    const ptrdiff_t reach = room < grammar->reach ? room : grammar->reach;
    for (ptrdiff_t i = 0; i < reach; i++) {
        units[i] = (at[(i + 1) * direction] - at[i * direction]) * per_unit;
        symbols[i] = classify(grammar, units[i]);
    }
    ptrdiff_t passed = 0;
    size_t count = 0;
    float expected = 0;
    for (; count < TRACKING_SYMBOLS && passed < reach; count++) {
        const size_t symbol = symbols[passed];
        const ptrdiff_t next = passed + grammar->code->symbols[symbol].intervals;
        if (next > reach || !keeps_time(grammar, symbol, units[passed], units[next - 1],
                                        (at[next * direction] - at[passed * direction]) * per_unit)) {
            break;
        }
        uint32_t reached = nodes_after(grammar, self->nodes, symbol);
        if ((reached & ~self->nodes & lead) != 0 &&
            !lead_in_follows(grammar, at + next * direction, room - next, per_unit)) {
            reached &= ~lead;
        }
        if (reached == 0) {
            break;
        }
        const ptrdiff_t end = direction > 0 ? next : -passed;
        *self->out = (tk_step){at[end], self->walk.unit, (uint8_t)symbol,
                               (((self->walk.edge + end) & 1) == 0) == self->first_rising};
        self->out += direction;
        self->nodes = reached;
        passed = next;
        expected += grammar->lengths[symbol];
    }
    self->walk.edge += passed * direction;
    self->walk.count += count;
    if (count == TRACKING_SYMBOLS) {
        self->walk.unit +=
            TRACKING_GAIN * (fabsf(at[passed * direction] - at[0]) / expected - self->walk.unit);
    }
    return count == TRACKING_SYMBOLS;
}

TK_HOT static tk_walk walk_to_end(walker self, const tk_grammar *grammar)
{
    while (grammar->direction > 0 ? advance(&self, grammar, 1) : advance(&self, grammar, -1)) {
    }
    return self.walk;
}

tk_walk tk_walk_edges(const tk_grammar *grammar, const tk_crossings *edges, ptrdiff_t edge, float unit,
                      ptrdiff_t limit, tk_step *out)
{
    const uint32_t any_node = (1U << grammar->code->node_count) - 1;
    return walk_to_end(
        (walker){{edge, unit, 0}, edges->positions.at, limit, edges->first_rising, any_node, out}, grammar);
}
