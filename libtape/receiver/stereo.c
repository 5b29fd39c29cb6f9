#include "receiver/stereo.h"

#include "receiver/coherence.h"
#include "receiver/tuning.h"

#include <string.h>

double tk_stereo_align(tk_alignment *alignment, const tk_span *span, const tk_span *first, bool follows,
                       tk_reception *reception)
{
    if (alignment->followed) {
        const tk_span overlap = tk_span_between(first, first->time, first->time + OVERLAP_SECONDS);
        alignment->delay = tk_channel_delay(span, &overlap, alignment->delay);
    }
    alignment->followed = follows;
    const double delay = (double)alignment->delay / span->rate;
    for (size_t i = 0; !follows && i < reception->symbols.count; i++) {
        reception->symbols.at[i].time -= delay;
    }
    return delay;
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
    *follows = identical || ((first->reception->sure || find_doubts(first, &doubts)) &&
                             tk_channels_cohere(span, &first->span, &first->reception->symbols));
    if (*follows && !copy_reception(reception, first->reception)) {
        return false;
    }
    tk_span other = *span;
    other.time -= doubts.count > 0 ? (double)tk_channel_delay(span, &first->span, 0) / span->rate : 0;
    for (size_t i = 0; *follows && i < doubts.count; i++) {
        if (!tk_patch_apply(&reader->patch, &reader->workspace, &other, &doubts.at[i], &reception->model,
                            &reception->symbols)) {
            return false;
        }
        *follows = reader->patch.outcome != TK_PATCH_MISMATCH;
    }
    return true;
}
