/* Finds SuperTape's blocks at the end of their sync, and the length of data whose header is lost. */
#include "framing/assemble.h"
#include "framing/bytes.h"
#include "framing/collect.h"
#include "framing/fragment.h"
#include "supertape/block.h"

#include <math.h>
#include <stdlib.h>

/* The directions of the borders that end each bit, after a falling one. */
#define SYNC_PATTERN 0x4FB04FB0U
#define HEADER_PATTERN 0x67U
#define DATA_PATTERN 0xC2U

#define SYNC_CELLS 32
#define WHOLE_SYNC_CELLS (8 * (int64_t)SUPERTAPE_SYNC_BYTES)
#define CONVINCING_SYNC_CELLS 288 /* more than a block of the other formats with this line code */
#define HEADER_CELLS (8 * (int64_t)SUPERTAPE_HEADER_SIZE)
#define TONE_CELLS 32 /* behind a block: more than any trailer */
#define STRAY_CELLS 16
#define LOOK_AHEAD 512
#define SILENCE_CELLS 2048 /* without signal, after which data of unknown length has ended */
#define TRAILER_CELLS 14   /* at most, after a checksum */
#define TRAILER_ONES 3
#define LONGEST_PAUSE_SECONDS 5.0
#define MARKER_LEAST 0.5F /* evidence for a marker with one wrong decision */
#define BYTE_SEEN 4.0F
#define FAST_CELL_SHARE 0.75

/* V-Tape has the same waveform and rate, and these sync bytes, forwards or backwards, twice in each frame. */
#define VTAPE_SYNC_FORWARDS 0xE6E6E6E6E6E6E6E6U
#define VTAPE_SYNC_BACKWARDS 0x6767676767676767U
#define VTAPE_FRAME_CELLS 2400

typedef struct supertape_reader {
    tk_framer framer;
    tk_run run;
    tk_fragment_search fragments;
    double header_cell; /* of the open file's header; 0 if it has none */
    bool in_data;       /* `at` is the border that opens a data block's marker */
    int64_t probed;     /* the data's signal goes on at least to here */
} supertape_reader;

static size_t checks(const tk_block *block, tk_check found[TK_MAX_CHECKS])
{
    if (block->info.size <= SUPERTAPE_OVERHEAD) {
        return 0;
    }
    const uint32_t size = (uint32_t)block->info.size - SUPERTAPE_OVERHEAD;
    found[0] = (tk_check){&tk_checksum_ones16, {1, size}, 1 + size};
    return 1;
}

/* Where the rate doubles, the receiver takes up to half of the sync to follow. */
static tk_pace pace(const tape_file *file, const tk_block *before, const tk_block *block)
{
    (void)file;
    (void)before;
    (void)block;
    return (tk_pace){TK_PACE_ONCE, WHOLE_SYNC_CELLS, WHOLE_SYNC_CELLS / 2.0, LONGEST_PAUSE_SECONDS};
}

static bool bit_at(const tk_track *track, int64_t border)
{
    return (tk_track_at(track, border).llr > 0) != (tk_track_at(track, border + 1).llr > 0);
}

static int32_t word_at(const tk_track *track, int64_t border)
{
    int32_t word = 0;
    for (int bit = 0; bit < 16; bit++) {
        word |= (int32_t)bit_at(track, border + bit) << bit;
    }
    return word;
}

/* Twice the ones from `begin` to `end`; an erased bit counts as half a one. */
static int64_t twice_the_ones(const tk_track *track, int64_t begin, int64_t end)
{
    int64_t count = 0;
    for (int64_t i = begin; i < end; i++) {
        count += tk_track_at(track, i).llr == 0 ? 1 : 2 * bit_at(track, i);
    }
    return count;
}

/* Whether the checksum after `size` bytes holds. Silence would, as it reads as zeros. */
static bool sum_holds(const tk_track *track, int64_t marker, int64_t size)
{
    const int64_t end = marker + 8 + 8 * size;
    int32_t ones = 0;
    bool high = tk_track_at(track, marker + 8).llr > 0;
    for (int64_t i = marker + 8; i < end; i++) {
        const bool next = tk_track_at(track, i + 1).llr > 0;
        ones += high != next;
        high = next;
    }
    return size > 0 && (uint16_t)ones == word_at(track, end) &&
           tk_track_clear_count(track, end, end + 16) >= 8;
}

