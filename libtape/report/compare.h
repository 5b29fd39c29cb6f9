/* How a part of a tape differs from the file that it should be. Both functions can only fail for memory. */
#ifndef TK_REPORT_COMPARE_H
#define TK_REPORT_COMPARE_H

#include "report/part.h"

#include <tape/verifier.h>

/* `expected` is a whole file, or plain bytes if it has no `file`. Fills the result and the fields from `size`
 * on. */
tape_result tk_compare_part(const tape_part *part, const tape_part *expected, tape_match_info *match);

/* Those fields as a sentence, which the caller frees. */
tape_result tk_describe_match(const tape_match_info *match, char **text);

#endif
