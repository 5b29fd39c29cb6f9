#include "platform/temporary.h"

#include "platform/files.h"

#include <stdatomic.h>
#include <stdlib.h>

#define MAX_UNFINISHED 8 /* no command has more than two open at once */

/* Whoever takes a name out of here owns it, so a signal handler in another thread never sees one freed. */
static char *_Atomic unfinished[MAX_UNFINISHED];

void cli_temporary_remove_all(void)
{
    for (size_t i = 0; i < MAX_UNFINISHED; i++) {
        char *temporary = atomic_exchange(&unfinished[i], NULL);
        if (temporary != NULL) {
            cli_remove_file(temporary);
        }
    }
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

int cli_temporary_create(char *temporary)
{
    const int descriptor = cli_create_file(temporary);
    if (descriptor >= 0) {
        swap_slot(NULL, temporary);
    }
    return descriptor;
}

bool cli_temporary_rename(char *temporary, const char *path, bool replace)
{
    bool renamed = cli_rename_file(temporary, path, replace);
    if (renamed) {
        forget(temporary);
    }
    return renamed;
}

void cli_temporary_remove(char *temporary)
{
    cli_remove_file(temporary);
    forget(temporary);
}
