/* Decimates the recording and cuts it into overlapping windows. Each is read on its own, so threads cannot
 * change the result. */
#include "receiver/receiver.h"

#include "core/base.h"
#include "core/error.h"
#include "dsp/decimator.h"
#include "platform/thread_pool.h"
#include "receiver/probing.h"
#include "receiver/stereo.h"
#include "receiver/stream.h"
#include "receiver/tuning.h"
#include "receiver/window_reader.h"

#include <stdlib.h>
#include <string.h>
#include <tape/limits.h>

typedef struct window {
    float *samples; /* one channel after the other */
    size_t count;   /* per channel */
    uint64_t first; /* of the recording's samples */
    tk_reception receptions[TAPE_MAX_CHANNELS];
    tk_probes probes[TAPE_MAX_CHANNELS];
    bool follows_first[TAPE_MAX_CHANNELS];
    bool failed;
} window;

typedef struct channel_state {
    tk_decimator decimator;
    tk_alignment alignment;
    tk_stream stream;
} channel_state;

struct tk_receiver {
    tk_receiver_setup setup;
    double rate; /* after the decimator */
    size_t window_size;
    size_t hop;
    uint32_t first_channel;
    size_t channel_count;
    channel_state channel_states[TAPE_MAX_CHANNELS];
    tk_window_reader workers[TAPE_MAX_THREADS];
    window windows[WINDOWS_PER_THREAD * TAPE_MAX_THREADS];
    size_t slots;
    size_t filling; /* the slot that takes samples */
    uint64_t frames;
    tk_pool *pool;
};

static tk_span span_of(const tk_receiver *receiver, const window *part, size_t channel)
{
    return (tk_span){part->samples + channel * receiver->window_size, part->count, receiver->rate,
                     receiver->setup.start_time + (double)part->first / receiver->rate};
}

static bool receive_channel(const tk_receiver *receiver, tk_window_reader *reader, window *part,
                            size_t channel)
{
    const tk_first_channel first = {span_of(receiver, part, 0), &part->receptions[0], &part->probes[0]};
    const tk_span span = span_of(receiver, part, channel);
    tk_reception *reception = &part->receptions[channel];
    bool *follows = &part->follows_first[channel];
    part->probes[channel].count = 0;
    return (channel == 0 || tk_stereo_follow(reader, &span, &first, reception, follows)) &&
           (*follows || (tk_window_reader_read(reader, &span, NULL, reception) &&
                         tk_take_probes(reader, &span, reception, &part->probes[channel])));
}

static void receive_window(void *context, size_t slot, size_t worker_index)
{
    tk_receiver *receiver = context;
    window *part = &receiver->windows[slot];
    for (size_t channel = 0; channel < receiver->channel_count && !part->failed; channel++) {
        part->failed = !receive_channel(receiver, &receiver->workers[worker_index], part, channel);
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
    made->channel_count = setup->only_channel == TAPE_NONE && setup->channels > 1 ? setup->channels : 1;
    for (size_t i = 0; i < made->channel_count; i++) {
        tk_decimator_start(&made->channel_states[i].decimator, setup->sample_rate / LEAST_SAMPLE_RATE_HZ);
    }
    made->rate = setup->sample_rate / (double)made->channel_states[0].decimator.factor;
    made->window_size = tk_fft_size((size_t)(WINDOW_SECONDS * made->rate));
    made->hop = made->window_size - (size_t)(OVERLAP_SECONDS * made->rate);
    made->slots = setup->threads > 1 ? (size_t)WINDOWS_PER_THREAD * setup->threads : 1;
    bool complete = true;
    for (size_t i = 0; i < made->slots; i++) {
        made->windows[i].samples = malloc(made->channel_count * made->window_size * sizeof(float));
        complete = complete && made->windows[i].samples != NULL;
    }
    made->pool = complete ? tk_pool_create(setup->threads, made->slots, receive_window, made) : NULL;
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
        for (size_t channel = 0; channel < receiver->channel_count; channel++) {
            tk_symbols_clear(&receiver->windows[i].receptions[channel].symbols);
        }
    }
    for (size_t i = 0; i < TAPE_MAX_THREADS; i++) {
        tk_window_reader_clear(&receiver->workers[i]);
    }
    for (size_t i = 0; i < receiver->channel_count; i++) {
        tk_stream_clear(&receiver->channel_states[i].stream);
    }
    free(receiver);
}

