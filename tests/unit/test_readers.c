/* The readers on the original routines' signals: whole, with holes, cut, rewound and among other signals. */
#include "core/base.h"
#include "core/format.h"
#include "support/dice.h"
#include "support/originals.h"
#include "support/suite.h"

#include <math.h>
#include <string.h>

#define RANDOM_TRIALS 9

/* One of each reader and kind of numbering. */
static const char *const with_many_blocks[] = {"vtape-1200", "vtape-4800", "ac1",      "ac1-scch",
                                               "z9001",      "kc85",       "kc-basic", "z1013",
                                               "ac1-turbo",  "headersave"};

static const char *const one_per_format[] = {"vtape-4800", "supertape-7200", "ac1",       "ac1-basic",
                                             "ac1-turbo",  "z9001",          "kc-basic",  "kc85",
                                             "poly880",    "z1013",          "headersave"};

static original source;
static stream clean;
static tape_file *truth;

static void load(original chosen)
{
    source = chosen;
    clean = original_stream(&source);
    truth = stream_read_one(&clean);
}

static void unload(void)
{
    stream_free(&clean);
    tape_file_destroy(truth);
    truth = NULL;
}

static stream stretch(double begin, double end)
{
    stream part = {0};
    stream_append(&part, &clean, begin, end, begin);
    return part;
}

/* The time at which this share of a block has passed. */
static double time_in(size_t index, double share)
{
    const tape_block_info *block = &truth->blocks[index].info;
    return block->begin + share * (block->end - block->begin);
}

static size_t count_wrong_bytes(const tape_file *file)
{
    ck_assert_uint_eq(file->info.size, source.size);
    size_t wrong = 0;
    for (size_t i = 0; i < source.size; i++) {
        wrong += file->info.payload[i] != source.payload[i];
    }
    return wrong;
}

/* Returns how many files were called whole. */
static size_t assert_nothing_wrong_is_whole(const stream *symbols, const char *what, double time)
{
    tape_file_list *list = stream_read(symbols, SIZE_MAX);
    size_t whole = 0;
    for (size_t i = 0; i < tape_file_list_count(list); i++) {
        const tape_file *file = tape_file_list_at(list, i);
        if (tape_status_is_whole(file->info.status)) {
            ck_assert_msg(file_has_payload(file, source.payload, source.size), "%s %s at %.4f", source.id,
                          what, time);
            whole++;
        }
    }
    tape_file_list_destroy(list);
    return whole;
}

START_TEST(an_original_is_read)
{
    load(original_at(_i));
    const tape_file_info *info = &truth->info;
    ck_assert_str_eq(info->format->info.name, source.format);
    ck_assert_pstr_eq(info->name, source.name[0] != '\0' ? source.name : NULL);
    ck_assert_int_eq(info->load, source.load);
    ck_assert_int_eq(info->start, source.start);
    ck_assert_uint_eq(info->rate, source.rate);
    ck_assert_double_eq_tol(info->speed, 1, strstr(source.id, "c64") != NULL ? 0.06 : 0.003);
    ck_assert_int_eq(info->status, info->format->info.has_checksum ? TAPE_STATUS_OK : TAPE_STATUS_UNCHECKED);
    ck_assert_uint_eq(info->note_count, 0);
    ck_assert(file_has_payload(truth, source.payload, source.size));
}
END_TEST

START_TEST(speed_and_polarity_do_not_matter)
{
    const double speeds[] = {0.7, -1.35};
    load(original_named(one_per_format[_i]));
    for (size_t i = 0; i < TK_COUNT_OF(speeds); i++) {
        stream played = stretch(0, INFINITY);
        stream_play_at(&played, speeds[i]);
        tape_file *file = stream_read_one(&played);
        ck_assert(tape_status_is_whole(file->info.status) &&
                  file_has_payload(file, source.payload, source.size));
        ck_assert_double_eq_tol(file->info.speed * file->info.rate / (source.rate * truth->info.speed),
                                fabs(speeds[i]), 0.03);
        tape_file_destroy(file);
        stream_free(&played);
    }
}
END_TEST

