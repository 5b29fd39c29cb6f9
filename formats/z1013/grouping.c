#include "z1013/grouping.h"

#include "framing/assemble.h"
#include "framing/bytes.h"
#include "framing/collect.h"

#include <math.h>
#include <stdlib.h>

#define LEAST_ON_TIME 2 /* short lead-ins at their places, for a file without a whole block or a header */
#define NOTE_CHANGES 2  /* from byte to byte, where one note follows another */
#define WORN_LEAD_IN_EDGES 50 /* by which wow and noise put the count of a long lead-in off */
#define EXPORT_SLACK_SECONDS 0.02
#define ERASED_SECONDS 0.15 /* the least gap that the erase head leaves behind a new save */
#define LONGEST_DROPOUT_SECONDS 0.3
#define CLOSING_SECONDS 10.0 /* of silence, after which a file without a length is over */

static bool is_header(const tk_block *block, tk_z1013_header *header)
{
    return tk_headersave_header(block, header) || tk_turbo_header(block, header);
}

static int32_t announced_slot(const tk_z1013_grouping *grouping)
{
    return (int32_t)((grouping->header.size + Z1013_DATA_SIZE - 1) / Z1013_DATA_SIZE);
}

/* Whether a lead-in has all of its edges, or as many periods, as some tools write. */
static bool is_whole_lead_in(int64_t cells, int64_t edges)
{
    return llabs(cells - 2 * edges) <= Z1013_STRAY_CELLS || llabs(cells - 4 * edges) <= Z1013_STRAY_CELLS;
}

bool tk_z1013_is_blank(const tk_block *block)
{
    int changes = 0;
    for (size_t i = 1; i < Z1013_DATA + Z1013_DATA_SIZE; i++) {
        changes += block->info.bytes[i] != block->info.bytes[i - 1];
    }
    return changes <= NOTE_CHANGES;
}

/* Whether a block with a long lead-in is the first data after a header, or begins its second run. */
static bool follows_header(tk_z1013_grouping *grouping, tk_framer *framer, const tk_block *block,
                           const tk_z1013_sighting *seen)
{
    tk_block *first = &framer->file->blocks[0];
    const bool whole = tk_block_is_whole(block);
    const int32_t number = tk_word_at(block->info.bytes);
    const bool adjacent = seen->lead_begin < framer->block_end + Z1013_ADJACENT_SECONDS;
    tk_z1013_header other;
    if (framer->file->info.block_count > 1) {
        return grouping->header.second_run && framer->slot == announced_slot(grouping) && adjacent &&
               !is_header(block, &other);
    }
    if (grouping->header.size > 0 && whole && number != 0) {
        return number == grouping->header.load &&
               (adjacent || seen->lead_begin < framer->block_end + CLOSING_SECONDS / 2);
    }
    /* Without its address, any block of a plain file would do as the first. */
    const bool unnumbered = grouping->header.load != 0 && whole && number == 0;
    if (!adjacent || is_header(block, &other) || (unnumbered && !seen->lead_in_is_own) ||
        (first->info.role != TAPE_BLOCK_HEADER && tk_block_is_whole(first))) {
        return false;
    }
    tk_collect_shift(framer, -INFINITY, -first->slot);
    first->info.role = TAPE_BLOCK_HEADER;
    return true;
}

static int32_t slot_by_time(const tk_z1013_grouping *grouping, const tk_framer *framer, const tk_block *block)
{
    const tk_block *first = &framer->file->blocks[0];
    const double cell = tk_collect_cell(framer);
    double spacing = (double)grouping->spacing;
    tk_z1013_header header;
    const double elapsed = (block->info.begin - framer->block_end) / cell;
    if (framer->slot == 0 && first->info.role == TAPE_BLOCK_HEADER && is_header(first, &header) &&
        elapsed > 2 * spacing) {
        spacing = 2.03 * header.lead_in;
    }
    return framer->slot + 1 +
           tk_count_periods(elapsed - spacing, (double)(Z1013_BLOCK_CELLS + grouping->spacing));
}

