#include "console/heap.h"
#include "console/message.h"
#include "cut/copying.h"
#include "input/jobs.h"
#include "input/replay.h"
#include "io/output.h"
#include "libtape/platform/io.h"
#include "parser/values.h"

#include <stdlib.h>
#include <string.h>

#define ROUNDING_SECONDS 0.1 /* of the times that the tables show */

typedef struct cut_settings {
    const char *output;
    bool unread;
    double at;
    double margin;
    bool force;
    cli_search search;
} cut_settings;

typedef struct cut_run {
    const cut_settings *settings;
    cli_replay replay;
    cli_report report;
    cli_pieces pieces;
} cut_run;

static bool is_at(const cut_settings *settings, double begin, double end)
{
    return isnan(settings->at) || (settings->at >= begin - ROUNDING_SECONDS && settings->at <= end);
}

static bool asks_for_files(const cut_settings *settings)
{
    return settings->search.pattern != NULL || settings->search.format != NULL;
}

static bool asks_only_for_times(const cut_settings *settings)
{
    tape_audio_type type;
    const bool corrects_all =
        cli_deck_is_given(&settings->search.deck) &&
        (tape_audio_type_of_path(settings->output, &type) || strcmp(settings->output, "-") == 0);
    return !asks_for_files(settings) && !settings->unread && isnan(settings->at) &&
           (settings->search.from > 0 || isfinite(settings->search.to) || corrects_all);
}

static bool note_file(void *context, const char *recording, const tape_file *file)
{
    (void)recording;
    cut_run *run = context;
    const cut_settings *settings = run->settings;
    const tape_file_info *info = tape_file_get_info(file);
    const bool chosen = !(settings->unread && tape_status_is_whole(info->status)) &&
                        is_at(settings, info->begin, info->end) &&
                        tape_file_matches(file, settings->search.pattern) &&
                        (settings->search.format == NULL || settings->search.format == info->format);
    cli_pieces_add_file(&run->pieces, file, chosen);
    return !chosen || cli_report_file(&run->report, file, run->replay.name, NULL, NULL);
}

static void note_unread(void *context, const char *recording, const tape_unread_info *unread)
{
    (void)recording;
    cut_run *run = context;
    cli_pieces_add_unread(&run->pieces, unread,
                          !asks_for_files(run->settings) && is_at(run->settings, unread->begin, unread->end));
}

/* What is not asked for is found too, since a cut must stop short of it. */
static bool find_pieces(cut_run *run)
{
    cli_search search = run->settings->search;
    search.pattern = NULL;
    search.format = NULL;
    search.keep_repeats = true;
    const cli_listener listener = {.context = run, .on_file = note_file, .on_unread = note_unread};
    return cli_find_files(&search, run->replay.scan_paths, &listener, &run->report) != CLI_FAILED;
}

static cli_status write_cut(cut_run *run, cli_times times, const char *path)
{
    const cut_settings *settings = run->settings;
    const cli_copy copy = {.recording = &run->replay,
                           .name = cli_input_name(run->replay.name),
                           .channel = settings->search.channel,
                           .path = path,
                           .force = settings->force};
    times = (cli_times){fmax(times.begin, settings->search.from), fmin(times.end, settings->search.to)};
    if (!cli_copy_audio(&copy, &times)) {
        return CLI_FAILED;
    }
    cli_report_append(&run->report, "cuts",
                      json_pack("{so so so}", "path", cli_json_text(path), "begin",
                                cli_json_number(times.begin, 4), "end", cli_json_number(times.end, 4)));
    if (!run->report.json) {
        cli_note("Wrote %s to %s as %s.", cli_clock(times.begin).text, cli_clock(times.end).text, path);
    }
    return CLI_WHOLE;
}

static cli_status cut_into_folder(cut_run *run)
{
    cli_status status = cli_make_folder(run->settings->output) ? CLI_WHOLE : CLI_FAILED;
    for (size_t i = 0; status == CLI_WHOLE && i < run->pieces.count; i++) {
        if (run->pieces.at[i].chosen) {
            char *name = cli_pieces_file_name(&run->pieces, i);
            char *path = cli_format("%s/%s", run->settings->output, name);
            status = write_cut(run, cli_pieces_extent(&run->pieces, i, run->settings->margin), path);
            free(path);
            free(name);
        }
    }
    return status;
}

/* Of several saves under the name that was asked for, the first whole one is taken. */
static cli_status cut_into_file(cut_run *run, const cli_piece *first)
{
    const cli_pieces *pieces = &run->pieces;
    const cli_piece *best = first;
    for (const cli_piece *other = first + 1; other < pieces->at + pieces->count; other++) {
        if (!other->chosen) {
            continue;
        }
        if (run->settings->search.pattern == NULL || strcmp(other->title, first->title) != 0) {
            return cli_fail(
                "there is %s at %s and %s at %s; choose one with --name or --at, or give -o a folder",
                first->title, cli_clock(first->begin).text, other->title, cli_clock(other->begin).text);
        }
        cli_note("%s is at %s and again at %s; --at chooses a save.", first->title,
                 cli_clock(first->begin).text, cli_clock(other->begin).text);
        best = other->whole && !best->whole ? other : best;
    }
    return write_cut(run, cli_pieces_extent(pieces, (size_t)(best - pieces->at), run->settings->margin),
                     run->settings->output);
}

