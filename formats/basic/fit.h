/* Nothing on a tape names the dialect, and one token is COLOR on a KC 85 and PSET on a KC 87. What follows
 * it tells which. */
#ifndef TK_FORMATS_BASIC_FIT_H
#define TK_FORMATS_BASIC_FIT_H

#include "basic/dialect.h"

/* For the bytes of a line: one point for each extension of the dialect that is used as it should be, and one
 * less for each that is not and for each token that the dialect lacks. */
int32_t tk_basic_fit(const tk_dialect *dialect, const uint8_t *bytes, size_t size);

/* Whether one of the dialect's umlauts stands within a word in small letters. */
bool tk_basic_has_umlaut(const tk_dialect *dialect, const uint8_t *bytes, size_t size);

#endif
