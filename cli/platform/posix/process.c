#include "platform/process.h"

#include "libtape/platform/io.h"
#include "platform/temporary.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

/* Bytes from which a block gets pages of its own, which go back to the system when it is freed. */
#define LARGE_BLOCK (256 * 1024)

static struct {
    int usual_stderr;
    struct sigaction usual_abort;
    const char *last_words;
    int status;
} muted;

/* If a standard stream is closed, the next file opened would take its place and receive our messages. The
 * stand-ins are opened the wrong way round, so that using them still fails. */
static void reserve_standard_streams(void)
{
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        if (fcntl(descriptor, F_GETFD) < 0) {
            open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY);
        }
    }
}

static void tidy_up_and_die(int number)
{
    cli_temporary_remove_all();
    raise(number);
}

static void catch_signals(void)
{
    static const int fatal[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU};
    for (size_t i = 0; i < sizeof fatal / sizeof *fatal; i++) {
        struct sigaction action;
        /* What nohup or a shell has set to be ignored stays so. */
        if (sigaction(fatal[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN) {
            action.sa_handler = tidy_up_and_die;
            action.sa_flags = (int)SA_RESETHAND;
            sigaction(fatal[i], &action, NULL);
        }
    }
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): other systems change both */
void cli_process_start(int *count, char ***arguments)
{
    (void)count;
    (void)arguments;
    reserve_standard_streams();
    catch_signals();
#ifdef __GLIBC__
    /* Left to itself glibc raises this limit, and the holes in its heap then grow with the recording. */
    mallopt(M_MMAP_THRESHOLD, LARGE_BLOCK);
#endif
}

int64_t cli_process_id(void)
{
    return getpid();
}

const char *cli_process_variable(const char *name)
{
    return getenv(name);
}

bool cli_process_takes_drops(void)
{
    return false;
}

static void say_last_words(int number)
{
    (void)number;
    tk_io_write(muted.usual_stderr, muted.last_words, strlen(muted.last_words));
    _exit(muted.status);
}

void cli_process_mute(const char *last_words, int status)
{
    muted.usual_stderr = tk_io_duplicate(STDERR_FILENO);
    muted.last_words = last_words;
    muted.status = status;
    const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (muted.usual_stderr >= 0 && nowhere >= 0) {
        dup2(nowhere, STDERR_FILENO);
    }
    if (nowhere >= 0) {
        close(nowhere);
    }
    const struct sigaction on_abort = {.sa_handler = say_last_words};
    sigaction(SIGABRT, last_words != NULL ? &on_abort : NULL, &muted.usual_abort);
}

void cli_process_unmute(void)
{
    sigaction(SIGABRT, &muted.usual_abort, NULL);
    if (muted.usual_stderr >= 0) {
        dup2(muted.usual_stderr, STDERR_FILENO);
        close(muted.usual_stderr);
    }
}
