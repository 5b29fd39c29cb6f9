/* Files made from payloads: round trips, variants, irregular blocks, refusals, mends and name patterns. */
#include "core/base.h"
#include "core/format.h"
#include "support/dice.h"
#include "support/originals.h"
#include "support/suite.h"

#include <string.h>

static const struct {
    const char *format;
    size_t most; /* bytes, when loaded at 0 */
} limits[] = {{"vtape", 65536}, {"supertape", 65535}, {"ac1", 65536},       {"z9001", 32640},
              {"kc85", 65535},  {"kc-basic", 48127},  {"ac1-basic", 40713}, {"ac1-turbo", 65536},
              {"z1013", 65536}, {"poly880", 32768},   {"headersave", 65536}};

/* Reads back what the encoder makes of the file, and destroys the file. */
static tape_file *round_trip(tape_file *file)
{
    stream symbols = stream_from_file(file);
    tape_file *read = stream_read_one(&symbols);
    assert_same_file(read, file);
    stream_free(&symbols);
    tape_file_destroy(file);
    return read;
}

static tape_file *whole_round_trip(const tape_file_spec *spec)
{
    tape_file *read = round_trip(file_from_spec(spec));
    ck_assert_msg(tape_status_is_whole(read->info.status), "%s of %zu bytes", spec->format->info.name,
                  spec->size);
    return read;
}

static void assert_refused(const tape_file_spec *spec, tape_result code, const char *words)
{
    tape_file *file = NULL;
    tape_error error;
    ck_assert_int_eq(tape_file_create(spec, &file, &error), code);
    ck_assert_ptr_null(file);
    ck_assert_msg(strstr(error.message, words) != NULL, "%s", error.message);
}

START_TEST(sizes_and_rates_come_back)
{
    const size_t sizes[] = {1, 127, 128, 129, 255, 256, 257, limits[_i].most};
    const tape_format_info *format = tape_format_get_info(tape_format_find(limits[_i].format));
    for (size_t rate = 0; rate < format->rate_count; rate++) {
        for (size_t i = 0; i < TK_COUNT_OF(sizes) - (rate > 0); i++) {
            tape_file_spec spec = made_up_spec(format->name, sizes[i]);
            spec.rate = format->rates[rate];
            tape_file *read = whole_round_trip(&spec);
            ck_assert_uint_eq(read->info.size, format->has_name ? sizes[i] : (sizes[i] + 31) / 32 * 32);
            ck_assert_mem_eq(read->info.payload, spec.payload, sizes[i]);
            tape_file_destroy(read);
        }
    }
}
END_TEST

START_TEST(payloads_that_look_like_signals_come_back)
{
    const uint8_t fills[] = {0x00, 0xFF, 0xE6, 0x19, 0x16, 0x3C, 0x78, 0xD3};
    uint8_t payload[608];
    for (size_t i = 0; i < sizeof fills; i++) {
        tape_file_spec spec = made_up_spec(limits[_i].format, sizeof payload);
        spec.payload = memset(payload, fills[i], sizeof payload);
        spec.load = 0x4000;
        tape_file_destroy(whole_round_trip(&spec));
    }
}
END_TEST

START_TEST(every_variant_comes_back)
{
    const tape_format_info *format = tape_format_get_info(tape_format_at((size_t)_i));
    uint8_t text[768];
    memset(text, 'A', sizeof text);
    for (const char *const *word = format->variants; word != NULL && *word != NULL; word++) {
        tape_file_spec spec = made_up_spec(format->name, sizeof text);
        spec.payload = text;
        spec.variant = *word;
        spec.load = 0x3000;
        tape_file *read = round_trip(file_from_spec(&spec));
        ck_assert_msg(read->info.complete == (strcmp(*word, "following") != 0), "%s", *word);
        ck_assert(strcmp(*word, "array") == 0 || file_has_payload(read, text, sizeof text));
        tape_file_destroy(read);
    }
}
END_TEST

