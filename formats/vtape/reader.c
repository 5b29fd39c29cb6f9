/* Groups V-Tape frames into files, and corrects headers from those of their neighbours. */
#include "framing/assemble.h"
#include "framing/bytes.h"
#include "framing/collect.h"
#include "framing/extract.h"
#include "vtape/extract.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define BLURRED_SYNC_CELLS 16      /* that the pause before a sync may spoil */
#define LEAD_IN_HOLE 1500          /* cells; a full frame is longer */
#define LEAD_IN_SLACK 128          /* cells that the receiver may miss at its start */
#define OVERRUN_CELLS 16           /* clear ones behind the last frame, which has no trailer */
#define CLICK_STRAYS 2             /* cells out of rhythm from one wrong bit; a jump gives more */
#define LONG_LEAD_BYTES 700        /* more than option D's sync */
#define PART_TIMEOUT_SECONDS 600.0 /* the user types the next save command meanwhile */
#define DISK_TIMEOUT_SECONDS 5.0

/* Between frames the ROM prints their number, or reads a sector of the RAM disk. */
#define USUAL_PAUSE_CELLS 5.0
#define JITTER_CELLS 7.0
#define LONGEST_PAUSE_SECONDS 0.1

typedef struct vtape_reader {
    tk_framer framer;
    tk_run run;
    int64_t frame_end;
    float polarity;
    int64_t data_offset; /* cells from the last frame's start to its data; 0 unless it was whole */
    uint32_t sync;       /* bytes before the last frame */
    int64_t overdue; /* where a further frame and the silence after it would have passed; 0 if none is due */

    /* The latest valid header of the open file. Later frames may still need theirs inferred. */
    bool has_model;
    uint8_t model[VTAPE_DATA_SYNC];
    double model_time;
} vtape_reader;

const tk_check tk_vtape_header_check = {
    &tk_checksum_sum8, {VTAPE_NAME, VTAPE_HEADER_SUM - VTAPE_NAME}, VTAPE_HEADER_SUM};

static size_t checks(const tk_block *block, tk_check found[TK_MAX_CHECKS])
{
    if (block->info.size <= VTAPE_OVERHEAD) {
        return 0;
    }
    const uint32_t size = (uint32_t)block->info.size - VTAPE_OVERHEAD;
    found[0] = tk_vtape_header_check;
    found[1] = (tk_check){&tk_checksum_sum8, {VTAPE_DATA, size}, VTAPE_DATA + size};
    return 2;
}

static size_t announced_size(const uint8_t *header)
{
    return header[VTAPE_LENGTH] != 0 ? header[VTAPE_LENGTH] : VTAPE_FULL;
}

/* An erased header reads as zeros, whose sum holds. */
bool tk_vtape_sum_holds(const uint8_t *header)
{
    return tk_check_syndrome(&tk_vtape_header_check, header) == 0 && tk_word_at(header + VTAPE_NAME) != 0;
}

bool tk_vtape_header_holds(const tk_block *block)
{
    return block->info.bytes != NULL && block->info.size > VTAPE_OVERHEAD &&
           tk_vtape_sum_holds(block->info.bytes);
}

static size_t block_size(const tk_block *block)
{
    return tk_vtape_header_holds(block) ? VTAPE_OVERHEAD + announced_size(block->info.bytes)
                                        : block->info.size;
}

/* The sync bytes before the first frame that follows another. */
static uint32_t usual_sync(const tape_file *file)
{
    for (size_t i = 0; i < file->info.block_count; i++) {
        if (file->blocks[i].order > 1 && file->blocks[i].lead_in < VTAPE_LEAD_IN) {
            return file->blocks[i].lead_in;
        }
    }
    return VTAPE_LONG_SYNC;
}

static tk_pace pace(const tape_file *file, const tk_block *before, const tk_block *block)
{
    const bool may_end_part = !tk_vtape_header_holds(before) ||
                              before->info.bytes[VTAPE_FLAG] != VTAPE_MORE || block->slot > before->slot + 1;
    if (block->lead_in >= VTAPE_LEAD_IN && may_end_part) {
        return (tk_pace){.kind = TK_PACE_FREE};
    }
    /* Some ROMs shorten the sync before the last frame. */
    const bool shortened = block->lead_in == VTAPE_SHORT_SYNC && !tk_vtape_has_flag(block, VTAPE_MORE);
    const uint32_t sync = shortened ? VTAPE_SHORT_SYNC : usual_sync(file);
    return (tk_pace){shortened ? TK_PACE_COUNTED : TK_PACE_STEADY, 8.0 * sync + USUAL_PAUSE_CELLS,
                     JITTER_CELLS, LONGEST_PAUSE_SECONDS};
}

