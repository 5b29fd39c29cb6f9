#include "console/heap.h"
#include "console/message.h"
#include "input/jobs.h"
#include "results/listing.h"

#include <stdio.h>
#include <stdlib.h>
#include <tape/fcb.h>

enum {
    ROW_BYTES = 16,
    CELL_COLUMNS = 3 /* two digits and a mark */
};

typedef struct dump_settings {
    cli_search search;
    cli_selection selection;
} dump_settings;

typedef struct dump_run {
    const cli_selection *selection;
    cli_report report;
    cli_status status;
    bool marked; /* whether the marks need explaining */
} dump_run;

static char mark_of(const tape_block_info *block, size_t byte)
{
    for (size_t i = 0; i < block->corrected_count; i++) {
        if (block->corrected[i] / 8 == byte) {
            return '!';
        }
    }
    for (size_t i = 0; i < block->doubtful_count; i++) {
        if (byte >= block->doubtful[i].offset && byte - block->doubtful[i].offset < block->doubtful[i].size) {
            return '?';
        }
    }
    return ' ';
}

/* Bytes `from` to `to` of the block. The first is labelled with `place`, behind `sign`. */
static void print_rows(const tape_block_info *block, int64_t from, int64_t to, char sign, int64_t place)
{
    to = to < (int64_t)block->size ? to : (int64_t)block->size;
    for (int64_t row = from; row < to; row += ROW_BYTES) {
        char cells[CELL_COLUMNS * ROW_BYTES + 1] = "";
        char text[ROW_BYTES + 1] = "";
        for (size_t i = 0; i < ROW_BYTES && row + (int64_t)i < to; i++) {
            uint8_t byte = block->bytes[(size_t)row + i];
            snprintf(cells + CELL_COLUMNS * i, CELL_COLUMNS + 1, "%02X%c", byte,
                     mark_of(block, (size_t)row + i));
            text[i] = (char)(byte >= ' ' && byte <= '~' ? byte : '.');
        }
        cli_print("  %c%04X  %-*s |%s|\n", sign, (unsigned)(place + row - from), CELL_COLUMNS * ROW_BYTES,
                  cells, text);
    }
}

/* Data go by their addresses, and what frames them by its place in the block. */
static void print_bytes(const tape_part *part, cli_range addresses, const tape_block_info *block)
{
    const int64_t place = block->address != TAPE_NONE ? block->address : (int64_t)block->payload_offset;
    const int64_t skipped = addresses.first > place ? addresses.first - place : 0;
    const int64_t wanted = addresses.last - place + 1;
    const int64_t data = block->data.size > 0 ? block->data.offset : 0;
    if (!cli_range_is_given(addresses)) {
        print_rows(block, 0, data, '+', 0);
    }
    print_rows(block, data + skipped, data + (wanted < block->data.size ? wanted : block->data.size), ' ',
               place + skipped + tape_part_get_info(part)->shift);
    if (!cli_range_is_given(addresses)) {
        print_rows(block, data + block->data.size, (int64_t)block->size, '+', data + block->data.size);
    }
}

static void print_block(const tape_part *part, cli_range addresses, const tape_block_info *block)
{
    char *faults = NULL;
    cli_require(tape_block_explain(block, &faults, NULL));
    cli_print("\nBlock %d, %s%s%s: %s%s%s%s%s\n", block->number, tape_block_role_name(block->role),
              isfinite(block->begin) ? ", at " : "",
              isfinite(block->begin) ? cli_clock(block->begin).text : "", cli_status_colour(block->status),
              tape_status_name(block->status), cli_plain_colour(), faults != NULL ? "; " : "",
              faults != NULL ? faults : "");
    tape_free(faults);
    if (block->bytes != NULL) {
        print_bytes(part, addresses, block);
    }
}

static void print_fcb(const tape_file *file)
{
    tape_fcb fcb;
    if (tape_fcb_read(file, &fcb)) {
        cli_print("  FCB     %-8s %-3s  first %04X  last %04X  start %04X  protection %02X\n", fcb.name,
                  fcb.type, fcb.first, fcb.last, fcb.start, fcb.protection);
    }
}

static bool dump_file(void *context, const char *recording, const tape_file *file)
{
    dump_run *run = context;
    tape_part *part = cli_choose_part(run->selection, file, &run->status);
    if (part == NULL) {
        return true;
    }
    if (!run->report.json) {
        cli_print_fields(tape_part_get_info(part), run->report.files == 0);
        print_fcb(file);
        const tape_block_info *block;
        for (size_t i = 0; (block = tape_file_get_block(file, i)) != NULL; i++) {
            if (tape_part_has_block(part, block)) {
                print_block(part, run->selection->addresses, block);
                run->marked |= block->doubtful_count + block->corrected_count > 0;
            }
        }
    }
    bool reported = cli_report_part(&run->report, part, recording, NULL, true);
    tape_part_destroy(part);
    return reported;
}

static cli_status dump(const void *given, cli_paths recordings)
{
    const dump_settings *settings = given;
    if (recordings.count > 1 && !settings->search.merge && !settings->search.deck.join) {
        return cli_fail("'%s' is one argument too many; several takes of one tape need --merge, and parts of "
                        "one recording --join",
                        recordings.items[1]);
    }
    dump_run run = {.selection = &settings->selection};
    cli_report_begin(&run.report, settings->search.json);
    const cli_listener listener = {.context = &run, .on_file = dump_file};
    cli_status status = cli_find_files(&settings->search, recordings, &listener, &run.report);
    if (run.marked) {
        cli_note("A ? follows a doubtful byte, a ! a corrected one.");
    }
    return cli_conclude(&run.report, cli_worst(status, run.status));
}

static const cli_example examples[] = {
    {"dump side-a.wav --name GAME.COM", "All blocks of one file."},
    {"dump side-a.wav --block 3", "Block 3 of each file."},
    {"dump side-a.wav --address 4000-40FF", "What was saved from one page of memory."},
    {"dump game.tap --block FF", "The header's fields and the last block of a Z9001 file."},
    {NULL, NULL},
};

static const dump_settings defaults = {CLI_SEARCH_WITH_CONTAINERS_INIT, CLI_SELECTION_INIT};

const cli_command cli_command_dump = {
    .name = "dump",
    .topic = CLI_TOPIC_READING,
    .summary = "show header fields and blocks as hex and text",
    .usage = "REC [--block N] [OPTION]...\n--merge|--join REC... [OPTION]...",
    .description =
        "Shows the header fields and the blocks of each file in a recording or container. A row of data "
        "begins with its address, or with its "
        "offset in a file that has no addresses. A row that begins with + holds header or checksum bytes and "
        "counts from the start of the block. A ? follows a doubtful byte, a ! a corrected one.",
    .examples = examples,
    .min_operands = 1,
    .max_operands = CLI_ANY_NUMBER,
    .groups = {{cli_range_options, offsetof(dump_settings, selection)},
               {cli_relocation_options, offsetof(dump_settings, selection)},
               {cli_merge_options, offsetof(dump_settings, search)},
               {cli_search_options, offsetof(dump_settings, search)}},
    .defaults = &defaults,
    .settings_size = sizeof defaults,
    .run = dump,
};
