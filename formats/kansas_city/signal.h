/* The Kansas City signal at 1200 bit/s, as a serial port sends it.
 *
 * A 0 is one period of 1200 Hz and a 1 is two periods of 2400 Hz. The line idles on 1. A frame is a start bit
 * 0, a byte with its lowest bit first, and one or two stop bits 1.
 *
 * To the receiver a bit is two biphase cells. The edge that ends a bit always has the same direction, and so
 * shows the polarity; the edge in its middle has that direction in a 1, and the other in a 0.
 *
 *     signal          the constants, and writing
 *     deframer        cells to frames
 *     serial_reader   frames to blocks: what the two readers share
 *     basicode, basicode_reader, nascom, nascom_reader */
#ifndef TK_FORMATS_KANSAS_CITY_SIGNAL_H
#define TK_FORMATS_KANSAS_CITY_SIGNAL_H

#include "core/edge_writer.h"

#define KANSAS_RATE 1200

#define KANSAS_BIT_CELLS 2
#define KANSAS_FRAME_CELLS 20 /* with one stop bit */

/* Seconds, at 1.4 and at 0.65 times the speed. */
#define KANSAS_SHORTEST_CELL 295e-6
#define KANSAS_LONGEST_CELL 640e-6

extern const uint32_t tk_kansas_rates[1];

void tk_kansas_write_idle(tk_edge_writer *writer, double seconds);
void tk_kansas_write_bytes(tk_edge_writer *writer, const uint8_t *bytes, size_t size, uint32_t stop_bits);

#endif
