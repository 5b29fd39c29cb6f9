#include "basic/program.h"

#include "core/base.h"
#include "framing/bytes.h"

#include <string.h>

#define TEXT_AT (TK_LINK_SIZE + TK_LINE_NUMBER_SIZE)
#define LONGEST_LINE                                                                                         \
    512                  /* bytes, for a line that has to be searched for; one that was typed has up to 255  \
                          */
#define SHORTEST_HOLE 32 /* bytes: the smallest block of any format */
#define CONVINCING_LINES 3

/* Where the line at `at` ends by its first zero, or 0 if none comes within `reach`. */
static size_t end_by_zero(const uint8_t *bytes, size_t size, size_t at, size_t reach)
{
    const uint8_t *zero =
        at + TEXT_AT < size ? memchr(bytes + at + TEXT_AT, 0, tk_min_size(size - at - TEXT_AT, reach)) : NULL;
    return zero != NULL ? (size_t)(zero - bytes) + 1 : 0;
}

/* The base at which the link at `at` points to `end`, or TAPE_NONE. */
static int32_t base_for(const uint8_t *bytes, size_t at, size_t end)
{
    return end > 0 && tk_word_at(bytes + at) >= end ? (int32_t)(tk_word_at(bytes + at) - end) : TAPE_NONE;
}

tk_basic_extent tk_program_measure(const uint8_t *bytes, size_t size)
{
    tk_basic_extent extent = {0, TAPE_NONE, 0};
    for (size_t at = 0, line = 0; at + TK_LINK_SIZE <= size; line++) {
        if (tk_word_at(bytes + at) == 0) {
            extent.size = at + TK_LINK_SIZE;
            break;
        }
        const size_t end = end_by_zero(bytes, size, at, size);
        if (end == 0) {
            break;
        }
        const int32_t base = base_for(bytes, at, end);
        extent.base = line == 0 ? base : extent.base;
        extent.linked_lines += line == extent.linked_lines && base != TAPE_NONE && base == extent.base;
        at = end;
    }
    return extent;
}

/* The base that `count` lines in a row from `at` agree on, or TAPE_NONE. */
static int32_t agreed_base(const uint8_t *bytes, size_t size, size_t at, size_t count)
{
    int32_t agreed = TAPE_NONE;
    for (size_t line = 0; line < count; line++) {
        const size_t end = end_by_zero(bytes, size, at, LONGEST_LINE);
        const int32_t base = base_for(bytes, at, end);
        if (base == TAPE_NONE || (line > 0 && base != agreed)) {
            return TAPE_NONE;
        }
        agreed = base;
        at = end;
    }
    return agreed;
}

int32_t tk_program_base(const uint8_t *bytes, size_t size, int32_t otherwise)
{
    for (size_t at = 0; at < size; at++) {
        const int32_t base = agreed_base(bytes, size, at, CONVINCING_LINES);
        if (base != TAPE_NONE) {
            return base;
        }
    }
    return otherwise;
}

tk_doubt tk_program_doubt(const tk_program *program, size_t begin, size_t end)
{
    size_t worst = TK_DOUBT_NONE;
    for (size_t i = begin; program->doubts != NULL && i < tk_min_size(end, program->size); i++) {
        worst = tk_max_size(worst, program->doubts[i]);
    }
    return (tk_doubt)worst;
}

static bool is_linked_line(const tk_program *program, size_t at)
{
    return agreed_base(program->bytes, program->size, at, 1) == program->base;
}

/* Lost bytes and joined programs shift the base, so lines that agree among themselves count too. */
static bool is_sure_line(const tk_program *program, size_t at)
{
    return (is_linked_line(program, at) && (at == 0 || program->bytes[at - 1] == 0)) ||
           agreed_base(program->bytes, program->size, at, CONVINCING_LINES) != TAPE_NONE;
}

/* The first line from `at` on, or the size. */
static size_t find_line(const tk_program *program, size_t at)
{
    while (at < program->size &&
           (!is_sure_line(program, at) || tk_program_doubt(program, at, at + TEXT_AT) == TK_DOUBT_MISSING)) {
        at++;
    }
    return at;
}

size_t tk_program_span(const tk_program *program, size_t at, size_t end, bool zeros)
{
    const size_t begin = at;
    while (at < end && (program->bytes[at] == 0) == zeros) {
        at++;
    }
    return at - begin;
}

