#include "input/replay.h"

#include "console/heap.h"
#include "console/message.h"
#include "io/output.h"
#include "libtape/platform/io.h"
#include "platform/files.h"
#include "platform/temporary.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    CHUNK_FRAMES = 16384,
    CHUNK_BYTES = 65536
};

static bool copy_all(int from, const char *name, cli_output *to)
{
    uint8_t *bytes = cli_allocate(CHUNK_BYTES);
    int64_t count = 0;
    bool fine = true;
    while (fine && (count = tk_io_read(from, bytes, CHUNK_BYTES)) != 0) {
        if (count > 0) {
            fine = cli_output_write(to, bytes, (size_t)count);
        } else {
            cli_fail("%s: %s", name, strerror(errno));
            fine = false;
        }
    }
    free(bytes);
    return fine;
}

/* A pipe can be read only once. Its copy becomes standard input, so that no message names the copy. */
static bool spool(cli_replay *replay, int from)
{
    char *model = cli_format("%s/recording", cli_temporary_folder());
    cli_output output = {.descriptor = cli_create_temporary_beside(model, &replay->copy), .name = model};
    bool fine = output.descriptor >= 0;
    if (!fine) {
        cli_fail("cannot keep a copy of %s in %s: %s", cli_input_name(replay->name), model, strerror(errno));
        replay->copy = NULL;
    } else {
        fine = copy_all(from, cli_input_name(replay->name), &output);
        if (fine && !(tk_io_seek(output.descriptor, 0) && cli_make_standard_input(output.descriptor))) {
            cli_fail("%s: %s", replay->copy, strerror(errno));
            fine = false;
        }
        tk_io_close(output.descriptor);
    }
    static const char *const standard_input = "-";
    replay->scan_paths = (cli_paths){&standard_input, 1};
    free(model);
    return fine;
}

static bool check_parts(cli_paths parts)
{
    for (size_t i = 0; i < parts.count; i++) {
        if (!cli_can_be_read_twice(parts.items[i])) {
            cli_fail("%s has to be read twice, and so cannot be joined here; save it as a file first",
                     cli_input_name(parts.items[i]));
            return false;
        }
    }
    return true;
}

bool cli_replay_open(cli_replay *replay, const cli_deck *deck, cli_paths parts)
{
    const char *path = parts.items[0];
    *replay = (cli_replay){.name = path, .deck = deck, .scan_paths = parts};
    if (parts.count > 1) {
        return check_parts(parts);
    }
    if (strcmp(path, "-") == 0) {
        return tk_io_is_terminal(TK_STDIN) || spool(replay, TK_STDIN); /* the scan refuses a terminal */
    }
    tk_io_status status;
    if (!tk_io_stat(path, &status) || status.kind != TK_IO_PIPE) {
        return true;
    }
    const int descriptor = tk_io_open(path);
    if (descriptor < 0) {
        cli_fail("%s: %s", path, strerror(errno));
        return false;
    }
    const bool fine = spool(replay, descriptor);
    tk_io_close(descriptor);
    return fine;
}

void cli_replay_close(cli_replay *replay)
{
    tape_source_destroy(replay->source);
    tape_encoder_destroy(replay->encoder);
    if (replay->copy != NULL) {
        cli_temporary_remove(replay->copy);
    }
}

tape_result cli_replay_source(const cli_replay *replay, tape_source **source, tape_error *error)
{
    const char *copy = replay->copy;
    return cli_deck_open(replay->deck, copy != NULL ? (cli_paths){&copy, 1} : replay->scan_paths, source,
                         error);
}

static tape_result rewind_source(cli_replay *replay, tape_error *error)
{
    tape_source_destroy(replay->source);
    replay->source = NULL;
    replay->position = 0;
    return cli_replay_source(replay, &replay->source, error);
}

static tape_result fill(cli_replay *replay, tape_playback *playback, tape_error *error)
{
    const tape_playback_info *wanted = tape_playback_get_info(playback);
    tape_result result = wanted->first_frame < replay->position ? rewind_source(replay, error) : TAPE_OK;
    if (result != TAPE_OK) {
        return result;
    }
    result = tape_source_skip(replay->source, wanted->first_frame - replay->position, error);
    replay->position = wanted->first_frame;

    float *samples =
        cli_resize(NULL, CHUNK_FRAMES, tape_source_get_info(replay->source)->channels * sizeof *samples);
    size_t frames = CHUNK_FRAMES;
    for (uint64_t left = wanted->frames; result == TAPE_OK && left > 0 && frames > 0; left -= frames) {
        result = tape_source_read(replay->source, samples, left < CHUNK_FRAMES ? (size_t)left : CHUNK_FRAMES,
                                  &frames, error);
        if (result == TAPE_OK) {
            replay->position += frames;
            result = tape_playback_feed(playback, samples, frames, error);
        }
    }
    free(samples);
    return result;
}

static tape_result encode(cli_replay *replay, const tape_file *file, tape_playback **playback,
                          tape_error *error)
{
    tape_encoder_destroy(replay->encoder);
    replay->encoder = NULL;
    tape_result result = tape_encoder_create(NULL, &replay->encoder, error);
    result = result == TAPE_OK ? tape_encoder_add(replay->encoder, file, error) : result;
    if (result == TAPE_OK) {
        result =
            tape_playback_create(tape_encoder_file(replay->encoder, 0),
                                 tape_encoder_get_options(replay->encoder)->sample_rate, 1, playback, error);
    }
    float *samples = cli_resize(NULL, CHUNK_FRAMES, sizeof *samples);
    size_t count = CHUNK_FRAMES;
    for (uint64_t position = 0; result == TAPE_OK && count > 0; position += count) {
        const uint64_t first = tape_playback_get_info(*playback)->first_frame;
        const uint64_t skipped = position < first ? first - position : 0;
        result = tape_encoder_read(replay->encoder, samples, CHUNK_FRAMES, &count, error);
        if (result == TAPE_OK && skipped < count) {
            result = tape_playback_feed(*playback, samples + skipped, count - (size_t)skipped, error);
        }
    }
    free(samples);
    return result;
}

tape_playback *cli_replay_file(cli_replay *replay, const tape_file *file)
{
    tape_playback *playback = NULL;
    tape_error error;
    tape_result result = replay->source == NULL ? rewind_source(replay, &error) : TAPE_OK;
    if (result == TAPE_ERROR_UNRECOGNISED) { /* it gave a file, yet it is no recording */
        result = encode(replay, file, &playback, &error);
    } else if (result == TAPE_OK) {
        const tape_source_info *info = tape_source_get_info(replay->source);
        result = tape_playback_create(file, info->sample_rate, info->channels, &playback, &error);
        result = result == TAPE_OK ? fill(replay, playback, &error) : result;
    }
    if (result != TAPE_OK) {
        cli_fail_with(cli_input_name(replay->name), &error);
        tape_playback_destroy(playback);
        return NULL;
    }
    return playback;
}
