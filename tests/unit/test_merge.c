/* Merging, with made-up LLRs for the blocks of real formats. */
#include "recover/merge/likeness.h"
#include "recover/pending.h"
#include "recover/verdict/verdict.h"
#include "support/suite.h"
#include "support/synthetic.h"
#include "support/trial.h"

#include <string.h>

#define PAYLOAD_BYTES 1000
#define CLEAN 200.0
#define ROUNDS 4
#define SECONDS_APART 100.0

static const char *const formats[] = {"vtape", "supertape", "ac1", "z9001", "headersave"};
#define FORMAT_COUNT ((int)(sizeof formats / sizeof *formats))

/* One file, and a queue of pending files to put its copies in. */
static dice d;
static uint8_t payload[PAYLOAD_BYTES];
static tape_file *truth;
static tk_pending pending;
static double now;

static void clear_scene(void)
{
    tk_groups_clear(&pending.groups);
    pending = (tk_pending){0};
    tape_file_destroy(truth);
    truth = NULL;
}

static void set_truth(const char *format)
{
    tape_file_destroy(truth);
    truth = trial_file(tape_format_find(format), 0, payload, sizeof payload);
}

static void set_scene(const char *format, int seed)
{
    clear_scene();
    d = (dice){(uint64_t)seed};
    dice_fill(&d, payload, sizeof payload);
    set_truth(format);
}

static tape_file *receive(double mean)
{
    tape_file *copy = NULL;
    ck_assert_int_eq(tape_file_copy(truth, &copy, NULL), TAPE_OK);
    for (size_t i = 0; i < copy->info.block_count; i++) {
        synthetic_receive(&copy->blocks[i], copy->info.format->reader->coding, mean, &d);
    }
    return copy;
}

static tk_block *block_with(tape_file *file, size_t offset)
{
    tk_block *block = file->blocks;
    while (offset - block->info.payload_offset >= block->info.data.size) {
        block++;
    }
    return block;
}

/* Erases `bytes` from a payload offset on, within one block. */
static tape_file *holed(tape_file *file, size_t offset, size_t bytes, int slip)
{
    tk_block *block = block_with(file, offset);
    const size_t first = 8 * (offset - block->info.payload_offset + block->info.data.offset);
    synthetic_hole(block, file->info.format->reader->coding, first, 8 * bytes, slip, &d);
    return file;
}

/* Draws from the dice after its arguments have, whichever order the compiler gives those. */
static tape_file *receive_holed(size_t at, size_t bytes, int slip)
{
    return holed(receive(CLEAN), at, bytes, slip);
}

static int any_slip(void)
{
    return (int)dice_below(&d, 41) - 20;
}

static void shelve(tape_file *file)
{
    now += SECONDS_APART;
    for (size_t i = 0; i < file->info.block_count; i++) {
        synthetic_assess(file->info.format->reader, &file->blocks[i]);
        file->blocks[i].info.begin = now + (double)i;
        file->blocks[i].info.end = now + (double)i + 1;
    }
    file->info.begin = now;
    file->info.end = now + (double)file->info.block_count;
    file->info.channel = 0;
    file->info.recording = pending.recording;
    tk_group *group = NULL;
    const tk_group *home = NULL;
    ck_assert_int_eq(tk_assess_file(file, NULL), TAPE_OK);
    ck_assert_int_eq(tk_group_create(file, &group, NULL), TAPE_OK);
    ck_assert_int_eq(tk_pending_add(&pending, group, &home, NULL), TAPE_OK);
}

static const tape_file *shelved(size_t index)
{
    ck_assert_uint_lt(index, pending.groups.count);
    return tk_group_file(pending.groups.at[index]);
}

static void expect_only_the_truth(tape_status status, uint32_t copies)
{
    ck_assert_uint_eq(pending.groups.count, 1);
    ck_assert_int_eq(shelved(0)->info.status, status);
    ck_assert_uint_eq(shelved(0)->info.copies, copies);
    ck_assert(tk_files_mean_the_same(shelved(0), truth));
}

