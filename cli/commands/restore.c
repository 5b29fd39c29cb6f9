#include "console/heap.h"
#include "console/message.h"
#include "input/jobs.h"
#include "input/loading.h"
#include "io/output.h"
#include "output/side.h"
#include "results/listing.h"

#include <stdlib.h>
#include <string.h>

typedef struct restore_settings {
    cli_destination destination;
    const char *labels;
    bool keep_damaged;
    cli_search search;
    cli_signal signal;
} restore_settings;

/* A label on the new side. */
typedef struct side_label {
    size_t index; /* of its file, or of the next one if its own is left out */
    bool left_out;
    char *text;
} side_label;

typedef struct restore_run {
    const restore_settings *settings;
    cli_report report;
    tape_file_list *kept;
    side_label *labels;
    size_t label_count;
    char *label_path; /* NULL if there is to be no label file */
} restore_run;

static tape_restoring allowed(const restore_settings *settings)
{
    return settings->signal.seal    ? TAPE_RESTORE_SEALED
           : settings->keep_damaged ? TAPE_RESTORE_DAMAGED
                                    : TAPE_RESTORE_WHOLE;
}

static void add_label(restore_run *run, const tape_file *file, bool left_out)
{
    const tape_file_info *info = tape_file_get_info(file);
    char *text = cli_format("%s%s (%s", left_out ? "left out: " : "", tape_file_title(file),
                            tape_format_get_info(info->format)->name);
    if (!tape_status_is_whole(info->status)) {
        cli_append(&text, ", ", "%s%s", tape_status_name(info->status),
                   run->settings->signal.seal ? ", sealed" : "");
    }
    cli_append(&text, "", ")");
    run->labels = cli_resize(run->labels, run->label_count + 1, sizeof *run->labels);
    run->labels[run->label_count++] =
        (side_label){tape_file_list_count(run->kept), left_out, cli_escaped(text)};
    free(text);
}

static bool collect_file(void *context, const char *recording, const tape_file *file)
{
    restore_run *run = context;
    const tape_restoring needed = tape_file_restoring(file);
    bool kept = needed <= allowed(run->settings);
    add_label(run, file, !kept);
    if (kept && !cli_keep_copy(run->kept, file)) {
        return false;
    }
    cli_explain_file(file);
    if (!kept) {
        cli_note("  It is left out; %s.", needed == TAPE_RESTORE_DAMAGED
                                              ? "--keep-damaged would write it with failing checksums"
                                              : "only --seal would write it, as it has no checksums");
    }
    return cli_report_file(&run->report, file, recording, NULL, json_pack("{sb}", "restored", kept));
}

/* Audacity's form: begin, end and text, with tabs between. A file that is left out is a point in the gap. */
static bool write_labels(const restore_run *run, const tape_encoder *encoder, cli_output *output)
{
    bool written = true;
    double end = 0;
    for (size_t i = 0; written && i < run->label_count; i++) {
        const side_label *label = &run->labels[i];
        double begin = end;
        if (!label->left_out) {
            const tape_file_info *info = tape_file_get_info(tape_encoder_file(encoder, label->index));
            begin = info->begin;
            end = info->end;
        }
        char *line = cli_format("%.6f\t%.6f\t%s\n", begin, end, label->text);
        written = cli_output_write(output, line, strlen(line));
        free(line);
    }
    return written;
}

/* The labels get their name last, so that they never stand without their side. */
static bool write_side_and_labels(const restore_run *run, tape_encoder *encoder)
{
    const restore_settings *settings = run->settings;
    if (run->label_path == NULL) {
        return cli_write_side(encoder, &settings->signal, &settings->destination);
    }
    cli_output labels;
    bool written = cli_output_open(&labels, run->label_path, settings->destination.force) &&
                   write_labels(run, encoder, &labels) &&
                   cli_write_side(encoder, &settings->signal, &settings->destination) &&
                   cli_output_commit(&labels);
    cli_output_discard(&labels);
    return written;
}

static cli_status write_kept_files(restore_run *run)
{
    const restore_settings *settings = run->settings;
    size_t kept = tape_file_list_count(run->kept);
    if (kept == 0) {
        cli_note("There is nothing to restore; %s was not written.", settings->destination.path);
        return CLI_FLAWED;
    }
    tape_encoder *encoder = cli_make_side(&settings->signal, run->kept);
    cli_status status = CLI_FAILED;
    if (encoder != NULL && write_side_and_labels(run, encoder)) {
        cli_report_set(&run->report, "output", cli_json_text(settings->destination.path));
        cli_report_set(&run->report, "labels", cli_json_text(run->label_path));
        status = cli_describe_side(encoder, run->kept, &settings->signal, &settings->destination,
                                   !run->report.json);
        if (run->label_path != NULL && !run->report.json) {
            cli_note("Labels for Audacity: %s", run->label_path);
        }
    }
    if (status != CLI_FAILED && kept < run->label_count) {
        cli_note("Left out: %s that could not be read whole.",
                 cli_count(run->label_count - kept, "file").text);
    }
    tape_encoder_destroy(encoder);
    return status;
}

