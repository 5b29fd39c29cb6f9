#include "analyze/figures.h"

#include "console/heap.h"
#include "results/listing.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define FIGURE(field, trait, label, heading, unit, decimals)                                                 \
    {                                                                                                        \
#field, label, heading, unit, trait, decimals, offsetof(tape_measurement_info, field)                \
    }

static const cli_figure figures[] = {
    FIGURE(level_db, TAPE_TRAIT_LEVEL, "level", "Level", "dBFS", 1),
    FIGURE(peak_db, TAPE_TRAIT_LEVEL, "peak", NULL, "dBFS", 1),
    FIGURE(clipped_percent, TAPE_TRAIT_CLIPPING, "clipping", "Clipped", "%", 1),
    FIGURE(snr_db, TAPE_TRAIT_NOISE, "signal to noise", "S/N", "dB", 1),
    FIGURE(pause_snr_db, TAPE_TRAIT_NOISE, NULL, NULL, "dB", 1),
    FIGURE(hum_db, TAPE_TRAIT_HUM, "hum", "Hum", "dB", 1),
    FIGURE(hum_hz, TAPE_TRAIT_HUM, NULL, NULL, "Hz", 0),
    FIGURE(speed, TAPE_TRAIT_SPEED, "speed", "Speed", "", 3),
    FIGURE(wow_percent, TAPE_TRAIT_WOW, "wow", "Wow", "% peak", 2),
    FIGURE(flutter_percent, TAPE_TRAIT_FLUTTER, "flutter", "Flutter", "% peak", 2),
    FIGURE(treble_loss_db, TAPE_TRAIT_TREBLE, "treble loss", "Treble", "dB at 5 kHz", 1),
    FIGURE(bass_corner_hz, TAPE_TRAIT_BASS, "bass corner", "Bass", "Hz", 0),
    FIGURE(phase_degrees, TAPE_TRAIT_PHASE, "phase turn", "Phase", "degrees", 0),
    FIGURE(duty_percent, TAPE_TRAIT_DUTY, "duty cycle", "Duty", "%", 1),
    FIGURE(clicks_per_second, TAPE_TRAIT_CLICKS, "clicks", "Clicks", "a second", 1),
    FIGURE(dropouts, TAPE_TRAIT_DROPOUTS, "dropouts", "Dropouts", "", 0),
    FIGURE(deepest_dropout_db, TAPE_TRAIT_DROPOUTS, "deepest dropout", NULL, "dB", 0),
    FIGURE(buzz_db, TAPE_TRAIT_BUZZ, NULL, NULL, "dB", 1),
    FIGURE(whine_db, TAPE_TRAIT_WHINE, NULL, NULL, "dB", 1),
    FIGURE(whine_hz, TAPE_TRAIT_WHINE, NULL, NULL, "Hz", 0),
    FIGURE(echo_db, TAPE_TRAIT_MICROPHONE, NULL, NULL, "dB", 1),
    FIGURE(beneath_db, TAPE_TRAIT_OLDER_RECORDING, NULL, NULL, "dB", 1),
    FIGURE(squeal_percent, TAPE_TRAIT_STICKING, NULL, NULL, "% peak", 1),
    FIGURE(jerk_percent, TAPE_TRAIT_STICKING, NULL, NULL, "%", 1),
};

const cli_figure *cli_figure_at(size_t index)
{
    return index < sizeof figures / sizeof *figures ? &figures[index] : NULL;
}

double cli_figure_value(const cli_figure *figure, const tape_measurement_info *measurement)
{
    if (figure->offset == offsetof(tape_measurement_info, dropouts)) {
        return measurement->dropouts;
    }
    const double scale = pow(10, figure->decimals);
    /* Adding 0 makes a negative zero plain. */
    return round(*(const double *)((const char *)measurement + figure->offset) * scale) / scale + 0.0;
}

cli_word cli_figure_text(const cli_figure *figure, const tape_measurement_info *measurement)
{
    cli_word word = {"-"};
    const double value = cli_figure_value(figure, measurement);
    if (isfinite(value)) {
        snprintf(word.text, sizeof word.text, "%.*f", figure->decimals, value);
    }
    return word;
}

static char *describe_peaks(const tape_peak *peaks, size_t count, double scale, const char *unit)
{
    char *list = NULL;
    for (size_t i = 0; i < count; i++) {
        cli_append(&list, ", ", "%.0f %s (%.0f %%)", peaks[i].value * scale, unit, 100 * peaks[i].share);
    }
    return list != NULL ? list : cli_format("unclear");
}

char *cli_describe_passage(const tape_passage_info *passage)
{
    char *tones = describe_peaks(passage->tones, passage->tone_count, 1, "Hz");
    char *intervals = describe_peaks(passage->intervals, passage->interval_count, 1e6, "us");
    char *text = cli_format("tones %s; intervals %s", tones, intervals);
    free(tones);
    free(intervals);
    return text;
}

char *cli_advice_place(const tape_analyzer *analyzer, const tape_advice_info *advice)
{
    if (advice->file == TAPE_NONE || tape_analyzer_get_info(analyzer)->file_count < 2) {
        return NULL;
    }
    const tape_file *file = tape_analyzer_get_file(analyzer, (size_t)advice->file);
    return cli_format("%s at %s", tape_file_title(file), cli_clock(tape_file_get_info(file)->begin).text);
}