START_TEST(vtape_writes_the_known_frame)
{
    static const uint8_t frame[] = {0xB4, 'A',  ' ',  ' ',  ' ',  ' ',  ' ',  ' ',  ' ',  '.',
                                    'B',  ' ',  ' ',  0x00, 0x00, 0xAA, 0x03, 0x00, 0x01, 0x23,
                                    0x01, 0xA3, 0xE6, 0xE6, 0xE6, 0xE6, 0xE6, 0xE6, 0xE6, 0xE6,
                                    0xE6, 0xE6, 0x6B, 0x01, 0x02, 0x03, 0x06};
    tape_file_spec spec = made_up_spec("vtape", 3);
    spec.payload = frame + 33;
    spec.name = "a.b";
    spec.load = 0x100;
    spec.start = 0x123;
    tape_file *file = file_from_spec(&spec);
    ck_assert_uint_eq(file->blocks[0].info.size, sizeof frame);
    ck_assert_mem_eq(file->blocks[0].info.bytes, frame, sizeof frame);
    tape_file_destroy(file);
}
END_TEST

START_TEST(vtape_carries_large_files)
{
    const struct {
        const char *variant;
        size_t size;
        size_t frames;
    } cases[] = {{"ram-disk", 126976, 496}, {"copy", 32512, 129}, {"copy", 33024, 131}, {"copy", 128, 1}};
    tape_file_spec spec = made_up_spec("vtape", cases[_i].size);
    spec.variant = cases[_i].variant;
    tape_file *read = whole_round_trip(&spec);
    ck_assert_uint_eq(read->info.block_count, cases[_i].frames);
    ck_assert(file_has_payload(read, spec.payload, spec.size));
    ck_assert(file_has_note(read, _i == 0 ? "RAM disk" : "surplus byte"));
    tape_file_destroy(read);
}
END_TEST

START_TEST(several_areas_come_back)
{
    const tape_area areas[] = {{0x1000, 0, 256}, {0x1200, 512, 300}};
    const bool image = _i == 0;
    tape_file_spec spec = made_up_spec(image ? "ac1" : "vtape", 812);
    spec.areas = areas;
    spec.area_count = TK_COUNT_OF(areas);
    spec.first_block = 7;
    tape_file *read = whole_round_trip(&spec);
    ck_assert_uint_eq(read->info.area_count, 2);
    ck_assert_uint_eq(read->info.size, image ? 812 : 556);
    ck_assert_uint_eq(read->info.areas[1].address, 0x1200);
    ck_assert_mem_eq(read->info.payload + read->info.areas[1].offset, spec.payload + 512, 300);
    ck_assert_int_eq(read->blocks[0].info.number, image ? 0 : 7);
    tape_file_destroy(read);
}
END_TEST

START_TEST(a_missing_block_stays_missing_when_written_again)
{
    const char *const formats[] = {"vtape", "ac1", "z9001", "z1013", "headersave"};
    tape_file_spec spec = made_up_spec(formats[_i], 1024);
    spec.load = 0x2000;
    tape_file *file = file_from_spec(&spec);
    tk_file_remove(file, 2);
    ck_assert_int_eq(tk_file_update(file, NULL), TAPE_OK);
    tape_file *read = round_trip(file);
    ck_assert_int_eq(read->blocks[2].info.status, TAPE_STATUS_MISSING);
    ck_assert_int_eq(read->info.status, TAPE_STATUS_DAMAGED);
    tape_file_destroy(read);
}
END_TEST

