/* The built-in routines for V-Tape and SuperTape, and with them all of a cross-check that needs no ROM. */
#include "core/base.h"
#include "rig.h"
#include "support/suite.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const struct {
    const char *format;
    uint32_t rate;
} signals[] = {{"vtape", 1200}, {"vtape", 2400},     {"vtape", 3600},
               {"vtape", 4800}, {"supertape", 3600}, {"supertape", 7200}};

static const rig_route plain_route = {.sample_rate = 44100};

static tape_file *make(const char *format, uint32_t rate, size_t size)
{
    const tape_file_spec spec = rig_spec(format, rate, size);
    return rig_create(&spec);
}

START_TEST(loader_takes_what_the_encoder_makes)
{
    tape_file *file = make(signals[_i].format, signals[_i].rate, 300);
    rig_assert_loads(file, NULL);
    tape_file_destroy(file);
}
END_TEST

START_TEST(loader_takes_every_size_and_place)
{
    static const size_t sizes[] = {1, 255, 256, 257, 512};
    for (size_t i = 0; i < TK_COUNT_OF(sizes); i++) {
        tape_file_spec spec = rig_spec(_i == 0 ? "vtape" : "supertape", _i == 0 ? 4800 : 7200, sizes[i]);
        spec.load = i % 2 == 0 ? 0 : (int32_t)(0x10000 - sizes[i]);
        tape_file *file = rig_create(&spec);
        ck_assert_int_eq(rig_load(file, plain_route, NULL).outcome, TAPE_LOAD_AGREES);
        tape_file_destroy(file);
    }
}
END_TEST

/* Whatever path the code takes between two bytes, an interval is a whole number of half cells. */
START_TEST(saver_keeps_time_to_the_t_state)
{
    tape_file *file = make(signals[_i].format, signals[_i].rate, 513);
    tape_save_check *check = rig_save(file, NULL);
    const tape_save_info *info = tape_save_check_get_info(check);
    ck_assert(tape_machine_get_info(info->machine)->built_in);
    const tape_interval_info *kind = NULL;
    for (size_t i = 0; !(kind = tape_save_check_interval(check, TAPE_WRITER_MACHINE, i))->pause; i++) {
        const long states = (long)(info->clock / 2 / signals[_i].rate) << i;
        ck_assert(kind->count > 0 || i == 2);
        ck_assert(kind->count == 0 || lround(kind->shortest * info->clock) == states);
        ck_assert(kind->count == 0 || lround(kind->longest * info->clock) == states);
    }
    ck_assert_uint_le(kind->count, 2);
    ck_assert_double_eq_tol(info->machine_rate, signals[_i].rate, 0.01);
    ck_assert_double_eq_tol(info->encoder_rate / info->machine_rate, 1, 0.02);
    tape_save_check_destroy(check);
    tape_file_destroy(file);
}
END_TEST

START_TEST(margin_reaches_a_quarter_either_way)
{
    tape_file *file = make(signals[_i].format, signals[_i].rate, 100);
    tape_check_options options = TAPE_CHECK_OPTIONS_INIT;
    options.margin = true;
    const tape_load_info info = rig_load(file, plain_route, &options);
    printf("built-in %s %u: encoder %d-%d\n", signals[_i].format, signals[_i].rate, info.slowest,
           info.fastest);
    ck_assert_double_eq_tol(info.slowest, 72, 8);
    ck_assert_double_eq_tol(info.fastest, 128, 8);
    ck_assert(!info.gaps);
    tape_file_destroy(file);
}
END_TEST

