/* BASICODE and Nascom, from symbols to files: their layout, writers' habits, and faults. */
#include "core/base.h"
#include "kansas_city/signal.h"
#include "support/dice.h"
#include "support/originals.h"
#include "support/suite.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define BIT_SECONDS (1.0 / KANSAS_RATE)

static tape_file *made_up_file(const char *format, size_t size, const char *variant)
{
    tape_file_spec spec = made_up_spec(format, size);
    spec.variant = variant;
    return file_from_spec(&spec);
}

static tape_file *text_file(const char *text)
{
    tape_file_spec spec = made_up_spec("basicode", strlen(text));
    spec.payload = (const uint8_t *)text;
    return file_from_spec(&spec);
}

static stream stream_from_writer(tk_edge_writer *writer)
{
    const stream symbols = stream_from_edges(writer->edges, writer->count, "basicode", KANSAS_RATE);
    free(writer->edges);
    return symbols;
}

/* When a byte of a block begins in the file's stream. */
static double time_of(const stream *symbols, size_t block, size_t byte)
{
    tape_file *read = stream_read_one(symbols);
    const double time = read->blocks[block].info.begin + (double)byte * 11 * BIT_SECONDS;
    tape_file_destroy(read);
    return time;
}

/* Turns the decision of a bit of the byte at `time` around. */
static void misread(stream *symbols, double time, size_t bit, float llr)
{
    tk_symbol *symbol = symbols->symbols;
    while (symbol->time < time + ((double)bit + 1.25) * BIT_SECONDS) {
        symbol++;
    }
    symbol->llr = -copysignf(llr, symbol->llr);
}

START_TEST(a_program_is_sent_with_marks_and_high_bits)
{
    static const uint8_t sent[] = {0x82, '1' | 0x80, 0x8D, 'A' | 0x80, 0x8D, 0x83, 0x71};
    tape_file *file = text_file((const char *[]){"1\nA\n", "1\r\nA\r\n\x1A", "1\rA\r"}[_i]);
    ck_assert_uint_eq(file->blocks[0].info.size, sizeof sent);
    ck_assert_mem_eq(file->blocks[0].info.bytes, sent, sizeof sent);
    ck_assert(file_has_payload(file, (const uint8_t *)"1\rA\r", 4));
    tape_file_destroy(file);
}
END_TEST

START_TEST(a_program_is_named_by_its_title)
{
    tape_file *file = text_file("\n1000 A=100:GOTO 20:REM *** Mond 2 ***\n1010 REM other\n");
    ck_assert_str_eq(file->info.name, "Mond 2");
    tape_file_destroy(file);
    file = text_file("1000 A=100:GOTO 20\n1010 REM other\n");
    ck_assert_ptr_null(file->info.name);
    tape_file_destroy(file);
}
END_TEST

START_TEST(a_nascom_block_has_the_known_header)
{
    static const uint8_t header[] = {0x00, 0x11, 0x2C, 0x00, 0x3D};
    tape_file_spec spec = made_up_spec("nascom", 300);
    spec.load = 0x1000;
    tape_file *file = file_from_spec(&spec);
    ck_assert_int_eq(file->blocks[0].info.number, 1);
    ck_assert_mem_eq(file->blocks[1].info.bytes, header, sizeof header);
    tape_file_destroy(file);
}
END_TEST

START_TEST(every_size_comes_back_in_either_polarity)
{
    const size_t sizes[] = {1, 255, 256, 257, 1023, 1024, 2500};
    for (size_t i = 0; i < TK_COUNT_OF(sizes); i++) {
        tape_file *file = made_up_file(_i == 0 ? "nascom" : "basicode", sizes[i], _i == 2 ? "data" : NULL);
        stream symbols = stream_from_file(file);
        stream_play_at(&symbols, i % 2 == 0 ? 0.8 : -1.2);
        tape_file *read = stream_read_one(&symbols);
        assert_same_file(read, file);
        ck_assert_uint_eq(read->info.size, sizes[i]);
        ck_assert_int_eq(read->info.status, TAPE_STATUS_OK);
        stream_free(&symbols);
        tape_file_destroy(read);
        tape_file_destroy(file);
    }
}
END_TEST

