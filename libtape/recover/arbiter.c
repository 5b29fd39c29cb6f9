#include "recover/arbiter.h"

#include "core/error.h"
#include "recover/unread/crosstalk.h"

#include <math.h>

#define MIN_CLEAR_BYTES 16 /* that a file without a good block needs; noise and music give none */
#define MIN_CLEAR_ONE_IN 4 /* and among how many of its bytes: a vowel can pass for a few */
#define CHECKED_WORTH 4    /* of a byte under a checksum that holds, against one that is merely clear */

/* So many good blocks are no misreading of a damaged file, whose last block may have run into them. */
#define SURE_BLOCKS 2

/* A file without a good block may be a misreading of a lead-in, whose first block is still to come. */
#define UNPROVEN_WAIT_SECONDS 15.0
#define FALSE_START_SECONDS 1.0
#define OWN_START_SECONDS 0.25 /* of data: some dozen bytes in any format */
#define OWN_START_VARIETY 6    /* a misread lead-in has hardly any */

/* A fragment with this share of its time in a file's blocks is a misreading of that file. */
#define EXPLAINED_SHARE 0.1

/* The evidence that a file is real, in bytes: under checksums that hold, without weak bits, and in all. */
typedef struct evidence {
    size_t proven;
    size_t clear;
    size_t read;
    size_t good_blocks;
} evidence;

static evidence evidence_of(const tape_file *file)
{
    evidence found = {0};
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tk_block *block = &file->blocks[i];
        if (block->info.bytes == NULL) {
            continue;
        }
        const bool checked = tk_block_has_checksum(file->info.format->reader, block);
        if (tk_block_passes(block) && (checked || !file->info.format->info.has_checksum)) {
            found.proven += (checked ? CHECKED_WORTH : 1) * tk_block_variety(block);
            found.good_blocks += tk_block_variety(block) >= MIN_CLEAR_BYTES;
        }
        found.clear += tk_block_clear_bytes(block);
        found.read += block->info.cause == TAPE_CAUSE_CUT_OFF ? 0 : block->info.size;
    }
    return found;
}

bool tk_is_junk(const tape_file *file)
{
    const evidence found = evidence_of(file);
    return tk_is_misread(file) ||
           (!tape_status_is_whole(file->info.status) && found.proven == 0 &&
            (found.clear < MIN_CLEAR_BYTES || found.clear * MIN_CLEAR_ONE_IN < found.read));
}

/* The seconds between `begin` and `end` that the file's blocks take up. */
static double seconds_in_blocks(const tape_file *file, double begin, double end)
{
    double seconds = 0.0;
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tape_block_info *block = &file->blocks[i].info;
        if (block->bytes != NULL && block->begin < end && block->end > begin) {
            seconds += fmin(end, block->end) - fmax(begin, block->begin);
        }
    }
    return seconds;
}

/* A hole in a lead-in can be mistaken for the start of a header, and then the real one follows. */
static bool is_false_start(const tape_file *rival, const tape_file *file)
{
    const double distance = file->info.begin - rival->info.end;
    return rival->info.size == 0 && file->start_seen && rival->info.begin < file->info.end &&
           distance < FALSE_START_SECONDS;
}

/* A file that broke off behind its own lead-in is no misreading of a piece that was spliced onto it. */
static bool began_by_itself(const tape_file *rival, const tape_file *piece)
{
    if (!rival->start_seen || piece->start_seen || tk_is_junk(rival)) {
        return false;
    }
    const tk_block *first = rival->blocks;
    while (first->info.bytes == NULL && first + 1 < rival->blocks + rival->info.block_count) {
        first++;
    }
    return tk_block_variety(first) >= OWN_START_VARIETY &&
           seconds_in_blocks(piece, first->info.begin, first->info.begin + OWN_START_SECONDS) == 0;
}

/* A file with good blocks of its own may lie between the parts of another. A fragment is only a guess, and
 * gives way to any file. */
static bool beats(const tk_group *winner, const tk_group *loser)
{
    const tape_file *file = tk_group_file(winner);
    const tape_file *rival = tk_group_file(loser);
    if (file->fragment != rival->fragment) {
        const double begin = rival->info.begin;
        const double end = rival->info.end;
        return rival->fragment && !tk_is_junk(file) &&
               seconds_in_blocks(file, begin, end) > EXPLAINED_SHARE * (end - begin);
    }
    const bool same_reader = file->info.format->reader == rival->info.format->reader;
    if ((winner->latest.channels & loser->latest.channels) == 0 ||
        !(same_reader ? is_false_start(rival, file)
                      : tk_groups_overlap(winner, loser) && !began_by_itself(rival, file))) {
        return false;
    }
    const evidence ours = evidence_of(file);
    const evidence theirs = evidence_of(rival);
    if (ours.proven != theirs.proven ? ours.proven < theirs.proven : ours.clear <= theirs.clear) {
        return false;
    }
    const double begin = loser->latest.begin;
    const double end = loser->latest.end;
    return theirs.proven == 0 ||
           (!same_reader && (theirs.good_blocks < SURE_BLOCKS || tape_status_is_whole(file->info.status)) &&
            2 * seconds_in_blocks(file, begin, end) > seconds_in_blocks(rival, begin, end));
}

tape_result tk_arbiter_add(tk_groups *candidates, tape_file *file, tape_error *error)
{
    tk_group *group = NULL;
    tape_result result = tk_group_create(file, &group, error);
    for (size_t i = 0; result == TAPE_OK && group != NULL && i < candidates->count; i++) {
        if (tk_groups_overlap(candidates->at[i], group)) {
            result = tk_group_absorb(candidates->at[i], &group, error);
        }
    }
    if (result != TAPE_OK || group == NULL) {
        tk_group_destroy(group);
        return result;
    }
    size_t place = candidates->count;
    while (place > 0 && candidates->at[place - 1]->latest.end > group->latest.end) {
        place--;
    }
    return tk_groups_insert(candidates, place, group) ? TAPE_OK : TK_OUT_OF_MEMORY(error);
}

void tk_arbiter_share(tk_groups *candidates, uint32_t channel, double begin, double end)
{
    for (size_t i = 0; i < candidates->count; i++) {
        tk_group *group = candidates->at[i];
        const double middle = (group->latest.begin + group->latest.end) / 2;
        if (middle > begin && middle < end && (group->latest.channels & 1) != 0) {
            tk_group_add_channel(group, channel);
        }
    }
}

/* Drops the rivals that the group beats, unless one beats it. */
static bool prevails(tk_groups *candidates, const tk_group *group)
{
    for (size_t i = 0; i < candidates->count; i++) {
        if (beats(candidates->at[i], group)) {
            return false;
        }
    }
    for (size_t i = candidates->count; i-- > 0;) {
        if (beats(group, candidates->at[i])) {
            tk_group_destroy(tk_groups_take(candidates, i));
        }
    }
    return true;
}

static bool is_due(const tk_group *group, double horizon)
{
    if (group->latest.end > horizon) {
        return false;
    }
    const double wait = evidence_of(tk_group_file(group)).proven == 0 ? UNPROVEN_WAIT_SECONDS : 0.0;
    return !(group->latest.end + wait > horizon);
}

tk_group *tk_arbiter_take(tk_groups *candidates, double horizon)
{
    while (candidates->count > 0 && is_due(candidates->at[0], horizon)) {
        tk_group *group = tk_groups_take(candidates, 0);
        if (prevails(candidates, group)) {
            return group;
        }
        tk_group_destroy(group);
    }
    return NULL;
}
