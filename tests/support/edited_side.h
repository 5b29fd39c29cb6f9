/* A side of several programs and versions, which is cut, spliced, overwritten, repeated and silenced at
 * random, then decoded and compared with what was saved. The same seed gives the same side. */
#ifndef TEST_SUPPORT_EDITED_SIDE_H
#define TEST_SUPPORT_EDITED_SIDE_H

#include "support/hidden_edits.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct edited_outcome {
    size_t whole;     /* files that were called whole and equal one that was saved */
    size_t wrong;     /* that were called whole and equal none */
    size_t concealed; /* likewise, but made by an edit that no signal can reveal: see docs/verdicts.md */
    size_t concealed_by[HIDDEN_KINDS];
    size_t unreported; /* seconds of data in no file, on a side on which all seemed well */
    size_t missed;     /* saves that no edit touched and that were not called whole */
} edited_outcome;

/* Adds the side's outcome to `sum`. The edits are made on its samples if `as_audio`, and otherwise on the
 * symbols of a perfect receiver, which is some thirty times quicker. `verbose` prints the side and its files.
 */
void edited_side_try(uint64_t seed, bool as_audio, bool verbose, edited_outcome *sum);

#endif
