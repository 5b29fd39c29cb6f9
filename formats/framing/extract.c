#include "framing/extract.h"

#include "core/block_bits.h"
#include "framing/assemble.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define WEAK_STRETCH 4 /* cells in a row */

bool tk_extract_erased(tk_framer *framer, tk_block *block, size_t size, int64_t begin, int64_t end)
{
    if (tk_block_init(block, NULL, size)) {
        block->llr_count = 8 * size + TK_OVERRUN;
        block->llr = calloc(block->llr_count, sizeof *block->llr);
    }
    if (block->llr == NULL) {
        tk_block_clear(block);
        framer->failed = true;
        return false;
    }
    block->first_cell = begin;
    block->cell_count = (int32_t)(end > begin ? end - begin : 1);
    block->info.begin = tk_track_time(&framer->track, begin);
    block->info.end = tk_track_time(&framer->track, end - 1);
    if (framer->ended && end > framer->track.end + 1) {
        block->info.cause = TAPE_CAUSE_CUT_OFF;
    }
    return true;
}

bool tk_extract_block(tk_framer *framer, const tk_place *place, tk_block *block)
{
    const int64_t count = 8 * (int64_t)place->size;
    if (!tk_extract_erased(framer, block, place->size, place->begin, place->begin + count + place->slip)) {
        return false;
    }
    block->info.role = place->role;
    tk_track_copy(&framer->track, place->begin, count, TK_OVERRUN, place->slip, place->polarity, block->llr);
    tk_extract_decide(framer, block);
    return true;
}

static unsigned bit_in_byte(const tk_framer *framer, unsigned decision)
{
    return (unsigned)tk_bit_place(framer->reader->coding, decision);
}

void tk_extract_decide(const tk_framer *framer, tk_block *block)
{
    const bool differential = framer->reader->coding == TK_BITS_DIFFERENTIAL;
    const float threshold = differential ? 0 : INFINITY; /* no branch, which random bits would defeat */
    const unsigned reversal = bit_in_byte(framer, 0);
    uint8_t *bytes = tk_block_bytes(block);
    for (size_t i = 0; i < block->info.size; i++) {
        const float *llr = block->llr + 8 * i;
        unsigned byte = 0;
        for (unsigned k = 0; k < 8; k++) {
            const bool one = (llr[k] > 0) != (llr[k + differential] > threshold);
            byte |= (unsigned)one << (k ^ reversal);
        }
        bytes[i] = (uint8_t)byte;
    }
}

bool tk_extract_assess(tk_framer *framer, tk_block *block)
{
    tape_block_info *info = &block->info;
    const bool cut_off = info->cause == TAPE_CAUSE_CUT_OFF;
    free((void *)info->doubtful);
    free((void *)info->corrected);
    info->doubtful = NULL;
    info->corrected = NULL;
    info->doubtful_count = info->corrected_count = 0;
    info->status = TAPE_STATUS_OK;
    info->cause = TAPE_CAUSE_NONE;
    tk_extract_decide(framer, block);
    framer->failed = framer->failed || !framer->sink->assess(framer->sink->context, framer->reader, block);
    if (cut_off && !tk_block_is_whole(block)) {
        info->cause = TAPE_CAUSE_CUT_OFF;
    }
    return tk_block_is_whole(block);
}

bool tk_extract_is_firm(const tk_framer *framer, const tk_block *block, int64_t begin)
{
    if (!tk_block_is_whole(block)) {
        return false;
    }
    int weak = 0;
    for (int64_t i = 0;
         block->info.doubtful_count > 0 && i < 8 * (int64_t)block->info.size && weak < WEAK_STRETCH; i++) {
        weak = tk_track_is_clear(&framer->track, begin + i) ? 0 : weak + 1;
    }
    return weak < WEAK_STRETCH;
}

void tk_extract_set_known(const tk_framer *framer, tk_block *block, size_t index, uint8_t value,
                          float confidence)
{
    for (unsigned k = 0; k < 8; k++) {
        const float sign = (value >> bit_in_byte(framer, k) & 1) != 0 ? 1.0F : -1.0F;
        float *llr = &block->llr[8 * index + k];
        *llr = sign * fmaxf(sign * *llr, confidence);
    }
    tk_block_bytes(block)[index] = value;
}

/* Makes the differences from `read` the corrected bits of the first `size` bytes. */
static bool list_changes(tape_block_info *info, const uint8_t *read, size_t size)
{
    uint32_t *bits = malloc((8 * size + info->corrected_count) * sizeof *bits);
    if (bits == NULL) {
        return false;
    }
    size_t count = 0;
    for (uint32_t bit = 0; bit < 8 * size; bit++) {
        if (tk_bit_at(read, bit) != tk_bit_at(info->bytes, bit)) {
            bits[count++] = bit;
        }
    }
    for (size_t i = 0; i < info->corrected_count; i++) {
        if (info->corrected[i] >= 8 * size) {
            bits[count++] = info->corrected[i];
        }
    }
    free((void *)info->corrected);
    info->corrected = bits;
    info->corrected_count = count;
    return true;
}

void tk_extract_assess_corrected(tk_framer *framer, tk_block *block, const uint8_t *read, size_t size)
{
    const bool changed = memcmp(read, block->info.bytes, size) != 0;
    if (!tk_extract_assess(framer, block) || !changed) {
        return;
    }
    block->info.status = TAPE_STATUS_REPAIRED;
    const char *note = "Worn markers, numbers or headers of blocks were set right from their neighbours.";
    if (!list_changes(&block->info, read, size) ||
        (framer->file != NULL && !tk_file_note(framer->file, "%s", note))) {
        framer->failed = true;
    }
}

float tk_extract_likelihood(const tk_framer *framer, const tk_block *block, size_t index,
                            const uint8_t *values, size_t size)
{
    float sum = 0;
    for (size_t i = 0; i < size; i++) {
        for (unsigned k = 0; k < 8; k++) {
            const float llr = block->llr[8 * (index + i) + k];
            sum += fminf((values[i] >> bit_in_byte(framer, k) & 1) != 0 ? llr : -llr, 0);
        }
    }
    return sum;
}

float tk_extract_weakest(const tk_block *block, size_t index, size_t size)
{
    return tk_block_weakest(block, 8 * index, 8 * size);
}
