#include "analyze/meter.h"

#include "core/base.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Seconds. In a long tone no symbols come; the receiver itself is never this far behind. */
#define LONGEST_WAIT 40.0
#define SYMBOL_OVERLAP 0.1 /* by which later symbols may still go back */

#define BITS_SHARE 0.8 /* of a window; music and buzz pass for bits only briefly */

#define LOUDEST_SAMPLE 16.0F
#define DIP_LEVEL 0.25F     /* 6 dB */
#define UNMATCHED_DIP 0.25F /* 6 dB more where the bits are not known */
#define DIP_STEP 0.0005     /* seconds */
#define SHORTEST_DIP 0.003  /* longer than the pauses that formats have within a block */
#define DEEPEST_DIP 1e-6F

static bool add_silence(tk_meter *meter, size_t count)
{
    if (!tk_floats_fit(&meter->samples, meter->sample_count + count)) {
        return false;
    }
    memset(meter->samples.at + meter->sample_count, 0, count * sizeof(float));
    meter->sample_count += count;
    return true;
}

tk_meter *tk_meter_new(uint32_t channel, const tk_meter_workspace *workspace, double start_time)
{
    tk_meter *meter = calloc(1, sizeof *meter);
    if (meter == NULL || !add_silence(meter, workspace->window.margin) ||
        !tk_residue_meter_init(&meter->residue, &workspace->window) ||
        !tk_line_finder_init(&meter->lines, &workspace->window)) {
        tk_meter_destroy(meter);
        return NULL;
    }
    meter->channel = channel;
    meter->speed_trace.begin = start_time;
    return meter;
}

void tk_meter_destroy(tk_meter *meter)
{
    if (meter != NULL) {
        free(meter->records);
        free(meter->dips);
        free(meter->symbols);
        free(meter->wave.edges);
        free(meter->snapshots.at);
        tk_floats_clear(&meter->samples);
        tk_floats_clear(&meter->speed_trace.values);
        tk_residue_meter_clear(&meter->residue);
        tk_line_finder_clear(&meter->lines);
        tk_segments_clear(&meter->segments);
        free(meter);
    }
}

bool tk_meter_add_samples(tk_meter *meter, const float *samples, size_t stride, size_t frames)
{
    if (!tk_floats_fit(&meter->samples, meter->sample_count + frames)) {
        return false;
    }
    for (size_t i = 0; i < frames; i++) {
        const float sample = samples[i * stride];
        meter->samples.at[meter->sample_count++] =
            isnan(sample) ? 0 : tk_clamp(sample, -LOUDEST_SAMPLE, LOUDEST_SAMPLE);
    }
    return true;
}

bool tk_meter_add_symbols(tk_meter *meter, const tk_symbol *symbols, size_t count)
{
    if (!tk_reserve(&meter->symbols, &meter->symbol_capacity, meter->symbol_count + count, sizeof *symbols)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        meter->symbols[meter->symbol_count] = symbols[i];
        meter->symbol_count += symbols[i].kind != TK_SYMBOL_TONE;
    }
    return true;
}

static size_t symbols_before(const tk_meter *meter, size_t first, double time)
{
    while (first < meter->symbol_count && meter->symbols[first].time < time) {
        first++;
    }
    return first;
}

static bool end_dip(tk_meter *meter)
{
    const tk_dip dip = meter->dip;
    meter->dip.lowest = 0;
    if (dip.lowest == 0 || dip.end - dip.begin < SHORTEST_DIP) {
        return true;
    }
    if (!tk_reserve(&meter->dips, &meter->dip_capacity, meter->dip_count + 1, sizeof dip)) {
        return false;
    }
    meter->dips[meter->dip_count++] = dip;
    return true;
}

static bool find_dips(tk_meter *meter, tk_meter_workspace *workspace, bool matched)
{
    const tk_window *window = &workspace->window;
    const tk_matcher *matcher = &workspace->matcher;
    float *envelope = tk_fft_samples(window->fft);
    tk_envelope(&workspace->matcher, window, window->clean, envelope);
    for (size_t i = window->margin; i < window->end; i += (size_t)(DIP_STEP * window->rate)) {
        const bool known = matched && i >= matcher->first && i < matcher->last;
        const float level = known                 ? matcher->level[i]
                            : meter->faintest > 0 ? envelope[i] / meter->faintest
                                                  : 1;
        /* Once begun, a dip lasts until the signal is well back. */
        const bool in_dip = meter->dip.lowest > 0;
        if (level < DIP_LEVEL * (known ? 1 : UNMATCHED_DIP) * (in_dip ? 2.0F : 1.0F)) {
            const double time = tk_window_time(window, (double)i);
            meter->dip = (tk_dip){in_dip ? meter->dip.begin : time, time,
                                  tk_clamp(level, DEEPEST_DIP, in_dip ? meter->dip.lowest : 1)};
        } else if (!end_dip(meter)) {
            return false;
        }
    }
    return true;
}

