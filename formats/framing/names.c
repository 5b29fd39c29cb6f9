#include "framing/names.h"

#include "core/base.h"
#include "platform/libc.h"

#include <stdlib.h>
#include <string.h>

#define SUBSTITUTE '_'
#define UTF8_TAIL_MASK 0xC0
#define UTF8_TAIL 0x80

static bool is_printable(uint8_t byte)
{
    return byte >= ' ' && byte <= '~';
}

/* Returns the length of the text, which is not closed. */
static size_t part_to_text(const uint8_t *bytes, size_t size, char *text)
{
    const uint8_t *end = memchr(bytes, 0, size);
    size_t length = end != NULL ? (size_t)(end - bytes) : size;
    while (length > 0 && bytes[length - 1] == ' ') {
        length--;
    }
    for (size_t i = 0; i < length; i++) {
        text[i] = (char)(is_printable(bytes[i]) ? bytes[i] : SUBSTITUTE);
    }
    return length;
}

static void field_to_text(const tk_name_field *field, const uint8_t *bytes, char text[TK_MAX_NAME_FIELD + 2])
{
    const size_t name = part_to_text(bytes, field->name_size, text);
    const size_t type = part_to_text(bytes + field->type_offset, field->type_size, text + name + 1);
    text[name] = type > 0 ? '.' : '\0';
    text[name + 1 + type] = '\0';
}

bool tk_name_describe(tape_file *file, const tk_name_field *field, const uint8_t *bytes)
{
    char text[TK_MAX_NAME_FIELD + 2];
    field_to_text(field, bytes, text);
    const size_t size = tk_max_size(field->name_size, field->type_offset + field->type_size);
    uint8_t *copy = malloc(tk_max_size(size, 1));
    if (copy == NULL) {
        return false;
    }
    file->info.name_bytes = memcpy(copy, bytes, size);
    file->info.name_size = size;
    file->info.name = tk_strdup(text);
    return file->info.name != NULL;
}

static void text_to_part(const tk_name_field *field, const char *text, size_t length, uint8_t *bytes,
                         size_t size)
{
    memset(bytes, field->padding, size);
    for (size_t i = 0, used = 0; i < length && used < size; i++) {
        const uint8_t byte = (uint8_t)text[i];
        if ((byte & UTF8_TAIL_MASK) == UTF8_TAIL) {
            continue;
        }
        if (field->upper_case && byte >= 'a' && byte <= 'z') {
            bytes[used++] = (uint8_t)(byte - 'a' + 'A');
        } else {
            bytes[used++] = is_printable(byte) ? byte : SUBSTITUTE;
        }
    }
    for (size_t i = size; i > 0 && (bytes[i - 1] == ' ' || bytes[i - 1] == field->padding); i--) {
        bytes[i - 1] = field->padding;
    }
    /* A machine that pads with 00 turns typed blanks into that too, so it could not ask for this name. */
    for (size_t i = 0; i < size && field->upper_case && field->padding == 0; i++) {
        bytes[i] = bytes[i] == ' ' ? SUBSTITUTE : bytes[i];
    }
}

bool tk_name_build(tape_file *file, const tk_name_field *field, const char *name, uint8_t *bytes)
{
    name = name != NULL ? name : "";
    const char *dot = field->type_size > 0 ? strrchr(name, '.') : NULL;
    const char *type = dot != NULL ? dot + 1 : "";
    text_to_part(field, name, dot != NULL ? (size_t)(dot - name) : strlen(name), bytes, field->name_size);
    text_to_part(field, type, strlen(type), bytes + field->type_offset, field->type_size);
    if (field->type_offset > field->name_size) {
        bytes[field->name_size] = '.';
    }
    char written[TK_MAX_NAME_FIELD + 2];
    field_to_text(field, bytes, written);
    return strcmp(written, name) == 0 ||
           tk_file_note(file, "The name was changed to \"%s\", which the machine can take.", written);
}
