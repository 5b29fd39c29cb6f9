#include "support/edited_side.h"

#include "core/base.h"
#include "recover/merge/likeness.h"
#include "support/edits.h"
#include "support/stream.h"
#include "support/trial.h"

#include <stdio.h>
#include <string.h>

#define SAMPLE_RATE 32000
#define HISS 0.003
#define HEARTBEAT_SECONDS 1.0 /* between a receiver's BREAKs in silence */
#define SLIP_SYMBOLS 3        /* that are weak while its clock settles after a jump */
#define SLIP_LLR 6.0F
#define PHASE_JUMP 0.15 /* of a symbol: less goes unnoticed */
#define STEP_SECONDS 0.1

/* The symbols of `source` in a stretch that begins at `time` on the side. */
static void add_symbols(stream *out, const stream *source, const stretch *s, double time)
{
    const double shift = time - s->from - STREAM_MARGIN_SECONDS;
    const size_t first = out->count;
    for (const tk_symbol *symbol = source->symbols + 1; symbol < source->symbols + source->count - 1;
         symbol++) {
        if (symbol->time + shift >= time && symbol->time + shift < time + s->seconds) {
            stream_add(out, (tk_symbol){symbol->time + shift, symbol->llr, symbol->kind});
        }
    }
    if (first < 2 || out->count < first + SLIP_SYMBOLS) {
        return;
    }
    tk_symbol *joint = out->symbols + first;
    const double before = joint[-1].time - joint[-2].time;
    const bool jumps = fabs(joint->time - joint[-1].time - before) > PHASE_JUMP * before;
    for (int i = -1; jumps && i < SLIP_SYMBOLS - 1; i++) {
        joint[i].llr = fmaxf(-SLIP_LLR, fminf(SLIP_LLR, joint[i].llr));
    }
}

static tk_recovery *recover_symbols(const edit_list *side)
{
    stream sources[MOST_SAVES];
    for (size_t i = 0; i < side->save_count; i++) {
        const save *source = &side->saves[i];
        sources[i] = stream_from_edges(source->edges, source->edge_count,
                                       source->file->info.format->info.name, source->file->info.rate);
    }
    stream all = {0};
    double time = 0;
    for (const stretch *s = side->stretches; s < side->stretches + side->count; time += s++->seconds) {
        if (s->source != NULL) {
            add_symbols(&all, &sources[s->source - side->saves], s, time);
        }
        for (int i = 0; s->source == NULL && i * HEARTBEAT_SECONDS < s->seconds; i++) {
            stream_add(&all, (tk_symbol){time + i * HEARTBEAT_SECONDS, 0, TK_SYMBOL_BREAK});
        }
    }
    stream_add(&all, (tk_symbol){time, 0, TK_SYMBOL_BREAK});
    tk_recovery *recovery = stream_recover(&all, 1, NULL);
    for (size_t i = 0; i < side->save_count; i++) {
        stream_free(&sources[i]);
    }
    stream_free(&all);
    return recovery;
}

static tape_decoder *decode_audio(const edit_list *side, dice *d)
{
    wear_traits traits = WEAR_TRAITS_INIT;
    traits.sample_rate = SAMPLE_RATE;
    traits.wow = traits.flutter = 0; /* which would move the blocks from their known times */
    wear_audio sources[MOST_SAVES];
    for (size_t i = 0; i < side->save_count; i++) {
        sources[i] = wear_render(side->saves[i].edges, side->saves[i].edge_count, &traits);
    }
    wear_audio all = {.sample_rate = SAMPLE_RATE};
    size_t capacity = 0;
    double time = 0;
    for (const stretch *s = side->stretches; s < side->stretches + side->count; s++) {
        time += s->seconds;
        const size_t end = (size_t)(time * SAMPLE_RATE);
        if (!tk_reserve(&all.samples, &capacity, end + 1, sizeof *all.samples)) {
            abort();
        }
        for (size_t from = (size_t)((s->from + WEAR_LEAD_SECONDS) * SAMPLE_RATE); all.frames < end; from++) {
            all.samples[all.frames++] = s->source != NULL ? sources[s->source - side->saves].samples[from]
                                                          : (float)dice_between(d, -HISS, HISS);
        }
    }
    tape_decoder *decoder = trial_decode(&all, 1, NULL);
    for (size_t i = 0; i < side->save_count; i++) {
        free(sources[i].samples);
    }
    free(all.samples);
    return decoder;
}

static bool is_whole_copy_of(const tape_file *file, const save *source)
{
    return tape_status_is_whole(file->info.status) && tk_files_mean_the_same(file, source->file);
}

static bool is_right(const tape_file *file, const edit_list *side)
{
    for (size_t i = 0; i < side->save_count; i++) {
        if (is_whole_copy_of(file, &side->saves[i])) {
            return true;
        }
    }
    return false;
}

