/* A container in place of a recording, for whatever shows or checks files. */
#ifndef TAPE_INSPECT_H
#define TAPE_INSPECT_H

#include <tape/container.h>

TAPE_BEGIN_DECLS

/* The files of a container as they are. `format` may be NULL. It converts nothing, and counts only where the
 * container leaves the machine open or to a guess. `*unread` becomes the number of stretches of data in no
 * file that a manifest tells of, faint ones aside. The caller destroys `*files`. */
TAPE_API tape_result tape_container_inspect(const uint8_t *bytes, size_t size, const char *path,
                                            const tape_format *format, tape_file_list **files, size_t *unread,
                                            tape_error *error);

TAPE_END_DECLS

#endif
