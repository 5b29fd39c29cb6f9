/* TZX: a header, then blocks that each begin with an ID, timed in cycles of 3.5 MHz. Of its many blocks only
 * those that hold a plain signal are of use here; the others spell out the ZX Spectrum's own tape format. */
#include "containers/pulses/train.h"
#include "core/base.h"
#include "core/buffer.h"
#include "core/error.h"
#include "core/pulse_image.h"

#include <stdlib.h>
#include <string.h>

#define SIGNATURE "ZXTape!\x1A"

enum {
    HEADER_SIZE = 10,
    MAX_RECORDING_SIZE = 0x7FFFFF, /* bytes in one block; some readers take its size as signed */
    CLOCK = 3500000,               /* Hz */
    TICKS_PER_MILLISECOND = CLOCK / 1000,
    SHORTEST_TONE = 79,     /* ticks; a tone above 22 kHz is no signal and only costs time */
    BLOCK_TONE = 0x12,      /* pulse length (2), count (2) */
    BLOCK_PULSES = 0x13,    /* count (1), lengths (2 each) */
    BLOCK_RECORDING = 0x15, /* ticks per sample (2), pause (2), bits in the last byte (1), size (3), bits */
    BLOCK_PAUSE = 0x20      /* milliseconds (2) */
};

/* After the ID come `fixed` bytes. The last `count_width` of them count the items that follow. */
typedef struct block_layout {
    uint8_t id;
    uint8_t fixed;
    uint8_t count_width;
    uint8_t item_size;
} block_layout;

static const block_layout layouts[] = {
    {BLOCK_TONE, 4, 0, 0},  {BLOCK_PULSES, 1, 1, 2}, {BLOCK_RECORDING, 8, 3, 1},
    {BLOCK_PAUSE, 2, 0, 0}, {0x21, 1, 1, 1}, /* start of a group */
    {0x22, 0, 0, 0},                         /* end of a group */
    {0x30, 1, 1, 1},                         /* text */
    {0x31, 2, 1, 1},                         /* message */
    {0x32, 2, 2, 1},                         /* archive information */
    {0x33, 1, 1, 3},                         /* hardware */
    {0x35, 20, 4, 1},                        /* custom information */
    {'Z', 9, 0, 0},                          /* the header of a second image joined on */
};

typedef struct tzx_state {
    uint8_t block;
    const uint8_t *data;
    uint32_t ticks; /* of each step */
    uint32_t step;
    uint32_t step_count;
    uint32_t pause; /* ticks after the block */
} tzx_state;

_Static_assert(sizeof(tzx_state) <= sizeof(tk_pulse_state), "the cursor has too little room");

static tzx_state *state_of(tk_pulse_cursor *cursor)
{
    return (void *)&cursor->state;
}

/* Moves past the next block, and tells how many of its items are there. NULL at the end of the image, and
 * before an unknown block. */
static const uint8_t *pass_block(tk_pulse_cursor *cursor, uint32_t *items)
{
    for (size_t i = 0; cursor->at < cursor->size && i < TK_COUNT_OF(layouts); i++) {
        const block_layout *layout = &layouts[i];
        const uint8_t *block = cursor->bytes + cursor->at;
        if (*block != layout->id) {
            continue;
        }
        const size_t left = cursor->size - cursor->at - 1;
        if (left < layout->fixed) {
            cursor->cut_off = true;
            cursor->at = cursor->size;
            return NULL;
        }
        *items = tk_number_at(block + 1 + layout->fixed - layout->count_width, layout->count_width);
        if ((uint64_t)*items * layout->item_size > left - layout->fixed) {
            cursor->cut_off = true;
            cursor->at = cursor->size;
            *items = (uint32_t)((left - layout->fixed) / layout->item_size);
        } else {
            cursor->at += 1 + layout->fixed + (size_t)*items * layout->item_size;
        }
        return block;
    }
    return NULL;
}

static tape_result open_tzx(tk_pulse_cursor *cursor, const char *path, tape_error *error)
{
    cursor->at = HEADER_SIZE;
    cursor->clock = CLOCK;
    tk_pulse_cursor scout = *cursor;
    for (uint32_t items = 0; pass_block(&scout, &items) != NULL;) {
    }
    if (scout.at < scout.size) {
        return TK_FAIL(
            error, TAPE_ERROR_UNRECOGNISED,
            "%s: the TZX image has a block of type %02Xh; only tones, pulses and direct recordings "
            "can be read, so convert it to WAV first",
            path, scout.bytes[scout.at]);
    }
    return TAPE_OK;
}

