/* Verdicts on blocks of made-up formats, one for each pairing of checksum and bit coding. */
#include "recover/verdict/verdict.h"
#include "support/suite.h"
#include "support/synthetic.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define DATA_BYTES 32
#define LONG_BYTES 40000
#define CLEAN 200.0 /* a mean at which every LLR is the largest */

static size_t one_check(const tk_block *block, const tk_checksum *checksum, tk_check checks[TK_MAX_CHECKS])
{
    const uint32_t size = (uint32_t)block->info.size - 2;
    checks[0] = (tk_check){checksum, {0, size}, size};
    return 1;
}

static size_t sum8(const tk_block *block, tk_check checks[TK_MAX_CHECKS])
{
    return one_check(block, &tk_checksum_sum8, checks);
}

static size_t sum16(const tk_block *block, tk_check checks[TK_MAX_CHECKS])
{
    return one_check(block, &tk_checksum_sum16, checks);
}

static size_t ones16(const tk_block *block, tk_check checks[TK_MAX_CHECKS])
{
    return one_check(block, &tk_checksum_ones16, checks);
}

static size_t xor8(const tk_block *block, tk_check checks[TK_MAX_CHECKS])
{
    return one_check(block, &tk_checksum_xor8, checks);
}

static size_t xor8_low7(const tk_block *block, tk_check checks[TK_MAX_CHECKS])
{
    return one_check(block, &tk_checksum_xor8_low7, checks);
}

static size_t crc16(const tk_block *block, tk_check checks[TK_MAX_CHECKS])
{
    return one_check(block, &tk_checksum_crc16, checks);
}

static size_t unprotected(const tk_block *block, tk_check checks[TK_MAX_CHECKS])
{
    return one_check(block, &tk_checksum_none, checks);
}

enum {
    SUM8,
    SUM16,
    ONES16,
    UNPROTECTED,
    XOR8,
    XOR8_LOW7,
    CRC16,
    READER_COUNT
};

