/* Finds the blocks of the Z1013 family by their lead-ins, or else by the block before. */
#include "framing/assemble.h"
#include "framing/collect.h"
#include "z1013/grouping.h"

#include <math.h>
#include <stdlib.h>

#define LEAD_IN_HOLE 256       /* cells; a block is longer */
#define LONG_LEAD_IN_HOLE 4096 /* cells; the lead-in must then go on for longer than a short one */
#define LOOK_AHEAD (2 * Z1013_BLOCK_CELLS + 2 * (int64_t)Z1013_SPACING)
#define LAST_CELLS 4      /* of a block; if none is clear, the signal broke off in it */
#define UNEVEN_CELLS 0.25 /* by which an interval of a lead-in may be off */
#define CLICK_STRAYS 2    /* cells out of rhythm from one wrong decision */
#define EXPORT_SLACK_CELLS 3
#define RINGING_SHARE 0.5F /* of a block's LLRs, which what rings on behind it does not reach */

/* A routine that numbers its blocks may print the number between them; the plain one does nothing. */
#define PRINTING_CELLS 6
#define PLAIN_JITTER_CELLS 2

typedef struct z1013_reader {
    tk_framer framer;
    tk_z1013_grouping grouping;
    tk_run run;
    tk_run earlier_run; /* a long one that no block followed */
    int64_t end;        /* the last border of the last block */
    int64_t predicted;  /* where the next block begins if its lead-in is lost; 0 for nowhere */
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
        return (tk_pace){TK_PACE_ONCE, cells, Z1013_SPACING, Z1013_ADJACENT_SECONDS};
    }
    if (file->info.load != TAPE_NONE) {
        return (tk_pace){TK_PACE_STEADY, Z1013_SPACING, PRINTING_CELLS, Z1013_PRINTING_SECONDS};
    }
    /* Some tools write as many periods of lead-in as the machines write edges. */
    const bool doubled = 2 * file->blocks[1].gap.cells > 3 * Z1013_SPACING;
    return (tk_pace){TK_PACE_COUNTED, (1 + doubled) * Z1013_SPACING, (1 + doubled) * PLAIN_JITTER_CELLS, 0};
}

/* The clear edges of a lead-in from `begin` to `end`. */
static int64_t count_lead_edges(const tk_track *track, int64_t begin, int64_t end)
{
    int64_t edges = 0;
    for (int64_t i = begin; i < end; i++) {
        edges += tk_z1013_is_lead(track, i) && tk_track_is_clear(track, i);
    }
    return edges;
}

/* The other clear cells. */
static int64_t count_data_cells(const tk_track *track, int64_t begin, int64_t end)
{
    return tk_track_clear_count(track, begin, end) - count_lead_edges(track, begin, end);
}

/* Whether the next lead-in begins too early for a first block that has no weak place to slip in. A joint has
 * then taken some of its first cells, and a sum of words hardly minds the shift. */
static bool is_shifted(const tk_track *track, const tk_block *block)
{
    const int64_t end = block->first_cell + Z1013_BLOCK_CELLS;
    const int64_t last = end - Z1013_LEAST_LEAD;
    return block->info.status == TAPE_STATUS_REPAIRED && tk_z1013_find_lead_in(track, last, end + 1) <= end &&
           tk_track_clear_count(track, block->first_cell, last) == last - block->first_cell;
}

/* Whether the long lead-in before a block is that block's own. Lost samples, or a save that broke off, can
 * join it to the short lead-in of a later block, but not without a flaw in its last cells or a change of
 * rate. */
