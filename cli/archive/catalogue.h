/* The whole shelf, put together from the cards of its sides, and its two files. */
#ifndef CLI_ARCHIVE_CATALOGUE_H
#define CLI_ARCHIVE_CATALOGUE_H

#include "archive/shelf.h"

#include <stdio.h>
#include <tape/shelf.h>

typedef struct cli_shelved {
    char *folder;
    json_t *origin;
} cli_shelved;

typedef struct cli_catalogue {
    tape_shelf *contents;
    cli_shelved *sides; /* in the same order, which is that of the recordings' paths */
    size_t side_count;
    size_t file_count;
    size_t whole_count;
    size_t needed_count; /* sides that should be captured again */
    char *title;
} cli_catalogue;

/* Reads the shelf as it is now, and writes catalogue.csv and index.html. False after a message. Clear the
 * catalogue in any case. */
bool cli_catalogue_update(cli_catalogue *catalogue, cli_shelf *shelf, bool tell_of_broken_sides);
void cli_catalogue_clear(cli_catalogue *catalogue);

/* The recording that an entry's times refer to. */
const char *cli_catalogue_recording(const cli_catalogue *catalogue, const tape_entry_info *entry);

/* For cli_print_to_memory, with a catalogue. */
void cli_print_csv(FILE *stream, const void *context);
void cli_print_shelf_page(FILE *page, const void *context);

#endif