static bool enter_block(tk_pulse_cursor *cursor)
{
    tzx_state *tzx = state_of(cursor);
    uint32_t items = 0;
    const uint8_t *block = pass_block(cursor, &items);
    if (block == NULL) {
        return false;
    }
    tzx->block = *block++;
    tzx->step = 0;
    tzx->step_count = 0;
    if (tzx->block == BLOCK_TONE) {
        tzx->ticks = tk_number_at(block, 2);
        tzx->step_count = tzx->ticks >= SHORTEST_TONE ? tk_number_at(block + 2, 2) : 0;
    } else if (tzx->block == BLOCK_PULSES) {
        tzx->data = block + 1;
        tzx->step_count = items;
    } else if (tzx->block == BLOCK_RECORDING) {
        const uint32_t last_bits = block[4] >= 1 && block[4] <= 8 ? block[4] : 8;
        tzx->ticks = tk_number_at(block, 2);
        tzx->pause = tk_number_at(block + 2, 2) * TICKS_PER_MILLISECOND;
        tzx->data = block + 8;
        tzx->step_count = items > 0 ? 8 * (items - 1) + last_bits : 0;
    } else if (tzx->block == BLOCK_PAUSE) {
        tzx->pause = tk_number_at(block, 2) * TICKS_PER_MILLISECOND;
    }
    return true;
}

static bool sample_is_high(const tzx_state *tzx)
{
    return (tzx->data[tzx->step / 8] & (0x80U >> (tzx->step % 8))) != 0;
}

static tk_pulse take_steps(tk_pulse_cursor *cursor)
{
    tzx_state *tzx = state_of(cursor);
    const size_t first = tzx->step;
    if (tzx->block == BLOCK_RECORDING) {
        const bool high = sample_is_high(tzx);
        while (tzx->step < tzx->step_count && sample_is_high(tzx) == high) {
            tzx->step++;
        }
        return (tk_pulse){(uint64_t)tzx->ticks * (tzx->step - first), high};
    }
    if (tzx->block == BLOCK_TONE) {
        tzx->step = cursor->measuring ? tzx->step_count : tzx->step + 1;
        return (tk_pulse){(uint64_t)tzx->ticks * (tzx->step - first), cursor->high};
    }
    tzx->step++;
    return (tk_pulse){tk_number_at(tzx->data + 2 * first, 2), cursor->high};
}

static bool next_tzx(tk_pulse_cursor *cursor, tk_pulse *pulse)
{
    tzx_state *tzx = state_of(cursor);
    while (tzx->step == tzx->step_count && tzx->pause == 0) {
        if (!enter_block(cursor)) {
            return false;
        }
    }
    if (tzx->step < tzx->step_count) {
        *pulse = take_steps(cursor);
    } else {
        *pulse = (tk_pulse){tzx->pause, cursor->high};
        tzx->pause = 0;
    }
    cursor->high = !pulse->high;
    return true;
}

const tk_pulse_kind tk_pulse_kind_tzx = {"TZX", SIGNATURE, HEADER_SIZE, open_tzx, next_tzx};

/* One bit for each sample, the highest first. The last level fills up the last byte. */
static tk_buffer sample_train(const tk_pulse_train *train)
{
    tk_pulse_cursor cursor = {
        .bytes = train->lengths.bytes, .size = train->lengths.size, .high = train->starts_high};
    tk_buffer bits = {0};
    uint64_t sample = 0;
    for (tk_pulse pulse; tk_pulse_kind_csw.next(&cursor, &pulse);) {
        const uint64_t end = sample + pulse.ticks;
        const uint8_t level = pulse.high ? UINT8_MAX : 0;
        if (sample % 8 != 0 && !bits.failed) {
            const uint8_t rest = (uint8_t)(UINT8_MAX >> (sample % 8));
            bits.bytes[bits.size - 1] = (uint8_t)((bits.bytes[bits.size - 1] & ~rest) | (level & rest));
        }
        tk_buffer_fill(&bits, level, (size_t)((end + 7) / 8) - bits.size);
        sample = end;
    }
    return bits;
}

void tk_tzx_write(const tk_pulse_train *train, tk_buffer *out)
{
    const uint8_t version[] = {1, 20};
    tk_buffer_add(out, SIGNATURE, strlen(SIGNATURE));
    tk_buffer_add(out, version, sizeof version);
    tk_buffer bits = sample_train(train);
    for (size_t done = 0; done < bits.size; done += MAX_RECORDING_SIZE) {
        const size_t size = tk_min_size(bits.size - done, MAX_RECORDING_SIZE);
        const uint8_t no_pause_and_full_last_byte[] = {0, 0, 8};
        tk_buffer_add_number(out, BLOCK_RECORDING, 1);
        tk_buffer_add_number(out, (CLOCK + train->sample_rate / 2) / train->sample_rate, 2);
        tk_buffer_add(out, no_pause_and_full_last_byte, sizeof no_pause_and_full_last_byte);
        tk_buffer_add_number(out, (uint32_t)size, 3);
        tk_buffer_add(out, bits.bytes + done, size);
    }
    out->failed = out->failed || bits.failed;
    free(bits.bytes);
}
