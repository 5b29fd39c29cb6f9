#include "framing/scan.h"

#include "core/base.h"
#include "framing/collect.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define LOOK_BACK 64      /* symbols before the one that wakes a reader that go on its track */
#define WAKE_RATE_SPAN 15 /* symbols over which their rate is checked; no pattern is shorter */
#define LINGER 6144       /* cells for which a reader stays awake with nothing to show: two long blocks */
#define CELL_SPAN 192     /* cells before a hole whose rate is taken for it */
#define TONE_REACH 96     /* cells after a tone within which a run still continues it */
#define FOREIGN_CELLS 64  /* the track follows other signals in steps of this many cells */

/* The most cells that one hole adds; also the jump between tracks, which voids the reader's old indices. */
#define LONGEST_HOLE 131072

bool tk_scan_has(tk_scan *scan, int64_t end)
{
    if (scan->ended || scan->track.end >= end) {
        return true;
    }
    scan->needed = end;
    return false;
}

void tk_scan_stay_awake(tk_scan *scan, int64_t index)
{
    if (index + LINGER > scan->awake_until) {
        scan->awake_until = index + LINGER;
    }
}

void tk_run_extend(tk_run *run, const tk_scan *scan, int64_t begin, int64_t end, int64_t hole)
{
    const double time = tk_track_time(&scan->track, begin);
    if (run->end == 0 || begin - run->end > hole) {
        *run = (tk_run){begin, end, time};
    }
    run->end = end;
    if (scan->tone_begin < run->begin_time && fabs(time - scan->tone_end) < TONE_REACH * scan->track.cell) {
        run->begin_time = scan->tone_begin;
    }
}

int64_t tk_run_length(const tk_run *run, const tk_scan *scan, int64_t end)
{
    const tk_track *track = &scan->track;
    const int64_t begin = run->begin > track->first ? run->begin : track->first;
    const double before = tk_track_time(track, begin) - run->begin_time;
    const double cell = tk_track_cell(track, run->end - TK_SCAN_SPAN, run->end);
    return end - begin + (int64_t)fmax(0, fmin(before / cell, LONGEST_HOLE));
}

static void append(tk_scan *scan, tk_symbol cell)
{
    tk_track *track = &scan->track;
    const size_t count = (size_t)(track->end - track->first);
    if (count == track->capacity && !tk_reserve(&track->cells, &track->capacity, count + 1, sizeof cell)) {
        scan->failed = true;
        return;
    }
    track->cells[count] = cell;
    track->end++;
}

/* Adds erased cells up to `room` cells before `time`. */
static void fill_until(tk_scan *scan, double time, double room)
{
    tk_track *track = &scan->track;
    const double last = tk_track_time(track, track->end - 1);
    const double cells = track->end > track->first ? round((time - last) / track->cell - room) : 0;
    const int count = cells > 0 ? (int)fmin(cells, LONGEST_HOLE) : 0;
    for (int i = 1; i <= count; i++) {
        append(scan, (tk_symbol){last + i * track->cell, 0, TK_SYMBOL_BREAK});
    }
}

static void lose_count(tk_scan *scan, const tk_symbol *symbol)
{
    tk_track *track = &scan->track;
    if (!scan->adrift) {
        const double cell = tk_track_cell(track, track->end - CELL_SPAN, track->end);
        track->cell = fmin(fmax(cell, scan->rules->shortest_cell), scan->rules->longest_cell);
        scan->adrift = true;
    }
    const double ahead = symbol->time - tk_track_time(track, track->end - 1);
    if (symbol->kind == TK_SYMBOL_BREAK || ahead > FOREIGN_CELLS * track->cell) {
        fill_until(scan, symbol->time, 2);
    }
}

static bool is_own_kind(tk_symbol_kind wake_kind, tk_symbol_kind kind)
{
    return kind == wake_kind ||
           kind == (wake_kind == TK_SYMBOL_PERIOD ? TK_SYMBOL_SEPARATOR : TK_SYMBOL_CELL);
}

static void put_on_track(tk_scan *scan, const tk_symbol *symbol)
{
    tk_track *track = &scan->track;
    if (!is_own_kind(scan->rules->wake_kind, symbol->kind)) {
        lose_count(scan, symbol);
        return;
    }
    const bool lead = symbol->kind == TK_SYMBOL_LEAD;
    if (scan->adrift) {
        fill_until(scan, symbol->time, lead ? 2 : 1);
        scan->adrift = false;
    }
    if (lead) {
        const double before = track->end > track->first ? tk_track_time(track, track->end - 1) : symbol->time;
        append(scan, (tk_symbol){(before + symbol->time) / 2, 0, TK_SYMBOL_LEAD});
    }
    append(scan, *symbol);
}

static void close_if_overdue(tk_scan *scan, double time)
{
    if (scan->file != NULL && time > scan->deadline) {
        tk_collect_close(scan);
    }
}

static void take_steps(tk_scan *scan)
{
    while (scan->awake && !scan->failed && scan->rules->step(scan)) {
        close_if_overdue(scan, tk_track_time(&scan->track, scan->at));
        tk_track_forget(&scan->track, scan->at - TK_SCAN_HISTORY);
        scan->awake = scan->at <= scan->awake_until && !(scan->ended && scan->at >= scan->track.end);
    }
}

static void note_tone(tk_scan *scan, const tk_symbol *symbols, size_t index)
{
    scan->tone_begin = symbols[index].time;
    scan->tone_end = symbols[index + 1].time;
}

