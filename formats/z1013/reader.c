/* Follows the lead-ins of the Z1013 family, and groups its blocks by their addresses and times. */
#include "framing/assemble.h"
#include "framing/bytes.h"
#include "framing/collect.h"
#include "framing/extract.h"
#include "z1013/locate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define LONG_LEAD_CELLS 120
#define LEAD_IN_HOLE 256       /* cells; a block is longer */
#define LONG_LEAD_IN_HOLE 4096 /* cells; the lead-in must then go on for longer than a short one */
#define LOOK_AHEAD (2 * Z1013_BLOCK_CELLS + 2 * (int64_t)Z1013_SPACING)
#define LEAST_ON_TIME 2   /* short lead-ins at their places, for a file without a whole block or a header */
#define NOTE_CHANGES 2    /* from byte to byte, where one note follows another */
#define STRAY_CELLS 16    /* clear ones after the end of a file */
#define LAST_CELLS 4      /* of a block; if none is clear, the signal broke off in it */
#define RATE_RANGE 1.4    /* a block whose rate is further from its file's is of another */
#define UNEVEN_CELLS 0.25 /* by which an interval of a lead-in may be off */
#define EXPORT_SLACK_CELLS 3
#define EXPORT_SLACK_SECONDS 0.02
#define ADJACENT_SECONDS 1.0
#define LONGEST_DROPOUT_SECONDS 0.3
#define CLOSING_SECONDS 10.0 /* of silence, after which a file without a length is over */

/* A routine that numbers its blocks may print the number between them; the plain one does nothing. */
#define PRINTING_CELLS 6
#define PRINTING_SECONDS 0.05
#define PLAIN_JITTER_CELLS 2

typedef struct z1013_reader {
    tk_framer framer;
    tk_run run;
    tk_run earlier_run; /* a long one that no block followed */
    int64_t end;        /* the last border of the last block */
    int64_t spacing;    /* as measured in the open file */
    int64_t predicted;  /* where the next block begins if its lead-in is lost; 0 for nowhere */

    /* Of the open file. */
    tk_z1013_header header; /* its size is 0 unless it is valid */
    int32_t known_slot;     /* a slot whose address is known, or TAPE_NONE */
    int32_t known_address;
    int on_time;        /* blocks whose short lead-in came just where the block before put it */
    size_t sure_blocks; /* if not 0, a silence follows so many, and nothing behind it is of this family */
    bool begins_export; /* its whole lead-in is the first thing on the recording */
    bool counted;       /* the blocks are numbered 0, 1, 2 and so on, and not by their addresses */
} z1013_reader;

static size_t checks(const tk_block *block, tk_check found[TK_MAX_CHECKS])
{
    found[0] = (tk_check){&tk_checksum_sum16, {0, Z1013_BLOCK_SIZE - 2}, Z1013_BLOCK_SIZE - 2};
    return block->info.size >= Z1013_BLOCK_SIZE ? 1 : 0;
}

static tk_pace pace(const tape_file *file, const tk_block *before, const tk_block *block)
{
    if (block->lead_in != 0 && block->slot > before->slot && before->info.role == TAPE_BLOCK_DATA) {
        return (tk_pace){.kind = TK_PACE_FREE}; /* a second run */
    }
    if (before->info.role == TAPE_BLOCK_HEADER) {
        const bool longer = block->gap.cells > Z1013_LONG_LEAD_IN + Z1013_HEADERSAVE_LEAD_IN;
        const double cells = 2.0 * (longer ? Z1013_HEADERSAVE_LEAD_IN : Z1013_LONG_LEAD_IN);
        return (tk_pace){TK_PACE_ONCE, cells, Z1013_SPACING, ADJACENT_SECONDS};
    }
    if (file->info.load != TAPE_NONE) {
        return (tk_pace){TK_PACE_STEADY, Z1013_SPACING, PRINTING_CELLS, PRINTING_SECONDS};
    }
    /* Some tools write as many periods of lead-in as the machines write edges. */
    const bool doubled = 2 * file->blocks[1].gap.cells > 3 * Z1013_SPACING;
    return (tk_pace){TK_PACE_COUNTED, (1 + doubled) * Z1013_SPACING, (1 + doubled) * PLAIN_JITTER_CELLS, 0};
}

