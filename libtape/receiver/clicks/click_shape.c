#include "receiver/clicks/click_shape.h"

#include "dsp/vector.h"

#include <math.h>

/* Samples to each side for Lanczos's interpolation. A click fills the whole band, so a cubic would not do. */
#define LOBES 6
_Static_assert(2 * LOBES + TK_SHAPE_SAMPLES == 2 * TK_SHAPE_REACH, "the lobes must end at the reach");

void tk_click_shape_take(tk_click_shape *shape, const float *peak, float baseline)
{
    for (size_t phase = 0; phase < TK_SHAPE_PHASES; phase++) {
        float taps[2 * LOBES];
        for (int32_t k = 0; k < 2 * LOBES; k++) {
            const float distance = (float)(k - LOBES + 1) - (float)phase / TK_SHAPE_PHASES;
            taps[k] = tk_sinc(distance) * tk_sinc(distance / LOBES);
        }
        float *samples = shape->phases[phase];
        tk_correlate(peak - TK_SHAPE_REACH + 1, taps, 2 * (size_t)LOBES, samples, TK_SHAPE_SAMPLES);
        for (size_t i = 0; i < TK_SHAPE_SAMPLES; i++) {
            samples[i] -= baseline;
        }
        const float gain = 1 / sqrtf(tk_dot(samples, samples, TK_SHAPE_SAMPLES) + TK_TINY);
        for (size_t i = 0; i < TK_SHAPE_SAMPLES; i++) {
            samples[i] *= gain;
        }
    }
}

void tk_click_shape_subtract(const tk_click_shape *shape, float *samples, size_t count)
{
    const size_t places = count - TK_SHAPE_SAMPLES + 1;
    const float *best = shape->phases[0];
    size_t best_place = 0;
    float size = 0;
    for (size_t phase = 0; phase < TK_SHAPE_PHASES; phase++) {
        float sizes[TK_SHAPE_MOST_SEARCHED];
        tk_correlate(samples, shape->phases[phase], TK_SHAPE_SAMPLES, sizes, places);
        for (size_t place = 0; place < places; place++) {
            if (fabsf(sizes[place]) > fabsf(size)) {
                size = sizes[place];
                best = shape->phases[phase];
                best_place = place;
            }
        }
    }
    for (size_t i = 0; i < TK_SHAPE_SAMPLES; i++) {
        samples[best_place + i] -= size * best[i];
    }
}
