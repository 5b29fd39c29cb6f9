#include "record/aligning.h"

#include "console/message.h"
#include "libtape/platform/io.h"
#include "platform/interrupt.h"
#include "record/monitor.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <tape/align.h>

#define READINGS_PER_SECOND 20
#define READINGS_PER_LINE 10 /* where there is no terminal to draw on */
#define HELD_READINGS 10     /* a quality must last so long to count as the best */

enum {
    BAR_COLUMNS = 25,
    PART_SAMPLES = 8192
};

typedef struct aligning {
    cli_monitor monitor;
    tape_aligner *aligner;
    uint32_t channels;
    size_t readings;
    double recent[HELD_READINGS]; /* a ring */
    double quality;
    double best;
} aligning;

/* The per cent of the treble that arrives, on the channels that have a signal; or NAN. */
static double measure_quality(const aligning *self)
{
    double sum = 0;
    double count = 0;
    for (uint32_t channel = 0; channel < self->channels; channel++) {
        double loss = tape_aligner_treble_loss(self->aligner, channel);
        if (!isnan(loss)) {
            sum += loss;
            count++;
        }
    }
    return count > 0 ? 100 * pow(10, -sum / count / 20) : NAN;
}

typedef struct treble_text {
    char text[16 * TAPE_MAX_CHANNELS];
} treble_text;

static treble_text describe_treble(const aligning *self)
{
    treble_text treble = {""};
    for (uint32_t channel = 0; channel < self->channels; channel++) {
        double loss = tape_aligner_treble_loss(self->aligner, channel);
        size_t used = strlen(treble.text);
        if (!isnan(loss)) {
            snprintf(treble.text + used, sizeof treble.text - used, "%c %+.1f ",
                     cli_channel_letter(channel, self->channels), -loss);
        }
    }
    return treble;
}

static void print_reading(const aligning *self)
{
    cli_word time = cli_clock((double)self->readings / READINGS_PER_SECOND);
    if (isnan(self->quality)) {
        cli_print("%s  no clear signal\n", time.text);
    } else {
        cli_print("%s  quality %.1f  treble %sdB\n", time.text, self->quality, describe_treble(self).text);
    }
    cli_flush();
}

static void take_reading(aligning *self)
{
    self->quality = measure_quality(self);
    self->recent[self->readings++ % HELD_READINGS] = isnan(self->quality) ? 0 : self->quality;
    double held = INFINITY;
    for (size_t i = 0; i < HELD_READINGS; i++) {
        held = fmin(held, self->recent[i]);
    }
    self->best = fmax(self->best, held);
    if (self->readings % READINGS_PER_LINE == 0 &&
        !(tk_io_is_terminal(TK_STDOUT) && tk_io_is_terminal(TK_STDERR))) {
        print_reading(self);
    }
}

static void draw(const aligning *self)
{
    if (isnan(self->quality)) {
        cli_monitor_draw(&self->monitor, "no clear signal");
        return;
    }
    char bar[BAR_COLUMNS + 1];
    double full = fmax(100, self->best);
    cli_draw_bar(bar, BAR_COLUMNS, self->quality / full);
    if (self->best > 0) {
        bar[lround(fmax(self->best / full * BAR_COLUMNS - 1, 0))] = '|';
    }
    const char *warning = cli_monitor_warning(&self->monitor);
    cli_status_line("quality %5.1f [%s] best %5.1f  %s%s", self->quality, bar, self->best,
                    warning != NULL ? warning : describe_treble(self).text, warning != NULL ? "" : "dB");
}

static void follow(aligning *self, cli_capture *capture)
{
    float samples[PART_SAMPLES];
    size_t reading_frames = self->monitor.state.levels.sample_rate / READINGS_PER_SECOND;
    size_t due = reading_frames;
    size_t capacity = PART_SAMPLES / self->channels;
    size_t frames = 0;
    while (cli_capture_take(capture, samples, due < capacity ? due : capacity, &frames)) {
        if (cli_interrupted()) {
            continue; /* what is still queued is of no use */
        }
        tape_aligner_feed(self->aligner, samples, frames);
        due -= frames;
        if (due == 0) {
            take_reading(self);
            due = reading_frames;
        }
        if (cli_monitor_update(&self->monitor)) {
            draw(self);
        }
    }
    cli_monitor_update(&self->monitor);
}

cli_status cli_align(cli_capture *capture)
{
    aligning self = {.monitor = {.capture = capture}, .quality = NAN};
    cli_monitor_update(&self.monitor);
    const cli_capture_state *state = &self.monitor.state;
    self.channels = state->levels.channels;
    tape_error error;
    if (tape_aligner_create(state->levels.sample_rate, self.channels, &self.aligner, &error) != TAPE_OK) {
        return cli_fail_with(NULL, &error);
    }
    cli_interrupt_begin();
    cli_note("Play the tape, and turn the azimuth screw slowly until the quality is highest.");
    cli_note("Listening to '%s'; nothing is saved. %s", cli_capture_device_name(capture),
             cli_monitor_stop_hint());
    cli_capture_start(capture, NULL);
    follow(&self, capture);
    cli_interrupt_end();
    tape_aligner_destroy(self.aligner);

    if (state->ending == CLI_ENDING_FAILURE) {
        return cli_fail_with(NULL, &state->error);
    }
    if (self.best == 0) {
        cli_note("No computer signal was clear enough to measure.");
        return CLI_FLAWED;
    }
    cli_note("The best quality was %.1f.", self.best);
    return CLI_WHOLE;
}
