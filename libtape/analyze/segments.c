#include "analyze/segments.h"

#include "core/base.h"
#include "dsp/vector.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define TONE_BIN_HZ 16.0
#define HYSTERESIS 0.3F /* of the rms level */
#define SILENCE 1e-9F   /* mean square: the last bit of 16 */
#define LEAST_WINDOWS 3

/* A peak takes in 6 % to each side, which holds the wow of a poor deck. */
#define PEAK_WIDTH 0.06
#define INTERVAL_REACH 3
#define LEAST_PEAK_SHARE 0.03

/* What the peaks of a computer's signal hold at least. In hiss they hold about half of that. */
#define SIGNAL_INTERVAL_SHARE 0.7
#define SIGNAL_TONE_SHARE 0.45

#define EYE_TRACES 60  /* a window */
#define EYE_UNITS 3.0  /* short intervals across */
#define EYE_RANGE 2.2F /* rms levels from the middle to the top */
#define EYE_GAMMA 0.6F /* lifts the rare traces, which are those that close an eye */

/* The bins around `bin` that belong to its peak. */
typedef size_t peak_reach(size_t bin);

static size_t tone_reach(size_t bin)
{
    return 1 + (size_t)(PEAK_WIDTH * (double)bin);
}

static size_t interval_reach(size_t bin)
{
    (void)bin;
    return INTERVAL_REACH;
}

/* Takes the highest peak out of the bins. Its value is a place among them, and its share their sum. */
static tape_peak take_peak(float *bins, size_t count, peak_reach *reach)
{
    size_t top = 0;
    for (size_t i = 1; i < count; i++) {
        top = bins[i] > bins[top] ? i : top;
    }
    double sum = 0;
    double moment = 0;
    for (size_t i = top - tk_min_size(top, reach(top)); i <= top + reach(top) && i < count; i++) {
        sum += bins[i];
        moment += (double)bins[i] * (double)i;
        bins[i] = 0;
    }
    return (tape_peak){sum > 0 ? moment / sum : 0, sum};
}

static int by_share(const void *a, const void *b)
{
    const double difference = ((const tape_peak *)b)->share - ((const tape_peak *)a)->share;
    return (difference > 0) - (difference < 0);
}

static bool is_flank(const tape_peak *peak, const tape_peak *others, size_t count, peak_reach *reach)
{
    for (size_t i = 0; i < count; i++) {
        if (fabs(peak->value - others[i].value) < 2.0 * (double)reach((size_t)others[i].value)) {
            return true;
        }
    }
    return false;
}

static size_t find_peaks(const float *given, size_t count, peak_reach *reach, tape_peak peaks[TK_MOST_PEAKS])
{
    float bins[TK_TONE_BINS];
    memcpy(bins, given, count * sizeof *bins);
    const double total = tk_sum(bins, count) + TK_TINY;
    size_t found = 0;
    for (size_t i = 0; i < (size_t)2 * TK_MOST_PEAKS && found < TK_MOST_PEAKS; i++) {
        peaks[found] = take_peak(bins, count, reach);
        peaks[found].share /= total;
        found += peaks[found].share >= LEAST_PEAK_SHARE && !is_flank(&peaks[found], peaks, found, reach);
    }
    qsort(peaks, found, sizeof *peaks, by_share);
    return found;
}

static double share_of_peaks(const float *bins, size_t count, peak_reach *reach, size_t most)
{
    tape_peak peaks[TK_MOST_PEAKS];
    double share = 0;
    for (size_t i = tk_min_size(find_peaks(bins, count, reach, peaks), most); i-- > 0;) {
        share += peaks[i].share;
    }
    return share;
}

static bool looks_like_data(const float *tones, const float *intervals)
{
    return share_of_peaks(tones, TK_TONE_BINS, tone_reach, 2) >= SIGNAL_TONE_SHARE ||
           share_of_peaks(intervals, TK_INTERVAL_BINS, interval_reach, TK_MOST_PEAKS) >=
               SIGNAL_INTERVAL_SHARE;
}

static void count_intervals(const tk_window *window, float power, float *bins)
{
    const float *samples = window->clean;
    const float threshold = HYSTERESIS * sqrtf(power);
    const float bins_per_neper = (float)(1 / log(TK_INTERVAL_RATIO));
    float side = 1;
    double crossing = NAN;
    double last = NAN;
    for (size_t i = window->margin; i < window->end; i++) {
        if ((samples[i] < 0) != (samples[i - 1] < 0)) {
            crossing = (double)i - samples[i] / (samples[i] - samples[i - 1]);
        }
        if (samples[i] * side < -threshold) {
            const float ratio = (float)((crossing - last) / window->rate / TK_SHORTEST_INTERVAL);
            const float bin = logf(ratio) * bins_per_neper + 0.5F;
            if (bin >= 0 && bin < TK_INTERVAL_BINS) {
                bins[(size_t)bin]++;
            }
            side = -side;
            last = crossing;
        }
    }
}

static void gather_tones(const tk_window *window, float *bins)
{
    const double scale = window->rate / (double)window->size / TONE_BIN_HZ;
    for (size_t i = 0; i <= window->size / 2 && (double)i * scale + 1 < TK_TONE_BINS; i++) {
        bins[(size_t)((double)i * scale + 0.5)] += window->power[i] * window->passband[i];
    }
}

