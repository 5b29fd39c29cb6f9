/* The lines of a listing that begin with "# tapekit". */
#ifndef TK_FORMATS_BASIC_SETTINGS_H
#define TK_FORMATS_BASIC_SETTINGS_H

#include "basic/source.h"

/* Takes the pairs of KEY=VALUE that follow the mark. */
tape_result tk_settings_read(tk_source *source, const uint32_t *text, size_t length, size_t row,
                             tape_error *error);

#endif
