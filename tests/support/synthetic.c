#include "support/synthetic.h"

#include "recover/verdict/verdict.h"

#include <check.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define OVERRUN 48 /* decisions past the block's end, as readers give them */
#define GUESS 0.4  /* nats, rms */

void synthetic_receive(tk_block *block, tk_bit_coding coding, double mean, dice *d)
{
    const size_t count = tk_decision_count(coding, block->info.size);
    free(block->llr);
    block->llr_count = count + OVERRUN;
    block->llr = calloc(block->llr_count, sizeof *block->llr);
    ck_assert_ptr_nonnull(block->llr);
    const bool differential = coding == TK_BITS_DIFFERENTIAL;
    bool high = dice_below(d, 2) == 1;
    for (size_t i = 0; i < block->llr_count; i++) {
        const size_t index = differential ? i - 1 : i;
        const bool bit =
            index < 8 * block->info.size && tk_bit_at(block->info.bytes, tk_bit_place(coding, index));
        high = differential ? high != bit : bit;
        const double llr = fmin(mean + sqrt(2 * mean) * dice_normal(d), TK_LLR_MAX);
        block->llr[i] = (float)(high ? llr : -llr);
    }
}

void synthetic_hole(tk_block *block, tk_bit_coding coding, size_t first, size_t count, int slip, dice *d)
{
    const size_t guesses = (size_t)((ptrdiff_t)count + slip);
    const float sign = coding == TK_BITS_DIFFERENTIAL && dice_below(d, 2) == 1 ? -1.0F : 1.0F;
    float *llr = calloc(block->llr_count, sizeof *llr);
    ck_assert_ptr_nonnull(llr);
    for (size_t i = 0; i < block->llr_count; i++) {
        llr[i] = i < first             ? block->llr[i]
                 : i < first + guesses ? (float)(GUESS * dice_normal(d))
                                       : sign * tk_block_llr(block, i + count - guesses);
    }
    free(block->llr);
    block->llr = llr;
}

void synthetic_mistake(tk_block *block, size_t index, float confidence)
{
    block->llr[index] = -copysignf(confidence, block->llr[index]);
}

void synthetic_assess(const tk_reader *reader, tk_block *block)
{
    uint8_t *bytes = tk_block_bytes(block);
    memset(bytes, 0, block->info.size);
    block->info.corrected_count = 0;
    for (size_t i = 0; i < 8 * block->info.size; i++) {
        const bool next = reader->coding == TK_BITS_DIFFERENTIAL && block->llr[i + 1] > 0;
        if ((block->llr[i] > 0) != next) {
            tk_bit_flip(bytes, tk_bit_place(reader->coding, i));
        }
    }
    ck_assert(tk_assess_block(reader, block));
}
