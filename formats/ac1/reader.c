/* Reads the AC1's standard format. Wherever it cannot follow a file, it searches bit by bit for a header, or
 * for a block that its checksum, its address or its neighbour confirms. */
#include "ac1/follow.h"
#include "framing/assemble.h"
#include "framing/bytes.h"
#include "framing/collect.h"
#include "framing/extract.h"

#include <math.h>

#define SURE_LEAD_IN_CELLS 2400 /* more than the zeros that a data block can hold */
#define SURE_GAP_CELLS 800
#define LONE_GAP_CELLS 128 /* before a block that has no header and no neighbour */
#define LEAST_GAP_CELLS 32
#define GAP_SLACK_BYTES 8
#define JITTER_CELLS 2
#define STRAY_BYTES 320 /* the loaders skip what is no marker; this much may come before a block */
#define SCCH_RATE 1499.0
/* A full block's marker and length byte, for triggering in the middle of a file. */
#define FULL_HEAD_CHANGES (((AC1_MARKS_BLOCK << 8) ^ (AC1_MARKS_BLOCK << 7)) & 0x7FFF)

static size_t checks(const tk_block *block, tk_check found[TK_MAX_CHECKS])
{
    uint32_t size = (uint32_t)block->info.size;
    if (block->info.role == TAPE_BLOCK_DATA) {
        found[0] = (tk_check){&tk_checksum_sum8, {AC1_ADDRESS, size - AC1_ADDRESS - 1}, size - 1};
        return size > AC1_OVERHEAD ? 1 : 0;
    }
    /* Of a name's padding only the first blank matters. */
    while (block->info.role == TAPE_BLOCK_HEADER && size > 2 && block->info.bytes[size - 1] == ' ' &&
           block->info.bytes[size - 2] == ' ') {
        size--;
    }
    found[0] = (tk_check){&tk_checksum_none, {0, size}, 0};
    return 1;
}

static size_t block_size(const tk_block *block)
{
    if (block->info.role != TAPE_BLOCK_DATA || block->info.size <= AC1_OVERHEAD) {
        return block->info.size;
    }
    const uint8_t length = block->info.bytes[AC1_LENGTH];
    return (size_t)AC1_OVERHEAD + (length != 0 ? length : AC1_FULL);
}

/* Whether the gap behind a name could have been written at any length. A cut or a repeat in the name, which
 * has no checksum, leaves a part of a byte, or zeros in the name, or some of the name in the gap. And a gap
 * may run into the last zeros and the checksum of another block. */
static bool is_writers_choice(const tk_block *header, const tk_gap *gap)
{
    return gap->stray == 0 && (gap->cells % 8 == 0 || gap->weak > 0) &&
           header->info.bytes[header->info.size - 1] != 0;
}

/* Blocks follow each other without a gap, but a writer may put zeros before another area of memory. */
static tk_pace pace(const tape_file *file, const tk_block *before, const tk_block *block)
{
    (void)file;
    if (before->info.role == TAPE_BLOCK_HEADER) {
        const tk_pace_kind kind = is_writers_choice(before, &block->gap) ? TK_PACE_ONCE : TK_PACE_COUNTED;
        return (tk_pace){kind, 8.0 * tk_ac1_gap_bytes(before->info.size - 1), JITTER_CELLS, 0};
    }
    const bool new_area = block->info.role == TAPE_BLOCK_DATA && block->gap.cells >= LEAST_GAP_CELLS &&
                          block->info.address != before->info.address &&
                          block->info.address != before->info.address + (int32_t)before->info.data.size;
    return (tk_pace){new_area ? TK_PACE_ONCE : TK_PACE_COUNTED, 0, JITTER_CELLS, 0};
}

/* Whether a block begins at `marker` whose checksum holds and which a marker follows. */
static bool is_valid_block(const tk_track *track, int64_t marker, float polarity)
{
    const tk_ac1_head head = tk_ac1_read_head(track, marker, polarity);
    const uint8_t next = tk_track_byte(track, marker + 8 * (AC1_OVERHEAD + head.size), polarity);
    return tk_track_byte(track, marker, polarity) == AC1_MARKS_BLOCK &&
           (next == AC1_MARKS_BLOCK || next == AC1_MARKS_END) &&
           tk_ac1_sum_holds(track, marker, head, polarity);
}