static void expect_two_damaged_files(void)
{
    ck_assert_uint_eq(pending.groups.count, 2);
    ck_assert(!tape_status_is_whole(shelved(0)->info.status));
    ck_assert(!tape_status_is_whole(shelved(1)->info.status));
}

START_TEST(good_blocks_come_from_any_copy)
{
    set_scene(formats[_i], _i);
    shelve(holed(receive(CLEAN), 10, 8, 3));
    ck_assert_int_eq(shelved(0)->info.status, TAPE_STATUS_DAMAGED);
    shelve(holed(receive(CLEAN), 900, 8, -3));
    expect_only_the_truth(TAPE_STATUS_REPAIRED, 2);
}
END_TEST

START_TEST(holes_in_one_block_are_filled_across_slips)
{
    set_scene(formats[_i % FORMAT_COUNT], _i);
    shelve(receive_holed(258, 5, any_slip()));
    shelve(receive_holed(272, 5, any_slip()));
    expect_only_the_truth(TAPE_STATUS_REPAIRED, 2);
}
END_TEST

START_TEST(three_copies_fill_many_holes_in_a_long_block)
{
    set_scene("supertape", _i);
    for (size_t copy = 0; copy < 3; copy++) {
        tape_file *file = receive(CLEAN);
        for (size_t hole = 4; hole-- > 0;) { /* each overlaps one of the next copy */
            holed(file, 40 + 240 * hole + 20 * copy, 28, any_slip());
        }
        shelve(file);
    }
    expect_only_the_truth(TAPE_STATUS_REPAIRED, 3);
}
END_TEST

START_TEST(the_checksum_counts_the_zeros_between_two_holes)
{
    set_scene("supertape", _i);
    memset(payload + 100, 0, 700);
    set_truth("supertape");
    shelve(receive_holed(200, 40, any_slip() / 2));
    shelve(receive_holed(500, 40, any_slip() / 2));
    expect_only_the_truth(TAPE_STATUS_REPAIRED, 2);
}
END_TEST

START_TEST(noisy_copies_add_up)
{
    set_scene(formats[_i % FORMAT_COUNT], _i);
    shelve(receive(18.0));
    ck_assert(!tape_status_is_whole(shelved(0)->info.status));
    while (!tape_status_is_whole(shelved(0)->info.status)) {
        ck_assert_uint_lt(shelved(0)->info.copies, 5);
        shelve(receive(18.0));
        ck_assert_uint_eq(pending.groups.count, 1);
    }
    ck_assert(tk_files_mean_the_same(shelved(0), truth));
}
END_TEST

START_TEST(one_reading_given_again_adds_nothing)
{
    set_scene(formats[_i], _i);
    const dice same = d;
    for (int copy = 0; copy < 4; copy++) {
        d = same;
        shelve(receive(18.0));
        tk_pending_next_recording(&pending);
    }
    ck_assert_uint_eq(pending.groups.count, 1);
    ck_assert(!tape_status_is_whole(shelved(0)->info.status));
}
END_TEST

START_TEST(versions_with_the_same_checksum_stay_apart)
{
    set_scene(formats[_i], _i);
    memcpy(payload + 600, "one,two,", sizeof "one,two,");
    set_truth(formats[_i]);
    shelve(holed(receive(CLEAN), 10, 8, 0));
    memcpy(payload + 600, "two,one,", sizeof "two,one,");
    set_truth(formats[_i]);
    shelve(holed(receive(CLEAN), 900, 8, 0));
    expect_two_damaged_files();
}
END_TEST

START_TEST(a_checksum_betrays_a_difference_inside_a_hole)
{
    set_scene(formats[_i], _i);
    payload[260] = 0x00;
    set_truth(formats[_i]);
    shelve(holed(receive(CLEAN), 258, 6, 2));
    payload[260] = 0x17;
    set_truth(formats[_i]);
    shelve(holed(receive(CLEAN), 900, 8, 0));
    expect_two_damaged_files();
}
END_TEST

