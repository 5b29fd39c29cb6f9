/* The list of formats. Each line names the descriptor tk_format_NAME, which one file in its family's
 * folder defines.
 */
#include "core/format.h"

/* clang-format off */
#define FORMATS(X) \
    X(vtape)       \
    X(supertape)   \
    X(ac1)         \
    X(z9001)       \
    X(kc85)        \
    X(kc_basic)    \
    X(ac1_basic)   \
    X(ac1_turbo)   \
    X(z1013)       \
    X(headersave)  \
    X(poly880)     \
    X(basicode)    \
    X(nascom)
/* clang-format on */

#define DECLARE(name) extern const tape_format tk_format_##name;
#define LIST(name) &tk_format_##name,

FORMATS(DECLARE)

const tape_format *const tk_formats[] = {FORMATS(LIST) NULL};
