/* A few lines by which a person knows a program. */
#ifndef TK_SHELF_EXCERPT_H
#define TK_SHELF_EXCERPT_H

#include "report/phrase.h"

void tk_excerpt_listing(tk_phrase *excerpt, const char *listing);

/* The first strings that look like words rather than machine code. */
void tk_excerpt_strings(tk_phrase *excerpt, const uint8_t *bytes, size_t size);

#endif
