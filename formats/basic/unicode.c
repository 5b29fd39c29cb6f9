#include "basic/unicode.h"

#include "core/base.h"

/* The length of the UTF-8 sequence at `index`, or 0 if there is none. */
static size_t utf8_at(const tk_text_file *text, size_t index, uint32_t *character)
{
    const uint8_t first = text->bytes[index];
    const size_t length = first < 0x80 ? 1 : first < 0xC2 ? 0 : first < 0xE0 ? 2 : first < 0xF0 ? 3 : 4;
    *character = length > 1 ? first & (0x7FU >> length) : first;
    for (size_t i = 1; i < length; i++) {
        if (index + i >= text->length || (text->bytes[index + i] & 0xC0) != 0x80) {
            return 0;
        }
        *character = *character << 6 | (text->bytes[index + i] & 0x3FU);
    }
    return length;
}

bool tk_is_utf8(const tk_text_file *text)
{
    size_t length = text->width == 1;
    uint32_t character = 0;
    for (size_t i = 0; length > 0 && i < text->length && character != TK_TEXT_END_MARK; i += length) {
        length = utf8_at(text, i, &character);
    }
    return length > 0;
}

uint32_t tk_next_character(const tk_text_file *text, bool utf8, size_t *index)
{
    uint32_t character = 0;
    if (utf8) {
        *index += tk_max_size(utf8_at(text, *index, &character), 1);
        return character;
    }
    const uint8_t *bytes = text->bytes + (*index)++ * text->width;
    for (size_t i = 0; i < text->width; i++) {
        character = character << 8 | bytes[text->low == 0 ? text->width - 1 - i : i];
    }
    return character;
}