START_TEST(irregular_kc_numbers_come_back)
{
    const struct {
        size_t count;
        uint8_t numbers[8];
        size_t size; /* of the payload; the header announces 300 bytes */
    } cases[] = {{5, {0, 1, 1, 2, 0xFF}, 300},    {4, {0, 1, 2, 3}, 300},
                 {5, {0, 1, 2, 0xFF, 0xFF}, 300}, {7, {0, 1, 2, 0xFF, 1, 2, 0xFF}, 300},
                 {6, {0, 1, 2, 3, 4, 0xFF}, 640}, {4, {0, 1, 0x42, 0xFF}, 300}};
    tape_file_spec spec = made_up_spec("z9001", 300);
    tape_file *file = file_from_spec(&spec);
    while (file->info.block_count > 1) {
        tk_file_remove(file, 1);
    }
    dice d = {5};
    for (size_t i = 1; i < cases[_i].count; i++) {
        uint8_t bytes[130];
        tk_block block;
        dice_fill(&d, bytes, sizeof bytes);
        bytes[0] = cases[_i].numbers[i];
        tk_check_seal(&(tk_check){&tk_checksum_sum8, {1, 128}, 129}, bytes);
        ck_assert(tk_block_init(&block, bytes, sizeof bytes));
        block.slot = (int32_t)i;
        ck_assert(tk_file_insert(file, i, &block));
    }
    ck_assert_int_eq(tk_file_update(file, NULL), TAPE_OK);
    tape_file *read = round_trip(file);
    ck_assert_int_eq(read->info.status, TAPE_STATUS_OK);
    ck_assert_uint_eq(read->info.size, cases[_i].size);
    tape_file_destroy(read);
}
END_TEST

START_TEST(a_basic_array_ends_where_its_sum_holds)
{
    const uint8_t numbers[] = {10, 0, 1, 2, 3, 4, 0, 0, 0, 0};
    const uint8_t strings[] = {5, 0, 3, 0, 1, 1, 3, 0, 'A', 'B', 'C'};
    tape_file_spec spec = made_up_spec("kc-basic", _i == 0 ? sizeof numbers : sizeof strings);
    spec.payload = _i == 0 ? numbers : strings;
    spec.variant = "array,protected,kc85";
    tape_file *read = whole_round_trip(&spec);
    ck_assert(file_has_payload(read, spec.payload, spec.size));
    ck_assert_int_eq(read->info.type, 0xD8);
    ck_assert_int_eq(read->blocks[1].info.role, TAPE_BLOCK_FILLER);
    tape_file_destroy(read);
}
END_TEST

START_TEST(what_no_machine_could_load_is_refused)
{
    tape_file_spec spec = made_up_spec(limits[_i].format, limits[_i].most + 1);
    assert_refused(&spec, TAPE_ERROR_UNSUITABLE, "too long");
    spec.size = 0;
    assert_refused(&spec, TAPE_ERROR_UNSUITABLE, "empty");
    spec.size = 257;
    spec.rate = 300;
    assert_refused(&spec, TAPE_ERROR_UNSUITABLE, "no rate of 300");
    spec.rate = 0;
    spec.variant = "quick";
    assert_refused(&spec, TAPE_ERROR_ARGUMENT, "no variant \"quick\"");
    spec.variant = NULL;
    spec.load = 0xFF00;
    if (spec.format->info.has_load) {
        assert_refused(&spec, TAPE_ERROR_UNSUITABLE, "past FFFF");
    }
}
END_TEST

START_TEST(names_are_mended_with_a_note)
{
    const char *const cases[][3] = {{"z9001", "my game.com", "MY_GAME.COM"},
                                    {"z9001", "GAME", "GAME.COM"},
                                    {"vtape", "verylongname.text", "VERYLONG.TEX"},
                                    {"ac1", "Gr\xC3\xBCn\x1B", "Gr_n_"},
                                    {"supertape", "Sixteen letters!", "Sixteen letters!"}};
    tape_file_spec spec = made_up_spec(cases[_i][0], 10);
    spec.name = cases[_i][1];
    tape_file *file = file_from_spec(&spec);
    ck_assert_str_eq(file->info.name, cases[_i][2]);
    ck_assert_int_eq(file_has_note(file, "name"), strcmp(cases[_i][1], cases[_i][2]) != 0);
    tape_file_destroy(file);
}
END_TEST