static bool is_header(const tk_block *block, tk_z1013_header *header)
{
    return tk_headersave_header(block, header) || tk_turbo_header(block, header);
}

static int32_t announced_slot(const z1013_reader *reader)
{
    return (int32_t)((reader->header.size + Z1013_DATA_SIZE - 1) / Z1013_DATA_SIZE);
}

/* Whether the long lead-in before a block is that block's own. Lost samples, or a save that broke off, can
 * join it to the short lead-in of a later block, but not without a flaw in its last cells. */
static bool lead_in_is_own(const z1013_reader *reader, const tk_block *block, int64_t lead_cells)
{
    const tk_track *track = &reader->framer.track;
    const int64_t end = block->first_cell - 2;
    const double cell = tk_track_cell(track, end - LONG_LEAD_CELLS, end);
    int64_t others = 0;
    bool even = true;
    for (int64_t i = end; i > end - 2 * (int64_t)Z1013_SPACING - STRAY_CELLS; i -= 2) {
        const double interval = tk_track_time(track, i) - tk_track_time(track, i - 2);
        others += !tk_z1013_is_lead(track, i);
        even = even && tk_z1013_is_lead(track, i) && fabs(interval / cell - 2) < UNEVEN_CELLS;
    }
    const int64_t off = llabs(lead_cells - 2 * (int64_t)Z1013_LONG_LEAD_IN);
    return even || off <= STRAY_CELLS || (off < Z1013_BLOCK_CELLS / 2 && others <= STRAY_CELLS / 4);
}

/* Whether a block with a long lead-in is the first data after a header, or begins its second run. */
static bool follows_header(z1013_reader *reader, const tk_block *block, int64_t lead_cells)
{
    tk_framer *framer = &reader->framer;
    tk_block *first = &framer->file->blocks[0];
    const bool whole = tk_block_is_whole(block);
    const int32_t number = tk_word_at(block->info.bytes);
    const bool adjacent = reader->run.begin_time < framer->block_end + ADJACENT_SECONDS;
    tk_z1013_header other;
    if (framer->file->info.block_count > 1) {
        return reader->header.second_run && framer->slot == announced_slot(reader) && adjacent &&
               !is_header(block, &other);
    }
    if (reader->header.size > 0 && whole && number != 0) {
        return number == reader->header.load &&
               (adjacent || reader->run.begin_time < framer->block_end + CLOSING_SECONDS / 2);
    }
    /* Without its address, any block of a plain file would do as the first. */
    const bool unnumbered = reader->header.load != 0 && whole && number == 0;
    if (!adjacent || is_header(block, &other) || (unnumbered && !lead_in_is_own(reader, block, lead_cells)) ||
        (first->info.role != TAPE_BLOCK_HEADER && tk_block_is_whole(first))) {
        return false;
    }
    tk_collect_shift(framer, -INFINITY, -first->slot);
    first->info.role = TAPE_BLOCK_HEADER;
    return true;
}

static int32_t slot_by_time(const z1013_reader *reader, const tk_block *block)
{
    const tk_framer *framer = &reader->framer;
    const tk_block *first = &framer->file->blocks[0];
    const double cell = tk_collect_cell(framer);
    double spacing = (double)reader->spacing;
    tk_z1013_header header;
    const double elapsed = (block->info.begin - framer->block_end) / cell;
    if (framer->slot == 0 && first->info.role == TAPE_BLOCK_HEADER && is_header(first, &header) &&
        elapsed > 2 * spacing) {
        spacing = 2.03 * header.lead_in;
    }
    return framer->slot + 1 +
           tk_count_periods(elapsed - spacing, (double)(Z1013_BLOCK_CELLS + reader->spacing));
}

