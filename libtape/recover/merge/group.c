#include "recover/merge/group.h"

#include "core/base.h"
#include "core/error.h"
#include "recover/merge/likeness.h"
#include "recover/merge/merge.h"
#include "recover/merge/pace.h"

#include <math.h>
#include <string.h>

/* Varied bytes that two copies must share. Being read at the same time is nearly proof enough by itself. */
#define AGREEMENT_APART 6
#define AGREEMENT_TOGETHER 1
#define AGREEMENT_DESPITE_DAMAGE 64

#define OTHER_DATA_BYTES 64 /* clear and varied: more than noise behind a file gives */

const tape_file *tk_group_file(const tk_group *group)
{
    return group->merged != NULL ? group->merged : group->copies[0].file;
}

static void clear_copies(tk_group *group)
{
    while (group->copy_count > 0) {
        tk_copy_clear(&group->copies[--group->copy_count]);
    }
}

void tk_group_destroy(tk_group *group)
{
    if (group != NULL) {
        clear_copies(group);
        tape_file_destroy(group->merged);
        free(group);
    }
}

tape_file *tk_group_release(tk_group *group)
{
    tape_file *file = group->merged;
    group->merged = NULL;
    if (file == NULL) {
        file = tk_copy_release(&group->copies[0]);
    }
    tk_group_destroy(group);
    return file;
}

static void keep_only(tk_group *group, tape_file *whole)
{
    clear_copies(group);
    group->copies[group->copy_count++] = (tk_copy){.file = whole};
}

static bool note_damaged_saves(const tk_group *group, tape_file *whole)
{
    bool found = false;
    for (size_t i = 0; i < group->copy_count; i++) {
        const tape_file_info *copy = &group->copies[i].file->info;
        found = found || (!tape_status_is_whole(copy->status) && copy->recording == whole->info.recording &&
                          (copy->end < whole->info.begin || copy->begin > whole->info.end));
    }
    return !found ||
           tk_file_note(whole, "a damaged copy elsewhere in the recording agrees as far as it was read");
}

/* Makes the best file of the copies, which `readings` readings have gone into. */
static tape_result renew(tk_group *group, uint32_t readings, tape_error *error)
{
    tape_file_destroy(group->merged);
    group->merged = NULL;
    tk_copy *whole = tk_whole_copy(group->copies, group->copy_count);
    if (whole != NULL) {
        if (!note_damaged_saves(group, whole->file)) {
            return TK_OUT_OF_MEMORY(error);
        }
        tk_copy_shift(whole, -whole->shift); /* it was described in its own slots */
        keep_only(group, tk_copy_release(whole));
    } else if (group->copy_count > 1 || !tk_is_one_piece(group->copies[0].file)) {
        tape_file *merged = NULL;
        const tape_result result = tk_merge(group->copies, group->copy_count, &merged, error);
        if (result != TAPE_OK) {
            return result;
        }
        if (tape_status_is_whole(merged->info.status)) {
            keep_only(group, merged);
        } else {
            group->merged = merged;
        }
    }
    (group->merged != NULL ? group->merged : group->copies[0].file)->info.copies = readings;
    group->footprint = sizeof *group + (group->merged != NULL ? tk_file_footprint(group->merged) : 0);
    for (size_t i = 0; i < group->copy_count; i++) {
        group->footprint += tk_copy_footprint(&group->copies[i]);
    }
    return TAPE_OK;
}

tape_result tk_group_create(tape_file *file, tk_group **group, tape_error *error)
{
    const tape_file_info *info = &file->info;
    tk_group *made = calloc(1, sizeof *made);
    if (made == NULL || !tk_find_pieces(file)) {
        free(made);
        tape_file_destroy(file);
        return TK_OUT_OF_MEMORY(error);
    }
    made->latest = (tk_occurrence){info->recording, 1U << info->channel, info->begin, info->end};
    made->copy_count = 1;
    if (!tk_copy_init(made->copies, file)) {
        free(made);
        return TK_OUT_OF_MEMORY(error);
    }
    const tape_result result = renew(made, 1, error);
    if (result != TAPE_OK) {
        tk_group_destroy(made);
        return result;
    }
    *group = made;
    return TAPE_OK;
}

