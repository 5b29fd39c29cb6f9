/* Verdicts on blocks of made-up formats, one for each pairing of checksum and bit coding. */
#include "recover/verdict.h"
#include "support/suite.h"
#include "support/synthetic.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define DATA_BYTES 32
#define CLEAN 200.0 /* a mean at which every LLR is the largest */

static size_t one_check(const tk_block *block, tk_check_kind kind, tk_check checks[TK_MAX_CHECKS])
{
    const uint32_t size = (uint32_t)block->info.size - 2;
    checks[0] = (tk_check){kind, {0, size}, size};
    return 1;
}

static size_t sum8(const tk_block *block, tk_check checks[TK_MAX_CHECKS])
{
    return one_check(block, TK_CHECK_SUM8, checks);
}

static size_t sum16(const tk_block *block, tk_check checks[TK_MAX_CHECKS])
{
    return one_check(block, TK_CHECK_SUM16, checks);
}

static size_t ones16(const tk_block *block, tk_check checks[TK_MAX_CHECKS])
{
    return one_check(block, TK_CHECK_ONES16, checks);
}

static size_t unprotected(const tk_block *block, tk_check checks[TK_MAX_CHECKS])
{
    return one_check(block, TK_CHECK_NONE, checks);
}

enum {
    SUM8,
    SUM16,
    ONES16,
    UNPROTECTED,
    READER_COUNT
};

static const tk_reader readers[READER_COUNT] = {
    [SUM8] = {.coding = TK_BITS_MSB_FIRST, .checks = sum8},
    [SUM16] = {.coding = TK_BITS_DIFFERENTIAL, .checks = sum16},
    [ONES16] = {.coding = TK_BITS_DIFFERENTIAL, .checks = ones16},
    [UNPROTECTED] = {.coding = TK_BITS_LSB_FIRST, .checks = unprotected},
};

typedef struct probe {
    const tk_reader *reader;
    tk_block truth;
    tk_block block;
} probe;

/* With random bytes, or all `fill` if that is not TAPE_NONE. */
static probe make_probe(int reader, size_t size, int fill, double mean, dice *d)
{
    probe p = {.reader = &readers[reader]};
    ck_assert(tk_block_init(&p.truth, NULL, size + 2));
    dice_fill(d, tk_block_bytes(&p.truth), size);
    if (fill != TAPE_NONE) {
        memset(tk_block_bytes(&p.truth), fill, size);
    }
    tk_check checks[TK_MAX_CHECKS];
    p.reader->checks(&p.truth, checks);
    tk_check_seal(checks, tk_block_bytes(&p.truth));
    ck_assert(tk_block_copy(&p.block, &p.truth));
    synthetic_receive(&p.block, p.reader->coding, mean, d);
    return p;
}

static tape_status judge(probe *p)
{
    synthetic_judge(p->reader, &p->block);
    return p->block.info.status;
}

static bool is_right(const probe *p)
{
    return memcmp(p->block.info.bytes, p->truth.info.bytes, p->truth.info.size - 2) == 0;
}

static void clear_probe(probe *p)
{
    tk_block_clear(&p->truth);
    tk_block_clear(&p->block);
}

START_TEST(the_longest_clean_block_is_whole)
{
    dice d = {1};
    probe p = make_probe(_i, 65534, TAPE_NONE, 90.0, &d);
    ck_assert_int_eq(judge(&p), _i == UNPROTECTED ? TAPE_STATUS_UNCHECKED : TAPE_STATUS_OK);
    ck_assert_int_eq(p.block.info.cause, TAPE_CAUSE_NONE);
    ck_assert_uint_eq(p.block.info.doubtful_count, 0);
    clear_probe(&p);
}
END_TEST

