#include "results/selection.h"

#include "console/heap.h"
#include "console/message.h"
#include "results/listing.h"

#include <stdlib.h>
#include <string.h>

enum {
    ADDRESS_SPACE = 0x10000
};

const cli_option cli_range_options[] = {
    {"block", 'b', "N[-M]", "only this block or these, by their decimal numbers on tape",
     CLI_BLOCKS(cli_selection, blocks)},
    {"address", 0, "HEX-HEX", "only the bytes that were saved from these addresses",
     CLI_ADDRESSES(cli_selection, addresses)},
    CLI_END_OF_OPTIONS,
};

const cli_option cli_relocation_options[] = {
    {"load", 0, "HEX", "move the bytes so that the first loads here; the start address stays",
     CLI_ADDRESS(cli_selection, load)},
    CLI_END_OF_OPTIONS,
};

bool cli_selection_narrows(const cli_selection *selection)
{
    return cli_range_is_given(selection->blocks) || cli_range_is_given(selection->addresses);
}

cli_part cli_whole_file(const tape_file *file)
{
    const tape_file_info *info = tape_file_get_info(file);
    return (cli_part){.file = file,
                      .selection = CLI_SELECTION_INIT,
                      .status = info->status,
                      .load = info->load,
                      .bytes = info->payload,
                      .size = info->size,
                      .areas = info->areas,
                      .area_count = info->area_count};
}

int32_t cli_part_address(const cli_part *part, size_t offset)
{
    for (size_t i = 0; i < part->area_count; i++) {
        const tape_area *area = &part->areas[i];
        if (offset >= area->offset && offset - area->offset < area->size) {
            return (int32_t)(area->address + (offset - area->offset));
        }
    }
    return part->area_count == 0 && part->load != TAPE_NONE ? part->load + (int32_t)offset : TAPE_NONE;
}

static bool is_within(cli_range range, int32_t value)
{
    return value >= range.first && value <= range.last;
}

/* What --address is held against. */
static int32_t place_of(const cli_part *whole, size_t offset)
{
    int32_t address = cli_part_address(whole, offset);
    return address != TAPE_NONE ? address : (int32_t)offset;
}

int32_t cli_block_place(const tape_block_info *block)
{
    return block->address != TAPE_NONE ? block->address : (int32_t)block->payload_offset;
}

bool cli_part_has_block(const cli_part *part, const tape_block_info *block)
{
    cli_range addresses = part->selection.addresses;
    if (!is_within(part->selection.blocks, block->number)) {
        return false;
    }
    if (!cli_range_is_given(addresses)) {
        return true;
    }
    if (block->data.size == 0) {
        /* Nobody knows what a lost block would have covered. */
        return block->role == TAPE_BLOCK_DATA && !tape_status_is_whole(block->status);
    }
    int32_t first = cli_block_place(block);
    return first <= addresses.last && first + (int32_t)block->data.size > addresses.first;
}

static tape_status worse(tape_status a, tape_status b)
{
    tape_status worst = a > b ? a : b;
    return worst == TAPE_STATUS_MISSING ? TAPE_STATUS_DAMAGED : worst;
}

/* Whether the ranges ask for something before the first block that was read, or after the last. */
static bool reaches_outside(const cli_part *part)
{
    const tape_file_info *info = tape_file_get_info(part->file);
    const cli_selection *selection = &part->selection;
    const cli_part whole = cli_whole_file(part->file);
    if (info->size == 0) {
        return true;
    }
    bool before = selection->blocks.first < tape_file_get_block(part->file, 0)->number &&
                  selection->addresses.first < place_of(&whole, 0);
    bool after = selection->blocks.last > tape_file_get_block(part->file, info->block_count - 1)->number &&
                 selection->addresses.last > place_of(&whole, info->size - 1);
    return before || after;
}

static tape_status status_of_chosen_blocks(const cli_part *part)
{
    const tape_file_info *info = tape_file_get_info(part->file);
    tape_status chosen =
        tape_format_get_info(info->format)->has_checksum ? TAPE_STATUS_OK : TAPE_STATUS_UNCHECKED;
    tape_status all = chosen;
    const tape_block_info *block;
    for (size_t i = 0; (block = tape_file_get_block(part->file, i)) != NULL; i++) {
        if (block->role == TAPE_BLOCK_FILLER || block->status == TAPE_STATUS_UNCHECKED) {
            continue;
        }
        all = worse(all, block->status);
        if (block->role == TAPE_BLOCK_HEADER || cli_part_has_block(part, block)) {
            chosen = worse(chosen, block->status);
        }
    }
    /* A flaw that no block accounts for could be anywhere. */
    bool flaw_is_elsewhere = info->complete ? info->status <= all : !reaches_outside(part);
    return flaw_is_elsewhere ? chosen : info->status;
}

static bool *mark_bytes_in_blocks(const cli_part *part)
{
    const tape_file_info *info = tape_file_get_info(part->file);
    bool *marks = cli_allocate(info->size * sizeof *marks);
    const tape_block_info *block;
    for (size_t i = 0; (block = tape_file_get_block(part->file, i)) != NULL; i++) {
        if (!is_within(part->selection.blocks, block->number)) {
            continue;
        }
        size_t end = (size_t)block->payload_offset + block->data.size;
        for (size_t offset = block->payload_offset; offset < end && offset < info->size; offset++) {
            marks[offset] = true;
        }
    }
    return marks;
}

