#include "receiver/slice/lock.h"

#include "core/base.h"
#include "receiver/slice/tuning.h"

#include <stdlib.h>

bool tk_lock_start(tk_lock *lock, const tk_crossings *edges)
{
    lock->edges = edges;
    if (lock->grammars == NULL) {
        lock->grammars = malloc(2 * tk_line_code_count * sizeof *lock->grammars);
        for (size_t i = 0; lock->grammars != NULL && i < 2 * tk_line_code_count; i++) {
            lock->grammars[i] = tk_grammar_of(&tk_line_codes[i / 2], i % 2 == 0 ? 1 : -1);
        }
    }
    return lock->grammars != NULL &&
           tk_reserve(&lock->steps, &lock->step_capacity, 2 * edges->count, sizeof *lock->steps);
}

void tk_lock_clear(tk_lock *lock)
{
    free(lock->grammars);
    free(lock->steps);
    *lock = (tk_lock){0};
}

/* Whether so many steps differ from the one before. */
static bool has_changes(const tk_step *steps, size_t count, size_t needed)
{
    size_t changes = 0;
    for (size_t i = 1; i < count && changes < needed; i++) {
        changes += steps[i].symbol != steps[i - 1].symbol;
    }
    return changes == needed;
}

/* Walks forward into one of two buffers, which has room for the steps before the edge too. */
static tk_symbol_run walk_from(const tk_lock *lock, const tk_grammar *grammar, ptrdiff_t edge, float unit,
                               bool buffer, size_t least_changes)
{
    tk_step *steps = lock->steps + buffer * lock->edges->count + edge;
    const tk_walk walk = tk_walk_edges(grammar, lock->edges, edge, unit, tk_last_edge(lock->edges), steps);
    const bool holds = walk.count >= LOCK_SYMBOLS && has_changes(steps, walk.count, least_changes);
    return holds ? (tk_symbol_run){grammar, steps, walk.count, edge, walk.edge, walk.unit}
                 : (tk_symbol_run){0};
}

tk_symbol_run tk_lock_at(const tk_lock *lock, ptrdiff_t edge, ptrdiff_t earliest)
{
    const float samples = tk_interval(lock->edges, edge - 1) + tk_interval(lock->edges, edge);
    tk_symbol_run best = {0};
    bool buffer = false;
    for (const tk_grammar *grammar = lock->grammars; grammar < lock->grammars + 2 * tk_line_code_count;
         grammar += 2) {
        const tk_line_code *code = grammar->code;
        for (size_t shorter = 0; shorter + 1 < code->symbol_count; shorter++) {
            const float unit = samples / (grammar->intervals[shorter] + grammar->intervals[shorter + 1]);
            const double seconds = unit / lock->edges->signal.rate;
            if (seconds < code->shortest_unit || seconds > code->longest_unit) {
                continue;
            }
            /* A stricter code wins a tie, but needs the more variety to show that its rules hold. */
            const tk_symbol_run run =
                walk_from(lock, grammar, edge, unit, !buffer, (code->node_count - 1) / 2);
            const ptrdiff_t handicap = grammar != best.grammar ? -TK_MAX_INTERVALS : TK_MAX_INTERVALS;
            if (run.grammar != NULL && run.last_edge > best.last_edge + handicap) {
                best = run;
                buffer = !buffer;
            }
        }
    }
    if (best.grammar == NULL) {
        return best;
    }
    tk_step *behind = lock->steps + (best.steps - lock->steps) - 1;
    const tk_walk back = tk_walk_edges(best.grammar + 1, lock->edges, edge, best.steps[LOCK_SYMBOLS - 1].unit,
                                       earliest, behind);
    best.steps -= back.count;
    best.count += back.count;
    best.first_edge = back.edge;
    return back.count >= LOCK_SYMBOLS_BEHIND ? best : (tk_symbol_run){0};
}

tk_symbol_run tk_lock_resume(const tk_lock *lock, const tk_line_code *code, ptrdiff_t edge, float unit)
{
    return walk_from(lock, &lock->grammars[2 * (code - tk_line_codes)], edge, unit, false, 0);
}

void tk_symbol_run_trim(tk_symbol_run *run, size_t front, size_t back)
{
    const tk_code_symbol *symbols = run->grammar->code->symbols;
    for (; back > 0; back--) {
        run->last_edge -= symbols[run->steps[--run->count].symbol].intervals;
    }
    for (; front > 0; front--, run->count--) {
        run->first_edge += symbols[run->steps++->symbol].intervals;
    }
}

size_t tk_symbol_run_leads(const tk_symbol_run *run, size_t first, ptrdiff_t direction)
{
    size_t count = 0;
    for (size_t i = first; i < run->count && run->steps[i].symbol == run->grammar->lead_symbol;
         i += (size_t)direction) {
        count++;
    }
    return count;
}
