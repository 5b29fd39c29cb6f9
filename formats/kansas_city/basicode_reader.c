/* Nothing tells a program's length, so a block is what lies between two marks with an idle line around them.
 * Text whose first mark was lost is read too, and so is text that just stops. */
#include "kansas_city/basicode_reader.h"

#include "framing/assemble.h"
#include "framing/collect.h"
#include "framing/extract.h"
#include "kansas_city/serial_reader.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Frames. */
#define BESIDE_MARK 4       /* that are looked at before a first mark and behind a checksum */
#define TEXT_SAMPLE 32      /* of which three quarters must be text, if there is no mark */
#define LEAST_TEXT 8        /* in a block that is mostly unclear, or has no end */
#define LONGEST_DROPOUT 200 /* two seconds */
#define MOST_DATA_SLIP 64   /* by which dropouts may change the length of a data block */
#define LOOK_AHEAD (LONGEST_DROPOUT + TEXT_SAMPLE)

/* Nats of tk_frame_evidence: one weak bit may be wrong; or a clear one, if the idle line shows the place. */
#define LIKELY_MARK 2.5F
#define POSSIBLE_MARK (-1.0F)

/* Before a mark with a wrong bit. A shorter tone may be any other signal, and the mark a letter. */
#define LEAST_LEADER_SECONDS 0.5

/* Nats. Without an idle line behind it, an end mark might be a misread letter before a dropout. */
#define LONE_MARK_LLR 12.0F

/* Nats in favour of ASCII. Writers disagree on bit 7 of the checksum, which therefore does not guard it. */
#define ASCII_PRIOR 25.0F

/* Errors come in bursts, and two in one column pass the XOR. So within so many frames of a bit below so many
 * nats, the LLRs count by this share only. */
#define BURST_FRAMES 4
#define BURST_LLR 7.0F
#define BURST_SHARE 0.5F

/* Seconds from one block of a data file to the next, which has a leader and a trailer of 5 s each. */
#define LONGEST_DATA_PAUSE 20.0

typedef struct basicode_reader {
    tk_serial_reader serial;
    bool in_block;
    bool marked; /* its first mark was found */
    bool is_data;
    int64_t begin;
    int64_t last_clear; /* frame */
    double lead_begin;  /* seconds */
} basicode_reader;

static size_t checks(const tk_block *block, tk_check found[TK_MAX_CHECKS])
{
    const uint32_t size = (uint32_t)block->info.size;
    found[0] = (tk_check){&tk_checksum_xor8_low7, {0, size - 1}, size - 1};
    return size > 0 ? 1 : 0;
}

/* A program writes each block of a data file when it has the data for it. */
static tk_pace pace(const tape_file *file, const tk_block *before, const tk_block *block)
{
    (void)file;
    (void)before;
    (void)block;
    return (tk_pace){.kind = TK_PACE_FREE};
}

static const tk_frame *frame_at(const basicode_reader *reader, int64_t index)
{
    return tk_serial_frame(&reader->serial, index);
}

typedef struct census {
    int64_t idle;
    int64_t clear;
    int64_t text; /* clear, and printable or the end of a line */
} census;

static census count_frames(const basicode_reader *reader, int64_t begin, int64_t count)
{
    census found = {0};
    for (int64_t i = begin; i < begin + count; i++) {
        const tk_frame *frame = frame_at(reader, i);
        const unsigned character = tk_frame_byte(frame) ^ BASICODE_HIGH_BIT;
        const bool clear = tk_frame_is_clear(frame);
        found.idle += frame->idle;
        found.clear += clear;
        found.text += clear && ((character >= ' ' && character <= '~') || character == '\r');
    }
    return found;
}

static bool text_follows(const basicode_reader *reader, int64_t index)
{
    return count_frames(reader, index, TEXT_SAMPLE).text >= TEXT_SAMPLE - TEXT_SAMPLE / 4;
}

