/* Files and their faults, in words. */
#ifndef CLI_RESULTS_LISTING_H
#define CLI_RESULTS_LISTING_H

#include "results/report.h"
#include "results/selection.h"

/* A table of files on standard output. Start it as zeros. */
typedef struct cli_listing {
    bool name_recordings; /* head each recording's files with its path */
    bool started;
    const char *recording;
    const char *unread_recording; /* whose unread stretches are being listed, or NULL */
} cli_listing;

/* One row, under a heading if it is the first. `recording` and `path` may be NULL. */
void cli_list_file(cli_listing *listing, const tape_file *file, const char *recording, const char *path);

/* The same for a part of a file. */
void cli_list_part(cli_listing *listing, const tape_part_info *part, const char *recording, const char *path);

/* A row of the table of data that is in no file, which follows a tape's files. */
void cli_list_unread(cli_listing *listing, const tape_unread_info *unread, const char *recording);

/* A file's header fields, one a line. */
void cli_print_fields(const tape_part_info *part, bool is_first);

/* The escape sequences around a status; empty unless standard output is a terminal. */
const char *cli_status_colour(tape_status status);
const char *cli_plain_colour(void);

/* On standard error: the file's notes, what was repaired, and each fault with time, block, bytes, likely
 * cause and what to try. */
void cli_explain_file(const tape_file *file);

/* Lines for standard error that wait, so as not to break up a table. Start it as zeros. */
typedef struct cli_remarks {
    char **lines;
    size_t count;
} cli_remarks;

/* cli_explain_file for a part, and not until cli_tell_remarks. */
void cli_explain_later(cli_remarks *remarks, const tape_part *part);

/* Where the stretch lies, what it may be and what to try. */
void cli_explain_unread_later(cli_remarks *remarks, const tape_unread_info *unread, const char *recording);

/* Prints them and leaves `remarks` empty. */
void cli_tell_remarks(cli_remarks *remarks);

/* On standard error: "3 files: 2 ok, 1 damaged". */
void cli_summarise(const cli_report *report);

/* Summarises and ends the report. Returns the worse of `status` and what the files call for. */
cli_status cli_conclude(cli_report *report, cli_status status);

#endif
