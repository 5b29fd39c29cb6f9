/* Little-endian words. */
#ifndef TK_FORMATS_FRAMING_BYTES_H
#define TK_FORMATS_FRAMING_BYTES_H

#include <stdint.h>

/* Bytes that a Z80 can address. */
#define TK_ADDRESS_SPACE 0x10000

static inline uint16_t tk_word_at(const uint8_t *bytes)
{
    return (uint16_t)(bytes[0] | bytes[1] << 8);
}

/* Stores the low 16 bits. */
static inline void tk_store_word(uint8_t *bytes, int64_t value)
{
    bytes[0] = (uint8_t)value;
    bytes[1] = (uint8_t)((uint16_t)value >> 8);
}

#endif
