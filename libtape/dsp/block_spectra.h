/* A span as the spectra of short, overlapping blocks: to look at, and to filter and resample by overlap-save.
 */
#ifndef TK_DSP_BLOCK_SPECTRA_H
#define TK_DSP_BLOCK_SPECTRA_H

#include "dsp/fft.h"
#include "dsp/span.h"
#include "dsp/vector.h"

/* This part of a block, at each end, overlaps its neighbour and takes the filter's transients. */
#define TK_BLOCK_GUARD_PARTS 16

typedef struct tk_block_spectra {
    tk_span span;
    size_t size;  /* samples in a block */
    size_t count; /* of blocks */
    tk_complex *bins;
    size_t capacity;
} tk_block_spectra;

/* Blocks last at least `duration` seconds. False if out of memory, as below. */
bool tk_block_spectra_take(tk_block_spectra *spectra, tk_fft *fft, const tk_span *span, double duration);
void tk_block_spectra_clear(tk_block_spectra *spectra);

/* Multiplies a block's first bins by `response`, and leaves it in the transform's buffer as `size` samples.
 */
bool tk_block_spectra_filter(const tk_block_spectra *spectra, tk_fft *fft, size_t block,
                             const tk_complex *response, size_t response_count, size_t size);

/* The same for all blocks, joined in `buffer`. */
bool tk_block_spectra_filter_all(const tk_block_spectra *spectra, tk_fft *fft, const tk_complex *response,
                                 size_t response_count, size_t size, tk_floats *buffer, tk_span *out);

/* The samples of a block between its guards. */
static inline size_t tk_block_hop(size_t size)
{
    return size - 2 * (size / TK_BLOCK_GUARD_PARTS);
}

static inline const tk_complex *tk_block_bins(const tk_block_spectra *spectra, size_t block)
{
    return spectra->bins + block * (spectra->size / 2);
}

/* Hz from one bin to the next. */
static inline float tk_bin_width(const tk_block_spectra *spectra)
{
    return (float)(spectra->span.rate / (double)spectra->size);
}

#endif
