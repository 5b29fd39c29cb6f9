/* BASIC as text. The expected bytes follow from what tests/z80/test_basic.c shows of the interpreters. */
#include "core/base.h"
#include "core/file.h"
#include "support/dice.h"
#include "support/listings.h"
#include "support/suite.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BYTES(literal) (const uint8_t *)(literal), sizeof(literal) - 1
#define MUTATIONS 600
#define LONG_PROGRAM_LINES 40 /* of 20 bytes each */

static tape_file_spec spec_for(const char *format)
{
    tape_file_spec spec = TAPE_FILE_SPEC_INIT;
    spec.format = tape_format_find(format);
    spec.name = "TEST";
    return spec;
}

static tape_file *create(tape_file_spec spec, const uint8_t *payload, size_t size)
{
    tape_file *file = NULL;
    spec.payload = payload;
    spec.size = size;
    ck_assert_int_eq(tape_file_create(&spec, &file, NULL), TAPE_OK);
    return file;
}

static tape_file *typed(const char *format, const char *text)
{
    const tape_file_spec wishes = spec_for(format);
    return listing_to_file(text, &wishes);
}

static void assert_payload(const tape_file *file, const uint8_t *bytes, size_t size)
{
    ck_assert_uint_eq(file->info.size, size);
    ck_assert_mem_eq(file->info.payload, bytes, size);
}

static void assert_has(const char *text, const char *part)
{
    ck_assert_msg(strstr(text, part) != NULL, "%.1500s\nlacks\n%s", text, part);
}

/* Also when an editor has taken the blanks off the lines' ends. Destroys the file. */
static void assert_comes_back(tape_file *file)
{
    const char *text = listing_with_settings(file);
    char *trimmed = calloc(strlen(text) + 1, 1);
    for (size_t length = 0; *text != '\0'; trimmed[length++] = *text++) {
        while (*text == '\n' && trimmed[length - 1] == ' ') {
            trimmed[--length] = '\0';
        }
    }
    tape_file *again = listing_to_file(trimmed, NULL);
    assert_payload(again, file->info.payload, file->info.size);
    ck_assert(again->info.format == file->info.format && again->info.type == file->info.type);
    ck_assert(again->info.load == file->info.load && again->info.start == file->info.start);
    ck_assert_str_eq(again->info.name, file->info.name);
    free(trimmed);
    tape_file_destroy(again);
    tape_file_destroy(file);
}

static const struct {
    const uint8_t *bytes;
    size_t size;
    const char *text;
} lines[] = {
    {BYTES("\x9E\"\xB0\x07\";A"), "PRINT\"{B0}{07}\";A"},
    {BYTES("\x8E\x9E\xC9\x00\x01 code"), "REM{9E}{C9}{00}{01} code"},
    {BYTES("\x9E\"{1F}{}{x}\""), "PRINT\"{7B}1F}{7B}}{x}\""},
    {BYTES("\x83to,\"a:b\":\x9E"), "DATAto,\"a:b\":PRINT"},
    {BYTES("\x9E\xE1N"), "PRINTAT{}N"},
    {BYTES("TO\xB4"
           "1:GO TO"),
     "T{}O=1:G{}O T{}O"},
    {BYTES("a+?\xFF"), "{61}{2B}{3F}{FF}"},
    {BYTES("  \x80  "), "  END  "},
    {BYTES(""), "{}"},
};

START_TEST(escapes_keep_every_byte)
{
    uint8_t program[64] = {(uint8_t)(1 + 4 + lines[_i].size + 1), 0x04, 10, 0};
    memcpy(program + 4, lines[_i].bytes, lines[_i].size);
    tape_file *file = create(spec_for("kc-basic"), program, 4 + lines[_i].size + 3);
    char expected[64];
    snprintf(expected, sizeof expected, "10 %s\n", lines[_i].text);
    ck_assert_str_eq(listing_of(file), expected);
    assert_comes_back(file);
}
END_TEST

