#include "analyze/findings.h"
#include "analyze/page.h"
#include "console/heap.h"
#include "console/message.h"
#include "input/pass.h"
#include "io/output.h"
#include "parser/values.h"
#include "results/listing.h"

#include <stdlib.h>
#include <string.h>

enum {
    CHUNK_FRAMES = 32768 /* also how often the progress is drawn */
};

typedef struct analyze_settings {
    cli_search search;
    const char *html;
    bool force;
} analyze_settings;

/* After a failed read the analyzer is still finished: what came before is worth having. */
static void feed(tape_analyzer *analyzer, tape_source *source, uint64_t limit, double from,
                 cli_recording *recording)
{
    const tape_source_info *info = tape_source_get_info(source);
    const double expected = fmin((double)limit, (double)info->frames - from * info->sample_rate);
    float *samples = cli_resize(NULL, CHUNK_FRAMES, info->channels * sizeof *samples);
    uint64_t done = 0;
    size_t frames = 0;
    tape_result result = TAPE_OK;
    while (result == TAPE_OK && done < limit &&
           tape_source_read(source, samples,
                            limit - done < CHUNK_FRAMES ? (size_t)(limit - done) : CHUNK_FRAMES, &frames,
                            &recording->error) == TAPE_OK &&
           frames > 0) {
        done += frames;
        result = tape_analyzer_feed(analyzer, samples, frames, &recording->error);
        cli_progress(cli_input_name(recording->path), expected > 0 ? fmin((double)done / expected, 1) : NAN,
                     from + (double)done / info->sample_rate);
    }
    free(samples);
    if (result == TAPE_OK) {
        tape_analyzer_finish(analyzer, &recording->error);
    }
    cli_clear_status_line();
    recording->facts = cli_recording_facts(info, done);
}

/* NULL if it could not be started. */
static tape_analyzer *study(const cli_search *search, cli_recording *recording)
{
    tape_source *source = NULL;
    uint64_t limit = 0;
    if (cli_open_recording(search, recording->path, &source, &limit, &recording->error) != TAPE_OK) {
        return NULL;
    }
    tape_analyzer_options options = TAPE_ANALYZER_OPTIONS_INIT;
    options.format = search->format;
    options.pattern = search->pattern;
    options.channel = search->channel;
    options.threads = cli_thread_count(search);
    options.start_time = search->from;
    const tape_source_info *info = tape_source_get_info(source);
    tape_analyzer *analyzer = NULL;
    if (tape_analyzer_create(&options, info->sample_rate, info->channels, &analyzer, &recording->error) ==
        TAPE_OK) {
        feed(analyzer, source, limit, search->from, recording);
    }
    tape_source_destroy(source);
    return analyzer;
}

static bool page_is_output(const analyze_settings *settings)
{
    return settings->html != NULL && strcmp(settings->html, "-") == 0;
}

static bool present(const analyze_settings *settings, const tape_analyzer *analyzer, const char *path,
                    cli_report *report)
{
    if (!report->json && !page_is_output(settings)) {
        cli_print_findings(analyzer);
    }
    const bool reported = cli_report_findings(report, analyzer, path) && cli_flush();
    const bool written =
        settings->html != NULL && cli_write_page(analyzer, path, settings->html, settings->force);
    json_object_set_new(report->rest, "html", cli_json_text(written ? settings->html : NULL));
    return reported && (written || settings->html == NULL);
}

static cli_status analyze(const void *given, cli_paths operands)
{
    const analyze_settings *settings = given;
    if (settings->search.to <= settings->search.from) {
        return cli_fail("--to must be later than --from");
    }
    if (settings->search.json && page_is_output(settings)) {
        return cli_fail("--json and --html cannot both go to standard output");
    }
    cli_report report;
    cli_report_begin(&report, settings->search.json);
    if (settings->html != NULL && !cli_output_check(settings->html, settings->force)) {
        return cli_report_end(&report, CLI_FAILED);
    }
    cli_recording recording = {.path = operands.items[0]};
    tape_analyzer *analyzer = study(&settings->search, &recording);
    cli_status status = cli_tell_of_recording(&report, &recording);
    if (analyzer != NULL && tape_analyzer_get_info(analyzer) != NULL &&
        !present(settings, analyzer, recording.path, &report)) {
        status = CLI_FAILED;
    }
    tape_analyzer_destroy(analyzer);
    json_decref(recording.facts);
    return cli_report_end(&report, cli_worst(status, cli_report_status(&report)));
}

static const cli_option options[] = {
    {"html", 0, "FILE", "also write a page with a map of the side and pictures of the signal",
     CLI_PATH(analyze_settings, html)},
    {"force", 0, NULL, CLI_FORCE_HELP, CLI_FLAG(analyze_settings, force)},
    CLI_END_OF_OPTIONS,
};

static const cli_example examples[] = {
    {"analyze side-a.wav", "What is wrong with the signal, and what to do about it."},
    {"analyze side-a.wav --html side-a.html", "The same as a page with pictures."},
    {"analyze side-a.wav --from 12:00 --to 15:30 --json", "The figures of one stretch, for a script."},
    {NULL, NULL},
};

static const analyze_settings defaults = {.search = CLI_SEARCH_INIT};

const cli_command cli_command_analyze = {
    .name = "analyze",
    .topic = CLI_TOPIC_READING,
    .summary = "measure the signal and say what to improve",
    .usage = "REC [--html FILE] [OPTION]...",
    .description =
        "Measures for each file and channel: level, clipping, signal to noise, hum, speed, wow and "
        "flutter, treble and bass loss, phase turn, duty cycle, clicks and dropouts. It ends in advice, "
        "the most useful first.\n"
        "For a signal that gives no file, it shows the tones and the lengths of the intervals. The exit "
        "status follows the files, not the advice.",
    .examples = examples,
    .min_operands = 1,
    .max_operands = 1,
    .groups = {{options, 0}, {cli_search_options, offsetof(analyze_settings, search)}},
    .defaults = &defaults,
    .settings_size = sizeof defaults,
    .run = analyze,
};
