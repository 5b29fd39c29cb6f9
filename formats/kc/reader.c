/* Finds KC blocks, infers their unprotected numbers from their neighbours and times, and groups them. */
#include "framing/assemble.h"
#include "framing/bytes.h"
#include "framing/collect.h"
#include "framing/extract.h"
#include "framing/gap.h"
#include "kc/byte_sync.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define LEAD_IN_HOLE 600     /* periods; half a block */
#define LONG_LEAD_IN 400     /* periods: more than any between the blocks of a program */
#define FIRST_LEAD_IN 2000   /* and of a listing */
#define LEAST_CLEAR_BYTES 12 /* for a block; chance makes no such rhythm */
#define QUIET_CELLS 200
#define PAUSE_SECONDS 0.3        /* a longer gap between blocks may hide a stop of the tape */
#define ERASED_CELLS 100         /* less than any erase head leaves */
#define CLOSING_SECONDS 1.5      /* for blocks that follow the last one, such as a loader's second part */
#define PADDING_SECONDS 2.5      /* the same behind a BASIC program */
#define MISPLACED_SEPARATOR 1.0F /* the LLR of a bit read as one: it is nearer to a 1 than to a 0 */

/* Between blocks a machine may scroll its screen, or work out the next record. */
#define JITTER_CELLS 16
#define SCROLL_SECONDS 0.35
#define RECORD_SECONDS 10.0

/* The odds of a number before it is read, in nats. */
#define ODD_NUMBER (-15.0F)
#define FEWER_LOST (-3.0F)
#define UNANNOUNCED_END (-4.0F)
#define EARLY_END (-12.0F)
#define SURE 8.0F

typedef struct kc_reader {
    tk_framer framer;
    tk_run run;
    int ones;

    /* Of the open file. */
    int32_t number;    /* of the last block */
    bool numbered;     /* some number has been read beyond doubt */
    int32_t last_slot; /* that its header or its length announces; TAPE_NONE if neither does */
    bool ends_on_ff;
    bool ended; /* by its last block, although more may follow */
} kc_reader;

typedef struct numbering {
    int32_t number;
    int32_t slot;
    float score;
} numbering;

static size_t checks(const tk_block *block, tk_check found[TK_MAX_CHECKS])
{
    if (block->info.size < KC_BLOCK_SIZE) {
        return 0;
    }
    found[0] = (tk_check){&tk_checksum_none, {0, 1}, 0};
    found[1] = (tk_check){&tk_checksum_sum8, {KC_DATA, KC_DATA_SIZE}, KC_BLOCK_SIZE - 1};
    return 2;
}

/* A program is saved in one go, but a listing or a data file as its lines and records come, and the
 * header is written when the file is opened. */
static tk_pace pace(const tape_file *file, const tk_block *before, const tk_block *block)
{
    const bool program = tk_kc_is_program(file->info.type) || tk_kc_fits_header(file, KC_Z9001_HEADER) ||
                         tk_kc_fits_header(file, KC_CAOS_HEADER);
    return (tk_pace){TK_PACE_STEADY, block->lead_in != 0 ? block->lead_in : KC_SHORT_LEAD_IN, JITTER_CELLS,
                     program && before->info.role == TAPE_BLOCK_DATA ? SCROLL_SECONDS : RECORD_SECONDS};
}

static bool extract(tk_framer *framer, const tk_kc_bytes *bytes, tk_block *block)
{
    int first = 0;
    int last = KC_BLOCK_SIZE - 1;
    while (first < last && bytes->at[first] == 0) {
        first++;
    }
    while (last > first && bytes->at[last] == 0) {
        last--;
    }
    if (!tk_extract_erased(framer, block, KC_BLOCK_SIZE, bytes->at[first] - 1, bytes->at[last] + 8)) {
        return false;
    }
    block->info.begin -= first * tk_kc_byte_seconds(bytes->time_scale);
    block->info.end += (KC_BLOCK_SIZE - 1 - last) * tk_kc_byte_seconds(bytes->time_scale);
    block->first_cell -= (int64_t)first * KC_BYTE_CELLS;
    block->cell_count += (first + KC_BLOCK_SIZE - 1 - last) * KC_BYTE_CELLS;
    for (int i = first; i <= last; i++) {
        for (int bit = 0; bit < 8 && bytes->at[i] != 0; bit++) {
            const tk_symbol cell = tk_track_at(&framer->track, bytes->at[i] + bit);
            block->llr[8 * i + bit] =
                cell.kind == TK_SYMBOL_SEPARATOR ? fminf(cell.llr, MISPLACED_SEPARATOR) : cell.llr;
        }
    }
    tk_extract_decide(framer, block);
    return true;
}

