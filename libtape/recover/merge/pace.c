#include "recover/merge/pace.h"

#include "core/base.h"
#include "recover/verdict/block_quality.h"

#include <math.h>
#include <stdlib.h>

#define LEAST_FOR_HABIT 2 /* gaps of one kind, whose median shows the writer's own pace */

/* By how many cells the count may be off: one for every two weak cells, up to a limit, and a share of a long
 * hole, which is counted by time. */
#define MOST_SLIP 6.0
#define WOW_SHARE 0.125

/* Where a damaged block begins and ends is only known to within this share of it, and a block that is lost
 * takes more or less time with its content. Between good blocks that only their time counts, neither is
 * allowed for. */
#define DAMAGED_SHARE 0.25
#define LOST_SHARE 0.35

/* A lead-in is unbroken with a dropout this short; the erase head leaves a longer gap behind a new save. */
#define DROPOUT_SECONDS 0.15
#define SYNC_STRAYS 12.0 /* cells of the sync at its end */
#define CLICK_STRAY_SHARE 0.01

/* From one block to the next on the tape. */
typedef struct step {
    tk_block *block;
    const tk_block *before; /* NULL for the first */
    tk_pace pace;
} step;

/* The cells that a writer leaves between two blocks: in all, and without its pause. */
typedef struct habit {
    double cells;
    double lead_in;
    bool known; /* from the file itself, and not only from its format */
} habit;

static int by_order(const void *first, const void *second)
{
    const uint32_t a = ((const step *)first)->block->order;
    const uint32_t b = ((const step *)second)->block->order;
    return (a > b) - (a < b);
}

static int by_value(const void *first, const void *second)
{
    const int32_t a = *(const int32_t *)first;
    const int32_t b = *(const int32_t *)second;
    return (a > b) - (a < b);
}

static bool is_exact(const step *s)
{
    return s->before != NULL && s->block->slot == s->before->slot + 1 && tk_block_passes(s->before) &&
           tk_block_passes(s->block);
}

static bool is_steady(const step *s)
{
    return s->pace.kind == TK_PACE_STEADY || s->pace.kind == TK_PACE_COUNTED;
}

static double median(int32_t *values, size_t count)
{
    qsort(values, count, sizeof *values, by_value);
    const int32_t middle = values[(count - 1) / 2]; /* of two gaps, one with a pause is not the habit */
    return middle;
}

/* `scratch` has room for two values a step. */
static habit find_habit(const step *steps, size_t count, double nominal, int32_t *scratch)
{
    size_t found = 0;
    for (const step *s = steps; s < steps + count; s++) {
        if (is_exact(s) && is_steady(s) && s->pace.cells == nominal) {
            scratch[found] = s->block->gap.cells;
            scratch[count + found++] = s->block->gap.cells - s->block->gap.pause;
        }
    }
    return found < LEAST_FOR_HABIT ? (habit){nominal, nominal, false}
                                   : (habit){median(scratch, found), median(scratch + count, found), true};
}

static double slack(const step *s, double weak)
{
    return s->pace.jitter + fmin(weak / 2, MOST_SLIP) + WOW_SHARE * weak;
}

static bool follows_exactly(const step *s, habit usual, double cell)
{
    const tk_gap *gap = &s->block->gap;
    const double lead_in = gap->cells - gap->pause;
    if (fabs(gap->cells - usual.cells) <= slack(s, gap->weak)) {
        return true;
    }
    if (gap->pause * cell > s->pace.longest_pause) {
        return false;
    }
    const bool unbroken =
        gap->hole * cell <= DROPOUT_SECONDS && gap->stray <= SYNC_STRAYS + CLICK_STRAY_SHARE * lead_in;
    return fabs(lead_in - usual.lead_in) <= slack(s, fmax(0, gap->weak - gap->pause)) ||
           (unbroken && !usual.known && s->pace.kind != TK_PACE_COUNTED);
}

static bool follows_roughly(const step *s, habit usual, double cell)
{
    const double size = fmax(s->before->cell_count, s->block->cell_count);
    const double lost = (double)s->block->slot - s->before->slot - 1;
    const double period = size + (is_steady(s) ? usual.cells : 0);
    const double late = s->block->gap.cells - usual.cells - lost * period;
    const bool counted =
        s->pace.kind == TK_PACE_COUNTED && tk_block_passes(s->before) && tk_block_passes(s->block);
    const double room = slack(s, 0) + (counted ? MOST_SLIP + WOW_SHARE * (lost * period + usual.cells)
                                               : DAMAGED_SHARE * size + LOST_SHARE * lost * period);
    const bool may_be_shorter = !usual.known && s->pace.kind != TK_PACE_COUNTED;
    return lost >= 0 && late >= -room - (may_be_shorter ? usual.cells : 0) &&
           late <= room + (lost + 1) * s->pace.longest_pause / cell;
}

static bool follows(const step *s, habit usual)
{
    const double cell = (s->block->info.end - s->block->info.begin) / s->block->cell_count;
    if (s->pace.kind == TK_PACE_FREE) {
        return s->block->slot > s->before->slot;
    }
    /* A damaged block that the file can do without, or that comes again, is what a jump leaves of one. */
    if ((s->block->info.role == TAPE_BLOCK_FILLER && !tk_block_passes(s->block)) ||
        (s->block->info.number == s->before->info.number && !tk_block_passes(s->before))) {
        return false;
    }
    return is_exact(s) ? follows_exactly(s, usual, cell) : follows_roughly(s, usual, cell);
}

static void number_pieces(const tape_file *file, step *steps, size_t count, int32_t *scratch)
{
    qsort(steps, count, sizeof *steps, by_order);
    for (size_t i = 1; i < count; i++) {
        steps[i].before = steps[i - 1].block;
        steps[i].pace = file->info.format->reader->pace(file, steps[i].before, steps[i].block);
    }
    habit steady = {0};
    double nominal = NAN; /* for which `steady` was found */
    for (step *s = steps + 1; s < steps + count; s++) {
        if (is_steady(s) && s->pace.cells != nominal) {
            nominal = s->pace.cells;
            steady = find_habit(steps, count, nominal, scratch);
        }
        const habit usual = is_steady(s) ? steady : (habit){s->pace.cells, s->pace.cells, false};
        s->block->piece = s->before->piece + !follows(s, usual);
    }
}

bool tk_find_pieces(tape_file *file)
{
    const size_t blocks = file->info.block_count;
    if (file->info.format->reader->pace == NULL || blocks < 2) {
        return true;
    }
    step *steps = calloc(blocks, sizeof *steps);
    int32_t *scratch = calloc(2 * blocks, sizeof *scratch);
    const bool ok = steps != NULL && scratch != NULL;
    size_t count = 0;
    for (size_t i = 0; ok && i < blocks; i++) {
        if (file->blocks[i].order > 0) {
            steps[count++].block = &file->blocks[i];
        }
    }
    if (ok) {
        number_pieces(file, steps, count, scratch);
    }
    free(steps);
    free(scratch);
    return ok;
}

size_t tk_piece_count(const tape_file *file)
{
    size_t count = 1;
    for (size_t i = 0; i < file->info.block_count; i++) {
        count = tk_max_size(count, (size_t)file->blocks[i].piece + 1);
    }
    return count;
}
