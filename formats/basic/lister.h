/* From a file to its listing. */
#ifndef TK_FORMATS_BASIC_LISTER_H
#define TK_FORMATS_BASIC_LISTER_H

#include "core/buffer.h"

#include <tape/file.h>

/* Appends the listing. With `settings` it has the lines that source.h describes, and gives the payload of a
 * whole program or text back byte for byte. */
tape_result tk_basic_list(tk_buffer *out, const tape_file *file, bool settings, tape_error *error);

#endif
