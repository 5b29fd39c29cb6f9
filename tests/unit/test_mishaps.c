/* What decks, cables and rooms do to an ordinary cassette. The file is SuperTape, which is fast, and whose
 * checksum one weak bit makes doubtful. */
#include "core/base.h"
#include "support/audio_files.h"
#include "support/originals.h"
#include "support/side.h"
#include "support/trial.h"

#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#define RATE 44100
#define PAYLOAD_BYTES 900
#define TURN 6.283185307179586

/* Each takes its strength, in dB against the signal unless it says otherwise. */
typedef void mishap(wear_audio *audio, dice *d, double strength);

static double rms_of(const wear_audio *audio)
{
    double sum = 0;
    for (size_t i = 0; i < audio->frames; i++) {
        sum += audio->samples[i] * audio->samples[i];
    }
    return sqrt(sum / (double)audio->frames);
}

static wear_audio silence_like(const wear_audio *audio)
{
    const wear_audio silence = {calloc(audio->frames, sizeof(float)), audio->frames, RATE};
    ck_assert_ptr_nonnull(silence.samples);
    return silence;
}

/* Frees `other`. */
static void mix(wear_audio *audio, wear_audio other, double db)
{
    const double gain = pow(10, db / 20) * rms_of(audio) / rms_of(&other);
    for (size_t i = 0; i < audio->frames; i++) {
        audio->samples[i] += (float)(gain * other.samples[i % other.frames]);
    }
    free(other.samples);
}

static void replace(wear_audio *audio, wear_audio other)
{
    free(audio->samples);
    *audio = other;
}

/* A rectifier's charging pulses. */
static void buzz(wear_audio *audio, dice *d, double db)
{
    const wear_audio pulses = silence_like(audio);
    const double hz = dice_between(d, 99.8, 100.2);
    for (size_t i = 0; i < audio->frames; i++) {
        const double age = fmod((double)i / RATE, 1 / hz) / 120e-6;
        pulses.samples[i] = (float)(age * exp(-age));
    }
    mix(audio, pulses, db);
}

static void whine(wear_audio *audio, dice *d, double db)
{
    const wear_audio tone = silence_like(audio);
    const double step = TURN * dice_between(d, 900, 1100) / RATE;
    for (size_t i = 0; i < audio->frames; i++) {
        const double phase = step * (double)i;
        tone.samples[i] = (float)(sin(phase) + cos(2 * phase) / 2 + sin(3 * phase) / 3);
    }
    mix(audio, tone, db);
}

static void room(wear_audio *audio, dice *d, double db)
{
    const wear_audio echoes = silence_like(audio);
    for (size_t delay = RATE / 300; delay < RATE / 6; delay += 1 + dice_below(d, 80)) {
        const float gain = (float)(dice_normal(d) * exp(-(double)delay / (0.04 * RATE)));
        for (size_t i = delay; i < audio->frames; i++) {
            echoes.samples[i] += gain * audio->samples[i - delay];
        }
    }
    mix(audio, echoes, db);
}

static void music(wear_audio *audio, dice *d, double db)
{
    mix(audio, side_music(d, (double)audio->frames / RATE, RATE), db);
}

static void older_recording(wear_audio *audio, dice *d, double db)
{
    wear_traits traits = WEAR_TRAITS_INIT;
    traits.seed = dice_next(d);
    traits.speed = 1.02;
    mix(audio, side_original("supertape-3600", &traits), db);
}

static void other_track(wear_audio *audio, dice *d, double db)
{
    (void)d;
    const wear_audio backwards = silence_like(audio);
    for (size_t i = 0; i < audio->frames; i++) {
        backwards.samples[i] = audio->samples[audio->frames - 1 - i];
    }
    mix(audio, backwards, db);
}

/* Noise that follows the signal. */
static void grain(wear_audio *audio, dice *d, double db)
{
    const wear_audio noise = silence_like(audio);
    double slow = 0;
    for (size_t i = 0; i < audio->frames; i++) {
        slow += 0.25 * (dice_normal(d) - slow);
        noise.samples[i] = (float)slow * audio->samples[i];
    }
    mix(audio, noise, db);
}

/* Two tracks, so many samples apart, mixed to mono. */
static void azimuth(wear_audio *audio, dice *d, double samples)
{
    (void)d;
    for (size_t i = 0; i + (size_t)samples < audio->frames; i++) {
        audio->samples[i] += audio->samples[i + (size_t)samples];
    }
}