static void consider(const tk_framer *framer, const tk_block *block, int32_t number, int32_t slot, float odds,
                     numbering *best)
{
    const uint8_t byte = (uint8_t)number;
    const float score = odds + tk_extract_likelihood(framer, block, 0, &byte, 1);
    if (score > best->score) {
        *best = (numbering){byte, slot, score};
    }
}

/* Whether the block begins with text, as a header does. */
static bool has_name(const tk_block *block)
{
    const uint8_t *name = block->info.bytes + KC_DATA;
    bool text = true;
    for (const uint8_t *c = name; c < block->info.bytes + KC_TYPE; c++) {
        text = text && (*c == 0 || (*c >= ' ' && *c <= '~'));
    }
    return text;
}

/* A cut, or a save that broke off in its lead-in, leaves that before a later block. Block 01 would then pass
 * for a header of CAOS. A real one may lack addresses, or a name, or a stretch of its lead-in, but hardly
 * two. */
static bool has_foreign_lead_in(const tk_track *track, const tk_block *block)
{
    const uint8_t addresses = block->info.bytes[KC_ADDRESS_COUNT];
    int64_t ones = 0;
    for (int64_t i = block->first_cell - LONG_LEAD_IN; i < block->first_cell; i++) {
        ones += tk_track_at(track, i).kind == TK_SYMBOL_PERIOD && tk_track_at(track, i).llr >= TK_CLEAR_LLR;
    }
    const int signs = (addresses < KC_WITHOUT_START || addresses > KC_MOST_ADDRESSES) + !has_name(block) +
                      (ones < LONG_LEAD_IN - ERASED_CELLS);
    return block->slot == KC_CAOS_HEADER && tk_kc_basic_type(block) == TAPE_NONE && signs >= 2;
}

static void begin_file(kc_reader *reader, tk_block *block, int64_t lead_in)
{
    tk_framer *framer = &reader->framer;
    numbering best = {block->info.bytes[0], block->info.bytes[0], ODD_NUMBER};
    reader->numbered = tk_extract_weakest(block, 0, 1) >= SURE;
    if (lead_in >= LONG_LEAD_IN) {
        consider(framer, block, KC_Z9001_HEADER, KC_Z9001_HEADER, 0, &best);
        consider(framer, block, KC_CAOS_HEADER, KC_CAOS_HEADER, 0, &best);
        reader->numbered = fabsf(block->llr[0]) >= SURE;
    }
    tk_extract_set_known(framer, block, 0, (uint8_t)best.number, reader->numbered ? TK_LLR_MAX : 1);
    block->slot = best.slot;
    tk_collect_open(framer, lead_in > 0 ? reader->run.begin_time : block->info.begin,
                    lead_in >= LONG_LEAD_IN && !has_foreign_lead_in(&framer->track, block));
    reader->last_slot = TAPE_NONE;
    reader->ends_on_ff = reader->ended = false;
}

/* Takes from a valid header, or from the first block of a BASIC file, where the file will end. */
static void note_announced_end(kc_reader *reader, const tk_block *block)
{
    const tape_file *file = reader->framer.file;
    const int32_t number = block->info.bytes[0];
    const int32_t type = number == 1 ? tk_kc_basic_type(block) : TAPE_NONE;
    if (!tk_block_is_whole(block) || block->slot > KC_CAOS_HEADER) {
        return;
    }
    if (type != TAPE_NONE) {
        const size_t length = tk_word_at(block->info.bytes + KC_DATA + KC_BASIC_HEAD_SIZE);
        const int32_t blocks = (int32_t)tk_kc_blocks_for(KC_BASIC_HEAD_SIZE + 2 + length + 1);
        reader->last_slot = tk_kc_is_program(type) ? block->slot + blocks - 1 : TAPE_NONE;
        reader->ends_on_ff = false;
    } else if ((file->info.block_count == 0 || block == file->blocks) && file->start_seen) {
        const int32_t blocks = (int32_t)tk_kc_blocks_for(tk_kc_announced_size(block, number));
        reader->last_slot = blocks > 0 ? block->slot + blocks : TAPE_NONE;
        reader->ends_on_ff = blocks > 0;
    }
}

