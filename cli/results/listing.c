#include "results/listing.h"

#include "console/heap.h"
#include "console/message.h"
#include "platform/terminal.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_FAULT_LINES 8 /* for one file; verify shows every block */

/* A row is its place, then the signal unless a path needs the room, then the content. */
#define PLACE_COLUMNS "%8s  %-10s  "
#define SIGNAL_COLUMNS "%4s  %5s  "
#define CONTENT_COLUMNS "%4s  %5s  %6s  %s%-9s%s  %s\n"
#define UNREAD_COLUMNS "%8s  %8s  %-11s  %s%-6s%s  %s\n"

static bool uses_colour(void)
{
    const char *refused = getenv("NO_COLOR");
    return (refused == NULL || *refused == '\0') && cli_terminal_has_colour();
}

const char *cli_status_colour(tape_status status)
{
    if (!uses_colour()) {
        return "";
    }
    return tape_status_is_whole(status)     ? "\033[32m"
           : status == TAPE_STATUS_DOUBTFUL ? "\033[33m"
                                            : "\033[31m";
}

const char *cli_plain_colour(void)
{
    return uses_colour() ? "\033[m" : "";
}

static void print_heading(cli_listing *listing, const char *recording, bool has_path)
{
    bool new_recording = listing->name_recordings && recording != NULL && recording != listing->recording;
    if (new_recording) {
        char *name = cli_escaped(cli_input_name(recording));
        cli_print("%s%s:\n", listing->started ? "\n" : "", name);
        free(name);
    }
    if (new_recording || !listing->started) {
        cli_print(PLACE_COLUMNS, "Begin", "Format");
        if (!has_path) {
            cli_print(SIGNAL_COLUMNS, "Rate", "Speed");
        }
        cli_print(CONTENT_COLUMNS, "Load", "Start", "Bytes", "", "Status", "", has_path ? "File" : "Name");
    }
    listing->started = true;
    listing->recording = recording;
    listing->unread_recording = NULL;
}

void cli_list_part(cli_listing *listing, const tape_part_info *part, const char *recording, const char *path)
{
    const tape_file_info *info = tape_file_get_info(part->file);
    print_heading(listing, recording, path != NULL);

    cli_word speed = {"-"};

    if (isfinite(info->begin) && isfinite(info->speed) && info->speed > 0) {
        snprintf(speed.text, sizeof speed.text, "%.0f%%", 100 * info->speed);
    }
    char *name = cli_escaped(path != NULL ? path : tape_file_title(part->file));
    cli_print(PLACE_COLUMNS, cli_clock(info->begin).text, tape_format_get_info(info->format)->name);
    if (path == NULL) {
        cli_print(SIGNAL_COLUMNS, cli_decimal(info->rate).text, speed.text);
    }
    cli_print(CONTENT_COLUMNS, cli_hex(part->load).text, cli_hex(info->start).text,
              cli_decimal((long long)part->size).text, cli_status_colour(part->status),
              tape_status_name(part->status), cli_plain_colour(), name);
    free(name);
}

void cli_list_file(cli_listing *listing, const tape_file *file, const char *recording, const char *path)
{
    tape_part *whole = cli_whole_file(file);
    cli_list_part(listing, tape_part_get_info(whole), recording, path);
    tape_part_destroy(whole);
}

void cli_list_unread(cli_listing *listing, const tape_unread_info *unread, const char *recording)
{
    if (recording != listing->unread_recording) {
        char *name = cli_escaped(cli_input_name(recording));
        cli_print("%sData in %s that is in no file:\n", listing->started ? "\n" : "", name);
        cli_print(UNREAD_COLUMNS, "Begin", "End", "Best guess", "", "Status", "", "What it is");
        free(name);
    }
    listing->started = true;
    listing->unread_recording = recording;
    cli_print(UNREAD_COLUMNS, cli_clock(unread->begin).text, cli_clock(unread->end).text, unread->guess,
              cli_status_colour(unread->faint ? TAPE_STATUS_DOUBTFUL : TAPE_STATUS_DAMAGED),
              unread->faint ? "faint" : "unread", cli_plain_colour(), unread->description);
}

static void print_memory(const tape_part_info *part)
{
    char *areas = NULL;
    for (size_t i = 0; i < part->area_count; i++) {
        const tape_area *area = &part->areas[i];
        cli_append(&areas, ", ", "%04X-%04X", area->address, area->address + area->size - 1);
    }
    cli_print("  Size    %s%s%s\n", cli_count(part->size, "byte").text, areas != NULL ? " at " : "",
              areas != NULL ? areas : "");
    free(areas);
}

