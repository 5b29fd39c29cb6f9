#include "audio/relay.h"

#include "core/error.h"

#include <errno.h>
#include <string.h>

#define PART_BYTES 16384

static void pass_on(void *context)
{
    tk_relay *relay = context;
    uint8_t part[PART_BYTES];
    size_t got = 0;
    do {
        got = tk_input_read(relay->input, relay->offset, part, sizeof part);
        relay->offset += (int64_t)got;
    } while (got > 0 && tk_pipe_write(&relay->pipe, part, got));
    tk_pipe_end(&relay->pipe);
}

tape_result tk_relay_start(tk_relay *relay, tk_input *input, int64_t offset, tape_error *error)
{
    *relay = (tk_relay){.input = input, .offset = offset};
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
    relay->input->relayed_to = NULL;
    relay->running = false;
}
