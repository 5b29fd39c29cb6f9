#include "receiver/line_code.h"

#include "core/base.h"
#include "dsp/vector.h"

#include <math.h>
#include <string.h>

/* The plain equaliser is a low-pass that fades out between these, in cycles per unit: it keeps the tone of
 * the shortest pulses, at 0.5, and the main lobe of the spectrum around it. */
#define PASS_EDGE 0.6F
#define STOP_EDGE 1.1F

/* Wow stays below this ratio, and the rates of one format lie further apart. */
#define ALIKE_RATIO 1.3

enum {
    IN_CELLS,
    IN_LEAD
};

static const tk_arc biphase_arcs[] = {
    {IN_CELLS, IN_CELLS, TK_LENGTH_CELL, true, TK_SYMBOL_CELL, false},
    {IN_CELLS, IN_CELLS, TK_LENGTH_CELL, false, TK_SYMBOL_CELL, false},
    {IN_CELLS, IN_LEAD, TK_LENGTH_LEAD, false, TK_SYMBOL_LEAD, true},
    {IN_LEAD, IN_LEAD, TK_LENGTH_LEAD, false, TK_SYMBOL_LEAD, false},
    {IN_LEAD, IN_CELLS, TK_LENGTH_CELL, false, TK_SYMBOL_CELL, false},
};

/* From 1194 bit/s at 0.7 of the speed to 7620 bit/s at 1.35, and a little more for wow. */
const tk_line_code tk_biphase = {
    .arcs = biphase_arcs,
    .arc_count = TK_COUNT_OF(biphase_arcs),
    .node_count = 2,
    .lead_node = IN_LEAD,
    .length_count = 2,
    .lengths = {2.0F, 4.05F},
    .slack = {1.0F, 2.0F},
    .reach = 1.1F,
    .error_symbols = 1,
    .shortest_unit = 45e-6,
    .longest_unit = 650e-6,
};

/* Nodes 0 to 8 count the bits of a byte. */
enum {
    BYTE_END = 8,
    IN_ONES = 9
};

/* clang-format off */
#define BIT(node) \
    {(node), (node) + 1, TK_LENGTH_ZERO, true, TK_SYMBOL_PERIOD, false}, \
    {(node), (node) + 1, TK_LENGTH_ONE, true, TK_SYMBOL_PERIOD, false}

static const tk_arc period_arcs[] = {
    BIT(0), BIT(1), BIT(2), BIT(3), BIT(4), BIT(5), BIT(6), BIT(7),
    {BYTE_END, 0, TK_LENGTH_SEPARATOR, true, TK_SYMBOL_SEPARATOR, false},
    {0, IN_ONES, TK_LENGTH_ONE, true, TK_SYMBOL_PERIOD, true},
    {IN_ONES, IN_ONES, TK_LENGTH_ONE, true, TK_SYMBOL_PERIOD, false},
    {IN_ONES, 0, TK_LENGTH_SEPARATOR, true, TK_SYMBOL_SEPARATOR, false},
};
/* clang-format on */

/* Halves of 204 to 272 us at the same speeds. The likeliest error swaps a 0 with the 1 beside it. */
const tk_line_code tk_periods = {
    .arcs = period_arcs,
    .arc_count = TK_COUNT_OF(period_arcs),
    .node_count = 10,
    .lead_node = IN_ONES,
    .length_count = 3,
    .lengths = {2.0F, 3.76F, 7.25F},
    .slack = {1.0F, 1.0F, 1.0F},
    .reach = 1.9F,
    .error_symbols = 2,
    .shortest_unit = 140e-6,
    .longest_unit = 420e-6,
};

float tk_plain_response(float frequency)
{
    return tk_clamp((STOP_EDGE - frequency) / (STOP_EDGE - PASS_EDGE), 0, 1);
}

tk_line_model tk_line_model_plain(const tk_line_code *code, double unit)
{
    tk_line_model model = {.code = code, .unit = unit};
    memcpy(model.lengths, code->lengths, sizeof model.lengths);
    const float width = (STOP_EDGE + PASS_EDGE) / TK_UNIT_SAMPLES;
    const float slope = (STOP_EDGE - PASS_EDGE) / TK_UNIT_SAMPLES;
    for (int32_t k = 0; k <= TK_TAP_REACH; k++) {
        const float tap = width * tk_sinc(width * (float)k) * tk_sinc(slope * (float)k);
        model.taps[TK_TAP_REACH - k] = model.taps[TK_TAP_REACH + k] = tap;
    }
    return model;
}

bool tk_line_models_alike(const tk_line_model *a, const tk_line_model *b)
{
    return a->code == b->code && a->unit < b->unit * ALIKE_RATIO && b->unit < a->unit * ALIKE_RATIO;
}
