#include "basic/variables.h"

#include "basic/array.h"
#include "basic/line.h"
#include "basic/machine.h"
#include "core/base.h"
#include "framing/bytes.h"

enum {
    TYPE = 'F',
    FIRST_CELL = 0x60AB,

    /* The cells that point to each part. */
    STRINGS_CELL = 0x60BF,
    VARIABLES_CELL = 0x60D2,
    ARRAYS_CELL = 0x60D4,
    END_CELL = 0x60D6, /* the byte there is saved too */

    BLOCK_SIZE = 32,
    WORD_SIZE = 2,
    NAME_SIZE = 2,
    VALUE_SIZE = 4,
    MOST_DIMENSIONS = 16, /* no more fit into memory, unless they have one element */
    MARK = 0x80           /* on the second letter of a string, and the first of a function */
};

typedef struct image {
    tk_buffer *out;
    const tape_file_info *info;
    tk_program memory;
} image;

static size_t pointer_in(const tape_file_info *info, size_t cell)
{
    return (size_t)tk_word_at(info->payload + (cell - FIRST_CELL));
}

/* Where the part that a cell points to begins in the payload, or its end. */
static size_t offset_by(const tape_file_info *info, size_t cell)
{
    return tk_min_size(pointer_in(info, cell) - FIRST_CELL, info->size);
}

bool tk_variables_find_program(const tape_file_info *info, tk_program *program)
{
    const size_t offset = TK_AC1_BASIC_BASE - FIRST_CELL;
    if (info->type != TYPE || info->load != FIRST_CELL || info->size <= offset) {
        return false;
    }
    const size_t end = offset_by(info, VARIABLES_CELL);
    *program = (tk_program){.bytes = info->payload + offset,
                            .size = (end > offset ? end : info->size) - offset,
                            .base = TK_AC1_BASIC_BASE};
    return true;
}

/* A text lies in the program or among the strings. Those follow in the next block, unless a container has
 * filled the gap before them. Their blocks' own addresses are no guide, since early monitors wrote zeros. */
static size_t offset_of_text(const tape_file_info *info, size_t address)
{
    const size_t strings = pointer_in(info, STRINGS_CELL);
    if (address < strings || (info->area_count == 1 && info->size > strings - FIRST_CELL)) {
        return address - FIRST_CELL;
    }
    return (offset_by(info, END_CELL) / BLOCK_SIZE + 1) * BLOCK_SIZE + (address - strings);
}

static bool is_sure(const image *file, size_t at, size_t size)
{
    return at <= file->memory.size && size <= file->memory.size - at &&
           tk_program_doubt(&file->memory, at, at + size) == TK_DOUBT_NONE;
}

/* `head` is the name's place, and `dimensions` that of the `count` sizes. */
typedef struct variable {
    size_t head;
    size_t dimensions;
    size_t count;
} variable;

static void list_value(const image *file, variable owner, size_t index, size_t at)
{
    const tk_dialect *dialect = &tk_dialects[TK_DIALECT_AC1_GRAFIK];
    const uint8_t *bytes = file->memory.bytes;
    const bool is_string = (bytes[owner.head] & MARK) != 0;
    const size_t length = is_string ? bytes[at] : 0;
    const size_t text =
        length > 0 ? offset_of_text(file->info, (size_t)tk_word_at(bytes + at + WORD_SIZE)) : 0;
    const bool sure = is_sure(file, owner.head, owner.dimensions + owner.count * WORD_SIZE - owner.head) &&
                      is_sure(file, at, VALUE_SIZE) && is_sure(file, text, length);
    const uint8_t name[] = {bytes[owner.head + 1], bytes[owner.head] & (MARK - 1)};
    tk_buffer_print(file->out, "%s", sure ? "" : "? ");
    tk_line_list(file->out, dialect, TK_PLAIN_TEXT, name, name[1] != 0 ? NAME_SIZE : 1);
    tk_buffer_print(file->out, "%s", is_string ? "$" : "");
    for (size_t i = owner.count; i > 0; i--) {
        const size_t size =
            tk_max_size((size_t)tk_word_at(bytes + owner.dimensions + (i - 1) * WORD_SIZE), 1);
        tk_buffer_print(file->out, "%c%zu%s", i == owner.count ? '(' : ',', index % size, i == 1 ? ")" : "");
        index /= size;
    }
    tk_buffer_print(file->out, " = ");
    if (!is_string) {
        tk_number_list(file->out, bytes + at);
    } else if (text <= file->memory.size && length <= file->memory.size - text) {
        tk_buffer_print(file->out, "\"");
        tk_line_list(file->out, dialect, TK_PLAIN_TEXT, bytes + text, length);
        tk_buffer_print(file->out, "\"");
    } else {
        tk_buffer_print(file->out, "... %zu bytes are missing ...", length);
    }
    tk_buffer_print(file->out, "\n");
}

/* Returns where the next array begins. */
static size_t list_array(const image *file, size_t head, size_t end)
{
    const size_t body = head + NAME_SIZE + WORD_SIZE;
    const variable array = {head, body + 1, file->memory.bytes[body]};
    const size_t first = array.dimensions + array.count * WORD_SIZE;
    const size_t next = tk_min_size(body + (size_t)tk_word_at(file->memory.bytes + head + NAME_SIZE), end);
    if (array.count == 0 || array.count > MOST_DIMENSIONS || next < first) {
        tk_buffer_print(file->out, "? ... %zu bytes are no array ...\n", end - head);
        return end;
    }
    for (size_t at = first; at + VALUE_SIZE <= next; at += VALUE_SIZE) {
        list_value(file, array, (at - first) / VALUE_SIZE, at);
    }
    return next;
}

void tk_variables_list(tk_buffer *out, const tape_file_info *info, const uint8_t *doubts)
{
    const image file = {out, info, {.bytes = info->payload, .doubts = doubts, .size = info->size}};
    const size_t arrays = offset_by(info, ARRAYS_CELL);
    const size_t end = offset_by(info, END_CELL);
    const bool has_cells = is_sure(&file, STRINGS_CELL - FIRST_CELL, END_CELL + WORD_SIZE - STRINGS_CELL);
    tk_buffer_print(out,
                    has_cells ? "# Variables\n" : "? Variables, if the cells that point to them are right\n");
    for (size_t at = offset_by(info, VARIABLES_CELL); at + NAME_SIZE + VALUE_SIZE <= arrays;
         at += NAME_SIZE + VALUE_SIZE) {
        if ((info->payload[at + 1] & MARK) == 0) {
            list_value(&file, (variable){at, at + NAME_SIZE, 0}, 0, at + NAME_SIZE);
        }
    }
    for (size_t at = arrays; at + NAME_SIZE + WORD_SIZE < end;) {
        at = list_array(&file, at, end);
    }
}
