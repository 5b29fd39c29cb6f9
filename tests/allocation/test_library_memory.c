/* Each allocation fails in turn while files are made, packed, unpacked, played and decoded. A call either
 * reports that, or gives just what it gives otherwise. */
#include "allocation/failing.h"
#include "support/suite.h"
#include "support/trial.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <tape/tape.h>
#include <zlib.h>

/* One line of BASIC, which every format takes. */
static const uint8_t program[] = {0x09, 0x04, 10, 0, 0x9E, '4', '2', 0, 0, 0};

/* Adds all that it brings forth to `digest`. */
typedef tape_result task(const void *subject, uLong *digest);

static void fail_each_allocation(task *run, const void *subject)
{
    uLong expected = 0;
    ck_assert_int_eq(run(subject, &expected), TAPE_OK);
    size_t count = 0;
    for (bool failed = true; failed; count++) {
        uLong digest = 0;
        failing_arm(count);
        const tape_result result = run(subject, &digest);
        failed = failing_disarm();
        ck_assert_msg(result == TAPE_OK ? digest == expected : failed && result == TAPE_ERROR_MEMORY,
                      "allocation %zu gave result %d", count, result);
    }
    ck_assert_uint_gt(count, 1);
}

static void digest_files(const tape_file_list *list, uLong *digest)
{
    for (size_t i = 0; i < tape_file_list_count(list); i++) {
        const tape_file_info *info = tape_file_get_info(tape_file_list_at(list, i));
        *digest = crc32_z(*digest, info->payload, info->size) + info->status + 8 * info->note_count;
    }
}

static tape_result make_file(const tape_format *format, tape_file **file)
{
    tape_file_spec spec = TAPE_FILE_SPEC_INIT;
    spec.format = format;
    spec.name = "test";
    uint8_t payload[sizeof program];
    trial_suit(format, memcpy(payload, program, sizeof program), sizeof program);
    spec.payload = payload;
    spec.size = sizeof program;
    return tape_file_create(&spec, file, NULL);
}

static tape_result pack_and_unpack(const tape_container *container, const tape_file *file, uLong *digest)
{
    uint8_t *bytes = NULL;
    size_t size = 0;
    tape_result result = tape_container_write(container, &file, 1, &bytes, &size, NULL);
    if (result != TAPE_OK) {
        return result == TAPE_ERROR_UNSUITABLE ? TAPE_OK : result;
    }
    *digest = crc32_z(*digest, bytes, size);
    tape_file_spec wishes = TAPE_FILE_SPEC_INIT;
    wishes.format = tape_file_get_info(file)->format;
    tape_file_list *list = NULL;
    result = tape_file_list_create(&list, NULL);
    if (result == TAPE_OK) {
        result = tape_container_read(container, bytes, size, "test", &wishes, list, NULL);
        digest_files(list, digest);
    }
    tape_file_list_destroy(list);
    tape_free(bytes);
    return result;
}

static tape_result use_every_container(const void *format, uLong *digest)
{
    tape_file *file = NULL;
    tape_result result = make_file(format, &file);
    for (size_t i = 0; result == TAPE_OK && i < tape_container_count(); i++) {
        result = pack_and_unpack(tape_container_at(i), file, digest);
    }
    tape_file_destroy(file);
    return result;
}

static tape_result make_pulse_image(const void *type, uLong *digest)
{
    tape_file *file = NULL;
    tape_encoder *encoder = NULL;
    uint8_t *bytes = NULL;
    size_t size = 0;
    tape_result result = make_file(tape_format_find("supertape"), &file);
    result = result == TAPE_OK ? tape_encoder_create(NULL, &encoder, NULL) : result;
    result = result == TAPE_OK ? tape_encoder_add(encoder, file, NULL) : result;
    if (result == TAPE_OK) {
        result = tape_pulse_image_write(encoder, *(const tape_pulse_type *)type, &bytes, &size, NULL);
        *digest = crc32_z(*digest, bytes, size);
    }
    tape_free(bytes);
    tape_encoder_destroy(encoder);
    tape_file_destroy(file);
    return result;
}

