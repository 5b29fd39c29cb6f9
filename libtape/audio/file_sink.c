/* Audio files, through libsndfile. Its writes pass through here, so that none fails unseen. */
#include "audio/sink.h"
#include "audio/sndfile_open.h"
#include "audio/source.h"
#include "audio/wav.h"
#include "core/base.h"
#include "core/error.h"
#include "platform/io.h"
#include "platform/libc.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define PART_SAMPLES 8192

/* As a compression level: lossy codecs must spoil the edges as little as they can. */
#define BEST_QUALITY 0.0

typedef struct audio_type {
    const char *name;
    int format; /* with its encoding if that is lossy */
    const char *extensions[3];
} audio_type;

static const audio_type audio_types[] = {
    [TAPE_AUDIO_WAV] = {"WAV", SF_FORMAT_RAW | SF_ENDIAN_LITTLE, {"wav", "wave"}},
    [TAPE_AUDIO_FLAC] = {"FLAC", SF_FORMAT_FLAC, {"flac"}},
    [TAPE_AUDIO_AIFF] = {"AIFF", SF_FORMAT_AIFF, {"aiff", "aif"}},
    [TAPE_AUDIO_AU] = {"AU", SF_FORMAT_AU, {"au", "snd"}},
    [TAPE_AUDIO_OGG] = {"Ogg", SF_FORMAT_OGG | SF_FORMAT_VORBIS, {"ogg", "oga"}},
    [TAPE_AUDIO_MP3] = {"MP3", SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III, {"mp3"}},
};

typedef struct file_sink {
    tape_sink base;
    tape_sink_options options;
    char *name;
    SNDFILE *file;
    int descriptor;
    bool is_stream; /* what is written cannot be changed */
    int64_t origin; /* where in a file the output starts */
    int64_t size;
    int64_t header_bytes; /* our own, which libsndfile does not see */
    int64_t cursor;       /* libsndfile's, from the header's end */
    int failure;          /* errno of the first write that failed, or 0 */
    int32_t quantised[PART_SAMPLES];
} file_sink;

bool tape_audio_type_of_path(const char *path, tape_audio_type *type)
{
    const char *dot = strrchr(path, '.');
    for (size_t i = 0; dot != NULL && i < TK_COUNT_OF(audio_types); i++) {
        for (const char *const *extension = audio_types[i].extensions; *extension != NULL; extension++) {
            if (tk_strcasecmp(dot + 1, *extension) == 0) {
                *type = (tape_audio_type)i;
                return true;
            }
        }
    }
    return false;
}

static void fail_with(file_sink *self, int failure)
{
    if (self->failure == 0) {
        self->failure = failure;
    }
}

/* After a failure nothing more is appended, since it would leave a gap; headers can still be mended. */
static void write_at(file_sink *self, int64_t offset, const uint8_t *bytes, int64_t count)
{
    const bool appends = offset >= self->size;
    if (appends ? self->failure != 0 : self->is_stream) {
        return;
    }
    const int64_t done =
        (int64_t)(appends ? tk_io_write(self->descriptor, bytes, (size_t)count)
                          : tk_io_write_at(self->descriptor, self->origin + offset, bytes, (size_t)count));
    if (done < count) {
        fail_with(self, errno);
    }
    if (done > 0 && offset + done > self->size) {
        self->size = offset + done;
        if (!appends) {
            tk_io_seek(self->descriptor, self->origin + self->size);
        }
    }
}

static sf_count_t view_length(void *context)
{
    const file_sink *self = context;
    return self->size - self->header_bytes;
}

static sf_count_t view_tell(void *context)
{
    const file_sink *self = context;
    return self->cursor;
}

static sf_count_t view_seek(sf_count_t offset, int whence, void *context)
{
    file_sink *self = context;
    self->cursor = tk_sndfile_seek_target(offset, whence, self->cursor, view_length(self));
    return self->cursor;
}

/* libsndfile is not told of failures: some of its codecs overlook them, and others leak. */
static sf_count_t view_write(const void *bytes, sf_count_t count, void *context)
{
    file_sink *self = context;
    write_at(self, self->header_bytes + self->cursor, bytes, count);
    self->cursor += count;
    return count;
}

