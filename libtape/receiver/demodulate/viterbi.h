/* The best path through a line code's symbols and their timing together, and how far ahead it is.
 *
 * A square wave's correlation with a signal is a sum over its edges alone: twice the signal's integral at
 * each falling edge, less that at each rising one. So the search gets one reward per direction and step of
 * time, and finds the edges that collect most, less a cost for symbols of the wrong length. */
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
    float margin; /* nats by which the path beats the best one that reads this place differently */
} tk_node;

/* Which of the code's symbols ends at a node; the first one stands in after a jump. */
static inline uint32_t tk_symbol_index(const tk_line_code *code, const tk_node *node)
{
    return node->arc == TK_ARC_JUMP ? 0 : code->arcs[node->arc].symbol;
}

typedef struct tk_move tk_move;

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
    tk_move *moves;
    size_t move_capacity;
    size_t first_move[2 * TK_MAX_NODES + 1];
} tk_trellis;

/* Prepares a search over `steps`, a multiple of TK_LANES. False if out of memory, as below. */
bool tk_trellis_prepare(tk_trellis *trellis, const tk_line_code *code, size_t steps);

/* To be filled before a search: the nats that an edge earns at each step. */
float *tk_trellis_rewards(tk_trellis *trellis, bool rising);

/* `wander` is the share by which the rate may be off. `anchor` is a step known to be a node, or TAPE_NONE. */
bool tk_trellis_search(tk_trellis *trellis, const tk_line_model *model, float wander, int32_t anchor);

/* Sets the margins of the path just found. */
bool tk_trellis_weigh(tk_trellis *trellis, const tk_line_model *model, float wander);

void tk_trellis_clear(tk_trellis *trellis);

#endif
