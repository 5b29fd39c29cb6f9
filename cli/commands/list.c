#include "input/jobs.h"
#include "results/listing.h"

typedef struct list_run {
    cli_report report;
    cli_listing listing;
    cli_remarks remarks;
} list_run;

static bool list_file(void *context, const char *recording, const tape_file *file)
{
    list_run *run = context;
    if (!run->report.json) {
        cli_list_file(&run->listing, file, recording, NULL);
    }
    /* What was assumed of a container bears on its row. */
    const tape_file_info *info = tape_file_get_info(file);
    if (!tape_status_is_whole(info->status) || isnan(info->begin)) {
        tape_part *whole = cli_whole_file(file);
        cli_explain_later(&run->remarks, whole);
        tape_part_destroy(whole);
    }
    return cli_report_file(&run->report, file, recording, NULL, NULL);
}

static void list_unread(void *context, const char *recording, const tape_unread_info *unread)
{
    list_run *run = context;
    if (!run->report.json) {
        cli_list_unread(&run->listing, unread, recording);
    }
}

static bool end_tape(void *context, const char *recording)
{
    (void)recording;
    list_run *run = context;
    cli_tell_remarks(&run->remarks);
    return true;
}

static cli_status list(const void *given, cli_paths recordings)
{
    const cli_search *search = given;
    list_run run = {
        .listing = {.name_recordings = recordings.count > 1 && !search->merge && !search->deck.join}};
    cli_report_begin(&run.report, search->json);
    const cli_listener listener = {&run, list_file, end_tape, list_unread, NULL};
    cli_status status = cli_find_files(search, recordings, &listener, &run.report);
    cli_tell_remarks(&run.remarks);
    return cli_conclude(&run.report, status);
}

static const cli_example examples[] = {
    {"list side-a.wav", "What is on the side, and whether it is whole."},
    {"list shoebox/*.flac --name '*.COM'", "Which recordings hold programs."},
    {"list side-a.wav --from 12:00 --to 15:30 --json", "One stretch of the side, for a script."},
    {"list game.tap", "What a container holds."},
    {NULL, NULL},
};

static const cli_search defaults = CLI_SEARCH_WITH_CONTAINERS_INIT;

const cli_command cli_command_list = {
    .name = "list",
    .topic = CLI_TOPIC_READING,
    .summary = "show a tape's directory",
    .usage = "REC... [OPTION]...",
    .description = "Shows each file in the recordings or containers with its time, format, tape speed, "
                   "addresses, size and "
                   "status, and then any data that is in no file. It reads as thoroughly as 'tapekit decode' "
                   "does, and writes nothing.",
    .examples = examples,
    .min_operands = 1,
    .max_operands = CLI_ANY_NUMBER,
    .groups = {{cli_merge_options, 0}, {cli_search_options, 0}},
    .defaults = &defaults,
    .settings_size = sizeof defaults,
    .run = list,
};
