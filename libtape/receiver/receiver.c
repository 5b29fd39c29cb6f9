/* Cuts a recording into overlapping windows. Each is read on its own, so threads cannot change the result. */
#include "receiver/receiver.h"

#include "core/base.h"
#include "core/error.h"
#include "dsp/decimator.h"
#include "platform/thread_pool.h"
#include "receiver/adaptive_path.h"
#include "receiver/slice/fast_path.h"
#include "receiver/splicer.h"

#include <stdlib.h>
#include <string.h>
#include <tape/limits.h>

/* Seconds. A window is long enough to train an equaliser at the lowest rate and short enough for a live
 * display. The overlap outlasts a bridged dropout, so that two windows always have symbols in common. */
#define WINDOW_TIME 1.6
#define OVERLAP_TIME 0.26

/* Hz. Faster recordings are decimated to between this and twice this: tapes carry nothing that needs more. */
#define LEAST_RATE 44100

/* Seconds below which a recording cannot hold a block. */
#define LEAST_TIME 0.05

/* Windows that wait per thread, so that a slow one does not leave the others idle. */
#define SLOTS_PER_THREAD 3

typedef struct window {
    float *samples; /* one channel after the other */
    size_t count;   /* per channel */
    uint64_t first; /* of the recording's samples */
    tk_reading readings[TAPE_MAX_CHANNELS];
    bool failed;
} window;

typedef struct worker {
    tk_edges edges;
    tk_workshop workshop;
} worker;

typedef struct lane {
    tk_intake intake;
    tk_splicer splicer;
} lane;

struct tk_receiver {
    tk_receiver_setup setup;
    double rate; /* after the intake */
    size_t window_size;
    size_t hop;
    uint32_t first_channel;
    size_t lane_count;
    lane lanes[TAPE_MAX_CHANNELS];
    worker workers[TAPE_MAX_THREADS];
    window windows[SLOTS_PER_THREAD * TAPE_MAX_THREADS];
    size_t slots;
    size_t filling; /* the slot that takes samples */
    uint64_t frames;
    tk_reading second_reading;
    tk_pool *pool;
};

static tk_stretch stretch_of(const tk_receiver *receiver, const window *part, size_t channel)
{
    return (tk_stretch){part->samples + channel * receiver->window_size, part->count, receiver->rate,
                        receiver->setup.start_time + (double)part->first / receiver->rate};
}

static bool read_stretch(worker *self, const tk_stretch *stretch, const tk_clue *handover,
                         tk_reading *reading)
{
    const tk_clean_result result = tk_read_clean(&self->edges, stretch, handover, reading);
    return result == TK_CLEAN_TOO_WORN ? tk_read_worn(&self->workshop, stretch, handover, reading)
                                       : result == TK_CLEAN_READ;
}

static bool copy_reading(tk_reading *copy, const tk_reading *reading)
{
    copy->model = reading->model;
    copy->snr = reading->snr;
    copy->tone_begin = reading->tone_begin;
    copy->symbols.count = 0;
    return tk_symbols_append(&copy->symbols, reading->symbols.at, reading->symbols.count);
}

static void read_window(void *context, size_t slot, size_t worker_index)
{
    tk_receiver *receiver = context;
    window *part = &receiver->windows[slot];
    for (size_t channel = 0; channel < receiver->lane_count && !part->failed; channel++) {
        const tk_stretch stretch = stretch_of(receiver, part, channel);
        const bool same_as_first = channel > 0 && memcmp((const void *)stretch.samples, part->samples,
                                                         part->count * sizeof(float)) == 0;
        part->failed = same_as_first ? !copy_reading(&part->readings[channel], &part->readings[0])
                                     : !read_stretch(&receiver->workers[worker_index], &stretch, NULL,
                                                     &part->readings[channel]);
    }
}

