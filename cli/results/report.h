/* The outcome of a reading command: its tally, and with --json the one object on standard output. Files are
 * printed as they come, so that memory does not grow with the tape. docs/json.md describes the keys. */
#ifndef CLI_RESULTS_REPORT_H
#define CLI_RESULTS_REPORT_H

#include "parser/command.h"

#include <jansson.h>
#include <tape/file.h>

enum {
    CLI_REPORT_VERSION = 1
};

typedef struct cli_report {
    bool json;
    bool interrupted; /* cli_find_files was stopped by its listener or for lack of memory */
    size_t files;
    size_t by_status[TAPE_STATUS_MISSING + 1];
    json_t *rest; /* the keys that follow "files"; a command may add its own */
} cli_report;

void cli_report_begin(cli_report *report, bool json);

/* Counts a file, and with --json prints it. `recording` and `path` may be NULL. `extra` is NULL or an object
 * of further keys, and is taken over. False if standard output has failed. */
bool cli_report_file(cli_report *report, const tape_file *file, const char *recording, const char *path,
                     json_t *extra);

/* The same for a part of a file, which has a status of its own. */
bool cli_report_file_as(cli_report *report, const tape_file *file, tape_status status, const char *recording,
                        const char *path, json_t *extra);

/* Takes `value` over and appends it to the list called `key` in `rest`. */
void cli_report_append(cli_report *report, const char *key, json_t *value);

/* What the files call for: CLI_FLAWED if there is none, or one that is not whole. */
cli_status cli_report_status(const cli_report *report);

/* Closes the object; call it whatever went wrong. Returns `status`, or CLI_FAILED if the output is lost. */
cli_status cli_report_end(cli_report *report, cli_status status);

/* A string that is valid UTF-8 whatever `text` holds, or null for NULL. */
json_t *cli_json_text(const char *text);

/* Rounded to `decimals` places, or null if it is not finite. */
json_t *cli_json_number(double value, int decimals);

/* Null for TAPE_NONE. */
json_t *cli_json_optional(int32_t value);

/* Two hexadecimal digits a byte, or null for NULL. */
json_t *cli_json_bytes(const uint8_t *bytes, size_t size);

json_t *cli_json_sentences(const char *const *sentences, size_t count);
json_t *cli_json_areas(const tape_area *areas, size_t count);
json_t *cli_json_block(const tape_block_info *block);

/* "header", "data", ... */
const char *cli_role_name(tape_block_role role);

/* Prints a whole document and takes it over; for commands that list no files. */
bool cli_json_print(json_t *document);

#endif
