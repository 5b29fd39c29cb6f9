#include "record/capture.h"

#include "console/heap.h"
#include "libtape/platform/thread.h"
#include "platform/interrupt.h"
#include "record/ring.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    DISK_RING_BYTES = 16 << 20,    /* 47 s of stereo at 44.1 kHz */
    DECODER_RING_BYTES = 32 << 20, /* twice that */
    PART_FRAMES = 4096,
    STALL_MS = 1000,   /* after a request to stop, a card that is silent for so long is given up */
    START_PATIENCE = 5 /* times the usual silence, before the first sound: the tape may not be running yet */
};

struct cli_capture {
    cli_capture_plan plan;
    cli_card card;
    tape_source *source;
    tape_sink *sink;
    cli_ring *to_disk;
    cli_ring *to_caller;
    tk_thread listener;
    tk_thread saver;
    bool has_listener;
    bool has_saver;

    tk_mutex lock; /* guards the next two */
    cli_capture_state state;
    bool listener_done;

    float heard[PART_FRAMES * TAPE_MAX_CHANNELS];
    float saving[PART_FRAMES * TAPE_MAX_CHANNELS];
};

/* Stays reachable, so that leak checkers do not count it. */
static cli_capture *volatile abandoned;

/* The first reason stands, except that a failure overrules one that is none. */
static void set_ending(cli_capture *self, cli_ending ending, const tape_error *error)
{
    tk_mutex_lock(&self->lock);
    if (self->state.ending == CLI_ENDING_NONE ||
        (error != NULL && self->state.ending != CLI_ENDING_FAILURE)) {
        self->state.ending = ending;
        if (error != NULL) {
            self->state.error = *error;
        }
    }
    tk_mutex_unlock(&self->lock);
}

static void on_gap(void *context, double time)
{
    cli_capture *self = context;
    tk_mutex_lock(&self->lock);
    if (self->state.overrun_count < CLI_MAX_OVERRUNS) {
        self->state.overruns[self->state.overrun_count] = time;
    }
    self->state.overrun_count++;
    tk_mutex_unlock(&self->lock);
}

/* CLI_ENDING_NONE until the silence has lasted long enough, or another thread has ended the capture. */
static cli_ending watch_levels(cli_capture *self, size_t frames)
{
    cli_levels *levels = &self->state.levels;
    tk_mutex_lock(&self->lock);
    cli_levels_add(levels, self->heard, frames);
    double limit = self->plan.silence * (isnan(levels->first_sound) ? START_PATIENCE : 1);
    cli_ending ending =
        limit == 0 || cli_levels_silence(levels) < limit ? self->state.ending : CLI_ENDING_SILENCE;
    tk_mutex_unlock(&self->lock);
    return ending;
}

static cli_ending listen_until_end(cli_capture *self, tape_error *error)
{
    uint32_t sample_rate = tape_source_get_info(self->source)->sample_rate;
    double left = self->plan.duration > 0 ? ceil(self->plan.duration * sample_rate - 0.5) : INFINITY;
    while (left > 0) {
        size_t frames = 0;
        if (tape_source_read(self->source, self->heard, (size_t)fmin(left, PART_FRAMES), &frames, error) !=
            TAPE_OK) {
            return CLI_ENDING_FAILURE;
        }
        left -= (double)frames;
        if (!cli_ring_put(self->to_disk, self->heard, frames, true)) {
            return CLI_ENDING_NONE; /* the saver has given its own reason */
        }
        const cli_ending ending = watch_levels(self, frames);
        if (ending != CLI_ENDING_NONE) {
            return ending;
        }
        if (cli_interrupted()) {
            return CLI_ENDING_INTERRUPT;
        }
    }
    return CLI_ENDING_DURATION;
}

static void run_listener(void *context)
{
    cli_capture *self = context;
    tape_error error;
    cli_ending ending = listen_until_end(self, &error);
    set_ending(self, ending, ending == CLI_ENDING_FAILURE ? &error : NULL);
    tk_mutex_lock(&self->lock);
    self->listener_done = true;
    tk_mutex_unlock(&self->lock);
    cli_ring_close(self->to_disk);
}

static tape_result save_part(cli_capture *self, size_t frames, tape_error *error)
{
    tape_result result =
        self->sink != NULL ? tape_sink_write(self->sink, self->saving, frames, error) : TAPE_OK;
    if (result != TAPE_OK) {
        return result;
    }
    /* Only this thread sets left_behind, so it may read it without the lock. */
    bool passed_on =
        !self->state.left_behind && cli_ring_put(self->to_caller, self->saving, frames, self->sink == NULL);
    tk_mutex_lock(&self->lock);
    self->state.saved_frames += frames;
    self->state.left_behind = !passed_on;
    tk_mutex_unlock(&self->lock);
    return TAPE_OK;
}

