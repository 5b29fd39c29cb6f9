#include "recover/twin.h"

#include "core/error.h"

#include <math.h>
#include <string.h>

/* Readers look ahead, so that a file may show itself this long after a break that lies within it. */
#define READER_DELAY_SECONDS 2.0

/* 4 MiB, or a file of 32 KB. */
#define MOST_HELD_SYMBOLS ((size_t)1 << 18)

/* Lets go of `count` symbols. Unless they are needed, the readers only get the last, and see time pass. */
static tape_result release(tk_twin *twin, tk_channel *channel, size_t count, tk_spared_time *spared,
                           tape_error *error)
{
    tk_symbols *held = &twin->held;
    twin->pause = 0;
    if (count == 0) {
        return TAPE_OK;
    }
    const size_t skipped = twin->needed ? 0 : count - 1;
    *spared = (tk_spared_time){held->at[0].time, held->at[skipped].time};
    const tape_result result = tk_channel_push(channel, held->at + skipped, count - skipped, error);
    held->count -= count;
    memmove(held->at, held->at + count, held->count * sizeof *held->at);
    return result;
}

static size_t last_pause(const tk_symbols *held, double horizon)
{
    size_t count = tk_symbols_find(held, nextafter(horizon, INFINITY));
    while (count > 0 && held->at[count - 1].kind != TK_SYMBOL_BREAK) {
        count--;
    }
    return count;
}

tape_result tk_twin_push(tk_twin *twin, tk_channel *channel, const tk_channel *first,
                         const tk_symbol *symbols, size_t count, bool repeats, tk_spared_time *spared,
                         tape_error *error)
{
    tk_symbols *held = &twin->held;
    if (!tk_symbols_append(held, symbols, count)) {
        return TK_OUT_OF_MEMORY(error);
    }
    if (!repeats || held->count > MOST_HELD_SYMBOLS) {
        twin->needed = true;
        return release(twin, channel, held->count, spared, error);
    }
    const double horizon = tk_channel_horizon(first);
    const double pause = twin->pause > 0 ? held->at[twin->pause - 1].time : INFINITY;
    tape_result result = TAPE_OK;
    if (pause <= horizon) {
        if (held->at[held->count - 1].time < pause + READER_DELAY_SECONDS) {
            return TAPE_OK;
        }
        result = release(twin, channel, twin->pause, spared, error);
        twin->needed = tk_channel_horizon(channel) < pause;
    }
    twin->pause = last_pause(held, horizon);
    return result;
}

tape_result tk_twin_finish(tk_twin *twin, tk_channel *channel, tk_spared_time *spared, tape_error *error)
{
    return release(twin, channel, twin->held.count, spared, error);
}

void tk_twin_clear(tk_twin *twin)
{
    tk_symbols_clear(&twin->held);
    *twin = (tk_twin){0};
}