tape_result tk_receiver_create(const tk_receiver_setup *setup, tk_receiver **receiver, tape_error *error)
{
    tk_receiver *made = calloc(1, sizeof *made);
    if (made == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    made->setup = *setup;
    made->first_channel = setup->only_channel == TAPE_NONE ? 0 : (uint32_t)setup->only_channel;
    made->lane_count = setup->only_channel == TAPE_NONE && setup->channels > 1 ? setup->channels : 1;
    for (size_t i = 0; i < made->lane_count; i++) {
        tk_intake_start(&made->lanes[i].intake, setup->sample_rate / LEAST_RATE);
    }
    made->rate = setup->sample_rate / (double)made->lanes[0].intake.factor;
    made->window_size = tk_fft_size((size_t)(WINDOW_TIME * made->rate));
    made->hop = made->window_size - (size_t)(OVERLAP_TIME * made->rate);
    made->slots = setup->threads > 1 ? (size_t)SLOTS_PER_THREAD * setup->threads : 1;
    bool complete = true;
    for (size_t i = 0; i < made->slots; i++) {
        made->windows[i].samples = malloc(made->lane_count * made->window_size * sizeof(float));
        complete = complete && made->windows[i].samples != NULL;
    }
    made->pool = complete ? tk_pool_create(setup->threads, made->slots, read_window, made) : NULL;
    if (made->pool == NULL) {
        tk_receiver_destroy(made);
        return TK_OUT_OF_MEMORY(error);
    }
    *receiver = made;
    return TAPE_OK;
}

void tk_receiver_destroy(tk_receiver *receiver)
{
    if (receiver == NULL) {
        return;
    }
    tk_pool_destroy(receiver->pool);
    for (size_t i = 0; i < receiver->slots; i++) {
        free(receiver->windows[i].samples);
        for (size_t channel = 0; channel < receiver->lane_count; channel++) {
            tk_symbols_clear(&receiver->windows[i].readings[channel].symbols);
        }
    }
    for (size_t i = 0; i < TAPE_MAX_THREADS; i++) {
        tk_floats_clear(&receiver->workers[i].edges.positions);
        tk_workshop_clear(&receiver->workers[i].workshop);
    }
    for (size_t i = 0; i < receiver->lane_count; i++) {
        tk_splicer_clear(&receiver->lanes[i].splicer);
    }
    tk_symbols_clear(&receiver->second_reading.symbols);
    free(receiver);
}

/* `spliced` is false if splicing ran out of memory. */
static tape_result deliver(tk_receiver *receiver, size_t channel, bool spliced, tape_error *error)
{
    if (!spliced) {
        return TK_OUT_OF_MEMORY(error);
    }
    tk_symbols *ready = &receiver->lanes[channel].splicer.ready;
    const size_t count = ready->count;
    ready->count = 0;
    return count == 0 ? TAPE_OK
                      : receiver->setup.on_symbols(receiver->setup.context,
                                                   receiver->first_channel + (uint32_t)channel, ready->at,
                                                   count, error);
}

/* A window that does not continue the signal before it is read again, knowing that signal. */
static bool splice(tk_receiver *receiver, window *part, size_t channel)
{
    tk_splicer *splicer = &receiver->lanes[channel].splicer;
    const tk_stretch stretch = stretch_of(receiver, part, channel);
    tk_reading *reading = &part->readings[channel];
    tk_clue handover;
    if (tk_splicer_loses_signal(splicer, reading, &handover)) {
        if (!read_stretch(&receiver->workers[0], &stretch, &handover, &receiver->second_reading)) {
            return false;
        }
        if (!tk_splicer_loses_signal(splicer, &receiver->second_reading, &handover) &&
            !tk_reading_overrules(reading, &receiver->second_reading)) {
            reading = &receiver->second_reading;
        }
    }
    return tk_splicer_add(splicer, reading, stretch.time + (double)receiver->hop / receiver->rate,
                          tk_stretch_end(&stretch));
}

/* Passes on the windows that are done, and waits until no more than `most_open` are left. */
static tape_result collect(tk_receiver *receiver, size_t most_open, tape_error *error)
{
    tape_result result = TAPE_OK;
    size_t slot = 0;
    while (result == TAPE_OK &&
           tk_pool_collect(receiver->pool, tk_pool_open_jobs(receiver->pool) > most_open, &slot)) {
        window *part = &receiver->windows[slot];
        for (size_t channel = 0; channel < receiver->lane_count && result == TAPE_OK; channel++) {
            result = deliver(receiver, channel, !part->failed && splice(receiver, part, channel), error);
        }
    }
    return result;
}

static tape_result next_window(tk_receiver *receiver, tape_error *error)
{
    const window *full = &receiver->windows[receiver->filling];
    tk_pool_submit(receiver->pool);
    const tape_result result = collect(receiver, receiver->slots - 1, error);
    if (result != TAPE_OK) {
        return result;
    }
    receiver->filling = (receiver->filling + 1) % receiver->slots;
    window *next = &receiver->windows[receiver->filling];
    next->first = full->first + receiver->hop;
    next->count = receiver->window_size - receiver->hop;
    for (size_t i = 0; i < receiver->lane_count; i++) {
        const size_t offset = i * receiver->window_size;
        memcpy(next->samples + offset, full->samples + offset + receiver->hop, next->count * sizeof(float));
    }
    return TAPE_OK;
}

tape_result tk_receiver_feed(tk_receiver *receiver, const float *samples, size_t frames, tape_error *error)
{
    const size_t channels = receiver->setup.channels;
    tape_result result = collect(receiver, SIZE_MAX, error);
    receiver->frames += frames;
    while (frames > 0 && result == TAPE_OK) {
        window *part = &receiver->windows[receiver->filling];
        const size_t room = (receiver->window_size - part->count) * receiver->lanes[0].intake.factor;
        const size_t taken = tk_min_size(tk_min_size(frames, room), TK_INTAKE_FRAMES);
        size_t given = 0;
        for (size_t i = 0; i < receiver->lane_count; i++) {
            given = tk_intake_run(&receiver->lanes[i].intake, samples + receiver->first_channel + i, channels,
                                  taken, part->samples + i * receiver->window_size + part->count);
        }
        part->count += given;
        samples += taken * channels;
        frames -= taken;
        if (part->count == receiver->window_size) {
            result = next_window(receiver, error);
        }
    }
    return result;
}

tape_result tk_receiver_finish(tk_receiver *receiver, tape_error *error)
{
    if ((double)receiver->windows[receiver->filling].count >= LEAST_TIME * receiver->rate) {
        tk_pool_submit(receiver->pool);
    }
    tape_result result = collect(receiver, 0, error);
    const double end = receiver->setup.start_time + (double)receiver->frames / receiver->setup.sample_rate;
    for (size_t channel = 0; channel < receiver->lane_count && result == TAPE_OK; channel++) {
        result = deliver(receiver, channel, tk_splicer_finish(&receiver->lanes[channel].splicer, end), error);
    }
    return result;
}
