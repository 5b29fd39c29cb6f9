/* What a worn transport does to a cassette: its speed jerks, and the tape lifts off the head or runs askew.
 */
#include "core/base.h"
#include "support/originals.h"
#include "support/suite.h"
#include "support/trial.h"

#include <stdlib.h>
#include <string.h>

#define RATE 44100
#define TURN 6.283185307179586
#define REACH ((size_t)64) /* samples to each side that a mishap may look at */

/* Gives a sample from those around `at`. `time` is in seconds. */
typedef float filter(const float *at, double time);

/* Gives the speed. */
typedef double course(double time);

/* From 0 to 1 and back, once in each period. */
static double bump(double time, double period, double length)
{
    const double age = fmod(time, period);
    return age < length ? (1 - cos(TURN * age / length)) / 2 : 0;
}

static float between(const float *at, double place)
{
    const double whole = floor(place);
    at += (ptrdiff_t)whole;
    return at[0] + (float)(place - whole) * (at[1] - at[0]);
}

static double jerks(double time)
{
    return 1 - 0.4 * bump(time, 0.7, 0.04);
}

/* It slows down until a loop of tape pulls tight. */
static double slide(double time)
{
    return 1 - 0.33 * fmod(time, 2.2) / 2.2;
}

/* The loss of a gap between tape and head, 20 dB at 2.5 kHz at the most, is a Lorentz curve in time. */
static float lift_off(const float *at, double time)
{
    const double width = 6.5 * bump(time, 0.4, 0.03);
    double sum = 0;
    double weights = 0;
    for (ptrdiff_t i = -(ptrdiff_t)REACH; width > 0.01 && i <= (ptrdiff_t)REACH; i++) {
        const double weight = 1 / (width * width + (double)(i * i));
        sum += weight * at[i];
        weights += weight;
    }
    return weights > 0 ? (float)(sum / weights) : at[0];
}

/* Two tracks mixed to mono. Their null wanders from 1.85 to 2.35 kHz, as that of a real cassette does. */
static float askew(const float *at, double time)
{
    const double delay = RATE * (242e-6 + 29e-6 * sin(TURN * 0.6 * time)) / 2;
    return (between(at, -delay) + between(at, delay)) / 2;
}

static const struct {
    const char *format;
    uint32_t rate;
    size_t size;
    course *speed;
    filter *head;
} cases[] = {
    {"vtape", 3600, 700, jerks, NULL},        {"ac1", 0, 400, jerks, NULL},
    {"z9001", 0, 300, jerks, NULL},           {"supertape", 3600, 1500, slide, NULL},
    {"supertape", 3600, 900, NULL, lift_off}, {"nascom", 0, 400, NULL, askew},
    {"basicode", 0, 300, NULL, askew},
};

static wear_audio play(const wear_audio *tape, course *speed, filter *head, dice *d)
{
    wear_audio played = {calloc(2 * tape->frames, sizeof(float)), 0, RATE};
    ck_assert_ptr_nonnull(played.samples);
    for (double place = REACH; place < (double)(tape->frames - REACH - 1); played.frames++) {
        const double time = (double)played.frames / RATE;
        const float sample =
            head != NULL ? head(tape->samples + (size_t)place, time) : between(tape->samples, place);
        played.samples[played.frames] = sample + (float)(0.003 * dice_normal(d));
        place += speed != NULL ? speed(time) : 1;
    }
    return played;
}

static wear_audio record(const char *format, uint32_t rate, const uint8_t *payload, size_t size, double snr)
{
    wear_traits traits = WEAR_TRAITS_INIT;
    traits.wow = 0.2;
    traits.flutter = 0.3;
    traits.phase = 30;
    traits.spacing = 4;
    traits.snr = snr;
    tape_file *saved = trial_file(tape_format_find(format), rate, payload, size);
    const wear_audio tape = trial_record(saved, &traits);
    tape_file_destroy(saved);
    return tape;
}

static void assert_is_read(wear_audio audio, const uint8_t *payload, size_t size)
{
    tape_decoder *decoder = trial_decode(&audio, 1, NULL);
    const tape_file_list *files = tape_decoder_files(decoder);
    ck_assert_uint_eq(tape_file_list_count(files), 1);
    ck_assert(tape_status_is_whole(tape_file_get_info(tape_file_list_at(files, 0))->status));
    ck_assert(file_has_payload(tape_file_list_at(files, 0), payload, size));
    tape_decoder_destroy(decoder);
    free(audio.samples);
}

START_TEST(a_file_survives_each_mishap)
{
    dice d = {(uint64_t)_i};
    uint8_t payload[1500];
    const size_t size = cases[_i].size;
    dice_fill(&d, payload, size);
    trial_suit(tape_format_find(cases[_i].format), payload, size);
    const wear_audio tape = record(cases[_i].format, cases[_i].rate, payload, size, 40);
    assert_is_read(play(&tape, cases[_i].speed, cases[_i].head, &d), payload, size);
    free(tape.samples);
}
END_TEST

/* They have a line near 1200 Hz and a period near that of a frame. The hiss keeps them off the fast path. */
START_TEST(equal_bytes_of_the_period_code_are_not_read_by_a_pilot)
{
    uint8_t payload[384];
    memset(payload, _i == 0 ? 0xFF : 0, sizeof payload);
    assert_is_read(record("z9001", 0, payload, sizeof payload, 4), payload, sizeof payload);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("transport");
    TCase *tests = test_case(suite, "mishaps");
    tcase_add_loop_test(tests, a_file_survives_each_mishap, 0, TK_COUNT_OF(cases));
    tcase_add_loop_test(tests, equal_bytes_of_the_period_code_are_not_read_by_a_pilot, 0, 2);
    return suite;
}
