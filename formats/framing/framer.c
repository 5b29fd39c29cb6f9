#include "framing/framer.h"

#include "core/base.h"
#include "core/line_code.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define LOOK_BACK 64         /* symbols before the one that triggers a reader that go on its track */
#define TRIGGER_RATE_SPAN 15 /* symbols over which their rate is checked; no pattern is shorter */
#define HANGOVER_CELLS 6144  /* for which a reader stays active without finding anything: two long blocks */
#define UNHEEDED_CELLS 1024  /* after a trigger, an active reader looks for no other and only stays longer */
#define CELL_SPAN 192        /* cells before a hole whose rate is taken for it */
#define TONE_REACH 96        /* cells after a tone within which a run still continues it */
#define FOREIGN_CELLS 64     /* the track follows other signals in steps of this many cells */

#define SILENT_SHARE 8 /* in silence, fewer than one in so many cells are clear */
/* The most cells that one hole adds; also the jump between tracks, which voids the reader's old indices. */
#define LONGEST_HOLE 131072

bool tk_framer_has(tk_framer *framer, int64_t end)
{
    if (framer->ended || framer->track.end >= end) {
        return true;
    }
    framer->needed = end;
    return false;
}

bool tk_framer_seek_silence(tk_framer *framer, int64_t *at, int64_t limit, int64_t span, int64_t look_ahead)
{
    for (; *at < limit; *at += span) {
        if (!tk_framer_has(framer, *at + span + look_ahead)) {
            return false;
        }
        if (tk_track_clear_count(&framer->track, *at, *at + span) < span / SILENT_SHARE) {
            break;
        }
    }
    return true;
}

void tk_framer_keep_active(tk_framer *framer, int64_t index)
{
    if (index + HANGOVER_CELLS > framer->active_until) {
        framer->active_until = index + HANGOVER_CELLS;
    }
}

void tk_run_extend(tk_run *run, const tk_framer *framer, int64_t begin, int64_t end, int64_t hole)
{
    const double time = tk_track_time(&framer->track, begin);
    if (run->end == 0 || begin - run->end > hole) {
        *run = (tk_run){begin, end, time};
    }
    run->end = end;
    if (framer->tone_begin < run->begin_time &&
        fabs(time - framer->tone_end) < TONE_REACH * framer->track.cell) {
        run->begin_time = framer->tone_begin;
    }
}

int64_t tk_run_length(const tk_run *run, const tk_framer *framer, int64_t end)
{
    const tk_track *track = &framer->track;
    const int64_t begin = run->begin > track->first ? run->begin : track->first;
    const double before = tk_track_time(track, begin) - run->begin_time;
    const double cell = tk_track_cell(track, run->end - TK_FRAMER_SPAN, run->end);
    return end - begin + (int64_t)fmax(0, fmin(before / cell, LONGEST_HOLE));
}

static void append(tk_framer *framer, tk_symbol cell)
{
    tk_track *track = &framer->track;
    const size_t count = (size_t)(track->end - track->first);
    if (count == track->capacity && !tk_reserve(&track->cells, &track->capacity, count + 1, sizeof cell)) {
        framer->failed = true;
        return;
    }
    track->cells[count] = cell;
    track->end++;
}

/* Adds erased cells up to `room` cells before `time`. */
static void fill_until(tk_framer *framer, double time, double room)
{
    tk_track *track = &framer->track;
    const double last = tk_track_time(track, track->end - 1);
    const double cells = track->end > track->first ? round((time - last) / track->cell - room) : 0;
    const int count = cells > 0 ? (int)fmin(cells, LONGEST_HOLE) : 0;
    for (int i = 1; i <= count; i++) {
        append(framer, (tk_symbol){last + i * track->cell, 0, TK_SYMBOL_BREAK});
    }
}

static void lose_sync(tk_framer *framer, const tk_symbol *symbol)
{
    tk_track *track = &framer->track;
    if (!framer->sync_lost) {
        const double cell = tk_track_cell(track, track->end - CELL_SPAN, track->end);
        track->cell = fmin(fmax(cell, framer->rules->shortest_cell), framer->rules->longest_cell);
        framer->sync_lost = true;
    }
    const double ahead = symbol->time - tk_track_time(track, track->end - 1);
    if (symbol->kind == TK_SYMBOL_BREAK || ahead > FOREIGN_CELLS * track->cell) {
        fill_until(framer, symbol->time, 2);
    }
}

