/* The containers' interface, and their readers on every cut and on seeded changes of valid files. */
#include "core/base.h"
#include "support/dice.h"
#include "support/suite.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <tape/audio.h>
#include <tape/tape.h>

#define MUTATIONS 400
#define HEADER_SIZE 48 /* one of a mutation's two changes lies here, where most is decided */

typedef struct sample {
    uint8_t *bytes;
    size_t size;
} sample;

static const struct {
    const char *container;
    const char *format;
} pairs[] = {
    {"tap", "z9001"},      {"tap", "kc-basic"},  {"kcc", "kc85"}, {"zbs", "kc-basic"},   {"sss", "kc-basic"},
    {"z80", "headersave"}, {"z80", "ac1-basic"}, {"hex", "ac1"},  {"manifest", "vtape"},
};

static const tape_pulse_type pulse_types[] = {TAPE_PULSE_CSW, TAPE_PULSE_CSW1, TAPE_PULSE_CSW_ZLIB,
                                              TAPE_PULSE_TZX};

/* One line of BASIC, which every format takes. */
static const uint8_t program[] = {0x09, 0x04, 10, 0, 0x9E, '4', '2', 0, 0, 0};

static tape_file *make_file(const char *format)
{
    tape_file_spec spec = TAPE_FILE_SPEC_INIT;
    spec.format = tape_format_find(format);
    spec.name = "TEST";
    spec.payload = program;
    spec.size = sizeof program;
    tape_file *file = NULL;
    ck_assert_int_eq(tape_file_create(&spec, &file, NULL), TAPE_OK);
    return file;
}

static tape_result pack(const char *container, const tape_file *file, sample *packed)
{
    return tape_container_write(tape_container_find(container), &file, 1, &packed->bytes, &packed->size,
                                NULL);
}

static sample make_sample(const char *container, const char *format)
{
    tape_file *file = make_file(format);
    sample packed;
    ck_assert_int_eq(pack(container, file, &packed), TAPE_OK);
    tape_file_destroy(file);
    return packed;
}

/* Whatever is read must also be writable, or be refused. */
static void write_everywhere(const tape_file *file)
{
    for (size_t i = 0; i < tape_container_count(); i++) {
        sample packed;
        const tape_result result = pack(tape_container_get_info(tape_container_at(i))->name, file, &packed);
        ck_assert(result == TAPE_OK || (result == TAPE_ERROR_UNSUITABLE && packed.bytes == NULL));
        tape_free(packed.bytes);
    }
}

static tape_result read_as(const char *container, const char *format, const uint8_t *bytes, size_t size)
{
    tape_file_spec wishes = TAPE_FILE_SPEC_INIT;
    wishes.format = tape_format_find(format);
    tape_file_list *list = NULL;
    ck_assert_int_eq(tape_file_list_create(&list, NULL), TAPE_OK);
    tape_error error;
    const tape_result result =
        tape_container_read(tape_container_find(container), bytes, size, "some/path", &wishes, list, &error);
    if (result == TAPE_OK) {
        write_everywhere(tape_file_list_at(list, 0));
    } else {
        ck_assert_uint_eq(tape_file_list_count(list), 0);
        ck_assert_int_eq(error.code, result);
        ck_assert_ptr_eq(strstr(error.message, "some/path: "), error.message);
    }
    tape_file_list_destroy(list);
    return result;
}

/* In memory of just its size, so that a sanitizer sees any read past it. */
static sample spoil(const sample *whole, size_t round, dice *roll)
{
    const bool cut = round >= MUTATIONS;
    const size_t size = cut ? round - MUTATIONS + 1 : whole->size;
    const sample spoilt = {malloc(size), size};
    ck_assert_ptr_nonnull(spoilt.bytes);
    memcpy(spoilt.bytes, whole->bytes, size);
    for (int i = 0; !cut && i < 2; i++) {
        spoilt.bytes[dice_below(roll, i == 0 ? tk_min_size(size, HEADER_SIZE) : size)] =
            (uint8_t)dice_below(roll, 256);
    }
    return spoilt;
}

START_TEST(names_and_aliases_are_found)
{
    const char *const names[][2] = {{"KC-TAP", "tap"}, {"Com", "kcc"},       {"bin", "raw"},
                                    {"ihex", "hex"},   {"json", "manifest"}, {"Z80", "z80"}};
    for (size_t i = 0; i < TK_COUNT_OF(names); i++) {
        ck_assert_str_eq(tape_container_get_info(tape_container_find(names[i][0]))->name, names[i][1]);
    }
    ck_assert_ptr_null(tape_container_find(""));
    ck_assert_ptr_null(tape_container_at(tape_container_count()));
    for (size_t i = 0; i < tape_format_count(); i++) {
        ck_assert_ptr_nonnull(tape_container_find(tape_format_get_info(tape_format_at(i))->container));
    }
}
END_TEST

