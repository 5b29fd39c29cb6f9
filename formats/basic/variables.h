/* What Grafik-BASIC's CSAVE* writes: memory from the work cells over the program to the end of the arrays,
 * and then the strings, from the top of memory. A variable is its name's second and first letter and four
 * bytes; an array is its name, the size of the rest, the number of dimensions, these from the last, and the
 * elements. */
#ifndef TK_FORMATS_BASIC_VARIABLES_H
#define TK_FORMATS_BASIC_VARIABLES_H

#include "basic/program.h"
#include "core/buffer.h"

#include <tape/file.h>

/* False if the file is of another kind. */
bool tk_variables_find_program(const tape_file_info *info, tk_program *program);

/* Appends a line for each variable and element. `doubts` is for the payload, or NULL. */
void tk_variables_list(tk_buffer *out, const tape_file_info *info, const uint8_t *doubts);

#endif