START_TEST(data_that_looks_like_a_signal_comes_back)
{
    static const uint8_t block[] = {0,    0,    0,    0,    0xFF, 0xFF, 0xFF, 0xFF,
                                    0x00, 0x20, 0x01, 0x00, 0x21, 7,    7,    0};
    uint8_t payload[600];
    for (size_t i = 0; i < sizeof payload; i++) {
        payload[i] = (const uint8_t[]){0x00, 0xFF, block[i % sizeof block]}[_i];
    }
    tape_file_spec spec = made_up_spec("nascom", sizeof payload);
    spec.payload = payload;
    tape_file *file = file_from_spec(&spec);
    stream symbols = stream_from_file(file);
    tape_file *read = stream_read_one(&symbols);
    assert_same_file(read, file);
    ck_assert_int_eq(read->info.status, TAPE_STATUS_OK);
    stream_free(&symbols);
    tape_file_destroy(read);
    tape_file_destroy(file);
}
END_TEST

START_TEST(one_writers_pace_does_not_spoil_the_next_ones_program)
{
    dice d = {(uint64_t)_i};
    char text[202] = {[200] = '\r'};
    for (size_t i = 0; i < 200; i++) {
        text[i] = (char)('A' + dice_below(&d, 26));
    }
    tape_file *file = text_file(text);
    tk_edge_writer writer = {0};
    for (uint32_t stop_bits = 4; stop_bits >= 2; stop_bits -= 2) {
        tk_kansas_write_idle(&writer, 2);
        tk_kansas_write_bytes(&writer, file->blocks[0].info.bytes, file->blocks[0].info.size, stop_bits);
    }
    tk_kansas_write_idle(&writer, 1);
    stream symbols = stream_from_writer(&writer);
    tape_file_list *read = stream_read(&symbols, symbols.count);
    ck_assert_uint_eq(tape_file_list_count(read), 2);
    for (size_t i = 0; i < 2; i++) {
        ck_assert_int_eq(tape_file_list_at(read, i)->info.status, TAPE_STATUS_OK);
        ck_assert(file_has_payload(tape_file_list_at(read, i), file->info.payload, file->info.size));
    }
    tape_file_list_destroy(read);
    stream_free(&symbols);
    tape_file_destroy(file);
}
END_TEST

START_TEST(a_writer_may_pause_and_choose_the_high_bit_of_its_checksum)
{
    tape_file *file = made_up_file("basicode", 200, NULL);
    const tape_block_info *block = &file->blocks[0].info;
    tk_block_bytes(&file->blocks[0])[block->size - 1] ^= 0x80;
    tk_edge_writer writer = {0};
    tk_kansas_write_idle(&writer, 1);
    for (size_t i = 0; i < block->size; i++) {
        tk_kansas_write_bytes(&writer, block->bytes + i, 1, 2 + (uint32_t)(i % 7 / 5));
        tk_kansas_write_idle(&writer, i % 50 == 30 ? 0.3 : 0);
    }
    tk_kansas_write_idle(&writer, 1);
    stream symbols = stream_from_writer(&writer);
    tape_file *read = stream_read_one(&symbols);
    ck_assert(file_has_payload(read, file->info.payload, file->info.size));
    ck_assert_int_eq(read->info.status, TAPE_STATUS_OK);
    stream_free(&symbols);
    tape_file_destroy(read);
    tape_file_destroy(file);
}
END_TEST

