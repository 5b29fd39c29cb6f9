#include "platform/program.h"

#include "platform/io.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ; /* NOLINT(readability-redundant-declaration): only glibc declares it */

const char *tk_program_input_path(void)
{
    static const char path[] = "/dev/fd/0";
    return access(path, F_OK) == 0 ? path : NULL;
}

/* Our threads block every signal, which the program must not inherit. Gives 0 or an errno value. */
static int spawn_unblocked(pid_t *id, const char *const *arguments, const posix_spawn_file_actions_t *actions)
{
    posix_spawnattr_t attributes;
    int failure = posix_spawnattr_init(&attributes);
    if (failure == 0) {
        sigset_t none;
        sigemptyset(&none);
        posix_spawnattr_setsigmask(&attributes, &none);
        posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
        failure = posix_spawnp(id, arguments[0], actions, &attributes, (char *const *)arguments, environ);
        posix_spawnattr_destroy(&attributes);
    }
    return failure;
}

static int spawn(pid_t *id, const char *const *arguments, const int streams[TK_STDERR + 1])
{
    posix_spawn_file_actions_t actions;
    int failure = posix_spawn_file_actions_init(&actions);
    if (failure != 0) {
        return failure;
    }
    for (int stream = TK_STDIN; failure == 0 && stream <= TK_STDERR; stream++) {
        failure = posix_spawn_file_actions_adddup2(&actions, streams[stream], stream);
    }
    failure = failure == 0 ? spawn_unblocked(id, arguments, &actions) : failure;
    posix_spawn_file_actions_destroy(&actions);
    return failure;
}

bool tk_program_start(tk_program *program, const char *const *arguments, int input)
{
    tk_pipe output;
    tk_pipe complaints;
    if (!tk_pipe_open(&output)) {
        return false;
    }
    pid_t id = 0;
    int failure = tk_pipe_open(&complaints) ? 0 : errno;
    if (failure == 0) {
        fcntl(complaints.inlet, F_SETFL, O_NONBLOCK); /* what does not fit is lost, and nobody waits */
        failure = spawn(&id, arguments, (const int[]){input, output.inlet, complaints.inlet});
        close(complaints.inlet);
        if (failure != 0) {
            close(complaints.outlet);
        }
    }
    close(output.inlet);
    if (failure != 0) {
        close(output.outlet);
        errno = failure;
        return false;
    }
    *program = (tk_program){true, id, output.outlet, complaints.outlet};
    return true;
}

bool tk_program_wait(tk_program *program)
{
    close(program->output);
    int status = 0; /* stays so in a host that reaps all children itself */
    while (waitpid((pid_t)program->id, &status, 0) < 0 && errno == EINTR) {
    }
    close(program->complaints);
    program->running = false;
    return status == 0;
}

void tk_program_stop(tk_program *program)
{
    if (program->running) {
        kill((pid_t)program->id, SIGKILL);
        tk_program_wait(program);
    }
}
