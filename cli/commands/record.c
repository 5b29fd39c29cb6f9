#include "console/message.h"
#include "parser/values.h"
#include "record/aligning.h"
#include "record/recording.h"

#include <math.h>

#define USUAL_SILENCE_SECONDS 60 /* longer than people left between two files */

typedef struct record_settings {
    cli_capture_plan plan;
    cli_record_job recording;
    bool align;
} record_settings;

static const record_settings defaults = {.plan = {.bits = 16, .duration = NAN, .silence = NAN}};

static const cli_option options[] = {
    {"output", 'o', "FILE", "where to save the capture: a .flac or .wav file",
     CLI_PATH(record_settings, recording.path)},
    {"align", 0, NULL, "save nothing, and show a quality figure to set the head's azimuth by",
     CLI_FLAG(record_settings, align)},
    {"device", 'd', "DEVICE", CLI_DEVICE_HELP, CLI_TEXT(record_settings, plan.device)},
    {"duration", 0, "TIME", "stop after this long", CLI_TIME(record_settings, plan.duration)},
    {"silence", 0, "TIME",
     "stop after this much silence; 0 for never (default: 1:00, or never with --duration)",
     CLI_TIME(record_settings, plan.silence)},
    {"stop-after", 0, "N",
     "stop when N files have been read whole; 1 gives each program a capture of its own",
     CLI_INTEGER(record_settings, recording.files, 1, TAPE_MAX_FILES)},
    {"sample-rate", 0, "HZ", "the sample rate (default: the device's own)",
     CLI_INTEGER(record_settings, plan.sample_rate, TAPE_MIN_SAMPLE_RATE, TAPE_MAX_SAMPLE_RATE)},
    {"channels", 0, "N", "how many channels to record (default: 2 if the device has them)",
     CLI_INTEGER(record_settings, plan.channels, 1, TAPE_MAX_CHANNELS)},
    {"bits", 0, "N", "bits in a sample: 16 (the default) or 24",
     CLI_INTEGER(record_settings, plan.bits, 16, 24)},
    {"format", 'f', "FORMAT", "look only for this tape format",
     CLI_FORMAT(record_settings, recording.format)},
    {"folder", 0, "DIR",
     "where to save the decoded files (default: the capture's name without its extension)",
     CLI_FOLDER(record_settings, recording.saving.folder)},
    {"force", 0, NULL, "replace an earlier capture, and decoded files of the same name",
     CLI_FLAG(record_settings, recording.saving.force)},
    {"json", 0, NULL, "print one JSON object at the end", CLI_FLAG(record_settings, recording.json)},
    CLI_END_OF_OPTIONS,
};

static bool check_settings(const record_settings *settings)
{
    const cli_record_job *recording = &settings->recording;
    if (settings->plan.duration == 0) {
        cli_fail("--duration must be more than 0");
    } else if (settings->align && (recording->path != NULL || recording->json || recording->files > 0)) {
        cli_fail("--align saves and reports nothing; set the azimuth first, then rewind and record with -o");
    } else if (!settings->align && recording->path == NULL) {
        cli_fail("say where to save the capture, as in 'tapekit record -o side.flac'");
    } else {
        return settings->align || cli_check_recording(recording);
    }
    return false;
}

static cli_status run(const void *given, cli_paths operands)
{
    (void)operands;
    const record_settings *settings = given;
    if (!check_settings(settings)) {
        return CLI_FAILED;
    }
    cli_capture_plan plan = settings->plan;
    if (isnan(plan.duration)) {
        plan.duration = 0;
    }
    if (isnan(plan.silence)) {
        plan.silence = settings->align || plan.duration > 0 ? 0 : USUAL_SILENCE_SECONDS;
    }
    cli_capture *capture = cli_capture_create(&plan);
    if (capture == NULL) {
        return CLI_FAILED;
    }
    cli_status status =
        settings->align ? cli_align(capture) : cli_record(capture, &settings->recording, (uint32_t)plan.bits);
    cli_capture_destroy(capture);
    return status;
}

const cli_command cli_command_record = {
    .name = "record",
    .topic = CLI_TOPIC_DECK,
    .summary = "capture a tape from the sound card, and decode it as it plays",
    .usage = "-o FILE [OPTION]...\n--align [OPTION]...",
    .description = "Saves what the sound card hears, untouched, and shows the level, each block and each "
                   "file as they pass. If a "
                   "block is bad, rewind the tape and play it again without stopping the capture: the second "
                   "pass mends the "
                   "first. At the end the files are saved as by 'tapekit decode'.\n"
                   "It stops on a key or Ctrl-C, after --duration or --stop-after, or after a long silence. "
                   "The capture can "
                   "be opened whatever "
                   "ends it, a full disk or a kill included.\n"
                   "With --align it shows how much of the tape's treble arrives, in per cent. Turn the "
                   "azimuth screw of the "
                   "head until this is highest.",
    .examples =
        (const cli_example[]){
            {"record -o side.flac", "Capture a side, and save its files in the folder 'side'."},
            {"record -o side.wav --device USB --duration 31:00",
             "Capture a side of a C60 from a USB sound card."},
            {"record -o game.wav --stop-after 1", "Capture the next program, and stop."},
            {"record --align", "Set the azimuth."},
            {NULL, NULL},
        },
    .groups = {{options, 0}, {cli_saving_options, offsetof(record_settings, recording.saving)}},
    .defaults = &defaults,
    .settings_size = sizeof defaults,
    .run = run,
};