START_TEST(other_padding_does_not_keep_saves_apart)
{
    set_scene("z9001", _i);
    const tk_reader *reader = truth->info.format->reader;
    shelve(receive_holed(910, 8, any_slip()));
    for (size_t i = 0; i < truth->info.block_count; i += truth->info.block_count - 1) {
        tk_check checks[TK_MAX_CHECKS];
        const size_t count = reader->checks(&truth->blocks[i], checks);
        dice_fill(&d, tk_block_bytes(&truth->blocks[i]) + 110,
                  16); /* behind the header's fields and the data */
        for (size_t check = 0; check < count; check++) {
            tk_check_seal(&checks[check], tk_block_bytes(&truth->blocks[i]));
        }
    }
    shelve(receive_holed(_i % 2 == 0 ? 10 : 950, 8, any_slip()));
    expect_only_the_truth(TAPE_STATUS_REPAIRED, 2);
}
END_TEST

START_TEST(a_click_does_not_keep_copies_apart)
{
    set_scene("vtape", 1);
    tape_file *clicked = receive(CLEAN);
    synthetic_mistake(block_with(clicked, 300), 1000, TK_LLR_MAX);
    shelve(clicked);
    shelve(holed(receive(CLEAN), 900, 8, 0));
    expect_only_the_truth(TAPE_STATUS_REPAIRED, 2);
}
END_TEST

START_TEST(whole_saves_are_listed_once_each_however_often_captured)
{
    set_scene("vtape", 2);
    for (int capture = 0; capture < 2; capture++) {
        shelve(receive(CLEAN));
        shelve(receive(CLEAN));
        ck_assert_uint_eq(pending.groups.count, 2);
        tk_pending_next_recording(&pending);
    }
    ck_assert_uint_eq(shelved(0)->info.copies, 2);
    ck_assert_uint_eq(shelved(1)->info.copies, 2);
}
END_TEST

START_TEST(keep_repeats_mends_nothing)
{
    set_scene("vtape", 3);
    pending.keep_repeats = true;
    shelve(holed(receive(CLEAN), 10, 8, 0));
    shelve(holed(receive(CLEAN), 900, 8, 0));
    expect_two_damaged_files();
}
END_TEST

START_TEST(a_second_capture_is_sorted_in)
{
    set_scene("vtape", 4);
    for (const char *seen = "BD ABCDE"; *seen != '\0'; seen++) {
        if (*seen == ' ') {
            tk_pending_next_recording(&pending);
            continue;
        }
        now = 2 * SECONDS_APART * (*seen - 'A') + 7 * pending.recording;
        payload[0] = (uint8_t)*seen;
        set_truth("vtape");
        shelve(receive(CLEAN));
    }
    ck_assert_uint_eq(pending.groups.count, 5);
    for (size_t i = 0; i < pending.groups.count; i++) {
        ck_assert_uint_eq(shelved(i)->info.payload[0], 'A' + i);
    }
}
END_TEST

START_TEST(a_copy_without_its_start_is_placed_by_its_blocks)
{
    set_scene("z1013", 5);
    shelve(holed(receive(CLEAN), 500, 8, 0));
    tape_file *tail = receive(CLEAN);
    for (int i = 0; i < 10; i++) {
        tk_file_remove(tail, 0);
    }
    for (size_t i = 0; i < tail->info.block_count; i++) {
        tail->blocks[i].slot -= 10;
    }
    tail->start_seen = false;
    shelve(tail);
    expect_only_the_truth(TAPE_STATUS_REPAIRED, 2);
}
END_TEST

START_TEST(a_block_read_again_replaces_the_bad_reading)
{
    set_scene("vtape", 7);
    tape_file *file = holed(receive(CLEAN), 300, 8, 2);
    tape_file *again = _i == 0 ? receive(CLEAN) : holed(receive(CLEAN), 400, 8, -2);
    ck_assert(tk_file_insert(file, 2, block_with(again, 300)));
    tape_file_destroy(again);
    shelve(file);
    expect_only_the_truth(TAPE_STATUS_REPAIRED, 1);
    ck_assert_uint_eq(shelved(0)->info.block_count, truth->info.block_count);
}
END_TEST

