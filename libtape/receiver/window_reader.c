#include "receiver/window_reader.h"

#include "receiver/adaptive_path.h"
#include "receiver/condition/limiter.h"
#include "receiver/condition/lines.h"
#include "receiver/detect/activity.h"
#include "receiver/detect/modulation.h"
#include "receiver/tuning.h"

#include <math.h>

/* The fast path's window is declined after all if the search disagrees with it, or if doubt remains in a
 * second span: from the whole window the search learns what the two have in common, such as the shape of
 * clicks. */
static bool search_thin_span(tk_window_reader *reader, const tk_span *span, const tk_thin_span *thin,
                             tk_reception *reception)
{
    tk_fast_path *path = &reader->fast_path;
    const tk_signal_model model = tk_blind_equaliser_model(&path->equaliser, thin->code, thin->unit);
    if (!tk_patch_apply(&reader->patch, &reader->workspace, span, thin, &model, &reception->symbols)) {
        return false;
    }
    const tk_patch_outcome outcome = reader->patch.outcome;
    path->accepted = outcome == TK_PATCH_SURE || (outcome == TK_PATCH_DOUBTFUL && reception->sure);
    reception->sure = reception->sure && outcome == TK_PATCH_SURE;
    return true;
}

bool tk_window_reader_take_spectra(tk_window_reader *reader, const tk_span *span)
{
    if (reader->workspace.fft == NULL) {
        reader->workspace.fft = tk_fft_create();
    }
    return reader->spectra.count > 0 ||
           (reader->workspace.fft != NULL &&
            tk_block_spectra_take(&reader->spectra, reader->workspace.fft, span, SPECTRUM_BLOCK_SECONDS));
}

/* Declines the fast path's window after all if a faint signal lies in one of its pauses. */
static bool search_pauses(tk_window_reader *reader, const tk_span *span)
{
    tk_fast_path *path = &reader->fast_path;
    for (size_t i = 0; path->accepted && i < path->quiet_count; i++) {
        tk_modulation faint = {0};
        if (!tk_span_is_blank(&path->quiet[i]) &&
            !(tk_window_reader_take_spectra(reader, span) &&
              tk_detect_modulation(&reader->spectra, reader->workspace.fft, &path->quiet[i], &faint))) {
            return false;
        }
        path->accepted = !faint.found;
    }
    return true;
}

static bool try_fast_path(tk_window_reader *reader, const tk_span *span, const tk_hint *handover,
                          tk_reception *reception)
{
    tk_fast_path *path = &reader->fast_path;
    bool done = tk_fast_path_read_plain(path, span, handover, reception) &&
                (path->accepted || (tk_window_reader_take_spectra(reader, span) &&
                                    tk_fast_path_read_equalised(path, reader->workspace.fft, &reader->spectra,
                                                                handover, reception))) &&
                search_pauses(reader, span);
    for (size_t i = 0; done && path->accepted && i < path->thin.count; i++) {
        done = search_thin_span(reader, span, &path->thin.at[i], reception);
    }
    return done;
}

static bool try_adaptive_path(tk_window_reader *reader, const tk_span *span, const tk_hint *handover,
                              tk_reception *reception)
{
    tk_reception_reset(reception);
    tk_modulation modulation = {.found = true};
    if (handover == NULL &&
        !tk_detect_modulation(&reader->spectra, reader->workspace.fft, span, &modulation)) {
        return false;
    }
    reception->dismissed = !modulation.found;
    reception->sure = !modulation.found;
    return !modulation.found || tk_adaptive_path_receive(&reader->workspace, span, handover, reception);
}

/* Leaves `cleaned` empty unless steady lines have so much of the power that they could hide a signal. */
static bool remove_lines(tk_window_reader *reader, const tk_span *span, tk_span *cleaned)
{
    tk_lines lines;
    tk_find_lines(&reader->spectra, &lines);
    *cleaned = (tk_span){.rate = span->rate, .time = span->time};
    if (lines.share < MASKING_LINE_SHARE) {
        return true;
    }
    if (!tk_floats_fit(&reader->cleaned, span->count)) {
        return false;
    }
    const float share = tk_subtract_lines(&lines, span, reader->cleaned.at);
    cleaned->samples = reader->cleaned.at;
    cleaned->count = share < MASKING_LINE_SHARE ? 0 : span->count;
    return true;
}

static float snr_of(const tk_reception *reception)
{
    return reception->symbols.count > 0 ? reception->snr : 0;
}

