#include "io/sound_card.h"

#include "console/message.h"
#include "platform/process.h"

/* PortAudio 19.6 fails an assertion if ALSA's configuration is missing or names no device at all. */
static const char abort_message[] =
    "tapekit: no sound card was found: ALSA's configuration is missing or names no device\n";

/* Then shows the error, if there is one. */
static void unmute(tape_result result, const tape_error *error)
{
    cli_process_unmute();
    if (result != TAPE_OK) {
        cli_fail_with(NULL, error);
    }
}

tape_devices *cli_open_devices(void)
{
    tape_devices *devices = NULL;
    tape_error error;
    cli_process_mute(abort_message, CLI_FAILED);
    tape_result result = tape_devices_open(&devices, &error);
    unmute(result, &error);
    return devices;
}

bool cli_card_open(cli_card *card, tape_direction direction, const char *wish)
{
    *card = (cli_card){.devices = cli_open_devices()};
    if (card->devices == NULL) {
        return false;
    }
    tape_error error;
    if (tape_devices_find(card->devices, direction, wish, &card->index, &error) != TAPE_OK) {
        bool has_choice = wish != NULL && tape_devices_count(card->devices) > 0;
        cli_fail("%s%s", error.message, has_choice ? "; see 'tapekit devices'" : "");
        return false;
    }
    card->name = tape_devices_at(card->devices, card->index)->name;
    return true;
}

tape_source *cli_card_record(const cli_card *card, const tape_stream_options *options)
{
    tape_source *source = NULL;
    tape_error error;
    cli_process_mute(NULL, CLI_FAILED);
    unmute(tape_devices_record(card->devices, card->index, options, &source, &error), &error);
    return source;
}

tape_sink *cli_card_play(const cli_card *card, const tape_stream_options *options)
{
    tape_sink *sink = NULL;
    tape_error error;
    cli_process_mute(NULL, CLI_FAILED);
    unmute(tape_devices_play(card->devices, card->index, options, &sink, &error), &error);
    return sink;
}
