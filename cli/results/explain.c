/* The sentences of listing.h about what is wrong with a file. */
#include "results/listing.h"

#include "console/heap.h"
#include "console/message.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    MAX_FAULT_LINES = 8, /* for one file; verify shows every block */
    MAX_PLACES = 4       /* of weak bytes or corrected bits in one line */
};

static const char *cause_phrase(tape_cause cause)
{
    switch (cause) {
    case TAPE_CAUSE_DROPOUT:
        return "probably a dropout";
    case TAPE_CAUSE_NOISE:
        return "probably noise";
    case TAPE_CAUSE_CLICK:
        return "probably a click";
    case TAPE_CAUSE_CUT_OFF:
        return "the recording is cut off";
    case TAPE_CAUSE_SAVED_WRONG:
        return "clear signal, probably saved wrong";
    case TAPE_CAUSE_NOT_FOUND:
        return "no trace of it was found";
    default:
        return NULL;
    }
}

/* A byte of a block, by its address if it has one, and else by its place in the block. */
static cli_word place_in_block(const tape_block_info *block, uint32_t byte)
{
    if (block->address != TAPE_NONE && byte >= block->data.offset &&
        byte - block->data.offset < block->data.size) {
        return cli_hex(block->address + (int32_t)(byte - block->data.offset));
    }
    cli_word word;
    snprintf(word.text, sizeof word.text, "+%u", byte);
    return word;
}

static void append_places(char **faults, const char *what, char *places, size_t count)
{
    if (count > MAX_PLACES) {
        cli_append(&places, " ", "and %zu more", count - MAX_PLACES);
    }
    if (places != NULL) {
        cli_append(faults, "; ", "%s %s", what, places);
    }
    free(places);
}

static void append_weak_bytes(char **faults, const tape_block_info *block)
{
    char *places = NULL;
    for (size_t i = 0; i < block->doubtful_count && i < MAX_PLACES; i++) {
        tape_span span = block->doubtful[i];
        cli_append(&places, ", ", "%s", place_in_block(block, span.offset).text);
        if (span.size > 1) {
            cli_append(&places, " to ", "%s", place_in_block(block, span.offset + span.size - 1).text);
        }
    }
    append_places(faults, "weak at", places, block->doubtful_count);
}

static void append_corrected_bits(char **faults, const tape_block_info *block)
{
    char *places = NULL;
    for (size_t i = 0; i < block->corrected_count && i < MAX_PLACES; i++) {
        cli_append(&places, ", ", "bit %u of %s", block->corrected[i] % 8,
                   place_in_block(block, block->corrected[i] / 8).text);
    }
    append_places(faults, "corrected", places, block->corrected_count);
}

char *cli_describe_faults(const tape_block_info *block)
{
    char *faults = NULL;
    if (!tape_status_is_whole(block->status)) {
        if (cause_phrase(block->cause) != NULL) {
            cli_append(&faults, "; ", "%s", cause_phrase(block->cause));
        }
        append_weak_bytes(&faults, block);
    }
    if (block->status == TAPE_STATUS_REPAIRED && block->copies > 1) {
        cli_append(&faults, "; ", "from %u readings", block->copies);
    }
    append_corrected_bits(&faults, block);
    return faults;
}

static bool needs_a_line(const cli_part *part, const tape_block_info *block)
{
    return block->status != TAPE_STATUS_OK && block->status != TAPE_STATUS_UNCHECKED &&
           (block->role == TAPE_BLOCK_HEADER || cli_part_has_block(part, block));
}

/* Neighbours with the same fault share a line, unless that would hide corrected bits. */
static size_t end_of_run(const cli_part *part, size_t index)
{
    const tape_block_info *first = tape_file_get_block(part->file, index);
    const tape_block_info *next;
    while ((next = tape_file_get_block(part->file, index + 1)) != NULL && needs_a_line(part, next) &&
           next->status == first->status && next->cause == first->cause && next->role == first->role &&
           first->corrected_count + next->corrected_count == 0) {
        index++;
    }
    return index;
}

