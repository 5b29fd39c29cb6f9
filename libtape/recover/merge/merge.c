#include "recover/merge/merge.h"

#include "core/base.h"
#include "core/error.h"
#include "recover/merge/combine.h"
#include "recover/merge/difference.h"
#include "recover/merge/overlap.h"
#include "recover/merge/pace.h"
#include "recover/verdict/verdict.h"

#include <math.h>
#include <string.h>

/* A reading of a block. Sorted, those of one slot stand together, the best first. */
typedef struct source {
    const tk_block *block;
    tk_block_at at;
    bool sure;
    bool in_base;
    size_t order;
} source;

typedef struct merger {
    const tk_copy *copies;
    size_t copy_count;
    const tk_copy *base;
    tape_file *file;
    source *sources;
    size_t source_count;
    size_t taken;    /* whole blocks that come from another reading than the base's first */
    size_t combined; /* whole blocks that took several */
} merger;

bool tk_lacks_good_block(const tape_file *file, const tape_file *other)
{
    size_t found = 0;
    for (size_t i = 0; i < other->info.block_count; i++) {
        const tk_block *block = &other->blocks[i];
        if (tk_block_counts(block) && tk_block_passes(block) && !tk_find_slot(file, block->slot, &found)) {
            return true;
        }
    }
    return false;
}

tk_copy *tk_whole_copy(tk_copy *copies, size_t count)
{
    tk_copy *best = NULL;
    for (tk_copy *copy = copies; copy < copies + count; copy++) {
        bool enough = tape_status_is_whole(copy->file->info.status) && tk_is_one_piece(copy->file);
        for (size_t i = 0; enough && i < count; i++) {
            enough = copy == &copies[i] || !tk_lacks_good_block(copy->file, copies[i].file);
        }
        if (enough && (best == NULL || copy->file->info.status < best->file->info.status)) {
            best = copy;
        }
    }
    return best;
}

bool tk_is_one_piece(const tape_file *file)
{
    int64_t highest = INT64_MIN;
    for (size_t i = 0; i < file->info.block_count; i++) {
        if (tk_block_counts(&file->blocks[i])) {
            if (file->blocks[i].slot <= highest) {
                return false;
            }
            highest = file->blocks[i].slot;
        }
    }
    return tk_piece_count(file) == 1;
}

static const tk_copy *choose_base(const tk_copy *copies, size_t count)
{
    const tk_copy *base = copies;
    size_t most = 0;
    for (const tk_copy *copy = copies; copy < copies + count; copy++) {
        size_t worth = 0;
        for (size_t i = 0; i < copy->file->info.block_count; i++) {
            const tk_block *block = &copy->file->blocks[i];
            worth += !tk_block_counts(block) ? 0 : tape_status_is_whole(block->info.status) ? 2 : 1;
        }
        if (worth > most) {
            base = copy;
            most = worth;
        }
    }
    return base;
}

static int by_slot_and_merit(const void *first, const void *second)
{
    const source *a = first;
    const source *b = second;
    if (a->block->slot != b->block->slot) {
        return a->block->slot < b->block->slot ? -1 : 1;
    }
    if (a->sure != b->sure) {
        return a->sure ? -1 : 1;
    }
    if (a->sure && a->in_base != b->in_base) {
        return a->in_base ? -1 : 1;
    }
    if (!a->sure && tk_block_is_better(a->block, b->block) != tk_block_is_better(b->block, a->block)) {
        return tk_block_is_better(a->block, b->block) ? -1 : 1;
    }
    return a->order < b->order ? -1 : 1;
}

