#include "analyze/steady_lines.h"

#include "core/base.h"
#include "dsp/vector.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Hz. Below the first lies plain hum. */
#define LOWEST_HZ 230.0
#define HIGHEST_HZ 10000.0
#define HIGHEST_BUZZ_HZ 3000.0

enum {
    LEAST_WINDOWS = 6,
    FLOOR_REACH = 16,     /* bins to each side: a mains period */
    LEAST_BUZZ_LINES = 8, /* a whine at 1 kHz has three on the comb */
    MAINS_STEPS = 20,     /* to each side of the nominal frequency */
    WORK_ROWS = 3
};

#define MAINS_STEP 0.0004     /* keeps the 60th harmonic within half a bin */
#define STEADY_QUANTILE 0.25F /* a line is in three windows of four, and a note of music is not */
#define MOST_ABSORBED 20.0F
#define LINE_OVER_FLOOR 4.0F
#define WHINE_OVER_FLOOR 12.0F /* one of thousands of bins needs more than a tooth of a comb */
#define WHINE_OVER_BUZZ 4.0F   /* against the comb's strongest tooth but one */

/* Shares of a typical window's power. */
#define TYPICAL_QUANTILE 0.75F
#define QUIET_PAUSE_SHARE 0.3F
#define UNPAUSED_WHINE_SHARE 0.03F
#define PAUSE_POWER_SHARE 0.85F /* a whine may be much louder than the signal */
#define PAUSE_SPREAD 1.3F       /* pauses are as quiet as the quietest window, but for this */

bool tk_line_finder_init(tk_line_finder *finder, const tk_window *window)
{
    const size_t bins =
        tk_min_size((size_t)(HIGHEST_HZ * (double)window->size / window->rate), window->size / 2);
    *finder = (tk_line_finder){.bins = bins,
                               .spectra = malloc((TK_LINE_WINDOWS + WORK_ROWS) * bins * sizeof(float))};
    return finder->spectra != NULL;
}

void tk_line_finder_clear(tk_line_finder *finder)
{
    free(finder->spectra);
}

static float *row(const tk_line_finder *finder, size_t index)
{
    return finder->spectra + index * finder->bins;
}

/* Three bins hold nearly all of a steady tone. */
void tk_line_finder_add(tk_line_finder *finder, const tk_window *window, float power, const float *residual)
{
    float *spectrum = row(finder, finder->count);
    spectrum[0] = 0;
    for (size_t i = 1; i < finder->bins; i++) {
        const float *near = (residual != NULL && window->passband[i] == 1 ? residual : window->power) + i;
        spectrum[i] = near[-1] + near[0] + near[1];
    }
    finder->powers[finder->count] = power;
    finder->signal_removed[finder->count++] = residual != NULL;
}

static float typical_power(const tk_line_finder *finder)
{
    float powers[TK_LINE_WINDOWS];
    memcpy(powers, finder->powers, sizeof powers);
    return tk_quantile(powers, finder->count, TYPICAL_QUANTILE);
}

/* The power up to which a window is a pause; 0 if there is none. */
static float pause_limit(const tk_line_finder *finder)
{
    float least = INFINITY;
    for (size_t i = 0; i < finder->count; i++) {
        least = tk_min(least, finder->powers[i]);
    }
    const float limit = PAUSE_POWER_SHARE * typical_power(finder);
    return least < limit ? tk_min(least * PAUSE_SPREAD, limit) + TK_TINY : 0;
}

/* Data has lines of its own. They are ruled out by a pause, or else by taking the signal away. The fit
 * absorbs some of a line, so its `level` is that in the pauses. */
static bool find_lasting(const tk_line_finder *finder, float *lasting, float *level)
{
    const float limit = pause_limit(finder);
    bool pauses[TK_LINE_WINDOWS];
    size_t pause_count = 0;
    size_t removed = 0;
    for (size_t i = 0; i < finder->count; i++) {
        pauses[i] = finder->powers[i] < limit && !finder->signal_removed[i];
        pause_count += pauses[i];
        removed += finder->signal_removed[i];
    }
    if (pause_count == 0 && removed < LEAST_WINDOWS) {
        return false;
    }
    for (size_t bin = 0; bin < finder->bins; bin++) {
        float values[TK_LINE_WINDOWS];
        size_t count = 0;
        float in_pauses = 0;
        for (size_t i = 0; i < finder->count; i++) {
            values[count] = row(finder, i)[bin];
            in_pauses += pauses[i] ? values[count] : 0;
            count += removed < LEAST_WINDOWS || finder->signal_removed[i] || pauses[i];
        }
        lasting[bin] = tk_quantile(values, count, STEADY_QUANTILE);
        level[bin] = pause_count > 0 ? in_pauses / (float)pause_count : lasting[bin];
        lasting[bin] = tk_min(lasting[bin], level[bin]);
        level[bin] = tk_min(level[bin], MOST_ABSORBED * lasting[bin]);
    }
    return true;
}

