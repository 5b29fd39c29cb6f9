#include "audio/converter.h"

#include "core/error.h"

#include <errno.h>
#include <string.h>

#define COMPLAINT_BYTES 256 /* read at a time */

/* How ffmpeg gets at its standard input. `option` is one more for the input, with its value. */
typedef struct route {
    const char *protocols;
    const char *url;
    const char *option[2];
} route;

/* These keep their index at the end, so they cannot be read in order. */
static bool needs_seeking(const char *demuxer)
{
    return strcmp(demuxer, "mov") == 0 || strcmp(demuxer, "caf") == 0 || strcmp(demuxer, "ape") == 0;
}

static bool start_program(tk_converter *converter, const char *demuxer, const route *way, int input)
{
    /* clang-format off */
    const char *const arguments[] = {
        "ffmpeg", "-nostdin", "-loglevel", "repeat+error",
        "-protocol_whitelist", way->protocols, way->option[0], way->option[1], "-f", demuxer, "-i", way->url,
        "-map", "0:a:0", "-map_metadata", "-1", "-codec:a", "pcm_f32le", "-f", "wav", "pipe:1", NULL};
    /* clang-format on */
    return tk_program_start(&converter->program, arguments, input);
}

static tape_result explain_failure(const tk_input *input, const tk_content *content, int cause,
                                   tape_error *error)
{
    if (cause != ENOENT) {
        return TK_FAIL(error, TAPE_ERROR_IO, "cannot start ffmpeg to read %s: %s", input->name,
                       strerror(cause));
    }
    return TK_FAIL(error, TAPE_ERROR_UNRECOGNISED,
                   "%s holds %s%s, which cannot be read: convert it to WAV or FLAC first, or install ffmpeg",
                   input->name, content->name,
                   content->kind == TK_CONTENT_FOREIGN ? "" : " that is compressed or broken");
}

tape_result tk_converter_start(tk_converter *converter, const tk_content *content, tape_error *error)
{
    tk_input *input = converter->view.input;
    const bool seeks = needs_seeking(content->demuxer);
    const bool is_own_file = input->owns_descriptor && !tk_input_is_pipe(input) && content->offset == 0;
    const char *path = seeks && is_own_file ? tk_program_input_path() : NULL;
    route way = {"pipe", "pipe:0", {"-threads", "1"}};
    if (path != NULL) {
        way.protocols = "file";
        way.url = path;
    } else if (seeks) {
        way = (route){"cache,pipe", "cache:pipe:0", {"-read_ahead_limit", "-1"}};
    } else if (content->kind == TK_CONTENT_WAV) {
        way = (route){"pipe", "pipe:0", {"-ignore_length", "1"}};
    }
    const tape_result result =
        path == NULL ? tk_relay_start(&converter->relay, &converter->view, error) : TAPE_OK;
    if (result != TAPE_OK) {
        return result;
    }
    const int descriptor = path != NULL ? input->descriptor : converter->relay.pipe.outlet;
    const int cause = start_program(converter, content->demuxer, &way, descriptor) ? 0 : errno;
    if (path == NULL) {
        tk_io_close(descriptor);
    }
    return cause == 0 ? tk_input_open_pipe(&converter->output, converter->program.output, input->name, error)
                      : explain_failure(input, content, cause, error);
}

/* ffmpeg reads on past damage and then succeeds, so only its messages tell. Those of its cache say no more
 * than that a pipe cannot seek. */
static bool has_complained(const tk_program *program)
{
    static const char harmless[] = "[cache @";
    char text[COMPLAINT_BYTES];
    size_t column = 0;
    for (int64_t got = 0; (got = tk_io_read(program->complaints, text, sizeof text)) > 0;) {
        for (int64_t i = 0; i < got; i++) {
            if (column < strlen(harmless) && text[i] != harmless[column]) {
                return true;
            }
            column = text[i] == '\n' ? 0 : column + 1;
        }
    }
    return false;
}

bool tk_converter_finish(tk_converter *converter)
{
    tk_relay_stop(&converter->relay);
    const bool complained = has_complained(&converter->program);
    return tk_program_wait(&converter->program) && !complained;
}

void tk_converter_clear(tk_converter *converter)
{
    tk_program_stop(&converter->program);
    tk_relay_stop(&converter->relay);
    tk_input_close(&converter->output);
}
