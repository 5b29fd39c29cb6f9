#include "recover/unread/crosstalk.h"

#include "recover/verdict/block_quality.h"
#include "recover/verdict/verdict.h"

#include <math.h>

enum {
    CHANCE_ONE_IN = 8,        /* of the bytes; an 8-bit sum holds once in 256 blocks, but files are short */
    LEAST_HEADER_VARIETY = 6, /* a name and addresses */
    LEAST_MISREAD_BLOCKS = 3,
    LEAST_FAINT_MOMENTS = 5 /* several blocks of the formats whose end only a pause shows */
};

#define FAINT_POWER_SHARE 0.06F /* 12 dB */
#define CLEAR_MOMENTS_SHARE 0.6 /* a signal that has faded beyond reading has few */

typedef struct tally {
    size_t blocks;
    size_t passing;
    size_t clearly_failing;
    size_t bytes;
    size_t proven_bytes;
    bool has_header;
} tally;

static bool lies_after(const tk_block *block, double time)
{
    return block->info.bytes != NULL && block->info.begin + block->info.end > 2 * time;
}

static tally tally_after(const tape_file *file, double time)
{
    tally sum = {0};
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tk_block *block = &file->blocks[i];
        if (lies_after(block, time)) {
            const size_t proven = tk_block_passes(block) ? tk_block_variety(block) : 0;
            sum.blocks++;
            sum.passing += tk_block_passes(block);
            sum.clearly_failing += block->info.cause == TAPE_CAUSE_SAVED_WRONG;
            sum.bytes += block->info.size;
            sum.proven_bytes += proven;
            sum.has_header |= block->info.role == TAPE_BLOCK_HEADER && proven >= LEAST_HEADER_VARIETY;
        }
    }
    return sum;
}

static bool is_chance(const tally *sum)
{
    return !sum->has_header && sum->proven_bytes * CHANCE_ONE_IN <= sum->bytes;
}

bool tk_is_unproven(const tape_file *file)
{
    const tally sum = tally_after(file, -INFINITY);
    /* Behind a lead-in, a block or two may fail without casting doubt on the file. */
    return !tape_status_is_whole(file->info.status) && is_chance(&sum) &&
           !(file->start_seen && 2 * sum.passing + 2 >= sum.blocks);
}

bool tk_is_misread(const tape_file *file)
{
    const tally sum = tally_after(file, -INFINITY);
    return tk_is_unproven(file) && !file->start_seen && sum.clearly_failing >= LEAST_MISREAD_BLOCKS &&
           2 * sum.clearly_failing > sum.blocks;
}

/* Whether all that follows the block, up to the file's end, is faint and yet a clear signal. */
static bool gives_way(const tape_file *file, const tape_block_info *block, const tk_timeline *timeline)
{
    const float own =
        tk_timeline_get(timeline, tk_probe_at((block->begin + block->end) / 2) - 1)->probe.power;
    const int64_t first = tk_probe_at(block->end) + 1;
    const int64_t end = tk_probe_at(file->info.end) - 1;
    int64_t count = 0;
    int64_t clear = 0;
    for (; count < LEAST_FAINT_MOMENTS || first + count < end; count++) {
        const tk_moment *moment = tk_timeline_get(timeline, first + count);
        if (!(moment->probe.power < FAINT_POWER_SHARE * own)) {
            return false;
        }
        clear += 2 * moment->sure_words > moment->words;
    }
    return (double)clear >= CLEAR_MOMENTS_SHARE * (double)count;
}

/* The end of the file's own signal, or NAN if no crosstalk follows it. */
static double own_end(const tape_file *file, const tk_timeline *timeline)
{
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tk_block *block = &file->blocks[i];
        if (tk_block_passes(block) && gives_way(file, &block->info, timeline)) {
            const tally rest = tally_after(file, block->info.end);
            const bool foreign =
                2 * rest.passing <= rest.blocks || rest.clearly_failing >= LEAST_MISREAD_BLOCKS;
            return is_chance(&rest) && foreign ? block->info.end : NAN;
        }
    }
    return NAN;
}

tape_result tk_shed_crosstalk(tape_file **file, const tk_timeline *timeline, tape_error *error)
{
    const double end = tape_status_is_whole((*file)->info.status) ? NAN : own_end(*file, timeline);
    if (isnan(end)) {
        return TAPE_OK;
    }
    tape_file *shed = NULL;
    tape_result result = tape_file_copy(*file, &shed, error);
    if (result != TAPE_OK) {
        return result;
    }
    for (size_t i = shed->info.block_count; i-- > 0;) {
        if (shed->blocks[i].info.bytes == NULL || lies_after(&shed->blocks[i], end)) {
            tk_file_remove(shed, i);
        }
    }
    shed->info.end = end;
    shed->end_seen = true;
    result = tk_assess_file(shed, error);
    const bool better = result == TAPE_OK && shed->info.complete;
    tape_file_destroy(better ? *file : shed);
    *file = better ? shed : *file;
    return result;
}