static void find_floor(const float *lasting, size_t bins, float *floor)
{
    for (size_t bin = 0; bin < bins; bin++) {
        float values[2 * FLOOR_REACH + 1];
        size_t count = 0;
        for (size_t i = bin - tk_min_size(bin, FLOOR_REACH); i <= bin + FLOOR_REACH && i < bins; i++) {
            values[count++] = lasting[i];
        }
        floor[bin] = tk_quantile(values, count, 0.5F) + TK_TINY;
    }
}

typedef struct spectra {
    float *lasting;
    float *level;
    float *floor; /* of `lasting` */
} spectra;

typedef struct comb {
    size_t lines;
    float power;
    float strongest[2];
} comb;

static comb measure_comb(const spectra *of, double spacing, size_t first, size_t end)
{
    comb found = {0};
    for (size_t harmonic = (size_t)((double)first / spacing) + 1;
         (double)harmonic * spacing + 1 < (double)end; harmonic++) {
        const size_t bin = (size_t)((double)harmonic * spacing + 0.5);
        if (of->lasting[bin] > LINE_OVER_FLOOR * of->floor[bin]) {
            const float power = of->level[bin];
            found.lines++;
            found.power += power;
            found.strongest[1] = tk_max(found.strongest[1], tk_min(found.strongest[0], power));
            found.strongest[0] = tk_max(found.strongest[0], power);
        }
    }
    return found;
}

static comb find_buzz(const spectra *of, double bin_hz, size_t bins)
{
    const size_t end = tk_min_size((size_t)(HIGHEST_BUZZ_HZ / bin_hz), bins);
    comb best = {0};
    for (size_t kind = 0; kind < TK_MAINS_KINDS; kind++) {
        for (int step = -MAINS_STEPS; step <= MAINS_STEPS; step++) {
            const double spacing = tk_mains_hz(kind) * (1 + step * MAINS_STEP) / bin_hz;
            const comb found = measure_comb(of, spacing, (size_t)(LOWEST_HZ / bin_hz), end);
            best = found.lines >= LEAST_BUZZ_LINES && found.power > best.power ? found : best;
        }
    }
    return best;
}

/* The fit leaves faint lines of the signal's own. Only a quiet pause rules them out: a loud one may be a
 * lead-in. */
static float faintest_whine(const tk_line_finder *finder)
{
    const float limit = pause_limit(finder);
    const float typical = typical_power(finder);
    return limit > 0 && limit < QUIET_PAUSE_SHARE * typical ? 0 : UNPAUSED_WHINE_SHARE * typical;
}

tk_steady_lines tk_line_finder_take(tk_line_finder *finder, const tk_window *window)
{
    const spectra own = {row(finder, TK_LINE_WINDOWS), row(finder, TK_LINE_WINDOWS + 1),
                         row(finder, TK_LINE_WINDOWS + 2)};
    const bool known = finder->count >= LEAST_WINDOWS && find_lasting(finder, own.lasting, own.level);
    const float least_whine = known ? faintest_whine(finder) : 0;
    finder->count = 0;
    tk_steady_lines lines = {0};
    if (!known) {
        return lines;
    }
    const double bin_hz = window->rate / (double)window->size;
    find_floor(own.lasting, finder->bins, own.floor);
    const comb buzz = find_buzz(&own, bin_hz, finder->bins);
    for (size_t bin = (size_t)(LOWEST_HZ / bin_hz); bin < finder->bins; bin++) {
        if (own.lasting[bin] > WHINE_OVER_FLOOR * own.floor[bin] &&
            own.level[bin] > tk_max(tk_max(lines.whine, least_whine), WHINE_OVER_BUZZ * buzz.strongest[1])) {
            lines.whine = own.level[bin];
            lines.whine_hz = (float)((double)bin * bin_hz);
        }
    }
    lines.buzz = lines.whine > 0 ? tk_min(buzz.power, (float)buzz.lines * buzz.strongest[1]) : buzz.power;
    return lines;
}
