/* Shows each kind of audio file to libsndfile in the way that makes it read all there is. */
#include "audio/piece.h"
#include "audio/sndfile_facts.h"
#include "audio/wav.h"
#include "core/error.h"

#include <string.h>

static tk_view view_from(tk_input *input, int64_t offset)
{
    return (tk_view){.input = input,
                     .begin = offset,
                     .length = tk_input_is_pipe(input) ? TK_ENDLESS : input->size - offset};
}

static tape_result explain_refusal(tk_piece *piece, tape_result result, tape_error *error)
{
    tk_input *input = piece->view.input;
    tk_relay_stop(&piece->relay);
    if (result == TAPE_ERROR_MEMORY) {
        return TK_OUT_OF_MEMORY(error);
    }
    if (input->failure != 0) {
        return tk_input_check(input, error);
    }
    if (piece->content.name == NULL) {
        return tk_refuse_content(input, error);
    }
    return TK_FAIL(error, TAPE_ERROR_CORRUPT,
                   "%s starts as %s, but is cut off, broken or in an encoding that cannot be read",
                   input->name, piece->content.name);
}

/* `result` is libsndfile's. */
static tape_result check_opening(tk_piece *piece, tape_result result, tape_error *error)
{
    return result != TAPE_OK || tk_sndfile_is_guess(&piece->format) ? explain_refusal(piece, result, error)
                                                                    : TAPE_OK;
}

static tape_result open_view(tk_piece *piece)
{
    piece->format = (SF_INFO){0};
    return tk_view_open(&piece->view, &piece->format, &piece->file);
}

static void believe_header(tk_piece *piece)
{
    piece->frames = piece->format.frames < TK_ENDLESS ? piece->format.frames : TAPE_NONE;
    piece->promised_frames = piece->frames;
    piece->cut_off = tk_sndfile_is_cut_off(piece->file, &piece->format);
}

/* Shows libsndfile the bare samples, all that are really there. */
static tape_result open_samples(tk_piece *piece, tk_input *input, const tk_sample_layout *layout,
                                tape_error *error)
{
    const tape_result result =
        tk_check_audio_shape(input->name, layout->sample_rate, layout->channels, error);
    if (result != TAPE_OK) {
        return result;
    }
    piece->view = (tk_view){.input = input, .begin = layout->data_offset, .style = layout->style};
    const bool declared = layout->declared_bytes != TAPE_NONE;
    piece->promised_frames = declared ? layout->declared_bytes / layout->frame_bytes : TAPE_NONE;
    if (tk_input_is_pipe(input)) {
        piece->view.length = declared ? layout->declared_bytes : TK_ENDLESS;
        piece->view.length_unproven = declared;
        piece->frames = piece->promised_frames > 0 ? piece->promised_frames : TAPE_NONE;
    } else {
        piece->view.length = tk_measure_samples(input, layout);
        piece->frames = piece->view.length / layout->frame_bytes;
        if (declared && piece->frames > piece->promised_frames) {
            tk_piece_note_short_header(piece);
        }
    }
    piece->format = (SF_INFO){.samplerate = (int)layout->sample_rate,
                              .channels = (int)layout->channels,
                              .format = SF_FORMAT_RAW | layout->encoding};
    return check_opening(piece, tk_view_open(&piece->view, &piece->format, &piece->file), error);
}

static tape_result open_converted(tk_piece *piece, tape_error *error)
{
    tk_converter *converter = &piece->converter;
    tk_input *input = piece->view.input;
    converter->view = view_from(input, piece->content.offset);
    converter->view.ends = strcmp(piece->content.demuxer, "ogg") == 0  ? TK_ENDS_AT_OPENING
                           : piece->content.kind != TK_CONTENT_FOREIGN ? TK_ENDS_AT_RECORDING
                                                                       : TK_ENDS_AT_LENGTH;
    converter->view.boxes = strcmp(piece->content.demuxer, "mov") == 0   ? TK_BOXES_MP4
                            : strcmp(piece->content.demuxer, "asf") == 0 ? TK_BOXES_ASF
                                                                         : TK_BOXES_NONE;
    if (!tk_input_is_pipe(input)) {
        tk_view_find_end(&converter->view);
    }
    const tape_result result = tk_converter_start(converter, &piece->content, error);
    if (result != TAPE_OK) {
        return result;
    }
    tk_sample_layout layout;
    if (tk_wav_read_layout(&converter->output, 0, &layout, NULL) == TAPE_OK && layout.encoding != 0) {
        return open_samples(piece, &converter->output, &layout, error);
    }
    tk_relay_stop(&converter->relay);
    if (input->failure != 0) {
        return tk_input_check(input, error);
    }
    return TK_FAIL(error,
                   piece->content.kind == TK_CONTENT_FOREIGN ? TAPE_ERROR_UNRECOGNISED : TAPE_ERROR_CORRUPT,
                   "%s starts as %s, but ffmpeg finds no audio in it: it is cut off, broken or has no sound",
                   input->name, piece->content.name);
}

/* For what is compressed, or of a rare type. */
static tape_result open_as_it_is(tk_piece *piece, tape_error *error)
{
    if (tk_input_is_pipe(piece->view.input)) {
        piece->view.cursor = 0;
        piece->format = (SF_INFO){0};
        const tape_result result = tk_relay_start(&piece->relay, &piece->view, error);
        return result != TAPE_OK
                   ? result
                   : check_opening(
                         piece, tk_sndfile_open_pipe(piece->relay.pipe.outlet, &piece->format, &piece->file),
                         error);
    }
    tk_view_find_end(&piece->view); /* libsndfile goes by the length */
    const tape_result result = open_view(piece);
    if (result == TAPE_ERROR_UNSUITABLE && piece->content.demuxer != NULL) {
        return open_converted(piece, error);
    }
    if (result == TAPE_OK) {
        believe_header(piece);
    }
    return check_opening(piece, result, error);
}

