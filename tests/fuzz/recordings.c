/* A target for each kind of pulse image, and one for the headers of audio files. */
#include "recipe.h"

#include "core/pulse_image.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tape/limits.h>
#include <unistd.h>

#define SEED_SIZE 600    /* bytes; the rest of an image is more of the same */
#define FRAMES_READ 8192 /* likewise; opening an image has passed over all its pulses */
#define SEED_FRAMES 64

extern const tk_pulse_kind tk_pulse_kind_csw, tk_pulse_kind_tzx, tk_pulse_kind_c64_tap;

static void sow_image(const tk_pulse_kind *kind, const uint8_t *bytes, size_t size)
{
    const size_t skipped = strlen(kind->signature);
    if (memcmp(bytes, kind->signature, tk_min_size(skipped, size)) == 0) {
        fuzz_add_seed(bytes + skipped, tk_min_size(size - skipped, SEED_SIZE), NULL, 0);
    }
}

static void sow_images(const void *subject)
{
    static const tape_pulse_type types[] = {TAPE_PULSE_CSW, TAPE_PULSE_CSW1, TAPE_PULSE_CSW_ZLIB,
                                            TAPE_PULSE_TZX};
    fuzz_input plain = {0};
    tape_encoder *encoder = recipe_side(&plain, tape_format_find("supertape"), SEED_SIZE);
    for (size_t i = 0; i < TK_COUNT_OF(types); i++) {
        uint8_t *bytes = NULL;
        size_t size = 0;
        EXPECT(tape_pulse_image_write(encoder, types[i], &bytes, &size, NULL) == TAPE_OK);
        sow_image(subject, bytes, size);
        tape_free(bytes);
    }
    tape_encoder_destroy(encoder);

    /* The library writes no such image. */
    static const uint8_t c64[] = "C64-TAPE-RAW\1\0\0\0\x0A\0\0\0\x22\x33\x44\x11\x1A\0\x10\x27\0";
    sow_image(subject, c64, sizeof c64);
}

/* An input is all that follows the signature. */
static void run_image(const void *subject, fuzz_input input)
{
    const tk_pulse_kind *kind = subject;
    const size_t skipped = strlen(kind->signature);
    uint8_t *bytes = malloc(skipped + input.size);
    EXPECT(bytes != NULL);
    memcpy(bytes, kind->signature, skipped);
    memcpy(bytes + skipped, input.bytes, input.size);
    tape_source *image = NULL;
    if (tape_source_open_memory(bytes, skipped + input.size, "image", &image, NULL) == TAPE_OK) {
        const tape_source_info *info = tape_source_get_info(image);
        EXPECT(info->sample_rate >= TAPE_MIN_SAMPLE_RATE && info->sample_rate <= TAPE_MAX_SAMPLE_RATE);
        EXPECT(info->frames / info->sample_rate <= TAPE_MAX_PULSE_IMAGE_SECONDS);
        float samples[FRAMES_READ];
        size_t count = 0;
        EXPECT(tape_source_read(image, samples, FRAMES_READ, &count, NULL) == TAPE_OK);
        for (size_t i = 0; i < count; i++) {
            EXPECT(fabsf(samples[i]) <= 1);
        }
    }
    tape_source_destroy(image);
    free(bytes);
}

static void sow_audio(const void *subject)
{
    (void)subject;
    static const tape_audio_type types[] = {TAPE_AUDIO_WAV, TAPE_AUDIO_FLAC, TAPE_AUDIO_AIFF, TAPE_AUDIO_AU};
    for (size_t i = 0; i < 2 * TK_COUNT_OF(types); i++) {
        tape_sink_options options = TAPE_SINK_OPTIONS_INIT;
        options.type = types[i / 2];
        options.capture = i % 2 == 1;
        const float samples[SEED_FRAMES] = {0.5F, -0.5F};
        FILE *file = tmpfile();
        tape_sink *sink = NULL;
        EXPECT(file != NULL && tape_sink_open(fileno(file), "seed", &options, &sink, NULL) == TAPE_OK);
        EXPECT(tape_sink_write(sink, samples, SEED_FRAMES, NULL) == TAPE_OK);
        EXPECT(tape_sink_finish(sink, NULL) == TAPE_OK);
        tape_sink_destroy(sink);
        uint8_t bytes[SEED_SIZE];
        const ssize_t size = pread(fileno(file), bytes, sizeof bytes, 0);
        EXPECT(size > 0);
        fuzz_add_seed(bytes, (size_t)size, NULL, 0);
        fuzz_add_seed(bytes, (size_t)size, bytes, (size_t)size); /* joined */
        fclose(file);
    }
}

static void run_audio(const void *subject, fuzz_input input)
{
    (void)subject;
    FILE *file = tmpfile();
    EXPECT(file != NULL && fwrite(input.bytes, 1, input.size, file) == input.size && fflush(file) == 0);
    char path[32];
    snprintf(path, sizeof path, "/dev/fd/%d", fileno(file));
    tape_source *source = NULL;
    tape_error error;
    if (tape_source_open(path, &source, &error) == TAPE_OK) {
        const uint32_t channels = tape_source_get_info(source)->channels;
        EXPECT(channels >= 1 && channels <= TAPE_MAX_CHANNELS);
        float samples[FRAMES_READ];
        size_t frames = 0;
        tape_source_read(source, samples, FRAMES_READ / channels, &frames, NULL);
        for (size_t i = 0; i < frames * channels; i++) {
            EXPECT(isfinite(samples[i]));
        }
        tape_source_skip(source, FRAMES_READ, NULL);
    } else {
        EXPECT(strstr(error.message, path) != NULL);
    }
    tape_source_destroy(source);
    fclose(file);
}

void fuzz_offer_recordings(void)
{
    fuzz_offer(&(fuzz_target){"csw", &tk_pulse_kind_csw, sow_images, run_image});
    fuzz_offer(&(fuzz_target){"tzx", &tk_pulse_kind_tzx, sow_images, run_image});
    fuzz_offer(&(fuzz_target){"c64-tap", &tk_pulse_kind_c64_tap, sow_images, run_image});
    fuzz_offer(&(fuzz_target){"audio", NULL, sow_audio, run_audio});
}
