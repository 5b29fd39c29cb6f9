/* Audio files, through libsndfile. Whatever can be read is read; what is wrong becomes a note. */
#include "audio/file_source.h"

#include "audio/relay.h"
#include "audio/sndfile_facts.h"
#include "audio/view.h"
#include "audio/wav.h"
#include "core/base.h"
#include "core/error.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SHORT_SAMPLES 32768 /* converted at a time: few system calls, and still in the cache */

/* After damage in a FLAC, intact audio is looked for at doubling distances between these. */
#define FIRST_LEAP_FRAMES 1024
#define LAST_LEAP_FRAMES (1 << 26)

/* Floats scaled like 32-bit integers exist. Anything larger is damage, and would overflow when squared. */
#define LARGEST_SAMPLE 0x1p32F
#define SMALLEST_SAMPLE 0x1p-60F /* keeps denormal numbers, which are very slow, out of the filters */

typedef struct file_source {
    tape_source base;
    tk_input input;
    tk_relay relay;
    SNDFILE *file;
    SF_INFO format;
    tk_view view;
    int64_t promised_frames; /* by the header, or TAPE_NONE */
    bool cut_off;            /* known from the start, but not by how much */
    bool broken;             /* libsndfile has met damage, and gives no more */
    uint64_t silent_frames;  /* still to be given in place of damage */
    bool ended;
    bool noted_invalid;
    short shorts[SHORT_SAMPLES];
} file_source;

static void note_short_header(file_source *self)
{
    tk_source_note(&self->base, "the WAV header gives too small a length, as when a recorder stops "
                                "unexpectedly; the audio after it is read too");
}

/* Shows libsndfile the bare samples of a WAV, all that are really there. */
static void frame_wav_samples(file_source *self, const tk_wav_layout *layout)
{
    self->format = (SF_INFO){.samplerate = (int)layout->sample_rate,
                             .channels = (int)layout->channels,
                             .format = SF_FORMAT_RAW | SF_ENDIAN_LITTLE | layout->encoding};
    self->view.begin = layout->data_offset;
    const bool declared = layout->declared_bytes != TAPE_NONE;
    self->promised_frames = declared ? layout->declared_bytes / layout->frame_bytes : TAPE_NONE;
    if (tk_input_is_pipe(&self->input)) {
        self->view.length = declared ? layout->declared_bytes : TK_ENDLESS;
        self->view.length_unproven = declared;
        self->base.info.frames = self->promised_frames > 0 ? self->promised_frames : TAPE_NONE;
        return;
    }
    self->view.length = tk_wav_measure(&self->input, layout);
    self->base.info.frames = self->view.length / layout->frame_bytes;
    if (declared && self->view.length > layout->declared_bytes) {
        note_short_header(self);
    }
}

static tape_result explain_refusal(file_source *self, const tk_content *content, tape_result result,
                                   tape_error *error)
{
    tk_relay_stop(&self->relay);
    if (result == TAPE_ERROR_MEMORY) {
        return TK_OUT_OF_MEMORY(error);
    }
    if (self->input.failure != 0) {
        return tk_input_check(&self->input, error);
    }
    if (content->name == NULL) {
        return tk_refuse_content(&self->input, error);
    }
    return TK_FAIL(error, TAPE_ERROR_CORRUPT,
                   "%s starts as %s, but is cut off, broken or in an encoding that cannot be read",
                   self->input.name, content->name);
}

static tape_result read_wav_layout(file_source *self, int64_t offset, tk_wav_layout *layout,
                                   tape_error *error)
{
    const tape_result result = tk_wav_read_layout(&self->input, offset, layout, error);
    return result != TAPE_OK
               ? result
               : tk_check_audio_shape(self->input.name, layout->sample_rate, layout->channels, error);
}

/* Given a file's size, libsndfile guesses an MP3's length from the first frame and stops there; given a pipe,
 * it reads outside its buffer. So it gets no size where a header tells the length, and otherwise an endless
 * one. */
static tape_result open_mpeg(file_source *self)
{
    self->view.length = TK_ENDLESS;
    self->view.hides_end = true;
    tape_result result = tk_view_open(&self->view, &self->format, &self->file);
    if (result == TAPE_ERROR_UNSUITABLE) {
        self->view.hides_end = false;
        self->format = (SF_INFO){0};
        result = tk_view_open(&self->view, &self->format, &self->file);
        self->format.frames = SF_COUNT_MAX;
    }
    return result;
}

