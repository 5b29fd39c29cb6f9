/* The public side of loading: runs a machine's loader on a playback. */
#include "core/base.h"
#include "core/error.h"
#include "z80/load.h"
#include "z80/playback.h"
#include "z80/registry.h"

#include <stdlib.h>

struct tape_load_check {
    tape_load_info info;
};

static tape_result check_playback(const tape_playback *playback, const tape_check_options *options,
                                  tape_load_info *info, tape_error *error)
{
    tk_job job;
    tape_result result = tk_job_init(&job, playback->file, options, "loader", error);
    if (result == TAPE_OK) {
        result = tk_load(&job, &playback->stage.edges, playback->origin, 1, info, error);
    }
    if (result == TAPE_OK && options->margin) {
        result = tk_find_margin(&job, &playback->stage.edges, playback->origin, info, error);
    }
    tk_job_clear(&job);
    return result;
}

tape_result tape_load_check_run(const tape_playback *playback, const tape_check_options *options,
                                tape_load_check **check, tape_error *error)
{
    *check = NULL;
    tape_check_options adopted = TAPE_CHECK_OPTIONS_INIT;
    tape_load_info info;
    tape_result result = tk_adopt_options(&adopted, sizeof adopted, options, error);
    if (result == TAPE_OK) {
        result = check_playback(playback, &adopted, &info, error);
    }
    if (result != TAPE_OK) {
        return result;
    }
    *check = malloc(sizeof **check);
    if (*check == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    (*check)->info = info;
    return TAPE_OK;
}

void tape_load_check_destroy(tape_load_check *check)
{
    free(check);
}

const tape_load_info *tape_load_check_get_info(const tape_load_check *check)
{
    return &check->info;
}

const char *tape_load_outcome_name(tape_load_outcome outcome)
{
    static const char *const names[] = {"agrees", "differs", "rejects", "waits"};
    return (size_t)outcome < TK_COUNT_OF(names) ? names[outcome] : "unknown";
}
