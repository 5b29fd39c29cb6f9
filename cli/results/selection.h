/* The part of a file that --block and --address choose, placed by --load and cut by --window. */
#ifndef CLI_RESULTS_SELECTION_H
#define CLI_RESULTS_SELECTION_H

#include "parser/values.h"

#include <tape/part.h>

typedef struct cli_selection {
    cli_range blocks;
    cli_range addresses; /* as on tape; offsets for a file that has none */
    int32_t load;        /* where the first chosen byte goes, or TAPE_NONE */
    cli_range window;    /* of the addresses after that move */
} cli_selection;

#define CLI_SELECTION_INIT                                                                                   \
    {                                                                                                        \
        CLI_EVERYTHING, CLI_EVERYTHING, TAPE_NONE, CLI_EVERYTHING                                            \
    }

/* Groups that fill a cli_selection. */
extern const cli_option cli_range_options[];      /* --block --address */
extern const cli_option cli_relocation_options[]; /* --load --window */

/* The file as it is. The caller destroys this part and the next. */
tape_part *cli_whole_file(const tape_file *file);

/* NULL, after a message, if nothing of the file is in the ranges, or if it would run past FFFF; the latter
 * also sets `*status` to CLI_FAILED. */
tape_part *cli_choose_part(const cli_selection *selection, const tape_file *file, cli_status *status);

#endif
