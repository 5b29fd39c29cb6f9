/* The header block of a Z9001 or KC 85 file, which those machines call its file control block. */
#ifndef TAPE_FCB_H
#define TAPE_FCB_H

#include <tape/file.h>

TAPE_BEGIN_DECLS

/* The fields as they are on tape, whether or not they agree with the blocks that follow. */
typedef struct tape_fcb {
    char name[9]; /* without padding; a dot stands for a byte that is not printable ASCII */
    char type[4];
    uint16_t first;
    uint16_t last; /* a KC 85 loads up to the byte before it */
    uint16_t start;
    uint8_t protection;
} tape_fcb;

/* False if the file has no such header, or it was not read. */
TAPE_API bool tape_fcb_read(const tape_file *file, tape_fcb *fcb);

/* Copies a whole file with other first and last addresses in its header, and the same data blocks. TAPE_NONE
 * keeps an address. Fails with TAPE_ERROR_UNSUITABLE if the file is not whole or has no such header. */
TAPE_API tape_result tape_fcb_set_addresses(const tape_file *file, int32_t first, int32_t last,
                                            tape_file **copy, tape_error *error);

TAPE_END_DECLS

#endif
