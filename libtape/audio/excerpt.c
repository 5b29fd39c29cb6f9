#include "audio/excerpt.h"

#include "core/error.h"

#include <math.h>
#include <stdlib.h>

#define CHUNK_FRAMES 16384 /* few calls, and still within the processor's cache */
#define LAST_FRAME 0x1p62  /* beyond any recording, and far from overflowing */

static uint64_t frame_at(double time, const tape_source *source)
{
    return (uint64_t)llround(fmin(time * tape_source_get_info(source)->sample_rate, LAST_FRAME));
}

tape_result tk_excerpt_seek(const tk_excerpt *excerpt, tape_source *source, tape_error *error)
{
    if (!(excerpt->from >= 0 && (excerpt->to == 0 || excerpt->to >= excerpt->from))) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "there is no stretch from %g s to %g s", excerpt->from,
                       excerpt->to);
    }
    const uint64_t first = frame_at(excerpt->from, source);
    return first > 0 ? tape_source_skip(source, first, error) : TAPE_OK;
}

static tape_result tell_progress(const tk_excerpt *excerpt, const tape_source_info *info, uint64_t done,
                                 double total, tape_error *error)
{
    const bool goes_on = excerpt->on_progress == NULL ||
                         excerpt->on_progress(excerpt->context, (double)done / info->sample_rate,
                                              total > 0 ? total / info->sample_rate : NAN);
    return goes_on ? TAPE_OK : TK_FAIL(error, TAPE_ERROR_CANCELLED, "reading was stopped");
}

tape_result tk_excerpt_read(const tk_excerpt *excerpt, tape_source *source, tk_sample_taker *take,
                            void *taker, tape_error *error)
{
    const tape_source_info *info = tape_source_get_info(source);
    const uint64_t first = frame_at(excerpt->from, source);
    const uint64_t length = frame_at(excerpt->to > 0 ? excerpt->to : INFINITY, source) - first;
    const double total = fmin((double)length, (double)info->frames - (double)first);
    float *samples = malloc(sizeof *samples * CHUNK_FRAMES * info->channels);
    if (samples == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    tape_result result = tell_progress(excerpt, info, 0, total, error);
    for (uint64_t done = 0; result == TAPE_OK && done < length;) {
        size_t frames = length - done < CHUNK_FRAMES ? (size_t)(length - done) : CHUNK_FRAMES;
        result = tape_source_read(source, samples, frames, &frames, error);
        if (result != TAPE_OK || frames == 0) {
            break;
        }
        done += frames;
        result = take(taker, samples, frames, error);
        result = result == TAPE_OK ? tell_progress(excerpt, info, done, total, error) : result;
    }
    free(samples);
    return result;
}
