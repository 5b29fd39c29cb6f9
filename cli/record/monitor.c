#include "record/monitor.h"

#include "console/message.h"
#include "libtape/platform/thread.h"
#include "platform/interrupt.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define DRAW_INTERVAL_SECONDS 0.08
#define METER_RANGE_DB 48.0
#define LOWEST_SHOWN_DB (-99.0)
#define CLIP_HOLD_SECONDS 2.0
#define NOTABLE_SILENCE_SECONDS 5.0 /* longer than the usual pause between two files */

enum {
    METER_COLUMNS = 12, /* two meters and a remark fit into 80 columns */
    MOST_METERS = 2
};

static void tell_overruns(cli_monitor *monitor)
{
    const cli_capture_state *state = &monitor->state;
    for (; monitor->told_overruns < state->overrun_count; monitor->told_overruns++) {
        if (monitor->told_overruns < CLI_MAX_OVERRUNS) {
            cli_warn("overrun at %s: the computer was too busy, and some sound is missing there",
                     cli_clock(state->overruns[monitor->told_overruns]).text);
        }
    }
}

static void tell_levels(cli_monitor *monitor)
{
    const cli_levels *levels = &monitor->state.levels;
    if (!monitor->told_clipping && !isnan(levels->first_clip)) {
        monitor->told_clipping = true;
        cli_warn("clipping at %s: turn the level down", cli_clock(levels->first_clip).text);
    }
    if (!monitor->told_silence &&
        fmin(levels->first_sound, cli_levels_time(levels)) >= NOTABLE_SILENCE_SECONDS) {
        monitor->told_silence = true;
        cli_warn(
            "only silence so far: if the tape is playing, check the cable, the input level and --device");
    }
}

bool cli_monitor_update(cli_monitor *monitor)
{
    cli_capture_get_state(monitor->capture, &monitor->state);
    tell_overruns(monitor);
    tell_levels(monitor);
    if (monitor->state.left_behind && !monitor->told_left_behind) {
        monitor->told_left_behind = true;
        cli_note("Decoding cannot keep up and pauses; the capture goes on unharmed.");
    }
    double seconds = tk_monotonic_seconds();
    if (seconds - monitor->drawn_at < DRAW_INTERVAL_SECONDS) {
        return false;
    }
    monitor->drawn_at = seconds;
    return true;
}

const char *cli_monitor_warning(const cli_monitor *monitor)
{
    const cli_levels *levels = &monitor->state.levels;
    if (cli_levels_time(levels) - levels->last_clip < CLIP_HOLD_SECONDS) {
        return "CLIPPING";
    }
    return cli_levels_silence(levels) >= NOTABLE_SILENCE_SECONDS ? "silence" : NULL;
}

const char *cli_monitor_stop_hint(void)
{
    return cli_interrupt_has_keys() ? "Any key stops." : "Ctrl-C stops.";
}

char cli_channel_letter(uint32_t channel, uint32_t channels)
{
    return (channels == 2 ? "LR" : "12345678")[channel];
}

void cli_draw_bar(char *bar, size_t width, double share)
{
    memset(bar, '.', width);
    memset(bar, '#', (size_t)lround(fmin(fmax(share, 0), 1) * (double)width));
    bar[width] = '\0';
}

void cli_monitor_draw(const cli_monitor *monitor, const char *remark)
{
    const cli_levels *levels = &monitor->state.levels;
    char meters[MOST_METERS][32] = {""};
    for (uint32_t channel = 0; channel < levels->channels && channel < MOST_METERS; channel++) {
        double decibels = fmax(20 * log10(levels->meters[channel]), LOWEST_SHOWN_DB);
        char bar[METER_COLUMNS + 1];
        cli_draw_bar(bar, METER_COLUMNS, 1 + decibels / METER_RANGE_DB);
        snprintf(meters[channel], sizeof meters[channel], "  %c [%s] %3ld",
                 cli_channel_letter(channel, levels->channels), bar, lround(decibels));
    }
    const char *warning = cli_monitor_warning(monitor);
    cli_status_line("%s%s%s dB  %s", cli_clock(cli_levels_time(levels)).text, meters[0], meters[1],
                    warning != NULL ? warning : remark);
}
