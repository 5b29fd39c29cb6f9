#include "audio/sound_system.h"

#include "core/error.h"

#if TK_HAVE_PORTAUDIO

#include <math.h>
#include <portaudio.h>

/* Nobody is waiting for the sound, and a long buffer rides out a busy computer. */
#define BUFFER_SECONDS 0.5

static const char *cause_of(PaError code)
{
    const char *text = code == paUnanticipatedHostError ? Pa_GetLastHostErrorInfo()->errorText : NULL;
    return text != NULL && *text != '\0' ? text : Pa_GetErrorText(code);
}

tape_result tk_sound_start(size_t *device_count, tape_error *error)
{
    const PaError code = Pa_Initialize();
    if (code != paNoError) {
        return TK_FAIL(error, TAPE_ERROR_DEVICE, "the sound system does not start: %s", cause_of(code));
    }
    const PaDeviceIndex count = Pa_GetDeviceCount();
    *device_count = count > 0 ? (size_t)count : 0;
    return TAPE_OK;
}

void tk_sound_stop(void)
{
    Pa_Terminate();
}

tape_device_info tk_sound_describe(size_t index)
{
    const PaDeviceIndex number = (PaDeviceIndex)index;
    const PaDeviceInfo *device = Pa_GetDeviceInfo(number);
    return (tape_device_info){
        .name = device->name,
        .system = Pa_GetHostApiInfo(device->hostApi)->name,
        .input_channels = (uint32_t)device->maxInputChannels,
        .output_channels = (uint32_t)device->maxOutputChannels,
        .sample_rate = (uint32_t)lround(fmax(device->defaultSampleRate, 0)),
        .default_input = number == Pa_GetDefaultInputDevice(),
        .default_output = number == Pa_GetDefaultOutputDevice(),
    };
}

static const char *verb_of(const tk_sound_stream *stream)
{
    return stream->direction == TAPE_DIRECTION_INPUT ? "record" : "play";
}

static tape_result explain_refusal(const tk_sound_stream *stream, PaError code, tape_error *error)
{
    if (code == paInvalidSampleRate) {
        return TK_FAIL(error, TAPE_ERROR_DEVICE, "the device '%s' cannot %s at %u Hz", stream->name,
                       verb_of(stream), (unsigned)stream->options.sample_rate);
    }
    return TK_FAIL(error, TAPE_ERROR_DEVICE, "the device '%s' cannot %s: %s", stream->name, verb_of(stream),
                   code == paDeviceUnavailable ? "it is unplugged, or another program is using it"
                                               : cause_of(code));
}

tape_result tk_sound_open(tk_sound_stream *stream, size_t index, tape_error *error)
{
    const bool records = stream->direction == TAPE_DIRECTION_INPUT;
    const PaStreamParameters parameters = {
        .device = (PaDeviceIndex)index,
        .channelCount = (int)stream->options.channels,
        .sampleFormat = stream->options.bits == 16 ? paInt16 : paInt32,
        .suggestedLatency = BUFFER_SECONDS,
    };
    PaStream *handle = NULL;
    const PaError code = Pa_OpenStream(&handle, records ? &parameters : NULL, records ? NULL : &parameters,
                                       stream->options.sample_rate, TK_SOUND_FRAMES, paDitherOff, NULL, NULL);
    if (code != paNoError) {
        return explain_refusal(stream, code, error);
    }
    const PaStreamInfo *info = Pa_GetStreamInfo(handle);
    stream->latency = records ? info->inputLatency : info->outputLatency;
    stream->handle = handle;
    return TAPE_OK;
}

void tk_sound_close(tk_sound_stream *stream)
{
    if (stream->handle != NULL) {
        Pa_CloseStream(stream->handle);
    }
}

tape_result tk_sound_transfer(tk_sound_stream *stream, void *samples, size_t frames, bool *gap,
                              tape_error *error)
{
    PaError code = stream->started ? paNoError : Pa_StartStream(stream->handle);
    if (code != paNoError) {
        return explain_refusal(stream, code, error);
    }
    stream->started = true;
    code = stream->direction == TAPE_DIRECTION_INPUT
               ? Pa_ReadStream(stream->handle, samples, (unsigned long)frames)
               : Pa_WriteStream(stream->handle, samples, (unsigned long)frames);
    *gap = code == paInputOverflowed || code == paOutputUnderflowed;
    if (code != paNoError && !*gap) {
        return TK_FAIL(error, TAPE_ERROR_DEVICE, "the device '%s' has ceased to %s: %s", stream->name,
                       verb_of(stream), cause_of(code));
    }
    return TAPE_OK;
}

#else

static tape_result refuse(tape_error *error)
{
    return TK_FAIL(error, TAPE_ERROR_DEVICE,
                   "this build has no sound card support: it was made without PortAudio");
}

tape_result tk_sound_start(size_t *device_count, tape_error *error)
{
    *device_count = 0;
    return refuse(error);
}

void tk_sound_stop(void)
{
}

tape_device_info tk_sound_describe(size_t index)
{
    (void)index;
    return (tape_device_info){0};
}

tape_result tk_sound_open(tk_sound_stream *stream, size_t index, tape_error *error)
{
    (void)stream, (void)index;
    return refuse(error);
}

void tk_sound_close(tk_sound_stream *stream)
{
    (void)stream;
}

tape_result tk_sound_transfer(tk_sound_stream *stream, void *samples, size_t frames, bool *gap,
                              tape_error *error)
{
    (void)stream, (void)samples, (void)frames;
    *gap = false;
    return refuse(error);
}

#endif
