#include "receiver/coherence.h"

#include "dsp/vector.h"
#include "receiver/tuning.h"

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

bool tk_channels_cohere(const tk_span *other, const tk_span *first, const tk_symbols *symbols)
{
    channel_pair pair = {.first = first, .other = other};
    return is_coherent(&pair) && shares_pauses(&pair, symbols);
}

ptrdiff_t tk_channel_delay(const tk_span *other, const tk_span *first, ptrdiff_t known)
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
