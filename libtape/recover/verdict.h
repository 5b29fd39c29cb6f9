/* How far a block or a file can be trusted, and why not. */
#ifndef TK_RECOVER_VERDICT_H
#define TK_RECOVER_VERDICT_H

#include "recover/block.h"

/* The largest estimated chance of an error with which a file is still called whole. */
#define TK_RISK_LIMIT 1e-3

/* A block with less risk needs neither its LLRs nor another copy: thousands stay within the limit. */
#define TK_RISK_NEGLIGIBLE 2e-7

/* Does what tk_reader_sink.judge promises. False if out of memory. */
bool tk_judge_block(const tk_reader *reader, tk_block *block);

/* Gives a judged block another risk, and the status and cause that follow from it. 1 makes it damaged. */
void tk_set_risk(const tk_reader *reader, tk_block *block, double risk);

/* The format that fits a file from `reader` best, or `preferred` if that fits nearly as well: some machines
 * differ only in speed. `preferred` and the result may be NULL. */
const tape_format *tk_choose_format(const tk_reader *reader, const tape_file *file,
                                    const tape_format *preferred);

/* tk_file_update for a file whose blocks have been judged and which has a format. If the risks of whole
 * blocks add up to too much, the worst of them become doubtful. */
tape_result tk_judge_file(tape_file *file, tape_error *error);

#endif
