/* Maximum a posteriori detection of a group of up to five cells: every hypothesis about their directions
 * is passed through the channel estimate, and its residual is scored by the impulse noise model. */
#ifndef TK_RECEIVER_CLICKS_CELL_DETECTOR_H
#define TK_RECEIVER_CLICKS_CELL_DETECTOR_H

#include "receiver/clicks/channel_estimate.h"
#include "receiver/clicks/click_shape.h"
#include "receiver/clicks/impulse_noise.h"

/* The most cells to each side of a group's middle. A click lasts no longer at the highest rate. */
#define TK_GROUP_REACH ((size_t)2)

/* One of three clicks is nearly always clear enough, and each costs a search. */
#define TK_MOST_SHAPES 3

typedef struct tk_cell_detector {
    tk_channel_estimate channel;
    float skew; /* units, as in the line model */
    tk_impulse_noise impulse_noise;
    double llr_share; /* the share of the LLR from the model of clicks that counts */
    size_t shape_count;
    tk_click_shape shapes[TK_MOST_SHAPES];
    const tk_node *shape_sources[TK_MOST_SHAPES];
} tk_cell_detector;

/* Corrects the direction, place and LLR of the cells within `reach` of `middle`, and the residual to suit.
 * They and their neighbours must be cells. No LLR rises past `count_llr`, that of their number being right.
 */
void tk_cell_detector_decide(const tk_cell_detector *detector, tk_node *middle, size_t reach,
                             float count_llr);

/* Adds the shape of the click near a node whose group has been decided anew. There must be room for it. */
void tk_cell_detector_add_shape(tk_cell_detector *detector, tk_node *middle);

#endif