START_TEST(patterns_match_as_on_the_machines)
{
    const struct {
        const char *format;
        const char *pattern;
        bool matches;
    } cases[] = {{"vtape", "test.com", true},   {"vtape", "T?ST????.C*", true},
                 {"vtape", "TE*XYZ.COM", true}, {"vtape", "*", true},
                 {"vtape", "TEST", false},      {"vtape", "TES.COM", false},
                 {"vtape", "*.BAS", false},     {"z9001", "test", true},
                 {"supertape", "TEST", true},   {"supertape", "test.*", false},
                 {"headersave", "TE", true},    {"ac1", "TE", false},
                 {"ac1", "T*", true},           {"z1013", "*", true},
                 {"z1013", "A", false}};
    for (size_t i = 0; i < TK_COUNT_OF(cases); i++) {
        const tape_file_spec spec = made_up_spec(cases[i].format, 32);
        tape_file *file = file_from_spec(&spec);
        ck_assert_msg(tape_file_matches(file, cases[i].pattern) == cases[i].matches, "case %zu", i);
        tape_file_destroy(file);
    }
}
END_TEST

/* A manifest can hold any blocks at all. */
START_TEST(any_blocks_can_be_described_and_written)
{
    dice d = {(uint64_t)_i};
    for (int trial = 0; trial < 60; trial++) {
        const tape_file_spec spec = made_up_spec(limits[_i].format, 600);
        tape_file *file = file_from_spec(&spec);
        for (size_t i = 0; i < file->info.block_count; i++) {
            tk_block *block = &file->blocks[i];
            block->info.size = dice_below(&d, 4) == 0 ? dice_below(&d, block->info.size) : block->info.size;
            dice_fill(&d, tk_block_bytes(block), dice_below(&d, 3) == 0 ? block->info.size : 0);
            block->slot += dice_below(&d, 4) == 0 ? (int32_t)dice_below(&d, 9) - 4 : 0;
            block->info.role = dice_below(&d, 4) == 0 ? (tape_block_role)dice_below(&d, 4) : block->info.role;
            block->info.status = (tape_status)dice_below(&d, TAPE_STATUS_MISSING);
        }
        ck_assert_int_eq(tk_file_update(file, NULL), TAPE_OK);
        for (size_t i = 0; i < file->info.block_count; i++) {
            const tape_block_info *block = &file->blocks[i].info;
            if (block->data.size > 0 &&
                (block->payload_offset + block->data.size > file->info.size ||
                 (block->bytes != NULL && block->data.offset + block->data.size > block->size))) {
                ck_abort_msg("the data of block %zu lies outside it or the payload", i);
            }
        }
        tape_encoder *encoder = NULL;
        ck_assert_int_eq(tape_encoder_create(NULL, &encoder, NULL), TAPE_OK);
        const tape_result result = trial % 4 == 0 ? tape_encoder_add(encoder, file, NULL) : TAPE_OK;
        ck_assert(result == TAPE_OK || result == TAPE_ERROR_UNSUITABLE);
        tape_encoder_destroy(encoder);
        tape_file_destroy(file);
    }
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("formats");
    TCase *all = test_case(suite, "formats");
    const int formats = TK_COUNT_OF(limits);
    tcase_add_loop_test(all, sizes_and_rates_come_back, 0, formats);
    tcase_add_loop_test(all, payloads_that_look_like_signals_come_back, 0, formats);
    tcase_add_loop_test(all, every_variant_comes_back, 0, (int)tape_format_count());
    tcase_add_test(all, vtape_writes_the_known_frame);
    tcase_add_loop_test(all, vtape_carries_large_files, 0, 4);
    tcase_add_loop_test(all, several_areas_come_back, 0, 2);
    tcase_add_loop_test(all, a_missing_block_stays_missing_when_written_again, 0, 5);
    tcase_add_loop_test(all, irregular_kc_numbers_come_back, 0, 6);
    tcase_add_loop_test(all, a_basic_array_ends_where_its_sum_holds, 0, 2);
    tcase_add_loop_test(all, what_no_machine_could_load_is_refused, 0, formats);
    tcase_add_loop_test(all, names_are_mended_with_a_note, 0, 5);
    tcase_add_test(all, patterns_match_as_on_the_machines);
    tcase_add_loop_test(all, any_blocks_can_be_described_and_written, 0, formats);
    return suite;
}
