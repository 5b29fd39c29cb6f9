/* The decoder from samples to files: its calls, channels, captures and live callbacks. */
#include "recover/merge/likeness.h"
#include "support/side.h"
#include "support/suite.h"
#include "support/trial.h"

#include <string.h>
#include <tape/limits.h>

#define PAYLOAD_BYTES 600
#define HOLE_SECONDS 0.09
#define RATE 44100

static const char *const formats[] = {"vtape", "supertape", "ac1", "z9001"};
#define FORMAT_COUNT ((int)(sizeof formats / sizeof *formats))

static tape_file *make_file(const char *format, uint64_t seed)
{
    dice d = {seed};
    uint8_t payload[PAYLOAD_BYTES];
    dice_fill(&d, payload, sizeof payload);
    return trial_file(tape_format_find(format), 0, payload, sizeof payload);
}

/* With a hole that begins so many seconds before the signal ends, unless that is 0. */
static wear_audio capture(const tape_file *file, uint64_t seed, double speed, double hole)
{
    wear_traits traits = WEAR_TRAITS_INIT;
    traits.seed = seed;
    traits.speed = speed;
    traits.inverted = seed % 2 == 1;
    wear_audio audio = trial_record(file, &traits);
    if (hole > 0.0) {
        wear_cut_hole(&audio, (double)audio.frames / RATE - WEAR_LEAD_SECONDS - hole, HOLE_SECONDS);
    }
    return audio;
}

static const tape_file *expect_file(const tape_decoder *decoder, size_t index, size_t count,
                                    const tape_file *truth, tape_status status)
{
    ck_assert_uint_eq(tape_file_list_count(tape_decoder_files(decoder)), count);
    const tape_file *file = tape_file_list_at(tape_decoder_files(decoder), index);
    ck_assert_int_eq(file->info.status, status);
    ck_assert(!tape_status_is_whole(status) || tk_files_mean_the_same(file, truth));
    return file;
}

/* Frees both channels. */
static tape_decoder *decode_stereo(wear_audio left, wear_audio right, const tape_decoder_options *options)
{
    const size_t frames = left.frames > right.frames ? left.frames : right.frames;
    float *samples = calloc(2 * frames, sizeof *samples);
    ck_assert_ptr_nonnull(samples);
    for (size_t i = 0; i < frames; i++) {
        samples[2 * i] = i < left.frames ? left.samples[i] : 0.0F;
        samples[2 * i + 1] = i < right.frames ? right.samples[i] : 0.0F;
    }
    tape_decoder *decoder = NULL;
    ck_assert_int_eq(tape_decoder_create(options, &decoder, NULL), TAPE_OK);
    ck_assert_int_eq(tape_decoder_begin(decoder, RATE, 2, 0.0, NULL), TAPE_OK);
    ck_assert_int_eq(tape_decoder_feed(decoder, samples, frames, NULL), TAPE_OK);
    ck_assert_int_eq(tape_decoder_finish(decoder, NULL), TAPE_OK);
    free(samples);
    free(left.samples);
    free(right.samples);
    return decoder;
}

typedef struct display {
    size_t good_blocks;
    size_t bad_blocks;
    size_t files_seen;
    tape_status seen[4];
} display;

static void show_block(void *context, const tape_format *format, const tape_block_info *block)
{
    display *shown = context;
    ck_assert_ptr_eq(format, tape_format_find("vtape"));
    ++*(tape_status_is_whole(block->status) ? &shown->good_blocks : &shown->bad_blocks);
}

static void show_file(void *context, const tape_file *file)
{
    display *shown = context;
    ck_assert_uint_lt(shown->files_seen, 4);
    shown->seen[shown->files_seen++] = file->info.status;
}

static bool refuse_file(void *context, tape_file *file)
{
    (void)context;
    tape_file_destroy(file);
    return false;
}