/* The slot of a block with a short lead-in in the open file, or TAPE_NONE if it is of another. */
static int32_t find_slot(z1013_reader *reader, const tk_block *block)
{
    const tk_framer *framer = &reader->framer;
    const int32_t by_time = slot_by_time(reader, block);
    const int32_t number = tk_word_at(block->info.bytes);
    if (!tk_block_is_whole(block) || reader->known_slot == TAPE_NONE || number == 0) {
        return reader->header.size == 0 || reader->header.second_run || by_time <= announced_slot(reader) + 1
                   ? by_time
                   : TAPE_NONE;
    }
    const int32_t distance = number - reader->known_address;
    reader->counted = reader->counted || (distance > 0 && distance == by_time - reader->known_slot &&
                                          framer->file->blocks[0].info.role != TAPE_BLOCK_HEADER);
    const int32_t step = reader->counted ? 1 : Z1013_DATA_SIZE;
    const int32_t slot = reader->known_slot + distance / step;
    if (distance % step != 0 || slot < 0) {
        return TAPE_NONE;
    }
    if (slot == framer->slot + 1 || (slot > framer->slot && by_time == framer->slot + 1) ||
        abs(slot - by_time) <= 1 + (by_time - reader->known_slot) / 8) {
        return slot;
    }
    return tk_collect_is_reread(framer, block, slot) ? slot : TAPE_NONE;
}

static void begin_file(z1013_reader *reader, tk_block *block, int64_t lead_cells)
{
    tk_z1013_header header;
    const bool long_lead_in = lead_cells >= LONG_LEAD_CELLS;
    const bool heads = is_header(block, &header) && (long_lead_in || tk_word_at(block->info.bytes) != 0);
    const bool after_header = reader->framer.file != NULL && reader->header.size > 0 &&
                              reader->framer.slot == 0 &&
                              reader->run.begin_time < reader->framer.block_end + PRINTING_SECONDS;
    tk_collect_open(&reader->framer, lead_cells > 0 ? reader->run.begin_time : block->info.begin,
                    heads || (long_lead_in && !after_header && lead_in_is_own(reader, block, lead_cells)));
    const bool valid = heads && tk_block_is_whole(block);
    block->info.role = heads ? TAPE_BLOCK_HEADER : TAPE_BLOCK_DATA;
    block->slot = long_lead_in || heads ? 0 : 1;
    /* Kept only if it was seen from its start, as it then tells a plain save from data that lost its header.
     */
    const bool usual = llabs(lead_cells / 2 - Z1013_LONG_LEAD_IN) < Z1013_LONG_LEAD_IN / 16;
    block->lead_in =
        usual && !heads && reader->run.begin_time > ADJACENT_SECONDS / 10 ? Z1013_LONG_LEAD_IN : 0;
    const bool whole_lead_in =
        llabs(lead_cells - 2 * (int64_t)Z1013_LONG_LEAD_IN) <= STRAY_CELLS ||
        llabs(lead_cells - 4 * (int64_t)Z1013_LONG_LEAD_IN) <= STRAY_CELLS; /* as periods */
    reader->begins_export = whole_lead_in && reader->run.begin_time < EXPORT_SLACK_SECONDS;
    reader->header = valid ? header : (tk_z1013_header){0};
    reader->known_slot = valid ? 1 : TAPE_NONE;
    reader->known_address = reader->header.load;
    reader->counted = false;
    reader->on_time = 0;
    reader->sure_blocks = 0;
    reader->spacing = Z1013_SPACING;
}

static void place_block(z1013_reader *reader, tk_block *block, int64_t lead_cells)
{
    tk_framer *framer = &reader->framer;
    block->slot = TAPE_NONE;
    if (framer->file != NULL && lead_cells < LONG_LEAD_CELLS) {
        block->slot = find_slot(reader, block);
        tk_block *first = &framer->file->blocks[0];
        const bool at_once =
            block->info.begin - framer->block_end < tk_collect_cell(framer) * LONG_LEAD_CELLS;
        if (framer->file->info.block_count == 1 && at_once && tk_word_at(first->info.bytes) == 0) {
            /* A plain save of something that begins with a header. */
            first->info.role = TAPE_BLOCK_DATA;
            reader->header = (tk_z1013_header){0};
        }
    } else if (framer->file != NULL && follows_header(reader, block, lead_cells)) {
        block->slot = framer->slot + 1;
        block->lead_in = block->slot > 1 ? Z1013_LONG_LEAD_IN : 0;
        reader->known_slot = block->slot > 1 ? TAPE_NONE : reader->known_slot;
    }
    if (block->slot == TAPE_NONE) {
        begin_file(reader, block, lead_cells);
    }
    if (tk_block_is_whole(block) && block->info.role == TAPE_BLOCK_DATA &&
        tk_word_at(block->info.bytes) != 0) {
        reader->known_slot = block->slot;
        reader->known_address = tk_word_at(block->info.bytes);
    }
    block->info.number = block->slot;
}

