/* Searches a short span of a signal that is otherwise read, and splices the result into its symbols. The
 * symbols on each side train the equaliser and the clock, and show that both readings are of one signal.
 *
 * In: a window, its symbols, and a span with the model of the signal there. Out: the symbols, patched. */
#ifndef TK_RECEIVER_PATCH_H
#define TK_RECEIVER_PATCH_H

#include "receiver/demodulate/workspace.h"
#include "receiver/model/symbol_list.h"
#include "receiver/model/thin_spans.h"

typedef enum tk_patch_outcome {
    TK_PATCH_SURE,
    TK_PATCH_DOUBTFUL,
    TK_PATCH_MISMATCH /* the readings disagree beside the span; the symbols are then of no use */
} tk_patch_outcome;

/* For one thread; starts as zeros. */
typedef struct tk_patch {
    tk_patch_outcome outcome; /* of the last one applied */
    /* Private. */
    tk_symbols found;
    tk_symbols rest;
} tk_patch;

/* False if out of memory. */
bool tk_patch_apply(tk_patch *patch, tk_workspace *workspace, const tk_span *window, const tk_thin_span *thin,
                    const tk_signal_model *model, tk_symbols *list);

void tk_patch_clear(tk_patch *patch);

#endif