/* The checksum is near the number of ones even in a damaged block, which shows just where it stands. */
static int64_t measure_slip(const tk_track *track, int64_t marker, int64_t size)
{
    const int64_t sum_at = marker + 8 + 8 * size;
    const int64_t slack = tk_track_slack(track, marker, sum_at);
    const int64_t signal_end = tk_track_signal_end(track, sum_at - slack - 16, sum_at + slack + 48);
    const int64_t ones = twice_the_ones(track, marker + 8, sum_at) / 2;
    const int64_t weak = sum_at - marker - tk_track_clear_count(track, marker, sum_at);
    int64_t best = 0;
    int64_t least_error = weak + 16;
    for (int64_t end = signal_end; end >= signal_end - TRAILER_CELLS; end--) {
        const int64_t slip = end - 16 - sum_at;
        const int64_t error = llabs((int16_t)(word_at(track, sum_at + slip) - ones));
        if (llabs(slip) <= slack && error < least_error) {
            least_error = error;
            best = slip;
        }
    }
    return best;
}

/* Where the signal of data without a valid header ends. False if it has to wait. */
static bool probe_end(supertape_reader *reader, int64_t *end)
{
    tk_framer *framer = &reader->framer;
    const int64_t limit = framer->at + 8 * (int64_t)(TK_ADDRESS_SPACE + SUPERTAPE_OVERHEAD);
    if (!tk_framer_seek_silence(framer, &reader->probed, limit, SILENCE_CELLS, LOOK_AHEAD)) {
        return false;
    }
    *end = tk_track_signal_end(&framer->track, framer->at, reader->probed + SILENCE_CELLS);
    return true;
}

/* `announced` is what a damaged header says, or 0. */
static int64_t size_by_signal(const tk_track *track, int64_t marker, int64_t end, int64_t announced)
{
    const int64_t room = (end - marker) / 8 - SUPERTAPE_OVERHEAD;
    const int64_t most = room < UINT16_MAX ? room : UINT16_MAX;
    const int64_t sizes[] = {announced, announced + 1, most, most + 1, most - 1, most - 2};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        if (sizes[i] <= most + 1 && (i > 1 || announced > 0) && sum_holds(track, marker, sizes[i])) {
            return sizes[i];
        }
    }
    if (announced > 0 && 8 * llabs(announced - most) <= 16 + tk_track_slack(track, marker, end)) {
        return announced;
    }
    return most;
}

/* `*holds` becomes true if the checksum is already known to hold at that size. */
static bool choose_size(supertape_reader *reader, int64_t *size, bool *holds)
{
    tk_framer *framer = &reader->framer;
    const tk_block *header = tk_block_in_slot(framer->file, SUPERTAPE_HEADER_SLOT, SUPERTAPE_HEADER_SIZE);
    const int64_t announced = header != NULL ? tk_word_at(header->info.bytes + SUPERTAPE_LENGTH) : 0;
    if (tk_block_is_whole(header) && announced > 0) {
        if (!tk_framer_has(framer, framer->at + 8 * (announced + SUPERTAPE_OVERHEAD) + LOOK_AHEAD)) {
            return false;
        }
        *holds = sum_holds(&framer->track, framer->at, announced);
        *size = announced + (!*holds && sum_holds(&framer->track, framer->at, announced + 1));
        return true;
    }
    int64_t end = 0;
    if (!probe_end(reader, &end)) {
        return false;
    }
    *size = size_by_signal(&framer->track, framer->at, end, announced);
    return true;
}

/* A steady tone reads as zeros, whose count of ones holds. It goes on where a file of zeros would end. */
static bool is_tone(const tk_track *track, int64_t begin, int64_t end)
{
    while (begin < end && tk_track_is_clear(track, begin) && !bit_at(track, begin)) {
        begin++;
    }
    return begin == end;
}

