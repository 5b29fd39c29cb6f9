#include "core/buffer.h"

#include "core/base.h"
#include "core/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Room for `count` more bytes, or NULL. There is always one to spare, so that no result is a null pointer. */
static uint8_t *extend(tk_buffer *buffer, size_t count)
{
    if (buffer->failed || !tk_reserve(&buffer->bytes, &buffer->capacity, buffer->size + count + 1, 1)) {
        buffer->failed = true;
        return NULL;
    }
    buffer->size += count;
    return buffer->bytes + buffer->size - count;
}

void tk_buffer_add(tk_buffer *buffer, const void *bytes, size_t size)
{
    uint8_t *room = extend(buffer, size);
    if (room != NULL && size > 0) {
        memcpy(room, bytes, size);
    }
}

void tk_buffer_fill(tk_buffer *buffer, uint8_t value, size_t count)
{
    uint8_t *room = extend(buffer, count);
    if (room != NULL) {
        memset(room, value, count);
    }
}

void tk_buffer_add_number(tk_buffer *buffer, uint32_t value, size_t width)
{
    uint8_t *room = extend(buffer, width);
    for (size_t i = 0; room != NULL && i < width; i++) {
        room[i] = (uint8_t)(value >> (8 * i));
    }
}

void tk_buffer_print(tk_buffer *buffer, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *room = (char *)extend(buffer, length);
    if (room != NULL) {
        va_start(arguments, format);
        (void)vsnprintf(room, length + 1, format, arguments);
        va_end(arguments);
    }
}

tape_result tk_buffer_finish(tk_buffer *buffer, tape_result result, uint8_t **bytes, size_t *size,
                             tape_error *error)
{
    if (result == TAPE_OK && extend(buffer, 0) == NULL) {
        result = TK_OUT_OF_MEMORY(error);
    }
    if (result != TAPE_OK) {
        free(buffer->bytes);
        *buffer = (tk_buffer){0};
    }
    *bytes = buffer->bytes;
    *size = buffer->size;
    return result;
}

uint32_t tk_number_at(const uint8_t *bytes, size_t width)
{
    uint32_t value = 0;
    for (size_t i = 0; i < width; i++) {
        value |= (uint32_t)bytes[i] << (8 * i);
    }
    return value;
}
