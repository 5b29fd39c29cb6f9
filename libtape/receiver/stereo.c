#include "receiver/stereo.h"

#include "dsp/vector.h"
#include "receiver/tuning.h"

#include <string.h>

/* A few milliseconds of one channel. */
typedef struct excerpt {
    const float *samples;
    float sum;
    float energy; /* without the offset */
} excerpt;

static excerpt excerpt_of(const float *samples, size_t count)
{
    const float sum = tk_sum(samples, count);
    return (excerpt){samples, sum, tk_max(tk_dot(samples, samples, count) - sum * sum / (float)count, 0)};
}

/* At any small delay, the smallest first, and in either polarity. */
static bool are_coherent(excerpt other, excerpt first)
{
    const float offset = other.sum * first.sum / STEREO_EXCERPT_SAMPLES;
    const float least = sqrtf(STEREO_COHERENCE * other.energy) * sqrtf(first.energy + TK_TINY);
    for (ptrdiff_t lag = 0; lag <= (ptrdiff_t)STEREO_LAGS; lag = (lag <= 0) - lag) {
        if (fabsf(tk_dot(other.samples, first.samples + lag, STEREO_EXCERPT_SAMPLES) - offset) > least) {
            return true;
        }
    }
    return false;
}

static size_t next_excerpt(const tk_span *span, size_t at)
{
    return at + (size_t)(STEREO_EXCERPT_SPACING_SECONDS * span->rate);
}

static bool has_excerpt(const tk_span *span, size_t at)
{
    return at + STEREO_EXCERPT_SAMPLES + STEREO_LAGS <= span->count;
}

typedef struct channel_pair {
    const tk_span *first;
    const tk_span *other;
    float first_power; /* of the loudest excerpt that they share */
    float other_power;
} channel_pair;

/* Sets the powers. */
static bool is_coherent(channel_pair *pair)
{
    float loudest_own = 0;
    for (size_t at = STEREO_LAGS; has_excerpt(pair->first, at); at = next_excerpt(pair->first, at)) {
        const excerpt first = excerpt_of(pair->first->samples + at, STEREO_EXCERPT_SAMPLES);
        const excerpt other = excerpt_of(pair->other->samples + at, STEREO_EXCERPT_SAMPLES);
        const float power = other.energy / STEREO_EXCERPT_SAMPLES;
        if (!are_coherent(other, first)) {
            loudest_own = tk_max(power, loudest_own);
        } else if (power > pair->other_power) {
            pair->other_power = power;
            pair->first_power = first.energy / STEREO_EXCERPT_SAMPLES;
        }
    }
    return loudest_own < STEREO_PAUSE_POWER_SHARE * pair->other_power;
}

static float power_between(const tk_span *span, double begin, double end)
{
    const tk_span part = tk_span_between(span, begin, end);
    return part.count > 0 ? excerpt_of(part.samples, part.count).energy / (float)part.count : 0;
}

static bool shares_pause(const channel_pair *pair, double begin, double end)
{
    const float first = power_between(pair->first, begin, end) / (pair->first_power + TK_TINY);
    const float other = power_between(pair->other, begin, end) / pair->other_power;
    return other < first + STEREO_DROPOUT_POWER_SHARE;
}

/* A dropout can pass for a pause, and lie between two excerpts. So the channels are also compared where the
 * first one's sure symbols stop, and where they start again. */
static bool shares_pauses(const channel_pair *pair, const tk_symbols *list)
{
    const double reach = STEREO_EXCERPT_SAMPLES / pair->first->rate;
    const double earliest = pair->first->time + STEREO_END_SECONDS;
    const double latest = tk_span_end(pair->first) - STEREO_END_SECONDS;
    bool shared = true;
    for (size_t i = 0; shared && i <= list->count; i++) {
        const double begin = i > 0 ? list->at[i - 1].time : -INFINITY;
        while (i < list->count && tk_is_weak_data(&list->at[i], AMPLE_SEARCH_LLR)) {
            i++;
        }
        const double end = i < list->count ? list->at[i].time : INFINITY;
        shared =
            (begin < earliest || begin > latest || shares_pause(pair, begin, fmin(begin + reach, end))) &&
            (end < earliest || end > latest || shares_pause(pair, fmax(end - reach, begin), end));
        while (i + 1 < list->count && !tk_is_weak_data(&list->at[i + 1], AMPLE_SEARCH_LLR)) {
            i++;
        }
    }
    return shared;
}

