/* A sound card's input as a source, and its output as a sink. */
#include "audio/devices.h"
#include "audio/sink.h"
#include "audio/sound_system.h"
#include "audio/source.h"
#include "core/base.h"
#include "core/error.h"

#include <tape/limits.h>

#include <stdio.h>
#include <stdlib.h>

#define TRANSFER_SAMPLES (TK_SOUND_FRAMES * TAPE_MAX_CHANNELS)
#define USUAL_SAMPLE_RATE 44100
#define RUN_OUT_SECONDS 0.25 /* for the delay that sound servers and converters do not report */

typedef struct stream {
    tk_sound_stream sound;
    uint64_t frames;
    int32_t wide[TRANSFER_SAMPLES];
    int16_t narrow[TRANSFER_SAMPLES];
} stream;

typedef struct device_source {
    tape_source base;
    stream stream;
} device_source;

typedef struct device_sink {
    tape_sink base;
    stream stream;
} device_sink;

static tape_result settle_options(tape_stream_options *options, const tape_device_info *device,
                                  tape_direction direction, tape_error *error)
{
    const uint32_t most = tk_device_channels(device, direction);
    if (options->sample_rate == 0) {
        options->sample_rate = device->sample_rate > 0 ? device->sample_rate : USUAL_SAMPLE_RATE;
    }
    if (options->channels == 0) {
        options->channels = most > 1 ? 2 : 1;
    }
    if (options->channels > most) {
        return TK_FAIL(error, TAPE_ERROR_DEVICE, "the device '%s' cannot take %u channels, only %u",
                       device->name, (unsigned)options->channels, (unsigned)most);
    }
    const tape_result result =
        tk_check_audio_shape(device->name, options->sample_rate, options->channels, error);
    return result != TAPE_OK ? result : tk_check_bits(options->bits, false, error);
}

static tape_result open_stream(stream *self, const tape_devices *devices, size_t index,
                               tape_direction direction, const tape_stream_options *given, tape_error *error)
{
    tape_stream_options options = TAPE_STREAM_OPTIONS_INIT;
    tape_result result = tk_adopt_options(&options, sizeof options, given, error);
    if (result == TAPE_OK) {
        result = tk_devices_check(devices, index, direction, error);
    }
    if (result != TAPE_OK) {
        return result;
    }
    const tape_device_info *device = tape_devices_at(devices, index);
    result = settle_options(&options, device, direction, error);
    self->sound = (tk_sound_stream){.name = device->name, .direction = direction, .options = options};
    return result != TAPE_OK ? result : tk_sound_open(&self->sound, index, error);
}

static tape_result transfer(stream *self, size_t frames, tape_error *error)
{
    const tape_stream_options *options = &self->sound.options;
    void *samples = options->bits == 16 ? (void *)self->narrow : (void *)self->wide;
    bool gap = false;
    const tape_result result = tk_sound_transfer(&self->sound, samples, frames, &gap, error);
    /* Before the first frame there is nothing to interrupt. */
    if (gap && self->frames > 0 && options->on_gap != NULL) {
        options->on_gap(options->context, (double)self->frames / options->sample_rate);
    }
    self->frames += frames;
    return result;
}

static tape_result read_frames(tape_source *source, float *samples, size_t capacity, size_t *frames,
                               tape_error *error)
{
    stream *self = &((device_source *)source)->stream;
    const size_t wanted = tk_min_size(capacity, TK_SOUND_FRAMES);
    const tape_result result = transfer(self, wanted, error);
    if (result != TAPE_OK) {
        return result;
    }
    const bool is_narrow = self->sound.options.bits == 16;
    for (size_t i = 0; i < wanted * source->info.channels; i++) {
        samples[i] = is_narrow ? (float)self->narrow[i] * 0x1p-15F : (float)self->wide[i] * 0x1p-31F;
    }
    *frames = wanted;
    return TAPE_OK;
}

static void destroy_source(tape_source *source)
{
    tk_sound_close(&((device_source *)source)->stream.sound);
    free(source);
}

tape_result tape_devices_record(tape_devices *devices, size_t index, const tape_stream_options *options,
                                tape_source **source, tape_error *error)
{
    static const tk_source_methods methods = {.read = read_frames, .destroy = destroy_source};
    *source = NULL;
    device_source *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    const tape_result result =
        open_stream(&self->stream, devices, index, TAPE_DIRECTION_INPUT, options, error);
    if (result != TAPE_OK) {
        free(self);
        return result;
    }
    const tape_stream_options *settled = &self->stream.sound.options;
    tk_source_init(&self->base, &methods);
    self->base.info.sample_rate = settled->sample_rate;
    self->base.info.channels = settled->channels;
    snprintf(self->base.kind, sizeof self->base.kind, "sound card, %u bit", (unsigned)settled->bits);
    *source = &self->base;
    return TAPE_OK;
}

static tape_result write_frames(tape_sink *sink, const float *samples, size_t frames, tape_error *error)
{
    stream *self = &((device_sink *)sink)->stream;
    const tape_stream_options *options = &self->sound.options;
    tape_result result = TAPE_OK;
    for (size_t done = 0; done < frames && result == TAPE_OK; done += TK_SOUND_FRAMES) {
        const size_t part = tk_min_size(frames - done, TK_SOUND_FRAMES);
        const size_t count = part * options->channels;
        tk_quantise(samples + done * options->channels, count, options->bits, self->wide);
        for (size_t i = 0; i < count; i++) {
            self->narrow[i] = (int16_t)(self->wide[i] / 0x10000);
        }
        result = transfer(self, part, error);
    }
    return result;
}

/* On ALSA even Pa_StopStream drops what a blocking stream still holds, so silence pushes the last edge out.
 */
static tape_result finish(tape_sink *sink, tape_error *error)
{
    static const float silence[TRANSFER_SAMPLES];
    tape_stream_options *options = &((device_sink *)sink)->stream.sound.options;
    const size_t frames = (size_t)((sink->latency + RUN_OUT_SECONDS) * options->sample_rate);
    options->on_gap = NULL;
    tape_result result = TAPE_OK;
    for (size_t done = 0; done < frames && result == TAPE_OK; done += TK_SOUND_FRAMES) {
        result = write_frames(sink, silence, TK_SOUND_FRAMES, error);
    }
    return result;
}

static void destroy_sink(tape_sink *sink)
{
    tk_sound_close(&((device_sink *)sink)->stream.sound);
    free(sink);
}

tape_result tape_devices_play(tape_devices *devices, size_t index, const tape_stream_options *options,
                              tape_sink **sink, tape_error *error)
{
    static const tk_sink_methods methods = {write_frames, finish, destroy_sink};
    *sink = NULL;
    device_sink *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    const tape_result result =
        open_stream(&self->stream, devices, index, TAPE_DIRECTION_OUTPUT, options, error);
    if (result != TAPE_OK) {
        free(self);
        return result;
    }
    self->base = (tape_sink){.methods = &methods, .latency = self->stream.sound.latency};
    *sink = &self->base;
    return TAPE_OK;
}