static char *label_path_for(const restore_settings *settings)
{
    const char *side = settings->destination.path;
    if (settings->labels != NULL) {
        return cli_format("%s", settings->labels);
    }
    return cli_output_is_stream(side)
               ? NULL
               : cli_format("%.*s.labels.txt", (int)(cli_extension(side) - side), side);
}

static bool prepare(restore_run *run)
{
    const restore_settings *settings = run->settings;
    if (!cli_check_destination(&settings->destination)) {
        return false;
    }
    run->label_path = label_path_for(settings);
    if (run->label_path != NULL && cli_output_is_same(run->label_path, settings->destination.path)) {
        cli_fail("the side and its labels cannot both go to %s", run->label_path);
        return false;
    }
    if (run->label_path != NULL && !cli_output_check(run->label_path, settings->destination.force)) {
        return false;
    }
    run->kept = cli_new_file_list();
    return run->kept != NULL;
}

static bool is_standard_output(const char *path)
{
    return path != NULL && cli_output_is_same(path, "-");
}

static cli_status restore(const void *given, cli_paths recordings)
{
    const restore_settings *settings = given;
    if (settings->search.json &&
        (is_standard_output(settings->destination.path) || is_standard_output(settings->labels))) {
        return cli_fail("--json needs standard output for itself");
    }
    restore_run run = {.settings = settings};
    cli_report_begin(&run.report, settings->search.json);
    cli_report_set(&run.report, "output", json_null());
    cli_report_set(&run.report, "labels", json_null());
    cli_status status = CLI_FAILED;
    if (prepare(&run)) {
        const cli_listener listener = {.context = &run, .on_file = collect_file};
        status = cli_find_files(&settings->search, recordings, &listener, &run.report);
        if (!run.report.interrupted) {
            status = cli_worst(status, write_kept_files(&run));
        }
    }
    for (size_t i = 0; i < run.label_count; i++) {
        free(run.labels[i].text);
    }
    free(run.labels);
    free(run.label_path);
    tape_file_list_destroy(run.kept);
    return cli_report_end(&run.report, cli_worst(status, cli_report_status(&run.report)));
}

static const cli_option options[] = {
    {"labels", 0, "FILE", "the label file for Audacity (default: OUT with the ending .labels.txt)",
     CLI_PATH(restore_settings, labels)},
    {"keep-damaged", 0, NULL,
     "also write files that are not whole, with failing checksums on their bad blocks",
     CLI_FLAG(restore_settings, keep_damaged)},
    CLI_END_OF_OPTIONS,
};

static const cli_example examples[] = {
    {"restore side-a.wav -o clean.wav", "A clean side, and clean.labels.txt."},
    {"restore --merge take-1.flac take-2.flac -o clean.wav", "The best of two captures of one tape."},
    {"restore side-a.wav --name GAME.COM --seal -o game.wav",
     "A file that loads even if some of its bytes are wrong."},
    {NULL, NULL},
};

static const restore_settings defaults = {
    .destination = CLI_DESTINATION_INIT, .search = CLI_SEARCH_INIT, .signal = CLI_SIGNAL_INIT};

const cli_command cli_command_restore = {
    .name = "restore",
    .topic = CLI_TOPIC_WRITING,
    .summary = "turn a worn tape into a clean one",
    .usage = "REC... -o OUT [OPTION]...",
    .description =
        "Decodes the recordings and writes a new side with the same files, order and block numbers, in the "
        "original timing. A label file shows in Audacity where each file is.\n"
        "Damaged and doubtful files are left out and named, since fresh checksums would pass their errors "
        "off "
        "as good. --keep-damaged writes them so that the machine still notices; --seal writes them as if "
        "they "
        "were whole.",
    .examples = examples,
    .min_operands = 1,
    .max_operands = CLI_ANY_NUMBER,
    .groups = {{cli_destination_options, offsetof(restore_settings, destination)},
               {cli_merge_options, offsetof(restore_settings, search)},
               {options, 0},
               {cli_signal_options, offsetof(restore_settings, signal)},
               {cli_search_options, offsetof(restore_settings, search)}},
    .defaults = &defaults,
    .settings_size = sizeof defaults,
    .run = restore,
};
