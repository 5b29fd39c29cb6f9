/* The part of a file that --block and --address choose, at the place that --load gives it. */
#ifndef CLI_RESULTS_SELECTION_H
#define CLI_RESULTS_SELECTION_H

#include "parser/values.h"
#include "results/report.h"

typedef struct cli_selection {
    cli_range blocks;
    cli_range addresses; /* as on tape; offsets for a file that has none */
    int32_t load;        /* where the first chosen byte goes, or TAPE_NONE */
} cli_selection;

#define CLI_SELECTION_INIT                                                                                   \
    {                                                                                                        \
        CLI_EVERYTHING, CLI_EVERYTHING, TAPE_NONE                                                            \
    }

/* Groups that fill a cli_selection. */
extern const cli_option cli_range_options[];      /* --block --address */
extern const cli_option cli_relocation_options[]; /* --load */

typedef struct cli_part {
    const tape_file *file;
    cli_selection selection;
    tape_status status; /* of the chosen blocks and the headers that they depend on */
    int32_t load;
    int32_t shift; /* from the addresses on tape to the new ones */
    const uint8_t *bytes;
    size_t size;
    const tape_area *areas;
    size_t area_count;
    uint32_t *origins; /* each byte's offset in the file's payload; NULL if the part is the file as it is */
} cli_part;

/* The file as it is. It needs no cli_part_clear. */
cli_part cli_whole_file(const tape_file *file);

/* False, after a message, if nothing of the file is in the ranges, or if it would run past FFFF; the latter
 * also sets `*status` to CLI_FAILED. Only a chosen part needs cli_part_clear. */
bool cli_choose_part(const cli_selection *selection, const tape_file *file, cli_part *part,
                     cli_status *status);
void cli_part_clear(cli_part *part);

bool cli_selection_narrows(const cli_selection *selection);

bool cli_part_has_block(const cli_part *part, const tape_block_info *block);

/* The address on tape of a block's data, or their offset in a file that has no addresses. */
int32_t cli_block_place(const tape_block_info *block);

/* Where a byte of the part loads, or TAPE_NONE. */
int32_t cli_part_address(const cli_part *part, size_t offset);

/* The part as a new file, laid out afresh in `format`. */
tape_result cli_part_to_file(const cli_part *part, const tape_format *format, tape_file **file,
                             tape_error *error);

/* cli_report_file with the part's status, addresses and size. With `with_bytes`, blocks show their bytes. */
bool cli_report_part(cli_report *report, const cli_part *part, const char *recording, const char *path,
                     bool with_bytes);

#endif