START_TEST(wrong_arguments_and_calls_are_refused)
{
    tape_decoder_options options = TAPE_DECODER_OPTIONS_INIT;
    tape_decoder *decoder = NULL;
    const float sample = 0.0F;
    options.threads = TAPE_MAX_THREADS + 1;
    ck_assert_int_eq(tape_decoder_create(&options, &decoder, NULL), TAPE_ERROR_LIMIT);
    options.threads = 0;
    options.channel = 1;
    ck_assert_int_eq(tape_decoder_create(&options, &decoder, NULL), TAPE_OK);
    ck_assert_int_eq(tape_decoder_feed(decoder, &sample, 1, NULL), TAPE_ERROR_ARGUMENT);
    ck_assert_int_eq(tape_decoder_begin(decoder, TAPE_MIN_SAMPLE_RATE - 1, 2, 0.0, NULL), TAPE_ERROR_LIMIT);
    ck_assert_int_eq(tape_decoder_begin(decoder, RATE, TAPE_MAX_CHANNELS + 1, 0.0, NULL), TAPE_ERROR_LIMIT);
    ck_assert_int_eq(tape_decoder_begin(decoder, RATE, 1, 0.0, NULL), TAPE_ERROR_ARGUMENT);
    ck_assert_int_eq(tape_decoder_begin(decoder, RATE, 2, NAN, NULL), TAPE_ERROR_ARGUMENT);
    ck_assert_int_eq(tape_decoder_begin(decoder, RATE, 2, 0.0, NULL), TAPE_OK);
    ck_assert_int_eq(tape_decoder_finish(decoder, NULL), TAPE_OK);
    ck_assert_uint_eq(tape_file_list_count(tape_decoder_files(decoder)), 0);
    ck_assert_int_eq(tape_decoder_feed(decoder, &sample, 0, NULL), TAPE_ERROR_ARGUMENT);
    tape_decoder_destroy(decoder);
}
END_TEST

START_TEST(the_caller_can_stop_it)
{
    tape_file *truth = make_file("supertape", 1);
    const wear_audio audio = capture(truth, 1, 1.0, 0.0);
    tape_decoder_options options = TAPE_DECODER_OPTIONS_INIT;
    options.on_file = refuse_file;
    tape_decoder *decoder = NULL;
    ck_assert_int_eq(tape_decoder_create(&options, &decoder, NULL), TAPE_OK);
    ck_assert_int_eq(tape_decoder_begin(decoder, RATE, 1, 0.0, NULL), TAPE_OK);
    ck_assert_int_eq(tape_decoder_feed(decoder, audio.samples, audio.frames, NULL), TAPE_OK);
    ck_assert_int_eq(tape_decoder_finish(decoder, NULL), TAPE_ERROR_CANCELLED);
    tape_decoder_destroy(decoder);
    tape_file_destroy(truth);
    free(audio.samples);
}
END_TEST

START_TEST(two_captures_with_a_hole_each_give_the_file)
{
    tape_file *truth = make_file(formats[_i], 2);
    const wear_audio captures[] = {capture(truth, 1, 1.01, 0.45), capture(truth, 2, 0.98, 0.65)};
    tape_decoder *decoder = trial_decode(captures, 1, NULL);
    expect_file(decoder, 0, 1, truth, TAPE_STATUS_DAMAGED);
    tape_decoder_destroy(decoder);
    decoder = trial_decode(captures, 2, NULL);
    ck_assert_uint_eq(expect_file(decoder, 0, 1, truth, TAPE_STATUS_REPAIRED)->info.copies, 2);
    tape_decoder_destroy(decoder);
    tape_file_destroy(truth);
    free(captures[0].samples);
    free(captures[1].samples);
}
END_TEST

START_TEST(channels_mend_each_other)
{
    tape_file *truth = make_file("supertape", 3);
    tape_decoder *decoder = decode_stereo(capture(truth, 1, 1.0, 0.4), capture(truth, 2, 1.0, 0.9), NULL);
    expect_file(decoder, 0, 1, truth, TAPE_STATUS_REPAIRED);
    tape_decoder_destroy(decoder);
    tape_file_destroy(truth);
}
END_TEST

/* Both tracks of one pass: the right one is late, inverted, and has hiss of its own. */
static void capture_tracks(const tape_file *file, float hiss, wear_audio tracks[2])
{
    const size_t delay = 5;
    dice d = {9};
    tracks[0] = capture(file, 2, 1.0, 0);
    tracks[1] = capture(file, 2, 1.0, 0);
    for (size_t i = tracks[0].frames; i-- > delay;) {
        tracks[1].samples[i] = -tracks[0].samples[i - delay] + hiss * (float)dice_normal(&d);
        tracks[0].samples[i] += hiss * (float)dice_normal(&d);
    }
}

