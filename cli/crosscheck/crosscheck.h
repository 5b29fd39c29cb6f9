/* The three jobs of `tapekit crosscheck`. Each function that fails has said why. */
#ifndef CLI_CROSSCHECK_CROSSCHECK_H
#define CLI_CROSSCHECK_CROSSCHECK_H

#include "input/jobs.h"
#include "input/loading.h"

#include <tape/crosscheck.h>

typedef struct cli_crosscheck {
    cli_search search;
    cli_making making;
    cli_repeated roms;
    int32_t machine; /* an index, or TAPE_NONE */
    bool margin;
    bool save;
    bool list_roms;
    const char *output;
    int32_t sample_rate;
    bool force;
} cli_crosscheck;

/* From the paths given, or else from TAPEKIT_ROMS and the data folder. NULL if that fails. */
tape_rom_set *cli_find_roms(const cli_repeated *given);

cli_status cli_list_roms(const tape_rom_set *roms, cli_report *report);

cli_status cli_check_loading(const cli_crosscheck *settings, const tape_check_options *options,
                             cli_paths recordings, cli_report *report);

cli_status cli_check_saving(const cli_crosscheck *settings, const tape_check_options *options,
                            cli_paths files, cli_report *report);

/* "original" or "built-in". */
const char *cli_machine_kind(const tape_machine *machine);

/* "the original loader (Z9001 OS 1.2)" or "the built-in loader", for a `role` of "loader". The caller frees
 * it. */
char *cli_routine_title(const tape_machine *machine, const char *role);

/* A new object with the keys that say whose routines ran. */
json_t *cli_machine_json(const tape_machine *machine);

#endif
