/* Which BASIC belongs to which tape format, and how it saves a program. */
#ifndef TK_FORMATS_BASIC_MACHINE_H
#define TK_FORMATS_BASIC_MACHINE_H

#include "basic/dialect.h"

#include <tape/file.h>

/* Where programs begin. */
enum {
    TK_ROM_BASIC_BASE = 0x0401, /* Z9001, KC 85 and Z1013 */
    TK_RAM_BASIC_BASE = 0x2C01, /* the same, with an interpreter that was loaded from tape */
    TK_AC1_BASIC_BASE = 0x60F7,
    TK_KC_WORK_CELLS = 0x41 /* bytes before the program that the Z1013 saves with it */
};

typedef struct tk_basic_machine {
    const char *format;
    tk_dialect_id dialect; /* the usual one */
    int32_t base;          /* TAPE_NONE if BASIC does not save in this format, though an image may hold it */
    int32_t type;          /* of a program, where other files have the format too; else TAPE_NONE */
    uint32_t work_cells;   /* bytes that are saved before the program */
    uint32_t extra_bytes;  /* and after it */
} tk_basic_machine;

/* NULL if the format is NULL or belongs to no machine with one of the dialects. */
const tk_basic_machine *tk_basic_machine_for(const tape_format *format);

/* Whether all files of the format are text that any BASIC can read, as those of BASICODE are. */
bool tk_basic_is_plain_text(const tape_format *format);

typedef enum tk_basic_kind {
    TK_BASIC_NONE,
    TK_BASIC_PROGRAM,
    TK_BASIC_ARRAY,
    TK_BASIC_TEXT,     /* an ASCII listing */
    TK_BASIC_VARIABLES /* see variables.h */
} tk_basic_kind;

/* What BASIC would take a file of this format, type and variant for. */
tk_basic_kind tk_basic_kind_of(const tape_file_spec *spec);

#endif