static tape_status status_alone(wear_audio track)
{
    const size_t size = track.frames * sizeof *track.samples;
    wear_audio copy = track;
    copy.samples = malloc(size);
    ck_assert_ptr_nonnull(copy.samples);
    memcpy(copy.samples, track.samples, size);
    tape_decoder *decoder = decode_stereo(copy, (wear_audio){0}, NULL);
    const tape_file *file = tape_file_list_at(tape_decoder_files(decoder), 0);
    const tape_status status = file != NULL ? file->info.status : TAPE_STATUS_DAMAGED;
    tape_decoder_destroy(decoder);
    return status;
}

/* Frees both tracks. */
static void expect_whole_together(const wear_audio tracks[2], const tape_file *truth)
{
    tape_decoder *decoder = decode_stereo(tracks[0], tracks[1], NULL);
    const tape_file *file = tape_file_list_at(tape_decoder_files(decoder), 0);
    ck_assert(file != NULL && tape_status_is_whole(file->info.status) && tk_files_mean_the_same(file, truth));
    tape_decoder_destroy(decoder);
}

/* The holes are so short that the channels stay coherent, and only those moments of the second are read. */
START_TEST(coherent_channels_fill_each_others_short_holes)
{
    tape_file *truth = make_file(formats[_i], 8);
    wear_audio tracks[2];
    capture_tracks(truth, 0.002F, tracks);
    const double end = (double)tracks[0].frames / RATE - WEAR_LEAD_SECONDS;
    for (size_t i = 0; i < 2; i++) {
        wear_cut_hole(&tracks[i], end - 0.41 - 0.3 * (double)i, 0.012);
        ck_assert(!tape_status_is_whole(status_alone(tracks[i])));
    }
    expect_whole_together(tracks, truth);
    tape_file_destroy(truth);
}
END_TEST

START_TEST(two_hissing_channels_are_read_together)
{
    tape_file *truth = make_file("supertape", 8);
    wear_audio tracks[2];
    capture_tracks(truth, 0.32F, tracks);
    ck_assert(!tape_status_is_whole(status_alone(tracks[0])) &&
              !tape_status_is_whole(status_alone(tracks[1])));
    expect_whole_together(tracks, truth);
    tape_file_destroy(truth);
}
END_TEST

/* The second channel is not read while it repeats the first, which here it does until the last moment. */
START_TEST(a_twin_channel_is_read_from_the_start_of_the_file_in_which_it_is_needed)
{
    tape_file *first = make_file(formats[(_i + 1) % FORMAT_COUNT], 6);
    tape_file *second = make_file(formats[_i], 7);
    wear_audio tracks[2] = {{.sample_rate = RATE}, {.sample_rate = RATE}};
    for (size_t i = 0; i < 2; i++) {
        side_append(&tracks[i], capture(first, 1, 1.0, 0), 1);
        side_append(&tracks[i], capture(second, 2, 1.0, 0), 1);
    }
    memset(tracks[0].samples + tracks[0].frames - RATE, 0, RATE * sizeof(float));
    tape_decoder *decoder = decode_stereo(tracks[0], tracks[1], NULL);
    ck_assert_uint_eq(expect_file(decoder, 0, 2, first, TAPE_STATUS_OK)->info.copies, 2);
    ck_assert_int_eq(expect_file(decoder, 1, 2, second, TAPE_STATUS_OK)->info.channel, 1);
    tape_decoder_destroy(decoder);
    tape_file_destroy(first);
    tape_file_destroy(second);
}
END_TEST

START_TEST(a_dead_channel_does_no_harm)
{
    tape_file *truth = make_file("vtape", 4);
    tape_decoder *decoder = decode_stereo((wear_audio){0}, capture(truth, 1, 1.0, 0.0), NULL);
    ck_assert_int_eq(expect_file(decoder, 0, 1, truth, TAPE_STATUS_OK)->info.channel, 1);
    tape_decoder_destroy(decoder);
    tape_file_destroy(truth);
}
END_TEST

