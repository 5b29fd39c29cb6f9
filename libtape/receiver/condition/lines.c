#include "receiver/condition/lines.h"

#include "core/base.h"
#include "receiver/condition/spectrum.h"
#include "receiver/condition/tuning.h"

#include <string.h>

/* ---- Finding ---- */

/* Sums over the blocks, for each bin. */
typedef struct bin_sums {
    float power[MOST_LINE_BINS];
    float turn_re[MOST_LINE_BINS]; /* of the turns of phase from block to block, each of length 1 */
    float turn_im[MOST_LINE_BINS];
} bin_sums;

TK_HOT static void add_block(const tk_complex *restrict before, const tk_complex *restrict bins, size_t count,
                             bin_sums *restrict sums)
{
    for (size_t i = 0; i < count; i++) {
        const float re = bins[i].re * before[i].re + bins[i].im * before[i].im;
        const float im = bins[i].im * before[i].re - bins[i].re * before[i].im;
        const float length = sqrtf(re * re + im * im) + TK_TINY;
        sums->power[i] += length;
        sums->turn_re[i] += re / length;
        sums->turn_im[i] += im / length;
    }
}

/* The turn gives the frequency but for whole cycles, and the bins around the peak give those. */
static double frequency_at(const tk_block_spectra *spectra, const bin_sums *sums, size_t bin)
{
    const float *power = sums->power + bin;
    const double rough =
        ((double)bin + (power[1] - power[-1]) / tk_sum(power - 1, 3)) * tk_bin_width(spectra);
    const double hop = (double)tk_block_hop(spectra->size) / spectra->span.rate;
    const double turn = atan2f(sums->turn_im[bin], sums->turn_re[bin]) / (2 * M_PI);
    return (round(rough * hop - turn) + turn) / hop;
}

void tk_find_lines(const tk_block_spectra *spectra, tk_lines *lines)
{
    lines->count = 0;
    lines->share = 0;
    if (spectra->count < LEAST_LINE_BLOCKS) {
        return;
    }
    const size_t first = (size_t)(TK_HUM_EDGE_HZ / tk_bin_width(spectra)) + 1;
    const size_t end = tk_min_size(spectra->size / 2, MOST_LINE_BINS);
    /* The last block is not full. */
    const size_t turns = spectra->count - 2;
    bin_sums sums = {0};
    for (size_t block = 0; block < turns; block++) {
        add_block(tk_block_bins(spectra, block), tk_block_bins(spectra, block + 1), end, &sums);
    }
    const float total = tk_sum(sums.power + first, end - first) + TK_TINY;
    for (size_t bin = first; bin + 1 < end && lines->count < TK_MOST_LINES; bin++) {
        const float *power = sums.power + bin;
        const float steadiness =
            (sums.turn_re[bin] * sums.turn_re[bin] + sums.turn_im[bin] * sums.turn_im[bin]) /
            (float)(turns * turns);
        const float share = steadiness * (power[0] + tk_max(power[-1], power[1])) / total;
        if (power[0] > power[-1] && power[0] >= power[1] && steadiness > LEAST_STEADINESS &&
            share > LEAST_LINE_SHARE) {
            lines->at[lines->count++] = (tk_line){frequency_at(spectra, &sums, bin), share};
            lines->share += share;
        }
    }
}

/* ---- Subtracting ---- */

/* A line in pieces so short that its amplitude and phase hold for each. */
typedef struct tracker {
    double step; /* radians per sample */
    size_t pieces;
    float cosine[PIECE_SAMPLES];
    float sine[PIECE_SAMPLES];
    float re[MOST_PIECES]; /* the amplitude, against an oscillator that runs through the span */
    float im[MOST_PIECES];
    float weight[MOST_PIECES];
    float scratch[3 * MOST_PIECES];
} tracker;

static tk_complex turned(tk_complex value, double angle)
{
    const double cosine = cos(angle);
    const double sine = sin(angle);
    return (tk_complex){(float)(value.re * cosine - value.im * sine),
                        (float)(value.re * sine + value.im * cosine)};
}

static void tune(tracker *line, double step)
{
    line->step = step;
    const double cosine = cos(step);
    const double sine = sin(step);
    double re = 1;
    double im = 0;
    for (size_t i = 0; i < PIECE_SAMPLES; i++) {
        line->cosine[i] = (float)re;
        line->sine[i] = (float)im;
        const double next = re * cosine - im * sine;
        im = re * sine + im * cosine;
        re = next;
    }
}

static void track(tracker *line, const float *samples, size_t count, size_t radius)
{
    for (size_t piece = 0; piece < line->pieces; piece++) {
        const size_t first = piece * PIECE_SAMPLES;
        const size_t length = tk_min_size(count - first, PIECE_SAMPLES);
        const tk_complex local = {tk_dot(samples + first, line->cosine, length),
                                  -tk_dot(samples + first, line->sine, length)};
        const tk_complex amplitude = turned(local, -line->step * (double)first);
        line->re[piece] = amplitude.re;
        line->im[piece] = amplitude.im;
        line->weight[piece] = (float)length / 2;
    }
    tk_smooth(line->re, line->re, line->pieces, radius, line->scratch);
    tk_smooth(line->im, line->im, line->pieces, radius, line->scratch);
    tk_smooth(line->weight, line->weight, line->pieces, radius, line->scratch);
    for (size_t piece = 0; piece < line->pieces; piece++) {
        line->re[piece] /= line->weight[piece];
        line->im[piece] /= line->weight[piece];
    }
}

static bool persists(const tracker *line)
{
    float least = INFINITY;
    float sum = 0;
    for (size_t piece = 0; piece < line->pieces; piece++) {
        const float power = line->re[piece] * line->re[piece] + line->im[piece] * line->im[piece];
        least = tk_min(power, least);
        sum += power;
    }
    return least > LEAST_PERSISTENCE * sum / (float)line->pieces;
}

static void subtract(const tracker *line, float *restrict samples, size_t count)
{
    for (size_t piece = 0; piece < line->pieces; piece++) {
        const size_t first = piece * PIECE_SAMPLES;
        const size_t length = tk_min_size(count - first, PIECE_SAMPLES);
        const tk_complex local =
            turned((tk_complex){line->re[piece], line->im[piece]}, line->step * (double)first);
        for (size_t i = 0; i < length; i++) {
            samples[first + i] -= local.re * line->cosine[i] - local.im * line->sine[i];
        }
    }
}

float tk_subtract_lines(const tk_lines *lines, const tk_span *span, float *samples)
{
    const size_t count = tk_min_size(span->count, MOST_PIECES * PIECE_SAMPLES);
    tracker line = {.pieces = (count + PIECE_SAMPLES - 1) / PIECE_SAMPLES};
    memmove(samples, span->samples, span->count * sizeof *samples);
    float share = 0;
    for (size_t i = 0; i < lines->count; i++) {
        tune(&line, 2 * M_PI * lines->at[i].frequency / span->rate);
        const float seconds = tk_clamp(TRACKING_SHARE_SECONDS / lines->at[i].share, LEAST_TRACKING_SECONDS,
                                       MOST_TRACKING_SECONDS);
        track(&line, samples, count, (size_t)(seconds * span->rate) / PIECE_SAMPLES + 1);
        if (persists(&line)) {
            subtract(&line, samples, count);
            share += lines->at[i].share;
        }
    }
    return share;
}
