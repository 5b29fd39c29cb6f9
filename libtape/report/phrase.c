#include "report/phrase.h"

#include "core/base.h"
#include "core/error.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tape/part.h>

void tk_phrase_add(tk_phrase *phrase, const char *separator, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    const size_t start = phrase->length > 0 ? phrase->length + strlen(separator) : 0;
    if (length < 0 || !tk_reserve(&phrase->text, &phrase->capacity, start + (size_t)length + 1, 1)) {
        phrase->failed = true;
        return;
    }
    memcpy(phrase->text + phrase->length, separator, start - phrase->length);
    va_start(arguments, format);
    vsnprintf(phrase->text + start, (size_t)length + 1, format, arguments);
    va_end(arguments);
    phrase->length = start + (size_t)length;
}

void tk_phrase_add_time(tk_phrase *phrase, const char *word, double seconds)
{
    if (isfinite(seconds)) {
        tk_phrase_add(phrase, " ", "%s %s", word, tape_time_format(seconds).text);
    }
}

tape_result tk_phrase_take(tk_phrase *phrase, char **text, tape_error *error)
{
    const tk_phrase taken = *phrase;
    *phrase = (tk_phrase){0};
    *text = taken.failed ? NULL : taken.text;
    if (taken.failed) {
        free(taken.text);
        return TK_OUT_OF_MEMORY(error);
    }
    return TAPE_OK;
}

size_t tk_utf8_length(const char *text)
{
    const uint8_t *bytes = (const uint8_t *)text;
    if (bytes[0] < 0xC2 || bytes[0] > 0xF4) {
        return bytes[0] < 0x80 ? 1 : 0;
    }
    /* The second byte rules out overlong forms, surrogates and all beyond U+10FFFF. */
    const uint8_t least = bytes[0] == 0xE0 ? 0xA0 : bytes[0] == 0xF0 ? 0x90 : 0x80;
    const uint8_t most = bytes[0] == 0xED ? 0x9F : bytes[0] == 0xF4 ? 0x8F : 0xBF;
    const size_t length = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80) {
            return 0;
        }
    }
    return bytes[1] >= least && bytes[1] <= most ? length : 0;
}
