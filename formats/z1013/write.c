/* Plays the blocks of the Z1013 family as edges, with the timing of one machine's save routine. */
#include "core/base.h"
#include "framing/bytes.h"
#include "z1013/block.h"

tk_z1013_timing tk_z1013_plain_timing(double clock_hz)
{
    return (tk_z1013_timing){.bits = {1 / clock_hz, 759, {380, 383}},
                             .lead = 1540,
                             .sync = {775, 773},
                             .stretch = {10, -1, 12, 4},
                             .gaps = {1614, 1626, 1626},
                             .long_lead_in = Z1013_LONG_LEAD_IN};
}

static void write_words(tk_edge_writer *writer, const tk_z1013_timing *timing, const tape_block_info *block)
{
    for (size_t i = 0; i + 1 < block->size; i += 2) {
        const size_t kind = i + 2 == block->size ? 3 : tk_min_size(i / 2, 2);
        tk_write_split_bits(writer, &timing->bits, tk_word_at(block->bytes + i), 16, timing->stretch[kind]);
    }
}

void tk_z1013_write(const tape_file *file, const tk_z1013_timing *timing, tk_edge_writer *writer)
{
    const double cycle = timing->bits.cycle;
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tk_block *block = &file->blocks[i];
        if (block->info.bytes == NULL) {
            /* The pause is all that shows a lost block where blocks have no numbers. */
            tk_edge_wait(writer, (8 * Z1013_BLOCK_SIZE + 2 * Z1013_SHORT_LEAD_IN) * timing->bits.one * cycle);
            continue;
        }
        const bool first = i == 0 || file->blocks[i - 1].info.role == TAPE_BLOCK_HEADER;
        const uint32_t edges = first || block->lead_in != 0 ? timing->long_lead_in : Z1013_SHORT_LEAD_IN;
        tk_edge_after(writer, i > 0 ? timing->gaps[tk_min_size(i - 1, 2)] * cycle : 0);
        for (uint32_t k = 1; k < edges; k++) {
            tk_edge_after(writer, timing->lead * cycle);
        }
        tk_edge_after(writer, timing->sync[0] * cycle);
        tk_edge_after(writer, timing->sync[1] * cycle);
        const double begin = writer->time;
        write_words(writer, timing, &block->info);
        tk_edge_block_played(writer, i, begin);
    }
}
