#include "framing/collect.h"

#include "core/base.h"
#include "core/line_code.h"
#include "framing/assemble.h"
#include "framing/gap.h"

#include <math.h>
#include <string.h>
#include <tape/limits.h>

#define RATE_CELLS ((int64_t)64) /* over which a rate is measured */
#define WOW_RATIO 1.5            /* of two rates, which no wow reaches that leaves a block readable */
#define REREAD_SHARE 4           /* one in so many bytes of a damaged block must recur, zeros aside */

bool tk_collect_is_reread(const tk_framer *framer, const tk_block *block, int32_t slot)
{
    const tk_block *earlier = tk_block_in_slot(framer->file, slot, 0);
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

void tk_collect_open(tk_framer *framer, double begin, bool start_seen)
{
    tk_framer_close_file(framer);
    framer->file = tk_file_new(NULL, 0);
    if (framer->file == NULL) {
        framer->failed = true;
        return;
    }
    framer->file->info.begin = fmax(begin, 0);
    framer->file->start_seen = start_seen;
    framer->file->end_seen = false;
    framer->cell_sum = framer->cell_weight = 0;
    framer->deadline = tk_track_time(&framer->track, framer->at) + TK_TIMEOUT_SECONDS;
}

/* Whether the block runs into a signal of another rate, whose cells may meet its checksum by chance. */
static bool changes_rate(const tk_framer *framer, const tk_block *block)
{
    const int64_t begin = block->first_cell;
    const int64_t end = begin + block->cell_count;
    if ((tk_edge_coded_kinds() >> framer->rules->trigger_kind & 1) == 0 || end - begin < 2 * RATE_CELLS) {
        return false;
    }
    const double ratio = tk_track_cell(&framer->track, begin, begin + RATE_CELLS) /
                         tk_track_cell(&framer->track, end - 1 - RATE_CELLS, end - 1);
    return ratio > WOW_RATIO || ratio < 1 / WOW_RATIO;
}

void tk_collect_add(tk_framer *framer, tk_block *block, double cell)
{
    tape_file *file = framer->file;
    if (framer->failed || file == NULL) {
        tk_block_clear(block);
        return;
    }
    if (tk_block_is_whole(block) && changes_rate(framer, block)) {
        tk_block_doubt_seam(block);
    }
    /* A damaged block may have been cut short or run into another signal. */
    const double weight = tk_block_is_whole(block) ? 1.0 : 0.01;
    if (cell > 0) {
        framer->cell_sum += weight * cell;
        framer->cell_weight += weight;
    }
    block->order = (uint32_t)file->info.block_count + 1;
    block->gap = block->order > 1 ? tk_gap_before(framer, block) : (tk_gap){0};
    framer->block_end_cell = block->first_cell + block->cell_count;
    framer->slot = block->slot;
    framer->block_begin = block->info.begin;
    framer->block_end = file->info.end = block->info.end;
    framer->deadline = block->info.end + TK_TIMEOUT_SECONDS;
    tk_framer_keep_active(framer, framer->at);
    size_t index = file->info.block_count;
    while (index > 0 && file->blocks[index - 1].slot > block->slot) {
        index--;
    }
    framer->failed = !tk_file_insert(file, index, block);
    if (!framer->failed) {
        framer->sink->block_read(framer->sink->context, framer->reader, file, &file->blocks[index]);
    }
    if (file->info.block_count >= TAPE_MAX_BLOCKS) {
        file->end_seen = false;
        tk_framer_close_file(framer);
    }
}

void tk_collect_shift(tk_framer *framer, double time, int32_t slots)
{
    for (size_t i = 0; i < framer->file->info.block_count; i++) {
        tk_block *block = &framer->file->blocks[i];
        block->slot += block->info.begin > time ? slots : 0;
    }
    framer->slot += framer->block_begin > time ? slots : 0;
}

double tk_collect_cell(const tk_framer *framer)
{
    return framer->cell_weight > 0 ? framer->cell_sum / framer->cell_weight : framer->track.cell;
}

int32_t tk_count_periods(double seconds, double period)
{
    const double count = round(seconds / period);
    return count > 0 ? (int32_t)fmin(count, TAPE_MAX_BLOCKS) : 0;
}

bool tk_collect_finish(tk_framer *framer)
{
    const double measured = 1 / tk_collect_cell(framer);
    tape_file_info *info = &framer->file->info;
    info->rate = (uint32_t)fmin(measured, TAPE_MAX_SAMPLE_RATE);
    const tape_format *format = tk_format_for(framer->reader, framer->file);
    if (format != NULL) {
        tk_file_set_format(framer->file, format, measured);
    }
    return true;
}
