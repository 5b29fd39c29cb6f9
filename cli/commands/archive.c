#include "archive/catalogue.h"
#include "archive/origin.h"
#include "archive/side.h"
#include "console/heap.h"
#include "console/message.h"
#include "input/jobs.h"
#include "libtape/platform/thread.h"
#include "parser/values.h"
#include "results/listing.h"

#include <stdlib.h>
#include <string.h>

/* The catalogue follows a run, so that an interrupted one has it. It may take this share of the time. */
#define CATALOGUE_SHARE 0.05

typedef struct archive_settings {
    const char *shelf;
    bool force;
    cli_search search;
} archive_settings;

typedef struct archive_run {
    const archive_settings *settings;
    cli_shelf shelf;
    cli_report report;
    json_t *given;  /* the folders of the sides that the operands name, each with whether it was read now */
    cli_box unread; /* the recordings that are still to be read; it owns none of their texts */
    size_t total;   /* of those at the start */
    size_t takes;   /* of one side */
    bool has_replaced;
    double catalogue_due; /* by tk_monotonic_seconds */

    /* Of the side that is being read. */
    cli_draft *draft;
    tape_file_list *files;
    json_t *names; /* of those files on disk */
} archive_run;

static void begin_side(archive_run *run)
{
    run->draft = cli_draft_create();
    run->names = json_array();
    cli_require(tape_file_list_create(&run->files, NULL));
}

static void clear_side(const archive_run *run)
{
    cli_draft_destroy(run->draft);
    json_decref(run->names);
    tape_file_list_destroy(run->files);
}

static bool add_file(void *context, const char *recording, const tape_file *file)
{
    archive_run *run = context;
    tape_file *copy = NULL;
    cli_require(tape_file_copy(file, &copy, NULL));
    cli_require(tape_file_list_append(run->files, copy, NULL));
    json_array_append_new(run->names, json_pack("[oo]", json_string_nocheck(recording),
                                                json_string_nocheck(cli_draft_add_file(run->draft, file))));
    return true;
}

static void add_unread(void *context, const char *recording, const tape_unread_info *unread)
{
    (void)recording;
    cli_draft_add_unread(((archive_run *)context)->draft, unread);
}

static void add_recording(void *context, const tape_report_recording *recording)
{
    cli_draft_add_recording(((archive_run *)context)->draft, recording);
}

static bool report_side(archive_run *run, const char *recording, const char *name)
{
    char *folder = cli_path_in(run->shelf.path, name);
    bool reported = true;
    size_t whole = 0;
    const tape_file *file;
    for (size_t i = 0; reported && (file = tape_file_list_at(run->files, i)) != NULL; i++) {
        const json_t *names = json_array_get(run->names, i);
        char *path = cli_path_in(folder, json_string_value(json_array_get(names, 1)));
        reported =
            cli_report_file(&run->report, file, json_string_value(json_array_get(names, 0)), path, NULL);
        whole += tape_status_is_whole(tape_file_get_info(file)->status);
        free(path);
    }
    if (!run->report.json) {
        char *line = cli_format("%s -> %s", recording, folder);
        char *safe = cli_escaped(line);
        const size_t count = tape_file_list_count(run->files);
        cli_print(whole < count ? "%s: %s, %zu not whole\n" : "%s: %s\n", safe, cli_count(count, "file").text,
                  count - whole);
        free(safe);
        free(line);
    }
    free(folder);
    return reported && cli_flush();
}

static void follow_with_catalogue(archive_run *run)
{
    const double begin = tk_monotonic_seconds();
    cli_catalogue catalogue;
    const bool written = cli_catalogue_update(&catalogue, &run->shelf, false);
    cli_catalogue_clear(&catalogue);
    run->catalogue_due = written ? begin + (tk_monotonic_seconds() - begin) / CATALOGUE_SHARE : INFINITY;
}

