/* Checks the caller's arguments and the order of its calls, and joins a receiver to the recovery. */
#include "recover/decoder.h"

#include "audio/excerpt.h"
#include "core/base.h"
#include "core/error.h"
#include "platform/thread.h"
#include "receiver/receiver.h"
#include "recover/recovery.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <tape/limits.h>

typedef enum stage {
    STAGE_NEW,
    STAGE_READING,
    STAGE_FINISHED,
    STAGE_FAILED
} stage;

struct tape_decoder {
    tape_decoder_info info;
    stage stage;
    tk_excerpt excerpt;
    int32_t channel;
    uint32_t threads;
    tk_receiver *receiver;
    tk_recovery *recovery;
    tk_symbol_watcher *watcher;
    void *watcher_context;
};

static uint32_t processor_count(void)
{
    return (uint32_t)tk_min_size(tk_processor_count(), TAPE_MAX_THREADS);
}

tape_result tape_decoder_create(const tape_decoder_options *options, tape_decoder **decoder,
                                tape_error *error)
{
    *decoder = NULL;
    tape_decoder_options own = TAPE_DECODER_OPTIONS_INIT;
    const tape_result result = tk_adopt_options(&own, sizeof own, options, error);
    if (result != TAPE_OK) {
        return result;
    }
    if (own.threads > TAPE_MAX_THREADS) {
        return TK_FAIL(error, TAPE_ERROR_LIMIT, "%" PRIu32 " threads are more than the limit of %d",
                       own.threads, TAPE_MAX_THREADS);
    }
    if (own.channel < TAPE_NONE) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "there is no channel %" PRId32, own.channel);
    }
    tape_decoder *made = malloc(sizeof *made);
    tk_recovery *recovery = made != NULL ? tk_recovery_new(&own) : NULL;
    if (recovery == NULL) {
        free(made);
        return TK_OUT_OF_MEMORY(error);
    }
    *made = (tape_decoder){.excerpt = {own.from, own.to, own.on_progress, own.context},
                           .channel = own.channel,
                           .threads = own.threads > 0 ? own.threads : processor_count(),
                           .recovery = recovery};
    *decoder = made;
    return TAPE_OK;
}

void tape_decoder_destroy(tape_decoder *decoder)
{
    if (decoder != NULL) {
        tk_receiver_destroy(decoder->receiver);
        tk_recovery_destroy(decoder->recovery);
        free(decoder);
    }
}

const tape_decoder_info *tape_decoder_get_info(const tape_decoder *decoder)
{
    return &decoder->info;
}

static tape_result check_open(const tape_decoder *decoder, tape_error *error)
{
    if (decoder->stage == STAGE_NEW || decoder->stage == STAGE_READING) {
        return TAPE_OK;
    }
    return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "the decoder has already %s",
                   decoder->stage == STAGE_FAILED ? "failed" : "finished");
}

static tape_result check_recording(const tape_decoder *decoder, const tk_receiver_setup *setup,
                                   tape_error *error)
{
    if (setup->sample_rate < TAPE_MIN_SAMPLE_RATE || setup->sample_rate > TAPE_MAX_SAMPLE_RATE) {
        return TK_FAIL(error, TAPE_ERROR_LIMIT,
                       "a sample rate of %" PRIu32 " Hz is outside the limits of %d to %d Hz",
                       setup->sample_rate, TAPE_MIN_SAMPLE_RATE, TAPE_MAX_SAMPLE_RATE);
    }
    if (setup->channels > TAPE_MAX_CHANNELS) {
        return TK_FAIL(error, TAPE_ERROR_LIMIT, "%" PRIu32 " channels are more than the limit of %d",
                       setup->channels, TAPE_MAX_CHANNELS);
    }
    if (setup->channels == 0 || decoder->channel >= (int32_t)setup->channels) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT,
                       "the channel asked for is not among the recording's %" PRIu32, setup->channels);
    }
    if (!isfinite(setup->start_time)) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "the recording's start time is not a number");
    }
    return check_open(decoder, error);
}

static tape_result advance(tape_decoder *decoder, tape_result result, stage next)
{
    decoder->stage = result == TAPE_OK ? next : STAGE_FAILED;
    decoder->info = (tape_decoder_info){tk_recovery_passed_over(decoder->recovery), result != TAPE_OK};
    return result;
}

