#include "recover/verdict/verdict.h"

#include "core/base.h"
#include "core/error.h"
#include "recover/verdict/error_patterns.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MAX_REPAIR_RISK 0.02 /* a correction has to be 50 times as likely as all others together */

#define NEAR_FIT 0.85

/* A block with so many errors to expect, and so much risk, is damaged even if no checksum fails. */
#define UNUSABLE_ERRORS 3.0
#define UNUSABLE_RISK 0.9

#define WEAK_LLR 10.0F   /* nats; a byte with a weaker decision is listed as doubtful */
#define CLEAR_LLR 22.0F  /* nats; a byte with no weaker decision shows an undisturbed signal */
#define GUESSED_LLR 1.0F /* nats; noise alone seldom goes below this in byte after byte */
#define DROPOUT_BYTES 3  /* weak bytes in a row; a click spoils fewer */
#define MOSTLY_CLEAR_SHARE 0.8
#define PARTLY_CLEAR_SHARE 0.1

static void forget_verdict(tk_block *block)
{
    tape_block_info *info = &block->info;
    for (size_t i = 0; i < info->corrected_count; i++) {
        if (info->corrected[i] / 8 < info->size) {
            tk_bit_flip(tk_block_bytes(block), info->corrected[i]);
        }
    }
    free((void *)info->corrected);
    free((void *)info->doubtful);
    info->corrected = NULL;
    info->doubtful = NULL;
    info->corrected_count = info->doubtful_count = 0;
    info->cause = TAPE_CAUSE_NONE;
}

static float weakest_in_byte(const tk_block *block, tk_bit_coding coding, size_t byte)
{
    return tk_block_weakest(block, 8 * byte, tk_decision_count(coding, 1));
}

static bool list_doubtful_bytes(tk_block *block, tk_bit_coding coding)
{
    tape_span *spans = NULL;
    size_t count = 0;
    size_t capacity = 0;
    for (uint32_t byte = 0; byte < block->info.size; byte++) {
        if (weakest_in_byte(block, coding, byte) >= WEAK_LLR) {
            continue;
        }
        if (count > 0 && spans[count - 1].offset + spans[count - 1].size == byte) {
            spans[count - 1].size++;
        } else if (tk_reserve(&spans, &capacity, count + 1, sizeof *spans)) {
            spans[count++] = (tape_span){byte, 1};
        } else {
            free(spans);
            return false;
        }
    }
    block->info.doubtful = spans;
    block->info.doubtful_count = count;
    return true;
}

static tape_cause find_cause(const tk_block *block, tk_bit_coding coding)
{
    const size_t size = block->info.size;
    if (block->llr == NULL) {
        return TAPE_CAUSE_SAVED_WRONG;
    }
    if (block->llr_count < 8 * size) {
        return TAPE_CAUSE_CUT_OFF;
    }
    size_t clear = 0;
    size_t weak_run = 0;
    size_t guessed_run = 0;
    bool has_weak_run = false;
    for (size_t byte = 0; byte < size; byte++) {
        const float weakest = weakest_in_byte(block, coding, byte);
        clear += weakest >= CLEAR_LLR ? 1 : 0;
        weak_run = weakest < WEAK_LLR ? weak_run + 1 : 0;
        guessed_run = weakest < GUESSED_LLR ? guessed_run + 1 : 0;
        has_weak_run = has_weak_run || weak_run >= DROPOUT_BYTES;
        if (guessed_run > DROPOUT_BYTES) {
            return TAPE_CAUSE_DROPOUT;
        }
    }
    if (has_weak_run && (double)clear >= PARTLY_CLEAR_SHARE * (double)size) {
        return TAPE_CAUSE_DROPOUT;
    }
    if ((double)clear < MOSTLY_CLEAR_SHARE * (double)size) {
        return TAPE_CAUSE_NOISE;
    }
    return clear < size ? TAPE_CAUSE_CLICK : TAPE_CAUSE_SAVED_WRONG;
}

/* Flips a bit and keeps the sorted list of corrected bits, from which a second flip removes it again. */
static bool correct_bit(tk_block *block, uint32_t place)
{
    tape_block_info *info = &block->info;
    uint32_t *bits = realloc((void *)info->corrected, (info->corrected_count + 1) * sizeof *bits);
    if (bits == NULL) {
        return false;
    }
    info->corrected = bits;
    size_t at = 0;
    while (at < info->corrected_count && bits[at] < place) {
        at++;
    }
    if (at < info->corrected_count && bits[at] == place) {
        memmove(bits + at, bits + at + 1, (--info->corrected_count - at) * sizeof *bits);
    } else {
        memmove(bits + at + 1, bits + at, (info->corrected_count++ - at) * sizeof *bits);
        bits[at] = place;
    }
    tk_bit_flip(tk_block_bytes(block), place);
    return true;
}

