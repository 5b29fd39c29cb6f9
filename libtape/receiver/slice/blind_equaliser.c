#include "receiver/slice/blind_equaliser.h"

#include "core/base.h"
#include "platform/libc.h"
#include "receiver/slice/tuning.h"

#include <math.h>
#include <string.h>

/* Bins that are summed when quantiles of a spectrum are sought. */
#define BIN_GROUP ((size_t)16)
#define MOST_GROUPS 256
#define MOST_BLOCKS 32

typedef struct block_summary {
    float power;
    float upper;  /* Hz: the upper quartile */
    float spread; /* ratio of the frequencies between which most of the power lies */
} block_summary;

/* Sums of z^4, |z|^2 z^2 and |z|^4 over the analytic signal z, at a power of 1. */
typedef struct moments {
    tk_complex fourth;
    tk_complex mixed;
    float magnitude;
    float count;
} moments;

TK_HOT static void sum_groups(const tk_complex *restrict bins, size_t groups, float *restrict powers)
{
    const float *parts = (const float *)bins;
    for (size_t group = 0; group < groups; group++, parts += 2 * BIN_GROUP) {
        tk_vector sums = {0};
        for (size_t i = 0; i < 2 * BIN_GROUP; i += TK_LANES) {
            sums += TK_VECTOR_AT(parts + i) * TK_VECTOR_AT(parts + i);
        }
        powers[group] =
            ((sums[0] + sums[4]) + (sums[1] + sums[5])) + ((sums[2] + sums[6]) + (sums[3] + sums[7]));
    }
}

static block_summary summarise(const tk_block_spectra *spectra, size_t block)
{
    const size_t first = (size_t)(LOWEST_TONE_HZ / tk_bin_width(spectra));
    const size_t end = tk_min_size((size_t)(HIGHEST_TONE_HZ / tk_bin_width(spectra)), spectra->size / 2);
    const size_t groups = tk_min_size((end - first) / BIN_GROUP, MOST_GROUPS);
    float powers[MOST_GROUPS] = {0};
    sum_groups(tk_block_bins(spectra, block) + first, groups, powers);
    const float power = tk_sum(powers, groups);
    const float shares[] = {0.25F, 0.75F};
    float quartiles[TK_COUNT_OF(shares)];
    size_t group = 0;
    float below = 0;
    for (size_t i = 0; i < TK_COUNT_OF(shares); i++) {
        for (; group + 1 < groups && below + powers[group] < shares[i] * power; group++) {
            below += powers[group];
        }
        const float part = (shares[i] * power - below) / (powers[group] + TK_TINY);
        quartiles[i] = ((float)first + ((float)group + part) * BIN_GROUP) * tk_bin_width(spectra);
    }
    return (block_summary){power, quartiles[1], quartiles[1] / quartiles[0]};
}

/* Finds the top tone, and the loud blocks with the widest spectra: data shows the phase better than a
 * lead-in does. */
static float choose_blocks(const tk_block_spectra *spectra, size_t chosen[EXAMINED_BLOCKS], float *spread)
{
    const size_t count = tk_min_size(spectra->count, MOST_BLOCKS);
    block_summary blocks[MOST_BLOCKS] = {0};
    float loudest = 0;
    for (size_t i = 0; i < count; i++) {
        blocks[i] = summarise(spectra, i);
        loudest = tk_max(blocks[i].power, loudest);
    }
    float tone = LOWEST_TONE_HZ;
    float merits[MOST_BLOCKS] = {0};
    for (size_t i = 0; i < count; i++) {
        if (blocks[i].power >= LOUD_POWER_SHARE * loudest) {
            tone = tk_max(blocks[i].upper, tone);
            merits[i] = tk_min(blocks[i].spread, MOST_DATA_SPREAD) * blocks[i].power;
        }
    }
    for (size_t rank = 0; rank < EXAMINED_BLOCKS; rank++) {
        chosen[rank] = 0;
        for (size_t i = 1; i < count; i++) {
            chosen[rank] = merits[i] > merits[chosen[rank]] ? i : chosen[rank];
        }
        merits[chosen[rank]] /= 2;
    }
    *spread = blocks[chosen[0]].spread;
    return tone;
}

TK_HOT static void design(tk_complex *restrict response, size_t count, float bin_width, float tone,
                          float tilt, float phase)
{
    const float step = bin_width / tone;
    const float start = tk_max(BAND_START_TONES, BAND_START_HZ / tone);
    const float slope = 1 / (tk_max(BAND_OPEN_TONES, BAND_OPEN_HZ / tone) - start);
    const float cosine = cosf(phase);
    const float sine = sinf(phase);
    for (int32_t i = 0; i < (int32_t)count; i++) {
        const float tones = (float)i * step;
        const float opening = tk_clamp((tones - start) * slope, 0, 1);
        const float closing =
            tk_clamp((BAND_STOP_TONES - tones) * (1 / (BAND_STOP_TONES - BAND_CLOSING_TONES)), 0, 1);
        /* exp() as a power, which vectorises. */
        float gain = 1 + tilt * tk_min(tones, TILT_END_TONES) / 16;
        gain *= gain;
        gain *= gain;
        gain *= gain;
        gain *= gain * opening * closing;
        response[i] = (tk_complex){gain * cosine, -gain * sine};
    }
}

