#include "receiver/model/symbol_list.h"

#include "core/base.h"
#include "core/line_code.h"
#include "dsp/vector.h"
#include "receiver/model/tuning.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool tk_symbols_make_room(tk_symbols *list, size_t more)
{
    return tk_reserve(&list->at, &list->capacity, list->count + more, sizeof *list->at);
}

bool tk_symbols_append(tk_symbols *list, const tk_symbol *symbols, size_t count)
{
    if (!tk_symbols_make_room(list, count)) {
        return false;
    }
    if (count > 0) {
        memcpy(list->at + list->count, symbols, count * sizeof *symbols);
        list->count += count;
    }
    return true;
}

bool tk_symbols_add(tk_symbols *list, tk_symbol_kind kind, double time)
{
    const tk_symbol symbol = {.time = time, .kind = kind};
    return tk_symbols_append(list, &symbol, 1);
}

void tk_symbols_clear(tk_symbols *list)
{
    free(list->at);
    *list = (tk_symbols){0};
}

size_t tk_symbols_find(const tk_symbols *list, double time)
{
    size_t low = 0;
    size_t high = list->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (list->at[middle].time < time) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static bool is_among(uint32_t kinds, const tk_symbol *symbol)
{
    return (kinds >> symbol->kind & 1) != 0;
}

static bool is_sure(const tk_symbol *symbol)
{
    return fabsf(symbol->llr) >= TK_SURE_LLR;
}

float tk_symbols_doubt(const tk_symbols *list, double begin, double end)
{
    float doubt = 0;
    for (size_t i = tk_symbols_find(list, begin); i < list->count && list->at[i].time < end; i++) {
        doubt += list->at[i].kind == TK_SYMBOL_BREAK ? BREAK_DOUBT : tk_doubt_of(list->at[i].llr);
    }
    return doubt;
}

void tk_symbols_invert(tk_symbols *list)
{
    const uint32_t edge_coded = tk_edge_coded_kinds();
    for (size_t i = 0; i < list->count; i++) {
        list->at[i].llr = is_among(edge_coded, &list->at[i]) ? -list->at[i].llr : list->at[i].llr;
    }
}

/* Tries for a match that begins at symbol `index` of the earlier list. */
static bool match_at(const tk_symbols *earlier, const tk_symbols *later, size_t index, tk_seam *seam)
{
    if (index == 0 || index + MATCH_SYMBOLS > earlier->count || !is_sure(&earlier->at[index])) {
        return false;
    }
    const tk_symbol *a = earlier->at + index;
    const size_t partner = tk_symbols_find(later, a->time - MATCH_TIME_SHARE * (a->time - a[-1].time));
    if (partner + MATCH_SYMBOLS > later->count) {
        return false;
    }
    const tk_symbol *b = later->at + partner;
    const bool inverted = (a->llr > 0) != (b->llr > 0) && is_among(tk_edge_coded_kinds(), a);
    for (size_t i = 0; i < MATCH_SYMBOLS; i++, a++, b++) {
        if (a->kind != b->kind || !is_sure(a) || !is_sure(b) ||
            fabsf(b->llr) < tk_min(MATCH_LLR_SHARE * fabsf(a->llr), AMPLE_LLR) ||
            ((a->llr > 0) != (b->llr > 0)) != inverted ||
            fabs(a->time - b->time) > MATCH_TIME_SHARE * (a->time - a[-1].time)) {
            return false;
        }
    }
    *seam = (tk_seam){index + MATCH_SYMBOLS / 2, partner + MATCH_SYMBOLS / 2, true, inverted};
    return true;
}

/* Without a match, each list keeps what only it is sure of. */
static tk_seam broken_seam(const tk_symbols *earlier, const tk_symbols *later, double time)
{
    size_t sure_end = earlier->count;
    while (sure_end > 0 && !is_sure(&earlier->at[sure_end - 1])) {
        sure_end--;
    }
    size_t sure_begin = 0;
    while (sure_begin < later->count && !is_sure(&later->at[sure_begin])) {
        sure_begin++;
    }
    const double last = sure_end > 0 ? earlier->at[sure_end - 1].time : -INFINITY;
    const double first = sure_begin < later->count ? later->at[sure_begin].time : INFINITY;
    const double cut = fmin(fmax(time, fmin(first, last)), fmax(first, last));
    return (tk_seam){.keep = tk_symbols_find(earlier, cut + BORDER_OVERLAP_SECONDS),
                     .resume = tk_symbols_find(later, cut - BORDER_OVERLAP_SECONDS)};
}

tk_seam tk_symbols_seam(const tk_symbols *earlier, const tk_symbols *later, double time)
{
    tk_seam seam = {.keep = earlier->count};
    if (earlier->count == 0 || later->count == 0) {
        return seam;
    }
    const size_t first = tk_symbols_find(earlier, later->at[0].time);
    const size_t middle = tk_max_size(tk_symbols_find(earlier, time), first);
    for (size_t away = 0; middle + away < earlier->count || first + away <= middle; away++) {
        if (match_at(earlier, later, middle + away, &seam) ||
            (first + away <= middle && match_at(earlier, later, middle - away, &seam))) {
            return seam;
        }
    }
    return broken_seam(earlier, later, time);
}

bool tk_symbols_join(tk_symbols *list, tk_symbols *later, double time)
{
    const tk_seam seam = tk_symbols_seam(list, later, time);
    list->count = seam.keep;
    if (seam.resume == later->count) {
        return true;
    }
    if (seam.inverted) {
        tk_symbols_invert(later);
    }
    if (!seam.matched && list->count > 0 &&
        !tk_symbols_add(list, TK_SYMBOL_BREAK, list->at[list->count - 1].time)) {
        return false;
    }
    return tk_symbols_append(list, later->at + seam.resume, later->count - seam.resume);
}