static const struct {
    const char *format;
    const char *text;
    const char *dialect;
    const uint8_t *bytes;
    size_t size;
} dialects[] = {
    {"kc-basic", "10 SIZE=1:KEY$=\"\"\n", "z9001",
     BYTES("SIZE\xB4"
           "1:KEY$\xB4\"\"")},
    {"kc-basic", "10 PSET 1,2,7\n", "kc85", BYTES("\xE4 1,2,7")},
    {"kc-basic", "10 PRINTCOLOR7,1;A\n", "kc85",
     BYTES("\x9E\xE2"
           "7,1;A")},
    {"kc-basic", "10 PRINT\"Größe für\"\n", "kc85", BYTES("\x9E\"Gr|~e f}r\"")},
    {"kc-basic", "10 PSET(1,2),7\n", "kc87", BYTES("\xE2(1,2),7")},
    {"kc-basic", "10 LINE-(1,2)\n", "kc87", BYTES("\xE3\xAD(1,2)")},
    {"ac1-basic", "10 EDIT 5:WINDOW\n", "ac1-8k", BYTES("\xD4 5:\xD2")},
    {"ac1-turbo", "10 SOUND1,2:REM Ärger\n", "ac1-grafik",
     BYTES("\xD4"
           "1,2:\x8E [rger")},
};

START_TEST(the_dialect_is_told_both_ways)
{
    tape_file *file = typed(dialects[_i].format, dialects[_i].text);
    ck_assert_mem_eq(file->info.payload + 4, dialects[_i].bytes, dialects[_i].size + 1);
    ck_assert_str_eq(listing_of(file), dialects[_i].text);
    assert_has(listing_with_settings(file), dialects[_i].dialect);
    assert_comes_back(file);
}
END_TEST

START_TEST(the_habits_of_a_machine_decide_the_dialect)
{
    tape_file_spec spec = spec_for("kc-basic");
    spec.variant = _i == 0 ? "kc85" : "kc87";
    tape_file *file = create(spec, BYTES("\x0A\x04\x01\x00\xE8"
                                         "1,2\x00\x00\x00"));
    ck_assert_str_eq(listing_of(file), _i == 0 ? "1 VPOKE1,2\n" : "1 SIZE1,2\n");
    tape_file_destroy(file);
}
END_TEST

START_TEST(the_z1013_gets_work_cells_that_follow_the_program)
{
    tape_file *file = typed("headersave", "1 END\n");
    ck_assert(file->info.load == 0x2BC0 && file->info.type == 'B' && file->info.size == 0x41 + 9);
    ck_assert_mem_eq(file->info.payload + 0x17, "\x09\x2C\x09\x2C\x09\x2C", 6);
    ck_assert_mem_eq(file->info.payload + 0x40, "\x00\x07\x2C\x01\x00\x80\x00\x00\x00", 9);
    char edited[1024];
    snprintf(edited, sizeof edited, "%s0 CLS\n", listing_with_settings(file));
    tape_file *longer = listing_to_file(edited, NULL);
    ck_assert_str_eq(listing_of(longer), "0 CLS\n1 END\n");
    ck_assert_mem_eq(longer->info.payload + 0x17, "\x0F\x2C\x0F\x2C\x0F\x2C", 6);
    tape_file_destroy(longer);
    assert_comes_back(file);
}
END_TEST

START_TEST(a_memory_image_keeps_its_machine_code)
{
    uint8_t image[0x240];
    memset(image, 0xC9, sizeof image);
    static const uint8_t program[] = {0x07, 0x04, 1, 0, 0xE6, 0, 0, 0};
    memcpy(image + 0x201, program, sizeof program);
    tape_file_spec spec = spec_for("kc85");
    spec.load = spec.start = 0x0200;
    tape_file *file = create(spec, image, sizeof image);
    ck_assert_str_eq(listing_of(file), "1 BLOAD\n");
    assert_comes_back(file);

    image[0x202] = 0x05;
    file = create(spec, image, sizeof image);
    char *text = NULL;
    ck_assert_int_eq(tape_basic_list(file, &text, NULL), TAPE_ERROR_UNSUITABLE);
    ck_assert_ptr_null(text);
    tape_file_destroy(file);
}
END_TEST

