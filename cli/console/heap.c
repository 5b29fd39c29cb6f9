#include "console/heap.h"

#include "console/message.h"
#include "platform/temporary.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

/* Bytes from which a block gets pages of its own, which go back to the system when it is freed. */
#define LARGE_BLOCK (256 * 1024)

void cli_heap_start(void)
{
#ifdef __GLIBC__
    /* Left to itself glibc raises this limit, and the holes in its heap then grow with the recording. */
    mallopt(M_MMAP_THRESHOLD, LARGE_BLOCK);
#endif
}

static void *checked(void *memory)
{
    if (memory == NULL) {
        cli_temporary_remove_all();
        /* Not exit: other threads may be at work. */
        _exit((int)cli_fail("out of memory"));
    }
    return memory;
}

void *cli_allocate(size_t size)
{
    return checked(calloc(1, size > 0 ? size : 1));
}

void *cli_resize(void *memory, size_t count, size_t size)
{
    return checked(reallocarray(memory, count > 0 ? count : 1, size));
}

CLI_PRINTF(1, 0) static char *format_list(const char *format, va_list arguments)
{
    char *text = NULL;
    return checked(vasprintf(&text, format, arguments) < 0 ? NULL : text);
}

char *cli_format(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = format_list(format, arguments);
    va_end(arguments);
    return text;
}

void cli_append(char **list, const char *separator, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *item = format_list(format, arguments);
    va_end(arguments);
    char *longer = *list != NULL ? cli_format("%s%s%s", *list, separator, item) : cli_format("%s", item);
    free(item);
    free(*list);
    *list = longer;
}