static bool has_own_rate(const tk_scan_rules *rules, const tk_symbol *symbols, size_t index)
{
    if (index < WAKE_RATE_SPAN) {
        return false;
    }
    const double cell = (symbols[index].time - symbols[index - WAKE_RATE_SPAN].time) / WAKE_RATE_SPAN;
    return cell >= rules->shortest_cell && cell <= rules->longest_cell;
}

/* Passes the symbol to the shift register. True if it is part of the reader's lead-in. */
static inline bool wakes(const tk_scan_rules *rules, const tk_symbol *symbols, size_t index, uint32_t *signs)
{
    if (symbols[index].kind != rules->wake_kind) {
        return false;
    }
    if (rules->wake_kind != TK_SYMBOL_CELL) {
        return true;
    }
    *signs = *signs << 1 | (symbols[index].llr > 0);
    const uint32_t changes = *signs ^ *signs >> 1;
    const tk_wake_pattern *patterns = rules->patterns;
    return ((changes & patterns[0].mask) == patterns[0].changes ||
            ((changes & patterns[1].mask) == patterns[1].changes && patterns[1].mask != 0)) &&
           has_own_rate(rules, symbols, index);
}

static void wake(tk_scan *scan, const tk_symbol *symbols, size_t index)
{
    tk_track *track = &scan->track;
    close_if_overdue(scan, symbols[index].time);
    scan->at = scan->needed = track->first = track->end += LONGEST_HOLE;
    track->cell = sqrt(scan->rules->shortest_cell * scan->rules->longest_cell);
    scan->awake = true;
    scan->adrift = false;
    size_t from = index;
    while (from > 0 && index - from < LOOK_BACK &&
           is_own_kind(scan->rules->wake_kind, symbols[from - 1].kind)) {
        from--;
    }
    for (size_t i = from; i <= index; i++) {
        put_on_track(scan, &symbols[i]);
    }
    tk_scan_stay_awake(scan, track->end);
}

/* These loops return the index of the first symbol that they have not dealt with. */
static size_t run_asleep(tk_scan *scan, const tk_symbol *symbols, size_t index, size_t count)
{
    const tk_scan_rules rules = *scan->rules;
    uint32_t signs = scan->signs;
    for (; index < count && !wakes(&rules, symbols, index, &signs); index++) {
        if (symbols[index].kind == TK_SYMBOL_TONE) {
            note_tone(scan, symbols, index);
        }
    }
    scan->signs = signs;
    if (index == count) {
        close_if_overdue(scan, symbols[count - 1].time);
        return count;
    }
    wake(scan, symbols, index);
    return index + 1;
}

/* Most symbols are plain cells that only go on the track. This takes those before the next that does more. */
static size_t append_plain_cells(tk_scan *scan, const tk_symbol *symbols, size_t index, size_t count)
{
    tk_track *track = &scan->track;
    const tk_scan_rules rules = *scan->rules;
    const size_t used = (size_t)(track->end - track->first);
    if (scan->adrift || rules.wake_kind == TK_SYMBOL_PERIOD || scan->needed <= track->end) {
        return index;
    }
    const size_t room = tk_min_size((size_t)(scan->needed - track->end - 1), track->capacity - used);
    const size_t limit = tk_min_size(count, index + room);
    size_t end = index;
    uint32_t signs = scan->signs;
    for (uint32_t next = signs;
         end < limit && symbols[end].kind == TK_SYMBOL_CELL && !wakes(&rules, symbols, end, &next); end++) {
        signs = next;
    }
    scan->signs = signs;
    if (end > index) {
        memcpy(track->cells + used, symbols + index, (end - index) * sizeof *symbols);
        track->end += (int64_t)(end - index);
    }
    return end;
}

static size_t run_awake(tk_scan *scan, const tk_symbol *symbols, size_t index, size_t count)
{
    for (; index < count && scan->awake && !scan->failed; index++) {
        if (symbols[index].kind == TK_SYMBOL_CELL) {
            index = append_plain_cells(scan, symbols, index, count - 1);
        }
        if (wakes(scan->rules, symbols, index, &scan->signs)) {
            tk_scan_stay_awake(scan, scan->track.end);
        } else if (symbols[index].kind == TK_SYMBOL_TONE) {
            note_tone(scan, symbols, index);
        }
        put_on_track(scan, &symbols[index]);
        if (scan->track.end >= scan->needed) {
            take_steps(scan);
        }
    }
    return index;
}

bool tk_scan_read(tk_scan *scan, const tk_scan_rules *rules, const tk_symbol *symbols, size_t count,
                  bool last, size_t *used, const tk_reader_sink *sink)
{
    scan->rules = rules;
    scan->sink = sink;
    size_t ready = count;
    while (ready > 0 && symbols[ready - 1].kind == TK_SYMBOL_TONE) {
        ready--; /* a tone waits for the symbol that ends it */
    }
    for (size_t index = scan->held_back; index < ready && !scan->failed;) {
        index =
            scan->awake ? run_awake(scan, symbols, index, ready) : run_asleep(scan, symbols, index, ready);
    }
    scan->held_back = last ? 0 : tk_min_size(ready, LOOK_BACK);
    *used = last ? count : ready - scan->held_back;
    if (last) {
        scan->ended = true;
        take_steps(scan);
        tk_collect_close(scan);
    }
    return !scan->failed;
}

void tk_scan_clear(void *state)
{
    tk_scan *scan = state;
    free(scan->track.cells);
    tape_file_destroy(scan->file);
    *scan = (tk_scan){0};
}
