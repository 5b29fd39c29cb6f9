/* From the lines of a listing to a program in memory. */
#ifndef TK_FORMATS_BASIC_TOKENISER_H
#define TK_FORMATS_BASIC_TOKENISER_H

#include "basic/source.h"

/* Appends the program with its links for `base` and its end mark. `*fit` is that of all its lines, as in
 * fit.h. A message names the line that is to blame. */
tape_result tk_basic_tokenise(tk_buffer *out, const tk_source *source, const tk_dialect *dialect,
                              int32_t base, int32_t *fit, tape_error *error);

/* Appends the lines as they are, in the dialect's characters, each with the source's line end. */
tape_result tk_basic_transcribe(tk_buffer *out, const tk_source *source, const tk_dialect *dialect,
                                tape_error *error);

#endif
