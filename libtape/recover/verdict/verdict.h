/* Verdicts: a block's bytes, LLRs and checks in; its corrected bytes, risk, status and cause of damage out.
 * The risk is the probability that bytes which meet their checks are wrong all the same. LLRs are nats.
 *
 *     llr                how far LLRs are believed
 *     error_patterns     soft-decision decoding of one check; syndrome_trellis does it exactly for an XOR
 *     block_quality      which of two assessed blocks is the better, and similar questions */
#ifndef TK_RECOVER_VERDICT_VERDICT_H
#define TK_RECOVER_VERDICT_VERDICT_H

#include "recover/verdict/block_quality.h"

/* The largest estimated chance of an error with which a file is still called whole. */
#define TK_RISK_LIMIT 1e-3

/* A block with less risk needs neither its LLRs nor another copy: thousands stay within the limit. */
#define TK_RISK_NEGLIGIBLE 2e-7

/* Does what tk_reader_sink.assess promises. False if out of memory. */
bool tk_assess_block(const tk_reader *reader, tk_block *block);

/* Gives an assessed block another risk, and the status and cause that follow from it. 1 makes it damaged. */
void tk_set_risk(const tk_reader *reader, tk_block *block, double risk);

/* The format that fits a file from `reader` best, or `preferred` if that fits nearly as well: some machines
 * differ only in speed. `preferred` and the result may be NULL. */
const tape_format *tk_choose_format(const tk_reader *reader, const tape_file *file,
                                    const tape_format *preferred);

/* tk_file_update for a file whose blocks have been assessed and which has a format. If the risks of whole
 * blocks add up to too much, the worst of them become doubtful. */
tape_result tk_assess_file(tape_file *file, tape_error *error);

#endif
