/* Whole sides that were cut, spliced and recorded over at random, against what was saved on them. */
#include "core/base.h"
#include "support/edited_side.h"
#include "support/suite.h"

#define SIDES_ON_SYMBOLS 200
#define SIDES_AS_AUDIO 3

/* `build/bench_edits symbols|audio SEED` shows a side in full. */
START_TEST(no_edit_makes_a_wrong_file_whole)
{
    const bool as_audio = _i == 1;
    const uint64_t sides = as_audio ? SIDES_AS_AUDIO : SIDES_ON_SYMBOLS;
    edited_outcome sum = {0};
    for (uint64_t seed = 0; seed < sides; seed++) {
        edited_side_try(seed, as_audio, false, &sum);
        ck_assert_msg(sum.wrong + sum.unreported + sum.missed == 0,
                      "seed %d: %zu wrong, %zu s unreported, %zu missed", (int)seed, sum.wrong,
                      sum.unreported, sum.missed);
    }
    ck_assert_uint_ge(sum.whole, sides);
    ck_assert_uint_le(sum.concealed, sides / 50);
}

/* Sides that once gave a wrong file. A change to the formats or to support/edits.c deals other sides. */
START_TEST(rare_edits_make_no_wrong_file_whole)
{
    static const uint64_t seeds[] = {
        875,    1588,   2419,   2848,   4016,   8596,   11074,  13174,  13476, 14803, 16150,  16502,  18517,
        300668, 300819, 310600, 310771, 313353, 318890, 322703, 329806, 7000,  7379,  8077,   12395,  14125,
        321066, 323696, 326674, 328295, 339045, 20330,  23037,  23069,  23868, 31602, 31733,  36909,  41841,
        47912,  49877,  57129,  42338,  20401,  64706,  65167,  67266,  74668, 71808, 416146, 418029, 408526,
        502185, 504606, 513161, 516799, 503021, 510304, 511853, 518643, 610111};
    edited_outcome sum = {0};
    for (size_t i = 0; i < TK_COUNT_OF(seeds); i++) {
        edited_side_try(seeds[i], false, false, &sum);
        ck_assert_msg(sum.wrong + sum.concealed + sum.unreported + sum.missed == 0, "seed %d", (int)seeds[i]);
    }
}

/* On this side an AC1 BASIC file, which has no checksum, ends in an edge that is only the fall into hiss. */
START_TEST(the_end_of_a_clean_signal_raises_no_doubt)
{
    edited_outcome sum = {0};
    edited_side_try(17, true, false, &sum);
    ck_assert_uint_eq(sum.whole, 5);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("edited sides");
    TCase *cases = test_case(suite, "known sides");
    tcase_add_test(cases, rare_edits_make_no_wrong_file_whole);
    tcase_add_test(cases, the_end_of_a_clean_signal_raises_no_doubt);
    tcase_add_loop_test(test_case(suite, "random sides"), no_edit_makes_a_wrong_file_whole, 0, 2);
    return suite;
}