static const tk_reader readers[READER_COUNT] = {
    [SUM8] = {.coding = TK_BITS_MSB_FIRST, .checks = sum8},
    [SUM16] = {.coding = TK_BITS_DIFFERENTIAL, .checks = sum16},
    [ONES16] = {.coding = TK_BITS_DIFFERENTIAL, .checks = ones16},
    [UNPROTECTED] = {.coding = TK_BITS_LSB_FIRST, .checks = unprotected},
    [XOR8] = {.coding = TK_BITS_LSB_FIRST, .checks = xor8},
    [XOR8_LOW7] = {.coding = TK_BITS_LSB_FIRST, .checks = xor8_low7},
    [CRC16] = {.coding = TK_BITS_DIFFERENTIAL, .checks = crc16},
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

static tape_status assess(probe *p)
{
    synthetic_assess(p->reader, &p->block);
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
    ck_assert_int_eq(assess(&p), _i == UNPROTECTED ? TAPE_STATUS_UNCHECKED : TAPE_STATUS_OK);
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
    ck_assert_int_eq(assess(&p), TAPE_STATUS_REPAIRED);
    for (int again = 0; again < 2; again++) {
        ck_assert(is_right(&p));
        ck_assert_uint_eq(p.block.info.corrected_count, 1);
        ck_assert_uint_eq(p.block.info.corrected[0], 46);
        ck_assert_uint_eq(p.block.info.doubtful_count, 1);
        ck_assert_uint_eq(p.block.info.doubtful[0].offset, 5);
        ck_assert(tk_assess_block(p.reader, &p.block));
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
    ck_assert_int_eq(assess(&p), TAPE_STATUS_REPAIRED);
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
    ck_assert_int_eq(assess(&p), TAPE_STATUS_DAMAGED);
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
    ck_assert_int_eq(assess(&p), TAPE_STATUS_OK);
    p.block.llr[160] = -1.0F; /* another top bit */
    ck_assert_int_eq(assess(&p), TAPE_STATUS_DOUBTFUL);
    ck_assert_double_eq_tol(p.block.info.risk, 0.25, 0.1); /* odds of a little over 1 to e, twice */
    clear_probe(&p);
}
END_TEST

START_TEST(the_count_of_ones_misses_a_swap)
{
    dice d = {6};
    probe p = make_probe(ONES16, DATA_BYTES, 0x0F, CLEAN, &d);
    synthetic_mistake(&p.block, 18, 1.0F); /* between two ones */
    ck_assert_int_eq(assess(&p), TAPE_STATUS_REPAIRED);
    synthetic_mistake(&p.block, 60, 1.0F); /* between a one and a zero */
    ck_assert(!tape_status_is_whole(assess(&p)));
    clear_probe(&p);
}
END_TEST

START_TEST(a_count_of_ones_is_doubted_where_it_crackles_in_noise)
{
    dice d = {9};
    probe p = make_probe(_i == 0 ? ONES16 : SUM16, DATA_BYTES, 0x33, CLEAN, &d);
    for (size_t i = 0; i < p.block.llr_count; i++) {
        p.block.llr[i] = copysignf(45.0F, p.block.llr[i]);
    }
    ck_assert_int_eq(assess(&p), TAPE_STATUS_OK);
    synthetic_mistake(&p.block, 81, 1.0F); /* between two ones */
    ck_assert_int_eq(assess(&p), _i == 0 ? TAPE_STATUS_DOUBTFUL : TAPE_STATUS_REPAIRED);
    ck_assert(is_right(&p));
    clear_probe(&p);
}
END_TEST

/* Its odds alone, 1 in 2,000, would be within the limit. */
START_TEST(a_weak_bit_that_no_checksum_guards_counts_threefold)
{
    dice d = {8};
    probe p = make_probe(UNPROTECTED, DATA_BYTES, 0x00, CLEAN, &d);
    p.block.llr[24] = copysignf(9.0F, p.block.llr[24]);
    ck_assert_int_eq(assess(&p), TAPE_STATUS_DOUBTFUL);
    ck_assert_double_eq_tol(p.block.info.risk, 1.5e-3, 1e-4);
    clear_probe(&p);
}
END_TEST

START_TEST(each_kind_of_damage_gets_its_cause)
{
    dice d = {7};
    probe hole = make_probe(SUM8, 256, TAPE_NONE, CLEAN, &d);
    synthetic_hole(&hole.block, hole.reader->coding, 800, 160, 0, &d);
    ck_assert_int_eq(assess(&hole), TAPE_STATUS_DAMAGED);
    ck_assert_int_eq(hole.block.info.cause, TAPE_CAUSE_DROPOUT);
    ck_assert_uint_eq(hole.block.info.doubtful_count, 1);
    ck_assert_uint_eq(hole.block.info.doubtful[0].offset, 100);
    ck_assert_uint_eq(hole.block.info.doubtful[0].size, 20);
    clear_probe(&hole);

    probe noise = make_probe(SUM8, 256, TAPE_NONE, 12.0, &d);
    ck_assert_int_eq(assess(&noise), TAPE_STATUS_DAMAGED);
    ck_assert_int_eq(noise.block.info.cause, TAPE_CAUSE_NOISE);
    clear_probe(&noise);

    probe saved = make_probe(SUM8, 256, TAPE_NONE, CLEAN, &d);
    synthetic_mistake(&saved.block, 77, TK_LLR_MAX);
    ck_assert_int_eq(assess(&saved), TAPE_STATUS_DAMAGED);
    ck_assert_int_eq(saved.block.info.cause, TAPE_CAUSE_SAVED_WRONG);
    clear_probe(&saved);
}
END_TEST

START_TEST(an_erased_block_is_damaged_although_zeros_meet_its_checksum)
{
    dice d = {8};
    probe p = make_probe(_i, DATA_BYTES, TAPE_NONE, CLEAN, &d);
    memset(p.block.llr, 0, p.block.llr_count * sizeof *p.block.llr);
    ck_assert_int_eq(assess(&p), TAPE_STATUS_DAMAGED);
    clear_probe(&p);
}
END_TEST

/* The second half of the runs has LLRs that claim a fifth more than is true. */
START_TEST(the_risk_covers_the_true_error_rate)
{
    const int reader = _i % READER_COUNT;
    const float claim = _i < READER_COUNT ? 1.0F : 1.2F;
    dice d = {(uint64_t)(_i < READER_COUNT ? reader : 4 + reader)};
    double expected = 0.0;
    size_t wrong = 0;
    size_t whole = 0;
    for (int round = 0; round < 600; round++) {
        probe p = make_probe(reader, DATA_BYTES, TAPE_NONE, dice_between(&d, 9.0, 40.0), &d);
        for (size_t i = 0; i < p.block.llr_count; i++) {
            p.block.llr[i] = fminf(TK_LLR_MAX, fmaxf(-TK_LLR_MAX, claim * p.block.llr[i]));
        }
        const tape_status status = assess(&p);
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

/* The odds that a decision with this LLR is wrong. */
static double odds_of(float llr)
{
    return exp(-(double)tk_llr_cost(llr));
}

static void weaken(probe *p, size_t decision, float llr)
{
    p->block.llr[decision] = copysignf(llr, p->block.llr[decision]);
}

static void expect_corrected(const probe *p, const uint32_t *bits, size_t count)
{
    ck_assert_uint_eq(p->block.info.corrected_count, count);
    for (size_t i = 0; i < count; i++) {
        ck_assert_uint_eq(p->block.info.corrected[i], bits[i]);
    }
}

START_TEST(an_xor_corrects_one_weak_bit_in_each_column_of_a_long_block)
{
    dice d = {20};
    probe p = make_probe(XOR8, LONG_BYTES, TAPE_NONE, CLEAN, &d);
    const uint32_t wrong[] = {8 * 100 + 1, 8 * 20000 + 4, 8 * 39999 + 6};
    for (size_t i = 0; i < 3; i++) {
        synthetic_mistake(&p.block, wrong[i], 1.0F);
    }
    ck_assert_int_eq(assess(&p), TAPE_STATUS_REPAIRED);
    ck_assert(is_right(&p));
    expect_corrected(&p, wrong, 3);
    clear_probe(&p);
}
END_TEST

START_TEST(an_xor_cannot_choose_between_two_weak_bits_in_one_column)
{
    dice d = {21};
    probe p = make_probe(XOR8, LONG_BYTES, TAPE_NONE, CLEAN, &d);
    synthetic_mistake(&p.block, 8 * 100 + 1, 2.0F);
    weaken(&p, 8 * 30000 + 1, 3.0F);
    ck_assert_int_eq(assess(&p), TAPE_STATUS_DAMAGED);
    ck_assert_uint_eq(p.block.info.corrected_count, 0);
    clear_probe(&p);
}
END_TEST

/* Of n bits with the odds q, an even number is wrong with the weight ((1 + q)^n + (1 - q)^n) / 2. */
START_TEST(the_risk_of_an_xor_is_that_of_an_even_number_of_errors_in_each_column)
{
    const size_t weak_bits = 4000;
    const size_t columns = _i == 0 ? 1 : 8;
    dice d = {22};
    probe p = make_probe(XOR8, LONG_BYTES, TAPE_NONE, CLEAN, &d);
    for (size_t i = 0; i < weak_bits; i++) {
        weaken(&p, 80 * i + i % columns, 12.0F);
    }
    const double q = odds_of(12.0F);
    const double n = (double)weak_bits / (double)columns;
    const double expected = 1 - pow((pow(1 + q, n) + pow(1 - q, n)) / 2, -(double)columns);
    ck_assert_int_eq(assess(&p), TAPE_STATUS_DOUBTFUL);
    ck_assert_double_eq_tol(p.block.info.risk, expected, expected / 100);
    clear_probe(&p);
}
END_TEST

START_TEST(a_masked_bit_is_free_in_the_checksum_and_unguarded_in_the_data)
{
    dice d = {23};
    probe p = make_probe(XOR8_LOW7, DATA_BYTES, TAPE_NONE, CLEAN, &d);
    synthetic_mistake(&p.block, 8 * DATA_BYTES + 7, 1.0F);
    ck_assert_int_eq(assess(&p), TAPE_STATUS_OK);
    weaken(&p, 8 * 3 + 7, 6.0F);
    ck_assert_int_eq(assess(&p), TAPE_STATUS_DOUBTFUL);
    const double threefold = 3 * odds_of(6.0F);
    ck_assert_double_eq_tol(p.block.info.risk, threefold / (1 + threefold), threefold / 100);
    clear_probe(&p);
}
END_TEST

START_TEST(a_crc_finds_the_wrong_ones_among_equally_weak_decisions)
{
    dice d = {24};
    probe p = make_probe(CRC16, 256, TAPE_NONE, CLEAN, &d);
    for (size_t i = 1; i <= 8; i++) {
        weaken(&p, 200 * i, 2.0F);
    }
    synthetic_mistake(&p.block, 400, 2.0F);
    synthetic_mistake(&p.block, 1400, 2.0F);
    ck_assert_int_eq(assess(&p), TAPE_STATUS_REPAIRED);
    ck_assert(is_right(&p));
    const uint32_t corrected[] = {399, 400, 1399, 1400};
    expect_corrected(&p, corrected, 4);
    clear_probe(&p);
}
END_TEST

/* The generator x^16 + x^12 + x^5 + 1 is an error pattern that the CRC misses. */
START_TEST(the_risk_of_a_crc_is_that_of_its_generator)
{
    static const tk_reader reader = {.coding = TK_BITS_MSB_FIRST, .checks = crc16};
    const size_t generator[] = {0, 4, 11, 16};
    dice d = {25};
    probe p = make_probe(CRC16, DATA_BYTES, TAPE_NONE, CLEAN, &d);
    p.reader = &reader;
    synthetic_receive(&p.block, reader.coding, CLEAN, &d);
    for (size_t i = 0; i < 4; i++) {
        weaken(&p, 50 + generator[i], 1.0F);
    }
    const double weight = pow(odds_of(1.0F), 4);
    ck_assert_int_eq(assess(&p), TAPE_STATUS_DOUBTFUL);
    ck_assert_double_eq_tol(p.block.info.risk, weight / (1 + weight), weight / 100);
    clear_probe(&p);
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
    tcase_add_loop_test(blocks, a_count_of_ones_is_doubted_where_it_crackles_in_noise, 0, 2);
    tcase_add_test(blocks, a_weak_bit_that_no_checksum_guards_counts_threefold);
    tcase_add_test(blocks, each_kind_of_damage_gets_its_cause);
    tcase_add_loop_test(blocks, an_erased_block_is_damaged_although_zeros_meet_its_checksum, 0, READER_COUNT);
    tcase_add_loop_test(blocks, the_risk_covers_the_true_error_rate, 0, 2 * READER_COUNT);
    TCase *linear = test_case(suite, "linear checksums");
    tcase_add_test(linear, an_xor_corrects_one_weak_bit_in_each_column_of_a_long_block);
    tcase_add_test(linear, an_xor_cannot_choose_between_two_weak_bits_in_one_column);
    tcase_add_loop_test(linear, the_risk_of_an_xor_is_that_of_an_even_number_of_errors_in_each_column, 0, 2);
    tcase_add_test(linear, a_masked_bit_is_free_in_the_checksum_and_unguarded_in_the_data);
    tcase_add_test(linear, a_crc_finds_the_wrong_ones_among_equally_weak_decisions);
    tcase_add_test(linear, the_risk_of_a_crc_is_that_of_its_generator);
    return suite;
}
