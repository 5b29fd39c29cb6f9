/* The other side of a tape comes through faint and backwards. Its bits are clear, so readers take them for
 * blocks, but hardly a checksum holds. */
#ifndef TK_RECOVER_UNREAD_CROSSTALK_H
#define TK_RECOVER_UNREAD_CROSSTALK_H

#include "core/file.h"
#include "recover/unread/timeline.h"

/* Whether no more of its checksums hold than chance and runs of equal bytes explain. */
bool tk_is_unproven(const tape_file *file);

/* Whether it is also without a start, and fails block after block although the bits are clear. */
bool tk_is_misread(const tape_file *file);

/* Ends an assessed file where its own signal gives way to crosstalk, if that makes it complete. `*file` may
 * be replaced. */
tape_result tk_shed_crosstalk(tape_file **file, const tk_timeline *timeline, tape_error *error);

#endif
