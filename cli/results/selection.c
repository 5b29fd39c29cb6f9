#include "results/selection.h"

#include "console/heap.h"
#include "console/message.h"

#include <math.h>

const cli_option cli_range_options[] = {
    {"block", 'b', "N[-M]", "only this block or these, by their numbers on tape, such as 26, 1Ah or FF",
     CLI_BLOCKS(cli_selection, blocks)},
    {"address", 0, "HEX-HEX", "only the bytes that were saved from these addresses",
     CLI_ADDRESSES(cli_selection, addresses)},
    CLI_END_OF_OPTIONS,
};

const cli_option cli_relocation_options[] = {
    {"load", 0, "HEX", "move the bytes so that the first loads here; the start address stays",
     CLI_ADDRESS(cli_selection, load)},
    {"window", 0, "HEX-HEX", "only the bytes that lie at these addresses after the move",
     CLI_ADDRESSES(cli_selection, window)},
    CLI_END_OF_OPTIONS,
};

tape_part *cli_whole_file(const tape_file *file)
{
    tape_part *part = NULL;
    cli_require(tape_part_create(file, NULL, &part, NULL));
    return part;
}

tape_part *cli_choose_part(const cli_selection *selection, const tape_file *file, cli_status *status)
{
    tape_part_options options = TAPE_PART_OPTIONS_INIT;
    options.blocks = (tape_range){selection->blocks.first, selection->blocks.last};
    options.addresses = (tape_range){selection->addresses.first, selection->addresses.last};
    options.load = selection->load;
    options.window = (tape_range){selection->window.first, selection->window.last};
    tape_part *part = NULL;
    tape_error error;
    if (tape_part_create(file, &options, &part, &error) != TAPE_OK) {
        *status = cli_fail_with(NULL, &error);
    } else if (part == NULL) {
        const double begin = tape_file_get_info(file)->begin;
        cli_note("%s%s%s has nothing in the range that was asked for", tape_file_title(file),
                 isfinite(begin) ? " at " : "", isfinite(begin) ? cli_clock(begin).text : "");
    }
    return part;
}
