/* Memory and callbacks give what the same bytes give as a file. */
#include "support/audio_files.h"

#include "core/base.h"

#include <sndfile.h>
#include <stdatomic.h>
#include <stdlib.h>

#define FRAMES ((size_t)AUDIO_RATE / 4)
#define MOST_AT_ONCE 1000 /* bytes: a callback may give less than it is asked for */
#define PULSE_IMAGE 0     /* in place of a format of libsndfile's */

static const int formats[] = {
    SF_FORMAT_WAV | SF_FORMAT_PCM_16,  SF_FORMAT_FLAC | SF_FORMAT_PCM_16,
    SF_FORMAT_AIFF | SF_FORMAT_PCM_16, SF_FORMAT_MPEG | SF_FORMAT_MPEG_LAYER_III,
    SF_FORMAT_OGG | SF_FORMAT_VORBIS,  PULSE_IMAGE,
};

typedef enum way {
    FROM_MEMORY,
    FROM_CALLBACK,
    FROM_STREAM, /* a callback without a size */
    WAY_COUNT
} way;

typedef struct provider {
    file_bytes file;
    way way;
    int64_t fails_from; /* an offset, or 0 for never */
    int64_t position;
    size_t given;
    atomic_bool misused;
} provider;

static int64_t provide(void *context, int64_t offset, void *bytes, size_t count)
{
    provider *self = context;
    const bool in_bounds = offset >= 0 && (size_t)offset + count <= self->file.size;
    if (self->way == FROM_STREAM ? offset != self->position : !in_bounds) {
        self->misused = true;
        return -1;
    }
    if (self->fails_from > 0 && offset >= self->fails_from) {
        return -1;
    }
    count = tk_min_size(tk_min_size(count, MOST_AT_ONCE), self->file.size - (size_t)offset);
    memcpy(bytes, self->file.bytes + offset, count);
    self->position = offset + (int64_t)count;
    self->given += count;
    return (int64_t)count;
}

static tape_result open_provider(provider *self, tape_source **source, tape_error *error)
{
    if (self->way == FROM_MEMORY) {
        return tape_source_open_memory(self->file.bytes, self->file.size, "side", source, error);
    }
    tape_source_callbacks callbacks = TAPE_SOURCE_CALLBACKS_INIT;
    callbacks.context = self;
    callbacks.read = provide;
    callbacks.size = self->way == FROM_STREAM ? TAPE_NONE : (int64_t)self->file.size;
    return tape_source_open_callbacks(&callbacks, "side", source, error);
}

static file_bytes make_recording(int format)
{
    static const char csw[] = "Compressed Square Wave\x1A\x01\x01\x44\xAC\x01\0\0\0\0\x64\x32\x19\x64";
    if (format == PULSE_IMAGE) {
        file_store("side", csw, sizeof csw - 1);
    } else {
        audio_make("side", format, AUDIO_RATE, 1, FRAMES);
    }
    return file_load("side");
}

/* Reads to the end or to a failure. */
static tape_result read_mono(tape_source *source, float samples[AUDIO_RATE], size_t *total, tape_error *error)
{
    tape_result result = TAPE_OK;
    *total = 0;
    for (size_t got = 1; result == TAPE_OK && got > 0; *total += got) {
        result = tape_source_read(source, samples + *total, AUDIO_RATE - *total, &got, error);
    }
    return result;
}

START_TEST(every_way_gives_what_the_file_gives)
{
    provider from = {.file = make_recording(formats[_i / WAY_COUNT]), .way = (way)(_i % WAY_COUNT)};
    const audio_reading *expected = audio_read("side");
    ck_assert_uint_ge(expected->frames, FRAMES);

    tape_source *source = NULL;
    tape_error error;
    ck_assert_msg(open_provider(&from, &source, &error) == TAPE_OK, "%s", error.message);
    static float samples[AUDIO_RATE];
    size_t frames = 0;
    ck_assert_msg(read_mono(source, samples, &frames, &error) == TAPE_OK, "%s", error.message);
    ck_assert_uint_eq(frames, expected->frames);
    ck_assert_mem_eq(samples, expected->samples, frames * sizeof *samples);
    const tape_source_info *info = tape_source_get_info(source);
    ck_assert_str_eq(info->kind, expected->kind);
    ck_assert_uint_eq(info->sample_rate, expected->info.sample_rate);
    ck_assert_uint_eq(info->note_count, 0);
    ck_assert(!from.misused);
    tape_source_destroy(source);
    free(from.file.bytes);
}
END_TEST

