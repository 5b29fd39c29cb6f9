/* Reads one tape. The script drives the loop, so that it hears between two steps if the user cancels. A
 * worker does one job and is then thrown away, which is why the state is global and is not freed. */
#include "bridge.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    NUMBER_BYTES = 32
};

static bool is_merging;
static tape_decoder *decoder;
static tape_report *report;
static tape_source *source;
static uint64_t frames_read;
static tape_error source_error;

static int64_t fetch(void *context, int64_t offset, void *bytes, size_t count)
{
    (void)context;
    return web_fetch((double)offset, bytes, count);
}

static tape_result open_source(const char *name, double size, tape_error *error)
{
    tape_source_callbacks callbacks = TAPE_SOURCE_CALLBACKS_INIT;
    callbacks.read = fetch;
    callbacks.size = (int64_t)size;
    return tape_source_open_callbacks(&callbacks, name, &source, error);
}

static tape_result open_take(const char *name, double size, double speed, bool reversed, tape_error *error)
{
    tape_result result = open_source(name, size, error);
    result = result == TAPE_OK && reversed ? tape_source_reverse(&source, error) : result;
    return result == TAPE_OK && speed != 1 ? tape_source_correct_speed(&source, speed, error) : result;
}

static bool is_container(double size)
{
    uint8_t *bytes = size > 0 && size <= TAPE_MAX_CONTAINER_BYTES ? malloc((size_t)size) : NULL;
    const bool known = bytes != NULL && web_fetch(0, bytes, (size_t)size) == size &&
                       tape_container_identify(bytes, (size_t)size) != tape_container_find("raw");
    free(bytes);
    return known;
}

/* Whether the library has failed for want of ffmpeg, which it cannot start here, or of Opus, which is left
 * out. */
static bool is_foreign(tape_result result)
{
    char head[sizeof "OggS"] = "";
    return result == TAPE_ERROR_IO || (web_fetch(0, head, sizeof head - 1) > 0 && strcmp(head, "OggS") == 0);
}

bool web_identify(const char *name, double size)
{
    tape_error error;
    const tape_result result = open_source(name, size, &error);
    if (result == TAPE_OK || (result == TAPE_ERROR_UNRECOGNISED && is_container(size))) {
        web_tell("kind", result == TAPE_OK ? "recording" : "container", NULL, 0);
        return true;
    }
    web_tell("kind", is_foreign(result) ? "foreign" : "other", NULL, 0);
    return web_check(result, &error);
}

/* A live display can do without a file for which there is no memory. */
static void tell_seen(void *context, const tape_file *file)
{
    (void)context;
    tape_report *single = NULL;
    if (web_report_create("seen", &single, NULL) == TAPE_OK &&
        web_describe(file, NULL, single, NULL) == TAPE_OK &&
        tape_report_finish(single, tape_report_outcome(single), NULL) == TAPE_OK) {
        web_tell("seen-end", "", NULL, 0);
    }
    tape_report_destroy(single);
}

bool web_begin(uint32_t takes)
{
    tape_decoder_options options = TAPE_DECODER_OPTIONS_INIT;
    options.more_recordings = is_merging = takes > 1;
    options.on_file_seen = tell_seen;
    tape_error error;
    return web_check(tape_decoder_create(&options, &decoder, &error), &error) &&
           web_check(web_report_create("report", &report, &error), &error);
}

static void tell_length(double seconds)
{
    web_tell("length", "", &seconds, sizeof seconds);
}

bool web_open(const char *name, double size, double speed, bool reversed)
{
    tape_error error;
    if (!web_check(open_take(name, size, speed, reversed, &error), &error)) {
        return false;
    }
    const tape_source_info *info = tape_source_get_info(source);
    frames_read = 0;
    source_error.code = TAPE_OK;
    tell_length(info->frames != TAPE_NONE ? (double)info->frames / info->sample_rate : 0);
    return web_check(tape_decoder_begin(decoder, info->sample_rate, info->channels, 0, &error), &error);
}