static bool read_data(supertape_reader *reader)
{
    tk_framer *framer = &reader->framer;
    const tk_track *track = &framer->track;
    int64_t size = 0;
    bool holds = false;
    if (!choose_size(reader, &size, &holds)) {
        return false;
    }
    reader->in_data = false;
    tk_place place = {framer->at, (size_t)size + SUPERTAPE_OVERHEAD, 1, 0, TAPE_BLOCK_DATA};
    tk_block block;
    framer->at += SYNC_CELLS;
    if (size > 0 && !holds && !sum_holds(track, place.begin, size)) {
        place.slip = measure_slip(track, place.begin, size);
    }
    if (size > 0 && tk_extract_block(framer, &place, &block)) {
        const int64_t end = place.begin + 8 * (int64_t)place.size;
        /* Another file may begin within a block that was cut short. */
        framer->at = tk_extract_assess(framer, &block) ? end : framer->at;
        if (tk_block_is_whole(&block) && is_tone(track, place.begin + 16, end + TONE_CELLS)) {
            tk_block_doubt_seam(&block);
        }
        block.slot = block.info.number = SUPERTAPE_DATA_SLOT;
        framer->file->end_seen = block.info.cause != TAPE_CAUSE_CUT_OFF;
        tk_collect_add(framer, &block,
                       tk_track_cell(track, place.begin, tk_track_signal_end(track, place.begin, end)));
    }
    tk_framer_close_file(framer);
    return true;
}

static bool is_fast(const supertape_reader *reader, double cell)
{
    return cell < FAST_CELL_SHARE * reader->header_cell;
}

static void begin_data(supertape_reader *reader, int64_t marker)
{
    tk_framer *framer = &reader->framer;
    const tk_block *header = framer->file != NULL ? &framer->file->blocks[0] : NULL;
    const bool fast =
        is_fast(reader, tk_track_cell(&framer->track, reader->run.end - SYNC_CELLS, reader->run.end));
    if (header == NULL || (tk_block_is_whole(header) &&
                           fast != ((header->info.bytes[SUPERTAPE_FLAGS] & SUPERTAPE_FAST_FLAG) != 0))) {
        tk_collect_open(framer, reader->run.begin_time, false);
        reader->header_cell = 0;
    }
    framer->at = reader->probed = marker;
    framer->deadline = INFINITY; /* the data may be long */
    tk_framer_keep_active(framer, marker);
    reader->in_data = true;
}

static void read_header(supertape_reader *reader, int64_t marker)
{
    tk_framer *framer = &reader->framer;
    const tk_place place = {marker, SUPERTAPE_HEADER_SIZE, 1, 0, TAPE_BLOCK_HEADER};
    tk_block block;
    framer->at = marker + HEADER_CELLS;
    if (!tk_extract_block(framer, &place, &block)) {
        return;
    }
    tk_extract_assess(framer, &block);
    tk_collect_open(framer, reader->run.begin_time, true);
    reader->header_cell = tk_track_cell(&framer->track, reader->run.begin, reader->run.end);
    block.slot = block.info.number = SUPERTAPE_HEADER_SLOT;
    tk_collect_add(framer, &block, 0);
    framer->deadline = framer->block_end + LONGEST_PAUSE_SECONDS;
}

/* A header's signal stops, or turns into sync, right after it. */
static bool looks_like_header(const tk_track *track, int64_t marker)
{
    const int64_t end = marker + HEADER_CELLS;
    tk_sync_match match;
    return sum_holds(track, marker, SUPERTAPE_HEADER_SIZE - SUPERTAPE_OVERHEAD) ||
           tk_track_clear_count(track, end + 16, end + LOOK_AHEAD) < LOOK_AHEAD / 8 ||
           tk_track_find(track, end, end + LOOK_AHEAD, SYNC_PATTERN, SYNC_CELLS, &match);
}

static bool has_byte(const tk_track *track, int64_t begin, uint64_t pattern, float least)
{
    return fmaxf(tk_track_evidence(track, begin, pattern, 8, 1),
                 tk_track_evidence(track, begin, pattern, 8, -1)) > least;
}

