/* Finds the BASIC in a file: what it is, where it lies, which dialect it has and which bytes are in doubt. */
#ifndef TK_FORMATS_BASIC_LOCATE_H
#define TK_FORMATS_BASIC_LOCATE_H

#include "basic/machine.h"
#include "basic/program.h"

typedef struct tk_basic_content {
    tk_basic_kind kind;
    const tk_dialect *dialect;
    size_t offset;      /* of `program` in the payload */
    tk_program program; /* the whole payload for an array or a text */
    uint8_t *doubts;    /* for each byte of the payload, or NULL; the caller frees it */
} tk_basic_content;

/* Fails with TAPE_ERROR_UNSUITABLE if there is none. */
tape_result tk_basic_locate(const tape_file *file, tk_basic_content *content, tape_error *error);

#endif