START_TEST(tiny_basic_is_listed)
{
    uint8_t image[0x160] = {[0x1F] = 0x5E, 0x11};
    static const char program[] = "\x0A\x00P.'a'\r\x0D\x00S\r";
    memcpy(image + 0x152, program, sizeof program);
    tape_file_spec spec = spec_for("headersave");
    spec.load = 0x1000;
    tape_file *file = create(spec, image, sizeof image);
    ck_assert_str_eq(listing_of(file), "10 P.'a'\n13 S\n");
    assert_comes_back(file);
}
END_TEST

START_TEST(arrays_and_ascii_listings_are_shown)
{
    tape_file_spec spec = spec_for("kc-basic");
    spec.variant = "array";
    tape_file *file =
        create(spec, BYTES("\xAB\x03\0\0\0\0\0\0\0\x81\0\0\xA0\x82\xDB\x0F\x49\x82\0\0\x53\x00"));
    ck_assert_str_eq(listing_of(file), "(0) 0\n(1) 1\n(2) -2.5\n(3) 3.14159\n(4) 0\n");
    tape_file_destroy(file);
    file = create(spec, BYTES("\x05\0\x02\0\0\0\0\0\0\0\x03\0\0\0\x05\0ONEJA"));
    ck_assert_str_eq(listing_of(file), "(0) \"JA\"\n(1) \"\"\n(2) \"ONE\"\n");
    tape_file_destroy(file);
    spec.variant = "listing";
    file = create(spec, BYTES("\r\n\0\0"
                              "10 PRINT\"\xB0\" \r\n\0\0\r\n\0\0# 20"));
    ck_assert_str_eq(listing_of(file), "10 PRINT\"{B0}\" \n{}\n{}# 20\n");
    assert_comes_back(file);
}
END_TEST

/* The cells, a line, a string, an array of two by one, and the strings in the next block. */
START_TEST(the_variables_of_grafik_basic_are_shown)
{
    static const char body[] = "\xFD\x60\x0A\0\x80\0\0\0"
                               "\xB1Q\x03\0\xB8\xFF"
                               "\0A\x0D\0\x02\x01\0\x02\0\0\0\0\x81\0\0\xA0\x82";
    uint8_t image[160] = {[0x14] = 0xB7, 0xFF, [0x27] = 0xFF, 0x60, 0x05, 0x61,
                          0x16,          0x61, [129] = 'X',   'Y',  'Z'};
    memcpy(image + 0x4C, body, sizeof body);
    tape_file_spec spec = spec_for("ac1-turbo");
    spec.type = 'F';
    spec.load = 0x60AB;
    tape_file *file = create(spec, image, sizeof image);
    ck_assert_str_eq(listing_of(file), "10 END\n# Variables\nQ1$ = \"XYZ\"\nA(0,0) = 1\nA(1,0) = -2.5\n");
    tape_file_destroy(file);
    file = create(spec, image, 128);
    ck_assert_ptr_nonnull(strstr(listing_of(file), "\n? Q1$ = ... 3 bytes are missing ...\n"));
    tape_file_destroy(file);
    for (size_t bit = 0; bit < 8 * sizeof image; bit++) {
        image[bit / 8] ^= (uint8_t)(1U << bit % 8);
        file = create(spec, image, sizeof image);
        ck_assert_ptr_nonnull(strstr(listing_of(file), "# Variables\n"));
        tape_file_destroy(file);
        image[bit / 8] ^= (uint8_t)(1U << bit % 8);
    }
}
END_TEST

static tape_file *long_program(void)
{
    char text[32 * LONG_PROGRAM_LINES] = "";
    for (int i = 1; i <= LONG_PROGRAM_LINES; i++) {
        sprintf(text + strlen(text), "%d PRINT\"line %02d\":A=12\n", 10 * i, i);
    }
    return typed("kc-basic", text);
}

