/* Writes a cassette side of a given kind and length, for sides.py. */
#include "core/base.h"
#include "support/side.h"
#include "support/trial.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tape/audio.h>
#include <unistd.h>

#define RATE 44100
#define SOUND_SECONDS 30
#define LEAST_BYTES 1024
#define MOST_BYTES 12288
#define EXIT_USAGE 2

static const char usage[] = "usage: bench_side clean|worn|hiss|music|speech MINUTES [SEED] > SIDE.wav\n";

/* A tape from the attic: none of these alone would stop a loader, but together they do. */
static wear_traits worn_traits(void)
{
    wear_traits traits = WEAR_TRAITS_INIT;
    traits.snr = 24;
    traits.speed = 1.048;
    traits.wow = 1.1;
    traits.flutter = 1.0;
    traits.spacing = 8;
    traits.bass = 400;
    traits.phase = 40;
    traits.dropouts = 2;
    traits.dropout_depth = 7;
    traits.hum = -18;
    traits.asymmetry = 12e-6;
    return traits;
}

/* A new program in any format and at any of its rates. */
static wear_audio recorded_file(dice *d, bool worn)
{
    static uint8_t payload[MOST_BYTES];
    const tape_format *format = tape_format_at(dice_below(d, tape_format_count()));
    const tape_format_info *info = tape_format_get_info(format);
    const size_t size = LEAST_BYTES + dice_below(d, MOST_BYTES - LEAST_BYTES);
    trial_fill(d, payload, size);
    tape_file *file = trial_file(format, info->rates[dice_below(d, info->rate_count)], payload, size);
    wear_traits traits = worn ? worn_traits() : (wear_traits)WEAR_TRAITS_INIT;
    traits.seed = dice_next(d);
    const wear_audio audio = trial_record(file, &traits);
    tape_file_destroy(file);
    return audio;
}

static wear_audio next_part(const char *kind, dice *d)
{
    if (strcmp(kind, "clean") == 0 || strcmp(kind, "worn") == 0) {
        return recorded_file(d, strcmp(kind, "worn") == 0);
    }
    wear_audio (*const sound)(dice *, double, uint32_t) = strcmp(kind, "hiss") == 0     ? side_hiss
                                                          : strcmp(kind, "music") == 0  ? side_music
                                                          : strcmp(kind, "speech") == 0 ? side_speech
                                                                                        : NULL;
    if (sound == NULL) {
        fputs(usage, stderr);
        exit(EXIT_USAGE);
    }
    return sound(d, SOUND_SECONDS, RATE);
}

int main(int argc, char **argv)
{
    if (argc < 3 || argc > 4) {
        fputs(usage, stderr);
        return EXIT_USAGE;
    }
    dice d = {argc > 3 ? strtoull(argv[3], NULL, 10) : 0};
    tape_sink_options options = TAPE_SINK_OPTIONS_INIT;
    options.frames = (int64_t)(strtod(argv[2], NULL) * 60 * RATE);
    tape_sink *sink = NULL;
    tape_error error;
    trial_require(tape_sink_open(STDOUT_FILENO, "standard output", &options, &sink, &error), &error);
    for (size_t left = (size_t)options.frames; left > 0;) {
        const wear_audio part = next_part(argv[1], &d);
        const size_t frames = tk_min_size(part.frames, left);
        trial_require(tape_sink_write(sink, part.samples, frames, &error), &error);
        free(part.samples);
        left -= frames;
    }
    trial_require(tape_sink_finish(sink, &error), &error);
    tape_sink_destroy(sink);
    return EXIT_SUCCESS;
}
