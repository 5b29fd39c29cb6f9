/* Whatever can be read of an audio file is read; what is wrong becomes a note. */
#include "audio/piece.h"

#include "audio/sndfile_facts.h"
#include "core/base.h"
#include "core/error.h"
#include "dsp/vector.h"

#include <math.h>
#include <string.h>

/* After damage in a FLAC, intact audio is looked for at doubling distances between these. */
#define FIRST_LEAP_FRAMES 1024
#define LAST_LEAP_FRAMES (1 << 26)

/* Floats scaled like 32-bit integers exist. Anything larger is damage, and would overflow when squared. */
#define LARGEST_SAMPLE 0x1p32F
#define SMALLEST_SAMPLE 0x1p-60F /* keeps denormal numbers, which are very slow, out of the filters */

static int64_t position_in(const tk_piece *piece)
{
    return (int64_t)(piece->source->position - piece->origin);
}

static tk_time_text time_of(const tk_piece *piece, int64_t frame)
{
    return tk_source_time(piece->source, piece->origin + (uint64_t)frame);
}

void tk_piece_note_short_header(tk_piece *piece)
{
    tk_source_note(piece->source,
                   "the %s header gives too small a length, as when a recorder stops unexpectedly; the audio "
                   "after it is read too",
                   piece->content.name);
}

TK_HOT static void convert_shorts(const short *restrict shorts, size_t count, float *restrict samples)
{
    for (size_t i = 0; i < count; i++) {
        samples[i] = (float)shorts[i] * 0x1p-15F;
    }
}

/* libsndfile's own conversion is not vectorised, and reads in small pieces. */
static size_t read_shorts(tk_piece *piece, float *samples, size_t capacity)
{
    const size_t channels = (size_t)piece->format.channels;
    const size_t wanted = tk_min_size(capacity, TK_PIECE_SHORTS / channels);
    const size_t frames = (size_t)sf_readf_short(piece->file, piece->shorts, (sf_count_t)wanted);
    convert_shorts(piece->shorts, frames * channels, samples);
    return frames;
}

static void sanitise(tk_piece *piece, float *samples, size_t frames)
{
    const size_t channels = (size_t)piece->format.channels;
    for (size_t i = 0; i < frames * channels; i++) {
        const float size = fabsf(samples[i]);
        if (size >= SMALLEST_SAMPLE && size <= LARGEST_SAMPLE) {
            continue;
        }
        samples[i] = 0;
        if (!(size < SMALLEST_SAMPLE) && !piece->noted_invalid) {
            piece->noted_invalid = true;
            tk_source_note(piece->source,
                           "some samples are NaN, infinite or absurdly large, the first at %s; they are read "
                           "as silence",
                           time_of(piece, position_in(piece) + (int64_t)(i / channels)).text);
        }
    }
}

static size_t read_samples(tk_piece *piece, float *samples, size_t capacity)
{
    const int encoding = tk_sndfile_encoding(&piece->format);
    if (encoding == SF_FORMAT_PCM_16) {
        return read_shorts(piece, samples, capacity);
    }
    const size_t frames = (size_t)sf_readf_float(piece->file, samples, (sf_count_t)capacity);
    if (encoding != SF_FORMAT_PCM_24 && encoding != SF_FORMAT_PCM_32) { /* integers are always sane */
        sanitise(piece, samples, frames);
    }
    return frames;
}

/* Opens a damaged FLAC anew at the first place after the damage that can be read. */
static tape_result leap_over_damage(tk_piece *piece, tape_error *error)
{
    const int64_t position = position_in(piece);
    const int64_t end = position <= piece->promised_frames ? piece->promised_frames : TK_ENDLESS;
    const int64_t cursor = piece->view.cursor;
    piece->view.hides_flac_count = end == TK_ENDLESS; /* the count guides the search */
    for (int64_t leap = FIRST_LEAP_FRAMES; leap <= LAST_LEAP_FRAMES && position + leap < end; leap *= 2) {
        sf_close(piece->file); /* a failed seek leaves it unusable */
        SF_INFO format = {0};
        const tape_result result = tk_view_open(&piece->view, &format, &piece->file);
        if (result == TAPE_ERROR_MEMORY) {
            return TK_OUT_OF_MEMORY(error);
        }
        if (result != TAPE_OK || format.channels != piece->format.channels) {
            break;
        }
        if (sf_seek(piece->file, position + leap, SEEK_SET) >= 0) {
            piece->broken = false;
            piece->silent_frames = (uint64_t)leap;
            piece->source->info.incomplete = true;
            tk_source_note(piece->source, "the file is damaged from %s to %s; that part is read as silence",
                           time_of(piece, position).text, time_of(piece, position + leap).text);
            return TAPE_OK;
        }
    }
    piece->view.cursor = cursor;
    return TAPE_OK;
}

