/* Timing recovery and parsing for the fast path: follows a line code's grammar along the edges, in either
 * direction, for as long as every interval keeps its rules. The clock follows the lengths of the symbols. */
#ifndef TK_RECEIVER_SLICE_EDGE_WALK_H
#define TK_RECEIVER_SLICE_EDGE_WALK_H

#include "core/line_code.h"
#include "receiver/slice/slicer.h"

/* A line code as tables for a walk in one direction. Sets of the grammar's nodes are bit masks. */
typedef struct tk_grammar {
    const tk_line_code *code;
    ptrdiff_t direction;                   /* 1 or -1 */
    ptrdiff_t reach;                       /* the most edges between two corrections of the clock */
    float lengths[TK_MAX_CODE_SYMBOLS];    /* units */
    float intervals[TK_MAX_CODE_SYMBOLS];  /* units */
    float bounds[TK_MAX_CODE_SYMBOLS + 1]; /* units; a symbol's intervals lie between its own and the next */
    uint32_t next[TK_MAX_CODE_SYMBOLS][TK_MAX_NODES];
    size_t lead_symbol;
} tk_grammar;

/* A symbol that a walk has passed. */
typedef struct tk_step {
    float end;      /* position of its later edge */
    float unit;     /* samples */
    uint8_t symbol; /* index into the code's symbols */
    bool rising;    /* the direction of that edge */
} tk_step;

typedef struct tk_walk {
    ptrdiff_t edge; /* where it stands, between two symbols */
    float unit;     /* samples */
    size_t count;   /* of symbols passed */
} tk_walk;

tk_grammar tk_grammar_of(const tk_line_code *code, ptrdiff_t direction);

/* Walks from `edge` towards `limit`, and writes the steps from `out` on, in the direction of the walk. */
tk_walk tk_walk_edges(const tk_grammar *grammar, const tk_crossings *edges, ptrdiff_t edge, float unit,
                      ptrdiff_t limit, tk_step *out);

#endif
