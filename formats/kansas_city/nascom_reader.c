/* Finds a block by its sync and a sound header, or else by the pace and the header of its neighbour. */
#include "kansas_city/nascom_reader.h"

#include "framing/assemble.h"
#include "framing/bytes.h"
#include "framing/collect.h"
#include "framing/extract.h"
#include "kansas_city/serial_reader.h"

#include <math.h>
#include <string.h>

/* Frames. */
#define FULL_BLOCK (NASCOM_DATA + NASCOM_BLOCK_DATA + 1)
#define PITCH (NASCOM_SYNC + FULL_BLOCK + NASCOM_TRAILER) /* from one block to the next */
#define MOST_SLIP 8                                       /* in a block that has dropouts */
#define LEAST_LEAD_IN 24                                  /* twice what lies between two blocks */
#define LONG_LEAD_IN 248                                  /* hardly ever the end of a block */
#define STRAY_BYTES 16 /* in a lead-in: faults, or the commands that the monitor's G puts before it */
#define HISTORY (4 * (int64_t)PITCH)

/* Nats of evidence, of the 44 that a sync with three zeros before it can have. */
#define SURE_SYNC 25.0F
#define EXPECTED_SYNC 12.0F

/* A block is in step with the one before if it is off by less than this many pitches, plus this share. */
#define PACE_PITCHES 0.25
#define PACE_SHARE 0.1

typedef struct nascom_reader {
    tk_serial_reader serial;
    uint8_t header[NASCOM_DATA]; /* of the block added last */
    int64_t begin;               /* its first frame */
    int64_t end;
} nascom_reader;

size_t tk_nascom_block_size(const uint8_t *header)
{
    return NASCOM_DATA + (size_t)(header[NASCOM_LENGTH] != 0 ? header[NASCOM_LENGTH] : NASCOM_BLOCK_DATA) + 1;
}

void tk_nascom_make_header(uint8_t *header, uint32_t address, size_t size, uint32_t number)
{
    tk_store_word(header + NASCOM_ADDRESS, address);
    header[NASCOM_LENGTH] = (uint8_t)size;
    header[NASCOM_NUMBER] = (uint8_t)number;
    header[NASCOM_HEADER_SUM] = (uint8_t)tk_checksum_sum8.compute(header, NASCOM_HEADER_SUM);
}

bool tk_nascom_header_is_sound(const uint8_t *header)
{
    return header[NASCOM_HEADER_SUM] == (uint8_t)tk_checksum_sum8.compute(header, NASCOM_HEADER_SUM) &&
           (header[NASCOM_LENGTH] == 0 || header[NASCOM_NUMBER] == 0);
}

static size_t checks(const tk_block *block, tk_check found[TK_MAX_CHECKS])
{
    const uint32_t size = (uint32_t)block->info.size;
    if (size <= NASCOM_DATA) {
        return 0;
    }
    found[0] = (tk_check){&tk_checksum_sum8, {0, NASCOM_HEADER_SUM}, NASCOM_HEADER_SUM};
    found[1] = (tk_check){&tk_checksum_sum8, {NASCOM_DATA, size - 1 - NASCOM_DATA}, size - 1};
    return 2;
}

static size_t block_size(const tk_block *block)
{
    return block->info.size > NASCOM_DATA ? tk_nascom_block_size(block->info.bytes) : block->info.size;
}

/* The monitor shows each block's address before it sends the block, which may take the time of a frame. */
static tk_pace pace(const tape_file *file, const tk_block *before, const tk_block *block)
{
    (void)file;
    (void)block;
    const double frame = (double)before->cell_count / (double)before->info.size;
    return (tk_pace){TK_PACE_STEADY, (NASCOM_TRAILER + NASCOM_SYNC) * round(frame), 2 * frame, 0};
}

static float evidence_of(const nascom_reader *reader, int64_t begin, const uint8_t *bytes, size_t size)
{
    float sum = 0;
    for (size_t i = 0; i < size; i++) {
        sum += tk_frame_evidence(tk_serial_frame(&reader->serial, begin + (int64_t)i), bytes[i]);
    }
    return sum;
}

static float sync_evidence(const nascom_reader *reader, int64_t begin)
{
    static const uint8_t sync[] = {0, 0, 0, 0, 0xFF, 0xFF, 0xFF, 0xFF};
    return evidence_of(reader, begin - (int64_t)sizeof sync, sync, sizeof sync);
}

/* The header of the full block that lies `blocks` behind another. */
static void neighbour_header(const uint8_t *header, int32_t blocks, uint8_t *neighbour)
{
    tk_nascom_make_header(neighbour, (uint32_t)(tk_word_at(header) + blocks * NASCOM_BLOCK_DATA),
                          NASCOM_BLOCK_DATA, (uint32_t)(header[NASCOM_NUMBER] - blocks));
}

