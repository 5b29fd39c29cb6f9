#include "recover/merge/likeness.h"

#include "core/base.h"
#include "recover/merge/difference.h"

#include <string.h>

#define SHIFT_PROBES 4 /* blocks of a copy that are looked for in the other */
#define PROBE_BYTES 160
#define LEAST_RESEMBLANCE 12 /* varied bytes */

static bool same_bytes(const void *a, size_t size_a, const void *b, size_t size_b)
{
    return size_a == size_b && (size_a == 0 || memcmp(a, b, size_a) == 0);
}

bool tk_files_mean_the_same(const tape_file *first, const tape_file *second)
{
    const tape_file_info *a = &first->info;
    const tape_file_info *b = &second->info;
    const bool same_name =
        a->name == NULL || b->name == NULL ? a->name == b->name : strcmp(a->name, b->name) == 0;
    return same_name && a->type == b->type && a->load == b->load && a->start == b->start &&
           a->complete == b->complete && same_bytes(a->payload, a->size, b->payload, b->size) &&
           same_bytes(a->areas, a->area_count * sizeof *a->areas, b->areas, b->area_count * sizeof *b->areas);
}

/* Describes the file with other bytes in one block, which counts as good so that they are believed. */
static tape_result describe_with(tk_block_at at, const tk_block *block, tape_file **trial)
{
    const tape_result result = tape_file_copy(at.copy->file, trial, NULL);
    if (result != TAPE_OK) {
        return result;
    }
    tk_block *changed = &(*trial)->blocks[at.index];
    memcpy(tk_block_bytes(changed), block->info.bytes, changed->info.size);
    changed->info.status = TAPE_STATUS_OK;
    changed->info.doubtful_count = 0;
    return tk_file_update(*trial, NULL);
}

/* Only the format knows which bytes are padding or leftovers: those whose change changes nothing. */
static bool hybrid_matters(tk_block_at model, const tk_block *hybrid, bool *matters)
{
    tape_file *before = NULL;
    tape_file *after = NULL;
    tape_result result = describe_with(model, &model.copy->file->blocks[model.index], &before);
    if (result == TAPE_OK) {
        result = describe_with(model, hybrid, &after);
    }
    *matters = result != TAPE_OK || !tk_files_mean_the_same(before, after);
    tape_file_destroy(before);
    tape_file_destroy(after);
    return result != TAPE_ERROR_MEMORY;
}

static bool compare_blocks(tk_block_at a, tk_block_at b, tk_likeness *likeness)
{
    const tk_block *block_a = &a.copy->file->blocks[a.index];
    const tk_block *block_b = &b.copy->file->blocks[b.index];
    const bool a_is_model = !tk_block_is_better(block_b, block_a);
    const tk_block_at model = a_is_model ? a : b;
    tk_difference difference;
    bool ok = tk_find_difference(model, a_is_model ? b : a, &difference);
    bool matters = difference.kind == TK_DIFFERENCE_MATTERS;
    if (ok && difference.kind == TK_DIFFERENCE_ASIDE) {
        ok = hybrid_matters(model, &difference.hybrid, &matters);
    }
    tk_block_clear(&difference.hybrid);
    likeness->agreement += difference.agreement;
    if (matters && tape_status_is_whole(block_a->info.status) && tape_status_is_whole(block_b->info.status)) {
        likeness->conflict = TK_CONFLICT_CERTAIN;
    } else if (matters && likeness->conflict == TK_CONFLICT_NONE) {
        likeness->conflict = TK_CONFLICT_IN_DAMAGE;
    }
    return ok;
}

/* Pairs of sure blocks are compared in a round of their own, since they turn most files away for little. */
static bool compare_round(const tk_copy *a, const tk_copy *b, int32_t shift, bool sure, tk_conflict enough,
                          tk_likeness *likeness)
{
    size_t found = 0;
    for (size_t i = 0; i < b->file->info.block_count && likeness->conflict < enough; i++) {
        const tk_block *block = &b->file->blocks[i];
        size_t best = i;
        if (tk_block_counts(block) && tk_find_slot(b->file, block->slot, &best) && best == i &&
            tk_find_slot(a->file, (int64_t)block->slot + shift, &found) &&
            (tk_copy_is_sure(a, found) && tk_copy_is_sure(b, i)) == sure &&
            !compare_blocks((tk_block_at){a, found}, (tk_block_at){b, i}, likeness)) {
            return false;
        }
    }
    return true;
}

bool tk_measure_likeness(const tk_copy *a, const tk_copy *b, int32_t shift, tk_conflict enough,
                         tk_likeness *likeness)
{
    return compare_round(a, b, shift, true, enough, likeness) &&
           compare_round(a, b, shift, false, enough, likeness);
}

/* The varied bytes near the start of two blocks that are alike. */
static size_t resemblance(const tk_block *a, const tk_block *b)
{
    const size_t size = tk_min_size(PROBE_BYTES, tk_min_size(a->info.size, b->info.size));
    const uint8_t *bytes = a->info.bytes;
    size_t alike = 0;
    for (size_t i = 1; i < size; i++) {
        alike += (size_t)((bytes[i] == b->info.bytes[i]) & (bytes[i] != bytes[i - 1]));
    }
    return alike;
}

int32_t tk_find_shift(const tape_file *a, const tape_file *b)
{
    size_t most = LEAST_RESEMBLANCE - 1;
    int32_t shift = 0;
    size_t probes = 0;
    for (size_t i = 0; i < b->info.block_count && probes < SHIFT_PROBES; i++) {
        const tk_block *probe = &b->blocks[i];
        if (!tk_block_counts(probe) || tk_block_variety(probe) < LEAST_RESEMBLANCE) {
            continue;
        }
        probes++;
        for (const tk_block *other = a->blocks; other < a->blocks + a->info.block_count; other++) {
            const size_t alike = tk_block_counts(other) ? resemblance(probe, other) : 0;
            if (alike > most) {
                most = alike;
                shift = other->slot - probe->slot;
            }
        }
    }
    return shift;
}
