/* Finds a program of the 8K BASIC by its sync and its mark, and confirms its length by where the signal ends.
 */
#include "ac1/basic_reader.h"

#include "core/base.h"
#include "framing/bytes.h"
#include "framing/collect.h"
#include "framing/fragment.h"

#include <stdlib.h>
#include <string.h>

#define LEAST_LEAD_IN_CELLS 256
#define SURE_LEAD_IN_CELLS 2400 /* more than the zeros that a block of another format can hold */
#define LOOK_AHEAD 512
#define SILENCE_CELLS 1024
#define CLOSING_CELLS 2 /* that a last edge may add */

#define LINE_HEAD 4   /* bytes: its link and its number */
#define LEAST_LINKS 4 /* lines in a row; chance links one in hundreds */

/* Evidence for the sync and the mark together, in nats. */
#define ONE_BIT_WRONG 5.0F
#define BOTH_MARKS_SEEN 8.0F

typedef struct basic_reader {
    tk_framer framer;
    tk_ac1_zeros zeros;
    tk_fragment_search fragments;
    float polarity; /* not 0 while `at` is the first cell of a file */
    int64_t probed; /* its signal goes on at least to here */
} basic_reader;

static size_t checks(const tk_block *block, tk_check found[TK_MAX_CHECKS])
{
    found[0] = (tk_check){&tk_checksum_none, {0, (uint32_t)block->info.size}, 0};
    return 1;
}

static size_t block_size(const tk_block *block)
{
    return block->info.size > AC1_BASIC_PROGRAM ? tk_ac1_basic_block_size(block->info.bytes)
                                                : block->info.size;
}

/* Whether the lines of a program are linked one to the next up to its last two bytes, which are zeros. Then
 * none of it is lost or doubled, whatever follows it. */
static bool is_linked_to_its_end(const uint8_t *program, size_t size)
{
    size_t line = 0;
    const int32_t base = size > LINE_HEAD ? tk_word_at(program) : 0; /* the address of the second line */
    size_t second = 0;
    while (line + LINE_HEAD < size) {
        const uint8_t *zero = memchr(program + line + LINE_HEAD, 0, size - line - LINE_HEAD);
        const size_t next = zero != NULL ? (size_t)(zero - program) + 1 : size;
        second = second != 0 ? second : next;
        if (tk_word_at(program + line) != base + (int32_t)(next - second)) {
            return false;
        }
        line = next;
    }
    return line + 2 == size && tk_word_at(program + line) == 0;
}

/* Behind a dropout, zeros that go on past the program's end may be the lead-in of the next save. They must
 * not mend another copy. */
static void erase_lead_in(tk_block *block)
{
    const uint8_t *bytes = block->info.bytes;
    const uint8_t last = bytes[block->info.size - 1];
    size_t first = block->info.size;
    while ((last == 0 || last == UINT8_MAX) && first > AC1_BASIC_PROGRAM && bytes[first - 1] == last) {
        first--;
    }
    for (size_t i = 8 * first; i < block->llr_count; i++) {
        block->llr[i] = 0;
    }
}

