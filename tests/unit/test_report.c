/* Parts, explanations, imports, exports, comparisons and the report, on a file whose every byte is known. */
#include "core/file.h"
#include "support/suite.h"

#include <stdio.h>
#include <string.h>
#include <tape/tape.h>

enum {
    SIZE = 384,
    LOAD = 0x300
};

static uint8_t payload[SIZE];
static char said[8192];

/* Blocks 0 (header), 1, 2 and 255, one a second from 1:00 on. `bad` is the index of a damaged one, or 0. */
static tape_file *make_file(const char *name, size_t bad)
{
    for (size_t i = 0; i < SIZE; i++) {
        payload[i] = (uint8_t)i;
    }
    tape_file_spec spec = TAPE_FILE_SPEC_INIT;
    spec.format = tape_format_find("z9001");
    spec.name = "GAME.COM";
    spec.load = LOAD;
    spec.payload = payload;
    spec.size = SIZE;
    tape_file *file = NULL;
    ck_assert_int_eq(tape_file_create(&spec, &file, NULL), TAPE_OK);
    ck_assert_uint_eq(file->info.block_count, 4);
    file->info.begin = 60;
    for (size_t i = 0; i < 4; i++) {
        file->blocks[i].info.begin = 60 + (double)i;
    }
    if (bad > 0) {
        file->info.status = file->blocks[bad].info.status = TAPE_STATUS_DAMAGED;
        file->blocks[bad].info.cause = TAPE_CAUSE_DROPOUT;
    }
    ck_assert_uint_le(strlen(name), strlen(file->info.name));
    memcpy((char *)file->info.name, name, strlen(name) + 1);
    return file;
}

static tape_part *part_of(const tape_file *file, int32_t first_block, int32_t last_block)
{
    tape_part_options options = TAPE_PART_OPTIONS_INIT;
    options.blocks = (tape_range){first_block, last_block};
    tape_part *part = NULL;
    ck_assert_int_eq(tape_part_create(file, first_block != TAPE_NONE ? &options : NULL, &part, NULL),
                     TAPE_OK);
    return part;
}

static void write_down(void *context, const char *text)
{
    (void)context;
    snprintf(said + strlen(said), sizeof said - strlen(said), "%s", text);
}

static void note_remark(void *context, tape_remark kind, const char *text)
{
    (void)kind;
    write_down(context, text);
    write_down(context, "\n");
}

static tape_placement note_name(void *context, const char *name, const uint8_t *bytes, size_t size)
{
    (void)bytes;
    (void)size;
    write_down(context, name);
    write_down(context, " ");
    return strcmp(name, "OLD.tap") == 0 ? TAPE_NAME_TAKEN : TAPE_PLACED;
}

START_TEST(a_part_has_the_verdict_of_its_blocks)
{
    tape_file *file = make_file("GAME.COM", 2);
    tape_part *good = part_of(file, 1, 1);
    tape_part *bad = part_of(file, 2, 255);
    ck_assert_int_eq(tape_part_get_info(good)->status, TAPE_STATUS_OK);
    ck_assert_int_eq(tape_part_get_info(bad)->status, TAPE_STATUS_DAMAGED);
    ck_assert_int_eq(tape_part_get_info(bad)->load, 0x380);
    ck_assert_uint_eq(tape_part_get_info(bad)->size, 256);
    ck_assert_ptr_null(part_of(file, 7, 9));
    ck_assert_int_eq(tape_file_restoring(file), TAPE_RESTORE_DAMAGED);
    tape_part_destroy(good);
    tape_part_destroy(bad);
    tape_file_destroy(file);
}
END_TEST

START_TEST(a_part_moves_but_not_past_ffff)
{
    tape_file *file = make_file("GAME.COM", 0);
    tape_part_options options = TAPE_PART_OPTIONS_INIT;
    options.addresses = (tape_range){0x310, 0x313};
    options.load = 0xFFFC;
    tape_part *part = NULL;
    ck_assert_int_eq(tape_part_create(file, &options, &part, NULL), TAPE_OK);
    ck_assert_mem_eq(tape_part_get_info(part)->payload, "\x10\x11\x12\x13", 4);
    ck_assert_int_eq(tape_part_get_info(part)->shift, 0xFCEC);
    tape_part_destroy(part);
    options.load++;
    tape_error error;
    ck_assert_int_eq(tape_part_create(file, &options, &part, &error), TAPE_ERROR_UNSUITABLE);
    ck_assert_str_eq(error.message,
                     "GAME.COM: its 4 bytes do not fit between 0000 and FFFF when moved to FFFD");
    tape_file_destroy(file);
}
END_TEST

