#include "receiver/probing.h"

#include "core/base.h"
#include "dsp/band_pass.h"
#include "receiver/detect/keying.h"
#include "receiver/detect/melody.h"
#include "receiver/detect/modulation.h"
#include "receiver/detect/ringing.h"
#include "receiver/tuning.h"

#include <math.h>

/* From the first few milliseconds of `part`, so that the cost does not count. */
static void measure(const tk_span *part, tk_probe *probe)
{
    const size_t count = tk_min_size(part->count, (size_t)(MEASURED_SECONDS * part->rate));
    tk_band_pass filter = tk_band_pass_between(MEASURED_BASS_HZ, MEASURED_TREBLE_HZ, part->rate);
    const float units_per_sample = (float)(1 / (part->rate * TK_PROBE_INTERVAL_SECONDS));
    filter.bass = tk_sum(part->samples, count) / (float)count;
    float energy = 0;
    float crossing = NAN;
    size_t intervals = 0;
    size_t i = 0;
    for (; i < count && intervals < TK_PROBE_INTERVALS; i++) {
        const float before = filter.value;
        const float value = tk_band_pass_step(&filter, part->samples[i]);
        energy += value * value;
        if ((value < 0) == (before < 0) || (isnan(crossing) && value < 0)) {
            continue;
        }
        const float at = (float)i - value / (value - before);
        if (!isnan(crossing)) {
            const float units = (at - crossing) * units_per_sample + 0.5F;
            probe->intervals[intervals++] = units < UINT8_MAX ? (uint8_t)units : 0;
        }
        crossing = at;
    }
    probe->power = energy / (float)i;
}

/* Whether the symbols are sure and varied. Two close tones can pass for a sure lead-in. */
static bool has_data_symbols(const tk_symbols *symbols, double begin, bool *steady)
{
    const size_t first = tk_symbols_find(symbols, begin);
    const size_t end = tk_symbols_find(symbols, begin + TK_PROBE_SECONDS);
    size_t weak = 0;
    size_t changes = 0;
    for (size_t i = first + 2; i < end; i++) {
        changes += (symbols->at[i].llr > 0) != (symbols->at[i - 2].llr > 0);
        weak += fabsf(symbols->at[i].llr) < TK_SURE_LLR;
    }
    *steady = end - first >= LEAST_PROBED_SYMBOLS && changes == 0;
    return end - first >= LEAST_PROBED_SYMBOLS && weak * PROBED_SYMBOLS_PER_WEAK <= end - first &&
           changes * PROBED_SYMBOLS_PER_CHANGE >= end - first;
}

static double begin_of(const tk_probes *probes, size_t index)
{
    return (double)(probes->first + (int64_t)index) * TK_PROBE_SECONDS;
}

static bool has_several_tones(const tk_probe *probe)
{
    float shortest = INFINITY;
    float longest = 0;
    for (size_t i = 2; i + 1 < TK_PROBE_INTERVALS && probe->intervals[i + 1] > 0; i++) {
        shortest = tk_min(shortest, (float)(probe->intervals[i] + probe->intervals[i + 1]));
        longest = tk_max(longest, (float)(probe->intervals[i] + probe->intervals[i + 1]));
    }
    return longest > SEVERAL_TONES_RATIO * shortest;
}

/* How often an interval is not that of a period before. */
static size_t count_leaps(const tk_probe *probe)
{
    size_t leaps = 0;
    for (size_t i = 2; i < TK_PROBE_INTERVALS && probe->intervals[i] > 0; i++) {
        const float one = probe->intervals[i];
        const float other = probe->intervals[i - 2];
        leaps += tk_max(one, other) > LEAP_RATIO * tk_min(one, other);
    }
    return leaps;
}

static size_t block_of(const tk_block_spectra *spectra, const tk_span *span, double begin)
{
    const size_t middle = (size_t)(fmax(begin + TK_PROBE_SECONDS / 2 - span->time, 0) * span->rate);
    return tk_min_size(middle / tk_block_hop(spectra->size), spectra->count - 1);
}

/* Only where it could pass for data: the fast path takes no signal with so many gaps. */
static bool mark_ringing(tk_window_reader *reader, const tk_span *span, bool searched, tk_probes *probes)
{
    const tk_block_spectra *spectra = &reader->spectra;
    for (size_t i = 0; spectra->count > 0 && i < probes->count; i++) {
        tk_probe *probe = &probes->at[i];
        if (!probe->melody && (searched || probe->modulated) &&
            !tk_detect_ringing(spectra, reader->workspace.fft, block_of(spectra, span, begin_of(probes, i)),
                               &probe->melody)) {
            return false;
        }
    }
    return true;
}

/* Only what the full search has had can be too worn for symbols and yet have the spectrum of fast data. */
static bool listen(tk_window_reader *reader, const tk_span *span, double begin, bool searched,
                   bool *modulated)
{
    if (!tk_window_reader_take_spectra(reader, span)) {
        return false;
    }
    const tk_block_spectra *spectra = &reader->spectra;
    const size_t block = block_of(spectra, span, begin);
    return tk_detect_keying(spectra, reader->workspace.fft, block, modulated) &&
           (*modulated || !searched ||
            tk_detect_block_modulation(spectra, reader->workspace.fft, block, modulated));
}

bool tk_take_probes(tk_window_reader *reader, const tk_span *span, const tk_reception *reception,
                    tk_probes *probes)
{
    *probes = (tk_probes){.first = -tk_probe_at(-span->time)};
    const int64_t whole = tk_probe_at(tk_span_end(span)) - probes->first;
    size_t open[TK_MOST_PROBES]; /* those that the symbols do not explain */
    size_t open_count = 0;
    size_t wavering = 0;
    for (size_t i = 0; (int64_t)i < whole && i < TK_MOST_PROBES; probes->count = ++i) {
        const tk_span part = tk_span_between(span, begin_of(probes, i), begin_of(probes, i + 1));
        if (part.count > 0) {
            measure(&part, &probes->at[i]);
        }
        tk_probe *probe = &probes->at[i];
        if (probe->power <= 0) {
            continue;
        }
        bool steady = false;
        if (!has_data_symbols(&reception->symbols, begin_of(probes, i), &steady)) {
            open[open_count++] = i;
            wavering += has_several_tones(probe);
        }
        /* In a clean signal, lead-ins and most data are plain to see. */
        if (!reader->fast_path.accepted || (!steady && count_leaps(probe) <= MOST_MELODY_LEAPS)) {
            probe->melody = tk_is_melody(&part, probe->power);
        }
    }
    /* Silence and lead-ins need no spectra. In music and hiss, a few probes show that there is no data. */
    const bool searched = !reception->dismissed && !reader->fast_path.accepted;
    bool heard = false;
    for (size_t pass = 0; wavering >= LEAST_WAVERING_PROBES && pass < (heard ? 2 : 1); pass++) {
        for (size_t i = 0; i < open_count; i++) {
            bool *modulated = &probes->at[open[i]].modulated;
            if ((i % SCOUTING_STEP != 1) == pass &&
                !listen(reader, span, begin_of(probes, open[i]), searched, modulated)) {
                return false;
            }
            heard |= *modulated;
        }
    }
    return mark_ringing(reader, span, searched, probes);
}
