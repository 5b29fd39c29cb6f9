/* Most figures are medians, which a window with a dropout or a wrong bit does not move. */
#include "analyze/summary.h"

#include "analyze/causes.h"
#include "core/base.h"
#include "platform/libc.h"

#include <math.h>
#include <stdlib.h>

#define PAUSE_REACH 15.0  /* seconds around a file in which to look for a pause: past the longest lead-in */
#define PAUSE_LEVEL 0.5F  /* of the signal's power; a louder moment is no pause */
#define QUIETEST 1e-12F   /* stands for digital silence */
#define BLOCK_SLACK 0.005 /* seconds */
#define HUM_OVER_FLOOR 2  /* less may be chance */
#define FAINTEST_HUM 1e-6 /* -60 dB */
#define MISFIT 1.6e-4     /* -38 dB */
#define BEST_TAPE_DB 75.0

typedef struct selection {
    const tk_window_record **records;
    size_t count;
    float *values;
} selection;

static double decibels(double power)
{
    return power > 0 ? 10 * log10(power) : NAN;
}

static float value_at(const tk_window_record *record, size_t offset)
{
    return *(const float *)((const char *)record + offset);
}

static float median_at(const selection *chosen, size_t offset)
{
    for (size_t i = 0; i < chosen->count; i++) {
        chosen->values[i] = value_at(chosen->records[i], offset);
    }
    return tk_quantile(chosen->values, chosen->count, 0.5F);
}

#define MEDIAN(chosen, field) median_at((chosen), offsetof(tk_window_record, field))

/* Whether two stretches have half of the shorter one in common. */
static bool belongs(double begin, double end, const tape_file_info *file)
{
    return fmin(end, file->end) - fmax(begin, file->begin) >= fmin(end - begin, file->end - file->begin) / 2;
}

static void choose_recorded(const tk_meter *meter, const tape_file_info *file, selection *chosen)
{
    const bool has_signal = meter->segments.count > 0;
    chosen->count = 0;
    for (size_t i = 0; i < meter->record_count; i++) {
        const tk_window_record *record = &meter->records[i];
        if (file != NULL ? belongs(record->begin, record->end, file) : record->has_signal || !has_signal) {
            chosen->records[chosen->count++] = record;
        }
    }
}

static void choose_matched(const tk_meter *meter, const tape_file_info *file, selection *chosen)
{
    chosen->count = 0;
    for (size_t i = 0; i < meter->record_count; i++) {
        const tk_fit *fit = &meter->records[i].fit;
        if (fit->found && (file == NULL || belongs(fit->begin, fit->end, file))) {
            chosen->records[chosen->count++] = &meter->records[i];
        }
    }
}

/* Phases half a turn apart are the same but for polarity, so the median is taken around their mean. */
static double median_phase(const selection *chosen)
{
    double complex sum = 0;
    for (size_t i = 0; i < chosen->count; i++) {
        sum += cexpf(tk_complex_of(0, 2 * chosen->records[i]->fit.losses.phase));
    }
    const double mean = carg(sum) / 2;
    for (size_t i = 0; i < chosen->count; i++) {
        chosen->values[i] = (float)remainder(chosen->records[i]->fit.losses.phase - mean, M_PI);
    }
    return remainder(mean + tk_quantile(chosen->values, chosen->count, 0.5F), M_PI);
}

/* Returns the power of the signal. */
static double summarise_fits(const selection *chosen, tape_measurement_info *measurement)
{
    double clicks = 0;
    double seconds = 0;
    for (size_t i = 0; i < chosen->count; i++) {
        const tk_fit *fit = &chosen->records[i]->fit;
        clicks += fit->clicks;
        seconds += fit->end - fit->begin;
        chosen->values[i] = fit->losses.amplitude * fit->losses.amplitude / fit->noise;
    }
    measurement->snr_db = decibels(tk_quantile(chosen->values, chosen->count, 0.5F));
    measurement->clicks_per_second = clicks / seconds;
    measurement->treble_loss_db = MEDIAN(chosen, fit.losses.treble_db);
    measurement->bass_corner_hz = MEDIAN(chosen, fit.losses.bass_hz);
    measurement->duty_percent = 100 * MEDIAN(chosen, fit.duty);
    measurement->phase_degrees = median_phase(chosen) * 180 / M_PI;
    return pow(MEDIAN(chosen, fit.losses.amplitude), 2);
}

static void summarise_levels(const selection *chosen, tape_measurement_info *measurement)
{
    float peak = 0;
    double clipped = 0;
    for (size_t i = 0; i < chosen->count; i++) {
        peak = tk_max(peak, chosen->records[i]->levels.peak);
        clipped += chosen->records[i]->levels.clipped;
    }
    measurement->level_db = decibels(MEDIAN(chosen, levels.power));
    measurement->peak_db = 2 * decibels(peak);
    measurement->clipped_percent = 100 * clipped / (double)chosen->count;
}

/* The least that the windows in and around the chosen ones have at `offset`. The recording's last window is
 * partly empty. */
