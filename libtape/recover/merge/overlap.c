#include "recover/merge/overlap.h"

#include "core/base.h"
#include "core/error.h"
#include "recover/merge/difference.h"
#include "recover/merge/pace.h"

#include <math.h>
#include <string.h>
#include <tape/part.h>

/* The overlap that shows one version: this share of the file's varied bytes, or else this many. Versions may
 * differ in a few bytes only, so a block or two prove nothing. */
#define ENOUGH_SHARE 0.5
#define ENOUGH_BYTES 2048.0

#define HEARD_STEPS (2 * TK_STEPS_PER_NAT) /* a weaker decision says nothing of the version */
#define SAME_TIME_SECONDS 0.02             /* two channels agree to within this; no block is so short */
#define MOST_NOTES 4

typedef struct piece {
    const tk_copy *copy;
    uint32_t recording;
    double begin;
    double end;
    size_t first; /* the merged file's blocks that it reaches from and to */
    size_t last;
    double worth;
    double shared;  /* with the joined pieces */
    bool parallel;  /* another channel of a joined piece */
    bool elsewhere; /* it shares blocks with a joined piece of another recording */
    bool differs;   /* from a joined piece */
    bool joined;
} piece;

typedef struct reading {
    const tk_block *block;
    piece *piece;
    size_t place; /* of its block in the merged file */
    double worth; /* the varied bytes that it has of that block */
} reading;

/* What the pieces say of one block of the merged file. */
typedef struct support {
    const reading *joined; /* the best reading in a joined piece, or NULL */
    const reading *apart;  /* one in another piece, or NULL */
    bool confirmed;
} support;

typedef struct survey {
    tape_file *file;
    piece *pieces;
    size_t piece_count;
    reading *readings;
    size_t reading_count;
    support *supports;
    piece extent; /* `first` and `last` of all joined pieces */
    size_t seams;
} survey;

static double worth_of(const tk_block *block)
{
    return 1.0 + (double)tk_block_variety(block);
}

static double heard_share(const tk_copy *copy, size_t index, const tk_block *merged)
{
    if (tk_block_passes(&copy->file->blocks[index]) || copy->readings == NULL) {
        return 1.0;
    }
    const tk_soft_block *soft = &copy->readings[index];
    size_t heard = 0;
    for (size_t i = 0; i < soft->count; i++) {
        heard += abs(soft->steps[i]) >= HEARD_STEPS;
    }
    return fmin(1.0, (double)heard / (8.0 * (double)merged->info.size));
}

/* Like tk_find_slot, but also finds a filler, which may come to count once a seam is marked. */
static bool find_place(const tape_file *merged, int32_t slot, size_t *place)
{
    for (size_t step = 0; step < merged->info.block_count; step++) {
        const size_t i = (*place + step) % merged->info.block_count;
        if (merged->blocks[i].slot == slot && merged->blocks[i].info.bytes != NULL) {
            *place = i;
            return true;
        }
    }
    return false;
}

static void add_copy(survey *s, const tk_copy *copy)
{
    piece *pieces = s->pieces + s->piece_count;
    const size_t count = tk_piece_count(copy->file);
    for (size_t i = 0; i < count; i++) {
        pieces[i] = (piece){.copy = copy,
                            .recording = copy->file->info.recording,
                            .begin = INFINITY,
                            .end = -INFINITY,
                            .first = SIZE_MAX};
    }
    s->piece_count += count;
    size_t place = 0;
    for (size_t i = 0; i < copy->file->info.block_count; i++) {
        const tk_block *block = &copy->file->blocks[i];
        if (block->info.bytes == NULL || !find_place(s->file, block->slot, &place)) {
            continue;
        }
        const tk_block *merged = &s->file->blocks[place];
        piece *own = &pieces[block->piece];
        if (!tk_block_counts(merged)) {
            s->readings[s->reading_count++] = (reading){block, own, place, 0};
            continue;
        }
        const double worth = worth_of(merged) * heard_share(copy, i, merged);
        s->readings[s->reading_count++] = (reading){block, own, place, worth};
        own->worth += worth;
        own->begin = fmin(own->begin, block->info.begin);
        own->end = fmax(own->end, block->info.end);
        own->first = tk_min_size(own->first, place);
        own->last = tk_max_size(own->last, place);
    }
}

/* Whether a recording has pieces at different times, which may then be different saves. */
static bool has_rivals(const survey *s)
{
    for (const piece *a = s->pieces; a < s->pieces + s->piece_count; a++) {
        for (const piece *b = s->pieces; a->worth > 0 && b < s->pieces + s->piece_count; b++) {
            if (b->worth > 0 && a->recording == b->recording && a->end <= b->begin) {
                return true;
            }
        }
    }
    return false;
}

