#include "receiver/pilot/pilot_clock.h"

#include "core/base.h"
#include "receiver/pilot/tuning.h"

#include <math.h>

#define TURN (2 * (float)M_PI)
#define ROOT_HALF 0.70710678F

static const float cosines[TK_TICK_SAMPLES] = {1, ROOT_HALF, 0, -ROOT_HALF, -1, -ROOT_HALF, 0, ROOT_HALF};

static float density(const tk_spectrum *spectrum, double low, double high)
{
    const size_t first = tk_min_size((size_t)(low * spectrum->duration), spectrum->size / 2);
    const size_t end = tk_min_size((size_t)(high * spectrum->duration), spectrum->size / 2);
    const float *parts = (const float *)(spectrum->bins + first);
    return tk_dot(parts, parts, 2 * (end - first)) / (float)tk_max_size(end - first, 1);
}

double tk_strongest_line(const tk_spectrum *spectrum, double lowest, double highest)
{
    const double reach = pow(LINE_BAND_RATIO, 1.5);
    const int32_t bands = (int32_t)(log(highest / lowest) / log(LINE_BAND_RATIO));
    float best = LEAST_LINE_PROMINENCE * density(spectrum, lowest, highest);
    double found = 0;
    for (int32_t band = 0; band <= bands; band++) {
        const double middle = lowest * pow(LINE_BAND_RATIO, band);
        const float here = density(spectrum, middle / reach, middle * reach);
        found = here > best ? middle : found;
        best = tk_max(here, best);
    }
    return found;
}

static tk_complex harmonic_in(const float *samples, size_t harmonic)
{
    tk_complex sum = {0};
    for (size_t i = 0; i < TK_TICK_SAMPLES; i++) {
        sum.re += samples[i] * cosines[harmonic * i % TK_TICK_SAMPLES];
        sum.im += samples[i] * cosines[(harmonic * i + TK_TICK_SAMPLES / 4) % TK_TICK_SAMPLES];
    }
    return sum;
}

float tk_tone_amplitude(const float *samples, tk_tone tone)
{
    const tk_complex value = harmonic_in(samples, (size_t)tone + 1);
    return sqrtf(value.re * value.re + value.im * value.im);
}

static bool resample(tk_pilot_clock *pilot, const float *signal)
{
    const size_t ticks = pilot->clock.ticks;
    bool done = tk_floats_fit(&pilot->samples, ticks * TK_TICK_SAMPLES) &&
                tk_floats_fit(&pilot->keyed, ticks) && tk_floats_fit(&pilot->present, ticks) &&
                tk_floats_fit(&pilot->shifts, ticks) &&
                tk_floats_fit(&pilot->scratch, ticks + 2 * PHASE_RADIUS_TICKS);
    for (size_t i = 0; done && i < 4; i++) {
        done = tk_floats_fit(&pilot->tones[i / 2][i % 2], ticks);
    }
    if (done) {
        tk_clock_resample(&pilot->clock, signal, pilot->samples.at);
    }
    return done;
}

static tk_complex tone_at(const tk_pilot_clock *pilot, size_t tone, size_t tick)
{
    return (tk_complex){pilot->tones[tone][0].at[tick], pilot->tones[tone][1].at[tick]};
}

static float power_of(tk_complex value)
{
    return value.re * value.re + value.im * value.im;
}

static void measure_tones(tk_pilot_clock *pilot, size_t radius)
{
    const size_t ticks = pilot->clock.ticks;
    for (size_t tone = TK_PILOT; tone <= TK_OCTAVE; tone++) {
        float *re = pilot->tones[tone][0].at;
        float *im = pilot->tones[tone][1].at;
        for (size_t tick = 0; tick < ticks; tick++) {
            const tk_complex value = harmonic_in(pilot->samples.at + tick * TK_TICK_SAMPLES, tone + 1);
            re[tick] = value.re;
            im[tick] = value.im;
        }
        tk_smooth(re, re, ticks, radius, pilot->scratch.at);
        tk_smooth(im, im, ticks, radius, pilot->scratch.at);
    }
    for (size_t tick = 0; tick < ticks; tick++) {
        pilot->present.at[tick] =
            (float)(power_of(tone_at(pilot, TK_PILOT, tick)) >
                    LEAST_PILOT_SHARE * LEAST_PILOT_SHARE * power_of(tone_at(pilot, TK_OCTAVE, tick)));
    }
}

/* Bits by which a tone has gained on the clock since the tick before. */
static float gain_of(const tk_pilot_clock *pilot, size_t tone, size_t tick)
{
    const tk_complex now = tone_at(pilot, tone, tick);
    const tk_complex before = tone_at(pilot, tone, tick - 1);
    return atan2f(now.im * before.re - now.re * before.im, now.re * before.re + now.im * before.im) /
           (TURN * (float)(tone + 1));
}

