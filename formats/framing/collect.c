#include "framing/collect.h"

#include "core/base.h"
#include "framing/assemble.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <tape/limits.h>

#define WEAK_STRETCH 4 /* cells in a row */
#define REREAD_SHARE 4 /* one in so many bytes of a damaged block must recur, zeros aside */

bool tk_collect_blank(tk_scan *scan, tk_block *block, size_t size, int64_t begin, int64_t end)
{
    if (tk_block_init(block, NULL, size)) {
        block->llr_count = 8 * size + TK_OVERRUN;
        block->llr = calloc(block->llr_count, sizeof *block->llr);
    }
    if (block->llr == NULL) {
        tk_block_clear(block);
        scan->failed = true;
        return false;
    }
    block->info.begin = tk_track_time(&scan->track, begin);
    block->info.end = tk_track_time(&scan->track, end - 1);
    if (scan->ended && end > scan->track.end + 1) {
        block->info.cause = TAPE_CAUSE_CUT_OFF;
    }
    return true;
}

bool tk_collect_gather(tk_scan *scan, const tk_place *place, tk_block *block)
{
    const int64_t count = 8 * (int64_t)place->size;
    if (!tk_collect_blank(scan, block, place->size, place->begin, place->begin + count + place->slip)) {
        return false;
    }
    block->info.role = place->role;
    tk_track_copy(&scan->track, place->begin, count, TK_OVERRUN, place->slip, place->polarity, block->llr);
    tk_collect_decide(scan, block);
    return true;
}

static unsigned bit_in_byte(const tk_scan *scan, unsigned decision)
{
    return scan->rules->reader->coding == TK_BITS_MSB_FIRST ? 7 - decision : decision;
}

void tk_collect_decide(const tk_scan *scan, tk_block *block)
{
    const bool differential = scan->rules->reader->coding == TK_BITS_DIFFERENTIAL;
    const float threshold = differential ? 0 : INFINITY; /* no branch, which random bits would defeat */
    const unsigned reversal = bit_in_byte(scan, 0);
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

bool tk_collect_judge(tk_scan *scan, tk_block *block)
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
    tk_collect_decide(scan, block);
    scan->failed = scan->failed || !scan->sink->judge(scan->sink->context, scan->rules->reader, block);
    if (cut_off && !tk_block_is_whole(block)) {
        info->cause = TAPE_CAUSE_CUT_OFF;
    }
    return tk_block_is_whole(block);
}

bool tk_collect_is_firm(const tk_scan *scan, const tk_block *block, int64_t begin)
{
    if (!tk_block_is_whole(block)) {
        return false;
    }
    int weak = 0;
    for (int64_t i = 0;
         block->info.doubtful_count > 0 && i < 8 * (int64_t)block->info.size && weak < WEAK_STRETCH; i++) {
        weak = tk_track_is_clear(&scan->track, begin + i) ? 0 : weak + 1;
    }
    return weak < WEAK_STRETCH;
}