/* Infers the headers of the frames since the last valid header, within the part that `model` is of. */
static void infer_headers(vtape_reader *reader, const uint8_t *model, bool model_is_later)
{
    tape_file *file = reader->framer.file;
    const size_t count = file->info.block_count;
    /* Option D has the open end in its last frame only, a disk image in all. */
    const bool disk =
        model[VTAPE_FLAG] == VTAPE_OPEN_END &&
        (reader->has_model ? reader->model[VTAPE_FLAG] == VTAPE_OPEN_END : reader->sync < VTAPE_DISTANCE);
    for (size_t i = 0; i < count; i++) {
        tk_block *block = &file->blocks[model_is_later ? count - 1 - i : i];
        if (reader->has_model && block->info.begin <= reader->model_time) {
            continue;
        }
        const bool starts_part = block->lead_in >= VTAPE_LEAD_IN;
        if (starts_part && !model_is_later) {
            return;
        }
        if (!tk_block_is_whole(block)) {
            tk_vtape_infer_header(&reader->framer, block, model, model_is_later, disk);
        }
        if (starts_part) {
            return;
        }
    }
}

/* The slot that the time since the last frame gives to one whose sync began at `time`. */
static int32_t slot_by_time(const vtape_reader *reader, double time)
{
    const tk_framer *framer = &reader->framer;
    const double cell = tk_collect_cell(framer);
    const double period = (double)(VTAPE_FRAME_CELLS + 8 * (int64_t)reader->sync) * cell;
    return framer->slot + 1 + tk_count_periods(time - framer->block_end - 4.0 * reader->sync * cell, period);
}

static bool continues_file(const vtape_reader *reader, const tk_block *block, bool valid)
{
    const tk_framer *framer = &reader->framer;
    if (framer->file == NULL) {
        return false;
    }
    const uint8_t *name = reader->model + VTAPE_NAME;
    const bool after_part = reader->has_model && reader->model[VTAPE_FLAG] == VTAPE_END_OF_PART;
    const bool new_part = block->lead_in >= VTAPE_LEAD_IN;
    if (!valid) {
        return !new_part || (after_part && tk_extract_likelihood(framer, block, VTAPE_NAME, name,
                                                                 VTAPE_NAME_SIZE) > VTAPE_CONTRADICTION);
    }
    const int32_t number = tk_word_at(block->info.bytes + VTAPE_NUMBER);
    const int32_t by_time = slot_by_time(reader, reader->run.begin_time);
    if (reader->has_model && memcmp(block->info.bytes + VTAPE_NAME, name, VTAPE_NAME_SIZE) != 0) {
        return false;
    }
    if (new_part || after_part) {
        return number > framer->slot && (number == framer->slot + 1 || number <= by_time);
    }
    if (!reader->has_model) {
        return number >= by_time - tk_first_slot(framer->file);
    }
    if (number <= framer->slot) {
        return tk_collect_is_reread(framer, block, number);
    }
    return number == framer->slot + 1 || by_time == framer->slot + 1 ||
           abs(number - by_time) <= 1 + (by_time - framer->slot) / 8;
}

/* A valid header is the model for the frames before it, if their count by time bears it out. */
static void adopt_model(vtape_reader *reader, const tk_block *block)
{
    tk_framer *framer = &reader->framer;
    const bool pending = framer->file->info.block_count > 0 &&
                         (!reader->has_model || framer->block_begin > reader->model_time);
    if (pending && block->lead_in < VTAPE_LEAD_IN) {
        const int32_t error = block->slot - slot_by_time(reader, reader->run.begin_time);
        if (!reader->has_model) {
            tk_collect_shift(framer, -INFINITY, error);
            framer->file->start_seen = framer->file->start_seen && error == 0;
        }
        if (error == 0 || !reader->has_model) {
            infer_headers(reader, block->info.bytes, true);
        }
    } else if (pending && reader->has_model) {
        infer_headers(reader, reader->model, false);
    }
    memcpy(reader->model, block->info.bytes, sizeof reader->model);
    reader->model_time = block->info.begin;
    reader->has_model = true;
}