static void join(survey *s, piece *added)
{
    added->joined = true;
    s->extent.first = tk_min_size(s->extent.first, added->first);
    s->extent.last = tk_max_size(s->extent.last, added->last);
    for (const reading *r = s->readings; r < s->readings + s->reading_count; r++) {
        const reading **best = &s->supports[r->place].joined;
        *best = r->piece == added && (*best == NULL || r->worth > (*best)->worth) ? r : *best;
    }
}

static tk_block_at place_of(const reading *r)
{
    return (tk_block_at){r->piece->copy, (size_t)(r->block - r->piece->copy->file->blocks)};
}

/* Copies were compared before they were merged, but only by the best reading that each has of a block. */
static bool was_compared(const reading *r)
{
    const tape_file *file = r->piece->copy->file;
    size_t best = 0;
    return !tk_find_slot(file, r->block->slot, &best) || tk_block_equals(&file->blocks[best], r->block);
}

/* Lowers `shared` to what two readings have in common. Unless they were compared before, one that differs in
 * a few bytes is of another version. One that differs in many may have run into another signal, and overlaps
 * only up to there. False if out of memory. */
static bool compare(const reading *r, const reading *joined, double *shared)
{
    if (tk_block_equals(r->block, joined->block)) {
        return true;
    }
    const bool anew = r->piece->copy == joined->piece->copy || !was_compared(r) || !was_compared(joined);
    if (tk_block_passes(r->block) && tk_block_passes(joined->block)) {
        r->piece->differs = r->piece->differs || anew;
        *shared = anew ? 0 : *shared;
        return true;
    }
    const reading *model = tk_block_is_better(r->block, joined->block) ? r : joined;
    tk_difference difference;
    const bool ok = tk_find_difference(place_of(model), place_of(model == r ? joined : r), &difference);
    const bool many = difference.bytes >= TK_OTHER_SIGNAL_BYTES;
    if (anew && difference.kind == TK_DIFFERENCE_MATTERS) {
        r->piece->differs = r->piece->differs || !many;
        *shared = 0;
    } else if (many) {
        *shared = fmin(*shared, (double)difference.agreement);
    }
    tk_block_clear(&difference.hybrid);
    return ok;
}

static bool measure_overlaps(survey *s)
{
    for (size_t i = 0; i < s->piece_count; i++) {
        s->pieces[i].shared = 0.0;
    }
    for (const reading *r = s->readings; r < s->readings + s->reading_count; r++) {
        const reading *joined = s->supports[r->place].joined;
        if (joined != NULL && !r->piece->joined && tk_block_counts(&s->file->blocks[r->place])) {
            const tape_block_info *a = &r->block->info;
            const tape_block_info *b = &joined->block->info;
            const bool elsewhere = r->piece->recording != joined->piece->recording;
            const bool at_once = fabs(a->begin - b->begin) < SAME_TIME_SECONDS;
            double shared = fmin(r->worth, joined->worth);
            if (!elsewhere && !at_once && !compare(r, joined, &shared)) {
                return false;
            }
            r->piece->shared += shared;
            r->piece->elsewhere = r->piece->elsewhere || elsewhere;
            r->piece->parallel = r->piece->parallel || (!elsewhere && at_once);
        }
    }
    return true;
}

/* A further capture was given as one of the same tape, so any overlap will do for it, unless that could
 * bridge a seam which the recordings show. */
static bool join_pieces(survey *s)
{
    double total = 0.0;
    for (size_t i = 0; i < s->file->info.block_count; i++) {
        total += tk_block_counts(&s->file->blocks[i]) ? worth_of(&s->file->blocks[i]) : 0.0;
    }
    const double enough = fmin(ENOUGH_SHARE * total, ENOUGH_BYTES);
    const bool rivals = has_rivals(s);
    piece *next = s->pieces;
    for (piece *p = s->pieces; p < s->pieces + s->piece_count; p++) {
        next = p->worth > next->worth ? p : next;
    }
    while (next != NULL) {
        join(s, next);
        if (!measure_overlaps(s)) {
            return false;
        }
        next = NULL;
        for (piece *p = s->pieces; next == NULL && p < s->pieces + s->piece_count; p++) {
            const bool within = p->first >= s->extent.first && p->last <= s->extent.last;
            const bool belongs = p->shared >= enough || p->parallel || (p->elsewhere && (within || !rivals));
            next = !p->joined && !p->differs && belongs ? p : NULL;
        }
    }
    return true;
}

