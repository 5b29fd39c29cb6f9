/* What a deck or a recorder did to a capture, and opening it so that this is undone. */
#ifndef CLI_INPUT_DECK_H
#define CLI_INPUT_DECK_H

#include "parser/values.h"

#include <tape/audio.h>

/* Zeros for an ordinary capture. */
typedef struct cli_deck {
    double speed;
    bool reverse;
    bool join;
} cli_deck;

#define CLI_SLOWEST_DECK 0.05
#define CLI_FASTEST_DECK 64 /* a duplicating machine */

/* Rows of an option table, for settings with a cli_deck called `deck`. */
#define CLI_DECK_OPTIONS(settings)                                                                           \
    {"speed", 0, "FACTOR", "the tape was captured at this many times its speed, such as 2 or 0.5",           \
     CLI_NUMBER(settings, deck.speed, CLI_SLOWEST_DECK, CLI_FASTEST_DECK)},                                  \
        {"reverse", 0, NULL, "the tape was captured backwards", CLI_FLAG(settings, deck.reverse)},           \
    {                                                                                                        \
        "join", 0, NULL, "the recordings are parts of one, in order; an overlap is read once",               \
            CLI_FLAG(settings, deck.join)                                                                    \
    }

static inline bool cli_deck_is_given(const cli_deck *deck)
{
    return deck->speed > 0 || deck->reverse || deck->join;
}

/* Applies --reverse and --speed. After a failure `*source` is destroyed and NULL. Prints nothing. */
tape_result cli_deck_undo(const cli_deck *deck, tape_source **source, tape_error *error);

/* Opens the parts of one recording, joins them, and does the same. */
tape_result cli_deck_open(const cli_deck *deck, cli_paths parts, tape_source **source, tape_error *error);

/* For commands that take one recording. False after a message. */
bool cli_deck_check_count(const cli_deck *deck, cli_paths operands);

/* False for standard input, a pipe or a device. */
bool cli_can_be_read_twice(const char *path);

#endif
