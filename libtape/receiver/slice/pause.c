#include "receiver/slice/pause.h"

#include "receiver/slice/tuning.h"

#include <math.h>

/* In a pause, a coupling capacitor lets the level drift through zero. That is no edge. */
static bool is_steep(const tk_crossings *edges, ptrdiff_t edge, float unit, float level)
{
    const float at = edges->positions.at[edge];
    const float rise =
        tk_signal_at(&edges->signal, at + unit / 2) - tk_signal_at(&edges->signal, at - unit / 2);
    return fabsf(rise) / 2 > TK_STRONG_LEVEL_SHARE * level;
}

bool tk_signal_pauses(const tk_crossings *edges, ptrdiff_t edge, ptrdiff_t direction, float unit, float level)
{
    const float pause = tk_max(LEAST_PAUSE_UNITS * unit, (float)(LEAST_PAUSE_SECONDS * edges->signal.rate));
    ptrdiff_t loose = direction > 0 ? LOOSE_EDGES : SETTLING_EDGES;
    for (ptrdiff_t next = edge + direction; loose >= 0; next += direction) {
        if (next < 0 || next > tk_last_edge(edges) ||
            fabsf(edges->positions.at[next] - edges->positions.at[edge]) >= pause) {
            return true;
        }
        if (is_steep(edges, next, unit, level)) {
            edge = next;
            loose--;
        }
    }
    return false;
}

/* A signal beneath a loud tone shows only as jitter. Whole periods are compared, since their halves differ,
 * and the odd long one, where a writer works between two bytes, counts for little. */
static bool is_pure_tone(const tk_crossings *edges, ptrdiff_t first, ptrdiff_t last)
{
    if (last - first < LEAST_TONE_INTERVALS) {
        return false;
    }
    const float *at = edges->positions.at;
    const float period = 2 * (at[last] - at[first]) / (float)(last - first);
    float jitter = 0;
    for (ptrdiff_t i = first + 4; i <= last; i++) {
        jitter += tk_min(fabsf((at[i] - at[i - 2]) - (at[i - 2] - at[i - 4])), 2 * MOST_TONE_JITTER * period);
    }
    return jitter < MOST_TONE_JITTER * period * (float)(last - first);
}

tk_interlude tk_interlude_between(const tk_crossings *edges, ptrdiff_t edge, ptrdiff_t limit, float level)
{
    tk_interlude seen = {.begin = INFINITY, .end = -INFINITY};
    double tone_end = -INFINITY;
    ptrdiff_t strays = 0;
    while (edge < limit) {
        if (!tk_interval_is_strong(edges, edge, level)) {
            edge++;
            continue;
        }
        const ptrdiff_t change = tk_end_of_tone(edges, edge, limit);
        const double begin = tk_edge_time(edges, edge);
        seen.begin = fmin(begin, seen.begin);
        seen.end = tk_edge_time(edges, change);
        if (is_pure_tone(edges, edge, change)) {
            seen.tone_begin = begin - tone_end < LONGEST_TONE_GAP_SECONDS ? seen.tone_begin : begin;
            tone_end = seen.end;
        } else if (begin - edges->signal.time > UNLOCKED_END_SECONDS &&
                   tk_span_end(&edges->signal) - begin > UNLOCKED_END_SECONDS) {
            strays += change - edge;
        }
        edge = change;
    }
    seen.explained = strays <= SETTLING_EDGES;
    seen.tone_begin =
        tk_span_end(&edges->signal) - tone_end < LONGEST_TONE_GAP_SECONDS ? seen.tone_begin : NAN;
    return seen;
}