/* `spliced` is false if splicing ran out of memory. */
static tape_result deliver(tk_receiver *receiver, size_t channel, bool spliced, tape_error *error)
{
    if (!spliced) {
        return TK_OUT_OF_MEMORY(error);
    }
    tk_symbols *ready = &receiver->channel_states[channel].stream.splicer.ready;
    const size_t count = ready->count;
    ready->count = 0;
    return count == 0 ? TAPE_OK
                      : receiver->setup.on_symbols(receiver->setup.context,
                                                   receiver->first_channel + (uint32_t)channel, ready->at,
                                                   count, error);
}

static bool splice(tk_receiver *receiver, window *part, size_t index)
{
    channel_state *channel = &receiver->channel_states[index];
    const tk_span first = span_of(receiver, part, 0);
    const tk_span span = span_of(receiver, part, index);
    if (index > 0) {
        channel->stream.delay = tk_stereo_align(&channel->alignment, &span, &first,
                                                part->follows_first[index], &part->receptions[index]);
    }
    return tk_stream_add(&channel->stream, &receiver->workers[0], &span,
                         (double)receiver->hop / receiver->rate, &part->receptions[index]);
}

static tape_result pass_on(tk_receiver *receiver, window *part, size_t channel, tape_error *error)
{
    const tk_receiver_setup *setup = &receiver->setup;
    const uint32_t number = receiver->first_channel + (uint32_t)channel;
    const tape_result result = setup->on_probes != NULL && !part->failed
                                   ? setup->on_probes(setup->context, number, &part->probes[channel], error)
                                   : TAPE_OK;
    return result == TAPE_OK
               ? deliver(receiver, channel, !part->failed && splice(receiver, part, channel), error)
               : result;
}

/* Passes on the windows that are done, and waits until no more than `most_open` are left. */
static tape_result collect(tk_receiver *receiver, size_t most_open, tape_error *error)
{
    tape_result result = TAPE_OK;
    size_t slot = 0;
    while (result == TAPE_OK &&
           tk_pool_collect(receiver->pool, tk_pool_open_jobs(receiver->pool) > most_open, &slot)) {
        window *part = &receiver->windows[slot];
        for (size_t channel = 0; channel < receiver->channel_count && result == TAPE_OK; channel++) {
            result = pass_on(receiver, part, channel, error);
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
    for (size_t i = 0; i < receiver->channel_count; i++) {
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
        const size_t room =
            (receiver->window_size - part->count) * receiver->channel_states[0].decimator.factor;
        const size_t taken = tk_min_size(tk_min_size(frames, room), TK_DECIMATOR_FRAMES);
        size_t given = 0;
        for (size_t i = 0; i < receiver->channel_count; i++) {
            given = tk_decimator_run(&receiver->channel_states[i].decimator,
                                     samples + receiver->first_channel + i, channels, taken,
                                     part->samples + i * receiver->window_size + part->count);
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
    if ((double)receiver->windows[receiver->filling].count >= LEAST_WINDOW_SECONDS * receiver->rate) {
        tk_pool_submit(receiver->pool);
    }
    tape_result result = collect(receiver, 0, error);
    const double end = receiver->setup.start_time + (double)receiver->frames / receiver->setup.sample_rate;
    for (size_t channel = 0; channel < receiver->channel_count && result == TAPE_OK; channel++) {
        result = deliver(receiver, channel,
                         tk_splicer_finish(&receiver->channel_states[channel].stream.splicer, end), error);
    }
    return result;
}
