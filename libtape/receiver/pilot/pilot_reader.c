#include "receiver/pilot/pilot_reader.h"

#include "core/base.h"
#include "receiver/pilot/tuning.h"

#include <math.h>

#define BIT_UNITS 4
#define STOP_BIT 9 /* counted from the start bit */

/* A 0 has the whole pilot and a 1 has none. The whole is a mean in which the strong amplitudes prevail. */
static void guess_bits(tk_pilot_reader *reader)
{
    const tk_pilot_clock *pilot = &reader->pilot;
    tk_linear_detector *detector = &reader->detector;
    float *guesses = detector->llr.at;
    float squares = TK_TINY;
    float cubes = 0;
    for (size_t tick = 0; tick < detector->ticks; tick++) {
        guesses[tick] = pilot->keyed.at[tick] / detector->level.at[tick];
        const float amplitude = pilot->present.at[tick] * tk_max(guesses[tick], 0);
        squares += amplitude * amplitude;
        cubes += amplitude * amplitude * amplitude;
    }
    for (size_t tick = 0; tick < detector->ticks; tick++) {
        guesses[tick] = cubes / squares / 2 - guesses[tick];
    }
}

static bool is_keyed(const tk_linear_detector *detector)
{
    return tk_tone_amplitude(detector->waveforms[TK_BIT_PATTERNS - 1], TK_PILOT) <
           MOST_PILOT_IN_ONES * tk_tone_amplitude(detector->waveforms[0], TK_PILOT);
}

/* A biphase signal that repeats one or two bytes can look like frames by chance. */
static bool repeats(const float *llr)
{
    size_t same = 0;
    for (size_t i = 0; i <= STOP_BIT; i++) {
        same += (llr[i] > 0) == (llr[i + MIMIC_PERIOD_TICKS] > 0);
    }
    return same > STOP_BIT;
}

static bool differ(uint32_t a, uint32_t b)
{
    const uint32_t bits = a ^ b;
    return (bits & (bits - 1)) != 0; /* in more than one */
}

static bool is_enough(size_t frames, size_t faults)
{
    return frames >= LEAST_FRAMES && (float)frames >= LEAST_FRAMED_SHARE * (float)(frames + faults);
}

/* `*varied` tells whether the frames that differ from the two before them are enough by themselves. */
static bool is_framed(const tk_linear_detector *detector, size_t first, size_t end, bool *varied)
{
    const float *llr = detector->llr.at;
    size_t frames = 0;
    size_t new_frames = 0;
    size_t faults = 0;
    uint32_t before[2] = {0};
    for (size_t tick = first + 1; tick + STOP_BIT + MIMIC_PERIOD_TICKS < end; tick++) {
        if (llr[tick - 1] <= 0 || llr[tick] > -LEAST_START_LLR) {
            continue;
        }
        if (llr[tick + STOP_BIT] <= 0 || repeats(llr + tick)) {
            faults++;
            continue;
        }
        uint32_t byte = 0;
        for (size_t bit = 1; bit < STOP_BIT; bit++) {
            byte = byte << 1 | (llr[tick + bit] > 0);
        }
        frames++;
        new_frames += differ(byte, before[0]) && differ(byte, before[1]);
        before[frames % 2] = byte;
        tick += STOP_BIT;
    }
    *varied = is_enough(new_frames, faults);
    return is_enough(frames, faults);
}

/* Finds the next framed run from `*first` on. Returns its end, or 0. */
static size_t find_run(const tk_linear_detector *detector, size_t *first)
{
    while (*first < detector->ticks) {
        size_t end = *first + 1;
        if (tk_linear_detector_fits(detector, *first)) {
            for (size_t tick = end; tick < detector->ticks && tick < end + LONGEST_BRIDGE_TICKS; tick++) {
                end = tk_linear_detector_fits(detector, tick) ? tick + 1 : end;
            }
            bool varied = false;
            if (is_framed(detector, *first, end, &varied)) {
                return end;
            }
        }
        *first = end;
    }
    return 0;
}

static bool read_at(tk_pilot_reader *reader, tk_workspace *workspace, const tk_span *span, double pilot_hz)
{
    const tk_spectrum *spectrum = &workspace->spectrum;
    const size_t size = tk_fft_size((size_t)(spectrum->duration * pilot_hz * CONDITIONED_BIT_SAMPLES));
    tk_pilot_clock *pilot = &reader->pilot;
    reader->time = span->time;
    reader->rate = (double)size / spectrum->duration;
    const size_t count = (size_t)((double)span->count / span->rate * reader->rate);
    if (!tk_spectrum_condition(spectrum, workspace->fft, size, CONDITIONED_UNIT_BITS / pilot_hz, 0, 0) ||
        !tk_pilot_clock_recover(pilot, tk_fft_samples(workspace->fft), count,
                                (float)(reader->rate / pilot_hz)) ||
        !tk_linear_detector_start(&reader->detector, pilot->samples.at, pilot->clock.ticks)) {
        return false;
    }
    guess_bits(reader);
    tk_linear_detector_run(&reader->detector, pilot->present.at);
    reader->model = tk_signal_model_plain(tk_line_code_of(TK_SYMBOL_CELL),
                                          pilot->clock.mean_time_scale / pilot_hz / BIT_UNITS);
    reader->next_tick = 0;
    reader->end_tick = is_keyed(&reader->detector) ? find_run(&reader->detector, &reader->next_tick) : 0;
    return true;
}

