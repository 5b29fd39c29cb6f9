/* Plain bytes that an exporter wrote have lost their format and addresses, which the tape's manifest kept. */
#ifndef TK_REPORT_ORIGIN_H
#define TK_REPORT_ORIGIN_H

#include "report/wishes.h"

typedef struct tk_origin {
    uint8_t *manifest; /* of the one file that the bytes stand for, or NULL; the caller frees it */
    size_t size;
    bool is_edited; /* the bytes are no longer those on the tape */
} tk_origin;

/* Looks among the files of `decoded` for the one whose payload the job reads. */
tape_result tk_find_origin(const tk_import_job *job, const tape_file_list *decoded, tk_origin *origin,
                           tape_error *error);

#endif
