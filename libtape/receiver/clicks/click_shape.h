/* Click templates. The clicks of one recording often have one cause, and have all passed the same head and
 * amplifier. So one that was seen clearly can be subtracted from another, which uncovers the signal below
 * it. */
#ifndef TK_RECEIVER_CLICKS_CLICK_SHAPE_H
#define TK_RECEIVER_CLICKS_CLICK_SHAPE_H

#include <tape/base.h>

/* The samples of a shape, and the steps per sample in which it can be placed. */
#define TK_SHAPE_SAMPLES 16
#define TK_SHAPE_PHASES 8

/* Samples to each side of a click's peak that its shape is taken from. */
#define TK_SHAPE_REACH 14

/* The longest span in which a shape is sought. */
#define TK_SHAPE_MOST_SEARCHED 96

typedef struct tk_click_shape {
    float phases[TK_SHAPE_PHASES][TK_SHAPE_SAMPLES]; /* each with an energy of 1 */
} tk_click_shape;

void tk_click_shape_take(tk_click_shape *shape, const float *peak, float baseline);

/* Subtracts the shape from the samples, at the place and size at which it explains most. */
void tk_click_shape_subtract(const tk_click_shape *shape, float *samples, size_t count);

#endif
