#include "audio/sink.h"

#include "core/error.h"

#include <tape/device.h>

#include <math.h>

tape_result tk_check_bits(uint32_t bits, bool allows_8, tape_error *error)
{
    if (bits != 16 && bits != 24 && (bits != 8 || !allows_8)) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "samples can have %s16 or 24 bits, not %u",
                       allows_8 ? "8, " : "", (unsigned)bits);
    }
    return TAPE_OK;
}

void tk_quantise(const float *samples, size_t count, uint32_t bits, int32_t *quantised)
{
    const float full_scale = ldexpf(1, (int)bits - 1);
    const float highest = full_scale - 1;
    const int32_t step = (int32_t)1 << (32 - bits);
    for (size_t i = 0; i < count; i++) {
        const float scaled = isnan(samples[i]) ? 0 : samples[i] * full_scale;
        const float clipped = scaled > highest ? highest : scaled < -full_scale ? -full_scale : scaled;
        quantised[i] = (int32_t)lrintf(clipped) * step;
    }
}

void tape_sink_destroy(tape_sink *sink)
{
    if (sink != NULL) {
        sink->methods->destroy(sink);
    }
}

tape_result tape_sink_write(tape_sink *sink, const float *samples, size_t frames, tape_error *error)
{
    if (sink->finished) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "the sink is already finished");
    }
    return sink->methods->write(sink, samples, frames, error);
}

tape_result tape_sink_finish(tape_sink *sink, tape_error *error)
{
    if (sink->finished) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "the sink is already finished");
    }
    sink->finished = true;
    return sink->methods->finish(sink, error);
}

double tape_sink_latency(const tape_sink *sink)
{
    return sink->latency;
}
