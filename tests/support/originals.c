#include "support/originals.h"

#include "support/dice.h"
#include "support/trial.h"
#include "support/wear.h"

#include <check.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MOST_MADE_UP_BYTES 131072

static int32_t parse_address(const char *text)
{
    return text[0] == '-' ? TAPE_NONE : (int32_t)strtol(text, NULL, 16);
}

original original_at(int index)
{
    char line[256];
    FILE *table = fopen(TEST_DATA_DIR "/reference/index.tsv", "r");
    ck_assert_ptr_nonnull(table);
    for (int i = -1; i <= index; i++) {
        ck_assert_ptr_nonnull(fgets(line, sizeof line, table));
    }
    fclose(table);
    original found = {0};
    char numbers[3][8];
    ck_assert_int_eq(sscanf(line, "%31s %15s %7s %23s %7s %7s", found.id, found.format, numbers[0],
                            found.name, numbers[1], numbers[2]),
                     6);
    found.rate = (uint32_t)strtol(numbers[0], NULL, 10);
    found.load = parse_address(numbers[1]);
    found.start = parse_address(numbers[2]);
    if (strcmp(found.name, "-") == 0) {
        found.name[0] = '\0';
    }
    char path[1024];
    snprintf(path, sizeof path, "%s/reference/%s.bin", TEST_DATA_DIR, found.id);
    FILE *payload = fopen(path, "rb");
    ck_assert_ptr_nonnull(payload);
    found.size = fread(found.payload, 1, sizeof found.payload, payload);
    fclose(payload);
    return found;
}

original original_named(const char *id)
{
    original found = original_at(0);
    for (int i = 1; strcmp(found.id, id) != 0; i++) {
        found = original_at(i);
    }
    return found;
}

stream original_stream(const original *source)
{
    size_t count = 0;
    double *edges = wear_reference_edges(source->id, &count);
    const stream symbols = stream_from_edges(edges, count, source->format, source->rate);
    free(edges);
    return symbols;
}

tape_file_spec made_up_spec(const char *format, size_t size)
{
    static uint8_t payload[MOST_MADE_UP_BYTES];
    dice d = {1984};
    ck_assert_uint_le(size, sizeof payload);
    dice_fill(&d, payload, size);
    tape_file_spec spec = TAPE_FILE_SPEC_INIT;
    spec.format = tape_format_find(format);
    trial_suit(spec.format, payload, size);
    spec.name = "TEST.COM";
    spec.load = 0;
    spec.payload = payload;
    spec.size = size;
    return spec;
}

tape_file *file_from_spec(const tape_file_spec *spec)
{
    tape_file *file = NULL;
    tape_error error = {0};
    ck_assert_msg(tape_file_create(spec, &file, &error) == TAPE_OK, "%s", error.message);
    return file;
}

bool file_has_payload(const tape_file *file, const uint8_t *payload, size_t size)
{
    const tape_file_info *info = tape_file_get_info(file);
    return info->size == size && memcmp(info->payload, payload, size) == 0;
}

bool file_has_note(const tape_file *file, const char *words)
{
    const tape_file_info *info = tape_file_get_info(file);
    for (size_t i = 0; i < info->note_count; i++) {
        if (strstr(info->notes[i], words) != NULL) {
            return true;
        }
    }
    return false;
}

void assert_same_file(const tape_file *file, const tape_file *expected)
{
    const tape_file_info *info = tape_file_get_info(file);
    const tape_file_info *wanted = tape_file_get_info(expected);
    ck_assert_str_eq(tape_format_get_info(info->format)->name, tape_format_get_info(wanted->format)->name);
    ck_assert_uint_eq(info->rate, wanted->rate);
    ck_assert_pstr_eq(info->name, wanted->name);
    ck_assert_int_eq(info->load, wanted->load);
    ck_assert_int_eq(info->start, wanted->start);
    ck_assert_uint_eq(info->area_count, wanted->area_count);
    ck_assert_uint_eq(info->block_count, wanted->block_count);
    ck_assert(file_has_payload(file, wanted->payload, wanted->size));
    for (size_t i = 0; i < info->block_count; i++) {
        const tape_block_info *block = tape_file_get_block(file, i);
        const tape_block_info *other = tape_file_get_block(expected, i);
        if (block->number != other->number || block->role != other->role || block->size != other->size ||
            (block->size > 0 && memcmp(block->bytes, other->bytes, block->size) != 0)) {
            ck_abort_msg("block %zu of %s differs", i, tape_format_get_info(info->format)->name);
        }
    }
}
