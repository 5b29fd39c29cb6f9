#include "dsp/block_spectra.h"

#include "core/base.h"

#include <stdlib.h>
#include <string.h>

/* Beyond its ends the span keeps its outermost samples, so that an offset makes no step there. */
static void cut_block(const tk_span *span, size_t size, size_t block, float *out)
{
    const size_t guard = size / TK_BLOCK_GUARD_PARTS;
    const size_t before = block == 0 ? guard : 0;
    const size_t first = block * tk_block_hop(size) + before - guard;
    const size_t inside = tk_min_size(size - before, span->count - first);
    for (size_t i = 0; i < before; i++) {
        out[i] = span->samples[0];
    }
    memcpy(out + before, span->samples + first, inside * sizeof *out);
    for (size_t i = before + inside; i < size; i++) {
        out[i] = span->samples[span->count - 1];
    }
}

bool tk_block_spectra_take(tk_block_spectra *spectra, tk_fft *fft, const tk_span *span, double duration)
{
    const size_t size = tk_fft_size((size_t)(duration * span->rate));
    spectra->span = *span;
    spectra->size = size;
    spectra->count = (span->count + tk_block_hop(size) - 1) / tk_block_hop(size);
    if (!tk_fft_fit(fft, size) ||
        !tk_reserve(&spectra->bins, &spectra->capacity, spectra->count * (size / 2), sizeof *spectra->bins)) {
        return false;
    }
    for (size_t block = 0; block < spectra->count; block++) {
        cut_block(span, size, block, tk_fft_samples(fft));
        if (!tk_fft_forward(fft, size)) {
            return false;
        }
        memcpy(spectra->bins + block * (size / 2), tk_fft_bins(fft), size / 2 * sizeof *spectra->bins);
    }
    return true;
}

void tk_block_spectra_clear(tk_block_spectra *spectra)
{
    free(spectra->bins);
    *spectra = (tk_block_spectra){0};
}

TK_HOT static void multiply(const tk_complex *restrict a, const tk_complex *restrict b, size_t count,
                            tk_complex *restrict out)
{
    for (size_t i = 0; i < count; i++) {
        out[i].re = a[i].re * b[i].re - a[i].im * b[i].im;
        out[i].im = a[i].re * b[i].im + a[i].im * b[i].re;
    }
}

bool tk_block_spectra_filter(const tk_block_spectra *spectra, tk_fft *fft, size_t block,
                             const tk_complex *response, size_t response_count, size_t size)
{
    if (!tk_fft_fit(fft, size)) {
        return false;
    }
    const size_t used = tk_min_size(response_count, tk_min_size(size, spectra->size) / 2);
    multiply(tk_block_bins(spectra, block), response, used, tk_fft_bins(fft));
    memset(tk_fft_bins(fft) + used, 0, (size / 2 + 1 - used) * sizeof *response);
    return tk_fft_inverse(fft, size);
}

bool tk_block_spectra_filter_all(const tk_block_spectra *spectra, tk_fft *fft, const tk_complex *response,
                                 size_t response_count, size_t size, tk_floats *buffer, tk_span *out)
{
    const size_t hop = tk_block_hop(size);
    if (!tk_floats_fit(buffer, spectra->count * hop)) {
        return false;
    }
    for (size_t block = 0; block < spectra->count; block++) {
        if (!tk_block_spectra_filter(spectra, fft, block, response, response_count, size)) {
            return false;
        }
        memcpy(buffer->at + block * hop, tk_fft_samples(fft) + size / TK_BLOCK_GUARD_PARTS,
               hop * sizeof(float));
    }
    *out = (tk_span){buffer->at, spectra->span.count * size / spectra->size,
                     spectra->span.rate * (double)size / (double)spectra->size, spectra->span.time};
    return true;
}