static tape_result decode(const void *subject, uLong *digest)
{
    const wear_audio *audio = subject;
    tape_decoder *decoder = NULL;
    tape_result result = tape_decoder_create(NULL, &decoder, NULL);
    result = result == TAPE_OK ? tape_decoder_begin(decoder, audio->sample_rate, 1, 0, NULL) : result;
    result = result == TAPE_OK ? tape_decoder_feed(decoder, audio->samples, audio->frames, NULL) : result;
    result = result == TAPE_OK ? tape_decoder_finish(decoder, NULL) : result;
    if (result == TAPE_OK) {
        digest_files(tape_decoder_files(decoder), digest);
    }
    tape_decoder_destroy(decoder);
    return result;
}

static void digest_text(void *digest, const char *text)
{
    *(uLong *)digest = crc32_z(*(uLong *)digest, (const uint8_t *)text, strlen(text));
}

static void digest_remark(void *digest, tape_remark kind, const char *text)
{
    *(uLong *)digest += kind;
    digest_text(digest, text);
}

static tape_placement digest_export(void *digest, const char *name, const uint8_t *bytes, size_t size)
{
    *(uLong *)digest = crc32_z(*(uLong *)digest, bytes, size);
    digest_text(digest, name);
    return TAPE_PLACED;
}

static tape_result export_part(const tape_part *part, uLong *digest)
{
    tape_exporter_options options = TAPE_EXPORTER_OPTIONS_INIT;
    options.container = tape_container_find("hex");
    options.context = digest;
    options.store = digest_export;
    tape_exporter *exporter = NULL;
    tape_result result = tape_exporter_create(&options, &exporter, NULL);
    result = result == TAPE_OK ? tape_exporter_add(exporter, part, NULL) : result;
    result = result == TAPE_OK ? tape_exporter_end_tape(exporter, "side.wav", NULL) : result;
    tape_exporter_destroy(exporter);
    return result;
}

static tape_result verify_and_report(const tape_part *part, uLong *digest)
{
    tape_verifier *verifier = NULL;
    tape_report *report = NULL;
    tape_result result = tape_verifier_create(&verifier, NULL);
    result = result == TAPE_OK ? tape_verifier_add(verifier, program, sizeof program, "test", NULL) : result;
    result = result == TAPE_OK ? tape_verifier_compare(verifier, part, NULL) : result;
    result = result == TAPE_OK ? tape_report_create(digest_text, digest, &report, NULL) : result;
    result = result == TAPE_OK ? tape_report_add_part(report, part, NULL, NULL) : result;
    result = result == TAPE_OK ? tape_report_add_matches(report, verifier, NULL) : result;
    result = result == TAPE_OK ? tape_report_finish(report, tape_report_outcome(report), NULL) : result;
    tape_report_destroy(report);
    tape_verifier_destroy(verifier);
    return result;
}

static tape_result use_a_part(const void *format, uLong *digest)
{
    tape_file_spec wishes = TAPE_FILE_SPEC_INIT;
    wishes.format = format;
    tape_import_options import = TAPE_IMPORT_OPTIONS_INIT;
    import.wishes = &wishes;
    tape_part_options options = TAPE_PART_OPTIONS_INIT;
    options.blocks = (tape_range){1, 255};
    options.load = 0x8000;
    tape_file_list *list = NULL;
    tape_part *part = NULL;
    tape_result result = tape_file_list_create(&list, NULL);
    result =
        result == TAPE_OK ? tape_import(program, sizeof program, "test.com", &import, list, NULL) : result;
    result = result == TAPE_OK ? tape_part_create(tape_file_list_at(list, 0), &options, &part, NULL) : result;
    result = result == TAPE_OK ? tape_part_explain(part, 1, digest_remark, digest, NULL) : result;
    result = result == TAPE_OK ? export_part(part, digest) : result;
    result = result == TAPE_OK ? verify_and_report(part, digest) : result;
    tape_part_destroy(part);
    tape_file_list_destroy(list);
    return result;
}