bool web_step(void)
{
    static float samples[WEB_CHUNK_FRAMES * TAPE_MAX_CHANNELS];
    const tape_source_info *info = tape_source_get_info(source);
    size_t frames = 0;
    if (tape_source_read(source, samples, WEB_CHUNK_FRAMES, &frames, &source_error) != TAPE_OK ||
        frames == 0) {
        return false;
    }
    frames_read += frames;
    web_tell_peaks(samples, frames, info->channels, info->sample_rate);
    return tape_decoder_feed(decoder, samples, frames, &source_error) == TAPE_OK;
}

/* A source that failed midway is noted in the report, and what came before is kept. */
bool web_close(void)
{
    if (tape_decoder_get_info(decoder)->failed) {
        return web_check(source_error.code, &source_error);
    }
    const tape_source_info *info = tape_source_get_info(source);
    tape_report_recording recording = TAPE_REPORT_RECORDING_INIT;
    recording.path = "";
    recording.error = source_error.code != TAPE_OK ? source_error.message : NULL;
    recording.kind = info->kind;
    recording.sample_rate = info->sample_rate;
    recording.channels = info->channels;
    recording.duration = (double)frames_read / info->sample_rate;
    recording.notes = info->notes;
    recording.note_count = info->note_count;
    recording.incomplete = info->incomplete;
    tape_error error;
    const tape_result result = tape_report_add_recording(report, &recording, &error);
    tape_source_destroy(source);
    return web_check(result, &error);
}

bool web_finish(const char *name)
{
    tape_error error;
    tape_exporter *exporter = NULL;
    tape_result result = tape_decoder_finish(decoder, &error);
    result = result == TAPE_OK ? web_exporter_create(NULL, &exporter, &error) : result;
    const tape_file *file;
    for (size_t i = 0;
         result == TAPE_OK && (file = tape_file_list_at(tape_decoder_files(decoder), i)) != NULL; i++) {
        result = web_describe(file, exporter, report, &error);
    }
    const tape_unread_info *unread;
    for (size_t i = 0; result == TAPE_OK && (unread = tape_decoder_get_unread(decoder, i)) != NULL; i++) {
        char take[NUMBER_BYTES]; /* in place of its path, since takes may have one name */
        snprintf(take, sizeof take, "%u", unread->recording);
        result = tape_report_add_unread(report, unread, take, &error);
        result = result == TAPE_OK ? tape_exporter_add_unread(exporter, unread, &error) : result;
    }
    web_tell("tape-end", "", NULL, 0);
    result = result == TAPE_OK ? tape_exporter_end_tape(exporter, name, &error) : result;
    result = result == TAPE_OK ? tape_report_finish(report, tape_report_outcome(report), &error) : result;
    return web_check(result, &error);
}

static void brief(tape_adviser *adviser, uint32_t take)
{
    const tape_file *file;
    for (size_t i = 0; (file = tape_file_list_at(tape_decoder_files(decoder), i)) != NULL; i++) {
        if (tape_file_get_info(file)->recording == take) {
            tape_adviser_add_file(adviser, file);
        }
    }
    const tape_unread_info *unread;
    for (size_t i = 0; (unread = tape_decoder_get_unread(decoder, i)) != NULL; i++) {
        if (unread->recording == take) {
            tape_adviser_add_unread(adviser, unread);
        }
    }
}

bool web_advise(const char *name, double size, double speed, bool reversed, uint32_t take)
{
    tape_adviser_options options = TAPE_ADVISER_OPTIONS_INIT;
    options.partial = is_merging;
    options.reversed = reversed;
    options.speed = speed;
    tape_error error;
    tape_adviser *adviser = NULL;
    if (!web_check(tape_adviser_create(&options, &adviser, &error), &error)) {
        return false;
    }
    brief(adviser, take);
    source = NULL;
    tape_result result =
        tape_adviser_needs_source(adviser) ? open_take(name, size, speed, reversed, &error) : TAPE_OK;
    result = result == TAPE_OK ? tape_adviser_finish(adviser, source, &error) : result;
    const tape_advice_info *advice;
    for (size_t i = 0; result == TAPE_OK && (advice = tape_adviser_get_advice(adviser, i)) != NULL; i++) {
        const char *trait = tape_trait_name(advice->trait);
        web_tell("finding", advice->text, trait, strlen(trait));
    }
    tape_source_destroy(source);
    tape_adviser_destroy(adviser);
    return web_check(result, &error);
}
