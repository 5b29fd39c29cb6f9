/* Cases in which a reader once lost data or described a file wrongly. */
#include "core/base.h"
#include "core/format.h"
#include "recover/recovery.h"
#include "support/originals.h"
#include "support/suite.h"
#include "support/trial.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define VTAPE_HEADER_CELLS (33 * 8) /* up to the data, both markers included */

static double cell_of(const tape_block_info *block)
{
    return (block->end - block->begin) / (8 * (double)block->size);
}

static void lose_markers(stream *symbols, const tape_block_info *frame)
{
    stream_break(symbols, frame->begin - 8 * cell_of(frame), (VTAPE_HEADER_CELLS + 5) * cell_of(frame));
}

START_TEST(a_last_frame_without_markers_is_found_by_its_end)
{
    const char *const roms[] = {"rom-2.02", "rom-2.1x", "rom-3.30", "distance", "distance,rom-3.30"};
    const size_t sizes[] = {512 + 3, 512 + 100, 768};
    tape_file_spec spec = made_up_spec("vtape", sizes[(size_t)_i % TK_COUNT_OF(sizes)]);
    spec.variant = roms[(size_t)_i / TK_COUNT_OF(sizes)];
    tape_file *made = file_from_spec(&spec);
    stream symbols = stream_from_file(made);
    tape_file *truth = stream_read_one(&symbols);
    const tape_block_info *last = &truth->blocks[2].info;
    lose_markers(&symbols, last);

    tape_file *file = stream_read_one(&symbols);
    ck_assert(file_has_payload(file, spec.payload, spec.size));
    ck_assert(!tape_status_is_whole(file->info.status)); /* nothing proves its length */
    tape_file_destroy(file);
    tape_file_destroy(truth);
    tape_file_destroy(made);
    stream_free(&symbols);
}
END_TEST

START_TEST(a_frame_without_markers_is_found_by_a_next_sync_that_begins_weakly)
{
    const tape_file_spec spec = made_up_spec("vtape", 1024);
    tape_file *made = file_from_spec(&spec);
    stream symbols = stream_from_file(made);
    tape_file *truth = stream_read_one(&symbols);
    const tape_block_info *worn = &truth->blocks[1].info;
    lose_markers(&symbols, worn);
    stream_bridge(&symbols, truth->blocks[2].info.begin - 398 * cell_of(worn), 2 * cell_of(worn), 0);

    tape_file *file = stream_read_one(&symbols);
    ck_assert(file_has_payload(file, spec.payload, spec.size));
    tape_file_destroy(file);
    tape_file_destroy(truth);
    tape_file_destroy(made);
    stream_free(&symbols);
}
END_TEST

START_TEST(a_worn_frame_that_seems_short_leaves_the_others_in_place)
{
    const tape_file_spec spec = made_up_spec("vtape", 1024);
    tape_file *made = file_from_spec(&spec);
    stream symbols = stream_from_file(made);
    tape_file *truth = stream_read_one(&symbols);
    const tape_block_info *worn = &truth->blocks[1].info;
    lose_markers(&symbols, worn);
    const double middle = (worn->begin + worn->end) / 2;
    stream_break(&symbols, middle, truth->blocks[2].info.end - middle);

    tape_file *file = stream_read_one(&symbols);
    ck_assert_uint_eq(file->info.size, spec.size);
    ck_assert_mem_eq(file->info.payload + 768, spec.payload + 768, 256);
    tape_file_destroy(file);
    tape_file_destroy(truth);
    tape_file_destroy(made);
    stream_free(&symbols);
}
END_TEST

START_TEST(an_ordinary_file_is_not_written_like_a_copied_one)
{
    tape_file_spec spec = made_up_spec("vtape", _i == 0 ? 129 : 513);
    spec.variant = _i < 2 ? "rom-3.30" : "rom-3.30,following";
    spec.load = 0x1000;
    spec.start = 0x0100;
    tape_file *made = file_from_spec(&spec);
    stream symbols = stream_from_file(made);
    tape_file *file = stream_read_one(&symbols);
    ck_assert(file_has_payload(file, spec.payload, spec.size));
    tape_file_destroy(file);
    tape_file_destroy(made);
    stream_free(&symbols);
}
END_TEST

START_TEST(a_byte_that_may_be_no_surplus_is_named)
{
    tape_file_spec spec = made_up_spec("vtape", 128);
    spec.variant = "copy";
    tape_file *file = file_from_spec(&spec);
    ck_assert(file_has_note(file, "surplus byte at its end, 1A,"));
    tape_file_destroy(file);
}
END_TEST

