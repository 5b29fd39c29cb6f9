/* The files and the unread stretches of a recording, as places in it. */
#ifndef CLI_CUT_PIECES_H
#define CLI_CUT_PIECES_H

#include <tape/file.h>
#include <tape/unread.h>

typedef struct cli_piece {
    double begin;
    double end;
    bool has_lead_in; /* `begin` is the start of one */
    bool whole;
    bool chosen;
    char *title;
} cli_piece;

/* In the order of their beginnings. Start it as zeros. */
typedef struct cli_pieces {
    cli_piece *at;
    size_t count;
} cli_pieces;

void cli_pieces_add_file(cli_pieces *pieces, const tape_file *file, bool chosen);
void cli_pieces_add_unread(cli_pieces *pieces, const tape_unread_info *unread, bool chosen);
void cli_pieces_clear(cli_pieces *pieces);

typedef struct cli_times {
    double begin;
    double end;
} cli_times;

/* A piece with its lead-in and `margin` seconds on both sides, as far as they are free of other pieces. */
cli_times cli_pieces_extent(const cli_pieces *pieces, size_t index, double margin);

/* "03-GAME.COM.wav", which is harmless whatever the tape says. The caller frees it. */
char *cli_pieces_file_name(const cli_pieces *pieces, size_t index);

#endif
