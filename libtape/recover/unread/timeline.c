#include "recover/unread/timeline.h"

#include "core/base.h"
#include "core/line_code.h"
#include "receiver/model/symbol_list.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Of the sum of two lengths, which makes a ratio of 1.3: more than noise does to sure symbols. */
#define OTHER_LENGTH_SHARE 0.13

enum {
    WORD_SYMBOLS = 64,
    MOST_WEAK_SYMBOLS = 6,   /* in a word of data; music that happens to fit a line code has more */
    LONGEST_PATTERN = 32,    /* symbols; a lead-in repeats one or two bytes */
    MOST_OTHER_LENGTHS = 10, /* in a word; a click causes a few */
    MOST_MOMENTS = 1 << 17   /* hours: longer than any file */
};

void tk_timeline_clear(tk_timeline *timeline)
{
    free(timeline->moments);
    *timeline = (tk_timeline){0};
}

/* `*moment` is NULL if it is out of reach. False if out of memory. */
static bool reach(tk_timeline *timeline, int64_t number, tk_moment **moment)
{
    *moment = NULL;
    if (!timeline->begun) {
        timeline->begun = true;
        timeline->first = number;
    }
    if (number < timeline->first || number - timeline->first >= MOST_MOMENTS) {
        return true;
    }
    const size_t index = (size_t)(number - timeline->first);
    if (!tk_reserve(&timeline->moments, &timeline->capacity, index + 1, sizeof **moment)) {
        return false;
    }
    while (timeline->count <= index) {
        timeline->moments[timeline->count++] = (tk_moment){0};
    }
    *moment = &timeline->moments[index];
    return true;
}

/* After how many symbols the signs repeat, or 0. One may be wrong, and so differ from the one before it in
 * the pattern and from the one after. */
static uint32_t pattern_length(uint64_t signs)
{
    for (uint32_t length = 1; length <= LONGEST_PATTERN; length++) {
        uint64_t differences = (signs ^ signs >> length) << length;
        differences &= differences - 1;
        if ((differences & (differences - 1)) == 0) {
            return length;
        }
    }
    return 0;
}

/* Whether the symbols' lengths break the pattern of their signs. The data then lies in the lengths, as when
 * the two close tones of a Commodore are taken for one. */
static bool has_other_lengths(const tk_symbol *word, uint32_t pattern)
{
    uint32_t others = 0;
    for (uint32_t i = pattern + 1; i < WORD_SYMBOLS; i++) {
        const double one = word[i].time - word[i - 1].time;
        const double other = word[i - pattern].time - word[i - pattern - 1].time;
        others += fabs(one - other) > OTHER_LENGTH_SHARE * (one + other);
    }
    return others > MOST_OTHER_LENGTHS;
}

/* `at_hand` says that the rest of the word lies before `last`. */
static bool judge_word(tk_timeline *timeline, const tk_symbol *last, bool at_hand)
{
    tk_moment *moment = NULL;
    if (!reach(timeline, tk_probe_at(last->time), &moment)) {
        return false;
    }
    if (moment == NULL || moment->words == UINT8_MAX) {
        return true;
    }
    moment->words++;
    if (timeline->weak > MOST_WEAK_SYMBOLS) {
        return true;
    }
    moment->sure_words++;
    const uint32_t pattern = pattern_length(timeline->signs);
    if (last->time > timeline->word_begin &&
        (pattern == 0 || (at_hand && has_other_lengths(last + 1 - WORD_SYMBOLS, pattern)))) {
        moment->data_words++;
        moment->symbol_rate = (float)((WORD_SYMBOLS - 1) / (last->time - timeline->word_begin));
        moment->edge_coded = (tk_edge_coded_kinds() >> last->kind & 1) != 0;
    }
    return true;
}

static bool is_decision(const tk_symbol *symbol)
{
    return symbol->kind != TK_SYMBOL_BREAK && symbol->kind != TK_SYMBOL_TONE;
}

/* Takes decisions until the word is full, and returns how many. */
static size_t fill_word(tk_timeline *timeline, const tk_symbol *symbols, size_t count)
{
    const size_t room = tk_min_size(WORD_SYMBOLS - timeline->length, count);
    uint64_t signs = timeline->signs;
    uint32_t weak = 0;
    size_t taken = 0;
    for (; taken < room && is_decision(&symbols[taken]); taken++) {
        signs = 2 * signs + (symbols[taken].llr > 0);
        weak += fabsf(symbols[taken].llr) < TK_SURE_LLR;
    }
    timeline->signs = signs;
    timeline->weak += weak;
    timeline->length += (uint32_t)taken;
    return taken;
}

bool tk_timeline_add_symbols(tk_timeline *timeline, const tk_symbol *symbols, size_t count)
{
    for (size_t i = 0; i < count;) {
        if (timeline->length == 0) {
            timeline->weak = 0;
            timeline->word_begin = symbols[i].time;
        }
        i += fill_word(timeline, symbols + i, count - i);
        if (timeline->length == WORD_SYMBOLS) {
            timeline->length = 0;
            if (!judge_word(timeline, &symbols[i - 1], i >= WORD_SYMBOLS)) {
                return false;
            }
        } else if (i < count) {
            timeline->length = 0;
            i++;
        }
    }
    return true;
}

bool tk_timeline_add_probes(tk_timeline *timeline, const tk_probes *probes)
{
    for (size_t i = 0; i < probes->count; i++) {
        tk_moment *moment = NULL;
        if (!reach(timeline, probes->first + (int64_t)i, &moment)) {
            return false;
        }
        if (moment != NULL) {
            const tk_probe earlier = moment->probe; /* windows overlap */
            moment->probe = probes->at[i];
            moment->probe.modulated |= earlier.modulated;
            moment->probe.melody |= earlier.melody;
        }
    }
    return true;
}

bool tk_timeline_mark_file(tk_timeline *timeline, double begin, double end, bool suspect)
{
    tk_moment *moment = NULL;
    const int64_t first = tk_probe_at(begin);
    const int64_t last = tk_probe_at(end);
    if (!reach(timeline, first, &moment) || !reach(timeline, last, &moment)) {
        return false;
    }
    for (size_t i = 0; i < timeline->count; i++) {
        const int64_t number = timeline->first + (int64_t)i;
        moment = &timeline->moments[i];
        *(suspect ? &moment->in_suspect : &moment->in_file) |= number >= first && number <= last;
    }
    return true;
}

const tk_moment *tk_timeline_get(const tk_timeline *timeline, int64_t number)
{
    static const tk_moment empty;
    const bool known = number >= timeline->first && number - timeline->first < (int64_t)timeline->count;
    return known ? &timeline->moments[number - timeline->first] : &empty;
}

void tk_timeline_drop(tk_timeline *timeline, int64_t number)
{
    if (!timeline->begun || number <= timeline->first) {
        return;
    }
    const int64_t passed = number - timeline->first;
    const size_t dropped = passed < (int64_t)timeline->count ? (size_t)passed : timeline->count;
    timeline->count -= dropped;
    timeline->first = number;
    if (timeline->count > 0) {
        memmove(timeline->moments, timeline->moments + dropped, timeline->count * sizeof *timeline->moments);
    }
}
