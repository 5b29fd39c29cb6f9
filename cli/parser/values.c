#include "parser/values.h"

#include "console/heap.h"
#include "console/message.h"
#include "libtape/platform/libc.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <tape/limits.h>

enum {
    LAST_ADDRESS = 0xFFFF,
    LAST_BLOCK = 0xFFFF,
    CLOCK_FIELDS = 3 /* hours, minutes, seconds */
};

#define DIGITS "0123456789"
#define LONGEST_TIME 1e9 /* seconds; keeps frame counts far from overflowing */

static bool reject(const cli_option *option, const char *text, const char *expected)
{
    cli_fail("--%s takes %s, not '%s'", option->name, expected, text);
    return false;
}

static bool parse_flag(const cli_option *option, const char *text, void *field)
{
    (void)option;
    (void)text;
    *(bool *)field = true;
    return true;
}

static bool parse_text(const cli_option *option, const char *text, void *field)
{
    (void)option;
    *(const char **)field = text;
    return true;
}

static bool parse_path(const cli_option *option, const char *text, void *field)
{
    return *text != '\0' ? parse_text(option, text, field) : reject(option, text, "a path");
}

static bool parse_repeated(const cli_option *option, const char *text, void *field)
{
    cli_repeated *repeated = field;
    if (repeated->count == CLI_MAX_REPEATS) {
        cli_fail("--%s can be given at most %d times", option->name, CLI_MAX_REPEATS);
        return false;
    }
    repeated->items[repeated->count++] = text;
    return true;
}

/* The readers take a value from `*text` and move past it. */
static bool read_digits(const char **text, int base, int32_t maximum, int32_t *value)
{
    const char *start = *text;
    int64_t sum = 0;
    for (; base == 16 ? isxdigit((uint8_t) * *text) : isdigit((uint8_t) * *text); (*text)++) {
        int digit = tolower((uint8_t) * *text);
        sum = sum * base + (isdigit(digit) ? digit - '0' : digit - 'a' + 10);
        if (sum > maximum) {
            return false;
        }
    }
    *value = (int32_t)sum;
    return *text != start;
}

static bool read_address(const char **text, int32_t *value)
{
    size_t prefix = **text == '$' ? 1 : tk_strncasecmp(*text, "0x", 2) == 0 ? 2 : 0;
    *text += prefix;
    bool valid = read_digits(text, 16, LAST_ADDRESS, value);
    if (prefix == 0 && (**text == 'h' || **text == 'H')) {
        (*text)++;
    }
    return valid;
}

/* Bare digits are decimal. Anything else is written as an address is. */
static bool read_block(const char **text, int32_t *value)
{
    const char after = (*text)[strspn(*text, DIGITS)];
    return after == '\0' || after == '-' ? read_digits(text, 10, LAST_BLOCK, value)
                                         : read_address(text, value);
}

/* Takes a decimal comma too, as people with a German keypad type it. */
static bool read_decimal(const char **text, double *value)
{
    int32_t whole = 0;
    bool valid = **text == '.' || read_digits(text, 10, INT32_MAX, &whole);
    *value = whole;
    if (valid && (**text == '.' || **text == ',')) {
        size_t length = strspn(++*text, DIGITS);
        char *fraction = cli_format("%d.%.*s", whole, (int)length, *text);
        *value = strtod(fraction, NULL);
        free(fraction);
        *text += length;
        valid = length > 0;
    }
    return valid;
}

static bool read_range(const char *text, bool (*read_end)(const char **, int32_t *), int32_t maximum,
                       cli_range *range)
{
    *range = (cli_range){0, maximum};
    if (strcmp(text, "-") == 0 || (*text != '-' && !read_end(&text, &range->first))) {
        return false;
    }
    if (*text != '-') {
        range->last = range->first;
    } else if (*++text != '\0' && !read_end(&text, &range->last)) {
        return false;
    }
    return *text == '\0' && range->first <= range->last;
}

bool cli_read_addresses(const char *text, cli_range *range)
{
    return read_range(text, read_address, LAST_ADDRESS, range);
}

static bool check_bounds(const cli_option *option, const char *text, const char *noun, double value)
{
    if (value >= option->minimum && value <= option->maximum) {
        return true;
    }
    cli_fail("--%s takes a %s from %.10g to %.10g, not '%s'", option->name, noun, option->minimum,
             option->maximum, text);
    return false;
}

static bool parse_integer(const cli_option *option, const char *text, void *field)
{
    const char *rest = text;
    int32_t *value = field;
    bool valid = read_digits(&rest, 10, INT32_MAX, value) && *rest == '\0';
    return check_bounds(option, text, "whole number", valid ? (double)*value : (double)NAN);
}

static bool parse_number(const cli_option *option, const char *text, void *field)
{
    const char *rest = text + (*text == '-');
    double *value = field;
    bool valid = read_decimal(&rest, value) && *rest == '\0';
    *value = *text == '-' ? -*value : *value;
    return check_bounds(option, text, "number", valid ? *value : NAN);
}

