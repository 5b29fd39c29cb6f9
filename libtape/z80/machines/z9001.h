/* What the Z9001 shares with the built-in routines for its BASIC. */
#ifndef TK_Z80_MACHINES_Z9001_H
#define TK_Z80_MACHINES_Z9001_H

#include <tape/file.h>

#define TK_Z9001_BASIC_PROGRAM 0x0401U /* where a program lies */
#define TK_Z9001_PROGRAM_TYPE 0xD3

/* For `why_unsuitable`. */
const char *tk_z9001_require_program(const tape_file *file);

#endif