START_TEST(one_weak_mistake_is_corrected_and_listed)
{
    dice d = {2};
    probe p = make_probe(SUM8, DATA_BYTES, TAPE_NONE, CLEAN, &d);
    synthetic_mistake(&p.block, 41, 2.0F); /* the second highest bit of byte 5 */
    ck_assert_int_eq(judge(&p), TAPE_STATUS_REPAIRED);
    for (int again = 0; again < 2; again++) {
        ck_assert(is_right(&p));
        ck_assert_uint_eq(p.block.info.corrected_count, 1);
        ck_assert_uint_eq(p.block.info.corrected[0], 46);
        ck_assert_uint_eq(p.block.info.doubtful_count, 1);
        ck_assert_uint_eq(p.block.info.doubtful[0].offset, 5);
        ck_assert(tk_judge_block(p.reader, &p.block));
    }
    clear_probe(&p);
}
END_TEST

START_TEST(two_neighbouring_borders_spoil_only_their_outer_bits)
{
    dice d = {3};
    probe p = make_probe(SUM16, DATA_BYTES, TAPE_NONE, CLEAN, &d);
    synthetic_mistake(&p.block, 20, 1.0F);
    synthetic_mistake(&p.block, 21, 1.5F);
    ck_assert_int_eq(judge(&p), TAPE_STATUS_REPAIRED);
    ck_assert(is_right(&p));
    ck_assert_uint_eq(p.block.info.corrected_count, 2);
    ck_assert_uint_eq(p.block.info.corrected[0], 19);
    ck_assert_uint_eq(p.block.info.corrected[1], 21);
    clear_probe(&p);
}
END_TEST

START_TEST(two_like_candidates_get_no_correction)
{
    dice d = {4};
    probe p = make_probe(SUM8, DATA_BYTES, 0x00, CLEAN, &d);
    synthetic_mistake(&p.block, 24, 1.0F); /* top bits, so that either way gives the same sum */
    p.block.llr[72] = -2.0F;
    ck_assert_int_eq(judge(&p), TAPE_STATUS_DAMAGED);
    ck_assert_uint_eq(p.block.info.corrected_count, 0);
    ck_assert_int_eq(p.block.info.cause, TAPE_CAUSE_CLICK);
    clear_probe(&p);
}
END_TEST

START_TEST(weak_bits_are_doubtful_only_if_they_could_cancel)
{
    dice d = {5};
    probe p = make_probe(SUM8, DATA_BYTES, 0x00, CLEAN, &d);
    p.block.llr[24] = -1.0F; /* a top bit */
    p.block.llr[73] = -1.0F; /* none */
    ck_assert_int_eq(judge(&p), TAPE_STATUS_OK);
    p.block.llr[160] = -1.0F; /* another top bit */
    ck_assert_int_eq(judge(&p), TAPE_STATUS_DOUBTFUL);
    ck_assert_double_eq_tol(p.block.info.risk, 0.25, 0.1); /* odds of a little over 1 to e, twice */
    clear_probe(&p);
}
END_TEST

START_TEST(the_count_of_ones_misses_a_swap)
{
    dice d = {6};
    probe p = make_probe(ONES16, DATA_BYTES, 0x0F, CLEAN, &d);
    synthetic_mistake(&p.block, 18, 1.0F); /* between two ones */
    ck_assert_int_eq(judge(&p), TAPE_STATUS_REPAIRED);
    synthetic_mistake(&p.block, 60, 1.0F); /* between a one and a zero */
    ck_assert(!tape_status_is_whole(judge(&p)));
    clear_probe(&p);
}
END_TEST

/* Its odds alone, 1 in 2,000, would be within the limit. */
START_TEST(a_weak_bit_that_no_checksum_guards_counts_threefold)
{
    dice d = {8};
    probe p = make_probe(UNPROTECTED, DATA_BYTES, 0x00, CLEAN, &d);
    p.block.llr[24] = copysignf(9.0F, p.block.llr[24]);
    ck_assert_int_eq(judge(&p), TAPE_STATUS_DOUBTFUL);
    ck_assert_double_eq_tol(p.block.info.risk, 1.5e-3, 1e-4);
    clear_probe(&p);
}
END_TEST

