/* Snippets of the tail are looked for in the head by normalised cross-correlation. A lead-in or a run of
 * equal bytes matches at every period, and to take one for an overlap would cut bits out of a file. So a
 * match counts only if the snippet fits nowhere else nearly as well: a copy shares even the noise. */
#include "audio/overlap.h"

#include "core/base.h"
#include "dsp/fft.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    SHORTEST_SNIPPET = 16,
    LONGEST_SNIPPET = 4096, /* a hundred bits or more */
    FFT_SIZE = 4 * LONGEST_SNIPPET
};

/* Seconds. */
#define MAIN_LOBE 0.00025 /* nearer matches are the same one */
#define SLICE 0.005       /* one wrong bit shows in it */
#define CODEC_EDGE 0.06   /* MP3 and its like fade or pad the ends of a file */

/* A misfit is the share of the power that a match leaves unexplained. */
#define COPY_MISFIT 1e-6 /* a change of level or of bits a sample */
#define COPY_RIVAL 1e-5  /* the noise of the quietest tape leaves more */
#define LOSSY_MISFIT 0.15
#define WORST_SLICE_RATIO 5.0 /* to the snippet, at a low bit rate */
#define LOSSY_RIVAL_RATIO 3.0
#define LOSSY_RIVAL 0.1 /* other bits leave more, whereas wow and noise leave less */
#define SILENCE 1e-12   /* mean square */

typedef struct channel {
    const float *samples;
    size_t stride;
    size_t count;
} channel;

typedef struct search {
    channel tail;
    channel head;
    double rate;
    tk_fft *fft;
    bool failed;
    size_t size; /* of the snippet */
    double energy;
    tk_complex spectrum[FFT_SIZE / 2 + 1];
} search;

typedef struct match {
    size_t place;
    double misfit;
} match;

static double sample_at(const channel *of, size_t index)
{
    return of->samples[index * of->stride];
}

static double correlation(const channel *a, size_t a_first, const channel *b, size_t b_first, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        sum += sample_at(a, a_first + i) * sample_at(b, b_first + i);
    }
    return sum;
}

static double energy_of(const channel *of, size_t first, size_t count)
{
    return correlation(of, first, of, first, count);
}

static double misfit_of(const search *self, double product, double energy)
{
    const bool heard = energy > SILENCE * (double)self->size;
    return product > 0 && heard ? 1 - product * product / (self->energy * energy) : 1;
}

static bool transform(search *self, const channel *of, size_t first, size_t count)
{
    float *samples = tk_fft_samples(self->fft);
    for (size_t i = 0; i < FFT_SIZE; i++) {
        samples[i] = i < count ? of->samples[(first + i) * of->stride] : 0;
    }
    self->failed |= !tk_fft_forward(self->fft, FFT_SIZE);
    return !self->failed;
}

/* Leaves the snippet's products with the channel, from `first` on, in the transform's samples. */
static bool correlate(search *self, const channel *with, size_t first)
{
    if (!transform(self, with, first, with->count - first)) {
        return false;
    }
    tk_complex *bins = tk_fft_bins(self->fft);
    for (size_t i = 0; i <= FFT_SIZE / 2; i++) {
        const tk_complex a = bins[i];
        const tk_complex b = self->spectrum[i];
        bins[i] =
            (tk_complex){(a.re * b.re + a.im * b.im) / FFT_SIZE, (a.im * b.re - a.re * b.im) / FFT_SIZE};
    }
    self->failed |= !tk_fft_inverse(self->fft, FFT_SIZE);
    return !self->failed;
}

/* The snippet's best place from `first` to before `end`. */
static match best_match(search *self, const channel *in, size_t first, size_t end)
{
    match best = {0, 1};
    end = in->count < self->size ? 0 : tk_min_size(end, in->count - self->size + 1);
    const size_t hop = FFT_SIZE - self->size;
    for (size_t block = first; block < end && correlate(self, in, block); block += hop) {
        const float *products = tk_fft_samples(self->fft);
        double energy = energy_of(in, block, self->size - 1);
        for (size_t place = block; place < tk_min_size(block + hop, end); place++) {
            const double entering = sample_at(in, place + self->size - 1);
            energy += entering * entering;
            const double misfit = misfit_of(self, products[place - block], energy);
            best = misfit < best.misfit ? (match){place, misfit} : best;
            energy -= sample_at(in, place) * sample_at(in, place);
        }
    }
    return best;
}