void tk_group_add_channel(tk_group *group, uint32_t channel)
{
    if ((group->latest.channels >> channel & 1) == 0) {
        group->latest.channels |= 1U << channel;
        (group->merged != NULL ? group->merged : group->copies[0].file)->info.copies++;
    }
}

bool tk_groups_overlap(const tk_group *a, const tk_group *b)
{
    return a->latest.recording == b->latest.recording && a->latest.begin < b->latest.end &&
           b->latest.begin < a->latest.end;
}

/* Whether both were read at the same time on different channels. */
static bool are_parallel(const tk_group *a, const tk_group *b)
{
    return tk_groups_overlap(a, b) && (a->latest.channels & b->latest.channels) == 0;
}

/* The clear and varied bytes of `other` for which the file has no room. */
static size_t surplus_bytes(const tape_file *other, int32_t shift, const tape_file *file)
{
    size_t surplus = 0;
    size_t found = 0;
    for (const tk_block *block = other->blocks; block < other->blocks + other->info.block_count; block++) {
        const int64_t slot = (int64_t)block->slot + shift;
        const bool lost_header = slot < file->blocks[0].slot && block->info.role == TAPE_BLOCK_HEADER;
        const bool placed = tk_find_slot(file, slot, &found);
        if (block->info.bytes != NULL && (placed || (tk_block_counts(block) && !lost_header))) {
            const size_t clear = tk_min_size(tk_block_clear_bytes(block), tk_block_variety(block));
            surplus += clear - tk_min_size(clear, placed ? file->blocks[found].info.size : 0);
        }
    }
    return surplus;
}

/* Whether a piece from elsewhere in the recording has other data, which would vanish in a whole file. */
static bool has_other_data(const tk_group *piece, int32_t shift, const tk_group *whole)
{
    if (!tk_group_is_whole(whole) || piece->latest.recording != whole->latest.recording ||
        are_parallel(piece, whole)) {
        return false;
    }
    bool found = false;
    for (size_t i = 0; !found && i < piece->copy_count; i++) {
        found = surplus_bytes(piece->copies[i].file, shift, tk_group_file(whole)) >= OTHER_DATA_BYTES;
    }
    return found;
}

static bool compare_groups(const tk_group *a, const tk_group *b, int32_t shift, bool *same)
{
    /* A damaged copy adds nothing to a whole one from another channel, so it may differ in places. */
    const bool parallel = are_parallel(a, b);
    const bool lenient = parallel && (tk_group_is_whole(a) || tk_group_is_whole(b));
    const tk_conflict enough = lenient ? TK_CONFLICT_CERTAIN : TK_CONFLICT_IN_DAMAGE;
    tk_likeness likeness = {TK_CONFLICT_NONE, 0};
    for (size_t i = 0; i < a->copy_count * b->copy_count; i++) {
        if (!tk_measure_likeness(&a->copies[i / b->copy_count], &b->copies[i % b->copy_count], shift, enough,
                                 &likeness)) {
            return false;
        }
    }
    const size_t needed = likeness.conflict != TK_CONFLICT_NONE ? AGREEMENT_DESPITE_DAMAGE
                          : parallel                            ? AGREEMENT_TOGETHER
                                                                : AGREEMENT_APART;
    const bool equal = tk_group_is_whole(a) && tk_group_is_whole(b) &&
                       tk_files_mean_the_same(tk_group_file(a), tk_group_file(b));
    *same = likeness.conflict < enough && (likeness.agreement >= needed || equal) &&
            (equal || !(has_other_data(b, shift, a) || has_other_data(a, -shift, b)));
    return true;
}

static bool start_seen(const tk_group *group)
{
    return tk_group_file(group)->start_seen;
}

/* Whether the blocks agree once those of `late` are moved; if so, it moves them. */
static bool try_shift(const tk_group *early, tk_group *late, bool *same)
{
    const bool may_lack_start =
        !start_seen(late) || tk_group_file(early)->info.format != tk_group_file(late)->info.format;
    const int32_t shift = may_lack_start ? tk_find_shift(tk_group_file(early), tk_group_file(late)) : 0;
    const bool may_move_up = !start_seen(late) && tk_group_file(late)->blocks[0].slot + shift >= 0;
    if (shift == 0 || (shift < 0 && !may_move_up)) {
        return true;
    }
    /* As in is_shorter_file: a whole file does not grow by a piece from elsewhere in its recording. */
    const tape_file *first = tk_group_file(early);
    const tape_file *second = tk_group_file(late);
    const tk_block *last = &second->blocks[second->info.block_count - 1];
    if (tk_group_is_whole(early) && early->latest.recording == late->latest.recording &&
        !are_parallel(early, late) && first->info.format == second->info.format && tk_block_counts(last) &&
        tk_block_passes(last) && last->slot + shift > first->blocks[first->info.block_count - 1].slot) {
        return true;
    }
    if (!compare_groups(early, late, shift, same)) {
        return false;
    }
    for (size_t i = 0; *same && i < late->copy_count; i++) {
        tk_copy_shift(&late->copies[i], shift);
    }
    return true;
}

