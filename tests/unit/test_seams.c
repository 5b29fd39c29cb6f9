/* Good blocks that may not belong together: saves over saves, rewinds, lost samples and fragments. */
#include "core/base.h"
#include "core/checksum.h"
#include "core/file.h"
#include "support/dice.h"
#include "support/originals.h"
#include "support/suite.h"

#include <math.h>
#include <string.h>

#define PROGRAM_BYTES 2048
#define TAIL_BYTES 200
#define FOREIGN_RATE 3600
#define FOREIGN_EDGES 9000

static const char *const numbered[] = {"vtape", "z9001", "kc85", "ac1", "ac1-turbo", "headersave"};

typedef struct saved {
    tape_file *file; /* as it is read, with the times of its blocks in `symbols` */
    stream symbols;
} saved;

/* Versions differ in their first and their last byte. */
static saved save_version(const char *format, size_t size, uint8_t version)
{
    uint8_t payload[PROGRAM_BYTES];
    tape_file_spec spec = made_up_spec(format, size);
    spec.payload = memcpy(payload, spec.payload, size);
    spec.load = 0x2000;
    payload[0] = payload[size - 1] = version;
    tape_file *made = file_from_spec(&spec);
    saved save = {.symbols = stream_from_file(made)};
    save.file = stream_read_one(&save.symbols);
    tape_file_destroy(made);
    return save;
}

static void clear_save(saved *save)
{
    tape_file_destroy(save->file);
    stream_free(&save->symbols);
}

/* The time after this share of the blocks' time. */
static double time_at(const saved *save, double share)
{
    const double begin = save->file->blocks[save->file->info.block_count > 1].info.begin;
    return begin + share * (save->file->info.end - begin);
}

static const tape_file *file_at(const tk_recovery *recovery, size_t index, size_t count)
{
    ck_assert_uint_eq(tape_file_list_count(tk_recovery_files(recovery)), count);
    return tape_file_list_at(tk_recovery_files(recovery), index);
}

static void expect_mended(const stream *captures, size_t count, const saved *save)
{
    tk_recovery *recovery = stream_recover(captures, count, NULL);
    const tape_file *file = file_at(recovery, 0, 1);
    ck_assert_int_eq(file->info.status, TAPE_STATUS_REPAIRED);
    ck_assert(file_has_payload(file, save->file->info.payload, save->file->info.size));
    tk_recovery_destroy(recovery);
}

START_TEST(a_save_that_broke_off_over_an_older_one_is_doubtful)
{
    saved old = save_version(numbered[_i], PROGRAM_BYTES, 1);
    saved new = save_version(numbered[_i], PROGRAM_BYTES, 2);
    stream side = {0};
    stream_append(&side, &new.symbols, 0, time_at(&new, 0.7), 0);
    stream_append(&side, &old.symbols, time_at(&old, 0.45), INFINITY, 0.4);
    tk_recovery *recovery = stream_recover(&side, 1, NULL);
    const tape_file *file = file_at(recovery, 0, 1);
    ck_assert_int_eq(file->info.status, TAPE_STATUS_DOUBTFUL);
    ck_assert(file_has_note(file, "joined from pieces at 0:"));
    ck_assert(file_has_note(file, "rewound") && file_has_note(file, "two saves"));
    size_t seams = 0;
    for (size_t i = 0; i < file->info.block_count; i++) {
        seams += file->blocks[i].info.cause == TAPE_CAUSE_SEAM;
    }
    ck_assert_uint_eq(seams, 1);
    tk_recovery_destroy(recovery);
    stream_free(&side);
    clear_save(&old);
    clear_save(&new);
}

START_TEST(a_long_rewind_shows_one_version)
{
    saved save = save_version(numbered[_i], PROGRAM_BYTES, 1);
    stream side = {0};
    stream_append(&side, &save.symbols, 0, time_at(&save, 0.8), 0);
    stream_append(&side, &save.symbols, time_at(&save, 0.1), INFINITY, 1.0);
    expect_mended(&side, 1, &save);
    stream_free(&side);
    clear_save(&save);
}