/* With no checksum, the end of the signal is the only proof of the length and of the count of bits. */
static void add_program(basic_reader *reader, int64_t signal_end)
{
    tk_framer *framer = &reader->framer;
    const tk_track *track = &framer->track;
    uint8_t head[AC1_BASIC_PROGRAM];
    for (int64_t i = 0; i < AC1_BASIC_PROGRAM; i++) {
        head[i] = tk_track_byte(track, framer->at + 8 * i, reader->polarity);
    }
    tk_place place = {framer->at, tk_ac1_basic_block_size(head), reader->polarity, 0, TAPE_BLOCK_DATA};
    const int64_t length = framer->at + 8 * (int64_t)AC1_BASIC_LENGTH;
    if (tk_track_clear_count(track, length, length + 16) < 16) {
        place.size = tk_max_size((size_t)(signal_end - framer->at + 4) / 8, AC1_BASIC_PROGRAM + 1);
    }
    const int64_t excess = signal_end - framer->at - 8 * (int64_t)place.size;
    const bool fits = excess >= -1 && excess <= CLOSING_CELLS;
    const int64_t slack = tk_track_slack(track, framer->at, signal_end);
    place.slip = slack > CLOSING_CELLS && llabs(excess) <= slack ? excess : 0;
    tk_block block;
    if (!tk_extract_block(framer, &place, &block)) {
        return;
    }
    tk_extract_set_known(framer, &block, AC1_BASIC_MARK, AC1_MARKS_BASIC, TK_LLR_MAX);
    const bool closed =
        is_linked_to_its_end(block.info.bytes + AC1_BASIC_PROGRAM, place.size - AC1_BASIC_PROGRAM);
    if (tk_extract_assess(framer, &block) && !fits && (!closed || excess < LOOK_AHEAD)) {
        block.info.status = TAPE_STATUS_DOUBTFUL;
        block.info.cause = TAPE_CAUSE_CLICK;
    } else if (block.info.cause == TAPE_CAUSE_DROPOUT && !closed && excess > slack + CLOSING_CELLS) {
        erase_lead_in(&block);
        tk_extract_assess(framer, &block);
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
    const int64_t length = framer->at + 8 * (int64_t)AC1_BASIC_LENGTH;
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
    const float marks =
        tk_track_evidence(track, index - 8, AC1_SYNC, 8, polarity) +
        tk_track_evidence(track, index + 8 * (int64_t)AC1_BASIC_MARK, AC1_MARKS_BASIC, 8, polarity);
    const uint8_t initial = tk_track_byte(track, index, polarity);
    /* A program's first line is linked to an address just behind its start at 60F7. */
    const uint8_t link_page = tk_track_byte(track, index + 8 * (int64_t)(AC1_BASIC_PROGRAM + 1), polarity);
    const bool plausible = initial >= ' ' && initial <= '~' && link_page >> 1 == 0x60 >> 1;
    return (lead_in >= SURE_LEAD_IN_CELLS
                ? marks > (plausible ? ONE_BIT_WRONG : BOTH_MARKS_SEEN)
                : lead_in >= LEAST_LEAD_IN_CELLS && marks > BOTH_MARKS_SEEN && plausible) &&
           !(tk_ac1_has_gap(track, index, polarity) && !plausible);
}

/* How many lines of the bytes from `begin` to `end` begin where the link of the line before says. A line is
 * its link, its number, its text and a zero, and the links of neighbours differ by its length. */
static int count_links(const tk_track *track, int64_t begin, int64_t end, float polarity)
{
    int links = 0;
    int64_t base = 0; /* the address that `begin` has by the last line but one */
    int32_t link = 0;
    for (int64_t at = begin; at + 24 <= end; at += 8) {
        if (tk_track_byte(track, at, polarity) == 0) {
            const int64_t implied = link - (at - begin) / 8;
            links += implied == base;
            base = implied;
            link = tk_track_byte(track, at + 8, polarity) | tk_track_byte(track, at + 16, polarity) << 8;
            at += 32;
        }
    }
    return links;
}

/* A program's links show that it is one, and where its bytes begin. Without them it takes a lead-in, and no
 * gap behind the name, to tell it from the standard format's data, and it is taken to end with the signal. */
static void keep_fragment(tk_framer *framer, tk_fragment *fragment)
{
    const tk_track *track = &framer->track;
    int most = LEAST_LINKS - 1;
    int64_t end = fragment->end;
    float polarity = tk_track_at(track, end - 8).llr > 0 ? -1.0F : 1.0F;
    for (int i = 0; i < 16; i++) {
        const int64_t tried_end = fragment->end + 1 - i / 2;
        const float tried = i % 2 == 0 ? 1.0F : -1.0F;
        const int links =
            count_links(track, fragment->begin + (tried_end - fragment->begin) % 8, tried_end, tried);
        if (links > most) {
            most = links;
            end = tried_end;
            polarity = tried;
        }
    }
    const int64_t gap = fragment->begin + 8 * (int64_t)(AC1_LONG_NAME + AC1_USUAL_NAME);
    const bool has_gap =
        fmaxf(tk_track_evidence(track, gap, 0, 64, 1), tk_track_evidence(track, gap, 0, 64, -1)) > 0;
    if (most >= LEAST_LINKS || (fragment->lead_in >= SURE_LEAD_IN_CELLS && !has_gap)) {
        fragment->end = end;
        tk_fragment_deliver(framer, fragment, AC1_BASIC_PROGRAM, polarity, 0);
    }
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
    tk_fragment fragment;
    for (const int64_t until = framer->at + TK_FRAMER_SPAN; framer->at < until; framer->at++) {
        float polarity = 0;
        if (tk_ac1_is_sync(&reader->zeros, framer, framer->at, &polarity) &&
            begins_program(reader, framer->at + 8, polarity)) {
            if (tk_fragment_finish(&reader->fragments, framer, reader->zeros.run.begin, &fragment)) {
                keep_fragment(framer, &fragment);
            }
            reader->probed = framer->at += 8;
            reader->polarity = polarity;
            tk_framer_keep_active(framer, framer->at);
            return true;
        }
    }
    if (tk_fragment_follow(&reader->fragments, framer, &fragment)) {
        keep_fragment(framer, &fragment);
    }
    return true;
}

static double block_begin(const void *state)
{
    const basic_reader *reader = state;
    const tk_framer *framer = &reader->framer;
    return reader->polarity != 0 ? tk_track_time(&framer->track, framer->at) : tk_fragment_begin(framer);
}

static const tk_framer_rules rules = {
    .trigger_kind = TK_SYMBOL_CELL,
    .patterns = {{AC1_STEADY_MASK, 0}, TK_ANY_DATA_TRIGGER},
    .shortest_cell = AC1_SHORTEST_CELL,
    .longest_cell = AC1_LONGEST_CELL,
    .fragment_rates = {AC1_RATE},
    .step = step,
    .finish = tk_collect_finish,
};

const tk_reader tk_ac1_basic_reader = {
    .coding = TK_BITS_MSB_FIRST,
    .state_size = sizeof(basic_reader),
    .rules = &rules,
    .read = tk_framer_read,
    .block_begin = block_begin,
    .clear = tk_framer_clear,
    .checks = checks,
    .block_size = block_size,
};