static tape_result open_file(file_source *self, const tk_content *content, tape_error *error)
{
    const bool is_pipe = tk_input_is_pipe(&self->input);
    tk_wav_layout layout = {0};
    tape_result result = TAPE_OK;
    if (content->kind == TK_CONTENT_WAV) {
        result = read_wav_layout(self, content->offset, &layout, error);
        if (result != TAPE_OK) {
            return result;
        }
    }
    self->view.begin = content->offset;
    if (layout.encoding != 0) {
        frame_wav_samples(self, &layout);
        result = tk_view_open(&self->view, &self->format, &self->file);
    } else if (content->kind == TK_CONTENT_MPEG) {
        result = open_mpeg(self);
    } else if (is_pipe && content->kind != TK_CONTENT_FLAC) {
        result = tk_relay_start(&self->relay, &self->input, content->offset, error);
        if (result != TAPE_OK) {
            return result;
        }
        result = tk_sndfile_open_pipe(self->relay.pipe.outlet, &self->format, &self->file);
    } else {
        self->view.length = is_pipe ? TK_ENDLESS : self->input.size - content->offset;
        result = tk_view_open(&self->view, &self->format, &self->file);
    }
    if (result != TAPE_OK || tk_sndfile_is_guess(&self->format)) {
        return explain_refusal(self, content, result, error);
    }
    return tk_check_audio_shape(self->input.name, self->format.samplerate, self->format.channels, error);
}

static void describe(file_source *self, const tk_content *content)
{
    tape_source_info *info = &self->base.info;
    info->sample_rate = (uint32_t)self->format.samplerate;
    info->channels = (uint32_t)self->format.channels;
    tk_sndfile_describe(&self->format, content->name, self->base.kind, sizeof self->base.kind);
    const int type = tk_sndfile_type(&self->format);
    if (type == SF_FORMAT_RAW || self->relay.running) {
        return;
    }
    if (self->format.frames < TK_ENDLESS) {
        info->frames = self->format.frames;
        self->promised_frames = self->format.frames;
    }
    self->cut_off = tk_sndfile_is_cut_off(self->file, &self->format);
}

/* libsndfile's own conversion is not vectorised, and reads in small pieces. */
static size_t read_shorts(file_source *self, float *samples, size_t capacity)
{
    const size_t channels = self->base.info.channels;
    const size_t wanted = tk_min_size(capacity, SHORT_SAMPLES / channels);
    const size_t frames = (size_t)sf_readf_short(self->file, self->shorts, (sf_count_t)wanted);
    for (size_t i = 0; i < frames * channels; i++) {
        samples[i] = (float)self->shorts[i] * 0x1p-15F;
    }
    return frames;
}

static void sanitise(file_source *self, float *samples, size_t frames)
{
    const size_t channels = self->base.info.channels;
    for (size_t i = 0; i < frames * channels; i++) {
        const float size = fabsf(samples[i]);
        if (size >= SMALLEST_SAMPLE && size <= LARGEST_SAMPLE) {
            continue;
        }
        samples[i] = 0;
        if (!(size < SMALLEST_SAMPLE) && !self->noted_invalid) {
            self->noted_invalid = true;
            tk_source_note(&self->base,
                           "some samples are NaN, infinite or absurdly large, the first at %s; they are read "
                           "as silence",
                           tk_source_time(&self->base, self->base.position + i / channels).text);
        }
    }
}

static size_t read_samples(file_source *self, float *samples, size_t capacity)
{
    if (tk_sndfile_encoding(&self->format) == SF_FORMAT_PCM_16) {
        return read_shorts(self, samples, capacity);
    }
    const size_t frames = (size_t)sf_readf_float(self->file, samples, (sf_count_t)capacity);
    sanitise(self, samples, frames);
    return frames;
}

/* Opens a damaged FLAC anew at the first place after the damage that can be read. */
static tape_result leap_over_damage(file_source *self, tape_error *error)
{
    const uint64_t position = self->base.position;
    for (uint64_t leap = FIRST_LEAP_FRAMES; leap <= LAST_LEAP_FRAMES; leap *= 2) {
        if ((int64_t)(position + leap) >= self->format.frames) {
            break;
        }
        sf_close(self->file); /* a failed seek leaves it unusable */
        SF_INFO format = {0};
        const tape_result result = tk_view_open(&self->view, &format, &self->file);
        if (result == TAPE_ERROR_MEMORY) {
            return TK_OUT_OF_MEMORY(error);
        }
        if (result != TAPE_OK || format.channels != self->format.channels) {
            break;
        }
        if (sf_seek(self->file, (sf_count_t)(position + leap), SEEK_SET) >= 0) {
            self->broken = false;
            self->silent_frames = leap;
            tk_source_note(&self->base, "the file is damaged from %s to %s; that part is read as silence",
                           tk_source_time(&self->base, position).text,
                           tk_source_time(&self->base, position + leap).text);
            break;
        }
    }
    return TAPE_OK;
}

