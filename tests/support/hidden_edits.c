#include "support/hidden_edits.h"

#include "core/base.h"
#include "core/format.h"
#include "recover/verdict/block_quality.h"
#include "support/edits.h"
#include "z1013/block.h"

#include <math.h>
#include <string.h>

/* A joint is in step if it is off the pace by no more than the writers' own jitter and a clock's slip. */
#define IN_STEP_CELLS 8.0
#define HEADER_IN_STEP_CELLS 38.0 /* a short lead-in more or less */
#define KC_IN_STEP_CELLS 28.0
#define VTAPE_LEAD_IN_SLACK_BITS 136.0 /* that a receiver may miss of a lead-in, and a byte */
#define VTAPE_SHORTENED_BITS 320.0     /* by which the sync of a last frame is shorter */
#define PLAIN_LEAD_IN_BITS 4055.0
#define PLAIN_LEAD_IN_SLACK_BITS 144.0 /* half a block */
#define CLICK_BITS 16.0
#define UNCHECKED_END_BITS 32.0
#define BASICODE_BYTE_BITS 11
#define IN_PHASE_SHARE 0.2     /* of an interval */
#define PAUSE_START_CELLS 18.0 /* behind a block, which may be a trailer or a click */
#define DROPOUT_SECONDS 0.15

/* A save may lack its last edge, and its fall into silence may pass for the first edge of a lead-in. */
#define LAST_EDGE_BITS 1.0
#define SECOND_LEAD_EDGE_BITS 4.2
#define THIRD_LEAD_EDGE_BITS 6.3 /* a joint with another signal weakens the edge before it */
#define WHOLE_LEAD_IN_SLACK_BITS 16.0

const char *const hidden_edit_names[HIDDEN_KINDS] = {
    [HIDDEN_IN_STEP] = "a joint that keeps the pace",
    [HIDDEN_BEHIND_HEADER] = "a joint between header and data",
    [HIDDEN_FIRST_BLOCKS] = "a joint between the first lead-in and a later block",
    [HIDDEN_LAST_BLOCKS] = "a stop just behind a block",
    [HIDDEN_HEADER_LOST] = "the loss of exactly the header",
    [HIDDEN_OVERLAP] = "two versions that overlap enough",
    [HIDDEN_UNGUARDED] = "an edit where no checksum guards the bytes"};

static double in_step_seconds(const save *source)
{
    const tape_file_info *info = &source->file->info;
    return (info->format->reader == tape_format_find("z9001")->reader ? KC_IN_STEP_CELLS : IN_STEP_CELLS) /
           info->rate;
}

/* The index of the block that is under way, or comes next; the count of blocks after the last. */
static size_t block_at(const save *source, double time)
{
    size_t index = 0;
    while (index < source->file->info.block_count && source->file->blocks[index].info.end <= time) {
        index++;
    }
    return index;
}

static double block_begin(const save *source, size_t index)
{
    return source->file->blocks[index].info.begin;
}

/* Whether the signal goes on from `a` to `b` as one save would, within a block or between two. */
static bool is_in_step(const stretch *a, double silence, const stretch *b)
{
    const double stop = a->from + a->seconds;
    const double slack = in_step_seconds(a->source) + silence / 8;
    const size_t next = block_at(a->source, stop - slack);
    const size_t resumed = block_at(b->source, b->from - slack);
    if (a->source->file->info.format->reader != b->source->file->info.format->reader ||
        next == a->source->file->info.block_count || resumed == b->source->file->info.block_count) {
        return false;
    }
    bool in_step = false;
    for (size_t i = resumed; i <= resumed + 1 && i < b->source->file->info.block_count; i++) {
        for (size_t k = next; k <= next + 1 && k < a->source->file->info.block_count; k++) {
            const double late =
                stop + silence - block_begin(a->source, k) - (b->from - block_begin(b->source, i));
            in_step = in_step || fabs(late) <= slack;
        }
    }
    return in_step && !(a->source == b->source && fabs(stop + silence - b->from) < 1e-9);
}

