/* Several sources as one. The end of each is held back until it has been compared with the next one's start.
 */
#include "audio/overlap.h"
#include "audio/source.h"
#include "core/base.h"
#include "core/error.h"
#include "platform/libc.h"

#include <tape/limits.h>

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define MOST_HELD_SAMPLES (1 << 22) /* 16 MiB, whatever the sample rate and the channels */

typedef struct part {
    tape_source *source; /* NULL once it has been read */
    char *name;
} part;

typedef struct joined_source {
    tape_source base;
    size_t reach; /* the longest overlap, in frames */
    float *queue; /* has room for twice as many */
    size_t first; /* of its frames that is still to be given */
    size_t end;
    tape_error failure; /* passed on after all that was read */
    size_t current;
    size_t count;
    part parts[];
} joined_source;

static float *frame_at(const joined_source *self, size_t index)
{
    return self->queue + index * self->base.info.channels;
}

static void move_frames(joined_source *self, size_t to, size_t from, size_t count)
{
    memmove(frame_at(self, to), frame_at(self, from), count * self->base.info.channels * sizeof(float));
}

/* Gives the number of frames that it has queued. */
static size_t read_part(joined_source *self, size_t wanted)
{
    const part *own = &self->parts[self->current];
    size_t frames = 0;
    tk_source_read_fully(own->source, frame_at(self, self->end), wanted, &frames, &self->failure);
    tk_source_adopt_notes(&self->base, own->source, own->name);
    self->end += frames;
    return frames;
}

/* The cut is in the middle of the overlap, far from what a codec does to the ends of a file. */
static void drop_overlap(joined_source *self, size_t seam, size_t overlap)
{
    const size_t resume = seam + overlap - overlap / 2;
    move_frames(self, resume - overlap, resume, self->end - resume);
    self->end -= overlap;
    tape_source *source = &self->base;
    source->info.frames -= source->info.frames >= (int64_t)overlap ? (int64_t)overlap : 0;
    if (source->info.note_count < TK_SOURCE_MAX_NOTES / 2) { /* the rest is kept for faults */
        tk_source_note(source, "%s repeats the last %" PRIu64 " ms before it, which are read once",
                       self->parts[self->current].name,
                       ((uint64_t)overlap * 1000 + source->info.sample_rate - 1) / source->info.sample_rate);
    }
}

static void begin_next_part(joined_source *self)
{
    tape_source_destroy(self->parts[self->current].source);
    self->parts[self->current].source = NULL;
    if (++self->current == self->count) {
        return;
    }
    const size_t seam = self->end;
    const tk_frames tail = {frame_at(self, 0), seam};
    const tk_frames head = {frame_at(self, seam), read_part(self, self->reach)};
    size_t overlap = 0;
    if (!tk_find_overlap(tail, head, self->base.info.sample_rate, self->base.info.channels, &overlap)) {
        (void)TK_OUT_OF_MEMORY(&self->failure);
    } else if (overlap > 0) {
        drop_overlap(self, seam, overlap);
    }
}

/* The frames that no seam can change any more. */
static size_t free_frames(const joined_source *self)
{
    const size_t queued = self->end - self->first;
    const bool ended = self->current == self->count || self->failure.code != TAPE_OK;
    return ended ? queued : queued - tk_min_size(queued, self->reach);
}

static tape_result read_frames(tape_source *source, float *samples, size_t capacity, size_t *frames,
                               tape_error *error)
{
    joined_source *self = (joined_source *)source;
    while (free_frames(self) == 0 && self->current < self->count && self->failure.code == TAPE_OK) {
        move_frames(self, 0, self->first, self->end - self->first);
        self->end -= self->first;
        self->first = 0;
        if (read_part(self, self->reach) == 0 && self->failure.code == TAPE_OK) {
            begin_next_part(self);
        }
    }
    *frames = tk_min_size(capacity, free_frames(self));
    memcpy(samples, frame_at(self, self->first), *frames * source->info.channels * sizeof *samples);
    self->first += *frames;
    return *frames > 0 || self->failure.code == TAPE_OK
               ? TAPE_OK
               : TK_FAIL(error, self->failure.code, "%s", self->failure.message);
}

static void destroy(tape_source *source)
{
    joined_source *self = (joined_source *)source;
    for (size_t i = 0; i < self->count; i++) {
        tape_source_destroy(self->parts[i].source);
        free(self->parts[i].name);
    }
    free(self->queue);
    free(self);
}

static tape_result check_parts(tape_source *const *parts, const char *const *names, size_t count,
                               tape_error *error)
{
    if (count == 0) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "there is nothing to join");
    }
    const tape_source_info *first = &parts[0]->info;
    for (size_t i = 1; i < count; i++) {
        const tape_source_info *info = &parts[i]->info;
        if (info->sample_rate != first->sample_rate) {
            return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                           "%s cannot be joined to %s: their sample rates are %" PRIu32 " and %" PRIu32 " Hz",
                           names[i], names[0], info->sample_rate, first->sample_rate);
        }
        if (info->channels != first->channels) {
            return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                           "%s cannot be joined to %s: they have %" PRIu32 " and %" PRIu32 " channels",
                           names[i], names[0], info->channels, first->channels);
        }
    }
    return TAPE_OK;
}

static int64_t total_frames(tape_source *const *parts, size_t count)
{
    int64_t total = 0;
    for (size_t i = 0; i < count; i++) {
        if (parts[i]->info.frames < 0 || parts[i]->info.frames > INT64_MAX - total) {
            return TAPE_NONE;
        }
        total += parts[i]->info.frames;
    }
    return total;
}

tape_result tape_source_join(tape_source *const *parts, const char *const *names, size_t count,
                             tape_source **joined, tape_error *error)
{
    static const tk_source_methods methods = {.read = read_frames, .destroy = destroy};
    *joined = NULL;
    const tape_result result = check_parts(parts, names, count, error);
    if (result != TAPE_OK) {
        return result;
    }
    joined_source *self = calloc(1, sizeof *self + count * sizeof(part));
    if (self == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    tk_source_init_like(&self->base, &methods, parts[0]);
    tape_source_info *info = &self->base.info;
    info->frames = total_frames(parts, count);
    self->count = count;
    self->reach =
        tk_min_size((size_t)TAPE_MAX_OVERLAP_SECONDS * info->sample_rate, MOST_HELD_SAMPLES / info->channels);
    self->queue = malloc(2 * self->reach * info->channels * sizeof(float));
    bool complete = self->queue != NULL;
    for (size_t i = 0; complete && i < count; i++) {
        complete = (self->parts[i].name = tk_strdup(names[i])) != NULL;
    }
    if (!complete) {
        destroy(&self->base);
        return TK_OUT_OF_MEMORY(error);
    }
    for (size_t i = 0; i < count; i++) {
        self->parts[i].source = parts[i];
    }
    *joined = &self->base;
    return TAPE_OK;
}
