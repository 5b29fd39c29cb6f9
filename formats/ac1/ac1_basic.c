/* Programs of the AC1's 8K BASIC 1.1, with the signal of signal.h. A file is one block, and
 * nothing in it is protected.
 *
 *     0-5     name, which may end early at a quote
 *     6       D3
 *     7-8     length, high byte first
 *     9-      the program
 */
#include "ac1/signal.h"
#include "core/base.h"
#include "core/error.h"
#include "framing/assemble.h"
#include "framing/build.h"
#include "framing/bytes.h"
#include "framing/collect.h"
#include "framing/extract.h"
#include "framing/names.h"

#include <stdlib.h>
#include <string.h>

#define MARK AC1_SHORT_NAME
#define LENGTH 7
#define PROGRAM 9
#define MOST_BYTES (TK_ADDRESS_SPACE - 0x60F7) /* from the start of a program to the end of memory */
#define LEAST_LEAD_IN_CELLS 256
#define SURE_LEAD_IN_CELLS 2400 /* more than the zeros that a block of another format can hold */
#define LOOK_AHEAD 512
#define SILENCE_CELLS 1024
#define CLOSING_CELLS 2 /* that a last edge may add */

/* Evidence for the sync and the mark together, in nats. */
#define ONE_BIT_WRONG 5.0F
#define BOTH_MARKS_SEEN 8.0F

/* The half cell before a byte, in cycles. */
enum {
    BEFORE_MARK = 816,
    BEFORE_HIGH_LENGTH = 844,
    BEFORE_LOW_LENGTH = 805,
    BEFORE_DATA = 834
};

typedef struct basic_reader {
    tk_framer framer;
    tk_ac1_zeros zeros;
    float polarity; /* not 0 while `at` is the first cell of a file */
    int64_t probed; /* its signal goes on at least to here */
} basic_reader;

static size_t announced_size(const uint8_t *bytes)
{
    return PROGRAM + (size_t)(bytes[LENGTH] << 8 | bytes[LENGTH + 1]);
}

static size_t checks(const tk_block *block, tk_check found[TK_MAX_CHECKS])
{
    found[0] = (tk_check){&tk_checksum_none, {0, (uint32_t)block->info.size}, 0};
    return 1;
}

static size_t block_size(const tk_block *block)
{
    return block->info.size > PROGRAM ? announced_size(block->info.bytes) : block->info.size;
}

/* With no checksum, the end of the signal is the only proof of the length and of the count of bits. */
static void add_program(basic_reader *reader, int64_t signal_end)
{
    tk_framer *framer = &reader->framer;
    const tk_track *track = &framer->track;
    uint8_t head[PROGRAM];
    for (int64_t i = 0; i < PROGRAM; i++) {
        head[i] = tk_track_byte(track, framer->at + 8 * i, reader->polarity);
    }
    tk_place place = {framer->at, announced_size(head), reader->polarity, 0, TAPE_BLOCK_DATA};
    const int64_t length = framer->at + 8 * (int64_t)LENGTH;
    if (tk_track_clear_count(track, length, length + 16) < 16) {
        place.size = tk_max_size((size_t)(signal_end - framer->at + 4) / 8, PROGRAM + 1);
    }
    const int64_t excess = signal_end - framer->at - 8 * (int64_t)place.size;
    const bool fits = excess >= -1 && excess <= CLOSING_CELLS;
    const int64_t slack = tk_track_slack(track, framer->at, signal_end);
    place.slip = slack > CLOSING_CELLS && llabs(excess) <= slack ? excess : 0;
    tk_block block;
    if (!tk_extract_block(framer, &place, &block)) {
        return;
    }
    tk_extract_set_known(framer, &block, MARK, AC1_MARKS_BASIC, TK_LLR_MAX);
    const uint8_t *last = block.info.bytes + place.size - 3;
    const bool closed = last[0] == 0 && last[1] == 0 && last[2] == 0;
    if (tk_extract_assess(framer, &block) && !fits && (!closed || excess < LOOK_AHEAD)) {
        block.info.status = TAPE_STATUS_DOUBTFUL;
        block.info.cause = TAPE_CAUSE_CLICK;
    }
    tk_collect_open(framer, reader->zeros.run.begin_time, true);
    if (framer->file != NULL) {
        framer->file->end_seen = excess + LOOK_AHEAD / 8 > 0 || place.slip != 0;
    }
    const int64_t end = place.begin + 8 * (int64_t)place.size;
    framer->at = end < signal_end ? end : signal_end;
    tk_collect_add(framer, &block, tk_track_cell(track, place.begin, framer->at));
    tk_framer_close_file(framer);
}