static bool is_among(uint32_t kinds, tk_symbol_kind kind)
{
    return (kinds >> kind & 1) != 0;
}

static void choose_kinds(tk_framer *framer)
{
    const tk_symbol_kind trigger = framer->rules->trigger_kind;
    const tk_line_code *code = tk_line_code_of(trigger);
    const uint32_t lead_in = code->edge_coded ? 1U << tk_longest_symbol(code)->kind : 0;
    framer->two_cell_kinds = lead_in & 1U << trigger;
    framer->own_kinds = (tk_line_code_kinds(code) & ~lead_in) | framer->two_cell_kinds;
}

static void put_on_track(tk_framer *framer, const tk_symbol *symbol)
{
    tk_track *track = &framer->track;
    if (!is_among(framer->own_kinds, symbol->kind)) {
        lose_sync(framer, symbol);
        return;
    }
    const bool two_cells = is_among(framer->two_cell_kinds, symbol->kind);
    if (framer->sync_lost) {
        fill_until(framer, symbol->time, two_cells ? 2 : 1);
        framer->sync_lost = false;
    }
    if (two_cells) {
        const double before = track->end > track->first ? tk_track_time(track, track->end - 1) : symbol->time;
        append(framer, (tk_symbol){(before + symbol->time) / 2, 0, symbol->kind});
    }
    append(framer, *symbol);
}

void tk_framer_close_file(tk_framer *framer)
{
    tape_file *file = framer->file;
    if (file == NULL) {
        return;
    }
    const bool keep = !framer->failed && file->info.block_count > 0 && framer->rules->finish(framer);
    framer->file = NULL;
    if (keep && !framer->failed) {
        framer->failed = !framer->sink->file_read(framer->sink->context, framer->reader, file);
    } else {
        tape_file_destroy(file);
    }
}

static void close_if_overdue(tk_framer *framer, double time)
{
    if (framer->file != NULL && time > framer->deadline) {
        tk_framer_close_file(framer);
    }
}

static void take_steps(tk_framer *framer)
{
    while (framer->active && !framer->failed && framer->rules->step(framer)) {
        close_if_overdue(framer, tk_track_time(&framer->track, framer->at));
        tk_track_forget(&framer->track, (framer->held != 0 ? framer->held : framer->at) - TK_FRAMER_HISTORY);
        framer->active =
            framer->at <= framer->active_until && !(framer->ended && framer->at >= framer->track.end);
    }
}

static void note_tone(tk_framer *framer, const tk_symbol *symbols, size_t index)
{
    framer->tone_begin = symbols[index].time;
    framer->tone_end = symbols[index + 1].time;
}

static bool has_own_rate(const tk_framer_rules *rules, const tk_symbol *symbols, size_t index)
{
    if (index < TRIGGER_RATE_SPAN) {
        return false;
    }
    const double cell = (symbols[index].time - symbols[index - TRIGGER_RATE_SPAN].time) / TRIGGER_RATE_SPAN;
    return cell >= rules->shortest_cell && cell <= rules->longest_cell;
}

/* Passes the symbol to the shift register. True if it is part of the lead-in that the reader waits for. */
static inline bool triggers(const tk_framer_rules *rules, const tk_symbol *symbols, size_t index,
                            uint32_t *signs)
{
    if (symbols[index].kind != rules->trigger_kind) {
        return false;
    }
    if (rules->patterns[0].mask == 0) {
        return true;
    }
    *signs = *signs << 1 | (symbols[index].llr > 0);
    const uint32_t changes = *signs ^ *signs >> 1;
    const tk_trigger_pattern *patterns = rules->patterns;
    return ((changes & patterns[0].mask) == patterns[0].changes ||
            ((changes & patterns[1].mask) == patterns[1].changes && patterns[1].mask != 0)) &&
           has_own_rate(rules, symbols, index);
}

/* In cells: how far the track can go on before a trigger could keep the reader active any longer. */
static size_t unheeded_cells(const tk_framer *framer)
{
    const int64_t cells = framer->active_until - HANGOVER_CELLS - framer->track.end;
    return cells > 0 ? (size_t)cells : 0;
}

