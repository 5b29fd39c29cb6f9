#include "audio/input.h"

#include "core/base.h"
#include "core/error.h"
#include "platform/libc.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* Large beside the look-back, so that few bytes are moved twice. */
#define WINDOW_BYTES ((size_t)16 * TK_INPUT_LOOK_BACK)

static tape_result begin(tk_input *input, const char *name, tape_error *error)
{
    *input = (tk_input){.name = tk_strdup(name), .descriptor = -1, .size = TAPE_NONE};
    return input->name != NULL ? TAPE_OK : TK_OUT_OF_MEMORY(error);
}

static tape_result make_window(tk_input *input, tape_error *error)
{
    input->window = malloc(WINDOW_BYTES);
    return input->window != NULL ? TAPE_OK : TK_OUT_OF_MEMORY(error);
}

tape_result tk_input_open(tk_input *input, const char *path, tape_error *error)
{
    const bool standard = strcmp(path, "-") == 0;
    const tape_result result = begin(input, standard ? "standard input" : path, error);
    if (result != TAPE_OK) {
        return result;
    }
    input->descriptor = standard ? TK_STDIN : tk_io_open(path);
    input->owns_descriptor = !standard && input->descriptor >= 0;
    tk_io_status status;
    if (input->descriptor < 0 || !tk_io_stat_descriptor(input->descriptor, &status)) {
        input->failure = errno;
        return tk_input_check(input, error);
    }
    if (status.kind == TK_IO_FOLDER) {
        return TK_FAIL(error, TAPE_ERROR_IO, "%s is a folder, not a recording", input->name);
    }
    if (tk_io_is_terminal(input->descriptor)) {
        return TK_FAIL(error, TAPE_ERROR_IO, "%s is a terminal, not a recording", input->name);
    }
    if (status.kind == TK_IO_FILE) {
        input->origin = tk_io_tell(input->descriptor);
        input->size = status.size > input->origin ? status.size - input->origin : 0;
        return TAPE_OK;
    }
    return make_window(input, error);
}

tape_result tk_input_open_memory(tk_input *input, const void *bytes, size_t size, const char *name,
                                 tape_error *error)
{
    const tape_result result = begin(input, name, error);
    input->memory = bytes;
    input->size = (int64_t)size;
    return result;
}

tape_result tk_input_open_callbacks(tk_input *input, const tape_source_callbacks *callbacks, const char *name,
                                    tape_error *error)
{
    tape_result result = begin(input, name, error);
    input->callbacks = (tape_source_callbacks)TAPE_SOURCE_CALLBACKS_INIT;
    if (result == TAPE_OK) {
        result = tk_adopt_options(&input->callbacks, sizeof input->callbacks, callbacks, error);
    }
    if (result != TAPE_OK) {
        return result;
    }
    if (input->callbacks.read == NULL || input->callbacks.size < TAPE_NONE) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT,
                       "cannot read %s: it needs a read function, and a size or TAPE_NONE", name);
    }
    input->size = input->callbacks.size;
    return tk_input_is_pipe(input) ? make_window(input, error) : TAPE_OK;
}

tape_result tk_input_open_pipe(tk_input *input, int descriptor, const char *name, tape_error *error)
{
    const tape_result result = begin(input, name, error);
    input->descriptor = descriptor;
    return result == TAPE_OK ? make_window(input, error) : result;
}

void tk_input_close(tk_input *input)
{
    if (input->owns_descriptor) {
        tk_io_close(input->descriptor);
    }
    free(input->window);
    free(input->name);
}

static int64_t read_descriptor(tk_input *input, int64_t offset, uint8_t *bytes, size_t count)
{
    if (!tk_input_is_pipe(input)) {
        return tk_io_read_at(input->descriptor, input->origin + offset, bytes, count);
    }
    input->interrupted = input->relayed_to != NULL && !tk_pipe_await(input->relayed_to, input->descriptor);
    return input->interrupted ? 0 : tk_io_read(input->descriptor, bytes, count);
}