/* The first clear number gives the blocks before it theirs. False if it cannot be one of this file. */
static bool renumber(kc_reader *reader, int32_t number, int32_t distance)
{
    tk_framer *framer = &reader->framer;
    const int32_t shift = number - distance - framer->slot;
    const int32_t first = tk_first_slot(framer->file) + shift;
    if (first < 0 || (framer->file->start_seen && first > KC_CAOS_HEADER)) {
        return false;
    }
    tk_collect_shift(framer, -INFINITY, shift);
    for (size_t i = 0; i < framer->file->info.block_count; i++) {
        tk_block *block = &framer->file->blocks[i];
        const uint8_t read = block->info.bytes[0];
        tk_extract_set_known(framer, block, 0, (uint8_t)block->slot, TK_LLR_MAX);
        tk_extract_assess_corrected(framer, block, &read, 1);
        block->info.number = block->info.bytes[0];
    }
    if (framer->file->info.block_count > 0) {
        note_announced_end(reader, framer->file->blocks);
    }
    reader->number = framer->slot;
    reader->numbered = true;
    return true;
}

/* The slot for a number that is clear but not the one expected; TAPE_NONE if it is of another file. */
static int32_t slot_for_odd_number(kc_reader *reader, tk_block *block, int32_t distance, bool paused)
{
    tk_framer *framer = &reader->framer;
    const int32_t jump = (block->info.bytes[0] - reader->number + INT8_MAX + 256) % 256 - INT8_MAX;
    const bool after_end = reader->number == KC_LAST_NUMBER;
    if (jump == 0 && !tk_block_is_whole(tk_block_in_slot(framer->file, framer->slot, 0))) {
        /* A Z9001's block 01 has the number of a header of CAOS, but not its lead-in. */
        if (framer->file->info.block_count == 1 && !tk_collect_is_reread(framer, block, framer->slot)) {
            framer->file->start_seen = false;
        }
        return framer->slot;
    }
    /* A writer that gives a number twice leaves no hole between the two blocks. */
    paused = paused || (jump == 0 && !after_end && tk_gap_before(framer, block).weak >= ERASED_CELLS);
    if ((jump < 0 || (jump == 0 && paused)) && !after_end) {
        tk_extract_assess(framer, block);
        if (tk_collect_is_reread(framer, block, framer->slot + jump)) {
            return framer->slot + jump;
        }
    }
    /* The number of a damaged block may be a guess by time, which a rewind leaves too high. But blocks
     * that are played backwards have any numbers, and must stay together to show that they pass by chance. */
    if (jump < 0 && !after_end && (framer->file->start_seen || tk_block_is_whole(block)) &&
        !tk_block_is_whole(tk_block_in_slot(framer->file, framer->slot, 0))) {
        return TAPE_NONE;
    }
    if (paused) {
        return jump > 0 && jump <= distance + 1 + distance / 8 && !after_end ? framer->slot + jump
                                                                             : TAPE_NONE;
    }
    reader->last_slot += jump == 0 && reader->last_slot != TAPE_NONE;
    const bool skips = jump > 1 && !after_end &&
                       (reader->last_slot == TAPE_NONE || framer->slot + jump <= reader->last_slot);
    /* A number beyond the file's end is a slip of the writer's, unless the erase head's gap lies before it.
     */
    if (jump > 1 && !skips && !after_end && framer->file->start_seen &&
        tk_gap_before(framer, block).weak >= ERASED_CELLS) {
        return TAPE_NONE;
    }
    return framer->slot + (skips ? jump : 1);
}

/* `distance` is the number of slots that the time since the last block allows for. */
static numbering expect_number(const kc_reader *reader, const tk_block *block, int32_t distance)
{
    const tk_framer *framer = &reader->framer;
    numbering best = {block->info.bytes[0], TAPE_NONE, ODD_NUMBER};
    for (int32_t step = 1; step <= distance; step++) {
        const int32_t slot = framer->slot + step;
        const float odds = step == distance ? 0 : FEWER_LOST;
        const bool at_end = reader->ends_on_ff && slot == reader->last_slot;
        if (step > 1 && step < distance - 2 - distance / 8) {
            continue;
        }
        consider(framer, block, reader->number + step, slot, odds + (at_end ? EARLY_END : 0), &best);
        const float end_odds = reader->ends_on_ff ? EARLY_END : UNANNOUNCED_END;
        consider(framer, block, KC_LAST_NUMBER, slot, odds + (at_end ? 0 : end_odds), &best);
    }
    return best;
}