static bool gather_sources(merger *m)
{
    size_t capacity = 0;
    for (const tk_copy *copy = m->copies; copy < m->copies + m->copy_count; copy++) {
        if (!tk_reserve(&m->sources, &capacity, m->source_count + copy->file->info.block_count + 1,
                        sizeof *m->sources)) {
            return false;
        }
        for (size_t i = 0; i < copy->file->info.block_count; i++) {
            const tk_block *block = &copy->file->blocks[i];
            if (block->info.bytes != NULL) {
                m->sources[m->source_count] =
                    (source){block, {copy, i}, tk_copy_is_sure(copy, i), copy == m->base, m->source_count};
                m->source_count++;
            }
        }
    }
    if (m->sources != NULL) {
        qsort(m->sources, m->source_count, sizeof *m->sources, by_slot_and_merit);
    }
    return true;
}

/* A reading with a seam in it has clear bits that may be in the wrong places, and perhaps the wrong size. */
static bool is_first_of_its_size(const source *sources, size_t index)
{
    for (size_t i = 0; i < index; i++) {
        const tape_block_info *earlier = &sources[i].block->info;
        if (earlier->size == sources[index].block->info.size && earlier->cause != TAPE_CAUSE_SEAM) {
            return false;
        }
    }
    return sources[index].block->info.cause != TAPE_CAUSE_SEAM;
}

/* Replaces `block` with the combination of the readings, if that is better. A copy without its header has
 * only guessed the size, so each size is tried. */
static bool improve(const source *sources, size_t count, tk_block *block)
{
    const tk_reader *reader = sources->at.copy->file->info.format->reader;
    tk_stack stack = {.coding = reader->coding, .count = tk_min_size(count, TK_MAX_READINGS)};
    bool ok = true;
    for (size_t i = 0; ok && i < stack.count; i++) {
        ok = tk_copy_soft_block(sources[i].at.copy, sources[i].at.index, &stack.readings[i]);
    }
    for (size_t i = 0; ok && i < stack.count && (i == 0 || !tape_status_is_whole(block->info.status)); i++) {
        if (!is_first_of_its_size(sources, i)) {
            continue;
        }
        tk_block combined;
        stack.block_length = tk_decision_count(reader->coding, sources[i].block->info.size);
        ok = tk_combine(reader, &stack, sources[i].block, &combined);
        if (ok) {
            tk_block_keep_better(block, &combined);
        }
    }
    tk_stack_clear(&stack);
    return ok;
}

/* Moves a time in another copy to the base, by the nearest block that both have. */
static double time_in_base(const merger *m, const tk_copy *copy, double time)
{
    double nearest = INFINITY;
    double offset = m->base->file->info.begin - copy->file->info.begin;
    size_t found = 0;
    for (size_t i = 0; i < copy->file->info.block_count; i++) {
        const tk_block *block = &copy->file->blocks[i];
        const double distance = fabs(block->info.begin - time);
        if (tk_block_counts(block) && distance < nearest &&
            tk_find_slot(m->base->file, block->slot, &found)) {
            nearest = distance;
            offset = m->base->file->blocks[found].info.begin - block->info.begin;
        }
    }
    return time + offset;
}

/* The base's first reading in a slot, or NULL. */
static const source *own_source(const source *sources, size_t count)
{
    const source *own = NULL;
    for (const source *s = sources; s < sources + count; s++) {
        own = s->in_base && (own == NULL || s->order < own->order) ? s : own;
    }
    return own;
}

static bool merge_slot(merger *m, const source *sources, size_t count)
{
    tk_block block;
    if (!tk_block_copy(&block, sources->block)) {
        return false;
    }
    if (!sources->sure && count > 1 && !improve(sources, count, &block)) {
        tk_block_clear(&block);
        return false;
    }
    const source *own = own_source(sources, count);
    const bool needed_help = own == NULL || !tape_status_is_whole(own->block->info.status);
    const bool helped = own != sources || block.info.copies > 1;
    if (helped && tape_status_is_whole(block.info.status) && block.info.role != TAPE_BLOCK_FILLER) {
        ++*(block.info.copies > 1 ? &m->combined : &m->taken);
        if (m->file->info.format->info.has_checksum && (needed_help || !sources->sure)) {
            block.info.status = TAPE_STATUS_REPAIRED;
        }
    }
    block.piece = 0;
    const double duration = block.info.end - block.info.begin;
    block.info.begin =
        own != NULL ? own->block->info.begin : time_in_base(m, sources->at.copy, block.info.begin);
    block.info.end = own != NULL ? own->block->info.end : block.info.begin + duration;
    return tk_file_insert(m->file, m->file->info.block_count, &block);
}