static tape_result check_writes(const file_sink *self, tape_error *error)
{
    if (self->failure == 0) {
        return TAPE_OK;
    }
    return TK_FAIL(error, TAPE_ERROR_IO, "cannot write %s: %s", self->name, strerror(self->failure));
}

static int64_t frame_bytes(const file_sink *self)
{
    return self->options.channels * self->options.bits / 8;
}

static void write_wav_header(file_sink *self, int64_t data_bytes)
{
    uint8_t header[TK_WAV_MAX_HEADER_BYTES];
    self->header_bytes = (int64_t)tk_wav_make_header(&self->options, data_bytes, header);
    write_at(self, 0, header, self->header_bytes);
}

static void update_header(file_sink *self)
{
    if (self->options.type == TAPE_AUDIO_WAV) {
        const int64_t written = self->failure == 0 ? self->cursor : view_length(self);
        write_wav_header(self, written - written % frame_bytes(self));
    } else if (self->options.type == TAPE_AUDIO_AIFF || self->options.type == TAPE_AUDIO_AU) {
        sf_command(self->file, SFC_UPDATE_HEADER_NOW, NULL, 0);
    }
}

static bool is_lossy(const file_sink *self)
{
    return (audio_types[self->options.type].format & SF_FORMAT_SUBMASK) != 0;
}

static bool write_part(file_sink *self, const float *samples, size_t frames)
{
    const size_t count = frames * self->options.channels;
    tk_quantise(samples, count, self->options.bits, self->quantised);
    return sf_writef_int(self->file, self->quantised, (sf_count_t)frames) == (sf_count_t)frames;
}

/* Both count their bytes in 32 bits. A WAV gets by as RF64, or in a pipe without a length. */
static tape_result check_length(const file_sink *self, double frames, tape_error *error)
{
    const tape_audio_type type = self->options.type;
    const bool is_bound =
        type == TAPE_AUDIO_AIFF || (type == TAPE_AUDIO_WAV && !self->options.capture && !self->is_stream);
    if (is_bound && (double)self->cursor + frames * (double)frame_bytes(self) >= TK_WAV_MAX_DATA_BYTES) {
        return TK_FAIL(error, TAPE_ERROR_LIMIT,
                       "%s would pass the 4 GiB that %s can hold; write FLAC instead", self->name,
                       type == TAPE_AUDIO_WAV ? "a WAV" : "an AIFF");
    }
    return TAPE_OK;
}

static tape_result write_frames(tape_sink *sink, const float *samples, size_t frames, tape_error *error)
{
    file_sink *self = (file_sink *)sink;
    const tape_result result = check_length(self, (double)frames, error);
    if (result != TAPE_OK) {
        return result;
    }
    const size_t channels = self->options.channels;
    for (size_t done = 0; done < frames && self->failure == 0;) {
        const size_t part = tk_min_size(frames - done, PART_SAMPLES / channels);
        if (!write_part(self, samples + done * channels, part)) {
            fail_with(self, EIO);
        }
        done += part;
    }
    if (self->options.capture) {
        update_header(self);
    }
    return check_writes(self, error);
}

static tape_result finish(tape_sink *sink, tape_error *error)
{
    file_sink *self = (file_sink *)sink;
    if (sf_close(self->file) != SF_ERR_NO_ERROR) {
        fail_with(self, EIO);
    }
    self->file = NULL;
    if (self->options.type == TAPE_AUDIO_WAV) {
        if (self->size % 2 != 0) {
            write_at(self, self->size, &(uint8_t){0}, 1);
        }
        update_header(self);
    }
    return check_writes(self, error);
}

static void destroy(tape_sink *sink)
{
    file_sink *self = (file_sink *)sink;
    if (self->file != NULL) {
        sf_close(self->file);
    }
    free(self->name);
    free(self);
}

static bool suits_mp3(const tape_sink_options *options)
{
    static const uint32_t rates[] = {8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000};
    for (size_t i = 0; i < TK_COUNT_OF(rates); i++) {
        if (options->sample_rate == rates[i]) {
            return options->channels <= 2;
        }
    }
    return false;
}