static void judge_files(const edit_list *side, const tape_file_list *files, bool verbose, edited_outcome *sum)
{
    for (size_t i = 0; i < tape_file_list_count(files); i++) {
        const tape_file *file = tape_file_list_at(files, i);
        const tape_file_info *info = &file->info;
        const bool right = is_right(file, side);
        if (tape_status_is_whole(info->status)) {
            const hidden_edit hidden = right ? HIDDEN_NONE : hidden_edit_in(side, file);
            ++*(right ? &sum->whole : hidden != HIDDEN_NONE ? &sum->concealed : &sum->wrong);
            sum->concealed_by[hidden] += hidden != HIDDEN_NONE;
        }
        if (verbose) {
            printf("%8.4f to %.4f s: %s, %zu bytes, %u copies, %s%s\n", info->begin, info->end,
                   info->format->info.name, info->size, (unsigned)info->copies,
                   tape_status_name(info->status),
                   right || !tape_status_is_whole(info->status) ? "" : " AND WRONG");
        }
    }
}

static bool was_found(const tape_file_list *files, const save *source)
{
    for (size_t i = 0; i < tape_file_list_count(files); i++) {
        if (is_whole_copy_of(tape_file_list_at(files, i), source)) {
            return true;
        }
    }
    return false;
}

/* Whether another block has all the bytes of `block` that lie in the stretch. */
static bool has_same_bytes(const tape_block_info *other, const tape_block_info *block, const stretch *s)
{
    const double pace = (double)block->size / (block->end - block->begin);
    const size_t first = (size_t)(fmax(0, s->from - block->begin) * pace);
    const size_t end = tk_min_size(block->size, (size_t)((s->from + s->seconds - block->begin) * pace));
    return end <= other->size &&
           (first >= end || memcmp(other->bytes + first, block->bytes + first, end - first) == 0);
}

/* Whether the save's data at that time is in a file: in one that lies there, or in a whole copy of a save
 * that has the same bytes in that block. */
static bool is_accounted_for(const edit_list *side, const tape_file_list *files, const stretch *s,
                             double time, double offset)
{
    const tape_file *saved = s->source->file;
    size_t index = 0;
    while (index < saved->info.block_count && saved->blocks[index].info.end < s->from + offset) {
        index++;
    }
    bool found = index == saved->info.block_count || saved->blocks[index].info.begin > s->from + offset;
    for (size_t i = 0; !found && i < tape_file_list_count(files); i++) {
        const tape_file_info *info = &tape_file_list_at(files, i)->info;
        found = info->begin <= time + offset && time + offset <= info->end;
    }
    for (const save *other = side->saves; !found && other < side->saves + side->save_count; other++) {
        found = index < other->file->info.block_count && was_found(files, other) &&
                has_same_bytes(&other->file->blocks[index].info, &saved->blocks[index].info, s);
    }
    return found;
}

static void judge_saves(const edit_list *side, const tape_file_list *files, bool all_well,
                        edited_outcome *sum)
{
    double time = 0;
    const stretch *end = side->stretches + side->count;
    for (const stretch *s = side->stretches; s < end; time += s++->seconds) {
        if (s->source == NULL) {
            continue;
        }
        const bool untouched = s->from < 1e-9 && s->seconds > s->source->seconds - 1e-9 &&
                               s[-1].source == NULL && s + 1 < end && s[1].source == NULL &&
                               s[1].seconds >= 1.0;
        sum->missed += untouched && !was_found(files, s->source);
        double lost = 0;
        for (int i = 0; all_well && i * STEP_SECONDS < s->seconds; i++) {
            lost += is_accounted_for(side, files, s, time, i * STEP_SECONDS) ? 0 : STEP_SECONDS;
        }
        sum->unreported += (size_t)lost;
    }
}

void edited_side_try(uint64_t seed, bool as_audio, bool verbose, edited_outcome *sum)
{
    dice d = {seed};
    edit_list side;
    edits_make(&d, &side);
    if (verbose) {
        edits_print(&side);
    }
    tape_decoder *decoder = as_audio ? decode_audio(&side, &d) : NULL;
    tk_recovery *recovery = as_audio ? NULL : recover_symbols(&side);
    const tape_file_list *files = as_audio ? tape_decoder_files(decoder) : tk_recovery_files(recovery);
    const tape_unread_info *unread =
        as_audio ? tape_decoder_get_unread(decoder, 0) : tk_recovery_unread(recovery, 0);
    bool all_well = tape_file_list_count(files) > 0 && unread == NULL;
    for (size_t i = 0; i < tape_file_list_count(files); i++) {
        all_well = all_well && tape_status_is_whole(tape_file_list_at(files, i)->info.status);
    }
    judge_files(&side, files, verbose, sum);
    judge_saves(&side, files, all_well, sum);
    tape_decoder_destroy(decoder);
    tk_recovery_destroy(recovery);
    edits_clear(&side);
}
