/* Cards keep these hashes, so a change to them needs a new version of the card. */
#include "shelf/fingerprint.h"

#include "core/base.h"
#include "core/file.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

enum {
    RUN_BYTES = 8,     /* longer than a keyword or an instruction, which unrelated programs share */
    BLANK_END = 0x200, /* a blank piece's hash is twice its byte */
    FEWEST_RUNS = 8    /* below this, a share is chance */
};

static uint32_t hash_piece(const uint8_t *bytes, size_t size)
{
    if (memcmp(bytes, bytes + 1, size - 1) == 0) {
        return 2U * bytes[0];
    }
    return ((uint32_t)crc32_z(0, bytes, size) & ~(uint32_t)TK_PIECE_UNSOUND) | BLANK_END;
}

bool tk_piece_is_blank(uint32_t piece)
{
    return piece < BLANK_END;
}

/* Marks the pieces that whole blocks do not fill. Where nothing tells the file's size, its last piece may be
 * padded or cut short. */
static bool mark_unsound(const tape_file *file, const tk_hashes *pieces)
{
    const tape_file_info *info = &file->info;
    uint8_t *sound = calloc(pieces->count + 1, TK_PIECE_BYTES);
    if (sound == NULL) {
        return false;
    }
    memset(sound + info->size, true, TK_PIECE_BYTES);
    bool knows_size = info->complete;
    for (size_t i = 0; i < info->block_count; i++) {
        const tape_block_info *block = &file->blocks[i].info;
        knows_size |= block->role == TAPE_BLOCK_HEADER && tape_status_is_whole(block->status);
        if (tape_status_is_whole(block->status) && block->payload_offset < info->size) {
            memset(sound + block->payload_offset, true,
                   tk_min_size(block->data.size, info->size - block->payload_offset));
        }
    }
    for (size_t i = 0; i < pieces->count; i++) {
        if (memchr(sound + i * TK_PIECE_BYTES, false, TK_PIECE_BYTES) != NULL ||
            (i + 1 == pieces->count && !knows_size)) {
            pieces->items[i] |= TK_PIECE_UNSOUND;
        }
    }
    free(sound);
    return true;
}

bool tk_hash_pieces(const tape_file *file, tk_hashes *pieces)
{
    const tape_file_info *info = &file->info;
    const size_t count = (info->size + TK_PIECE_BYTES - 1) / TK_PIECE_BYTES;
    *pieces = (tk_hashes){calloc(count + 1, sizeof *pieces->items), 0};
    if (pieces->items == NULL) {
        return false;
    }
    for (size_t at = 0; at < info->size; at += TK_PIECE_BYTES) {
        pieces->items[pieces->count++] =
            hash_piece(info->payload + at, tk_min_size(info->size - at, TK_PIECE_BYTES));
    }
    return tape_status_is_whole(info->status) || mark_unsound(file, pieces);
}

/* The mixing step of SplitMix64. */
static uint32_t hash_run(uint64_t run)
{
    run += 0x9E3779B97F4A7C15U;
    run = (run ^ run >> 30) * 0xBF58476D1CE4E5B9U;
    run = (run ^ run >> 27) * 0x94D049BB133111EBU;
    return (uint32_t)(run >> 32);
}

static void keep_if_low(tk_hashes *sketch, uint32_t hash)
{
    size_t at = sketch->count;
    while (at > 0 && sketch->items[at - 1] > hash) {
        at--;
    }
    if (at < TK_SKETCH_SIZE && (at == 0 || sketch->items[at - 1] != hash)) {
        sketch->count += sketch->count < TK_SKETCH_SIZE;
        memmove(sketch->items + at + 1, sketch->items + at, (sketch->count - 1 - at) * sizeof hash);
        sketch->items[at] = hash;
    }
}

bool tk_sketch(const uint8_t *bytes, size_t size, tk_hashes *sketch)
{
    _Static_assert(RUN_BYTES == sizeof(uint64_t), "a run is shifted through one word");
    *sketch = (tk_hashes){calloc(TK_SKETCH_SIZE, sizeof *sketch->items), 0};
    uint64_t run = 0;
    for (size_t i = 0; sketch->items != NULL && i < size; i++) {
        run = run << 8 | bytes[i];
        if (i + 1 >= RUN_BYTES) {
            keep_if_low(sketch, hash_run(run));
        }
    }
    return sketch->items != NULL;
}

/* Above its last hash, a full sketch does not know what the file has. */
static uint32_t horizon(const tk_hashes *sketch)
{
    return sketch->count >= TK_SKETCH_SIZE ? sketch->items[sketch->count - 1] : UINT32_MAX;
}

double tk_resemblance(const tk_hashes *a, const tk_hashes *b, bool partial)
{
    const uint32_t limit = horizon(a) < horizon(b) ? horizon(a) : horizon(b);
    size_t in_a = 0;
    size_t in_b = 0;
    size_t in_both = 0;
    for (;;) {
        const uint64_t from_a = in_a < a->count ? a->items[in_a] : UINT64_MAX;
        const uint64_t from_b = in_b < b->count ? b->items[in_b] : UINT64_MAX;
        if (from_a > limit && from_b > limit) {
            break;
        }
        in_a += from_a <= from_b;
        in_b += from_b <= from_a;
        in_both += from_a == from_b;
    }
    const size_t all = partial ? tk_min_size(in_a, in_b) : in_a + in_b - in_both;
    return (double)in_both / (double)tk_max_size(all, FEWEST_RUNS);
}
