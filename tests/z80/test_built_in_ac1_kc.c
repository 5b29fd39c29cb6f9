/* The built-in routines for the formats of the AC1, the Z9001 and the KC 85. Most tests play the encoder's
 * edges straight to the loader, since audio would cost more than all else. */
#include "core/base.h"
#include "core/file.h"
#include "rig.h"
#include "support/suite.h"
#include "z80/load.h"
#include "z80/registry.h"

#include <math.h>
#include <string.h>

#define KC_NAME 1 /* offsets in a block */
#define KC_ADDRESS_COUNT 17
#define KC_SUM 129

static const struct {
    const char *format;
    size_t block_size; /* the largest payload that takes one data block */
    double slowest;    /* what the original loader takes */
    double fastest;
} formats[] = {{"ac1", 256, 0.81, 1.21},
               {"ac1-basic", 256, 0.77, 1.27},
               {"z9001", 128, 0.76, 1.33},
               {"kc85", 128, 0.76, 1.32},
               {"kc-basic", 114, 0.76, 1.33}};

static tape_file *make(const char *format, const char *variant, size_t size)
{
    tape_file_spec spec = rig_spec(format, 0, size);
    spec.variant = variant;
    return rig_create(&spec);
}

/* Destroys the file. */
static tape_load_info load_edges(tape_file *file, double speed)
{
    const tape_check_options options = TAPE_CHECK_OPTIONS_INIT;
    tape_encoder *encoder = rig_encode(file, (rig_route){.sample_rate = 44100});
    tk_edge_list tape = {0};
    tk_job job;
    tape_load_info info;
    ck_assert_int_eq(tape_encoder_edges(encoder, 0, &tape.times, &tape.count, NULL), TAPE_OK);
    ck_assert_int_eq(tk_job_init(&job, tape_encoder_file(encoder, 0), &options, "loader", NULL), TAPE_OK);
    ck_assert_int_eq(tk_load(&job, &tape, 0, speed, &info, NULL), TAPE_OK);
    ck_assert(tape_machine_get_info(info.machine)->built_in);
    tk_job_clear(&job);
    tape_free(tape.times);
    tape_encoder_destroy(encoder);
    tape_file_destroy(file);
    return info;
}

static bool loads(const char *format, const char *variant, size_t size, double speed)
{
    return load_edges(make(format, variant, size), speed).outcome == TAPE_LOAD_AGREES;
}

START_TEST(loader_takes_audio_in_both_polarities)
{
    tape_file *file = make(formats[_i].format, NULL, 20);
    for (int inverted = 0; inverted <= 1; inverted++) {
        const rig_route route = {.sample_rate = 22050, .invert = inverted != 0};
        ck_assert_int_eq(rig_load(file, route, NULL).outcome, TAPE_LOAD_AGREES);
    }
    tape_file_destroy(file);
}
END_TEST

START_TEST(loader_has_the_limits_of_the_original)
{
    const double tolerance = 0.04;
    ck_assert(loads(formats[_i].format, NULL, 20, formats[_i].slowest + tolerance));
    ck_assert(loads(formats[_i].format, NULL, 20, formats[_i].fastest - tolerance));
    ck_assert(!loads(formats[_i].format, NULL, 20, formats[_i].slowest - tolerance));
    ck_assert(!loads(formats[_i].format, NULL, 20, formats[_i].fastest + tolerance));
}
END_TEST

/* The encoder's edges are held against the original savers' elsewhere, so equal edges mean a right file. */
static void assert_saves_like_the_encoder(tape_file *file)
{
    tape_save_check *check = rig_save(file, NULL);
    const tape_save_info *info = tape_save_check_get_info(check);
    ck_assert(info->paired);
    const tape_interval_info *kind = NULL;
    for (size_t i = 0; !(kind = tape_save_check_interval(check, TAPE_WRITER_MACHINE, i))->pause; i++) {
        ck_assert_int_eq(lround(kind->shortest * info->clock), lround(kind->longest * info->clock));
    }
    ck_assert_double_eq_tol(info->encoder_rate / info->machine_rate, 1, 0.02);
    tape_save_check_destroy(check);
    tape_file_destroy(file);
}

START_TEST(sizes_around_a_full_block_are_saved_and_loaded)
{
    for (size_t size = formats[_i].block_size; size <= formats[_i].block_size + 1; size++) {
        ck_assert(loads(formats[_i].format, NULL, size, 1));
        assert_saves_like_the_encoder(make(formats[_i].format, NULL, size));
    }
}
END_TEST

START_TEST(other_machines_variants_load)
{
    ck_assert(loads("ac1", "name-6", 1, 1));
    assert_saves_like_the_encoder(make("ac1", "name-6", 1));
    assert_saves_like_the_encoder(make("ac1", "name-40", 1));
    ck_assert(loads("kc-basic", "kc87", 1, 1));
    ck_assert(loads("kc-basic", "kc85", 1, 1));

    tape_file_spec spec = rig_spec("ac1", 0, 1);
    spec.variant = "name-40";
    spec.name = "MARKERS LATE IN A NAME: < x";
    ck_assert_int_eq(load_edges(rig_create(&spec), 1).outcome, TAPE_LOAD_AGREES);
}
END_TEST

/* What the original loaders refuse. Each file has three data blocks. */
static const struct {
    const char *format;
    size_t size;
    size_t block;
    size_t offset;
    uint8_t added;
    bool mend_sum;
} faults[] = {
    {"ac1", 520, 2, 10, 1, false},               /* a wrong checksum */
    {"z9001", 260, 2, KC_SUM, 1, false},         /* likewise */
    {"kc-basic", 260, 1, KC_SUM, 1, false},      /* likewise */
    {"z9001", 260, 1, 0, 1, false},              /* a block out of turn */
    {"z9001", 260, 0, KC_NAME, 'a' - 'A', true}, /* a name in lower case */
    {"z9001", 260, 0, KC_NAME + 7, ' ', true},   /* or padded with a blank */
    {"kc85", 260, 0, KC_ADDRESS_COUNT, 8, true}, /* eleven addresses */
};

START_TEST(fault_is_rejected_at_its_block)
{
    tape_file *file = make(faults[_i].format, NULL, faults[_i].size);
    uint8_t *bytes = tk_block_bytes(&file->blocks[faults[_i].block]);
    bytes[faults[_i].offset] += faults[_i].added;
    if (faults[_i].mend_sum) {
        bytes[KC_SUM] += faults[_i].added;
    }
    const tape_load_info info = load_edges(file, 1);
    ck_assert_int_eq(info.outcome, TAPE_LOAD_REJECTS);
    ck_assert_int_eq(info.block, (int32_t)faults[_i].block);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("built-in AC1 and KC routines");
    TCase *tests = test_case(suite, "built-in");
    tcase_add_loop_test(tests, loader_takes_audio_in_both_polarities, 0, TK_COUNT_OF(formats));
    tcase_add_loop_test(tests, loader_has_the_limits_of_the_original, 0, TK_COUNT_OF(formats));
    tcase_add_loop_test(tests, sizes_around_a_full_block_are_saved_and_loaded, 0, TK_COUNT_OF(formats));
    tcase_add_test(tests, other_machines_variants_load);
    tcase_add_loop_test(tests, fault_is_rejected_at_its_block, 0, TK_COUNT_OF(faults));
    return suite;
}
