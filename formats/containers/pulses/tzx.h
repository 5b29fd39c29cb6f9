/* TZX: a header, then blocks that each begin with an ID, timed in cycles of 3.5 MHz. When an image is opened,
 * its blocks are played once into a plain list of pulses.
 *
 *     tzx.c          finds the blocks, and follows their jumps, loops and calls
 *     tzx_signal.c   the pulses that each kind of block stands for
 *     tzx_write.c    writing */
#ifndef TK_CONTAINERS_PULSES_TZX_H
#define TK_CONTAINERS_PULSES_TZX_H

#include "core/buffer.h"
#include "core/pulse_image.h"

#define TZX_SIGNATURE "ZXTape!\x1A"
#define TZX_CLOCK 3500000 /* Hz */

typedef enum tk_tzx_id {
    TZX_STANDARD_DATA = 0x10,
    TZX_TURBO_DATA = 0x11,
    TZX_TONE = 0x12,
    TZX_PULSES = 0x13,
    TZX_PURE_DATA = 0x14,
    TZX_RECORDING = 0x15,
    TZX_CSW = 0x18,
    TZX_GENERALISED_DATA = 0x19,
    TZX_PAUSE = 0x20,
    TZX_GROUP = 0x21,
    TZX_GROUP_END = 0x22,
    TZX_JUMP = 0x23,
    TZX_LOOP = 0x24,
    TZX_LOOP_END = 0x25,
    TZX_CALL = 0x26,
    TZX_RETURN = 0x27,
    TZX_MENU = 0x28,
    TZX_STOP_ON_48K = 0x2A,
    TZX_LEVEL = 0x2B,
    TZX_TEXT = 0x30,
    TZX_MESSAGE = 0x31,
    TZX_ARCHIVE_INFO = 0x32,
    TZX_HARDWARE = 0x33,
    TZX_EMULATION_INFO = 0x34,
    TZX_CUSTOM_INFO = 0x35,
    TZX_SNAPSHOT = 0x40,
    TZX_KANSAS_CITY = 0x4B, /* of TSX, the MSX's variant */
    TZX_JOINED_IMAGE = 'Z'
} tk_tzx_id;

/* What is left of a block's bytes. Past their end come zeros. */
typedef struct tk_tzx_fields {
    const uint8_t *bytes;
    size_t size;
} tk_tzx_fields;

/* Takes a number of `width` bytes off the front. */
uint32_t tk_tzx_take(tk_tzx_fields *fields, size_t width);

/* The pulses played so far. */
typedef struct tk_tzx_signal {
    tk_buffer pulses; /* as tk_tzx_next_pulse reads them */
    bool high;        /* the level of the next pulse */
    uint64_t steps;   /* blocks, symbols and pulses, which a few bytes can multiply without end */
    uint64_t image_size;
    uint64_t unpacked_size;
    bool cut_off;
} tk_tzx_signal;

/* Counts a step. False once there are too many for an image of this size, or memory has run out. */
bool tk_tzx_step(tk_tzx_signal *signal);

/* Adds the pulses of a block, if it is of a kind that has any. */
tape_result tk_tzx_play_block(tk_tzx_signal *signal, uint8_t id, tk_tzx_fields block, const char *path,
                              tape_error *error);

/* For a cursor whose bytes are a signal's pulses. */
bool tk_tzx_next_pulse(tk_pulse_cursor *cursor, tk_pulse *pulse);

#endif