/* Where only the silence around a file tells its length, no copy of it goes on behind that. */
static bool ends_before(const tape_file *file, const tape_file *other)
{
    const tk_block *last = &other->blocks[other->info.block_count - 1];
    return !file->info.format->info.has_name && file->start_seen && file->end_seen && other->start_seen &&
           tk_block_passes(last) && last->slot > file->blocks[file->info.block_count - 1].slot;
}

/* A whole file that is the first part of a longer one in the same recording is a file of its own. */
static bool is_shorter_file(const tk_group *whole, const tk_group *other)
{
    return (tk_group_is_whole(whole) || ends_before(tk_group_file(whole), tk_group_file(other))) &&
           whole->latest.recording == other->latest.recording && !are_parallel(whole, other) &&
           tk_group_file(whole)->info.format == tk_group_file(other)->info.format &&
           tk_lacks_good_block(tk_group_file(whole), tk_group_file(other));
}

static bool hold_same_file(tk_group *a, tk_group *b, bool *same)
{
    *same = false;
    if (tk_group_file(a)->info.format->reader != tk_group_file(b)->info.format->reader ||
        a->copy_count + b->copy_count > TK_MAX_READINGS) {
        return true;
    }
    if (!compare_groups(a, b, 0, same)) {
        return false;
    }
    if (*same) {
        *same = !is_shorter_file(a, b) && !is_shorter_file(b, a);
        return true;
    }
    return try_shift(a, b, same) && (*same || try_shift(b, a, same));
}

static void add_occurrence(tk_group *group, const tk_group *other)
{
    tk_occurrence *latest = &group->latest;
    if (tk_groups_overlap(group, other)) {
        latest->channels |= other->latest.channels;
        latest->begin = fmin(latest->begin, other->latest.begin);
        latest->end = fmax(latest->end, other->latest.end);
    } else if (other->latest.recording > latest->recording ||
               (other->latest.recording == latest->recording && other->latest.begin > latest->begin)) {
        *latest = other->latest;
    }
}

tape_result tk_group_absorb(tk_group *group, tk_group **other, tape_error *error)
{
    bool same = false;
    if (!hold_same_file(group, *other, &same)) {
        return TK_OUT_OF_MEMORY(error);
    }
    if (!same) {
        return TAPE_OK;
    }
    const uint32_t readings = tk_group_file(group)->info.copies + tk_group_file(*other)->info.copies;
    add_occurrence(group, *other);
    memcpy(group->copies + group->copy_count, (*other)->copies, (*other)->copy_count * sizeof *group->copies);
    group->copy_count += (*other)->copy_count;
    (*other)->copy_count = 0;
    tk_group_destroy(*other);
    *other = NULL;
    return renew(group, readings, error);
}

bool tk_groups_insert(tk_groups *groups, size_t index, tk_group *group)
{
    if (!tk_reserve(&groups->at, &groups->capacity, groups->count + 1, sizeof(tk_group *))) {
        tk_group_destroy(group);
        return false;
    }
    memmove(groups->at + index + 1, groups->at + index, (groups->count++ - index) * sizeof(tk_group *));
    groups->at[index] = group;
    return true;
}

tk_group *tk_groups_take(tk_groups *groups, size_t index)
{
    tk_group *group = groups->at[index];
    memmove(groups->at + index, groups->at + index + 1, (--groups->count - index) * sizeof(tk_group *));
    return group;
}

void tk_groups_clear(tk_groups *groups)
{
    for (size_t i = 0; i < groups->count; i++) {
        tk_group_destroy(groups->at[i]);
    }
    free(groups->at);
    *groups = (tk_groups){0};
}