TK_HOT static void add_moments(moments *total, const float *restrict re, const float *restrict im)
{
    tk_vector sums[6] = {{0}};
    for (size_t i = 0; i < AGC_SAMPLES; i += TK_LANES) {
        const tk_vector x = TK_VECTOR_AT(re + i);
        const tk_vector y = TK_VECTOR_AT(im + i);
        const tk_vector power = x * x + y * y;
        const tk_vector square_re = x * x - y * y;
        const tk_vector square_im = 2 * x * y;
        sums[0] += power;
        sums[1] += power * power;
        sums[2] += power * square_re;
        sums[3] += power * square_im;
        sums[4] += square_re * square_re - square_im * square_im;
        sums[5] += 2 * square_re * square_im;
    }
    float means[6] = {0};
    for (size_t k = 0; k < 6; k++) {
        for (size_t lane = 0; lane < TK_LANES; lane++) {
            means[k] += sums[k][lane] / AGC_SAMPLES;
        }
    }
    const float gain = 1 / (means[0] * means[0]);
    total->magnitude += gain * means[1];
    total->mixed.re += gain * means[2];
    total->mixed.im += gain * means[3];
    total->fourth.re += gain * means[4];
    total->fourth.im += gain * means[5];
    total->count++;
}

/* The kurtosis of Re(z exp(-i phase)) is a closed form in the moments. Returns the lowest. */
static float best_phase(const moments *sums, float *phase)
{
    float lowest = INFINITY;
    const float step = 2 * (float)M_PI / PHASE_STEPS;
    const tk_complex rotation = {cosf(step), sinf(step)};
    tk_complex twice = {1, 0};
    for (size_t i = 0; i < PHASE_STEPS; i++) {
        const tk_complex fourfold = {twice.re * twice.re - twice.im * twice.im, 2 * twice.re * twice.im};
        const float kurtosis =
            (1.5F * sums->magnitude + 2 * (sums->mixed.re * twice.re + sums->mixed.im * twice.im) +
             0.5F * (sums->fourth.re * fourfold.re + sums->fourth.im * fourfold.im)) /
            sums->count;
        if (kurtosis < lowest) {
            lowest = kurtosis;
            *phase = (float)i * step / 2 - (2 * i > PHASE_STEPS ? (float)M_PI : 0);
        }
        twice = (tk_complex){twice.re * rotation.re - twice.im * rotation.im,
                             twice.re * rotation.im + twice.im * rotation.re};
    }
    return lowest;
}

typedef struct filter {
    tk_blind_equaliser *equaliser;
    tk_fft *fft;
    const tk_block_spectra *spectra;
    size_t size; /* samples in a block of the output */
    size_t bins;
} filter;

static const tk_complex *response_of(const filter *self, float tilt, float phase)
{
    tk_complex *response = (tk_complex *)self->equaliser->response.at;
    design(response, self->bins, tk_bin_width(self->spectra), self->equaliser->tone, tilt, phase);
    return response;
}

static bool measure(const filter *self, const size_t chosen[EXAMINED_BLOCKS], float tilt, moments *sums)
{
    const size_t hop = tk_block_hop(self->size);
    float *parts = self->equaliser->samples.at;
    for (size_t quadrature = 0; quadrature < 2; quadrature++) {
        const tk_complex *response = response_of(self, tilt, (float)quadrature * (float)M_PI / 2);
        for (size_t i = 0; i < EXAMINED_BLOCKS; i++) {
            if (!tk_block_spectra_filter(self->spectra, self->fft, chosen[i], response, self->bins,
                                         self->size)) {
                return false;
            }
            memcpy(parts + (quadrature * EXAMINED_BLOCKS + i) * hop,
                   tk_fft_samples(self->fft) + self->size / TK_BLOCK_GUARD_PARTS, hop * sizeof *parts);
        }
    }
    const size_t count = EXAMINED_BLOCKS * hop;
    const float gain = 1 / sqrtf(tk_dot(parts, parts, 2 * count) / (float)count + TK_TINY);
    for (size_t i = 0; i < 2 * count; i++) {
        parts[i] *= gain;
    }
    *sums = (moments){0};
    for (size_t i = 0; i + AGC_SAMPLES <= count; i += AGC_SAMPLES) {
        /* A signal's start or end would count as a peak. */
        const float *first = parts + i;
        const float *last = first + AGC_SAMPLES - PROBE_SAMPLES;
        if (tk_min(tk_dot(first, first, PROBE_SAMPLES), tk_dot(last, last, PROBE_SAMPLES)) >
            LOUD_POWER_SHARE * PROBE_SAMPLES / 2) {
            add_moments(sums, first, first + count);
        }
    }
    return true;
}

