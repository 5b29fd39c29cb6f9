#include "ac1/signal.h"

#define LEAD_IN_BYTES 512
#define GAP_BYTES 256
#define STEADY_CELLS 24
#define ZEROS_HOLE 400  /* cells */
#define SYNC_REACH 12   /* cells after the zeros within which the sync begins */
#define SYNC_LEAST 0.5F /* evidence for a byte with one wrong bit */

/* The half cell before a byte, in cycles. */
enum {
    BEFORE_EVEN_ZERO = 799,
    BEFORE_ODD_ZERO = 812,
    BEFORE_SYNC = 810,
    BEFORE_NAME = 809,
    WITHIN_NAME = 821,
    SCCH_SAVING = 64 /* its byte routine is this much quicker */
};

const uint32_t tk_ac1_rates[1] = {AC1_RATE};

static const tk_phase_timing monitor_31 = {0.5e-6, 657, 673, 3};
static const tk_phase_timing monitor_scch = {0.5e-6, 657, 662, 3};

void tk_ac1_write_byte(const tk_ac1_writer *out, uint8_t byte, int32_t rest)
{
    const tk_phase_timing *timing = out->scch ? &monitor_scch : &monitor_31;
    tk_write_phase_byte(out->writer, timing, byte,
                        rest - (out->scch ? SCCH_SAVING : 0) - timing->second_half);
}

void tk_ac1_write_lead_in(const tk_ac1_writer *out)
{
    for (int i = 1; i <= LEAD_IN_BYTES; i++) {
        tk_ac1_write_byte(out, 0, i % 2 == 0 ? BEFORE_EVEN_ZERO : BEFORE_ODD_ZERO);
    }
    tk_ac1_write_byte(out, AC1_SYNC, BEFORE_SYNC);
}

void tk_ac1_write_name(const tk_ac1_writer *out, const uint8_t *name, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        tk_ac1_write_byte(out, name[i], i == 0 ? BEFORE_NAME : WITHIN_NAME);
    }
}

void tk_ac1_write_end(const tk_ac1_writer *out)
{
    tk_write_phase_end(out->writer, out->scch ? &monitor_scch : &monitor_31);
}

uint32_t tk_ac1_gap_bytes(size_t name_size)
{
    return name_size == AC1_LONG_NAME ? GAP_BYTES - AC1_LONG_NAME : GAP_BYTES;
}

bool tk_ac1_is_sync(tk_ac1_zeros *zeros, const tk_framer *framer, int64_t index, float *polarity)
{
    const tk_track *track = &framer->track;
    const float llr = tk_track_at(track, index + 3).llr;
    /* Looking three cells ahead spares the test within the zeros: the sync's fourth bit is its first 0. */
    const bool steady = (llr != 0) & ((llr > 0) == zeros->rising);
    zeros->rising = llr > 0;
    zeros->steady = steady * (zeros->steady + 1);
    if (zeros->steady >= STEADY_CELLS) {
        zeros->steady = STEADY_CELLS;
        tk_run_extend(&zeros->run, framer, index + 3 - STEADY_CELLS, index + 4, ZEROS_HOLE);
        return false;
    }
    if (index > zeros->run.end + SYNC_REACH) {
        return false;
    }
    /* A steady tone does not show which of its edges are the bits, so only the sync tells the polarity. */
    const float upright = tk_track_evidence(track, index, AC1_SYNC, 8, 1);
    const float inverted = tk_track_evidence(track, index, AC1_SYNC, 8, -1);
    *polarity = upright > inverted ? 1.0F : -1.0F;
    return upright > SYNC_LEAST || inverted > SYNC_LEAST;
}

bool tk_ac1_has_gap(const tk_track *track, int64_t index, float polarity)
{
    const int64_t gap = index + 8 * (int64_t)(1 + AC1_LONG_NAME);
    return tk_track_evidence(track, index, AC1_MARKS_NAME, 8, polarity) > AC1_BYTE_SEEN &&
           tk_track_evidence(track, gap, 0, 64, polarity) +
                   tk_track_evidence(track, gap + 64, 0, 64, polarity) >
               64;
}
