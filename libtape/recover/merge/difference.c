#include "recover/merge/difference.h"

#include "core/base.h"
#include "recover/merge/resync.h"
#include "recover/merge/runs.h"

#include <math.h>

/* Two bits that differ are evidence as far as the weaker one is stronger than CONFIDENT_STEPS. A long noisy
 * block has some such bits by chance, so the evidence has to pass a multiple of what is to be expected. */
#define CONFIDENT_STEPS (7 * TK_STEPS_PER_NAT)
#define EVIDENCE_STEPS (8 * TK_STEPS_PER_NAT)
#define EXPECTED_EVIDENCE_MARGIN 3.0
#define CLICK_BYTES 2
#define AGAIN_BYTES 8 /* varied ones in a row, which no other signal meets by chance */

typedef struct survey {
    bool differs;
    size_t unread;       /* bits that the other reading does not give for certain */
    size_t unread_aside; /* those of them that lie behind the data */
} survey;

static const tk_block *block_at(tk_block_at at)
{
    return &at.copy->file->blocks[at.index];
}

static survey survey_readings(const tk_stack *placed, const tk_block *model, tk_difference *difference)
{
    const tape_span data = model->info.data;
    survey found = {0};
    double evidence = 0.0;
    double expected = 0.0;
    size_t agreeing_bits = 0;
    for (size_t i = 0; i < 8 * model->info.size; i++) {
        const size_t byte = i / 8;
        const int other = tk_soft_bit(&placed->readings[1], placed->coding, i);
        const int differ = tk_soft_xor(tk_soft_bit(&placed->readings[0], placed->coding, i), other);
        const int excess = abs(differ) - CONFIDENT_STEPS;
        if (abs(other) <= CONFIDENT_STEPS) {
            found.unread++;
            found.unread_aside += byte >= data.offset + data.size ? 1 : 0;
        } else if (excess > 0) {
            evidence += differ > 0 ? excess : 0;
            expected += excess * (double)expf(-tk_llr_cost((float)differ / TK_STEPS_PER_NAT));
        }
        if (differ > CONFIDENT_STEPS) {
            const size_t place = tk_bit_place(placed->coding, i);
            if (tk_bit_at(model->info.bytes, place) != (other > 0)) {
                tk_bit_flip(tk_block_bytes(&difference->hybrid), place);
            }
        }
        const bool varied = byte > 0 && model->info.bytes[byte] != model->info.bytes[byte - 1];
        agreeing_bits += varied && differ < -CONFIDENT_STEPS ? 1 : 0;
    }
    difference->agreement = agreeing_bits / 8;
    found.differs = evidence > EVIDENCE_STEPS + EXPECTED_EVIDENCE_MARGIN * expected;
    return found;
}

static bool survey_llr(tk_block_at model, tk_block_at other, tk_difference *difference, survey *found)
{
    const tk_bit_coding coding = model.copy->file->info.format->reader->coding;
    tk_stack stack = {
        .coding = coding, .block_length = tk_decision_count(coding, block_at(model)->info.size), .count = 2};
    tk_stack placed = {0};
    tk_hypothesis hypothesis = {0};
    const bool ok = tk_copy_soft_block(model.copy, model.index, &stack.readings[0]) &&
                    tk_copy_soft_block(other.copy, other.index, &stack.readings[1]) &&
                    tk_resync(&stack, &hypothesis, NULL, &placed);
    if (ok) {
        *found = survey_readings(&placed, block_at(model), difference);
    }
    tk_stack_clear(&placed);
    tk_stack_clear(&stack);
    return ok;
}

typedef enum byte_use {
    BYTE_IGNORED,
    BYTE_CHECKSUM,
    BYTE_DATA,
    BYTE_ASIDE
} byte_use;

/* What comes before a block's data says which data it is, and counts with it. */
static byte_use use_of(const tk_reader *reader, const tk_block *block, size_t byte)
{
    tk_check checks[TK_MAX_CHECKS];
    const size_t count = reader->checks(block, checks);
    const tape_span data = block->info.data;
    for (size_t i = 0; i < count; i++) {
        if (tk_span_has(tk_check_stored(&checks[i]), byte)) {
            return BYTE_CHECKSUM;
        }
        if (tk_span_has(checks[i].covered, byte)) {
            return data.size > 0 && byte < data.offset + data.size ? BYTE_DATA : BYTE_ASIDE;
        }
    }
    return BYTE_IGNORED;
}

