#include "support/edits.h"

#include "core/base.h"
#include "core/format.h"
#include "recover/verdict/block_quality.h"
#include "support/trial.h"

#include <stdio.h>
#include <string.h>

#define MOST_PROGRAMS 3
#define MOST_EDITS 4
#define LEAST_BYTES 40
#define MOST_BYTES 1400
#define CHANGES 6 /* bytes in which two versions differ, one in each sixth of the program */

/* A joint is in step if it is off the pace by no more than the writers' own jitter and a clock's slip. */
#define IN_STEP_CELLS 16.0
#define KC_IN_STEP_CELLS 28.0
#define VTAPE_LEAD_IN_SLACK_BITS 136.0 /* that a receiver may miss of a lead-in, and a byte */
#define VTAPE_SHORTENED_BITS 320.0     /* by which the sync of a last frame is shorter */
#define PLAIN_LEAD_IN_SLACK_BITS 144.0 /* half a block */
#define UNCHECKED_END_BITS 32.0
#define BASICODE_BYTE_BITS 11
#define IN_PHASE_SHARE 0.2 /* of an interval */

static const save *add_save(edit_list *side, const tape_file_spec *spec)
{
    save *added = &side->saves[side->save_count++];
    tape_file *file = NULL;
    tape_encoder *encoder = NULL;
    tape_error error;
    trial_require(tape_file_create(spec, &file, &error), &error);
    trial_require(tape_encoder_create(NULL, &encoder, &error), &error);
    trial_require(tape_encoder_add(encoder, file, &error), &error);
    trial_require(tape_encoder_edges(encoder, 0, &added->edges, &added->edge_count, &error), &error);
    trial_require(tape_file_copy(tape_encoder_file(encoder, 0), &added->file, &error), &error);
    const double origin = added->edges[0];
    for (size_t i = 0; i < added->edge_count; i++) {
        added->edges[i] -= origin;
    }
    for (size_t i = 0; i < added->file->info.block_count; i++) {
        added->file->blocks[i].info.begin -= origin;
        added->file->blocks[i].info.end -= origin;
    }
    added->seconds = added->edges[added->edge_count - 1] + 0.001;
    tape_encoder_destroy(encoder);
    tape_file_destroy(file);
    return added;
}

static void append(edit_list *side, const save *source, double from, double seconds)
{
    if (seconds > 0) {
        side->stretches[side->count++] = (stretch){source, from, seconds};
    }
}

/* Appends what `other` has between two times. */
static void append_part(edit_list *side, const edit_list *other, double begin, double end)
{
    double time = 0;
    for (const stretch *s = other->stretches; s < other->stretches + other->count; s++) {
        const double from = fmax(begin, time);
        if (side->count + 2 < MOST_STRETCHES) {
            append(side, s->source, s->from + from - time, fmin(end, time + s->seconds) - from);
        }
        time += s->seconds;
    }
}

/* A time in a save, mostly among its blocks rather than in its long lead-in. */
static double time_in(dice *d, const save *source)
{
    const double first = source->file->blocks[0].info.begin;
    return dice_between(d, dice_below(d, 8) == 0 ? 0 : fmax(0, first - 0.2), source->seconds);
}

static double any_length(dice *d)
{
    return exp(dice_between(d, log(0.005), log(4.0)));
}

/* `later` is saved over `earlier`, from about the same place. It may break off. */
static void overwrite(dice *d, edit_list *side, const save *earlier, const save *later)
{
    const double stop = dice_below(d, 4) == 0 ? later->seconds : time_in(d, later);
    const double erased = dice_between(d, 0.2, 0.8);
    const double resume = fmax(0, stop + erased + dice_between(d, -2.5, 1.0));
    append(side, later, 0, stop);
    append(side, NULL, 0, erased);
    append(side, earlier, resume, earlier->seconds - resume);
}

