#include "receiver/splicer.h"

#include "receiver/tuning.h"

#include <math.h>

static double overlap_middle(const tk_splicer *splicer)
{
    return (splicer->tail_begin + splicer->window_end) / 2;
}

/* Two windows may read their overlap unequally well. The seam leaves its middle if that passes on less doubt.
 */
static double best_seam_time(const tk_splicer *splicer, const tk_symbols *later)
{
    const double middle = overlap_middle(splicer);
    double best = middle;
    float most_saved = LEAST_SAVED_DOUBT;
    for (int32_t side = -1; side <= 1; side += 2) {
        float saved = 0;
        for (int32_t step = 1; step <= SEAM_STEPS; step++) {
            const double time = middle + side * step * SEAM_STEP_SECONDS;
            const double begin = fmin(time, time - side * SEAM_STEP_SECONDS);
            saved += (float)side * (tk_symbols_doubt(later, begin, begin + SEAM_STEP_SECONDS) -
                                    tk_symbols_doubt(&splicer->tail, begin, begin + SEAM_STEP_SECONDS));
            best = saved > most_saved ? time : best;
            most_saved = fmaxf(saved, most_saved);
        }
    }
    return best;
}

/* The time of the first symbol from `time` on that ends a row of sure ones, or NAN. */
static double sure_row_from(const tk_symbols *symbols, double time)
{
    size_t row = 0;
    for (size_t i = tk_symbols_find(symbols, time); i < symbols->count; i++) {
        row = fabsf(symbols->at[i].llr) >= TK_SURE_LLR ? row + 1 : 0;
        if (row == ANCHOR_SYMBOLS) {
            return symbols->at[i].time;
        }
    }
    return NAN;
}

bool tk_splicer_loses_signal(const tk_splicer *splicer, const tk_reception *reception, tk_hint *handover)
{
    const double middle = overlap_middle(splicer);
    if (splicer->snr < LEAST_HANDOVER_SNR || isnan(sure_row_from(&splicer->tail, middle)) ||
        tk_symbols_seam(&splicer->tail, &reception->symbols, middle).matched) {
        return false;
    }
    *handover = (tk_hint){splicer->model,
                          sure_row_from(&splicer->tail, splicer->tail_begin + ANCHOR_DELAY_SECONDS), true};
    return true;
}

bool tk_splicer_expects_data(const tk_splicer *splicer)
{
    return splicer->in_tone || splicer->tail.count > 0;
}

static bool pass_on(tk_splicer *splicer, const tk_symbols *symbols, size_t first, size_t end)
{
    return first >= end || tk_symbols_append(&splicer->ready, symbols->at + first, end - first);
}

/* What stands between the symbols passed on so far and a signal that begins anew at `time`. */
static bool mark_beginning(tk_splicer *splicer, double time)
{
    const bool after_tone = splicer->in_tone && time < splicer->window_end;
    return after_tone ? tk_symbols_add(&splicer->ready, TK_SYMBOL_TONE, splicer->tone_begin)
                      : tk_symbols_add(&splicer->ready, TK_SYMBOL_BREAK, time);
}

/* For a window whose symbols, if any, end before the next window begins. */
static bool mark_rest(tk_splicer *splicer, const tk_reception *reception, double next_begin)
{
    const tk_symbols *symbols = &reception->symbols;
    const bool tone_goes_on =
        splicer->in_tone && symbols->count == 0 && reception->tone_begin < splicer->window_end;
    if (tone_goes_on) {
        return true;
    }
    splicer->in_tone = !isnan(reception->tone_begin);
    double time = splicer->in_tone ? reception->tone_begin : next_begin;
    if (splicer->ready.count > 0) {
        time = fmax(time, splicer->ready.at[splicer->ready.count - 1].time);
    }
    splicer->tone_begin = time;
    return tk_symbols_add(&splicer->ready, TK_SYMBOL_BREAK, time);
}

bool tk_splicer_add(tk_splicer *splicer, tk_reception *reception, double next_begin, double end)
{
    tk_symbols *symbols = &reception->symbols;
    tk_seam seam = tk_symbols_seam(&splicer->tail, symbols, overlap_middle(splicer));
    if (seam.matched) {
        seam = tk_symbols_seam(&splicer->tail, symbols, best_seam_time(splicer, symbols));
    }
    if (seam.inverted) {
        tk_symbols_invert(symbols);
    }
    const size_t found = tk_symbols_find(symbols, next_begin);
    const size_t tail = found > seam.resume ? found : seam.resume;
    const bool begins = !seam.matched && seam.resume < symbols->count;
    if (!pass_on(splicer, &splicer->tail, 0, seam.keep) ||
        (begins && !mark_beginning(splicer, symbols->at[seam.resume].time)) ||
        !pass_on(splicer, symbols, seam.resume, tail)) {
        return false;
    }
    splicer->tail.count = 0;
    if (tail < symbols->count) {
        splicer->in_tone = false;
        splicer->model = reception->model;
        splicer->snr = reception->snr;
        if (!tk_symbols_append(&splicer->tail, symbols->at + tail, symbols->count - tail)) {
            return false;
        }
    } else if (!mark_rest(splicer, reception, fmin(next_begin, end))) {
        return false;
    }
    splicer->tail_begin = next_begin;
    splicer->window_end = end;
    return true;
}

bool tk_splicer_finish(tk_splicer *splicer, double end)
{
    const size_t count = tk_symbols_find(&splicer->tail, end);
    splicer->tail.count = 0;
    return pass_on(splicer, &splicer->tail, 0, count) &&
           tk_symbols_add(&splicer->ready, TK_SYMBOL_BREAK, end);
}

void tk_splicer_clear(tk_splicer *splicer)
{
    tk_symbols_clear(&splicer->ready);
    tk_symbols_clear(&splicer->tail);
}
