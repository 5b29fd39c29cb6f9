#include "report/part.h"

#include "core/base.h"
#include "core/error.h"
#include "report/phrase.h"

#include <stdlib.h>

enum {
    ADDRESS_SPACE = 0x10000
};

static bool is_given(tape_range range)
{
    return range.first != TAPE_NONE;
}

bool tk_part_is_cut(const tape_part *part)
{
    return is_given(part->options.blocks) || is_given(part->options.addresses);
}

tape_part tk_part_whole(const tape_file *file)
{
    const tape_file_info *info = tape_file_get_info(file);
    return (tape_part){.info = {.file = file,
                                .status = info->status,
                                .load = info->load,
                                .payload = info->payload,
                                .size = info->size,
                                .areas = info->areas,
                                .area_count = info->area_count},
                       .options = TAPE_PART_OPTIONS_INIT};
}

int32_t tk_part_address(const tape_part *part, size_t offset)
{
    for (size_t i = 0; i < part->info.area_count; i++) {
        const tape_area *area = &part->info.areas[i];
        if (offset >= area->offset && offset - area->offset < area->size) {
            return (int32_t)(area->address + (offset - area->offset));
        }
    }
    return part->info.area_count == 0 && part->info.load != TAPE_NONE ? part->info.load + (int32_t)offset
                                                                      : TAPE_NONE;
}

static bool is_within(tape_range range, int32_t value)
{
    return value >= range.first && value <= range.last;
}

/* What a range of addresses is held against. */
static int32_t place_of(const tape_part *whole, size_t offset)
{
    int32_t address = tk_part_address(whole, offset);
    return address != TAPE_NONE ? address : (int32_t)offset;
}

bool tape_part_has_block(const tape_part *part, const tape_block_info *block)
{
    tape_range addresses = part->options.addresses;
    if (!is_within(part->options.blocks, block->number) || addresses.first > addresses.last) {
        return false;
    }
    if (!is_given(addresses)) {
        return true;
    }
    if (block->data.size == 0) {
        /* Nobody knows what a lost block would have covered. */
        return block->role == TAPE_BLOCK_DATA && !tape_status_is_whole(block->status);
    }
    int32_t first = block->address != TAPE_NONE ? block->address : (int32_t)block->payload_offset;
    return first <= addresses.last && first + (int32_t)block->data.size > addresses.first;
}

static tape_status worse(tape_status a, tape_status b)
{
    tape_status worst = a > b ? a : b;
    return worst == TAPE_STATUS_MISSING ? TAPE_STATUS_DAMAGED : worst;
}

/* Whether the ranges ask for something before the first block that was read, or after the last. */
static bool reaches_outside(const tape_part *part)
{
    const tape_file_info *info = tape_file_get_info(part->info.file);
    const tape_part_options *options = &part->options;
    const tape_part whole = tk_part_whole(part->info.file);
    if (info->size == 0) {
        return true;
    }
    bool before = options->blocks.first < tape_file_get_block(part->info.file, 0)->number &&
                  options->addresses.first < place_of(&whole, 0);
    bool after = options->blocks.last > tape_file_get_block(part->info.file, info->block_count - 1)->number &&
                 options->addresses.last > place_of(&whole, info->size - 1);
    return before || after;
}

static tape_status status_of_chosen_blocks(const tape_part *part)
{
    const tape_file_info *info = tape_file_get_info(part->info.file);
    tape_status chosen =
        tape_format_get_info(info->format)->has_checksum ? TAPE_STATUS_OK : TAPE_STATUS_UNCHECKED;
    tape_status all = chosen;
    const tape_block_info *block;
    for (size_t i = 0; (block = tape_file_get_block(part->info.file, i)) != NULL; i++) {
        if (block->role == TAPE_BLOCK_FILLER || block->status == TAPE_STATUS_UNCHECKED) {
            continue;
        }
        all = worse(all, block->status);
        if (block->role == TAPE_BLOCK_HEADER || tape_part_has_block(part, block)) {
            chosen = worse(chosen, block->status);
        }
    }
    /* A flaw that no block accounts for could be anywhere. */
    bool flaw_is_elsewhere = info->complete ? info->status <= all : !reaches_outside(part);
    return flaw_is_elsewhere ? chosen : info->status;
}

static void mark_bytes_in_blocks(const tape_part *part, uint8_t *marks, size_t size)
{
    const tape_block_info *block;
    for (size_t i = 0; (block = tape_file_get_block(part->info.file, i)) != NULL; i++) {
        const size_t end = tk_min_size((size_t)block->payload_offset + block->data.size, size);
        for (size_t offset = block->payload_offset; offset < end; offset++) {
            marks[offset] |= is_within(part->options.blocks, block->number);
        }
    }
}

static tape_result gather_bytes(tape_part *part, const tape_part *whole, tape_error *error)
{
    uint8_t *payload = calloc(whole->info.size + 1, 1);
    part->origins = payload != NULL ? calloc(whole->info.size + 1, sizeof *part->origins) : NULL;
    if (part->origins == NULL) {
        free(payload);
        return TK_OUT_OF_MEMORY(error);
    }
    part->info = (tape_part_info){
        .file = part->info.file, .status = part->info.status, .load = TAPE_NONE, .payload = payload};
    /* The marks are read before the bytes take their place. */
    mark_bytes_in_blocks(part, payload, whole->info.size);
    for (size_t offset = 0; offset < whole->info.size; offset++) {
        if ((!is_given(part->options.blocks) || payload[offset] != 0) &&
            is_within(part->options.addresses, place_of(whole, offset))) {
            part->origins[part->info.size] = (uint32_t)offset;
            payload[part->info.size++] = whole->info.payload[offset];
        }
    }
    return TAPE_OK;
}