/* One read from wherever the bytes come from. Gives 0 at the end and after a failure. */
static size_t fetch(tk_input *input, int64_t offset, uint8_t *bytes, size_t count)
{
    if (input->descriptor >= 0) {
        const int64_t got = read_descriptor(input, offset, bytes, count);
        input->failure = got < 0 ? errno : 0;
        return got > 0 ? (size_t)got : 0;
    }
    if (!tk_input_is_pipe(input) && (int64_t)count > input->size - offset) {
        count = (size_t)(input->size - offset);
    }
    if (count == 0) {
        return 0;
    }
    if (input->memory != NULL) {
        memcpy(bytes, input->memory + offset, count);
        return count;
    }
    const int64_t got = input->callbacks.read(input->callbacks.context, offset, bytes, count);
    input->failure = got < 0 || got > (int64_t)count ? EIO : 0;
    return input->failure == 0 ? (size_t)got : 0;
}

static size_t read_file(tk_input *input, int64_t offset, uint8_t *bytes, size_t count)
{
    size_t done = 0;
    for (size_t got = 1; got > 0 && done < count && offset < input->size && input->failure == 0;
         done += got) {
        got = fetch(input, offset + (int64_t)done, bytes + done, count - done);
    }
    return done;
}

static void advance_window(tk_input *input)
{
    if (input->window_size == WINDOW_BYTES) {
        const size_t dropped = WINDOW_BYTES - TK_INPUT_LOOK_BACK;
        memmove(input->window, input->window + dropped, TK_INPUT_LOOK_BACK);
        input->window_offset += (int64_t)dropped;
        input->window_size = TK_INPUT_LOOK_BACK;
    }
    const size_t got = fetch(input, input->window_offset + (int64_t)input->window_size,
                             input->window + input->window_size, WINDOW_BYTES - input->window_size);
    input->window_size += got;
    input->ended = got == 0;
}

static size_t read_pipe(tk_input *input, int64_t offset, uint8_t *bytes, size_t count)
{
    size_t done = 0;
    while (done < count && offset >= input->window_offset) {
        const uint64_t at = (uint64_t)(offset - input->window_offset);
        if (at < input->window_size) {
            const size_t part = tk_min_size(count - done, input->window_size - (size_t)at);
            memcpy(bytes + done, input->window + at, part);
            done += part;
            offset += (int64_t)part;
        } else if (input->ended) {
            break;
        } else {
            advance_window(input);
        }
    }
    return done;
}

size_t tk_input_read(tk_input *input, int64_t offset, void *bytes, size_t count)
{
    if (offset < 0) {
        return 0;
    }
    return tk_input_is_pipe(input) ? read_pipe(input, offset, bytes, count)
                                   : read_file(input, offset, bytes, count);
}

tape_result tk_input_load(tk_input *input, size_t limit, uint8_t **bytes, size_t *size, tape_error *error)
{
    uint8_t *loaded = NULL;
    size_t capacity = 0;
    size_t done = 0;
    size_t got = 0;
    do {
        const size_t wanted = tk_min_size(WINDOW_BYTES, limit - done);
        if (!tk_reserve(&loaded, &capacity, done + wanted, 1)) {
            free(loaded);
            return TK_OUT_OF_MEMORY(error);
        }
        got = tk_input_read(input, (int64_t)done, loaded + done, wanted);
        done += got;
    } while (got == WINDOW_BYTES);
    const tape_result result = tk_input_check(input, error);
    if (result != TAPE_OK) {
        free(loaded);
        return result;
    }
    *bytes = loaded;
    *size = done;
    return TAPE_OK;
}

tape_result tk_input_check(const tk_input *input, tape_error *error)
{
    if (input->failure == 0) {
        return TAPE_OK;
    }
    return TK_FAIL(error, TAPE_ERROR_IO, "cannot read %s: %s", input->name, strerror(input->failure));
}
