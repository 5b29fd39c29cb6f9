/* The list of containers. Each line names the descriptor tk_container_NAME, which one file defines. They are
 * in the order of recognition: those with a signature, those known by their structure, and plain bytes. */
#include "core/base.h"
#include "core/container.h"

/* clang-format off */
#define CONTAINERS(X) \
    X(tap)            \
    X(manifest)       \
    X(hex)            \
    X(bas)            \
    X(zbs)            \
    X(z80)            \
    X(sss)            \
    X(kcc)            \
    X(text)           \
    X(raw)
/* clang-format on */

#define DECLARE(name) extern const tape_container tk_container_##name;
#define LIST(name) &tk_container_##name,

CONTAINERS(DECLARE)

const tape_container *const tk_containers[] = {CONTAINERS(LIST)};
const size_t tk_container_count = TK_COUNT_OF(tk_containers);
