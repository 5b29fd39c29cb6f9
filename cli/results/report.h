/* The library's report on standard output. Without --json it only keeps the tally. */
#ifndef CLI_RESULTS_REPORT_H
#define CLI_RESULTS_REPORT_H

#include "parser/command.h"
#include "results/json.h"

#include <tape/report.h>

typedef struct cli_report {
    tape_report *tape;
    bool json;
    bool interrupted; /* cli_find_files was stopped by its listener or for lack of memory */
    size_t files;
    size_t unread; /* stretches, apart from the faint ones */
} cli_report;

void cli_report_begin(cli_report *report, bool json);

/* Counts a part, and with --json prints it. False if standard output has failed. */
bool cli_report_part(cli_report *report, const tape_part *part, const char *recording, const char *path,
                     bool with_bytes);

/* The same for a file. `recording` and `path` may be NULL. `extra` is NULL or an object of further keys, and
 * is taken over. */
bool cli_report_file(cli_report *report, const tape_file *file, const char *recording, const char *path,
                     json_t *extra);

/* Counts a stretch of data that is in no file, and keeps it for the end of the JSON. */
void cli_report_unread(cli_report *report, const tape_unread_info *unread, const char *recording);

/* A command's own keys. Both take `value` over. */
void cli_report_set(cli_report *report, const char *key, json_t *value);
void cli_report_append(cli_report *report, const char *key, json_t *value);

/* What the files, recordings and comparisons call for. */
cli_status cli_report_status(const cli_report *report);

/* Closes the object; call it whatever went wrong. Returns `status`, or CLI_FAILED if the output is lost. */
cli_status cli_report_end(cli_report *report, cli_status status);

#endif
