#include "console/heap.h"
#include "console/message.h"
#include "input/jobs.h"
#include "input/loading.h"
#include "libtape/platform/io.h"
#include "results/listing.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tape/audio.h>

#define ROW "  %5s  %8s  %-7s  %7s  %5s  %s%-*s%s%s\n"

enum {
    STATUS_COLUMNS = 11
};

typedef struct verify_settings {
    cli_search search;
    cli_selection selection;
} verify_settings;

typedef struct verify_run {
    const cli_selection *selection;
    tape_verifier *verifier;
    cli_report report;
    cli_listing listing;
    cli_remarks remarks;
    cli_status status;
} verify_run;

static void print_block(const tape_part *part, const tape_block_info *block)
{
    char *faults = NULL;
    cli_require(tape_block_explain(block, &faults, NULL));
    bool has_address = block->address != TAPE_NONE && block->role == TAPE_BLOCK_DATA;
    cli_print(ROW, cli_decimal(block->number).text, cli_clock(block->begin).text,
              tape_block_role_name(block->role),
              cli_hex(has_address ? block->address + tape_part_get_info(part)->shift : TAPE_NONE).text,
              block->data.size > 0 ? cli_decimal(block->data.size).text : "-",
              cli_status_colour(block->status), faults != NULL ? STATUS_COLUMNS : 0,
              tape_status_name(block->status), cli_plain_colour(), faults != NULL ? faults : "");
    tape_free(faults);
}

static void print_blocks(const tape_part *part)
{
    cli_print("\n" ROW, "Block", "Begin", "Role", "Address", "Bytes", "", 0, "Status", "", "");
    const tape_block_info *block;
    for (size_t i = 0; (block = tape_file_get_block(tape_part_get_info(part)->file, i)) != NULL; i++) {
        if (tape_part_has_block(part, block)) {
            print_block(part, block);
        }
    }
}

static bool verify_file(void *context, const char *recording, const tape_file *file)
{
    verify_run *run = context;
    tape_part *part = cli_choose_part(run->selection, file, &run->status);
    if (part == NULL) {
        return true;
    }
    if (!run->report.json) {
        cli_print_fields(tape_part_get_info(part), run->report.files == 0);
        print_blocks(part);
    }
    if (!tape_status_is_whole(tape_part_get_info(part)->status)) {
        cli_explain_later(&run->remarks, part);
    }
    cli_require(tape_verifier_compare(run->verifier, part, NULL));
    bool verified = cli_report_part(&run->report, part, recording, NULL, false);
    tape_part_destroy(part);
    return verified;
}

static void list_unread(void *context, const char *recording, const tape_unread_info *unread)
{
    verify_run *run = context;
    if (!run->report.json) {
        run->listing.started |= run->report.files > 0;
        cli_list_unread(&run->listing, unread, recording);
    }
}

/* NULL after a message. */
static tape_verifier *load_originals(cli_paths paths)
{
    tape_verifier *verifier = NULL;
    cli_require(tape_verifier_create(&verifier, NULL));
    bool all_loaded = true;
    for (size_t i = 0; i < paths.count; i++) {
        uint8_t *bytes;
        size_t size;
        tape_error error;
        if (!cli_read_file(paths.items[i], &bytes, &size)) {
            all_loaded = false;
        } else if (tape_verifier_add(verifier, bytes, size, paths.items[i], &error) != TAPE_OK) {
            cli_fail_with(paths.items[i], &error);
            all_loaded = false;
        }
        free(bytes);
    }
    if (!all_loaded) {
        tape_verifier_destroy(verifier);
        return NULL;
    }
    return verifier;
}

static void print_match(const tape_match_info *match)
{
    char *line = cli_format("%s", cli_input_name(match->path));
    if (match->has_siblings) {
        cli_append(&line, " ", "(%s)", tape_file_title(match->original));
    }
    cli_append(&line, " ", "%s", match->result == TAPE_MATCH_ABSENT ? "is not on the tape" : match->verdict);
    char *safe = cli_escaped(line);
    if (match->result == TAPE_MATCH_ABSENT) {
        cli_print("%s\n", safe);
    } else {
        cli_print(match->result == TAPE_MATCH_SAME ? "%s (%s)\n" : "%s:\n  %s\n", safe, match->details);
    }
    free(safe);
    free(line);
}

