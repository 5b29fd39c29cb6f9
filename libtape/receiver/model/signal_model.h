/* The two line codes as small grammars, and the model of one signal that follows a grammar.
 *
 * Lengths are in units: the shortest time between two edges, which for biphase is half a cell. */
#ifndef TK_RECEIVER_MODEL_SIGNAL_MODEL_H
#define TK_RECEIVER_MODEL_SIGNAL_MODEL_H

#include "core/line_code.h"

/* Samples per unit at which signals are equalised: enough for the third harmonic of the shortest pulses. */
#define TK_UNIT_SAMPLES 4

/* The equaliser reaches six units to each side, past the longest interval and most of a phase turn's tail. */
#define TK_TAP_REACH (6 * TK_UNIT_SAMPLES)
#define TK_TAPS (2 * TK_TAP_REACH + 1)

/* All that is needed to read a signal, and to go on reading it in the next window. */
typedef struct tk_line_model {
    const tk_line_code *code;
    double unit; /* seconds */
    float lengths[TK_MAX_LENGTHS];
    float skew; /* units by which rising edges are early and falling ones late */
    float tilt; /* nepers of gain at the tone of the shortest pulses, against that at 0 Hz */
    float turn; /* radians by which all frequencies are turned back */
    float taps[TK_TAPS];
    float limit; /* if not 0, the share of its rms level at which the equalised signal is clipped */
} tk_line_model;

/* A signal without distortion. */
tk_line_model tk_line_model_plain(const tk_line_code *code, double unit);

/* Whether both have one code and, but for wow, one rate. */
bool tk_line_models_alike(const tk_line_model *a, const tk_line_model *b);

/* The gain of the plain model's equaliser, at a frequency in cycles per unit. */
float tk_plain_response(float frequency);

#endif
