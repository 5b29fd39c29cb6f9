#include "receiver/condition/whitening.h"

#include "core/base.h"
#include "receiver/condition/spectrum.h"
#include "receiver/condition/tuning.h"

#include <string.h>

typedef struct framing {
    tk_fft *fft;
    size_t size;   /* samples in a frame */
    size_t bins;   /* that the signal's band covers */
    size_t lowest; /* the first bin above the slope of the high-pass */
    size_t radius; /* bins to each side over which the gains average to 1 */
    float *taper;
    float *signal_power; /* per bin, as are the next three */
    float *power;
    float *loss; /* 1 less the gain */
    float *mean_loss;
    float *scratch;
} framing;

/* The part of a frame that lies within the residual. */
typedef struct overlap {
    size_t skipped; /* of the frame */
    size_t first;   /* of the residual */
    size_t count;
} overlap;

/* Leaves the spectrum in the transform's buffer. */
static bool analyse(const framing *frame, const overlap *part, const float *samples, float *power)
{
    float *tapered = tk_fft_samples(frame->fft);
    memset(tapered, 0, frame->size * sizeof *tapered);
    for (size_t i = 0; i < part->count; i++) {
        tapered[part->skipped + i] = frame->taper[part->skipped + i] * samples[part->first + i];
    }
    if (!tk_fft_forward(frame->fft, frame->size)) {
        return false;
    }
    const tk_complex *bins = tk_fft_bins(frame->fft);
    for (size_t i = 0; i < frame->bins; i++) {
        power[i] = bins[i].re * bins[i].re + bins[i].im * bins[i].im;
    }
    tk_smooth(power, power, frame->bins, PEAK_RADIUS_BINS, frame->scratch);
    return true;
}

static float floor_of(const framing *frame, const float *power, size_t band)
{
    const size_t first = tk_min_size(tk_max_size(band, frame->lowest), frame->bins - FLOOR_BAND_BINS);
    memcpy(frame->scratch, power + first, FLOOR_BAND_BINS * sizeof *power);
    return tk_quantile(frame->scratch, FLOOR_BAND_BINS, FLOOR_QUANTILE) + TK_TINY;
}

/* A peak's gain is inverse to its power. Where the signal has a peak too, as a run of equal bits does, the
 * residual is spared: it is the signal's own, and to replace it would make a fading run look sure. */
static void choose_losses(const framing *frame)
{
    for (size_t band = 0; band < frame->bins; band += FLOOR_BAND_BINS) {
        const float level = PEAK_POWER_RATIO * floor_of(frame, frame->power, band);
        const float signal_level = SIGNAL_PEAK_POWER_RATIO * floor_of(frame, frame->signal_power, band);
        for (size_t i = band; i < band + FLOOR_BAND_BINS; i++) {
            const float limit = level + tk_max(frame->signal_power[i] - signal_level, 0);
            frame->loss[i] = 1 - limit / tk_max(frame->power[i], limit);
        }
    }
    tk_smooth(frame->loss, frame->mean_loss, frame->bins, frame->radius, frame->scratch);
}

static bool add_frame(const framing *frame, const overlap *part, const float *signal, const float *residual,
                      float *out)
{
    if (!analyse(frame, part, signal, frame->signal_power) || !analyse(frame, part, residual, frame->power)) {
        return false;
    }
    choose_losses(frame);
    tk_complex *bins = tk_fft_bins(frame->fft);
    for (size_t i = 0; i < frame->bins; i++) {
        const float gain = (1 - frame->loss[i]) / (1 - frame->mean_loss[i]);
        bins[i] = (tk_complex){gain * bins[i].re, gain * bins[i].im};
    }
    if (!tk_fft_inverse(frame->fft, frame->size)) {
        return false;
    }
    const float *whitened = tk_fft_samples(frame->fft);
    const float scale = 2.0F / FRAME_OVERLAPS / (float)frame->size;
    for (size_t i = 0; i < part->count; i++) {
        out[part->first + i] += scale * frame->taper[part->skipped + i] * whitened[part->skipped + i];
    }
    return true;
}

static bool lay_out(framing *frame, tk_floats *buffer)
{
    if (!tk_fft_fit(frame->fft, frame->size) ||
        !tk_floats_fit(buffer, frame->size + 5 * frame->bins + 2 * frame->radius)) {
        return false;
    }
    frame->taper = buffer->at;
    frame->signal_power = frame->taper + frame->size;
    frame->power = frame->signal_power + frame->bins;
    frame->loss = frame->power + frame->bins;
    frame->mean_loss = frame->loss + frame->bins;
    frame->scratch = frame->mean_loss + frame->bins;
    for (size_t i = 0; i < frame->size; i++) {
        frame->taper[i] = sinf((float)M_PI * ((float)i + 0.5F) / (float)frame->size);
    }
    return true;
}

bool tk_whiten_residual(tk_floats *buffer, tk_fft *fft, const tk_span *signal, const float *residual,
                        double unit, float *out)
{
    framing frame = {.fft = fft, .size = tk_fft_size((size_t)(WHITENING_FRAME_SECONDS * signal->rate))};
    const double units = (double)frame.size / signal->rate / unit;
    frame.bins = tk_max_size((size_t)(BAND_EDGE * units) / FLOOR_BAND_BINS, 1) * FLOOR_BAND_BINS;
    frame.lowest = (size_t)(units * fmax(2 * BAND_BEGIN, (TK_HUM_EDGE_HZ + HUM_SLOPE_HZ) * unit));
    frame.radius = (size_t)(BROAD_BAND_RADIUS * units);
    bool done = lay_out(&frame, buffer);
    memcpy(out, signal->samples, signal->count * sizeof *out);
    const size_t hop = frame.size / FRAME_OVERLAPS;
    for (size_t end = hop; done && end < signal->count + frame.size; end += hop) {
        overlap part = {.skipped = frame.size - tk_min_size(end, frame.size)};
        part.first = end + part.skipped - frame.size;
        part.count = tk_min_size(end, signal->count) - part.first;
        done = add_frame(&frame, &part, signal->samples, residual, out);
    }
    return done;
}