/* Whether the silence stands between a block and a whole lead-in, where the format's writers may rest. */
static bool rests_between_blocks(const stretch *a, double silence, const stretch *b)
{
    const tape_file *saved = a->source->file;
    const double stop = a->from + a->seconds;
    const size_t next = block_at(a->source, stop + in_step_seconds(a->source));
    if (next == 0 || next == saved->info.block_count || !is_in_step(a, 0, b)) {
        return false;
    }
    const tk_block *before = &saved->blocks[next - 1];
    return stop < before->info.end + PAUSE_START_CELLS / saved->info.rate &&
           silence <= saved->info.format->reader->pace(saved, before, before + 1).longest_pause;
}

/* Whether a BASICODE program, which has no length, goes on at the pace of its bytes. */
static bool keeps_byte_pace(const stretch *a, double silence, const stretch *b)
{
    const tape_format *format = a->source->file->info.format;
    const double late =
        a->from + a->seconds + silence - block_begin(a->source, 0) - (b->from - block_begin(b->source, 0));
    return format == tape_format_find("basicode") && b->source->file->info.format == format && silence == 0 &&
           fabs(remainder(late * a->source->file->info.rate, BASICODE_BYTE_BITS)) < 1;
}

/* A V-Tape file may be numbered from elsewhere than 0, so its lead-in may go on into any frame's sync if it
 * keeps one of its two lengths. */
static bool skips_first_frames(const stretch *a, const stretch *b, const tape_file *file)
{
    const double stop = a->from + a->seconds;
    size_t next = block_at(b->source, b->from);
    next += next < b->source->file->info.block_count &&
            block_begin(b->source, next) < b->from - in_step_seconds(b->source) / 2;
    if (file->info.format != tape_format_find("vtape") || stop > block_begin(a->source, 0) ||
        next == b->source->file->info.block_count) {
        return false;
    }
    const double bits =
        fabs(stop - block_begin(a->source, 0) - (b->from - block_begin(b->source, next))) * file->info.rate;
    return fmin(bits, fabs(bits - VTAPE_SHORTENED_BITS)) < VTAPE_LEAD_IN_SLACK_BITS;
}

/* Whether the time lies in the lead-in between a header and its data. */
static bool is_behind_header(const save *source, double time)
{
    return source->file->blocks[0].info.role == TAPE_BLOCK_HEADER && source->file->info.block_count > 1 &&
           block_at(source, time) == 1 && time < block_begin(source, 1);
}

/* Whether the lead-in behind the file's header is as long as the save's, but for a share of what is not
 * heard. */
static bool keeps_header_pace(const tape_file *saved, const tape_file *file, double silence)
{
    const double late = file->blocks[file->info.block_count > 1].info.begin - file->blocks[0].info.end -
                        (saved->blocks[1].info.begin - saved->blocks[0].info.end);
    return fabs(late) <= HEADER_IN_STEP_CELLS / file->info.rate + silence / 8;
}

/* The header of one save goes on to the data of another, at the pace or else by an unbroken lead-in, whose
 * length is the writer's choice. */
static bool joins_header_to_data(const stretch *a, double silence, const stretch *b, const tape_file *file)
{
    const bool to_first_data =
        is_behind_header(b->source, b->from) ||
        (!b->source->file->info.format->info.has_name && b->from < block_begin(b->source, 0));
    return a->source != b->source &&
           a->source->file->info.format->reader == b->source->file->info.format->reader &&
           is_behind_header(a->source, a->from + a->seconds) && to_first_data &&
           (silence < DROPOUT_SECONDS || keeps_header_pace(a->source->file, file, silence));
}

/* How far the time is past the edge before it, as a share of that interval. */
static double phase_at(const save *source, double time)
{
    size_t next = 1;
    while (next + 1 < source->edge_count && source->edges[next] <= time) {
        next++;
    }
    return (time - source->edges[next - 1]) / (source->edges[next] - source->edges[next - 1]);
}

/* Whether the file's lead-in is about as long as that of a plain save. */
static bool has_plain_lead_in(const tape_file *file)
{
    const double bits = (file->blocks[0].info.begin - file->info.begin) * file->info.rate * file->info.speed *
                        Z1013_RATE_FACTOR;
    return fabs(bits - PLAIN_LEAD_IN_BITS) < PLAIN_LEAD_IN_SLACK_BITS;
}