/* The shortest of the known sizes after which zeros, or at once a block, tk_ac1_follow. */
static size_t name_size(const tk_track *track, int64_t name, float polarity)
{
    const size_t sizes[] = {AC1_SHORT_NAME, AC1_USUAL_NAME};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        int characters = 0;
        for (int64_t k = (int64_t)sizes[i]; k < AC1_LONG_NAME; k++) {
            if (is_valid_block(track, name + 8 * k, polarity)) {
                break;
            }
            characters += tk_track_byte(track, name + 8 * k, polarity) != 0 &&
                          tk_track_clear_count(track, name + 8 * k, name + 8 * k + 8) == 8;
        }
        if (characters < 2) {
            return sizes[i];
        }
    }
    return AC1_LONG_NAME;
}

static void read_header(tk_ac1_state *reader, int64_t marker, float polarity)
{
    tk_framer *framer = &reader->framer;
    const size_t size = name_size(&framer->track, marker + 8, polarity);
    const tk_place place = {marker, 1 + size, polarity, 0, TAPE_BLOCK_HEADER};
    tk_block block;
    framer->at = marker + 8 * (int64_t)place.size;
    if (!tk_extract_block(framer, &place, &block)) {
        return;
    }
    tk_extract_set_known(framer, &block, 0, AC1_MARKS_NAME, TK_LLR_MAX);
    tk_extract_assess(framer, &block);
    tk_collect_open(framer, reader->zeros.run.begin_time, true);
    reader->zeros = (tk_ac1_zeros){0};
    reader->polarity = polarity;
    reader->next_slot = 0;
    reader->next_address = TAPE_NONE;
    tk_ac1_add_block(reader, &block, marker, framer->at);
    reader->gap_bytes = tk_ac1_gap_bytes(size);
}

/* A block whose head is lost lies just before the one that was found at `next`. */
static void add_block_before(tk_ac1_state *reader, int64_t next, int32_t next_address)
{
    const tk_track *track = &reader->framer.track;
    const int64_t marker = next - AC1_BLOCK_CELLS;
    const tk_ac1_head head = {AC1_FULL, next_address - AC1_FULL};
    tk_block block;
    if (head.address >= 0 && tk_track_clear_count(track, marker, next) > AC1_BLOCK_CELLS / 4 &&
        tk_track_evidence(track, marker, AC1_MARKS_BLOCK, 8, reader->polarity) > 2 * AC1_CONTRADICTED &&
        tk_ac1_address_evidence(track, marker, head.address, reader->polarity) > 2 * AC1_CONTRADICTED &&
        tk_ac1_extract(reader, marker, head, 0, true, &block)) {
        reader->next_slot--;
        reader->framer.file->info.begin = fmin(reader->framer.file->info.begin, block.info.begin);
        tk_ac1_add_block(reader, &block, marker, next);
    }
}

/* The bytes between the open file's last block, with its gap, and `index`. */
static double bytes_since_last(const tk_ac1_state *reader, int64_t index)
{
    const tk_framer *framer = &reader->framer;
    const double seconds = tk_track_time(&framer->track, index) - framer->block_end;
    const double bytes = reader->end >= framer->track.first ? (double)(index - reader->end) / 8
                                                            : seconds / tk_collect_cell(framer) / 8;
    return bytes - (double)reader->gap_bytes;
}

/* The blocks between the last one and `address`, if the time bears that out; else TAPE_NONE. */
static int32_t lost_by_address(const tk_ac1_state *reader, int64_t marker, int32_t address)
{
    const int32_t distance = address - reader->next_address;
    const double by_time = bytes_since_last(reader, marker) / (AC1_OVERHEAD + AC1_FULL);
    if (reader->next_address == TAPE_NONE || distance < 0 || distance % AC1_FULL != 0) {
        return TAPE_NONE;
    }
    const int32_t lost = distance / AC1_FULL;
    return fabs(by_time - lost) < 0.25 + lost / 8.0 ? lost : TAPE_NONE;
}