void tk_collect_assert(const tk_scan *scan, tk_block *block, size_t index, uint8_t value, float confidence)
{
    for (unsigned k = 0; k < 8; k++) {
        const float sign = (value >> bit_in_byte(scan, k) & 1) != 0 ? 1.0F : -1.0F;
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
        if (((read[bit / 8] ^ info->bytes[bit / 8]) >> bit % 8 & 1) != 0) {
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

void tk_collect_judge_mended(tk_scan *scan, tk_block *block, const uint8_t *read, size_t size)
{
    const bool changed = memcmp(read, block->info.bytes, size) != 0;
    if (!tk_collect_judge(scan, block) || !changed) {
        return;
    }
    block->info.status = TAPE_STATUS_REPAIRED;
    const char *note = "Worn markers, numbers or headers of blocks were set right from their neighbours.";
    if (!list_changes(&block->info, read, size) ||
        (scan->file != NULL && !tk_file_note(scan->file, "%s", note))) {
        scan->failed = true;
    }
}

float tk_collect_likelihood(const tk_scan *scan, const tk_block *block, size_t index, const uint8_t *values,
                            size_t size)
{
    float sum = 0;
    for (size_t i = 0; i < size; i++) {
        for (unsigned k = 0; k < 8; k++) {
            const float llr = block->llr[8 * (index + i) + k];
            sum += fminf((values[i] >> bit_in_byte(scan, k) & 1) != 0 ? llr : -llr, 0);
        }
    }
    return sum;
}

float tk_collect_weakest(const tk_block *block, size_t index, size_t size)
{
    float weakest = TK_LLR_MAX;
    for (size_t i = 8 * index; i < 8 * (index + size); i++) {
        weakest = fabsf(block->llr[i]) < weakest ? fabsf(block->llr[i]) : weakest;
    }
    return weakest;
}

bool tk_collect_is_reread(const tk_scan *scan, const tk_block *block, int32_t slot)
{
    const tk_block *earlier = tk_block_in_slot(scan->file, slot, 0);
    if (earlier == NULL) {
        return false;
    }
    const size_t size = tk_min_size(block->info.size, earlier->info.size);
    if (tk_block_is_whole(block) && tk_block_is_whole(earlier)) {
        return block->info.size == earlier->info.size &&
               memcmp(block->info.bytes, earlier->info.bytes, size) == 0;
    }
    size_t equal = 0;
    for (size_t i = 0; i < size; i++) {
        equal += block->info.bytes[i] == earlier->info.bytes[i] && block->info.bytes[i] != 0;
    }
    return equal * REREAD_SHARE >= size;
}

void tk_collect_open(tk_scan *scan, double begin, bool start_seen)
{
    tk_collect_close(scan);
    scan->file = tk_file_new(NULL, 0);
    if (scan->file == NULL) {
        scan->failed = true;
        return;
    }
    scan->file->info.begin = fmax(begin, 0);
    scan->file->start_seen = start_seen;
    scan->file->end_seen = false;
    scan->cell_sum = scan->cell_weight = 0;
    scan->deadline = tk_track_time(&scan->track, scan->at) + TK_PATIENCE_SECONDS;
}

void tk_collect_add(tk_scan *scan, tk_block *block, double cell)
{
    tape_file *file = scan->file;
    if (scan->failed || file == NULL) {
        tk_block_clear(block);
        return;
    }
    /* A damaged block may have been cut short or run into another signal. */
    const double weight = tk_block_is_whole(block) ? 1.0 : 0.01;
    if (cell > 0) {
        scan->cell_sum += weight * cell;
        scan->cell_weight += weight;
    }
    scan->slot = block->slot;
    scan->block_begin = block->info.begin;
    scan->block_end = file->info.end = block->info.end;
    scan->deadline = block->info.end + TK_PATIENCE_SECONDS;
    tk_scan_stay_awake(scan, scan->at);
    size_t index = file->info.block_count;
    while (index > 0 && file->blocks[index - 1].slot > block->slot) {
        index--;
    }
    scan->failed = !tk_file_insert(file, index, block);
    if (!scan->failed) {
        scan->sink->block_read(scan->sink->context, scan->rules->reader, file, &file->blocks[index]);
    }
    if (file->info.block_count >= TAPE_MAX_BLOCKS) {
        file->end_seen = false;
        tk_collect_close(scan);
    }
}

void tk_collect_shift(tk_scan *scan, double time, int32_t slots)
{
    for (size_t i = 0; i < scan->file->info.block_count; i++) {
        tk_block *block = &scan->file->blocks[i];
        block->slot += block->info.begin > time ? slots : 0;
    }
    scan->slot += scan->block_begin > time ? slots : 0;
}

double tk_collect_cell(const tk_scan *scan)
{
    return scan->cell_weight > 0 ? scan->cell_sum / scan->cell_weight : scan->track.cell;
}

int32_t tk_count_periods(double seconds, double period)
{
    const double count = round(seconds / period);
    return count > 0 ? (int32_t)fmin(count, TAPE_MAX_BLOCKS) : 0;
}

void tk_collect_set_rate(tk_scan *scan, double measured)
{
    tape_file_info *info = &scan->file->info;
    info->rate = (uint32_t)fmin(measured, TAPE_MAX_SAMPLE_RATE);
    const tape_format *format = tk_format_for(scan->rules->reader, scan->file);
    if (format != NULL) {
        tk_file_set_format(scan->file, format, measured);
    }
}

void tk_collect_close(tk_scan *scan)
{
    tape_file *file = scan->file;
    if (file == NULL) {
        return;
    }
    const bool keep = !scan->failed && file->info.block_count > 0 && scan->rules->finish(scan);
    scan->file = NULL;
    if (keep && !scan->failed) {
        scan->failed = !scan->sink->file_read(scan->sink->context, scan->rules->reader, file);
    } else {
        tape_file_destroy(file);
    }
}