/* Turns one bit of the block's number or marker, weakly. */
START_TEST(a_field_set_right_from_the_neighbours_is_listed_as_corrected)
{
    const tape_file_spec spec = made_up_spec(_i == 0 ? "z9001" : "ac1", 1024);
    tape_file *made = file_from_spec(&spec);
    stream symbols = stream_from_file(made);
    tape_file *truth = stream_read_one(&symbols);
    tk_symbol *symbol = symbols.symbols;
    while (symbol->time < truth->blocks[2].info.begin) {
        symbol++;
    }
    symbol[3].llr = copysignf(1, -symbol[3].llr);

    tape_file *file = stream_read_one(&symbols);
    const tape_block_info *block = &file->blocks[2].info;
    ck_assert_int_eq(block->status, TAPE_STATUS_REPAIRED);
    ck_assert_uint_eq(block->corrected_count, 1);
    ck_assert_uint_lt(block->corrected[0], 8);
    assert_same_file(file, truth);
    tape_file_destroy(file);
    tape_file_destroy(truth);
    tape_file_destroy(made);
    stream_free(&symbols);
}
END_TEST

/* A header whose own number is in doubt is only believed once the next block has been read. */
START_TEST(a_last_number_that_is_gone_is_ff_by_the_header)
{
    const tape_file_spec spec = made_up_spec("z9001", 300);
    tape_file *made = file_from_spec(&spec);
    stream symbols = stream_from_file(made);
    tape_file *truth = stream_read_one(&symbols);
    for (size_t index = 0; index < 4; index += 3) {
        tk_symbol *symbol = symbols.symbols;
        while (symbol->time < truth->blocks[index].info.begin || symbol->kind != TK_SYMBOL_SEPARATOR) {
            symbol++;
        }
        for (size_t bit = 1; bit <= (index == 0 ? 1 : 8); bit++) {
            symbol[bit].llr = -0.5F;
        }
    }
    tape_file *file = stream_read_one(&symbols);
    ck_assert_int_eq(file->blocks[3].info.number, 0xFF);
    assert_same_file(file, truth);
    tape_file_destroy(file);
    tape_file_destroy(truth);
    tape_file_destroy(made);
    stream_free(&symbols);
}
END_TEST

/* A click makes one more interval of the lead-in out of the sync and the first bit. */
START_TEST(a_sync_that_comes_late_is_overruled)
{
    const char *const formats[] = {"z1013", "headersave", "ac1-turbo"};
    const tape_file_spec spec = made_up_spec(formats[_i], 256);
    tape_file *made = file_from_spec(&spec);
    stream symbols = stream_from_file(made);
    tape_file *truth = stream_read_one(&symbols);
    tk_symbol *sync = symbols.symbols;
    while (sync->time < truth->blocks[4].info.begin || sync->kind != TK_SYMBOL_LEAD) {
        sync++;
    }
    while (sync->kind == TK_SYMBOL_LEAD) {
        sync++;
    }
    sync[0] = (tk_symbol){sync[1].time, sync[1].llr, TK_SYMBOL_LEAD};
    memmove(sync + 1, sync + 2, (size_t)(symbols.symbols + --symbols.count - sync - 1) * sizeof *sync);

    tape_file *file = stream_read_one(&symbols);
    ck_assert(file_has_payload(file, truth->info.payload, truth->info.size));
    ck_assert(tape_status_is_whole(file->info.status));
    tape_file_destroy(file);
    tape_file_destroy(truth);
    tape_file_destroy(made);
    stream_free(&symbols);
}
END_TEST

/* The one file that is left of the symbols after merging. `format` may be NULL. */
static tape_file *recover_one(const stream *symbols, const tape_format *format)
{
    tk_recovery *recovery = stream_recover(symbols, 1, format);
    ck_assert_uint_eq(tape_file_list_count(tk_recovery_files(recovery)), 1);
    tape_file *file = NULL;
    ck_assert_int_eq(tape_file_copy(tape_file_list_at(tk_recovery_files(recovery), 0), &file, NULL), TAPE_OK);
    tk_recovery_destroy(recovery);
    return file;
}

/* Without most of its lead-in, the other copy seems to be a Headersave file that lost its header. */
START_TEST(a_whole_copy_keeps_its_slots_beside_a_damaged_one)
{
    tape_file_spec spec = made_up_spec("z1013", 128);
    spec.variant = "addresses";
    spec.load = 0x2000;
    tape_file *made = file_from_spec(&spec);
    stream save = stream_from_file(made);
    stream symbols = {0};
    stream_append(&symbols, &save, STREAM_MARGIN_SECONDS + 0.5, INFINITY, 1);
    stream_append(&symbols, &save, 0, INFINITY, 1);

    tape_file *file = recover_one(&symbols, NULL);
    ck_assert_uint_eq(file->info.copies, 2);
    ck_assert_int_eq(tk_file_update(file, NULL), TAPE_OK);
    ck_assert_int_eq(file->info.status, TAPE_STATUS_OK);
    ck_assert(file_has_payload(file, spec.payload, spec.size));
    tape_file_destroy(file);
    tape_file_destroy(made);
    stream_free(&symbols);
    stream_free(&save);
}
END_TEST

