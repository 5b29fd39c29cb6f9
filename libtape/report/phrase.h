/* Text that grows piece by piece. A failed allocation is remembered, so that only the end needs a check. */
#ifndef TK_REPORT_PHRASE_H
#define TK_REPORT_PHRASE_H

#include <tape/base.h>

/* Start it as zeros. */
typedef struct tk_phrase {
    char *text; /* NULL until something is added */
    size_t length;
    size_t capacity;
    bool failed;
} tk_phrase;

/* `separator` goes in front, unless the phrase is still empty. */
void tk_phrase_add(tk_phrase *phrase, const char *separator, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Adds a word such as "at" and a time, or nothing for NAN: a file from a container has no times. */
void tk_phrase_add_time(tk_phrase *phrase, const char *word, double seconds);

/* Hands the text over, or NULL on failure, and leaves the phrase empty. */
tape_result tk_phrase_take(tk_phrase *phrase, char **text, tape_error *error);

/* The ending of a noun of which there are `count`. */
static inline const char *tk_plural(size_t count)
{
    return count == 1 ? "" : "s";
}

/* The length of the UTF-8 character at `text`, or 0 if the bytes are not one. */
size_t tk_utf8_length(const char *text);

#endif
