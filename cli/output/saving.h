/* Puts decoded files into a folder, under safe names, with a manifest for each tape. */
#ifndef CLI_OUTPUT_SAVING_H
#define CLI_OUTPUT_SAVING_H

#include "results/selection.h"

#include <tape/container.h>
#include <tape/unread.h>

typedef struct cli_saving {
    const char *folder;              /* NULL for the current one, "-" for standard output */
    const tape_container *container; /* NULL for the one that each file's emulators open */
    bool raw;                        /* just the payload, and no manifest */
    bool force;
} cli_saving;

/* --raw --as --force; the option for the folder is the command's own. */
extern const cli_option cli_saving_options[];

typedef struct cli_saver cli_saver;

/* Creates the folder. NULL after a message. */
cli_saver *cli_saver_create(const cli_saving *saving);
void cli_saver_destroy(cli_saver *saver);

/* Returns the path, which lasts until the next call, or NULL after a message. A name that is taken gets a
 * number; the name of a file that is not whole says so. */
const char *cli_saver_save(cli_saver *saver, const tape_file *file);

/* The same for a part of a file. The manifest still gets the whole file. */
const char *cli_saver_save_part(cli_saver *saver, const tape_part *part);

/* For the manifest. */
void cli_saver_note_unread(cli_saver *saver, const tape_unread_info *unread);

/* CLI_FAILED if a file could only be saved in another way than was asked. */
cli_status cli_saver_status(const cli_saver *saver);

/* Writes the manifest of the files saved since the last call, named after the recording. `*path`, if `path`
 * is not NULL, is where it went, or NULL if none was due. */
bool cli_saver_end_tape(cli_saver *saver, const char *recording, const char **path);

#endif
