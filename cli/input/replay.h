/* Goes back to a recording for the samples of a file that has been decoded from it. A file from a
 * container has none, and is played as the encoder writes it. */
#ifndef CLI_INPUT_REPLAY_H
#define CLI_INPUT_REPLAY_H

#include <tape/audio.h>
#include <tape/crosscheck.h>
#include <tape/encoder.h>

typedef struct cli_replay {
    const char *name;      /* as the user gave it */
    const char *scan_path; /* what to decode */
    char *copy;            /* a temporary file with all that came through a pipe, or NULL */
    tape_source *source;
    uint64_t position;     /* frames */
    tape_encoder *encoder; /* of the latest file from a container, or NULL */
} cli_replay;

/* Both functions that can fail have said why. Call cli_replay_close in any case. */
bool cli_replay_open(cli_replay *replay, const char *path);
void cli_replay_close(cli_replay *replay);

/* The caller destroys the result, before the next call. */
tape_playback *cli_replay_file(cli_replay *replay, const tape_file *file);

#endif