static bool end_side(void *context, const char *recording)
{
    archive_run *run = context;
    const cli_box takes = {run->unread.items, run->takes};
    run->unread = (cli_box){takes.items + takes.count, run->unread.count - takes.count};
    bool replaced = false;
    char *name = cli_draft_shelve(run->draft, &run->shelf, takes, &run->settings->search,
                                  run->settings->force, &replaced);
    const bool done = name != NULL && report_side(run, recording, name);
    if (done) {
        json_object_set_new_nocheck(run->given, name, json_true());
    }
    run->has_replaced |= replaced;
    free(name);
    clear_side(run);
    begin_side(run);
    if (done && run->unread.count > 0 && (replaced || tk_monotonic_seconds() > run->catalogue_due)) {
        follow_with_catalogue(run);
    }
    if (done && run->unread.count > 0) { /* short sides pass before the reader draws it */
        cli_progress(run->unread.items->path, 1 - (double)run->unread.count / (double)run->total, 0);
    }
    return done;
}

/* Leaves in `*rest` the recordings that needed no reading. */
static cli_status read_new_sides(archive_run *run, cli_box *rest)
{
    const cli_search *search = &run->settings->search;
    const cli_box box = *rest;
    rest->count = 0;
    cli_recording *fresh = cli_resize(NULL, box.count + 1, sizeof *fresh);
    const char **paths = cli_resize(NULL, box.count + 1, sizeof *paths);
    size_t count = 0;
    run->takes = search->merge || search->deck.join ? box.count : 1;
    for (size_t first = 0; first < box.count; first += run->takes) {
        /* Even with --force this follows a recording that has moved, so that its side is replaced. */
        char *name = cli_find_side(&run->shelf, (cli_box){box.items + first, run->takes}, search);
        if (name != NULL && json_object_get(run->given, name) == NULL) {
            json_object_set_new_nocheck(run->given, name, json_false());
        }
        for (size_t i = first; i < first + run->takes; i++) {
            if (name != NULL && !run->settings->force) {
                rest->items[rest->count++] = box.items[i];
            } else {
                fresh[count] = box.items[i];
                paths[count++] = box.items[i].path;
            }
        }
        free(name);
    }
    run->unread = (cli_box){fresh, count};
    run->total = count;
    begin_side(run);
    const cli_listener listener = {run, add_file, end_side, add_unread, add_recording};
    const cli_status status =
        count > 0 ? cli_find_files(search, (cli_paths){paths, count}, &listener, &run->report) : CLI_WHOLE;
    clear_side(run);
    free(paths);
    free(fresh);
    return status;
}

static json_t *side_json(const cli_shelved *shelved, const tape_side_info *side, bool is_new)
{
    json_t *recordings = json_array();
    for (size_t i = 0; cli_origin_recording(shelved->origin, i) != NULL; i++) {
        json_array_append_new(recordings, cli_json_text(cli_origin_recording(shelved->origin, i)));
    }
    json_t *reasons = json_array();
    for (size_t i = 0; i < side->shortfall_count; i++) {
        json_array_append_new(reasons, cli_json_text(side->shortfalls[i].reason));
    }
    return json_pack("{so so sb sI ss so}", "folder", cli_json_text(shelved->folder), "recordings",
                     recordings, "new", is_new, "files", (json_int_t)side->entry_count, "capture",
                     tape_urgency_name(side->urgency), "reasons", reasons);
}

/* The status is that of the sides that were given, whether they were read now or before. */
static cli_status sum_up(archive_run *run, const cli_catalogue *catalogue)
{
    cli_status status = CLI_WHOLE;
    size_t known = 0;
    for (size_t i = 0; i < catalogue->side_count; i++) {
        const json_t *given = json_object_get(run->given, catalogue->sides[i].folder);
        const tape_side_info *side = tape_shelf_get_side(catalogue->contents, i);
        if (given != NULL) {
            status = cli_worst(status, (cli_status)side->outcome);
            known += json_is_false(given);
            cli_report_append(&run->report, "sides",
                              side_json(&catalogue->sides[i], side, json_is_true(given)));
        }
    }
    char *table = cli_path_in(run->shelf.path, CLI_CSV_NAME);
    char *page = cli_path_in(run->shelf.path, CLI_PAGE_NAME);
    cli_report_set(&run->report, "catalogue", cli_json_text(table));
    cli_report_set(&run->report, "html", cli_json_text(page));
    if (!run->report.json) {
        if (known > 0) {
            cli_note("%s %s on the shelf already.", cli_count(known, "side").text,
                     known == 1 ? "was" : "were");
        }
        cli_note("The shelf has %s with %s, %zu of them whole. %s should be captured again.",
                 cli_count(catalogue->side_count, "side").text, cli_count(catalogue->file_count, "file").text,
                 catalogue->whole_count,
                 catalogue->needed_count > 0 ? cli_count(catalogue->needed_count, "side").text : "None");
        cli_note("Open %s in a browser, or %s in a spreadsheet.", page, table);
    }
    free(table);
    free(page);
    return status;
}

