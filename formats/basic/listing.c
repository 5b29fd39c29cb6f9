#include "basic/listing.h"

#include "basic/source.h"
#include "core/base.h"
#include "core/format.h"

#include <stdlib.h>

#define BYTES_IN_A_ROW 32

static void list_hex(tk_buffer *out, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        tk_buffer_print(out, "%02X", bytes[i]);
    }
}

void tk_listing_add_bytes(const tk_listing *list, const char *key, const uint8_t *bytes, size_t size)
{
    for (size_t at = 0; list->settings && at < size; at += BYTES_IN_A_ROW) {
        tk_buffer_print(list->out, TK_SETTINGS_MARK " %s=", key);
        list_hex(list->out, bytes + at, tk_min_size(size - at, BYTES_IN_A_ROW));
        tk_buffer_print(list->out, "\n");
    }
}

void tk_listing_begin_head(const tk_listing *list)
{
    const tape_file_info *info = list->info;
    tk_buffer_print(list->out, TK_SETTINGS_MARK " format=%s dialect=%s", info->format->info.name,
                    list->content.dialect->name);
    const struct {
        const char *key;
        int digits;
        int32_t value;
    } numbers[] = {{"type", 2, info->type},
                   {"load", 4, info->load},
                   {"start", 4, info->start},
                   {"base", 4, list->content.program.base}};
    for (size_t i = 0; i < TK_COUNT_OF(numbers); i++) {
        if (numbers[i].value != TAPE_NONE) {
            tk_buffer_print(list->out, " %s=%0*X", numbers[i].key, numbers[i].digits,
                            (unsigned)numbers[i].value);
        }
    }
    if (info->rate != info->format->info.default_rate) {
        tk_buffer_print(list->out, " rate=%u", (unsigned)info->rate);
    }
}

void tk_listing_end_head(const tk_listing *list)
{
    if (list->info->name != NULL) {
        tk_buffer_print(list->out, " name=\"%s\"", list->info->name);
    }
    tk_buffer_print(list->out, "\n");
}

void tk_listing_add_status(const tk_listing *list)
{
    if (list->content.doubts != NULL) {
        tk_buffer_print(list->out,
                        "? This file is %s. Check the lines marked ?, and remove the marks and this line.\n",
                        tape_status_name(list->info->status));
    }
}

void tk_listing_add_text(const tk_listing *list, size_t row, tk_line_state state, size_t begin, size_t end)
{
    const tk_program *program = &list->content.program;
    tk_buffer pointers = {0};
    size_t unmarked = list->out->size - row;
    for (size_t at = begin; at < end; at++) {
        const size_t width =
            tk_line_list_byte(list->out, list->content.dialect, &state, program->bytes + at, end - at);
        if (tk_program_doubt(program, at, at + 1) == TK_DOUBT_WEAK) {
            tk_buffer_fill(&pointers, ' ', unmarked);
            tk_buffer_fill(&pointers, '^', width);
            unmarked = 0;
        } else {
            unmarked += width;
        }
    }
    const bool blank_counts = list->settings && list->closes_blanks;
    if (begin == end || (blank_counts && program->bytes[end - 1] == ' ')) {
        tk_buffer_print(list->out, "{}");
    }
    tk_buffer_print(list->out, "\n");
    if (pointers.size > 0) {
        tk_buffer_print(list->out, "#%.*s\n", (int)pointers.size - 1, (const char *)pointers.bytes + 1);
    }
    list->out->failed |= pointers.failed;
    free(pointers.bytes);
}
