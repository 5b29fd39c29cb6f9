/* A program that is compiled against a release's headers and runs with today's shared library. */
#include <check.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <tape/tape.h>
#include <unistd.h>

enum {
    SAMPLE_RATE = 44100,
    MOST_FRAMES = 10 * SAMPLE_RATE,
    LOAD_ADDRESS = 0x4000
};

static const uint8_t payload[] = "Programs outlive releases.";
static float samples[MOST_FRAMES];
static tape_error error;

#define MUST(call) ck_assert_msg((call) == TAPE_OK, "%s", error.message)
#define FENCED(options) fenced(&(options), sizeof(options))

/* A copy that ends where readable memory does, so that reading a field of a later release crashes. */
static const void *fenced(const void *options, size_t size)
{
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    uint8_t *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    ck_assert(pages != MAP_FAILED && mprotect(pages + page, page, PROT_NONE) == 0);
    return memcpy(pages + page - size, options, size);
}

static void assert_is_the_file(const tape_file *file)
{
    ck_assert_ptr_nonnull(file);
    const tape_file_info *info = tape_file_get_info(file);
    ck_assert_str_eq(tape_format_get_info(info->format)->name, "vtape");
    ck_assert_str_eq(info->name, "OLD.COM");
    ck_assert_int_eq(info->load, LOAD_ADDRESS);
    ck_assert_int_eq(info->status, TAPE_STATUS_OK);
    ck_assert_uint_eq(info->size, sizeof payload);
    ck_assert_mem_eq(info->payload, payload, sizeof payload);
    ck_assert_int_eq(tape_file_get_block(file, 0)->address, LOAD_ADDRESS);
}

static tape_file_spec specification(void)
{
    tape_file_spec spec = TAPE_FILE_SPEC_INIT;
    spec.format = tape_format_find("vtape");
    spec.name = "OLD.COM";
    spec.load = LOAD_ADDRESS;
    spec.payload = payload;
    spec.size = sizeof payload;
    return spec;
}

/* Fills `samples` and gives their number. */
static size_t encode(void)
{
    const tape_file_spec spec = specification();
    const tape_encoder_options options = TAPE_ENCODER_OPTIONS_INIT;
    tape_file *file = NULL;
    tape_encoder *encoder = NULL;
    MUST(tape_file_create(FENCED(spec), &file, &error));
    MUST(tape_encoder_create(FENCED(options), &encoder, &error));
    MUST(tape_encoder_add(encoder, file, &error));
    size_t frames = 0;
    for (size_t count = 1; count > 0; frames += count) {
        MUST(tape_encoder_read(encoder, samples + frames, MOST_FRAMES - frames, &count, &error));
    }
    ck_assert_uint_eq(frames, tape_encoder_frames(encoder));
    tape_encoder_destroy(encoder);
    tape_file_destroy(file);
    return frames;
}

static bool take_file(void *context, tape_file *file)
{
    return tape_file_list_append(context, file, NULL) == TAPE_OK;
}

START_TEST(it_writes_and_decodes_a_recording)
{
    char path[] = "old-program-XXXXXX";
    const int descriptor = mkstemp(path);
    const tape_sink_options sink_options = TAPE_SINK_OPTIONS_INIT;
    tape_sink *sink = NULL;
    MUST(tape_sink_open(descriptor, path, FENCED(sink_options), &sink, &error));
    MUST(tape_sink_write(sink, samples, encode(), &error));
    MUST(tape_sink_finish(sink, &error));
    tape_sink_destroy(sink);
    close(descriptor);

    tape_source *source = NULL;
    tape_file_list *files = NULL;
    tape_decoder *decoder = NULL;
    MUST(tape_source_open(path, &source, &error));
    unlink(path);
    MUST(tape_file_list_create(&files, &error));
    tape_decoder_options options = TAPE_DECODER_OPTIONS_INIT;
    options.context = files;
    options.on_file = take_file;
    MUST(tape_decoder_create(FENCED(options), &decoder, &error));
    MUST(tape_decoder_read(decoder, source, &error));
    MUST(tape_decoder_finish(decoder, &error));
    ck_assert_uint_eq(tape_file_list_count(files), 1);
    assert_is_the_file(tape_file_list_at(files, 0));
    tape_decoder_destroy(decoder);
    tape_file_list_destroy(files);
    tape_source_destroy(source);
}
END_TEST

START_TEST(it_analyzes_and_cross_checks)
{
    const size_t frames = encode();
    const tape_analyzer_options options = TAPE_ANALYZER_OPTIONS_INIT;
    tape_analyzer *analyzer = NULL;
    MUST(tape_analyzer_create(FENCED(options), SAMPLE_RATE, 1, &analyzer, &error));
    MUST(tape_analyzer_feed(analyzer, samples, frames, &error));
    MUST(tape_analyzer_finish(analyzer, &error));
    const tape_file *file = tape_analyzer_get_file(analyzer, 0);
    assert_is_the_file(file);
    ck_assert_double_eq_tol(tape_analyzer_get_measurement(analyzer, 0, 0)->speed, 1.0, 0.01);

    const tape_check_options check_options = TAPE_CHECK_OPTIONS_INIT;
    tape_playback *playback = NULL;
    tape_load_check *load = NULL;
    tape_save_check *save = NULL;
    MUST(tape_playback_create(file, SAMPLE_RATE, 1, &playback, &error));
    const size_t first = (size_t)tape_playback_get_info(playback)->first_frame;
    MUST(tape_playback_feed(playback, samples + first, frames - first, &error));
    MUST(tape_load_check_run(playback, FENCED(check_options), &load, &error));
    ck_assert_int_eq(tape_load_check_get_info(load)->outcome, TAPE_LOAD_AGREES);
    MUST(tape_save_check_run(file, FENCED(check_options), &save, &error));
    ck_assert_uint_gt(tape_save_check_get_info(save)->edge_count, 0);
    tape_save_check_destroy(save);
    tape_load_check_destroy(load);
    tape_playback_destroy(playback);
    tape_analyzer_destroy(analyzer);
}
END_TEST

START_TEST(it_reads_a_container_with_wishes)
{
    const tape_file_spec wishes = specification();
    tape_file_list *files = NULL;
    MUST(tape_file_list_create(&files, &error));
    MUST(tape_container_read(tape_container_find("raw"), payload, sizeof payload, "old.bin", FENCED(wishes),
                             files, &error));
    assert_is_the_file(tape_file_list_at(files, 0));
    tape_file_list_destroy(files);
}
END_TEST

int main(void)
{
    Suite *suite = suite_create("old program");
    TCase *cases = tcase_create("all");
    tcase_set_timeout(cases, 0);
    tcase_add_test(cases, it_writes_and_decodes_a_recording);
    tcase_add_test(cases, it_analyzes_and_cross_checks);
    tcase_add_test(cases, it_reads_a_container_with_wishes);
    suite_add_tcase(suite, cases);
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    const int failures = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failures == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
