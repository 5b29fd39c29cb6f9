/* The files that a recording is verified against. Each is matched with the file on tape that is most like it.
 */
#ifndef CLI_INPUT_ORIGINAL_H
#define CLI_INPUT_ORIGINAL_H

#include "results/selection.h"

typedef struct cli_originals cli_originals;

/* Reads binaries, containers and manifests. NULL after a message. */
cli_originals *cli_originals_load(cli_paths paths);
void cli_originals_destroy(cli_originals *originals);

/* Holds a file from the tape against all of them. False after a message. */
bool cli_originals_compare(cli_originals *originals, const cli_part *part);

/* Prints each one's outcome, or adds it to the report as "comparisons". CLI_FLAWED unless all are the same.
 */
cli_status cli_originals_report(const cli_originals *originals, cli_report *report);

#endif
