#include "vtape/locate.h"

#include <math.h>
#include <stdlib.h>

#define PAUSE_SECONDS 0.00158 /* between frames */

#define LEAST_DATA_CELLS 12 /* clear ones: more than stray edges, fewer than a byte and its sum */

/* Evidence, in nats. */
#define MARKER_LEAST 0.5F /* a marker with one wrong bit */
#define ANCHOR_LEAST 12.0F
#define BYTE_SEEN 3.0F
#define EVERY_BIT_SEEN 5.0F

bool tk_vtape_read_header(const tk_track *track, const tk_vtape_place *place, uint8_t header[VTAPE_DATA_SYNC])
{
    for (int64_t i = 0; i < VTAPE_DATA_SYNC; i++) {
        header[i] = tk_track_byte(track, place->header + 8 * i, place->polarity);
    }
    const int64_t end = place->header + 8 * (int64_t)VTAPE_DATA_SYNC;
    return tk_vtape_sum_holds(header) &&
           tk_track_clear_count(track, place->header + 8, end) >= end - place->header - 9;
}

/* The evidence for sync bytes and a marker that begins at `index`. */
static float anchor_evidence(const tk_track *track, int64_t index, uint8_t marker, float polarity)
{
    return tk_track_evidence(track, index - VTAPE_SYNC_CELLS, (uint64_t)VTAPE_SYNC_PATTERN << 8 | marker,
                             VTAPE_SYNC_CELLS + 8, polarity);
}

/* Looks for the data marker around its usual place, and later for writers that use more sync bytes. */
static bool locate_data(const tk_track *track, tk_vtape_place *place)
{
    const int64_t usual = place->header + VTAPE_DATA_OFFSET - 8;
    float best = ANCHOR_LEAST;
    bool found = false;
    place->data = usual + 8;
    for (int64_t away = 0; away <= 2 * VTAPE_DATA_OFFSET && !(found && away > 16); away++) {
        const int64_t index = usual + (away % 2 == 0 ? away / 2 : -(away + 1) / 2);
        const float marker = tk_track_evidence(track, index, VTAPE_MARKS_DATA, 8, place->polarity);
        if (marker < (away == 0 ? -MARKER_LEAST : BYTE_SEEN)) {
            continue;
        }
        const float evidence = anchor_evidence(track, index, VTAPE_MARKS_DATA, place->polarity);
        if (evidence > best) {
            best = evidence;
            place->data = index + 8;
            found = true;
        }
    }
    return found;
}

size_t tk_vtape_guess_size(const tk_track *track, const tk_vtape_place *place)
{
    const float sum_holds = 4;
    const float pause_follows = 10;
    size_t best = VTAPE_FULL;
    float best_score = -INFINITY;
    uint8_t sum = 0;
    for (size_t size = 1; size <= VTAPE_FULL; size++) {
        const int64_t end = place->data + 8 * (int64_t)size + 8;
        sum = (uint8_t)(sum + tk_track_byte(track, end - 16, place->polarity));
        float score = tk_track_evidence(track, place->header + 8 * (int64_t)VTAPE_LENGTH, (uint8_t)size, 8,
                                        place->polarity);
        score += sum == tk_track_byte(track, end - 8, place->polarity) ? sum_holds : 0;
        if (size < VTAPE_FULL) {
            const bool silence =
                tk_track_clear_count(track, end, end + VTAPE_LOOK_AHEAD) < VTAPE_LOOK_AHEAD / 8;
            const bool signal = tk_track_clear_count(track, end - 8, end) >= 6;
            score += silence && signal && tk_track_clear_count(track, end, end + 8) <= 2 ? pause_follows
                                                                                         : -pause_follows;
        }
        if (score > best_score) {
            best_score = score;
            best = size;
        }
    }
    return best;
}

int64_t tk_vtape_sync_begin(const tk_track *track, int64_t index, float polarity)
{
    for (int i = 0; i < 3 && tk_track_evidence(track, index, VTAPE_SYNC, 8, polarity) < BYTE_SEEN; i++) {
        index += 8;
    }
    while (tk_track_evidence(track, index - 8, VTAPE_SYNC, 8, polarity) > EVERY_BIT_SEEN) {
        index -= 8;
    }
    return index;
}

int64_t tk_vtape_end_before_sync(const tk_track *track, int64_t sync)
{
    const double cell = tk_track_cell(track, sync, sync + 8 * (int64_t)VTAPE_SHORT_SYNC);
    const double latest = tk_track_time(track, sync) - PAUSE_SECONDS - cell / 2;
    int64_t end = sync;
    while (end > sync - VTAPE_LOOK_AHEAD &&
           (tk_track_time(track, end - 1) > latest || !tk_track_is_clear(track, end - 1))) {
        end--;
    }
    return end;
}

