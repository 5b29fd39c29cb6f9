/* Sends a playlist to the sound card, and shows how far it has got. */
#ifndef CLI_PLAY_PLAYER_H
#define CLI_PLAY_PLAYER_H

#include "io/sound_card.h"
#include "play/playlist.h"

typedef struct cli_playback {
    double gain;     /* for recordings; negative turns them over */
    int32_t channel; /* the only one of a recording to play, from 0, or TAPE_NONE */
    double gap;      /* seconds between tracks */
    double from;     /* seconds of the first track to leave out */
} cli_playback;

/* CLI_FLAWED if the sound was interrupted. */
cli_status cli_play(const cli_card *card, const cli_playlist *list, const cli_playback *playback);

#endif
