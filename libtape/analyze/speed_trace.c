#include "analyze/speed_trace.h"

#include "core/base.h"
#include "platform/libc.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MOST_WINDOW_VALUES 128
#define LEAST_COVER 0.5 /* of a value's time must be known intervals */
#define SAME_RATE 1.3F  /* further from the file's median, it is a block at another bit rate */
#define LEAST_VALUES 40

/* Wow is what a low-pass lets through that is flat to 4 Hz and shut from 10 Hz. */
#define WOW_EDGE_HZ 7.0
#define WOW_REACH 56
#define WOW_TAPS (2 * WOW_REACH + 1)

/* What is slower than about 0.3 Hz is drift, or a lead-in that was written at a rate of its own. */
#define DRIFT_REACH 300

bool tk_speed_trace_add(tk_speed_trace *trace, const tk_window *window, const tk_wave *wave)
{
    const size_t end =
        (size_t)ceil((tk_window_time(window, (double)window->end) - trace->begin) * TK_SPEED_TRACE_RATE);
    if (!tk_floats_fit(&trace->values, end)) {
        return false;
    }
    /* Each interval is shared between the two nearest values. The first sums belong to the last window. */
    double seconds[MOST_WINDOW_VALUES + 2] = {0};
    double intervals[MOST_WINDOW_VALUES + 2] = {0};
    for (size_t i = 1; i < wave->count; i++) {
        const tk_wave_edge *edge = &wave->edges[i];
        const double middle = tk_window_time(window, (edge->at + edge[-1].at) / 2);
        const double place = (middle - trace->begin) * TK_SPEED_TRACE_RATE - (double)trace->count + 1;
        if (place >= 0 && place <= MOST_WINDOW_VALUES && tk_wave_keeps_time(wave, i)) {
            const double ratio = tk_wave_ratio(wave, edge->kind);
            for (size_t k = (size_t)place; k <= (size_t)place + 1; k++) {
                const double share = 1 - fabs(place - (double)k);
                seconds[k] += share * (ratio * edge->period + edge->excess) / window->rate;
                intervals[k] += share * ratio;
            }
        }
    }
    for (size_t k = 1; trace->count < end; k++) {
        const bool known = k <= MOST_WINDOW_VALUES && seconds[k] * TK_SPEED_TRACE_RATE >= LEAST_COVER;
        trace->values.at[trace->count++] = known ? (float)(intervals[k] / seconds[k]) : 0;
    }
    return true;
}

static float median_of_known(const float *values, size_t count, float *scratch)
{
    size_t known = 0;
    for (size_t i = 0; i < count; i++) {
        scratch[known] = values[i];
        known += values[i] > 0;
    }
    return known >= LEAST_VALUES ? tk_quantile(scratch, known, 0.5F) : 0;
}

static bool is_near(float value, float median)
{
    return value < median * SAME_RATE && value > median / SAME_RATE;
}

/* Speeds against the median, with straight lines across the gaps and level ones beyond the ends. */
static void bridge_gaps(const float *values, size_t count, float median, float *padded)
{
    size_t filled = 0;
    for (size_t i = 0; i < count; i++) {
        if (is_near(values[i], median)) {
            const float speed = values[i] / median;
            for (const size_t at = i + WOW_REACH; filled <= at; filled++) {
                const float last = filled > 0 ? padded[filled - 1] : speed;
                padded[filled] = last + (speed - last) / (float)(at - filled + 1);
            }
        }
    }
    for (; filled < count + WOW_TAPS - 1; filled++) {
        padded[filled] = padded[filled - 1];
    }
}

static void keep_wow(const float *padded, size_t count, float *slow)
{
    float taps[WOW_TAPS];
    for (int i = 0; i < WOW_TAPS; i++) {
        const double off = i - WOW_REACH;
        const double angle = 2 * M_PI * WOW_EDGE_HZ / TK_SPEED_TRACE_RATE * off;
        taps[i] = (float)((off == 0 ? 1 : sin(angle) / angle) * (1 + cos(M_PI * off / (WOW_REACH + 1))));
    }
    const float sum = tk_sum(taps, WOW_TAPS);
    for (size_t i = 0; i < WOW_TAPS; i++) {
        taps[i] /= sum;
    }
    tk_correlate(padded, taps, WOW_TAPS, slow, count);
}

static double peak_percent(double mean_square)
{
    return 100 * sqrt(2 * mean_square);
}

static void chart_speed(const tk_speed_chart *chart, size_t index, float speed)
{
    const size_t column = (size_t)((double)index / TK_SPEED_TRACE_RATE / chart->column_seconds);
    if (column < chart->columns) {
        chart->slowest[column] = fminf(chart->slowest[column], speed);
        chart->fastest[column] = fmaxf(chart->fastest[column], speed);
    }
}

static size_t index_at(const tk_speed_trace *trace, double time)
{
    return (size_t)fmin(fmax((time - trace->begin) * TK_SPEED_TRACE_RATE, 0), (double)trace->count);
}

/* The parts of one allocation, each with a value for every one of the file's. */
typedef struct speeds {
    size_t count;
    float *slow;   /* without flutter */
    float *drift;  /* without wow either, times `known` */
    float *known;  /* the share of the values near by that are known */
    float *padded; /* with room for the reach of both filters */
} speeds;

static void find_drift(const float *values, float median, const speeds *own)
{
    for (size_t i = 0; i < own->count; i++) {
        own->known[i] = is_near(values[i], median);
        own->drift[i] = own->known[i] * own->slow[i];
    }
    tk_smooth(own->known, own->known, own->count, DRIFT_REACH, own->padded);
    tk_smooth(own->drift, own->drift, own->count, DRIFT_REACH, own->padded);
}

static void split_speeds(const float *values, float median, const speeds *own,
                         tape_measurement_info *measurement)
{
    bridge_gaps(values, own->count, median, own->padded);
    keep_wow(own->padded, own->count, own->slow);
    find_drift(values, median, own);
    double known = 0;
    double wow = 0;
    double flutter = 0;
    for (size_t i = 0; i < own->count; i++) {
        if (is_near(values[i], median)) {
            known++;
            wow += pow(own->slow[i] - own->drift[i] / own->known[i], 2);
            flutter += pow(values[i] / median - own->slow[i], 2);
        }
    }
    measurement->wow_percent = peak_percent(wow / known);
    measurement->flutter_percent = peak_percent(flutter / known);
}

bool tk_speed_trace_measure(const tk_speed_trace *trace, const tape_file_info *file,
                            tape_measurement_info *measurement, const tk_speed_chart *chart)
{
    const size_t first = index_at(trace, file->begin);
    const size_t count = tk_max_size(index_at(trace, file->end), first) - first;
    float *memory = calloc(4 * count + WOW_TAPS + (size_t)2 * DRIFT_REACH, sizeof *memory);
    if (memory == NULL) {
        return false;
    }
    const speeds own = {count, memory, memory + count, memory + 2 * count, memory + 3 * count};
    const float median = count > 0 ? median_of_known(trace->values.at + first, count, memory) : 0;
    if (median > 0) {
        const float *values = trace->values.at + first;
        measurement->speed = file->speed;
        split_speeds(values, median, &own, measurement);
        for (size_t i = 0; i < count; i++) {
            if (is_near(values[i], median)) {
                chart_speed(chart, first + i, own.slow[i] * (float)file->speed);
            }
        }
    }
    free(memory);
    return true;
}
