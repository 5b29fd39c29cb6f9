/* In each slice of time the signal and its square wave go through the same bank of filters. Their ratio in a
 * band is the tape's gain there, and a line through these gains gives the loss. */
#include <tape/align.h>

#include "analyze/azimuth_square.h"
#include "core/error.h"
#include "platform/libc.h"

#include <tape/limits.h>

#include <complex.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SLICES_PER_SECOND 20
#define MEDIAN_SLICES 7 /* outvotes a click or a dropout, and still follows a screwdriver */
#define LOSS_HZ 5000.0

#define BANDS 12
#define BAND_SPACING_HZ 1000.0
#define BAND_WIDTH_HZ 900.0
#define BAND_POLES 3
#define HIGHEST_SHARE 0.4 /* of the sample rate; above it the sound card's own filter takes treble */

/* A line through bands that lie closer than this says nothing: the signal is a plain sine. */
#define LEAST_SPREAD_HZ 100.0

/* A square wave that has lost its short pulses shows far too little loss, but the signal then follows it
 * badly. So a mean coherence below this counts as loss itself, at so many decibels for all of it. */
#define SOUND_COHERENCE 0.8
#define INCOHERENCE_DB 60.0

#define HELD_SAMPLES (TK_SQUARE_MAX_SAMPLES + 2 * TK_SQUARE_MARGIN + 1)

typedef struct channel_state {
    float held[HELD_SAMPLES];
    double losses[MEDIAN_SLICES]; /* a ring */
} channel_state;

struct tape_aligner {
    uint32_t channel_count;
    uint32_t decimation; /* frames that are added up to one sample */
    uint32_t added;
    double sample_rate; /* after that */
    size_t slice_samples;
    size_t held_count;
    size_t slices;
    tk_square_finder finder;
    float square[TK_SQUARE_MAX_SAMPLES];
    channel_state channels[];
};

typedef struct band {
    double hz; /* the centre of what the square wave has in it */
    double gain_db;
    double power; /* of the square wave */
    double coherence;
} band;

typedef struct resonator {
    float complex stages[BAND_POLES];
} resonator;

static float complex resonate(resonator *filter, float complex pole, float complex value)
{
    for (size_t i = 0; i < BAND_POLES; i++) {
        value += pole * filter->stages[i];
        filter->stages[i] = value;
    }
    return value;
}

static double power_of(double complex value)
{
    return creal(value) * creal(value) + cimag(value) * cimag(value);
}

/* Both signals are differenced, which gives a square wave's harmonics equal weight. */
static band measure_band(const tape_aligner *self, const float *samples, double centre_hz)
{
    const float complex pole =
        (float complex)cexp(2 * M_PI * (-BAND_WIDTH_HZ + I * centre_hz) / self->sample_rate);
    resonator received_filter = {0};
    resonator square_filter = {0};
    float complex previous = 0;
    double complex cross = 0;
    double complex advance = 0;
    double received_power = 0;
    double square_power = 0;
    for (size_t i = 1; i < self->slice_samples; i++) {
        const float complex received = resonate(&received_filter, pole, samples[i + 1] - samples[i - 1]);
        const float complex square = resonate(&square_filter, pole, self->square[i] - self->square[i - 1]);
        cross += received * conjf(square);
        advance += square * conjf(previous);
        received_power += power_of(received);
        square_power += power_of(square);
        previous = square;
    }
    if (power_of(cross) == 0) {
        return (band){0};
    }
    /* Noise does not correlate with the square wave, so it lowers a band's coherence and not its gain. */
    const double coherence = power_of(cross) / (received_power * square_power);
    const double wider_step =
        fabs(cos(carg(advance) / 2)); /* the received signal's difference spans two samples */
    return (band){.hz = carg(advance) * self->sample_rate / (2 * M_PI),
                  .gain_db = 20 * log10(cabs(cross) / square_power / wider_step),
                  .power = square_power,
                  .coherence = coherence};
}

static double weight_of(const band *measured)
{
    return measured->power * measured->coherence * measured->coherence;
}

static double least_credible_loss(const band bands[BANDS])
{
    double power = 0;
    double coherent = 0;
    for (size_t i = 0; i < BANDS; i++) {
        power += bands[i].power;
        coherent += bands[i].power * bands[i].coherence;
    }
    return INCOHERENCE_DB * (SOUND_COHERENCE - coherent / power);
}

