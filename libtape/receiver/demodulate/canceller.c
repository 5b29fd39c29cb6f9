#include "receiver/demodulate/canceller.h"

#include "core/base.h"
#include "receiver/condition/echo.h"
#include "receiver/condition/lines.h"
#include "receiver/condition/whitening.h"
#include "receiver/demodulate/tuning.h"
#include "receiver/model/symbol_list.h"

#include <string.h>

bool tk_canceller_start(tk_canceller *canceller, const tk_span *signal)
{
    if (!tk_floats_fit(&canceller->cleaned, signal->count)) {
        return false;
    }
    memcpy(canceller->cleaned.at, signal->samples, signal->count * sizeof(float));
    canceller->rounds = 0;
    canceller->doubt = INFINITY;
    return true;
}

void tk_canceller_clear(tk_canceller *canceller)
{
    tk_floats_clear(&canceller->cleaned);
    tk_floats_clear(&canceller->frames);
    tk_block_spectra_clear(&canceller->spectra);
}

/* In guessed symbols, where the signal has at least that share of its typical power. Its ends do not count.
 */
static float doubt_above(const tk_demodulator *demodulator, float least_power)
{
    size_t first = 0;
    size_t end = demodulator->clock.ticks;
    while (first < end && !tk_demodulator_fits_well(demodulator, first)) {
        first++;
    }
    while (end > first && !tk_demodulator_fits_well(demodulator, end - 1)) {
        end--;
    }
    float doubt = 0;
    for (size_t i = 0; i < demodulator->trellis.path_count; i++) {
        const tk_node *node = &demodulator->trellis.path[i];
        const size_t tick = tk_tick_of(node);
        if (tick >= first + SIGNAL_END_TICKS && tick + SIGNAL_END_TICKS < end &&
            tk_demodulator_power(demodulator, tick) >= least_power) {
            doubt += tk_doubt_of(node->margin);
        }
    }
    return doubt;
}

/* The first round is a trial. Further ones follow if it found something, for as long as the doubt falls. */
bool tk_canceller_may_help(tk_canceller *canceller, const tk_demodulator *demodulator)
{
    if (demodulator->clock.ticks < LEAST_CANCELLED_TICKS || demodulator->typical_snr == 0) {
        return false;
    }
    if (canceller->rounds == 0) {
        canceller->first_snr = demodulator->typical_snr;
        canceller->first_doubt = doubt_above(demodulator, 0);
        return demodulator->typical_snr < DISTURBED_SNR ||
               doubt_above(demodulator, UNFADED_POWER_SHARE) > LEAST_UNFADED_DOUBT;
    }
    const float before = canceller->doubt;
    canceller->doubt = doubt_above(demodulator, 0);
    return canceller->rounds < MOST_CANCELLING_ROUNDS && canceller->doubt > LEAST_DOUBT &&
           canceller->doubt < FALLING_DOUBT_SHARE * before;
}

bool tk_canceller_was_in_vain(const tk_canceller *canceller, const tk_demodulator *demodulator)
{
    return canceller->rounds > 0 && demodulator->typical_snr < GAINED_SNR_RATIO * canceller->first_snr &&
           canceller->doubt >= SETTLED_DOUBT_SHARE * canceller->first_doubt;
}

/* From 0 to 1. Where the model does not fit, the path is a guess, and must not be written into the signal. */
static float trust_at(const tk_demodulator *demodulator, size_t tick)
{
    const float share = tk_max(demodulator->fit.at[tick], TRUSTED_SNR_SHARE * demodulator->snr.at[tick]) /
                        demodulator->good_fit;
    return tk_clamp((share - UNTRUSTED_FIT_SHARE) / (TRUSTED_FIT_SHARE - UNTRUSTED_FIT_SHARE), 0, 1);
}