static int32_t slot_of_earlier_reading(tk_ac1_state *reader, int64_t marker, tk_ac1_head head)
{
    const tape_file *file = reader->framer.file;
    int32_t slot = TAPE_NONE;
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tape_block_info *info = &file->blocks[i].info;
        if (info->role == TAPE_BLOCK_DATA && tk_word_at(info->bytes + AC1_ADDRESS) == head.address) {
            slot = file->blocks[i].slot;
        }
    }
    tk_block block;
    if (slot == TAPE_NONE || !tk_ac1_extract(reader, marker, head, 0, false, &block)) {
        return TAPE_NONE;
    }
    const bool again = tk_collect_is_reread(&reader->framer, &block, slot);
    tk_block_clear(&block);
    return again ? slot : TAPE_NONE;
}

/* How many blocks were lost before the one at `marker`; TAPE_NONE if it cannot be of the open file. A jump in
 * the addresses is a real gap only if no time is unaccounted for. */
static int32_t count_lost(const tk_ac1_state *reader, int64_t marker, int32_t address, int64_t zero_cells)
{
    const double bytes = bytes_since_last(reader, marker);
    const int32_t by_address = lost_by_address(reader, marker, address);
    if (by_address != TAPE_NONE) {
        return by_address;
    }
    const double unexplained = bytes + (double)reader->gap_bytes - (double)zero_cells / 8;
    const double slack = reader->gap_bytes > 0 ? GAP_SLACK_BYTES : AC1_OVERHEAD;
    if (address == reader->next_address || bytes <= slack || unexplained <= slack) {
        return 0;
    }
    const int32_t lost = tk_count_periods(bytes, AC1_OVERHEAD + AC1_FULL);
    if (lost > 2 && reader->next_address != TAPE_NONE) {
        return TAPE_NONE;
    }
    return lost > 1 ? lost : 1;
}

static void resume_at(tk_ac1_state *reader, int64_t marker, float polarity, int64_t zero_cells)
{
    tk_framer *framer = &reader->framer;
    const tk_ac1_head head = tk_ac1_read_head(&framer->track, marker, polarity);
    int32_t lost = TAPE_NONE;
    reader->polarity = polarity;
    if (framer->file != NULL) {
        const int32_t again = slot_of_earlier_reading(reader, marker, head);
        lost = again != TAPE_NONE ? 0 : count_lost(reader, marker, head.address, zero_cells);
        reader->next_slot = again != TAPE_NONE ? again : reader->next_slot;
    }
    if (lost == TAPE_NONE) {
        const bool is_first = zero_cells >= SURE_GAP_CELLS;
        tk_collect_open(
            framer, is_first ? reader->zeros.run.begin_time : tk_track_time(&framer->track, marker), false);
        reader->next_slot = 1;
        lost = is_first ? 0 : 1;
    }
    reader->next_slot += lost;
    if (lost > 0 && framer->file != NULL) {
        add_block_before(reader, marker, head.address);
    }
    reader->next_address = TAPE_NONE;
    reader->following = reader->marker_seen = true;
    tk_framer_keep_active(framer, marker);
}

/* Whether there is enough evidence for a block at a place that reads as its marker. */
static bool is_block(const tk_ac1_state *reader, int64_t marker, float polarity, int64_t zero_cells)
{
    const tk_track *track = &reader->framer.track;
    const tk_ac1_head head = tk_ac1_read_head(track, marker, polarity);
    const int64_t next = marker + 8 * (AC1_OVERHEAD + head.size);
    if (head.size == AC1_FULL && tk_track_byte(track, next, polarity) == AC1_MARKS_BLOCK &&
        tk_ac1_read_head(track, next, polarity).address == head.address + AC1_FULL &&
        (reader->framer.file != NULL || zero_cells > 0 || tk_ac1_sum_holds(track, marker, head, polarity))) {
        return true;
    }
    if (reader->framer.file == NULL || polarity != reader->polarity) {
        return zero_cells >= LONE_GAP_CELLS && is_valid_block(track, marker, polarity);
    }
    const double bytes = bytes_since_last(reader, marker);
    if (lost_by_address(reader, marker, head.address) != TAPE_NONE ||
        (reader->gap_bytes > 0 && zero_cells >= LEAST_GAP_CELLS && bytes < 4 * GAP_SLACK_BYTES &&
         tk_track_clear_count(track, marker, marker + 8) >= 7)) {
        return true;
    }
    const bool in_step = (marker - reader->end) % 8 == 0 && bytes < STRAY_BYTES;
    const bool after_first =
        reader->gap_bytes > 0 && fabs(bytes - AC1_OVERHEAD - AC1_FULL) < 2 * GAP_SLACK_BYTES;
    return (in_step || after_first || zero_cells >= LEAST_GAP_CELLS ||
            head.address == reader->next_address) &&
           is_valid_block(track, marker, polarity);
}