static bool read_program(basic_reader *reader)
{
    tk_framer *framer = &reader->framer;
    const tk_track *track = &framer->track;
    const int64_t length = framer->at + 8 * (int64_t)LENGTH;
    const bool length_clear = tk_track_clear_count(track, length, length + 16) == 16;
    const int64_t size = length_clear ? tk_track_byte(track, length, reader->polarity) << 8 |
                                            tk_track_byte(track, length + 8, reader->polarity)
                                      : UINT16_MAX;
    const int64_t limit = length + 16 + 8 * size + LOOK_AHEAD;
    if (!tk_framer_seek_silence(framer, &reader->probed, limit, SILENCE_CELLS, 0)) {
        return false;
    }
    const int64_t signal_end =
        tk_track_signal_end(track, framer->at, reader->probed + (reader->probed < limit ? SILENCE_CELLS : 0));
    if (size > 0 && signal_end > length + 16) {
        add_program(reader, signal_end);
    }
    reader->polarity = 0;
    reader->zeros = (tk_ac1_zeros){0};
    return true;
}

static bool begins_program(const basic_reader *reader, int64_t index, float polarity)
{
    const tk_track *track = &reader->framer.track;
    const int64_t lead_in = tk_run_length(&reader->zeros.run, &reader->framer, index);
    const float marks = tk_track_evidence(track, index - 8, AC1_SYNC, 8, polarity) +
                        tk_track_evidence(track, index + 8 * (int64_t)MARK, AC1_MARKS_BASIC, 8, polarity);
    const uint8_t initial = tk_track_byte(track, index, polarity);
    /* A program's first line is linked to an address just behind its start at 60F7. */
    const uint8_t link_page = tk_track_byte(track, index + 8 * (int64_t)(PROGRAM + 1), polarity);
    const bool plausible = initial >= ' ' && initial <= '~' && link_page >> 1 == 0x60 >> 1;
    return (lead_in >= SURE_LEAD_IN_CELLS
                ? marks > (plausible ? ONE_BIT_WRONG : BOTH_MARKS_SEEN)
                : lead_in >= LEAST_LEAD_IN_CELLS && marks > BOTH_MARKS_SEEN && plausible) &&
           !(tk_ac1_has_gap(track, index, polarity) && !plausible);
}

static bool step(tk_framer *framer)
{
    basic_reader *reader = (basic_reader *)framer;
    if (reader->polarity != 0) {
        return read_program(reader);
    }
    if (!tk_framer_has(framer, framer->at + TK_FRAMER_SPAN + LOOK_AHEAD)) {
        return false;
    }
    for (const int64_t until = framer->at + TK_FRAMER_SPAN; framer->at < until; framer->at++) {
        float polarity = 0;
        if (tk_ac1_is_sync(&reader->zeros, framer, framer->at, &polarity) &&
            begins_program(reader, framer->at + 8, polarity)) {
            reader->probed = framer->at += 8;
            reader->polarity = polarity;
            tk_framer_keep_active(framer, framer->at);
            break;
        }
    }
    return true;
}

static const tk_framer_rules rules = {
    .trigger_kind = TK_SYMBOL_CELL,
    .patterns = {{AC1_STEADY_MASK, 0}},
    .shortest_cell = AC1_SHORTEST_CELL,
    .longest_cell = AC1_LONGEST_CELL,
    .step = step,
    .finish = tk_collect_finish,
};

