/* What a kind of pulse image is made of. Such an image keeps only the times of a recording's edges. */
#ifndef TK_CORE_PULSE_IMAGE_H
#define TK_CORE_PULSE_IMAGE_H

#include <tape/base.h>

/* How much of a file's start tells its kind. */
#define TK_PULSE_IMAGE_HEAD_SIZE 32

/* A stretch of constant level. */
typedef struct tk_pulse {
    uint64_t ticks;
    bool high;
} tk_pulse;

/* Room for what one kind of image has to remember between pulses. */
typedef union tk_pulse_state {
    max_align_t alignment;
    unsigned char bytes[32];
} tk_pulse_state;

/* A place in an image. A copy reads on independently. */
typedef struct tk_pulse_cursor {
    const uint8_t *bytes;
    size_t size;
    size_t at;
    uint8_t *unpacked; /* what `bytes` points to if the image had to be unpacked; freed with the image */
    uint32_t clock;    /* ticks per second */
    bool high;         /* the level of the next pulse */
    bool cut_off;      /* the image ends too early */
    uint32_t unknown_blocks; /* that were passed over, and may have held pulses */
    tk_pulse_state state;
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

/* Every kind, ending in NULL. */
extern const tk_pulse_kind *const tk_pulse_kinds[];

/* The kind that a file's start shows, or NULL. */
const tk_pulse_kind *tk_pulse_image_recognise(const uint8_t *head, size_t size);

#endif
