#include "shelf/excerpt.h"

#include "core/base.h"

#include <string.h>

enum {
    MAX_LINES = 12,
    LONGEST_LINE = 120, /* bytes */
    SHORTEST_STRING = 5,
    SHORTEST_WORD = 4
};

static void add_line(tk_phrase *excerpt, const char *line, size_t length)
{
    size_t shown = tk_min_size(length, LONGEST_LINE);
    while (shown < length && shown > 0 && tk_utf8_length(line + shown) == 0) {
        shown--;
    }
    tk_phrase_add(excerpt, "\n", "%.*s%s", (int)shown, line, shown < length ? "..." : "");
}

void tk_excerpt_listing(tk_phrase *excerpt, const char *listing)
{
    static const char heading[] = "? This file is"; /* its status is shown anyway */
    for (size_t lines = 0; lines < MAX_LINES && *listing != '\0';) {
        const size_t length = strcspn(listing, "\n");
        if (length > 0 && *listing != '#' && strncmp(listing, heading, strlen(heading)) != 0) {
            add_line(excerpt, listing, length);
            lines++;
        }
        listing += length + (listing[length] != '\0');
    }
}

static bool is_lower(char character)
{
    return character >= 'a' && character <= 'z';
}

static bool is_letter(char character)
{
    return is_lower(character) || (character >= 'A' && character <= 'Z');
}

/* Words have vowels and consonants, a capital only at their start or throughout, and no letter thrice. */
static bool is_word(const char *letters, size_t length)
{
    size_t vowels = 0;
    for (size_t i = 0; i < length; i++) {
        vowels += strchr("aeiouAEIOU", letters[i]) != NULL;
        if (i > 0 && is_lower(letters[i - 1]) != is_lower(letters[i]) && (i > 1 || is_lower(letters[0]))) {
            return false;
        }
        if (i > 1 && letters[i] == letters[i - 1] && letters[i] == letters[i - 2]) {
            return false;
        }
    }
    return vowels > 0 && vowels < length;
}

/* Most of it must be words, leaving aside the blanks, digits and rules that come with a title. */
static bool looks_like_text(const char *text, size_t length)
{
    size_t in_words = 0;
    size_t longest = 0;
    size_t others = 0;
    for (size_t at = 0; at < length;) {
        size_t end = at;
        while (end < length && is_letter(text[end])) {
            end++;
        }
        if (is_word(text + at, end - at)) {
            in_words += end - at;
            longest = tk_max_size(longest, end - at);
        } else {
            others += end > at ? end - at : strchr(" *-=.0123456789", text[at]) == NULL;
        }
        at = tk_max_size(end, at + 1);
    }
    return longest >= SHORTEST_WORD && in_words >= SHORTEST_STRING && in_words >= 2 * others;
}

void tk_excerpt_strings(tk_phrase *excerpt, const uint8_t *bytes, size_t size)
{
    for (size_t at = 0, lines = 0; at < size && lines < MAX_LINES; at++) {
        char text[LONGEST_LINE + 2] = "";
        size_t length = 0;
        for (; at < size && bytes[at] >= ' ' && bytes[at] <= '~'; at++) {
            const bool is_padding = bytes[at] == ' ' && (length == 0 || text[length - 1] == ' ');
            if (!is_padding && length <= LONGEST_LINE) {
                text[length++] = (char)bytes[at];
            }
        }
        length -= length > 0 && text[length - 1] == ' ';
        if (looks_like_text(text, length)) {
            add_line(excerpt, text, length);
            lines++;
        }
    }
}
