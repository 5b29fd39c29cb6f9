#include "cut/pieces.h"

#include "console/heap.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What is kept in front of data whose lead-in was not recognised: as much as any loader needs. */
#define LEAD_IN_SECONDS 10.0

static void add(cli_pieces *pieces, cli_piece piece)
{
    pieces->at = cli_resize(pieces->at, pieces->count + 1, sizeof piece);
    size_t place = pieces->count++;
    for (; place > 0 && pieces->at[place - 1].begin > piece.begin; place--) {
        pieces->at[place] = pieces->at[place - 1];
    }
    pieces->at[place] = piece;
}

void cli_pieces_add_file(cli_pieces *pieces, const tape_file *file, bool chosen)
{
    const tape_file_info *info = tape_file_get_info(file);
    add(pieces, (cli_piece){.begin = info->begin,
                            .end = info->end,
                            .has_lead_in = info->complete,
                            .whole = tape_status_is_whole(info->status),
                            .chosen = chosen,
                            .title = cli_format("%s", info->name != NULL ? info->name : "unnamed")});
}

void cli_pieces_add_unread(cli_pieces *pieces, const tape_unread_info *unread, bool chosen)
{
    add(pieces, (cli_piece){.begin = unread->begin,
                            .end = unread->end,
                            .chosen = chosen,
                            .title = cli_format("unread-%s", unread->guess)});
}

void cli_pieces_clear(cli_pieces *pieces)
{
    for (size_t i = 0; i < pieces->count; i++) {
        free(pieces->at[i].title);
    }
    free(pieces->at);
    *pieces = (cli_pieces){0};
}

cli_times cli_pieces_extent(const cli_pieces *pieces, size_t index, double margin)
{
    const cli_piece *piece = &pieces->at[index];
    cli_times extent = {piece->begin - margin - (piece->has_lead_in ? 0 : LEAD_IN_SECONDS),
                        piece->end + margin};
    for (size_t i = 0; i < index; i++) {
        extent.begin = fmax(extent.begin, fmin(pieces->at[i].end, piece->begin));
    }
    if (index + 1 < pieces->count) {
        extent.end = fmin(extent.end, fmax(pieces->at[index + 1].begin, piece->end));
    }
    return extent;
}

char *cli_pieces_file_name(const cli_pieces *pieces, size_t index)
{
    static const char harmless[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789.-";
    char *name = cli_format("%02zu-%.64s.wav", index + 1, pieces->at[index].title);
    for (char *letter = name; *letter != '\0'; letter++) {
        if (strchr(harmless, *letter) == NULL) {
            *letter = '_';
        }
    }
    return name;
}
