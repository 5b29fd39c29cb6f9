#include "z80/timing.h"

#include "core/base.h"

#include <math.h>

/* The encoder closes the last symbol, which most savers do not; a trailer is at most a byte of zeros. */
#define CLOSING_EDGES 16

#define ROUNDING_SECONDS 1e-9 /* a smaller difference is a rounding error */

typedef struct interval_kind {
    const char *name;
    double longest; /* in nominal bit cells; each limit lies between what the writers make of two kinds */
    double bits;    /* what it carries, or NAN if it stands outside the data */
} interval_kind;

/* Each ends with the pause. */
static const interval_kind interval_sets[][TK_MAX_INTERVAL_KINDS] = {
    [TK_INTERVALS_BIPHASE] = {{"half cell", 0.8, 0.5}, {"whole cell", 1.5, 1}, {"pause", INFINITY, NAN}},
    [TK_INTERVALS_BIPHASE_WITH_TONE] = {{"half cell", 0.75, 0.5},
                                        {"whole cell", 1.5, 1},
                                        {"lead-in", 2.6, NAN},
                                        {"pause", INFINITY, NAN}},
    [TK_INTERVALS_BIPHASE_WITH_SLOW_HEADER] = {{"half cell", 0.75, 0.5},
                                               {"whole cell", 1.5, 1},
                                               {"header's cell", 2.6, NAN},
                                               {"pause", INFINITY, NAN}},
    [TK_INTERVALS_PERIODS] = {{"half of a 0", 0.43, 0.5},
                              {"half of a 1", 0.8, 0.5},
                              {"half separator", 1.3, 0},
                              {"pause", INFINITY, NAN}},
};

typedef struct classifier {
    const interval_kind *kinds;
    uint32_t rate;
} classifier;

static double interval_at(const tk_edge_list *signal, size_t index)
{
    return signal->times[index + 1] - signal->times[index];
}

static size_t interval_count(const tk_edge_list *signal)
{
    return signal->count > 0 ? signal->count - 1 : 0;
}

static size_t kind_of(classifier by_length, double seconds)
{
    size_t kind = 0;
    while (seconds * by_length.rate > by_length.kinds[kind].longest) {
        kind++;
    }
    return kind;
}

static void summarise(classifier by_length, const tk_edge_list *signal, tape_interval_info *kinds,
                      size_t kind_count)
{
    for (size_t k = 0; k < kind_count; k++) {
        kinds[k] = (tape_interval_info){by_length.kinds[k].name, k + 1 == kind_count, 0, NAN, NAN, NAN};
    }
    for (size_t i = 0; i < interval_count(signal); i++) {
        const double seconds = interval_at(signal, i);
        tape_interval_info *kind = &kinds[kind_of(by_length, seconds)];
        kind->count++;
        kind->mean = kind->count == 1 ? seconds : kind->mean + (seconds - kind->mean) / (double)kind->count;
        kind->shortest = fmin(kind->shortest, seconds);
        kind->longest = fmax(kind->longest, seconds);
    }
}

static double bit_rate(classifier by_length, const tk_edge_list *signal, size_t data_intervals)
{
    const size_t count = interval_count(signal);
    double bits = 0;
    double seconds = 0;
    for (size_t i = count - tk_min_size(count, data_intervals); i < count; i++) {
        const interval_kind *kind = &by_length.kinds[kind_of(by_length, interval_at(signal, i))];
        if (!isnan(kind->bits)) {
            bits += kind->bits;
            seconds += interval_at(signal, i);
        }
    }
    return seconds > 0 ? bits / seconds : NAN;
}

static void note_deviation(tk_timing *timing, size_t kind, double deviation)
{
    const tape_interval_info *info = &timing->kinds[TAPE_WRITER_MACHINE][kind];
    deviation = fabs(deviation) < ROUNDING_SECONDS ? 0 : deviation;
    if (!info->pause && !isnan(deviation) && !(fabs(deviation) <= fabs(timing->largest_deviation))) {
        timing->largest_deviation = deviation;
        timing->deviating_kind = info->kind;
    }
}

/* Compares the signals interval by interval; false if their edges do not match. Where every bit has two
 * edges (`edges_are_fixed`), a differing byte does not shift the rest, and is skipped. */
static bool pair_up(tk_timing *timing, classifier by_length, const tk_edge_list *machine,
                    const tk_edge_list *encoder, bool edges_are_fixed)
{
    const size_t count = tk_min_size(interval_count(machine), interval_count(encoder));
    timing->largest_deviation = NAN;
    if (tk_max_size(interval_count(machine), interval_count(encoder)) > count + CLOSING_EDGES) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        const size_t kind = kind_of(by_length, interval_at(machine, i));
        if (kind == kind_of(by_length, interval_at(encoder, i))) {
            note_deviation(timing, kind, interval_at(encoder, i) - interval_at(machine, i));
        } else if (!edges_are_fixed) {
            return i + CLOSING_EDGES >= count;
        }
    }
    return true;
}

void tk_timing_compare(tk_timing *timing, tk_interval_set intervals, uint32_t rate,
                       const tk_edge_list signals[TK_WRITERS], size_t data_intervals)
{
    const classifier by_length = {interval_sets[intervals], rate};
    *timing = (tk_timing){.kind_count = kind_of(by_length, INFINITY) + 1, .largest_deviation = NAN};
    for (size_t writer = 0; writer < TK_WRITERS; writer++) {
        summarise(by_length, &signals[writer], timing->kinds[writer], timing->kind_count);
        timing->bit_rates[writer] = bit_rate(by_length, &signals[writer], data_intervals);
    }
    /* A saver whose line rests at the level of its first half cell lacks the encoder's first edge. */
    for (size_t skipped = 0; skipped <= 1 && skipped < signals[TAPE_WRITER_ENCODER].count && !timing->paired;
         skipped++) {
        const tk_edge_list encoded = {.times = signals[TAPE_WRITER_ENCODER].times + skipped,
                                      .count = signals[TAPE_WRITER_ENCODER].count - skipped};
        timing->paired = pair_up(timing, by_length, &signals[TAPE_WRITER_MACHINE], &encoded,
                                 intervals == TK_INTERVALS_PERIODS);
    }
    if (!timing->paired) {
        timing->largest_deviation = NAN;
        for (size_t k = 0; k < timing->kind_count; k++) {
            note_deviation(timing, k,
                           timing->kinds[TAPE_WRITER_ENCODER][k].mean -
                               timing->kinds[TAPE_WRITER_MACHINE][k].mean);
        }
    }
}