START_TEST(a_copy_that_breaks_off_into_another_signal_still_helps)
{
    set_scene("vtape", 8);
    tape_file *head = receive(CLEAN);
    tk_file_remove(head, 3);
    head->end_seen = false;
    for (size_t i = 500; i < head->blocks[2].llr_count; i += 1 + dice_below(&d, 3)) {
        synthetic_mistake(&head->blocks[2], i, TK_LLR_MAX);
    }
    shelve(head);
    shelve(holed(receive(CLEAN), 10, 8, 0));
    expect_only_the_truth(TAPE_STATUS_REPAIRED, 2);
}
END_TEST

START_TEST(fills_of_words_do_not_pull_runs_out_of_place)
{
    set_scene("vtape", 9);
    for (size_t i = 300; i < 500; i++) {
        payload[i] = (uint8_t) "\x55\xAA\x12"[i % (size_t)_i];
    }
    set_truth("vtape");
    shelve(holed(receive(CLEAN), 350, 12, 0));
    shelve(holed(receive(CLEAN), 358, 12, 0));
    shelve(holed(receive(CLEAN), 420, 12, 0));
    expect_only_the_truth(TAPE_STATUS_REPAIRED, 3);
}
END_TEST

START_TEST(small_risks_add_up_to_a_doubtful_file)
{
    set_scene("vtape", 6);
    for (size_t i = 0; i < truth->info.block_count; i++) {
        truth->blocks[i].info.risk = 0.4 * TK_RISK_LIMIT;
    }
    ck_assert_int_eq(tk_assess_file(truth, NULL), TAPE_OK);
    ck_assert_int_eq(truth->info.status, TAPE_STATUS_DOUBTFUL);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("merge");
    TCase *copies = test_case(suite, "copies");
    tcase_add_checked_fixture(copies, NULL, clear_scene);
    tcase_add_loop_test(copies, good_blocks_come_from_any_copy, 0, FORMAT_COUNT);
    tcase_add_loop_test(copies, holes_in_one_block_are_filled_across_slips, 0, ROUNDS * FORMAT_COUNT);
    tcase_add_loop_test(copies, three_copies_fill_many_holes_in_a_long_block, 0, ROUNDS);
    tcase_add_loop_test(copies, the_checksum_counts_the_zeros_between_two_holes, 0, ROUNDS / 2);
    tcase_add_loop_test(copies, noisy_copies_add_up, 0, 2 * FORMAT_COUNT);
    tcase_add_loop_test(copies, one_reading_given_again_adds_nothing, 0, FORMAT_COUNT);
    tcase_add_loop_test(copies, versions_with_the_same_checksum_stay_apart, 0, FORMAT_COUNT);
    tcase_add_loop_test(copies, a_checksum_betrays_a_difference_inside_a_hole, 0, FORMAT_COUNT);
    tcase_add_loop_test(copies, other_padding_does_not_keep_saves_apart, 0, ROUNDS);
    tcase_add_test(copies, a_click_does_not_keep_copies_apart);
    tcase_add_test(copies, whole_saves_are_listed_once_each_however_often_captured);
    tcase_add_test(copies, keep_repeats_mends_nothing);
    tcase_add_test(copies, a_second_capture_is_sorted_in);
    tcase_add_test(copies, a_copy_without_its_start_is_placed_by_its_blocks);
    tcase_add_loop_test(copies, a_block_read_again_replaces_the_bad_reading, 0, 2);
    tcase_add_test(copies, a_copy_that_breaks_off_into_another_signal_still_helps);
    tcase_add_loop_test(copies, fills_of_words_do_not_pull_runs_out_of_place, 1, 4);
    tcase_add_test(copies, small_risks_add_up_to_a_doubtful_file);
    return suite;
}