/* The slot of a block with a short lead-in in the open file, or TAPE_NONE if it is of another. */
static int32_t find_slot(tk_z1013_grouping *grouping, tk_framer *framer, const tk_block *block)
{
    const int32_t by_time = slot_by_time(grouping, framer, block);
    const int32_t number = tk_word_at(block->info.bytes);
    if (!tk_block_is_whole(block) || grouping->known_slot == TAPE_NONE || number == 0) {
        return grouping->header.size == 0 || grouping->header.second_run ||
                       by_time <= announced_slot(grouping) + 1
                   ? by_time
                   : TAPE_NONE;
    }
    const int32_t distance = number - grouping->known_address;
    grouping->counted = grouping->counted || (distance > 0 && distance == by_time - grouping->known_slot &&
                                              framer->file->blocks[0].info.role != TAPE_BLOCK_HEADER);
    const int32_t step = grouping->counted ? 1 : Z1013_DATA_SIZE;
    const int32_t slot = grouping->known_slot + distance / step;
    if (distance % step != 0 || slot < 0) {
        return TAPE_NONE;
    }
    if (slot == framer->slot + 1 || (slot > framer->slot && by_time == framer->slot + 1) ||
        abs(slot - by_time) <= 1 + (by_time - grouping->known_slot) / 8) {
        return slot;
    }
    return tk_collect_is_reread(framer, block, slot) ? slot : TAPE_NONE;
}

static void begin_file(tk_z1013_grouping *grouping, tk_framer *framer, tk_block *block,
                       const tk_z1013_sighting *seen)
{
    tk_z1013_header header;
    const bool long_lead_in = seen->lead_cells >= Z1013_LONG_LEAD_CELLS;
    const bool heads = is_header(block, &header) && (long_lead_in || tk_word_at(block->info.bytes) != 0);
    const bool after_header = framer->file != NULL && grouping->header.size > 0 && framer->slot == 0 &&
                              seen->lead_begin < framer->block_end + Z1013_PRINTING_SECONDS;
    tk_collect_open(framer, seen->lead_cells > 0 ? seen->lead_begin : block->info.begin,
                    heads || (long_lead_in && !after_header && seen->lead_in_is_own));
    const bool valid = heads && tk_block_is_whole(block);
    block->info.role = heads ? TAPE_BLOCK_HEADER : TAPE_BLOCK_DATA;
    block->slot = long_lead_in || heads ? 0 : 1;
    /* Kept only if it was seen from its start, as it then tells a plain save from data that lost its header.
     */
    const bool usual = llabs(seen->lead_cells / 2 - Z1013_LONG_LEAD_IN) <= WORN_LEAD_IN_EDGES;
    block->lead_in =
        usual && !heads && seen->lead_begin > Z1013_ADJACENT_SECONDS / 10 ? Z1013_LONG_LEAD_IN : 0;
    grouping->begins_export =
        is_whole_lead_in(seen->lead_cells, Z1013_LONG_LEAD_IN) && seen->lead_begin < EXPORT_SLACK_SECONDS;
    grouping->header = valid ? header : (tk_z1013_header){0};
    grouping->known_slot = valid ? 1 : TAPE_NONE;
    grouping->known_address = grouping->header.load;
    grouping->counted = false;
    grouping->on_time = 0;
    grouping->sure_blocks = 0;
    grouping->spacing = Z1013_SPACING;
}