/* Two errors in the same bit leave the XOR as it was. */
START_TEST(a_programs_verdict_rests_on_its_weak_bits)
{
    tape_file *file = made_up_file("basicode", 400, NULL);
    stream symbols = stream_from_file(file);
    for (size_t i = 0; i <= (size_t)_i; i++) {
        misread(&symbols, time_of(&symbols, 0, 100 + 200 * i), 2, 2);
    }
    tape_file *read = stream_read_one(&symbols);
    ck_assert_int_eq(read->info.status, _i == 0 ? TAPE_STATUS_REPAIRED : TAPE_STATUS_DOUBTFUL);
    ck_assert(file_has_payload(read, file->info.payload, file->info.size) == (_i == 0));
    stream_free(&symbols);
    tape_file_destroy(read);
    tape_file_destroy(file);
}
END_TEST

START_TEST(a_bit_beside_a_weak_one_is_less_sure_than_it_looks)
{
    tape_file *file = made_up_file("basicode", 400, NULL);
    stream symbols = stream_from_file(file);
    const double time = time_of(&symbols, 0, 100);
    misread(&symbols, time, 2, 10);
    misread(&symbols, time + 3 * 11 * BIT_SECONDS, 2, 2);
    tape_file *read = stream_read_one(&symbols);
    ck_assert_int_eq(read->info.status, TAPE_STATUS_DOUBTFUL);
    stream_free(&symbols);
    tape_file_destroy(read);
    tape_file_destroy(file);
}
END_TEST

START_TEST(a_dropout_leaves_the_other_bytes_in_place)
{
    tape_file *file = made_up_file(_i % 3 == 0 ? "nascom" : "basicode", 700, _i % 3 == 2 ? "data" : NULL);
    stream symbols = stream_from_file(file);
    stream_bridge(&symbols, time_of(&symbols, 0, 100), 0.1, _i - 4);
    tape_file *read = stream_read_one(&symbols);
    ck_assert_int_eq(read->info.status, TAPE_STATUS_DAMAGED);
    ck_assert_uint_eq(read->info.size, file->info.size);
    ck_assert_mem_eq(read->info.payload, file->info.payload, 90);
    ck_assert_mem_eq(read->info.payload + 120, file->info.payload + 120, file->info.size - 120);
    stream_free(&symbols);
    tape_file_destroy(read);
    tape_file_destroy(file);
}
END_TEST

START_TEST(a_worn_nascom_header_is_set_right_from_its_neighbour)
{
    tape_file *file = made_up_file("nascom", 700, NULL);
    stream symbols = stream_from_file(file);
    stream_bridge(&symbols, time_of(&symbols, (size_t)_i, 0), 21 * BIT_SECONDS, 0);
    tape_file *read = stream_read_one(&symbols);
    assert_same_file(read, file);
    ck_assert_int_eq(read->info.status, TAPE_STATUS_REPAIRED);
    stream_free(&symbols);
    tape_file_destroy(read);
    tape_file_destroy(file);
}
END_TEST

/* Zeros, so that the rest of a Nascom block looks like a lead-in. */
START_TEST(a_file_that_lacks_an_end_is_damaged)
{
    static const uint8_t zeros[700];
    tape_file_spec spec = made_up_spec(_i < 2 ? "nascom" : "basicode", sizeof zeros);
    spec.payload = _i < 2 ? zeros : spec.payload;
    tape_file *file = file_from_spec(&spec);
    stream whole = stream_from_file(file);
    const double begin = time_of(&whole, 0, 0);
    const double cut = time_of(&whole, 0, _i == 0 ? 6 : 150);
    stream symbols = {0};
    if (_i == 0) {
        stream_append(&symbols, &whole, 0, begin - 0.1, 0);
    }
    stream_append(&symbols, &whole, _i % 2 == 0 ? cut : 0, _i % 2 == 0 ? INFINITY : cut, 0.15);
    tape_file *read = stream_read_one(&symbols);
    ck_assert_int_eq(read->info.status, TAPE_STATUS_DAMAGED);
    ck_assert_uint_ge(read->info.size, 140);
    stream_free(&symbols);
    stream_free(&whole);
    tape_file_destroy(read);
    tape_file_destroy(file);
}
END_TEST