static float least_around(const tk_meter *meter, const selection *chosen, size_t offset)
{
    const double begin = chosen->records[0]->begin - PAUSE_REACH;
    const double end = chosen->records[chosen->count - 1]->end + PAUSE_REACH;
    float least = NAN;
    for (size_t i = 0; i < meter->record_count; i++) {
        const tk_window_record *record = &meter->records[i];
        if (record->end > begin && record->begin < end && (i == 0 || i + 1 < meter->record_count)) {
            least = fminf(least, value_at(record, offset));
        }
    }
    return least;
}

/* Data have steady tones of their own near the harmonics, such as the rate of their bytes. So these count
 * only as far as they also last through lead-ins and pauses. */
static void summarise_hum(const tk_meter *meter, const selection *chosen, double signal,
                          tape_measurement_info *measurement)
{
    double strongest = FAINTEST_HUM * signal;
    for (size_t kind = 0; kind < TK_MAINS_KINDS; kind++) {
        const size_t offset = offsetof(tk_window_record, levels.hum) + kind * sizeof(tk_hum);
        const double floor = median_at(chosen, offset + offsetof(tk_hum, floor));
        const double tone = median_at(chosen, offset + offsetof(tk_hum, tone)) - floor;
        const double buzz = least_around(meter, chosen, offset + offsetof(tk_hum, buzz));
        const double hum = (tone > HUM_OVER_FLOOR * floor ? tone : 0) + fmax(buzz, 0);
        if (hum > strongest) {
            strongest = hum;
            measurement->hum_db = decibels(hum / signal);
            measurement->hum_hz = tk_mains_hz(kind);
        }
    }
}

static double pause_power(const tk_meter *meter, const selection *chosen)
{
    const float quietest = least_around(meter, chosen, offsetof(tk_window_record, levels.quietest));
    return quietest < PAUSE_LEVEL * MEDIAN(chosen, levels.power) ? tk_max(quietest, QUIETEST) : NAN;
}

/* In a very good signal most of what the fit leaves over is its own error, and the pauses tell the noise
 * better. Digital silence tells nothing. */
static void allow_for_misfit(tape_measurement_info *measurement)
{
    if (measurement->pause_snr_db > measurement->snr_db && measurement->pause_snr_db < BEST_TAPE_DB) {
        const double noise = pow(10, -measurement->snr_db / 10) - MISFIT;
        measurement->snr_db = fmin(-decibels(noise), measurement->pause_snr_db);
    }
}

/* The silence after a block is no dropout, unless nothing else explains why the block was lost to one. */
static void count_dropouts(const tk_meter *meter, const tape_file *file, tape_measurement_info *measurement)
{
    size_t next = 0;
    const tape_block_info *block;
    for (size_t i = 0; (block = tape_file_get_block(file, i)) != NULL; i++) {
        bool unexplained = block->cause == TAPE_CAUSE_DROPOUT;
        /* A file that was put together may have its blocks out of order. */
        while (next > 0 && meter->dips[next - 1].begin > block->begin) {
            next--;
        }
        for (; next < meter->dip_count && meter->dips[next].begin < block->end + BLOCK_SLACK; next++) {
            const tk_dip *dip = &meter->dips[next];
            if (dip->begin > block->begin && (dip->end < block->end || unexplained)) {
                measurement->dropouts++;
                measurement->deepest_dropout_db =
                    fmax(measurement->deepest_dropout_db, -decibels(dip->lowest));
                unexplained = false;
            }
        }
    }
}

static tape_measurement_info nothing_measured(uint32_t channel)
{
    return (tape_measurement_info){channel, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN,
                                   NAN,     NAN, 0,   NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN};
}

bool tk_summarise(const tk_meter *meter, const tape_file *file, tape_measurement_info *measurement)
{
    *measurement = nothing_measured(meter->channel);
    const tape_file_info *info = file != NULL ? tape_file_get_info(file) : NULL;
    selection chosen = {.records = malloc((meter->record_count + 1) * sizeof(tk_window_record *)),
                        .values = malloc((meter->record_count + 1) * sizeof(float))};
    const bool has_room = chosen.records != NULL && chosen.values != NULL;
    if (has_room) {
        choose_matched(meter, info, &chosen);
        double signal = chosen.count > 0 ? summarise_fits(&chosen, measurement) : NAN;
        choose_recorded(meter, info, &chosen);
        if (chosen.count > 0) {
            summarise_levels(&chosen, measurement);
        }
        if (chosen.count > 0 && meter->segments.count > 0) {
            signal = isnan(signal) ? MEDIAN(&chosen, levels.power) : signal;
            measurement->pause_snr_db = decibels(signal / pause_power(meter, &chosen));
            allow_for_misfit(measurement);
            summarise_hum(meter, &chosen, signal, measurement);
            tk_find_causes(meter, chosen.records, chosen.count, chosen.values, measurement);
        }
        if (file != NULL) {
            count_dropouts(meter, file, measurement);
        }
    }
    free(chosen.records);
    free(chosen.values);
    return has_room;
}
