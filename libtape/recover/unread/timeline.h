/* The evidence of data in one channel, a tenth of a second at a time, from when it is received until it is
 * known whether a file lies there. */
#ifndef TK_RECOVER_UNREAD_TIMELINE_H
#define TK_RECOVER_UNREAD_TIMELINE_H

#include "core/symbol.h"
#include "receiver/model/probe.h"

/* Moments are numbered as probes are. Symbols are judged 64 at a time, which are called a word. */
typedef struct tk_moment {
    tk_probe probe;
    float symbol_rate; /* per second, in the last word of data */
    uint8_t words;
    uint8_t sure_words;
    uint8_t data_words; /* sure, and no repeated pattern as in a lead-in */
    bool edge_coded;    /* as in tk_line_code */
    bool in_file;
    bool in_suspect; /* a file that is crosstalk if it is faint */
} tk_moment;

/* Starts as zeros. */
typedef struct tk_timeline {
    tk_moment *moments;
    size_t count;
    size_t capacity;
    int64_t first; /* the number of moments[0] */
    bool begun;

    /* The word that is being filled. */
    uint64_t signs;
    uint32_t length;
    uint32_t weak;
    double word_begin;
} tk_timeline;

void tk_timeline_clear(tk_timeline *timeline);

/* These three pass over moments that were dropped, or lie hours ahead. False if out of memory. */
bool tk_timeline_add_symbols(tk_timeline *timeline, const tk_symbol *symbols, size_t count);
bool tk_timeline_add_probes(tk_timeline *timeline, const tk_probes *probes);
bool tk_timeline_mark_file(tk_timeline *timeline, double begin, double end, bool suspect);

/* An empty one if nothing is known of it. */
const tk_moment *tk_timeline_get(const tk_timeline *timeline, int64_t number);

/* Forgets the moments before this one. */
void tk_timeline_drop(tk_timeline *timeline, int64_t number);

static inline bool tk_moment_has_data_symbols(const tk_moment *moment)
{
    return moment->data_words > 0 && 2 * moment->data_words >= moment->words;
}

#endif
