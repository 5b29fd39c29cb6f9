/* The sentences on what is wrong with a file, and what to try. */
#include "core/base.h"
#include "core/error.h"
#include "report/part.h"
#include "report/phrase.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    MAX_PLACES = 4 /* of weak bytes or corrected bits in one line */
};

static const char *const cause_phrases[] = {
    [TAPE_CAUSE_DROPOUT] = "probably a dropout",
    [TAPE_CAUSE_NOISE] = "probably noise",
    [TAPE_CAUSE_CLICK] = "probably a click",
    [TAPE_CAUSE_CUT_OFF] = "the recording is cut off",
    [TAPE_CAUSE_SAVED_WRONG] = "clear signal, probably saved wrong",
    [TAPE_CAUSE_NOT_FOUND] = "no trace of it was found",
    [TAPE_CAUSE_SEAM] = "it does not follow its neighbour at the format's pace",
};

typedef struct speaker {
    tape_remark_callback *say;
    void *context;
    tk_phrase line;
} speaker;

tape_time_text tape_time_format(double seconds)
{
    tape_time_text word = {"-"};
    if (!isfinite(seconds)) {
        return word;
    }
    unsigned tenths = (unsigned)fmin(fmax(seconds, 0) * 10 + 0.5, UINT32_MAX);
    unsigned minutes = tenths / 600;
    if (minutes < 60) {
        snprintf(word.text, sizeof word.text, "%u:%02u.%u", minutes, tenths / 10 % 60, tenths % 10);
    } else {
        snprintf(word.text, sizeof word.text, "%u:%02u:%02u.%u", minutes / 60, minutes % 60, tenths / 10 % 60,
                 tenths % 10);
    }
    return word;
}

/* A byte of a block, by its address if it has one, and else by its place in the block. */
static void add_place(tk_phrase *line, const char *separator, const tape_block_info *block, uint32_t byte)
{
    if (block->address != TAPE_NONE && byte >= block->data.offset &&
        byte - block->data.offset < block->data.size) {
        tk_phrase_add(line, separator, "%04X", (unsigned)block->address + byte - block->data.offset);
    } else {
        tk_phrase_add(line, separator, "+%u", byte);
    }
}

static void add_weak_bytes(tk_phrase *line, const tape_block_info *block)
{
    for (size_t i = 0; i < block->doubtful_count && i < MAX_PLACES; i++) {
        const tape_span span = block->doubtful[i];
        tk_phrase_add(line, i == 0 ? "; " : ",", "%s", i == 0 ? "weak at" : "");
        add_place(line, " ", block, span.offset);
        if (span.size > 1) {
            add_place(line, " to ", block, span.offset + span.size - 1);
        }
    }
    if (block->doubtful_count > MAX_PLACES) {
        tk_phrase_add(line, " ", "and %zu more", block->doubtful_count - MAX_PLACES);
    }
}

static void add_corrected_bits(tk_phrase *line, const tape_block_info *block)
{
    for (size_t i = 0; i < block->corrected_count && i < MAX_PLACES; i++) {
        tk_phrase_add(line, i == 0 ? "; " : ", ", "%sbit %u of", i == 0 ? "corrected " : "",
                      block->corrected[i] % 8);
        add_place(line, " ", block, block->corrected[i] / 8);
    }
    if (block->corrected_count > MAX_PLACES) {
        tk_phrase_add(line, " ", "and %zu more", block->corrected_count - MAX_PLACES);
    }
}

tape_result tape_block_explain(const tape_block_info *block, char **text, tape_error *error)
{
    tk_phrase line = {0};
    if (!tape_status_is_whole(block->status)) {
        if (block->cause != TAPE_CAUSE_NONE && (size_t)block->cause < TK_COUNT_OF(cause_phrases)) {
            tk_phrase_add(&line, "", "%s", cause_phrases[block->cause]);
        }
        add_weak_bytes(&line, block);
    }
    if (block->status == TAPE_STATUS_REPAIRED && block->copies > 1) {
        tk_phrase_add(&line, "; ", "from %u readings", block->copies);
    }
    add_corrected_bits(&line, block);
    return tk_phrase_take(&line, text, error);
}

static void end_line(speaker *to, tape_remark kind)
{
    if (!to->line.failed) {
        to->say(to->context, kind, to->line.text);
    }
    to->line.length = 0;
}

static void say_line(speaker *to, tape_remark kind, const char *text)
{
    tk_phrase_add(&to->line, "", "%s", text);
    end_line(to, kind);
}

static bool needs_a_line(const tape_part *part, const tape_block_info *block)
{
    return block->status != TAPE_STATUS_OK && block->status != TAPE_STATUS_UNCHECKED &&
           (block->role == TAPE_BLOCK_HEADER || tape_part_has_block(part, block));
}

/* Neighbours with the same fault share a line, unless that would hide corrected bits. */
static size_t end_of_run(const tape_part *part, size_t index)
{
    const tape_block_info *first = tape_file_get_block(part->info.file, index);
    const tape_block_info *next;
    while ((next = tape_file_get_block(part->info.file, index + 1)) != NULL && needs_a_line(part, next) &&
           next->status == first->status && next->cause == first->cause && next->role == first->role &&
           first->corrected_count + next->corrected_count == 0) {
        index++;
    }
    return index;
}