/* The mark that begins a block at this frame, or 0. */
static uint8_t first_mark(const basicode_reader *reader, int64_t index)
{
    const tk_frame *frame = frame_at(reader, index);
    if (frame->idle || frame_at(reader, index + 1)->idle || tk_frame_byte(frame) == 0 ||
        tk_frame_is_clear(frame_at(reader, index - 1))) {
        return 0;
    }
    const float program = tk_frame_evidence(frame, BASICODE_BEGINS_PROGRAM);
    const float data = tk_frame_evidence(frame, BASICODE_BEGINS_DATA);
    const census before = count_frames(reader, index - BESIDE_MARK, BESIDE_MARK);
    const bool after_leader = frame_at(reader, index - 1)->idle && before.idle >= BESIDE_MARK / 2;
    const bool found = after_leader ? fmaxf(program, data) > LIKELY_MARK ||
                                          (fmaxf(program, data) > POSSIBLE_MARK && !reader->in_block &&
                                           text_follows(reader, index + 1))
                                    : fmaxf(program, data) > LIKELY_MARK && !reader->in_block &&
                                          before.clear == 0 && text_follows(reader, index + 1);
    return !found ? 0 : program >= data ? BASICODE_BEGINS_PROGRAM : BASICODE_BEGINS_DATA;
}

static bool is_end_mark(const basicode_reader *reader, int64_t index)
{
    const tk_frame *frame = frame_at(reader, index);
    const float evidence = tk_frame_evidence(frame, BASICODE_ENDS_BLOCK);
    if (evidence < POSSIBLE_MARK || frame->idle || frame_at(reader, index + 1)->idle) {
        return false;
    }
    const int64_t size = index + BASICODE_CLOSING - reader->begin;
    if (reader->is_data && size <= BASICODE_DATA_BLOCK) {
        if (size == BASICODE_DATA_BLOCK || size < BASICODE_DATA_BLOCK - MOST_DATA_SLIP) {
            return size == BASICODE_DATA_BLOCK && evidence > LIKELY_MARK;
        }
    }
    if (count_frames(reader, index + BASICODE_CLOSING, BESIDE_MARK).idle == BESIDE_MARK) {
        return evidence > LIKELY_MARK ||
               count_frames(reader, index + BASICODE_CLOSING, TEXT_SAMPLE).clear == 0;
    }
    return tk_frame_byte(frame) == BASICODE_ENDS_BLOCK && tk_frame_weakest(frame) >= LONE_MARK_LLR &&
           count_frames(reader, index + BASICODE_CLOSING, LONGEST_DROPOUT).text < TEXT_SAMPLE / 2;
}

/* Where a steady writer falls out of step, a sound card may have lost or repeated whole bytes. No length
 * tells of that, and the XOR misses it once in 128 times, and always for two equal bytes. */
static bool has_joint(const basicode_reader *reader, int64_t end)
{
    return tk_serial_has_joint(&reader->serial, reader->begin + BASICODE_TEXT, end - BASICODE_CLOSING + 1);
}

/* Makes up for the bytes that dropouts have added to a data block or taken from it, at its weakest place. */
static void fit_data_block(tk_block *block, size_t size)
{
    const size_t excess = size > BASICODE_DATA_BLOCK ? size - BASICODE_DATA_BLOCK : 0;
    const size_t lack = BASICODE_DATA_BLOCK + excess - size;
    size_t weakest = BASICODE_DATA;
    for (size_t i = weakest; i + excess + BASICODE_CLOSING < size; i++) {
        weakest = tk_extract_weakest(block, i, 1) < tk_extract_weakest(block, weakest, 1) ? i : weakest;
    }
    float *place = block->llr + 8 * weakest;
    memmove(place + 8 * lack, place + 8 * excess, 8 * (size - excess - weakest) * sizeof *place);
    memset(place, 0, 8 * (lack + BASICODE_CLOSING) * sizeof *place);
    block->info.size = BASICODE_DATA_BLOCK;
    block->llr_count = 8 * (size_t)BASICODE_DATA_BLOCK;
}

