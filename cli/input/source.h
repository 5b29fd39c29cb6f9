/* A recording or container named on the command line, and what became of reading it. */
#ifndef CLI_INPUT_SOURCE_H
#define CLI_INPUT_SOURCE_H

#include "input/search.h"
#include "results/report.h"

#include <tape/adviser.h>

/* Start it as zeros with a path. */
typedef struct cli_source {
    const char *path;
    cli_paths parts;       /* with --join: all of them, from `path` on */
    tape_source *open;     /* NULL before and after reading */
    tape_file_list *files; /* in place of `open`, if it is a container */
    tape_error error;      /* TAPE_OK if it was read to its end */

    /* For the reader's progress callback to fill. */
    bool begun;
    double seconds;

    tape_report_recording facts; /* owns its kind and notes */
    tape_adviser *adviser;       /* or NULL */
} cli_source;

/* Its parts, or its path alone. */
cli_paths cli_source_parts(const cli_source *source);

/* Also checks --channel. This and cli_source_close print nothing, and so can run in any thread. */
bool cli_source_open(cli_source *source, const cli_search *search);

/* Keeps what the source said of itself, if reading has begun. */
void cli_source_close(cli_source *source);

/* It lasts as long as the source. */
tape_report_recording cli_source_facts(const cli_source *source);

/* The adviser is started before decoding and finished after it, which may read the recording again. Neither
 * prints anything. */
bool cli_source_start_adviser(cli_source *source, const cli_search *search);
void cli_source_finish_adviser(cli_source *source, const cli_search *search);

/* Prints the advice and adds it to the report. */
void cli_source_advise(const cli_source *source, cli_report *report);

/* Says what is wrong with it and adds it to the report. */
cli_status cli_source_report(const cli_source *source, cli_report *report);

void cli_source_clear(cli_source *source);

#endif