static bool has_rival(search *self, const channel *in, size_t place, double limit)
{
    const size_t lobe = (size_t)(MAIN_LOBE * self->rate) + 1;
    return best_match(self, in, 0, place > lobe ? place - lobe : 0).misfit < limit ||
           best_match(self, in, place + lobe + 1, SIZE_MAX).misfit < limit;
}

/* Whether the two agree from end to end. A quiet slice is held to the mean power, as a codec drops hiss. */
static bool agree_throughout(const search *self, size_t overlap, double limit)
{
    const size_t edge = tk_min_size((size_t)(CODEC_EDGE * self->rate), overlap / 4);
    const size_t offset = self->tail.count - overlap;
    const size_t length = overlap - 2 * edge;
    const double whole = energy_of(&self->tail, offset + edge, length);
    const double gain = sqrt(whole / (energy_of(&self->head, edge, length) + SILENCE));
    const size_t slice = (size_t)(SLICE * self->rate);
    for (size_t at = edge; at < edge + length; at += slice) {
        const size_t count = tk_min_size(slice, overlap - at);
        const double own = energy_of(&self->tail, offset + at, count);
        const double left = own + gain * gain * energy_of(&self->head, at, count) -
                            2 * gain * correlation(&self->tail, offset + at, &self->head, at, count);
        if (left > limit * fmax(own, whole * (double)count / (double)length)) {
            return false;
        }
    }
    return true;
}

/* The overlap that the snippet `distance` frames before the tail's end shows, or 0. A short snippet stands
 * only for the overlaps that the next one is too long for. */
static size_t try_snippet(search *self, size_t distance)
{
    const size_t first = self->tail.count - distance;
    self->size = tk_min_size(distance, LONGEST_SNIPPET);
    self->energy = energy_of(&self->tail, first, self->size);
    if (self->energy <= SILENCE * (double)self->size || !transform(self, &self->tail, first, self->size)) {
        return 0;
    }
    memcpy(self->spectrum, tk_fft_bins(self->fft), sizeof self->spectrum);
    const size_t longest = tk_min_size(tk_min_size(self->tail.count, self->head.count),
                                       distance < LONGEST_SNIPPET ? 2 * distance : SIZE_MAX);
    const size_t place = best_match(self, &self->head, 0, longest - distance + 1).place;
    const double misfit = misfit_of(self, correlation(&self->tail, first, &self->head, place, self->size),
                                    energy_of(&self->head, place, self->size));
    const double limit = misfit < COPY_MISFIT ? COPY_RIVAL : fmax(LOSSY_RIVAL, LOSSY_RIVAL_RATIO * misfit);
    return misfit < LOSSY_MISFIT &&
                   agree_throughout(self, place + distance, fmax(LOSSY_MISFIT, WORST_SLICE_RATIO * misfit)) &&
                   !has_rival(self, &self->tail, first, limit) && !has_rival(self, &self->head, place, limit)
               ? place + distance
               : 0;
}

static uint32_t loudest_channel(tk_frames frames, uint32_t channels)
{
    uint32_t loudest = 0;
    double most = 0;
    for (uint32_t i = 0; i < channels; i++) {
        const double energy =
            energy_of(&(channel){frames.samples + i, channels, frames.count}, 0, frames.count);
        loudest = energy > most ? i : loudest;
        most = fmax(most, energy);
    }
    return loudest;
}

bool tk_find_overlap(tk_frames tail, tk_frames head, uint32_t sample_rate, uint32_t channels, size_t *overlap)
{
    *overlap = 0;
    search *self = calloc(1, sizeof *self);
    if (self == NULL) {
        return false;
    }
    const uint32_t loudest = loudest_channel(tail, channels);
    self->tail = (channel){tail.samples + loudest, channels, tail.count};
    self->head = (channel){head.samples + loudest, channels, head.count};
    self->rate = sample_rate;
    self->fft = tk_fft_create();
    self->failed = self->fft == NULL || !tk_fft_fit(self->fft, FFT_SIZE);
    for (size_t distance = SHORTEST_SNIPPET;
         !self->failed && *overlap == 0 && distance <= tk_min_size(tail.count, head.count); distance *= 2) {
        *overlap = try_snippet(self, distance);
    }
    const bool failed = self->failed;
    tk_fft_destroy(self->fft);
    free(self);
    return !failed;
}
