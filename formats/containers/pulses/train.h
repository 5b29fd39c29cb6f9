/* What pulse images share: the writers with what they are given, and CSW's coding of lengths. */
#ifndef TK_CONTAINERS_PULSES_TRAIN_H
#define TK_CONTAINERS_PULSES_TRAIN_H

#include "core/buffer.h"
#include "core/pulse_image.h"

/* Its `next` also reads a train's lengths. */
extern const tk_pulse_kind tk_pulse_kind_csw;

/* Makes a cursor with a clock, which stands before lengths that may be packed, ready for that `next`. */
tape_result tk_csw_open_lengths(tk_pulse_cursor *cursor, uint8_t compression, const char *path,
                                tape_error *error);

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
