#include "basic/program_lister.h"

#include "basic/source.h"
#include "framing/bytes.h"

#include <stdlib.h>

#define BLANKS_IN_A_ROW 72 /* characters */
#define FEWEST_LOST 3      /* zeros in a row; a line's head can have two */

/* Most programs have lines that end in blanks. Editors do not keep those, so settings count them. */
typedef struct trailing_blanks {
    tk_buffer settings;
    size_t row; /* where their last line begins */
} trailing_blanks;

static void note_blanks(trailing_blanks *noted, uint32_t number, size_t count)
{
    tk_buffer *blanks = &noted->settings;
    if (blanks->size == 0 || blanks->size - noted->row > BLANKS_IN_A_ROW) {
        tk_buffer_print(blanks, "%s", blanks->size > 0 ? "\n" : "");
        noted->row = blanks->size;
        tk_buffer_print(blanks, TK_SETTINGS_MARK " blanks=%u:%zu", (unsigned)number, count);
    } else {
        tk_buffer_print(blanks, ",%u:%zu", (unsigned)number, count);
    }
}

static void list_line(const tk_listing *list, const tk_piece *line, trailing_blanks *noted)
{
    const tk_program *program = &list->content.program;
    const bool damaged = program->doubts != NULL;
    if (!line->linked && !damaged && list->settings) {
        tk_buffer_print(list->out, TK_SETTINGS_MARK " link=%04X\n", tk_word_at(program->bytes + line->begin));
    }
    const bool sure = tk_program_doubt(program, line->begin, line->end) == TK_DOUBT_NONE;
    const size_t row = list->out->size;
    tk_buffer_print(list->out, "%s%u ", sure ? "" : "? ", (unsigned)line->number);
    const size_t end = line->end - 1;
    size_t blanks = 0;
    while (end - blanks > line->text && program->bytes[end - blanks - 1] == ' ') {
        blanks++;
    }
    if (blanks > 0 && !list->closes_blanks && list->settings) {
        tk_buffer_print(list->out, "%s", end - blanks == line->text ? "{}" : "");
        note_blanks(noted, line->number, blanks);
    }
    tk_listing_add_text(list, row, tk_line_start(list->content.dialect), line->text, end);
}

/* Where the start of a line is lost, its tokens and quotes have to tell what it goes on with. */
static tk_line_state guess_state(const uint8_t *bytes, size_t size)
{
    tk_line_state state = TK_PLAIN_TEXT;
    for (size_t i = 0; i < size; i++) {
        state.in_remark &= bytes[i] < TK_FIRST_TOKEN;
        state.in_string ^= bytes[i] == '"';
    }
    return state;
}

static void list_hole(const tk_listing *list, char mark, size_t begin, size_t end)
{
    size_t missing = 0;
    for (size_t at = begin; at < end; at++) {
        missing += tk_program_doubt(&list->content.program, at, at + 1) >= TK_DOUBT_WEAK;
    }
    if (missing > 0) {
        tk_buffer_print(list->out, "%c ... %zu bytes are missing ...\n", mark, missing);
    } else if (end - begin >= FEWEST_LOST) {
        tk_buffer_print(list->out, "%c ... %zu bytes are zero ...\n", mark, end - begin);
    }
}

/* Shows what is left of lines. A whole file also keeps the bytes, since they may be meant so. */
static void list_gap(const tk_listing *list, const tk_piece *gap)
{
    const tk_program *program = &list->content.program;
    const char mark = program->doubts != NULL ? '?' : '#';
    const size_t head_size = tk_program_head_size(program);
    bool begins_line = true;
    for (size_t at = gap->begin; at < gap->end;) {
        const size_t zeros = tk_program_span(program, at, gap->end, true);
        if (zeros >= FEWEST_LOST || at + zeros == gap->end) {
            list_hole(list, mark, at, at + zeros);
            at += zeros;
            begins_line = false;
            continue;
        }
        at += at > gap->begin && zeros > 0;
        const size_t row = list->out->size;
        const bool has_head = begins_line && at + head_size < gap->end &&
                              tk_program_doubt(program, at, at + head_size) != TK_DOUBT_MISSING;
        if (has_head) {
            at += head_size;
            tk_buffer_print(list->out, "%c %u ", mark, tk_word_at(program->bytes + at - TK_LINE_NUMBER_SIZE));
        } else {
            at += tk_program_span(program, at, gap->end, true);
            tk_buffer_print(list->out, "%c ... ", mark);
        }
        const size_t size = tk_program_span(program, at, gap->end, false);
        tk_listing_add_text(list, row,
                            has_head || program->tiny ? tk_line_start(list->content.dialect)
                                                      : guess_state(program->bytes + at, size),
                            at, at + size);
        at += size;
        begins_line = true;
    }
    if (program->doubts == NULL) {
        tk_listing_add_bytes(list, "bytes", program->bytes + gap->begin, gap->end - gap->begin);
    }
}

/* Finds out whether the numbers rise with nothing between the lines, and returns the last piece. */
static tk_piece survey(tk_listing *list, bool *in_order)
{
    const tk_program *program = &list->content.program;
    *in_order = true;
    uint8_t seen[(UINT16_MAX + 1) / 8] = {0};
    tk_piece piece = {0};
    for (int64_t last = -1; tk_program_next(program, &piece); last = piece.number) {
        *in_order &=
            piece.kind == TK_PIECE_LINE && piece.number > last && piece.number <= TK_LAST_LINE_NUMBER;
        if (piece.kind == TK_PIECE_LINE) {
            const uint8_t bit = (uint8_t)(1U << piece.number % 8);
            list->closes_blanks |= (seen[piece.number / 8] & bit) != 0;
            seen[piece.number / 8] |= bit;
        }
    }
    return piece;
}

void tk_list_program(tk_listing *list)
{
    const tk_program *program = &list->content.program;
    bool in_order = false;
    const tk_piece last = survey(list, &in_order);
    const bool whole = program->doubts == NULL;
    const size_t end = list->content.offset + last.end;
    if (list->settings) {
        tk_listing_begin_head(list);
        tk_buffer_print(list->out, "%s", whole && !in_order ? " order=kept" : "");
        tk_buffer_print(list->out, "%s",
                        whole && !program->tiny && last.begin == last.end ? " end=open" : "");
        if (list->content.offset > 0) {
            tk_buffer_print(list->out, " offset=%zu", list->content.offset);
        }
        if (list->content.offset > 0 || end < list->info->size) {
            tk_buffer_print(list->out, " size=%zu", last.end);
        }
        tk_listing_end_head(list);
    }
    tk_listing_add_status(list);
    trailing_blanks noted = {0};
    for (tk_piece piece = {0}; tk_program_next(program, &piece);) {
        if (piece.kind == TK_PIECE_LINE) {
            list_line(list, &piece, &noted);
        } else {
            list_gap(list, &piece);
        }
    }
    if (noted.settings.size > 0) {
        tk_buffer_add(list->out, noted.settings.bytes, noted.settings.size);
        tk_buffer_print(list->out, "\n");
    }
    list->out->failed |= noted.settings.failed;
    free(noted.settings.bytes);
    tk_listing_add_bytes(list, "before", list->info->payload, list->content.offset);
    tk_listing_add_bytes(list, "after", list->info->payload + end, list->info->size - end);
}
