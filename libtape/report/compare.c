#include "report/compare.h"

#include "core/base.h"
#include "report/phrase.h"

#include <inttypes.h>
#include <stdlib.h>

static size_t origin_of(const tape_part *part, size_t offset)
{
    return part->origins != NULL ? part->origins[offset] : offset;
}

static int32_t block_of(const tape_part *part, size_t offset)
{
    size_t origin = origin_of(part, offset);
    const tape_block_info *block;
    for (size_t i = 0; (block = tape_file_get_block(part->info.file, i)) != NULL; i++) {
        if (origin >= block->payload_offset && origin - block->payload_offset < block->data.size) {
            return block->number;
        }
    }
    return TAPE_NONE;
}

/* Whether saving these bytes in the tape's format gives a file of the tape's size. */
static tape_result is_padded_to(const tape_part *part, const tape_part *expected, bool *padded)
{
    const tape_part shorter = {.info = {.file = part->info.file,
                                        .load = part->info.load,
                                        .payload = expected->info.payload,
                                        .size = expected->info.size}};
    tape_file *saved = NULL;
    const tape_result result =
        tk_part_to_file(&shorter, tape_file_get_info(part->info.file)->format, &saved, NULL);
    *padded = result == TAPE_OK && tape_file_get_info(saved)->size == part->info.size;
    tape_file_destroy(saved);
    return result == TAPE_ERROR_MEMORY ? result : TAPE_OK;
}

static void locate(const tape_part *part, const tape_part *expected, size_t offset, tape_match_info *match)
{
    match->offset = (int64_t)offset;
    match->expected_byte = offset < expected->info.size ? expected->info.payload[offset] : TAPE_NONE;
    if (offset < part->info.size) {
        match->byte = part->info.payload[offset];
        match->address = tk_part_address(part, offset);
        match->block = block_of(part, offset);
    } else if (offset > 0 && tk_part_address(part, offset - 1) != TAPE_NONE) {
        match->address = tk_part_address(part, offset - 1) + 1;
    }
}

static tape_result compare_bytes(const tape_part *part, const tape_part *expected, tape_match_info *match)
{
    match->size = part->info.size;
    match->expected_size = expected->info.size;
    const size_t common = tk_min_size(match->size, match->expected_size);
    for (size_t offset = 0; offset < common; offset++) {
        if (part->info.payload[offset] != expected->info.payload[offset] && match->differing++ == 0) {
            locate(part, expected, offset, match);
        }
    }
    if (match->differing > 0 || match->size == match->expected_size) {
        return TAPE_OK;
    }
    bool padded = false;
    const tape_result result = match->size > common ? is_padded_to(part, expected, &padded) : TAPE_OK;
    if (!padded) {
        locate(part, expected, common, match);
    }
    return result;
}

static tape_result compare_with_same_cut(const tape_part *part, const tape_part *expected,
                                         tape_match_info *match)
{
    uint8_t *bytes = malloc(part->info.size + 1);
    if (bytes == NULL) {
        return TAPE_ERROR_MEMORY;
    }
    size_t size = 0;
    for (; size < part->info.size && origin_of(part, size) < expected->info.size; size++) {
        bytes[size] = expected->info.payload[origin_of(part, size)];
    }
    const tape_part cut = {.info = {.payload = bytes, .size = size}};
    const tape_result result = compare_bytes(part, &cut, match);
    free(bytes);
    return result;
}

static void compare_field(const char *field, int32_t value, int32_t expected, tape_match_info *match)
{
    if (match->field == NULL && value != TAPE_NONE && expected != TAPE_NONE && value != expected) {
        match->field = field;
        match->field_value = value;
        match->expected_field_value = expected;
    }
}

tape_result tk_compare_part(const tape_part *part, const tape_part *expected, tape_match_info *match)
{
    *match = (tape_match_info){.offset = TAPE_NONE,
                               .address = TAPE_NONE,
                               .block = TAPE_NONE,
                               .byte = TAPE_NONE,
                               .expected_byte = TAPE_NONE};
    const bool same_cut = tk_part_is_cut(part) && expected->info.size != part->info.size;
    const tape_result result =
        same_cut ? compare_with_same_cut(part, expected, match) : compare_bytes(part, expected, match);
    if (expected->info.file != NULL) {
        for (size_t i = 0; i < match->size && i < match->expected_size; i++) {
            compare_field("load", tk_part_address(part, i),
                          tk_part_address(expected, same_cut ? origin_of(part, i) : i), match);
        }
        compare_field("start", tape_file_get_info(part->info.file)->start,
                      tape_file_get_info(expected->info.file)->start, match);
    }
    match->result =
        match->offset == TAPE_NONE && match->field == NULL ? TAPE_MATCH_SAME : TAPE_MATCH_DIFFERENT;
    return result;
}

static void add_place(tk_phrase *line, const tape_match_info *match)
{
    if (match->address != TAPE_NONE) {
        tk_phrase_add(line, " ", "address %04X (offset %" PRId64, (unsigned)match->address, match->offset);
    } else {
        tk_phrase_add(line, " ", "offset %" PRId64 " (hex %" PRIX64, match->offset, (uint64_t)match->offset);
    }
    if (match->block != TAPE_NONE) {
        tk_phrase_add(line, ", ", "block %d", match->block);
    }
    tk_phrase_add(line, "", ")");
}

tape_result tk_describe_match(const tape_match_info *match, char **text)
{
    tk_phrase line = {0};
    if (match->offset != TAPE_NONE) {
        tk_phrase_add(&line, "", "first difference at");
        add_place(&line, match);
    }
    if (match->differing > 0) {
        tk_phrase_add(&line, ": ", "%02X on tape, %02X in the file; %zu byte%s in all", (unsigned)match->byte,
                      (unsigned)match->expected_byte, match->differing, tk_plural(match->differing));
    }
    if (match->size != match->expected_size && match->offset == TAPE_NONE) {
        tk_phrase_add(&line, "; ", "%zu byte%s, and the format's padding", match->expected_size,
                      tk_plural(match->expected_size));
    } else if (match->size != match->expected_size) {
        tk_phrase_add(&line, "; ", "%zu byte%s on tape, %zu in the file", match->size, tk_plural(match->size),
                      match->expected_size);
    }
    if (match->field != NULL) {
        tk_phrase_add(&line, "; ", "%s address %04X on tape, %04X in the file", match->field,
                      (unsigned)match->field_value, (unsigned)match->expected_field_value);
    }
    if (line.length == 0) {
        tk_phrase_add(&line, "", "%zu byte%s", match->size, tk_plural(match->size));
    }
    return tk_phrase_take(&line, text, NULL);
}