START_TEST(repeated_saves_and_further_captures_mend_each_other)
{
    saved save = save_version(numbered[_i], PROGRAM_BYTES, 1);
    stream takes[2] = {{0}};
    stream side = {0};
    for (size_t i = 0; i < 2; i++) {
        stream_append(&takes[i], &save.symbols, 0, INFINITY, 0);
        const double begin = time_at(&save, i == 0 ? 0.2 : 0.7);
        stream_break(&takes[i], begin, time_at(&save, 0.1) - time_at(&save, 0));
        stream_append(&side, &takes[i], 0, INFINITY, 1.0);
    }
    expect_mended(&side, 1, &save);
    expect_mended(takes, 2, &save);
    stream_free(&takes[0]);
    stream_free(&takes[1]);
    stream_free(&side);
    clear_save(&save);
}

/* The jump goes from one short lead-in into the next or the last, so that every block is left good. */
START_TEST(a_lost_or_repeated_buffer_shows_in_the_time_between_blocks)
{
    saved save = save_version(_i % 2 == 0 ? "z1013" : "poly880", 320, 1);
    const tk_block *blocks = save.file->blocks;
    const double gap = blocks[5].info.begin - blocks[4].info.end;
    stream side = {0};
    stream_append(&side, &save.symbols, 0, blocks[4].info.end + 0.8 * gap, 0);
    stream_append(&side, &save.symbols, blocks[_i < 2 ? 5 : 3].info.end + 0.3 * gap, INFINITY, 0);
    tk_recovery *recovery = stream_recover(&side, 1, NULL);
    ck_assert(!tape_status_is_whole(file_at(recovery, 0, 1)->info.status));
    tk_recovery_destroy(recovery);
    stream_free(&side);
    clear_save(&save);
}

/* Appends the stretch without a BREAK, as a sound card does that loses or repeats samples. */
static void splice(stream *side, const stream *from, double begin, double end)
{
    const double shift = side->count > 0 ? stream_end(side) - begin : 0;
    for (const tk_symbol *symbol = from->symbols; symbol < from->symbols + from->count; symbol++) {
        if (symbol->time > begin && symbol->time <= end) {
            stream_add(side, (tk_symbol){symbol->time + shift, symbol->llr, symbol->kind});
        }
    }
}

static tape_status first_status(stream *side)
{
    tk_recovery *recovery = stream_recover(side, 1, NULL);
    ck_assert_uint_gt(tape_file_list_count(tk_recovery_files(recovery)), 0);
    const tape_status status = tape_file_list_at(tk_recovery_files(recovery), 0)->info.status;
    tk_recovery_destroy(recovery);
    stream_free(side);
    return status;
}

/* In bits behind the fifth block: within its last ones, and after two edges of the next lead-in. */
START_TEST(a_plain_file_that_stops_beside_the_end_of_a_block_is_not_whole)
{
    saved save = save_version("z1013", 320, 1);
    const double stop = save.file->blocks[4].info.end + (_i == 0 ? -1.5 : 6.0) / save.file->info.rate;
    stream side = {0};
    splice(&side, &save.symbols, -INFINITY, stop);
    stream_add(&side, (tk_symbol){stop + 0.001, 0, TK_SYMBOL_BREAK});
    stream_add(&side, (tk_symbol){stop + 1, 0, TK_SYMBOL_BREAK});
    ck_assert(!tape_status_is_whole(first_status(&side)));
    clear_save(&save);
}

/* Exports that were put together have a whole lead-in there; a cut leaves a part of one. */
START_TEST(a_plain_file_may_run_into_a_whole_lead_in_only)
{
    saved first = save_version("z1013", 320, 1);
    saved second = save_version("z1013", 320, 2);
    const double bit = 1.0 / first.file->info.rate;
    stream side = {0};
    splice(&side, &first.symbols, -INFINITY, first.file->info.end + 1.5 * bit);
    splice(&side, &second.symbols, second.file->info.begin + (_i == 0 ? 0 : 0.2), INFINITY);
    ck_assert_int_eq(first_status(&side), _i == 0 ? TAPE_STATUS_OK : TAPE_STATUS_DAMAGED);
    clear_save(&first);
    clear_save(&second);
}

