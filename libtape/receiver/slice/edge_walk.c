#include "receiver/slice/edge_walk.h"

#include "receiver/slice/tuning.h"

#include <math.h>

tk_grammar tk_grammar_of(const tk_line_code *code, ptrdiff_t direction)
{
    tk_grammar grammar = {.code = code, .direction = direction};
    for (size_t i = 0; i <= TK_MAX_CODE_SYMBOLS; i++) {
        grammar.bounds[i] = INFINITY;
    }
    for (size_t i = 0; i < code->symbol_count; i++) {
        grammar.intervals[i] = code->lengths[code->symbols[i].length] / (float)code->symbols[i].intervals;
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

static inline float distance(const float *edge, ptrdiff_t direction, ptrdiff_t from, ptrdiff_t to)
{
    return fabsf(edge[to * direction] - edge[from * direction]);
}

static inline size_t classify(const tk_grammar *grammar, float units)
{
    size_t symbol = 0;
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
           classify(grammar, distance(edge, grammar->direction, seen, seen + 1) * per_unit) ==
               grammar->lead_symbol) {
        seen++;
    }
    return seen >= needed;
}

tk_walk tk_walk_edges(const tk_grammar *grammar, const tk_crossings *edges, ptrdiff_t edge, float unit,
                      ptrdiff_t limit, tk_step *restrict out)
{
    const tk_line_code *code = grammar->code;
    const ptrdiff_t direction = grammar->direction;
    const uint32_t lead = 1U << code->lead_node;
    tk_walk walk = {edge, unit, 0, 0};
    uint32_t nodes = (1U << code->node_count) - 1;
    size_t previous = 0;
    float per_unit = 1 / unit;
    float seen = 0;
    float expected = 0;
    for (ptrdiff_t room = (limit - edge) * direction; room > 0;) {
        const float *at = edges->positions.at + walk.edge;
        const float first = distance(at, direction, 0, 1) * per_unit;
        const size_t symbol = classify(grammar, first);
        const ptrdiff_t intervals = code->symbols[symbol].intervals;
        if (intervals > room) {
            break;
        }
        const float length = code->lengths[code->symbols[symbol].length];
        const float samples = distance(at, direction, 0, intervals);
        const float last = distance(at, direction, intervals - 1, intervals) * per_unit;
        uint32_t reached = 0;
        for (uint32_t rest = nodes; rest != 0; rest &= rest - 1) {
            reached |= grammar->next[symbol][__builtin_ctz(rest)];
        }
        if ((reached & ~nodes & lead) != 0 &&
            !lead_in_follows(grammar, at + intervals * direction, room - intervals, per_unit)) {
            reached &= ~lead;
        }
        if ((reached == 0) | (tk_min(first, last) < grammar->bounds[symbol]) |
            (last > grammar->bounds[symbol + 1]) | (samples * per_unit < SHORTEST_SYMBOL_SHARE * length) |
            (samples * per_unit > LONGEST_SYMBOL_SHARE * length)) {
            break;
        }
        const ptrdiff_t end = direction > 0 ? walk.edge + intervals : walk.edge;
        out[(ptrdiff_t)walk.count * direction] = (tk_step){
            edges->positions.at[end], walk.unit, (uint8_t)symbol, (end % 2 == 0) == edges->first_rising};
        walk.edge += intervals * direction;
        room -= intervals;
        nodes = reached;
        walk.changes += walk.count > 0 && symbol != previous;
        previous = symbol;
        seen += samples;
        expected += length;
        if (++walk.count % TRACKING_SYMBOLS == 0) {
            walk.unit += TRACKING_GAIN * (seen / expected - walk.unit);
            per_unit = 1 / walk.unit;
            seen = expected = 0;
        }
    }
    return walk;
}
