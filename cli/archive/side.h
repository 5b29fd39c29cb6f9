/* The folder of one side: whether the shelf has it, and putting it there. */
#ifndef CLI_ARCHIVE_SIDE_H
#define CLI_ARCHIVE_SIDE_H

#include "archive/box.h"
#include "archive/shelf.h"
#include "input/search.h"

#include <tape/shelf.h>

/* The name of the folder that holds all that the takes would give, or NULL. The caller frees it. */
char *cli_find_side(cli_shelf *shelf, cli_box takes, const cli_search *search);

/* The files of a side, kept in memory until it is complete. */
typedef struct cli_draft cli_draft;

cli_draft *cli_draft_create(void);
void cli_draft_destroy(cli_draft *draft);

/* Returns the name that the file will have in the folder. It lasts as long as the draft. */
const char *cli_draft_add_file(cli_draft *draft, const tape_file *file);
void cli_draft_add_unread(cli_draft *draft, const tape_unread_info *unread);
void cli_draft_add_recording(cli_draft *draft, const tape_report_recording *recording);

/* Returns the name of the folder, which the caller frees, or NULL after a message. Earlier sides from the
 * same recordings are set aside, and `*replaced` says whether there were any. Without `force`, the draft is
 * dropped if another process has put the same side there meanwhile. */
char *cli_draft_shelve(cli_draft *draft, cli_shelf *shelf, cli_box takes, const cli_search *search,
                       bool force, bool *replaced);

#endif