/* Each place is timed by its stronger tone, and weighs by that tone's power. */
static void fit_rate(tk_pilot_clock *pilot)
{
    tk_clock *clock = &pilot->clock;
    measure_tones(pilot, RATE_RADIUS_TICKS);
    const float mean =
        tk_dot(pilot->samples.at, pilot->samples.at, clock->ticks * TK_TICK_SAMPLES) / (float)clock->ticks +
        TK_TINY;
    for (size_t tick = 1; tick < clock->ticks; tick++) {
        const float powers[2] = {power_of(tone_at(pilot, TK_PILOT, tick)),
                                 power_of(tone_at(pilot, TK_OCTAVE, tick))};
        const size_t tone = powers[TK_OCTAVE] > OCTAVE_POWER_RATIO * powers[TK_PILOT] ? TK_OCTAVE : TK_PILOT;
        tk_clock_observe(clock, tk_clock_position(clock, (float)tick - 0.5F),
                         tk_clock_position(clock, (float)tick + 0.5F), 1 + gain_of(pilot, tone, tick),
                         tk_min(powers[tone] / mean, 1));
    }
    tk_clock_fit(clock, RATE_JITTER_TICKS, false);
}

/* Moves the ticks so that the pilot has the phase 0 in each. What the octave has added up while the line
 * idled is set right when the pilot returns. */
static void lock_phase(tk_pilot_clock *pilot)
{
    const size_t ticks = pilot->clock.ticks;
    float *shifts = pilot->shifts.at;
    measure_tones(pilot, PHASE_RADIUS_TICKS);
    size_t idle_since = 0;
    for (size_t tick = 0; tick < ticks; tick++) {
        shifts[tick] =
            tick > 0 ? shifts[tick - 1] - gain_of(pilot, TK_OCTAVE, tick) * (1 - pilot->present.at[tick]) : 0;
        if (pilot->present.at[tick] > 0) {
            const tk_complex tone = tone_at(pilot, TK_PILOT, tick);
            const float error = remainderf(-atan2f(tone.im, tone.re) / TURN - shifts[tick], 1);
            for (size_t i = idle_since; i <= tick; i++) {
                shifts[i] += idle_since == 0
                                 ? error
                                 : error * (float)(i + 1 - idle_since) / (float)(tick + 1 - idle_since);
            }
            idle_since = tick + 1;
        }
    }
    tk_clock_shift(&pilot->clock, shifts);
}

/* The pilot's amplitude over one period from a sample on. */
static float keyed_from(const tk_pilot_clock *pilot, size_t first)
{
    float sum = 0;
    for (size_t i = first; i < first + TK_TICK_SAMPLES; i++) {
        sum += pilot->samples.at[i] * cosines[i % TK_TICK_SAMPLES];
    }
    return sum;
}

/* The channel turns the pilot's phase, so that says nothing of where a bit begins. It begins where the
 * amplitude over one period differs most from that over the next. Returns that place in ticks. */
static float find_border(const tk_pilot_clock *pilot)
{
    float contrasts[TK_TICK_SAMPLES] = {0};
    for (size_t i = 0; i + 2 * TK_TICK_SAMPLES < pilot->clock.ticks * TK_TICK_SAMPLES; i++) {
        const float change = keyed_from(pilot, i + TK_TICK_SAMPLES) - keyed_from(pilot, i);
        contrasts[i % TK_TICK_SAMPLES] += pilot->present.at[i / TK_TICK_SAMPLES] * change * change;
    }
    const tk_complex peak = harmonic_in(contrasts, 1);
    return -atan2f(peak.im, peak.re) / TURN - 0.5F / TK_TICK_SAMPLES;
}

static void shift_to_border(tk_pilot_clock *pilot, float border)
{
    for (size_t tick = 0; tick < pilot->clock.ticks; tick++) {
        pilot->shifts.at[tick] = border;
    }
    tk_clock_shift(&pilot->clock, pilot->shifts.at);
}

bool tk_pilot_clock_recover(tk_pilot_clock *pilot, const float *signal, size_t count, float bit_samples)
{
    tk_clock *clock = &pilot->clock;
    if (!tk_clock_start(clock, count, bit_samples)) {
        return false;
    }
    for (size_t pass = 0; pass <= RATE_PASSES; pass++) {
        tk_clock_lay_ticks(clock);
        if (!resample(pilot, signal)) {
            return false;
        }
        (pass < RATE_PASSES ? fit_rate : lock_phase)(pilot);
    }
    tk_clock_resample(clock, signal, pilot->samples.at);
    const float border = find_border(pilot);
    shift_to_border(pilot, border);
    tk_clock_resample(clock, signal, pilot->samples.at);
    const float cosine = cosf(TURN * border);
    const float sine = sinf(TURN * border);
    for (size_t tick = 0; tick < clock->ticks; tick++) {
        const tk_complex tone = harmonic_in(pilot->samples.at + tick * TK_TICK_SAMPLES, 1);
        pilot->keyed.at[tick] = tone.re * cosine + tone.im * sine;
    }
    return true;
}

void tk_pilot_clock_clear(tk_pilot_clock *pilot)
{
    tk_floats *const arrays[] = {&pilot->samples,     &pilot->keyed,       &pilot->present,
                                 &pilot->tones[0][0], &pilot->tones[0][1], &pilot->tones[1][0],
                                 &pilot->tones[1][1], &pilot->shifts,      &pilot->scratch};
    for (size_t i = 0; i < TK_COUNT_OF(arrays); i++) {
        tk_floats_clear(arrays[i]);
    }
    tk_clock_clear(&pilot->clock);
}