static bool lead_in_is_own(const z1013_reader *reader, const tk_block *block, int64_t lead_cells)
{
    const tk_track *track = &reader->framer.track;
    const int64_t end = block->first_cell - 2;
    const double cell = tk_track_cell(track, end - Z1013_LONG_LEAD_CELLS, end);
    const int64_t begin = end - 2 * (int64_t)Z1013_SPACING - Z1013_STRAY_CELLS;
    int64_t others = 0;
    bool even = !is_shifted(track, block);
    for (int64_t i = end; i > begin; i -= 2) {
        const double interval = tk_track_time(track, i) - tk_track_time(track, i - 2);
        others += !tk_z1013_is_lead(track, i);
        even = even && tk_z1013_is_lead(track, i) && fabs(interval / cell - 2) < UNEVEN_CELLS;
    }
    const int64_t off = llabs(lead_cells - 2 * (int64_t)Z1013_LONG_LEAD_IN);
    const double seconds = block->info.begin - reader->run.begin_time;
    const double slowness =
        seconds / (double)lead_cells / tk_track_cell(track, end + 2, end + 2 + Z1013_BLOCK_CELLS);
    return fabs(log(slowness)) < log(Z1013_RATE_RANGE) &&
           (even || (off <= Z1013_STRAY_CELLS && count_data_cells(track, begin, end) <= Z1013_STRAY_CELLS) ||
            (off < Z1013_BLOCK_CELLS / 2 && others <= Z1013_STRAY_CELLS / 4));
}

/* Whether the signal lasts to the end of a block. Only its last edge may be absent, and in a worn block a
 * few more may be weak. */
static bool reaches_end(const tk_track *track, const tk_block *block, int64_t end)
{
    const int64_t last = end - LAST_CELLS;
    const bool worn = tk_track_clear_count(track, block->first_cell, last) < last - block->first_cell;
    return tk_track_clear_count(track, worn ? last : end - 1, end + 1) > 0 &&
           (tk_block_is_whole(block) || !tk_z1013_is_lead(track, last));
}

/* Whether a lead-in begins where the next block's would. The fall of a last block into silence can pass for
 * one of its edges, and for a second that is much weaker than the block. */
static bool leads_on_at_once(const tk_track *track, int64_t end)
{
    float least = 0;
    for (int64_t i = end - Z1013_LEAST_LEAD; i < end; i++) {
        least += RINGING_SHARE * fabsf(tk_track_at(track, i).llr) / Z1013_LEAST_LEAD;
    }
    int edges = 0;
    for (int64_t i = end + 1; i <= end + Z1013_LEAST_LEAD; i++) {
        edges += tk_z1013_is_lead(track, i) && fabsf(tk_track_at(track, i).llr) > fmaxf(least, TK_CLEAR_LLR);
    }
    return edges > 1;
}

static tk_z1013_sequel find_sequel(const z1013_reader *reader, int64_t end)
{
    const tk_framer *framer = &reader->framer;
    const tk_track *track = &framer->track;
    const int64_t until = end + Z1013_BLOCK_CELLS + Z1013_SPACING;
    const int64_t leads = count_lead_edges(track, end + 1, until);
    const int64_t cells = count_data_cells(track, end + 1, until);
    const bool at_once = leads_on_at_once(track, end);
    if (track->end <= end + 2 * (int64_t)Z1013_SPACING) {
        const bool stops = framer->ended && track->end >= end && track->end <= end + EXPORT_SLACK_CELLS;
        return stops ? TK_Z1013_STOPS : TK_Z1013_UNCLEAR;
    }
    if (leads > Z1013_LONG_LEAD_CELLS / 2 && cells < LAST_CELLS / 2) {
        return at_once ? TK_Z1013_ABUTS : TK_Z1013_ENDS;
    }
    if (cells >= Z1013_STRAY_CELLS) {
        const int64_t in_place =
            count_lead_edges(track, end + 1, end + reader->grouping.spacing + PRINTING_CELLS);
        return in_place >= Z1013_SHORT_LEAD_IN - 1 ? TK_Z1013_NEXT_BLOCK : TK_Z1013_UNCLEAR;
    }
    return at_once || leads >= Z1013_LEAST_LEAD / 2 ? TK_Z1013_UNCLEAR : TK_Z1013_ENDS;
}

/* Whether the place of a short lead-in, from `begin` on, holds the same tone as the block beside it. */
static bool holds_tone(const tk_track *track, int64_t begin)
{
    int strays = 0;
    for (int64_t i = begin; i < begin + Z1013_SPACING; i++) {
        strays += tk_track_breaks_rhythm(track, i);
    }
    return count_data_cells(track, begin, begin + Z1013_SPACING) > Z1013_STRAY_CELLS &&
           strays <= CLICK_STRAYS;
}

/* Whether a block is only a stretch of a tone, such as another format's lead-in. */
static bool is_part_of_tone(const tk_track *track, const tk_block *block, int64_t end)
{
    return tk_z1013_is_blank(block) &&
           (holds_tone(track, block->first_cell - Z1013_SPACING) || holds_tone(track, end + 1));
}

