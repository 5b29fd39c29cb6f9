#include "kansas_city/signal.h"

#include <math.h>

const uint32_t tk_kansas_rates[1] = {KANSAS_RATE};

static void write_bit(tk_edge_writer *writer, bool one)
{
    const int32_t intervals = one ? 4 : 2;
    for (int32_t i = 0; i < intervals; i++) {
        tk_edge_after(writer, 1.0 / (KANSAS_RATE * intervals));
    }
}

void tk_kansas_write_idle(tk_edge_writer *writer, double seconds)
{
    for (int64_t bits = llround(seconds * KANSAS_RATE); bits > 0; bits--) {
        write_bit(writer, true);
    }
}

void tk_kansas_write_bytes(tk_edge_writer *writer, const uint8_t *bytes, size_t size, uint32_t stop_bits)
{
    for (size_t i = 0; i < size; i++) {
        const uint32_t frame = (UINT32_MAX << 8 | bytes[i]) << 1;
        for (uint32_t bit = 0; bit < 1 + 8 + stop_bits; bit++) {
            write_bit(writer, (frame >> bit & 1) != 0);
        }
    }
}
