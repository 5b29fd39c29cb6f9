/* Plays each file of a recording to a loader, and says how it went. */
#include "console/heap.h"
#include "console/message.h"
#include "crosscheck/crosscheck.h"
#include "input/replay.h"
#include "results/listing.h"

#include <stdlib.h>

typedef struct session {
    const tape_check_options *options;
    cli_report *report;
    cli_replay replay;
    bool name_recordings;
    size_t agreeing;
    size_t without_loader;
    size_t worth_restoring; /* whole for tapekit, but not for the machine */
} session;

static const tape_block_info *failing_block(const tape_file *file, const tape_load_info *load)
{
    return load->block != TAPE_NONE ? tape_file_get_block(file, (size_t)load->block) : NULL;
}

static json_t *margin_json(const tape_load_info *load)
{
    return json_pack("{so so sb}", "slowest", cli_json_optional(load->slowest), "fastest",
                     cli_json_optional(load->fastest), "gaps", load->gaps);
}

/* A loader may finish with rubbish; where the decoded file is whole, that is known and is no load. */
static bool has_loaded(const tape_file *file, const tape_load_info *load)
{
    return load->outcome == TAPE_LOAD_AGREES ||
           (load->outcome == TAPE_LOAD_DIFFERS && !tape_status_is_whole(tape_file_get_info(file)->status));
}

static json_t *load_json(const session *run, const tape_file *file, const tape_load_info *load)
{
    const tape_block_info *block = failing_block(file, load);
    json_t *object = cli_machine_json(load->machine);
    json_object_set_new(object, "outcome", json_string(tape_load_outcome_name(load->outcome)));
    json_object_set_new(object, "loads", json_boolean(has_loaded(file, load)));
    json_object_set_new(object, "block", block != NULL ? json_integer(block->number) : json_null());
    json_object_set_new(object, "block_begin", cli_json_number(block != NULL ? block->begin : NAN, 3));
    json_object_set_new(object, "differing_bytes", json_integer((json_int_t)load->differing_bytes));
    json_object_set_new(object, "first_difference", cli_json_optional(load->first_difference));
    json_object_set_new(object, "outside_free_memory", json_boolean(load->outside_free_memory));
    json_object_set_new(object, "margin", run->options->margin ? margin_json(load) : json_null());
    return object;
}

static void print_heading(const session *run, const tape_file *file)
{
    const tape_file_info *info = tape_file_get_info(file);
    if (run->name_recordings) {
        char *recording = cli_escaped(cli_input_name(run->replay.name));
        cli_print("%s  ", recording);
        free(recording);
    }
    cli_print("%s  %s  (%s, %u bit/s, %s, decoded %s)\n", cli_clock(info->begin).text, tape_file_title(file),
              tape_format_get_info(info->format)->name, info->rate, cli_count(info->size, "byte").text,
              tape_status_name(info->status));
}

static void print_outcome(const tape_file *file, const tape_load_info *load)
{
    const tape_block_info *block = failing_block(file, load);
    char *loader = cli_routine_title(load->machine, "loader");
    char *place =
        block == NULL                          ? cli_format("its start")
        : block->status == TAPE_STATUS_MISSING ? cli_format("block %d, which is missing", block->number)
        : isnan(block->begin)                  ? cli_format("block %d", block->number)
                              : cli_format("block %d (%s)", block->number, cli_clock(block->begin).text);
    if (load->outcome == TAPE_LOAD_AGREES) {
        cli_print("  loads: %s finishes, and its memory agrees with the decoded file\n", loader);
    } else if (load->outcome == TAPE_LOAD_DIFFERS) {
        cli_print("  DIFFERS: %s finishes, but its memory is not the decoded file from %s on\n", loader,
                  place);
    } else if (load->outcome == TAPE_LOAD_REJECTS) {
        cli_print("  FAILS: %s reports an error at %s\n", loader, place);
    } else if (load->differing_bytes == 0 && block != NULL && block->status != TAPE_STATUS_MISSING) {
        cli_print("  FAILS: %s has all the bytes, but after %s still waits for the file's end\n", loader,
                  place);
    } else {
        cli_print("  FAILS: %s does not get past %s, and still waits when the signal ends\n", loader, place);
    }
    if (load->outcome == TAPE_LOAD_DIFFERS && load->differing_bytes > 0) {
        cli_print("  different: %s, the first at %s\n", cli_count(load->differing_bytes, "byte").text,
                  cli_hex(load->first_difference).text);
    }
    if (load->outcome != TAPE_LOAD_AGREES && load->outside_free_memory) {
        cli_print(
            "  the file reaches outside this machine's free memory, so the signal may not be at fault\n");
    }
    free(place);
    free(loader);
}

