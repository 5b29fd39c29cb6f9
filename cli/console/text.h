/* Strings for people. */
#ifndef CLI_CONSOLE_TEXT_H
#define CLI_CONSOLE_TEXT_H

#include <stdbool.h>
#include <stddef.h>

#define CLI_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

/* Returned by value, so that `cli_clock(t).text` can stand in an argument list. */
typedef struct cli_word {
    char text[32];
} cli_word;

/* "1:02.5" or "1:00:02.5", as --from takes it; "-" for NAN. */
cli_word cli_clock(double seconds);

/* "4000", or "-" for TAPE_NONE. */
cli_word cli_hex(int address);

cli_word cli_decimal(long long number);

/* "1 file", "2 files". */
cli_word cli_count(size_t count, const char *noun);

/* The length of the UTF-8 character at `text`, or 0 if the bytes are not one. */
size_t cli_utf8_length(const char *text);

#define CLI_ESCAPE_LENGTH 4 /* \xNN */

/* Copies as much as fits, with \xNN for all that is not printable UTF-8. */
void cli_escape(char *target, size_t capacity, const char *text);

typedef struct cli_line {
    const char *text;
    int length;
} cli_line;

/* Takes the next of the lines that "\n" separates. `*rest` becomes NULL after the last. */
bool cli_next_line(const char **rest, cli_line *line);

/* Where the extension's dot is in a path, or its end. */
const char *cli_extension(const char *path);

/* Finds the word that was probably meant. Start with {.typed = ...} and offer each candidate. */
typedef struct cli_suggestion {
    const char *typed;
    const char *best; /* NULL while none is near enough */
    size_t distance;
} cli_suggestion;

void cli_suggestion_offer(cli_suggestion *suggestion, const char *candidate);

#endif
