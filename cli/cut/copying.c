#include "cut/copying.h"

#include "console/heap.h"
#include "console/message.h"
#include "io/output.h"

#include <math.h>
#include <stdlib.h>
#include <tape/audio.h>

#define LAST_FRAME 0x1p62      /* beyond any recording, and far from overflowing */
#define STEPS_OF_16_BITS 32768 /* from zero to full scale */

enum {
    CHUNK_FRAMES = 16384
};

static uint64_t frame_at(double time, uint32_t sample_rate)
{
    return (uint64_t)llround(fmin(time * sample_rate, LAST_FRAME));
}

static void keep_channel(float *samples, size_t frames, uint32_t channels, int32_t channel)
{
    for (size_t i = 0; channel != TAPE_NONE && i < frames; i++) {
        samples[i] = samples[i * channels + (uint32_t)channel];
    }
}

static bool fits_16_bits(const float *samples, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (samples[i] * STEPS_OF_16_BITS != rintf(samples[i] * STEPS_OF_16_BITS)) {
            return false;
        }
    }
    return true;
}

/* Sets `shape` to what holds the stretch without loss, and writes it to `sink` unless that is NULL. */
static tape_result read_stretch(const cli_copy *copy, tape_source *source, cli_times times,
                                tape_sink_options *shape, tape_sink *sink, tape_error *error)
{
    const tape_source_info *info = tape_source_get_info(source);
    const uint64_t first = frame_at(times.begin, info->sample_rate);
    uint64_t left = frame_at(times.end, info->sample_rate) - first;
    shape->sample_rate = info->sample_rate;
    shape->channels = copy->channel == TAPE_NONE ? info->channels : 1;
    shape->frames = 0;
    float *samples = cli_resize(NULL, CHUNK_FRAMES, info->channels * sizeof *samples);
    tape_result result = tape_source_skip(source, first, error);
    for (size_t frames = 1; result == TAPE_OK && left > 0 && frames > 0; left -= frames) {
        result = tape_source_read(source, samples, left < CHUNK_FRAMES ? (size_t)left : CHUNK_FRAMES, &frames,
                                  error);
        if (result == TAPE_OK) {
            keep_channel(samples, frames, info->channels, copy->channel);
            shape->frames += (int64_t)frames;
            shape->bits = fits_16_bits(samples, frames * shape->channels) ? shape->bits : 24;
            result = sink != NULL ? tape_sink_write(sink, samples, frames, error) : TAPE_OK;
        }
    }
    free(samples);
    return result;
}

static bool pass_over(const cli_copy *copy, cli_times times, tape_sink_options *shape, tape_sink *sink)
{
    tape_error error;
    tape_source *source = NULL;
    bool passed = cli_replay_source(copy->recording, &source, &error) == TAPE_OK;
    if (passed && copy->channel >= (int32_t)tape_source_get_info(source)->channels) {
        cli_fail("%s has no channel %d", copy->name, copy->channel + 1);
        passed = false;
    } else if (!passed || read_stretch(copy, source, times, shape, sink, &error) != TAPE_OK) {
        cli_fail_with(sink == NULL ? copy->name : NULL, &error);
        passed = false;
    }
    tape_source_destroy(source);
    return passed;
}

static bool write_stretch(const cli_copy *copy, cli_times times, tape_sink_options shape,
                          const cli_output *output)
{
    tape_error error;
    tape_sink *sink = NULL;
    if (tape_sink_open(output->descriptor, output->name, &shape, &sink, &error) != TAPE_OK) {
        cli_fail_with(NULL, &error);
        return false;
    }
    bool written = pass_over(copy, times, &shape, sink);
    if (written && tape_sink_finish(sink, &error) != TAPE_OK) {
        cli_fail_with(NULL, &error);
        written = false;
    }
    tape_sink_destroy(sink);
    return written;
}

/* A first pass finds the length and the bits, which a header in a pipe needs beforehand. */
bool cli_copy_audio(const cli_copy *copy, cli_times *times)
{
    tape_sink_options shape = TAPE_SINK_OPTIONS_INIT;
    tape_audio_type type;
    shape.type = tape_audio_type_of_path(copy->path, &type) ? type : TAPE_AUDIO_WAV;
    if (!pass_over(copy, *times, &shape, NULL)) {
        return false;
    }
    if (shape.frames == 0) {
        cli_fail("%s has no sound at %s", copy->name, cli_clock(times->begin).text);
        return false;
    }
    cli_output output;
    const bool written = cli_output_open(&output, copy->path, copy->force) &&
                         write_stretch(copy, *times, shape, &output) && cli_output_commit(&output);
    cli_output_discard(&output);
    times->end = times->begin + (double)shape.frames / shape.sample_rate;
    return written;
}
