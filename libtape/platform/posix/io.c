#include "platform/io.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

/* macOS sets it only afterwards, when another thread may have started a program. */
#ifndef SOCK_CLOEXEC
#define SOCK_CLOEXEC 0
#endif

#define AT_POSITION (-1) /* as an offset: wherever the descriptor stands */

bool tk_io_is_separator(char character)
{
    return character == '/';
}

size_t tk_io_root_length(const char *path)
{
    return strspn(path, "/");
}

const char *tk_io_base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash != NULL ? slash + 1 : path;
}

static tk_io_kind kind_of(mode_t mode)
{
    switch (mode & S_IFMT) {
    case S_IFREG:
        return TK_IO_FILE;
    case S_IFDIR:
        return TK_IO_FOLDER;
    case S_IFIFO:
        return TK_IO_PIPE;
    case S_IFCHR:
        return TK_IO_DEVICE;
    case S_IFBLK:
        return TK_IO_DISK;
    default:
        return TK_IO_OTHER;
    }
}

static bool translate(int result, const struct stat *found, tk_io_status *status)
{
    if (result == 0) {
        *status =
            (tk_io_status){kind_of(found->st_mode), found->st_size, (uint64_t)found->st_dev, found->st_ino};
    }
    return result == 0;
}

bool tk_io_stat(const char *path, tk_io_status *status)
{
    struct stat found;
    return translate(stat(path, &found), &found, status);
}

bool tk_io_stat_descriptor(int descriptor, tk_io_status *status)
{
    struct stat found;
    return translate(fstat(descriptor, &found), &found, status);
}

bool tk_io_stat_link(const char *path, tk_io_status *status)
{
    struct stat found;
    return translate(lstat(path, &found), &found, status);
}

bool tk_io_is_terminal(int descriptor)
{
    return isatty(descriptor) != 0;
}

bool tk_io_is_appending(int descriptor)
{
    return (fcntl(descriptor, F_GETFL) & O_APPEND) != 0;
}

int tk_io_open_scratch(void)
{
    const char *folder = getenv("TMPDIR");
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s/libtape-XXXXXX",
                 folder != NULL && *folder != '\0' ? folder : "/tmp") >= (int)sizeof path) {
        errno = ENAMETOOLONG;
        return -1;
    }
    const int descriptor = mkostemp(path, O_CLOEXEC);
    if (descriptor >= 0) {
        unlink(path);
    }
    return descriptor;
}

int tk_io_open(const char *path)
{
    return open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
}

int tk_io_duplicate(int descriptor)
{
    return fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
}

bool tk_io_close(int descriptor)
{
    return close(descriptor) == 0;
}

int64_t tk_io_tell(int descriptor)
{
    return lseek(descriptor, 0, SEEK_CUR);
}

bool tk_io_seek(int descriptor, int64_t offset)
{
    return lseek(descriptor, offset, SEEK_SET) >= 0;
}

/* After a call has failed. Waits if the descriptor is one that does not block. */
static bool should_retry(int descriptor, short event)
{
    if (errno == EAGAIN) {
        poll(&(struct pollfd){descriptor, event, 0}, 1, -1);
        return true;
    }
    return errno == EINTR;
}

int64_t tk_io_read_at(int descriptor, int64_t offset, void *bytes, size_t count)
{
    ssize_t got = 0;
    do {
        got =
            offset == AT_POSITION ? read(descriptor, bytes, count) : pread(descriptor, bytes, count, offset);
    } while (got < 0 && should_retry(descriptor, POLLIN));
    return got;
}

int64_t tk_io_read(int descriptor, void *bytes, size_t count)
{
    return tk_io_read_at(descriptor, AT_POSITION, bytes, count);
}

size_t tk_io_write_at(int descriptor, int64_t offset, const void *bytes, size_t count)
{
    size_t done = 0;
    while (done < count) {
        const char *rest = (const char *)bytes + done;
        const ssize_t written = offset == AT_POSITION
                                    ? write(descriptor, rest, count - done)
                                    : pwrite(descriptor, rest, count - done, offset + (int64_t)done);
        if (written > 0) {
            done += (size_t)written;
        } else if (written == 0) {
            errno = ENOSPC;
            break;
        } else if (!should_retry(descriptor, POLLOUT)) {
            break;
        }
    }
    return done;
}

size_t tk_io_write(int descriptor, const void *bytes, size_t count)
{
    return tk_io_write_at(descriptor, AT_POSITION, bytes, count);
}

/* A pair of sockets, since only they can be written to without SIGPIPE, and shut down while in use. */
bool tk_pipe_open(tk_pipe *pipe)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
        return false;
    }
    *pipe = (tk_pipe){.outlet = ends[0], .inlet = ends[1]};
    fcntl(pipe->outlet, F_SETFD, FD_CLOEXEC);
    fcntl(pipe->inlet, F_SETFD, FD_CLOEXEC);
    return true;
}

bool tk_pipe_write(tk_pipe *pipe, const void *bytes, size_t count)
{
    for (size_t done = 0; done < count;) {
        const ssize_t sent = send(pipe->inlet, (const char *)bytes + done, count - done, MSG_NOSIGNAL);
        if (sent >= 0) {
            done += (size_t)sent;
        } else if (errno != EINTR) {
            return false;
        }
    }
    return true;
}

void tk_pipe_end(tk_pipe *pipe)
{
    shutdown(pipe->inlet, SHUT_WR);
}

void tk_pipe_break(tk_pipe *pipe)
{
    shutdown(pipe->inlet, SHUT_RDWR);
}

bool tk_pipe_await(const tk_pipe *pipe, int descriptor)
{
    /* Nothing is ever sent to the inlet, so it becomes readable only by being shut down. */
    struct pollfd waits[] = {{descriptor, POLLIN, 0}, {pipe->inlet, POLLIN, 0}};
    while (poll(waits, 2, -1) < 0 && errno == EINTR) {
    }
    return waits[1].revents == 0;
}
