/* An input of audio files, read piece by piece to its end. What is left over is never passed in silence. */
#include "audio/file_source.h"

#include "audio/piece.h"
#include "audio/sndfile_facts.h"
#include "core/error.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Fewer stray bytes than this are some program's tag or the rest of a frame, and too few for a tape block. */
#define MAX_STRAY_BYTES 2048

typedef struct file_source {
    tape_source base;
    tk_input input;
    tk_content first;
    bool ended;
    tk_piece piece;
} file_source;

static void describe(file_source *self)
{
    const tk_piece *piece = &self->piece;
    tape_source *source = &self->base;
    source->info.sample_rate = (uint32_t)piece->format.samplerate;
    source->info.channels = (uint32_t)piece->format.channels;
    source->info.frames = piece->frames;
    if (piece->converter.program.running) {
        snprintf(source->kind, sizeof source->kind, "%s, through ffmpeg", piece->content.name);
    } else {
        tk_sndfile_describe(&piece->format, piece->content.name, source->kind, sizeof source->kind);
    }
}

/* Goes on with the file that was joined on, if it can be part of the same recording. */
static tape_result open_next(file_source *self, const tk_content *content, tape_error *error)
{
    tape_source *source = &self->base;
    const tk_time_text now = tk_source_time(source, source->position);
    const SF_INFO *format = &self->piece.format;
    const tape_result result = tk_piece_open(&self->piece, source, &self->input, content, error);
    if (result == TAPE_ERROR_MEMORY) {
        return result;
    }
    if (result != TAPE_OK) {
        tk_source_note(source, "the %s file that follows at %s cannot be read", content->name, now.text);
    } else if (format->samplerate != (int)source->info.sample_rate ||
               format->channels != (int)source->info.channels) {
        tk_source_note(source,
                       "the %s file that follows at %s is not read: it has another sample rate or number of "
                       "channels. It starts at byte %" PRId64 "; split the file there",
                       content->name, now.text, content->offset);
    } else {
        const bool is_known = self->piece.frames != TAPE_NONE;
        source->info.frames = is_known ? (int64_t)source->position + self->piece.frames : TAPE_NONE;
        self->ended = false;
        return TAPE_OK;
    }
    source->info.incomplete = true;
    tk_piece_close(&self->piece);
    return TAPE_OK;
}

static tape_result end_piece(file_source *self, tape_error *error)
{
    tape_source *source = &self->base;
    const bool is_empty = self->piece.promised_frames == 0 && !self->piece.cut_off;
    const tk_chunk_style style = self->piece.view.style;
    const int64_t end = tk_piece_finish(&self->piece);
    tk_piece_close(&self->piece);
    self->ended = true;
    int64_t stray = 0;
    const tk_content next =
        end < TK_ENDLESS ? tk_sniff_next(&self->input, tk_skip_metadata(&self->input, end, style), &stray)
                         : (tk_content){0};
    if (self->input.failure != 0) {
        return tk_input_check(&self->input, error);
    }
    if (source->position == 0 && next.kind == TK_CONTENT_OTHER) {
        return TK_FAIL(error, TAPE_ERROR_CORRUPT, "%s holds no audio: it is %s after its header",
                       self->input.name, is_empty ? "empty" : "cut off or broken");
    }
    if (stray > MAX_STRAY_BYTES) {
        source->info.incomplete = true;
        tk_source_note(source, "%" PRId64 " bytes at %s cannot be read as audio, and are left out", stray,
                       tk_source_time(source, source->position).text);
    }
    return next.kind != TK_CONTENT_OTHER ? open_next(self, &next, error) : TAPE_OK;
}

static tape_result read_frames(tape_source *source, float *samples, size_t capacity, size_t *frames,
                               tape_error *error)
{
    file_source *self = (file_source *)source;
    while (!self->ended) {
        tape_result result = tk_piece_read(&self->piece, samples, capacity, frames, error);
        if (result == TAPE_OK && *frames == 0) {
            result = end_piece(self, error);
        }
        if (result != TAPE_OK || *frames > 0) {
            return result;
        }
    }
    return tk_input_check(&self->input, error);
}

static uint64_t seek_frames(tape_source *source, uint64_t frames)
{
    file_source *self = (file_source *)source;
    return self->ended ? 0 : tk_piece_seek(&self->piece, frames);
}

static tape_result rewind_input(tape_source *source, tape_error *error)
{
    file_source *self = (file_source *)source;
    const bool noted_invalid = self->piece.noted_invalid;
    tk_piece_close(&self->piece);
    source->position = 0;
    const tape_result result = tk_piece_open(&self->piece, source, &self->input, &self->first, error);
    self->piece.noted_invalid = noted_invalid;
    self->ended = result != TAPE_OK;
    return result;
}

static void destroy(tape_source *source)
{
    file_source *self = (file_source *)source;
    tk_piece_close(&self->piece);
    tk_input_close(&self->input);
    free(self);
}

tape_result tk_file_source_open(tk_input *input, const tk_content *content, tape_source **source,
                                tape_error *error)
{
    static const tk_source_methods methods = {read_frames, seek_frames, destroy, NULL};
    static const tk_source_methods seekable = {read_frames, seek_frames, destroy, rewind_input};
    file_source *self = calloc(1, sizeof *self);
    if (self == NULL) {
        tk_input_close(input);
        return TK_OUT_OF_MEMORY(error);
    }
    tk_source_init(&self->base, &methods);
    self->input = *input;
    const tape_result result = tk_piece_open(&self->piece, &self->base, &self->input, content, error);
    if (result != TAPE_OK) {
        destroy(&self->base);
        return result;
    }
    self->first = *content;
    self->base.methods = tk_piece_can_seek(&self->piece) ? &seekable : &methods;
    describe(self);
    *source = &self->base;
    return TAPE_OK;
}