static void add_program(dice *d, edit_list *side, const char *name)
{
    uint8_t payload[MOST_BYTES];
    tape_file_spec spec = TAPE_FILE_SPEC_INIT;
    spec.format = tape_format_at(dice_below(d, tape_format_count()));
    spec.name = spec.format->info.has_name ? name : NULL;
    spec.rate = spec.format->info.rates[dice_below(d, spec.format->info.rate_count)];
    spec.payload = payload;
    spec.size = LEAST_BYTES + dice_below(d, MOST_BYTES - LEAST_BYTES);
    trial_fill(d, payload, sizeof payload);
    trial_suit(spec.format, payload, sizeof payload);
    const save *first = add_save(side, &spec);
    const size_t kind = dice_below(d, 6);
    for (size_t i = 0; kind > 1 && i < CHANGES; i++) {
        payload[(i * spec.size + dice_below(d, spec.size)) / CHANGES] ^= (uint8_t)(1 + dice_below(d, 255));
    }
    trial_suit(spec.format, payload, sizeof payload);
    if (kind == 5) {
        spec.size = LEAST_BYTES + dice_below(d, spec.size - LEAST_BYTES + 1);
    }
    if (kind >= 3) {
        overwrite(d, side, first, add_save(side, &spec));
    } else {
        append(side, first, 0, first->seconds);
    }
    if (kind == 1 || kind == 2) {
        const save *second = add_save(side, &spec);
        append(side, NULL, 0, dice_between(d, 0.5, 3.0));
        append(side, second, 0, second->seconds);
    }
    append(side, NULL, 0, dice_between(d, 1.0, 3.0));
}

/* A time on the side at which it has a signal. */
static double any_place(dice *d, const edit_list *side)
{
    for (int tries = 0; tries < 100; tries++) {
        const size_t index = dice_below(d, side->count);
        const stretch *s = &side->stretches[index];
        double time = s->source != NULL ? time_in(d, s->source) - s->from : -1;
        if (time >= 0 && time < s->seconds) {
            for (size_t i = 0; i < index; i++) {
                time += side->stretches[i].seconds;
            }
            return time;
        }
    }
    return 0;
}

static void edit(dice *d, edit_list *side)
{
    const edit_list before = *side;
    const double place = any_place(d, side);
    const double length = any_length(d);
    double resume = place + length;
    side->count = 0;
    append_part(side, &before, 0, place);
    switch (dice_below(d, 5)) {
    case 0: /* cut */
        break;
    case 1: /* silenced */
        append(side, NULL, 0, length);
        break;
    case 2: /* repeated by a sound card */
        resume = place - length;
        break;
    case 3: /* rewound */
        append(side, NULL, 0, dice_between(d, 0.2, 3.0));
        resume = place - 2 * length;
        break;
    default: /* spliced */
        resume = any_place(d, &before);
    }
    append_part(side, &before, resume, INFINITY);
}

void edits_make(dice *d, edit_list *side)
{
    static const char *const names[MOST_PROGRAMS] = {"ONE", "TWO", "THREE"};
    *side = (edit_list){0};
    append(side, NULL, 0, 0.5);
    for (size_t i = 0, count = 2 + dice_below(d, MOST_PROGRAMS - 1); i < count; i++) {
        add_program(d, side, names[i]);
    }
    for (size_t edits = dice_below(d, MOST_EDITS + 1); edits > 0; edits--) {
        edit(d, side);
    }
}

void edits_clear(edit_list *side)
{
    for (size_t i = 0; i < side->save_count; i++) {
        tape_file_destroy(side->saves[i].file);
        tape_free(side->saves[i].edges);
    }
}

void edits_print(const edit_list *side)
{
    double time = 0;
    for (const stretch *s = side->stretches; s < side->stretches + side->count; s++) {
        if (s->source != NULL) {
            const tape_file_info *info = &s->source->file->info;
            printf("%8.4f s: save %td (%s at %u bit/s, %zu bytes) from %.4f to %.4f of %.4f s\n", time,
                   s->source - side->saves, info->format->info.name, (unsigned)info->rate, info->size,
                   s->from, s->from + s->seconds, s->source->seconds);
        }
        time += s->seconds;
    }
}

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

