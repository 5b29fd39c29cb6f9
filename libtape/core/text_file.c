#include "core/text_file.h"

#include "core/base.h"

#include <string.h>

#define SHORTEST_TEXT 16 /* characters, unless a line ends; chance makes shorter ones */
#define LONGEST_FILL 128 /* behind the end mark: the rest of a record */
#define FOREIGN_SHARE 4  /* at most one in so many characters is not ASCII */

typedef struct encoding {
    const char *mark;
    size_t mark_size;
    size_t width;
    size_t low;
} encoding;

/* The wider first, since their marks begin like those of the narrower. */
static const encoding encodings[] = {
    {"\xFF\xFE\0\0", 4, 4, 0}, {"\0\0\xFE\xFF", 4, 4, 3}, {"\xFF\xFE", 2, 2, 0},
    {"\xFE\xFF", 2, 2, 1},     {"\xEF\xBB\xBF", 3, 1, 0},
};

static bool is_ascii_at(const tk_text_file *text, size_t index)
{
    return tk_text_file_at(text, index) != '?' && tk_text_file_at(text, index) != '\0';
}

tk_text_file tk_text_file_open(const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < TK_COUNT_OF(encodings); i++) {
        const encoding *e = &encodings[i];
        if (size >= e->mark_size && memcmp(bytes, e->mark, e->mark_size) == 0) {
            return (tk_text_file){bytes + e->mark_size, (size - e->mark_size) / e->width, e->width, e->low};
        }
    }
    for (size_t i = 0; i < TK_COUNT_OF(encodings); i++) {
        const tk_text_file text = {bytes, size / encodings[i].width, encodings[i].width, encodings[i].low};
        if (is_ascii_at(&text, 0) && is_ascii_at(&text, 1)) {
            return text;
        }
    }
    return (tk_text_file){bytes, size, 1, 0};
}

char tk_text_file_at(const tk_text_file *text, size_t index)
{
    if (index >= text->length) {
        return '\0';
    }
    const uint8_t *character = text->bytes + index * text->width;
    for (size_t i = 0; i < text->width; i++) {
        if (character[i] > (i == text->low ? INT8_MAX : 0)) {
            return '?';
        }
    }
    return (char)character[text->low];
}

bool tk_is_control(char c)
{
    return c < ' ' && (c < '\t' || c > '\r');
}

bool tk_text_file_is_text(const tk_text_file *text)
{
    size_t length = 0;
    size_t foreign = 0;
    bool has_lines = false;
    for (char c; !tk_is_control(c = tk_text_file_at(text, length)); length++) {
        foreign += c == '?';
        has_lines = has_lines || (length > 0 && (c == '\n' || c == '\r'));
    }
    size_t end = length;
    while (end < text->length &&
           (tk_text_file_at(text, end) == '\0' || tk_text_file_at(text, end) == TK_TEXT_END_MARK)) {
        end++;
    }
    const bool marked = tk_text_file_at(text, length) == TK_TEXT_END_MARK && length >= SHORTEST_TEXT &&
                        text->length - length <= LONGEST_FILL;
    return (end == text->length || marked) && (has_lines || length >= SHORTEST_TEXT) &&
           foreign * FOREIGN_SHARE <= length;
}

static int hex_digit(char digit)
{
    if (digit >= '0' && digit <= '9') {
        return digit - '0';
    }
    const int lower = digit | ('a' - 'A');
    return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : -1;
}

int tk_hex_byte(char high, char low)
{
    return hex_digit(high) < 0 || hex_digit(low) < 0 ? -1 : 16 * hex_digit(high) + hex_digit(low);
}

void tk_hex_digits(char *digits, const uint8_t *bytes, size_t size)
{
    static const char alphabet[] = "0123456789ABCDEF";
    for (size_t i = 0; i < size; i++) {
        digits[2 * i] = alphabet[bytes[i] / 16];
        digits[2 * i + 1] = alphabet[bytes[i] % 16];
    }
}