START_TEST(chunk_sizes_do_not_matter)
{
    const size_t chunks[] = {1, 63, 1000};
    load(original_named(one_per_format[_i]));
    stream_break(&clean, time_in(truth->info.block_count / 2, 0.5), 0.02);
    tape_file *expected = stream_read_one(&clean);
    for (size_t i = 0; i < TK_COUNT_OF(chunks); i++) {
        tape_file_list *list = stream_read(&clean, chunks[i]);
        ck_assert_uint_eq(tape_file_list_count(list), 1);
        assert_same_file(tape_file_list_at(list, 0), expected);
        ck_assert_double_eq(tape_file_list_at(list, 0)->info.speed, expected->info.speed);
        tape_file_list_destroy(list);
    }
    tape_file_destroy(expected);
}
END_TEST

START_TEST(what_follows_a_slip_or_a_break_is_put_back)
{
    const int slips[] = {-3, -1, 2, 0};
    load(original_named(one_per_format[_i]));
    const size_t index = truth->info.block_count / 2;
    const double seconds = 40.0 / source.rate;
    for (size_t i = 0; i < TK_COUNT_OF(slips); i++) {
        stream worn = stretch(0, INFINITY);
        if (slips[i] != 0) {
            stream_bridge(&worn, time_in(index, 0.3), seconds, slips[i]);
        } else {
            stream_break(&worn, time_in(index, 0.3), seconds);
        }
        tape_file *file = stream_read_one(&worn);
        ck_assert(!tape_status_is_whole(file->info.status));
        ck_assert_uint_eq(file->info.block_count, truth->info.block_count);
        const size_t wrong = count_wrong_bytes(file);
        ck_assert_msg(wrong <= 7, "%s, slip %d: %zu wrong bytes", source.id, slips[i], wrong);
        tape_file_destroy(file);
        stream_free(&worn);
    }
}
END_TEST

START_TEST(a_block_is_read_without_its_sync)
{
    load(original_named(with_many_blocks[_i]));
    const size_t index = truth->info.block_count / 2;
    const double cell = 1.0 / source.rate;
    const double begin = fmax(time_in(index - 1, 1) + cell, time_in(index, 0) - 60 * cell);
    const bool has_marker = strcmp(source.format, "vtape") == 0 || strcmp(source.format, "ac1") == 0;
    stream_bridge(&clean, fmin(begin, time_in(index, 0) - cell / 2),
                  time_in(index, 0) - begin + (has_marker ? 30 : -0.5) * cell, 0);
    tape_file *file = stream_read_one(&clean);
    ck_assert_msg(tape_status_is_whole(file->info.status), "%s", source.id);
    assert_same_file(file, truth);
    tape_file_destroy(file);
}
END_TEST

START_TEST(lost_blocks_leave_the_others_in_place)
{
    load(original_named(with_many_blocks[_i]));
    stream_break(&clean, time_in(2, 0.5), time_in(4, 0.5) - time_in(2, 0.5));
    tape_file *file = stream_read_one(&clean);
    ck_assert_int_eq(file->info.status, TAPE_STATUS_DAMAGED);
    ck_assert_uint_eq(file->info.block_count, truth->info.block_count);
    ck_assert_int_eq(file->blocks[3].info.status, TAPE_STATUS_MISSING);
    ck_assert_int_eq(file->blocks[3].info.number, truth->blocks[3].info.number);
    ck_assert_int_eq(file->blocks[5].info.status, TAPE_STATUS_OK);
    ck_assert_uint_le(count_wrong_bytes(file), 3 * (size_t)truth->blocks[3].info.data.size);
    tape_file_destroy(file);
}
END_TEST

