#include "console/message.h"
#include "play/player.h"

typedef struct play_settings {
    const char *device;
    int32_t channel;
    double from;
    cli_deck deck;
    cli_making making;
    cli_signal signal;
} play_settings;

static const play_settings defaults = {
    .channel = TAPE_NONE, .making = CLI_MAKING_INIT, .signal = CLI_SIGNAL_INIT};

static const cli_option options[] = {
    {"device", 'd', "DEVICE", CLI_DEVICE_HELP, CLI_TEXT(play_settings, device)},
    {"channel", 0, "N", "play only this channel of a recording: left, right or a number",
     CLI_CHANNEL(play_settings, channel)},
    {"from", 0, "TIME", "start this far into the first FILE", CLI_TIME(play_settings, from)},
    CLI_DECK_OPTIONS(play_settings),
    CLI_END_OF_OPTIONS,
};

static bool fits_options(const cli_playlist *list, const play_settings *settings)
{
    if (settings->from > 0 && settings->from >= list->tracks[0].seconds) {
        cli_fail("--from is past the end of %s, which lasts %s", cli_input_name(list->tracks[0].path),
                 cli_clock(list->tracks[0].seconds).text);
        return false;
    }
    for (size_t i = 0; i < list->count; i++) {
        const cli_track *track = &list->tracks[i];
        if (track->source != NULL && settings->channel >= (int32_t)track->channels) {
            cli_fail("%s has only %s", cli_input_name(track->path),
                     cli_count(track->channels, "channel").text);
            return false;
        }
    }
    return true;
}

static void warn_of_idle_options(const cli_playlist *list, const play_settings *settings)
{
    size_t recordings = 0;
    for (size_t i = 0; i < list->count; i++) {
        recordings += list->tracks[i].source != NULL;
    }
    const cli_signal *signal = &settings->signal;
    if (recordings == list->count &&
        (cli_making_is_given(&settings->making) || signal->sample_rate > 0 || signal->seal)) {
        cli_warn("a recording is played as it is; the options that shape files have no effect on it");
    }
    if (recordings == 0 && settings->channel != TAPE_NONE) {
        cli_warn("--channel has no effect, as only recordings have channels to choose from");
    }
    if (recordings == 0 && cli_deck_is_given(&settings->deck)) {
        cli_warn("--speed, --reverse and --join have no effect, as they are for recordings");
    }
    const cli_track *first = &list->tracks[0];
    if (signal->gap >= 0 && list->count == 1 &&
        (recordings == 1 || tape_encoder_file(first->encoder, 1) == NULL)) {
        cli_warn("--gap has no effect on one file");
    }
}

static cli_status play_on(const cli_card *card, const play_settings *settings, cli_paths operands)
{
    /* The device's own rate spares the edges a resampler, unless it is too low for the fast formats. */
    cli_signal signal = settings->signal;
    tape_encoder_options usual = cli_encoder_options(&signal);
    uint32_t preferred = tape_devices_at(card->devices, card->index)->sample_rate;
    if (signal.sample_rate == 0) {
        signal.sample_rate = (int32_t)(preferred > usual.sample_rate ? preferred : usual.sample_rate);
    }
    const cli_playback playback = {
        .gain = (signal.volume > 0 ? signal.volume / 100 : 1) * (signal.invert ? -1 : 1),
        .channel = settings->channel,
        .gap = usual.gap,
        .from = settings->from,
    };
    cli_playlist list;
    bool is_ready = cli_playlist_load(&list, &settings->making, &signal, &settings->deck, operands) &&
                    fits_options(&list, settings);
    if (is_ready) {
        warn_of_idle_options(&list, settings);
    }
    cli_status status = is_ready ? cli_worst(list.status, cli_play(card, &list, &playback)) : CLI_FAILED;
    cli_playlist_clear(&list);
    return status;
}

static cli_status run(const void *given, cli_paths operands)
{
    const play_settings *settings = given;
    cli_card card;
    cli_status status = cli_card_open(&card, TAPE_DIRECTION_OUTPUT, settings->device)
                            ? play_on(&card, settings, operands)
                            : CLI_FAILED;
    tape_devices_destroy(card.devices);
    return status;
}

const cli_command cli_command_play = {
    .name = "play",
    .topic = CLI_TOPIC_DECK,
    .summary = "send files to a real machine through the sound card",
    .usage = "FILE... [OPTION]...",
    .description = "Plays binaries, containers, manifests and recordings, in the order given. Type the load "
                   "command on the "
                   "machine first, then start this. Ctrl-C stops it.\n"
                   "Files are encoded as by 'tapekit encode'. A recording is played as it is, at its own "
                   "sample rate; --volume "
                   "then scales it. What comes from a pipe is taken for a recording unless --format or "
                   "--container is given.",
    .examples =
        (const cli_example[]){
            {"play game.tap", "Load a KC-TAP into a Z9001 or KC 85."},
            {"play prog.bin --format vtape --load 100 --device USB",
             "Send a binary through a USB sound card."},
            {"play side.flac --from 3:20 --channel left",
             "Play one channel of a recording from a given time."},
            {NULL, NULL},
        },
    .min_operands = 1,
    .max_operands = CLI_ANY_NUMBER,
    .groups = {{options, 0},
               {cli_making_options, offsetof(play_settings, making)},
               {cli_signal_options, offsetof(play_settings, signal)}},
    .defaults = &defaults,
    .settings_size = sizeof defaults,
    .run = run,
};
