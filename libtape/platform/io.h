/* Files, pipes and devices by their descriptors. Bytes pass unchanged, and a signal interrupts nothing.
 * A function that fails gives false or -1, and sets errno. */
#ifndef TK_PLATFORM_IO_H
#define TK_PLATFORM_IO_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    TK_STDIN = 0,
    TK_STDOUT = 1,
    TK_STDERR = 2
};

typedef enum tk_io_kind {
    TK_IO_FILE,
    TK_IO_FOLDER,
    TK_IO_PIPE,
    TK_IO_DEVICE, /* such as a terminal */
    TK_IO_DISK,
    TK_IO_OTHER
} tk_io_kind;

typedef struct tk_io_status {
    tk_io_kind kind;
    int64_t size;
    uint64_t volume; /* with `number`, tells a file from all others whatever its names */
    uint64_t number;
} tk_io_status;

bool tk_io_is_separator(char character);

/* The length of what no folder can be created for: a leading separator, a drive or a network share. */
size_t tk_io_root_length(const char *path);

/* The last part of a path; empty if the path ends in a separator. */
const char *tk_io_base_name(const char *path);

bool tk_io_stat(const char *path, tk_io_status *status);
bool tk_io_stat_descriptor(int descriptor, tk_io_status *status);

/* Does not follow a link, which is TK_IO_OTHER. */
bool tk_io_stat_link(const char *path, tk_io_status *status);

static inline bool tk_io_is_folder(const char *path)
{
    tk_io_status status;
    return tk_io_stat(path, &status) && status.kind == TK_IO_FOLDER;
}

bool tk_io_is_terminal(int descriptor);

/* Whether every write goes to the end, as after the shell's >>. */
bool tk_io_is_appending(int descriptor);

/* A new file in the system's folder for temporary files, to write and read. It goes when it is closed. */
int tk_io_open_scratch(void);

/* For reading. */
int tk_io_open(const char *path);
int tk_io_duplicate(int descriptor);
bool tk_io_close(int descriptor);

int64_t tk_io_tell(int descriptor);
bool tk_io_seek(int descriptor, int64_t offset);

/* Both give what is at hand, up to `count` bytes, and 0 only at the end. */
int64_t tk_io_read(int descriptor, void *bytes, size_t count);
int64_t tk_io_read_at(int descriptor, int64_t offset, void *bytes, size_t count);

/* Both give the number of bytes written, which is less than `count` only after a failure. Writing at an
 * offset leaves the descriptor's own position alone. */
size_t tk_io_write(int descriptor, const void *bytes, size_t count);
size_t tk_io_write_at(int descriptor, int64_t offset, const void *bytes, size_t count);

/* A pipe between two threads of this process. Writing to it never raises a signal in the host program. */
typedef struct tk_pipe {
    int outlet;
    int inlet;
    atomic_bool is_broken; /* these two for systems whose pipes cannot be shut down */
    atomic_bool is_writing;
} tk_pipe;

bool tk_pipe_open(tk_pipe *pipe);
bool tk_pipe_write(tk_pipe *pipe, const void *bytes, size_t count);

/* The reader sees the end once it has read all that was written. */
void tk_pipe_end(tk_pipe *pipe);

/* From any thread: makes writes fail and ends tk_pipe_await, even where they are waiting already. */
void tk_pipe_break(tk_pipe *pipe);

/* Waits until `descriptor` has something for the pipe. False if the pipe is broken first. */
bool tk_pipe_await(const tk_pipe *pipe, int descriptor);

#endif
