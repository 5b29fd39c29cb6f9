#include "console/heap.h"

#include "console/message.h"
#include "platform/temporary.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static _Noreturn void give_up(void)
{
    cli_temporary_remove_all();
    /* Not exit: other threads may be at work. */
    _Exit((int)cli_fail("out of memory"));
}

static void *checked(void *memory)
{
    if (memory == NULL) {
        give_up();
    }
    return memory;
}

void cli_require(tape_result result)
{
    if (result != TAPE_OK) {
        give_up();
    }
}

void *cli_allocate(size_t size)
{
    return checked(calloc(1, size > 0 ? size : 1));
}

void *cli_resize(void *memory, size_t count, size_t size)
{
    count = count > 0 ? count : 1;
    return checked(count <= SIZE_MAX / size ? realloc(memory, count * size) : NULL);
}

CLI_PRINTF(1, 0) static char *format_list(const char *format, va_list arguments)
{
    va_list measured;
    va_copy(measured, arguments);
    const int length = vsnprintf(NULL, 0, format, measured);
    va_end(measured);
    char *text = checked(length >= 0 ? malloc((size_t)length + 1) : NULL);
    vsnprintf(text, (size_t)length + 1, format, arguments);
    return text;
}

char *cli_format(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = format_list(format, arguments);
    va_end(arguments);
    return text;
}

char *cli_escaped(const char *text)
{
    size_t capacity = CLI_ESCAPE_LENGTH * strlen(text) + 1;
    char *escaped = cli_allocate(capacity);
    cli_escape(escaped, capacity, text);
    return escaped;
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
