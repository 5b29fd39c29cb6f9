/* Small helpers for memory and options structs. */
#ifndef TK_CORE_BASE_H
#define TK_CORE_BASE_H

#include <tape/base.h>

#define TK_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Makes room for `count` items in the array that `items_pointer` points to. On failure it is unchanged. */
bool tk_reserve(void *items_pointer, size_t *capacity, size_t count, size_t item_size);

/* Copies as much of a caller's options struct as both sides know over `defaults`. `given` may be NULL. */
tape_result tk_adopt_options(void *defaults, size_t size, const void *given, tape_error *error);

static inline float tk_max(float a, float b)
{
    return a > b ? a : b;
}

static inline float tk_min(float a, float b)
{
    return a < b ? a : b;
}

static inline float tk_clamp(float value, float least, float most)
{
    return tk_min(tk_max(value, least), most);
}

static inline size_t tk_min_size(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t tk_max_size(size_t a, size_t b)
{
    return a > b ? a : b;
}

#endif
