/* Writing the two biphase codes with the uneven timing of a routine that counts cycles. */
#ifndef TK_FORMATS_FRAMING_BIPHASE_WRITER_H
#define TK_FORMATS_FRAMING_BIPHASE_WRITER_H

#include "core/edge_writer.h"

/* Phase encoding: a bit's complement, then its value; highest bit first. Lengths are in cycles. */
typedef struct tk_phase_timing {
    double cycle; /* seconds */
    int32_t first_half;
    int32_t second_half;
    int32_t before_one; /* added to the second half if a 1 follows */
} tk_phase_timing;

/* Begins with the second half of the bit before, longer by `stretch`, and ends in the middle of a cell. */
void tk_write_phase_byte(tk_edge_writer *writer, const tk_phase_timing *timing, uint8_t byte,
                         int32_t stretch);

/* Completes the last cell with an edge. */
void tk_write_phase_end(tk_edge_writer *writer, const tk_phase_timing *timing);

/* Split-phase-space: an edge ends each cell, and a 0 has one more in its middle; lowest bit first. */
typedef struct tk_split_timing {
    double cycle; /* seconds */
    int32_t one;
    int32_t zero[2];
} tk_split_timing;

/* Writes `count` bits, the first interval longer by `stretch`. */
void tk_write_split_bits(tk_edge_writer *writer, const tk_split_timing *timing, uint32_t bits, unsigned count,
                         int32_t stretch);

#endif