/* The gap is a dropout if the data are as long as the header says, and the erase head's if they go on. */
START_TEST(data_that_outlast_their_header_behind_a_gap_are_of_another_save)
{
    const char *format = _i % 2 == 0 ? "headersave" : "ac1-turbo";
    saved new = save_version(format, 320, 1);
    saved old = save_version(format, _i < 2 ? 320 : 480, 2);
    const double stop = new.file->blocks[1].info.begin - 0.6;
    stream side = {0};
    stream_append(&side, &new.symbols, 0, stop, 0);
    stream_append(&side, &old.symbols, stop + 0.4, INFINITY, 0.4);
    ck_assert_int_eq(first_status(&side), _i < 2 ? TAPE_STATUS_OK : TAPE_STATUS_DOUBTFUL);
    clear_save(&new);
    clear_save(&old);
}

/* The name has no checksum. So many bits of it are lost, or come twice. */
START_TEST(a_jump_in_an_ac1_name_shows_in_the_gap_behind_it)
{
    static const double jumps[] = {11, 16, 50, -16, -35};
    saved save = save_version("ac1", 320, 1);
    const tape_block_info *header = &save.file->blocks[0].info;
    const double bit = (header->end - header->begin) / (8.0 * (double)header->size - 1);
    const double stop = header->begin + (_i < 3 ? 20.5 : 60.5) * bit;
    stream side = {0};
    splice(&side, &save.symbols, -INFINITY, stop);
    splice(&side, &save.symbols, stop + jumps[_i] * bit, INFINITY);
    ck_assert(!tape_status_is_whole(first_status(&side)));
    clear_save(&save);
}

/* An older recording that was not quite erased is read as soon as the file ends. */
START_TEST(data_right_behind_a_file_raises_no_doubt)
{
    saved save = save_version(numbered[_i], 320, 1);
    saved old = save_version(numbered[_i], PROGRAM_BYTES, 2);
    const tape_block_info *block = &old.file->blocks[3].info;
    stream side = {0};
    splice(&side, &save.symbols, -INFINITY, save.symbols.symbols[save.symbols.count - 2].time);
    splice(&side, &old.symbols, (block->begin + block->end) / 2, INFINITY);
    ck_assert_int_eq(first_status(&side), TAPE_STATUS_OK);
    clear_save(&save);
    clear_save(&old);
}

/* Eight zeros come twice, so that the sum holds in the place of a later one. Other signals behind the file
 * are no sign of that. */
START_TEST(a_signal_behind_the_last_frame_counts_if_the_frame_repeats_itself)
{
    uint8_t payload[200] = {0};
    dice d = {1};
    dice_fill(&d, payload, 150);
    payload[0] = 0;
    payload[0] = (uint8_t)(0U - tk_checksum_sum8.compute(payload, sizeof payload));
    payload[195] = 1;
    tape_file_spec spec = made_up_spec("vtape", sizeof payload);
    spec.payload = payload;
    tape_file *made = file_from_spec(&spec);
    stream save = stream_from_file(made);
    const size_t last = save.count - 2;
    const size_t added = _i == 0 ? 64 : 500;
    const size_t joint = _i == 0 ? last - 160 : last;
    const double cell = save.symbols[last - 1].time - save.symbols[last - 2].time;
    stream side = {0};
    for (size_t i = 0; i < save.count + added; i++) {
        tk_symbol symbol = save.symbols[i <= joint ? i : i - added];
        symbol.time = i <= joint ? symbol.time : save.symbols[joint].time + (double)(i - joint) * cell;
        symbol.llr *= _i == 1 && i > joint && dice_below(&d, 2) == 0 ? -1.0F : 1.0F;
        stream_add(&side, symbol);
    }
    tape_file *read = stream_read_one(&side);
    ck_assert_int_eq(read->info.status, _i == 0 ? TAPE_STATUS_DOUBTFUL : TAPE_STATUS_OK);
    tape_file_destroy(read);
    tape_file_destroy(made);
    stream_free(&side);
    stream_free(&save);
}

static bool holds(const tape_file *file, const uint8_t *bytes, size_t size)
{
    bool found = false;
    for (size_t at = 0; !found && at + size <= file->info.size; at++) {
        found = memcmp(file->info.payload + at, bytes, size) == 0;
    }
    return found;
}

