#include "receiver/model/signal_model.h"

#include "dsp/vector.h"
#include "receiver/model/tuning.h"

#include <math.h>
#include <string.h>

float tk_plain_response(float frequency)
{
    return tk_clamp((PLAIN_STOP_EDGE - frequency) / (PLAIN_STOP_EDGE - PLAIN_PASS_EDGE), 0, 1);
}

tk_signal_model tk_signal_model_plain(const tk_line_code *code, double unit)
{
    tk_signal_model model = {.code = code, .unit = unit};
    memcpy(model.lengths, code->lengths, sizeof model.lengths);
    const float width = (PLAIN_STOP_EDGE + PLAIN_PASS_EDGE) / TK_UNIT_SAMPLES;
    const float slope = (PLAIN_STOP_EDGE - PLAIN_PASS_EDGE) / TK_UNIT_SAMPLES;
    for (int32_t k = 0; k <= TK_TAP_REACH; k++) {
        const float tap = width * tk_sinc(width * (float)k) * tk_sinc(slope * (float)k);
        model.taps[TK_TAP_REACH - k] = model.taps[TK_TAP_REACH + k] = tap;
    }
    return model;
}

bool tk_signal_models_alike(const tk_signal_model *a, const tk_signal_model *b)
{
    return a->code == b->code && a->unit < b->unit * SAME_RATE_RATIO && b->unit < a->unit * SAME_RATE_RATIO;
}