/* Raises the tilt for as long as that pays. */
static bool estimate(const filter *self, const size_t chosen[EXAMINED_BLOCKS], size_t tilts, float *kurtosis)
{
    *kurtosis = INFINITY;
    for (size_t step = 0; step < tilts && OPEN_EYE_KURTOSIS < *kurtosis; step++) {
        moments sums;
        float phase = 0;
        if (!measure(self, chosen, (float)step * TILT_STEP_NEPERS, &sums)) {
            return false;
        }
        const float lowest = best_phase(&sums, &phase);
        if (!(lowest < *kurtosis - LEAST_KURTOSIS_GAIN)) {
            break;
        }
        *kurtosis = lowest;
        self->equaliser->tilt = (float)step * TILT_STEP_NEPERS;
        self->equaliser->phase = phase;
    }
    return true;
}

TK_HOT static float sum_of_fourth_powers(const float *samples, float gain)
{
    float squares[AGC_SAMPLES];
    for (size_t i = 0; i < AGC_SAMPLES; i++) {
        squares[i] = gain * samples[i] * samples[i];
    }
    return tk_dot(squares, squares, AGC_SAMPLES);
}

bool tk_blind_equaliser_bypass(tk_blind_equaliser *equaliser, const tk_span *input)
{
    const float *samples = input->samples;
    float loudest = 0;
    for (size_t i = 0; i + AGC_SAMPLES <= input->count; i += BYPASS_PROBE_SPACING) {
        loudest = tk_max(tk_dot(samples + i, samples + i, AGC_SAMPLES), loudest);
    }
    float excess = 0;
    for (size_t i = 0; i + AGC_SAMPLES <= input->count; i += BYPASS_PROBE_SPACING) {
        const float energy = tk_dot(samples + i, samples + i, AGC_SAMPLES);
        if (energy > LOUD_POWER_SHARE * loudest + TK_TINY) {
            const float kurtosis = AGC_SAMPLES * sum_of_fourth_powers(samples + i, 1 / energy);
            excess += tk_min(kurtosis, CLOSED_EYE_KURTOSIS) - TWO_LEVEL_KURTOSIS;
        }
    }
    equaliser->output = *input;
    equaliser->level = sqrtf(loudest / AGC_SAMPLES);
    equaliser->tone = HIGHEST_TONE_HZ;
    equaliser->tilt = equaliser->phase = 0;
    return excess < 0;
}

bool tk_equalise_blindly(tk_blind_equaliser *equaliser, tk_fft *fft, const tk_block_spectra *spectra,
                         const tk_signal_model *known)
{
    size_t chosen[EXAMINED_BLOCKS];
    float spread = 0;
    equaliser->tone = choose_blocks(spectra, chosen, &spread);
    if (known != NULL) {
        equaliser->tone = (float)(0.5 / known->unit);
        equaliser->tilt = known->tilt;
        equaliser->phase = known->phase;
    }
    const float tone_bins = equaliser->tone / tk_bin_width(spectra);
    filter self = {equaliser, fft, spectra, tk_fft_size((size_t)(OUTPUT_TONE_SAMPLES * tone_bins)),
                   (size_t)(BAND_STOP_TONES * tone_bins)};
    float kurtosis = 0;
    equaliser->output.count = 0;
    if (!tk_floats_fit(&equaliser->response, 2 * self.bins) ||
        !tk_floats_fit(&equaliser->samples, 2 * EXAMINED_BLOCKS * self.size) ||
        (known == NULL && !estimate(&self, chosen, spread > LEAST_DATA_SPREAD ? TILT_STEPS : 1, &kurtosis))) {
        return false;
    }
    if (kurtosis > CLOSED_EYE_KURTOSIS) {
        return true;
    }
    if (!tk_block_spectra_filter_all(spectra, fft, response_of(&self, equaliser->tilt, equaliser->phase),
                                     self.bins, self.size, &equaliser->samples, &equaliser->output)) {
        return false;
    }
    const size_t hop = tk_block_hop(self.size);
    const float *loud = equaliser->samples.at + chosen[0] * hop;
    equaliser->level = sqrtf(tk_dot(loud, loud, hop) / (float)hop);
    return true;
}

tk_signal_model tk_blind_equaliser_model(const tk_blind_equaliser *equaliser, const tk_line_code *code,
                                         double unit)
{
    tk_signal_model model = tk_signal_model_plain(code, unit);
    model.tilt = equaliser->tilt * tk_min((float)(0.5 / unit) / equaliser->tone, TILT_END_TONES);
    model.phase = equaliser->phase;
    return model;
}

void tk_blind_equaliser_clear(tk_blind_equaliser *equaliser)
{
    tk_floats_clear(&equaliser->samples);
    tk_floats_clear(&equaliser->response);
}