START_TEST(a_lost_header_does_not_lose_the_data)
{
    const char *const ids[] = {"supertape-3600", "supertape-7200-c64", "ac1",
                               "z9001",          "ac1-turbo",          "headersave"};
    load(original_named(ids[_i]));
    stream_break(&clean, time_in(0, 0) - 0.03, time_in(0, 1) - time_in(0, 0) + 0.03);
    tape_file *file = stream_read_one(&clean);
    ck_assert_str_eq(file->info.format->info.name, source.format);
    ck_assert_int_eq(file->info.status, TAPE_STATUS_DAMAGED);
    ck_assert_uint_eq(file->info.block_count, truth->info.block_count);
    ck_assert_uint_ge(file->info.size, source.size);
    ck_assert_mem_eq(file->info.payload, source.payload, source.size);
    tape_file_destroy(file);
}
END_TEST

START_TEST(a_frame_gets_its_header_from_its_neighbours)
{
    load(original_named("vtape-3600"));
    stream_break(&clean, time_in((size_t)_i, 0) - 0.005, 0.005 + 33 * 8 / 3642.0 - 0.001);
    tape_file *file = stream_read_one(&clean);
    ck_assert_int_eq(file->info.status, TAPE_STATUS_REPAIRED);
    ck_assert_uint_gt(file->blocks[_i].info.corrected_count, 0);
    assert_same_file(file, truth);
    tape_file_destroy(file);
}
END_TEST

START_TEST(a_cut_recording_is_never_whole)
{
    load(original_named(one_per_format[_i]));
    const size_t last = truth->info.block_count - 1;
    const double times[] = {time_in(last / 2, 0.6), time_in(last / 2, last > 0 ? 1 : 0.9) + 0.002,
                            time_in(last, 0.5)};
    for (size_t i = 0; i < 2 * TK_COUNT_OF(times); i++) {
        const double time = times[i / 2];
        stream part = i % 2 == 0 ? stretch(0, time) : stretch(time, INFINITY);
        ck_assert_uint_eq(assert_nothing_wrong_is_whole(&part, "cut", time), 0);
        stream_free(&part);
    }
}
END_TEST

START_TEST(a_recording_that_begins_late_gives_the_rest)
{
    load(original_named(with_many_blocks[_i]));
    stream part = stretch(time_in(2, 0.5), INFINITY);
    tape_file *file = stream_read_one(&part);
    size_t whole = 0;
    for (size_t i = 0; i < file->info.block_count; i++) {
        whole += tape_status_is_whole(file->blocks[i].info.status);
    }
    ck_assert_uint_eq(whole, truth->info.block_count - 3);
    ck_assert(!file->info.complete);
    tape_file_destroy(file);
    stream_free(&part);
}
END_TEST

START_TEST(a_rewind_completes_the_file)
{
    load(original_named(with_many_blocks[_i]));
    stream played = stretch(0, time_in(5, 0.4));
    stream_bridge(&played, time_in(4, 0.5), 30.0 / source.rate, 0);
    stream_append(&played, &clean, time_in(2, 0.7), INFINITY, 3);
    /* Blocks without numbers cannot show where the tape was rewound to. */
    ck_assert_msg(assert_nothing_wrong_is_whole(&played, "rewound", 0) == (strcmp(source.id, "z1013") != 0),
                  "%s", source.id);
    stream_free(&played);
}
END_TEST

START_TEST(random_holes_never_make_a_wrong_file_whole)
{
    load(original_named(one_per_format[_i]));
    dice d = {(uint64_t)_i};
    for (int trial = 0; trial < RANDOM_TRIALS; trial++) {
        stream worn = stretch(0, INFINITY);
        const size_t ends[] = {0, truth->info.block_count - 1, dice_below(&d, truth->info.block_count)};
        const double seconds = exp(dice_between(&d, log(0.001), log(0.5)));
        const double begin = time_in(ends[trial % 3], dice_between(&d, -0.1, 1)) - seconds / 2;
        if (dice_below(&d, 2) == 0) {
            stream_bridge(&worn, begin, seconds, (int)dice_below(&d, 7) - 3);
        } else {
            stream_break(&worn, begin, seconds);
        }
        /* Nothing shows that a plain file had more blocks if the signal never comes back. */
        if (source.name[0] != '\0' || begin + seconds < truth->info.end - 0.03) {
            assert_nothing_wrong_is_whole(&worn, "hole", begin);
        }
        stream_free(&worn);
    }
}
END_TEST

