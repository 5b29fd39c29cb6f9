/* Chooses among the files that the readers made of the same stretch of tape. A file that has just ended is a
 * candidate until all readers on all channels have passed it. Meanwhile its copies from other channels are
 * merged into it, and of two readings of one signal as different formats the worse is dropped. */
#ifndef TK_RECOVER_ARBITER_H
#define TK_RECOVER_ARBITER_H

#include "recover/merge/group.h"

/* Takes over an assessed file, even when this fails. */
tape_result tk_arbiter_add(tk_groups *candidates, tape_file *file, tape_error *error);

/* Removes the first group that ended before `horizon` and has no better rival; NULL if there is none. */
tk_group *tk_arbiter_take(tk_groups *candidates, double horizon);

/* Whether the file has so few good or clear bytes that it is probably noise or music. */
bool tk_is_junk(const tape_file *file);

/* The first channel's files between these times count as read on `channel` too. */
void tk_arbiter_share(tk_groups *candidates, uint32_t channel, double begin, double end);

#endif
