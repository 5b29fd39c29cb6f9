/* Opens the eye of an ordinary cassette without knowing its code or rate.
 *
 * A line code occupies about one octave, over which deck and tape do little more than shift the phase and
 * tilt the spectrum. A signal of two levels has the lowest kurtosis that there is, so the shift and the tilt
 * that minimise the kurtosis undo them: the constant-modulus criterion with two parameters. */
#ifndef TK_RECEIVER_SLICE_BLIND_EQUALISER_H
#define TK_RECEIVER_SLICE_BLIND_EQUALISER_H

#include "dsp/block_spectra.h"
#include "receiver/model/signal_model.h"

typedef struct tk_blind_equaliser {
    tk_span output; /* without samples if the input has no two levels */
    float level;    /* rms of the output where it is loud */
    float tone;     /* Hz: the top tone, about that of the shortest pulses, by which the band is chosen */
    float tilt;     /* nepers of gain at that tone, against 0 Hz */
    float phase;    /* radians of phase shift that are undone */
    /* Private. */
    tk_floats samples;
    tk_floats response;
} tk_blind_equaliser;

/* Makes the input the output, at no cost. Returns whether it has two levels as it is. */
bool tk_blind_equaliser_bypass(tk_blind_equaliser *equaliser, const tk_span *input);

/* With a `known` model, which may be NULL, nothing is estimated. False if out of memory. */
bool tk_equalise_blindly(tk_blind_equaliser *equaliser, tk_fft *fft, const tk_block_spectra *spectra,
                         const tk_signal_model *known);
void tk_blind_equaliser_clear(tk_blind_equaliser *equaliser);

/* The model that conditions a signal of this code and unit, in seconds, as the equaliser did. */
tk_signal_model tk_blind_equaliser_model(const tk_blind_equaliser *equaliser, const tk_line_code *code,
                                         double unit);

#endif
