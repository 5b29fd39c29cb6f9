#include "input/search.h"

#include "libtape/platform/thread.h"
#include "parser/values.h"

#include <tape/limits.h>

enum {
    MAX_JOBS = 4096 /* more than the library uses are accepted, so that -j$(nproc) works everywhere */
};

const cli_option cli_search_options[] = {
    {"format", 'f', "FORMAT", "look for this format only; see 'tapekit formats'",
     CLI_FORMAT(cli_search, format)},
    {"name", 'n', "PATTERN", "only files of this name; ? is any character, * the rest of the name or type",
     CLI_TEXT(cli_search, pattern)},
    {"channel", 'c', "CHANNEL", "read only this channel: left, right, or a number from 1",
     CLI_CHANNEL(cli_search, channel)},
    {"from", 0, "TIME", "start here, such as 90 or 1:30", CLI_TIME(cli_search, from)},
    {"to", 0, "TIME", "stop here", CLI_TIME(cli_search, to)},
    CLI_DECK_OPTIONS(cli_search),
    {"jobs", 'j', "N", "use N threads (default: one per processor)",
     CLI_INTEGER(cli_search, threads, 1, MAX_JOBS)},
    {"json", 0, NULL, "print one JSON object for scripts", CLI_FLAG(cli_search, json)},
    CLI_END_OF_OPTIONS,
};

const cli_option cli_merge_options[] = {
    {"merge", 'm', NULL, "the recordings are captures of one tape: combine them",
     CLI_FLAG(cli_search, merge)},
    CLI_END_OF_OPTIONS,
};

uint32_t cli_thread_count(const cli_search *search)
{
    long count = search->threads > 0 ? search->threads : (long)tk_processor_count();
    return count > TAPE_MAX_THREADS ? TAPE_MAX_THREADS : (uint32_t)count;
}