static void print_margin(const tape_load_info *load)
{
    if (load->slowest == TAPE_NONE) {
        cli_print("  margin: no other speed helps\n");
    } else {
        cli_print("  margin: loads at %d to %d %% of this recording's speed%s\n", load->slowest,
                  load->fastest, load->gaps ? ", but not at every speed between" : "");
    }
}

static json_t *show_load(session *run, const tape_file *file, const tape_load_info *load)
{
    const bool agrees = load->outcome == TAPE_LOAD_AGREES;
    run->agreeing += agrees;
    run->worth_restoring += !agrees && !load->outside_free_memory && load->differing_bytes > 0 &&
                            tape_status_is_whole(tape_file_get_info(file)->status);
    if (!run->report->json) {
        print_heading(run, file);
        print_outcome(file, load);
        if (run->options->margin) {
            print_margin(load);
        }
    }
    return load_json(run, file, load);
}

static json_t *show_no_loader(session *run, const tape_file *file, const char *reason)
{
    run->without_loader++;
    if (!run->report->json) {
        print_heading(run, file);
        cli_print("  not checked: %s\n", reason);
    }
    return json_pack("{sn sn ss sn ss}", "machine", "routines", "outcome", "no-loader", "loads", "reason",
                     reason);
}

static bool check_file(void *context, const char *recording, const tape_file *file)
{
    (void)recording; /* the replay knows the name of a pipe too */
    session *run = context;
    cli_status_line("loading %s", tape_file_title(file));
    tape_playback *playback = cli_replay_file(&run->replay, file);
    if (playback == NULL) {
        return false;
    }
    tape_load_check *check = NULL;
    tape_error error;
    const tape_result result = tape_load_check_run(playback, run->options, &check, &error);
    tape_playback_destroy(playback);
    if (result != TAPE_OK && result != TAPE_ERROR_UNSUITABLE) {
        cli_fail_with(cli_input_name(run->replay.name), &error);
        return false;
    }
    json_t *outcome = result == TAPE_OK ? show_load(run, file, tape_load_check_get_info(check))
                                        : show_no_loader(run, file, error.message);
    tape_load_check_destroy(check);
    return cli_report_file(run->report, file, run->replay.name, NULL,
                           json_pack("{so}", "crosscheck", outcome)) &&
           cli_flush();
}

static cli_status summarise(const session *run)
{
    const size_t files = run->report->files;
    if (files > run->without_loader) {
        cli_note("%zu of %s loaded and agreed.", run->agreeing, cli_count(files, "file").text);
    }
    if (run->worth_restoring > 0) {
        cli_note(
            "tapekit could read %s that the loader could not; 'tapekit restore' makes a clean recording.",
            cli_count(run->worth_restoring, "file").text);
    }
    if (run->without_loader > 0) {
        cli_note("There was no loader for %s; 'tapekit crosscheck --roms' says where ROMs are published.",
                 cli_count(run->without_loader, "file").text);
    }
    return run->agreeing == files ? cli_report_status(run->report) : CLI_FLAWED;
}

cli_status cli_check_loading(const cli_crosscheck *settings, const tape_check_options *options,
                             cli_paths recordings, cli_report *report)
{
    const size_t parts = settings->search.deck.join ? recordings.count : 1;
    session run = {.options = options, .report = report, .name_recordings = recordings.count > parts};
    const cli_listener listener = {.context = &run, .on_file = check_file};
    cli_search search = settings->search;
    search.keep_repeats = search.takes_containers = true;
    cli_status status = CLI_WHOLE;
    for (size_t i = 0; i < recordings.count && cli_flush(); i += parts) {
        const bool opened =
            cli_replay_open(&run.replay, &search.deck, (cli_paths){recordings.items + i, parts});
        status = cli_worst(status, opened ? cli_find_files(&search, run.replay.scan_paths, &listener, report)
                                          : CLI_FAILED);
        cli_replay_close(&run.replay);
    }
    status = cli_worst(status, summarise(&run));
    return report->files > 0 && run.without_loader == report->files ? CLI_FAILED : status;
}