static void activate(tk_framer *framer, const tk_symbol *symbols, size_t index)
{
    tk_track *track = &framer->track;
    close_if_overdue(framer, symbols[index].time);
    framer->origin = framer->at = framer->needed = track->first = track->end += LONGEST_HOLE;
    track->cell = sqrt(framer->rules->shortest_cell * framer->rules->longest_cell);
    framer->active = true;
    framer->sync_lost = false;
    size_t from = index;
    while (from > 0 && index - from < LOOK_BACK && is_among(framer->own_kinds, symbols[from - 1].kind)) {
        from--;
    }
    for (size_t i = from; i <= index; i++) {
        put_on_track(framer, &symbols[i]);
    }
    tk_framer_keep_active(framer, track->end);
}

/* These loops return the index of the first symbol that they have not dealt with. */
static size_t run_idle(tk_framer *framer, const tk_symbol *symbols, size_t index, size_t count)
{
    const tk_framer_rules rules = *framer->rules;
    uint32_t signs = framer->signs;
    for (; index < count && !triggers(&rules, symbols, index, &signs); index++) {
        if (symbols[index].kind == TK_SYMBOL_TONE) {
            note_tone(framer, symbols, index);
        }
    }
    framer->signs = signs;
    if (index == count) {
        close_if_overdue(framer, symbols[count - 1].time);
        return count;
    }
    activate(framer, symbols, index);
    return index + 1;
}

/* Most symbols are plain cells that only go on the track. This takes those before the next that does more. */
static size_t append_plain_cells(tk_framer *framer, const tk_symbol *symbols, size_t index, size_t count)
{
    tk_track *track = &framer->track;
    const tk_framer_rules rules = *framer->rules;
    const size_t used = (size_t)(track->end - track->first);
    if (framer->sync_lost || framer->needed <= track->end) {
        return index;
    }
    const size_t room = tk_min_size((size_t)(framer->needed - track->end - 1), track->capacity - used);
    const size_t limit = tk_min_size(count, index + room);
    size_t end = index;
    const uint32_t plain_kinds = framer->own_kinds & ~framer->two_cell_kinds;
    const size_t heeded = tk_min_size(limit, index + unheeded_cells(framer));
    while (end < heeded && is_among(plain_kinds, symbols[end].kind)) {
        end++;
    }
    uint32_t signs = framer->signs;
    for (uint32_t next = signs;
         end < limit && is_among(plain_kinds, symbols[end].kind) && !triggers(&rules, symbols, end, &next);
         end++) {
        signs = next;
    }
    framer->signs = signs;
    if (end > index) {
        memcpy(track->cells + used, symbols + index, (end - index) * sizeof *symbols);
        track->end += (int64_t)(end - index);
    }
    return end;
}

static size_t run_active(tk_framer *framer, const tk_symbol *symbols, size_t index, size_t count)
{
    for (; index < count && framer->active && !framer->failed; index++) {
        index = append_plain_cells(framer, symbols, index, count - 1);
        if (unheeded_cells(framer) == 0 && triggers(framer->rules, symbols, index, &framer->signs)) {
            tk_framer_keep_active(framer, framer->track.end + UNHEEDED_CELLS);
        } else if (symbols[index].kind == TK_SYMBOL_TONE) {
            note_tone(framer, symbols, index);
        }
        put_on_track(framer, &symbols[index]);
        if (framer->track.end >= framer->needed) {
            take_steps(framer);
        }
    }
    return index;
}

bool tk_framer_read(const tk_reader *reader, void *state, const tk_symbol *symbols, size_t count, bool last,
                    size_t *used, const tk_reader_sink *sink)
{
    tk_framer *framer = state;
    framer->reader = reader;
    framer->rules = reader->rules;
    framer->sink = sink;
    choose_kinds(framer);
    size_t ready = count;
    while (ready > 0 && symbols[ready - 1].kind == TK_SYMBOL_TONE) {
        ready--; /* a tone waits for the symbol that ends it */
    }
    for (size_t index = framer->held_back; index < ready && !framer->failed;) {
        index = framer->active ? run_active(framer, symbols, index, ready)
                               : run_idle(framer, symbols, index, ready);
    }
    framer->held_back = last ? 0 : tk_min_size(ready, LOOK_BACK);
    *used = last ? count : ready - framer->held_back;
    if (last) {
        framer->ended = true;
        take_steps(framer);
        tk_framer_close_file(framer);
    }
    return !framer->failed;
}

void tk_framer_clear(void *state)
{
    tk_framer *framer = state;
    free(framer->track.cells);
    tape_file_destroy(framer->file);
    *framer = (tk_framer){0};
}
