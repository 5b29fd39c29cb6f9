#include "analyze/causes.h"

#include "core/base.h"
#include "dsp/vector.h"

#include <math.h>

enum {
    LEAST_FITS = 4,
    LEAST_FAINT_WINDOWS = 2,
    NEAR_WINDOWS = 8 /* beside a file: two or three seconds */
};

/* Powers against the signal's. Below these, music and the misfit of a worn signal look the same. */
#define FAINTEST_BUZZ 3e-3F /* -25 dB */
#define FAINTEST_WHINE 3e-3F
#define FAINTEST_ECHO 2e-3F
#define LEAST_SIGNAL_SHARE 0.1F /* of all that is heard */

/* Echoes are this much of what the fit leaves over. A steady tone or a note passes for a little. */
#define LEAST_ECHO_SHARE 0.18F

/* Another signal in the pauses lies between these powers, and the file's own noise is near its power. */
#define FAINTEST_BENEATH 0.003F /* -25 dB */
#define LOUDEST_BENEATH 0.3F
#define BENEATH_NOISE_RATIO 5.0F
#define BENEATH_QUANTILE 0.8F /* it may lie beneath a part of the file only */

#define LEAST_SQUEAL 0.015F
#define LEAST_SQUEAL_PROMINENCE 2.5F
#define SAME_PITCH_RATIO 1.08F
#define LEAST_SAME_PITCH_SHARE 0.85F

/* A tape that sticks loses speed, whereas flutter and a lost clock gain as much. */
#define LEAST_JERK 0.065F
#define JERK_OVER_SPURT 3.0F
#define JERKING_SHARE 0.03F /* of the windows, and at least two */

typedef struct windows {
    const tk_window_record *const *records;
    size_t count;
    float *values;
} windows;

/* Of the windows with a fit, or of all. NAN if there are too few. */
static float quantile_at(const windows *of, size_t offset, bool fitted, float share)
{
    size_t count = 0;
    for (size_t i = 0; i < of->count; i++) {
        of->values[count] = *(const float *)((const char *)of->records[i] + offset);
        count += (of->records[i]->fit.found || !fitted) && !isnan(of->values[count]);
    }
    return count >= (fitted ? LEAST_FITS : 1) ? tk_quantile(of->values, count, share) : NAN;
}

#define OF_ALL(of, field, share) quantile_at((of), offsetof(tk_window_record, field), false, (share))
#define OF_FITS(of, field, share) quantile_at((of), offsetof(tk_window_record, field), true, (share))

static double decibels_from(float ratio, float least)
{
    return ratio >= least ? 10 * log10((double)ratio) : NAN;
}

/* Returns the power of the signal without them. */
static float find_lines(const windows *of, tape_measurement_info *measurement)
{
    const float heard = OF_ALL(of, levels.power, 0.5F) + TK_TINY;
    const float buzz = OF_ALL(of, lines.buzz, 0.5F);
    const float whine = OF_ALL(of, lines.whine, 0.5F);
    const float signal = tk_max(heard - buzz - whine, LEAST_SIGNAL_SHARE * heard);
    measurement->buzz_db = decibels_from(buzz / signal, FAINTEST_BUZZ);
    measurement->whine_db = decibels_from(whine / signal, FAINTEST_WHINE);
    measurement->whine_hz = isnan(measurement->whine_db) ? NAN : OF_ALL(of, lines.whine_hz, 0.5F);
    return signal;
}

static void find_echo(const windows *of, float signal, tape_measurement_info *measurement)
{
    const float least = LEAST_ECHO_SHARE * OF_FITS(of, fit.noise, 0.5F) / signal;
    measurement->echo_db = decibels_from(OF_FITS(of, residue.echo, 0.5F), tk_max(FAINTEST_ECHO, least));
}

/* The receiver itself has found bits in the pauses, and they go on beneath the file. */
static void find_beneath(const tk_meter *meter, const windows *of, float signal,
                         tape_measurement_info *measurement)
{
    const size_t first = (size_t)(of->records[0] - meter->records);
    const size_t last = (size_t)(of->records[of->count - 1] - meter->records);
    const float noise = OF_FITS(of, fit.noise, BENEATH_QUANTILE);
    float powers[4 * NEAR_WINDOWS];
    size_t count = 0;
    for (size_t i = first - tk_min_size(first, NEAR_WINDOWS);
         i <= last + NEAR_WINDOWS && i < meter->record_count; i++) {
        const tk_window_record *record = &meter->records[i];
        const float power =
            record->levels.power > BENEATH_NOISE_RATIO * record->lines.buzz ? record->levels.power : 0;
        if ((i < first + NEAR_WINDOWS || i + NEAR_WINDOWS > last) && record->has_bits &&
            power > FAINTEST_BENEATH * signal && power < LOUDEST_BENEATH * signal &&
            power < BENEATH_NOISE_RATIO * noise && noise < BENEATH_NOISE_RATIO * power) {
            powers[count++] = power;
        }
    }
    if (count >= LEAST_FAINT_WINDOWS) {
        measurement->beneath_db = decibels_from(tk_quantile(powers, count, 0.5F) / signal, 0);
    }
}

static void find_squeal(const windows *of, tape_measurement_info *measurement)
{
    const float pitch = OF_FITS(of, residue.squeal_hz, 0.5F);
    const float stray = (1 - LEAST_SAME_PITCH_SHARE);
    const float swing = OF_FITS(of, residue.squeal, 0.5F);
    if (swing >= LEAST_SQUEAL && OF_FITS(of, residue.squeal_prominence, 0.5F) >= LEAST_SQUEAL_PROMINENCE &&
        OF_FITS(of, residue.squeal_hz, stray) * SAME_PITCH_RATIO > pitch &&
        OF_FITS(of, residue.squeal_hz, 1 - stray) < pitch * SAME_PITCH_RATIO) {
        measurement->squeal_percent = 100 * swing;
    }
}

/* At its ends a file may give way to a signal of another rate. */
static void find_jerks(const windows *all, tape_measurement_info *measurement)
{
    if (all->count < 2) {
        return;
    }
    const windows *of = &(windows){all->records + 1, all->count - 2, all->values};
    size_t fits = 0;
    for (size_t i = 0; i < of->count; i++) {
        fits += of->records[i]->fit.found;
    }
    const float share = tk_max(JERKING_SHARE, 1.5F / (float)tk_max_size(fits, LEAST_FITS));
    const float jerk = 1 - OF_FITS(of, residue.slowest, share);
    if (jerk >= LEAST_JERK && jerk >= JERK_OVER_SPURT * (OF_FITS(of, residue.fastest, 1 - share) - 1)) {
        measurement->jerk_percent = 100 * jerk;
    }
}

void tk_find_causes(const tk_meter *meter, const tk_window_record *const *records, size_t count,
                    float *values, tape_measurement_info *measurement)
{
    windows of = {.records = records, .count = count};
    of.values = values;
    const float signal = find_lines(&of, measurement);
    find_jerks(&of, measurement);
    /* A whine is as steady as an echo, beats with the bits, and passes for a lead-in. */
    if (isnan(measurement->whine_db)) {
        find_echo(&of, signal, measurement);
        find_beneath(meter, &of, signal, measurement);
        find_squeal(&of, measurement);
    }
}
