/* Each checksum against its known value, and its bit weights against its own computation. */
#include "core/base.h"
#include "core/checksum.h"
#include "support/dice.h"
#include "support/suite.h"

#define DIGITS 9
#define COVERED 300

/* What each stores for "123456789", the message of the catalogues of CRCs. */
static const struct {
    const tk_checksum *checksum;
    uint8_t stored[2];
} known[] = {
    {&tk_checksum_none, {0, 0}},        {&tk_checksum_sum8, {0xDD, 0}}, {&tk_checksum_sum16, {0x09, 0xD5}},
    {&tk_checksum_ones16, {33, 0}},     {&tk_checksum_xor8, {0x31, 0}}, {&tk_checksum_xor8_low7, {0x31, 0}},
    {&tk_checksum_crc16, {0x29, 0xB1}},
};

START_TEST(sealing_stores_the_known_value)
{
    uint8_t bytes[DIGITS + 2] = "123456789";
    const tk_check check = {known[_i].checksum, {0, DIGITS}, DIGITS};
    ck_assert_int_eq(tk_check_syndrome(&check, bytes) != 0, tk_check_has_checksum(&check));
    tk_check_seal(&check, bytes);
    ck_assert_mem_eq(bytes + DIGITS, known[_i].stored, 2);
    ck_assert_uint_eq(tk_check_syndrome(&check, bytes), 0);
}
END_TEST

START_TEST(the_weights_predict_the_syndrome_after_every_flip)
{
    uint8_t bytes[1 + COVERED + 3];
    dice d = {1};
    dice_fill(&d, bytes, sizeof bytes);
    const tk_check check = {known[_i].checksum, {1, COVERED}, 1 + COVERED};
    uint32_t syndrome = tk_check_syndrome(&check, bytes);
    for (size_t byte = 0; byte < sizeof bytes; byte++) {
        uint32_t weights[8];
        tk_check_weigh_byte(&check, byte, weights);
        for (unsigned bit = 0; bit < 8; bit++) {
            syndrome =
                tk_syndrome_after_flip(check.checksum, syndrome, weights[bit], (bytes[byte] >> bit & 1) != 0);
            bytes[byte] ^= (uint8_t)(1U << bit);
            ck_assert_uint_eq(syndrome, tk_check_syndrome(&check, bytes));
        }
    }
}
END_TEST

START_TEST(a_masked_bit_is_sealed_but_not_compared)
{
    uint8_t bytes[] = {0x82, 0xC1, 0x83, 0};
    const tk_check check = {&tk_checksum_xor8_low7, {0, 3}, 3};
    tk_check_seal(&check, bytes);
    ck_assert_uint_eq(bytes[3], 0xC0);
    bytes[3] = 0x40;
    ck_assert_uint_eq(tk_check_syndrome(&check, bytes), 0);
    ck_assert_uint_eq(tk_check_syndrome(&(tk_check){&tk_checksum_xor8, {0, 3}, 3}, bytes), 0x80);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("checksum");
    TCase *checks = test_case(suite, "checks");
    tcase_add_loop_test(checks, sealing_stores_the_known_value, 0, (int)TK_COUNT_OF(known));
    tcase_add_loop_test(checks, the_weights_predict_the_syndrome_after_every_flip, 0,
                        (int)TK_COUNT_OF(known));
    tcase_add_test(checks, a_masked_bit_is_sealed_but_not_compared);
    return suite;
}
