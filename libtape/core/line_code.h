/* The line codes, as a table. A row lists a code's symbols as runs of equal intervals, and a grammar that
 * says which symbol may follow which. The receiver and the analyser know nothing else about a code.
 *
 * Lengths are in units: a unit is the code's shortest interval between two edges.
 *
 * To add a code, add a row in line_code.c, and a tk_symbol_kind by which block readers know its symbols. */
#ifndef TK_CORE_LINE_CODE_H
#define TK_CORE_LINE_CODE_H

#include "core/symbol.h"

#define TK_MAX_INTERVALS 4 /* in a symbol */
#define TK_MAX_CODE_SYMBOLS 3
#define TK_MAX_LENGTHS TK_MAX_CODE_SYMBOLS
#define TK_MAX_NODES 16

typedef struct tk_code_symbol {
    tk_symbol_kind kind;
    uint8_t length;       /* index into the code's lengths */
    uint8_t intervals;    /* equal ones; after an even number the last edge has the direction of the first */
    bool bit;             /* the sign of its LLR, unless the code is edge-coded */
    float interval_ratio; /* its interval over that of the second symbol, as the usual writer makes them */
} tk_code_symbol;

/* A transition of the grammar: `symbol` may be sent at node `from`, and leads to node `to`. */
typedef struct tk_arc {
    uint8_t from;
    uint8_t to;
    uint8_t symbol; /* index into the code's symbols */
    bool rare;      /* it begins a lead-in, which happens once in hundreds of symbols */
} tk_arc;

typedef struct tk_line_code {
    tk_code_symbol symbols[TK_MAX_CODE_SYMBOLS]; /* from the shortest intervals to the longest */
    uint32_t symbol_count;

    float lengths[TK_MAX_LENGTHS]; /* units, between those of all known writers; at most 9 */
    float jitter[TK_MAX_LENGTHS];  /* how many times more than usual each length varies */
    size_t length_count;
    double shortest_unit; /* seconds, at the highest rate and tape speed */
    double longest_unit;

    const tk_arc *arcs;
    size_t arc_count;
    size_t node_count;
    size_t shortest_lead; /* symbols in a lead-in; fewer are a fault */
    uint8_t lead_node;    /* where a lead-in stays */

    /* The data lies in the direction of each symbol's last edge, and so changes sign with the polarity. The
     * symbols are then a cell in two halves, a whole cell and a lead-in interval. Otherwise the data lies in
     * the choice of symbol, and the last symbol of the list must occur once a byte, to show the rate. */
    bool edge_coded;

    bool mimics_half_rate;   /* its commonest data is also valid in the first row's code, at half the rate */
    float competitor_reach;  /* units from a symbol's end within which a wrong decision puts that end */
    float symbols_per_error; /* how many symbols the likeliest error changes */
} tk_line_code;

/* From the loosest grammar to the strictest. The signals of all rows are nearly valid in the first, which
 * acquisition therefore uses to screen rates. */
extern const tk_line_code tk_line_codes[];
extern const size_t tk_line_code_count;

/* The code that has symbols of this kind; NULL for a TONE or a BREAK. */
const tk_line_code *tk_line_code_of(tk_symbol_kind kind);

/* Which of the code's symbols a received one is. `previous` is the one received before it. */
size_t tk_line_code_classify(const tk_line_code *code, const tk_symbol *symbol, const tk_symbol *previous);

/* The kinds of a code's symbols, as the bits 1 << kind. */
uint32_t tk_line_code_kinds(const tk_line_code *code);

/* The same for all symbols whose LLR changes sign with the polarity. */
uint32_t tk_edge_coded_kinds(void);

/* Seconds: the shortest unit of any code. */
double tk_shortest_unit(void);

static inline const tk_code_symbol *tk_arc_symbol(const tk_line_code *code, size_t arc)
{
    return &code->symbols[code->arcs[arc].symbol];
}

static inline const tk_code_symbol *tk_longest_symbol(const tk_line_code *code)
{
    return &code->symbols[code->symbol_count - 1];
}

#endif
