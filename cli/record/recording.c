#include "record/recording.h"

#include "console/heap.h"
#include "console/message.h"
#include "io/output.h"
#include "libtape/platform/io.h"
#include "platform/interrupt.h"
#include "record/live_decoding.h"
#include "results/listing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FAINT_PEAK_DB (-30.0) /* below this the sound card's own noise begins to count */

/* Pipes and devices get WAV. */
static bool choose_type(const char *path, tape_audio_type *type)
{
    *type = TAPE_AUDIO_WAV;
    tk_io_status file;
    if (tape_audio_type_of_path(path, type)) {
        return *type != TAPE_AUDIO_OGG && *type != TAPE_AUDIO_MP3;
    }
    return strcmp(path, "-") == 0 || (tk_io_stat(path, &file) && file.kind != TK_IO_FILE);
}

bool cli_check_recording(const cli_record_job *recording)
{
    tape_audio_type type;
    const char *folder = recording->saving.folder;
    if (!choose_type(recording->path, &type)) {
        cli_fail("%s: a capture must be kept without loss; give it a name that ends in .flac or .wav",
                 recording->path);
        return false;
    }
    if (cli_output_is_same(recording->path, "-") &&
        (recording->json || (folder != NULL && strcmp(folder, "-") == 0))) {
        cli_fail("the capture goes to standard output, so nothing else can");
        return false;
    }
    if (recording->json && folder != NULL && strcmp(folder, "-") == 0) {
        cli_fail("the JSON goes to standard output, so the files cannot");
        return false;
    }
    return cli_output_check(recording->path, recording->saving.force) &&
           (folder == NULL || strcmp(folder, "-") == 0 || cli_make_folder(folder));
}

/* Or NULL after a message. The file has its name from the start, so that a crash leaves it there. */
static tape_sink *open_sink(cli_output *output, const cli_record_job *recording, const cli_levels *levels,
                            uint32_t bits)
{
    tape_sink_options options = TAPE_SINK_OPTIONS_INIT;
    choose_type(recording->path, &options.type);
    options.sample_rate = levels->sample_rate;
    options.channels = levels->channels;
    options.bits = bits;
    options.capture = true;
    if (!cli_output_open(output, recording->path, recording->saving.force)) {
        return NULL;
    }
    tape_sink *sink = NULL;
    tape_error error;
    if (tape_sink_open(output->descriptor, output->name, &options, &sink, &error) != TAPE_OK) {
        cli_fail_with(NULL, &error);
    } else if (cli_output_publish(output)) {
        return sink;
    }
    tape_sink_destroy(sink);
    cli_output_discard(output);
    return NULL;
}

static double saved_seconds(const cli_capture_state *state)
{
    return (double)state->saved_frames / state->levels.sample_rate;
}

static double peak_decibels(const cli_capture_state *state)
{
    return 20 * log10(state->levels.highest);
}

static cli_status tell_ending(const cli_capture_state *state, const char *name)
{
    if (state->ending == CLI_ENDING_FAILURE) {
        cli_fail_with(NULL, &state->error);
        cli_note("What was recorded until then, about %s, is kept.", cli_clock(saved_seconds(state)).text);
        return CLI_FAILED;
    }
    if (state->ending == CLI_ENDING_SILENCE) {
        cli_note("Stopped after %.0f s of silence.", cli_levels_silence(&state->levels));
    }
    if (state->ending == CLI_ENDING_FILES) {
        cli_note("Stopped behind the file. Stop the tape now.");
    }
    cli_note("Saved %s of sound to %s.", cli_clock(saved_seconds(state)).text, name);
    if (!isnan(state->levels.first_sound) && peak_decibels(state) < FAINT_PEAK_DB) {
        cli_warn("the level never rose above %.0f dB; turn it up for the next take", peak_decibels(state));
    }
    if (state->overrun_count > 0) {
        cli_warn("the capture has %s; close other programs for the next take",
                 cli_count(state->overrun_count, "overrun").text);
        return CLI_FLAWED;
    }
    return CLI_WHOLE;
}

static json_t *capture_json(const cli_capture_state *state, const char *path)
{
    static const char *const endings[] = {[CLI_ENDING_INTERRUPT] = "interrupt",
                                          [CLI_ENDING_DURATION] = "duration",
                                          [CLI_ENDING_SILENCE] = "silence",
                                          [CLI_ENDING_FILES] = "files",
                                          [CLI_ENDING_FAILURE] = "failure"};
    json_t *overruns = json_array();
    for (size_t i = 0; i < state->overrun_count && i < CLI_MAX_OVERRUNS; i++) {
        json_array_append_new(overruns, cli_json_number(state->overruns[i], 3));
    }
    return json_pack("{so sI sI so so sb so so}", "path", cli_json_text(path), "sample_rate",
                     (json_int_t)state->levels.sample_rate, "channels", (json_int_t)state->levels.channels,
                     "duration", cli_json_number(saved_seconds(state), 3), "peak_db",
                     cli_json_number(peak_decibels(state), 1), "clipped", !isnan(state->levels.first_clip),
                     "overruns", overruns, "ending", cli_json_text(endings[state->ending]));
}