START_TEST(a_failing_callback_is_an_error_and_no_early_end)
{
    provider from = {.file = make_recording(formats[_i / 2]),
                     .way = _i % 2 == 0 ? FROM_CALLBACK : FROM_STREAM};
    from.fails_from = (int64_t)from.file.size / 2;
    tape_source *source = NULL;
    tape_error error;
    tape_result result = open_provider(&from, &source, &error);
    if (result == TAPE_OK) {
        static float samples[AUDIO_RATE];
        result = read_mono(source, samples, &(size_t){0}, &error);
    }
    ck_assert_int_eq(result, TAPE_ERROR_IO);
    assert_mentions(error.message, "cannot read side");
    tape_source_destroy(source);
    free(from.file.bytes);
}
END_TEST

START_TEST(what_is_skipped_of_a_wav_is_not_fetched)
{
    audio_make("side", formats[0], AUDIO_RATE, 1, 8 * FRAMES);
    provider from = {.file = file_load("side"), .way = FROM_CALLBACK};
    tape_source *source = NULL;
    ck_assert_int_eq(open_provider(&from, &source, NULL), TAPE_OK);
    ck_assert_int_eq(tape_source_skip(source, 7 * FRAMES, NULL), TAPE_OK);
    float sample = 0;
    ck_assert_int_eq(tape_source_read(source, &sample, 1, &(size_t){0}, NULL), TAPE_OK);
    ck_assert_float_eq(sample, audio_sample(7 * FRAMES));
    ck_assert_uint_lt(from.given, from.file.size / 4);
    tape_source_destroy(source);
    free(from.file.bytes);
}
END_TEST

START_TEST(what_is_no_recording_is_refused_by_its_name)
{
    static uint8_t text[] = "These are only words, and no recording.";
    tape_source *source = NULL;
    tape_error error;
    provider from = {.file = {text, sizeof text}, .way = (way)_i};
    ck_assert_int_eq(open_provider(&from, &source, &error), TAPE_ERROR_UNRECOGNISED);
    assert_mentions(error.message, "side");
    provider nothing = {.file = {text, 0}, .way = (way)_i};
    ck_assert_int_eq(open_provider(&nothing, &source, &error), TAPE_ERROR_UNRECOGNISED);
    ck_assert_str_eq(error.message, "side is empty");
    ck_assert_ptr_null(source);
}
END_TEST

START_TEST(callbacks_need_a_function_and_a_size)
{
    tape_source *source = NULL;
    tape_source_callbacks callbacks = TAPE_SOURCE_CALLBACKS_INIT;
    ck_assert_int_eq(tape_source_open_callbacks(&callbacks, "side", &source, NULL), TAPE_ERROR_ARGUMENT);
    callbacks.read = provide;
    callbacks.size = -2;
    ck_assert_int_eq(tape_source_open_callbacks(&callbacks, "side", &source, NULL), TAPE_ERROR_ARGUMENT);
    ck_assert_ptr_null(source);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("audio from memory");
    TCase *tests = audio_case(suite, "memory and callbacks");
    tcase_add_loop_test(tests, every_way_gives_what_the_file_gives, 0, WAY_COUNT * TK_COUNT_OF(formats));
    /* The pulse image, which comes last, is too short to fail halfway. */
    tcase_add_loop_test(tests, a_failing_callback_is_an_error_and_no_early_end, 0,
                        2 * (TK_COUNT_OF(formats) - 1));
    tcase_add_test(tests, what_is_skipped_of_a_wav_is_not_fetched);
    tcase_add_loop_test(tests, what_is_no_recording_is_refused_by_its_name, 0, WAY_COUNT);
    tcase_add_test(tests, callbacks_need_a_function_and_a_size);
    return suite;
}