static bool read_cleaned(tk_window_reader *reader, const tk_span *cleaned, const tk_hint *handover,
                         tk_reception *reception)
{
    reader->spectra.count = 0;
    tk_reception_reset(reception);
    return try_fast_path(reader, cleaned, handover, reception) &&
           (reader->fast_path.accepted || try_adaptive_path(reader, cleaned, handover, reception));
}

static void prefer_other(tk_window_reader *reader, tk_reception *reception)
{
    const tk_reception worse = *reception;
    *reception = reader->other;
    reader->other = worse;
}

/* For a window that the fast path has declined. Steady lines are taken for interference first. But a signal
 * that never was on tape has such lines of its own, so unless that reading is good, the other is tried too.
 */
static bool read_hard_window(tk_window_reader *reader, const tk_span *span, const tk_hint *handover,
                             tk_reception *reception)
{
    tk_span cleaned;
    reader->workspace.limitable = false;
    if (!remove_lines(reader, span, &cleaned)) {
        return false;
    }
    if (cleaned.count == 0) {
        return try_adaptive_path(reader, span, handover, reception);
    }
    if (!read_cleaned(reader, &cleaned, handover, reception)) {
        return false;
    }
    if (snr_of(reception) >= CONVINCING_SNR) {
        return true;
    }
    reader->spectra.count = 0;
    if (!tk_window_reader_take_spectra(reader, span) ||
        !try_adaptive_path(reader, span, handover, &reader->other)) {
        return false;
    }
    if (snr_of(&reader->other) >= snr_of(reception)) {
        prefer_other(reader, reception);
    }
    return true;
}

static float doubt_of(const tk_reception *reception)
{
    return tk_symbols_doubt(&reception->symbols, -INFINITY, INFINITY);
}

/* Where the search has met another signal beneath its own. */
static bool try_limiter(tk_window_reader *reader, const tk_span *span, const tk_hint *handover,
                        tk_reception *reception)
{
    if (!reader->workspace.limitable || doubt_of(reception) == 0) {
        return true;
    }
    if (!tk_floats_fit(&reader->cleaned, span->count)) {
        return false;
    }
    tk_limit(span, reader->cleaned.at);
    const tk_span limited = {reader->cleaned.at, span->count, span->rate, span->time};
    if (!read_cleaned(reader, &limited, handover, &reader->other)) {
        return false;
    }
    reader->spectra.count = 0; /* the probes must not hear limited hiss */
    if (reader->fast_path.accepted ||
        (snr_of(&reader->other) >= LEAST_LIMITED_SNR && doubt_of(&reader->other) < doubt_of(reception))) {
        prefer_other(reader, reception);
    }
    return true;
}

/* On the span as it was recorded: a pilot is a steady line too, and without it the signal looks like another.
 */
static bool try_pilot(tk_window_reader *reader, const tk_span *span, tk_reception *reception)
{
    return reception->dismissed || tk_adaptive_path_try_pilot(&reader->workspace, span, reception);
}

bool tk_window_reader_read(tk_window_reader *reader, const tk_span *span, const tk_hint *handover,
                           tk_reception *reception)
{
    tk_reception_reset(reception);
    reader->spectra.count = 0;
    return (handover == NULL && tk_span_is_blank(span)) ||
           (try_fast_path(reader, span, handover, reception) &&
            (reader->fast_path.accepted ||
             (read_hard_window(reader, span, handover, reception) &&
              try_limiter(reader, span, handover, reception) && try_pilot(reader, span, reception))));
}

bool tk_window_reader_search(tk_window_reader *reader, const tk_span *span, tk_reception *reception)
{
    tk_reception_reset(reception);
    reception->sure = false;
    if (!tk_adaptive_path_receive(&reader->workspace, span, NULL, reception) ||
        !try_pilot(reader, span, reception)) {
        return false;
    }
    /* Otherwise each held note of music would have the next window searched too. */
    if (reception->symbols.count == 0 && reception->tone_begin > span->time + OVERLAP_SECONDS) {
        reception->tone_begin = NAN;
    }
    return true;
}

void tk_window_reader_clear(tk_window_reader *reader)
{
    tk_block_spectra_clear(&reader->spectra);
    tk_fast_path_clear(&reader->fast_path);
    tk_workspace_clear(&reader->workspace);
    tk_patch_clear(&reader->patch);
    tk_floats_clear(&reader->cleaned);
    tk_symbols_clear(&reader->other.symbols);
}
