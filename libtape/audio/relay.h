/* Passes an input on as a true pipe, which is the only way to make libsndfile read without seeking. */
#ifndef TK_AUDIO_RELAY_H
#define TK_AUDIO_RELAY_H

#include "audio/input.h"
#include "platform/thread.h"

typedef struct tk_relay {
    bool running;
    tk_pipe pipe;
    tk_input *input;
    int64_t offset;
    tk_thread thread;
} tk_relay;

/* Until the relay is stopped, the input belongs to its thread. */
tape_result tk_relay_start(tk_relay *relay, tk_input *input, int64_t offset, tape_error *error);

/* Does nothing to a relay that is zeroed or stopped. The outlet stays open for whoever took it. */
void tk_relay_stop(tk_relay *relay);

#endif
