#include "analyze/clip.h"

#include "audio/excerpt.h"
#include "core/error.h"

typedef struct fetch {
    tk_clip *clips;
    size_t count;
    const tape_source_info *info;
    tk_clip_part piece; /* within which no part begins or ends */
} fetch;

static bool wants(const tk_clip *clip, double time)
{
    for (const tk_clip_part *part = clip->parts; part < clip->parts + TK_CLIP_PARTS; part++) {
        if (part->begin <= time && time < part->end) {
            return true;
        }
    }
    return false;
}

static tape_result keep_samples(void *taker, const float *samples, size_t frames, tape_error *error)
{
    const fetch *self = taker;
    for (tk_clip *clip = self->clips; clip < self->clips + self->count; clip++) {
        if (!wants(clip, self->piece.begin)) {
            continue;
        }
        if (!tk_floats_fit(&clip->sound, clip->count + frames)) {
            return TK_OUT_OF_MEMORY(error);
        }
        clip->begin = clip->count == 0 ? self->piece.begin : clip->begin;
        clip->end = fmax(clip->end, self->piece.begin) + (double)frames / self->info->sample_rate;
        for (size_t i = 0; i < frames; i++) {
            clip->sound.at[clip->count++] = samples[i * self->info->channels + clip->channel];
        }
    }
    return TAPE_OK;
}

/* Ends the piece where the next part begins or ends, and tells whether any clip wants it. */
static bool find_piece(fetch *self, double limit)
{
    bool wanted = false;
    self->piece.end = limit;
    for (const tk_clip *clip = self->clips; clip < self->clips + self->count; clip++) {
        wanted |= wants(clip, self->piece.begin);
        for (const tk_clip_part *part = clip->parts; part < clip->parts + TK_CLIP_PARTS; part++) {
            const double next = part->begin > self->piece.begin ? part->begin : part->end;
            self->piece.end = next > self->piece.begin ? fmin(next, self->piece.end) : self->piece.end;
        }
    }
    return wanted;
}

tape_result tk_fetch_clips(tape_source *source, tk_clip_part within, tk_clip *clips, size_t count,
                           tape_error *error)
{
    fetch self = {clips, count, tape_source_get_info(source), within};
    for (size_t i = 0; i < count; i++) {
        if (clips[i].channel >= self.info->channels) {
            return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "the source is not the one that was decoded");
        }
    }
    tape_result result = TAPE_OK;
    double now = 0; /* the time that the source has reached */
    for (; result == TAPE_OK && self.piece.begin < within.end; self.piece.begin = self.piece.end) {
        if (find_piece(&self, within.end)) {
            const tk_excerpt excerpt = {self.piece.begin - now, self.piece.end - now, NULL, NULL};
            now = self.piece.end;
            result = tk_excerpt_seek(&excerpt, source, error);
            result =
                result == TAPE_OK ? tk_excerpt_read(&excerpt, source, keep_samples, &self, error) : result;
        }
    }
    return result;
}
