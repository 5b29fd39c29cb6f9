#include "platform/libc.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

char *tk_strdup(const char *text)
{
    const size_t size = strlen(text) + 1;
    char *copy = malloc(size);
    return copy != NULL ? memcpy(copy, text, size) : NULL;
}

static int lower_case(char letter)
{
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : (unsigned char)letter;
}

int tk_strncasecmp(const char *a, const char *b, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        const int difference = lower_case(a[i]) - lower_case(b[i]);
        if (difference != 0 || a[i] == '\0') {
            return difference;
        }
    }
    return 0;
}

int tk_strcasecmp(const char *a, const char *b)
{
    return tk_strncasecmp(a, b, SIZE_MAX);
}
