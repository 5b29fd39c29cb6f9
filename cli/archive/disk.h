/* Small things on disk that the parts of the archive share. None of them prints. */
#ifndef CLI_ARCHIVE_DISK_H
#define CLI_ARCHIVE_DISK_H

#include <stdbool.h>
#include <stddef.h>

/* In the folder of a side. */
#define CLI_CARD_NAME "card.json"
#define CLI_ORIGIN_NAME "origin.json"

/* In the shelf's. */
#define CLI_CSV_NAME "catalogue.csv"
#define CLI_PAGE_NAME "index.html"
#define CLI_WORK_NAME ".tapekit"

/* The caller frees what these give. */
char *cli_path_in(const char *folder, const char *name);
char *cli_percent_encoded(const char *path);
char *cli_percent_decoded(const char *text);

/* Followed by a zero. NULL if it cannot be read, or is far larger than anything that the archive writes. */
char *cli_load_text(const char *folder, const char *name, size_t *size);

/* Whether anything has that name. */
bool cli_exists_in(const char *folder, const char *name);

typedef struct cli_digest {
    char text[65]; /* SHA-256 in hexadecimal; empty if the file could not be read */
} cli_digest;

cli_digest cli_digest_file(const char *path);

#endif
