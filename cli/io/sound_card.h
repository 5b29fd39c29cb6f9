/* Opens the sound card without the complaints that ALSA and JACK print. Each function that fails has said
 * why. */
#ifndef CLI_IO_SOUND_CARD_H
#define CLI_IO_SOUND_CARD_H

#include <tape/device.h>

#define CLI_DEVICE_HELP "the sound card: its number in 'tapekit devices', or part of its name"

typedef struct cli_card {
    tape_devices *devices;
    size_t index;
    const char *name;
} cli_card;

/* Or NULL. */
tape_devices *cli_open_devices(void);

/* `wish` is what followed --device, or NULL. Destroy `card->devices` even if this fails. */
bool cli_card_open(cli_card *card, tape_direction direction, const char *wish);

/* Both give NULL on failure. */
tape_source *cli_card_record(const cli_card *card, const tape_stream_options *options);
tape_sink *cli_card_play(const cli_card *card, const tape_stream_options *options);

#endif
