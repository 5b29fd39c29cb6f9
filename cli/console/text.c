#include "console/text.h"

#include "libtape/platform/io.h"
#include "libtape/platform/libc.h"

#include <ctype.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <tape/part.h>

enum {
    LONGEST_WORD = 32 /* nothing longer is a command, option or format */
};

cli_word cli_clock(double seconds)
{
    cli_word word;
    snprintf(word.text, sizeof word.text, "%s", tape_time_format(seconds).text);
    return word;
}

cli_word cli_hex(int address)
{
    cli_word word = {"-"};
    if (address >= 0) {
        snprintf(word.text, sizeof word.text, "%04X", (unsigned)address);
    }
    return word;
}

cli_word cli_decimal(long long number)
{
    cli_word word;
    snprintf(word.text, sizeof word.text, "%lld", number);
    return word;
}

cli_word cli_count(size_t count, const char *noun)
{
    cli_word word;
    snprintf(word.text, sizeof word.text, "%zu %s%s", count, noun, count == 1 ? "" : "s");
    return word;
}

static bool is_continuation(char byte)
{
    return ((uint8_t)byte & 0xC0) == 0x80;
}

/* Like cli_utf8_length, and gives the code point. */
static size_t read_character(const char *text, uint32_t *code)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    uint8_t lead = (uint8_t)text[0];
    *code = lead;
    if (lead < 0xC0 || lead >= 0xF8) {
        return lead < 0x80 ? 1 : 0;
    }
    size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    *code = lead & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if (!is_continuation(text[i])) {
            return 0;
        }
        *code = *code << 6 | ((uint8_t)text[i] & 0x3FU);
    }
    bool surrogate = *code >= 0xD800 && *code <= 0xDFFF;
    return *code < smallest[length] || *code > 0x10FFFF || surrogate ? 0 : length;
}

size_t cli_utf8_length(const char *text)
{
    uint32_t code;
    return read_character(text, &code);
}

static bool is_printable(uint32_t code)
{
    bool control = code < 0x20 || (code >= 0x7F && code < 0xA0);
    bool reorders_text = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    return !control && !reorders_text;
}

void cli_escape(char *target, size_t capacity, const char *text)
{
    size_t used = 0;
    while (*text != '\0' && used + CLI_ESCAPE_LENGTH < capacity) {
        uint32_t code;
        size_t length = read_character(text, &code);
        if (length > 0 && is_printable(code)) {
            memcpy(target + used, text, length);
            used += length;
            text += length;
        } else {
            snprintf(target + used, capacity - used, "\\x%02X", (uint8_t)*text++);
            used += CLI_ESCAPE_LENGTH;
        }
    }
    target[used] = '\0';
}

bool cli_next_line(const char **rest, cli_line *line)
{
    if (*rest == NULL) {
        return false;
    }
    *line = (cli_line){*rest, (int)strcspn(*rest, "\n")};
    *rest = line->text[line->length] != '\0' ? line->text + line->length + 1 : NULL;
    return true;
}

const char *cli_extension(const char *path)
{
    const char *name = tk_io_base_name(path);
    const char *dot = strrchr(name, '.');
    return dot != NULL && dot != name ? dot : name + strlen(name);
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static bool same_letter(char a, char b)
{
    return tolower((uint8_t)a) == tolower((uint8_t)b);
}

/* Insertions, deletions, changes and swaps of neighbours each count one. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = smaller(smaller(cost[i - 1][j], cost[i][j - 1]) + 1,
                                 cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1])) {
                cost[i][j] = smaller(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return cost[a_length][b_length];
}

void cli_suggestion_offer(cli_suggestion *suggestion, const char *candidate)
{
    size_t typed_length = strlen(suggestion->typed);
    size_t length = strlen(candidate);
    if (typed_length == 0 || typed_length > LONGEST_WORD || length > LONGEST_WORD) {
        return;
    }
    size_t distance = edit_distance(suggestion->typed, typed_length, candidate, length);
    bool near = distance <= (typed_length > 4 ? 2U : 1U) ||
                tk_strncasecmp(suggestion->typed, candidate, smaller(typed_length, length)) == 0;
    if (near && (suggestion->best == NULL || distance < suggestion->distance)) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}