bool tk_segments_add_window(tk_segments *segments, const tk_window *window, bool has_bits)
{
    const size_t count = window->end - window->margin;
    const float power =
        tk_dot(window->clean + window->margin, window->clean + window->margin, count) / (float)count;
    if (power < SILENCE && !has_bits) {
        return false;
    }
    float tones[TK_TONE_BINS] = {0};
    float intervals[TK_INTERVAL_BINS] = {0};
    gather_tones(window, tones);
    count_intervals(window, power, intervals);
    if (!has_bits && !looks_like_data(tones, intervals)) {
        return false;
    }
    tk_segment_sums *open = &segments->open;
    open->begin = open->windows++ == 0 ? tk_window_time(window, (double)window->margin) : open->begin;
    open->end = tk_window_time(window, (double)window->end);
    for (size_t i = 0; i < TK_TONE_BINS; i++) {
        open->tones[i] += tones[i];
    }
    for (size_t i = 0; i < TK_INTERVAL_BINS; i++) {
        open->intervals[i] += intervals[i];
        segments->interval_counts[i] += (uint32_t)intervals[i];
    }
    return true;
}

static void draw_eye(float *eye, const float *samples, const tk_wave *wave, const tk_matcher *matcher)
{
    const size_t count = matcher->last - matcher->first;
    const float rms = sqrtf(tk_dot(samples + matcher->first, samples + matcher->first, count) / (float)count);
    const float scale = (float)TK_EYE_HEIGHT / 2 / (EYE_RANGE * rms + TK_TINY);
    const double width = EYE_UNITS * tk_wave_unit(wave);
    /* An odd stride takes rising and falling edges by turns. */
    for (size_t i = 0; i < wave->count; i += (wave->count / EYE_TRACES) | 1U) {
        const double left = wave->edges[i].at - width / 2;
        if (left < (double)matcher->first || left + width > (double)matcher->last) {
            continue;
        }
        for (size_t x = 0; x < TK_EYE_WIDTH; x++) {
            const float value = tk_sample_at(samples, left + width * (double)x / (TK_EYE_WIDTH - 1));
            const float y = value * scale + (float)(TK_EYE_HEIGHT - 1) / 2;
            if (y >= 0 && y < TK_EYE_HEIGHT - 1) {
                const size_t row = (size_t)y;
                eye[row * TK_EYE_WIDTH + x] += 1 - (y - (float)row);
                eye[(row + 1) * TK_EYE_WIDTH + x] += y - (float)row;
            }
        }
    }
}

void tk_segments_draw_eyes(tk_segments *segments, const tk_window *window, const tk_wave *wave,
                           const tk_matcher *matcher)
{
    draw_eye(segments->open.eyes[0], window->clean, wave, matcher);
    draw_eye(segments->open.eyes[1], matcher->equalised, wave, matcher);
    segments->open.has_eyes = true;
}

static tape_picture render(const float *eye, uint8_t *pixels)
{
    float brightest = TK_TINY;
    for (size_t i = 0; i < TK_EYE_PIXELS; i++) {
        brightest = tk_max(brightest, eye[i]);
    }
    for (size_t i = 0; i < TK_EYE_PIXELS; i++) {
        pixels[i] = (uint8_t)(UINT8_MAX * powf(eye[i] / brightest, EYE_GAMMA));
    }
    return (tape_picture){pixels, TK_EYE_WIDTH, TK_EYE_HEIGHT};
}

static void describe(const tk_segment_sums *sums, tk_segment *segment)
{
    tape_passage_info *info = &segment->info;
    info->begin = sums->begin;
    info->end = sums->end;
    info->tones = segment->tones;
    info->tone_count = find_peaks(sums->tones, TK_TONE_BINS, tone_reach, segment->tones);
    for (size_t i = 0; i < info->tone_count; i++) {
        segment->tones[i].value *= TONE_BIN_HZ;
    }
    info->intervals = segment->intervals;
    info->interval_count = find_peaks(sums->intervals, TK_INTERVAL_BINS, interval_reach, segment->intervals);
    for (size_t i = 0; i < info->interval_count; i++) {
        segment->intervals[i].value =
            TK_SHORTEST_INTERVAL * pow(TK_INTERVAL_RATIO, segment->intervals[i].value);
    }
    if (sums->has_eyes) {
        info->eye = render(sums->eyes[0], segment->eyes);
        info->equalised_eye = render(sums->eyes[1], segment->eyes + TK_EYE_PIXELS);
    }
}

bool tk_segments_close(tk_segments *segments, uint32_t channel)
{
    tk_segment_sums *open = &segments->open;
    /* A vowel may pass for one window, but its tones wander. */
    if (open->has_eyes || (open->windows >= LEAST_WINDOWS && looks_like_data(open->tones, open->intervals))) {
        tk_segment *segment = calloc(1, sizeof *segment + (open->has_eyes ? 2 * TK_EYE_PIXELS : 0));
        if (segment == NULL ||
            !tk_reserve(&segments->at, &segments->capacity, segments->count + 1, sizeof(tk_segment *))) {
            free(segment);
            return false;
        }
        segment->info.channel = channel;
        describe(open, segment);
        segments->at[segments->count++] = segment;
    }
    if (open->windows > 0) {
        memset(open, 0, sizeof *open);
    }
    return true;
}

void tk_segments_clear(tk_segments *segments)
{
    for (size_t i = 0; i < segments->count; i++) {
        free(segments->at[i]);
    }
    free(segments->at);
}