static cli_status fill_shelf(archive_run *run, cli_box box)
{
    if (!cli_shelf_open(&run->shelf, run->settings->shelf)) {
        return CLI_FAILED;
    }
    cli_box rest = {cli_resize(NULL, box.count + 1, sizeof *box.items), 0};
    for (; rest.count < box.count; rest.count++) {
        rest.items[rest.count] = box.items[rest.count];
    }
    cli_status status = read_new_sides(run, &rest);
    /* A take that has changed ends a merged side, and leaves the other takes without one. */
    if (run->has_replaced && !run->report.interrupted) {
        status = cli_worst(status, read_new_sides(run, &rest));
    }
    free(rest.items);
    cli_catalogue catalogue;
    status = cli_catalogue_update(&catalogue, &run->shelf, true) ? cli_worst(status, sum_up(run, &catalogue))
                                                                 : CLI_FAILED;
    cli_catalogue_clear(&catalogue);
    return status;
}

static cli_status archive(const void *given, cli_paths operands)
{
    const archive_settings *settings = given;
    if (settings->shelf == NULL || strcmp(settings->shelf, "-") == 0) {
        return cli_fail("name the folder of the shelf with -o");
    }
    archive_run run = {.settings = settings, .given = json_object()};
    cli_report_begin(&run.report, settings->search.json);
    cli_report_set(&run.report, "unread", json_array());
    cli_report_set(&run.report, "recordings", json_array());
    cli_report_set(&run.report, "sides", json_array());
    cli_report_set(&run.report, "catalogue", json_null());
    cli_report_set(&run.report, "html", json_null());
    cli_box box;
    cli_status status = cli_box_fill(&box, operands);
    if (box.count == 0 && status == CLI_WHOLE) {
        cli_note("No recordings were found.");
        status = CLI_FLAWED;
    }
    if (box.count > 0 || status != CLI_FAILED) {
        status = cli_worst(status, fill_shelf(&run, box));
    }
    cli_shelf_close(&run.shelf);
    cli_box_clear(&box);
    json_decref(run.given);
    return cli_report_end(&run.report, status);
}

static const cli_option options[] = {
    {"output", 'o', "SHELF", "the folder of the shelf, created if need be",
     CLI_FOLDER(archive_settings, shelf)},
    {"force", 0, NULL, "read recordings again that are on the shelf already",
     CLI_FLAG(archive_settings, force)},
    CLI_END_OF_OPTIONS,
};

static const cli_example examples[] = {
    {"archive shoebox -o shelf", "All recordings in and below the folder shoebox; later, only the new ones."},
    {"archive --merge take-1.flac take-2.flac -o shelf", "One side from two captures of a worn tape."},
    {NULL, NULL},
};

static const archive_settings defaults = {.search = CLI_SEARCH_INIT};

const cli_command cli_command_archive = {
    .name = "archive",
    .topic = CLI_TOPIC_READING,
    .summary = "decode a whole box of tapes, and catalogue it",
    .usage = "DIR|REC... -o SHELF [OPTION]...",
    .description = "Gives each recording a folder in SHELF with its files, their BASIC listings and a "
                   "manifest. For the whole "
                   "shelf it writes catalogue.csv, with a row for each file, and index.html, which can be "
                   "searched and shows "
                   "duplicates, versions and the tapes to capture again.\n"
                   "You can interrupt it at any time. A further run reads only what is new or has changed, "
                   "and several may "
                   "fill one shelf at once. Nothing is deleted: a folder that has to give way is moved into "
                   "SHELF/replaced.",
    .examples = examples,
    .min_operands = 1,
    .max_operands = CLI_ANY_NUMBER,
    .groups = {{options, 0},
               {cli_merge_options, offsetof(archive_settings, search)},
               {cli_search_options, offsetof(archive_settings, search)}},
    .defaults = &defaults,
    .settings_size = sizeof defaults,
    .run = archive,
};
