#include "platform/temporary.h"

#include "console/heap.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    MAX_UNFINISHED = 8, /* no command has more than two open at once */
    MAX_ATTEMPTS = 1000 /* names left behind by killed runs that had our process id */
};

/* Whoever takes a name out of here owns it, so a signal handler in another thread never sees one freed. */
static char *_Atomic unfinished[MAX_UNFINISHED];

void cli_temporary_remove_all(void)
{
    for (size_t i = 0; i < MAX_UNFINISHED; i++) {
        char *temporary = atomic_exchange(&unfinished[i], NULL);
        if (temporary != NULL) {
            unlink(temporary);
        }
    }
}

static void tidy_up_and_die(int number)
{
    cli_temporary_remove_all();
    raise(number);
}

void cli_catch_signals(void)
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

/* Swaps the first slot that holds `from`. */
/* NOLINTNEXTLINE(readability-non-const-parameter): both go into an atomic of their type */
static bool swap_slot(char *from, char *to)
{
    for (size_t i = 0; i < MAX_UNFINISHED; i++) {
        char *expected = from;
        if (atomic_compare_exchange_strong(&unfinished[i], &expected, to)) {
            return true;
        }
    }
    return false;
}

static void forget(char *temporary)
{
    if (swap_slot(temporary, NULL)) {
        free(temporary);
    }
}

int cli_temporary_create(const char *path, char **temporary)
{
    int folder_length = (int)(cli_base_name(path) - path);
    int cause = EEXIST;
    for (int attempt = 0; attempt < MAX_ATTEMPTS && cause == EEXIST; attempt++) {
        char *name = cli_format("%.*s.tapekit-%ld-%d.part", folder_length, path, (long)getpid(), attempt);
        int descriptor = open(name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor >= 0) {
            swap_slot(NULL, name);
            *temporary = name;
            return descriptor;
        }
        cause = errno;
        free(name);
    }
    errno = cause;
    return -1;
}

/* Each way is atomic about not replacing; file systems differ in which they offer. */
static bool rename_unless_taken(const char *from, const char *to)
{
#ifdef RENAME_NOREPLACE
    if (renameat2(AT_FDCWD, from, AT_FDCWD, to, RENAME_NOREPLACE) == 0) {
        return true;
    }
    if (errno != EINVAL && errno != ENOSYS) {
        return false;
    }
#endif
    if (link(from, to) == 0) {
        unlink(from);
        return true;
    }
    int placeholder = open(to, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (placeholder < 0) {
        return false;
    }
    close(placeholder);
    if (rename(from, to) == 0) {
        return true;
    }
    int cause = errno;
    unlink(to);
    errno = cause;
    return false;
}

bool cli_temporary_rename(char *temporary, const char *path, bool replace)
{
    bool renamed = replace ? rename(temporary, path) == 0 : rename_unless_taken(temporary, path);
    if (renamed) {
        forget(temporary);
    }
    return renamed;
}

void cli_temporary_remove(char *temporary)
{
    unlink(temporary);
    forget(temporary);
}