static tape_result open_wav(tk_piece *piece, tape_error *error)
{
    tk_input *input = piece->view.input;
    tk_sample_layout layout;
    const tape_result result = tk_wav_read_layout(input, piece->content.offset, &layout, error);
    if (result != TAPE_OK || layout.encoding != 0) {
        return result != TAPE_OK ? result : open_samples(piece, input, &layout, error);
    }
    /* libsndfile believes the length of compressed samples, and makes up those that a pipe lacks. */
    const bool is_pipe = tk_input_is_pipe(input);
    if (is_pipe ? layout.declared_bytes <= 0 || !tk_wav_suits_pipe(&layout)
                : layout.declared_bytes != TAPE_NONE &&
                      tk_measure_samples(input, &layout) > layout.declared_bytes) {
        if (!is_pipe) {
            tk_piece_note_short_header(piece);
        }
        return open_converted(piece, error);
    }
    const int64_t end = layout.data_offset + layout.declared_bytes - piece->view.begin;
    if (layout.declared_bytes != TAPE_NONE && end < piece->view.length) {
        piece->view.length = end;
    }
    return open_as_it_is(piece, error);
}

/* Lets libsndfile read the header alone, since it would stop where that says. */
static tape_result open_chunked(tk_piece *piece, tape_error *error)
{
    tk_input *input = piece->view.input;
    const bool is_pipe = tk_input_is_pipe(input);
    tk_sample_layout layout = {0};
    piece->view.header_only = is_pipe;
    tape_result result = open_view(piece);
    if (result == TAPE_ERROR_UNSUITABLE) {
        piece->view.header_only = true; /* it stumbles over a second AIFF behind the first */
        tk_view_find_early_end(&piece->view);
        result = open_view(piece);
    }
    if (result == TAPE_OK) {
        layout = tk_sndfile_layout(piece->file, &piece->format);
        layout.data_offset = piece->view.begin + piece->view.cursor;
        piece->cut_off = !is_pipe && tk_sndfile_is_cut_off(piece->file, &piece->format);
        sf_close(piece->file);
        piece->file = NULL;
    }
    piece->view.header_only = false;
    if (layout.encoding == 0) {
        piece->view.ends = TK_ENDS_AT_RECORDING;
        return is_pipe && piece->content.demuxer != NULL ? open_converted(piece, error)
                                                         : open_as_it_is(piece, error);
    }
    if (layout.style == TK_CHUNKS_W64) {
        layout.declared_bytes = tk_w64_declared_bytes(input, layout.data_offset);
    }
    if (tk_is_placeholder(layout.declared_bytes) && is_pipe) {
        layout.declared_bytes = TAPE_NONE;
    }
    return open_samples(piece, input, &layout, error);
}

static tape_result open_flac(tk_piece *piece, tape_error *error)
{
    piece->frames = piece->promised_frames = tk_view_flac_count(&piece->view);
    piece->view.hides_flac_count = true;
    piece->view.ends = TK_ENDS_AT_OPENING;
    return check_opening(piece, open_view(piece), error);
}

static tape_result open_ogg(tk_piece *piece, tape_error *error)
{
    piece->view.ends = TK_ENDS_AT_OPENING;
    return open_as_it_is(piece, error);
}

/* Given a file's size, libsndfile guesses an MP3's length from the first frame and stops there; given a pipe,
 * it reads outside its buffer. So it gets no size where a header tells the length, and otherwise an endless
 * one. */
static tape_result open_mpeg(tk_piece *piece, tape_error *error)
{
    piece->view.length = TK_ENDLESS;
    piece->view.hides_end = true;
    tape_result result = open_view(piece);
    if (result == TAPE_OK) {
        believe_header(piece);
    } else if (result == TAPE_ERROR_UNSUITABLE) {
        piece->view.hides_end = false;
        result = open_view(piece);
    }
    return check_opening(piece, result, error);
}

tape_result tk_piece_open(tk_piece *piece, tape_source *source, tk_input *input, const tk_content *content,
                          tape_error *error)
{
    static tape_result (*const openers[])(tk_piece *, tape_error *) = {
        [TK_CONTENT_OTHER] = open_as_it_is,   [TK_CONTENT_WAV] = open_wav,
        [TK_CONTENT_CHUNKED] = open_chunked,  [TK_CONTENT_FLAC] = open_flac,
        [TK_CONTENT_OGG] = open_ogg,          [TK_CONTENT_MPEG] = open_mpeg,
        [TK_CONTENT_FOREIGN] = open_converted};
    memset(piece, 0, sizeof *piece);
    piece->source = source;
    piece->origin = source->position;
    piece->content = *content;
    piece->view = view_from(input, content->offset);
    piece->frames = piece->promised_frames = TAPE_NONE;
    const tape_result result = openers[content->kind](piece, error);
    return result != TAPE_OK
               ? result
               : tk_check_audio_shape(input->name, piece->format.samplerate, piece->format.channels, error);
}

void tk_piece_close(tk_piece *piece)
{
    tk_relay_stop(&piece->relay);
    if (piece->file != NULL) {
        sf_close(piece->file);
    }
    tk_converter_clear(&piece->converter);
    memset(piece, 0, sizeof *piece);
}
