/* Name fields, read and written. Functions that return false are out of memory. */
#ifndef TK_FORMATS_FRAMING_NAMES_H
#define TK_FORMATS_FRAMING_NAMES_H

#include "core/file.h"

#define TK_MAX_NAME_FIELD 40

typedef struct tk_name_field {
    uint32_t name_size;
    uint32_t type_offset; /* a byte between name and type is a dot */
    uint32_t type_size;   /* 0 if there is no type */
    uint8_t padding;
    bool upper_case; /* the machine can only ask for names in upper case */
} tk_name_field;

/* Gives the file the name in `bytes`. Each part ends at its first 00 or at its trailing blanks. */
bool tk_name_describe(tape_file *file, const tk_name_field *field, const uint8_t *bytes);

/* Writes "NAME.TYP", which may be NULL, to `bytes` and notes in the file what had to be changed. */
bool tk_name_build(tape_file *file, const tk_name_field *field, const char *name, uint8_t *bytes);

#endif
