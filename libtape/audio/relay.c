#include "audio/relay.h"

#include "core/error.h"

#include <errno.h>
#include <string.h>

/* Leaves the view's cursor behind what was passed on. */
static void pass_on(void *context)
{
    tk_relay *relay = context;
    uint8_t part[TK_VIEW_STEP];
    size_t got = 0;
    do {
        got = tk_view_read(relay->view, part, sizeof part);
    } while (got > 0 && tk_pipe_write(&relay->pipe, part, got));
    relay->view->cursor -= (int64_t)got;
    tk_pipe_end(&relay->pipe);
}

tape_result tk_relay_start(tk_relay *relay, tk_view *view, tape_error *error)
{
    tk_input *input = view->input;
    *relay = (tk_relay){.view = view};
    int failure = tk_pipe_open(&relay->pipe) ? 0 : errno;
    if (failure == 0) {
        input->relayed_to = &relay->pipe;
        failure = tk_thread_start(&relay->thread, pass_on, relay);
        if (failure == 0) {
            relay->running = true;
            return TAPE_OK;
        }
        input->relayed_to = NULL;
        tk_io_close(relay->pipe.outlet);
        tk_io_close(relay->pipe.inlet);
    }
    return TK_FAIL(error, TAPE_ERROR_IO, "cannot read %s: %s", input->name, strerror(failure));
}

void tk_relay_stop(tk_relay *relay)
{
    if (!relay->running) {
        return;
    }
    tk_pipe_break(&relay->pipe);
    tk_thread_join(&relay->thread);
    tk_io_close(relay->pipe.inlet);
    tk_input *input = relay->view->input;
    input->relayed_to = NULL;
    input->ended = input->ended && !input->interrupted;
    input->interrupted = false;
    relay->running = false;
}
