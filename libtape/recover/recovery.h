/* Recovery is all of the decoder but its receiver: each channel's symbols in, files with a verdict out.
 *
 *     channel    runs every format's reader over a channel's symbols, and gets files of assessed blocks
 *     twin       spares the readers a channel that repeats the first
 *     arbiter    joins the channels' copies of a file, and drops misreadings of it as another format
 *     pending    keeps files in tape order until no further copy is expected, then hands them to the caller
 *     unread/    notes what looks like data, and keeps the stretches that end up in no file
 *
 * These use verdict/, which corrects a block and estimates its risk, and merge/, which makes one file of
 * several copies. Times are seconds into the recording, and LLRs are nats. */
#ifndef TK_RECOVER_RECOVERY_H
#define TK_RECOVER_RECOVERY_H

#include "core/symbol.h"
#include "receiver/model/probe.h"

#include <tape/decoder.h>

typedef struct tk_recovery tk_recovery;

/* `options` are complete. NULL if out of memory. */
tk_recovery *tk_recovery_new(const tape_decoder_options *options);
void tk_recovery_destroy(tk_recovery *recovery);

/* The next symbols of a channel of the current recording. */
tape_result tk_recovery_push(tk_recovery *recovery, uint32_t channel, const tk_symbol *symbols, size_t count,
                             tape_error *error);

/* The next probes of a channel, ahead of its symbols. Without any, only sure symbols count as data. */
tape_result tk_recovery_add_probes(tk_recovery *recovery, uint32_t channel, const tk_probes *probes,
                                   tape_error *error);

/* Starts a recording; bit n of `channels` is set if channel n is read. Ends the one before, if any. */
tape_result tk_recovery_begin(tk_recovery *recovery, uint32_t channels, tape_error *error);

/* Ends the recording and hands over all files. */
tape_result tk_recovery_finish(tk_recovery *recovery, tape_error *error);

const tape_file_list *tk_recovery_files(const tk_recovery *recovery);

/* As tape_decoder_get_unread. */
const tape_unread_info *tk_recovery_unread(const tk_recovery *recovery, size_t index);

/* How many files did not match the pattern. */
size_t tk_recovery_passed_over(const tk_recovery *recovery);

#endif