START_TEST(a_side_gives_every_save_once)
{
    stream side = {0};
    for (int i = 0; i < 2 * ORIGINAL_COUNT; i++) {
        load(original_at(i / 2));
        stream_append(&side, &clean, STREAM_MARGIN_SECONDS - 0.1, stream_end(&clean), 0.1);
        stream_add(&side, (tk_symbol){stream_end(&side) + 0.5, 0, TK_SYMBOL_BREAK});
        unload();
    }
    tape_file_list *list = stream_read(&side, 4096);
    ck_assert_uint_eq(tape_file_list_count(list), 2 * (size_t)ORIGINAL_COUNT);
    for (size_t i = 0; i < tape_file_list_count(list); i++) {
        ck_assert(tape_status_is_whole(tape_file_list_at(list, i)->info.status));
    }
    tape_file_list_destroy(list);
    stream_free(&side);
}
END_TEST

START_TEST(junk_holds_no_files)
{
    dice d = {7};
    stream junk = {0};
    double time = 0;
    for (int burst = 0; burst < 600; burst++) {
        const double cell = 1 / dice_between(&d, 800, 8000);
        const tk_symbol_kind usual = burst % 3 == 0 ? TK_SYMBOL_PERIOD : TK_SYMBOL_CELL;
        const size_t steady = dice_below(&d, 200);
        for (size_t i = 0; i < 1000; i++) {
            tk_symbol symbol = {time += cell, (float)(i < steady ? 30 : 20 * dice_normal(&d)), usual};
            if (i >= steady && dice_below(&d, 40) == 0) {
                symbol.kind = usual == TK_SYMBOL_PERIOD ? TK_SYMBOL_SEPARATOR : TK_SYMBOL_LEAD;
                symbol.llr = fabsf(symbol.llr);
            }
            stream_add(&junk, symbol);
        }
        stream_add(&junk, (tk_symbol){time, 0, TK_SYMBOL_BREAK});
    }
    tape_file_list *list = stream_read(&junk, 5000);
    ck_assert_uint_eq(tape_file_list_count(list), 0);
    tape_file_list_destroy(list);
    stream_free(&junk);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("readers");
    TCase *all = test_case(suite, "readers");
    const int formats = TK_COUNT_OF(one_per_format);
    const int many = TK_COUNT_OF(with_many_blocks);
    tcase_add_checked_fixture(all, NULL, unload);
    tcase_add_loop_test(all, an_original_is_read, 0, ORIGINAL_COUNT);
    tcase_add_loop_test(all, speed_and_polarity_do_not_matter, 0, formats);
    tcase_add_loop_test(all, chunk_sizes_do_not_matter, 0, formats);
    tcase_add_loop_test(all, what_follows_a_slip_or_a_break_is_put_back, 0, formats);
    tcase_add_loop_test(all, a_block_is_read_without_its_sync, 0, many);
    tcase_add_loop_test(all, lost_blocks_leave_the_others_in_place, 0, many);
    tcase_add_loop_test(all, a_lost_header_does_not_lose_the_data, 0, 6);
    tcase_add_loop_test(all, a_frame_gets_its_header_from_its_neighbours, 1, 4);
    tcase_add_loop_test(all, a_cut_recording_is_never_whole, 0, formats);
    tcase_add_loop_test(all, a_recording_that_begins_late_gives_the_rest, 0, many);
    tcase_add_loop_test(all, a_rewind_completes_the_file, 0, many);
    tcase_add_loop_test(all, random_holes_never_make_a_wrong_file_whole, 0, formats);
    tcase_add_test(all, a_side_gives_every_save_once);
    tcase_add_test(all, junk_holds_no_files);
    return suite;
}
