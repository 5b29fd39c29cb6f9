/* The receiver: samples in, symbols out. It finds the signals in each channel, acquires their line code
 * and rate, and demodulates them. docs/receiver.md describes the stages and has a glossary.
 *
 * In: interleaved frames at any scale, in chunks of any size. Out: for each channel a stream of symbols
 * with times in seconds and LLRs in nats. */
#ifndef TK_RECEIVER_RECEIVER_H
#define TK_RECEIVER_RECEIVER_H

#include "core/symbol.h"
#include "receiver/model/probe.h"

typedef struct tk_receiver tk_receiver;

typedef struct tk_receiver_setup {
    uint32_t sample_rate;
    uint32_t channels;
    int32_t only_channel; /* or TAPE_NONE */
    uint32_t threads;     /* at least 1 */
    double start_time;    /* seconds at the first frame */
    void *context;

    /* The next symbols of a channel, in the feeding thread. Channels take turns, some seconds at a time. A
     * result other than TAPE_OK stops the receiver and is passed on. */
    tape_result (*on_symbols)(void *context, uint32_t channel, const tk_symbol *symbols, size_t count,
                              tape_error *error);

    /* Optional. Likewise the probes, ahead of their symbols. The first few may have come before. */
    tape_result (*on_probes)(void *context, uint32_t channel, const tk_probes *probes, tape_error *error);
} tk_receiver_setup;

tape_result tk_receiver_create(const tk_receiver_setup *setup, tk_receiver **receiver, tape_error *error);
void tk_receiver_destroy(tk_receiver *receiver);

tape_result tk_receiver_feed(tk_receiver *receiver, const float *samples, size_t frames, tape_error *error);

/* Reads what is left. Each channel's last symbol is a BREAK at the time at which the recording ends. */
tape_result tk_receiver_finish(tk_receiver *receiver, tape_error *error);

#endif
