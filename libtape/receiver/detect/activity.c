#include "receiver/detect/activity.h"

#include "core/base.h"
#include "dsp/vector.h"
#include "receiver/detect/tuning.h"

#include <math.h>
#include <string.h>

typedef struct bands {
    float power[ACTIVITY_BANDS];
    float width[ACTIVITY_BANDS]; /* bins */
    size_t count;
    size_t first_bin;
} bands;

static bool measure_bands(tk_fft *fft, const float *samples, size_t size, double rate, bands *out)
{
    float *frame = tk_fft_samples(fft);
    const float mean = tk_sum(samples, size) / (float)size;
    for (int32_t i = 0; i < (int32_t)size; i++) {
        const float across = 4 * (float)i * (float)((int32_t)size - i) / (float)(size * size);
        frame[i] = (samples[i] - mean) * across * across;
    }
    if (!tk_fft_forward(fft, size)) {
        return false;
    }
    const float *parts = (const float *)tk_fft_bins(fft);
    const double ratio = pow(ACTIVITY_HIGHEST_HZ / ACTIVITY_LOWEST_HZ, 1.0 / ACTIVITY_BANDS);
    double edge = ACTIVITY_LOWEST_HZ / rate * (double)size;
    size_t first = (size_t)ceil(edge);
    out->count = 0;
    out->first_bin = first;
    for (size_t band = 0; band < ACTIVITY_BANDS; band++) {
        edge *= ratio;
        const size_t end = tk_min_size((size_t)ceil(edge), size / 2);
        out->width[band] = end > first ? (float)(end - first) : 0;
        out->power[band] = end > first ? tk_dot(parts + 2 * first, parts + 2 * first, 2 * (end - first)) : 0;
        out->count = end > first ? band + 1 : out->count;
        first = tk_max_size(first, end);
    }
    return true;
}

/* The likelihood ratio against a flat spectrum, in standard deviations. The taper halves the number of
 * independent bins. */
static float unevenness(const bands *spectrum)
{
    const float mean = tk_sum(spectrum->power, ACTIVITY_BANDS) / tk_sum(spectrum->width, ACTIVITY_BANDS);
    float ratio = 0;
    for (size_t band = 0; band < spectrum->count; band++) {
        if (spectrum->width[band] > 0) {
            ratio -= spectrum->width[band] *
                     logf((spectrum->power[band] / spectrum->width[band] + TK_TINY) / (mean + TK_TINY));
        }
    }
    return (ratio - (float)spectrum->count) / sqrtf(2 * (float)spectrum->count);
}

/* Turns the frame's spectrum into its power above the floor, and returns the sum of that. */
static float keep_excess(tk_fft *fft, size_t size, const bands *spectrum)
{
    float floor = INFINITY;
    for (size_t band = 0; band < spectrum->count; band++) {
        if (spectrum->width[band] >= FLOOR_BINS) {
            floor = tk_min(FLOOR_RATIO * spectrum->power[band] / spectrum->width[band], floor);
        }
    }
    floor = isinf(floor) ? 0 : floor;
    tk_complex *bins = tk_fft_bins(fft);
    memset(bins, 0, spectrum->first_bin * sizeof *bins);
    size_t bin = spectrum->first_bin;
    float total = 0;
    for (size_t band = 0; band < spectrum->count; band++) {
        const float excess = tk_max(spectrum->power[band] - floor * spectrum->width[band], 0);
        const float share = excess / (spectrum->power[band] + TK_TINY);
        for (const size_t end = bin + (size_t)spectrum->width[band]; bin < end; bin++) {
            bins[bin] = (tk_complex){share * (bins[bin].re * bins[bin].re + bins[bin].im * bins[bin].im), 0};
        }
        total += excess;
    }
    memset(bins + bin, 0, (size / 2 + 1 - bin) * sizeof *bins);
    return total;
}

/* The highest correlation beyond the first dip; `*period` is the first lag at which the frame repeats, or 0.
 */
static float repetition(const float *correlation, size_t size, float *period)
{
    const int32_t longest = (int32_t)(LONGEST_PERIOD_SHARE * (float)size);
    int32_t lag = 1;
    while (lag < longest && correlation[lag] > 0) {
        lag++;
    }
    float best = 0;
    *period = 0;
    for (; lag < longest; lag++) {
        /* The taper alone lowers the correlation by about this parabola. */
        const float shift = (float)lag / (float)size;
        best = tk_max(correlation[lag] / ((correlation[0] + TK_TINY) * (1 - TAPER_CURVATURE * shift * shift)),
                      best);
        *period = *period == 0 && best > PERIODIC_CORRELATION ? (float)lag : *period;
    }
    return tk_min(best, 1);
}

/* From 1 for the even envelope of data down to a small share for hiss, by the kurtosis. */
static float evenness(const float *samples, size_t size)
{
    const float mean = tk_sum(samples, size) / (float)size;
    double second = 0;
    double fourth = 0;
    for (size_t i = 0; i < size; i++) {
        const double square = (samples[i] - mean) * (samples[i] - mean);
        second += square;
        fourth += square * square;
    }
    const float kurtosis = (float)((double)size * fourth / (second * second + TK_TINY));
    return tk_clamp((HISS_KURTOSIS - kurtosis) / (HISS_KURTOSIS - DATA_KURTOSIS), HISS_SCORE_SHARE, 1);
}

