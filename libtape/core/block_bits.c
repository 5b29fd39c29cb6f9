#include "core/block_bits.h"

#include <string.h>

float tk_block_weakest(const tk_block *block, size_t first, size_t count)
{
    if (first + count > block->llr_count) {
        return 0.0F;
    }
    /* Without their signs floats compare like integers, and that loop the compiler vectorises. */
    const float most = TK_LLR_MAX;
    int32_t least = 0;
    memcpy(&least, &most, sizeof least);
    for (size_t i = first; i < first + count; i++) {
        int32_t size = 0;
        memcpy(&size, &block->llr[i], sizeof size);
        size &= INT32_MAX;
        least = size < least ? size : least;
    }
    float weakest = 0.0F;
    memcpy(&weakest, &least, sizeof weakest);
    return weakest;
}

bool tk_block_meets_checks(const tk_reader *reader, const tk_block *block)
{
    tk_check checks[TK_MAX_CHECKS];
    const size_t count = reader->checks(block, checks);
    bool met = true;
    for (size_t i = 0; i < count; i++) {
        met = met && tk_check_syndrome(&checks[i], block->info.bytes) == 0;
    }
    return met;
}

bool tk_block_has_checksum(const tk_reader *reader, const tk_block *block)
{
    tk_check checks[TK_MAX_CHECKS];
    const size_t count = reader->checks(block, checks);
    bool found = false;
    for (size_t i = 0; i < count; i++) {
        found = found || tk_check_has_checksum(&checks[i]);
    }
    return found;
}

void tk_block_seal(const tk_reader *reader, tk_block *block)
{
    tk_check checks[TK_MAX_CHECKS];
    const size_t count = reader->checks(block, checks);
    for (size_t i = 0; i < count; i++) {
        tk_check_seal(&checks[i], tk_block_bytes(block));
    }
}
