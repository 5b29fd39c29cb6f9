/* Reads a source from its end, a block at a time. One that cannot go back is first copied to a spool. */
#include "audio/source.h"
#include "audio/spool.h"
#include "core/base.h"
#include "core/error.h"

#include <stdlib.h>

typedef struct reversed_source {
    tape_source base;
    tape_source *forward;
    bool begun;
    tape_error failure; /* that ended `forward` early; it is passed on after all that was read */
    tk_spool *spool;    /* or NULL */
    uint64_t first;     /* the frame of `forward` at which the reversed source ends */
    uint64_t unloaded;  /* frames from there to the block */
    size_t waiting;     /* frames in the block */
    float block[TK_SPOOL_BLOCK_SAMPLES];
} reversed_source;

static size_t block_frames(const reversed_source *self)
{
    return TK_SPOOL_BLOCK_SAMPLES / self->base.info.channels;
}

static tape_result fill_spool(reversed_source *self, tape_error *error)
{
    tape_result result = tk_spool_create(&self->spool, error);
    for (size_t frames = 1; result == TAPE_OK && frames > 0 && self->failure.code == TAPE_OK;) {
        tk_source_read_fully(self->forward, self->block, block_frames(self), &frames, &self->failure);
        if (frames > 0) {
            result = tk_spool_push(self->spool, self->block, frames * self->base.info.channels, error);
        }
    }
    return result;
}

static tape_result find_end(reversed_source *self, tape_error *error)
{
    self->first = self->forward->position;
    if (self->forward->methods->rewind != NULL) {
        tape_source_skip(self->forward, UINT64_MAX, &self->failure);
    } else {
        const tape_result result = fill_spool(self, &self->failure);
        if (result != TAPE_OK) {
            return TK_FAIL(error, result, "%s", self->failure.message);
        }
    }
    self->unloaded = self->forward->position - self->first;
    self->base.info.frames = (int64_t)self->unloaded;
    return TAPE_OK;
}

static tape_result reread_block(reversed_source *self, tape_error *error)
{
    const size_t wanted = self->unloaded < block_frames(self) ? (size_t)self->unloaded : block_frames(self);
    self->unloaded -= wanted;
    tape_result result = self->forward->methods->rewind(self->forward, error);
    if (result == TAPE_OK) {
        result = tape_source_skip(self->forward, self->first + self->unloaded, error);
    }
    if (result == TAPE_OK) {
        result = tk_source_read_fully(self->forward, self->block, wanted, &self->waiting, error);
    }
    if (result == TAPE_OK && self->waiting < wanted) {
        return TK_FAIL(error, TAPE_ERROR_IO, "the file became shorter while it was being read");
    }
    return result;
}

static tape_result load_block(reversed_source *self, tape_error *error)
{
    if (self->unloaded == 0) {
        return self->failure.code == TAPE_OK
                   ? TAPE_OK
                   : TK_FAIL(error, self->failure.code, "%s", self->failure.message);
    }
    if (self->spool == NULL) {
        return reread_block(self, error);
    }
    size_t count = 0;
    const tape_result result = tk_spool_pop(self->spool, self->block, &count, error);
    self->waiting = count / self->base.info.channels;
    self->unloaded -= self->waiting;
    return result;
}

static tape_result read_frames(tape_source *source, float *samples, size_t capacity, size_t *frames,
                               tape_error *error)
{
    reversed_source *self = (reversed_source *)source;
    tape_result result = self->begun ? TAPE_OK : find_end(self, error);
    self->begun = true;
    if (result == TAPE_OK && self->waiting == 0) {
        result = load_block(self, error);
        tk_source_adopt_notes(source, self->forward, NULL);
    }
    if (result != TAPE_OK) {
        return result;
    }
    const size_t channels = source->info.channels;
    *frames = tk_min_size(capacity, self->waiting);
    for (size_t i = 0; i < *frames; i++) {
        const float *frame = self->block + --self->waiting * channels;
        for (size_t k = 0; k < channels; k++) {
            samples[i * channels + k] = frame[k];
        }
    }
    return TAPE_OK;
}

static void destroy(tape_source *source)
{
    reversed_source *self = (reversed_source *)source;
    tk_spool_destroy(self->spool);
    tape_source_destroy(self->forward);
    free(self);
}

tape_result tape_source_reverse(tape_source **source, tape_error *error)
{
    static const tk_source_methods methods = {.read = read_frames, .destroy = destroy};
    reversed_source *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    self->forward = *source;
    tk_source_init_like(&self->base, &methods, self->forward);
    tk_source_adopt_notes(&self->base, self->forward, NULL);
    *source = &self->base;
    return TAPE_OK;
}
