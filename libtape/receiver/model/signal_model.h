/* The model of one signal: its line code, its rate, and what undoes the channel's distortion.
 *
 * Lengths are in units, the code's shortest interval; for biphase that is half a cell. */
#ifndef TK_RECEIVER_MODEL_SIGNAL_MODEL_H
#define TK_RECEIVER_MODEL_SIGNAL_MODEL_H

#include "core/line_code.h"

/* Samples per unit at which signals are equalised: enough for the third harmonic of the shortest pulses. */
#define TK_UNIT_SAMPLES 4

/* The equaliser reaches six units to each side, past the longest interval and most of a phase shift's tail.
 */
#define TK_TAP_REACH 24
#define TK_TAPS (2 * TK_TAP_REACH + 1)

/* All that is needed to demodulate a signal, and to go on with it in the next window. */
typedef struct tk_signal_model {
    const tk_line_code *code;
    double unit; /* seconds */
    float lengths[TK_MAX_LENGTHS];
    float skew;  /* units by which rising edges are early and falling ones late */
    float tilt;  /* nepers of gain at the tone of the shortest pulses, against that at 0 Hz */
    float phase; /* radians of phase shift, the same at all frequencies, that conditioning undoes */
    float taps[TK_TAPS];
    float clip_level; /* if not 0, the share of its rms level at which the equalised signal is clipped */
} tk_signal_model;

/* A signal without distortion. */
tk_signal_model tk_signal_model_plain(const tk_line_code *code, double unit);

/* Whether both have one code and, but for wow, one rate. */
bool tk_signal_models_alike(const tk_signal_model *a, const tk_signal_model *b);

/* The gain of the plain model's equaliser, at a frequency in cycles per unit. */
float tk_plain_response(float frequency);

#endif
