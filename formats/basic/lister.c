#include "basic/lister.h"

#include "basic/array.h"
#include "basic/program_lister.h"
#include "basic/source.h"
#include "basic/variables.h"
#include "core/base.h"
#include "core/file.h"

#include <stdlib.h>
#include <string.h>
#include <tape/basic.h>

#define LONGEST_LINE_END 16 /* bytes */

/* The bytes that end the first line: CR, LF, both or 1E, and the zeros that gave a printer time. */
static tape_span first_line_end(const tk_program *text)
{
    size_t begin = 0;
    while (begin < text->size && text->bytes[begin] != '\r' && text->bytes[begin] != '\n' &&
           text->bytes[begin] != TK_Z1013_LINE_END) {
        begin++;
    }
    size_t end = tk_min_size(begin + 1, text->size);
    end += end < text->size && text->bytes[begin] == '\r' && text->bytes[end] == '\n';
    end += tk_program_span(text, end, tk_min_size(begin + LONGEST_LINE_END, text->size), true);
    return (tape_span){(uint32_t)begin, (uint32_t)(end - begin)};
}

/* Where the next line end begins, or the size. */
static size_t find_line_end(const tk_program *text, size_t at, tape_span ending)
{
    for (; ending.size > 0 && at + ending.size <= text->size; at++) {
        if (memcmp(text->bytes + at, text->bytes + ending.offset, ending.size) == 0) {
            return at;
        }
    }
    return text->size;
}

static void list_ascii(tk_listing *list)
{
    const tk_program *text = &list->content.program;
    list->closes_blanks = true;
    const tape_span ending = first_line_end(text);
    const size_t first = ending.offset == 0 ? ending.size : 0;
    if (list->settings) {
        tk_listing_begin_head(list);
        tk_buffer_print(list->out, " kind=text");
        tk_listing_end_head(list);
    }
    tk_listing_add_status(list);
    size_t end = 0;
    for (size_t at = first; at < text->size; at = end + ending.size) {
        end = find_line_end(text, at, ending);
        const size_t row = list->out->size;
        tk_buffer_print(list->out, "%s", tk_program_doubt(text, at, end) != TK_DOUBT_NONE ? "? " : "");
        const uint8_t initial = text->bytes[at];
        tk_buffer_print(list->out, "%s", initial == '#' || initial == '?' || initial == ' ' ? "{}" : "");
        tk_listing_add_text(list, row, TK_PLAIN_TEXT, at, end);
    }
    if (list->settings && end == text->size) {
        tk_buffer_print(list->out, TK_SETTINGS_MARK " end=open\n");
    }
    tk_listing_add_bytes(list, "before", text->bytes, first);
    tk_listing_add_bytes(list, "line-end", text->bytes + ending.offset, ending.size);
}

static void list_array(const tk_listing *list)
{
    if (list->settings) {
        tk_listing_begin_head(list);
        tk_buffer_print(list->out, " kind=array");
        tk_listing_end_head(list);
    }
    if (list->content.kind == TK_BASIC_ARRAY) {
        tk_listing_add_status(list);
        tk_array_list(list->out, list->content.dialect, &list->content.program);
        return;
    }
    tk_listing program = *list;
    program.settings = false;
    tk_list_program(&program);
    tk_variables_list(list->out, list->info, list->content.doubts);
}

tape_result tk_basic_list(tk_buffer *out, const tape_file *file, bool settings, tape_error *error)
{
    tk_listing list = {.out = out, .info = &file->info, .settings = settings};
    const tape_result result = tk_basic_locate(file, &list.content, error);
    if (result != TAPE_OK) {
        return result;
    }
    if (list.content.kind == TK_BASIC_PROGRAM) {
        tk_list_program(&list);
    } else if (list.content.kind == TK_BASIC_TEXT) {
        list_ascii(&list);
    } else {
        list_array(&list);
    }
    free(list.content.doubts);
    return TAPE_OK;
}

tape_result tape_basic_list(const tape_file *file, char **text, tape_error *error)
{
    tk_buffer out = {0};
    tape_result result = tk_basic_list(&out, file, false, error);
    tk_buffer_fill(&out, '\0', 1);
    uint8_t *bytes = NULL;
    size_t size = 0;
    result = tk_buffer_finish(&out, result, &bytes, &size, error);
    *text = (char *)bytes;
    return result;
}