bool tk_pilot_reader_read(tk_pilot_reader *reader, tk_workspace *workspace, const tk_span *span)
{
    reader->end_tick = 0;
    if ((double)span->count / span->rate < LEAST_FRAMES * (STOP_BIT + 1) / LOWEST_PILOT_HZ) {
        return true;
    }
    if (!tk_spectrum_take(&workspace->spectrum, workspace->fft, span)) {
        return false;
    }
    const double line = tk_strongest_line(&workspace->spectrum, LOWEST_PILOT_HZ, HIGHEST_PILOT_HZ);
    if (line > 0 && !read_at(reader, workspace, span, line)) {
        return false;
    }
    /* On a slow tape the strongest line may be the octave, and beside a long idle line only that stands out.
     */
    const double half =
        tk_strongest_line(&workspace->spectrum, 2 * LOWEST_PILOT_HZ, 2 * HIGHEST_PILOT_HZ) / 2;
    return reader->end_tick > 0 || half == 0 || fabs(half - line) < SAME_PILOT_SHARE * line ||
           read_at(reader, workspace, span, half);
}

bool tk_pilot_reader_next_run(tk_pilot_reader *reader, tk_symbols *list)
{
    const tk_linear_detector *detector = &reader->detector;
    list->count = 0;
    if (reader->end_tick == 0) {
        return true;
    }
    if (!tk_symbols_make_room(list, 2 * (reader->end_tick - reader->next_tick))) {
        return false;
    }
    /* The edge in the middle of a bit is the bit; the one at its end always rises. */
    for (size_t cell = 2 * reader->next_tick; cell < 2 * reader->end_tick; cell++) {
        const float llr = detector->llr.at[cell / 2];
        const double time =
            reader->time + tk_clock_position(&reader->pilot.clock, (float)(cell + 1) / 2) / reader->rate;
        if (list->count == 0 || time > list->at[list->count - 1].time) {
            list->at[list->count++] = (tk_symbol){time, cell % 2 == 0 ? llr : fabsf(llr), TK_SYMBOL_CELL};
        }
    }
    is_framed(detector, reader->next_tick, reader->end_tick, &reader->varied);
    reader->next_tick = reader->end_tick;
    reader->end_tick = find_run(detector, &reader->next_tick);
    return true;
}

/* Whether the cells up to this one come in equal pairs, so that every second edge has one direction. */
static bool is_paired(const tk_symbol *cell)
{
    return (cell[0].llr > 0) == (cell[-2].llr > 0) || (cell[-1].llr > 0) == (cell[-3].llr > 0);
}

/* A cell counts for no more than `longest` seconds: a reading at half the rate has missed half of the signal.
 */
static double sure_time(const tk_symbols *list, double begin, double end, double longest, bool pairs_only)
{
    double sum = 0;
    for (size_t i = tk_symbols_find(list, begin) + 3; i < list->count && list->at[i].time <= end; i++) {
        const tk_symbol *symbol = &list->at[i];
        const double length = symbol->time - symbol[-1].time;
        const bool is_cell = symbol->kind == TK_SYMBOL_CELL;
        if (fabsf(symbol->llr) >= TK_SURE_LLR && symbol[-1].kind != TK_SYMBOL_BREAK &&
            (!is_cell || !pairs_only || is_paired(symbol))) {
            sum += is_cell ? fmin(length, longest) : length;
        }
    }
    return sum;
}

/* Varied frames prove the code, and so a rival's cells that break it are wrong. Equal frames prove nothing:
 * equal bytes of the period code pass for them, and so do two tones that beat. */
bool tk_pilot_reader_beats(const tk_pilot_reader *reader, const tk_symbols *run, const tk_symbols *other)
{
    const double begin = run->at[0].time;
    const double end = run->at[run->count - 1].time;
    const double longest = LONGEST_CELL_UNITS * reader->model.unit;
    return (reader->varied ? 1 : UNPROVEN_SHARE) * sure_time(run, begin, end, longest, false) >
           sure_time(other, begin, end, longest, reader->varied);
}

void tk_pilot_reader_clear(tk_pilot_reader *reader)
{
    tk_pilot_clock_clear(&reader->pilot);
    tk_linear_detector_clear(&reader->detector);
}