/* Whether a reading is the block or, if it is damaged, has the block's checksums and most of its bytes. */
static bool confirms(const tk_reader *reader, const tk_block *read, const tk_block *block)
{
    if (tk_block_passes(read) || read->info.size != block->info.size) {
        return tk_block_equals(read, block);
    }
    tk_check checks[TK_MAX_CHECKS];
    for (size_t i = reader->checks(block, checks); i-- > 0;) {
        const tape_span stored = tk_check_stored(&checks[i]);
        if (memcmp(read->info.bytes + stored.offset, block->info.bytes + stored.offset, stored.size) != 0) {
            return false;
        }
    }
    size_t equal = 0;
    for (size_t i = 0; i < block->info.size; i++) {
        equal += read->info.bytes[i] == block->info.bytes[i];
    }
    return 2 * equal > block->info.size;
}

/* Where only time counts the blocks, a piece that is off by one gives a block twice. That is believed only if
 * one piece has read both. */
static bool is_echo(const survey *s, const reading *r)
{
    const tk_block *block = &s->file->blocks[r->place];
    if (s->file->info.format->info.has_name || r->place == 0 || !tk_block_counts(block) ||
        !tk_block_counts(block - 1) || !tk_block_equals(block - 1, block)) {
        return false;
    }
    for (const reading *a = s->readings + 1; a < s->readings + s->reading_count; a++) {
        if (a->place == r->place && a[-1].place == r->place - 1 && a[-1].piece == a->piece) {
            return false;
        }
    }
    return true;
}

static void weigh_support(survey *s)
{
    for (const reading *r = s->readings; r < s->readings + s->reading_count; r++) {
        support *own = &s->supports[r->place];
        if (!r->piece->joined || is_echo(s, r)) {
            own->apart = r;
        } else if (confirms(s->file->info.format->reader, r->block, &s->file->blocks[r->place])) {
            own->confirmed = true;
        }
    }
}

/* The seam lies behind the block if that is the `last` of its run, and otherwise before it. */
static bool mark_seam(survey *s, size_t index, bool last)
{
    const tape_block_info *read = &s->supports[index].apart->block->info;
    tk_block_doubt_seam(&s->file->blocks[index]);
    return ++s->seams > MOST_NOTES ||
           tk_file_note(s->file,
                        "The file is joined from pieces at %s. Either the tape was rewound there or samples "
                        "were lost, or the pieces are of two saves, which may be different versions.",
                        tape_time_format(last ? read->end : read->begin).text);
}

/* Marks the first block of each run that rests on other pieces, or its last if the run begins the file.
 * Fillers are passed over, since their status is not the file's. */
static bool mark_seams(survey *s)
{
    bool leading = true;
    size_t run = SIZE_MAX; /* the latest block of the run under way */
    bool ok = true;
    for (size_t i = 0; ok && i < s->file->info.block_count; i++) {
        const support *own = &s->supports[i];
        const bool unproven = own->apart != NULL && !own->confirmed;
        if (s->file->blocks[i].info.role == TAPE_BLOCK_FILLER) {
            continue;
        }
        if (unproven != (run != SIZE_MAX) && unproven != leading) {
            ok = mark_seam(s, leading ? run : i, leading);
        }
        leading = leading && !own->confirmed;
        run = unproven ? i : SIZE_MAX;
    }
    return ok && (!leading || run == SIZE_MAX || mark_seam(s, run, true));
}

/* A format may then prefer a repeat of the marked block, and make a filler of that. */
static tape_result doubt_file(survey *s, tape_error *error)
{
    for (;;) {
        const size_t before = s->seams;
        if (!mark_seams(s)) {
            return TK_OUT_OF_MEMORY(error);
        }
        const tape_result result = s->seams > before ? tk_file_update(s->file, error) : TAPE_OK;
        if (result != TAPE_OK || s->seams == before || !tape_status_is_whole(s->file->info.status)) {
            return result;
        }
    }
}

tape_result tk_check_overlap(const tk_copy *copies, size_t count, tape_file *merged, tape_error *error)
{
    size_t pieces = 0;
    size_t blocks = 0;
    for (size_t i = 0; i < count; i++) {
        pieces += tk_piece_count(copies[i].file);
        blocks += copies[i].file->info.block_count;
    }
    if (pieces < 2 || merged->info.status > TAPE_STATUS_DOUBTFUL) {
        return TAPE_OK;
    }
    survey s = {.file = merged,
                .pieces = calloc(pieces, sizeof *s.pieces),
                .readings = calloc(blocks, sizeof *s.readings),
                .supports = calloc(merged->info.block_count, sizeof *s.supports),
                .extent = {.first = SIZE_MAX}};
    bool ok = s.pieces != NULL && s.readings != NULL && s.supports != NULL;
    if (ok) {
        for (size_t i = 0; i < count; i++) {
            add_copy(&s, &copies[i]);
        }
        ok = join_pieces(&s);
        weigh_support(&s);
    }
    const tape_result result = ok ? doubt_file(&s, error) : TAPE_OK;
    free(s.pieces);
    free(s.readings);
    free(s.supports);
    if (!ok) {
        return TK_OUT_OF_MEMORY(error);
    }
    return result;
}