/* Tools that play a BASIC file with its padding end on a block of zeros, some of them after a pause. */
static bool is_padding(const kc_reader *reader, const tk_block *block)
{
    return !reader->ends_on_ff && block->info.bytes[0] == reader->number + 1 &&
           memcmp(block->info.bytes + KC_DATA, (uint8_t[KC_DATA_SIZE + 1]){0}, KC_DATA_SIZE + 1) == 0;
}

/* Behind the end of a file may come a repeat of its last block, or at once a loader's second part. Anything
 * else is what is left of an older file. */
static bool may_follow_end(const tk_framer *framer, const tk_block *block)
{
    const tk_gap gap = tk_gap_before(framer, block);
    const tk_block *last = tk_block_in_slot(framer->file, framer->slot, KC_BLOCK_SIZE);
    size_t equal = 0;
    for (size_t i = KC_DATA; last != NULL && i < KC_BLOCK_SIZE; i++) {
        equal += block->info.bytes[i] == last->info.bytes[i] && tk_extract_weakest(block, i, 1) > 0;
    }
    const tk_gap usual = last != NULL && last->order > 1 ? last->gap : (tk_gap){.cells = KC_SHORT_LEAD_IN};
    return (2 * equal > KC_DATA_SIZE &&
            tk_extract_likelihood(framer, block, 0, &(uint8_t){KC_LAST_NUMBER}, 1) > -SURE) ||
           (abs(gap.cells - usual.cells) <= JITTER_CELLS && gap.weak - usual.weak < ERASED_CELLS);
}

/* Gives the block its number and slot in the open file. False if it belongs to another. */
static bool continue_file(kc_reader *reader, tk_block *block, int64_t lead_in)
{
    tk_framer *framer = &reader->framer;
    const uint8_t read = block->info.bytes[0];
    if (framer->file == NULL || lead_in >= FIRST_LEAD_IN ||
        (reader->ended && !may_follow_end(framer, block) && !is_padding(reader, block)) ||
        (lead_in >= LONG_LEAD_IN && read <= KC_CAOS_HEADER &&
         (reader->number == KC_LAST_NUMBER || read != reader->number + 1))) {
        return false;
    }
    const double time_scale = tk_collect_cell(framer) * KC_RATE;
    const double period = time_scale * 2 * tk_z9001_timing.one / tk_z9001_timing.clock;
    const double gap =
        block->info.begin - framer->block_end - period * fmax((double)lead_in, KC_SHORT_LEAD_IN);
    const int32_t distance =
        1 + tk_count_periods(gap, KC_BLOCK_SIZE * tk_kc_byte_seconds(time_scale) + KC_SHORT_LEAD_IN * period);
    const bool clear = tk_extract_weakest(block, 0, 1) >= SURE;
    if (!reader->numbered && clear && read != KC_LAST_NUMBER && !renumber(reader, read, distance)) {
        return false;
    }
    numbering best = expect_number(reader, block, distance);
    if (best.slot == TAPE_NONE) {
        best.slot = slot_for_odd_number(reader, block, distance, gap > PAUSE_SECONDS);
    } else {
        /* After a pause the tape may have been moved, so time alone proves nothing. */
        const bool proven =
            reader->numbered && (gap <= PAUSE_SECONDS || tk_extract_weakest(block, 0, 1) >= 1);
        tk_extract_set_known(framer, block, 0, (uint8_t)best.number, proven ? TK_LLR_MAX : 1);
    }
    block->slot = best.slot;
    block->lead_in = lead_in >= LONG_LEAD_IN ? KC_LISTING_LEAD_IN : 0;
    return best.slot != TAPE_NONE;
}

static void after_block(kc_reader *reader, bool wrapping)
{
    tk_framer *framer = &reader->framer;
    const int64_t end = framer->at;
    framer->file->end_seen = framer->track.end >= end + QUIET_CELLS &&
                             tk_track_clear_count(&framer->track, end, end + QUIET_CELLS) < QUIET_CELLS / 8;
    const bool announced = reader->last_slot != TAPE_NONE && framer->slot >= reader->last_slot;
    if ((reader->number == KC_LAST_NUMBER && !wrapping) || (announced && !reader->ends_on_ff)) {
        framer->deadline =
            framer->block_end + (reader->number == KC_LAST_NUMBER ? CLOSING_SECONDS : PADDING_SECONDS);
        reader->ended = true;
    }
}