static void run_saver(void *context)
{
    cli_capture *self = context;
    tape_error error;
    tape_result result = TAPE_OK;
    size_t frames = 0;
    int stalled_ms = 0;
    while (result == TAPE_OK && cli_ring_take(self->to_disk, self->saving, PART_FRAMES, &frames)) {
        if (frames > 0) {
            stalled_ms = 0;
            result = save_part(self, frames, &error);
        } else if (cli_interrupted() && (stalled_ms += CLI_RING_WAIT_MS) >= STALL_MS) {
            set_ending(self, CLI_ENDING_INTERRUPT, NULL);
            cli_ring_close(self->to_disk);
        }
    }
    if (result != TAPE_OK) {
        set_ending(self, CLI_ENDING_FAILURE, &error);
        cli_ring_close(self->to_disk);
    }
    if (self->sink != NULL && tape_sink_finish(self->sink, &error) != TAPE_OK) {
        set_ending(self, CLI_ENDING_FAILURE, &error);
    }
    cli_ring_close(self->to_caller);
}

cli_capture *cli_capture_create(const cli_capture_plan *plan)
{
    cli_capture *self = cli_allocate(sizeof *self);
    tk_mutex_init(&self->lock);
    self->plan = *plan;
    tape_stream_options options = TAPE_STREAM_OPTIONS_INIT;
    options.sample_rate = (uint32_t)plan->sample_rate;
    options.channels = (uint32_t)plan->channels;
    options.bits = (uint32_t)plan->bits;
    options.context = self;
    options.on_gap = on_gap;
    if (cli_card_open(&self->card, TAPE_DIRECTION_INPUT, plan->device)) {
        self->source = cli_card_record(&self->card, &options);
    }
    if (self->source == NULL) {
        cli_capture_destroy(self);
        return NULL;
    }
    const tape_source_info *info = tape_source_get_info(self->source);
    cli_levels_init(&self->state.levels, info->sample_rate, info->channels);
    self->to_disk = cli_ring_create(DISK_RING_BYTES, info->channels);
    self->to_caller = cli_ring_create(DECODER_RING_BYTES, info->channels);
    return self;
}

void cli_capture_destroy(cli_capture *capture)
{
    if (capture == NULL) {
        return;
    }
    if (capture->has_saver) {
        tk_thread_join(&capture->saver);
    }
    if (capture->has_listener) {
        tk_mutex_lock(&capture->lock);
        bool is_done = capture->listener_done;
        tk_mutex_unlock(&capture->lock);
        if (!is_done) {
            /* It may hang in the driver for good, so it keeps all that it uses until the program ends. */
            tk_thread_detach(&capture->listener);
            abandoned = capture;
            return;
        }
        tk_thread_join(&capture->listener);
    }
    cli_ring_destroy(capture->to_disk);
    cli_ring_destroy(capture->to_caller);
    tape_source_destroy(capture->source);
    tape_devices_destroy(capture->card.devices);
    tk_mutex_destroy(&capture->lock);
    free(capture);
}

const char *cli_capture_device_name(const cli_capture *capture)
{
    return capture->card.name;
}

void cli_capture_start(cli_capture *capture, tape_sink *sink)
{
    capture->sink = sink;
    int failure = tk_thread_start(&capture->saver, run_saver, capture);
    capture->has_saver = failure == 0;
    if (capture->has_saver) {
        failure = tk_thread_start(&capture->listener, run_listener, capture);
        capture->has_listener = failure == 0;
    }
    if (failure != 0) {
        tape_error error = {.code = TAPE_ERROR_MEMORY};
        snprintf(error.message, sizeof error.message, "cannot start the capture: %s", strerror(failure));
        set_ending(capture, CLI_ENDING_FAILURE, &error);
        cli_ring_close(capture->has_saver ? capture->to_disk : capture->to_caller);
    }
}

bool cli_capture_take(cli_capture *capture, float *samples, size_t capacity, size_t *frames)
{
    cli_interrupt_poll();
    return cli_ring_take(capture->to_caller, samples, capacity, frames);
}

void cli_capture_get_state(cli_capture *capture, cli_capture_state *state)
{
    tk_mutex_lock(&capture->lock);
    *state = capture->state;
    tk_mutex_unlock(&capture->lock);
}

void cli_capture_stop(cli_capture *capture)
{
    set_ending(capture, CLI_ENDING_FILES, NULL);
}

void cli_capture_mark_sound(cli_capture *capture, double time)
{
    tk_mutex_lock(&capture->lock);
    cli_levels_mark_sound(&capture->state.levels, time);
    tk_mutex_unlock(&capture->lock);
}
