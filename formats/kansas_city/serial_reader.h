/* What the readers of BASICODE and Nascom share: a framer that turns its track into frames, and the means to
 * make blocks of those. Places are indices of frames, which only grow. Frames that are not there read as
 * erased. Running out of memory sets the framer's `failed`. */
#ifndef TK_FORMATS_KANSAS_CITY_SERIAL_READER_H
#define TK_FORMATS_KANSAS_CITY_SERIAL_READER_H

#include "framing/collect.h"
#include "kansas_city/deframer.h"
#include "kansas_city/signal.h"

typedef struct tk_serial_reader tk_serial_reader;

typedef struct tk_serial_rules {
    tk_framer_rules framer; /* KANSAS_FRAMER_RULES */
    int32_t stop_bits;      /* at least */
    int64_t look_ahead;     /* frames behind `at` that `step` may look at */

    /* Moves `at` on, and sets `keep`. Once the signal has ended, it must be done within the look-ahead. */
    void (*step)(tk_serial_reader *reader);
} tk_serial_rules;

/* The first member of a reader's state. */
struct tk_serial_reader {
    tk_framer framer;
    int64_t at;
    int64_t keep;     /* frames before this are no longer needed */
    tk_run idle_line; /* the latest before `at` */

    /* Private. */
    tk_deframer deframer;
    tk_frame *frames;
    size_t capacity;
    int64_t first; /* index of frames[0] */
    int64_t end;
};

bool tk_serial_step(tk_framer *framer);

/* An idle line triggers the reader, and so does a stop bit with a start bit behind it. */
#define KANSAS_FRAMER_RULES                                                                                  \
    {                                                                                                        \
        .trigger_kind = TK_SYMBOL_CELL, .patterns = {{0xFFFF, 0}, {0xF, 0x3}},                               \
        .shortest_cell = KANSAS_SHORTEST_CELL, .longest_cell = KANSAS_LONGEST_CELL, .step = tk_serial_step,  \
        .finish = tk_collect_finish                                                                          \
    }

/* For tk_reader.clear. */
void tk_serial_clear(void *state);

const tk_frame *tk_serial_frame(const tk_serial_reader *reader, int64_t index);

uint8_t tk_frame_byte(const tk_frame *frame);

/* The least |llr| of its bits. */
float tk_frame_weakest(const tk_frame *frame);

static inline bool tk_frame_is_clear(const tk_frame *frame)
{
    return tk_frame_weakest(frame) >= TK_CLEAR_LLR;
}

/* How much likelier it is, in nats, that the frame holds this byte than a random one: at most 5.5. */
float tk_frame_evidence(const tk_frame *frame, uint8_t byte);

/* When the idle line began that ends shortly before a frame, or else the frame itself. */
double tk_serial_lead_begin(const tk_serial_reader *reader, int64_t index);

/* Sets up a block of `size` bytes, not yet assessed, from the frames from `begin` to `end` that are not idle.
 * Bytes beyond those are erased. */
bool tk_serial_extract(tk_serial_reader *reader, int64_t begin, int64_t end, size_t size, tk_block *block);

/* Whether the frames from `begin` to `end` keep a steady pace except in a few places. */
bool tk_serial_has_joint(const tk_serial_reader *reader, int64_t begin, int64_t end);

/* The mean length of a bit in those frames, in seconds. */
double tk_serial_bit_seconds(const tk_serial_reader *reader, int64_t begin, int64_t end);

#endif