/* Where the marker should be if the sync fades at `match` without one; false if the sync goes on. */
static bool predict_marker(const supertape_reader *reader, const tk_sync_match *match, int64_t *marker)
{
    const tk_track *track = &reader->framer.track;
    const int64_t left = WHOLE_SYNC_CELLS - tk_run_length(&reader->run, &reader->framer, match->end);
    int64_t ahead = left > 0 ? (left + 4) / 8 * 8 : 0;
    tk_sync_match later;
    if (reader->run.end != match->end || has_byte(track, match->end, SYNC_PATTERN, MARKER_LEAST) ||
        tk_track_find(track, match->end + SYNC_CELLS, match->end + ahead + 3 * (int64_t)SYNC_CELLS,
                      SYNC_PATTERN, SYNC_CELLS, &later)) {
        return false;
    }
    for (int64_t at = match->end + 8; at <= match->end + ahead + 8; at += 8) {
        if (!has_byte(track, at - 8, SYNC_PATTERN, -1)) {
            continue;
        }
        if (has_byte(track, at, HEADER_PATTERN, BYTE_SEEN) || has_byte(track, at, DATA_PATTERN, BYTE_SEEN)) {
            *marker = at - 1;
            return true;
        }
    }
    while (ahead > 0 && tk_track_clear_count(track, match->end + ahead - 8, match->end + ahead) == 8) {
        ahead -= 8;
    }
    *marker = match->end + ahead - 1;
    return true;
}

static bool has_vtape_sync(const tk_track *track, int64_t begin)
{
    tk_sync_match match;
    return tk_track_find(track, begin, begin + VTAPE_FRAME_CELLS, VTAPE_SYNC_FORWARDS, 64, &match) ||
           tk_track_find(track, begin, begin + VTAPE_FRAME_CELLS, VTAPE_SYNC_BACKWARDS, 64, &match);
}

/* Only its end shows where the bytes of a fragment begin: the checksum is followed by the C64's three ones,
 * or else by one zero. */
static void keep_fragment(supertape_reader *reader, tk_fragment *fragment)
{
    tk_framer *framer = &reader->framer;
    const tk_track *track = &framer->track;
    if (has_vtape_sync(track, (fragment->begin + fragment->end - VTAPE_FRAME_CELLS) / 2)) {
        return;
    }
    int64_t ones = 0;
    while (ones < TRAILER_ONES + 1 && bit_at(track, fragment->end - 2 - ones)) {
        ones++;
    }
    fragment->end -= 1 + (ones >= TRAILER_ONES ? ones : ones + 1);
    tk_framer_close_file(framer);
    reader->header_cell = 0;
    tk_fragment_deliver(framer, fragment, 1, 1, SUPERTAPE_DATA_SLOT);
}

/* Reads the block that follows the sync bytes of `match`, if one does. */
static bool read_block(supertape_reader *reader, const tk_sync_match *match)
{
    const tk_track *track = &reader->framer.track;
    const float header = tk_track_evidence(track, match->end, HEADER_PATTERN, 8, match->polarity);
    const float data = tk_track_evidence(track, match->end, DATA_PATTERN, 8, match->polarity);
    const float sync = tk_track_evidence(track, match->end, SYNC_PATTERN, SYNC_CELLS, match->polarity);
    const bool convincing = reader->run.end > match->end - WHOLE_SYNC_CELLS &&
                            tk_run_length(&reader->run, &reader->framer, match->end) >= CONVINCING_SYNC_CELLS;
    const bool awaits_data = reader->framer.file != NULL;
    int64_t marker = match->end - 1;
    bool is_header = header > data;
    if (fmaxf(header, data) < fmaxf(sync + BYTE_SEEN / 2, convincing ? MARKER_LEAST : BYTE_SEEN)) {
        if (!(convincing || awaits_data) || !predict_marker(reader, match, &marker)) {
            return false;
        }
        is_header = !awaits_data && looks_like_header(track, marker);
    }
    if (!convincing &&
        !(is_header ? sum_holds(track, marker, SUPERTAPE_HEADER_SIZE - SUPERTAPE_OVERHEAD) : awaits_data)) {
        return false;
    }
    tk_fragment fragment;
    if (tk_fragment_finish(&reader->fragments, &reader->framer, reader->run.begin, &fragment)) {
        keep_fragment(reader, &fragment);
    }
    if (is_header) {
        read_header(reader, marker);
    } else {
        begin_data(reader, marker);
    }
    reader->run = (tk_run){0};
    return true;
}

