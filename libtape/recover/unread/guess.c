#include "recover/unread/guess.h"

#include "core/base.h"
#include "core/format.h"

#include <math.h>
#include <string.h>

/* Hz, or symbols a second, in the first bin. */
#define LOWEST_FREQUENCY 250.0

enum {
    MOST_TONES = 3,
    SPEED_BINS = 2, /* 6 %: by which a deck may run fast or slow */
    TONE_BINS = 4,  /* 12 %: by which wear and the sample rate move single periods */
    RATE_BINS = 3   /* 9 %: speed, and the pauses between bytes or blocks */
};

/* Shares of all periods: those at a machine's tones, and those at the rarer of its first two. */
#define LEAST_TONES_SHARE 0.85
#define LEAST_TONE_SHARE 0.08

/* The share of a third tone, which marks bytes. */
#define LEAST_MARK_SHARE 0.025

/* A period whose halves differ by more is made of two tones. It goes to the first bin, where none lies. */
#define MOST_HALVES_RATIO 1.7

/* With this share at two tones an octave apart, a signal is made of whole periods, and is not biphase. */
#define WHOLE_PERIODS_SHARE 0.95

/* The share of the moments whose symbols must come at a format's rate. */
#define LEAST_RATE_SHARE 0.5

/* Below this share of periods at its three commonest tones, a signal is too worn to rule anything out. */
#define CLEAR_TONES_SHARE 0.9

typedef struct foreign_machine {
    const char *name;
    const char *description;
    const char *advice;
    double tones[MOST_TONES]; /* Hz, of whole periods: two for the bits, and maybe one for marks */
} foreign_machine;

static const foreign_machine foreign_machines[] = {
    {"zx-spectrum",
     "data with the tones of a ZX Spectrum",
     "Keep the recording, and give it to a program for ZX Spectrum tapes.",
     {2047, 1023}},
    {"commodore",
     "data with the tones of a Commodore computer",
     "Keep the recording, and give it to a program for Commodore tapes.",
     {2700, 1900, 1450}},
    {"kansas-city",
     "data with the tones of the Kansas City standard",
     "Many computers used these tones. If it is BASICODE or from a Nascom, its start is missing. Keep the "
     "recording.",
     {2400, 1200}},
};

static int bin_of(double frequency)
{
    return (int)lround(TK_BINS_PER_OCTAVE * log2(frequency / LOWEST_FREQUENCY));
}

static void count_frequency(uint32_t *histogram, double frequency)
{
    const int bin = bin_of(frequency);
    histogram[bin < 0 ? 0 : bin < TK_GUESS_BINS ? bin : TK_GUESS_BINS - 1]++;
}

static double count_around(const uint32_t *histogram, int centre, int radius)
{
    double sum = 0;
    for (int bin = centre > radius ? centre - radius : 0; bin <= centre + radius && bin < TK_GUESS_BINS;
         bin++) {
        sum += histogram[bin];
    }
    return sum;
}

void tk_traits_add(tk_traits *traits, const tk_moment *moment)
{
    traits->moments++;
    const uint8_t *intervals = moment->probe.intervals;
    for (size_t i = 0; i + 1 < TK_PROBE_INTERVALS; i++) {
        if (intervals[i] > 0 && intervals[i + 1] > 0) {
            const double period = (intervals[i] + intervals[i + 1]) * TK_PROBE_INTERVAL_SECONDS;
            const bool mixed = fmax(intervals[i], intervals[i + 1]) >
                               MOST_HALVES_RATIO * fmin(intervals[i], intervals[i + 1]);
            count_frequency(traits->tones[i % 2], mixed ? LOWEST_FREQUENCY : 1 / period);
        }
    }
    if (tk_moment_has_data_symbols(moment)) {
        count_frequency(traits->symbol_rates[moment->edge_coded], moment->symbol_rate);
    }
}

/* The share of the periods that lie at each of the machine's tones, moved by `shift` bins, and their sum. */
static double shares_at_tones(const uint32_t *histogram, const foreign_machine *machine, int shift,
                              int radius, double shares[MOST_TONES])
{
    const double all = count_around(histogram, 0, TK_GUESS_BINS) + 1;
    double sum = 0;
    for (size_t i = 0; i < MOST_TONES; i++) {
        const double tone = machine->tones[i];
        shares[i] = tone > 0 ? count_around(histogram, bin_of(tone) + shift, radius) / all : 0;
        sum += shares[i];
    }
    return sum;
}

/* 0 if the tones are not the machine's; otherwise the more, the nearer they come. */
static double fit_of_tones(const uint32_t *histogram, const foreign_machine *machine, int shift)
{
    double shares[MOST_TONES];
    const double sum = shares_at_tones(histogram, machine, shift, TONE_BINS, shares);
    if (sum < LEAST_TONES_SHARE || fmin(shares[0], shares[1]) < LEAST_TONE_SHARE ||
        (machine->tones[2] > 0 && shares[2] < LEAST_MARK_SHARE)) {
        return 0;
    }
    return sum + shares_at_tones(histogram, machine, shift, 1, shares);
}