START_TEST(the_tail_of_an_older_program_is_a_file_of_its_own)
{
    const char *format = (size_t)_i < TK_COUNT_OF(numbered) ? numbered[_i] : "supertape";
    saved old = save_version(format, PROGRAM_BYTES, 1);
    saved new = save_version(format, 300, 2);
    stream side = {0};
    stream_append(&side, &new.symbols, 0, new.file->info.end + 0.01, 0);
    stream_append(&side, &old.symbols, new.file->info.end + 0.5, INFINITY, 0.5);
    tk_recovery *recovery = stream_recover(&side, 1, NULL);
    assert_same_file(file_at(recovery, 0, 2), new.file);
    ck_assert_int_eq(file_at(recovery, 0, 2)->info.status, TAPE_STATUS_OK);
    const tape_file *tail = file_at(recovery, 1, 2);
    ck_assert_int_eq(tail->info.status, TAPE_STATUS_DAMAGED);
    ck_assert(holds(tail, old.file->info.payload + PROGRAM_BYTES - TAIL_BYTES, TAIL_BYTES));
    tk_recovery_destroy(recovery);
    stream_free(&side);
    clear_save(&old);
    clear_save(&new);
}

/* Without a length, a dropout that began just behind the last block would look the same. */
START_TEST(a_tail_behind_a_plain_file_is_kept_apart_and_neither_is_whole)
{
    saved old = save_version(_i == 0 ? "z1013" : "poly880", 1024, 1);
    saved new = save_version(_i == 0 ? "z1013" : "poly880", 320, 2);
    stream side = {0};
    stream_append(&side, &new.symbols, 0, new.file->info.end + 0.01, 0);
    stream_append(&side, &old.symbols, new.file->info.end + 0.5, INFINITY, 0.5);
    tk_recovery *recovery = stream_recover(&side, 1, NULL);
    const tape_file *first = file_at(recovery, 0, 2);
    ck_assert(file_has_payload(first, new.file->info.payload, new.file->info.size));
    ck_assert(!tape_status_is_whole(first->info.status) && file_has_note(first, "tail of an older program"));
    ck_assert_int_eq(file_at(recovery, 1, 2)->info.status, TAPE_STATUS_DAMAGED);
    ck_assert(holds(file_at(recovery, 1, 2), old.file->info.payload + 1024 - TAIL_BYTES, TAIL_BYTES));
    tk_recovery_destroy(recovery);
    stream_free(&side);
    clear_save(&old);
    clear_save(&new);
}

/* The tail begins where the next block would, as a loader's second part does, but its lead-in is erased. */
START_TEST(a_tail_that_keeps_the_pace_is_no_second_part)
{
    saved old = save_version("z9001", PROGRAM_BYTES, 1);
    saved new = save_version("z9001", 256, 2);
    const double gap = old.file->blocks[6].info.begin - old.file->blocks[5].info.end;
    stream side = {0};
    stream_append(&side, &new.symbols, 0, new.file->info.end + 0.002, 0);
    stream_append(&side, &old.symbols, old.file->blocks[6].info.begin - 0.002, INFINITY, gap - 0.004);
    tk_recovery *recovery = stream_recover(&side, 1, NULL);
    assert_same_file(file_at(recovery, 0, 2), new.file);
    tk_recovery_destroy(recovery);
    stream_free(&side);
    clear_save(&old);
    clear_save(&new);
}

/* Without its name the standard format looks like BASIC without its sync, but it has the better claim. */
START_TEST(an_ac1_file_without_its_start_is_kept_once)
{
    const original source = original_named(_i == 0 ? "ac1-basic" : "ac1");
    stream symbols = original_stream(&source);
    tape_file *truth = stream_read_one(&symbols);
    stream_break(&symbols, truth->blocks[0].info.begin - 0.03, 0.15);
    tk_recovery *recovery = stream_recover(&symbols, 1, NULL);
    const tape_file *file = file_at(recovery, 0, 1);
    ck_assert_ptr_eq(file->info.format, truth->info.format);
    ck_assert_int_eq(file->info.status, TAPE_STATUS_DAMAGED);
    ck_assert(holds(file, source.payload + source.size - TAIL_BYTES, TAIL_BYTES));
    tk_recovery_destroy(recovery);
    tape_file_destroy(truth);
    stream_free(&symbols);
}