START_TEST(lines_are_found_behind_a_missing_block)
{
    tape_file *file = long_program();
    tk_file_remove(file, 1); /* the bytes 115 to 242 */
    ck_assert_int_eq(tk_file_update(file, NULL), TAPE_OK);
    const char *text = listing_of(file);
    assert_has(text, "? This file is damaged.");
    assert_has(text, "\n50 PRINT\"line 05\":A=12\n? 60 PRINT\"line 06\":\n? ... 128 bytes are missing ...\n"
                     "? ... PRINT\"line 13\":A=12\n140 PRINT\"line 14\":A=12\n");
    assert_has(text, "\n400 PRINT\"line 40\":A=12\n");

    /* As a container gives it that forgets which blocks were missing. */
    tape_file *zeroed = create(spec_for("kc-basic"), file->info.payload, file->info.size);
    assert_has(listing_of(zeroed), "# ... PRINT\"line 13\":A=12\n140 PRINT\"line 14\":A=12\n");
    assert_comes_back(zeroed);
    tape_file_destroy(file);
}
END_TEST

START_TEST(lines_are_found_without_the_first_block)
{
    tape_file *file = long_program();
    tk_file_remove(file, 0);
    ck_assert_int_eq(tk_file_update(file, NULL), TAPE_OK);
    assert_has(listing_of(file), " bytes are missing ...\n? ... A=12\n70 PRINT\"line 07\":A=12\n");
    tape_file_destroy(file);
}
END_TEST

START_TEST(weak_bytes_are_pointed_at)
{
    tape_file *file = long_program();
    tape_block_info *block = &file->blocks[1].info;
    tape_span *weak = malloc(sizeof *weak);
    *weak = (tape_span){block->data.offset + 124 - block->payload_offset, 1};
    block->doubtful = weak;
    block->doubtful_count = 1;
    block->status = _i == 0 ? TAPE_STATUS_DOUBTFUL : TAPE_STATUS_DAMAGED;
    ck_assert_int_eq(tk_file_update(file, NULL), TAPE_OK);
    const char *text = listing_of(file);
    assert_has(text, "\n? 70 PRINT\"line 07\":A=12\n#    ^^^^^\n");
    assert_has(text,
               _i == 0 ? "\n80 PRINT" : "\n? 80 PRINT"); /* a failed checksum casts doubt on the block */
    assert_has(text, "\n140 PRINT");
    tape_file_destroy(file);
}
END_TEST

START_TEST(a_changed_program_comes_back_whatever_it_has_become)
{
    tape_file *model = long_program();
    const size_t size = model->info.size;
    uint8_t *bytes = malloc(size);
    dice random = {1};
    for (int i = 0; i < MUTATIONS; i++) {
        memcpy(bytes, model->info.payload, size);
        for (int change = 0; change <= i % 16; change++) {
            const size_t value = dice_below(&random, 512);
            bytes[dice_below(&random, size)] = (uint8_t)(value < 256 ? value : value % 2 * ' ');
        }
        assert_comes_back(
            create(spec_for("kc-basic"), bytes, i % 4 == 0 ? 1 + dice_below(&random, size) : size));
    }
    free(bytes);
    tape_file_destroy(model);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("BASIC");
    TCase *tests = test_case(suite, "all");
    tcase_add_loop_test(tests, escapes_keep_every_byte, 0, TK_COUNT_OF(lines));
    tcase_add_loop_test(tests, the_dialect_is_told_both_ways, 0, TK_COUNT_OF(dialects));
    tcase_add_loop_test(tests, the_habits_of_a_machine_decide_the_dialect, 0, 2);
    tcase_add_test(tests, the_z1013_gets_work_cells_that_follow_the_program);
    tcase_add_test(tests, a_memory_image_keeps_its_machine_code);
    tcase_add_test(tests, tiny_basic_is_listed);
    tcase_add_test(tests, arrays_and_ascii_listings_are_shown);
    tcase_add_test(tests, the_variables_of_grafik_basic_are_shown);
    tcase_add_test(tests, lines_are_found_behind_a_missing_block);
    tcase_add_test(tests, lines_are_found_without_the_first_block);
    tcase_add_loop_test(tests, weak_bytes_are_pointed_at, 0, 2);
    tcase_add_test(tests, a_changed_program_comes_back_whatever_it_has_become);
    return suite;
}