/* Whether a block with this header begins at a frame, where its neighbour says that it should. */
static bool is_as_expected(const nascom_reader *reader, int64_t begin, const uint8_t *header)
{
    return sync_evidence(reader, begin) + evidence_of(reader, begin, header, NASCOM_DATA) > EXPECTED_SYNC;
}

/* The last block's length is its own secret, unless its sum tells. */
static void guess_length(const nascom_reader *reader, int64_t begin, uint8_t *header)
{
    float best = -INFINITY;
    uint8_t tried[NASCOM_DATA];
    for (size_t size = 1; size <= NASCOM_BLOCK_DATA; size++) {
        tk_nascom_make_header(tried, tk_word_at(header), size, 0);
        const float evidence = evidence_of(reader, begin, tried, NASCOM_DATA);
        if (evidence > best) {
            best = evidence;
            memcpy(header, tried, NASCOM_DATA);
        }
    }
}

static size_t count_clear(const nascom_reader *reader, int64_t begin, int64_t end, bool zeros)
{
    size_t count = 0;
    for (int64_t i = begin; i < end; i++) {
        const tk_frame *frame = tk_serial_frame(&reader->serial, i);
        count += tk_frame_is_clear(frame) && (tk_frame_byte(frame) == 0) == zeros;
    }
    return count;
}

/* Zeros at the end of a block look like a lead-in too, but have its checksum among them, or more of the file
 * before them. */
static bool has_lead_in(const nascom_reader *reader, int64_t begin)
{
    const int64_t end = begin - NASCOM_SYNC;
    const int64_t start = end - NASCOM_LEAD_IN;
    const int64_t first = start > reader->end ? start : reader->end;
    const tk_frame *sum = tk_serial_frame(&reader->serial, end - NASCOM_TRAILER - 1);
    const bool no_sum = tk_frame_is_clear(sum) && tk_frame_byte(sum) == 0;
    return count_clear(reader, first, end, true) >= (no_sum ? LEAST_LEAD_IN : LONG_LEAD_IN) &&
           count_clear(reader, first, end, false) <= STRAY_BYTES &&
           count_clear(reader, start - NASCOM_LEAD_IN / 2, start - MOST_SLIP, true) <= STRAY_BYTES;
}

/* Whether a block follows the one added last, by its header and by the pace of the format. */
static bool continues_file(const nascom_reader *reader, int64_t begin, const uint8_t *header)
{
    const tk_framer *framer = &reader->serial.framer;
    const int32_t blocks = reader->header[NASCOM_NUMBER] - header[NASCOM_NUMBER];
    const double pitch = (framer->block_end - framer->block_begin) * PITCH / FULL_BLOCK;
    const double passed = (tk_serial_frame(&reader->serial, begin)->begin - framer->block_begin) / pitch;
    return framer->file != NULL && blocks > 0 &&
           tk_word_at(header) == (uint16_t)(tk_word_at(reader->header) + blocks * NASCOM_BLOCK_DATA) &&
           fabs(passed - blocks) < PACE_PITCHES + PACE_SHARE * (blocks - 1);
}

/* Bytes that came twice push the sum out among the zeros behind the block. And if a block runs into a
 * lead-in, its sum is one of more zeros than follow any block. */
static bool is_overrun(const nascom_reader *reader, int64_t end)
{
    const int64_t zeros = NASCOM_TRAILER + LEAST_LEAD_IN;
    return (count_clear(reader, end, end + 1, false) > 0 &&
            count_clear(reader, end + 1, end + 1 + NASCOM_TRAILER, true) == NASCOM_TRAILER) ||
           count_clear(reader, end - 2, end - 2 + zeros, true) == (size_t)zeros;
}

/* Adds the block at `begin`. If `confirmed`, its neighbour vouches for the header's address and number. */
static void add_block(nascom_reader *reader, int64_t begin, const uint8_t *header, bool confirmed)
{
    tk_serial_reader *serial = &reader->serial;
    tk_framer *framer = &serial->framer;
    if (!continues_file(reader, begin, header)) {
        const bool start_seen = has_lead_in(reader, begin);
        int64_t first = begin - NASCOM_SYNC - (start_seen ? NASCOM_LEAD_IN : 0);
        while (first < begin && (first < reader->end || !tk_frame_is_clear(tk_serial_frame(serial, first)))) {
            first++;
        }
        tk_collect_open(framer, tk_serial_frame(serial, first)->begin, start_seen);
    }
    const size_t size = tk_nascom_block_size(header);
    int64_t end = begin;
    for (size_t count = 0; count < size && end < begin + PITCH + MOST_SLIP; end++) {
        count += !tk_serial_frame(serial, end)->idle;
    }
    tk_block block;
    if (!tk_serial_extract(serial, begin, end, size, &block)) {
        return;
    }
    uint8_t read[NASCOM_DATA];
    memcpy(read, block.info.bytes, sizeof read);
    for (size_t i = 0; confirmed && i < NASCOM_DATA; i++) {
        if (header[NASCOM_NUMBER] != 0 || (i != NASCOM_LENGTH && i != NASCOM_HEADER_SUM)) {
            tk_extract_set_known(framer, &block, i, header[i], TK_LLR_MAX);
        }
    }
    tk_extract_assess_corrected(framer, &block, read, sizeof read);
    if (tk_block_is_whole(&block) && block_size(&block) != size) {
        block.info.status = TAPE_STATUS_DOUBTFUL;
        block.info.cause = TAPE_CAUSE_CLICK;
    } else if (tk_block_is_whole(&block) &&
               (tk_serial_has_joint(serial, begin + NASCOM_DATA, end) || is_overrun(reader, end))) {
        tk_block_doubt_seam(
            &block); /* the sum holds by chance once in 256 times, and more often among zeros */
    }
    block.slot = NASCOM_LAST_SLOT - header[NASCOM_NUMBER];
    reader->begin = begin;
    reader->end = tk_block_is_whole(&block) || end - begin <= MOST_SLIP ? end : end - MOST_SLIP;
    memcpy(reader->header, header, NASCOM_DATA);
    tk_collect_add(framer, &block, tk_serial_bit_seconds(serial, begin, end));
    if (header[NASCOM_NUMBER] == 0 && framer->file != NULL) {
        framer->file->end_seen = true;
        tk_framer_close_file(framer);
    }
}

