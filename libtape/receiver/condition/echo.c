#include "receiver/condition/echo.h"

#include "core/base.h"
#include "receiver/condition/tuning.h"

#include <string.h>

typedef struct problem {
    tk_fft *fft;
    size_t size;   /* of the transforms */
    size_t bins;   /* size / 2 + 1 */
    size_t after;  /* taps from the direct sound on */
    size_t block;  /* taps that share one gain */
    float unit;    /* samples */
    float known;   /* how many samples the replica has, in effect */
    float freedom; /* how many taps were fitted, in effect */
    tk_complex *signal;
    tk_complex *replica;
    tk_complex *response;
    tk_complex *direct;   /* its part without echoes, in the place of the powers once they have served */
    float *replica_power; /* per bin, smoothed to the resolution of the response */
    float *error_power;
    float *taps;
    float *scratch;
} problem;

static float power_of(tk_complex value)
{
    return value.re * value.re + value.im * value.im;
}

static tk_complex product(tk_complex a, tk_complex b)
{
    return (tk_complex){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

static bool transform(const problem *fit, const float *samples, size_t count, float scale, tk_complex *out)
{
    float *padded = tk_fft_samples(fit->fft);
    for (size_t i = 0; i < count; i++) {
        padded[i] = scale * samples[i];
    }
    memset(padded + count, 0, (fit->size - count) * sizeof *padded);
    if (!tk_fft_forward(fit->fft, fit->size)) {
        return false;
    }
    memcpy(out, tk_fft_bins(fit->fft), fit->bins * sizeof *out);
    return true;
}

static void smooth_power(const problem *fit, const tk_complex *bins, float *power)
{
    for (size_t i = 0; i < fit->bins; i++) {
        power[i] = power_of(bins[i]);
    }
    tk_smooth(power, power, fit->bins, RESPONSE_RADIUS_BINS, fit->scratch);
}

/* Leaves the spectrum of what the response does not explain in the transform's buffer. */
static tk_complex *find_error(const problem *fit)
{
    tk_complex *error = tk_fft_bins(fit->fft);
    for (size_t i = 0; i < fit->bins; i++) {
        const tk_complex explained = product(fit->response[i], fit->replica[i]);
        error[i] = (tk_complex){fit->signal[i].re - explained.re, fit->signal[i].im - explained.im};
    }
    return error;
}

/* Moves a block of taps by its step, with a Wiener gain against the noise of that step. */
static void update_block(problem *fit, size_t first, const float *steps, float noise)
{
    float *taps = fit->taps + first;
    for (size_t i = 0; i < fit->block; i++) {
        taps[i] += steps[first + i];
    }
    const float power = tk_dot(taps, taps, fit->block) / (float)fit->block;
    const float gain = tk_max(1 - LEAST_ECHO_POWER_RATIO * noise / (power + TK_TINY), 0);
    for (size_t i = 0; i < fit->block; i++) {
        taps[i] *= gain;
    }
    fit->freedom += gain * (float)fit->block;
}

/* One step toward the least-squares response. It is normalised at each frequency, so that a lead-in does not
 * outweigh the data, and held back where the replica is weak or something else is strong. */
static bool improve(problem *fit)
{
    tk_complex *step = find_error(fit);
    smooth_power(fit, step, fit->error_power);
    const float least = LEAST_STEP_POWER_SHARE * tk_sum(fit->replica_power, fit->bins) / (float)fit->bins;
    for (size_t i = 0; i < fit->bins; i++) {
        const float gain =
            1 / (float)fit->size / (fit->replica_power[i] + fit->error_power[i] + least + TK_TINY);
        step[i] = product(step[i], (tk_complex){gain * fit->replica[i].re, -gain * fit->replica[i].im});
    }
    if (!tk_fft_inverse(fit->fft, fit->size)) {
        return false;
    }
    /* No echo comes ahead of its sound, so there the step is all noise. */
    const float *steps = tk_fft_samples(fit->fft);
    const size_t quiet = fit->after / 2;
    const float *ahead = steps + fit->size - fit->block - quiet;
    const float noise = tk_dot(ahead, ahead, quiet) / (float)quiet;
    fit->freedom = 0;
    for (size_t first = 0; first < fit->after; first += fit->block) {
        update_block(fit, first, steps, noise);
    }
    update_block(fit, fit->size - fit->block, steps, noise);
    return transform(fit, fit->taps, fit->size, 1, fit->response);
}

/* From the spectrum in the transform's buffer. */
static bool put_samples(const problem *fit, float gain, size_t count, float *out)
{
    if (!tk_fft_inverse(fit->fft, fit->size)) {
        return false;
    }
    const float *samples = tk_fft_samples(fit->fft);
    for (size_t i = 0; i < count; i++) {
        out[i] = gain / (float)fit->size * samples[i];
    }
    return true;
}

/* The response without its echoes. */
static bool find_direct(const problem *fit)
{
    for (size_t i = 0; i < fit->size; i++) {
        const float delay = (float)tk_min_size(i, fit->size - i) / fit->unit;
        fit->taps[i] *= tk_clamp(2 - delay / DIRECT_UNITS, 0, 1);
    }
    return transform(fit, fit->taps, fit->size, 1, fit->direct);
}

static bool put_direct(const problem *fit, size_t count, float *direct)
{
    tk_complex *bins = tk_fft_bins(fit->fft);
    for (size_t i = 0; i < fit->bins; i++) {
        bins[i] = product(fit->direct[i], fit->replica[i]);
    }
    return put_samples(fit, 1, count, direct);
}

/* What the replica lacks, such as a fade or a wrong decision, has echoes too. A linear equaliser takes those
 * out, short of raising the noise in the room's notches. The fit has also absorbed its share of the residual.
 * That is put back, or decisions would confirm themselves. */
static bool put_residual(const problem *fit, size_t count, float *residual)
{
    tk_complex *error = find_error(fit);
    for (size_t i = 0; i < fit->bins; i++) {
        const tk_complex whole = fit->response[i];
        const float least = NOTCH_POWER_SHARE * power_of(fit->direct[i]) + LEAST_CHANNEL_POWER_SHARE;
        const tk_complex inverse = product(fit->direct[i], (tk_complex){whole.re, -whole.im});
        const float scale = 1 / (power_of(whole) + least);
        error[i] = product(error[i], (tk_complex){scale * (inverse.re + least), scale * inverse.im});
    }
    return put_samples(fit, 1 / (1 - fit->freedom / fit->known), count, residual);
}

/* How many taps the replica can determine. A pause tells nothing of an echo and a tone next to nothing, so
 * samples count by their power once the replica is whitened. */
static bool choose_length(problem *fit, size_t longest)
{
    tk_complex *white = tk_fft_bins(fit->fft);
    const float least =
        TK_TINY + LEAST_KNOWN_POWER_SHARE * tk_sum(fit->replica_power, fit->bins) / (float)fit->bins;
    for (size_t i = 0; i < fit->bins; i++) {
        const float gain = 1 / sqrtf(fit->replica_power[i] + least);
        white[i] = (tk_complex){gain * fit->replica[i].re, gain * fit->replica[i].im};
    }
    if (!tk_fft_inverse(fit->fft, fit->size)) {
        return false;
    }
    const float *samples = tk_fft_samples(fit->fft);
    double sum = 0;
    double squares = TK_TINY;
    for (size_t first = 0; first + fit->block <= fit->size; first += fit->block) {
        const double power = tk_dot(samples + first, samples + first, fit->block);
        sum += power;
        squares += power * power;
    }
    fit->known = (float)fit->block * tk_max((float)(sum * sum / squares), LEAST_KNOWN_BLOCKS);
    fit->after =
        (tk_min_size(longest, (size_t)(LONGEST_ECHO_SHARE * fit->known)) / fit->block + 1) * fit->block;
    return true;
}

static size_t longest_echo(const tk_span *signal)
{
    return (size_t)fmin(LONGEST_ECHO_SECONDS * signal->rate, LONGEST_ECHO_SHARE * (double)signal->count);
}

static size_t transform_size(const tk_span *signal)
{
    return tk_fft_size(signal->count + longest_echo(signal));
}

size_t tk_echo_work_count(const tk_span *signal)
{
    return 11 * (transform_size(signal) / 2 + 1) + 2 * RESPONSE_RADIUS_BINS;
}

static void lay_out(problem *fit, float *work)
{
    const size_t bins = fit->bins;
    fit->signal = (tk_complex *)work;
    fit->replica = fit->signal + bins;
    fit->response = fit->replica + bins;
    fit->direct = fit->response + bins;
    fit->replica_power = (float *)fit->direct;
    fit->error_power = fit->replica_power + bins;
    fit->taps = fit->error_power + bins;
    fit->scratch = fit->taps + fit->size;
    memset(fit->response, 0, bins * sizeof *fit->response);
    memset(fit->taps, 0, fit->size * sizeof *fit->taps);
}

bool tk_cancel_echoes(tk_fft *fft, const tk_span *signal, double unit, float *replica, float *residual,
                      float *work)
{
    const size_t count = signal->count;
    problem fit = {.fft = fft, .size = transform_size(signal), .unit = (float)(unit * signal->rate)};
    fit.block = (size_t)(ECHO_BLOCK_UNITS * fit.unit);
    fit.bins = fit.size / 2 + 1;
    lay_out(&fit, work);
    const float scale =
        sqrtf(tk_dot(signal->samples, signal->samples, count) / (tk_dot(replica, replica, count) + TK_TINY));
    bool done = tk_fft_fit(fft, fit.size) && transform(&fit, signal->samples, count, 1, fit.signal) &&
                transform(&fit, replica, count, scale, fit.replica);
    if (done) {
        smooth_power(&fit, fit.replica, fit.replica_power);
        done = choose_length(&fit, longest_echo(signal));
    }
    for (size_t step = 0; done && step < ECHO_FIT_STEPS; step++) {
        done = improve(&fit);
    }
    return done && find_direct(&fit) && put_residual(&fit, count, residual) &&
           put_direct(&fit, count, replica);
}
