/* The inside of a part. */
#ifndef TK_REPORT_PART_H
#define TK_REPORT_PART_H

#include <tape/part.h>

struct tape_part {
    tape_part_info info;
    tape_part_options options;

    /* Each byte's offset in the file's payload. NULL if the part is the file as it is; otherwise it owns its
     * payload and areas. */
    uint32_t *origins;
};

/* The file as it is. It needs no destroying. */
tape_part tk_part_whole(const tape_file *file);

/* Whether ranges were given. */
bool tk_part_is_cut(const tape_part *part);

/* Where a byte of the part loads, or TAPE_NONE. */
int32_t tk_part_address(const tape_part *part, size_t offset);

/* The part as a new file, laid out afresh in `format`. */
tape_result tk_part_to_file(const tape_part *part, const tape_format *format, tape_file **file,
                            tape_error *error);

#endif
