/* Lists of symbols, and how two that overlap in time are joined. */
#ifndef TK_RECEIVER_MODEL_SYMBOL_LIST_H
#define TK_RECEIVER_MODEL_SYMBOL_LIST_H

#include "core/symbol.h"

#include <math.h>

/* Nats from which a symbol is a decision rather than a guess. */
#define TK_SURE_LLR 7.0F

/* Nats from which a symbol adds no risk worth any work, even under the weakest checksum. */
#define TK_AMPLE_LLR 16.0F

/* From 0 for an ample LLR to 1 for a guess. */
static inline float tk_doubt_of(float llr)
{
    return fabsf(llr) < TK_AMPLE_LLR ? 1 - fabsf(llr) / TK_AMPLE_LLR : 0;
}

/* Whether the symbol may be data, and has less than this LLR. */
static inline bool tk_is_weak_data(const tk_symbol *symbol, float llr)
{
    return fabsf(symbol->llr) < llr && symbol->kind != TK_SYMBOL_LEAD;
}

typedef struct tk_symbols {
    tk_symbol *at;
    size_t count;
    size_t capacity;
} tk_symbols;

/* Makes room for `more` symbols behind those that are there. False if out of memory, as below. */
bool tk_symbols_make_room(tk_symbols *list, size_t more);
bool tk_symbols_append(tk_symbols *list, const tk_symbol *symbols, size_t count);
bool tk_symbols_add(tk_symbols *list, tk_symbol_kind kind, double time);
void tk_symbols_clear(tk_symbols *list);

/* The index of the first symbol that is not before `time`. */
size_t tk_symbols_find(const tk_symbols *list, double time);

/* The sum of tk_doubt_of between two times. A BREAK counts for many symbols. */
float tk_symbols_doubt(const tk_symbols *list, double begin, double end);

/* Where one list hands over to another. */
typedef struct tk_seam {
    size_t keep;   /* symbols of the earlier list that stay */
    size_t resume; /* first symbol of the later one that follows them */
    bool matched; /* both read the same there, so that the count goes on; otherwise a BREAK belongs between */
    bool inverted; /* the later one has the other polarity */
} tk_seam;

/* A seam as near to `time` as can be, from where the lists agree or else from where they are sure. */
tk_seam tk_symbols_seam(const tk_symbols *earlier, const tk_symbols *later, double time);

/* Inverts the edge-coded symbols, as the other polarity would. */
void tk_symbols_invert(tk_symbols *list);

/* Appends `later` at its seam with `list`; it may be inverted on the way. */
bool tk_symbols_join(tk_symbols *list, tk_symbols *later, double time);

#endif
