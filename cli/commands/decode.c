#include "console/message.h"
#include "input/jobs.h"
#include "output/saving.h"
#include "results/listing.h"

#include <string.h>

typedef struct decode_settings {
    cli_saving saving;
    cli_search search;
    cli_selection selection;
} decode_settings;

typedef struct decode_run {
    const decode_settings *settings;
    bool piped; /* standard output carries the file, and so no table */
    cli_saver *saver;
    cli_report report;
    cli_listing listing;
    cli_remarks remarks;
    cli_status status;
} decode_run;

static bool save_part(decode_run *run, const char *recording, const tape_part *part)
{
    const char *path = cli_saver_save_part(run->saver, part);
    if (path != NULL && !run->report.json && !run->piped) {
        cli_list_part(&run->listing, tape_part_get_info(part), recording, path);
    }
    cli_explain_later(&run->remarks, part);
    return cli_report_part(&run->report, part, recording, path, false) && path != NULL;
}

static bool save_file(void *context, const char *recording, const tape_file *file)
{
    decode_run *run = context;
    tape_part *part = cli_choose_part(&run->settings->selection, file, &run->status);
    if (part == NULL) {
        return true;
    }
    bool saved = save_part(run, recording, part);
    tape_part_destroy(part);
    return saved;
}

static void note_unread(void *context, const char *recording, const tape_unread_info *unread)
{
    decode_run *run = context;
    cli_saver_note_unread(run->saver, unread);
    if (!run->report.json && !run->piped) {
        cli_list_unread(&run->listing, unread, recording);
    }
}

static bool end_tape(void *context, const char *recording)
{
    decode_run *run = context;
    cli_tell_remarks(&run->remarks);
    const char *path = NULL;
    bool saved = cli_saver_end_tape(run->saver, recording, &path);
    if (path != NULL) {
        cli_report_append(&run->report, "manifests", cli_json_text(path));
        if (!run->report.json) {
            cli_note("Manifest: %s", path);
        }
    }
    return saved;
}

static cli_status decode(const void *given, cli_paths recordings)
{
    const decode_settings *settings = given;
    const cli_search *search = &settings->search;
    decode_run run = {
        .settings = settings,
        .piped = settings->saving.folder != NULL && strcmp(settings->saving.folder, "-") == 0,
        .listing = {.name_recordings = recordings.count > 1 && !search->merge && !search->deck.join}};
    if (run.piped && search->json) {
        return cli_fail("-o - and --json both need standard output");
    }
    cli_report_begin(&run.report, search->json);
    cli_report_set(&run.report, "manifests", json_array());
    run.saver = cli_saver_create(&settings->saving);
    if (run.saver == NULL) {
        return cli_report_end(&run.report, CLI_FAILED);
    }
    const cli_listener listener = {&run, save_file, end_tape, note_unread, NULL};
    cli_status status = cli_find_files(search, recordings, &listener, &run.report);
    cli_tell_remarks(&run.remarks);
    status = cli_worst(cli_worst(status, run.status), cli_saver_status(run.saver));
    cli_saver_destroy(run.saver);
    return cli_conclude(&run.report, status);
}

static const cli_option options[] = {
    {"output", 'o', "DIR",
     "the folder for the files, created if need be (default: the current one); - sends "
     "one file to standard output",
     CLI_FOLDER(cli_saving, folder)},
    CLI_END_OF_OPTIONS,
};

static const cli_example examples[] = {
    {"decode side-a.wav -o side-a", "Every file on the side, into the folder side-a."},
    {"decode --merge take-1.flac take-2.flac -o side-a", "The best of two captures of one worn tape."},
    {"decode side-a.wav --name 'GAME.*' --raw", "Just the bytes of the files called GAME."},
    {"decode side-a.wav --address 4000-40FF --load 8000 --as hex",
     "One page of memory as Intel HEX, moved to 8000."},
    {NULL, NULL},
};

static const decode_settings defaults = {.search = CLI_SEARCH_INIT, .selection = CLI_SELECTION_INIT};

const cli_command cli_command_decode = {
    .name = "decode",
    .topic = CLI_TOPIC_READING,
    .summary = "write every file on a tape into a folder",
    .usage = "REC... [-o DIR] [OPTION]...",
    .description =
        "Finds the files in each recording and writes them as the machine's emulators open them, with a "
        "manifest from which 'tapekit encode' makes the same tape again. Format, rate, speed, polarity, "
        "level "
        "and channel are found for each file. A recording called - is standard input.\n"
        "A file that is not whole is still written, with .damaged or .doubtful in its name. Nothing is "
        "overwritten: where a name is taken by other content, the new file gets a number.",
    .examples = examples,
    .min_operands = 1,
    .max_operands = CLI_ANY_NUMBER,
    .groups = {{options, offsetof(decode_settings, saving)},
               {cli_saving_options, offsetof(decode_settings, saving)},
               {cli_merge_options, offsetof(decode_settings, search)},
               {cli_search_options, offsetof(decode_settings, search)},
               {cli_range_options, offsetof(decode_settings, selection)},
               {cli_relocation_options, offsetof(decode_settings, selection)}},
    .defaults = &defaults,
    .settings_size = sizeof defaults,
    .run = decode,
};
