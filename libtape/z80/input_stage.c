#include "z80/input_stage.h"

#include "platform/libc.h"

#include <math.h>

#define CORNER_HZ 50.0    /* well below the Poly-880's lead-in of 300 Hz, the lowest tone there is */
#define HYSTERESIS 0.1    /* either way, as a share of the mean level */
#define LEVEL_SECONDS 2.0 /* so slow that a dropout does not turn the volume up */
#define SILENCE 1e-6      /* no comparator is more sensitive than this share of full scale */

enum {
    BEFORE = TK_INPUT_TAPS / 2 - 1 /* the tap before the interval that is looked at */
};

static double sinc(double x)
{
    return x == 0 ? 1 : sin(M_PI * x) / (M_PI * x);
}

void tk_input_stage_init(tk_input_stage *stage, uint32_t sample_rate)
{
    *stage =
        (tk_input_stage){.sample_rate = sample_rate, .leak = 1 - exp(-2 * M_PI * CORNER_HZ / sample_rate)};
    for (int phase = 0; phase < TK_INPUT_PHASES; phase++) {
        for (int tap = 0; tap < TK_INPUT_TAPS; tap++) {
            const double distance = (double)(tap - BEFORE) - (double)(phase + 1) / TK_INPUT_PHASES;
            stage->kernel[phase][tap] = (float)(sinc(distance) * sinc(2 * distance / TK_INPUT_TAPS));
        }
    }
}

/* Where between two samples the threshold is crossed, from 0 to 1. A sound card draws a curve through its
 * samples, and at three of them to a period a straight line would be far off. */
static double crossing(const tk_input_stage *stage, const float *window, double threshold)
{
    const double direction = stage->high ? -1 : 1;
    double before = direction * (window[BEFORE] - threshold);
    for (size_t phase = 0; phase < TK_INPUT_PHASES && before < 0; phase++) {
        float value = 0;
        for (size_t tap = 0; tap < TK_INPUT_TAPS; tap++) {
            value += stage->kernel[phase][tap] * window[tap];
        }
        const double after = direction * (value - threshold);
        if (after >= 0) {
            return ((double)phase + before / (before - after)) / TK_INPUT_PHASES;
        }
        before = after;
    }
    return before < 0 ? 1 : 0;
}

static const float *couple(tk_input_stage *stage, float sample)
{
    const double voltage = isfinite(sample) ? sample : 0;
    if (stage->samples == 0) {
        stage->capacitor = voltage;
    }
    const double coupled = voltage - stage->capacitor;
    stage->capacitor += stage->leak * coupled;

    const size_t slot = stage->samples++ % TK_INPUT_TAPS;
    const double averaged = fmin((double)stage->samples, LEVEL_SECONDS * stage->sample_rate);
    stage->level += (fabs(coupled) - stage->level) / averaged;
    stage->recent[slot] = stage->recent[slot + TK_INPUT_TAPS] = (float)coupled;
    return stage->recent + slot + 1;
}

bool tk_input_stage_feed(tk_input_stage *stage, const float *samples, size_t count, size_t stride)
{
    for (size_t i = 0; i < count; i++) {
        const float *window = couple(stage, samples[i * stride]);
        const double margin = HYSTERESIS * stage->level + SILENCE;
        if (stage->high ? window[BEFORE + 1] < -margin : window[BEFORE + 1] > margin) {
            const double at = (double)stage->samples - TK_INPUT_TAPS + BEFORE +
                              crossing(stage, window, stage->high ? -margin : margin);
            if (!tk_edge_list_append(&stage->edges, at / stage->sample_rate)) {
                return false;
            }
            stage->high = !stage->high;
        }
    }
    return true;
}