START_TEST(zeros_at_the_end_of_a_block_are_no_lead_in)
{
    uint8_t payload[600] = {1};
    tape_file_spec spec = made_up_spec("nascom", sizeof payload);
    spec.payload = payload;
    tape_file *file = file_from_spec(&spec);
    stream whole = stream_from_file(file);
    stream tail = {0};
    stream_append(&tail, &whole, time_of(&whole, 0, 150), INFINITY, 0.5);
    tape_file *read = stream_read_one(&tail);
    ck_assert_int_eq(read->info.status, TAPE_STATUS_DAMAGED);
    stream_free(&tail);
    stream_free(&whole);
    tape_file_destroy(read);
    tape_file_destroy(file);
}
END_TEST

/* Two equal bytes cancel in the XOR. */
START_TEST(lost_samples_show_in_the_pace_of_the_bytes)
{
    tape_file *file = text_file("1000 REM ********************\r1010 PRINT 1\r");
    stream whole = stream_from_file(file);
    const double joint = time_of(&whole, 0, 15) - BIT_SECONDS / 4;
    stream symbols = {0};
    for (const tk_symbol *symbol = whole.symbols; symbol < whole.symbols + whole.count; symbol++) {
        const double resumed = symbol->time - (2 * 11 - 1) * BIT_SECONDS;
        if (symbol->time < joint || resumed >= joint) {
            stream_add(&symbols,
                       (tk_symbol){symbol->time < joint ? symbol->time : resumed, symbol->llr, symbol->kind});
        }
    }
    tape_file *read = stream_read_one(&symbols);
    ck_assert_uint_eq(read->info.size, file->info.size - 2);
    ck_assert_int_eq(read->info.status, TAPE_STATUS_DOUBTFUL);
    stream_free(&symbols);
    stream_free(&whole);
    tape_file_destroy(read);
    tape_file_destroy(file);
}
END_TEST

START_TEST(only_ascii_is_written)
{
    tape_file_spec spec = made_up_spec("basicode", 4);
    spec.payload = (const uint8_t *)(_i == 0 ? "1\n\xC3\xA4" : "1\nA\x03");
    tape_file *file = NULL;
    tape_error error;
    ck_assert_int_eq(tape_file_create(&spec, &file, &error), TAPE_ERROR_UNSUITABLE);
    ck_assert_ptr_nonnull(strstr(error.message, "line 2"));
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("kansas city");
    TCase *all = test_case(suite, "kansas city");
    tcase_add_loop_test(all, a_program_is_sent_with_marks_and_high_bits, 0, 3);
    tcase_add_test(all, a_program_is_named_by_its_title);
    tcase_add_test(all, a_nascom_block_has_the_known_header);
    tcase_add_loop_test(all, every_size_comes_back_in_either_polarity, 0, 3);
    tcase_add_loop_test(all, data_that_looks_like_a_signal_comes_back, 0, 3);
    tcase_add_loop_test(all, one_writers_pace_does_not_spoil_the_next_ones_program, 0, 40);
    tcase_add_test(all, a_writer_may_pause_and_choose_the_high_bit_of_its_checksum);
    tcase_add_loop_test(all, a_programs_verdict_rests_on_its_weak_bits, 0, 2);
    tcase_add_test(all, a_bit_beside_a_weak_one_is_less_sure_than_it_looks);
    tcase_add_loop_test(all, a_dropout_leaves_the_other_bytes_in_place, 0, 9);
    tcase_add_loop_test(all, a_worn_nascom_header_is_set_right_from_its_neighbour, 0, 3);
    tcase_add_loop_test(all, a_file_that_lacks_an_end_is_damaged, 0, 4);
    tcase_add_test(all, zeros_at_the_end_of_a_block_are_no_lead_in);
    tcase_add_test(all, lost_samples_show_in_the_pace_of_the_bytes);
    tcase_add_loop_test(all, only_ascii_is_written, 0, 2);
    return suite;
}
