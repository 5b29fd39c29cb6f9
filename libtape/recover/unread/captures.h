/* Lines several captures of one tape up by the blocks that they share, to tell whether one has supplied what
 * another left unread. */
#ifndef TK_RECOVER_UNREAD_CAPTURES_H
#define TK_RECOVER_UNREAD_CAPTURES_H

#include "core/file.h"

#include <tape/unread.h>

/* A time that is accounted for. */
typedef struct tk_known_time {
    uint32_t recording;
    double begin;
    double end;
} tk_known_time;

/* A good block, by which a place on the tape is recognised. */
typedef struct tk_landmark {
    uint32_t recording;
    uint32_t hash;
    double time;
} tk_landmark;

/* Starts as zeros. */
typedef struct tk_captures {
    tk_known_time *times;
    size_t time_count;
    size_t time_capacity;
    tk_landmark *landmarks;
    size_t landmark_count;
    size_t landmark_capacity;
} tk_captures;

void tk_captures_clear(tk_captures *captures);

/* False if out of memory, as below. */
bool tk_captures_add_time(tk_captures *captures, tk_known_time time);
bool tk_captures_add_landmarks(tk_captures *captures, uint32_t recording, const tape_file *file);

/* Takes from the two ends of a stretch what the recording `other` accounts for. False if nothing is left. */
bool tk_captures_trim(const tk_captures *captures, uint32_t other, tape_unread_info *stretch);

#endif