START_TEST(faults_are_explained)
{
    tape_file *file = make_file("GAME.COM", 2);
    tape_part *part = part_of(file, TAPE_NONE, 0);
    said[0] = '\0';
    ck_assert_int_eq(tape_part_explain(part, 8, note_remark, NULL, NULL), TAPE_OK);
    ck_assert_str_eq(said, "GAME.COM at 1:00.0 is damaged\n"
                           "block 2 at 1:02.0 (bytes 128-255) is damaged: probably a dropout\n"
                           "Clean the head, record the tape again and merge the recordings.\n");
    const tape_block_info block = {.status = TAPE_STATUS_DOUBTFUL,
                                   .cause = TAPE_CAUSE_CLICK,
                                   .address = 0x4000,
                                   .data = {1, 128},
                                   .doubtful = (tape_span[]){{0, 1}, {17, 2}},
                                   .doubtful_count = 2,
                                   .corrected = (uint32_t[]){11},
                                   .corrected_count = 1};
    char *text = NULL;
    ck_assert_int_eq(tape_block_explain(&block, &text, NULL), TAPE_OK);
    ck_assert_str_eq(text, "probably a click; weak at +0, 4010 to 4011; corrected bit 3 of 4000");
    tape_free(text);
    tape_part_destroy(part);
    tape_file_destroy(file);
}
END_TEST

START_TEST(exported_names_are_safe_and_distinct)
{
    static const char *const names[] = {"GAME.COM", "GAME.COM", "game.com", "../a b",
                                        "CON.TXT",  "-ä",       "",         "OLD"};
    tape_exporter_options options = TAPE_EXPORTER_OPTIONS_INIT;
    options.store = note_name;
    tape_exporter *exporter = NULL;
    ck_assert_int_eq(tape_exporter_create(&options, &exporter, NULL), TAPE_OK);
    said[0] = '\0';
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        tape_file *file = make_file(names[i], i == 0 ? 2 : 0);
        tape_part *part = part_of(file, TAPE_NONE, 0);
        ck_assert_int_eq(tape_exporter_add(exporter, part, NULL), TAPE_OK);
        tape_part_destroy(part);
        tape_file_destroy(file);
    }
    ck_assert_int_eq(tape_exporter_end_tape(exporter, "box/side a.wav", NULL), TAPE_OK);
    ck_assert_str_eq(said, "GAME.COM.damaged.tap GAME.COM.tap game-2.com.tap _._a_b.tap _CON.TXT.tap _ä.tap "
                           "unnamed.tap OLD.tap OLD-2.tap side_a.manifest.json ");
    tape_exporter_destroy(exporter);
}
END_TEST

START_TEST(plain_bytes_need_a_format_unless_the_target_does_not_care)
{
    tape_file_list *list = NULL;
    ck_assert_int_eq(tape_file_list_create(&list, NULL), TAPE_OK);
    const uint8_t bytes[] = {0xC3, 0x00, 0xF0};
    ck_assert_int_eq(tape_import(bytes, 0, "a.bin", NULL, list, NULL), TAPE_ERROR_UNSUITABLE);
    ck_assert_int_eq(tape_import(bytes, 3, "a.bin", NULL, list, NULL), TAPE_ERROR_AMBIGUOUS);
    tape_import_options options = TAPE_IMPORT_OPTIONS_INIT;
    options.target = tape_container_find("hex");
    ck_assert_int_eq(tape_import(bytes, 3, "a.bin", &options, list, NULL), TAPE_OK);
    ck_assert_mem_eq(tape_file_get_info(tape_file_list_at(list, 0))->payload, bytes, 3);
    tape_file_list_destroy(list);
}
END_TEST

START_TEST(originals_are_matched_and_count_in_the_outcome)
{
    tape_file *file = make_file("GAME.COM", 0);
    tape_part *part = part_of(file, TAPE_NONE, 0);
    tape_verifier *verifier = NULL;
    ck_assert_int_eq(tape_verifier_create(&verifier, NULL), TAPE_OK);
    ck_assert_int_eq(tape_verifier_add(verifier, payload, SIZE, "same.bin", NULL), TAPE_OK);
    payload[130] = 0xEE;
    ck_assert_int_eq(tape_verifier_add(verifier, payload, SIZE, "changed.bin", NULL), TAPE_OK);
    ck_assert_int_eq(tape_verifier_add(verifier, (const uint8_t *)"other", 5, "other.bin", NULL), TAPE_OK);
    payload[130] = 130;
    ck_assert_int_eq(tape_verifier_add(verifier, payload, 380, "short.bin", NULL), TAPE_OK);
    ck_assert_int_eq(tape_verifier_compare(verifier, part, NULL), TAPE_OK);
    ck_assert_str_eq(tape_verifier_get_match(verifier, 0)->verdict, "matches GAME.COM at 1:00.0");
    ck_assert_str_eq(
        tape_verifier_get_match(verifier, 1)->details,
        "first difference at address 0382 (offset 130, block 2): 82 on tape, EE in the file; 1 byte in all");
    ck_assert_int_eq(tape_verifier_get_match(verifier, 2)->result, TAPE_MATCH_ABSENT);
    ck_assert_str_eq(
        tape_verifier_get_match(verifier, 3)->details,
        "first difference at address 047C (offset 380, block 255); 384 bytes on tape, 380 in the file");

    tape_report *report = NULL;
    ck_assert_int_eq(tape_report_create(NULL, NULL, &report, NULL), TAPE_OK);
    ck_assert_int_eq(tape_report_outcome(report), TAPE_OUTCOME_FLAWED);
    ck_assert_int_eq(tape_report_add_part(report, part, NULL, NULL), TAPE_OK);
    ck_assert_int_eq(tape_report_outcome(report), TAPE_OUTCOME_WHOLE);
    ck_assert_int_eq(tape_report_add_matches(report, verifier, NULL), TAPE_OK);
    ck_assert_int_eq(tape_report_outcome(report), TAPE_OUTCOME_FLAWED);
    tape_report_destroy(report);
    tape_verifier_destroy(verifier);
    tape_part_destroy(part);
    tape_file_destroy(file);
}
END_TEST

