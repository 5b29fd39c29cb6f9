/* Checksums as descriptors, and the checks that apply them to a block's bytes.
 *
 * Every bit has a fixed weight in a checksum, and weights combine either by addition (sums) or by XOR (parity
 * and CRCs). That is all that verifying, sealing, error correction and the risk estimate need to know, so a
 * new checksum is one more tk_checksum, here or in its format's folder. */
#ifndef TK_CORE_CHECKSUM_H
#define TK_CORE_CHECKSUM_H

#include <tape/file.h>

/* The most checks that one block has. */
#define TK_MAX_CHECKS 4

typedef enum tk_checksum_algebra {
    TK_CHECKSUM_ADDITIVE, /* a bit that rises adds its weight, one that falls subtracts it */
    TK_CHECKSUM_LINEAR    /* over GF(2): a bit that changes XORs its weight in */
} tk_checksum_algebra;

typedef struct tk_checksum {
    tk_checksum_algebra algebra;
    uint32_t size; /* bytes in which it is stored, at most 4 */
    bool high_byte_first;
    uint32_t mask; /* the bits that are compared, for a sum the lowest ones; sealing stores the others too */
    uint32_t (*compute)(const uint8_t *bytes, size_t size);
    /* The weights of the bits, lowest first, of the byte at `index` among `size` bytes. */
    void (*weigh_byte)(size_t index, size_t size, uint32_t weights[8]);
    double misses_pair;    /* probability that two or more wrong decisions cancel */
    double misses_garbage; /* probability that bytes which have slipped or are random meet it */
} tk_checksum;

extern const tk_checksum tk_checksum_none;      /* for bytes that matter although nothing protects them */
extern const tk_checksum tk_checksum_sum8;      /* sum of bytes, in one byte */
extern const tk_checksum tk_checksum_sum16;     /* sum of little-endian words, in one such word */
extern const tk_checksum tk_checksum_ones16;    /* number of 1 bits, in a little-endian word */
extern const tk_checksum tk_checksum_xor8;      /* XOR of bytes */
extern const tk_checksum tk_checksum_xor8_low7; /* the same, where writers disagree on its bit 7 */
extern const tk_checksum tk_checksum_crc16; /* CCITT: polynomial 1021, preset FFFF, high bit and byte first */

/* A checksum at its place in a block. */
typedef struct tk_check {
    const tk_checksum *checksum;
    tape_span covered;
    uint32_t stored_at; /* offset of the checksum */
} tk_check;

static inline bool tk_span_has(tape_span span, size_t byte)
{
    return byte >= span.offset && byte - span.offset < span.size;
}

/* Where the checksum is stored; empty if the check has none. */
static inline tape_span tk_check_stored(const tk_check *check)
{
    return (tape_span){check->stored_at, check->checksum->size};
}

static inline bool tk_check_has_checksum(const tk_check *check)
{
    return check->checksum->size > 0;
}

/* The difference of computed and stored checksum, within the mask: 0 if the check holds. */
uint32_t tk_check_syndrome(const tk_check *check, const uint8_t *bytes);

/* Stores the right checksum. */
void tk_check_seal(const tk_check *check, uint8_t *bytes);

/* The weights in the syndrome of the bits, lowest first, of a block's byte. Returns a mask of the bits that
 * matter: all of a covered byte, even those that weigh nothing, and the compared ones of the checksum. */
uint8_t tk_check_weigh_byte(const tk_check *check, size_t byte, uint32_t weights[8]);

/* The syndrome after a bit of this weight has changed from `was_one`. */
static inline uint32_t tk_syndrome_after_flip(const tk_checksum *checksum, uint32_t syndrome, uint32_t weight,
                                              bool was_one)
{
    const uint32_t sum = was_one ? syndrome - weight : syndrome + weight;
    return (checksum->algebra == TK_CHECKSUM_LINEAR ? syndrome ^ weight : sum) & checksum->mask;
}

#endif
