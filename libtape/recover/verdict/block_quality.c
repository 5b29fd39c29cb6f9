#include "recover/verdict/block_quality.h"

#include "core/base.h"

#include <string.h>

size_t tk_block_variety(const tk_block *block)
{
    size_t variety = 0;
    for (size_t i = 1; i < block->info.size; i++) {
        variety += block->info.bytes[i] != block->info.bytes[i - 1] ? 1 : 0;
    }
    return variety;
}

bool tk_block_equals(const tk_block *a, const tk_block *b)
{
    return a->info.size == b->info.size && memcmp(a->info.bytes, b->info.bytes, a->info.size) == 0;
}

size_t tk_block_clear_bytes(const tk_block *block)
{
    size_t clear = block->info.size;
    for (size_t i = 0; i < block->info.doubtful_count; i++) {
        clear -= tk_min_size(clear, block->info.doubtful[i].size);
    }
    return clear;
}

bool tk_block_is_better(const tk_block *a, const tk_block *b)
{
    if (tk_block_passes(a) != tk_block_passes(b)) {
        return tk_block_passes(a);
    }
    return tk_block_passes(a) ? a->info.risk < b->info.risk
                              : tk_block_clear_bytes(a) > tk_block_clear_bytes(b);
}

void tk_block_keep_better(tk_block *best, tk_block *rival)
{
    if (tk_block_is_better(rival, best)) {
        const tk_block beaten = *best;
        *best = *rival;
        *rival = beaten;
    }
    tk_block_clear(rival);
}

/* The readings of a slot stand side by side. */
static size_t best_in_slot(const tape_file *file, size_t index)
{
    const tk_block *blocks = file->blocks;
    size_t best = index;
    while (index > 0 && blocks[index - 1].slot == blocks[best].slot) {
        index--;
    }
    for (; index < file->info.block_count && blocks[index].slot == blocks[best].slot; index++) {
        if (tk_block_counts(&blocks[index]) && tk_block_is_better(&blocks[index], &blocks[best])) {
            best = index;
        }
    }
    return best;
}

bool tk_find_slot(const tape_file *file, int64_t slot, size_t *index)
{
    const size_t count = file->info.block_count;
    for (size_t step = 0; step < count; step++) {
        const size_t i = (*index + step) % count;
        if (file->blocks[i].slot == slot && tk_block_counts(&file->blocks[i])) {
            *index = best_in_slot(file, i);
            return true;
        }
    }
    return false;
}
