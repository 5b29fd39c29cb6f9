#include "receiver/detect/activity.h"

#include "core/base.h"
#include "dsp/vector.h"

#include <math.h>
#include <string.h>

/* Seconds. The shortest signal, a sync with a few bytes at the highest rate, covers three frames. */
#define FRAME_TIME 0.021

/* Hz: the band in which signals are looked for, in bands of equal ratio. */
#define LOWEST_FREQUENCY 200.0
#define HIGHEST_FREQUENCY 12000.0
#define BANDS 36

/* A frame holds more than white hiss if its spectrum is this many standard deviations less flat. */
#define LEAST_UNEVENNESS 4.0F

/* The floor is this many times the lowest density of any band with so many bins, which puts it above most of
 * the hiss. */
#define FLOOR_RATIO 2.5F
#define FLOOR_BINS 10

/* A frame repeats itself if it correlates this well with itself at a lag of up to this share of its length,
 * which is the period of the slowest lead-in. Data reaches about half of that. Two such frames are of one
 * tone if their periods are within this ratio. */
#define REPEATING 0.8F
#define LONGEST_PERIOD 0.22F
#define SAME_PERIOD_RATIO 1.35F

/* The novelty that is granted to a frame that repeats exactly: it may be a sync with little data behind it.
 */
#define LEAST_NOVELTY 0.05F

/* Seconds around a place that are ruled out with it. */
#define PLACE_DISTANCE 0.12

/* Frames whose level is within this ratio of a place without data, which is 6 dB, are probably the same
 * sound. They keep this share of their hope, so that a quiet signal beside loud hiss gets its turn. */
#define SAME_LEVEL_RATIO 1.4F
#define SAME_LEVEL_HOPE 0.05F

/* A tone may be hidden for so many frames, by a dropout, and needs so many. */
#define TONE_GAP_FRAMES 4
#define LEAST_TONE_FRAMES 3

/* For the blank test: seconds per block, blocks in a row that outlast the thump at a signal's end, the lags
 * that are tried, and the bound on the sum of their squared correlations times the block's samples, which
 * averages 1 a lag. */
#define BLOCK_TIME 0.012
#define SIGNAL_BLOCKS 6
#define LAGS ((size_t)3)
#define BLANK_BOUND 12.0F

