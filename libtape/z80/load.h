/* Runs of a loader, and the comparison of its memory with the decoded file. */
#ifndef TK_Z80_LOAD_H
#define TK_Z80_LOAD_H

#include "z80/machine.h"

/* Plays `tape`, whose times count from `origin` in the recording, at `speed`. Fills in all of `info` but the
 * margin. */
tape_result tk_load(tk_job *job, const tk_edge_list *tape, double origin, double speed, tape_load_info *info,
                    tape_error *error);

/* Adds the margin to what tk_load has found at the tape's own speed. */
tape_result tk_find_margin(tk_job *job, const tk_edge_list *tape, double origin, tape_load_info *info,
                           tape_error *error);

#endif