static void place_block(tk_z1013_grouping *grouping, tk_framer *framer, tk_block *block,
                        const tk_z1013_sighting *seen)
{
    block->slot = TAPE_NONE;
    if (framer->file != NULL && seen->lead_cells < Z1013_LONG_LEAD_CELLS) {
        block->slot = find_slot(grouping, framer, block);
        tk_block *first = &framer->file->blocks[0];
        const bool at_once =
            block->info.begin - framer->block_end < tk_collect_cell(framer) * Z1013_LONG_LEAD_CELLS;
        if (framer->file->info.block_count == 1 && at_once && tk_word_at(first->info.bytes) == 0) {
            /* A plain save of something that begins with a header. */
            first->info.role = TAPE_BLOCK_DATA;
            grouping->header = (tk_z1013_header){0};
        }
    } else if (framer->file != NULL && follows_header(grouping, framer, block, seen)) {
        block->slot = framer->slot + 1;
        block->lead_in = block->slot > 1 ? Z1013_LONG_LEAD_IN : 0;
        grouping->known_slot = block->slot > 1 ? TAPE_NONE : grouping->known_slot;
    }
    if (block->slot == TAPE_NONE) {
        begin_file(grouping, framer, block, seen);
    }
    if (tk_block_is_whole(block) && block->info.role == TAPE_BLOCK_DATA &&
        tk_word_at(block->info.bytes) != 0) {
        grouping->known_slot = block->slot;
        grouping->known_address = tk_word_at(block->info.bytes);
    }
    block->info.number = block->slot;
}

/* A file without a length stays open for a while, and collects what a tune or another format seems to add. */
static void drop_stray_blocks(tk_z1013_grouping *grouping, tk_framer *framer)
{
    tape_file *file = framer->file;
    while (grouping->sure_blocks > 0 && file->info.block_count > grouping->sure_blocks) {
        tk_block_clear(&file->blocks[--file->info.block_count]);
        file->info.end = file->blocks[file->info.block_count - 1].info.end;
        file->end_seen = true;
    }
    grouping->sure_blocks = 0;
}

/* A long silence that begins just behind a block is more often a file's end than a dropout. If `genuine`
 * blocks without addresses follow, nothing tells which, so they are kept apart and neither file is complete.
 */
static void heed_silence(tk_z1013_grouping *grouping, tk_framer *framer, const tk_block *block, bool genuine)
{
    if (grouping->sure_blocks == 0 && framer->file->end_seen &&
        block->info.begin > framer->block_end + LONGEST_DROPOUT_SECONDS) {
        grouping->sure_blocks = framer->file->info.block_count;
    }
    if (genuine && grouping->sure_blocks > 0 && grouping->known_slot == TAPE_NONE &&
        framer->file->start_seen) {
        drop_stray_blocks(grouping, framer);
        framer->file->end_seen = false;
        framer->failed =
            !tk_file_note(framer->file, "More blocks follow after a silence. They may be its rest, or "
                                        "the tail of an older program, and then this one is complete.");
        tk_framer_close_file(framer);
    }
    grouping->sure_blocks = genuine ? 0 : grouping->sure_blocks;
}

/* A new save that broke off behind its header leaves that before the data of an old one. If the data go on
 * beyond the header's end, only a flawless lead-in between the two, and no block that comes twice, shows that
 * they are of one save. */
static void heed_surplus(const tk_z1013_grouping *grouping, tk_framer *framer)
{
    tk_block *first = &framer->file->blocks[1];
    const tk_gap *gap = &first->gap;
    const bool flawless =
        framer->file->info.block_count <= (size_t)framer->slot + 1 &&
        gap->weak * tk_collect_cell(framer) < ERASED_SECONDS &&
        llabs((gap->cells - gap->pause) / 2 - (int64_t)grouping->header.lead_in) <= WORN_LEAD_IN_EDGES;
    if (!flawless && tk_block_is_whole(first)) {
        tk_block_doubt_seam(first);
        framer->failed =
            !tk_file_note(framer->file, "More blocks follow than the header announces. It may be "
                                        "that of a new save which broke off over an older one.");
    }
}

/* An emulator's export has no silence: it begins with the first edge of a whole lead-in, and stops with the
 * last bit of a block. A recording that was cut hardly ever does both. */
