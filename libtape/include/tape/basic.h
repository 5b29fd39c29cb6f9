/* BASIC as text. The container "bas" adds to a listing what it takes to get the file back from it. */
#ifndef TAPE_BASIC_H
#define TAPE_BASIC_H

#include <tape/file.h>

TAPE_BEGIN_DECLS

/* The BASIC program, array or ASCII listing in a file, for people to read: a string of UTF-8 with a line feed
 * after each line and no other control character. Bytes that have no character stand as {1F}. A line that
 * begins with ? is damaged or in doubt, and one that begins with # is a remark on the line before it or on
 * the file. Fails with TAPE_ERROR_UNSUITABLE if the file holds no BASIC. The caller frees `*text` with
 * tape_free. */
TAPE_API tape_result tape_basic_list(const tape_file *file, char **text, tape_error *error);

TAPE_END_DECLS

#endif