/* Takes `line` over. */
static void add_line(cli_remarks *remarks, char *line)
{
    remarks->lines = cli_resize(remarks->lines, remarks->count + 1, sizeof *remarks->lines);
    remarks->lines[remarks->count++] = line;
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

/* A block that was never seen is placed by its neighbours. */
static void append_time(char **line, const tape_file *file, size_t index)
{
    const tape_block_info *block = tape_file_get_block(file, index);
    if (isfinite(block->begin)) {
        cli_append(line, " ", "at %s", cli_clock(block->begin).text);
        return;
    }
    while (index > 0 && !isfinite(block->end)) {
        block = tape_file_get_block(file, --index);
    }
    if (isfinite(block->end)) {
        cli_append(line, " ", "after %s", cli_clock(block->end).text);
    } else {
        cli_append(line, " ", "before %s", cli_clock(tape_file_get_info(file)->begin).text);
    }
}

/* The KC family numbers its last block 255, whatever came before. */
static char *name_run(const tape_file *file, size_t first_index, size_t last_index)
{
    const int32_t first = tape_file_get_block(file, first_index)->number;
    const int32_t last = tape_file_get_block(file, last_index)->number;
    if (first_index == last_index) {
        return cli_format("  block %d", first);
    }
    const int32_t before_last = tape_file_get_block(file, last_index - 1)->number;
    if (last <= before_last + 1) {
        return cli_format("  blocks %d-%d", first, last);
    }
    return first == before_last ? cli_format("  blocks %d and %d", first, last)
                                : cli_format("  blocks %d-%d and %d", first, before_last, last);
}

static char *describe_run(const tape_file *file, size_t first_index, size_t last_index)
{
    const tape_block_info *first = tape_file_get_block(file, first_index);
    const tape_block_info *last = tape_file_get_block(file, last_index);
    char *line = name_run(file, first_index, last_index);
    append_time(&line, file, first_index);
    if (first->role != TAPE_BLOCK_DATA) {
        cli_append(&line, " ", "(%s)", cli_role_name(first->role));
    } else if (last->data.size > 0) {
        cli_append(&line, " ", "(bytes %u-%u)", first->payload_offset,
                   last->payload_offset + last->data.size - 1);
    }
    cli_append(&line, " ", "%s %s", first == last ? "is" : "are", tape_status_name(first->status));
    tape_block_info summary = *first;
    summary.doubtful_count = 0; /* too many for a line; verify and dump show them */
    char *faults = cli_describe_faults(&summary);
    if (faults != NULL) {
        cli_append(&line, ": ", "%s", faults);
    }
    free(faults);
    return line;
}

static void explain_blocks(cli_remarks *remarks, const cli_part *part)
{
    size_t lines = 0;
    size_t untold = 0;
    const tape_block_info *block;
    for (size_t i = 0; (block = tape_file_get_block(part->file, i)) != NULL; i++) {
        if (!needs_a_line(part, block)) {
            continue;
        }
        size_t last = end_of_run(part, i);
        if (lines++ < MAX_FAULT_LINES) {
            add_line(remarks, describe_run(part->file, i, last));
        } else {
            untold += last - i + 1;
        }
        i = last;
    }
    if (untold > 0) {
        add_line(remarks, cli_format("  and %s; 'tapekit verify' shows them all",
                                     cli_count(untold, "more block").text));
    }
}

static void advise(cli_remarks *remarks, const cli_part *part)
{
    uint32_t causes = 0; /* one bit each */
    const tape_block_info *block;
    for (size_t i = 0; (block = tape_file_get_block(part->file, i)) != NULL; i++) {
        if (needs_a_line(part, block) && !tape_status_is_whole(block->status) &&
            block->cause != TAPE_CAUSE_NONE) {
            causes |= 1U << block->cause;
        }
    }
    if (causes == 0 && !tape_file_get_info(part->file)->complete) {
        add_line(remarks, cli_format("  its beginning or its end was not found"));
        causes = 1U << TAPE_CAUSE_CUT_OFF;
    }
    for (tape_cause cause = TAPE_CAUSE_NONE; causes != 0; cause++, causes >>= 1) {
        if (causes & 1) {
            add_line(remarks, cli_format("  %s", tape_cause_advice(cause)));
        }
    }
}

void cli_explain_later(cli_remarks *remarks, const cli_part *part)
{
    const tape_file_info *info = tape_file_get_info(part->file);
    if (info->note_count == 0 && (part->status == TAPE_STATUS_OK || part->status == TAPE_STATUS_UNCHECKED)) {
        return;
    }
    add_line(remarks, cli_format("%s at %s is %s:", cli_file_name(part->file), cli_clock(info->begin).text,
                                 tape_status_name(part->status)));
    for (size_t i = 0; i < info->note_count; i++) {
        add_line(remarks, cli_format("  %s", info->notes[i]));
    }
    explain_blocks(remarks, part);
    if (!tape_status_is_whole(part->status)) {
        advise(remarks, part);
    }
}

void cli_explain_file(const tape_file *file)
{
    const cli_part whole = cli_whole_file(file);
    cli_remarks remarks = {0};
    cli_explain_later(&remarks, &whole);
    cli_tell_remarks(&remarks);
}