static size_t read_silence(tk_piece *piece, float *samples, size_t capacity)
{
    const size_t frames = tk_min_size(capacity, (size_t)piece->silent_frames);
    memset(samples, 0, frames * (size_t)piece->format.channels * sizeof *samples);
    piece->silent_frames -= frames;
    return frames;
}

tape_result tk_piece_read(tk_piece *piece, float *samples, size_t capacity, size_t *frames, tape_error *error)
{
    if (!piece->broken && piece->silent_frames == 0) {
        *frames = read_samples(piece, samples, capacity);
        piece->broken = sf_error(piece->file) != SF_ERR_NO_ERROR; /* the next read would clear it */
        if (*frames > 0) {
            return TAPE_OK;
        }
    }
    const bool can_leap = piece->content.kind == TK_CONTENT_FLAC && !tk_input_is_pipe(piece->view.input);
    const tape_result result = piece->broken && can_leap ? leap_over_damage(piece, error) : TAPE_OK;
    *frames = result == TAPE_OK ? read_silence(piece, samples, capacity) : 0;
    return result;
}

/* In a compressed file a seek can fail for good where reading would get through. */
bool tk_piece_can_seek(const tk_piece *piece)
{
    return tk_sndfile_type(&piece->format) == SF_FORMAT_RAW && !tk_input_is_pipe(piece->view.input);
}

uint64_t tk_piece_seek(tk_piece *piece, uint64_t frames)
{
    if (!tk_piece_can_seek(piece)) {
        return 0;
    }
    const uint64_t left = (uint64_t)(piece->format.frames - position_in(piece));
    const uint64_t passed = frames < left ? frames : left;
    return sf_seek(piece->file, (sf_count_t)passed, SEEK_CUR) >= 0 ? passed : 0;
}

static void note_early_end(tk_piece *piece)
{
    tape_source *source = piece->source;
    const int64_t position = position_in(piece);
    const tk_time_text end = time_of(piece, position);
    /* Unless libsndfile has seen the cut, a compressed file may as well have lost frames to damage. */
    const bool is_sure = piece->cut_off || tk_sndfile_type(&piece->format) == SF_FORMAT_RAW;
    const char *fault = is_sure ? "cut off" : "cut off or damaged";
    if (position < piece->promised_frames) {
        const tk_time_text promised = time_of(piece, piece->promised_frames);
        if (strcmp(end.text, promised.text) == 0) {
            tk_source_note(source, "the file is %s: it is a moment shorter than its header says", fault);
        } else {
            tk_source_note(source, "the file is %s: it ends at %s, but its header gives a length of %s",
                           fault, end.text, promised.text);
        }
    } else if (piece->cut_off || (piece->broken && position != piece->promised_frames)) {
        tk_source_note(source, "the file is %s: it ends at %s", fault, end.text);
    } else {
        return; /* a decoder may stumble over a tag behind the last frame */
    }
    /* A FLAC decoder stops at damage, so what it leaves out is either leapt over or still to come. */
    source->info.incomplete |= !is_sure && piece->content.kind != TK_CONTENT_FLAC;
}

static int64_t finish_converted(tk_piece *piece)
{
    tk_view *given = &piece->converter.view;
    if (!tk_converter_finish(&piece->converter)) {
        piece->source->info.incomplete = true;
        tk_source_note(piece->source, "the file is cut off or damaged: ffmpeg could not read all of it");
    }
    /* ffmpeg may stop before the end of its file, which a view in a pipe has yet to find. */
    uint8_t rest[TK_VIEW_STEP];
    while (given->length == TK_ENDLESS && given->boxes != TK_BOXES_NONE &&
           tk_view_read(given, rest, sizeof rest) > 0) {
    }
    return given->begin + given->length;
}

static int64_t finish_direct(tk_piece *piece)
{
    tk_relay_stop(&piece->relay);
    const tk_view *view = &piece->view;
    /* A length of 0 in a pipe only says that the writer could not know it. */
    if ((view->outgrown || piece->content.kind == TK_CONTENT_FLAC) && piece->promised_frames > 0 &&
        position_in(piece) > piece->promised_frames) {
        tk_piece_note_short_header(piece);
    }
    note_early_end(piece);
    const bool is_bare = tk_sndfile_type(&piece->format) == SF_FORMAT_RAW;
    return view->begin + (is_bare && view->length != TK_ENDLESS ? view->length : view->cursor);
}

int64_t tk_piece_finish(tk_piece *piece)
{
    const int64_t end = piece->converter.program.running ? finish_converted(piece) : finish_direct(piece);
    /* A broken header may put the end of its samples at its own start. */
    return end > piece->content.offset ? end : piece->content.offset + 1;
}