/* The sync bytes before a frame: the count nearest to what was seen that some ROM writes. */
static uint32_t count_sync(const vtape_reader *reader, int64_t header)
{
    const int64_t after_frame = (header - reader->frame_end) / 8;
    int64_t bytes = tk_run_length(&reader->run, &reader->framer, header) / 8;
    bytes = reader->framer.file != NULL && after_frame < VTAPE_FULL && after_frame > bytes + 32 ? after_frame
                                                                                                : bytes;
    uint32_t count = 0;
    if (bytes >= LONG_LEAD_BYTES) {
        count += VTAPE_LEAD_IN;
    }
    if (bytes - count >= VTAPE_DISTANCE / 2) {
        count += VTAPE_DISTANCE;
    }
    return count +
           (2 * (bytes - count) > VTAPE_SHORT_SYNC + VTAPE_LONG_SYNC ? VTAPE_LONG_SYNC : VTAPE_SHORT_SYNC);
}

/* Both markers of the frame before may be lost and its data still there. It ends where this sync begins. */
static void add_frame_before(vtape_reader *reader, const tk_vtape_place *next, const tk_block *next_block)
{
    tk_framer *framer = &reader->framer;
    const int64_t sync = next->header - 8 * (int64_t)next_block->lead_in;
    const int64_t unseen =
        tk_vtape_sync_begin(&framer->track, next->header - VTAPE_SYNC_CELLS, next->polarity) - sync;
    const int64_t end = tk_vtape_end_before_sync(&framer->track, sync);
    const tk_vtape_place place = {end - VTAPE_FRAME_CELLS, end - VTAPE_FRAME_CELLS + VTAPE_DATA_OFFSET,
                                  next->polarity};
    tk_block block;
    if (unseen < 0 || unseen > BLURRED_SYNC_CELLS || place.header < reader->frame_end ||
        tk_track_clear_count(&framer->track, place.data, end) < VTAPE_FRAME_CELLS / 4 ||
        !tk_vtape_extract(framer, &place, VTAPE_FULL, 0, &block)) {
        return;
    }
    block.slot = block.info.number = next_block->slot - 1;
    block.lead_in = next_block->lead_in;
    framer->file->info.begin = fmin(framer->file->info.begin, block.info.begin);
    tk_collect_add(framer, &block, tk_track_cell(&framer->track, place.data, end));
}

static void after_frame(vtape_reader *reader, bool valid, size_t size)
{
    tk_framer *framer = &reader->framer;
    const int64_t end = reader->frame_end;
    const uint8_t flag = valid ? reader->model[VTAPE_FLAG] : VTAPE_MORE;
    framer->file->end_seen =
        flag != VTAPE_END_OF_PART && framer->track.end >= end + VTAPE_LOOK_AHEAD / 2 &&
        tk_track_clear_count(&framer->track, end, end + VTAPE_LOOK_AHEAD) < VTAPE_LOOK_AHEAD / 16;
    const int64_t next_end = end + 8 * (int64_t)reader->sync + VTAPE_FRAME_CELLS;
    reader->overdue = valid && flag == VTAPE_MORE ? next_end + VTAPE_LOOK_AHEAD : 0;
    if (flag == VTAPE_END_OF_FILE || (flag == VTAPE_OPEN_END && size < VTAPE_FULL)) {
        framer->file->end_seen = true;
        tk_framer_close_file(framer);
    } else if (flag == VTAPE_END_OF_PART) {
        framer->deadline = framer->block_end + PART_TIMEOUT_SECONDS;
    } else if (flag == VTAPE_OPEN_END && framer->file->end_seen) {
        framer->deadline = framer->block_end + DISK_TIMEOUT_SECONDS;
    }
}

/* A user may number a file from elsewhere than 0. But a save that broke off in its lead-in also leaves that
 * before a later frame of an older file, and then at any length, or with a jump in its last sync bytes. */
