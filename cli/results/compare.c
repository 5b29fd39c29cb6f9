#include "results/compare.h"

#include "console/heap.h"

#include <stdlib.h>

static size_t origin_of(const cli_part *part, size_t offset)
{
    return part->origins != NULL ? part->origins[offset] : offset;
}

static int32_t block_of(const cli_part *part, size_t offset)
{
    size_t origin = origin_of(part, offset);
    const tape_block_info *block;
    for (size_t i = 0; (block = tape_file_get_block(part->file, i)) != NULL; i++) {
        if (origin >= block->payload_offset && origin - block->payload_offset < block->data.size) {
            return block->number;
        }
    }
    return TAPE_NONE;
}

/* Whether saving these bytes in the tape's format gives a file of the tape's size. */
static bool is_padded_to(const cli_part *part, const cli_expected *expected)
{
    const cli_part shorter = {
        .file = part->file, .load = part->load, .bytes = expected->bytes, .size = expected->size};
    tape_file *saved = NULL;
    bool padded =
        cli_part_to_file(&shorter, tape_file_get_info(part->file)->format, &saved, NULL) == TAPE_OK &&
        tape_file_get_info(saved)->size == part->size;
    tape_file_destroy(saved);
    return padded;
}

static void locate(const cli_part *part, const cli_expected *expected, size_t offset,
                   cli_difference *difference)
{
    difference->offset = (int64_t)offset;
    difference->expected_byte = offset < expected->size ? expected->bytes[offset] : TAPE_NONE;
    if (offset < part->size) {
        difference->byte = part->bytes[offset];
        difference->address = cli_part_address(part, offset);
        difference->block = block_of(part, offset);
    } else if (offset > 0 && cli_part_address(part, offset - 1) != TAPE_NONE) {
        difference->address = cli_part_address(part, offset - 1) + 1;
    }
}

static void compare_bytes(const cli_part *part, const cli_expected *expected, cli_difference *difference)
{
    size_t common = part->size < expected->size ? part->size : expected->size;
    difference->expected_size = expected->size;
    for (size_t offset = 0; offset < common; offset++) {
        if (part->bytes[offset] != expected->bytes[offset] && difference->differing++ == 0) {
            locate(part, expected, offset, difference);
        }
    }
    if (difference->differing == 0 && part->size != expected->size) {
        difference->padded = part->size > expected->size && is_padded_to(part, expected);
        if (!difference->padded) {
            locate(part, expected, common, difference);
        }
    }
}

static void compare_field(const char *field, int32_t value, int32_t expected, cli_difference *difference)
{
    if (difference->field == NULL && value != TAPE_NONE && expected != TAPE_NONE && value != expected) {
        difference->field = field;
        difference->field_value = value;
        difference->expected_field_value = expected;
    }
}

/* `is_cut` says that the expected file is a whole one, of which the same part was taken. */
static void compare_addresses(const cli_part *part, const tape_file *file, bool is_cut,
                              cli_difference *difference)
{
    const cli_part expected = cli_whole_file(file);
    for (size_t i = 0; i < part->size && i < difference->expected_size; i++) {
        compare_field("load", cli_part_address(part, i),
                      cli_part_address(&expected, is_cut ? origin_of(part, i) : i), difference);
    }
    compare_field("start", tape_file_get_info(part->file)->start, tape_file_get_info(file)->start,
                  difference);
}

cli_difference cli_compare(const cli_part *part, const cli_expected *expected)
{
    cli_difference difference = {.size = part->size,
                                 .offset = TAPE_NONE,
                                 .address = TAPE_NONE,
                                 .block = TAPE_NONE,
                                 .byte = TAPE_NONE,
                                 .expected_byte = TAPE_NONE};
    /* A part is held against a file of just its bytes, or else against the same part of a whole file. */
    bool is_cut = cli_selection_narrows(&part->selection) && expected->size != part->size;
    if (is_cut) {
        uint8_t *bytes = cli_allocate(part->size);
        cli_expected cut = {bytes, 0, expected->file};
        for (; cut.size < part->size && origin_of(part, cut.size) < expected->size; cut.size++) {
            bytes[cut.size] = expected->bytes[origin_of(part, cut.size)];
        }
        compare_bytes(part, &cut, &difference);
        free(bytes);
    } else {
        compare_bytes(part, expected, &difference);
    }
    if (expected->file != NULL) {
        compare_addresses(part, expected->file, is_cut, &difference);
    }
    return difference;
}

static char *describe_place(const cli_difference *difference)
{
    long long offset = difference->offset;
    char *place = difference->address != TAPE_NONE
                      ? cli_format("address %s (offset %lld", cli_hex(difference->address).text, offset)
                      : cli_format("offset %lld (hex %llX", offset, (unsigned long long)offset);
    if (difference->block != TAPE_NONE) {
        cli_append(&place, ", ", "block %d", difference->block);
    }
    cli_append(&place, "", ")");
    return place;
}

char *cli_describe_difference(const cli_difference *difference)
{
    char *text = NULL;
    if (difference->offset != TAPE_NONE) {
        char *place = describe_place(difference);
        text = cli_format("first difference at %s", place);
        free(place);
    }
    if (difference->differing > 0) {
        cli_append(&text, ": ", "%02X on tape, %02X in the file; %s in all", (unsigned)difference->byte,
                   (unsigned)difference->expected_byte, cli_count(difference->differing, "byte").text);
    }
    if (difference->padded) {
        cli_append(&text, "; ", "%s, and the format's padding",
                   cli_count(difference->expected_size, "byte").text);
    } else if (difference->size != difference->expected_size) {
        cli_append(&text, "; ", "%s on tape, %zu in the file", cli_count(difference->size, "byte").text,
                   difference->expected_size);
    }
    if (difference->field != NULL) {
        cli_append(&text, "; ", "%s address %s on tape, %s in the file", difference->field,
                   cli_hex(difference->field_value).text, cli_hex(difference->expected_field_value).text);
    }
    return text != NULL ? text : cli_format("%s", cli_count(difference->size, "byte").text);
}

void cli_json_add_difference(json_t *object, const cli_difference *difference)
{
    json_object_set_new(object, "size", json_integer((json_int_t)difference->size));
    json_object_set_new(object, "expected_size", json_integer((json_int_t)difference->expected_size));
    json_object_set_new(object, "differing_bytes", json_integer((json_int_t)difference->differing));
    json_t *first = json_null();
    if (difference->offset != TAPE_NONE) {
        first = json_pack("{sIsosososo}", "offset", (json_int_t)difference->offset, "address",
                          cli_json_optional(difference->address), "block",
                          cli_json_optional(difference->block), "found", cli_json_optional(difference->byte),
                          "expected", cli_json_optional(difference->expected_byte));
    }
    json_object_set_new(object, "first_difference", first);
    json_t *field = json_null();
    if (difference->field != NULL) {
        field = json_pack("{sssisi}", "field", difference->field, "found", difference->field_value,
                          "expected", difference->expected_field_value);
    }
    json_object_set_new(object, "header_difference", field);
}
