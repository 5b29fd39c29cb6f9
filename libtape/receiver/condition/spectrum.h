/* Conditioning: one transform of a span, from which an inverse transform gives the signal for any
 * candidate rate, without hum, band-limited, resampled, and with the channel's tilt and phase shift
 * undone.
 *
 * In: a span. Out: samples at the rate asked for. Frequencies are in cycles per unit, unless they say Hz. */
#ifndef TK_RECEIVER_CONDITION_SPECTRUM_H
#define TK_RECEIVER_CONDITION_SPECTRUM_H

#include "dsp/fft.h"
#include "dsp/span.h"
#include "dsp/vector.h"

/* Hz. Mains hum and its third harmonic lie below; the lowest lead-in of a slow tape lies above. */
#define TK_HUM_EDGE_HZ 165.0F

typedef struct tk_spectrum {
    tk_complex *bins;
    size_t size;     /* of the transform */
    double duration; /* seconds that the transform spans, with its padding */

    /* Private. */
    size_t capacity;
} tk_spectrum;

/* False if out of memory, as below. */
bool tk_spectrum_take(tk_spectrum *spectrum, tk_fft *fft, const tk_span *span);
void tk_spectrum_clear(tk_spectrum *spectrum);

/* Leaves `size` samples over the same duration in the transform's buffer: without hum, limited to the band of
 * a signal with this unit in seconds, and with the tilt and phase of tk_signal_model. */
bool tk_spectrum_condition(const tk_spectrum *spectrum, tk_fft *fft, size_t size, double unit, float tilt,
                           float phase);

/* The gain that conditioning has at a frequency in cycles per unit. */
float tk_condition_gain(float frequency, double unit, float tilt);

#endif