static bool has_exact_lead_in(const vtape_reader *reader, const tk_vtape_place *place, const tk_block *block)
{
    const int64_t cells = tk_run_length(&reader->run, &reader->framer, place->header);
    const int64_t end = place->header - VTAPE_SYNC_CELLS;
    int strays = 0;
    for (int64_t i = end - 8 * (int64_t)VTAPE_LONG_SYNC - LEAD_IN_SLACK; i < end; i++) {
        strays += tk_track_breaks_rhythm(&reader->framer.track, i);
    }
    return llabs(cells - 8 * (int64_t)block->lead_in) <= LEAD_IN_SLACK && strays <= CLICK_STRAYS;
}

static void add_frame(vtape_reader *reader, const tk_vtape_place *place, tk_block *block, bool valid,
                      int64_t end)
{
    tk_framer *framer = &reader->framer;
    const size_t size = block->info.size - VTAPE_OVERHEAD;
    block->lead_in = count_sync(reader, place->header);
    const bool new_part = block->lead_in >= VTAPE_LEAD_IN;
    const bool continues = continues_file(reader, block, valid);
    if (valid) {
        block->slot = tk_word_at(block->info.bytes + VTAPE_NUMBER);
    } else if (continues) {
        block->slot = new_part ? framer->slot + 1 : slot_by_time(reader, reader->run.begin_time);
    } else {
        block->slot = new_part ? 0 : block->info.bytes[VTAPE_NUMBER];
    }
    if (!continues) {
        const bool starts = new_part && (block->slot == 0 || has_exact_lead_in(reader, place, block));
        tk_collect_open(framer, reader->run.begin_time, starts);
        reader->has_model = false;
    }
    if (valid && !new_part && block->slot > (continues ? framer->slot + 1 : 0) && !framer->failed &&
        (reader->has_model || !continues)) {
        add_frame_before(reader, place, block);
    }
    if (valid && framer->file != NULL) {
        adopt_model(reader, block);
    }
    block->info.number = block->slot;
    reader->sync = block->lead_in % VTAPE_LEAD_IN;
    reader->frame_end = end;
    reader->polarity = place->polarity;
    tk_collect_add(framer, block, tk_track_cell(&framer->track, place->header, end));
    if (framer->file != NULL) {
        after_frame(reader, valid, size);
    }
}

/* A repeated buffer pushes the end of the last frame out behind it, and the sum may hold by chance. Crosstalk
 * goes on behind a file too, but has no stretch of its length twice in the frame. */
static bool is_overrun(const tk_track *track, const tk_block *block, int64_t end)
{
    const int64_t signal_end = tk_track_signal_end(track, end, end + VTAPE_LOOK_AHEAD);
    tk_sync_match match;
    return !tk_vtape_has_flag(block, VTAPE_MORE) &&
           tk_track_clear_count(track, end, end + OVERRUN_CELLS) == OVERRUN_CELLS &&
           signal_end < end + VTAPE_LOOK_AHEAD - OVERRUN_CELLS &&
           !tk_track_find(track, end, signal_end, VTAPE_SYNC_PATTERN, VTAPE_SYNC_CELLS, &match) &&
           tk_track_has_repeat(track, block->first_cell, end, signal_end - end);
}

/* Whether the signal jumps in the sync between a frame's header and its data. Writers differ in its length,
 * but each keeps to one. */
static bool has_inner_seam(const vtape_reader *reader, const tk_vtape_place *place)
{
    const int64_t offset = place->data - place->header;
    const int64_t slack =
        (int64_t)JITTER_CELLS + tk_track_slack(&reader->framer.track, place->header, place->data);
    return reader->framer.file != NULL && reader->data_offset != 0 &&
           llabs(offset - reader->data_offset) > slack;
}