static bool writes_one_file(const cut_settings *settings)
{
    tape_audio_type type;
    return asks_only_for_times(settings) || tape_audio_type_of_path(settings->output, &type) ||
           (cli_output_is_stream(settings->output) && !tk_io_is_folder(settings->output));
}

static cli_status cut_recording(cut_run *run)
{
    const cut_settings *settings = run->settings;
    if (asks_only_for_times(settings)) {
        return write_cut(run, (cli_times){0, INFINITY}, settings->output);
    }
    if (!find_pieces(run)) {
        return CLI_FAILED;
    }
    for (size_t i = 0; i < run->pieces.count; i++) {
        if (run->pieces.at[i].chosen) {
            return writes_one_file(settings) ? cut_into_file(run, &run->pieces.at[i]) : cut_into_folder(run);
        }
    }
    cli_note("Nothing was cut: %s has no such %s. --from and --to alone cut any stretch.",
             cli_input_name(run->replay.name), asks_for_files(settings) ? "file" : "data");
    return CLI_FLAWED;
}

static bool check_settings(const cut_settings *settings)
{
    tape_audio_type type;
    if (settings->output == NULL) {
        cli_fail("say where to write, as in 'tapekit cut side-a.wav --name GAME.COM -o game.wav'");
    } else if (tape_audio_type_of_path(settings->output, &type) &&
               (type == TAPE_AUDIO_OGG || type == TAPE_AUDIO_MP3)) {
        cli_fail("%s: a cut is kept without loss; give it a name that ends in .wav or .flac",
                 settings->output);
    } else if (settings->search.json && cli_output_is_same(settings->output, "-")) {
        cli_fail("-o - and --json both need standard output");
    } else if (settings->search.to <= settings->search.from) {
        cli_fail("--to must be later than --from");
    } else {
        return !writes_one_file(settings) || cli_output_check(settings->output, settings->force);
    }
    return false;
}

static cli_status cut(const void *given, cli_paths operands)
{
    cut_run run = {.settings = given};
    const cli_deck *deck = &run.settings->search.deck;
    if (!cli_deck_check_count(deck, operands) || !check_settings(run.settings)) {
        return CLI_FAILED;
    }
    cli_report_begin(&run.report, run.settings->search.json);
    cli_report_set(&run.report, "cuts", json_array());
    const cli_status status = cli_replay_open(&run.replay, deck, operands) ? cut_recording(&run) : CLI_FAILED;
    cli_replay_close(&run.replay);
    cli_pieces_clear(&run.pieces);
    return cli_report_end(&run.report, status);
}

static const cli_option options[] = {
    {"output", 'o', "OUT", "a .wav or .flac file, - for standard output, or a folder for several cuts",
     CLI_PATH(cut_settings, output)},
    {"unread", 0, NULL, "only what would not decode: data that is in no file, and files that are not whole",
     CLI_FLAG(cut_settings, unread)},
    {"at", 0, "TIME", "only the file or data at this time", CLI_TIME(cut_settings, at)},
    {"margin", 0, "TIME", "keep this much on both sides (default: 1 second)", CLI_TIME(cut_settings, margin)},
    {"force", 0, NULL, CLI_FORCE_HELP, CLI_FLAG(cut_settings, force)},
    CLI_END_OF_OPTIONS,
};

static const cli_example examples[] = {
    {"cut side-a.wav --name GAME.COM -o game.wav", "One program, as it sounds on the tape."},
    {"cut side-b.wav --unread -o puzzles", "Each stretch that would not decode, into the folder puzzles."},
    {"cut side-a.wav --from 12:00 --to 15:30 -o part.flac", "Exactly this stretch."},
    {NULL, NULL},
};

static const cut_settings defaults = {.at = NAN, .margin = 1, .search = CLI_SEARCH_INIT};

const cli_command cli_command_cut = {
    .name = "cut",
    .topic = CLI_TOPIC_READING,
    .summary = "copy a program's original audio out of a recording",
    .usage = "REC -o OUT [OPTION]...\n--join REC... -o OUT [OPTION]...",
    .description =
        "Finds the files in a recording, and the data that is in no file, and writes the audio of "
        "those that you choose. The samples are copied unchanged, with the lead-in and a margin.\n"
        "With --from or --to and no other choice, it cuts exactly that stretch. With only --speed, --reverse "
        "or --join and one output file, it writes the whole recording as it should have been captured.",
    .examples = examples,
    .min_operands = 1,
    .max_operands = CLI_ANY_NUMBER,
    .groups = {{options, 0}, {cli_search_options, offsetof(cut_settings, search)}},
    .defaults = &defaults,
    .settings_size = sizeof defaults,
    .run = cut,
};
