/* The buffers of the adaptive path, kept from window to window. */
#ifndef TK_RECEIVER_DEMODULATE_WORKSPACE_H
#define TK_RECEIVER_DEMODULATE_WORKSPACE_H

#include "receiver/condition/spectrum.h"
#include "receiver/demodulate/canceller.h"

/* For one thread; starts as zeros. */
typedef struct tk_workspace {
    tk_fft *fft;
    tk_spectrum spectrum;
    tk_demodulator demodulator;
    tk_canceller canceller;
    tk_floats signal;
    tk_floats quadrature[2];
    bool limitable; /* set by a segment that has a bounded disturbance and no phase shift */
} tk_workspace;

void tk_workspace_clear(tk_workspace *workspace);

#endif
