#include "receiver/stereo.h"

#include "dsp/vector.h"
#include "receiver/tuning.h"

#include <string.h>

/* A probe of one channel. */
typedef struct probe {
    const float *samples;
    float sum;
    float power; /* summed, without the offset */
} probe;

static probe probe_at(const float *samples)
{
    const float sum = tk_sum(samples, STEREO_PROBE_SAMPLES);
    const float power = tk_dot(samples, samples, STEREO_PROBE_SAMPLES) - sum * sum / STEREO_PROBE_SAMPLES;
    return (probe){samples, sum, tk_max(power, 0)};
}

/* At any small delay, the smallest first, and in either polarity. */
static bool are_coherent(probe other, probe first)
{
    const float offset = other.sum * first.sum / STEREO_PROBE_SAMPLES;
    const float least = sqrtf(STEREO_COHERENCE * other.power) * sqrtf(first.power + TK_TINY);
    for (ptrdiff_t lag = 0; lag <= (ptrdiff_t)STEREO_LAGS; lag = (lag <= 0) - lag) {
        if (fabsf(tk_dot(other.samples, first.samples + lag, STEREO_PROBE_SAMPLES) - offset) > least) {
            return true;
        }
    }
    return false;
}

static size_t next_probe(const tk_span *span, size_t at)
{
    return at + (size_t)(STEREO_PROBE_SPACING_SECONDS * span->rate);
}

static bool has_probe(const tk_span *span, size_t at)
{
    return at + STEREO_PROBE_SAMPLES + STEREO_LAGS <= span->count;
}

static bool is_coherent(const tk_span *other, const tk_span *first)
{
    float loudest_shared = 0;
    float loudest_own = 0;
    for (size_t at = STEREO_LAGS; has_probe(first, at); at = next_probe(first, at)) {
        const probe own = probe_at(other->samples + at);
        float *loudest = are_coherent(own, probe_at(first->samples + at)) ? &loudest_shared : &loudest_own;
        *loudest = tk_max(own.power, *loudest);
    }
    return loudest_own < STEREO_PAUSE_POWER_SHARE * loudest_shared;
}

/* The other channel, timed as the first is. */
static tk_span aligned(const tk_span *other, const tk_span *first)
{
    tk_span best = *other;
    float highest = 0;
    for (ptrdiff_t lag = -(ptrdiff_t)STEREO_LAGS; lag <= (ptrdiff_t)STEREO_LAGS; lag++) {
        float sum = 0;
        for (size_t at = STEREO_LAGS; has_probe(first, at); at = next_probe(first, at)) {
            sum += tk_dot(other->samples + at + lag, first->samples + at, STEREO_PROBE_SAMPLES);
        }
        if (fabsf(sum) > highest) {
            highest = fabsf(sum);
            best.time = other->time - (double)lag / other->rate;
        }
    }
    return best;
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
                      tk_reception *reception, bool *done)
{
    const bool identical =
        memcmp((const void *)span->samples, first->span.samples, span->count * sizeof(float)) == 0;
    tk_thin_spans doubts = {0};
    *done = identical ||
            (is_coherent(span, &first->span) && (first->reception->sure || find_doubts(first, &doubts)));
    if (*done && !copy_reception(reception, first->reception)) {
        return false;
    }
    const tk_span other = doubts.count > 0 ? aligned(span, &first->span) : *span;
    for (size_t i = 0; *done && i < doubts.count; i++) {
        if (!tk_patch_apply(&reader->patch, &reader->workspace, &other, &doubts.at[i], &reception->model,
                            &reception->symbols)) {
            return false;
        }
        *done = reader->patch.outcome != TK_PATCH_MISMATCH;
    }
    return true;
}
