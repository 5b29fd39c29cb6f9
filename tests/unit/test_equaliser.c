/* The least-squares equaliser on channels whose inverse is known. */
#include "dsp/toeplitz.h"
#include "dsp/vector.h"
#include "receiver/demodulate/equaliser.h"
#include "support/dice.h"
#include "support/suite.h"

#include <string.h>

#define COUNT 20000
#define TOLERANCE 0.015F

typedef struct transmission {
    float sent[COUNT + 3 * TK_TAP_REACH]; /* both behind TK_TAP_REACH zeros */
    float received[COUNT + 3 * TK_TAP_REACH];
} transmission;

/* White samples of power 1, with an echo so many samples later and with noise of this deviation. */
static const transmission *transmit(float echo, size_t delay, double noise)
{
    static transmission made;
    dice d = {1};
    for (size_t i = TK_TAP_REACH; i < TK_TAP_REACH + COUNT; i++) {
        made.sent[i] = dice_below(&d, 2) == 0 ? 1.0F : -1.0F;
        made.received[i] = made.sent[i] + echo * made.sent[i - delay] + (float)(noise * dice_normal(&d));
    }
    return &made;
}

static void fit(const float *from, const float *to, float weight, float taps[TK_TAPS])
{
    tk_equaliser_fit(from + TK_TAP_REACH, to + TK_TAP_REACH, COUNT, weight, taps);
}

static void assert_taps(const float taps[TK_TAPS], const float expected[TK_TAPS])
{
    for (size_t k = 0; k < TK_TAPS; k++) {
        ck_assert_float_eq_tol(taps[k], expected[k], TOLERANCE);
    }
}

/* 1 / (1 + z / 2) = 1 - z / 2 + z^2 / 4 - ... */
START_TEST(an_echo_is_undone_by_its_geometric_series)
{
    const transmission *channel = transmit(0.5F, 3, 0);
    float taps[TK_TAPS] = {0};
    float expected[TK_TAPS] = {0};
    for (int32_t n = 0; 3 * n <= TK_TAP_REACH; n++) {
        expected[TK_TAP_REACH - 3 * n] = powf(-0.5F, (float)n);
    }
    fit(channel->received, channel->sent, COUNT, taps);
    assert_taps(taps, expected);
}

START_TEST(with_its_signals_exchanged_it_estimates_the_channel)
{
    const transmission *channel = transmit(-0.7F, 5, 0.3);
    float taps[TK_TAPS] = {0};
    fit(channel->sent, channel->received, COUNT, taps);
    assert_taps(taps, (float[TK_TAPS]){[TK_TAP_REACH - 5] = -0.7F, [TK_TAP_REACH] = 1});
}

/* SNR / (1 + SNR). */
START_TEST(noise_lowers_the_gain_to_that_of_a_wiener_filter)
{
    const transmission *channel = transmit(0, 0, 0.5);
    float taps[TK_TAPS] = {0};
    fit(channel->received, channel->sent, COUNT, taps);
    assert_taps(taps, (float[TK_TAPS]){[TK_TAP_REACH] = 0.8F});
}

START_TEST(too_little_training_or_silence_leaves_the_taps)
{
    static const transmission silence;
    const transmission *channel = _i == 0 ? transmit(0.5F, 3, 0) : &silence;
    const float before[TK_TAPS] = {[3] = 0.25F, [TK_TAP_REACH] = 2};
    float taps[TK_TAPS];
    memcpy(taps, before, sizeof taps);
    fit(channel->received, channel->sent, _i == 0 ? 100 : COUNT, taps);
    ck_assert_mem_eq(taps, before, sizeof taps);
}

START_TEST(levinson_solves_a_small_system)
{
    const double row[] = {4, 2, 1};
    const double right[] = {3, 0, 9};
    const double expected[] = {1, -2, 3};
    double solution[3];
    tk_toeplitz_solve(row, right, 3, solution);
    for (size_t i = 0; i < 3; i++) {
        ck_assert_double_eq_tol(solution[i], expected[i], 1e-12);
    }
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("equaliser");
    TCase *cases = test_case(suite, "known channels");
    tcase_add_test(cases, an_echo_is_undone_by_its_geometric_series);
    tcase_add_test(cases, with_its_signals_exchanged_it_estimates_the_channel);
    tcase_add_test(cases, noise_lowers_the_gain_to_that_of_a_wiener_filter);
    tcase_add_loop_test(cases, too_little_training_or_silence_leaves_the_taps, 0, 2);
    tcase_add_test(cases, levinson_solves_a_small_system);
    return suite;
}