typedef struct bands {
    float power[BANDS];
    float width[BANDS]; /* bins */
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
    const double ratio = pow(HIGHEST_FREQUENCY / LOWEST_FREQUENCY, 1.0 / BANDS);
    double edge = LOWEST_FREQUENCY / rate * (double)size;
    size_t first = (size_t)ceil(edge);
    out->count = 0;
    out->first_bin = first;
    for (size_t band = 0; band < BANDS; band++) {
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
    const float mean = tk_sum(spectrum->power, BANDS) / tk_sum(spectrum->width, BANDS);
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
    const int32_t longest = (int32_t)(LONGEST_PERIOD * (float)size);
    int32_t lag = 1;
    while (lag < longest && correlation[lag] > 0) {
        lag++;
    }
    float best = 0;
    *period = 0;
    for (; lag < longest; lag++) {
        /* The taper alone lowers the correlation by about this parabola. */
        const float shift = (float)lag / (float)size;
        best = tk_max(correlation[lag] / ((correlation[0] + TK_TINY) * (1 - 5.2F * shift * shift)), best);
        *period = *period == 0 && best > REPEATING ? (float)lag : *period;
    }
    return tk_min(best, 1);
}

bool tk_survey_take(tk_survey *survey, tk_fft *fft, const tk_stretch *stretch)
{
    const size_t size = tk_fft_size((size_t)(FRAME_TIME * stretch->rate));
    survey->count = tk_min_size(stretch->count / size, TK_MAX_FRAMES);
    survey->time = stretch->time;
    survey->frame_length = (double)size / stretch->rate;
    if (!tk_fft_fit(fft, size)) {
        return false;
    }
    for (size_t i = 0; i < survey->count; i++) {
        bands spectrum;
        if (!measure_bands(fft, stretch->samples + i * size, size, stretch->rate, &spectrum)) {
            return false;
        }
        survey->frames[i] = (tk_frame){0};
        if (unevenness(&spectrum) > LEAST_UNEVENNESS) {
            const float power = keep_excess(fft, size, &spectrum);
            if (!tk_fft_inverse(fft, size)) {
                return false;
            }
            survey->frames[i].level = sqrtf(sqrtf(power));
            survey->frames[i].novelty =
                LEAST_NOVELTY + 1 - repetition(tk_fft_samples(fft), size, &survey->frames[i].period);
        }
    }
    return true;
}

static double frame_middle(const tk_survey *survey, size_t index)
{
    return survey->time + ((double)index + 0.5) * survey->frame_length;
}

double tk_survey_best_place(const tk_survey *survey, double begin, double end)
{
    float best = 0;
    double place = NAN;
    for (size_t i = 1; i + 1 < survey->count; i++) {
        const tk_frame *frame = &survey->frames[i];
        if (frame_middle(survey, i - 1) < begin || frame_middle(survey, i + 1) > end) {
            continue;
        }
        /* The start or end of a signal is new too, but half of it is missing. */
        const float level = tk_min(frame->level, tk_min(frame[-1].level, frame[1].level));
        const float novelty =
            frame->novelty +
            (tk_min(frame[-1].novelty, frame->novelty) + tk_min(frame[1].novelty, frame->novelty)) / 2;
        if (level * novelty > best) {
            best = level * novelty;
            place = frame_middle(survey, i);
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

void tk_survey_rule_out(tk_survey *survey, double place, double begin, double end)
{
    const tk_frame tried = survey->frames[(size_t)((place - survey->time) / survey->frame_length)];
    for (size_t i = 0; i < survey->count; i++) {
        tk_frame *frame = &survey->frames[i];
        const double time = frame_middle(survey, i);
        if (time >= begin && time <= end) {
            const bool same_tone = same_period(frame, &tried);
            frame->novelty *= same_tone || fabs(time - place) < PLACE_DISTANCE ? 0
                              : same_level(frame, &tried)                      ? SAME_LEVEL_HOPE
                                                                               : 1;
        }
    }
}

double tk_survey_last_tone(const tk_survey *survey)
{
    const tk_frame *last = NULL;
    double begin = NAN;
    size_t frames = 0;
    size_t gap = 0;
    for (size_t i = survey->count; i-- > 0 && gap <= TONE_GAP_FRAMES;) {
        const tk_frame *frame = &survey->frames[i];
        last = last == NULL && frame->period > 0 ? frame : last;
        gap = last != NULL && frame->period > 0 && same_level(frame, last) ? 0 : gap + 1;
        frames += gap == 0;
        begin = gap == 0 ? frame_middle(survey, i) - survey->frame_length / 2 : begin;
    }
    return frames >= LEAST_TONE_FRAMES ? begin : NAN;
}

bool tk_stretch_is_blank(const tk_stretch *stretch)
{
    const size_t size = (size_t)(BLOCK_TIME * stretch->rate);
    size_t in_a_row = 0;
    for (size_t first = 0; first + size + LAGS <= stretch->count && in_a_row < SIGNAL_BLOCKS; first += size) {
        const float *block = stretch->samples + first;
        const float sum = tk_sum(block, size);
        const float offset = sum * sum / (float)size;
        const float power = tk_dot(block, block, size) - offset;
        float related = 0;
        /* Below this share of the offset, the power is rounding. */
        for (size_t lag = 1; lag <= LAGS && power > 1e-5F * offset + TK_TINY; lag++) {
            const float correlation = (tk_dot(block, block + lag, size) - offset) / power;
            related += correlation * correlation * (float)size;
        }
        in_a_row = related > BLANK_BOUND ? in_a_row + 1 : 0;
    }
    return in_a_row < SIGNAL_BLOCKS;
}
