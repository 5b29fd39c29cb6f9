#include "core/line_code.h"

#include "core/base.h"

#include <math.h>

/* Biphase: phase encoding and split-phase-space, which are one waveform. A unit is half a cell. */
enum {
    SPLIT_CELL,
    WHOLE_CELL,
    LEAD_INTERVAL
};

enum {
    IN_CELLS,
    IN_LEAD
};

static const tk_arc biphase_arcs[] = {
    {IN_CELLS, IN_CELLS, SPLIT_CELL, false},  {IN_CELLS, IN_CELLS, WHOLE_CELL, false},
    {IN_CELLS, IN_LEAD, LEAD_INTERVAL, true}, {IN_LEAD, IN_LEAD, LEAD_INTERVAL, false},
    {IN_LEAD, IN_CELLS, WHOLE_CELL, false},
};

/* Whole periods of three lengths: eight bits and a separator make a byte, and a lead-in is a run of ones. */
enum {
    ZERO,
    ONE,
    SEPARATOR
};

/* Nodes 0 to 8 count the bits of a byte. */
enum {
    BYTE_END = 8,
    IN_ONES
};

/* clang-format off */
#define BIT(node) {(node), (node) + 1, ZERO, false}, {(node), (node) + 1, ONE, false}

static const tk_arc period_arcs[] = {
    BIT(0), BIT(1), BIT(2), BIT(3), BIT(4), BIT(5), BIT(6), BIT(7),
    {BYTE_END, 0, SEPARATOR, false},
    {0, IN_ONES, ONE, true},
    {IN_ONES, IN_ONES, ONE, false},
    {IN_ONES, 0, SEPARATOR, false},
};
/* clang-format on */

const tk_line_code tk_line_codes[] = {
    {
        .symbols = {[SPLIT_CELL] = {TK_SYMBOL_CELL, .length = 0, .intervals = 2, .interval_ratio = 0.5F},
                    [WHOLE_CELL] = {TK_SYMBOL_CELL, .length = 0, .intervals = 1, .interval_ratio = 1},
                    [LEAD_INTERVAL] = {TK_SYMBOL_LEAD, .length = 1, .intervals = 1, .interval_ratio = 2.02F}},
        .symbol_count = 3,
        .lengths = {2.0F, 4.05F},
        .jitter = {1.0F, 2.0F},
        .length_count = 2,
        /* From 7620 bit/s at 1.35 times the speed to 1194 bit/s at 0.7, and a little more for wow. */
        .shortest_unit = 45e-6,
        .longest_unit = 650e-6,
        .arcs = biphase_arcs,
        .arc_count = TK_COUNT_OF(biphase_arcs),
        .node_count = IN_LEAD + 1,
        .lead_node = IN_LEAD,
        .shortest_lead = 4,
        .edge_coded = true,
        .competitor_reach = 1.1F,
        .symbols_per_error = 1,
    },
    {
        .symbols = {[ZERO] = {TK_SYMBOL_PERIOD, .length = 0, .intervals = 2, .interval_ratio = 0.54F},
                    [ONE] = {TK_SYMBOL_PERIOD, .length = 1, .intervals = 2, .bit = true, .interval_ratio = 1},
                    [SEPARATOR] = {TK_SYMBOL_SEPARATOR, .length = 2, .intervals = 2, .bit = true,
                                   .interval_ratio = 1.9F}},
        .symbol_count = 3,
        .lengths = {2.0F, 3.76F, 7.25F},
        .jitter = {1.0F, 1.0F, 1.0F},
        .length_count = 3,
        /* Half periods of 204 to 272 us, at the same speeds. */
        .shortest_unit = 140e-6,
        .longest_unit = 420e-6,
        .arcs = period_arcs,
        .arc_count = TK_COUNT_OF(period_arcs),
        .node_count = IN_ONES + 1,
        .lead_node = IN_ONES,
        .shortest_lead = BYTE_END,
        .mimics_half_rate = true, /* bytes that are mostly ones */
        .competitor_reach = 1.9F,
        .symbols_per_error = 2, /* a 0 swapped with the 1 beside it */
    },
};

const size_t tk_line_code_count = TK_COUNT_OF(tk_line_codes);

const tk_line_code *tk_line_code_of(tk_symbol_kind kind)
{
    for (const tk_line_code *code = tk_line_codes; code < tk_line_codes + tk_line_code_count; code++) {
        for (size_t i = 0; i < code->symbol_count; i++) {
            if (code->symbols[i].kind == kind) {
                return code;
            }
        }
    }
    return NULL;
}

size_t tk_line_code_classify(const tk_line_code *code, const tk_symbol *symbol, const tk_symbol *previous)
{
    const bool positive = symbol->llr > 0;
    const bool reversed = positive != (previous->llr > 0);
    size_t found = 0;
    for (size_t i = 0; i < code->symbol_count; i++) {
        const tk_code_symbol *candidate = &code->symbols[i];
        if (candidate->kind == symbol->kind) {
            found = i;
            if (code->edge_coded ? (candidate->intervals % 2 == 1) == reversed : candidate->bit == positive) {
                break;
            }
        }
    }
    return found;
}

uint32_t tk_line_code_kinds(const tk_line_code *code)
{
    uint32_t kinds = 0;
    for (size_t i = 0; i < code->symbol_count; i++) {
        kinds |= 1U << code->symbols[i].kind;
    }
    return kinds;
}

uint32_t tk_edge_coded_kinds(void)
{
    uint32_t kinds = 0;
    for (size_t i = 0; i < tk_line_code_count; i++) {
        kinds |= tk_line_codes[i].edge_coded ? tk_line_code_kinds(&tk_line_codes[i]) : 0;
    }
    return kinds;
}

double tk_shortest_unit(void)
{
    double shortest = INFINITY;
    for (size_t i = 0; i < tk_line_code_count; i++) {
        shortest = fmin(tk_line_codes[i].shortest_unit, shortest);
    }
    return shortest;
}