/* In the wrong polarity, periods are made of halves of two tones, as they are in biphase in both. */
static const foreign_machine *machine_by_tones(const tk_traits *traits)
{
    const foreign_machine *best = NULL;
    double best_fit = 0;
    for (size_t i = 0; i < TK_COUNT_OF(foreign_machines); i++) {
        for (int shift = -SPEED_BINS; shift <= SPEED_BINS; shift++) {
            const double fit = fmax(fit_of_tones(traits->tones[0], &foreign_machines[i], shift),
                                    fit_of_tones(traits->tones[1], &foreign_machines[i], shift));
            if (fit > best_fit) {
                best_fit = fit;
                best = &foreign_machines[i];
            }
        }
    }
    return best;
}

static bool has_whole_periods(const uint32_t *histogram)
{
    const double all = count_around(histogram, 0, TK_GUESS_BINS) + 1;
    for (int bin = TONE_BINS + 1; bin + TK_BINS_PER_OCTAVE < TK_GUESS_BINS; bin++) {
        const double low = count_around(histogram, bin, TONE_BINS) / all;
        const double high = count_around(histogram, bin + TK_BINS_PER_OCTAVE, TONE_BINS) / all;
        if (fmin(low, high) > LEAST_TONE_SHARE && low + high > WHOLE_PERIODS_SHARE) {
            return true;
        }
    }
    return false;
}

static bool has_clear_tones(const uint32_t *histogram)
{
    double left = count_around(histogram, 0, TK_GUESS_BINS);
    const double allowed = (1 - CLEAR_TONES_SHARE) * left;
    uint32_t rest[TK_GUESS_BINS];
    for (int bin = 0; bin < TK_GUESS_BINS; bin++) {
        rest[bin] = histogram[bin];
    }
    for (size_t tone = 0; tone < MOST_TONES; tone++) {
        int peak = 0;
        for (int bin = 0; bin < TK_GUESS_BINS; bin++) {
            peak = count_around(rest, bin, TONE_BINS) > count_around(rest, peak, TONE_BINS) ? bin : peak;
        }
        left -= count_around(rest, peak, TONE_BINS);
        for (int bin = 0; bin < TK_GUESS_BINS; bin++) {
            rest[bin] = bin < peak - TONE_BINS || bin > peak + TONE_BINS ? rest[bin] : 0;
        }
    }
    return left < allowed;
}

/* 0 if the symbols are not the format's; otherwise the more, the nearer they come to one of its rates. */
static double fit_of_symbols(const tk_traits *traits, const tape_format *format)
{
    const bool edge_coded = format->reader->coding != TK_BITS_LSB_FIRST;
    if (format->reader->tones != NULL ||
        (edge_coded && (has_whole_periods(traits->tones[0]) || has_whole_periods(traits->tones[1])))) {
        return 0;
    }
    const uint32_t *histogram = traits->symbol_rates[edge_coded];
    double best = 0;
    for (size_t i = 0; i < format->info.rate_count; i++) {
        const int centre = bin_of(format->info.rates[i] * format->rate_factor);
        if (count_around(histogram, centre, RATE_BINS) >= LEAST_RATE_SHARE * traits->moments) {
            best =
                fmax(best, count_around(histogram, centre, RATE_BINS) + count_around(histogram, centre, 1));
        }
    }
    return best;
}

static const tape_format *format_by_symbols(const tk_traits *traits, const tape_format *likely)
{
    if (likely != NULL && fit_of_symbols(traits, likely) > 0) {
        return likely;
    }
    /* Of two that fit equally, the one with fewer rates. */
    const tape_format *best = NULL;
    double best_fit = 0;
    for (const tape_format *const *format = tk_formats; *format != NULL; format++) {
        const double fit = fit_of_symbols(traits, *format);
        if (fit > best_fit ||
            (best != NULL && fit == best_fit && (*format)->info.rate_count < best->info.rate_count)) {
            best_fit = fit;
            best = *format;
        }
    }
    return best;
}

void tk_guess_origin(const tk_traits *traits, const tape_format *likely, tape_unread_info *info)
{
    const foreign_machine *machine = machine_by_tones(traits);
    info->format = machine == NULL ? format_by_symbols(traits, likely) : NULL;
    if (machine != NULL) {
        info->guess = machine->name;
        info->description = machine->description;
        info->advice = machine->advice;
    } else if (info->format != NULL) {
        info->guess = info->format->info.name;
        info->description = "data at the rate of a known format, but without the start of a file or block";
        info->advice =
            "Capture the tape again from further back. If the start was recorded over, it is lost.";
    } else {
        info->guess = "unknown";
        info->description = "data of an unknown kind";
        info->advice =
            "It is from another computer, or too worn to read. Keep the recording, and try another "
            "deck or azimuth.";
    }
}

bool tk_may_be_format(const tk_traits *traits, const tape_format *format)
{
    const foreign_machine *machine = machine_by_tones(traits);
    if (machine != NULL) {
        return format->reader->tones != NULL && strcmp(format->reader->tones, machine->name) == 0;
    }
    return fit_of_symbols(traits, format) > 0 ||
           !(has_clear_tones(traits->tones[0]) || has_clear_tones(traits->tones[1]));
}

bool tk_is_foreign_guess(const char *guess)
{
    for (size_t i = 0; i < TK_COUNT_OF(foreign_machines); i++) {
        if (strcmp(guess, foreign_machines[i].name) == 0) {
            return true;
        }
    }
    return false;
}