static void gather_bytes(cli_part *part)
{
    const cli_part whole = cli_whole_file(part->file);
    bool *in_blocks = cli_range_is_given(part->selection.blocks) ? mark_bytes_in_blocks(part) : NULL;
    uint8_t *bytes = cli_allocate(whole.size);
    part->origins = cli_resize(NULL, whole.size, sizeof *part->origins);
    part->size = 0;
    for (size_t offset = 0; offset < whole.size; offset++) {
        if ((in_blocks == NULL || in_blocks[offset]) &&
            is_within(part->selection.addresses, place_of(&whole, offset))) {
            part->origins[part->size] = (uint32_t)offset;
            bytes[part->size++] = whole.bytes[offset];
        }
    }
    part->bytes = bytes;
    free(in_blocks);
}

/* False if an address leaves the machine's memory. */
static bool lay_out_areas(cli_part *part)
{
    const cli_part whole = cli_whole_file(part->file);
    bool moved = part->selection.load != TAPE_NONE;
    part->areas = NULL;
    part->area_count = 0;
    part->load = TAPE_NONE;
    if (part->size == 0 || (!moved && cli_part_address(&whole, part->origins[0]) == TAPE_NONE)) {
        return true;
    }
    part->shift = moved ? part->selection.load - place_of(&whole, part->origins[0]) : 0;
    part->load = place_of(&whole, part->origins[0]) + part->shift;
    tape_area *areas = NULL;
    for (size_t i = 0; i < part->size; i++) {
        int32_t address = place_of(&whole, part->origins[i]) + part->shift;
        if (moved && (address < 0 || address >= ADDRESS_SPACE)) {
            return false;
        }
        tape_area *last = areas != NULL ? &areas[part->area_count - 1] : NULL;
        if (last != NULL && last->address + last->size == (uint32_t)address) {
            last->size++;
        } else {
            part->areas = areas = cli_resize(areas, part->area_count + 1, sizeof *areas);
            areas[part->area_count++] = (tape_area){(uint32_t)address, (uint32_t)i, 1};
        }
    }
    return true;
}

static bool has_any_block(const cli_part *part)
{
    const tape_block_info *block;
    for (size_t i = 0; (block = tape_file_get_block(part->file, i)) != NULL; i++) {
        if (cli_part_has_block(part, block)) {
            return true;
        }
    }
    return false;
}

bool cli_choose_part(const cli_selection *selection, const tape_file *file, cli_part *part,
                     cli_status *status)
{
    *part = cli_whole_file(file);
    part->selection = *selection;
    if (cli_selection_narrows(selection)) {
        if (!has_any_block(part)) {
            cli_note("%s at %s has nothing in the range that was asked for", cli_file_name(file),
                     cli_clock(tape_file_get_info(file)->begin).text);
            return false;
        }
        part->status = status_of_chosen_blocks(part);
    } else if (selection->load == TAPE_NONE) {
        return true;
    }
    gather_bytes(part);
    if (!lay_out_areas(part)) {
        *status =
            cli_fail("%s: its %s do not fit between 0000 and FFFF when moved to %s", cli_file_name(file),
                     cli_count(part->size, "byte").text, cli_hex(selection->load).text);
        cli_part_clear(part);
        return false;
    }
    return true;
}

void cli_part_clear(cli_part *part)
{
    if (part->origins != NULL) {
        free(part->origins);
        free((void *)part->bytes);
        free((void *)part->areas);
    }
    *part = (cli_part){0};
}

tape_result cli_part_to_file(const cli_part *part, const tape_format *format, tape_file **file,
                             tape_error *error)
{
    const tape_file_info *info = tape_file_get_info(part->file);
    tape_file_spec spec = TAPE_FILE_SPEC_INIT;
    spec.format = format;
    spec.name = info->name;
    spec.load = part->load;
    spec.start = tape_format_get_info(format)->has_start ? info->start : TAPE_NONE;
    spec.payload = part->bytes;
    spec.size = part->size;
    if (format == info->format) {
        spec.type = info->type;
        spec.rate = info->rate;
    }
    if (part->area_count > 1) {
        spec.areas = part->areas;
        spec.area_count = part->area_count;
    }
    return tape_file_create(&spec, file, error);
}

static json_t *blocks_json(const cli_part *part, bool with_bytes)
{
    json_t *blocks = json_array();
    const tape_block_info *block;
    for (size_t i = 0; (block = tape_file_get_block(part->file, i)) != NULL; i++) {
        if (cli_part_has_block(part, block)) {
            json_t *object = cli_json_block(block);
            if (with_bytes) {
                json_object_set_new(object, "bytes", cli_json_bytes(block->bytes, block->size));
            }
            json_array_append_new(blocks, object);
        }
    }
    return blocks;
}

bool cli_report_part(cli_report *report, const cli_part *part, const char *recording, const char *path,
                     bool with_bytes)
{
    json_t *extra = NULL;
    if (report->json && (part->origins != NULL || with_bytes)) {
        extra = json_pack("{sosIsoso}", "load", cli_json_optional(part->load), "size", (json_int_t)part->size,
                          "areas", cli_json_areas(part->areas, part->area_count), "blocks",
                          blocks_json(part, with_bytes));
    }
    return cli_report_file_as(report, part->file, part->status, recording, path, extra);
}
