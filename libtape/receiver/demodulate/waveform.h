/* Draws the square wave of a Viterbi path. Edges are added to a row of differences, one per sample, which
 * tk_integrate_edges then turns into levels. */
#ifndef TK_RECEIVER_DEMODULATE_WAVEFORM_H
#define TK_RECEIVER_DEMODULATE_WAVEFORM_H

#include "receiver/demodulate/viterbi.h"

/* Samples that one edge is drawn on. A row of differences has this many more than its `count`. */
#define TK_EDGE_SAMPLES 3

/* Adds a change of level, spread over half a unit as the band limit spreads it. */
static inline void tk_add_edge(float *differences, size_t count, float position, float change)
{
    const float clamped = tk_clamp(position, 0, (float)count);
    const int32_t whole = (int32_t)clamped;
    const float part = clamped - (float)whole;
    differences[whole] += change / 2 * (1 - part);
    differences[whole + 1] += change / 2;
    differences[whole + 2] += change / 2 * part;
}

/* In samples. */
static inline float tk_position_of(const tk_node *node)
{
    return (float)node->step * ((float)TK_UNIT_SAMPLES / TK_UNIT_STEPS);
}

typedef struct tk_edge_row {
    float *differences;
    size_t count;
    float origin; /* the position of its first sample */
    float skew;   /* samples by which rising edges are early and falling ones late */
    float amplitude;
} tk_edge_row;

/* Adds the inner edges and the last edge of the symbol that ends at a node. If it has more than one interval,
 * the node before must be its beginning. */
static inline void tk_add_symbol_edges(const tk_edge_row *row, const tk_node *node, int32_t intervals)
{
    const float end = tk_position_of(node) - row->origin;
    const float interval =
        intervals > 1 ? (tk_position_of(node) - tk_position_of(node - 1)) / (float)intervals : 0;
    for (int32_t left = intervals - 1; left >= 0; left--) {
        const float sign = node->rising == (left % 2 == 0) ? 1.0F : -1.0F;
        tk_add_edge(row->differences, row->count, end - (float)left * interval - sign * row->skew,
                    2 * sign * row->amplitude);
    }
}

static inline void tk_integrate_edges(const tk_edge_row *row)
{
    for (size_t i = 1; i < row->count; i++) {
        row->differences[i] += row->differences[i - 1];
    }
}

#endif
