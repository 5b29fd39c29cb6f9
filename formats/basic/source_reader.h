/* Tells a listing from other bytes, and reads it however an editor has saved it. */
#ifndef TK_FORMATS_BASIC_SOURCE_READER_H
#define TK_FORMATS_BASIC_SOURCE_READER_H

#include "basic/source.h"

/* Whether the bytes are text with BASIC on at least one line. */
bool tk_source_has_statement(const uint8_t *bytes, size_t size);

/* Whether they are text that has settings, or BASIC on most of its lines. */
bool tk_source_looks_like_basic(const uint8_t *bytes, size_t size);

/* Whether they are text that has settings. */
bool tk_source_has_settings(const uint8_t *bytes, size_t size);

/* Clear the source afterwards, even if this fails. */
tape_result tk_source_read(tk_source *source, const uint8_t *bytes, size_t size, tape_error *error);
void tk_source_clear(tk_source *source);

#endif