/* A long lead-in goes on, in phase or at about its length, as the short one of a later block, which then
 * begins a file without a header. The last bits of the block before may pass for a click. */
static bool skips_first_blocks(const stretch *a, const stretch *b, const tape_file *file)
{
    const double stop = a->from + a->seconds;
    const size_t resumed = block_at(b->source, b->from + CLICK_BITS / file->info.rate);
    const bool in_phase =
        fabs(remainder(phase_at(a->source, stop) - phase_at(b->source, b->from), 1)) < IN_PHASE_SHARE;
    return !file->info.format->info.has_name &&
           (stop < block_begin(a->source, 0) || is_behind_header(a->source, stop)) &&
           resumed < b->source->file->info.block_count && b->from < block_begin(b->source, resumed) &&
           (in_phase || has_plain_lead_in(file));
}

/* A format without a length stops at the end of a block. Or it stops in the short lead-in behind it, and the
 * whole long one of another save follows at once. `next` is NULL for silence. */
static bool stops_at_block(const stretch *s, const stretch *next)
{
    const double bit = 1.0 / s->source->file->info.rate;
    const double stop = s->from + s->seconds;
    const size_t lost = block_at(s->source, stop + LAST_EDGE_BITS * bit);
    if (s->source->file->info.format->info.has_name || lost == 0 ||
        lost == s->source->file->info.block_count) {
        return false;
    }
    const double beyond = stop - s->source->file->blocks[lost - 1].info.end;
    return beyond < (next != NULL ? THIRD_LEAD_EDGE_BITS : SECOND_LEAD_EDGE_BITS) * bit ||
           (next != NULL && fabs(beyond - next->from) < WHOLE_LEAD_IN_SLACK_BITS * bit);
}

/* No checksum guards the last bytes of the AC1's files, and the next signal may follow them at once. */
static bool runs_on_from_unchecked_end(const stretch *s, const tape_file *file)
{
    const double lost = s->source->seconds - s->from - s->seconds;
    return (file->info.format == tape_format_find("ac1") ||
            file->info.format == tape_format_find("ac1-basic")) &&
           lost > 0 && lost < UNCHECKED_END_BITS / file->info.rate;
}

/* The file has lost just its header, and what is left of the next lead-in is as long as a plain save's. */
static bool looks_headerless(const stretch *s, const tape_file *file)
{
    const tape_file *saved = s->source->file;
    return saved->info.format != file->info.format && saved->info.block_count > 1 &&
           saved->blocks[0].info.role == TAPE_BLOCK_HEADER && block_at(s->source, s->from) <= 1 &&
           tk_block_equals(&saved->blocks[1], &file->blocks[0]) && has_plain_lead_in(file);
}

/* The number of a KC header, which its checksum does not cover, is all that tells two formats apart. */
static bool differs_in_first_number(const tape_file *saved, const tape_file *file)
{
    bool alike = saved->info.format->reader == tape_format_find("z9001")->reader &&
                 saved->info.block_count == file->info.block_count;
    for (size_t i = 0; alike && i < saved->info.block_count; i++) {
        const tape_block_info *a = &saved->blocks[i].info;
        const tape_block_info *b = &file->blocks[i].info;
        alike = a->size == b->size && memcmp(a->bytes + 1, b->bytes + 1, a->size - 1) == 0 &&
                (a->bytes[0] != b->bytes[0]) == (i == 0);
    }
    return alike;
}

/* A Z9001's lead-in goes on as that of its block 01, which begins with text and passes for a header of CAOS.
 */
static bool skips_kc_header(const stretch *a, double silence, const stretch *b, const tape_file *file)
{
    const tape_file *saved = b->source->file;
    return file->info.format == tape_format_find("kc85") && saved->info.format == tape_format_find("z9001") &&
           silence < DROPOUT_SECONDS && a->from + a->seconds < block_begin(a->source, 0) &&
           tk_block_equals(&saved->blocks[1], &file->blocks[0]);
}

/* A Nascom's blocks count down, so any may be the first, and its lead-in may go on as the zeros before one.
 */
