/* The queue of finished files, in tape order. They wait here for a later save, a rewind or another recording
 * to bring further copies. A file's position is its time in the first recording; a later recording is mapped
 * onto that by the files that both have. */
#ifndef TK_RECOVER_PENDING_H
#define TK_RECOVER_PENDING_H

#include "recover/merge/group.h"

typedef struct tk_pending {
    tk_groups groups;
    bool keep_repeats;
    size_t footprint;   /* of all groups */
    uint32_t recording; /* the current one */
    double offset;      /* from its times to positions */
    bool anchored;      /* it has shown a file that an earlier recording has */
} tk_pending;

void tk_pending_next_recording(tk_pending *pending);

/* Takes over a group from the current recording, even when this fails. `*home` is the group that holds its
 * copies now. */
tape_result tk_pending_add(tk_pending *pending, tk_group *group, const tk_group **home, tape_error *error);

/* Removes the first file; NULL if there is none. */
tape_file *tk_pending_take(tk_pending *pending);

#endif
