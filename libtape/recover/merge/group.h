/* The copies that are known of one file, and the best that can be made of them. */
#ifndef TK_RECOVER_MERGE_GROUP_H
#define TK_RECOVER_MERGE_GROUP_H

#include "recover/merge/resync.h"

/* Where in the recordings a file was read. */
typedef struct tk_occurrence {
    uint32_t recording;
    uint32_t channels; /* a bit for each */
    double begin;
    double end;
} tk_occurrence;

typedef struct tk_group {
    size_t copy_count; /* 1 once the file is whole */
    tk_copy copies[TK_MAX_READINGS];
    tape_file *merged; /* NULL if the only copy is the best there is */
    tk_occurrence latest;
    double position;  /* in the queue of pending files: its place on the tape, in the time of the first
                         recording */
    size_t footprint; /* roughly its bytes of memory */
} tk_group;

/* Takes over an assessed file, even when this fails. */
tape_result tk_group_create(tape_file *file, tk_group **group, tape_error *error);
void tk_group_destroy(tk_group *group);

/* Counts a channel that holds the very same symbols, and was therefore not read. */
void tk_group_add_channel(tk_group *group, uint32_t channel);

const tape_file *tk_group_file(const tk_group *group);

static inline bool tk_group_is_whole(const tk_group *group)
{
    return tape_status_is_whole(tk_group_file(group)->info.status);
}

/* Destroys the group, and leaves its file. */
tape_file *tk_group_release(tk_group *group);

/* Whether both were read at overlapping times of one recording. */
bool tk_groups_overlap(const tk_group *a, const tk_group *b);

/* If `*other` holds copies of the same file, moves them into `group`, destroys it and sets it to NULL. */
tape_result tk_group_absorb(tk_group *group, tk_group **other, tape_error *error);

/* Groups in some order, which owns them. Starts as zeros. */
typedef struct tk_groups {
    tk_group **at;
    size_t count;
    size_t capacity;
} tk_groups;

/* Destroys the group if out of memory. */
bool tk_groups_insert(tk_groups *groups, size_t index, tk_group *group);
tk_group *tk_groups_take(tk_groups *groups, size_t index);
void tk_groups_clear(tk_groups *groups);

#endif