void cli_print_fields(const tape_part_info *part, bool is_first)
{
    const tape_file_info *info = tape_file_get_info(part->file);
    char *name = cli_escaped(tape_file_title(part->file));
    cli_print("%s%s\n", is_first ? "" : "\n", name);
    free(name);
    cli_print("  Format  %s, %u bit/s", tape_format_get_info(info->format)->name, info->rate);
    if (isfinite(info->begin)) {
        cli_print(", at %.1f%% speed\n  Time    %s to %s", 100 * info->speed, cli_clock(info->begin).text,
                  cli_clock(info->end).text);
    }
    cli_print("\n");
    if (info->type != TAPE_NONE) {
        cli_print(info->type > ' ' && info->type <= '~' ? "  Type    %c\n" : "  Type    %02X\n", info->type);
    }
    print_memory(part);
    if (info->start != TAPE_NONE) {
        cli_print("  Start   %s\n", cli_hex(info->start).text);
    }
    cli_print("  Status  %s%s%s\n", cli_status_colour(part->status), tape_status_name(part->status),
              cli_plain_colour());
    for (size_t i = 0; i < info->note_count; i++) {
        char *note = cli_escaped(info->notes[i]);
        cli_print("  Note    %s\n", note);
        free(note);
    }
}

/* Takes `line` over. */
static void keep_line(cli_remarks *remarks, char *line)
{
    remarks->lines = cli_resize(remarks->lines, remarks->count + 1, sizeof *remarks->lines);
    remarks->lines[remarks->count++] = line;
}

static void keep_remark(void *remarks, tape_remark kind, const char *text)
{
    keep_line(remarks, kind == TAPE_REMARK_VERDICT
                           ? cli_format("%s:", text)
                           : cli_format("  %s%s", text,
                                        kind == TAPE_REMARK_MORE ? "; 'tapekit verify' shows them all" : ""));
}

void cli_explain_later(cli_remarks *remarks, const tape_part *part)
{
    cli_require(tape_part_explain(part, MAX_FAULT_LINES, keep_remark, remarks, NULL));
}

void cli_explain_unread_later(cli_remarks *remarks, const tape_unread_info *unread, const char *recording)
{
    /* Stretches in a row share their advice. */
    char *advice = cli_format("  %s", unread->advice);
    if (remarks->count > 0 && strcmp(remarks->lines[remarks->count - 1], advice) == 0) {
        free(remarks->lines[--remarks->count]);
    }
    keep_line(remarks, cli_format("%s: %s to %s is in no file (%s)", cli_input_name(recording),
                                  cli_clock(unread->begin).text, cli_clock(unread->end).text,
                                  unread->format != NULL ? unread->guess : unread->description));
    keep_line(remarks, advice);
}

void cli_tell_remarks(cli_remarks *remarks)
{
    for (size_t i = 0; i < remarks->count; i++) {
        cli_note("%s", remarks->lines[i]);
        free(remarks->lines[i]);
    }
    free(remarks->lines);
    *remarks = (cli_remarks){0};
}

void cli_explain_file(const tape_file *file)
{
    tape_part *whole = cli_whole_file(file);
    cli_remarks remarks = {0};
    cli_explain_later(&remarks, whole);
    cli_tell_remarks(&remarks);
    tape_part_destroy(whole);
}

void cli_summarise(const cli_report *report)
{
    char *counts = NULL;
    for (tape_status status = TAPE_STATUS_OK; status <= TAPE_STATUS_MISSING; status++) {
        if (tape_report_count(report->tape, status) > 0) {
            cli_append(&counts, ", ", "%zu %s", tape_report_count(report->tape, status),
                       tape_status_name(status));
        }
    }
    if (counts != NULL && report->unread > 0) {
        cli_append(&counts, "; ", "%zu %s of data in no file", report->unread,
                   report->unread == 1 ? "stretch" : "stretches");
    }
    if (counts != NULL) {
        cli_note("%s: %s", cli_count(report->files, "file").text, counts);
    }
    free(counts);
}

cli_status cli_conclude(cli_report *report, cli_status status)
{
    if (!report->json && !report->interrupted) {
        cli_summarise(report);
    }
    return cli_report_end(report, cli_worst(status, cli_report_status(report)));
}
