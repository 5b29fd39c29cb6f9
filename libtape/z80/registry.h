/* The choice of a machine for a file. machines/registry.c, which has the list, implements it. */
#ifndef TK_Z80_REGISTRY_H
#define TK_Z80_REGISTRY_H

#include "z80/machine.h"

/* Chooses the routines for a file, with the errors of tape_load_check_run. `role` is "loader" or "saver". */
tape_result tk_job_init(tk_job *job, const tape_file *file, const tape_check_options *options,
                        const char *role, tape_error *error);
void tk_job_clear(tk_job *job);

#endif
