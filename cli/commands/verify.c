#include "console/message.h"
#include "input/original.h"
#include "input/search.h"
#include "results/listing.h"

#include <stdio.h>
#include <stdlib.h>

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
    cli_originals *originals;
    cli_report report;
    cli_remarks remarks;
    cli_status status;
} verify_run;

static void print_block(const cli_part *part, const tape_block_info *block)
{
    char *faults = cli_describe_faults(block);
    bool has_address = block->address != TAPE_NONE && block->role == TAPE_BLOCK_DATA;
    cli_print(ROW, cli_decimal(block->number).text, cli_clock(block->begin).text, cli_role_name(block->role),
              cli_hex(has_address ? block->address + part->shift : TAPE_NONE).text,
              block->data.size > 0 ? cli_decimal(block->data.size).text : "-",
              cli_status_colour(block->status), faults != NULL ? STATUS_COLUMNS : 0,
              tape_status_name(block->status), cli_plain_colour(), faults != NULL ? faults : "");
    free(faults);
}

static void print_blocks(const cli_part *part)
{
    cli_print("\n" ROW, "Block", "Begin", "Role", "Address", "Bytes", "", 0, "Status", "", "");
    const tape_block_info *block;
    for (size_t i = 0; (block = tape_file_get_block(part->file, i)) != NULL; i++) {
        if (cli_part_has_block(part, block)) {
            print_block(part, block);
        }
    }
}

static bool verify_file(void *context, const char *recording, const tape_file *file)
{
    verify_run *run = context;
    cli_part part;
    if (!cli_choose_part(run->selection, file, &part, &run->status)) {
        return true;
    }
    if (!run->report.json) {
        cli_print_fields(&part, run->report.files == 0);
        print_blocks(&part);
    }
    if (!tape_status_is_whole(part.status)) {
        cli_explain_later(&run->remarks, &part);
    }
    bool verified = cli_originals_compare(run->originals, &part) &&
                    cli_report_part(&run->report, &part, recording, NULL, false);
    cli_part_clear(&part);
    return verified;
}

static cli_status verify(const void *given, cli_paths operands)
{
    const verify_settings *settings = given;
    verify_run run = {.selection = &settings->selection};
    cli_report_begin(&run.report, settings->search.json);
    run.originals = cli_originals_load((cli_paths){operands.items + 1, operands.count - 1});
    if (run.originals == NULL) {
        return cli_report_end(&run.report, CLI_FAILED);
    }
    const cli_listener listener = {&run, verify_file, NULL};
    cli_status status =
        cli_find_files(&settings->search, (cli_paths){operands.items, 1}, &listener, &run.report);
    if (status != CLI_FAILED || run.report.files > 0) {
        run.status = cli_worst(run.status, cli_originals_report(run.originals, &run.report));
    }
    cli_originals_destroy(run.originals);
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
    {NULL, NULL},
};

static const verify_settings defaults = {CLI_SEARCH_INIT, CLI_SELECTION_INIT};

const cli_command cli_command_verify = {
    .name = "verify",
    .topic = CLI_TOPIC_READING,
    .summary = "check a recording block by block, or against files",
    .usage = "REC [FILE...] [OPTION]...",
    .description =
        "Shows the number, time and state of each block, and names the bad and missing ones.\n"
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
               {cli_search_options, offsetof(verify_settings, search)}},
    .defaults = &defaults,
    .settings_size = sizeof defaults,
    .run = verify,
};