bool tk_activity_measure(tk_activity *activity, tk_fft *fft, const tk_span *span)
{
    const size_t size = tk_fft_size((size_t)(FRAME_SECONDS * span->rate));
    activity->count = tk_min_size(span->count / size, TK_MAX_FRAMES);
    activity->time = span->time;
    activity->frame_length = (double)size / span->rate;
    if (!tk_fft_fit(fft, size)) {
        return false;
    }
    for (size_t i = 0; i < activity->count; i++) {
        bands spectrum;
        if (!measure_bands(fft, span->samples + i * size, size, span->rate, &spectrum)) {
            return false;
        }
        activity->frames[i] = (tk_frame){0};
        if (unevenness(&spectrum) > LEAST_UNEVENNESS) {
            const float power = keep_excess(fft, size, &spectrum);
            if (!tk_fft_inverse(fft, size)) {
                return false;
            }
            activity->frames[i].level = sqrtf(sqrtf(power));
            activity->frames[i].aperiodicity =
                LEAST_APERIODICITY + 1 - repetition(tk_fft_samples(fft), size, &activity->frames[i].period);
            activity->frames[i].aperiodicity *= evenness(span->samples + i * size, size);
        }
    }
    return true;
}

static double frame_middle(const tk_activity *activity, size_t index)
{
    return activity->time + ((double)index + 0.5) * activity->frame_length;
}

double tk_activity_best_time(const tk_activity *activity, double begin, double end)
{
    float best = 0;
    double place = NAN;
    for (size_t i = 1; i + 1 < activity->count; i++) {
        const tk_frame *frame = &activity->frames[i];
        if (frame_middle(activity, i - 1) < begin || frame_middle(activity, i + 1) > end) {
            continue;
        }
        /* The start or end of a signal is aperiodic too, but half of it is missing. */
        const float level = tk_min(frame->level, tk_min(frame[-1].level, frame[1].level));
        const float aperiodicity =
            frame->aperiodicity + (tk_min(frame[-1].aperiodicity, frame->aperiodicity) +
                                   tk_min(frame[1].aperiodicity, frame->aperiodicity)) /
                                      2;
        if (level * aperiodicity > best) {
            best = level * aperiodicity;
            place = frame_middle(activity, i);
        }
    }
    return place;
}

static bool same_level(const tk_frame *a, const tk_frame *b)
{
    return a->level < b->level * SAME_LEVEL_RATIO && b->level < a->level * SAME_LEVEL_RATIO;
}

static bool same_period(const tk_frame *a, const tk_frame *b)
{
    return a->period < b->period * SAME_PERIOD_RATIO && b->period < a->period * SAME_PERIOD_RATIO;
}

void tk_activity_rule_out(tk_activity *activity, double place, double begin, double end)
{
    const tk_frame tried = activity->frames[(size_t)((place - activity->time) / activity->frame_length)];
    for (size_t i = 0; i < activity->count; i++) {
        tk_frame *frame = &activity->frames[i];
        const double time = frame_middle(activity, i);
        if (time >= begin && time <= end) {
            const bool same_tone = same_period(frame, &tried);
            frame->aperiodicity *= same_tone || fabs(time - place) < RULED_OUT_SECONDS ? 0
                                   : same_level(frame, &tried) ? SAME_LEVEL_SCORE_SHARE
                                                               : 1;
        }
    }
}

double tk_activity_last_tone(const tk_activity *activity)
{
    const tk_frame *last = NULL;
    double begin = NAN;
    size_t frames = 0;
    size_t gap = 0;
    for (size_t i = activity->count; i-- > 0 && gap <= TONE_GAP_FRAMES;) {
        const tk_frame *frame = &activity->frames[i];
        last = last == NULL && frame->period > 0 ? frame : last;
        gap = last != NULL && frame->period > 0 && same_level(frame, last) ? 0 : gap + 1;
        frames += gap == 0;
        begin = gap == 0 ? frame_middle(activity, i) - activity->frame_length / 2 : begin;
    }
    return frames >= LEAST_TONE_FRAMES ? begin : NAN;
}

bool tk_span_is_blank(const tk_span *span)
{
    const size_t size = (size_t)(BLANK_BLOCK_SECONDS * span->rate);
    size_t in_a_row = 0;
    for (size_t first = 0; first + size + BLANK_LAGS <= span->count && in_a_row < SIGNAL_BLOCKS;
         first += size) {
        const float *block = span->samples + first;
        const float sum = tk_sum(block, size);
        const float offset = sum * sum / (float)size;
        const float power = tk_dot(block, block, size) - offset;
        float related = 0;

        for (size_t lag = 1; lag <= BLANK_LAGS && power > ROUNDING_POWER_SHARE * offset + TK_TINY; lag++) {
            const float correlation = (tk_dot(block, block + lag, size) - offset) / power;
            related += correlation * correlation * (float)size;
        }
        in_a_row = related > BLANK_BOUND ? in_a_row + 1 : 0;
    }
    return in_a_row < SIGNAL_BLOCKS;
}