static tape_result write_a_card(const void *file, uLong *digest)
{
    tape_card *card = NULL;
    char *text = NULL;
    tape_result result = tape_card_create(&card, NULL);
    result = result == TAPE_OK ? tape_card_add_file(card, file, "test.tap", NULL, NULL) : result;
    result = result == TAPE_OK ? tape_card_write(card, &text, NULL) : result;
    digest_text(digest, text != NULL ? text : "");
    tape_free(text);
    tape_card_destroy(card);
    return result;
}

static tape_result fill_a_shelf(const void *damaged, uLong *digest)
{
    tape_card *card = NULL;
    tape_shelf *shelf = NULL;
    char *text = NULL;
    tape_result result = tape_card_create(&card, NULL);
    result = result == TAPE_OK ? tape_card_add_file(card, damaged, "test.tap", NULL, NULL) : result;
    result = result == TAPE_OK ? tape_card_write(card, &text, NULL) : result;
    result = result == TAPE_OK ? tape_shelf_create(&shelf, NULL) : result;
    result = result == TAPE_OK ? tape_shelf_add(shelf, text, strlen(text), NULL) : result;
    result = result == TAPE_OK ? tape_shelf_add(shelf, text, strlen(text), NULL) : result;
    result = result == TAPE_OK ? tape_shelf_finish(shelf, NULL) : result;
    if (result == TAPE_OK) {
        digest_text(digest, tape_shelf_get_side(shelf, 1)->shortfalls->reason);
        *digest += tape_shelf_get_entry(shelf, 1)->relative_count;
    }
    tape_shelf_destroy(shelf);
    tape_free(text);
    tape_card_destroy(card);
    return result;
}

START_TEST(in_cards_and_shelves)
{
    tape_file_spec wishes = TAPE_FILE_SPEC_INIT;
    wishes.format = tape_format_find("z9001");
    tape_import_options import = TAPE_IMPORT_OPTIONS_INIT;
    import.wishes = &wishes;
    tape_file_list *list = NULL;
    ck_assert_int_eq(tape_file_list_create(&list, NULL), TAPE_OK);
    ck_assert_int_eq(tape_import(program, sizeof program, "test.com.damaged", &import, list, NULL), TAPE_OK);
    fail_each_allocation(fill_a_shelf, tape_file_list_at(list, 0));
    json_set_alloc_funcs(malloc, free); /* only now: its parser takes a failed allocation for bad syntax */
    fail_each_allocation(write_a_card, tape_file_list_at(list, 0));
    tape_file_list_destroy(list);
}
END_TEST

START_TEST(in_parts_exports_and_reports)
{
    json_set_alloc_funcs(malloc, free); /* so that Jansson's allocations fail too */
    fail_each_allocation(use_a_part, tape_format_find("z9001"));
}
END_TEST

START_TEST(in_formats_and_containers)
{
    fail_each_allocation(use_every_container, tape_format_at((size_t)_i));
}
END_TEST

START_TEST(in_pulse_images)
{
    const tape_pulse_type type = (tape_pulse_type)_i;
    fail_each_allocation(make_pulse_image, &type);
}
END_TEST

START_TEST(in_the_decoder)
{
    tape_file *file = trial_file(tape_format_find("supertape"), 0, program, sizeof program);
    wear_traits traits = WEAR_TRAITS_INIT;
    traits.sample_rate = 16000;
    traits.phase = 60;
    traits.snr = 15;
    const wear_audio audio = trial_record(file, &traits);
    uLong digest = 0;
    ck_assert(decode(&audio, &digest) == TAPE_OK && digest != 0);
    fail_each_allocation(decode, &audio);
    free(audio.samples);
    tape_file_destroy(file);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("the library without memory");
    TCase *all = test_case(suite, "each allocation fails");
    tcase_add_loop_test(all, in_formats_and_containers, 0, (int)tape_format_count());
    tcase_add_loop_test(all, in_pulse_images, TAPE_PULSE_CSW, TAPE_PULSE_CSW_ZLIB + 1);
    tcase_add_test(all, in_the_decoder);
    tcase_add_test(test_case(suite, "results"), in_parts_exports_and_reports);
    tcase_add_test(test_case(suite, "shelves"), in_cards_and_shelves);
    return suite;
}
