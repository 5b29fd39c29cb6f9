/* Copies a stretch of a recording into an audio file, sample for sample. */
#ifndef CLI_CUT_COPYING_H
#define CLI_CUT_COPYING_H

#include "cut/pieces.h"
#include "input/replay.h"

typedef struct cli_copy {
    const cli_replay *recording;
    const char *name; /* what messages call it */
    int32_t channel;  /* from 0, or TAPE_NONE for all */
    const char *path; /* its extension gives the type, which is otherwise WAV */
    bool force;
} cli_copy;

/* Moves `times->end` to the end of the recording if that comes first. False after a message. */
bool cli_copy_audio(const cli_copy *copy, cli_times *times);

#endif
