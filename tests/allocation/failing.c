#include "allocation/failing.h"

/* The linker sends calls of malloc to __wrap_malloc, and those of __real_malloc to the C library. */
void *real_malloc(size_t size) __asm__("__real_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__real_calloc");
void *real_realloc(void *memory, size_t size) __asm__("__real_realloc");
void *failing_malloc(size_t size) __asm__("__wrap_malloc");
void *failing_calloc(size_t count, size_t size) __asm__("__wrap_calloc");
void *failing_realloc(void *memory, size_t size) __asm__("__wrap_realloc");

static bool armed;
static size_t remaining;

void failing_arm(size_t count)
{
    armed = true;
    remaining = count;
}

bool failing_disarm(void)
{
    const bool failed = !armed;
    armed = false;
    return failed;
}

static bool fails(void)
{
    const bool due = armed && remaining-- == 0;
    armed = armed && !due;
    return due;
}

void *failing_malloc(size_t size)
{
    return fails() ? NULL : real_malloc(size);
}

void *failing_calloc(size_t count, size_t size)
{
    return fails() ? NULL : real_calloc(count, size);
}

void *failing_realloc(void *memory, size_t size)
{
    return fails() ? NULL : real_realloc(memory, size);
}
