/* Tuning constants of conditioning.
 * Only the sources of this folder include them. */
#ifndef TK_RECEIVER_CONDITION_TUNING_H
#define TK_RECEIVER_CONDITION_TUNING_H

#include <tape/base.h>

/* ---- Band limit and tilt (spectrum.c) ---- */

/* The ends of a span fade, so that hum and offset leave no click there. */
#define FADE_SECONDS 0.001

/* The high-pass opens over this width above TK_HUM_EDGE_HZ. */
#define HUM_SLOPE_HZ 70.0F

/* Cycles per unit. Below this no line code has power to speak of. */
#define BAND_BEGIN 0.03F

/* Cycles per unit. The band fades out between these, short of what TK_UNIT_SAMPLES can carry. */
#define BAND_EDGE 1.4F
#define BAND_END 1.8F

/* Cycles per unit. The tilt stops at the tone of the shortest pulses: above it there is only noise to
 * raise. */
#define TILT_END 0.5F

/* Gains are computed this far apart and interpolated, which saves exponentials. */
#define GAIN_SPACING_BINS ((size_t)4)

#endif