START_TEST(dual_mono_shows_everything_once)
{
    tape_file *truth = make_file("vtape", 5);
    display shown = {0};
    tape_decoder_options options = TAPE_DECODER_OPTIONS_INIT;
    options.context = &shown;
    options.on_block = show_block;
    options.on_file_seen = show_file;
    tape_decoder *decoder = decode_stereo(capture(truth, 1, 1.0, 0.0), capture(truth, 1, 1.0, 0.0), &options);
    expect_file(decoder, 0, 1, truth, TAPE_STATUS_OK);
    ck_assert_uint_eq(shown.good_blocks, truth->info.block_count);
    ck_assert_uint_eq(shown.files_seen, 1);
    tape_decoder_destroy(decoder);
    tape_file_destroy(truth);
}
END_TEST

START_TEST(each_channel_may_hold_its_own_program)
{
    tape_file *files[] = {make_file("vtape", 6), make_file(_i == 0 ? "vtape" : "supertape", 7)};
    tape_decoder *decoder =
        decode_stereo(capture(files[0], 1, 1.0, 0.0), capture(files[1], 2, 1.0, 0.0), NULL);
    for (size_t i = 0; i < 2; i++) {
        const tape_file *file = tape_file_list_at(tape_decoder_files(decoder), i);
        ck_assert_ptr_nonnull(file);
        expect_file(decoder, i, 2, files[file->info.channel], TAPE_STATUS_OK);
    }
    tape_decoder_destroy(decoder);
    tape_file_destroy(files[0]);
    tape_file_destroy(files[1]);
}
END_TEST

START_TEST(a_rewind_completes_a_file_that_had_ended)
{
    tape_file *truth = make_file("vtape", 8);
    const wear_audio passes[] = {capture(truth, 1, 1.0, 0.55), capture(truth, 2, 1.0, 0.0)};
    const size_t rewound = (size_t)((WEAR_LEAD_SECONDS + 1.3) * RATE);
    display shown = {0};
    tape_decoder_options options = TAPE_DECODER_OPTIONS_INIT;
    options.context = &shown;
    options.on_block = show_block;
    options.on_file_seen = show_file;
    tape_decoder *decoder = NULL;
    ck_assert_int_eq(tape_decoder_create(&options, &decoder, NULL), TAPE_OK);
    ck_assert_int_eq(tape_decoder_begin(decoder, RATE, 1, 0.0, NULL), TAPE_OK);
    ck_assert_int_eq(tape_decoder_feed(decoder, passes[0].samples, passes[0].frames, NULL), TAPE_OK);
    ck_assert_int_eq(
        tape_decoder_feed(decoder, passes[1].samples + passes[1].frames - rewound, rewound, NULL), TAPE_OK);
    ck_assert_int_eq(tape_decoder_finish(decoder, NULL), TAPE_OK);
    expect_file(decoder, 0, 1, truth, TAPE_STATUS_REPAIRED);
    ck_assert_uint_ge(shown.bad_blocks, 1);
    ck_assert_uint_eq(shown.files_seen, 2);
    ck_assert_int_eq(shown.seen[0], TAPE_STATUS_DAMAGED);
    ck_assert_int_eq(shown.seen[1], TAPE_STATUS_REPAIRED);
    tape_decoder_destroy(decoder);
    tape_file_destroy(truth);
    free(passes[0].samples);
    free(passes[1].samples);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("decoder");
    TCase *calls = test_case(suite, "calls");
    tcase_add_test(calls, wrong_arguments_and_calls_are_refused);
    tcase_add_test(calls, the_caller_can_stop_it);
    TCase *copies = test_case(suite, "copies");
    tcase_add_loop_test(copies, two_captures_with_a_hole_each_give_the_file, 0, FORMAT_COUNT);
    tcase_add_test(copies, channels_mend_each_other);
    tcase_add_loop_test(copies, a_twin_channel_is_read_from_the_start_of_the_file_in_which_it_is_needed, 0,
                        FORMAT_COUNT);
    tcase_add_test(copies, a_dead_channel_does_no_harm);
    tcase_add_loop_test(copies, coherent_channels_fill_each_others_short_holes, 0, FORMAT_COUNT);
    tcase_add_test(copies, two_hissing_channels_are_read_together);
    tcase_add_test(copies, dual_mono_shows_everything_once);
    tcase_add_loop_test(copies, each_channel_may_hold_its_own_program, 0, 2);
    tcase_add_test(copies, a_rewind_completes_a_file_that_had_ended);
    return suite;
}