/* The signal has ended if neither a short lead-in nor the rest of a block follows, though the recording goes
 * on. */
static bool signal_ends(const tk_track *track, int64_t end)
{
    const int64_t until = end + Z1013_BLOCK_CELLS + Z1013_SPACING;
    int64_t leads = 0;
    int64_t cells = 0;
    for (int64_t i = end + 1; i < until; i++) {
        leads += tk_z1013_is_lead(track, i) && tk_track_is_clear(track, i);
        cells += !tk_z1013_is_lead(track, i) && tk_track_is_clear(track, i);
    }
    const bool next_file = leads > LONG_LEAD_CELLS / 2 && cells < LAST_CELLS / 2;
    return track->end > end + 2 * (int64_t)Z1013_SPACING &&
           (next_file || (cells < STRAY_CELLS && leads < Z1013_LEAST_LEAD / 2));
}

/* An emulator's export has no silence: it begins with the first edge of a whole lead-in, and stops with the
 * last bit of a block. A recording that was cut hardly ever does both. */
static bool ends_an_export(const z1013_reader *reader, int64_t end)
{
    return reader->begins_export && reader->framer.ended && reader->framer.track.end >= end &&
           reader->framer.track.end <= end + EXPORT_SLACK_CELLS;
}

/* A tone, such as another format's lead-in, reads as zeros or ones. The sum can hold for one or two notes. */
static bool is_blank(const tk_block *block)
{
    int changes = 0;
    for (size_t i = 1; i < Z1013_DATA + Z1013_DATA_SIZE; i++) {
        changes += block->info.bytes[i] != block->info.bytes[i - 1];
    }
    return changes <= NOTE_CHANGES;
}

/* A file without a length stays open for a while, and collects what a tune or another format seems to add. */
static void drop_stray_blocks(z1013_reader *reader)
{
    tape_file *file = reader->framer.file;
    while (reader->sure_blocks > 0 && file->info.block_count > reader->sure_blocks) {
        tk_block_clear(&file->blocks[--file->info.block_count]);
        file->info.end = file->blocks[file->info.block_count - 1].info.end;
        file->end_seen = true;
    }
    reader->sure_blocks = 0;
}

/* A long silence that begins just behind a block is more often a file's end than a dropout. If `genuine`
 * blocks without addresses follow, nothing tells which, so they are kept apart and neither file is complete.
 */
static void heed_silence(z1013_reader *reader, const tk_block *block, bool genuine)
{
    tk_framer *framer = &reader->framer;
    if (reader->sure_blocks == 0 && framer->file->end_seen &&
        block->info.begin > framer->block_end + LONGEST_DROPOUT_SECONDS) {
        reader->sure_blocks = framer->file->info.block_count;
    }
    if (genuine && reader->sure_blocks > 0 && reader->known_slot == TAPE_NONE && framer->file->start_seen) {
        drop_stray_blocks(reader);
        framer->file->end_seen = false;
        framer->failed =
            !tk_file_note(framer->file, "More blocks follow after a silence. They may be its rest, or "
                                        "the tail of an older program, and then this one is complete.");
        tk_framer_close_file(framer);
    }
    reader->sure_blocks = genuine ? 0 : reader->sure_blocks;
}

