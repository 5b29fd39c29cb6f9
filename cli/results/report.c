#include "results/report.h"

#include "console/heap.h"
#include "console/message.h"
#include "results/selection.h"

#include <stdlib.h>

_Static_assert((int)CLI_FLAWED == TAPE_OUTCOME_FLAWED && (int)CLI_FAILED == TAPE_OUTCOME_FAILED,
               "an outcome is an exit status");

static void print(void *context, const char *text)
{
    (void)context;
    cli_print("%s", text);
}

void cli_report_begin(cli_report *report, bool json)
{
    *report = (cli_report){.json = json};
    cli_require(tape_report_create(json ? print : NULL, NULL, &report->tape, NULL));
}

/* Takes `value` over. */
static char *text_of(json_t *value)
{
    char *text = json_dumps(value, JSON_ENCODE_ANY);
    json_decref(value);
    return text;
}

static bool add(cli_report *report, const tape_part *part, tape_report_entry entry)
{
    entry.struct_size = sizeof entry;
    cli_require(tape_report_add_part(report->tape, part, &entry, NULL));
    report->files++;
    return cli_flush();
}

bool cli_report_part(cli_report *report, const tape_part *part, const char *recording, const char *path,
                     bool with_bytes)
{
    return add(report, part,
               (tape_report_entry){.with_bytes = with_bytes, .recording = recording, .path = path});
}

bool cli_report_file(cli_report *report, const tape_file *file, const char *recording, const char *path,
                     json_t *extra)
{
    tape_part *part = cli_whole_file(file);
    char *text = text_of(extra);
    const bool added =
        add(report, part, (tape_report_entry){.recording = recording, .path = path, .extra = text});
    free(text);
    tape_part_destroy(part);
    return added;
}

void cli_report_unread(cli_report *report, const tape_unread_info *unread, const char *recording)
{
    cli_require(tape_report_add_unread(report->tape, unread, recording, NULL));
    report->unread += !unread->faint;
}

void cli_report_set(cli_report *report, const char *key, json_t *value)
{
    char *text = text_of(value);
    cli_require(tape_report_set(report->tape, key, text, NULL));
    free(text);
}

void cli_report_append(cli_report *report, const char *key, json_t *value)
{
    char *text = text_of(value);
    cli_require(tape_report_append(report->tape, key, text, NULL));
    free(text);
}

cli_status cli_report_status(const cli_report *report)
{
    return (cli_status)tape_report_outcome(report->tape);
}

cli_status cli_report_end(cli_report *report, cli_status status)
{
    cli_require(tape_report_finish(report->tape, (tape_outcome)status, NULL));
    tape_report_destroy(report->tape);
    report->tape = NULL;
    return cli_flush() ? status : CLI_FAILED;
}
