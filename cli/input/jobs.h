/* Runs recordings through the decoder, several at a time. */
#ifndef CLI_INPUT_JOBS_H
#define CLI_INPUT_JOBS_H

#include "input/search.h"
#include "results/report.h"

/* The callbacks run in the calling thread, in the order of the recordings and of the files on them.
 * Returning false, after a message, ends the search with CLI_FAILED. */
typedef struct cli_listener {
    void *context;

    /* The file is lent. It is for this callback to pass it to cli_report_file. */
    bool (*on_file)(void *context, const char *recording, const tape_file *file);

    /* Optional. A recording has ended, or with --merge all have. */
    bool (*on_tape_end)(void *context, const char *recording);

    /* Optional. Data that is in no file, between a tape's files and its end. It is in the report already. */
    void (*on_unread)(void *context, const char *recording, const tape_unread_info *unread);

    /* Optional. What became of each recording, after the tape's files. It is in the report already. */
    void (*on_recording)(void *context, const tape_report_recording *recording);
} cli_listener;

/* Shows progress, says what is wrong with a recording and goes on to the next, and adds "recordings" and
 * "unread" to the report. CLI_FAILED if one could not be read, CLI_FLAWED if one held no file. */
cli_status cli_find_files(const cli_search *search, cli_paths recordings, const cli_listener *listener,
                          cli_report *report);

#endif
