/* Faults for the command-line tests, chosen by the environment:
 *
 *     FAULT_ALLOCATION=N   the Nth allocation fails; with 0, their number is printed at the end
 *     FAULT_SYNC=1         the disk turns out to be full when a file is flushed
 *     FAULT_SIGNAL=N       this signal arrives just before a file would get its name
 *     FAULT_RIVAL=PATH     another program creates PATH at that moment
 *     FAULT_RENAME=1       the file system cannot rename without replacing; with 2, it has no links either
 *     FAULT_KILL=N         the process is killed just before the Nth rename that may replace
 */
#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,bugprone-macro-parentheses): the linker fixes these names */
#define WRAP(type, name, parameters)                                                                         \
    type __real_##name parameters;                                                                           \
    type __wrap_##name parameters;                                                                           \
    type __wrap_##name parameters

static atomic_long allocations;

static long setting(const char *name)
{
    const char *value = getenv(name);
    return value != NULL ? strtol(value, NULL, 10) : -1;
}

static bool allocation_fails(void)
{
    bool fails = ++allocations == setting("FAULT_ALLOCATION");
    if (fails) {
        errno = ENOMEM;
    }
    return fails;
}

__attribute__((destructor)) static void print_allocations(void)
{
    if (setting("FAULT_ALLOCATION") == 0) {
        fprintf(stderr, "allocations: %ld\n", (long)allocations);
    }
}

static int fail_with(int cause)
{
    errno = cause;
    return -1;
}

WRAP(void *, malloc, (size_t size))
{
    return allocation_fails() ? NULL : __real_malloc(size);
}

WRAP(void *, calloc, (size_t count, size_t size))
{
    return allocation_fails() ? NULL : __real_calloc(count, size);
}

WRAP(void *, realloc, (void *memory, size_t size))
{
    return allocation_fails() ? NULL : __real_realloc(memory, size);
}

WRAP(int, fsync, (int descriptor))
{
    if (setting("FAULT_SIGNAL") > 0) {
        raise((int)setting("FAULT_SIGNAL"));
    }
    const char *path = getenv("FAULT_RIVAL");
    FILE *rival = path != NULL ? fopen(path, "wx") : NULL;
    if (rival != NULL) {
        fputs("rival", rival);
        fclose(rival);
    }
    return setting("FAULT_SYNC") > 0 ? fail_with(ENOSPC) : __real_fsync(descriptor);
}

WRAP(int, renameat2, (int from_folder, const char *from, int to_folder, const char *to, unsigned flags))
{
    return setting("FAULT_RENAME") >= 1 ? fail_with(EINVAL)
                                        : __real_renameat2(from_folder, from, to_folder, to, flags);
}

WRAP(int, rename, (const char *from, const char *to))
{
    static atomic_long renames;
    if (++renames == setting("FAULT_KILL")) {
        raise(SIGKILL);
    }
    return __real_rename(from, to);
}

WRAP(int, link, (const char *from, const char *to))
{
    return setting("FAULT_RENAME") >= 2 ? fail_with(EPERM) : __real_link(from, to);
}
/* NOLINTEND(bugprone-reserved-identifier,bugprone-macro-parentheses) */
