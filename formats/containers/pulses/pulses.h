/* What a kind of pulse image is made of. pulse_image.c lists them. */
#ifndef TK_FORMATS_CONTAINERS_PULSES_PULSES_H
#define TK_FORMATS_CONTAINERS_PULSES_PULSES_H

#include "core/buffer.h"

/* A stretch of constant level. */
typedef struct tk_pulse {
    uint64_t ticks;
    bool high;
} tk_pulse;

/* A place in an image. A copy reads on independently. */
typedef struct tk_pulse_cursor {
    const uint8_t *bytes;
    size_t size;
    size_t at;
    uint8_t *unpacked; /* what `bytes` points to if the image was compressed; freed with the image */
    uint32_t clock;    /* ticks per second */
    bool high;         /* the level of the next pulse */
    bool cut_off;      /* the image ends too early */
    bool measuring;    /* only the total length matters, so pulses may be joined */
    union {
        struct {
            uint8_t version;
            uint32_t rest;    /* ticks until the next falling edge */
            double half_cell; /* ticks */
            bool mid_cell;    /* the last falling edge was not on a cell's border */
        } c64;
        struct {
            uint8_t block;
            const uint8_t *data;
            uint32_t ticks; /* of each step */
            uint32_t step;
            uint32_t step_count;
            uint32_t pause; /* ticks after the block */
        } tzx;
    };
} tk_pulse_cursor;

typedef struct tk_pulse_kind {
    const char *name;
    const char *signature;
    size_t header_size; /* the least that `open` may read */

    /* Reads the header and leaves the cursor, which starts as zeros but for its bytes, at the first pulse. */
    tape_result (*open)(tk_pulse_cursor *cursor, const char *path, tape_error *error);

    /* False at the end. */
    bool (*next)(tk_pulse_cursor *cursor, tk_pulse *pulse);
} tk_pulse_kind;

extern const tk_pulse_kind tk_pulse_kind_c64_tap;
extern const tk_pulse_kind tk_pulse_kind_csw;
extern const tk_pulse_kind tk_pulse_kind_tzx;

/* A side that is to become an image: the lengths of its pulses in samples, coded as in CSW. */
typedef struct tk_pulse_train {
    tk_buffer lengths;
    uint32_t count;
    uint32_t sample_rate;
    bool starts_high;
} tk_pulse_train;

#define TK_CSW1_MAX_SAMPLE_RATE UINT16_MAX

/* 79 cycles a sample. JKCEMU rounds each pulse to its own 44.1 kHz, which at this rate changes none. */
#define TK_TZX_SAMPLE_RATE 44304

void tk_pulse_train_add(tk_pulse_train *train, uint32_t samples);

void tk_csw1_write(const tk_pulse_train *train, tk_buffer *out);
void tk_csw2_write(const tk_pulse_train *train, bool packed, tk_buffer *out);
void tk_tzx_write(const tk_pulse_train *train, tk_buffer *out);

#endif
