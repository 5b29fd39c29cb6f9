#include "support/edits.h"

#include "core/base.h"
#include "core/format.h"
#include "support/trial.h"

#include <stdio.h>
#include <string.h>

#define MOST_PROGRAMS 3
#define MOST_EDITS 4
#define LEAST_BYTES 40
#define MOST_BYTES 1400
#define CHANGES 6 /* bytes in which two versions differ, one in each sixth of the program */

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
