#include "kansas_city/serial_reader.h"

#include "core/base.h"
#include "framing/extract.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A writer whose pace changes more often than this in a block has no steady one. */
#define MOST_JOINTS 4

#define FORGET_AT_LEAST 1024 /* frames, so that moving the rest costs little */
#define IDLE_HOLE_CELLS 1200 /* that a dropout may take from an idle line */
#define MOST_BIT_EVIDENCE 0.69F

const tk_frame *tk_serial_frame(const tk_serial_reader *reader, int64_t index)
{
    static const tk_frame erased = {0};
    return index >= reader->first && index < reader->end ? &reader->frames[index - reader->first] : &erased;
}

uint8_t tk_frame_byte(const tk_frame *frame)
{
    unsigned byte = 0;
    for (unsigned bit = 0; bit < 8; bit++) {
        byte |= (unsigned)(frame->llr[bit] > 0) << bit;
    }
    return (uint8_t)byte;
}

float tk_frame_weakest(const tk_frame *frame)
{
    float weakest = TK_LLR_MAX;
    for (size_t bit = 0; bit < 8; bit++) {
        weakest = fabsf(frame->llr[bit]) < weakest ? fabsf(frame->llr[bit]) : weakest;
    }
    return weakest;
}

float tk_frame_evidence(const tk_frame *frame, uint8_t byte)
{
    float sum = 0;
    for (unsigned bit = 0; bit < 8; bit++) {
        const float half = ((byte >> bit & 1) != 0 ? frame->llr[bit] : -frame->llr[bit]) / 2;
        sum += half > MOST_BIT_EVIDENCE ? MOST_BIT_EVIDENCE : half < -TK_CLEAR_LLR ? -TK_CLEAR_LLR : half;
    }
    return sum;
}

double tk_serial_lead_begin(const tk_serial_reader *reader, int64_t index)
{
    const tk_frame *frame = tk_serial_frame(reader, index);
    const bool leads = reader->idle_line.end > 0 && frame->cell - reader->idle_line.end <= IDLE_HOLE_CELLS;
    return leads ? fmin(reader->idle_line.begin_time, frame->begin) : frame->begin;
}

bool tk_serial_extract(tk_serial_reader *reader, int64_t begin, int64_t end, size_t size, tk_block *block)
{
    const tk_frame *first = tk_serial_frame(reader, begin);
    const tk_frame *last = tk_serial_frame(reader, (end < reader->end ? end : reader->end) - 1);
    if (!tk_extract_erased(&reader->framer, block, size, first->cell, last->cell + KANSAS_FRAME_CELLS)) {
        return false;
    }
    block->info.role = TAPE_BLOCK_DATA;
    block->info.begin = first->begin;
    block->info.end = last->end;
    size_t count = 0;
    for (int64_t i = begin; i < end && count < size; i++) {
        const tk_frame *frame = tk_serial_frame(reader, i);
        if (!frame->idle) {
            memcpy(block->llr + 8 * count++, frame->llr, sizeof frame->llr);
        }
    }
    tk_extract_decide(&reader->framer, block);
    return true;
}

/* Whether the frame comes early or late by a bit or more, which is no slip of the clock. */
static bool is_out_of_step(const tk_serial_reader *reader, int64_t index)
{
    const tk_frame *frame = tk_serial_frame(reader, index);
    const tk_frame *before = tk_serial_frame(reader, index - 1);
    const int64_t gap = frame->cell - before->cell - KANSAS_FRAME_CELLS;
    return !frame->idle && !before->idle && llabs(gap - reader->deframer.usual_gap) >= KANSAS_BIT_CELLS;
}

bool tk_serial_has_joint(const tk_serial_reader *reader, int64_t begin, int64_t end)
{
    int joints = 0;
    for (int64_t i = begin + 1; i < end; i++) {
        joints += is_out_of_step(reader, i);
    }
    return joints > 0 && joints <= MOST_JOINTS;
}

double tk_serial_bit_seconds(const tk_serial_reader *reader, int64_t begin, int64_t end)
{
    double seconds = 0;
    double cells = 0;
    for (int64_t i = begin; i < end; i++) {
        const tk_frame *frame = tk_serial_frame(reader, i);
        if (tk_frame_is_clear(frame)) {
            seconds += frame->end - frame->begin;
            cells += KANSAS_FRAME_CELLS;
        }
    }
    return seconds > 0 ? KANSAS_BIT_CELLS * seconds / cells : 1.0 / KANSAS_RATE;
}

static void add_frames(tk_serial_reader *reader, const tk_serial_rules *rules)
{
    tk_framer *framer = &reader->framer;
    const size_t count = (size_t)(reader->end - reader->first);
    if (!tk_reserve(&reader->frames, &reader->capacity, count + KANSAS_DEFRAMER_FRAMES, sizeof(tk_frame))) {
        framer->failed = true;
        return;
    }
    tk_deframer *deframer = &reader->deframer;
    deframer->least_gap = KANSAS_BIT_CELLS * (rules->stop_bits - 1);
    deframer->usual_gap =
        deframer->usual_gap > deframer->least_gap ? deframer->usual_gap : deframer->least_gap;
    reader->end += (int64_t)tk_deframer_run(deframer, &framer->track, &framer->at, reader->frames + count);
}

static void forget_frames(tk_serial_reader *reader)
{
    const int64_t keep = reader->keep < reader->end ? reader->keep : reader->end;
    if (keep - reader->first >= FORGET_AT_LEAST) {
        memmove(reader->frames, reader->frames + (keep - reader->first),
                (size_t)(reader->end - keep) * sizeof *reader->frames);
        reader->first = keep;
    }
}

bool tk_serial_step(tk_framer *framer)
{
    tk_serial_reader *reader = (tk_serial_reader *)framer;
    const tk_serial_rules *rules = (const tk_serial_rules *)framer->rules;
    if (!tk_framer_has(framer, framer->at + KANSAS_DEFRAMER_CELLS + KANSAS_FRAME_CELLS)) {
        return false;
    }
    add_frames(reader, rules);
    const bool last = framer->at > framer->active_until || (framer->ended && framer->at >= framer->track.end);
    while (reader->at < reader->end + (last ? rules->look_ahead : -rules->look_ahead) && !framer->failed) {
        const tk_frame *frame = tk_serial_frame(reader, reader->at);
        if (frame->idle) {
            tk_run_extend(&reader->idle_line, framer, frame->cell, frame->cell + KANSAS_FRAME_CELLS,
                          IDLE_HOLE_CELLS);
        }
        rules->step(reader);
    }
    if (last) {
        reader->first = reader->end = reader->at;
        free(reader->frames);
        reader->frames = NULL;
        reader->capacity = 0;
    } else {
        forget_frames(reader);
    }
    return true;
}

void tk_serial_clear(void *state)
{
    tk_serial_reader *reader = state;
    free(reader->frames);
    tk_framer_clear(&reader->framer);
    *reader = (tk_serial_reader){0};
}
