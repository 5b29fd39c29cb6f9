/* Goes back to a recording for the samples of a file that has been decoded from it. A file from a
 * container has none, and is played as the encoder writes it. */
#ifndef CLI_INPUT_REPLAY_H
#define CLI_INPUT_REPLAY_H

#include "input/deck.h"

#include <tape/crosscheck.h>
#include <tape/encoder.h>

typedef struct cli_replay {
    const char *name; /* as the user gave it */
    const cli_deck *deck;
    cli_paths scan_paths; /* what to decode */
    char *copy;           /* a temporary file with all that came through a pipe, or NULL */
    tape_source *source;
    uint64_t position;     /* frames */
    tape_encoder *encoder; /* of the latest file from a container, or NULL */
} cli_replay;

/* The functions that give no result have said why they failed. Call cli_replay_close in any case. */
bool cli_replay_open(cli_replay *replay, const cli_deck *deck, cli_paths parts);
void cli_replay_close(cli_replay *replay);

/* A further source of the same recording, from its start. Prints nothing. */
tape_result cli_replay_source(const cli_replay *replay, tape_source **source, tape_error *error);

/* The caller destroys the result, before the next call. */
tape_playback *cli_replay_file(cli_replay *replay, const tape_file *file);

#endif