static void heed_sequel(tk_z1013_grouping *grouping, tk_framer *framer, tk_z1013_sequel sequel)
{
    framer->file->end_seen = sequel == TK_Z1013_ENDS || (sequel == TK_Z1013_STOPS && grouping->begins_export);
    grouping->abutted = sequel == TK_Z1013_ABUTS;
    if (grouping->header.size > 0 && !grouping->header.second_run &&
        framer->slot >= announced_slot(grouping)) {
        if (sequel == TK_Z1013_NEXT_BLOCK && framer->file->info.block_count > 1) {
            heed_surplus(grouping, framer);
        }
        tk_framer_close_file(framer);
    } else if (grouping->header.size == 0 && framer->file->end_seen) {
        framer->deadline = framer->block_end + CLOSING_SECONDS;
    }
}

tape_block_role tk_z1013_group(tk_z1013_grouping *grouping, tk_framer *framer, tk_block *block,
                               const tk_z1013_sighting *seen)
{
    const bool whole = tk_block_is_whole(block);
    /* Exports that were put together have no pause either. After a cut, the lead-in has any length. */
    if (framer->file != NULL && grouping->abutted) {
        framer->file->end_seen = is_whole_lead_in(seen->lead_cells, Z1013_LONG_LEAD_IN) ||
                                 is_whole_lead_in(seen->lead_cells, Z1013_HEADERSAVE_LEAD_IN);
    }
    if (whole && framer->file != NULL &&
        fabs(log(seen->cell / tk_collect_cell(framer))) > log(Z1013_RATE_RANGE)) {
        tk_framer_close_file(framer);
    }
    if (framer->file != NULL && grouping->header.size == 0 && seen->lead_cells < Z1013_LONG_LEAD_CELLS) {
        heed_silence(grouping, framer, block, seen->on_time || (whole && !tk_z1013_is_blank(block)));
    }
    place_block(grouping, framer, block, seen);
    grouping->on_time += seen->on_time;
    const tape_block_role role = block->info.role;
    tk_collect_add(framer, block, seen->cell);
    if (framer->file != NULL) {
        heed_sequel(grouping, framer, seen->sequel);
    }
    return role;
}

void tk_z1013_group_lead_in(tk_framer *framer)
{
    const tape_file *file = framer->file;
    if (file != NULL && file->end_seen && file->blocks[0].info.role != TAPE_BLOCK_HEADER &&
        tk_block_is_whole(&file->blocks[0])) {
        tk_framer_close_file(framer);
    }
}

/* Any tone passes for a lead-in, and what follows it for a damaged block. So tunes and the tapes of other
 * computers give files too, which have nothing of this family's structure. */
static bool is_confirmed(const tk_z1013_grouping *grouping, const tk_framer *framer)
{
    const tape_file *file = framer->file;
    const bool usual_start = file->blocks[0].lead_in != 0 || grouping->begins_export;
    tk_z1013_header header;
    bool confirmed = grouping->on_time >= LEAST_ON_TIME ||
                     (file->blocks[0].info.role == TAPE_BLOCK_HEADER && is_header(&file->blocks[0], &header));
    for (size_t i = 0; i < file->info.block_count; i++) {
        confirmed = confirmed || (tk_block_is_whole(&file->blocks[i]) &&
                                  (!tk_z1013_is_blank(&file->blocks[i]) || (usual_start && file->end_seen)));
    }
    return confirmed;
}

bool tk_z1013_finish_group(tk_z1013_grouping *grouping, tk_framer *framer)
{
    tape_file *file = framer->file;
    drop_stray_blocks(grouping, framer);
    const bool confirmed = is_confirmed(grouping, framer);
    tk_collect_finish(framer);
    /* Leave room for the header that such a format must have had. */
    const tape_format *format = tk_format_for(&tk_z1013_reader, file);
    if (format != NULL && format->info.has_name && file->blocks[0].info.role != TAPE_BLOCK_HEADER) {
        tk_collect_shift(framer, -INFINITY, 1);
    }
    return confirmed;
}