static void add_block(z1013_reader *reader, tk_block *block, const tk_place *place, int64_t lead_cells)
{
    tk_framer *framer = &reader->framer;
    const int64_t end = place->begin + Z1013_BLOCK_CELLS + place->slip;
    const bool whole = tk_block_is_whole(block);
    const double cell = tk_track_cell(&framer->track, place->begin, end);
    if (whole && framer->file != NULL && fabs(log(cell / tk_collect_cell(framer))) > log(RATE_RANGE)) {
        tk_framer_close_file(framer);
    }
    const bool on_time = lead_cells > 0 && llabs(place->begin - reader->predicted) < Z1013_LATE_CELLS;
    if (framer->file != NULL && reader->header.size == 0 && lead_cells < LONG_LEAD_CELLS) {
        heed_silence(reader, block, on_time || (whole && !is_blank(block)));
    }
    place_block(reader, block, lead_cells);
    reader->on_time += on_time;
    if (whole && llabs(place->begin - reader->end - Z1013_SPACING) < Z1013_LATE_CELLS) {
        reader->spacing = place->begin - reader->end;
    }
    reader->end = end;
    reader->predicted = block->info.role == TAPE_BLOCK_DATA ? end + reader->spacing : 0;
    reader->run = reader->earlier_run = (tk_run){0};
    tk_collect_add(framer, block, cell);
    if (framer->file == NULL) {
        return;
    }
    framer->file->end_seen = tk_track_clear_count(&framer->track, end - LAST_CELLS, end) > 0 &&
                             (whole || !tk_z1013_is_lead(&framer->track, end - LAST_CELLS)) &&
                             (signal_ends(&framer->track, end) || ends_an_export(reader, end));
    if (reader->header.size > 0 && !reader->header.second_run && framer->slot >= announced_slot(reader)) {
        tk_framer_close_file(framer);
    } else if (reader->header.size == 0 && framer->file->end_seen) {
        framer->deadline = framer->block_end + CLOSING_SECONDS;
    }
}

/* Tries the block whose first border is at `begin`, and returns its last border, or 0 if there is none. */
static int64_t read_block(z1013_reader *reader, int64_t begin, int64_t lead_cells)
{
    tk_framer *framer = &reader->framer;
    const tk_track *track = &framer->track;
    const int64_t end = begin + Z1013_BLOCK_CELLS;
    const int64_t latest = end + 2 * (int64_t)Z1013_SPACING;
    const int64_t lead_in = tk_z1013_find_lead_in(track, begin, latest);
    tk_place place = {begin, Z1013_BLOCK_SIZE, 1, 0, TAPE_BLOCK_DATA};
    const bool knows_address = framer->file != NULL && reader->known_slot != TAPE_NONE;
    const tk_z1013_expectation expected = {lead_cells > 0, reader->predicted,
                                           knows_address ? reader->known_address : TAPE_NONE};
    tk_block block;
    if (lead_in < begin + Z1013_BLOCK_CELLS * 3 / 4 ||
        tk_track_clear_count(track, begin, lead_in < end ? lead_in : end) < Z1013_BLOCK_CELLS / 8 ||
        !tk_z1013_extract(framer, &expected, &place, &block)) {
        return 0;
    }
    const bool confirmed = (tk_block_is_whole(&block) && (lead_cells > 0 || !is_blank(&block))) ||
                           lead_in < latest || lead_cells >= LONG_LEAD_CELLS ||
                           (framer->file != NULL && (lead_cells > 0 || reader->header.size > 0 ||
                                                     signal_ends(track, latest - Z1013_SPACING)));
    if (!confirmed) {
        tk_block_clear(&block);
        return 0;
    }
    add_block(reader, &block, &place, lead_cells);
    return reader->end;
}

/* Whether a long lead-in can only be that of another file, even if its first block is lost. */
static bool is_plain_and_over(const z1013_reader *reader)
{
    const tape_file *file = reader->framer.file;
    return file != NULL && file->end_seen && file->blocks[0].info.role != TAPE_BLOCK_HEADER &&
           tk_block_is_whole(&file->blocks[0]);
}

/* Moves on along the lead-in at `at`. Returns its length if it has stopped at its last edge, else 0. */
static int64_t follow_lead_in(z1013_reader *reader)
{
    tk_framer *framer = &reader->framer;
    const tk_track *track = &framer->track;
    int64_t begin = framer->at;
    const int64_t until = begin + TK_FRAMER_SPAN / 2;
    while (framer->at < until && tk_z1013_is_lead(track, framer->at + 1)) {
        framer->at++;
    }
    const int64_t end = framer->at + 1;
    while (begin > end - Z1013_LEAST_LEAD && tk_z1013_is_lead(track, begin - 1)) {
        begin--;
    }
    if (end - begin < Z1013_LEAST_LEAD - 2 || tk_track_clear_count(track, end - Z1013_LEAST_LEAD, end) == 0) {
        return 0;
    }
    if (begin - reader->run.end > LEAD_IN_HOLE && reader->run.end - reader->run.begin >= LONG_LEAD_CELLS) {
        reader->earlier_run = reader->run;
    }
    tk_run_extend(&reader->run, framer, begin, end, LEAD_IN_HOLE);
    if (end - reader->run.begin > 2 * (int64_t)Z1013_SPACING &&
        reader->run.begin - reader->earlier_run.end < LONG_LEAD_IN_HOLE) {
        reader->run = (tk_run){reader->earlier_run.begin, end, reader->earlier_run.begin_time};
        reader->earlier_run = (tk_run){0};
    }
    if (end - reader->run.begin > Z1013_BLOCK_CELLS && is_plain_and_over(reader)) {
        tk_framer_close_file(framer);
    }
    return tk_z1013_is_lead(track, end) ? 0 : tk_run_length(&reader->run, framer, end);
}

