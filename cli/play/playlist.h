/* What `play` sends: recordings as they are, and sides made from the files between them. */
#ifndef CLI_PLAY_PLAYLIST_H
#define CLI_PLAY_PLAYLIST_H

#include "input/deck.h"
#include "input/loading.h"
#include "output/side.h"

#include <tape/audio.h>

/* Has either a source or an encoder. */
typedef struct cli_track {
    const char *path;
    tape_source *source;
    tape_encoder *encoder;
    uint32_t sample_rate;
    uint32_t channels;
    double seconds; /* NAN if it is not known */
} cli_track;

typedef struct cli_playlist {
    cli_track *tracks;
    size_t count;
    cli_status status; /* CLI_FLAWED if a file in it is not whole */
} cli_playlist;

/* Opens everything first, so that no mistake turns up halfway through a load. False after a message; clear
 * the list either way. `signal` has its sample rate set. */
bool cli_playlist_load(cli_playlist *list, const cli_making *making, const cli_signal *signal,
                       const cli_deck *deck, cli_paths paths);
void cli_playlist_clear(cli_playlist *list);

/* Interleaved frames; `*frames` is 0 at the end. False after a message. */
bool cli_track_read(const cli_track *track, float *samples, size_t capacity, size_t *frames);

#endif