static void add_block(z1013_reader *reader, tk_block *block, const tk_place *place, int64_t lead_cells)
{
    tk_framer *framer = &reader->framer;
    const int64_t end = place->begin + Z1013_BLOCK_CELLS + place->slip;
    const tk_z1013_sighting seen = {
        .lead_cells = lead_cells,
        .lead_begin = reader->run.begin_time,
        .lead_in_is_own = lead_cells >= Z1013_LONG_LEAD_CELLS && lead_in_is_own(reader, block, lead_cells),
        .on_time = lead_cells > 0 && llabs(place->begin - reader->predicted) < Z1013_LATE_CELLS,
        .cell = tk_track_cell(&framer->track, place->begin, end),
        .sequel = reaches_end(&framer->track, block, end) ? find_sequel(reader, end) : TK_Z1013_UNCLEAR};
    const bool whole = tk_block_is_whole(block);
    if (whole && is_part_of_tone(&framer->track, block, end)) {
        tk_block_doubt_seam(block);
    }
    const tape_block_role role = tk_z1013_group(&reader->grouping, framer, block, &seen);
    if (whole && llabs(place->begin - reader->end - Z1013_SPACING) < Z1013_LATE_CELLS) {
        reader->grouping.spacing = place->begin - reader->end;
    }
    reader->end = end;
    reader->predicted = role == TAPE_BLOCK_DATA ? end + reader->grouping.spacing : 0;
    reader->run = reader->earlier_run = (tk_run){0};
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
    const bool knows_address = framer->file != NULL && reader->grouping.known_slot != TAPE_NONE;
    const tk_z1013_expectation expected = {lead_cells > 0, reader->predicted,
                                           knows_address ? reader->grouping.known_address : TAPE_NONE};
    tk_block block;
    if (lead_in < begin + Z1013_BLOCK_CELLS * 3 / 4 ||
        tk_track_clear_count(track, begin, lead_in < end ? lead_in : end) < Z1013_BLOCK_CELLS / 8 ||
        !tk_z1013_extract(framer, &expected, &place, &block)) {
        return 0;
    }
    const bool confirmed =
        (tk_block_is_whole(&block) && (lead_cells > 0 || !tk_z1013_is_blank(&block))) || lead_in < latest ||
        lead_cells >= Z1013_LONG_LEAD_CELLS ||
        (framer->file != NULL && (lead_cells > 0 || reader->grouping.header.size > 0 ||
                                  find_sequel(reader, latest - Z1013_SPACING) == TK_Z1013_ENDS));
    if (!confirmed) {
        tk_block_clear(&block);
        return 0;
    }
    add_block(reader, &block, &place, lead_cells);
    return reader->end;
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
    if (begin - reader->run.end > LEAD_IN_HOLE &&
        reader->run.end - reader->run.begin >= Z1013_LONG_LEAD_CELLS) {
        reader->earlier_run = reader->run;
    }
    tk_run_extend(&reader->run, framer, begin, end, LEAD_IN_HOLE);
    if (end - reader->run.begin > 2 * (int64_t)Z1013_SPACING &&
        reader->run.begin - reader->earlier_run.end < LONG_LEAD_IN_HOLE) {
        reader->run = (tk_run){reader->earlier_run.begin, end, reader->earlier_run.begin_time};
        reader->earlier_run = (tk_run){0};
    }
    if (end - reader->run.begin > Z1013_BLOCK_CELLS) {
        tk_z1013_group_lead_in(framer);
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
            reader->predicted += Z1013_BLOCK_CELLS + reader->grouping.spacing;
            const bool near = begin - reader->end < Z1013_PREDICTED * Z1013_BLOCK_CELLS;
            const bool long_lead_in = reader->run.end - reader->run.begin >= Z1013_LONG_LEAD_CELLS;
            end = near && !long_lead_in ? read_block(reader, begin, 0) : 0;
        }
    }
    framer->at = end - Z1013_LATE_CELLS > framer->at ? end - Z1013_LATE_CELLS : framer->at;
    return true;
}

static bool finish(tk_framer *framer)
{
    return tk_z1013_finish_group(&((z1013_reader *)framer)->grouping, framer);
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
