/* Audio is written exactly, to files and to pipes, and no failed write goes unseen. */
#include "support/audio_files.h"

#include "audio/wav.h"

#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <sndfile.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#define FRAMES 30001
#define TYPE_COUNT (TAPE_AUDIO_MP3 + 1)

static float samples[2 * FRAMES];
static tape_error error;

static tape_sink_options options_for(int type)
{
    tape_sink_options options = TAPE_SINK_OPTIONS_INIT;
    options.type = (tape_audio_type)type;
    for (size_t i = 0; i < (size_t)2 * FRAMES; i++) {
        samples[i] = audio_sample(i);
    }
    return options;
}

static int create(int flags)
{
    return open("a", O_WRONLY | O_CREAT | flags, 0600);
}

static tape_result write_all(int descriptor, const tape_sink_options *options, size_t frames)
{
    tape_sink *sink = NULL;
    tape_result result = tape_sink_open(descriptor, "out", options, &sink, &error);
    if (result == TAPE_OK) {
        result = tape_sink_write(sink, samples, frames, &error);
    }
    if (result == TAPE_OK) {
        result = tape_sink_finish(sink, &error);
    }
    tape_sink_destroy(sink);
    return result;
}

static sf_count_t frames_for_libsndfile(void)
{
    SF_INFO info = {0};
    SNDFILE *file = sf_open("a", SFM_READ, &info);
    ck_assert_ptr_nonnull(file);
    sf_close(file);
    return info.frames;
}

START_TEST(every_type_reads_back)
{
    tape_sink_options options = options_for(_i / 2);
    options.channels = 1 + (uint32_t)_i % 2;
    options.bits = _i % 2 != 0 ? 16 : 24;
    ck_assert_int_eq(write_all(create(0), &options, FRAMES), TAPE_OK);
    ck_assert_int_eq(frames_for_libsndfile(), FRAMES);
    const audio_reading *reading = audio_read("a");
    audio_assert_samples(reading, 0, (size_t)FRAMES * options.channels,
                         options.type >= TAPE_AUDIO_OGG ? 0.1F : 0);
    ck_assert_str_eq(reading->notes, "");
}

START_TEST(eight_bits_read_back)
{
    tape_sink_options options = options_for(_i);
    options.bits = 8;
    ck_assert_int_eq(write_all(create(0), &options, FRAMES), TAPE_OK);
    /* libsndfile pads an AIFF of odd length with a sample. */
    ck_assert_int_eq(frames_for_libsndfile(), FRAMES + (options.type == TAPE_AUDIO_AIFF ? FRAMES % 2 : 0));
    const audio_reading *reading = audio_read("a");
    audio_assert_samples(reading, 0, FRAMES, 1.0F / 255);
    assert_mentions(reading->kind, "8 bit");
    ck_assert_str_eq(reading->notes, "");
}

START_TEST(a_wav_has_the_plain_header)
{
    const tape_sink_options options = options_for(TAPE_AUDIO_WAV);
    ck_assert_int_eq(write_all(create(0), &options, FRAMES), TAPE_OK);
    audio_make("b", SF_FORMAT_WAV | SF_FORMAT_PCM_16, AUDIO_RATE, 1, FRAMES);
    const file_bytes ours = file_load("a");
    const file_bytes theirs = file_load("b");
    ck_assert_uint_eq(ours.size, theirs.size);
    ck_assert_int_eq(memcmp(ours.bytes, theirs.bytes, ours.size), 0);
    free(ours.bytes);
    free(theirs.bytes);
}

START_TEST(loud_samples_clip_and_do_not_wrap)
{
    const tape_sink_options options = options_for(TAPE_AUDIO_WAV);
    memcpy(samples, (const float[]){1.01F, -1.01F, 1, -1, INFINITY, NAN}, 6 * sizeof(float));
    ck_assert_int_eq(write_all(create(0), &options, 6), TAPE_OK);
    const float highest = 32767.0F / 32768;
    const float expected[] = {highest, -1, highest, -1, highest, 0};
    ck_assert_mem_eq(audio_read("a")->samples, expected, sizeof expected);
}

/* A file that is opened for appending can no more be changed than a pipe. */
START_TEST(streams_need_no_seeking)
{
    tape_sink_options options = options_for(_i / 2);
    options.frames = _i % 2 != 0 ? FRAMES : TAPE_NONE;
    const tape_result result = write_all(create(O_APPEND), &options, FRAMES);
    if (options.type == TAPE_AUDIO_AIFF) {
        ck_assert_int_eq(result, TAPE_ERROR_UNSUITABLE);
        assert_mentions(error.message, "pipe");
        return;
    }
    ck_assert_int_eq(result, TAPE_OK);
    const audio_reading *reading = audio_read(audio_pipe_from("a"));
    ck_assert_uint_ge(reading->frames, FRAMES);
    ck_assert_str_eq(reading->notes, "");
    if (options.type < TAPE_AUDIO_OGG) {
        audio_assert_samples(reading, 0, FRAMES, 0);
        ck_assert_uint_eq(reading->frames, FRAMES);
    }
}

START_TEST(a_closed_pipe_is_an_error)
{
    signal(SIGPIPE, SIG_IGN);
    int ends[2];
    ck_assert_int_eq(pipe(ends), 0);
    close(ends[0]);
    const tape_sink_options options = options_for(_i);
    ck_assert_int_eq(write_all(ends[1], &options, FRAMES), TAPE_ERROR_IO);
    ck_assert_str_eq(error.message, "cannot write out: Broken pipe");
}