static tape_result pass_symbols(void *context, uint32_t channel, const tk_symbol *symbols, size_t count,
                                tape_error *error)
{
    const tape_decoder *decoder = context;
    if (decoder->watcher != NULL && !decoder->watcher(decoder->watcher_context, channel, symbols, count)) {
        return TK_OUT_OF_MEMORY(error);
    }
    return tk_recovery_push(decoder->recovery, channel, symbols, count, error);
}

static tape_result pass_probes(void *context, uint32_t channel, const tk_probes *probes, tape_error *error)
{
    const tape_decoder *decoder = context;
    return tk_recovery_add_probes(decoder->recovery, channel, probes, error);
}

void tk_decoder_watch(tape_decoder *decoder, tk_symbol_watcher *watcher, void *context)
{
    decoder->watcher = watcher;
    decoder->watcher_context = context;
}

static tape_result drain_receiver(tape_decoder *decoder, tape_error *error)
{
    const tape_result result =
        decoder->receiver != NULL ? tk_receiver_finish(decoder->receiver, error) : TAPE_OK;
    tk_receiver_destroy(decoder->receiver);
    decoder->receiver = NULL;
    return result;
}

tape_result tape_decoder_begin(tape_decoder *decoder, uint32_t sample_rate, uint32_t channels,
                               double start_time, tape_error *error)
{
    const tk_receiver_setup setup = {.sample_rate = sample_rate,
                                     .channels = channels,
                                     .only_channel = decoder->channel,
                                     .threads = decoder->threads,
                                     .start_time = start_time,
                                     .context = decoder,
                                     .on_symbols = pass_symbols,
                                     .on_probes = pass_probes};
    tape_result result = check_recording(decoder, &setup, error);
    if (result != TAPE_OK) {
        return result;
    }
    result = drain_receiver(decoder, error);
    if (result == TAPE_OK) {
        const uint32_t read = decoder->channel == TAPE_NONE ? (1U << channels) - 1 : 1U << decoder->channel;
        result = tk_recovery_begin(decoder->recovery, read, error);
    }
    if (result == TAPE_OK) {
        result = tk_receiver_create(&setup, &decoder->receiver, error);
    }
    return advance(decoder, result, STAGE_READING);
}

tape_result tape_decoder_feed(tape_decoder *decoder, const float *samples, size_t frames, tape_error *error)
{
    if (decoder->stage == STAGE_NEW) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "samples were fed before tape_decoder_begin");
    }
    if (samples == NULL && frames > 0) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "the samples are NULL");
    }
    const tape_result result = check_open(decoder, error);
    if (result != TAPE_OK || frames == 0) {
        return result;
    }
    return advance(decoder, tk_receiver_feed(decoder->receiver, samples, frames, error), STAGE_READING);
}

static tape_result take_samples(void *decoder, const float *samples, size_t frames, tape_error *error)
{
    return tape_decoder_feed(decoder, samples, frames, error);
}

tape_result tape_decoder_read(tape_decoder *decoder, tape_source *source, tape_error *error)
{
    const tape_source_info *info = tape_source_get_info(source);
    tape_result result = tk_excerpt_seek(&decoder->excerpt, source, error);
    if (result == TAPE_OK) {
        result = tape_decoder_begin(decoder, info->sample_rate, info->channels, decoder->excerpt.from, error);
    }
    return result == TAPE_OK ? tk_excerpt_read(&decoder->excerpt, source, take_samples, decoder, error)
                             : result;
}

tape_result tape_decoder_finish(tape_decoder *decoder, tape_error *error)
{
    tape_result result = check_open(decoder, error);
    if (result != TAPE_OK) {
        return result;
    }
    result = drain_receiver(decoder, error);
    if (result == TAPE_OK) {
        result = tk_recovery_finish(decoder->recovery, error);
    }
    return advance(decoder, result, STAGE_FINISHED);
}

const tape_file_list *tape_decoder_files(const tape_decoder *decoder)
{
    return tk_recovery_files(decoder->recovery);
}

const tape_unread_info *tape_decoder_get_unread(const tape_decoder *decoder, size_t index)
{
    return tk_recovery_unread(decoder->recovery, index);
}