static bool is_doubtful(const tape_block_info *block, size_t byte)
{
    bool found = false;
    for (size_t i = 0; i < block->doubtful_count; i++) {
        found |= byte - block->doubtful[i].offset < block->doubtful[i].size;
    }
    return found;
}

/* Whether the reading's copy shows that the file starts with `best`. A lead-in says nothing of other data
 * that took the slot behind it. */
static bool shows_start(const source *reading, const tk_block *best)
{
    const tape_block_info *read = &reading->block->info;
    size_t alike = 0;
    size_t clearly_unlike = 0;
    for (size_t i = 0; reading->at.copy->file->start_seen && i < tk_min_size(read->size, best->info.size);
         i++) {
        alike += read->bytes[i] == best->info.bytes[i];
        clearly_unlike += read->bytes[i] != best->info.bytes[i] && !is_doubtful(read, i);
    }
    return reading->at.copy->file->start_seen &&
           (read->role == best->info.role ? clearly_unlike <= alike : 2 * alike > read->size);
}

static bool merge_slots(merger *m)
{
    bool ok = true;
    for (size_t first = 0, end = 0; ok && first < m->source_count; first = end) {
        bool start_seen = false;
        bool end_seen = false;
        for (; end < m->source_count && m->sources[end].block->slot == m->sources[first].block->slot; end++) {
            start_seen = start_seen || shows_start(&m->sources[end], m->sources[first].block);
            end_seen = end_seen || m->sources[end].at.copy->file->end_seen;
        }
        m->file->start_seen = first == 0 ? start_seen : m->file->start_seen;
        m->file->end_seen = end_seen;
        ok = merge_slot(m, m->sources + first, end - first);
    }
    return ok;
}

static bool start_file(merger *m)
{
    const tape_file *base = m->base->file;
    m->file = tk_file_new(base->info.format, base->info.rate);
    if (m->file == NULL) {
        return false;
    }
    tape_file_info *info = &m->file->info;
    info->speed = base->info.speed;
    info->begin = base->info.begin;
    info->end = base->info.end;
    info->recording = base->info.recording;
    info->channel = base->info.channel;
    m->file->fragment = base->fragment;
    bool ok = true;
    for (size_t i = 0; ok && i < base->kept_notes; i++) {
        ok = tk_file_note(m->file, "%s", base->info.notes[i]);
    }
    return ok;
}

static bool note_blocks(tape_file *file, size_t count, const char *what)
{
    return count == 0 ||
           tk_file_note(file, "%zu %s %s", count, count == 1 ? "block was" : "blocks were", what);
}

tape_result tk_merge(const tk_copy *copies, size_t count, tape_file **merged, tape_error *error)
{
    merger m = {.copies = copies, .copy_count = count, .base = choose_base(copies, count)};
    const bool ok = start_file(&m) && gather_sources(&m) && merge_slots(&m) &&
                    note_blocks(m.file, m.taken, "taken from another copy") &&
                    note_blocks(m.file, m.combined, "put together from several copies, bit by bit");
    free(m.sources);
    tape_result result = ok ? TAPE_OK : TK_OUT_OF_MEMORY(error);
    if (ok) {
        const tape_format *format =
            tk_choose_format(m.file->info.format->reader, m.file, m.file->info.format);
        tk_file_change_format(m.file, format != NULL ? format : m.file->info.format);
        result = tk_assess_file(m.file, error);
        result = result == TAPE_OK ? tk_check_overlap(copies, count, m.file, error) : result;
    }
    if (result != TAPE_OK) {
        tape_file_destroy(m.file);
        return result;
    }
    tk_file_drop_llr(m.file);
    *merged = m.file;
    return TAPE_OK;
}