static void note_early_end(file_source *self)
{
    tape_source *source = &self->base;
    const tk_time_text end = tk_source_time(source, source->position);
    /* Unless libsndfile has seen the cut, a compressed file may as well have lost frames to damage. */
    const bool is_sure = self->cut_off || tk_sndfile_type(&self->format) == SF_FORMAT_RAW;
    const char *fault = is_sure ? "cut off" : "cut off or damaged";
    if ((int64_t)source->position < self->promised_frames) {
        const tk_time_text promised = tk_source_time(source, (uint64_t)self->promised_frames);
        if (strcmp(end.text, promised.text) == 0) {
            tk_source_note(source, "the file is %s: it is a moment shorter than its header says", fault);
        } else {
            tk_source_note(source, "the file is %s: it ends at %s, but its header gives a length of %s",
                           fault, end.text, promised.text);
        }
    } else if (self->cut_off || self->broken) {
        tk_source_note(source, "the file is %s: it ends at %s", fault, end.text);
    }
}

static tape_result end_reading(file_source *self, tape_error *error)
{
    self->ended = true;
    tk_relay_stop(&self->relay);
    if (self->input.failure != 0) {
        return tk_input_check(&self->input, error);
    }
    if (self->base.position == 0) {
        const bool is_empty = self->promised_frames == 0 && !self->cut_off;
        return TK_FAIL(error, TAPE_ERROR_CORRUPT, "%s holds no audio: it is %s after its header",
                       self->input.name, is_empty ? "empty" : "cut off or broken");
    }
    /* A length of 0 in a pipe only says that the writer could not know it. */
    if (self->view.outgrown && self->promised_frames > 0) {
        note_short_header(self);
    }
    note_early_end(self);
    return TAPE_OK;
}

static size_t read_silence(file_source *self, float *samples, size_t capacity)
{
    const size_t frames = tk_min_size(capacity, (size_t)self->silent_frames);
    memset(samples, 0, frames * self->base.info.channels * sizeof *samples);
    self->silent_frames -= frames;
    return frames;
}

static tape_result read_frames(tape_source *source, float *samples, size_t capacity, size_t *frames,
                               tape_error *error)
{
    file_source *self = (file_source *)source;
    if (self->ended) {
        return tk_input_check(&self->input, error);
    }
    if (!self->broken && self->silent_frames == 0) {
        *frames = read_samples(self, samples, capacity);
        self->broken = sf_error(self->file) != SF_ERR_NO_ERROR; /* the next read would clear it */
        if (*frames > 0) {
            return TAPE_OK;
        }
    }
    if (self->broken && tk_sndfile_type(&self->format) == SF_FORMAT_FLAC && !tk_input_is_pipe(&self->input)) {
        const tape_result result = leap_over_damage(self, error);
        if (result != TAPE_OK) {
            return result;
        }
    }
    *frames = read_silence(self, samples, capacity);
    return *frames > 0 ? TAPE_OK : end_reading(self, error);
}

static uint64_t seek_frames(tape_source *source, uint64_t frames)
{
    file_source *self = (file_source *)source;
    /* In a compressed file a seek can fail for good where reading would get through. */
    const bool is_safe = tk_sndfile_type(&self->format) == SF_FORMAT_RAW && !tk_input_is_pipe(&self->input);
    if (!is_safe || self->ended) {
        return 0;
    }
    const uint64_t left = (uint64_t)self->format.frames - source->position;
    const uint64_t passed = frames < left ? frames : left;
    return sf_seek(self->file, (sf_count_t)passed, SEEK_CUR) >= 0 ? passed : 0;
}

static void destroy(tape_source *source)
{
    file_source *self = (file_source *)source;
    tk_relay_stop(&self->relay);
    if (self->file != NULL) {
        sf_close(self->file);
    }
    tk_input_close(&self->input);
    free(self);
}

tape_result tk_file_source_open(tk_input *input, const tk_content *content, tape_source **source,
                                tape_error *error)
{
    static const tk_source_methods methods = {read_frames, seek_frames, destroy};
    file_source *self = calloc(1, sizeof *self);
    if (self == NULL) {
        tk_input_close(input);
        return TK_OUT_OF_MEMORY(error);
    }
    tk_source_init(&self->base, &methods);
    self->input = *input;
    self->promised_frames = TAPE_NONE;
    self->view.input = &self->input;
    const tape_result result = open_file(self, content, error);
    if (result != TAPE_OK) {
        destroy(&self->base);
        return result;
    }
    describe(self, content);
    *source = &self->base;
    return TAPE_OK;
}
