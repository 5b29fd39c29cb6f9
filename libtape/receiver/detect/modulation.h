/* Tells computer data from hiss, music, speech and tones, without knowing its code or rate.
 *
 * In the octave that it occupies, data is flat both in time and in frequency. The envelope of hiss has a
 * Rayleigh distribution, that of music and speech is more uneven still, and a tone or a held note is a line.
 * So each block is cut into overlapping bands; each band that is no line is whitened, and the evenness of its
 * envelope is held against that of hiss. */
#ifndef TK_RECEIVER_DETECT_MODULATION_H
#define TK_RECEIVER_DETECT_MODULATION_H

#include "dsp/block_spectra.h"

typedef struct tk_modulation {
    float evidence; /* standard deviations by which the best place is more even than hiss */

    bool lead_in; /* a steady tone dominates for a while, beside which even a brief, dull header counts */
    bool found;   /* either is worth an acquisition */

} tk_modulation;

/* Looks at the blocks that lie within `part`. False if out of memory. */
bool tk_detect_modulation(const tk_block_spectra *spectra, tk_fft *fft, const tk_span *part,
                          tk_modulation *result);

/* The stricter test of a single block. False if out of memory. */
bool tk_detect_block_modulation(const tk_block_spectra *spectra, tk_fft *fft, size_t block, bool *found);

/* The bins of a band. There are two bands to an octave, from the narrowest to the widest that fits. */
typedef struct tk_band {
    size_t lowest;
    size_t count;
} tk_band;

tk_band tk_first_band(void);
tk_band tk_next_band(tk_band band);
bool tk_band_fits(tk_band band, const tk_block_spectra *spectra);

/* The square of the mean magnitude over the mean square: pi / 4 for hiss, and 1 if all are alike. */
float tk_evenness_of(const tk_complex *values, size_t count);

#endif