/* The caller frees it. NULL if there is nothing to name it after. */
static char *choose_folder(const cli_record_job *recording, bool is_file)
{
    const char *path = recording->path;
    if (recording->saving.folder != NULL) {
        return cli_format("%s", recording->saving.folder);
    }
    int stem = (int)(cli_extension(path) - path);
    return is_file ? cli_format("%.*s%s", stem, path, path[stem] == '\0' ? ".files" : "") : NULL;
}

/* `saver` and `listing` may be NULL. */
static void deliver_unread(const tape_decoder *decoder, const char *path, cli_saver *saver,
                           cli_listing *listing, cli_report *report)
{
    cli_remarks remarks = {0};
    const tape_unread_info *unread;
    for (size_t i = 0; (unread = tape_decoder_get_unread(decoder, i)) != NULL; i++) {
        cli_report_unread(report, unread, path);
        cli_explain_unread_later(&remarks, unread, path);
        if (saver != NULL) {
            cli_saver_note_unread(saver, unread);
        }
        if (listing != NULL) {
            cli_list_unread(listing, unread, path);
        }
    }
    cli_tell_remarks(&remarks);
}

/* Files that cannot be saved are still listed. */
static cli_status deliver(const tape_decoder *decoder, const cli_record_job *recording, bool is_file,
                          cli_report *report)
{
    const tape_file_list *files = tape_decoder_files(decoder);
    cli_saving saving = recording->saving;
    char *folder = tape_file_list_count(files) > 0 ? choose_folder(recording, is_file) : NULL;
    saving.folder = folder;
    cli_saver *saver = folder != NULL ? cli_saver_create(&saving) : NULL;
    bool saves = saver != NULL;
    bool lists = !recording->json && !cli_output_is_same(recording->path, "-") &&
                 (folder == NULL || strcmp(folder, "-") != 0);
    cli_listing listing = {0};
    for (size_t i = 0; i < tape_file_list_count(files); i++) {
        const tape_file *file = tape_file_list_at(files, i);
        const char *path = saves ? cli_saver_save(saver, file) : NULL;
        saves = path != NULL;
        cli_report_file(report, file, recording->path, path, NULL);
        if (lists) {
            cli_list_file(&listing, file, recording->path, path);
        }
        cli_explain_file(file);
    }
    deliver_unread(decoder, recording->path, saver, lists ? &listing : NULL, report);
    saves = saves && cli_saver_end_tape(saver, recording->path, NULL);
    cli_summarise(report);
    cli_status status = folder != NULL && !saves ? CLI_FAILED : cli_report_status(report);
    cli_saver_destroy(saver);
    free(folder);
    return status;
}

static cli_status conclude(cli_live *live, const cli_record_job *recording, bool is_file, cli_status status)
{
    const bool decoded = cli_live_finish(live, is_file ? recording->path : NULL);
    cli_report report;
    cli_report_begin(&report, recording->json);
    cli_report_set(&report, "unread", json_array());
    cli_report_set(&report, "capture", capture_json(&live->monitor.state, recording->path));
    status = cli_worst(status, decoded ? deliver(live->decoder, recording, is_file, &report) : CLI_FAILED);
    return cli_report_end(&report, status);
}

cli_status cli_record(cli_capture *capture, const cli_record_job *recording, uint32_t bits)
{
    cli_live live;
    cli_output output;
    const cli_capture_state *state = &live.monitor.state;
    tape_sink *sink = cli_live_init(&live, capture, recording->format, recording->files)
                          ? open_sink(&output, recording, &state->levels, bits)
                          : NULL;
    if (sink == NULL) {
        cli_live_clear(&live);
        return CLI_FAILED;
    }
    cli_protect_input(recording->path);
    cli_interrupt_begin();
    cli_capture_start(capture, sink);
    cli_note("Recording from '%s': %u Hz, %s, %u bit.", cli_capture_device_name(capture),
             (unsigned)state->levels.sample_rate, cli_count(state->levels.channels, "channel").text,
             (unsigned)bits);
    cli_note("Start the tape. %s", cli_monitor_stop_hint());
    cli_live_follow(&live);
    cli_interrupt_end();
    tape_sink_destroy(sink);

    bool is_file = output.path != NULL;
    cli_status status = cli_output_commit(&output) ? tell_ending(state, output.name) : CLI_FAILED;
    status = conclude(&live, recording, is_file, status);
    cli_live_clear(&live);
    return status;
}
