/* What is read from one window of one channel, by the clean receiver or by the one for worn signals. */
#ifndef TK_RECEIVER_MODEL_RECEPTION_H
#define TK_RECEIVER_MODEL_RECEPTION_H

#include "receiver/model/signal_model.h"
#include "receiver/model/symbol_list.h"

typedef struct tk_reading {
    tk_symbols symbols;
    tk_line_model model; /* of the last symbols */
    float snr;           /* how well that fits them */
    double tone_begin;   /* when a steady tone began that lasts to the window's end, or NAN */
} tk_reading;

/* Whether a window's own reading is to be believed rather than the one made with a handover: it has found
 * data of another rate that fits about as well, or far better if it is faster, since any signal can be
 * equalised into one of twice its rate. Otherwise one wrong guess could be handed on to the end of the file.
 */
static inline bool tk_reading_overrules(const tk_reading *own, const tk_reading *handed)
{
    if (own->symbols.count == 0 || tk_line_models_alike(&own->model, &handed->model)) {
        return false;
    }
    const bool faster = own->model.code == handed->model.code && own->model.unit < handed->model.unit;
    return faster ? own->snr > 3 * handed->snr : 2 * own->snr > handed->snr;
}

/* What is known of a signal before it is read. A handover is the clue that a window leaves for the next: a
 * run of equal bits is a plain tone, whose rate and cells only its history can tell. */
typedef struct tk_clue {
    tk_line_model model;
    double time;  /* when the model holds */
    bool at_node; /* a symbol ends exactly then, as in every handover */
} tk_clue;

#endif
