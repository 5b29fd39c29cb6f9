#include "analyze/snapshots.h"

#include "core/base.h"
#include "dsp/vector.h"

#include <math.h>

#define MOST_SNAPSHOTS 2048
#define CLOSE_UP_TIME 0.01 /* seconds */
#define CLEAR_LLR 16.0F    /* nats from which a symbol leaves no doubt */
#define MEMORY 0.9F        /* doubt adds up over about ten symbols */
#define BREAK_DOUBT 5.0F

/* Returns the greatest doubt in the window's core, and where it is. */
static float find_worst(const tk_window *window, const tk_symbol *symbols, size_t count, double *position)
{
    float worst = 0;
    float doubt = 0;
    double onset = 0;
    for (size_t i = 1; i < count; i++) {
        const tk_symbol *before = &symbols[i - 1];
        if (before->kind == TK_SYMBOL_BREAK || symbols[i].kind == TK_SYMBOL_TONE) {
            continue;
        }
        const bool breaks = symbols[i].kind == TK_SYMBOL_BREAK;
        const float own = breaks ? BREAK_DOUBT : tk_max(1 - fabsf(symbols[i].llr) / CLEAR_LLR, 0);
        const double at = ((breaks ? before : &symbols[i])->time - window->time) * window->rate;
        /* Where the trouble starts shows more than its middle, which may be plain silence. */
        onset = own > doubt * MEMORY ? at : onset;
        doubt = doubt * MEMORY + own;
        if (doubt > worst && onset >= (double)window->margin && onset < (double)window->end) {
            worst = doubt;
            *position = onset;
        }
    }
    return worst;
}

static int8_t to_byte(float value)
{
    return (int8_t)lrintf(tk_clamp(value, -1, 1) * INT8_MAX);
}

static void draw(tk_snapshot *snapshot, const tk_window *window, size_t middle)
{
    const size_t span = 2 * window->margin;
    const float *samples = window->raw + middle - window->margin;
    float peak = TK_TINY;
    for (size_t i = 0; i < span; i++) {
        peak = tk_max(peak, fabsf(samples[i]));
    }
    for (size_t x = 0; x < TK_SNAPSHOT_COLUMNS; x++) {
        float low = INFINITY;
        float high = -INFINITY;
        for (size_t i = x * span / TK_SNAPSHOT_COLUMNS; i < (x + 1) * span / TK_SNAPSHOT_COLUMNS; i++) {
            low = tk_min(low, samples[i]);
            high = tk_max(high, samples[i]);
        }
        snapshot->lows[x] = to_byte(low / peak);
        snapshot->highs[x] = to_byte(high / peak);
    }
    for (size_t i = 0; i < TK_SNAPSHOT_SAMPLES; i++) {
        const double seconds = CLOSE_UP_TIME * ((double)i / TK_SNAPSHOT_SAMPLES - 0.5);
        snapshot->close_up[i] =
            to_byte(tk_sample_at(window->raw, (double)middle + seconds * window->rate) / peak);
    }
    snapshot->info = (tape_spot_info){.time = tk_window_time(window, (double)middle),
                                      .columns = TK_SNAPSHOT_COLUMNS,
                                      .outline_seconds = (double)span / window->rate,
                                      .close_up_size = TK_SNAPSHOT_SAMPLES,
                                      .close_up_seconds = CLOSE_UP_TIME};
}

bool tk_snapshots_offer(tk_snapshots *snapshots, const tk_window *window, const tk_symbol *symbols,
                        size_t count)
{
    double position = 0;
    const float doubt = find_worst(window, symbols, count, &position);
    if (doubt == 0) {
        return true;
    }
    if (snapshots->count < MOST_SNAPSHOTS) {
        if (!tk_reserve(&snapshots->at, &snapshots->capacity, snapshots->count + 1, sizeof *snapshots->at)) {
            return false;
        }
        snapshots->at[snapshots->count++].doubt = 0;
    }
    tk_snapshot *mildest = snapshots->at;
    for (tk_snapshot *snapshot = snapshots->at; snapshot < snapshots->at + snapshots->count; snapshot++) {
        mildest = snapshot->doubt < mildest->doubt ? snapshot : mildest;
    }
    if (doubt > mildest->doubt) {
        mildest->doubt = doubt;
        draw(mildest, window, (size_t)position);
    }
    return true;
}

void tk_snapshots_finish(tk_snapshots *snapshots)
{
    for (size_t i = 0; i < snapshots->count; i++) {
        tk_snapshot *snapshot = &snapshots->at[i];
        snapshot->info.lows = snapshot->lows;
        snapshot->info.highs = snapshot->highs;
        snapshot->info.close_up = snapshot->close_up;
    }
}

const tape_spot_info *tk_snapshots_find(const tk_snapshots *snapshots, double begin, double end)
{
    const tk_snapshot *worst = NULL;
    for (size_t i = 0; i < snapshots->count; i++) {
        const tk_snapshot *snapshot = &snapshots->at[i];
        if (snapshot->info.time >= begin && snapshot->info.time <= end &&
            (worst == NULL || snapshot->doubt > worst->doubt)) {
            worst = snapshot;
        }
    }
    return worst != NULL ? &worst->info : NULL;
}
