/* Which files are duplicates, copies and versions of each other. An index of hashes names the few that are
 * worth comparing, so that the work does not grow with the square of the shelf. */
#include "core/base.h"
#include "shelf/store.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

/* Resemblances from which two files are versions. */
#define VERSION_RESEMBLANCE 0.5
#define NAMESAKE_RESEMBLANCE 0.2 /* if they have the same name too */

enum {
    COMMONPLACE = 256, /* a run of bytes in more files than this leads to none of them */
    KINSHIPS = TAPE_KIN_NAMESAKE + 1,
    UNRELATED = KINSHIPS
};

typedef struct posting {
    uint32_t hash;
    uint32_t entry;
} posting;

typedef struct search {
    tape_shelf *shelf;
    posting *index; /* sorted */
    size_t count;
    size_t *seen; /* for each entry, 1 more than the last one that had it as a candidate */
    size_t *candidates;
    size_t candidate_count;
} search;

static bool is_whole(const tk_entry *entry)
{
    return tape_status_is_whole(entry->info.status);
}

static bool has_name(const tk_entry *entry)
{
    return entry->info.name != NULL && entry->info.name[0] != '\0';
}

static bool are_namesakes(const tk_entry *a, const tk_entry *b)
{
    return has_name(a) && has_name(b) && strcmp(a->info.name, b->info.name) == 0 &&
           strcmp(a->info.format, b->info.format) == 0;
}

static bool is_same_piece(uint32_t a, uint32_t b)
{
    return (a | TK_PIECE_UNSOUND) == (b | TK_PIECE_UNSOUND);
}

/* By how many pieces `b` is ahead, since a file that lacks its start may not know how much is lost. */
static int64_t find_shift(const tk_hashes *a, const tk_hashes *b)
{
    for (size_t i = 0; i < a->count; i++) {
        for (size_t k = 0; !tk_piece_is_blank(a->items[i]) && k < b->count; k++) {
            if (is_same_piece(a->items[i], b->items[k])) {
                return (int64_t)k - (int64_t)i;
            }
        }
    }
    return 0;
}

/* Whether nothing that is sound in `a` speaks against `b`, and enough speaks for it. */
static bool agrees(const tk_entry *a, const tk_entry *b, int64_t shift)
{
    size_t same = 0;
    size_t telling = 0;
    for (size_t i = 0; i < a->pieces.count; i++) {
        const uint32_t piece = a->pieces.items[i];
        const int64_t at = (int64_t)i + shift;
        const bool inside = at >= 0 && at < (int64_t)b->pieces.count;
        const uint32_t other = inside ? b->pieces.items[at] : b->complete ? 0 : TK_PIECE_UNSOUND;
        const bool is_same = inside && is_same_piece(piece, other);
        if (!is_same && ((piece | other) & TK_PIECE_UNSOUND) == 0) {
            return false;
        }
        same += is_same && !tk_piece_is_blank(piece);
        telling += !tk_piece_is_blank(piece);
    }
    const bool same_header =
        are_namesakes(a, b) && a->info.size == b->info.size && a->info.load == b->info.load;
    return same_header ? same > 0 || tk_resemblance(&a->sketch, &b->sketch, true) >= NAMESAKE_RESEMBLANCE
                       : same > 0 && 2 * same >= telling;
}

/* `a` is not whole. */
static bool is_copy(const tk_entry *a, const tk_entry *b)
{
    if (a->complete && b->complete) {
        return a->info.size == b->info.size && agrees(a, b, 0);
    }
    if (agrees(a, b, 0)) {
        return true;
    }
    const int64_t shift = find_shift(&a->pieces, &b->pieces);
    return shift != 0 && agrees(a, b, shift);
}

/* What `b` is to `a`: a tape_kinship, or UNRELATED. */
static int kinship_of(const tk_entry *a, const tk_entry *b)
{
    const bool same = a->info.size > 0 && strcmp(a->info.sha256, b->info.sha256) == 0;
    const bool both_whole = is_whole(a) && is_whole(b);
    if (same && both_whole) {
        return TAPE_KIN_DUPLICATE;
    }
    if ((!is_whole(a) && is_copy(a, b)) || (!is_whole(b) && is_copy(b, a)) ||
        (same && a->complete && b->complete)) {
        return is_whole(b) ? TAPE_KIN_WHOLE_COPY : TAPE_KIN_DAMAGED_COPY;
    }
    const bool namesakes = are_namesakes(a, b);
    if (tk_resemblance(&a->sketch, &b->sketch, !a->complete || !b->complete) >=
        (namesakes ? NAMESAKE_RESEMBLANCE : VERSION_RESEMBLANCE)) {
        return TAPE_KIN_VERSION;
    }
    return namesakes ? TAPE_KIN_NAMESAKE : UNRELATED;
}