/* Whether both sides of the joint lie in long lead-ins, whose length is the writer's choice. */
static bool joins_lead_ins(const stretch *a, const stretch *b)
{
    const double stop = a->from + a->seconds;
    const size_t next = block_at(a->source, stop);
    const size_t resumed = block_at(b->source, b->from);
    const tape_file *file = a->source->file;
    return a->source != b->source && next == 1 && file->info.block_count > 1 &&
           file->blocks[0].info.role == TAPE_BLOCK_HEADER && stop < block_begin(a->source, 1) &&
           resumed < b->source->file->info.block_count && b->from < block_begin(b->source, resumed);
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

/* A long lead-in goes on, in phase or at about its length, as the short one of a later block, which then
 * begins a file without a header. */
static bool skips_first_blocks(const stretch *a, const stretch *b, const tape_file *file)
{
    const double stop = a->from + a->seconds;
    const size_t resumed = block_at(b->source, b->from);
    const size_t next = block_at(a->source, stop);
    const bool after_header = next == 1 && a->source->file->blocks[0].info.role == TAPE_BLOCK_HEADER;
    return !file->info.format->info.has_name && (next == 0 || after_header) &&
           stop < block_begin(a->source, next) && resumed < b->source->file->info.block_count &&
           b->from < block_begin(b->source, resumed) &&
           (fabs(remainder(phase_at(a->source, stop) - phase_at(b->source, b->from), 1)) < IN_PHASE_SHARE ||
            fabs(stop - block_begin(a->source, next) - (b->from - block_begin(b->source, resumed))) <
                PLAIN_LEAD_IN_SLACK_BITS / file->info.rate);
}

/* A format without a length stops at the end of a block, or in the short lead-in behind it. All of that may
 * pass for the start of a long lead-in that follows. */
static bool stops_at_block(const stretch *s, bool before_signal)
{
    const double stop = s->from + s->seconds;
    const size_t next = block_at(s->source, stop + in_step_seconds(s->source) / 3);
    return !s->source->file->info.format->info.has_name && next > 0 && stop < s->source->seconds &&
           stop - s->source->file->blocks[next - 1].info.end <
               (before_signal ? 2.0 : 1.5) * in_step_seconds(s->source);
}

/* No checksum guards the last bytes of the AC1's files, and the next signal may follow them at once. */
static bool runs_on_from_unchecked_end(const stretch *s, const tape_file *file)
{
    const double lost = s->source->seconds - s->from - s->seconds;
    return (file->info.format == tape_format_find("ac1") ||
            file->info.format == tape_format_find("ac1-basic")) &&
           lost > 0 && lost < UNCHECKED_END_BITS / file->info.rate;
}

/* The file has lost just its header, and looks like one of its family that begins with the next block. */
static bool looks_headerless(const stretch *s, const tape_file *file)
{
    const tape_file *saved = s->source->file;
    return saved->info.format != file->info.format && saved->info.block_count > 1 &&
           saved->blocks[0].info.role == TAPE_BLOCK_HEADER && block_at(s->source, s->from) <= 1 &&
           tk_block_equals(&saved->blocks[1], &file->blocks[0]);
}

bool edits_conceal(const edit_list *side, const tape_file *file)
{
    const double begin = file->info.begin;
    const double end = file->info.end;
    const stretch *last = NULL;
    double time = 0;
    double silence = 0;
    for (const stretch *s = side->stretches; s < side->stretches + side->count; time += s++->seconds) {
        if (s->source == NULL) {
            silence += s->seconds;
            continue;
        }
        if (last != NULL && time >= begin && time - silence <= end &&
            (is_in_step(last, silence, s) || joins_lead_ins(last, s) || skips_first_blocks(last, s, file) ||
             keeps_byte_pace(last, silence, s) || skips_first_frames(last, s, file))) {
            return true;
        }
        const bool runs_on = s + 1 < side->stretches + side->count && s[1].source != NULL;
        const bool at_end = fabs(time + s->seconds - end) < 0.1;
        if ((at_end && stops_at_block(s, runs_on)) ||
            (at_end && runs_on && runs_on_from_unchecked_end(s, file)) ||
            (time < end && time + s->seconds > begin && looks_headerless(s, file))) {
            return true;
        }
        last = s;
        silence = 0;
    }
    return false;
}
