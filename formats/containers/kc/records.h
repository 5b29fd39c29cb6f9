/* What the containers of the Z9001 and the KC 85 share: of each block they keep the 128 data bytes, a record.
 */
#ifndef TK_FORMATS_CONTAINERS_KC_RECORDS_H
#define TK_FORMATS_CONTAINERS_KC_RECORDS_H

#include "containers/import.h"
#include "kc/block.h"

/* A record begins KC_DATA bytes into its block. */
#define IN_RECORD(block_offset) ((block_offset)-KC_DATA)

#define TK_BASIC_NAME_AT 3 /* in a BASIC file's first record, after three times its type */

/* How many data records the header of this machine asks for; 0 if its addresses are of no use. */
size_t tk_records_announced(const uint8_t *header, int32_t header_number);

/* Whether the bytes begin like a BASIC file, with type and name. */
bool tk_records_begin_basic(const uint8_t *bytes, size_t size);

/* Whether the name has blanks or lower case, and so cannot be typed on a Z9001. */
bool tk_records_name_is_foreign(const uint8_t *header);

/* Takes over a file that has a format and blocks, and gives them their checksums. A `name` that is not NULL
 * replaces the one in the blocks, and no other byte. */
tape_result tk_records_import(tk_import *import, tape_file *file, const char *name);

/* The same for the stream of a BASIC file. */
tape_result tk_records_import_basic(tk_import *import, const uint8_t *stream, size_t size, const char *name);

/* Appends the block's record, with zeros for what was not read. */
void tk_records_add(tk_buffer *out, const tk_block *block);

/* Appends the records of a file without repeats and dummies. */
void tk_records_join(tk_buffer *out, const tape_file *file);

#endif
