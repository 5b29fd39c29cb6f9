/* The pulses that each kind of TZX block stands for. A function takes its block's fields in their order. */
#include "containers/pulses/train.h"
#include "containers/pulses/tzx.h"
#include "core/base.h"
#include "core/error.h"

#include <stdlib.h>
#include <tape/limits.h>

#define TICKS_PER_MILLISECOND (TZX_CLOCK / 1000)
#define LENGTH_SIZE 4 /* with which the later kinds of block begin */

/* An image may take this many steps, and so many more for each of its bytes, up to the most. */
#define FREE_STEPS (1U << 24)
#define STEPS_PER_BYTE 64
#define MOST_STEPS (FREE_STEPS + TAPE_MAX_CONTAINER_BYTES)

/* A pulse is kept as twice its ticks plus its level, seven bits to a byte, the lowest first. */
#define BITS_PER_BYTE 7
#define MORE_BYTES 0x80U

/* The ZX Spectrum's ROM, in ticks and pulses. */
enum {
    ROM_PILOT = 2168,
    ROM_HEADER_PILOT_COUNT = 8063,
    ROM_DATA_PILOT_COUNT = 3223,
    ROM_FIRST_SYNC = 667,
    ROM_SECOND_SYNC = 735,
    ROM_ZERO = 855,
    ROM_ONE = 1710
};

/* How a symbol of generalised data begins. */
enum {
    WITH_EDGE,
    WITHOUT_EDGE,
    LOW,
    HIGH
};

/* For a 0 and for a 1. */
typedef struct bit_shape {
    uint32_t ticks[2];
    uint32_t pulses[2];
} bit_shape;

typedef struct alphabet {
    uint32_t total; /* entries in the stream that uses it */
    uint32_t most_pulses;
    uint32_t size;
    tk_tzx_fields symbols;
} alphabet;

static tk_tzx_fields take_bytes(tk_tzx_fields *fields, size_t size)
{
    const tk_tzx_fields taken = {fields->bytes, tk_min_size(size, fields->size)};
    fields->bytes += taken.size;
    fields->size -= taken.size;
    return taken;
}

uint32_t tk_tzx_take(tk_tzx_fields *fields, size_t width)
{
    const tk_tzx_fields number = take_bytes(fields, width);
    return number.size == width ? tk_number_at(number.bytes, width) : 0;
}

bool tk_tzx_step(tk_tzx_signal *signal)
{
    signal->steps++;
    return !signal->pulses.failed && signal->steps <= MOST_STEPS &&
           signal->steps <= FREE_STEPS + STEPS_PER_BYTE * (signal->image_size + signal->unpacked_size);
}

/* False if it is of no use to go on. */
static bool add_pulse(tk_tzx_signal *signal, uint64_t ticks)
{
    uint8_t bytes[sizeof ticks * 8 / BITS_PER_BYTE + 1];
    size_t size = 0;
    for (uint64_t code = 2 * ticks + signal->high; ticks > 0 && code > 0; code >>= BITS_PER_BYTE) {
        bytes[size++] = (uint8_t)(code >= MORE_BYTES ? code | MORE_BYTES : code);
    }
    signal->high = !signal->high;
    const bool allowed = tk_tzx_step(signal);
    if (allowed && size > 0) {
        tk_buffer_add(&signal->pulses, bytes, size);
    }
    return allowed;
}

bool tk_tzx_next_pulse(tk_pulse_cursor *cursor, tk_pulse *pulse)
{
    uint64_t code = 0;
    for (unsigned shift = 0; cursor->at < cursor->size; shift += BITS_PER_BYTE) {
        const uint8_t byte = cursor->bytes[cursor->at++];
        code |= (uint64_t)(byte & ~MORE_BYTES) << shift;
        if (byte < MORE_BYTES) {
            *pulse = (tk_pulse){code / 2, code % 2 != 0};
            return true;
        }
    }
    return false;
}

static void add_tone(tk_tzx_signal *signal, uint32_t ticks, uint32_t count)
{
    while (count > 0 && add_pulse(signal, ticks)) {
        count--;
    }
}

static void add_pause(tk_tzx_signal *signal, uint32_t milliseconds)
{
    add_tone(signal, milliseconds * TICKS_PER_MILLISECOND, milliseconds > 0);
}

/* The highest bit of a byte comes first. */
static bool bit_at(tk_tzx_fields data, size_t index)
{
    return (data.bytes[index / 8] & (0x80U >> (index % 8))) != 0;
}

static size_t count_bits(tk_tzx_fields data, uint32_t in_last_byte)
{
    return data.size > 0 ? 8 * (data.size - 1) + (in_last_byte >= 1 && in_last_byte <= 8 ? in_last_byte : 8)
                         : 0;
}

static void add_bits(tk_tzx_signal *signal, const bit_shape *shape, bool bit, uint32_t count)
{
    add_tone(signal, shape->ticks[bit], count * shape->pulses[bit]);
}