static const tk_reader basic_reader_interface = {
    .coding = TK_BITS_MSB_FIRST,
    .state_size = sizeof(basic_reader),
    .rules = &rules,
    .read = tk_framer_read,
    .clear = tk_framer_clear,
    .checks = checks,
    .block_size = block_size,
};

static tape_result describe(tape_file *file, tape_error *error)
{
    const int32_t slot = tk_first_slot(file);
    if (!tk_assemble_slots(file, slot, slot)) {
        return TK_OUT_OF_MEMORY(error);
    }
    const tk_block *block = tk_block_in_slot(file, slot, PROGRAM + 1);
    if (block == NULL) {
        return tk_memory_result(tk_assemble_lacks(file, "The block is too short for a program."), error);
    }
    const uint8_t *name = block->info.bytes;
    const uint8_t *quote = memchr(name, '"', AC1_SHORT_NAME);
    const tk_name_field field = {.name_size = quote != NULL ? (uint32_t)(quote - name) : AC1_SHORT_NAME,
                                 .type_offset = AC1_SHORT_NAME};
    const size_t size = block->info.size - PROGRAM;
    const bool cut_short =
        announced_size(name) > block->info.size || (!file->end_seen && !tk_block_is_whole(block));
    return tk_memory_result(tk_name_describe(file, &field, name) &&
                                tk_assemble_stream(file, slot, PROGRAM, size, 0, size) &&
                                (!cut_short || tk_assemble_lacks(file, "The end of the file was not found.")),
                            error);
}

static tape_result build(const tape_file_spec *spec, tape_file *file, tape_error *error)
{
    const tape_result result = tk_build_check_size(spec, MOST_BYTES, error);
    if (result != TAPE_OK) {
        return result;
    }
    tk_block *block = tk_build_block(file, TAPE_BLOCK_DATA, NULL, PROGRAM + spec->size);
    if (block == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    uint8_t *bytes = tk_block_bytes(block);
    block->info.status = TAPE_STATUS_UNCHECKED;
    bytes[MARK] = AC1_MARKS_BASIC;
    bytes[LENGTH] = (uint8_t)(spec->size >> 8);
    bytes[LENGTH + 1] = (uint8_t)spec->size;
    memcpy(bytes + PROGRAM, spec->payload, spec->size);
    const tk_name_field field = {.name_size = AC1_SHORT_NAME, .padding = ' '};
    return tk_memory_result(tk_name_build(file, &field, spec->name, bytes), error);
}

static void write_file(const tape_file *file, tk_edge_writer *writer)
{
    const int32_t rests[] = {BEFORE_MARK, BEFORE_HIGH_LENGTH, BEFORE_LOW_LENGTH, BEFORE_DATA};
    const tk_ac1_writer out = {writer, false};
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tape_block_info *block = &file->blocks[i].info;
        if (block->bytes == NULL || block->size < PROGRAM) {
            continue;
        }
        tk_ac1_write_lead_in(&out);
        const double begin = writer->time;
        tk_ac1_write_name(&out, block->bytes, AC1_SHORT_NAME);
        for (size_t k = MARK; k < block->size; k++) {
            tk_ac1_write_byte(&out, block->bytes[k], rests[tk_min_size(k, PROGRAM) - MARK]);
        }
        tk_edge_block_played(writer, i, begin);
        tk_ac1_write_end(&out);
    }
}

const tape_format tk_format_ac1_basic = {
    .info = {.name = "ac1-basic",
             .summary = "AC1: programs of the 8K BASIC 1.1",
             .container = "z80",
             .rates = tk_ac1_rates,
             .rate_count = 1,
             .default_rate = AC1_RATE,
             .has_name = true},
    .reader = &basic_reader_interface,
    .rate_factor = AC1_RATE_FACTOR,
    .describe = describe,
    .build = build,
    .write = write_file,
};
