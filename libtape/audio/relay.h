/* Passes a view on as a true pipe, which is the only way to make libsndfile read without seeking. */
#ifndef TK_AUDIO_RELAY_H
#define TK_AUDIO_RELAY_H

#include "audio/view.h"
#include "platform/thread.h"

typedef struct tk_relay {
    bool running;
    tk_pipe pipe;
    tk_view *view;
    tk_thread thread;
} tk_relay;

/* Until the relay is stopped, the view and its input belong to its thread. */
tape_result tk_relay_start(tk_relay *relay, tk_view *view, tape_error *error);

/* Does nothing to a relay that is zeroed or stopped. The outlet stays open for whoever took it. */
void tk_relay_stop(tk_relay *relay);

#endif