static tape_result lay_out_areas(tape_part *part, const tape_part *whole, tape_error *error)
{
    tape_part_info *info = &part->info;
    const bool moved = part->options.load != TAPE_NONE;
    if (info->size == 0 || (!moved && tk_part_address(whole, part->origins[0]) == TAPE_NONE)) {
        return TAPE_OK;
    }
    info->shift = moved ? (int32_t)part->options.load - place_of(whole, part->origins[0]) : 0;
    info->load = place_of(whole, part->origins[0]) + info->shift;
    tape_area *areas = NULL;
    size_t capacity = 0;
    for (size_t i = 0; i < info->size; i++) {
        const int32_t address = place_of(whole, part->origins[i]) + info->shift;
        if (moved && (address < 0 || address >= ADDRESS_SPACE)) {
            return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                           "%s: its %zu byte%s do not fit between 0000 and FFFF when moved to %04X",
                           tape_file_title(info->file), info->size, tk_plural(info->size),
                           (unsigned)info->load);
        }
        tape_area *last = areas != NULL ? &areas[info->area_count - 1] : NULL;
        if (last != NULL && last->address + last->size == (uint32_t)address) {
            last->size++;
        } else if (tk_reserve(&areas, &capacity, info->area_count + 1, sizeof *areas)) {
            info->areas = areas;
            areas[info->area_count++] = (tape_area){(uint32_t)address, (uint32_t)i, 1};
        } else {
            return TK_OUT_OF_MEMORY(error);
        }
    }
    return TAPE_OK;
}

static bool has_any_block(const tape_part *part)
{
    const tape_block_info *block;
    for (size_t i = 0; (block = tape_file_get_block(part->info.file, i)) != NULL; i++) {
        if (tape_part_has_block(part, block)) {
            return true;
        }
    }
    return false;
}

/* Turns the window into the addresses on tape and the load address that choose the same. */
static tape_result resolve_window(tape_part_options *options, const tape_part *whole, tape_error *error)
{
    tape_part uncut = {.info = whole->info, .options = *options};
    const tape_result result = gather_bytes(&uncut, whole, error);
    if (result != TAPE_OK) {
        return result;
    }
    const bool moved = options->load != TAPE_NONE && uncut.info.size > 0;
    const int64_t shift = moved ? options->load - place_of(whole, uncut.origins[0]) : 0;
    const int64_t first = options->window.first - shift;
    const int64_t last = options->window.last - shift;
    tape_range *addresses = &options->addresses;
    addresses->first = is_given(*addresses) ? addresses->first : 0;
    addresses->first = first > addresses->first && first < INT32_MAX ? (int32_t)first : addresses->first;
    addresses->last = last < addresses->last ? (int32_t)last : addresses->last;
    for (size_t i = uncut.info.size; moved && i-- > 0;) {
        const int32_t place = place_of(whole, uncut.origins[i]);
        options->load = is_within(*addresses, place) ? place + shift : options->load;
    }
    free(uncut.origins);
    free((void *)uncut.info.payload);
    return TAPE_OK;
}

tape_result tape_part_create(const tape_file *file, const tape_part_options *options, tape_part **part,
                             tape_error *error)
{
    *part = NULL;
    const tape_part whole = tk_part_whole(file);
    tape_part chosen = whole;
    tape_result result = tk_adopt_options(&chosen.options, sizeof chosen.options, options, error);
    if (result == TAPE_OK && (chosen.options.load < TAPE_NONE || chosen.options.load >= ADDRESS_SPACE)) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "the load address is not between 0000 and FFFF");
    }
    if (result == TAPE_OK && is_given(chosen.options.window)) {
        result = resolve_window(&chosen.options, &whole, error);
    }
    if (result != TAPE_OK || (tk_part_is_cut(&chosen) && !has_any_block(&chosen))) {
        return result;
    }
    tape_part *made = malloc(sizeof *made);
    if (made == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    *made = chosen;
    if (tk_part_is_cut(made)) {
        made->info.status = status_of_chosen_blocks(made);
    }
    if (tk_part_is_cut(made) || made->options.load != TAPE_NONE) {
        result = gather_bytes(made, &whole, error);
        result = result == TAPE_OK ? lay_out_areas(made, &whole, error) : result;
    }
    if (result != TAPE_OK) {
        tape_part_destroy(made);
        return result;
    }
    *part = made;
    return TAPE_OK;
}

void tape_part_destroy(tape_part *part)
{
    if (part != NULL && part->origins != NULL) {
        free(part->origins);
        free((void *)part->info.payload);
        free((void *)part->info.areas);
    }
    free(part);
}

const tape_part_info *tape_part_get_info(const tape_part *part)
{
    return &part->info;
}

tape_result tk_part_to_file(const tape_part *part, const tape_format *format, tape_file **file,
                            tape_error *error)
{
    const tape_file_info *info = tape_file_get_info(part->info.file);
    tape_file_spec spec = TAPE_FILE_SPEC_INIT;
    spec.format = format;
    spec.name = info->name;
    spec.load = part->info.load;
    spec.start = tape_format_get_info(format)->has_start ? info->start : TAPE_NONE;
    spec.payload = part->info.payload;
    spec.size = part->info.size;
    if (format == info->format) {
        spec.type = info->type;
        spec.rate = info->rate;
    }
    if (part->info.area_count > 1) {
        spec.areas = part->info.areas;
        spec.area_count = part->info.area_count;
    }
    return tape_file_create(&spec, file, error);
}