static bool step(tk_framer *framer)
{
    z1013_reader *reader = (z1013_reader *)framer;
    const tk_track *track = &framer->track;
    if (!tk_framer_has(framer, framer->at + 2 * (int64_t)TK_FRAMER_SPAN + LOOK_AHEAD)) {
        return false;
    }
    int64_t end = 0;
    for (const int64_t until = framer->at + TK_FRAMER_SPAN; framer->at < until && end == 0; framer->at++) {
        const int64_t at = framer->at;
        if (tk_z1013_is_lead(track, at)) {
            const int64_t lead_cells = follow_lead_in(reader);
            end = lead_cells >= Z1013_LEAST_LEAD ? read_block(reader, framer->at + 2, lead_cells) : 0;
        } else if (at == reader->predicted + Z1013_LATE_CELLS && framer->file != NULL) {
            const int64_t begin = reader->predicted;
            reader->predicted += Z1013_BLOCK_CELLS + reader->spacing;
            const bool near = begin - reader->end < Z1013_PREDICTED * Z1013_BLOCK_CELLS;
            const bool long_lead_in = reader->run.end - reader->run.begin >= LONG_LEAD_CELLS;
            end = near && !long_lead_in ? read_block(reader, begin, 0) : 0;
        }
    }
    framer->at = end - Z1013_LATE_CELLS > framer->at ? end - Z1013_LATE_CELLS : framer->at;
    return true;
}

/* Any tone passes for a lead-in, and what follows it for a damaged block. So tunes and the tapes of other
 * computers give files too, which have nothing of this family's structure. */
static bool is_confirmed(const z1013_reader *reader)
{
    const tape_file *file = reader->framer.file;
    const bool usual_start = file->blocks[0].lead_in != 0 || reader->begins_export;
    tk_z1013_header header;
    bool confirmed = reader->on_time >= LEAST_ON_TIME ||
                     (file->blocks[0].info.role == TAPE_BLOCK_HEADER && is_header(&file->blocks[0], &header));
    for (size_t i = 0; i < file->info.block_count; i++) {
        confirmed = confirmed || (tk_block_is_whole(&file->blocks[i]) &&
                                  (!is_blank(&file->blocks[i]) || (usual_start && file->end_seen)));
    }
    return confirmed;
}

static bool finish(tk_framer *framer)
{
    tape_file *file = framer->file;
    drop_stray_blocks((z1013_reader *)framer);
    const bool confirmed = is_confirmed((const z1013_reader *)framer);
    tk_collect_finish(framer);
    /* Leave room for the header that such a format must have had. */
    const tape_format *format = tk_format_for(&tk_z1013_reader, file);
    if (format != NULL && format->info.has_name && file->blocks[0].info.role != TAPE_BLOCK_HEADER) {
        tk_collect_shift(framer, -INFINITY, 1);
    }
    return confirmed;
}

static const tk_framer_rules rules = {
    .trigger_kind = TK_SYMBOL_LEAD,
    .shortest_cell = 1 / 9000.0,
    .longest_cell = 1 / 650.0,
    .step = step,
    .finish = finish,
};

const tk_reader tk_z1013_reader = {
    .coding = TK_BITS_DIFFERENTIAL,
    .state_size = sizeof(z1013_reader),
    .rules = &rules,
    .read = tk_framer_read,
    .clear = tk_framer_clear,
    .checks = checks,
    .pace = pace,
};
