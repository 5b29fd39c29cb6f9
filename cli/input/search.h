/* What to look for in recordings, and where. */
#ifndef CLI_INPUT_SEARCH_H
#define CLI_INPUT_SEARCH_H

#include "input/deck.h"

#include <math.h>
#include <tape/format.h>

typedef struct cli_search {
    const tape_format *format;
    const char *pattern;
    int32_t channel; /* from 0, or TAPE_NONE */
    double from;
    double to;
    cli_deck deck;
    int32_t threads; /* 0 for one per processor */
    bool json;
    bool merge;
    bool keep_repeats;     /* not an option: set by commands that judge the recording rather than its files */
    bool takes_containers; /* nor this: set by commands that only show or check files */
} cli_search;

#define CLI_SEARCH_INIT                                                                                      \
    {                                                                                                        \
        .channel = TAPE_NONE, .to = INFINITY                                                                 \
    }

#define CLI_SEARCH_WITH_CONTAINERS_INIT                                                                      \
    {                                                                                                        \
        .channel = TAPE_NONE, .to = INFINITY, .takes_containers = true                                       \
    }

/* Groups that fill a cli_search. */
extern const cli_option
    cli_search_options[]; /* --format --name --channel --from --to --speed --reverse --join --jobs --json */
extern const cli_option cli_merge_options[]; /* --merge */

/* --jobs, or the number of processors. */
uint32_t cli_thread_count(const cli_search *search);

#endif
