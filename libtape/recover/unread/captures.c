#include "recover/unread/captures.h"

#include "core/base.h"

#include <math.h>
#include <stdlib.h>

/* How well a place is known in another capture: seconds, and a share of the distance from the landmark for
 * the difference in speed. */
#define PLACE_ERROR_SECONDS 0.5
#define SPEED_ERROR 0.03

enum {
    MOST_TRIED_LANDMARKS = 256 /* bounds the time for a stretch among blocks that are all alike */
};

/* Of the FNV-1a hash. */
#define HASH_BASIS 2166136261U
#define HASH_PRIME 16777619U

void tk_captures_clear(tk_captures *captures)
{
    free(captures->times);
    free(captures->landmarks);
    *captures = (tk_captures){0};
}

bool tk_captures_add_time(tk_captures *captures, tk_known_time time)
{
    if (!tk_reserve(&captures->times, &captures->time_capacity, captures->time_count + 1, sizeof time)) {
        return false;
    }
    captures->times[captures->time_count++] = time;
    return true;
}

bool tk_captures_add_landmarks(tk_captures *captures, uint32_t recording, const tape_file *file)
{
    if (!tk_reserve(&captures->landmarks, &captures->landmark_capacity,
                    captures->landmark_count + file->info.block_count, sizeof(tk_landmark))) {
        return false;
    }
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tape_block_info *block = &file->blocks[i].info;
        if (tape_status_is_whole(block->status) && isfinite(block->begin)) {
            uint32_t hash = HASH_BASIS;
            for (size_t byte = 0; byte < block->size; byte++) {
                hash = (hash ^ block->bytes[byte]) * HASH_PRIME;
            }
            captures->landmarks[captures->landmark_count++] = (tk_landmark){recording, hash, block->begin};
        }
    }
    return true;
}

/* The same block in the other recording. Repeats pair off in order, if both have as many. */
static const tk_landmark *counterpart_of(const tk_captures *captures, const tk_landmark *own, uint32_t other)
{
    const tk_landmark *end = captures->landmarks + captures->landmark_count;
    size_t rank = 0;
    size_t own_count = 0;
    for (const tk_landmark *mark = captures->landmarks; mark < end; mark++) {
        rank = mark == own ? own_count : rank;
        own_count += mark->hash == own->hash && mark->recording == own->recording;
    }
    const tk_landmark *found = NULL;
    size_t other_count = 0;
    for (const tk_landmark *mark = captures->landmarks; mark < end; mark++) {
        if (mark->hash == own->hash && mark->recording == other && other_count++ == rank) {
            found = mark;
        }
    }
    return own_count == other_count ? found : NULL;
}

static double distance_of(const tk_landmark *mark, const tape_unread_info *stretch)
{
    return fmax(stretch->begin - mark->time, mark->time - stretch->end);
}

/* How a stretch's times become those of another recording. */
typedef struct alignment {
    double offset;
    double exact_at; /* in the stretch's recording */
} alignment;

/* By the nearest landmark that both have. The search goes outwards through the stretch's recording. */
static bool align_by_landmark(const tk_captures *captures, const tape_unread_info *stretch, uint32_t other,
                              alignment *found)
{
    const tk_landmark *marks = captures->landmarks;
    size_t after = 0;
    while (after < captures->landmark_count &&
           (marks[after].recording < stretch->recording ||
            (marks[after].recording == stretch->recording && marks[after].time < stretch->begin))) {
        after++;
    }
    size_t before = after;
    for (size_t tried = 0; tried < MOST_TRIED_LANDMARKS; tried++) {
        const bool has_before = before > 0 && marks[before - 1].recording == stretch->recording;
        const bool has_after =
            after < captures->landmark_count && marks[after].recording == stretch->recording;
        if (!has_before && !has_after) {
            break;
        }
        const bool back = has_before && (!has_after || distance_of(&marks[before - 1], stretch) <
                                                           distance_of(&marks[after], stretch));
        const tk_landmark *own = back ? &marks[--before] : &marks[after++];
        const tk_landmark *counterpart = counterpart_of(captures, own, other);
        if (counterpart != NULL) {
            *found = (alignment){counterpart->time - own->time, own->time};
            return true;
        }
    }
    return false;
}

static bool trim_aligned(const tk_captures *captures, uint32_t other, alignment by, tape_unread_info *stretch)
{
    for (bool trimmed = true; trimmed && stretch->begin < stretch->end;) {
        trimmed = false;
        for (size_t i = 0; i < captures->time_count; i++) {
            double begin = captures->times[i].begin - by.offset;
            double end = captures->times[i].end - by.offset;
            begin -= PLACE_ERROR_SECONDS + SPEED_ERROR * fabs(begin - by.exact_at);
            end += PLACE_ERROR_SECONDS + SPEED_ERROR * fabs(end - by.exact_at);
            if (captures->times[i].recording != other || begin >= stretch->end || end <= stretch->begin) {
                continue;
            }
            trimmed |= begin <= stretch->begin || end >= stretch->end;
            stretch->begin = begin <= stretch->begin ? end : stretch->begin;
            stretch->end = end >= stretch->end ? begin : stretch->end;
        }
    }
    return stretch->begin < stretch->end;
}

bool tk_captures_trim(const tk_captures *captures, uint32_t other, tape_unread_info *stretch)
{
    alignment by;
    if (align_by_landmark(captures, stretch, other, &by)) {
        return trim_aligned(captures, other, by, stretch);
    }
    /* Captures without a block in common are taken to begin at one place, or else to end in one signal. */
    double last_end = -INFINITY;
    for (size_t i = 0; i < captures->time_count; i++) {
        last_end = captures->times[i].recording == other ? fmax(last_end, captures->times[i].end) : last_end;
    }
    tape_unread_info from_start = *stretch;
    tape_unread_info from_end = *stretch;
    bool has_files = false;
    for (size_t i = 0; i < captures->landmark_count; i++) {
        has_files |= captures->landmarks[i].recording == stretch->recording;
    }
    return has_files || !isfinite(last_end) ||
           (trim_aligned(captures, other, (alignment){0, 0}, &from_start) &&
            trim_aligned(captures, other, (alignment){last_end - stretch->end, stretch->end}, &from_end));
}
