#include "core/checksum.h"

#define CRC16_POLYNOMIAL 0x1021U
#define CRC16_PRESET 0xFFFFU

static uint32_t nothing(const uint8_t *bytes, size_t size)
{
    (void)bytes;
    (void)size;
    return 0;
}

static uint32_t sum_of_bytes(const uint8_t *bytes, size_t size)
{
    uint32_t sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum += bytes[i];
    }
    return sum;
}

static uint32_t sum_of_words(const uint8_t *bytes, size_t size)
{
    uint32_t sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum += (uint32_t)bytes[i] << 8 * (i % 2);
    }
    return sum;
}

static uint32_t count_of_ones(const uint8_t *bytes, size_t size)
{
    uint32_t count = 0;
    for (size_t i = 0; i < size; i++) {
        count += (uint32_t)__builtin_popcount(bytes[i]);
    }
    return count;
}

static uint32_t xor_of_bytes(const uint8_t *bytes, size_t size)
{
    uint32_t parity = 0;
    for (size_t i = 0; i < size; i++) {
        parity ^= bytes[i];
    }
    return parity;
}

/* A CRC's register is a polynomial over GF(2), modulo the generator. */
static uint32_t crc16_times_x(uint32_t value)
{
    return (value << 1 ^ (value >> 15 != 0 ? CRC16_POLYNOMIAL : 0)) & UINT16_MAX;
}

static uint32_t crc16_product(uint32_t a, uint32_t b)
{
    uint32_t product = 0;
    for (int bit = 15; bit >= 0; bit--) {
        product = crc16_times_x(product) ^ ((b >> bit & 1) != 0 ? a : 0);
    }
    return product;
}

static uint32_t crc16(const uint8_t *bytes, size_t size)
{
    uint32_t crc = CRC16_PRESET;
    for (size_t i = 0; i < size; i++) {
        crc ^= (uint32_t)bytes[i] << 8;
        for (int bit = 0; bit < 8; bit++) {
            crc = crc16_times_x(crc);
        }
    }
    return crc;
}

static void weigh_by_value(size_t index, size_t size, uint32_t weights[8])
{
    (void)index;
    (void)size;
    for (unsigned bit = 0; bit < 8; bit++) {
        weights[bit] = 1U << bit;
    }
}

static void weigh_in_word(size_t index, size_t size, uint32_t weights[8])
{
    (void)size;
    for (unsigned bit = 0; bit < 8; bit++) {
        weights[bit] = 1U << (8 * (index % 2) + bit);
    }
}

static void weigh_alike(size_t index, size_t size, uint32_t weights[8])
{
    (void)index;
    (void)size;
    for (unsigned bit = 0; bit < 8; bit++) {
        weights[bit] = 1;
    }
}

/* A bit that n others follow weighs x^(16 + n). The power is found by repeated squaring. */
static void weigh_in_crc16(size_t index, size_t size, uint32_t weights[8])
{
    uint32_t weight = CRC16_POLYNOMIAL; /* x^16 */
    uint32_t square = 1U << 8;
    for (size_t following = size - 1 - index; following > 0; following /= 2) {
        weight = following % 2 != 0 ? crc16_product(weight, square) : weight;
        square = crc16_product(square, square);
    }
    for (unsigned bit = 0; bit < 8; bit++) {
        weights[bit] = weight;
        weight = crc16_times_x(weight);
    }
}

const tk_checksum tk_checksum_none = {
    .compute = nothing,
    .weigh_byte = weigh_by_value,
    .misses_pair = 1.0,
    .misses_garbage = 1.0,
};

const tk_checksum tk_checksum_sum8 = {
    .algebra = TK_CHECKSUM_ADDITIVE,
    .size = 1,
    .mask = UINT8_MAX,
    .compute = sum_of_bytes,
    .weigh_byte = weigh_by_value,
    .misses_pair = 1.0 / 16, /* the same bit of two bytes, in opposite directions */
    .misses_garbage = 1.0 / 256,
};

