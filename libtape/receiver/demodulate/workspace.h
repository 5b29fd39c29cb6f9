/* The buffers that reading a worn signal needs, kept from window to window. */
#ifndef TK_RECEIVER_DEMODULATE_WORKSPACE_H
#define TK_RECEIVER_DEMODULATE_WORKSPACE_H

#include "receiver/condition/spectrum.h"
#include "receiver/demodulate/demodulator.h"

/* For one thread; starts as zeros. */
typedef struct tk_workshop {
    tk_fft *fft;
    tk_spectrum spectrum;
    tk_demodulator demodulator;
    tk_floats signal;
    tk_floats turned[2];
} tk_workshop;

void tk_workshop_clear(tk_workshop *workshop);

#endif