/* Most containers keep a missing block as zeros and forget that it was missing. */
static bool is_hole(const tk_program *program, size_t at, uint32_t last_number)
{
    const size_t zeros = tk_program_span(program, at, program->size, true);
    if (zeros + TEXT_AT < SHORTEST_HOLE) {
        return false;
    }
    const size_t next = find_line(program, at + zeros);
    return next < tk_min_size(program->size, at + zeros + LONGEST_LINE) && is_linked_line(program, next) &&
           tk_word_at(program->bytes + next + TK_LINK_SIZE) > last_number;
}

static bool is_end_mark(const tk_program *program, size_t at, uint32_t last_number)
{
    return at + TK_LINK_SIZE <= program->size && tk_word_at(program->bytes + at) == 0 &&
           tk_program_doubt(program, at, at + TK_LINK_SIZE) != TK_DOUBT_MISSING &&
           (tk_program_doubt(program, at, at + TK_LINK_SIZE) == TK_DOUBT_NONE
                ? !is_hole(program, at, last_number)
                : find_line(program, at) == program->size);
}

/* Where the line at `at` ends, or 0 if there is none. */
static size_t line_end(const tk_program *program, size_t at, uint32_t last_number)
{
    const uint8_t *bytes = program->bytes;
    const size_t end = end_by_zero(bytes, program->size, at, program->size);
    if (end == 0 || tk_word_at(bytes + at) == 0 || tk_program_doubt(program, at, end) == TK_DOUBT_MISSING) {
        return 0;
    }
    if (base_for(bytes, at, end) == program->base) {
        return end;
    }
    const size_t linked = (size_t)tk_word_at(bytes + at) - (size_t)program->base;
    const bool lost_its_zero = linked > at + TEXT_AT && linked < end;
    if (lost_its_zero && tk_program_doubt(program, linked - 1, linked) == TK_DOUBT_WEAK) {
        return linked;
    }
    if (lost_its_zero && is_linked_line(program, linked)) {
        return 0;
    }
    if (is_sure_line(program, at) || is_sure_line(program, end)) {
        return end;
    }
    if (is_hole(program, end, last_number)) {
        return 0;
    }
    if (linked > end && linked < program->size && bytes[linked - 1] == 0 &&
        tk_program_doubt(program, at, linked) != TK_DOUBT_MISSING &&
        (is_linked_line(program, linked) || is_end_mark(program, linked, last_number))) {
        return linked; /* machine code with zeros in it */
    }
    const bool in_order = at == 0 || tk_word_at(bytes + at + TK_LINK_SIZE) > last_number;
    return in_order && end - at <= LONGEST_LINE ? end : 0;
}

static void next_linked(const tk_program *program, tk_piece *piece)
{
    const size_t at = piece->begin;
    if (is_end_mark(program, at, piece->number)) {
        piece->kind = TK_PIECE_END;
        piece->end = at + TK_LINK_SIZE;
        return;
    }
    piece->end = line_end(program, at, piece->number);
    if (piece->end == 0) {
        piece->kind = TK_PIECE_GAP;
        piece->end = find_line(program, at + 1);
    }
    piece->linked = piece->kind == TK_PIECE_LINE && base_for(program->bytes, at, piece->end) == program->base;
}

static void next_tiny(const tk_program *program, tk_piece *piece)
{
    const size_t text = tk_min_size(piece->text, program->size);
    const uint8_t *last = memchr(program->bytes + text, TK_TINY_LINE_END, program->size - text);
    piece->end = last != NULL ? (size_t)(last - program->bytes) + 1 : program->size;
    piece->linked = true;
    if (last == NULL || tk_program_doubt(program, piece->begin, piece->end) == TK_DOUBT_MISSING) {
        piece->kind = TK_PIECE_GAP;
    }
}

bool tk_program_next(const tk_program *program, tk_piece *piece)
{
    const size_t at = piece->end;
    *piece = (tk_piece){TK_PIECE_LINE, at, at, piece->number, at + tk_program_head_size(program), false};
    if (at == program->size) {
        piece->kind = TK_PIECE_END;
    } else if (program->tiny) {
        next_tiny(program, piece);
    } else {
        next_linked(program, piece);
    }
    if (piece->kind == TK_PIECE_LINE) {
        piece->number = tk_word_at(program->bytes + piece->text - TK_LINE_NUMBER_SIZE);
    }
    return piece->kind != TK_PIECE_END;
}