/* Only a weak stretch may lie within a sync; clear bits show that its bytes are another format's data. */
static void extend_sync(supertape_reader *reader, const tk_sync_match *match)
{
    const int64_t begin = match->end - SYNC_CELLS;
    if (begin - reader->run.end <= WHOLE_SYNC_CELLS &&
        tk_track_clear_count(&reader->framer.track, reader->run.end, begin) > STRAY_CELLS) {
        reader->run = (tk_run){0};
    }
    tk_run_extend(&reader->run, &reader->framer, begin, match->end, WHOLE_SYNC_CELLS);
}

static bool step(tk_framer *framer)
{
    supertape_reader *reader = (supertape_reader *)framer;
    if (reader->in_data) {
        return read_data(reader);
    }
    const int64_t until = framer->at + TK_FRAMER_SPAN;
    if (!tk_framer_has(framer, until + WHOLE_SYNC_CELLS + HEADER_CELLS + LOOK_AHEAD)) {
        return false;
    }
    tk_sync_match match;
    while (tk_track_find(&framer->track, framer->at, until, SYNC_PATTERN, SYNC_CELLS, &match)) {
        if (tk_track_evidence(&framer->track, match.end - 8, SYNC_PATTERN, 8, match.polarity) >
            MARKER_LEAST) {
            extend_sync(reader, &match);
        }
        framer->at = match.end + 1;
        if (read_block(reader, &match)) {
            return true;
        }
    }
    framer->at = until;
    tk_fragment fragment;
    if (tk_fragment_follow(&reader->fragments, framer, &fragment)) {
        keep_fragment(reader, &fragment);
    }
    return true;
}

/* The header's rate is known, so it tells a slow tape at 7200 bit/s from a fast one at 3600. */
static bool finish(tk_framer *framer)
{
    const supertape_reader *reader = (const supertape_reader *)framer;
    tape_file_info *info = &framer->file->info;
    if (framer->cell_weight == 0) {
        const uint8_t flags = framer->file->blocks[0].info.bytes[SUPERTAPE_FLAGS];
        info->rate = (flags & SUPERTAPE_FAST_FLAG) != 0 ? SUPERTAPE_FAST : SUPERTAPE_SLOW;
        info->speed = 1 / reader->header_cell / SUPERTAPE_SLOW;
    } else if (reader->header_cell > 0) {
        info->rate = is_fast(reader, tk_collect_cell(framer)) ? SUPERTAPE_FAST : SUPERTAPE_SLOW;
        info->speed = 1 / tk_collect_cell(framer) / info->rate;
    } else {
        tk_collect_finish(framer);
    }
    return true;
}

static double block_begin(const void *state)
{
    const supertape_reader *reader = state;
    const tk_framer *framer = &reader->framer;
    return reader->in_data ? tk_track_time(&framer->track, framer->at) : tk_fragment_begin(framer);
}

static const tk_framer_rules rules = {
    .trigger_kind = TK_SYMBOL_CELL,
    .patterns = {{0xFFFFFF, (SYNC_PATTERN ^ SYNC_PATTERN >> 1) & 0xFFFFFF}, TK_ANY_DATA_TRIGGER},
    .shortest_cell = 1 / 13000.0,
    .longest_cell = 1 / 1900.0,
    .fragment_rates = {SUPERTAPE_SLOW, SUPERTAPE_FAST},
    .step = step,
    .finish = finish,
};

const tk_reader tk_supertape_reader = {
    .coding = TK_BITS_DIFFERENTIAL,
    .state_size = sizeof(supertape_reader),
    .rules = &rules,
    .read = tk_framer_read,
    .block_begin = block_begin,
    .clear = tk_framer_clear,
    .checks = checks,
    .pace = pace,
};
