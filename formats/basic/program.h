/* A program in memory, which is laid out alike on the Z9001, the KC 85, the Z1013 and the AC1. A line is the
 * address of the next one (its link), its number, its text and a zero. Two more zeros end the program.
 *
 * The links say again what the zeros say, so the next line can be found behind a hole. */
#ifndef TK_FORMATS_BASIC_PROGRAM_H
#define TK_FORMATS_BASIC_PROGRAM_H

#include <tape/base.h>

#define TK_LINK_SIZE 2
#define TK_LINE_NUMBER_SIZE 2
#define TK_LAST_LINE_NUMBER 65529
#define TK_TINY_LINE_END 0x0D

typedef struct tk_basic_extent {
    size_t size;         /* up to and with the closing zeros; 0 if they do not come */
    int32_t base;        /* the address at which its first link is right, or TAPE_NONE */
    size_t linked_lines; /* how many lines in a row have the right link for that */
} tk_basic_extent;

/* Follows the zeros, as the interpreter does when it has loaded a program. */
tk_basic_extent tk_program_measure(const uint8_t *bytes, size_t size);

/* How far a byte can be trusted. */
typedef enum tk_doubt {
    TK_DOUBT_NONE,
    TK_DOUBT_BAD_BLOCK, /* some byte near it is wrong */
    TK_DOUBT_WEAK,
    TK_DOUBT_MISSING
} tk_doubt;

typedef struct tk_program {
    const uint8_t *bytes;
    const uint8_t *doubts; /* a tk_doubt for each byte, or NULL if all are sure */
    size_t size;
    int32_t base; /* the address of its first byte, by its links */
    bool tiny;    /* of TK_FAMILY_TINY, which ends with its last byte */
} tk_program;

typedef enum tk_piece_kind {
    TK_PIECE_START, /* before the first */
    TK_PIECE_LINE,
    TK_PIECE_GAP, /* bytes that are no whole line */
    TK_PIECE_END  /* the closing zeros; empty if the bytes run out before them */
} tk_piece_kind;

/* Starts as zeros. */
typedef struct tk_piece {
    tk_piece_kind kind;
    size_t begin;
    size_t end;
    uint32_t number; /* of this line, or of the last one before */
    size_t text;     /* where a line's text begins; it ends one byte before the line */
    bool linked;     /* the line's link is right for the program's base */
} tk_piece;

/* The base that the links agree on, or else `otherwise`. */
int32_t tk_program_base(const uint8_t *bytes, size_t size, int32_t otherwise);

/* Moves on to the next piece, which begins where this one ends. False if that is the end. */
bool tk_program_next(const tk_program *program, tk_piece *piece);

/* The worst doubt about the bytes from `begin` to before `end`. */
tk_doubt tk_program_doubt(const tk_program *program, size_t begin, size_t end);

/* How many zeros, or how many other bytes, there are in a row from `at` to before `end`. */
size_t tk_program_span(const tk_program *program, size_t at, size_t end, bool zeros);

/* The bytes before a line's text. */
static inline size_t tk_program_head_size(const tk_program *program)
{
    return (program->tiny ? 0 : TK_LINK_SIZE) + TK_LINE_NUMBER_SIZE;
}

#endif
