#include "audio/source.h"

#include "core/error.h"

#include <tape/limits.h>

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define SKIP_SAMPLES 4096

void tk_source_init(tape_source *source, const tk_source_methods *methods)
{
    source->methods = methods;
    source->info = (tape_source_info){.frames = TAPE_NONE, .kind = source->kind, .notes = source->notes};
}

void tk_source_note(tape_source *source, const char *format, ...)
{
    const size_t index = source->info.note_count;
    if (index == TK_SOURCE_MAX_NOTES) {
        return;
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(source->note_texts[index], sizeof source->note_texts[index], format, arguments);
    va_end(arguments);
    for (size_t i = 0; i < index; i++) {
        if (strcmp(source->notes[i], source->note_texts[index]) == 0) {
            return;
        }
    }
    source->notes[index] = source->note_texts[index];
    source->info.note_count++;
}

void tk_source_init_like(tape_source *source, const tk_source_methods *methods, const tape_source *model)
{
    tk_source_init(source, methods);
    memcpy(source->kind, model->kind, sizeof source->kind);
    source->info.sample_rate = model->info.sample_rate;
    source->info.channels = model->info.channels;
    source->info.frames = model->info.frames;
}

void tk_source_adopt_notes(tape_source *source, const tape_source *inner, const char *name)
{
    source->info.incomplete |= inner->info.incomplete;
    for (size_t i = 0; i < inner->info.note_count; i++) {
        if (name != NULL) {
            tk_source_note(source, "in %s, %s", name, inner->notes[i]);
        } else {
            tk_source_note(source, "%s", inner->notes[i]);
        }
    }
}

tk_time_text tk_source_time(const tape_source *source, uint64_t frame)
{
    const uint64_t tenths = (uint64_t)((double)frame * 10 / source->info.sample_rate + 0.5);
    tk_time_text time;
    snprintf(time.text, sizeof time.text, "%" PRIu64 ":%02u.%u", tenths / 600, (unsigned)(tenths % 600 / 10),
             (unsigned)(tenths % 10));
    return time;
}

tape_result tk_check_audio_shape(const char *name, int64_t sample_rate, int64_t channels, tape_error *error)
{
    if (sample_rate < TAPE_MIN_SAMPLE_RATE || sample_rate > TAPE_MAX_SAMPLE_RATE) {
        return TK_FAIL(error, TAPE_ERROR_LIMIT,
                       "%s has a sample rate of %" PRId64 " Hz; the limits are %d to %d Hz", name,
                       sample_rate, TAPE_MIN_SAMPLE_RATE, TAPE_MAX_SAMPLE_RATE);
    }
    if (channels < 1 || channels > TAPE_MAX_CHANNELS) {
        return TK_FAIL(error, TAPE_ERROR_LIMIT, "%s has %" PRId64 " channels; the limits are 1 to %d", name,
                       channels, TAPE_MAX_CHANNELS);
    }
    return TAPE_OK;
}

void tape_source_destroy(tape_source *source)
{
    if (source != NULL) {
        source->methods->destroy(source);
    }
}

const tape_source_info *tape_source_get_info(const tape_source *source)
{
    return &source->info;
}

tape_result tape_source_read(tape_source *source, float *samples, size_t capacity, size_t *frames,
                             tape_error *error)
{
    *frames = 0;
    if (capacity == 0) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "there is no room to read a frame into");
    }
    const tape_result result = source->methods->read(source, samples, capacity, frames, error);
    source->position += *frames;
    return result;
}

tape_result tk_source_read_fully(tape_source *source, float *samples, size_t wanted, size_t *frames,
                                 tape_error *error)
{
    tape_result result = TAPE_OK;
    *frames = 0;
    for (size_t got = 1; result == TAPE_OK && got > 0 && *frames < wanted; *frames += got) {
        result = tape_source_read(source, samples + *frames * source->info.channels, wanted - *frames, &got,
                                  error);
    }
    return result;
}

uint64_t tk_source_seek(tape_source *source, uint64_t frames)
{
    const uint64_t passed =
        source->methods->seek != NULL && frames > 0 ? source->methods->seek(source, frames) : 0;
    source->position += passed;
    return passed;
}

tape_result tape_source_skip(tape_source *source, uint64_t frames, tape_error *error)
{
    frames -= tk_source_seek(source, frames);
    float discarded[SKIP_SAMPLES];
    const size_t capacity = SKIP_SAMPLES / source->info.channels;
    while (frames > 0) {
        size_t got = 0;
        const tape_result result =
            tape_source_read(source, discarded, frames < capacity ? (size_t)frames : capacity, &got, error);
        if (result != TAPE_OK || got == 0) {
            return result;
        }
        frames -= got;
    }
    return TAPE_OK;
}