/* The amplitude of the path's waveform at each tick, as it was before the AGC. */
static void measure_levels(tk_demodulator *demodulator, float *levels)
{
    const size_t ticks = demodulator->clock.ticks;
    const float *reference = demodulator->reference.at;
    float *power = demodulator->work[1].at;
    for (size_t tick = 0; tick < ticks; tick++) {
        levels[tick] =
            tk_tick_dot(demodulator->equalised.at, reference, tick) / demodulator->agc_gain.at[tick];
        power[tick] = tk_tick_dot(reference, reference, tick);
    }
    tk_smooth(levels, levels, ticks, LEVEL_RADIUS_TICKS, demodulator->scratch.at);
    tk_smooth(power, power, ticks, LEVEL_RADIUS_TICKS, demodulator->scratch.at);
    for (size_t tick = 0; tick < ticks; tick++) {
        levels[tick] *= trust_at(demodulator, tick) / tk_max(power[tick], 1);
    }
}

/* Takes the path's waveform from recovered time back to that of the signal. */
static void draw_replica(tk_demodulator *demodulator, size_t count, float *replica)
{
    const tk_clock *clock = &demodulator->clock;
    float *levels = demodulator->work[0].at;
    measure_levels(demodulator, levels);
    memset(replica, 0, count * sizeof *replica);
    for (size_t tick = 1; tick + 1 < clock->ticks; tick++) {
        const float begin = tk_clock_position(clock, (float)tick);
        const float end = tk_clock_position(clock, (float)tick + 1);
        for (size_t i = (size_t)ceilf(begin); (float)i < end; i++) {
            const float position = ((float)i - begin) / (end - begin) * TK_TICK_SAMPLES;
            const float *near = demodulator->reference.at + tick * TK_TICK_SAMPLES + (size_t)position - 1;
            float taps[4];
            tk_cubic_taps(position - floorf(position), taps);
            replica[i] = levels[tick] *
                         (taps[0] * near[0] + taps[1] * near[1] + taps[2] * near[2] + taps[3] * near[3]);
        }
    }
}

/* The power by which a signal differs from the direct one, where the path is trusted. */
static float disturbance(const tk_demodulator *demodulator, const float *signal, const float *direct)
{
    const tk_clock *clock = &demodulator->clock;
    float sum = 0;
    for (size_t tick = 0; tick < clock->ticks; tick++) {
        const size_t end = (size_t)tk_clock_position(clock, (float)tick + 1);
        float part = 0;
        for (size_t i = (size_t)tk_clock_position(clock, (float)tick); i < end; i++) {
            const float off = signal[i] - direct[i];
            part += off * off;
        }
        sum += trust_at(demodulator, tick) == 1 ? part : 0;
    }
    return sum;
}

static bool remove_lines(tk_canceller *canceller, tk_fft *fft, const tk_span *span, float *samples)
{
    if (!tk_block_spectra_take(&canceller->spectra, fft, span, TK_LINE_BLOCK_SECONDS)) {
        return false;
    }
    tk_lines lines;
    tk_find_lines(&canceller->spectra, &lines);
    tk_subtract_lines(&lines, span, samples);
    return true;
}

bool tk_canceller_run(tk_canceller *canceller, tk_fft *fft, const tk_span *signal,
                      tk_demodulator *demodulator, bool *changed)
{
    const size_t count = signal->count;
    const double unit = demodulator->model.unit;
    /* The search's scores have served, and are the largest buffer that a thread has. */
    tk_floats *buffer = &demodulator->trellis.rows;
    if (!tk_floats_fit(buffer, 2 * count + tk_echo_work_count(signal))) {
        return false;
    }
    float *replica = buffer->at;
    float *rest = replica + count;
    float *work = rest + count;
    const tk_span direct = {replica, count, signal->rate, signal->time};
    const tk_span residual = {rest, count, signal->rate, signal->time};
    memcpy(rest, signal->samples, count * sizeof *rest);
    draw_replica(demodulator, count, replica);
    if (!tk_cancel_echoes(fft, &residual, unit, replica, rest, work) ||
        !remove_lines(canceller, fft, &residual, rest) ||
        !tk_whiten_residual(&canceller->frames, fft, &direct, rest, unit, work)) {
        return false;
    }
    *changed = canceller->rounds > 0 ||
               disturbance(demodulator, work, replica) <
                   WORTHWHILE_DISTURBANCE_SHARE * disturbance(demodulator, canceller->cleaned.at, replica);
    if (*changed) {
        canceller->rounds++;
        memcpy(canceller->cleaned.at, work, count * sizeof *work);
    }
    return true;
}
