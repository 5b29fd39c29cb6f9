/* The receiver for worn signals. docs/recovery.md describes the method. */
#ifndef TK_RECEIVER_ADAPTIVE_PATH_H
#define TK_RECEIVER_ADAPTIVE_PATH_H

#include "receiver/demodulate/workspace.h"
#include "receiver/model/reception.h"

/* Reads every signal in the stretch. `handover` may be NULL. False if out of memory. */
bool tk_read_worn(tk_workshop *workshop, const tk_stretch *stretch, const tk_clue *handover,
                  tk_reading *reading);

#endif