START_TEST(each_kind_of_damage_gets_its_cause)
{
    dice d = {7};
    probe hole = make_probe(SUM8, 256, TAPE_NONE, CLEAN, &d);
    synthetic_hole(&hole.block, hole.reader->coding, 800, 160, 0, &d);
    ck_assert_int_eq(judge(&hole), TAPE_STATUS_DAMAGED);
    ck_assert_int_eq(hole.block.info.cause, TAPE_CAUSE_DROPOUT);
    ck_assert_uint_eq(hole.block.info.doubtful_count, 1);
    ck_assert_uint_eq(hole.block.info.doubtful[0].offset, 100);
    ck_assert_uint_eq(hole.block.info.doubtful[0].size, 20);
    clear_probe(&hole);

    probe noise = make_probe(SUM8, 256, TAPE_NONE, 12.0, &d);
    ck_assert_int_eq(judge(&noise), TAPE_STATUS_DAMAGED);
    ck_assert_int_eq(noise.block.info.cause, TAPE_CAUSE_NOISE);
    clear_probe(&noise);

    probe saved = make_probe(SUM8, 256, TAPE_NONE, CLEAN, &d);
    synthetic_mistake(&saved.block, 77, TK_LLR_MAX);
    ck_assert_int_eq(judge(&saved), TAPE_STATUS_DAMAGED);
    ck_assert_int_eq(saved.block.info.cause, TAPE_CAUSE_SAVED_WRONG);
    clear_probe(&saved);
}
END_TEST

START_TEST(an_erased_block_is_damaged_although_zeros_meet_its_checksum)
{
    dice d = {8};
    probe p = make_probe(_i, DATA_BYTES, TAPE_NONE, CLEAN, &d);
    memset(p.block.llr, 0, p.block.llr_count * sizeof *p.block.llr);
    ck_assert_int_eq(judge(&p), TAPE_STATUS_DAMAGED);
    clear_probe(&p);
}
END_TEST

/* The second half of the runs has LLRs that claim a fifth more than is true. */
START_TEST(the_risk_covers_the_true_error_rate)
{
    const int reader = _i % READER_COUNT;
    const float claim = _i < READER_COUNT ? 1.0F : 1.2F;
    dice d = {(uint64_t)_i};
    double expected = 0.0;
    size_t wrong = 0;
    size_t whole = 0;
    for (int round = 0; round < 600; round++) {
        probe p = make_probe(reader, DATA_BYTES, TAPE_NONE, dice_between(&d, 9.0, 40.0), &d);
        for (size_t i = 0; i < p.block.llr_count; i++) {
            p.block.llr[i] = fminf(TK_LLR_MAX, fmaxf(-TK_LLR_MAX, claim * p.block.llr[i]));
        }
        const tape_status status = judge(&p);
        expected += status != TAPE_STATUS_DAMAGED ? p.block.info.risk : 0.0;
        wrong += status != TAPE_STATUS_DAMAGED && !is_right(&p) ? 1 : 0;
        whole += tape_status_is_whole(status) ? 1 : 0;
        ck_assert(!tape_status_is_whole(status) || is_right(&p));
        clear_probe(&p);
    }
    ck_assert_double_le((double)wrong, expected + 3 * sqrt(expected) + 1);
    ck_assert_double_le(expected, 3.0 * (double)wrong + 6);
    ck_assert_uint_ge(whole, reader == SUM8 || reader == SUM16 ? 300 : 60);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("verdict");
    TCase *blocks = test_case(suite, "blocks");
    tcase_add_loop_test(blocks, the_longest_clean_block_is_whole, 0, READER_COUNT);
    tcase_add_test(blocks, one_weak_mistake_is_corrected_and_listed);
    tcase_add_test(blocks, two_neighbouring_borders_spoil_only_their_outer_bits);
    tcase_add_test(blocks, two_like_candidates_get_no_correction);
    tcase_add_test(blocks, weak_bits_are_doubtful_only_if_they_could_cancel);
    tcase_add_test(blocks, the_count_of_ones_misses_a_swap);
    tcase_add_test(blocks, a_weak_bit_that_no_checksum_guards_counts_threefold);
    tcase_add_test(blocks, each_kind_of_damage_gets_its_cause);
    tcase_add_loop_test(blocks, an_erased_block_is_damaged_although_zeros_meet_its_checksum, 0, READER_COUNT);
    tcase_add_loop_test(blocks, the_risk_covers_the_true_error_rate, 0, 2 * READER_COUNT);
    return suite;
}
