#include "framing/assemble.h"

#include "core/base.h"
#include "core/error.h"
#include "framing/bytes.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <tape/limits.h>

const tk_block *tk_block_in_slot(const tape_file *file, int64_t slot, size_t least_size)
{
    const tk_block *best = NULL;
    for (size_t i = 0; i < file->info.block_count && file->blocks[i].slot <= slot; i++) {
        const tk_block *block = &file->blocks[i];
        if (block->slot == slot && block->info.bytes != NULL && block->info.size >= least_size &&
            (best == NULL || block->info.status < best->info.status)) {
            best = block;
        }
    }
    return best;
}

int32_t tk_first_slot(const tape_file *file)
{
    return file->blocks[0].slot;
}

int32_t tk_last_slot(const tape_file *file)
{
    return file->blocks[file->info.block_count - 1].slot;
}

const tk_block *tk_last_data_block(const tape_file *file)
{
    for (size_t i = file->info.block_count; i-- > 0;) {
        const tape_block_info *block = &file->blocks[i].info;
        if (block->data.size > 0 && block->payload_offset + block->data.size == file->info.size) {
            return &file->blocks[i];
        }
    }
    return NULL;
}

bool tk_block_is_whole(const tk_block *block)
{
    return block != NULL && tape_status_is_whole(block->info.status);
}

static bool insert_missing(tape_file *file, size_t index, int32_t slot, bool cut_off)
{
    tk_block block = {.slot = slot,
                      .info = {.role = TAPE_BLOCK_DATA,
                               .status = TAPE_STATUS_MISSING,
                               .cause = cut_off ? TAPE_CAUSE_CUT_OFF : TAPE_CAUSE_NOT_FOUND,
                               .begin = NAN,
                               .end = NAN,
                               .risk = 1.0}};
    return tk_file_insert(file, index, &block);
}

bool tk_assemble_slots(tape_file *file, int64_t first, int64_t last)
{
    const int64_t first_read = tk_first_slot(file);
    const int64_t last_read = tk_last_slot(file);
    first = first < first_read && first >= INT32_MIN ? first : first_read;
    last = last > last_read && last <= INT32_MAX ? last : last_read;
    size_t index = 0;
    for (int64_t slot = first; slot <= last; slot++) {
        if (index == file->info.block_count || file->blocks[index].slot > slot) {
            if (file->info.block_count >= TAPE_MAX_BLOCKS) {
                file->info.complete = false;
                break;
            }
            const bool cut_off =
                (slot < first_read && !file->start_seen) || (slot > last_read && !file->end_seen);
            if (!insert_missing(file, index, (int32_t)slot, cut_off)) {
                return false;
            }
        }
        while (index < file->info.block_count && file->blocks[index].slot == slot) {
            index++;
        }
    }
    for (size_t i = 0; i < file->info.block_count; i++) {
        tape_block_info *block = &file->blocks[i].info;
        block->number = file->blocks[i].slot;
        block->data = (tape_span){0, 0};
        block->payload_offset = 0;
        block->address = TAPE_NONE;
    }
    return true;
}

void tk_assemble_place(tk_block *block, size_t offset, size_t size, size_t payload_offset)
{
    if (block->info.bytes != NULL) {
        offset = tk_min_size(offset, block->info.size);
        size = tk_min_size(size, block->info.size - offset);
    }
    block->info.data = (tape_span){(uint32_t)offset, (uint32_t)size};
    block->info.payload_offset = (uint32_t)payload_offset;
}

bool tk_assemble_stream(tape_file *file, int64_t first, size_t offset, size_t block_bytes, size_t skip,
                        size_t size)
{
    int64_t place = -1;
    int64_t slot = first - 1;
    for (size_t i = 0; i < file->info.block_count; i++) {
        tk_block *block = &file->blocks[i];
        if (block->slot < first || block->info.role != TAPE_BLOCK_DATA) {
            continue;
        }
        place += block->slot > slot;
        slot = block->slot;
        const size_t begin = (size_t)place * block_bytes;
        const size_t from = tk_max_size(begin, skip);
        const size_t until = tk_min_size(begin + block_bytes, skip + size);
        if (from >= until) {
            continue;
        }
        tk_assemble_place(block, offset + from - begin, until - from, from - skip);
        if (file->info.load != TAPE_NONE) {
            block->info.address = (int32_t)(((size_t)file->info.load + from - skip) % TK_ADDRESS_SPACE);
        }
    }
    return tk_assemble_payload(file);
}

static bool add_to_areas(tape_file *file, const tape_block_info *block, size_t *capacity)
{
    tape_file_info *info = &file->info;
    tape_area *last = info->area_count > 0 ? (tape_area *)&info->areas[info->area_count - 1] : NULL;
    if (last != NULL && last->address + last->size == (uint32_t)block->address &&
        last->offset + last->size == block->payload_offset) {
        last->size += block->data.size;
        return true;
    }
    if (!tk_reserve(&info->areas, capacity, info->area_count + 1, sizeof *info->areas)) {
        return false;
    }
    ((tape_area *)info->areas)[info->area_count++] =
        (tape_area){(uint32_t)block->address, block->payload_offset, block->data.size};
    return true;
}

bool tk_assemble_payload(tape_file *file)
{
    size_t size = 0;
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tape_block_info *block = &file->blocks[i].info;
        if (block->data.size > 0 && tk_file_is_best_reading(file, i)) {
            size = tk_max_size(size, (size_t)block->payload_offset + block->data.size);
        }
    }
    uint8_t *payload = calloc(tk_max_size(size, 1), 1);
    if (payload == NULL) {
        return false;
    }
    file->info.payload = payload;
    file->info.size = size;
    size_t capacity = 0;
    for (size_t i = 0; i < file->info.block_count; i++) {
        tape_block_info *block = &file->blocks[i].info;
        if (block->data.size == 0 || !tk_file_is_best_reading(file, i)) {
            block->data.size = 0;
            continue;
        }
        if (block->bytes != NULL) {
            memcpy(payload + block->payload_offset, block->bytes + block->data.offset, block->data.size);
        }
        if (block->address != TAPE_NONE && !add_to_areas(file, block, &capacity)) {
            return false;
        }
    }
    return true;
}

bool tk_assemble_lacks(tape_file *file, const char *sentence)
{
    file->info.complete = false;
    return tk_file_note(file, "%s", sentence);
}

tape_result tk_memory_result(bool ok, tape_error *error)
{
    return ok ? TAPE_OK : TK_OUT_OF_MEMORY(error);
}
