/* One pass of a decoder over a recording, or over several captures of one tape. It prints nothing, so that it
 * can run in any thread; scan.c schedules passes and speaks for them. */
#ifndef CLI_INPUT_PASS_H
#define CLI_INPUT_PASS_H

#include "input/search.h"

typedef struct cli_recording {
    const char *path;
    tape_error error; /* TAPE_OK if it was read to its end */
    json_t *facts;    /* what the source said of itself, or NULL if it could not be opened */
} cli_recording;

/* The `facts` of a recording of which `frames` were read. */
json_t *cli_recording_facts(const tape_source_info *info, uint64_t frames);

/* Says what is wrong with a recording and adds it to the report; in scan.c, for the calling thread. */
cli_status cli_tell_of_recording(cli_report *report, const cli_recording *recording);

typedef struct cli_pass {
    const cli_search *search;
    cli_recording *recordings;
    size_t recording_count;
    uint32_t threads;
    void *context;

    /* Takes the file over. Either callback stops the pass by returning false. */
    bool (*on_file)(void *context, const cli_recording *recording, tape_file *file);

    /* `share` is NAN where the length is not known. */
    bool (*on_progress)(void *context, const cli_recording *recording, double share, double seconds);
} cli_pass;

void cli_pass_run(const cli_pass *pass);

#endif
