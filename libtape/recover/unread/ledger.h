/* Accounts for every second of a tape: whatever looks like data and lies in no file is a result.
 *
 *     timeline   the evidence of data in a channel: sure and varied symbols, or a modulated sound
 *     stretches  joins the evidence outside the files, and tells faint signals from recorded ones
 *     guess      what wrote a stretch
 *     crosstalk  what readers make of the other side of the tape
 *     captures   what another capture of the tape has supplied
 *
 * Functions that return false have run out of memory. */
#ifndef TK_RECOVER_UNREAD_LEDGER_H
#define TK_RECOVER_UNREAD_LEDGER_H

#include "core/file.h"
#include "core/symbol.h"
#include "receiver/model/probe.h"

#include <tape/decoder.h>

typedef struct tk_ledger tk_ledger;

/* `options` are complete, and must outlive it. NULL if out of memory. */
tk_ledger *tk_ledger_new(const tape_decoder_options *options);
void tk_ledger_destroy(tk_ledger *ledger);

/* The next evidence from a channel of the current recording. */
bool tk_ledger_add_symbols(tk_ledger *ledger, uint32_t channel, const tk_symbol *symbols, size_t count);
bool tk_ledger_add_probes(tk_ledger *ledger, uint32_t channel, const tk_probes *probes);

/* As tk_shed_crosstalk, for a file that has just been read. */
tape_result tk_ledger_shed_crosstalk(tk_ledger *ledger, tape_file **file, tape_error *error);

/* True if the file, which was added before, has turned out to be crosstalk, whose place a faint stretch
 * takes, or a melody. */
bool tk_ledger_replace_crosstalk(tk_ledger *ledger, const tape_file *file);

/* A file, wanted or not, was read between these times, on any channel. */
bool tk_ledger_add_file(tk_ledger *ledger, const tape_file *file, double begin, double end);

/* No further file will have a block before `horizon`. INFINITY ends the recording. */
bool tk_ledger_settle(tk_ledger *ledger, double horizon);

/* After the last recording: drops the stretches that another capture has supplied and, if the search has
 * `found_files`, those that its format or pattern leaves out. */
bool tk_ledger_finish(tk_ledger *ledger, bool found_files);

/* NULL past the last, and until the ledger is finished. */
const tape_unread_info *tk_ledger_get(const tk_ledger *ledger, size_t index);

#endif