START_TEST(a_file_read_as_another_format_gets_a_rate_of_that_one)
{
    tape_file_spec spec = made_up_spec("z1013", 64);
    spec.rate = spec.format->info.rates[0];
    tape_file *made = file_from_spec(&spec);
    stream symbols = stream_from_file(made);
    tape_file *file = recover_one(&symbols, tape_format_find("poly880"));
    const tape_file_info *info = &file->info;
    ck_assert_uint_eq(info->rate, 1200);
    ck_assert_double_eq_tol(info->speed, 1 / 0.9216, 0.005); /* the two machines' clocks in MHz */
    tape_file_destroy(file);
    tape_file_destroy(made);
    stream_free(&symbols);
}
END_TEST

/* Wear can make two bad blocks look like BASIC's dummy block and its repeat, neither of which counts. */
START_TEST(a_file_of_nothing_but_fillers_is_not_whole)
{
    const tape_file_spec spec = made_up_spec("z9001", 84);
    tape_file *file = file_from_spec(&spec);
    memset(tk_block_bytes(&file->blocks[1]) + 1, 0xD3, 3);
    file->blocks[0].info.status = file->blocks[1].info.status = TAPE_STATUS_DAMAGED;
    file->info.format = tape_format_find("kc-basic");
    ck_assert_int_eq(tk_file_update(file, NULL), TAPE_OK);
    ck_assert_int_eq(file->blocks[1].info.role, TAPE_BLOCK_FILLER);
    ck_assert_int_eq(file->info.status, TAPE_STATUS_DAMAGED);
    tape_file_destroy(file);
}
END_TEST

/* From samples, since it is the receiver that must not report silence past the recording's end. */
START_TEST(a_plain_recording_that_stops_between_two_blocks_is_not_complete)
{
    const tape_file_spec spec = made_up_spec(_i == 0 ? "z1013" : "poly880", 320);
    tape_file *made = file_from_spec(&spec);
    const wear_traits traits = WEAR_TRAITS_INIT;
    wear_audio audio = trial_record(made, &traits);
    tape_decoder *whole = trial_decode(&audio, 1, NULL);
    const tape_file *truth = tape_file_list_at(tape_decoder_files(whole), 0);
    ck_assert_int_eq(truth->info.status, TAPE_STATUS_OK);
    for (size_t last = 4; last < 7; last++) {
        audio.frames = (size_t)((truth->blocks[last].info.end + 0.001) * audio.sample_rate);
        tape_decoder *cut = trial_decode(&audio, 1, NULL);
        ck_assert_uint_eq(tape_file_list_count(tape_decoder_files(cut)), 1);
        ck_assert(!tape_file_list_at(tape_decoder_files(cut), 0)->info.complete);
        tape_decoder_destroy(cut);
    }
    tape_decoder_destroy(whole);
    free(audio.samples);
    tape_file_destroy(made);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("reader faults");
    TCase *all = test_case(suite, "reader faults");
    tcase_add_loop_test(all, a_last_frame_without_markers_is_found_by_its_end, 0, 15);
    tcase_add_test(all, a_frame_without_markers_is_found_by_a_next_sync_that_begins_weakly);
    tcase_add_test(all, a_worn_frame_that_seems_short_leaves_the_others_in_place);
    tcase_add_loop_test(all, an_ordinary_file_is_not_written_like_a_copied_one, 0, 3);
    tcase_add_test(all, a_byte_that_may_be_no_surplus_is_named);
    tcase_add_loop_test(all, a_field_set_right_from_the_neighbours_is_listed_as_corrected, 0, 2);
    tcase_add_test(all, a_file_read_as_another_format_gets_a_rate_of_that_one);
    tcase_add_test(all, a_file_of_nothing_but_fillers_is_not_whole);
    tcase_add_test(all, a_whole_copy_keeps_its_slots_beside_a_damaged_one);
    tcase_add_loop_test(all, a_plain_recording_that_stops_between_two_blocks_is_not_complete, 0, 2);
    tcase_add_loop_test(all, a_sync_that_comes_late_is_overruled, 0, 3);
    tcase_add_test(all, a_last_number_that_is_gone_is_ff_by_the_header);
    return suite;
}
