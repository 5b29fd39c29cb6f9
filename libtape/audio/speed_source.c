/* A capture at another speed has the right samples under the wrong sample rate, so nothing is resampled. */
#include "audio/source.h"
#include "core/error.h"

#include <tape/limits.h>

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

typedef struct speed_source {
    tape_source base;
    tape_source *capture;
} speed_source;

static void follow_capture(speed_source *self)
{
    self->base.info.frames = self->capture->info.frames;
    tk_source_adopt_notes(&self->base, self->capture, NULL);
}

static tape_result read_frames(tape_source *source, float *samples, size_t capacity, size_t *frames,
                               tape_error *error)
{
    speed_source *self = (speed_source *)source;
    const tape_result result = tape_source_read(self->capture, samples, capacity, frames, error);
    follow_capture(self);
    return result;
}

static uint64_t seek_frames(tape_source *source, uint64_t frames)
{
    return tk_source_seek(((speed_source *)source)->capture, frames);
}

static void destroy(tape_source *source)
{
    tape_source_destroy(((speed_source *)source)->capture);
    free(source);
}

static tape_result check_speed(const tape_source *capture, double speed, tape_error *error)
{
    if (!(speed > 0 && isfinite(speed))) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "a speed must be a number above 0");
    }
    const double rate = round(capture->info.sample_rate / speed);
    if (rate < TAPE_MIN_SAMPLE_RATE || rate > TAPE_MAX_SAMPLE_RATE) {
        return TK_FAIL(error, TAPE_ERROR_LIMIT,
                       "at that speed, a capture at %" PRIu32
                       " Hz has %.0f samples for a second of tape; the "
                       "limits are %d to %d",
                       capture->info.sample_rate, rate, TAPE_MIN_SAMPLE_RATE, TAPE_MAX_SAMPLE_RATE);
    }
    return TAPE_OK;
}

tape_result tape_source_correct_speed(tape_source **source, double speed, tape_error *error)
{
    static const tk_source_methods methods = {.read = read_frames, .seek = seek_frames, .destroy = destroy};
    const tape_result result = check_speed(*source, speed, error);
    if (result != TAPE_OK) {
        return result;
    }
    speed_source *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    self->capture = *source;
    tk_source_init_like(&self->base, &methods, self->capture);
    self->base.info.sample_rate = (uint32_t)lround(self->capture->info.sample_rate / speed);
    follow_capture(self);
    *source = &self->base;
    return TAPE_OK;
}
