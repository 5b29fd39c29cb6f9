#include "recover/merge/copy.h"

#include "core/base.h"
#include "recover/verdict/verdict.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SURE_STEPS ((int8_t)(TK_STEPS_PER_NAT * TK_LLR_MAX))
#define ALLOCATION_OVERHEAD 24 /* bytes */

static bool pack(const tk_block *block, tk_soft_block *reading)
{
    reading->steps = malloc(tk_max_size(block->llr_count, 1));
    if (reading->steps == NULL) {
        return false;
    }
    reading->count = block->llr_count;
    for (size_t i = 0; i < block->llr_count; i++) {
        const float llr = block->llr[i];
        const float size = fabsf(llr) < TK_LLR_MAX ? fabsf(llr) : TK_LLR_MAX;
        reading->steps[i] = (int8_t)copysignf(TK_STEPS_PER_NAT * size + 0.5F, llr);
    }
    return true;
}

void tk_file_drop_llr(tape_file *file)
{
    for (size_t i = 0; i < file->info.block_count; i++) {
        free(file->blocks[i].llr);
        file->blocks[i].llr = NULL;
        file->blocks[i].llr_count = 0;
    }
}

static bool is_sure(const tk_block *block)
{
    return tape_status_is_whole(block->info.status) && block->info.risk <= TK_RISK_NEGLIGIBLE;
}

bool tk_copy_init(tk_copy *copy, tape_file *file)
{
    *copy = (tk_copy){.file = file};
    bool ok = true;
    if (!tape_status_is_whole(file->info.status)) {
        copy->readings = calloc(tk_max_size(file->info.block_count, 1), sizeof *copy->readings);
        ok = copy->readings != NULL;
        for (size_t i = 0; ok && i < file->info.block_count; i++) {
            const tk_block *block = &file->blocks[i];
            ok = block->llr == NULL || is_sure(block) || pack(block, &copy->readings[i]);
        }
    }
    tk_file_drop_llr(file);
    if (!ok) {
        tk_copy_clear(copy);
    }
    return ok;
}

tape_file *tk_copy_release(tk_copy *copy)
{
    tape_file *file = copy->file;
    for (size_t i = 0; copy->readings != NULL && i < copy->file->info.block_count; i++) {
        free(copy->readings[i].steps);
    }
    free(copy->readings);
    *copy = (tk_copy){0};
    return file;
}

void tk_copy_clear(tk_copy *copy)
{
    tape_file_destroy(tk_copy_release(copy));
}

void tk_copy_shift(tk_copy *copy, int32_t slots)
{
    copy->shift += slots;
    for (size_t i = 0; i < copy->file->info.block_count; i++) {
        copy->file->blocks[i].slot += slots;
    }
}

static bool has_soft_block(const tk_copy *copy, size_t index)
{
    return copy->readings != NULL && copy->readings[index].steps != NULL;
}

bool tk_copy_is_sure(const tk_copy *copy, size_t index)
{
    return !has_soft_block(copy, index) && tape_status_is_whole(copy->file->blocks[index].info.status);
}

static void llrs_from_bytes(const tk_block *block, tk_bit_coding coding, int8_t *steps)
{
    int8_t level = SURE_STEPS;
    if (coding == TK_BITS_DIFFERENTIAL) {
        *steps++ = level;
    }
    for (size_t i = 0; i < 8 * block->info.size; i++) {
        const bool bit = tk_bit_at(block->info.bytes, tk_bit_place(coding, i));
        const bool high = coding == TK_BITS_DIFFERENTIAL ? bit != (level > 0) : bit;
        level = (int8_t)(high ? SURE_STEPS : -SURE_STEPS);
        steps[i] = level;
    }
}

bool tk_copy_soft_block(const tk_copy *copy, size_t index, tk_soft_block *reading)
{
    const tk_block *block = &copy->file->blocks[index];
    const tk_bit_coding coding = copy->file->info.format->reader->coding;
    const bool kept = has_soft_block(copy, index);
    reading->count = kept ? copy->readings[index].count : tk_decision_count(coding, block->info.size);
    reading->steps = malloc(tk_max_size(reading->count, 1));
    if (reading->steps == NULL) {
        return false;
    }
    if (kept) {
        memcpy(reading->steps, copy->readings[index].steps, reading->count);
    } else {
        llrs_from_bytes(block, coding, reading->steps);
    }
    return true;
}

int tk_soft_bit(const tk_soft_block *reading, tk_bit_coding coding, size_t index)
{
    if (coding != TK_BITS_DIFFERENTIAL) {
        return index < reading->count ? reading->steps[index] : 0;
    }
    return index + 1 < reading->count ? tk_soft_xor(reading->steps[index], reading->steps[index + 1]) : 0;
}

size_t tk_file_footprint(const tape_file *file)
{
    size_t footprint = sizeof *file + file->info.size + file->block_capacity * sizeof *file->blocks;
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tape_block_info *block = &file->blocks[i].info;
        footprint += block->size + block->doubtful_count * sizeof *block->doubtful + ALLOCATION_OVERHEAD;
    }
    return footprint;
}

size_t tk_copy_footprint(const tk_copy *copy)
{
    size_t footprint = tk_file_footprint(copy->file);
    for (size_t i = 0; copy->readings != NULL && i < copy->file->info.block_count; i++) {
        footprint += sizeof *copy->readings + copy->readings[i].count + ALLOCATION_OVERHEAD;
    }
    return footprint;
}