static void add_block(kc_reader *reader, const tk_kc_bytes *bytes, int64_t lead_in)
{
    tk_framer *framer = &reader->framer;
    tk_block block;
    if (!extract(framer, bytes, &block)) {
        return;
    }
    const uint8_t read = block.info.bytes[0];
    if (!continue_file(reader, &block, lead_in)) {
        begin_file(reader, &block, lead_in);
    }
    tk_extract_assess_corrected(framer, &block, &read, 1);
    if (framer->file != NULL) {
        note_announced_end(reader, &block);
    }
    const bool wrapping = reader->number == KC_LAST_NUMBER - 1 && block.slot != reader->last_slot;
    reader->number = block.info.number = block.info.bytes[0];
    tk_collect_add(framer, &block, bytes->time_scale / KC_RATE);
    if (framer->file != NULL) {
        after_block(reader, wrapping);
    }
}

/* Reads the block to which the separator at `at` belongs, if there is one. */
static void read_block(kc_reader *reader, bool is_sync)
{
    tk_framer *framer = &reader->framer;
    const int64_t separator = framer->at++;
    tk_kc_bytes bytes;
    tk_kc_follow_bytes(&framer->track, separator, is_sync, &bytes);
    if (bytes.clear_count < LEAST_CLEAR_BYTES) {
        return;
    }
    const bool has_lead_in = reader->run.end != 0 && separator - reader->run.end < LEAD_IN_HOLE;
    framer->at = bytes.end > framer->at ? bytes.end : framer->at;
    add_block(reader, &bytes, has_lead_in ? tk_run_length(&reader->run, framer, reader->run.end) : 0);
    reader->run = (tk_run){0};
}

static bool step(tk_framer *framer)
{
    kc_reader *reader = (kc_reader *)framer;
    const tk_track *track = &framer->track;
    if (!tk_framer_has(framer, framer->at + TK_FRAMER_SPAN + 3 * (int64_t)KC_BYTE_CELLS)) {
        return false;
    }
    for (const int64_t until = framer->at + TK_FRAMER_SPAN; framer->at < until; framer->at++) {
        const int64_t at = framer->at;
        const tk_symbol cell = tk_track_at(track, at);
        if (cell.kind != TK_SYMBOL_SEPARATOR) {
            reader->ones = cell.llr >= 1 ? reader->ones + 1 : 0;
            if (reader->ones >= KC_LEAD_IN_ONES) {
                reader->ones = KC_LEAD_IN_ONES;
                tk_run_extend(&reader->run, framer, at + 1 - KC_LEAD_IN_ONES, at + 1, LEAD_IN_HOLE);
            }
            continue;
        }
        const bool after_lead_in = reader->run.end >= at - 2 && cell.llr >= 1;
        const bool in_rhythm = tk_kc_is_separator(track, at + KC_BYTE_CELLS) &&
                               tk_kc_is_separator(track, at + 2 * (int64_t)KC_BYTE_CELLS) && cell.llr >= 1;
        reader->ones = 0;
        if (!after_lead_in && !in_rhythm) {
            continue;
        }
        if (!tk_framer_has(framer, at + KC_LOOK_AHEAD + QUIET_CELLS)) {
            return false;
        }
        /* A click in a lead-in is no sync. */
        if (in_rhythm || tk_kc_find_lead_in(track, at + 1, at + LEAD_IN_HOLE) == at + LEAD_IN_HOLE) {
            read_block(reader, after_lead_in);
            break;
        }
    }
    return true;
}

static const tk_framer_rules rules = {
    .trigger_kind = TK_SYMBOL_PERIOD,
    .shortest_cell = 0.0005,
    .longest_cell = 0.0014,
    .step = step,
    .finish = tk_collect_finish,
};

const tk_reader tk_kc_reader = {
    .coding = TK_BITS_LSB_FIRST,
    .state_size = sizeof(kc_reader),
    .rules = &rules,
    .read = tk_framer_read,
    .clear = tk_framer_clear,
    .checks = checks,
    .pace = pace,
};