static tape_result check_options(const tape_sink_options *options, const char *name, tape_error *error)
{
    if ((size_t)options->type >= TK_COUNT_OF(audio_types)) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "cannot write %s: the audio type is unknown", name);
    }
    const tape_result result = tk_check_audio_shape(name, options->sample_rate, options->channels, error);
    return result != TAPE_OK ? result : tk_check_bits(options->bits, true, error);
}

static tape_result inspect_descriptor(file_sink *self, tape_error *error)
{
    tk_io_status status;
    if (!tk_io_stat_descriptor(self->descriptor, &status)) {
        fail_with(self, errno);
        return check_writes(self, error);
    }
    self->is_stream = status.kind != TK_IO_FILE || tk_io_is_appending(self->descriptor);
    self->origin = self->is_stream ? 0 : tk_io_tell(self->descriptor);
    if (self->is_stream && self->options.type == TAPE_AUDIO_AIFF) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                       "cannot write AIFF to %s: only WAV, FLAC, AU, Ogg and MP3 can "
                       "go to a pipe",
                       self->name);
    }
    return check_length(self, (double)self->options.frames, error);
}

static int pcm_encoding(const tape_sink_options *options)
{
    if (options->bits == 8) {
        return options->type == TAPE_AUDIO_WAV ? SF_FORMAT_PCM_U8 : SF_FORMAT_PCM_S8;
    }
    return options->bits == 16 ? SF_FORMAT_PCM_16 : SF_FORMAT_PCM_24;
}

static tape_result open_file(file_sink *self, tape_error *error)
{
    const tape_sink_options *options = &self->options;
    const audio_type *type = &audio_types[options->type];
    SF_INFO format = {
        .samplerate = (int)options->sample_rate, .channels = (int)options->channels, .format = type->format};
    if (!is_lossy(self)) {
        format.format |= pcm_encoding(options);
    }
    if (options->type == TAPE_AUDIO_WAV) {
        const bool is_known = options->frames >= 0 && options->frames < TK_WAV_MAX_DATA_BYTES;
        write_wav_header(self, is_known ? options->frames * frame_bytes(self) : TAPE_NONE);
    }
    const SF_VIRTUAL_IO calls = {view_length, view_seek, NULL, view_write, view_tell};
    tape_result result = TAPE_ERROR_UNSUITABLE;
    if (options->type != TAPE_AUDIO_MP3 || suits_mp3(options)) {
        result = tk_sndfile_open_virtual(calls, self, SFM_WRITE, &format, &self->file);
    }
    if (self->failure != 0) {
        return check_writes(self, error);
    }
    if (result == TAPE_ERROR_MEMORY) {
        return TK_OUT_OF_MEMORY(error);
    }
    if (result != TAPE_OK) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                       "cannot write %s: %s cannot hold %u channel%s at %u Hz; WAV can", self->name,
                       type->name, (unsigned)options->channels, options->channels == 1 ? "" : "s",
                       (unsigned)options->sample_rate);
    }
    if (is_lossy(self)) {
        sf_command(self->file, SFC_SET_COMPRESSION_LEVEL, &(double){BEST_QUALITY}, sizeof(double));
    }
    /* FLAC would write its header only with the first frame. */
    if (options->type == TAPE_AUDIO_FLAC) {
        sf_command(self->file, SFC_UPDATE_HEADER_NOW, NULL, 0);
    }
    return check_writes(self, error);
}

tape_result tape_sink_open(int descriptor, const char *name, const tape_sink_options *options,
                           tape_sink **sink, tape_error *error)
{
    static const tk_sink_methods methods = {write_frames, finish, destroy};
    *sink = NULL;
    file_sink *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    self->base.methods = &methods;
    self->options = (tape_sink_options)TAPE_SINK_OPTIONS_INIT;
    self->descriptor = descriptor;
    self->name = tk_strdup(name);
    if (self->name == NULL) {
        free(self);
        return TK_OUT_OF_MEMORY(error);
    }
    tape_result result = tk_adopt_options(&self->options, sizeof self->options, options, error);
    if (result == TAPE_OK) {
        result = check_options(&self->options, name, error);
    }
    if (result == TAPE_OK) {
        result = inspect_descriptor(self, error);
    }
    if (result == TAPE_OK) {
        result = open_file(self, error);
    }
    if (result != TAPE_OK) {
        destroy(&self->base);
        return result;
    }
    *sink = &self->base;
    return TAPE_OK;
}