/* Samples by which `other` is late. `known` stands unless another delay is clearly better. */
static ptrdiff_t delay_between(const tk_span *other, const tk_span *first, ptrdiff_t known)
{
    const ptrdiff_t reach = STEREO_LAGS;
    float sums[2 * STEREO_LAGS + 1] = {0};
    float *covariances = sums + reach;
    for (size_t at = STEREO_LAGS; has_excerpt(first, at); at = next_excerpt(first, at)) {
        const float offset = tk_sum(other->samples + at, STEREO_EXCERPT_SAMPLES) *
                             tk_sum(first->samples + at, STEREO_EXCERPT_SAMPLES) / STEREO_EXCERPT_SAMPLES;
        for (ptrdiff_t delay = -reach; delay <= reach; delay++) {
            covariances[delay] +=
                tk_dot(other->samples + at + delay, first->samples + at, STEREO_EXCERPT_SAMPLES) - offset;
        }
    }
    ptrdiff_t best = known;
    for (ptrdiff_t delay = -reach; delay <= reach; delay++) {
        best = fabsf(covariances[delay]) > fabsf(covariances[best]) ? delay : best;
    }
    return fabsf(covariances[best]) > STEREO_DELAY_GAIN * fabsf(covariances[known]) ? best : known;
}

void tk_stereo_align(tk_alignment *alignment, const tk_span *first, bool follows, tk_span *span,
                     tk_reception *reception)
{
    if (alignment->followed) {
        const tk_span overlap = tk_span_between(first, first->time, first->time + OVERLAP_SECONDS);
        alignment->delay = delay_between(span, &overlap, alignment->delay);
    }
    alignment->followed = follows;
    const double delay = (double)alignment->delay / span->rate;
    span->time -= delay;
    for (size_t i = 0; !follows && i < reception->symbols.count; i++) {
        reception->symbols.at[i].time -= delay;
    }
}

/* False if the doubts are more than a few moments. */
static bool find_doubts(const tk_first_channel *first, tk_thin_spans *doubts)
{
    const tk_symbols *list = &first->reception->symbols;
    const tk_signal_model *model = &first->reception->model;
    bool few = list->count > 0;
    for (size_t i = 0; i < first->probes->count; i++) {
        few = few && !first->probes->at[i].modulated; /* data that gave no symbols */
    }
    const size_t end = tk_symbols_find(list, tk_span_end(&first->span) - STEREO_END_SECONDS);
    for (size_t i = tk_symbols_find(list, first->span.time + STEREO_END_SECONDS); few && i < end; i++) {
        const double time = list->at[i].time;
        few = !tk_is_weak_data(&list->at[i], AMPLE_SEARCH_LLR) ||
              tk_thin_spans_add(doubts, (tk_thin_span){time, time, model->code, model->unit});
    }
    return few;
}

static bool copy_reception(tk_reception *copy, const tk_reception *reception)
{
    const tk_symbols buffer = copy->symbols;
    *copy = *reception;
    copy->symbols = buffer;
    copy->symbols.count = 0;
    return tk_symbols_append(&copy->symbols, reception->symbols.at, reception->symbols.count);
}

bool tk_stereo_follow(tk_window_reader *reader, const tk_span *span, const tk_first_channel *first,
                      tk_reception *reception, bool *follows)
{
    const bool identical =
        memcmp((const void *)span->samples, first->span.samples, span->count * sizeof(float)) == 0;
    tk_thin_spans doubts = {0};
    channel_pair pair = {.first = &first->span, .other = span};
    *follows = identical || (is_coherent(&pair) && (first->reception->sure || find_doubts(first, &doubts)) &&
                             shares_pauses(&pair, &first->reception->symbols));
    if (*follows && !copy_reception(reception, first->reception)) {
        return false;
    }
    tk_span other = *span;
    other.time -= doubts.count > 0 ? (double)delay_between(span, &first->span, 0) / span->rate : 0;
    for (size_t i = 0; *follows && i < doubts.count; i++) {
        if (!tk_patch_apply(&reader->patch, &reader->workspace, &other, &doubts.at[i], &reception->model,
                            &reception->symbols)) {
            return false;
        }
        *follows = reader->patch.outcome != TK_PATCH_MISMATCH;
    }
    return true;
}
