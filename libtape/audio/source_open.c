/* Chooses the kind of source by an input's content. */
#include "audio/file_source.h"
#include "core/error.h"
#include "core/pulse_image.h"

#include <string.h>

/* The extension is never trusted, but whoever sorts an archive will want to know that it misleads. */
static void note_wrong_extension(tape_source *source, const char *path)
{
    static const char *const kinds[] = {
        [TAPE_AUDIO_WAV] = "WAV WAVEX RF64 W64",
        [TAPE_AUDIO_FLAC] = "FLAC",
        [TAPE_AUDIO_AIFF] = "AIFF",
        [TAPE_AUDIO_AU] = "AU",
        [TAPE_AUDIO_OGG] = "Ogg FLAC",
        [TAPE_AUDIO_MP3] = "MP3",
    };
    char kind[sizeof source->kind] = "";
    memcpy(kind, source->kind, strcspn(source->kind, ","));
    tape_audio_type named = TAPE_AUDIO_WAV;
    if (tape_audio_type_of_path(path, &named) && strstr(kinds[named], kind) == NULL) {
        tk_source_note(source, "the file is named %s but holds %s, and is read as that", strrchr(path, '.'),
                       kind);
    }
}

static tape_result open_by_content(tk_input *input, tape_source **source, tape_error *error)
{
    uint8_t head[TK_PULSE_IMAGE_HEAD_SIZE];
    const size_t size = tk_input_read(input, 0, head, sizeof head);
    if (input->failure != 0) {
        return tk_input_check(input, error);
    }
    if (size == 0) {
        return TK_FAIL(error, TAPE_ERROR_UNRECOGNISED, "%s is empty", input->name);
    }
    const tk_pulse_kind *pulse_kind = tk_pulse_image_recognise(head, size);
    if (pulse_kind != NULL) {
        return tk_pulse_source_open(input, pulse_kind, source, error);
    }
    const tk_content content = tk_sniff(input);
    if (content.kind == TK_CONTENT_OTHER && (content.false_mpeg || tk_input_is_pipe(input))) {
        return tk_refuse_content(input, error);
    }
    tk_input taken = *input;
    *input = (tk_input){0};
    return tk_file_source_open(&taken, &content, source, error);
}

/* `opening` is how opening the input went. Closes whatever of it the source has not taken over. */
static tape_result open_source(tape_result opening, tk_input *input, const char *name, tape_source **source,
                               tape_error *error)
{
    *source = NULL;
    const tape_result result = opening == TAPE_OK ? open_by_content(input, source, error) : opening;
    tk_input_close(input);
    if (*source != NULL) {
        note_wrong_extension(*source, name);
    }
    return result;
}

tape_result tape_source_open(const char *path, tape_source **source, tape_error *error)
{
    tk_input input;
    return open_source(tk_input_open(&input, path, error), &input, path, source, error);
}

static bool may_be_container(tk_input *input)
{
    uint8_t head[TK_PULSE_IMAGE_HEAD_SIZE];
    const size_t size = tk_input_read(input, 0, head, sizeof head);
    return size > 0 && tk_pulse_image_recognise(head, size) == NULL &&
           tk_sniff(input).kind == TK_CONTENT_OTHER;
}

tape_result tape_source_open_or_load(const char *path, tape_source **source, uint8_t **bytes, size_t *size,
                                     tape_error *error)
{
    *bytes = NULL;
    tk_input input;
    tape_result result = tk_input_open(&input, path, error);
    if (result == TAPE_OK && may_be_container(&input)) {
        result = tk_load_container(&input, bytes, size, error);
    }
    if (*bytes == NULL) {
        return open_source(result, &input, path, source, error);
    }
    *source = NULL;
    tk_input_close(&input);
    return TAPE_OK;
}

tape_result tape_source_open_memory(const void *bytes, size_t size, const char *name, tape_source **source,
                                    tape_error *error)
{
    tk_input input;
    return open_source(tk_input_open_memory(&input, bytes, size, name, error), &input, name, source, error);
}

tape_result tape_source_open_callbacks(const tape_source_callbacks *callbacks, const char *name,
                                       tape_source **source, tape_error *error)
{
    tk_input input;
    return open_source(tk_input_open_callbacks(&input, callbacks, name, error), &input, name, source, error);
}