static bool measure_signal(tk_meter *meter, tk_meter_workspace *workspace, tk_window_record *record)
{
    const tk_window *window = &workspace->window;
    if (tk_wave_is_varied(&meter->wave) &&
        !tk_match(&workspace->matcher, window, &meter->wave, &record->fit)) {
        return false;
    }
    record->has_signal = tk_segments_add_window(&meter->segments, window, meter->wave.count > 0);
    if (record->fit.found) {
        tk_segments_draw_eyes(&meter->segments, window, &meter->wave, &workspace->matcher);
        meter->faintest = workspace->matcher.faintest;
    }
    if (!find_dips(meter, workspace, record->fit.found) ||
        !tk_speed_trace_add(&meter->speed_trace, window, &meter->wave)) {
        return false;
    }
    meter->faintest = record->has_signal ? meter->faintest : 0;
    return record->has_signal || tk_segments_close(&meter->segments, meter->channel);
}

/* Gives the windows up to the latest their lines. */
static void judge_lines(tk_meter *meter, const tk_window *window)
{
    const tk_steady_lines lines = tk_line_finder_take(&meter->lines, window);
    for (; meter->judged < meter->record_count; meter->judged++) {
        meter->records[meter->judged].lines = lines;
    }
}

static bool measure_rest(tk_meter *meter, tk_meter_workspace *workspace, tk_window_record *record)
{
    const tk_window *window = &workspace->window;
    const tk_wave *wave = &meter->wave;
    record->has_bits = wave->count > 0 && wave->edges[wave->count - 1].at - wave->edges[0].at >
                                              BITS_SHARE * (double)tk_window_hop(window);
    if (record->fit.found &&
        !tk_residue_measure(&meter->residue, &workspace->matcher, window, &meter->wave, &record->residue)) {
        return false;
    }
    if (meter->record_count > 1 && window->end == window->margin + tk_window_hop(window)) {
        tk_line_finder_add(&meter->lines, window, record->levels.power,
                           record->fit.found ? meter->residue.spectrum : NULL);
    }
    if (meter->lines.count == TK_LINE_WINDOWS) {
        judge_lines(meter, window);
    }
    return true;
}

static bool measure_window(tk_meter *meter, tk_meter_workspace *workspace, size_t first_symbol)
{
    tk_window *window = &workspace->window;
    if (!tk_reserve(&meter->records, &meter->record_capacity, meter->record_count + 1,
                    sizeof(tk_window_record))) {
        return false;
    }
    tk_window_record *record = &meter->records[meter->record_count++];
    *record = (tk_window_record){.begin = tk_window_time(window, (double)window->margin),
                                 .end = tk_window_time(window, (double)window->end)};
    const size_t count =
        symbols_before(meter, first_symbol, tk_window_time(window, (double)window->size)) - first_symbol;
    meter->wave.count = 0;
    if (count > 0 && (!tk_wave_trace(&meter->wave, window, meter->symbols + first_symbol, count) ||
                      !tk_snapshots_offer(&meter->snapshots, window, meter->symbols + first_symbol, count))) {
        return false;
    }
    return tk_window_prepare(window, &record->levels) && tk_spectrogram_add(&meter->spectrogram, window) &&
           measure_signal(meter, workspace, record) && measure_rest(meter, workspace, record);
}

static bool is_ready(const tk_meter *meter, const tk_window *window, size_t samples)
{
    const double needed = tk_window_time(window, (double)window->size) + SYMBOL_OVERLAP;
    return samples >= window->size &&
           ((double)samples > LONGEST_WAIT * window->rate ||
            (meter->symbol_count > 0 && meter->symbols[meter->symbol_count - 1].time > needed));
}

bool tk_meter_advance(tk_meter *meter, tk_meter_workspace *workspace, bool last)
{
    tk_window *window = &workspace->window;
    const size_t hop = tk_window_hop(window);
    const size_t recorded = meter->sample_count;
    if (last && !add_silence(meter, window->size)) {
        return false;
    }
    size_t used = 0;
    size_t used_symbols = 0;
    for (;; used += hop) {
        window->time = meter->speed_trace.begin +
                       ((double)(meter->record_count * hop) - (double)window->margin) / window->rate;
        if (last ? used + window->margin >= recorded : !is_ready(meter, window, recorded - used)) {
            break;
        }
        window->raw = meter->samples.at + used;
        window->end = tk_min_size(window->margin + hop, recorded - used);
        used_symbols = symbols_before(meter, used_symbols, window->time);
        if (!measure_window(meter, workspace, used_symbols)) {
            return false;
        }
    }
    if (last) {
        judge_lines(meter, window);
        return end_dip(meter) && tk_segments_close(&meter->segments, meter->channel);
    }
    if (used > 0) {
        meter->sample_count -= used;
        memmove(meter->samples.at, meter->samples.at + used, meter->sample_count * sizeof(float));
    }
    if (used_symbols > 0) {
        meter->symbol_count -= used_symbols;
        memmove(meter->symbols, meter->symbols + used_symbols, meter->symbol_count * sizeof(tk_symbol));
    }
    return true;
}