static bool is_header(const tk_ac1_state *reader, int64_t marker, float polarity)
{
    const tk_track *track = &reader->framer.track;
    const float marks = tk_track_evidence(track, marker - 8, AC1_SYNC << 8 | AC1_MARKS_NAME, 16, polarity);
    const bool basic =
        tk_track_byte(track, marker + 8 * (int64_t)AC1_SHORT_NAME, polarity) == AC1_MARKS_BASIC;
    const bool gap = tk_ac1_has_gap(track, marker, polarity);
    if (tk_run_length(&reader->zeros.run, &reader->framer, marker) >= SURE_LEAD_IN_CELLS) {
        return marks > 2 * AC1_BYTE_SEEN && (gap || !basic);
    }
    return marks > 3 * AC1_BYTE_SEEN && gap;
}

static bool search(tk_ac1_state *reader)
{
    tk_framer *framer = &reader->framer;
    const tk_track *track = &framer->track;
    if (!tk_framer_has(framer, framer->at + TK_FRAMER_SPAN + AC1_LOOK_AHEAD)) {
        return false;
    }
    uint8_t byte = tk_track_byte(track, framer->at - 1, 1);
    for (const int64_t until = framer->at + TK_FRAMER_SPAN; framer->at < until; framer->at++) {
        const int64_t at = framer->at;
        float polarity = 0;
        if (tk_ac1_is_sync(&reader->zeros, framer, at, &polarity) && is_header(reader, at + 8, polarity)) {
            read_header(reader, at + 8, polarity);
            break;
        }
        byte = (uint8_t)(byte << 1 | (tk_track_at(track, at + 7).llr > 0));
        if (byte != AC1_MARKS_BLOCK && byte != (uint8_t)~AC1_MARKS_BLOCK) {
            continue;
        }
        polarity = byte == AC1_MARKS_BLOCK ? 1.0F : -1.0F;
        const int64_t zero_cells =
            reader->zeros.run.end >= at - 8 ? tk_run_length(&reader->zeros.run, framer, at) : 0;
        if (is_block(reader, at, polarity, zero_cells)) {
            resume_at(reader, at, polarity, zero_cells);
            break;
        }
    }
    return true;
}

static bool step(tk_framer *framer)
{
    tk_ac1_state *reader = (tk_ac1_state *)framer;
    return reader->following ? tk_ac1_follow(reader) : search(reader);
}

/* The monitors with the long name are a little quicker. */
static bool finish(tk_framer *framer)
{
    const tape_block_info *first = &framer->file->blocks[0].info;
    tk_collect_finish(framer);
    if (first->role == TAPE_BLOCK_HEADER && first->size == 1 + AC1_LONG_NAME) {
        framer->file->info.speed = 1 / tk_collect_cell(framer) / SCCH_RATE;
    }
    return true;
}

static const tk_framer_rules rules = {
    .trigger_kind = TK_SYMBOL_CELL,
    .patterns = {{AC1_STEADY_MASK, 0}, {0x7FFF, FULL_HEAD_CHANGES}},
    .shortest_cell = AC1_SHORTEST_CELL,
    .longest_cell = AC1_LONGEST_CELL,
    .step = step,
    .finish = finish,
};

const tk_reader tk_ac1_reader = {
    .coding = TK_BITS_MSB_FIRST,
    .state_size = sizeof(tk_ac1_state),
    .rules = &rules,
    .read = tk_framer_read,
    .clear = tk_framer_clear,
    .checks = checks,
    .block_size = block_size,
    .pace = pace,
};
