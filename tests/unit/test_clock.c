/* Timing recovery on symbols whose true times are known. */
#include "platform/libc.h"
#include "receiver/demodulate/clock.h"
#include "support/dice.h"
#include "support/suite.h"

#define TICKS 4000
#define TICK_SAMPLES 10.0F
#define SIGNAL_SAMPLES 46000
#define NOISE_TICKS 0.05F /* rms */

typedef struct motion {
    double time_scale;
    double depth;  /* of a sinusoidal change of the time scale, as a share */
    double period; /* ticks */
} motion;

static float true_position(motion tape, size_t tick)
{
    const double frequency = 2 * M_PI / tape.period;
    return (float)(TICK_SAMPLES * (1 + tape.time_scale * (double)tick +
                                   tape.depth / frequency * sin(frequency * (double)tick)));
}

/* Observes one symbol a tick, with timing noise, except from `gap_begin` to `gap_end`. */
static tk_clock recovered(motion tape, bool flutter, size_t gap_begin, size_t gap_end)
{
    tk_clock clock = {0};
    ck_assert(tk_clock_start(&clock, (size_t)true_position(tape, TICKS + 2), TICK_SAMPLES));
    dice d = {1};
    float begin = true_position(tape, 0);
    for (size_t tick = 1; tick <= TICKS; tick++) {
        const float end = true_position(tape, tick) + NOISE_TICKS * TICK_SAMPLES * (float)dice_normal(&d);
        tk_clock_observe(&clock, begin, end, 1, tick >= gap_begin && tick < gap_end ? 0 : 1);
        begin = end;
    }
    tk_clock_fit(&clock, NOISE_TICKS, flutter);
    tk_clock_lay_ticks(&clock);
    return clock;
}

static float ticks_between(const tk_clock *clock, motion tape, size_t first, size_t last)
{
    return tk_clock_tick_at(clock, true_position(tape, last)) -
           tk_clock_tick_at(clock, true_position(tape, first));
}

START_TEST(a_steady_tape_gives_its_speed_and_no_wow)
{
    const motion tape = {_i == 0 ? 0.9 : 1.12, 0, 1};
    tk_clock clock = recovered(tape, true, 0, 0);
    ck_assert_double_eq_tol(clock.mean_time_scale, tape.time_scale, 1e-3);
    ck_assert_float_lt(clock.wow, 1e-3F);
    ck_assert_float_eq_tol(ticks_between(&clock, tape, 100, 3900), 3800, 0.25F);
    tk_clock_clear(&clock);
}

/* A steady clock would be up to four ticks off in each hundred. */
START_TEST(wow_is_followed)
{
    const motion tape = {1, 0.04, 1000};
    tk_clock clock = recovered(tape, false, 0, 0);
    for (size_t tick = 100; tick + 200 < TICKS; tick += 100) {
        ck_assert_float_eq_tol(ticks_between(&clock, tape, tick, tick + 100), 100, 0.15F);
    }
    ck_assert_float_eq(clock.flutter, 0);
    tk_clock_clear(&clock);
}

/* Over half a period this flutter moves a symbol by 0.8 ticks. */
START_TEST(flutter_is_followed_only_when_asked_for)
{
    const motion tape = {1, 0.06, 40};
    tk_clock clock = recovered(tape, _i == 1, 0, 0);
    const float error = fabsf(ticks_between(&clock, tape, 2010, 2030) - 20);
    ck_assert(_i == 1 ? error < 0.15F : error > 0.6F);
    tk_clock_clear(&clock);
}

START_TEST(the_count_is_kept_through_a_dropout)
{
    const motion tape = {1.05, 0.02, 2000};
    tk_clock clock = recovered(tape, true, 1900, 2000);
    ck_assert_float_eq_tol(ticks_between(&clock, tape, 1890, 2010), 120, 0.25F);
    tk_clock_clear(&clock);
}

/* Cubic interpolation is exact on a ramp, so each sample shows where it was taken. */
START_TEST(samples_are_taken_evenly_along_the_ticks)
{
    static float ramp[SIGNAL_SAMPLES];
    static float out[(TICKS + 4) * TK_TICK_SAMPLES];
    for (size_t i = 0; i < SIGNAL_SAMPLES; i++) {
        ramp[i] = (float)i;
    }
    tk_clock clock = recovered((motion){1.1, 0.04, 1000}, true, 0, 0);
    ck_assert_uint_le(clock.ticks, TICKS + 4);
    tk_clock_resample(&clock, ramp, out);
    for (size_t i = 0; i < clock.ticks * TK_TICK_SAMPLES; i += 101) {
        const float tick = (float)i / TK_TICK_SAMPLES;
        ck_assert_float_eq_tol(out[i], tk_clock_position(&clock, tick), 0.05F);
        ck_assert_float_eq_tol(tk_clock_tick_at(&clock, out[i]), tick, 0.01F);
    }
    tk_clock_clear(&clock);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("clock");
    TCase *cases = test_case(suite, "known times");
    tcase_add_loop_test(cases, a_steady_tape_gives_its_speed_and_no_wow, 0, 2);
    tcase_add_test(cases, wow_is_followed);
    tcase_add_loop_test(cases, flutter_is_followed_only_when_asked_for, 0, 2);
    tcase_add_test(cases, the_count_is_kept_through_a_dropout);
    tcase_add_test(cases, samples_are_taken_evenly_along_the_ticks);
    return suite;
}
