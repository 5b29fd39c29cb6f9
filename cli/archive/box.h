/* The recordings that the operands name. */
#ifndef CLI_ARCHIVE_BOX_H
#define CLI_ARCHIVE_BOX_H

#include "archive/disk.h"
#include "parser/command.h"

typedef struct cli_recording {
    char *path;
    char *title;    /* for its folder: the path below the operand, without the extension */
    char *location; /* absolute, without links, and percent-encoded so that JSON holds any bytes */
    char *stamp;    /* changes whenever the content does */
    int64_t size;
    cli_digest digest; /* once it is known */
} cli_recording;

typedef struct cli_box {
    cli_recording *items; /* each once, however often it is named */
    size_t count;
} cli_box;

/* CLI_FAILED if something had to be left out, after a message. Clear the box in any case. */
cli_status cli_box_fill(cli_box *box, cli_paths operands);
void cli_box_clear(cli_box *box);

/* Reads the file the first time. Empty if that fails, or if it has changed since it got its stamp. */
const char *cli_recording_digest(cli_recording *recording);

#endif
