/* The Commodore 64's TAP: a header, then the time from each falling edge to the next, as one byte in units of
 * 8 cycles or as 0 and three bytes of cycles. Version 2 keeps both edges.
 *
 * SuperTape needs the rising edges too, and they follow from its line code: a period is 2, 3 or 4 half cells,
 * and each half of it one or two. Only a period of 3 can be split in two ways, and since no cell spans a
 * border, it is 1 + 2 after a falling edge in mid-cell and 2 + 1 after one on a border. */
#include "core/buffer.h"
#include "core/error.h"
#include "core/pulse_image.h"

#include <math.h>

enum {
    VERSION_AT = 12,
    DATA_SIZE_AT = 16,
    HEADER_SIZE = 20,
    HALF_WAVE_VERSION = 2,
    CLOCK = 985248, /* Hz, PAL */
    CYCLES_PER_UNIT = 8,
    LONG_PULSE_SIZE = 3,
    OVERFLOW_CYCLES = 20000 /* stands for a pause in version 0, which does not keep its length */
};

/* Half cells in cycles. */
#define SLOW_HALF_CELL (CLOCK / 7200.0) /* at 3600 bit/s */
#define FAST_HALF_CELL (SLOW_HALF_CELL / 2)

/* Periods in half cells. */
#define TOO_SHORT 1.25 /* 2 half cells of the fast rate are 1 of the slow */
#define TOO_LONG 5.0   /* 3 half cells of the slow rate are 6 of the fast */
#define PAUSE 10.0

#define TRACKING_GAIN 0.03 /* of each period on the half cell: follows wow, averages out rounding */

typedef struct c64_state {
    uint8_t version;
    uint32_t rest;    /* ticks until the next falling edge */
    double half_cell; /* ticks */
    bool mid_cell;    /* the last falling edge was not on a cell's border */
} c64_state;

_Static_assert(sizeof(c64_state) <= sizeof(tk_pulse_state), "the cursor has too little room");

static c64_state *state_of(tk_pulse_cursor *cursor)
{
    return (void *)&cursor->state;
}

static tape_result open_c64(tk_pulse_cursor *cursor, const char *path, tape_error *error)
{
    c64_state *c64 = state_of(cursor);
    c64->version = cursor->bytes[VERSION_AT];
    if (c64->version > HALF_WAVE_VERSION) {
        return TK_FAIL(error, TAPE_ERROR_UNRECOGNISED,
                       "%s: C64 TAP version %d is unknown; 0 to %d can be read", path, c64->version,
                       HALF_WAVE_VERSION);
    }
    cursor->cut_off = tk_number_at(cursor->bytes + DATA_SIZE_AT, 4) > cursor->size - HEADER_SIZE;
    cursor->at = HEADER_SIZE;
    cursor->clock = CLOCK;
    c64->half_cell = SLOW_HALF_CELL;
    return TAPE_OK;
}

static bool read_entry(tk_pulse_cursor *cursor, uint32_t *cycles)
{
    c64_state *c64 = state_of(cursor);
    if (cursor->at == cursor->size) {
        return false;
    }
    *cycles = CYCLES_PER_UNIT * (uint32_t)cursor->bytes[cursor->at++];
    if (*cycles > 0) {
        return true;
    }
    if (c64->version == 0) {
        *cycles = OVERFLOW_CYCLES;
        return true;
    }
    if (cursor->size - cursor->at < LONG_PULSE_SIZE) {
        cursor->cut_off = true;
        return false;
    }
    *cycles = tk_number_at(cursor->bytes + cursor->at, LONG_PULSE_SIZE);
    cursor->at += LONG_PULSE_SIZE;
    return true;
}

/* How many half cells a period has, 0 for a pause. Follows the speed and the change between the two rates. */
static long count_half_cells(double *half_cell, uint32_t cycles)
{
    const bool fast = *half_cell < (SLOW_HALF_CELL + FAST_HALF_CELL) / 2;
    if (cycles > PAUSE * *half_cell) {
        return 0;
    }
    if (cycles > TOO_LONG * *half_cell) {
        *half_cell = SLOW_HALF_CELL;
    } else if (cycles < TOO_SHORT * *half_cell) {
        *half_cell = fast ? FAST_HALF_CELL : *half_cell / 2;
    }
    const double count = fmin(fmax(round(cycles / *half_cell), 2), 4);
    *half_cell += TRACKING_GAIN * (cycles / count - *half_cell);
    return (long)count;
}

/* The cycles from a period's falling edge to its rising one. */
static uint32_t low_part(tk_pulse_cursor *cursor, uint32_t cycles)
{
    c64_state *c64 = state_of(cursor);
    const bool mid_cell = c64->mid_cell;
    switch (count_half_cells(&c64->half_cell, cycles)) {
    case 2:
        return cycles / 2;
    case 3:
        c64->mid_cell = !mid_cell;
        return cycles * (mid_cell ? 1 : 2) / 3;
    case 4: /* only whole cells make this, which corrects a wrong start within two sync bytes */
        c64->mid_cell = false;
        return cycles / 2;
    default: /* the line rests high, after closing its cell */
        c64->mid_cell = false;
        return (uint32_t)(c64->half_cell * (mid_cell ? 1 : 2));
    }
}

static bool next_c64(tk_pulse_cursor *cursor, tk_pulse *pulse)
{
    c64_state *c64 = state_of(cursor);
    const bool both_edges = c64->version == HALF_WAVE_VERSION;
    uint32_t cycles = c64->rest;
    if ((both_edges || !cursor->high) && !read_entry(cursor, &cycles)) {
        return false;
    }
    *pulse = (tk_pulse){both_edges || cursor->high ? cycles : low_part(cursor, cycles), cursor->high};
    c64->rest = cycles - (uint32_t)pulse->ticks;
    cursor->high = !cursor->high;
    return true;
}

const tk_pulse_kind tk_pulse_kind_c64_tap = {"C64 TAP", "C64-TAPE-RAW", HEADER_SIZE, open_c64, next_c64};