static uint32_t hash_text(const char *text)
{
    return (uint32_t)crc32_z(0, (const uint8_t *)text, strlen(text));
}

typedef void key_visitor(search *work, size_t entry, uint32_t hash, size_t most_files);

static void visit_keys(search *work, size_t index, key_visitor *visit)
{
    const tk_entry *entry = &work->shelf->entries[index];
    visit(work, index, hash_text(entry->info.sha256), SIZE_MAX);
    if (has_name(entry)) {
        visit(work, index, hash_text(entry->info.name), SIZE_MAX);
    }
    for (size_t i = 0; i < entry->sketch.count; i++) {
        visit(work, index, entry->sketch.items[i], COMMONPLACE);
    }
    for (size_t i = 0; i < entry->pieces.count; i++) {
        if (!tk_piece_is_blank(entry->pieces.items[i])) {
            visit(work, index, entry->pieces.items[i] | TK_PIECE_UNSOUND, COMMONPLACE);
        }
    }
}

static void post(search *work, size_t entry, uint32_t hash, size_t most_files)
{
    (void)most_files;
    if (work->index != NULL) {
        work->index[work->count] = (posting){hash, (uint32_t)entry};
    }
    work->count++;
}

static void look_up(search *work, size_t entry, uint32_t hash, size_t most_files)
{
    size_t first = 0;
    for (size_t end = work->count; first < end;) {
        const size_t middle = first + (end - first) / 2;
        if (work->index[middle].hash < hash) {
            first = middle + 1;
        } else {
            end = middle;
        }
    }
    if (most_files < work->count - first && work->index[first + most_files].hash == hash) {
        return;
    }
    for (size_t i = first; i < work->count && work->index[i].hash == hash; i++) {
        const size_t other = work->index[i].entry;
        if (other != entry && work->seen[other] != entry + 1) {
            work->seen[other] = entry + 1;
            work->candidates[work->candidate_count++] = other;
        }
    }
}

static int by_hash(const void *a, const void *b)
{
    const uint32_t first = ((const posting *)a)->hash;
    const uint32_t second = ((const posting *)b)->hash;
    return (first > second) - (first < second);
}

static int by_place(const void *a, const void *b)
{
    return (*(const size_t *)a > *(const size_t *)b) - (*(const size_t *)a < *(const size_t *)b);
}

static bool find_relatives(search *work, size_t index)
{
    tk_entry *entry = &work->shelf->entries[index];
    work->candidate_count = 0;
    visit_keys(work, index, look_up);
    qsort(work->candidates, work->candidate_count, sizeof *work->candidates, by_place);
    size_t nearest[KINSHIPS][TAPE_SHELF_MAX_RELATIVES] = {{0}};
    size_t kept = 0;
    for (size_t i = 0; i < work->candidate_count; i++) {
        const int kinship = kinship_of(entry, &work->shelf->entries[work->candidates[i]]);
        if (kinship != UNRELATED && entry->info.kin_counts[kinship]++ < TAPE_SHELF_MAX_RELATIVES) {
            nearest[kinship][entry->info.kin_counts[kinship] - 1] = work->candidates[i];
            kept++;
        }
    }
    tape_relative *relatives = calloc(kept + 1, sizeof *relatives);
    entry->info.relatives = relatives;
    for (int kinship = 0; relatives != NULL && kinship < KINSHIPS; kinship++) {
        for (size_t i = 0; i < tk_min_size(entry->info.kin_counts[kinship], TAPE_SHELF_MAX_RELATIVES); i++) {
            relatives[entry->info.relative_count++] =
                (tape_relative){nearest[kinship][i], (tape_kinship)kinship};
        }
    }
    return relatives != NULL;
}

/* Without an index it only counts. */
static void post_all(search *work)
{
    work->count = 0;
    for (size_t i = 0; i < work->shelf->entry_count; i++) {
        visit_keys(work, i, post);
    }
}

bool tk_shelf_find_relatives(tape_shelf *shelf)
{
    search work = {.shelf = shelf};
    post_all(&work);
    work.index = calloc(work.count + 1, sizeof *work.index);
    work.seen = calloc(shelf->entry_count + 1, sizeof *work.seen);
    work.candidates = calloc(shelf->entry_count + 1, sizeof *work.candidates);
    bool done = work.index != NULL && work.seen != NULL && work.candidates != NULL;
    if (done) {
        post_all(&work);
        qsort(work.index, work.count, sizeof *work.index, by_hash);
    }
    for (size_t i = 0; done && i < shelf->entry_count; i++) {
        done = find_relatives(&work, i);
    }
    free(work.index);
    free(work.seen);
    free(work.candidates);
    return done;
}