static bool read_frame(vtape_reader *reader, const tk_vtape_place *place)
{
    tk_framer *framer = &reader->framer;
    uint8_t header[VTAPE_DATA_SYNC];
    bool valid = tk_vtape_read_header(&framer->track, place, header);
    size_t size = valid ? announced_size(header) : VTAPE_FULL;
    if (!tk_framer_has(framer, place->data + 8 * (int64_t)size + 8 + VTAPE_LOOK_AHEAD)) {
        return false;
    }
    size = valid ? size : tk_vtape_guess_size(&framer->track, place);
    int64_t end = place->data + 8 * (int64_t)size + 8;
    tk_block block;
    if (!tk_vtape_extract(framer, place, size, 0, &block)) {
        return true;
    }
    const int64_t slip = tk_extract_is_firm(framer, &block, place->header)
                             ? 0
                             : tk_vtape_measure_slip(&framer->track, place, end);
    if (slip != 0) {
        tk_block_clear(&block);
        if (!tk_vtape_extract(framer, place, size, slip, &block)) {
            return true;
        }
        end += slip;
    }
    if (tk_block_is_whole(&block) && block_size(&block) != block.info.size) {
        block.info.status = TAPE_STATUS_DAMAGED;
    } else if (tk_block_is_whole(&block) &&
               (has_inner_seam(reader, place) || is_overrun(&framer->track, &block, end))) {
        tk_block_doubt_seam(&block);
    }
    reader->data_offset = tk_block_is_whole(&block) ? place->data - place->header : 0;
    framer->at = tk_block_is_whole(&block) ? end + VTAPE_SYNC_CELLS / 2 : end;
    add_frame(reader, place, &block, valid || tk_block_is_whole(&block), end);
    reader->run = (tk_run){0};
    return true;
}

/* A last frame that lost both markers has no later one to find it by, but it ends where the signal does. */
static void add_overdue_frame(vtape_reader *reader)
{
    tk_framer *framer = &reader->framer;
    tk_vtape_place place = {.polarity = reader->polarity};
    const size_t size = tk_vtape_locate_last_frame(&framer->track, reader->frame_end, reader->sync, &place);
    tk_block block;
    reader->overdue = 0;
    if (size == 0 || framer->file == NULL || !tk_vtape_extract(framer, &place, size, 0, &block)) {
        return;
    }
    block.slot = block.info.number = framer->slot + 1;
    const bool short_sync = (place.header - reader->frame_end) / 8 < VTAPE_LONG_SYNC / 2;
    block.lead_in = short_sync ? VTAPE_SHORT_SYNC : reader->sync;
    reader->frame_end = place.data + 8 * (int64_t)size + 8;
    tk_collect_add(framer, &block, 0);
}

static bool step(tk_framer *framer)
{
    vtape_reader *reader = (vtape_reader *)framer;
    const int64_t until = framer->at + TK_FRAMER_SPAN;
    if (!tk_framer_has(framer, until + 2 * VTAPE_DATA_OFFSET + 8)) {
        return false;
    }
    if (reader->overdue != 0 &&
        (framer->at >= reader->overdue || (framer->ended && until >= framer->track.end))) {
        add_overdue_frame(reader);
    }
    tk_sync_match match;
    while (tk_track_find(&framer->track, framer->at, until, VTAPE_SYNC_PATTERN, VTAPE_SYNC_CELLS, &match)) {
        tk_run_extend(&reader->run, framer, match.end - VTAPE_SYNC_CELLS, match.end, LEAD_IN_HOLE);
        /* Clean sync bytes need no search. */
        while (match.end < until && tk_track_byte(&framer->track, match.end, match.polarity) == VTAPE_SYNC) {
            reader->run.end = match.end += 8;
        }
        tk_vtape_place place;
        framer->at = match.end;
        if (match.end >= until) {
            return true;
        }
        if (tk_vtape_locate_frame(&framer->track, &match, &reader->run, framer->file != NULL, &place)) {
            return read_frame(reader, &place);
        }
        framer->at++;
    }
    framer->at = until;
    return true;
}

static bool finish(tk_framer *framer)
{
    vtape_reader *reader = (vtape_reader *)framer;
    if (reader->has_model && reader->model[VTAPE_FLAG] != VTAPE_END_OF_PART) {
        infer_headers(reader, reader->model, false);
    }
    tk_vtape_set_rate(framer->file, tk_collect_cell(framer));
    return true;
}

static const tk_framer_rules rules = {
    .trigger_kind = TK_SYMBOL_CELL,
    .patterns = {{0xFFFFFF, (VTAPE_SYNC_PATTERN ^ VTAPE_SYNC_PATTERN >> 1) & 0xFFFFFF}},
    .shortest_cell = 1 / 8000.0,
    .longest_cell = 1 / 650.0,
    .step = step,
    .finish = finish,
};

const tk_reader tk_vtape_reader = {
    .coding = TK_BITS_MSB_FIRST,
    .state_size = sizeof(vtape_reader),
    .rules = &rules,
    .read = tk_framer_read,
    .clear = tk_framer_clear,
    .checks = checks,
    .block_size = block_size,
    .pace = pace,
};