static double fit_loss(const band bands[BANDS])
{
    double weight = 0;
    double moment = 0;
    for (size_t i = 0; i < BANDS; i++) {
        weight += weight_of(&bands[i]);
        moment += weight_of(&bands[i]) * bands[i].hz;
    }
    if (weight == 0) {
        return NAN;
    }
    double variance = 0;
    double covariance = 0;
    for (size_t i = 0; i < BANDS; i++) {
        const double distance = bands[i].hz - moment / weight;
        variance += weight_of(&bands[i]) * distance * distance;
        covariance += weight_of(&bands[i]) * distance * bands[i].gain_db;
    }
    return variance > weight * LEAST_SPREAD_HZ * LEAST_SPREAD_HZ ? -LOSS_HZ * covariance / variance : NAN;
}

static double measure_slice(tape_aligner *self, const float *samples)
{
    if (!tk_square_find(&self->finder, samples, self->slice_samples, self->square)) {
        return NAN;
    }
    band bands[BANDS] = {0};
    for (size_t i = 0; i < BANDS; i++) {
        const double centre_hz = (double)(i + 1) * BAND_SPACING_HZ;
        if (centre_hz < HIGHEST_SHARE * self->sample_rate) {
            bands[i] = measure_band(self, samples, centre_hz);
        }
    }
    const double loss = fit_loss(bands);
    return isnan(loss) ? NAN : fmax(loss, least_credible_loss(bands));
}

static void complete_slice(tape_aligner *self)
{
    self->held_count -= self->slice_samples;
    for (uint32_t i = 0; i < self->channel_count; i++) {
        channel_state *channel = &self->channels[i];
        channel->losses[self->slices % MEDIAN_SLICES] = measure_slice(self, channel->held + TK_SQUARE_MARGIN);
        memmove(channel->held, channel->held + self->slice_samples, self->held_count * sizeof(float));
    }
    self->slices++;
}

void tape_aligner_feed(tape_aligner *aligner, const float *samples, size_t frames)
{
    for (size_t frame = 0; frame < frames; frame++) {
        for (uint32_t i = 0; i < aligner->channel_count; i++) {
            float *sum = &aligner->channels[i].held[aligner->held_count];
            *sum = (aligner->added > 0 ? *sum : 0) + *samples++;
        }
        if (++aligner->added < aligner->decimation) {
            continue;
        }
        aligner->added = 0;
        if (++aligner->held_count > aligner->slice_samples + (size_t)2 * TK_SQUARE_MARGIN) {
            complete_slice(aligner);
        }
    }
}

double tape_aligner_treble_loss(const tape_aligner *aligner, uint32_t channel)
{
    double sorted[MEDIAN_SLICES];
    size_t count = 0;
    for (size_t i = 0; i < MEDIAN_SLICES && channel < aligner->channel_count; i++) {
        const double loss = aligner->channels[channel].losses[i];
        if (isnan(loss)) {
            continue;
        }
        size_t at = count++;
        for (; at > 0 && sorted[at - 1] > loss; at--) {
            sorted[at] = sorted[at - 1];
        }
        sorted[at] = loss;
    }
    return count > MEDIAN_SLICES / 2 ? sorted[count / 2] : NAN;
}

tape_result tape_aligner_create(uint32_t sample_rate, uint32_t channels, tape_aligner **aligner,
                                tape_error *error)
{
    *aligner = NULL;
    if (sample_rate < TAPE_ALIGN_MIN_SAMPLE_RATE || sample_rate > TAPE_MAX_SAMPLE_RATE) {
        return TK_FAIL(error, TAPE_ERROR_LIMIT, "treble can be measured at sample rates from %d to %d Hz",
                       TAPE_ALIGN_MIN_SAMPLE_RATE, TAPE_MAX_SAMPLE_RATE);
    }
    if (channels < 1 || channels > TAPE_MAX_CHANNELS) {
        return TK_FAIL(error, TAPE_ERROR_LIMIT, "treble can be measured on 1 to %d channels",
                       TAPE_MAX_CHANNELS);
    }
    tape_aligner *self = calloc(1, sizeof *self + channels * sizeof self->channels[0]);
    if (self == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    self->channel_count = channels;
    self->decimation = (sample_rate + TK_SQUARE_MAX_RATE - 1) / TK_SQUARE_MAX_RATE;
    self->sample_rate = (double)sample_rate / self->decimation;
    self->slice_samples = (size_t)(self->sample_rate / SLICES_PER_SECOND);
    tk_square_finder_init(&self->finder, self->sample_rate);
    for (uint32_t channel = 0; channel < channels; channel++) {
        for (size_t i = 0; i < MEDIAN_SLICES; i++) {
            self->channels[channel].losses[i] = NAN;
        }
    }
    *aligner = self;
    return TAPE_OK;
}

void tape_aligner_destroy(tape_aligner *aligner)
{
    free(aligner);
}