const tk_checksum tk_checksum_sum16 = {
    .algebra = TK_CHECKSUM_ADDITIVE,
    .size = 2,
    .mask = UINT16_MAX,
    .compute = sum_of_words,
    .weigh_byte = weigh_in_word,
    .misses_pair = 1.0 / 32,
    .misses_garbage = 1.0 / 4096, /* above 1 / range: a slip doubles the words and their sum alike */
};

const tk_checksum tk_checksum_ones16 = {
    .algebra = TK_CHECKSUM_ADDITIVE,
    .size = 2,
    .mask = UINT16_MAX,
    .compute = count_of_ones,
    .weigh_byte = weigh_alike,
    .misses_pair = 1.0 / 2, /* any two in opposite directions */
    .misses_garbage = 1.0 / 16384,
};

const tk_checksum tk_checksum_xor8 = {
    .algebra = TK_CHECKSUM_LINEAR,
    .size = 1,
    .mask = UINT8_MAX,
    .compute = xor_of_bytes,
    .weigh_byte = weigh_by_value,
    .misses_pair = 1.0 / 8, /* the same bit of two bytes */
    .misses_garbage = 1.0 / 256,
};

const tk_checksum tk_checksum_xor8_low7 = {
    .algebra = TK_CHECKSUM_LINEAR,
    .size = 1,
    .mask = 0x7F,
    .compute = xor_of_bytes,
    .weigh_byte = weigh_by_value,
    .misses_pair = 1.0 / 8,
    .misses_garbage = 1.0 / 128,
};

const tk_checksum tk_checksum_crc16 = {
    .algebra = TK_CHECKSUM_LINEAR,
    .size = 2,
    .high_byte_first = true,
    .mask = UINT16_MAX,
    .compute = crc16,
    .weigh_byte = weigh_in_crc16,
    .misses_pair =
        1.0 / 32768, /* it sees every odd number of errors, and so misses twice its share of even ones */
    .misses_garbage = 1.0 / 65536,
};

/* The place in the checksum of the lowest bit of its `index`th stored byte. */
static uint32_t stored_shift(const tk_checksum *checksum, uint32_t index)
{
    return 8 * (checksum->high_byte_first ? checksum->size - 1 - index : index);
}

static uint32_t compute(const tk_check *check, const uint8_t *bytes)
{
    return check->checksum->compute(bytes + check->covered.offset, check->covered.size);
}

uint32_t tk_check_syndrome(const tk_check *check, const uint8_t *bytes)
{
    const tk_checksum *checksum = check->checksum;
    uint32_t stored = 0;
    for (uint32_t i = 0; i < checksum->size; i++) {
        stored |= (uint32_t)bytes[check->stored_at + i] << stored_shift(checksum, i);
    }
    const uint32_t computed = compute(check, bytes);
    return (checksum->algebra == TK_CHECKSUM_LINEAR ? computed ^ stored : computed - stored) & checksum->mask;
}

void tk_check_seal(const tk_check *check, uint8_t *bytes)
{
    const uint32_t computed = compute(check, bytes);
    for (uint32_t i = 0; i < check->checksum->size; i++) {
        bytes[check->stored_at + i] = (uint8_t)(computed >> stored_shift(check->checksum, i));
    }
}

uint8_t tk_check_weigh_byte(const tk_check *check, size_t byte, uint32_t weights[8])
{
    const tk_checksum *checksum = check->checksum;
    if (tk_span_has(check->covered, byte)) {
        checksum->weigh_byte(byte - check->covered.offset, check->covered.size, weights);
        return UINT8_MAX;
    }
    const bool stored = tk_span_has(tk_check_stored(check), byte);
    const uint32_t shift = stored ? stored_shift(checksum, (uint32_t)byte - check->stored_at) : 0;
    for (unsigned bit = 0; bit < 8; bit++) {
        const uint32_t value = stored ? 1U << (shift + bit) : 0;
        weights[bit] = checksum->algebra == TK_CHECKSUM_LINEAR ? value : 0 - value;
    }
    return stored ? (uint8_t)(checksum->mask >> shift) : 0;
}
