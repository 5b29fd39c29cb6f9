#include "recover/pending.h"

#include "core/error.h"

#include <math.h>

void tk_pending_next_recording(tk_pending *pending)
{
    /* Until it shows a known file, the recording is taken to go on where the others ended. */
    const tk_groups *groups = &pending->groups;
    pending->offset = groups->count > 0 ? groups->at[groups->count - 1]->position + 1.0 : 0.0;
    pending->anchored = false;
    pending->recording++;
}

static bool put(tk_pending *pending, tk_group *group)
{
    size_t place = pending->groups.count;
    while (place > 0 && pending->groups.at[place - 1]->position > group->position) {
        place--;
    }
    pending->footprint += group->footprint;
    return tk_groups_insert(&pending->groups, place, group);
}

static tk_group *take(tk_pending *pending, size_t index)
{
    pending->footprint -= pending->groups.at[index]->footprint;
    return tk_groups_take(&pending->groups, index);
}

/* The current recording has shown the file at `position` at its own time `begin`. */
static void anchor(tk_pending *pending, double position, double begin)
{
    const double change = position - begin - pending->offset;
    pending->offset += change;
    tk_group **at = pending->groups.at;
    for (size_t i = 0; !pending->anchored && i < pending->groups.count; i++) {
        tk_group *group = at[i];
        group->position += group->latest.recording == pending->recording ? change : 0.0;
        size_t place = i;
        for (; place > 0 && at[place - 1]->position > group->position; place--) {
            at[place] = at[place - 1];
        }
        at[place] = group;
    }
    pending->anchored = true;
}

static bool is_from_earlier_recording(const tk_pending *pending, const tk_group *held)
{
    return held->latest.recording < pending->recording;
}

/* Two saves in one recording stay two files unless one needs the other. */
static bool may_join(const tk_pending *pending, const tk_group *held, const tk_group *group)
{
    if (is_from_earlier_recording(pending, held) || tk_groups_overlap(held, group)) {
        return true;
    }
    return !pending->keep_repeats && !(tk_group_is_whole(held) && tk_group_is_whole(group));
}

/* Offers `*group` to the one at `index`. If that takes it, `*group` becomes the two together, out of the
 * queue.
 */
static tape_result offer(tk_pending *pending, size_t index, tk_group **group, bool *joined, tape_error *error)
{
    tk_group *held = pending->groups.at[index];
    if (!may_join(pending, held, *group)) {
        return TAPE_OK;
    }
    const bool earlier = is_from_earlier_recording(pending, held);
    const double begin = (*group)->latest.begin;
    const size_t footprint = held->footprint;
    const tape_result result = tk_group_absorb(held, group, error);
    if (result != TAPE_OK || *group != NULL) {
        return result;
    }
    pending->footprint -= footprint;
    *group = tk_groups_take(&pending->groups, index);
    *joined = true;
    const tape_file_info *info = &tk_group_file(held)->info;
    if (earlier) {
        anchor(pending, held->position, begin);
    } else if (info->recording == pending->recording) {
        held->position = info->begin + pending->offset;
    }
    return TAPE_OK;
}

/* Files that this recording has not shown yet come first, in order, so that the saves of a program in two
 * captures pair off. Then come the others, the latest first. */
static tape_result join_any(tk_pending *pending, tk_group **group, bool newcomer, bool *joined,
                            tape_error *error)
{
    tape_result result = TAPE_OK;
    *joined = false;
    for (size_t i = 0; result == TAPE_OK && !*joined && i < pending->groups.count; i++) {
        const tk_group *held = pending->groups.at[i];
        if (is_from_earlier_recording(pending, held) && (newcomer || !tk_group_is_whole(held))) {
            result = offer(pending, i, group, joined, error);
        }
    }
    for (size_t i = pending->groups.count; result == TAPE_OK && !*joined && i-- > 0;) {
        const tk_group *held = pending->groups.at[i];
        if (!is_from_earlier_recording(pending, held) && (newcomer || !tk_group_is_whole(held))) {
            result = offer(pending, i, group, joined, error);
        }
    }
    return result;
}

tape_result tk_pending_add(tk_pending *pending, tk_group *group, const tk_group **home, tape_error *error)
{
    group->position = group->latest.begin + pending->offset;

    /* A new copy may be the link between two that had too little in common. */
    tape_result result = TAPE_OK;
    bool joined = true;
    for (bool newcomer = true; result == TAPE_OK && joined; newcomer = false) {
        result = join_any(pending, &group, newcomer, &joined, error);
    }
    if (result != TAPE_OK) {
        tk_group_destroy(group);
        return result;
    }
    *home = group;
    return put(pending, group) ? TAPE_OK : TK_OUT_OF_MEMORY(error);
}

tape_file *tk_pending_take(tk_pending *pending)
{
    return pending->groups.count > 0 ? tk_group_release(take(pending, 0)) : NULL;
}
