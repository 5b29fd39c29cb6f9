#include "platform/io.h"
#include "platform/windows/system.h"

#include <errno.h>

#define PIPE_BYTES 0x10000
#define EAGER_LOOKS 1000 /* for more bytes, before the first sleep, which may last 16 ms */

bool tk_pipe_open(tk_pipe *pipe)
{
    HANDLE outlet = NULL;
    HANDLE inlet = NULL;
    if (!CreatePipe(&outlet, &inlet, NULL, PIPE_BYTES)) {
        return tk_windows_fail();
    }
    *pipe = (tk_pipe){.outlet = tk_windows_descriptor(outlet), .inlet = tk_windows_descriptor(inlet)};
    if (pipe->outlet < 0 || pipe->inlet < 0) {
        tk_io_close(pipe->outlet < 0 ? pipe->inlet : pipe->outlet);
        errno = EMFILE;
        return false;
    }
    return true;
}

bool tk_pipe_write(tk_pipe *pipe, const void *bytes, size_t count)
{
    pipe->is_writing = true;
    const bool written = !pipe->is_broken && tk_io_write(pipe->inlet, bytes, count) == count;
    pipe->is_writing = false;
    return written;
}

/* Only closing ends a pipe, but the descriptor stays the caller's. So something else takes its place. */
void tk_pipe_end(tk_pipe *pipe)
{
    const int nothing = tk_io_open("NUL");
    _dup2(nothing, pipe->inlet);
    tk_io_close(nothing);
}

void tk_pipe_break(tk_pipe *pipe)
{
    pipe->is_broken = true;
    while (pipe->is_writing) { /* a write that is only about to wait cannot be cancelled yet */
        CancelIoEx(tk_windows_handle(pipe->inlet), NULL);
        Sleep(1);
    }
}

/* Windows cannot wait for a pipe without reading from it. */
bool tk_pipe_await(const tk_pipe *pipe, int descriptor)
{
    DWORD waiting = 0;
    for (uint64_t looks = 0; !pipe->is_broken; looks++) {
        if (!PeekNamedPipe(tk_windows_handle(descriptor), NULL, 0, NULL, &waiting, NULL) || waiting > 0) {
            return true;
        }
        Sleep(looks < EAGER_LOOKS ? 0 : 1);
    }
    return false;
}