START_TEST(the_report_is_ascii_json_whatever_goes_in)
{
    tape_report *report = NULL;
    said[0] = '\0';
    ck_assert_int_eq(tape_report_create(write_down, NULL, &report, NULL), TAPE_OK);
    tape_report_recording recording = TAPE_REPORT_RECORDING_INIT;
    recording.path = "ä\xFF.wav";
    recording.error = "gone";
    ck_assert_int_eq(tape_report_add_recording(report, &recording, NULL), TAPE_OK);
    ck_assert_int_eq(tape_report_append(report, "mine", "1.5", NULL), TAPE_OK);
    ck_assert_int_eq(tape_report_set(report, "broken", "{", NULL), TAPE_ERROR_ARGUMENT);
    ck_assert_int_eq(tape_report_finish(report, tape_report_outcome(report), NULL), TAPE_OK);
    ck_assert_str_eq(said, "{\"version\": 1,\n \"files\": [],\n"
                           " \"recordings\": [{\"path\": \"\\u00E4\\uFFFD.wav\", \"error\": \"gone\"}],\n"
                           " \"mine\": [1.5],\n \"exit_status\": 2}\n");
    tape_report_destroy(report);
}
END_TEST

typedef struct progress {
    double done;
    double total;
    double patience;
} progress;

static bool note_progress(void *context, double done, double total)
{
    progress *seen = context;
    *seen = (progress){done, total, seen->patience};
    return done < seen->patience;
}

static tape_decoder *read_take(const tape_decoder_options *options, tape_result expected)
{
    tape_decoder *decoder = NULL;
    tape_source *source = NULL;
    ck_assert_int_eq(tape_decoder_create(options, &decoder, NULL), TAPE_OK);
    ck_assert_int_eq(tape_source_open(SAMPLES_DIR "/take-1.flac", &source, NULL), TAPE_OK);
    ck_assert_int_eq(tape_decoder_read(decoder, source, NULL), expected);
    ck_assert_int_eq(tape_decoder_finish(decoder, NULL), TAPE_OK);
    tape_source_destroy(source);
    return decoder;
}

START_TEST(the_decoder_reads_a_stretch_and_can_be_cancelled)
{
    progress seen = {.patience = 100};
    tape_decoder_options options = TAPE_DECODER_OPTIONS_INIT;
    options.from = 0.5;
    options.to = 2;
    options.context = &seen;
    options.on_progress = note_progress;
    tape_decoder_destroy(read_take(&options, TAPE_OK));
    ck_assert_double_eq(seen.done, 1.5);
    ck_assert_double_eq(seen.total, 1.5);
    seen.patience = 0;
    tape_decoder_destroy(read_take(&options, TAPE_ERROR_CANCELLED));
    ck_assert_double_eq(seen.done, 0);
    options.from = 3;
    tape_decoder_destroy(read_take(&options, TAPE_ERROR_ARGUMENT));
}
END_TEST

START_TEST(the_decoder_counts_files_of_other_names)
{
    tape_decoder_options options = TAPE_DECODER_OPTIONS_INIT;
    options.pattern = "NOSUCH";
    tape_decoder *decoder = read_take(&options, TAPE_OK);
    ck_assert_uint_eq(tape_file_list_count(tape_decoder_files(decoder)), 0);
    ck_assert_uint_eq(tape_decoder_get_info(decoder)->passed_over, 1);
    tape_decoder_destroy(decoder);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("report");
    TCase *tests = test_case(suite, "report");
    tcase_add_test(tests, a_part_has_the_verdict_of_its_blocks);
    tcase_add_test(tests, a_part_moves_but_not_past_ffff);
    tcase_add_test(tests, faults_are_explained);
    tcase_add_test(tests, exported_names_are_safe_and_distinct);
    tcase_add_test(tests, plain_bytes_need_a_format_unless_the_target_does_not_care);
    tcase_add_test(tests, originals_are_matched_and_count_in_the_outcome);
    tcase_add_test(tests, the_report_is_ascii_json_whatever_goes_in);
    tcase_add_test(tests, the_decoder_reads_a_stretch_and_can_be_cancelled);
    tcase_add_test(tests, the_decoder_counts_files_of_other_names);
    return suite;
}
