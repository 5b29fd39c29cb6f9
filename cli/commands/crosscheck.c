#include "crosscheck/crosscheck.h"
#include "console/message.h"

#include <tape/limits.h>

static const char *machine_word(size_t index)
{
    const tape_machine *machine = tape_machine_at(index);
    return machine != NULL ? tape_machine_get_info(machine)->name : NULL;
}

static bool parse_rom(const cli_option *option, const char *text, void *field)
{
    return cli_repeated_kind.parse(option, text, field);
}

static const cli_value_kind machine_kind = {.parse = cli_parse_word, .word = machine_word};
static const cli_value_kind rom_kind = {.parse = parse_rom, .completion = CLI_COMPLETE_FILE};

static const cli_option options[] = {
    {"rom", 0, "PATH", "a ROM or a folder of ROMs, in place of those found by default; may be repeated",
     CLI_VALUE(rom_kind, cli_repeated, cli_crosscheck, roms, 0, 0)},
    {"roms", 0, NULL, "list the ROMs that are found, and where the missing ones are published",
     CLI_FLAG(cli_crosscheck, list_roms)},
    {"machine", 0, "NAME", "whose routines to run, from the list of --roms (default: the first that fits)",
     CLI_VALUE(machine_kind, int32_t, cli_crosscheck, machine, 0, 0)},
    {"margin", 0, NULL, "find the range of tape speeds that load", CLI_FLAG(cli_crosscheck, margin)},
    {"save", 0, NULL, "run the saver on FILE, and compare its timing with that of encode",
     CLI_FLAG(cli_crosscheck, save)},
    {"output", 'o', "OUT", "with --save: write the saver's signal as audio",
     CLI_PATH(cli_crosscheck, output)},
    {"sample-rate", 0, "HZ", "with -o: samples a second (default: 44100)",
     CLI_INTEGER(cli_crosscheck, sample_rate, TAPE_MIN_SAMPLE_RATE, TAPE_MAX_SAMPLE_RATE)},
    {"force", 0, NULL, "with -o: replace a file that exists", CLI_FLAG(cli_crosscheck, force)},
    CLI_END_OF_OPTIONS,
};

static const char *misuse(const cli_crosscheck *settings, cli_paths operands)
{
    if (settings->list_roms) {
        return operands.count > 0 || settings->save || settings->margin
                   ? "--roms only lists the ROMs; to name one, use --rom"
                   : NULL;
    }
    if (operands.count == 0) {
        return settings->save ? "say which file to save" : "say which recording to check, or use --roms";
    }
    if (settings->save && cli_deck_is_given(&settings->search.deck)) {
        return "--speed, --reverse and --join are for a recording, not for --save";
    }
    if (settings->save) {
        return settings->margin ? "--margin is for a recording, not for --save" : NULL;
    }
    return settings->output != NULL ? "-o writes the saver's signal, so it needs --save" : NULL;
}

static cli_status run_with(const cli_crosscheck *settings, const tape_rom_set *roms, cli_paths operands,
                           cli_report *report)
{
    tape_check_options check = TAPE_CHECK_OPTIONS_INIT;
    check.roms = roms;
    check.machine = settings->machine != TAPE_NONE ? tape_machine_at((size_t)settings->machine) : NULL;
    check.margin = settings->margin;
    if (settings->list_roms) {
        return cli_list_roms(roms, report);
    }
    return settings->save ? cli_check_saving(settings, &check, operands, report)
                          : cli_check_loading(settings, &check, operands, report);
}

static cli_status run(const void *given, cli_paths operands)
{
    const cli_crosscheck *settings = given;
    const char *problem = misuse(settings, operands);
    if (problem != NULL) {
        return cli_fail("%s", problem);
    }
    cli_report report;
    cli_report_begin(&report, settings->search.json);
    tape_rom_set *roms = cli_find_roms(&settings->roms);
    const cli_status status = roms != NULL ? run_with(settings, roms, operands, &report) : CLI_FAILED;
    tape_rom_set_destroy(roms);
    return cli_report_end(&report, status);
}

static const cli_crosscheck defaults = {
    .search = CLI_SEARCH_INIT, .making = CLI_MAKING_INIT, .machine = TAPE_NONE};

static const cli_example examples[] = {
    {"crosscheck side.wav", "See whether the machine would load each file."},
    {"crosscheck side.wav --margin --rom os12.bin", "Find the tape speeds at which this ROM loads them."},
    {"crosscheck --save game.bin --format vtape --load 4000",
     "Compare a saver's timing with that of encode."},
    {"crosscheck --roms", "See which ROMs are found, and where to get the others."},
    {NULL, NULL},
};

const cli_command cli_command_crosscheck = {
    .name = "crosscheck",
    .topic = CLI_TOPIC_READING,
    .summary = "run the machine's own loader or saver on an emulated Z80",
    .usage =
        "REC... [--margin] [--rom PATH]...\n--save FILE... [--format F] [-o OUT] [--rom PATH]...\n--roms",
    .description =
        "Plays each file of a recording to the machine's loader, and compares its memory with what tapekit "
        "decodes. Says whether the machine would load the file and, if not, at which block it fails. The "
        "exit "
        "status is 0 if all files load and agree.\n"
        "With --save, runs the machine's saver instead, and sets its timing beside that of encode.\n"
        "tapekit comes without ROMs. It looks in the file or folder that TAPEKIT_ROMS names and in "
        "~/.local/share/tapekit/roms, and knows them by their content. Without a ROM, V-Tape, SuperTape "
        "and the formats of the AC1 (except Turbo-Tape), Z9001 and KC 85 are checked with built-in routines, "
        "which are tapekit's own.",
    .examples = examples,
    .max_operands = CLI_ANY_NUMBER,
    .groups = {{options, 0},
               {cli_search_options, offsetof(cli_crosscheck, search)},
               {cli_making_options, offsetof(cli_crosscheck, making)}},
    .defaults = &defaults,
    .settings_size = sizeof defaults,
    .run = run,
};
