/* The kinds of option value. Each macro completes a cli_option, and compiles only for a field of its type:
 *
 *     {"output", 'o', "FILE", "where to write", CLI_PATH(my_settings, output)},
 */
#ifndef CLI_PARSER_VALUES_H
#define CLI_PARSER_VALUES_H

#include "parser/command.h"

#include <tape/container.h>

/* Both ends belong to it. */
typedef struct cli_range {
    int32_t first;
    int32_t last;
} cli_range;

#define CLI_EVERYTHING                                                                                       \
    {                                                                                                        \
        TAPE_NONE, INT32_MAX                                                                                 \
    }

static inline bool cli_range_is_given(cli_range range)
{
    return range.first != TAPE_NONE;
}

enum {
    CLI_MAX_REPEATS = 64
};

/* The values of an option that may be given several times. */
typedef struct cli_repeated {
    const char *items[CLI_MAX_REPEATS];
    size_t count;
} cli_repeated;

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and member names */
#define CLI_VALUE(kind, type, settings, field, minimum, maximum)                                             \
    &(kind), _Generic(((settings *)0)->field, type : offsetof(settings, field)), minimum, maximum
/* NOLINTEND(bugprone-macro-parentheses) */

#define CLI_FLAG(settings, field) CLI_VALUE(cli_flag_kind, bool, settings, field, 0, 0)
#define CLI_TEXT(settings, field) CLI_VALUE(cli_text_kind, const char *, settings, field, 0, 0)
#define CLI_PATH(settings, field) CLI_VALUE(cli_path_kind, const char *, settings, field, 0, 0)
#define CLI_FOLDER(settings, field) CLI_VALUE(cli_folder_kind, const char *, settings, field, 0, 0)
#define CLI_REPEATED(settings, field) CLI_VALUE(cli_repeated_kind, cli_repeated, settings, field, 0, 0)
#define CLI_INTEGER(settings, field, min, max) CLI_VALUE(cli_integer_kind, int32_t, settings, field, min, max)
#define CLI_NUMBER(settings, field, min, max) CLI_VALUE(cli_number_kind, double, settings, field, min, max)

/* Seconds, typed as 90, 1:30 or 0:01:30.5. */
#define CLI_TIME(settings, field) CLI_VALUE(cli_time_kind, double, settings, field, 0, 0)

/* Typed as 4000, 0x4000, 4000h or $4000. */
#define CLI_ADDRESS(settings, field) CLI_VALUE(cli_address_kind, int32_t, settings, field, 0, 0)

/* Typed as 26, 0x1A, 1Ah or 1A. */
#define CLI_BLOCK(settings, field) CLI_VALUE(cli_block_kind, int32_t, settings, field, 0, 0)

/* Typed as 3, 3-7, 3- or -7. */
#define CLI_BLOCKS(settings, field) CLI_VALUE(cli_blocks_kind, cli_range, settings, field, 0, 0)
#define CLI_ADDRESSES(settings, field) CLI_VALUE(cli_addresses_kind, cli_range, settings, field, 0, 0)

/* Typed as left, right or a number from 1; stored from 0. */
#define CLI_CHANNEL(settings, field) CLI_VALUE(cli_channel_kind, int32_t, settings, field, 0, 0)

#define CLI_FORMAT(settings, field) CLI_VALUE(cli_format_kind, const tape_format *, settings, field, 0, 0)
#define CLI_CONTAINER(settings, field)                                                                       \
    CLI_VALUE(cli_container_kind, const tape_container *, settings, field, 0, 0)

#define CLI_END_OF_OPTIONS                                                                                   \
    {                                                                                                        \
        NULL, 0, NULL, NULL, NULL, 0, 0, 0                                                                   \
    }

extern const cli_value_kind cli_flag_kind, cli_text_kind, cli_path_kind, cli_folder_kind, cli_repeated_kind,
    cli_integer_kind, cli_number_kind, cli_time_kind, cli_address_kind, cli_block_kind, cli_blocks_kind,
    cli_addresses_kind, cli_channel_kind, cli_format_kind, cli_container_kind;

/* The parser of a kind that has `word`: stores the index of the word in an int32_t. */
bool cli_parse_word(const cli_option *option, const char *text, void *field);

/* Reads "4000-4FFF" and its open forms, and prints nothing. */
bool cli_read_addresses(const char *text, cli_range *range);

#endif
