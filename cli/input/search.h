/* Runs recordings through the decoder. */
#ifndef CLI_INPUT_SEARCH_H
#define CLI_INPUT_SEARCH_H

#include "results/report.h"

#include <math.h>
#include <tape/audio.h>
#include <tape/decoder.h>

typedef struct cli_search {
    const tape_format *format;
    const char *pattern;
    int32_t channel; /* from 0, or TAPE_NONE */
    double from;
    double to;
    int32_t threads; /* 0 for one per processor */
    bool json;
    bool merge;
    bool keep_repeats; /* not an option: set by commands that judge the recording rather than its files */
} cli_search;

#define CLI_SEARCH_INIT                                                                                      \
    {                                                                                                        \
        .channel = TAPE_NONE, .to = INFINITY                                                                 \
    }

/* Groups that fill a cli_search. */
extern const cli_option cli_search_options[]; /* --format --name --channel --from --to --jobs --json */
extern const cli_option cli_merge_options[];  /* --merge */

/* The callbacks run in the calling thread, in the order of the recordings and of the files on them.
 * Returning false, after a message, ends the scan with CLI_FAILED. */
typedef struct cli_listener {
    void *context;

    /* The file is lent. It is for this callback to pass it to cli_report_file. */
    bool (*on_file)(void *context, const char *recording, const tape_file *file);

    /* Optional. A recording has ended, or with --merge all have. */
    bool (*on_tape_end)(void *context, const char *recording);
} cli_listener;

/* Shows progress, says what is wrong with a recording and goes on to the next, and adds "recordings" to the
 * report. CLI_FAILED if one could not be read, CLI_FLAWED if one held no file. */
cli_status cli_find_files(const cli_search *search, cli_paths recordings, const cli_listener *listener,
                          cli_report *report);

/* Opens a recording at --from and checks --channel against it; for commands that need the samples too.
 * `*frames` is how many are left before --to, or UINT64_MAX. Prints nothing. */
tape_result cli_open_recording(const cli_search *search, const char *path, tape_source **source,
                               uint64_t *frames, tape_error *error);

/* --jobs, or the number of processors. */
uint32_t cli_thread_count(const cli_search *search);

#endif