int64_t tk_vtape_measure_slip(const tk_track *track, const tk_vtape_place *place, int64_t end)
{
    const int64_t slack = tk_track_slack(track, place->data, end);
    int64_t found = tk_track_signal_end(track, end - slack - 16, end + slack + 16);
    tk_sync_match match;
    if (tk_track_find(track, end - slack, end + VTAPE_LOOK_AHEAD - 96, VTAPE_SYNC_PATTERN, VTAPE_SYNC_CELLS,
                      &match)) {
        found = tk_vtape_end_before_sync(
            track, tk_vtape_sync_begin(track, match.end - VTAPE_SYNC_CELLS, match.polarity));
    }
    return found >= end - slack && found <= end + slack ? found - end : 0;
}

bool tk_vtape_locate_frame(const tk_track *track, const tk_sync_match *match, const tk_run *run, bool in_file,
                           tk_vtape_place *place)
{
    const float polarity = match->polarity;
    const float header = tk_track_evidence(track, match->end, VTAPE_MARKS_HEADER, 8, polarity);
    const float data = tk_track_evidence(track, match->end, VTAPE_MARKS_DATA, 8, polarity);
    const float marker = fmaxf(header, data);
    if (marker < MARKER_LEAST ||
        marker < tk_track_evidence(track, match->end, VTAPE_SYNC_PATTERN, VTAPE_SYNC_CELLS, polarity)) {
        return false;
    }
    uint8_t bytes[VTAPE_DATA_SYNC];
    const bool expected = in_file && marker > BYTE_SEEN;
    if (header > data) {
        *place = (tk_vtape_place){match->end, 0, polarity};
        /* A hole in the sync leaves a bit or two that look like a marker; the real one is still to come. */
        const bool has_data = locate_data(track, place);
        const bool in_place = llabs(place->data - place->header - VTAPE_DATA_OFFSET) <= 8;
        return (has_data && (marker > BYTE_SEEN || in_place)) ||
               (tk_vtape_read_header(track, place, bytes) && bytes[VTAPE_NAME + 8] == '.') ||
               (expected && tk_track_clear_count(track, match->end, match->end + VTAPE_DATA_OFFSET) <
                                VTAPE_DATA_OFFSET - 16);
    }
    *place = (tk_vtape_place){match->end + 8 - VTAPE_DATA_OFFSET, match->end + 8, polarity};
    const int64_t header_end = place->header + 8 * (int64_t)VTAPE_DATA_SYNC;
    const bool worn = tk_track_clear_count(track, place->header - 8, header_end) < header_end - place->header;
    return (tk_vtape_read_header(track, place, bytes) && bytes[VTAPE_NAME + 8] == '.') ||
           (worn && marker > BYTE_SEEN &&
            (in_file || run->begin < place->header - 8 * (int64_t)VTAPE_LONG_SYNC));
}

static bool has_sync_bytes(const tk_track *track, int64_t begin, int64_t end)
{
    tk_sync_match match;
    return tk_track_find(track, begin + VTAPE_SYNC_CELLS, end, VTAPE_SYNC_PATTERN, VTAPE_SYNC_CELLS, &match);
}

/* ROM 2.1x shortens the sync before a last frame. It begins `early` if there is signal, and no sync, where it
 * then has its header and data, and a frame that begins `late` would still have its sync. */
static bool has_short_sync(const tk_track *track, int64_t early, int64_t late)
{
    const int64_t data = early + VTAPE_DATA_OFFSET;
    return tk_track_clear_count(track, data, late + VTAPE_DATA_OFFSET - 16) >= LEAST_DATA_CELLS &&
           !has_sync_bytes(track, early, early + 8 * (int64_t)VTAPE_DATA_SYNC) &&
           !has_sync_bytes(track, data, late + VTAPE_DATA_OFFSET);
}

size_t tk_vtape_locate_last_frame(const tk_track *track, int64_t after, uint32_t sync, tk_vtape_place *place)
{
    const int64_t pause = llround(PAUSE_SECONDS / tk_track_cell(track, after - TK_FRAMER_SPAN, after));
    const int64_t early = after + pause + 8 * (int64_t)VTAPE_SHORT_SYNC;
    const int64_t late = after + pause + 8 * (int64_t)sync;
    const int64_t horizon = late + VTAPE_FRAME_CELLS + VTAPE_LOOK_AHEAD / 2;
    const int64_t data = (has_short_sync(track, early, late) ? early : late) + VTAPE_DATA_OFFSET;

    int64_t first = data;
    while (first < horizon &&
           tk_track_clear_count(track, first, first + LEAST_DATA_CELLS) < LEAST_DATA_CELLS) {
        first += 8;
    }
    const int64_t end = tk_track_signal_end(track, first, horizon);
    const int64_t size = (end - data + 4) / 8 - 1;
    if (first >= horizon || size < 1 || size > VTAPE_FULL || track->end < end + VTAPE_LOOK_AHEAD / 4) {
        return 0;
    }
    place->data = end - 8 * size - 8;
    place->header = place->data - VTAPE_DATA_OFFSET;
    return (size_t)size;
}
