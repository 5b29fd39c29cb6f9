#include "receiver/patch.h"

#include "receiver/segment.h"
#include "receiver/tuning.h"

/* How many symbols follow each other without a break, from `first` on in `direction`, up to those needed. */
static size_t unbroken_symbols(const tk_symbols *list, size_t first, ptrdiff_t direction)
{
    size_t count = 0;
    for (size_t i = first;
         i < list->count && list->at[i].kind != TK_SYMBOL_BREAK && count < LEAST_SPLICED_SYMBOLS;
         i += (size_t)direction) {
        count++;
    }
    return count;
}

static bool is_sure_between(const tk_symbols *list, double begin, double end)
{
    size_t i = tk_symbols_find(list, begin);
    while (i < list->count && list->at[i].time <= end && !tk_is_weak_data(&list->at[i], AMPLE_SEARCH_LLR)) {
        i++;
    }
    return i == list->count || list->at[i].time > end;
}

/* Where the signal begins within the patch, the search's reading replaces its first `head` symbols. What that
 * has made of the signal before is dropped: it may have another rate. */
static bool begin_anew(tk_symbols *list, size_t head, const tk_symbols *found)
{
    list->count -= head;
    const size_t first = list->count > 0 ? tk_symbols_find(found, list->at[list->count - 1].time) : 0;
    return tk_symbols_append(list, found->at + first, found->count - first);
}

/* Likewise where it ends, with the symbols of the rest before `next`. */
static bool end_early(tk_symbols *list, const tk_symbols *rest, size_t next)
{
    next += next < rest->count && rest->at[next].kind == TK_SYMBOL_BREAK;
    if (next == rest->count) {
        return true;
    }
    list->count = tk_symbols_find(list, rest->at[next].time);
    return (list->count == 0 || tk_symbols_add(list, TK_SYMBOL_BREAK, list->at[list->count - 1].time)) &&
           tk_symbols_append(list, rest->at + next, rest->count - next);
}

bool tk_patch_apply(tk_patch *patch, tk_workspace *workspace, const tk_span *window, const tk_thin_span *thin,
                    const tk_signal_model *model, tk_symbols *list)
{
    const double margin = TK_THIN_MARGIN_UNITS * thin->unit;
    const size_t first = tk_symbols_find(list, thin->begin);
    const size_t end = tk_symbols_find(list, thin->end + BREAK_DELAY_UNITS * thin->unit);
    const bool pause_follows = end == list->count || list->at[end].time > thin->end + margin / 2;
    const size_t head = unbroken_symbols(list, first - 1, -1);
    const size_t tail = pause_follows ? 0 : unbroken_symbols(list, end, 1);
    const bool before = head == LEAST_SPLICED_SYMBOLS;
    const bool after = tail == LEAST_SPLICED_SYMBOLS;
    patch->outcome = TK_PATCH_MISMATCH;
    if (!before && !after) {
        return true;
    }
    const tk_span part = tk_span_between(window, thin->begin - margin, thin->end + margin);
    const tk_hint hint = {*model, before ? thin->begin - margin / 2 : thin->end + margin / 2, false};
    tk_segment segment;
    patch->rest.count = 0;
    if (!tk_segment_demodulate(&segment, workspace, &part, &hint) ||
        !tk_segment_symbols(&segment, &patch->found) ||
        !tk_symbols_append(&patch->rest, list->at + end, list->count - end)) {
        return false;
    }
    const double first_seam = thin->begin - margin / 4;
    const double second_seam = thin->end + margin / 4;
    list->count = first;
    const bool continues = tk_symbols_seam(list, &patch->found, first_seam).matched;
    if (patch->found.count == 0 || (before && !continues)) {
        return true;
    }
    if (!(continues ? tk_symbols_join(list, &patch->found, first_seam)
                    : begin_anew(list, head, &patch->found))) {
        return false;
    }
    const bool is_continued = tk_symbols_seam(list, &patch->rest, second_seam).matched;
    if (after && !is_continued) {
        return true;
    }
    const bool sure = is_sure_between(list, first_seam, after ? second_seam : thin->begin);
    patch->outcome = sure ? TK_PATCH_SURE : TK_PATCH_DOUBTFUL;
    return is_continued ? tk_symbols_join(list, &patch->rest, second_seam)
                        : end_early(list, &patch->rest, tail);
}

void tk_patch_clear(tk_patch *patch)
{
    tk_symbols_clear(&patch->found);
    tk_symbols_clear(&patch->rest);
}