/* A hole shifts the bits behind it; without its end, a block never comes. */
START_TEST(failure_is_put_down_to_its_block)
{
    tape_file *file = make("vtape", 4800, 1000);
    tape_encoder *encoder = rig_encode(file, plain_route);
    const tape_file *played = tape_encoder_file(encoder, 0);
    for (size_t i = 0; i < tape_file_get_info(played)->block_count; i++) {
        const tape_block_info *block = tape_file_get_block(played, i);
        rig_route route = plain_route;
        route.silent_from = block->end - 0.02;
        route.silent_to = _i == 0 ? route.silent_from + 0.005 : tape_file_get_info(played)->end + 1;
        const tape_load_info info = rig_load(file, route, NULL);
        ck_assert_int_ne(info.outcome, TAPE_LOAD_AGREES);
        ck_assert_int_eq(info.block, (int32_t)i);
        ck_assert(_i == 0 || info.outcome == TAPE_LOAD_WAITS);
        ck_assert(_i == 1 || i > 0 || info.outcome == TAPE_LOAD_REJECTS);
    }
    tape_encoder_destroy(encoder);
    tape_file_destroy(file);
}
END_TEST

/* The tape holds one file, and the comparison is with another that differs in a byte. */
START_TEST(other_bytes_in_memory_are_noticed)
{
    static float samples[4 * 44100];
    uint8_t changed[300];
    tape_file_spec spec = rig_spec("vtape", 4800, sizeof changed);
    tape_file *on_tape = rig_create(&spec);
    spec.payload = memcpy(changed, spec.payload, sizeof changed);
    changed[290] ^= 1;
    tape_file *expected = rig_create(&spec);
    tape_encoder *tape = rig_encode(on_tape, plain_route);
    tape_encoder *timed = rig_encode(expected, plain_route);
    size_t frames = 0;
    ck_assert_int_eq(tape_encoder_read(tape, samples, TK_COUNT_OF(samples), &frames, NULL), TAPE_OK);

    const tape_load_info info = rig_play(tape_encoder_file(timed, 0), samples, frames, 44100, NULL);
    ck_assert_int_eq(info.outcome, TAPE_LOAD_DIFFERS);
    ck_assert_uint_eq(info.differing_bytes, 1);
    ck_assert_int_eq(info.first_difference, spec.load + 290);
    tape_encoder_destroy(timed);
    tape_encoder_destroy(tape);
    tape_file_destroy(expected);
    tape_file_destroy(on_tape);
}
END_TEST

START_TEST(without_a_rom_the_refusal_names_it)
{
    tape_file *file = make("z1013", 0, 10);
    tape_save_check *check = NULL;
    tape_error error;
    ck_assert_int_eq(tape_save_check_run(file, NULL, &check, &error), TAPE_ERROR_UNSUITABLE);
    ck_assert_ptr_nonnull(strstr(error.message, "Z1013 monitor 2.02"));

    static const uint8_t blank[4096];
    tape_rom_set *roms = NULL;
    ck_assert_int_eq(tape_rom_set_create(&roms, NULL), TAPE_OK);
    ck_assert_int_eq(tape_rom_set_add(roms, blank, sizeof blank, "os12.bin", &error),
                     TAPE_ERROR_UNRECOGNISED);
    ck_assert_ptr_nonnull(
        strstr(error.message, "ad7facb2586fc6e966c004d7d1d16b024f5805ff7cb47c7a85dabd8b48892ca7"));
    tape_rom_set_destroy(roms);
    tape_file_destroy(file);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("crosscheck");
    TCase *tests = test_case(suite, "built-in");
    tcase_add_loop_test(tests, loader_takes_what_the_encoder_makes, 0, TK_COUNT_OF(signals));
    tcase_add_loop_test(tests, loader_takes_every_size_and_place, 0, 2);
    tcase_add_loop_test(tests, saver_keeps_time_to_the_t_state, 0, TK_COUNT_OF(signals));
    tcase_add_loop_test(tests, margin_reaches_a_quarter_either_way, 0, TK_COUNT_OF(signals));
    tcase_add_loop_test(tests, failure_is_put_down_to_its_block, 0, 2);
    tcase_add_test(tests, other_bytes_in_memory_are_noticed);
    tcase_add_test(tests, without_a_rom_the_refusal_names_it);
    return suite;
}