static tape_result write_within(rlim_t bytes, const tape_sink_options *options)
{
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){bytes, usual.rlim_max});
    const tape_result result = write_all(create(O_TRUNC), options, FRAMES);
    setrlimit(RLIMIT_FSIZE, &usual);
    return result;
}

START_TEST(a_full_disk_is_an_error_even_for_the_last_byte)
{
    const tape_sink_options options = options_for(_i);
    const int descriptor = create(0);
    ck_assert_int_eq(write_all(descriptor, &options, FRAMES), TAPE_OK);
    const rlim_t size = (rlim_t)lseek(descriptor, 0, SEEK_END);
    const rlim_t limits[] = {0, size / 2, size - 1};
    for (size_t i = 0; i < 3; i++) {
        ck_assert_int_eq(write_within(limits[i], &options), TAPE_ERROR_IO);
        assert_mentions(error.message, "cannot write out: File too large");
    }
}

START_TEST(a_capture_survives_a_full_disk)
{
    tape_sink_options options = options_for(_i);
    options.capture = true;
    ck_assert_int_eq(write_within(20001, &options), TAPE_ERROR_IO);
    audio_assert_samples(audio_read("a"), 0, 8192, 0);
}

START_TEST(a_capture_can_be_read_while_it_runs)
{
    tape_sink_options options = options_for(_i);
    options.capture = true;
    tape_sink *sink = NULL;
    ck_assert_int_eq(tape_sink_open(create(0), "out", &options, &sink, NULL), TAPE_OK);
    ck_assert_int_eq(tape_sink_write(sink, samples, FRAMES, NULL), TAPE_OK);
    const audio_reading *reading = audio_read("a");
    audio_assert_samples(reading, 0, FRAMES - (options.type == TAPE_AUDIO_FLAC ? 4096 : 0), 0);
    ck_assert_str_eq(reading->notes, "");
    tape_sink_destroy(sink);
}

START_TEST(a_long_capture_becomes_rf64)
{
    tape_sink_options options = options_for(TAPE_AUDIO_WAV);
    options.capture = true;
    const int64_t data_bytes = (int64_t)(3 + 2 * _i) << 30;
    uint8_t header[TK_WAV_MAX_HEADER_BYTES];
    const size_t size = tk_wav_make_header(&options, data_bytes, header);
    ck_assert_mem_eq(header, _i == 0 ? "RIFF" : "RF64", 4);
    file_store("a", header, size);
    ck_assert_int_eq(truncate("a", (off_t)size + data_bytes), 0);
    ck_assert_int_eq(frames_for_libsndfile(), data_bytes / 2);
}

START_TEST(unfit_options_are_refused)
{
    tape_sink_options options = options_for(TAPE_AUDIO_WAV);
    options.frames = (int64_t)1 << 31;
    ck_assert_int_eq(write_all(create(0), &options, 1), TAPE_ERROR_LIMIT);
    assert_mentions(error.message, "4 GiB");
    options.type = TAPE_AUDIO_AIFF;
    ck_assert_int_eq(write_all(create(0), &options, 1), TAPE_ERROR_LIMIT);
    assert_mentions(error.message, "4 GiB that an AIFF");
    options = options_for(TAPE_AUDIO_MP3);
    options.sample_rate = 96000;
    ck_assert_int_eq(write_all(create(0), &options, 1), TAPE_ERROR_UNSUITABLE);
    assert_mentions(error.message, "MP3 cannot hold 1 channel at 96000 Hz");
    options = options_for(TAPE_AUDIO_WAV);
    options.bits = 12;
    ck_assert_int_eq(write_all(create(0), &options, 1), TAPE_ERROR_ARGUMENT);
    options = options_for(TYPE_COUNT);
    ck_assert_int_eq(write_all(create(0), &options, 1), TAPE_ERROR_ARGUMENT);
}

START_TEST(the_extension_names_the_type)
{
    tape_audio_type type = TAPE_AUDIO_WAV;
    ck_assert(tape_audio_type_of_path("a.b/Side.FLAC", &type));
    ck_assert_int_eq(type, TAPE_AUDIO_FLAC);
    ck_assert(!tape_audio_type_of_path("a.wav/side", &type));
    ck_assert(!tape_audio_type_of_path("wav", &type));
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("audio sink");
    TCase *writing = audio_case(suite, "writing");
    tcase_add_loop_test(writing, every_type_reads_back, 0, 2 * TYPE_COUNT);
    tcase_add_loop_test(writing, eight_bits_read_back, 0, TAPE_AUDIO_AU + 1);
    tcase_add_test(writing, a_wav_has_the_plain_header);
    tcase_add_test(writing, loud_samples_clip_and_do_not_wrap);
    tcase_add_loop_test(writing, streams_need_no_seeking, 0, 2 * TYPE_COUNT);
    tcase_add_test(writing, unfit_options_are_refused);
    tcase_add_test(writing, the_extension_names_the_type);

    TCase *mishaps = audio_case(suite, "mishaps");
    tcase_add_loop_test(mishaps, a_closed_pipe_is_an_error, TAPE_AUDIO_WAV, TAPE_AUDIO_FLAC + 1);
    tcase_add_loop_test(mishaps, a_full_disk_is_an_error_even_for_the_last_byte, 0, TYPE_COUNT);
    tcase_add_loop_test(mishaps, a_capture_survives_a_full_disk, 0, TAPE_AUDIO_AU + 1);
    tcase_add_loop_test(mishaps, a_capture_can_be_read_while_it_runs, 0, TAPE_AUDIO_AU + 1);
    tcase_add_loop_test(mishaps, a_long_capture_becomes_rf64, 0, 2);
    return suite;
}
