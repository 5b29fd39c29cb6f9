#include "receiver/clicks/click_shape.h"

#include "dsp/vector.h"
#include "receiver/clicks/tuning.h"

#include <math.h>

_Static_assert(2 * LANCZOS_LOBES + TK_SHAPE_SAMPLES == 2 * TK_SHAPE_REACH, "the lobes must end at the reach");

void tk_click_shape_take(tk_click_shape *shape, const float *peak, float baseline)
{
    for (size_t phase = 0; phase < TK_SHAPE_PHASES; phase++) {
        float taps[2 * LANCZOS_LOBES];
        for (int32_t k = 0; k < 2 * LANCZOS_LOBES; k++) {
            const float distance = (float)(k - LANCZOS_LOBES + 1) - (float)phase / TK_SHAPE_PHASES;
            taps[k] = tk_sinc(distance) * tk_sinc(distance / LANCZOS_LOBES);
        }
        float *samples = shape->phases[phase];
        tk_correlate(peak - TK_SHAPE_REACH + 1, taps, 2 * (size_t)LANCZOS_LOBES, samples, TK_SHAPE_SAMPLES);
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