static void squeal(wear_audio *audio, dice *d, double percent)
{
    const wear_audio played = silence_like(audio);
    const double step = TURN * dice_between(d, 1000, 1500) / RATE;
    for (size_t i = 10; i + 10 < audio->frames; i++) {
        const double place = (double)i + percent / 100 / step * sin(step * (double)i);
        const float *at = audio->samples + (size_t)place;
        played.samples[i] = at[0] + (float)(place - floor(place)) * (at[1] - at[0]);
    }
    replace(audio, played);
}

static void overload(wear_audio *audio, dice *d, double db)
{
    (void)d;
    for (size_t i = 0; i < audio->frames; i++) {
        audio->samples[i] = (float)fmax(fmin(pow(10, db / 20) * audio->samples[i], 0.6), -0.7);
    }
}

/* Each generation saturates, loses bass and treble, and adds hiss. */
static void dubs(wear_audio *audio, dice *d, double generations)
{
    for (int32_t generation = 0; generation < (int32_t)generations; generation++) {
        const double level = rms_of(audio);
        double bass = 0;
        double played = 0;
        for (size_t i = 0; i < audio->frames; i++) {
            const double recorded = tanh(0.6 * audio->samples[i] / level) + 0.01 * dice_normal(d);
            bass += 0.015 * (recorded - bass);
            played += 0.55 * (recorded - bass - played);
            audio->samples[i] = (float)played;
        }
    }
}

static void mp3(wear_audio *audio, dice *d, double unused)
{
    (void)d;
    (void)unused;
    tape_sink_options options = TAPE_SINK_OPTIONS_INIT;
    options.type = TAPE_AUDIO_MP3;
    options.sample_rate = RATE;
    tape_sink *sink = NULL;
    const int descriptor = open("tape.mp3", O_WRONLY | O_CREAT, 0600);
    ck_assert_int_eq(tape_sink_open(descriptor, "tape.mp3", &options, &sink, NULL), TAPE_OK);
    ck_assert_int_eq(tape_sink_write(sink, audio->samples, audio->frames, NULL), TAPE_OK);
    ck_assert_int_eq(tape_sink_finish(sink, NULL), TAPE_OK);
    tape_sink_destroy(sink);
    close(descriptor);
    const audio_reading *reading = audio_read("tape.mp3");
    audio->frames = tk_min_size(audio->frames, reading->frames);
    memcpy(audio->samples, reading->samples, audio->frames * sizeof(float));
}

static const struct {
    const char *name;
    mishap *apply;
    double strength;
    double phase; /* degrees */
} cases[] = {
    {"buzz", buzz, -3, 30},
    {"whine", whine, 6, 30},
    {"room", room, -6, 30},
    {"music", music, -4, 30},
    {"older recording", older_recording, -11, 30},
    {"other track", other_track, -6, 0},
    {"grain", grain, -15, 30},
    {"azimuth", azimuth, 4, 30},
    {"squeal", squeal, 16, 30},
    {"overload", overload, 22, 30},
    {"dubs", dubs, 3, 30},
    {"MP3", mp3, 0, 30},
};

START_TEST(a_file_survives_each_mishap)
{
    dice d = {(uint64_t)_i};
    uint8_t payload[PAYLOAD_BYTES];
    dice_fill(&d, payload, sizeof payload);
    wear_traits traits = WEAR_TRAITS_INIT;
    traits.seed = (uint64_t)_i;
    traits.wow = 0.2;
    traits.flutter = 0.3;
    traits.snr = 34;
    traits.phase = cases[_i].phase;
    tape_file *saved = trial_file(tape_format_find("supertape"), 3600, payload, sizeof payload);
    wear_audio audio = trial_record(saved, &traits);
    cases[_i].apply(&audio, &d, cases[_i].strength);

    tape_decoder *decoder = trial_decode(&audio, 1, NULL);
    const tape_file_list *files = tape_decoder_files(decoder);
    size_t whole = 0;
    for (size_t i = 0; i < tape_file_list_count(files); i++) {
        const tape_file *file = tape_file_list_at(files, i);
        if (tape_status_is_whole(tape_file_get_info(file)->status)) {
            ck_assert_msg(file_has_payload(file, payload, sizeof payload), "%s: wrong", cases[_i].name);
            whole++;
        }
    }
    ck_assert_msg(whole == 1, "%s: %zu whole files", cases[_i].name, whole);
    tape_decoder_destroy(decoder);
    tape_file_destroy(saved);
    free(audio.samples);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("mishaps");
    tcase_add_loop_test(audio_case(suite, "shoebox"), a_file_survives_each_mishap, 0, TK_COUNT_OF(cases));
    return suite;
}
