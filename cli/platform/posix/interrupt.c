#include "platform/interrupt.h"

#include "libtape/platform/thread.h"
#include "platform/temporary.h"

#include <poll.h>
#include <signal.h>
#include <stdatomic.h>
#include <termios.h>
#include <unistd.h>

enum {
    GRACE_SECONDS = 2, /* timeout(1) and nervous fingers send a signal twice */
    ESCAPE = 0x1B
};

static atomic_bool interrupted;
static atomic_long first_signal_second = -1;
static atomic_bool has_keys;
static struct termios usual_terminal;

static void on_signal(int number)
{
    const long second = (long)tk_monotonic_seconds();
    interrupted = true;
    if (first_signal_second < 0) {
        first_signal_second = second;
    } else if (second - first_signal_second > GRACE_SECONDS) {
        cli_interrupt_end();
        cli_temporary_remove_all();
        signal(number, SIG_DFL);
        raise(number);
    }
}

static void take_keys(void)
{
    /* A job in the background would be stopped for touching the terminal. */
    if (tcgetpgrp(STDIN_FILENO) != getpgrp() || tcgetattr(STDIN_FILENO, &usual_terminal) != 0) {
        return;
    }
    struct termios single_keys = usual_terminal;
    single_keys.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
    single_keys.c_cc[VMIN] = 0;
    single_keys.c_cc[VTIME] = 0;
    has_keys = tcsetattr(STDIN_FILENO, TCSAFLUSH, &single_keys) == 0;
}

void cli_interrupt_begin(void)
{
    static const int endings[] = {SIGINT, SIGTERM, SIGQUIT, SIGHUP};
    for (size_t i = 0; i < sizeof endings / sizeof *endings; i++) {
        struct sigaction action;
        sigaction(endings[i], NULL, &action);
        if (endings[i] != SIGHUP || action.sa_handler != SIG_IGN) { /* nohup has its way */
            sigaction(endings[i], &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_RESTART}, NULL);
        }
    }
    signal(SIGTSTP, SIG_IGN);
    signal(SIGTTOU, SIG_IGN);
    take_keys();
}

void cli_interrupt_end(void)
{
    if (atomic_exchange(&has_keys, false)) {
        tcsetattr(STDIN_FILENO, TCSANOW, &usual_terminal);
    }
}

bool cli_interrupt_has_keys(void)
{
    return has_keys;
}

void cli_interrupt_poll(void)
{
    unsigned char typed[64];
    if (!has_keys || poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, 0) <= 0) {
        return;
    }
    /* The mouse wheel sends the escape sequences of arrow keys, and must not end a capture. */
    ssize_t count = read(STDIN_FILENO, typed, sizeof typed);
    if (count == 1 || (count > 1 && typed[0] != ESCAPE)) {
        interrupted = true;
    }
}

bool cli_interrupted(void)
{
    return interrupted;
}
