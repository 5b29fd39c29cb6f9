/* Fourier transforms. The only file that knows FFTW. */
#ifndef TK_DSP_FFT_H
#define TK_DSP_FFT_H

#include <tape/base.h>

/* The size of every real transform is a multiple of this. */
#define TK_FFT_GRAIN 16

typedef struct tk_complex {
    float re;
    float im;
} tk_complex;

/* Buffers for transforms of any size. For one thread. */
typedef struct tk_fft tk_fft;

tk_fft *tk_fft_create(void);
void tk_fft_destroy(tk_fft *fft);

/* Makes the buffers large enough for transforms of `size`; their contents are lost. False if out of memory.
 */
bool tk_fft_fit(tk_fft *fft, size_t size);

float *tk_fft_samples(tk_fft *fft);

/* size / 2 + 1 of them count. */
tk_complex *tk_fft_bins(tk_fft *fft);

/* Neither scales its result, and the inverse destroys the bins. False if out of memory. */
bool tk_fft_forward(tk_fft *fft, size_t size);
bool tk_fft_inverse(tk_fft *fft, size_t size);

/* In place on the first `size` bins, of which there must be twice as many. It does not scale either. */
bool tk_fft_complex_inverse(tk_fft *fft, size_t size);

/* The smallest fast size of at least `least`. There are three to an octave, which keeps plans few. */
size_t tk_fft_size(size_t least);

#endif
