#include "receiver/detect/keying.h"

#include "core/base.h"
#include "receiver/detect/modulation.h"
#include "receiver/detect/tuning.h"

#include <math.h>
#include <string.h>

static float power_of(const tk_complex *bins, size_t count)
{
    return tk_dot((const float *)bins, (const float *)bins, 2 * count);
}

/* The number of equal bins that would have the same entropy. */
static float occupied_bins(const tk_complex *bins, size_t count)
{
    const float total = power_of(bins, count) + TK_TINY;
    float entropy = 0;
    for (size_t i = 0; i < count; i++) {
        const float share = (bins[i].re * bins[i].re + bins[i].im * bins[i].im) / total;
        entropy -= share * logf(share + TK_TINY);
    }
    return expf(entropy);
}

/* `later` times the conjugate of `earlier`, whose angle is the turn between them. */
static tk_complex turn_between(tk_complex earlier, tk_complex later)
{
    return (tk_complex){earlier.re * later.re + earlier.im * later.im,
                        earlier.re * later.im - earlier.im * later.re};
}

/* In bins, between each two samples of a band's signal. They are taken around the mean turn, or noise would
 * make a tone at the band's edge leap from end to end. */
static void take_frequencies(const tk_complex *signal, tk_band band, float *frequencies)
{
    tk_complex mean = {0};
    for (size_t i = 0; i + 1 < band.count; i++) {
        const tk_complex turn = turn_between(signal[i], signal[i + 1]);
        mean = (tk_complex){mean.re + turn.re, mean.im + turn.im};
    }
    const float centre = (float)M_PI + atan2f(-mean.im, -mean.re);
    for (size_t i = 0; i + 1 < band.count; i++) {
        const tk_complex turn = turn_between(mean, turn_between(signal[i], signal[i + 1]));
        const float angle = centre + atan2f(turn.im, turn.re);
        frequencies[i] = (float)band.lowest + (float)band.count * angle / (2 * (float)M_PI);
    }
}

/* In bins. Noise moves the phase of a tone as much as its envelope, and a frequency is of two phases. */
static float frequency_noise(float evenness, tk_band band)
{
    return sqrtf(2 * tk_max(1 / evenness - 1, 0)) * (float)band.count / (2 * (float)M_PI);
}

/* Whether the frequency is still much the same two slow bits later, as in a vibrato or an arpeggio. */
static bool lingers(const float *frequencies, size_t count, float mean)
{
    const size_t lag = count / LINGERING_PARTS;
    float product = 0;
    float power = 0;
    for (size_t i = lag; i < count; i++) {
        product += (frequencies[i] - mean) * (frequencies[i - lag] - mean);
        power += (frequencies[i] - mean) * (frequencies[i] - mean);
    }
    return product > MOST_LINGERING * power;
}

/* How often the frequency goes from the lower tone to the higher, or back. */
static size_t count_shifts(const float *frequencies, size_t count, float noise)
{
    const float mean = tk_sum(frequencies, count) / (float)count;
    float sums[2] = {0};
    float counts[2] = {TK_TINY, TK_TINY};
    for (size_t i = 0; i < count; i++) {
        sums[frequencies[i] > mean] += frequencies[i];
        counts[frequencies[i] > mean]++;
    }
    const float low = sums[0] / counts[0];
    const float high = sums[1] / counts[1];
    const float slack = (high - low) / 4;
    size_t shifts = 0;
    bool is_high = frequencies[0] > mean;
    const bool apart = high > LEAST_KEYING_RATIO * low && high - low > LEAST_KEYING_DEVIATIONS * noise &&
                       !lingers(frequencies, count, mean);
    for (size_t i = 0; apart && i < count; i++) {
        if (is_high ? frequencies[i] < low + slack : frequencies[i] > high - slack) {
            is_high = !is_high;
            shifts++;
        }
    }
    return shifts;
}

/* Whether one tone comes in long and short bursts, as from a ZX81. The pulses of a voice die away instead. */
static bool is_switched(const tk_complex *signal, size_t count)
{
    float powers[WIDEST_BAND_BINS];
    for (size_t i = 0; i < count; i++) {
        powers[i] = power_of(signal + i, 1);
    }
    const float full = tk_dot(powers, powers, count) / (tk_sum(powers, count) + TK_TINY);
    float on = 0;
    float off = 0;
    size_t bursts = 0;
    size_t length = 0; /* of the burst that is under way */
    size_t shortest = count;
    size_t longest = 0;
    for (size_t i = 0; i < count; i++) {
        const bool high = powers[i] > full / SWITCHED_ON_RANGE && powers[i] < full * SWITCHED_ON_RANGE;
        const bool low = powers[i] < SWITCHED_OFF_POWER * full;
        on += (float)high;
        off += (float)low;
        if (low && length > 0 && length < i) {
            bursts++;
            shortest = tk_min_size(shortest, length);
            longest = tk_max_size(longest, length);
        }
        length = low ? 0 : length + (high || length > 0);
    }
    return tk_min(on, off) > LEAST_SWITCHED_SHARE * (float)count &&
           on + off > LEAST_SETTLED_SHARE * (float)count && bursts >= LEAST_BURSTS &&
           (float)longest - 2 > LEAST_BURST_RATIO * (float)shortest;
}

bool tk_detect_keying(const tk_block_spectra *spectra, tk_fft *fft, size_t block, bool *keyed)
{
    const tk_complex *bins = tk_block_bins(spectra, block);
    const size_t lowest = tk_first_band().lowest;
    const float total = power_of(bins + lowest, tk_min_size(spectra->size / 2 - lowest, WIDEST_BAND_BINS));
    *keyed = false;
    for (tk_band band = tk_first_band(); !*keyed && tk_band_fits(band, spectra); band = tk_next_band(band)) {
        if (power_of(bins + band.lowest, band.count) <= LEAST_KEYED_POWER_SHARE * total) {
            continue;
        }
        memcpy(tk_fft_bins(fft), bins + band.lowest, band.count * sizeof *bins);
        if (!tk_fft_complex_inverse(fft, band.count)) {
            return false;
        }
        const float evenness = tk_evenness_of(tk_fft_bins(fft), band.count);
        if (evenness <= LEAST_KEYED_EVENNESS) {
            *keyed = is_switched(tk_fft_bins(fft), band.count);
        } else if (occupied_bins(bins + band.lowest, band.count) > LEAST_KEYED_BINS) {
            float frequencies[WIDEST_BAND_BINS] = {0};
            take_frequencies(tk_fft_bins(fft), band, frequencies);
            *keyed = count_shifts(frequencies, band.count - 1, frequency_noise(evenness, band)) >=
                     LEAST_KEYING_SHIFTS;
        }
    }
    return true;
}
