/* What the fast or the adaptive path makes of one window of one channel, and what it may be told
 * beforehand. */
#ifndef TK_RECEIVER_MODEL_RECEPTION_H
#define TK_RECEIVER_MODEL_RECEPTION_H

#include "receiver/model/signal_model.h"
#include "receiver/model/symbol_list.h"

typedef struct tk_reception {
    tk_symbols symbols;
    tk_signal_model model; /* of the last symbols */
    float snr;             /* power ratio: how well that fits them */
    bool sure;             /* no other reading of the same signal could add anything */
    bool dismissed;        /* it is not silent, but did not sound like data and was not searched */
    double tone_begin;     /* when a steady tone began that lasts to the window's end, or NAN */
} tk_reception;

/* Leaves it as that of silence, with its buffer. */
void tk_reception_reset(tk_reception *reception);

/* Whether a window's own reception beats the one made with a handover, by having found data of another rate
 * or code. Otherwise one wrong acquisition could be handed on to the end of the file. */
bool tk_reception_overrules(const tk_reception *own, const tk_reception *handed);

/* What is known of a signal before it is read. A handover is the hint that a window leaves for the next: a
 * run of equal bits is a plain tone, whose rate and cells only its history can tell. */
typedef struct tk_hint {
    tk_signal_model model;
    double time;  /* when the model holds */
    bool at_node; /* a symbol ends exactly then, as in every handover */
} tk_hint;

#endif