static void add_data(tk_tzx_signal *signal, const bit_shape *shape, tk_tzx_fields data, uint32_t in_last_byte)
{
    for (size_t i = 0; i < count_bits(data, in_last_byte); i++) {
        add_bits(signal, shape, bit_at(data, i), 1);
    }
}

static void play_standard_data(tk_tzx_signal *signal, tk_tzx_fields block)
{
    const uint32_t pause = tk_tzx_take(&block, 2);
    take_bytes(&block, 2);
    add_tone(signal, ROM_PILOT,
             block.size > 0 && bit_at(block, 0) ? ROM_DATA_PILOT_COUNT : ROM_HEADER_PILOT_COUNT);
    add_pulse(signal, ROM_FIRST_SYNC);
    add_pulse(signal, ROM_SECOND_SYNC);
    add_data(signal, &(bit_shape){{ROM_ZERO, ROM_ONE}, {2, 2}}, block, 8);
    add_pause(signal, pause);
}

/* Turbo data is pure data with a pilot tone and two sync pulses. */
static void play_data(tk_tzx_signal *signal, tk_tzx_fields block, bool turbo)
{
    tk_tzx_fields lead_in = take_bytes(&block, turbo ? 6 : 0);
    bit_shape shape = {.pulses = {2, 2}};
    shape.ticks[0] = tk_tzx_take(&block, 2);
    shape.ticks[1] = tk_tzx_take(&block, 2);
    if (turbo) {
        const uint32_t pilot = tk_tzx_take(&lead_in, 2);
        add_tone(signal, pilot, tk_tzx_take(&block, 2));
        add_pulse(signal, tk_tzx_take(&lead_in, 2));
        add_pulse(signal, tk_tzx_take(&lead_in, 2));
    }
    const uint32_t in_last_byte = tk_tzx_take(&block, 1);
    const uint32_t pause = tk_tzx_take(&block, 2);
    take_bytes(&block, 3);
    add_data(signal, &shape, block, in_last_byte);
    add_pause(signal, pause);
}

static void play_recording(tk_tzx_signal *signal, tk_tzx_fields block)
{
    const uint64_t ticks = tk_tzx_take(&block, 2);
    const uint32_t pause = tk_tzx_take(&block, 2);
    const uint32_t in_last_byte = tk_tzx_take(&block, 1);
    take_bytes(&block, 3);
    const size_t count = count_bits(block, in_last_byte);
    for (size_t first = 0, end = 0; first < count; first = end) {
        signal->high = bit_at(block, first);
        while (end < count && bit_at(block, end) == signal->high) {
            end++;
        }
        signal->steps += (end - first) / STEPS_PER_BYTE; /* a long pulse takes long to find */
        add_pulse(signal, ticks * (end - first));
    }
    add_pause(signal, pause);
}

static tape_result play_csw(tk_tzx_signal *signal, tk_tzx_fields block, const char *path, tape_error *error)
{
    take_bytes(&block, LENGTH_SIZE);
    const uint32_t pause = tk_tzx_take(&block, 2);
    const uint32_t rate = tk_tzx_take(&block, 3);
    const uint32_t compression = tk_tzx_take(&block, 1);
    take_bytes(&block, 4); /* the number of pulses */
    if (block.size == 0) {
        add_pause(signal, pause);
        return TAPE_OK;
    }
    tk_pulse_cursor lengths = {.bytes = block.bytes, .size = block.size, .clock = rate};
    const tape_result result = tk_csw_open_lengths(&lengths, (uint8_t)compression, path, error);
    signal->unpacked_size += lengths.unpacked != NULL ? lengths.size : 0;
    signal->steps += lengths.unpacked != NULL ? block.size / 8 + STEPS_PER_BYTE : 0; /* for unpacking */
    uint64_t rest = 0; /* carried on, so that rounding errors do not add up */
    for (tk_pulse pulse; result == TAPE_OK && tk_pulse_kind_csw.next(&lengths, &pulse);) {
        rest += pulse.ticks * TZX_CLOCK;
        add_pulse(signal, rest / rate);
        rest %= rate;
    }
    free(lengths.unpacked);
    signal->cut_off = signal->cut_off || lengths.cut_off;
    add_pause(signal, pause);
    return result;
}

static alphabet take_alphabet(tk_tzx_fields *block)
{
    alphabet taken = {.total = tk_tzx_take(block, 4)};
    taken.most_pulses = tk_tzx_take(block, 1);
    taken.size = tk_tzx_take(block, 1);
    taken.size = taken.size != 0 ? taken.size : UINT8_MAX + 1;
    return taken;
}

/* A symbol is how it begins, and the lengths of its pulses up to one of 0. */
static size_t symbol_size(const alphabet *letters)
{
    return 1 + 2 * (size_t)letters->most_pulses;
}

static void take_symbols(tk_tzx_fields *block, alphabet *letters)
{
    letters->symbols = take_bytes(block, letters->total > 0 ? letters->size * symbol_size(letters) : 0);
}