/* Appends `count` intervals of `units` half cells each. */
static size_t add_edges(double *edges, size_t at, size_t count, double units)
{
    for (size_t i = at; i < at + count; i++) {
        edges[i] = (i > 0 ? edges[i - 1] : 0) + units / (2 * FOREIGN_RATE);
    }
    return at + count;
}

/* Another computer's pilot tones and bits, or a tune's notes, at lengths that one of our formats has too. */
START_TEST(foreign_signals_give_no_file)
{
    static double edges[FOREIGN_EDGES];
    const bool tune = _i == 1;
    dice d = {1};
    size_t count = 0;
    for (int part = 0; part < 3; part++) {
        count = add_edges(edges, count, tune ? 0 : 300, 4);
        for (int i = 0; i < 400; i++) {
            count = add_edges(edges, count, tune ? 5 : 2, tune ? 2 : 1 + (double)dice_below(&d, 2));
            count = add_edges(edges, count, 2, 1);
        }
    }
    stream symbols = stream_from_edges(edges, count, tune ? "vtape" : "z1013", FOREIGN_RATE);
    tk_recovery *recovery = stream_recover(&symbols, 1, NULL);
    ck_assert_uint_eq(tape_file_list_count(tk_recovery_files(recovery)), 0);
    tk_recovery_destroy(recovery);
    stream_free(&symbols);
}

/* A note passes for a lead-in, and its octaves for a sync and a block of zeros or of ones. */
START_TEST(notes_an_octave_apart_give_no_file)
{
    static double edges[FOREIGN_EDGES];
    size_t count = add_edges(edges, 0, 300, 4);
    count = add_edges(edges, count, 2, 2);
    count = add_edges(edges, count, 900, 1 + _i);
    stream symbols = stream_from_edges(edges, count, "z1013", FOREIGN_RATE);
    tk_recovery *recovery = stream_recover(&symbols, 1, NULL);
    ck_assert_uint_eq(tape_file_list_count(tk_recovery_files(recovery)), 0);
    tk_recovery_destroy(recovery);
    stream_free(&symbols);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("seams");
    TCase *cases = test_case(suite, "seams");
    const int formats = TK_COUNT_OF(numbered);
    tcase_add_loop_test(cases, a_save_that_broke_off_over_an_older_one_is_doubtful, 0, formats);
    tcase_add_loop_test(cases, a_long_rewind_shows_one_version, 0, formats);
    tcase_add_loop_test(cases, repeated_saves_and_further_captures_mend_each_other, 0, formats);
    tcase_add_loop_test(cases, a_lost_or_repeated_buffer_shows_in_the_time_between_blocks, 0, 4);
    tcase_add_loop_test(cases, the_tail_of_an_older_program_is_a_file_of_its_own, 0, formats + 1);
    tcase_add_loop_test(cases, a_signal_behind_the_last_frame_counts_if_the_frame_repeats_itself, 0, 2);
    tcase_add_loop_test(cases, a_tail_behind_a_plain_file_is_kept_apart_and_neither_is_whole, 0, 2);
    tcase_add_loop_test(cases, a_plain_file_that_stops_beside_the_end_of_a_block_is_not_whole, 0, 2);
    tcase_add_loop_test(cases, a_plain_file_may_run_into_a_whole_lead_in_only, 0, 2);
    tcase_add_loop_test(cases, data_that_outlast_their_header_behind_a_gap_are_of_another_save, 0, 4);
    tcase_add_loop_test(cases, a_jump_in_an_ac1_name_shows_in_the_gap_behind_it, 0, 5);
    tcase_add_loop_test(cases, data_right_behind_a_file_raises_no_doubt, 0, formats);
    tcase_add_test(cases, a_tail_that_keeps_the_pace_is_no_second_part);
    tcase_add_loop_test(cases, an_ac1_file_without_its_start_is_kept_once, 0, 2);
    tcase_add_loop_test(cases, foreign_signals_give_no_file, 0, 2);
    tcase_add_loop_test(cases, notes_an_octave_apart_give_no_file, 0, 2);
    return suite;
}