static bool is_beside_weak_frame(const basicode_reader *reader, int64_t index, int64_t end)
{
    for (int64_t i = index - BURST_FRAMES; i <= index + BURST_FRAMES; i++) {
        if (i != index && i >= reader->begin && i < end && !frame_at(reader, i)->idle &&
            tk_frame_weakest(frame_at(reader, i)) < BURST_LLR) {
            return true;
        }
    }
    return false;
}

static void allow_for_bursts(const basicode_reader *reader, int64_t end, tk_block *block)
{
    float *llr = block->llr;
    for (int64_t i = reader->begin; i < end; i++) {
        if (frame_at(reader, i)->idle) {
            continue;
        }
        const float share = is_beside_weak_frame(reader, i, end) ? BURST_SHARE : 1;
        for (size_t bit = 0; bit < 8; bit++, llr++) {
            *llr *= share;
        }
    }
}

/* Takes the block off the frames, with its marks set right, and assesses it. */
static bool extract(basicode_reader *reader, int64_t end, bool end_seen, tk_block *block)
{
    tk_framer *framer = &reader->serial.framer;
    const int64_t frames = end - reader->begin;
    const size_t size = (size_t)(frames - count_frames(reader, reader->begin, frames).idle) +
                        (end_seen ? 0 : BASICODE_CLOSING);
    const bool padded = reader->is_data && size < BASICODE_DATA_BLOCK;
    if (!tk_serial_extract(&reader->serial, reader->begin, end, padded ? BASICODE_DATA_BLOCK : size, block)) {
        return false;
    }
    allow_for_bursts(reader, end, block);
    if (reader->is_data && size != BASICODE_DATA_BLOCK && size > BASICODE_DATA + BASICODE_CLOSING &&
        (end_seen || !padded)) {
        fit_data_block(block, size);
    }
    for (size_t i = 0; i + 1 < block->info.size; i++) {
        const bool is_number = reader->is_data && i == BASICODE_NUMBER;
        float *high = &block->llr[8 * i + 7];
        *high = is_number ? *high : fminf(*high + ASCII_PRIOR, TK_LLR_MAX);
    }
    tk_extract_decide(framer, block);
    const uint8_t read = block->info.bytes[0];
    tk_extract_set_known(framer, block, 0, reader->is_data ? BASICODE_BEGINS_DATA : BASICODE_BEGINS_PROGRAM,
                         TK_LLR_MAX);
    if (end_seen) {
        tk_extract_set_known(framer, block, block->info.size - BASICODE_CLOSING, BASICODE_ENDS_BLOCK,
                             TK_LLR_MAX);
    }
    tk_extract_assess_corrected(framer, block, &read, 1);
    if (!end_seen || !reader->marked) {
        block->info.status = TAPE_STATUS_DAMAGED;
        block->info.cause = TAPE_CAUSE_CUT_OFF;
        block->info.risk = 1;
    } else if (!reader->is_data && block->info.status <= TAPE_STATUS_DOUBTFUL && has_joint(reader, end)) {
        tk_block_doubt_seam(block);
    } else if (!reader->is_data && block->info.cause != TAPE_CAUSE_DROPOUT &&
               block->info.cause != TAPE_CAUSE_NOISE && has_joint(reader, end)) {
        block->info.cause = TAPE_CAUSE_SEAM; /* so that merging does not take its length for the right one */
    }
    return true;
}

/* A data block's slot is its number; if that is in doubt, the one behind the block before. */
static int32_t slot_of(const tk_framer *framer, const tk_block *block)
{
    if (tk_block_is_whole(block) || tk_extract_weakest(block, BASICODE_NUMBER, 1) >= LONE_MARK_LLR) {
        return (int32_t)(block->info.bytes[BASICODE_NUMBER] ^ BASICODE_HIGH_BIT);
    }
    return framer->file != NULL ? framer->slot + 1 : 0;
}

