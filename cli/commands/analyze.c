#include "analyze/findings.h"
#include "analyze/page.h"
#include "console/heap.h"
#include "console/message.h"
#include "input/source.h"
#include "io/output.h"
#include "parser/values.h"
#include "results/listing.h"

#include <stdlib.h>
#include <string.h>

typedef struct analyze_settings {
    cli_search search;
    const char *html;
    bool force;
} analyze_settings;

typedef struct analyze_run {
    const cli_search *search;
    cli_source source;
} analyze_run;

static bool show_progress(void *context, double done, double total)
{
    analyze_run *run = context;
    run->source.begun = true;
    run->source.seconds = done;
    cli_progress(cli_input_name(run->source.path), done > total ? 1 : done / total, run->search->from + done);
    return true;
}

/* NULL if it could not be started. */
static tape_analyzer *study(analyze_run *run)
{
    cli_source *source = &run->source;
    if (!cli_source_open(source, run->search)) {
        return NULL;
    }
    tape_analyzer_options options = TAPE_ANALYZER_OPTIONS_INIT;
    options.format = run->search->format;
    options.pattern = run->search->pattern;
    options.channel = run->search->channel;
    options.threads = cli_thread_count(run->search);
    options.start_time = run->search->from;
    options.end_time = run->search->to;
    options.context = run;
    options.on_progress = show_progress;
    const tape_source_info *info = tape_source_get_info(source->open);
    tape_analyzer *analyzer = NULL;
    tape_result result =
        tape_analyzer_create(&options, info->sample_rate, info->channels, &analyzer, &source->error);
    result = result == TAPE_OK ? tape_analyzer_read(analyzer, source->open, &source->error) : result;
    /* Also after a failed read: what came before it is worth having. */
    if (source->begun) {
        tape_analyzer_finish(analyzer, result == TAPE_OK ? &source->error : NULL);
    }
    cli_clear_status_line();
    cli_source_close(source);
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
    if (report->json) {
        cli_report_set(report, "html", cli_json_text(written ? settings->html : NULL));
    }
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
    if (!cli_deck_check_count(&settings->search.deck, operands)) {
        return CLI_FAILED;
    }
    cli_report report;
    cli_report_begin(&report, settings->search.json);
    if (settings->html != NULL && !cli_output_check(settings->html, settings->force)) {
        return cli_report_end(&report, CLI_FAILED);
    }
    analyze_run run = {&settings->search, {.path = operands.items[0], .parts = operands}};
    tape_analyzer *analyzer = study(&run);
    cli_status status = cli_source_report(&run.source, &report);
    if (analyzer != NULL && tape_analyzer_get_info(analyzer) != NULL &&
        !present(settings, analyzer, run.source.path, &report)) {
        status = CLI_FAILED;
    }
    tape_analyzer_destroy(analyzer);
    cli_source_clear(&run.source);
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
    .usage = "REC [--html FILE] [OPTION]...\n--join REC... [OPTION]...",
    .description =
        "Measures for each file and channel: level, clipping, signal to noise, hum, speed, wow and "
        "flutter, treble and bass loss, phase turn, duty cycle, clicks and dropouts. It ends in advice, "
        "the most useful first.\n"
        "For a signal that gives no file, it shows the tones and the lengths of the intervals. The exit "
        "status follows the files, not the advice.",
    .examples = examples,
    .min_operands = 1,
    .max_operands = CLI_ANY_NUMBER,
    .groups = {{options, 0}, {cli_search_options, offsetof(analyze_settings, search)}},
    .defaults = &defaults,
    .settings_size = sizeof defaults,
    .run = analyze,
};
