#include "recover/merge/runs.h"

#include "core/base.h"

#define WEAK_STEPS ((size_t)4 * TK_STEPS_PER_NAT)
#define WEAK_SHARE_OF_MEAN 6 /* in a noisy reading the limit is lower, or no run would be left */
#define MIN_RUN 12           /* decisions; fewer would fit in too many places */
#define HOLE_GUARD 4         /* decisions beside a hole, where the clock is not yet to be trusted */

tk_run_finder tk_run_finder_for(const tk_soft_block *reading, size_t block_length)
{
    const size_t count = tk_min_size(reading->count, block_length);
    size_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += (size_t)abs(reading->steps[i]);
    }
    const size_t share = sum / WEAK_SHARE_OF_MEAN / tk_max_size(count, 1);
    return (tk_run_finder){reading, block_length, (int)tk_min_size(WEAK_STEPS, share + TK_STEPS_PER_NAT)};
}

static bool is_weak(const tk_run_finder *finder, size_t index)
{
    return abs(finder->reading->steps[index]) < finder->weak_limit;
}

/* Finds the start of the next MIN_RUN decisions that are not weak, and whether a hole comes before it. */
static tk_reliable_run skip_gap(const tk_run_finder *finder, size_t from)
{
    const size_t count = finder->reading->count;
    size_t begin = from;
    size_t weak = 0;
    for (size_t i = from; i < count && i - begin < MIN_RUN; i++) {
        if (is_weak(finder, i)) {
            begin = i + 1;
            weak += i < finder->block_length ? 1 : 0;
        }
    }
    begin = count - begin >= MIN_RUN ? begin : count;
    return (tk_reliable_run){begin, begin, weak >= TK_HOLE_DECISIONS};
}

tk_reliable_run tk_next_run(const tk_run_finder *finder, size_t from)
{
    tk_reliable_run run = skip_gap(finder, from);
    while (run.end < finder->reading->count && !is_weak(finder, run.end)) {
        run.end++;
    }
    if (run.begin < run.end) {
        run.begin += run.after_hole ? HOLE_GUARD : 0;
        run.end -= skip_gap(finder, run.end).after_hole ? HOLE_GUARD : 0;
    }
    return run;
}
