/* Plays KC blocks as edges, with the timing of one machine's save routine. */
#include "kc/block.h"

const tk_kc_timing tk_z9001_timing = {2457600, 610, 1122, 2146, 3600, 6000, KC_SHORT_LEAD_IN};

static void write_halves(tk_edge_writer *writer, const tk_kc_timing *timing, int32_t cycles, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        tk_edge_after(writer, cycles / timing->clock);
    }
}

/* Each byte's separator is written before the next byte, since the gap takes the place of its last half. */
static void write_block(tk_edge_writer *writer, const tk_kc_timing *timing, const tape_block_info *block)
{
    for (size_t i = 0; i < block->size; i++) {
        write_halves(writer, timing, timing->separator, 2);
        for (int bit = 0; bit < 8; bit++) {
            write_halves(writer, timing, (block->bytes[i] >> bit & 1) != 0 ? timing->one : timing->zero, 2);
        }
    }
    write_halves(writer, timing, timing->separator, 1);
}

void tk_kc_write(const tape_file *file, const tk_kc_timing *timing, tk_edge_writer *writer)
{
    const double byte = 2 * (4 * timing->zero + 4 * timing->one + timing->separator) / timing->clock;
    bool begun = false;
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tk_block *block = &file->blocks[i];
        uint32_t lead_in = block->lead_in != 0 ? block->lead_in : timing->lead_in;
        if (block->info.bytes == NULL) {
            /* The pause keeps the blocks after it from passing for the whole file. */
            tk_edge_wait(writer, begun ? KC_BLOCK_SIZE * byte : 0);
            continue;
        }
        lead_in = i == 0 ? timing->first_lead_in : lead_in;
        tk_edge_after(writer, begun ? timing->gap / timing->clock : 0);
        write_halves(writer, timing, timing->one, 2 * (size_t)lead_in + 1);
        const double begin = writer->time;
        write_block(writer, timing, &block->info);
        tk_edge_block_played(writer, i, begin);
        begun = true;
    }
    /* The loaders wait for the end of the last separator, which the ROMs never write. */
    write_halves(writer, timing, timing->separator, begun ? 2 : 0);
}
