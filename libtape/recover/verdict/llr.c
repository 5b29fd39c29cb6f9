#include "recover/verdict/llr.h"

#include <math.h>
#include <string.h>

#define TRUST 0.85F      /* share of an LLR that is believed up to the knee */
#define TRUST_KNEE 10.0F /* nats; errors rarer than this cannot be counted to check the receiver's claim */
#define TRUST_BEYOND 0.55F

float tk_llr_cost(float llr)
{
    const float size = fabsf(llr);
    return size <= TRUST_KNEE ? TRUST * size : TRUST * TRUST_KNEE + TRUST_BEYOND * (size - TRUST_KNEE);
}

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