static bool add_symbol(tk_tzx_signal *signal, const alphabet *letters, uint32_t index)
{
    tk_tzx_fields symbols = letters->symbols;
    take_bytes(&symbols, index * symbol_size(letters));
    tk_tzx_fields symbol = take_bytes(&symbols, symbol_size(letters));
    const uint32_t beginning = tk_tzx_take(&symbol, 1) % 4;
    signal->high = beginning >= LOW ? beginning == HIGH : signal->high != (beginning == WITHOUT_EDGE);
    for (uint32_t ticks; (ticks = tk_tzx_take(&symbol, 2)) != 0;) {
        add_pulse(signal, ticks);
    }
    return tk_tzx_step(signal);
}

/* Two alphabets, each with its stream: runs of one symbol for the lead-in, packed symbols for the data. */
static void play_generalised_data(tk_tzx_signal *signal, tk_tzx_fields block)
{
    take_bytes(&block, LENGTH_SIZE);
    const uint32_t pause = tk_tzx_take(&block, 2);
    alphabet pilot = take_alphabet(&block);
    alphabet data = take_alphabet(&block);
    take_symbols(&block, &pilot);
    for (uint32_t run = 0; run < pilot.total && block.size > 0 && tk_tzx_step(signal); run++) {
        const uint32_t index = tk_tzx_take(&block, 1);
        for (uint32_t left = tk_tzx_take(&block, 2); left > 0 && add_symbol(signal, &pilot, index);) {
            left--;
        }
    }
    take_symbols(&block, &data);
    size_t width = 0;
    while (1U << width < data.size) {
        width++;
    }
    bool goes_on = true;
    for (size_t i = 0; goes_on && i < data.total && (i + 1) * width <= 8 * block.size; i++) {
        uint32_t index = 0;
        for (size_t bit = i * width; bit < (i + 1) * width; bit++) {
            index = 2 * index + bit_at(block, bit);
        }
        goes_on = add_symbol(signal, &data, index);
    }
    add_pause(signal, pause);
}

/* Two nibbles give the pulses in a 0 and in a 1. The next byte has, from its top, the number (2 bits) and the
 * value of the start bits, the same of the stop bits, a spare bit, and whether a byte's top bit comes first.
 */
static void play_kansas_city(tk_tzx_signal *signal, tk_tzx_fields block)
{
    take_bytes(&block, LENGTH_SIZE);
    const uint32_t pause = tk_tzx_take(&block, 2);
    const uint32_t pilot = tk_tzx_take(&block, 2);
    add_tone(signal, pilot, tk_tzx_take(&block, 2));
    bit_shape shape;
    shape.ticks[0] = tk_tzx_take(&block, 2);
    shape.ticks[1] = tk_tzx_take(&block, 2);
    const uint32_t nibbles = tk_tzx_take(&block, 1);
    shape.pulses[0] = nibbles / 16 != 0 ? nibbles / 16 : 16;
    shape.pulses[1] = nibbles % 16 != 0 ? nibbles % 16 : 16;
    const uint32_t framing = tk_tzx_take(&block, 1);
    for (size_t i = 0; i < block.size; i++) {
        add_bits(signal, &shape, framing >> 5 & 1, framing >> 6);
        for (size_t bit = 0; bit < 8; bit++) {
            add_bits(signal, &shape, bit_at(block, 8 * i + (framing & 1 ? bit : 7 - bit)), 1);
        }
        add_bits(signal, &shape, framing >> 2 & 1, framing >> 3 & 3);
    }
    add_pause(signal, pause);
}

tape_result tk_tzx_play_block(tk_tzx_signal *signal, uint8_t id, tk_tzx_fields block, const char *path,
                              tape_error *error)
{
    switch (id) {
    case TZX_STANDARD_DATA:
        play_standard_data(signal, block);
        break;
    case TZX_TURBO_DATA:
    case TZX_PURE_DATA:
        play_data(signal, block, id == TZX_TURBO_DATA);
        break;
    case TZX_TONE: {
        const uint32_t ticks = tk_tzx_take(&block, 2);
        add_tone(signal, ticks, tk_tzx_take(&block, 2));
        break;
    }
    case TZX_PULSES:
        for (take_bytes(&block, 1); block.size >= 2;) {
            add_pulse(signal, tk_tzx_take(&block, 2));
        }
        break;
    case TZX_RECORDING:
        play_recording(signal, block);
        break;
    case TZX_CSW:
        return play_csw(signal, block, path, error);
    case TZX_GENERALISED_DATA:
        play_generalised_data(signal, block);
        break;
    case TZX_KANSAS_CITY:
        play_kansas_city(signal, block);
        break;
    case TZX_PAUSE:
        add_pause(signal, tk_tzx_take(&block, 2));
        break;
    case TZX_LEVEL:
        take_bytes(&block, LENGTH_SIZE);
        signal->high = tk_tzx_take(&block, 1) != 0;
        break;
    default:
        break;
    }
    return TAPE_OK;
}
