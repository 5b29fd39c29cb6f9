/* Plays a pulse image. Each sample is the mean level over its time, which keeps edges between samples. */
#include "audio/file_source.h"

#include "core/error.h"

#include <tape/limits.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define LOWEST_RATE 40000  /* Hz; a slower clock is multiplied, so that no pulse is a single sample */
#define HIGHEST_RATE 96000 /* Hz; six samples for the shortest pulse of any format */
#define TAIL_SECONDS 0.5   /* a last pause ends the last pulse, and shows that nothing follows */
#define LEVEL 0.8
#define HOLD_SECONDS 0.005 /* longer than any pulse of a signal */
#define FADE_SECONDS 0.02  /* in which a pause then sinks to silence, as it does on tape */

typedef struct pulse_source {
    tape_source base;
    uint8_t *bytes;
    const tk_pulse_kind *kind;
    tk_pulse_cursor cursor;
    int64_t frame;    /* the next one to be read */
    uint64_t ticks;   /* at the end of the current pulse */
    double pulse_end; /* the same in frames */
    double pulse_begin;
    bool high;
} pulse_source;

static uint32_t sample_rate_for(uint32_t clock)
{
    return clock > HIGHEST_RATE ? HIGHEST_RATE : clock * ((LOWEST_RATE + clock - 1) / clock);
}

static double frames_in(const pulse_source *self, uint64_t ticks)
{
    return (double)ticks * self->base.info.sample_rate / self->cursor.clock;
}

static tape_result measure(pulse_source *self, const char *path, tape_error *error)
{
    const uint64_t limit = (uint64_t)TAPE_MAX_PULSE_IMAGE_SECONDS * self->cursor.clock;
    tk_pulse_cursor cursor = self->cursor;
    uint64_t ticks = 0;
    for (tk_pulse pulse; self->kind->next(&cursor, &pulse);) {
        ticks += pulse.ticks;
        if (ticks > limit) {
            return TK_FAIL(error, TAPE_ERROR_LIMIT,
                           "%s: the %s image lasts longer than the limit of %d seconds", path,
                           self->kind->name, TAPE_MAX_PULSE_IMAGE_SECONDS);
        }
    }
    if (ticks == 0) {
        return TK_FAIL(error, TAPE_ERROR_CORRUPT, "%s: the %s image holds no pulses", path, self->kind->name);
    }
    snprintf(self->base.kind, sizeof self->base.kind, "%s", self->kind->name);
    if (cursor.cut_off) {
        tk_source_note(&self->base, "the pulse image is cut off; what is there was read");
    }
    if (cursor.unknown_blocks > 0) {
        tk_source_note(&self->base, "blocks of unknown kinds were passed over: %u",
                       (unsigned)cursor.unknown_blocks);
    }
    self->base.info.channels = 1;
    self->base.info.sample_rate = sample_rate_for(cursor.clock);
    self->base.info.frames = (int64_t)(frames_in(self, ticks) + TAIL_SECONDS * self->base.info.sample_rate);
    return TAPE_OK;
}

static void begin_next_pulse(pulse_source *self)
{
    self->pulse_begin = self->pulse_end;
    tk_pulse pulse;
    if (self->kind->next(&self->cursor, &pulse)) {
        self->ticks += pulse.ticks;
        self->pulse_end = frames_in(self, self->ticks);
        self->high = pulse.high;
    } else {
        self->pulse_end = INFINITY;
        self->high = !self->high;
    }
}

static double level_at(const pulse_source *self, double frame)
{
    const double faded =
        ((frame - self->pulse_begin) / self->base.info.sample_rate - HOLD_SECONDS) / FADE_SECONDS;
    const double level = faded <= 0 ? LEVEL : faded < 1 ? LEVEL * (1 - faded) : 0;
    return self->high ? level : -level;
}

static tape_result read_frames(tape_source *source, float *samples, size_t capacity, size_t *frames,
                               tape_error *error)
{
    (void)error;
    pulse_source *self = (pulse_source *)source;
    size_t count = 0;
    for (; count < capacity && self->frame < self->base.info.frames; count++, self->frame++) {
        double from = (double)self->frame;
        const double to = from + 1;
        double sum = 0;
        while (self->pulse_end < to) {
            sum += level_at(self, from) * (self->pulse_end - from);
            from = self->pulse_end;
            begin_next_pulse(self);
        }
        samples[count] = (float)(sum + level_at(self, from) * (to - from));
    }
    *frames = count;
    return TAPE_OK;
}

static void destroy(tape_source *source)
{
    pulse_source *self = (pulse_source *)source;
    free(self->cursor.unpacked);
    free(self->bytes);
    free(self);
}

static tape_result load(pulse_source *self, tk_input *input, tape_error *error)
{
    size_t size = 0;
    if (input->size <= TAPE_MAX_CONTAINER_BYTES) {
        const tape_result result =
            tk_input_load(input, TAPE_MAX_CONTAINER_BYTES + 1, &self->bytes, &size, error);
        if (result != TAPE_OK) {
            return result;
        }
    }
    if (self->bytes == NULL || size > TAPE_MAX_CONTAINER_BYTES) {
        return TK_FAIL(error, TAPE_ERROR_LIMIT, "%s is larger than the limit of %d MiB for a pulse image",
                       input->name, TAPE_MAX_CONTAINER_BYTES >> 20);
    }
    if (size < self->kind->header_size) {
        return TK_FAIL(error, TAPE_ERROR_CORRUPT, "%s: the %s image is cut off in its header", input->name,
                       self->kind->name);
    }
    self->cursor = (tk_pulse_cursor){.bytes = self->bytes, .size = size};
    const tape_result result = self->kind->open(&self->cursor, input->name, error);
    return result == TAPE_OK ? measure(self, input->name, error) : result;
}

tape_result tk_pulse_source_open(tk_input *input, const tk_pulse_kind *kind, tape_source **source,
                                 tape_error *error)
{
    static const tk_source_methods methods = {.read = read_frames, .destroy = destroy};
    pulse_source *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    tk_source_init(&self->base, &methods);
    self->kind = kind;
    const tape_result result = load(self, input, error);
    if (result != TAPE_OK) {
        destroy(&self->base);
        return result;
    }
    *source = &self->base;
    return TAPE_OK;
}