static bool skips_nascom_blocks(const stretch *a, double silence, const stretch *b, const tape_file *file)
{
    const tape_file *saved = b->source->file;
    const size_t first = saved->info.block_count - file->info.block_count;
    if (file->info.format != tape_format_find("nascom") || saved->info.format != file->info.format ||
        first == 0 || saved->info.block_count < file->info.block_count || silence > 0 ||
        a->from + a->seconds > block_begin(a->source, 0)) {
        return false;
    }
    const tape_block_info *before = &saved->blocks[first - 1].info;
    const double lost = (b->from - before->begin) / (before->end - before->begin) * (double)before->size;
    bool zeros = b->from < block_begin(b->source, first);
    for (size_t i = (size_t)fmax(0, ceil(lost)); i < before->size; i++) {
        zeros = zeros && before->bytes[i] == 0;
    }
    return zeros && tk_block_equals(&saved->blocks[first], &file->blocks[0]);
}

/* Another version goes on from further back, as after a rewind, and is alike in half of the file's blocks. */
static bool overlaps_enough(const stretch *a, const stretch *b, const tape_file *file)
{
    const size_t end =
        tk_min_size(block_at(a->source, a->from + a->seconds), b->source->file->info.block_count);
    size_t alike = 0;
    for (size_t i = block_at(b->source, b->from) + 1; i < end; i++) {
        if (!tk_block_equals(&a->source->file->blocks[i], &b->source->file->blocks[i])) {
            return false;
        }
        alike += tk_block_variety(&a->source->file->blocks[i]);
    }
    size_t all = 0;
    for (size_t i = 0; i < file->info.block_count; i++) {
        all += tk_block_counts(&file->blocks[i]) ? tk_block_variety(&file->blocks[i]) : 0;
    }
    return a->source != b->source && 2 * alike >= all;
}

static hidden_edit at_joint(const stretch *a, double silence, const stretch *b, const tape_file *file)
{
    if (skips_first_blocks(a, b, file) || skips_first_frames(a, b, file) ||
        skips_kc_header(a, silence, b, file) || skips_nascom_blocks(a, silence, b, file)) {
        return HIDDEN_FIRST_BLOCKS;
    }
    if (overlaps_enough(a, b, file)) {
        return HIDDEN_OVERLAP;
    }
    if (differs_in_first_number(a->source->file, file)) {
        return HIDDEN_UNGUARDED;
    }
    return is_in_step(a, silence, b) || rests_between_blocks(a, silence, b) || keeps_byte_pace(a, silence, b)
               ? HIDDEN_IN_STEP
               : HIDDEN_NONE;
}

hidden_edit hidden_edit_in(const edit_list *side, const tape_file *file)
{
    const double begin = file->info.begin;
    const double end = file->info.end;
    const stretch *last = NULL;
    hidden_edit at_a_joint = HIDDEN_NONE;
    double time = 0;
    double silence = 0;
    double all_silence = 0; /* in the file so far */
    for (const stretch *s = side->stretches; s < side->stretches + side->count; time += s++->seconds) {
        if (s->source == NULL) {
            silence += s->seconds;
            all_silence += time > begin ? s->seconds : 0;
            continue;
        }
        if (at_a_joint == HIDDEN_NONE && last != NULL && time >= begin && time - silence <= end) {
            at_a_joint = joins_header_to_data(last, all_silence, s, file) ? HIDDEN_BEHIND_HEADER
                                                                          : at_joint(last, silence, s, file);
        }
        const stretch *next = s + 1 < side->stretches + side->count && s[1].source != NULL ? s + 1 : NULL;
        const bool at_end = fabs(time + s->seconds - end) < 0.1;
        if (at_end && stops_at_block(s, next)) {
            return HIDDEN_LAST_BLOCKS;
        }
        if (at_end && next != NULL && runs_on_from_unchecked_end(s, file)) {
            return HIDDEN_UNGUARDED;
        }
        if (time < end && time + s->seconds > begin && looks_headerless(s, file)) {
            return HIDDEN_HEADER_LOST;
        }
        last = s;
        silence = 0;
    }
    return at_a_joint;
}