/* Finds the risk, and corrects what can be. */
static bool weigh_block(const tk_reader *reader, tk_block *block, double *risk)
{
    tk_check checks[TK_MAX_CHECKS];
    const size_t count = reader->checks(block, checks);
    double all_right = 1.0;
    double expected_errors = 0.0;
    for (size_t i = 0; i < count; i++) {
        const tk_weighing weighing = tk_weigh_patterns(block, reader->coding, &checks[i]);
        for (size_t flip = 0; weighing.risk <= MAX_REPAIR_RISK && flip < weighing.flip_count; flip++) {
            if (!correct_bit(block, weighing.flips[flip])) {
                return false;
            }
        }
        all_right *= 1.0 - weighing.risk;
        expected_errors += weighing.expected_errors;
    }
    *risk = 1.0 - all_right;
    if (expected_errors > UNUSABLE_ERRORS && *risk > UNUSABLE_RISK) {
        *risk = 1.0;
    }
    return true;
}

/* The chance that any decision at all is wrong is at most this. */
static double risk_bound(const tk_block *block, tk_bit_coding coding)
{
    if (block->llr == NULL || block->info.size == 0) {
        return 0.0;
    }
    const size_t count = tk_decision_count(coding, block->info.size);
    return (double)count * exp(-(double)tk_llr_cost(tk_block_weakest(block, 0, count)));
}

void tk_set_risk(const tk_reader *reader, tk_block *block, double risk)
{
    tape_block_info *info = &block->info;
    info->risk = risk;
    if (risk > TK_RISK_LIMIT) {
        info->status = risk < 1.0 ? TAPE_STATUS_DOUBTFUL : TAPE_STATUS_DAMAGED;
        info->cause = find_cause(block, reader->coding);
    } else if (!tk_block_has_checksum(reader, block)) {
        info->status = TAPE_STATUS_UNCHECKED;
    } else {
        info->status = info->corrected_count > 0 ? TAPE_STATUS_REPAIRED : TAPE_STATUS_OK;
    }
}

bool tk_assess_block(const tk_reader *reader, tk_block *block)
{
    forget_verdict(block);
    double risk = risk_bound(block, reader->coding);
    if (risk > TK_RISK_NEGLIGIBLE &&
        !(weigh_block(reader, block, &risk) && list_doubtful_bytes(block, reader->coding))) {
        return false;
    }
    tk_set_risk(reader, block, tk_block_meets_checks(reader, block) ? risk : 1.0);
    return true;
}

const tape_format *tk_choose_format(const tk_reader *reader, const tape_file *file,
                                    const tape_format *preferred)
{
    const tape_format *best = tk_format_for(reader, file);
    const bool fits = best != NULL && preferred != NULL && preferred != best && preferred->reader == reader &&
                      preferred->fit(file) >= NEAR_FIT * best->fit(file);
    return fits ? preferred : best;
}

/* The whole block with the most risk, if all whole blocks together have too much. */
static tk_block *riskiest_if_over_limit(tape_file *file)
{
    tk_block *worst = NULL;
    double risk = 0.0;
    for (size_t i = 0; i < file->info.block_count; i++) {
        tk_block *block = &file->blocks[i];
        if (block->info.role != TAPE_BLOCK_FILLER && tape_status_is_whole(block->info.status)) {
            risk += block->info.risk;
            worst = worst == NULL || block->info.risk > worst->info.risk ? block : worst;
        }
    }
    return risk > TK_RISK_LIMIT ? worst : NULL;
}

tape_result tk_assess_file(tape_file *file, tape_error *error)
{
    const tape_result result = tk_file_update(file, error);
    if (result != TAPE_OK || !tape_status_is_whole(file->info.status) ||
        riskiest_if_over_limit(file) == NULL) {
        return result;
    }
    for (tk_block *block = riskiest_if_over_limit(file); block != NULL;
         block = riskiest_if_over_limit(file)) {
        block->info.status = TAPE_STATUS_DOUBTFUL;
        block->info.cause =
            block->llr != NULL ? find_cause(block, file->info.format->reader->coding) : TAPE_CAUSE_NOISE;
    }
    return tk_file_update(file, error);
}
