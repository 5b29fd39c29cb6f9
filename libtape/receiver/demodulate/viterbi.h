/* Joint sequence and timing estimation by the Viterbi algorithm. A state is a node of the line code's
 * grammar and an edge direction, at one step of time; a branch is one symbol at one length. A backward
 * pass gives each decision its margin over the best competing path (max-log-MAP).
 *
 * The matched filter of a square wave is a sum over its edges alone: twice the signal's integral at each
 * falling edge, less that at each rising one. A branch therefore earns the metrics of its edges, less a
 * Gaussian cost for a wrong length.
 *
 * In: a metric in nats for each direction and step. Out: the path's nodes, with margins in nats. */
#ifndef TK_RECEIVER_DEMODULATE_VITERBI_H
#define TK_RECEIVER_DEMODULATE_VITERBI_H

#include "dsp/vector.h"
#include "receiver/model/signal_model.h"

/* Steps of time per unit. Half a step off costs a band-limited signal 2 % of its correlation. */
#define TK_UNIT_STEPS 8

/* In tk_node.arc: the path starts anew here, as after a pause. */
#define TK_ARC_JUMP UINT8_MAX

typedef struct tk_node {
    int32_t step;
    uint8_t arc; /* how it was reached */
    bool rising;
    float margin; /* nats by which the path beats the best one that decides otherwise here; after
                   * tk_soft_output_assign, the magnitude of the LLR */
} tk_node;

/* Bits that a symbol's index takes in a packed history. */
#define TK_SYMBOL_INDEX_BITS 2U
_Static_assert(TK_MAX_CODE_SYMBOLS <= 1U << TK_SYMBOL_INDEX_BITS, "an index must fit its bits");

/* Which of the code's symbols ends at a node; the first one stands in after a jump. */
static inline uint32_t tk_symbol_index(const tk_line_code *code, const tk_node *node)
{
    return node->arc == TK_ARC_JUMP ? 0 : code->arcs[node->arc].symbol;
}

typedef struct tk_branch tk_branch;

typedef struct tk_trellis {
    tk_node *path;
    size_t path_count;
    float score; /* nats */

    /* Private. */
    size_t path_capacity;
    size_t steps;
    size_t stride;
    size_t state_count;
    tk_floats rows;
    tk_floats jump_scores;
    tk_branch *branches;
    size_t branch_capacity;
    size_t first_branch[4 * TK_MAX_NODES + 1]; /* by state, and by whether they lack inner edges */
    float bonuses[3 * TK_LANES];               /* nats, around the anchor */
    int32_t first_bonus_step;
} tk_trellis;

/* Prepares a search over `steps`, a multiple of TK_LANES. False if out of memory, as below. */
bool tk_trellis_prepare(tk_trellis *trellis, const tk_line_code *code, size_t steps);

/* To be filled before a search: the nats that an edge earns at each step. */
float *tk_trellis_metrics(tk_trellis *trellis, bool rising);

/* The forward pass and the traceback. `rate_error` is the share by which the rate may be off. `anchor` is a
 * step known to be a node, or TAPE_NONE. */
bool tk_viterbi_search(tk_trellis *trellis, const tk_signal_model *model, float rate_error, int32_t anchor);

/* The backward pass: sets the margins of the path just found. */
bool tk_viterbi_margins(tk_trellis *trellis, const tk_signal_model *model, float rate_error);

void tk_trellis_clear(tk_trellis *trellis);

#endif
