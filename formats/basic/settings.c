#include "basic/settings.h"

#include "core/base.h"
#include "core/error.h"
#include "core/text_file.h"
#include "framing/bytes.h"
#include "platform/libc.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_ROW 512 /* characters; several times what the lister writes */

/* Reads digits, and moves on behind them. Negative if there are none, or if the number is above `most`. */
static int32_t read_number(const char **text, int radix, int32_t most)
{
    if (!isxdigit((uint8_t) * *text)) {
        return -1;
    }
    char *end = NULL;
    const long long number = strtoll(*text, &end, radix);
    const bool found = end > *text;
    *text = end;
    return found && number <= most ? (int32_t)number : -1;
}

static bool take_number(int32_t *field, const char *value, int radix, int32_t most)
{
    *field = read_number(&value, radix, most);
    return *field >= 0 && *value == '\0';
}

static bool take_bytes(tk_buffer *field, const char *value)
{
    for (; value[0] != '\0' && tk_hex_byte(value[0], value[1]) >= 0; value += 2) {
        tk_buffer_fill(field, (uint8_t)tk_hex_byte(value[0], value[1]), 1);
    }
    return value[0] == '\0';
}

/* LINE:COUNT,LINE:COUNT */
static bool take_blanks(uint16_t *blanks, const char *value)
{
    do {
        const int32_t line = read_number(&value, 10, UINT16_MAX);
        if (line < 0 || *value++ != ':') {
            return false;
        }
        const int32_t count = read_number(&value, 10, UINT16_MAX);
        if (count < 0) {
            return false;
        }
        blanks[line] = (uint16_t)count;
    } while (*value++ == ',');
    return value[-1] == '\0';
}

static bool take_name(tk_source *source, const char *value)
{
    const size_t length = strlen(value);
    const size_t quotes = length >= 2 && value[0] == '"' && value[length - 1] == '"' ? 2 : 0;
    if (length - quotes >= sizeof source->name) {
        return false;
    }
    memcpy(source->name, value + quotes / 2, length - quotes);
    source->name[length - quotes] = '\0';
    source->file.name = source->name;
    return true;
}

static bool is(const char *text, const char *word)
{
    return tk_strcasecmp(text, word) == 0;
}

static bool take_word(tk_source *source, const char *key, const char *value)
{
    if (is(key, "format")) {
        source->file.format = tape_format_find(value);
        return source->file.format != NULL;
    }
    if (is(key, "dialect")) {
        source->dialect = tk_dialect_find(value);
        return source->dialect != NULL;
    }
    if (is(key, "kind")) {
        source->kind = is(value, "text") ? TK_BASIC_TEXT : TK_BASIC_ARRAY;
        return is(value, "text") || is(value, "array");
    }
    if (is(key, "order")) {
        source->keeps_order = true;
        return is(value, "kept");
    }
    if (is(key, "end")) {
        source->is_open = true;
        return is(value, "open");
    }
    return is(key, "name") && take_name(source, value);
}

static bool take(tk_source *source, const char *key, const char *value)
{
    int32_t rate = 0;
    const struct {
        const char *key;
        int32_t *field;
        int radix;
        int32_t most;
    } numbers[] = {
        {"type", &source->file.type, 16, UINT8_MAX},    {"load", &source->file.load, 16, UINT16_MAX},
        {"start", &source->file.start, 16, UINT16_MAX}, {"base", &source->base, 16, UINT16_MAX},
        {"link", &source->link, 16, UINT16_MAX},        {"size", &source->size, 10, TK_ADDRESS_SPACE},
        {"offset", &source->offset, 10, UINT16_MAX},    {"rate", &rate, 10, INT32_MAX}};
    for (size_t i = 0; i < TK_COUNT_OF(numbers); i++) {
        if (is(key, numbers[i].key)) {
            const bool taken = take_number(numbers[i].field, value, numbers[i].radix, numbers[i].most);
            source->file.rate = rate > 0 ? (uint32_t)rate : source->file.rate;
            return taken;
        }
    }
    const struct {
        const char *key;
        tk_buffer *field;
    } dumps[] = {{"before", &source->before},
                 {"bytes", &source->bytes},
                 {"after", &source->after},
                 {"line-end", &source->line_end}};
    for (size_t i = 0; i < TK_COUNT_OF(dumps); i++) {
        if (is(key, dumps[i].key)) {
            return take_bytes(dumps[i].field, value);
        }
    }
    return is(key, "blanks") ? take_blanks(source->blanks, value) : take_word(source, key, value);
}

tape_result tk_settings_read(tk_source *source, const uint32_t *text, size_t length, size_t row,
                             tape_error *error)
{
    char line[LONGEST_ROW + 1] = "";
    if (length > LONGEST_ROW) {
        return TK_FAIL(error, TAPE_ERROR_CORRUPT, "line %zu is too long for settings", row);
    }
    for (size_t i = 0; i < length; i++) {
        line[i] = (char)(text[i] >= ' ' && text[i] <= '~' ? text[i] : '_');
    }
    source->blanks = source->blanks != NULL ? source->blanks : calloc(UINT16_MAX + 1, sizeof *source->blanks);
    if (source->blanks == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    for (char *key = line + strspn(line, " "); *key != '\0'; key += strspn(key, " ")) {
        char *equals = key + strcspn(key, "= ");
        if (*equals != '=') {
            return TK_FAIL(error, TAPE_ERROR_CORRUPT, "line %zu has the setting '%.*s' without a value", row,
                           (int)(equals - key), key);
        }
        *equals = '\0';
        char *value = equals + 1;
        char *end = value + strcspn(value, is(key, "name") ? "" : " "); /* a name is the rest of the line */
        char *next = end + (*end != '\0');
        *end = '\0';
        if (!take(source, key, value)) {
            return TK_FAIL(error, TAPE_ERROR_CORRUPT,
                           "line %zu has the setting '%s=%.40s', which is not known", row, key, value);
        }
        key = next;
    }
    return TAPE_OK;
}