START_TEST(spoilt_containers_are_read_or_refused)
{
    const sample whole = make_sample(pairs[_i].container, pairs[_i].format);
    ck_assert_ptr_eq(tape_container_identify(whole.bytes, whole.size),
                     tape_container_find(pairs[_i].container));
    ck_assert_int_eq(read_as(pairs[_i].container, pairs[_i].format, whole.bytes, whole.size), TAPE_OK);
    dice roll = {1};
    for (size_t round = 0; round < MUTATIONS + whole.size; round++) {
        const sample spoilt = spoil(&whole, round, &roll);
        ck_assert_ptr_nonnull(tape_container_identify(spoilt.bytes, spoilt.size));
        read_as(pairs[_i].container, pairs[_i].format, spoilt.bytes, spoilt.size);
        free(spoilt.bytes);
    }
    tape_free(whole.bytes);
}
END_TEST

START_TEST(noise_is_no_container)
{
    dice roll = {2};
    uint8_t noise[4096];
    dice_fill(&roll, noise, sizeof noise);
    for (size_t skip = 0; skip < sizeof noise / 2; skip++) {
        ck_assert_ptr_eq(tape_container_identify(noise + skip, sizeof noise / 2), tape_container_find("raw"));
    }
}
END_TEST

static void play_some(const sample *image)
{
    tape_source *opened = NULL;
    if (tape_source_open_memory(image->bytes, image->size, "image", &opened, NULL) != TAPE_OK) {
        ck_assert_ptr_null(opened);
        return;
    }
    float samples[2048];
    size_t count = 0;
    ck_assert_int_eq(tape_source_read(opened, samples, TK_COUNT_OF(samples), &count, NULL), TAPE_OK);
    bool in_range = count == TK_COUNT_OF(samples);
    for (size_t i = 0; i < count; i++) {
        in_range = in_range && samples[i] >= -1 && samples[i] <= 1;
    }
    ck_assert(in_range);
    tape_source_destroy(opened);
}

START_TEST(spoilt_pulse_images_are_played_or_refused)
{
    tape_file *file = make_file("supertape");
    tape_encoder *encoder = NULL;
    ck_assert_int_eq(tape_encoder_create(NULL, &encoder, NULL), TAPE_OK);
    ck_assert_int_eq(tape_encoder_add(encoder, file, NULL), TAPE_OK);
    sample whole;
    ck_assert_int_eq(tape_pulse_image_write(encoder, pulse_types[_i], &whole.bytes, &whole.size, NULL),
                     TAPE_OK);
    dice roll = {3};
    for (size_t round = 0; round < MUTATIONS + tk_min_size(whole.size, 100); round++) {
        const sample spoilt = spoil(&whole, round, &roll);
        play_some(&spoilt);
        free(spoilt.bytes);
    }
    tape_free(whole.bytes);
    tape_encoder_destroy(encoder);
    tape_file_destroy(file);
}
END_TEST

static size_t allocations_until_failure;

static void *failing_allocation(size_t size)
{
    return --allocations_until_failure == 0 ? NULL : malloc(size);
}

START_TEST(the_manifest_is_whole_or_not_written_when_memory_fails)
{
    tape_file *file = make_file("z9001");
    const sample whole = make_sample("manifest", "z9001");
    json_set_alloc_funcs(failing_allocation, free);
    for (size_t failing = 1; allocations_until_failure == 0 || allocations_until_failure > failing;
         failing++) {
        allocations_until_failure = failing;
        sample packed;
        const tape_result result = pack("manifest", file, &packed);
        ck_assert(result == TAPE_ERROR_MEMORY || (result == TAPE_OK && packed.size == whole.size));
        tape_free(packed.bytes);
    }
    json_set_alloc_funcs(malloc, free);
    tape_free(whole.bytes);
    tape_file_destroy(file);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("containers");
    TCase *tests = test_case(suite, "containers");
    tcase_add_test(tests, names_and_aliases_are_found);
    tcase_add_loop_test(tests, spoilt_containers_are_read_or_refused, 0, TK_COUNT_OF(pairs));
    tcase_add_test(tests, noise_is_no_container);
    tcase_add_loop_test(tests, spoilt_pulse_images_are_played_or_refused, 0, TK_COUNT_OF(pulse_types));
    tcase_add_test(tests, the_manifest_is_whole_or_not_written_when_memory_fails);
    return suite;
}