static bool parse_time(const cli_option *option, const char *text, void *field)
{
    const char *rest = text;
    double seconds = 0;
    double part;
    for (int i = 0; i < CLOCK_FIELDS && read_decimal(&rest, &part) && (i == 0 || part < 60); i++) {
        seconds = 60 * seconds + part;
        if ((*rest == '\0' || strcmp(rest, "s") == 0) && seconds <= LONGEST_TIME) {
            *(double *)field = seconds;
            return true;
        }
        if (*rest++ != ':') {
            break;
        }
    }
    return reject(option, text, "a time such as 90, 1:30 or 1:02:03.5");
}

static bool parse_address(const cli_option *option, const char *text, void *field)
{
    const char *rest = text;
    return (read_address(&rest, field) && *rest == '\0') ||
           reject(option, text, "a hexadecimal address up to FFFF, such as 4000, 0x4000 or 4000h");
}

static bool parse_block(const cli_option *option, const char *text, void *field)
{
    const char *rest = text;
    return (read_block(&rest, field) && *rest == '\0') ||
           reject(option, text, "a block number up to 65535, such as 26, 0x1A, 1Ah or FF");
}

static bool parse_blocks(const cli_option *option, const char *text, void *field)
{
    return read_range(text, read_block, LAST_BLOCK, field) ||
           reject(option, text, "a block number such as 26, 0x1A, 1Ah or FF, or a rising range such as 3-7");
}

static bool parse_addresses(const cli_option *option, const char *text, void *field)
{
    return cli_read_addresses(text, field) ||
           reject(option, text, "a rising range of hexadecimal addresses such as 4000-4FFF");
}

static const char *channel_word(size_t index)
{
    return index == 0 ? "left" : index == 1 ? "right" : NULL;
}

static bool parse_channel(const cli_option *option, const char *text, void *field)
{
    int32_t *channel = field;
    for (*channel = 0; channel_word((size_t)*channel) != NULL; (*channel)++) {
        if (*text != '\0' && tk_strncasecmp(text, channel_word((size_t)*channel), strlen(text)) == 0) {
            return true;
        }
    }
    const char *rest = text;
    if (!read_digits(&rest, 10, TAPE_MAX_CHANNELS, channel) || *rest != '\0' || *channel == 0) {
        cli_fail("--%s takes left, right or a number from 1 to %d, not '%s'", option->name, TAPE_MAX_CHANNELS,
                 text);
        return false;
    }
    (*channel)--;
    return true;
}

/* Always false. */
static bool reject_word(const cli_option *option, const char *text)
{
    cli_suggestion suggestion = {.typed = text};
    char *words = NULL;
    const char *word;
    for (size_t i = 0; (word = option->kind->word(i)) != NULL; i++) {
        cli_suggestion_offer(&suggestion, word);
        cli_append(&words, ", ", "%s", word);
    }
    if (suggestion.best != NULL) {
        cli_fail("--%s does not know '%s'; did you mean '%s'?", option->name, text, suggestion.best);
    } else {
        cli_fail("--%s does not know '%s'", option->name, text);
    }
    cli_note("The choices are %s.", words != NULL ? words : "none");
    free(words);
    return false;
}

bool cli_parse_word(const cli_option *option, const char *text, void *field)
{
    const char *word;
    for (size_t i = 0; (word = option->kind->word(i)) != NULL; i++) {
        if (tk_strcasecmp(word, text) == 0) {
            *(int32_t *)field = (int32_t)i;
            return true;
        }
    }
    return reject_word(option, text);
}

static const char *format_word(size_t index)
{
    return index < tape_format_count() ? tape_format_get_info(tape_format_at(index))->name : NULL;
}

static bool parse_format(const cli_option *option, const char *text, void *field)
{
    const tape_format **format = field;
    *format = tape_format_find(text);
    return *format != NULL || reject_word(option, text);
}

static const char *container_word(size_t index)
{
    return index < tape_container_count() ? tape_container_get_info(tape_container_at(index))->name : NULL;
}

static bool parse_container(const cli_option *option, const char *text, void *field)
{
    const tape_container **container = field;
    *container = tape_container_find(text);
    return *container != NULL || reject_word(option, text);
}

const cli_value_kind cli_flag_kind = {.parse = parse_flag};
const cli_value_kind cli_text_kind = {.parse = parse_text};
const cli_value_kind cli_path_kind = {.parse = parse_path, .completion = CLI_COMPLETE_FILE};
const cli_value_kind cli_folder_kind = {.parse = parse_path, .completion = CLI_COMPLETE_FOLDER};
const cli_value_kind cli_repeated_kind = {.parse = parse_repeated, .completion = CLI_COMPLETE_FILE};
const cli_value_kind cli_integer_kind = {.parse = parse_integer};
const cli_value_kind cli_number_kind = {.parse = parse_number};
const cli_value_kind cli_time_kind = {.parse = parse_time};
const cli_value_kind cli_address_kind = {.parse = parse_address};
const cli_value_kind cli_block_kind = {.parse = parse_block};
const cli_value_kind cli_blocks_kind = {.parse = parse_blocks};
const cli_value_kind cli_addresses_kind = {.parse = parse_addresses};
const cli_value_kind cli_channel_kind = {.parse = parse_channel, .word = channel_word};
const cli_value_kind cli_format_kind = {.parse = parse_format, .word = format_word};
const cli_value_kind cli_container_kind = {.parse = parse_container, .word = container_word};
