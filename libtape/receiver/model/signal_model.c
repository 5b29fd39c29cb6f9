#include "receiver/model/signal_model.h"

#include "dsp/vector.h"

#include <math.h>
#include <string.h>

/* The plain equaliser is a low-pass that fades out between these, in cycles per unit: it keeps the tone of
 * the shortest pulses, at 0.5, and the main lobe of the spectrum around it. */
#define PASS_EDGE 0.6F
#define STOP_EDGE 1.1F

/* Wow stays below this ratio, and the rates of one format lie further apart. */
#define ALIKE_RATIO 1.3

float tk_plain_response(float frequency)
{
    return tk_clamp((STOP_EDGE - frequency) / (STOP_EDGE - PASS_EDGE), 0, 1);
}

tk_line_model tk_line_model_plain(const tk_line_code *code, double unit)
{
    tk_line_model model = {.code = code, .unit = unit};
    memcpy(model.lengths, code->lengths, sizeof model.lengths);
    const float width = (STOP_EDGE + PASS_EDGE) / TK_UNIT_SAMPLES;
    const float slope = (STOP_EDGE - PASS_EDGE) / TK_UNIT_SAMPLES;
    for (int32_t k = 0; k <= TK_TAP_REACH; k++) {
        const float tap = width * tk_sinc(width * (float)k) * tk_sinc(slope * (float)k);
        model.taps[TK_TAP_REACH - k] = model.taps[TK_TAP_REACH + k] = tap;
    }
    return model;
}

bool tk_line_models_alike(const tk_line_model *a, const tk_line_model *b)
{
    return a->code == b->code && a->unit < b->unit * ALIKE_RATIO && b->unit < a->unit * ALIKE_RATIO;
}