/* Adds the blocks before a sound one whose own headers were too worn to be found. Zeros alone are no sync,
 * since the file before ends with them too. */
static void add_earlier_blocks(nascom_reader *reader, int64_t begin, const uint8_t *header)
{
    for (int32_t blocks = HISTORY / PITCH - 1; blocks > 0; blocks--) {
        uint8_t earlier[NASCOM_DATA];
        neighbour_header(header, -blocks, earlier);
        const int64_t expected = begin - (int64_t)blocks * PITCH;
        for (int64_t at = expected - MOST_SLIP; at <= expected + MOST_SLIP; at++) {
            if (header[NASCOM_NUMBER] + blocks <= UINT8_MAX && at >= reader->end &&
                sync_evidence(reader, at) > EXPECTED_SYNC &&
                count_clear(reader, at - NASCOM_SYNC + 1, at + NASCOM_DATA, false) > 0 &&
                is_as_expected(reader, at, earlier)) {
                add_block(reader, at, earlier, true);
            }
        }
    }
}

/* Whether the block behind the one added last begins here. If so, gives its header. */
static bool finds_next_block(const nascom_reader *reader, int64_t begin, uint8_t *header)
{
    const int64_t slip = begin - reader->begin - PITCH;
    if (reader->serial.framer.file == NULL || slip < -MOST_SLIP || slip > MOST_SLIP) {
        return false;
    }
    neighbour_header(reader->header, 1, header);
    if (header[NASCOM_NUMBER] == 0) {
        guess_length(reader, begin, header);
    }
    return is_as_expected(reader, begin, header) && (slip == 0 || sync_evidence(reader, begin) > SURE_SYNC);
}

static bool finds_sound_block(const nascom_reader *reader, int64_t begin, uint8_t *header)
{
    if (tk_frame_byte(tk_serial_frame(&reader->serial, begin - 2)) == 0 ||
        sync_evidence(reader, begin) < SURE_SYNC) {
        return false;
    }
    float evidence = 0;
    for (size_t i = 0; i < NASCOM_DATA; i++) {
        const tk_frame *frame = tk_serial_frame(&reader->serial, begin + (int64_t)i);
        header[i] = tk_frame_byte(frame);
        evidence += tk_frame_evidence(frame, header[i]);
    }
    /* Slower data in two tones reads as runs of FF and 00, and a header of zeros is sound. */
    const bool blank = memcmp(header, (uint8_t[NASCOM_DATA]){0}, NASCOM_DATA) == 0;
    return evidence > SURE_SYNC && tk_nascom_header_is_sound(header) &&
           (!blank || has_lead_in(reader, begin));
}

static void step(tk_serial_reader *serial)
{
    nascom_reader *reader = (nascom_reader *)serial;
    const int64_t begin = serial->at++;
    serial->keep = begin - HISTORY;
    uint8_t header[NASCOM_DATA];
    if (begin < reader->end) {
        return;
    }
    if (finds_sound_block(reader, begin, header)) {
        add_earlier_blocks(reader, begin, header);
        add_block(reader, begin, header, continues_file(reader, begin, header));
    } else if (finds_next_block(reader, begin, header)) {
        add_block(reader, begin, header, true);
    }
}

static const tk_serial_rules rules = {
    .framer = KANSAS_FRAMER_RULES, .stop_bits = 1, .look_ahead = PITCH + MOST_SLIP, .step = step};

const tk_reader tk_nascom_reader = {
    .coding = TK_BITS_LSB_FIRST,
    .tones = "kansas-city",
    .state_size = sizeof(nascom_reader),
    .rules = &rules,
    .read = tk_framer_read,
    .clear = tk_serial_clear,
    .checks = checks,
    .block_size = block_size,
    .pace = pace,
};
