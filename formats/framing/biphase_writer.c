#include "framing/biphase_writer.h"

void tk_write_phase_byte(tk_edge_writer *writer, const tk_phase_timing *timing, uint8_t byte, int32_t stretch)
{
    for (int bit = 7; bit >= 0; bit--) {
        const bool one = (byte >> bit & 1) != 0;
        const int32_t rest = timing->second_half + stretch + (one ? timing->before_one : 0);
        tk_edge_level_after(writer, rest * timing->cycle, !one);
        tk_edge_after(writer, timing->first_half * timing->cycle);
        stretch = 0;
    }
}

void tk_write_phase_end(tk_edge_writer *writer, const tk_phase_timing *timing)
{
    tk_edge_after(writer, timing->second_half * timing->cycle);
}

void tk_write_split_bits(tk_edge_writer *writer, const tk_split_timing *timing, uint32_t bits, unsigned count,
                         int32_t stretch)
{
    for (unsigned bit = 0; bit < count; bit++) {
        if ((bits >> bit & 1) != 0) {
            tk_edge_after(writer, (timing->one + stretch) * timing->cycle);
        } else {
            tk_edge_after(writer, (timing->zero[0] + stretch) * timing->cycle);
            tk_edge_after(writer, timing->zero[1] * timing->cycle);
        }
        stretch = 0;
    }
}