static void end_block(basicode_reader *reader, int64_t end, bool end_seen)
{
    tk_framer *framer = &reader->serial.framer;
    tk_block block;
    reader->in_block = false;
    const census seen = count_frames(reader, reader->begin, end - reader->begin);
    const bool is_chance = seen.text < LEAST_TEXT && !(end_seen && 2 * seen.clear > end - reader->begin);
    if (is_chance || !extract(reader, end, end_seen, &block)) {
        return;
    }
    block.slot = reader->is_data ? slot_of(framer, &block) : 0;
    const int32_t blocks = block.slot - framer->slot;
    const double pitch = block.info.end - block.info.begin + LONGEST_DATA_PAUSE;
    if (framer->file == NULL || blocks <= 0 || block.info.begin - framer->block_begin > blocks * pitch) {
        tk_collect_open(framer, reader->lead_begin, reader->marked && block.slot == 0);
    }
    const bool is_last = !reader->is_data ||
                         (tk_block_is_whole(&block) &&
                          memchr(block.info.bytes + BASICODE_DATA, BASICODE_ENDS_DATA, BASICODE_BLOCK_DATA));
    tk_collect_add(framer, &block, tk_serial_bit_seconds(&reader->serial, reader->begin, end));
    if (is_last && framer->file != NULL) {
        framer->file->end_seen = end_seen;
        tk_framer_close_file(framer);
    }
}

/* Without a mark, the frame before the text stands in for it. */
static void begin_block(basicode_reader *reader, int64_t index, uint8_t mark)
{
    reader->in_block = true;
    reader->is_data = mark == BASICODE_BEGINS_DATA;
    reader->begin = reader->last_clear = index;
    reader->lead_begin = tk_serial_lead_begin(&reader->serial, index);
    const tk_frame *frame = frame_at(reader, index);
    reader->marked = mark != 0 && (tk_frame_evidence(frame, mark) > LIKELY_MARK ||
                                   frame->begin - reader->lead_begin > LEAST_LEADER_SECONDS);
}

static void step(tk_serial_reader *serial)
{
    basicode_reader *reader = (basicode_reader *)serial;
    const int64_t index = serial->at++;
    const bool clear = tk_frame_is_clear(frame_at(reader, index));
    const uint8_t mark = first_mark(reader, index);
    if (reader->in_block) {
        if (mark != 0 || index - reader->last_clear > LONGEST_DROPOUT ||
            index - reader->begin > BASICODE_MOST_TEXT + BASICODE_TEXT) {
            end_block(reader, reader->last_clear + 1, false);
        } else if (is_end_mark(reader, index)) {
            serial->at = index + BASICODE_CLOSING;
            end_block(reader, serial->at, true);
        } else if (clear) {
            reader->last_clear = index;
        }
    }
    if (mark != 0 || (!reader->in_block && clear && serial->at == index + 1 && text_follows(reader, index))) {
        begin_block(reader, index, mark);
    }
    serial->keep = (reader->in_block ? reader->begin : index) - BESIDE_MARK;
}

static double block_begin(const void *state)
{
    const basicode_reader *reader = state;
    return reader->in_block ? frame_at(reader, reader->begin)->begin : INFINITY;
}

static const tk_serial_rules rules = {
    .framer = KANSAS_FRAMER_RULES, .stop_bits = BASICODE_STOP_BITS, .look_ahead = LOOK_AHEAD, .step = step};

const tk_reader tk_basicode_reader = {
    .coding = TK_BITS_LSB_FIRST,
    .tones = "kansas-city",
    .state_size = sizeof(basicode_reader),
    .rules = &rules,
    .read = tk_framer_read,
    .block_begin = block_begin,
    .clear = tk_serial_clear,
    .checks = checks,
    .pace = pace,
};
