/* Decides a few cells in a row anew, by trying every reading of them against the signal and a model of
 * clicks. */
#ifndef TK_RECEIVER_CLICKS_CELL_DETECTOR_H
#define TK_RECEIVER_CLICKS_CELL_DETECTOR_H

#include "receiver/clicks/channel_estimate.h"
#include "receiver/clicks/click_shape.h"
#include "receiver/clicks/impulse_noise.h"

/* The most cells to each side of a spot's middle. A click lasts no longer at the highest rate. */
#define TK_SPOT_REACH ((size_t)2)

/* One of three clicks is nearly always clear enough, and each costs a search. */
#define TK_MOST_SHAPES 3

typedef struct tk_spot_judge {
    tk_replica replica;
    float skew; /* units, as in the line model */
    tk_crackle crackle;
    double belief; /* the share of the log odds from the model of clicks that counts */
    size_t shape_count;
    tk_click_shape shapes[TK_MOST_SHAPES];
    const tk_node *shape_sources[TK_MOST_SHAPES];
} tk_spot_judge;

/* Corrects the direction, place and odds of the cells within `reach` of `middle`, and the residual to suit.
 * They and their neighbours must be cells. The odds do not rise past `sureness`, that of their count. */
void tk_spot_review(const tk_spot_judge *judge, tk_node *middle, size_t reach, float sureness);

/* Adds the shape of the click near a node whose spot has been reviewed. There must be room for it. */
void tk_spot_learn_shape(tk_spot_judge *judge, tk_node *middle);

#endif
