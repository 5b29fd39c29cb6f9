/* A container being written. A failed allocation is remembered, and reported once by tk_buffer_finish. */
#ifndef TK_CORE_BUFFER_H
#define TK_CORE_BUFFER_H

#include <tape/base.h>

/* Starts as zeros. */
typedef struct tk_buffer {
    uint8_t *bytes;
    size_t size;
    size_t capacity;
    bool failed;
} tk_buffer;

void tk_buffer_add(tk_buffer *buffer, const void *bytes, size_t size);
void tk_buffer_fill(tk_buffer *buffer, uint8_t value, size_t count);

/* Appends `value` in `width` bytes, the lowest first. */
void tk_buffer_add_number(tk_buffer *buffer, uint32_t value, size_t width);

/* Appends text as printf would, without a terminator. */
void tk_buffer_print(tk_buffer *buffer, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Hands the bytes over if `result` is TAPE_OK and all were stored; frees them otherwise. */
tape_result tk_buffer_finish(tk_buffer *buffer, tape_result result, uint8_t **bytes, size_t *size,
                             tape_error *error);

/* The number in `width` bytes, the lowest first. */
uint32_t tk_number_at(const uint8_t *bytes, size_t width);

#endif
