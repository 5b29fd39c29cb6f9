#include "play/playlist.h"

#include "console/heap.h"
#include "console/message.h"

#include <math.h>
#include <stdlib.h>

/* Leaves `*source` NULL for what is to be encoded. */
static bool open_if_recording(const cli_making *making, const cli_deck *deck, cli_paths parts,
                              tape_source **source)
{
    const char *path = parts.items[0];
    bool has_second_try = parts.count == 1 && cli_can_be_read_twice(path);
    if (parts.count == 1 && (making->container != NULL || (making->format != NULL && !has_second_try))) {
        return true;
    }
    tape_error error;
    tape_result result = cli_deck_open(deck, parts, source, &error);
    tape_audio_type type;
    if (result == TAPE_OK ||
        (result == TAPE_ERROR_UNRECOGNISED && has_second_try && !tape_audio_type_of_path(path, &type))) {
        return true;
    }
    cli_fail_with(path, &error);
    if (result == TAPE_ERROR_UNRECOGNISED && !has_second_try && parts.count == 1) {
        cli_note("To play a binary or a container from a pipe, give --format or --container.");
    }
    return false;
}

static void add_recording(cli_playlist *list, const char *path, tape_source *source)
{
    const tape_source_info *info = tape_source_get_info(source);
    list->tracks[list->count++] = (cli_track){
        .path = path,
        .source = source,
        .sample_rate = info->sample_rate,
        .channels = info->channels,
        .seconds = info->frames != TAPE_NONE ? (double)info->frames / info->sample_rate : NAN,
    };
}

static bool add_side(cli_playlist *list, const cli_making *making, const cli_signal *signal, cli_paths paths)
{
    if (paths.count == 0) {
        return true;
    }
    tape_file_list *files = cli_load_files(making, paths);
    tape_encoder *encoder = files != NULL ? cli_make_side(signal, files) : NULL;
    if (encoder != NULL) {
        const cli_destination no_file = {.path = "-"};
        list->status = cli_worst(list->status, cli_describe_side(encoder, files, signal, &no_file, false));
    }
    tape_file_list_destroy(files);
    if (encoder == NULL) {
        return false;
    }
    list->tracks[list->count++] = (cli_track){
        .path = paths.items[0],
        .encoder = encoder,
        .sample_rate = (uint32_t)signal->sample_rate,
        .channels = 1,
        .seconds = (double)tape_encoder_frames(encoder) / signal->sample_rate,
    };
    return true;
}

bool cli_playlist_load(cli_playlist *list, const cli_making *making, const cli_signal *signal,
                       const cli_deck *deck, cli_paths paths)
{
    *list = (cli_playlist){.tracks = cli_resize(NULL, paths.count, sizeof(cli_track))};
    cli_paths files = {paths.items, 0};
    const size_t parts = deck->join ? paths.count : 1;
    for (size_t i = 0; i < paths.count; i += parts) {
        tape_source *source = NULL;
        if (!open_if_recording(making, deck, (cli_paths){paths.items + i, parts}, &source)) {
            return false;
        }
        if (source == NULL) {
            files.count++;
            continue;
        }
        if (!add_side(list, making, signal, files)) {
            tape_source_destroy(source);
            return false;
        }
        add_recording(list, paths.items[i], source);
        files = (cli_paths){paths.items + i + 1, 0};
    }
    return add_side(list, making, signal, files);
}

void cli_playlist_clear(cli_playlist *list)
{
    for (size_t i = 0; i < list->count; i++) {
        tape_source_destroy(list->tracks[i].source);
        tape_encoder_destroy(list->tracks[i].encoder);
    }
    free(list->tracks);
    *list = (cli_playlist){0};
}

bool cli_track_read(const cli_track *track, float *samples, size_t capacity, size_t *frames)
{
    tape_error error;
    tape_result result = track->source != NULL
                             ? tape_source_read(track->source, samples, capacity, frames, &error)
                             : tape_encoder_read(track->encoder, samples, capacity, frames, &error);
    if (result != TAPE_OK) {
        cli_fail_with(track->path, &error);
    }
    return result == TAPE_OK;
}