static void report_matches(verify_run *run)
{
    cli_require(tape_report_add_matches(run->report.tape, run->verifier, NULL));
    const tape_match_info *match;
    for (size_t i = 0; (match = tape_verifier_get_match(run->verifier, i)) != NULL; i++) {
        if (!run->report.json) {
            cli_print("%s", i == 0 && run->report.files > 0 ? "\n" : "");
            print_match(match);
        }
        if (match->result != TAPE_MATCH_SAME && match->unreadable != NULL) {
            cli_warn("%s was compared as plain bytes: %s", cli_input_name(match->path), match->unreadable);
        }
    }
}

/* What cannot be opened for another reason counts too, so that it is reported as a recording. A pipe cannot
 * be tried, and is taken for a file to compare with. */
static bool is_recording(const char *path)
{
    tk_io_status file;
    if (strcmp(path, "-") == 0 || !tk_io_stat(path, &file) || file.kind != TK_IO_FILE) {
        return false;
    }
    tape_source *source = NULL;
    const tape_result result = tape_source_open(path, &source, NULL);
    tape_source_destroy(source);
    return result != TAPE_ERROR_UNRECOGNISED;
}

static size_t count_recordings(const cli_search *search, cli_paths operands)
{
    size_t count = 1;
    while ((search->merge || search->deck.join) && count < operands.count &&
           is_recording(operands.items[count])) {
        count++;
    }
    return count;
}

static cli_status verify(const void *given, cli_paths operands)
{
    const verify_settings *settings = given;
    if (settings->search.merge && settings->search.keep_repeats) {
        return cli_fail("--merge and --each-copy exclude each other");
    }
    const size_t recordings = count_recordings(&settings->search, operands);
    verify_run run = {.selection = &settings->selection};
    cli_report_begin(&run.report, settings->search.json);
    run.verifier = load_originals((cli_paths){operands.items + recordings, operands.count - recordings});
    if (run.verifier == NULL) {
        return cli_report_end(&run.report, CLI_FAILED);
    }
    const cli_listener listener = {.context = &run, .on_file = verify_file, .on_unread = list_unread};
    cli_status status =
        cli_find_files(&settings->search, (cli_paths){operands.items, recordings}, &listener, &run.report);
    if (status != CLI_FAILED || run.report.files > 0) {
        report_matches(&run);
    }
    tape_verifier_destroy(run.verifier);
    if (!run.report.json && run.report.files > 0) {
        cli_print("\n");
    }
    cli_tell_remarks(&run.remarks);
    return cli_conclude(&run.report, cli_worst(status, run.status));
}

static const cli_option options[] = {
    {"each-copy", 0, NULL, "judge each save of a file alone, instead of mending one with another",
     CLI_FLAG(cli_search, keep_repeats)},
    CLI_END_OF_OPTIONS,
};

static const cli_example examples[] = {
    {"verify side-a.wav", "The time and state of every block."},
    {"verify copy.wav game.tap", "Whether a fresh copy holds what it should."},
    {"verify side-a.wav game.bin --name GAME.COM --block 3-7", "Five blocks of one file against a binary."},
    {"verify --merge take-1.flac take-2.flac", "The blocks that two captures give together."},
    {NULL, NULL},
};

static const verify_settings defaults = {CLI_SEARCH_WITH_CONTAINERS_INIT, CLI_SELECTION_INIT};

const cli_command cli_command_verify = {
    .name = "verify",
    .topic = CLI_TOPIC_READING,
    .summary = "check a recording block by block, or against files",
    .usage = "REC [FILE...] [OPTION]...\n--merge|--join REC... [FILE...] [OPTION]...",
    .description =
        "Shows the number, time and state of each block, and names the bad and missing ones. REC may "
        "also be a container.\n"
        "Each FILE, which may be a binary, a container or a manifest, is held against the file on the tape "
        "that "
        "is most like it, and the first differing address is given. Load and start addresses are compared "
        "where both have them; names and formats are not.",
    .examples = examples,
    .min_operands = 1,
    .max_operands = CLI_ANY_NUMBER,
    .groups = {{cli_range_options, offsetof(verify_settings, selection)},
               {cli_relocation_options, offsetof(verify_settings, selection)},
               {options, offsetof(verify_settings, search)},
               {cli_merge_options, offsetof(verify_settings, search)},
               {cli_search_options, offsetof(verify_settings, search)}},
    .defaults = &defaults,
    .settings_size = sizeof defaults,
    .run = verify,
};