/* A block that was never seen is placed by its neighbours. */
static void add_time(tk_phrase *line, const tape_file *file, size_t index)
{
    const tape_block_info *block = tape_file_get_block(file, index);
    if (isfinite(block->begin)) {
        tk_phrase_add_time(line, "at", block->begin);
        return;
    }
    while (index > 0 && !isfinite(block->end)) {
        block = tape_file_get_block(file, --index);
    }
    if (isfinite(block->end)) {
        tk_phrase_add_time(line, "after", block->end);
    } else {
        tk_phrase_add_time(line, "before", tape_file_get_info(file)->begin);
    }
}

/* The KC family numbers its last block 255, whatever came before. */
static void add_numbers(tk_phrase *line, const tape_file *file, size_t first_index, size_t last_index)
{
    const int32_t first = tape_file_get_block(file, first_index)->number;
    const int32_t last = tape_file_get_block(file, last_index)->number;
    tk_phrase_add(line, "", "block%s %d", tk_plural(last_index - first_index + 1), first);
    if (first_index < last_index) {
        const int32_t before_last = tape_file_get_block(file, last_index - 1)->number;
        const bool jumps = last > before_last + 1;
        if (jumps && first != before_last) {
            tk_phrase_add(line, "-", "%d", before_last);
        }
        tk_phrase_add(line, jumps ? " and " : "-", "%d", last);
    }
}

static void add_run(tk_phrase *line, const tape_file *file, size_t first_index, size_t last_index)
{
    tape_block_info first = *tape_file_get_block(file, first_index);
    const tape_block_info *last = tape_file_get_block(file, last_index);
    add_numbers(line, file, first_index, last_index);
    add_time(line, file, first_index);
    if (first.role != TAPE_BLOCK_DATA) {
        tk_phrase_add(line, " ", "(%s)", tape_block_role_name(first.role));
    } else if (last->data.size > 0) {
        tk_phrase_add(line, " ", "(bytes %u-%u)", first.payload_offset,
                      last->payload_offset + last->data.size - 1);
    }
    tk_phrase_add(line, " ", "%s %s", first_index == last_index ? "is" : "are",
                  tape_status_name(first.status));
    first.doubtful_count = 0; /* too many for a line */
    char *faults = NULL;
    line->failed |= tape_block_explain(&first, &faults, NULL) != TAPE_OK;
    if (faults != NULL) {
        tk_phrase_add(line, ": ", "%s", faults);
    }
    free(faults);
}

static void explain_blocks(speaker *to, const tape_part *part, size_t max_faults)
{
    size_t lines = 0;
    size_t untold = 0;
    const tape_block_info *block;
    for (size_t i = 0; (block = tape_file_get_block(part->info.file, i)) != NULL; i++) {
        if (!needs_a_line(part, block)) {
            continue;
        }
        const size_t last = end_of_run(part, i);
        if (lines++ < max_faults) {
            add_run(&to->line, part->info.file, i, last);
            end_line(to, TAPE_REMARK_FAULT);
        } else {
            untold += last - i + 1;
        }
        i = last;
    }
    if (untold > 0) {
        tk_phrase_add(&to->line, "", "and %zu more block%s", untold, tk_plural(untold));
        end_line(to, TAPE_REMARK_MORE);
    }
}

static void advise(speaker *to, const tape_part *part)
{
    uint32_t causes = 0; /* one bit each */
    const tape_block_info *block;
    for (size_t i = 0; (block = tape_file_get_block(part->info.file, i)) != NULL; i++) {
        if (needs_a_line(part, block) && !tape_status_is_whole(block->status) &&
            block->cause != TAPE_CAUSE_NONE) {
            causes |= 1U << block->cause;
        }
    }
    if (causes == 0 && !tape_file_get_info(part->info.file)->complete) {
        say_line(to, TAPE_REMARK_FAULT, "its beginning or its end was not found");
        causes = 1U << TAPE_CAUSE_CUT_OFF;
    }
    for (tape_cause cause = TAPE_CAUSE_NONE; causes != 0; cause++, causes >>= 1) {
        if (causes & 1) {
            say_line(to, TAPE_REMARK_ADVICE, tape_cause_advice(cause));
        }
    }
}

tape_result tape_part_explain(const tape_part *part, size_t max_faults, tape_remark_callback *say,
                              void *context, tape_error *error)
{
    const tape_file_info *info = tape_file_get_info(part->info.file);
    const tape_status status = part->info.status;
    if (info->note_count == 0 && (status == TAPE_STATUS_OK || status == TAPE_STATUS_UNCHECKED)) {
        return TAPE_OK;
    }
    speaker to = {.say = say, .context = context};
    tk_phrase_add(&to.line, "", "%s", tape_file_title(part->info.file));
    tk_phrase_add_time(&to.line, "at", info->begin);
    tk_phrase_add(&to.line, " ", "is %s", tape_status_name(status));
    end_line(&to, TAPE_REMARK_VERDICT);
    for (size_t i = 0; i < info->note_count; i++) {
        say_line(&to, TAPE_REMARK_NOTE, info->notes[i]);
    }
    explain_blocks(&to, part, max_faults);
    if (!tape_status_is_whole(status) && isfinite(info->begin)) { /* the advice is on recording */
        advise(&to, part);
    }
    free(to.line.text);
    return to.line.failed ? TK_OUT_OF_MEMORY(error) : TAPE_OK;
}
