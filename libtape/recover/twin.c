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

/* `repeats` tells that these are the symbols that `first` has just had. */
static tape_result push_to_twin(tk_twin *twin, tk_channel *channel, const tk_channel *first,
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

tape_result tk_twins_push(tk_twins *twins, tk_channel *const *channels, uint32_t number,
                          const tk_symbol *symbols, size_t count, tk_spared_time *spared, tape_error *error)
{
    tk_symbols *latest = &twins->latest;
    if (number == 0 || channels[0] == NULL || count == 0) {
        latest->count = 0;
        if (number == 0 && channels[1] != NULL && !tk_symbols_append(latest, symbols, count)) {
            return TK_OUT_OF_MEMORY(error);
        }
        return tk_channel_push(channels[number], symbols, count, error);
    }
    const bool repeats =
        count == latest->count && memcmp((const void *)symbols, latest->at, count * sizeof *symbols) == 0;
    return push_to_twin(&twins->of_channel[number], channels[number], channels[0], symbols, count, repeats,
                        spared, error);
}

tape_result tk_twins_finish(tk_twins *twins, tk_channel *const *channels, uint32_t number,
                            tk_spared_time *spared, tape_error *error)
{
    tk_twin *twin = &twins->of_channel[number];
    return release(twin, channels[number], twin->held.count, spared, error);
}

void tk_twins_clear(tk_twins *twins)
{
    tk_symbols_clear(&twins->latest);
    for (size_t i = 0; i < TAPE_MAX_CHANNELS; i++) {
        tk_symbols_clear(&twins->of_channel[i].held);
    }
    *twins = (tk_twins){0};
}
