/* A stretch of a recording in the frequency domain, from which it is conditioned for any rate and tape. */
#ifndef TK_RECEIVER_CONDITION_SPECTRUM_H
#define TK_RECEIVER_CONDITION_SPECTRUM_H

#include "dsp/fft.h"
#include "dsp/span.h"
#include "dsp/vector.h"

/* Hz. Mains hum and its third harmonic lie below; the lowest lead-in of a slow tape lies above. */
#define TK_HUM_EDGE 165.0F

typedef struct tk_spectrum {
    tk_complex *bins;
    size_t size;     /* of the transform */
    double duration; /* seconds that the transform spans, with its padding */

    /* Private. */
    size_t capacity;
} tk_spectrum;

/* False if out of memory, as below. */
bool tk_spectrum_take(tk_spectrum *spectrum, tk_fft *fft, const tk_stretch *stretch);
void tk_spectrum_clear(tk_spectrum *spectrum);

/* Leaves `size` samples over the same duration in the transform's buffer: without hum, limited to the band of
 * a signal with this unit in seconds, and with the tilt and turn of tk_line_model. */
bool tk_spectrum_condition(const tk_spectrum *spectrum, tk_fft *fft, size_t size, double unit, float tilt,
                           float turn);

/* The gain that conditioning has at a frequency in cycles per unit. */
float tk_condition_gain(float frequency, double unit, float tilt);

#endif
