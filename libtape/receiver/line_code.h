/* The two line codes as small grammars, and the model of one signal that follows a grammar.
 *
 * Lengths are in units: the shortest time between two edges, which for biphase is half a cell. */
#ifndef TK_RECEIVER_LINE_CODE_H
#define TK_RECEIVER_LINE_CODE_H

#include "core/symbol.h"

/* Samples per unit at which signals are equalised: enough for the third harmonic of the shortest pulses. */
#define TK_UNIT_SAMPLES 4

/* The equaliser reaches six units to each side, past the longest interval and most of a phase turn's tail. */
#define TK_TAP_REACH 24
#define TK_TAPS (2 * TK_TAP_REACH + 1)

#define TK_MAX_LENGTHS 3
#define TK_MAX_NODES 10

/* One symbol: the way from one edge of the grammar, a node, to the next. */
typedef struct tk_arc {
    uint8_t from;
    uint8_t to;
    uint8_t length; /* index into the lengths */
    bool split;     /* it has a further edge in its middle, so it ends in the direction in which it began */
    tk_symbol_kind kind;
    bool rare; /* it begins a lead-in, which happens once in hundreds of symbols */
} tk_arc;

typedef struct tk_line_code {
    const tk_arc *arcs;
    size_t arc_count;
    size_t node_count;
    uint8_t lead_node; /* where a lead-in stays */
    size_t length_count;
    float lengths[TK_MAX_LENGTHS]; /* units; between those of all known writers */
    float slack[TK_MAX_LENGTHS];   /* how much more than usual each length varies */
    float reach;                   /* units from a node within which a rival reading of it lies */
    float error_symbols;           /* how many symbols the likeliest kind of error changes */
    double shortest_unit;          /* seconds, at the highest rate and tape speed */
    double longest_unit;
} tk_line_code;

extern const tk_line_code tk_biphase;
extern const tk_line_code tk_periods;

enum {
    TK_LENGTH_CELL = 0,
    TK_LENGTH_LEAD = 1
};

enum {
    TK_LENGTH_ZERO = 0,
    TK_LENGTH_ONE = 1,
    TK_LENGTH_SEPARATOR = 2
};

/* All that is needed to read a signal, and to go on reading it in the next window. */
typedef struct tk_line_model {
    const tk_line_code *code;
    double unit; /* seconds */
    float lengths[TK_MAX_LENGTHS];
    float skew; /* units by which rising edges are early and falling ones late */
    float tilt; /* nepers of gain at the tone of the shortest pulses, against that at 0 Hz */
    float turn; /* radians by which all frequencies are turned back */
    float taps[TK_TAPS];
    float limit; /* if not 0, the share of its rms level at which the equalised signal is clipped */
} tk_line_model;

/* A signal without distortion. */
tk_line_model tk_line_model_plain(const tk_line_code *code, double unit);

/* Whether both have one code and, but for wow, one rate. */
bool tk_line_models_alike(const tk_line_model *a, const tk_line_model *b);

/* The gain of the plain model's equaliser, at a frequency in cycles per unit. */
float tk_plain_response(float frequency);

#endif