static tk_difference_kind classify(const tk_reader *reader, const tk_block *model, const tk_block *hybrid,
                                   const survey *found)
{
    bool in_data = false;
    bool in_checksum = false;
    bool aside = false;
    size_t first = SIZE_MAX;
    size_t last = 0;
    for (size_t byte = 0; byte < model->info.size; byte++) {
        const byte_use use =
            model->info.bytes[byte] != hybrid->info.bytes[byte] ? use_of(reader, model, byte) : BYTE_IGNORED;
        if (use != BYTE_IGNORED) {
            in_data = in_data || use == BYTE_DATA;
            in_checksum = in_checksum || use == BYTE_CHECKSUM;
            aside = aside || use == BYTE_ASIDE;
            first = tk_min_size(first, byte);
            last = byte;
        }
    }
    if (first == SIZE_MAX) {
        return TK_DIFFERENCE_NONE;
    }
    if (!tk_block_passes(model)) {
        return in_data || !aside ? TK_DIFFERENCE_MATTERS : TK_DIFFERENCE_ASIDE;
    }

    /* Another version would meet a checksum of its own. A reading that fails although all of it was read, or
     * that has the very checksum of the model, was hit by a click. */
    const bool hybrid_passes = tk_block_meets_checks(reader, hybrid);
    const bool same_checksum = found->unread_aside == 0 && in_data && !in_checksum;
    if (!hybrid_passes && (found->unread < TK_HOLE_DECISIONS || same_checksum) &&
        last < first + CLICK_BYTES) {
        return TK_DIFFERENCE_NONE;
    }

    /* If other padding does not account for the other checksum, the data that was not read does. */
    const bool unexplained = !hybrid_passes && found->unread_aside == 0;
    return in_data || !aside || unexplained ? TK_DIFFERENCE_MATTERS : TK_DIFFERENCE_ASIDE;
}

/* Whether the block goes on as the model does behind its first difference, as only another version would. */
static bool agrees_again(const tk_block *model, const tk_block *block, const tk_block *hybrid)
{
    const uint8_t *bytes = model->info.bytes;
    bool differed = false;
    size_t alike = 0;
    for (size_t i = 1; i < tk_min_size(model->info.size, block->info.size) && alike < AGAIN_BYTES; i++) {
        differed = differed || bytes[i] != hybrid->info.bytes[i];
        alike = differed && bytes[i] == block->info.bytes[i] ? alike + (bytes[i] != bytes[i - 1]) : 0;
    }
    return alike >= AGAIN_BYTES;
}

/* If a copy stops inside a block, whatever was played next may have filled the rest of it. That is passed
 * over for the sake of mending only: beside a whole file it would vanish, and it may be another version. */
static bool runs_into_other_signal(tk_block_at model, tk_block_at other, size_t different)
{
    const tape_file *file = other.copy->file;
    bool stops_here = tk_block_passes(block_at(model)) &&
                      !tape_status_is_whole(model.copy->file->info.status) &&
                      !tk_block_passes(block_at(other)) && !file->info.complete;
    for (size_t i = other.index + 1; stops_here && i < file->info.block_count; i++) {
        stops_here = file->blocks[i].info.bytes == NULL;
    }
    return stops_here && !file->end_seen && different >= TK_OTHER_SIGNAL_BYTES;
}

static bool has_bad_header(const tape_file *file)
{
    return file->blocks[0].info.role == TAPE_BLOCK_HEADER && !tk_block_passes(&file->blocks[0]);
}

bool tk_find_difference(tk_block_at model, tk_block_at other, tk_difference *difference)
{
    const tk_block *first = block_at(model);
    const tk_block *second = block_at(other);
    const bool both_sure =
        tk_copy_is_sure(model.copy, model.index) && tk_copy_is_sure(other.copy, other.index);
    *difference = (tk_difference){.kind = TK_DIFFERENCE_NONE};
    if (tk_block_passes(first) && tk_block_passes(second) && tk_block_equals(first, second)) {
        difference->agreement = tk_block_variety(first);
        return true;
    }
    if (both_sure && first->info.size != second->info.size) {
        difference->kind = TK_DIFFERENCE_MATTERS;
        return true;
    }
    survey found = {.differs = true};
    if (!tk_block_copy(&difference->hybrid, both_sure ? second : first) ||
        (!both_sure && !survey_llr(model, other, difference, &found))) {
        return false;
    }
    for (size_t byte = 0; byte < first->info.size; byte++) {
        difference->bytes += first->info.bytes[byte] != difference->hybrid.info.bytes[byte] ? 1 : 0;
    }
    if (found.differs && runs_into_other_signal(model, other, difference->bytes) &&
        !agrees_again(first, second, &difference->hybrid)) {
        /* Half the bits of any other signal agree by chance. */
        size_t alike = 0;
        while (first->info.bytes[alike] == difference->hybrid.info.bytes[alike]) {
            alike++;
        }
        difference->agreement = tk_min_size(difference->agreement, alike);
    } else if (found.differs) {
        /* Only a sound header tells where the data ends and the padding begins. */
        tk_block judged = *first;
        if (has_bad_header(model.copy->file) && !has_bad_header(other.copy->file)) {
            judged.info.data = second->info.data;
        }
        difference->kind =
            classify(model.copy->file->info.format->reader, &judged, &difference->hybrid, &found);
    }
    return true;
}
