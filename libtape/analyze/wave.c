#include "analyze/wave.h"

#include "core/base.h"
#include "dsp/vector.h"

#include <math.h>

#define OVERHANG_TIME 0.012 /* seconds by which a wave reaches into the margins, where they are not faded */
#define LEAST_TIME 0.05
#define LEAST_EDGES 64
#define SURE_LLR 4.0F /* nats */
#define LEAST_SURE_SHARE 0.5
#define PAUSE_RATIO 1.6    /* a symbol this much longer or shorter than the last one calls for is a break */
#define LEAST_VARIETY 0.04 /* the share that short and long intervals must each have */
#define PACE_REACH 14      /* intervals to each side; few enough to follow flutter */
#define LEAST_OF_A_KIND 16 /* intervals from which a length is learnt */

/* In short intervals: the jitter of a save routine, signs of a stretched interval and of a pause, and a safe
 * step. */
#define JITTER 0.02F
#define STRETCH 0.08F
#define PAUSE 0.6F
#define LARGEST_STEP 0.2F

/* A receiver places an edge to about this share of a short interval. */
#define RECEIVER_ERROR 0.1F

/* The share of its squared excess that an interval may keep as variance. */
#define LENIENCE 0.5F

_Static_assert(TK_INTERVAL_KINDS == TK_MAX_CODE_SYMBOLS, "each symbol has its kind of interval");

static bool is_sure(const tk_symbol *symbol)
{
    return fabsf(symbol->llr) >= SURE_LLR;
}

/* The time from the symbol before to this one, as the length of a long interval. */
static double period_of(const tk_line_code *code, const tk_symbol *symbol)
{
    const tk_code_symbol *sent = &code->symbols[tk_line_code_classify(code, symbol, symbol - 1)];
    return (symbol->time - symbol[-1].time) / sent->interval_ratio / sent->intervals;
}

static bool continues(const tk_symbol *symbol, const tk_symbol *first)
{
    const tk_line_code *code = tk_line_code_of(symbol->kind);
    if (code == NULL || code != tk_line_code_of(first->kind) || symbol->time <= symbol[-1].time) {
        return false;
    }
    const double change = symbol - first > 1 ? period_of(code, symbol) / period_of(code, symbol - 1) : 1;
    return change < PAUSE_RATIO && change > 1 / PAUSE_RATIO;
}

typedef struct symbol_run {
    const tk_symbol *first;
    const tk_symbol *last;
} symbol_run;

static double duration_of(symbol_run run)
{
    return run.first != NULL ? run.last->time - run.first->time : 0;
}

/* A run begins and ends with a sure symbol. */
static symbol_run longest_run(const tk_symbol *symbols, size_t count, double begin, double end)
{
    symbol_run best = {0};
    symbol_run run = {0};
    for (const tk_symbol *symbol = symbols; symbol < symbols + count; symbol++) {
        const bool inside = symbol->time >= begin && symbol->time < end;
        if (run.first != NULL && !(inside && continues(symbol, run.first))) {
            run.first = NULL;
        }
        if (inside && is_sure(symbol)) {
            run = (symbol_run){run.first != NULL ? run.first : symbol, symbol};
            best = duration_of(run) > duration_of(best) ? run : best;
        }
    }
    return best;
}

float tk_wave_ratio(const tk_wave *wave, tk_interval_kind kind)
{
    return wave->code->edge_coded ? wave->code->symbols[kind].interval_ratio : wave->measured_ratios[kind];
}

float tk_wave_unit(const tk_wave *wave)
{
    return wave->edges[wave->count / 2].period * tk_wave_ratio(wave, TK_INTERVAL_SHORT);
}

bool tk_wave_keeps_time(const tk_wave *wave, size_t index)
{
    const tk_wave_edge *edge = &wave->edges[index];
    return edge->is_sure && edge[-1].is_sure && fabsf(edge->excess) < PAUSE * tk_wave_unit(wave) &&
           (!wave->code->edge_coded || edge->kind != TK_INTERVAL_LONGEST);
}

static float length_of(const tk_wave *wave, size_t index)
{
    return (float)(wave->edges[index].at - wave->edges[index - 1].at) + tk_wave_direction(index) * wave->skew;
}

/* Stretched intervals count little. */
static float weight_of(const tk_wave_edge *edge, float unit)
{
    const float off = edge->excess / (STRETCH * unit);
    return 1 / (1 + off * off);
}

/* Sets each edge's period and excess from its neighbours. */
static void track_period(tk_wave *wave, float unit)
{
    tk_wave_edge *edges = wave->edges;
    for (size_t i = 1; i < wave->count; i++) {
        const float weight = weight_of(&edges[i], unit);
        edges[i].step = weight * length_of(wave, i);
        edges[i].carry = weight * tk_wave_ratio(wave, edges[i].kind);
    }
    for (size_t i = 1; i < wave->count; i++) {
        double length = 0;
        double ratio = 0;
        const size_t last = tk_min_size(i + PACE_REACH, wave->count) - 1;
        for (size_t k = i > PACE_REACH ? i - PACE_REACH + 1 : 1; k <= last; k++) {
            const double nearness = (double)(PACE_REACH - (k > i ? k - i : i - k));
            length += nearness * edges[k].step;
            ratio += nearness * edges[k].carry;
        }
        edges[i].period = tk_max((float)(length / ratio), TK_TINY);
        edges[i].excess = length_of(wave, i) - edges[i].period * tk_wave_ratio(wave, edges[i].kind);
    }
}

/* Takes what the excesses have in common into the skew and the ratios. */
static void learn_lengths(tk_wave *wave, float unit)
{
    float skew = 0;
    float weights[TK_INTERVAL_KINDS] = {0};
    float excess[TK_INTERVAL_KINDS] = {0};
    for (size_t i = 1; i < wave->count; i++) {
        const tk_wave_edge *edge = &wave->edges[i];
        const float weight = weight_of(edge, unit);
        skew -= weight * tk_wave_direction(i) * edge->excess;
        weights[edge->kind] += weight;
        excess[edge->kind] += weight * edge->excess / (edge->period * tk_wave_ratio(wave, edge->kind));
    }
    wave->skew += skew / tk_sum(weights, TK_INTERVAL_KINDS);
    if (wave->code->edge_coded || weights[TK_INTERVAL_LONG] < LEAST_OF_A_KIND) {
        return;
    }
    for (size_t kind = 0; kind < TK_INTERVAL_KINDS; kind++) {
        if (weights[kind] >= LEAST_OF_A_KIND) {
            const float change =
                excess[kind] / weights[kind] - excess[TK_INTERVAL_LONG] / weights[TK_INTERVAL_LONG];
            wave->measured_ratios[kind] *= 1 + tk_clamp(change, -STRETCH, STRETCH);
        }
    }
}

static void keep_time(tk_wave *wave, float unit)
{
    track_period(wave, unit);
    learn_lengths(wave, unit);
    track_period(wave, unit);
}

static void add_edge(tk_wave *wave, const tk_window *window, double time, tk_interval_kind kind, bool sure)
{
    wave->edges[wave->count++] =
        (tk_wave_edge){.at = (time - window->time) * window->rate, .kind = kind, .is_sure = sure, .gain = 1};
}

/* Whole cells show a skew in the symbols' times. The edges within cells have only been guessed, midway. */
static void skew_guessed_edges(tk_wave *wave)
{
    double lengths[2] = {0};
    double counts[2] = {0};
    for (size_t i = 1; i < wave->count; i++) {
        if (wave->edges[i].kind == TK_INTERVAL_LONG) {
            lengths[i % 2] += wave->edges[i].at - wave->edges[i - 1].at;
            counts[i % 2]++;
        }
    }
    if (fmin(counts[0], counts[1]) < LEAST_OF_A_KIND) {
        return;
    }
    wave->skew = (float)(lengths[1] / counts[1] - lengths[0] / counts[0]) / 2;
    for (size_t i = 1; i < wave->count; i++) {
        if (wave->edges[i].kind == TK_INTERVAL_SHORT) {
            wave->edges[i].at -= tk_wave_direction(i) * wave->skew;
            i++;
        }
    }
}

bool tk_wave_trace(tk_wave *wave, const tk_window *window, const tk_symbol *symbols, size_t count)
{
    wave->count = 0;
    const symbol_run run =
        longest_run(symbols, count, tk_window_time(window, (double)window->margin) - OVERHANG_TIME,
                    tk_window_time(window, (double)window->end) + OVERHANG_TIME);
    if (run.first == NULL || duration_of(run) < LEAST_TIME) {
        return true;
    }
    const size_t length = (size_t)(run.last - run.first);
    if (!tk_reserve(&wave->edges, &wave->capacity, TK_MAX_INTERVALS * length + 1, sizeof *wave->edges)) {
        return false;
    }
    const tk_line_code *code = tk_line_code_of(run.first->kind);
    size_t sure = 0;
    add_edge(wave, window, run.first->time, TK_INTERVAL_LONG, true);
    for (const tk_symbol *symbol = run.first + 1; symbol <= run.last; symbol++) {
        const tk_interval_kind kind = (tk_interval_kind)tk_line_code_classify(code, symbol, symbol - 1);
        const int32_t intervals = code->symbols[kind].intervals;
        for (int32_t edge = 1; edge < intervals; edge++) {
            const double time = (symbol[-1].time * (intervals - edge) + symbol->time * edge) / intervals;
            add_edge(wave, window, time, kind, is_sure(symbol));
        }
        add_edge(wave, window, symbol->time, kind, is_sure(symbol));
        sure += is_sure(symbol);
    }
    if (wave->count < LEAST_EDGES || (double)sure < LEAST_SURE_SHARE * (double)length) {
        wave->count = 0;
        return true;
    }
    if (!code->edge_coded && code != wave->measured_code) {
        wave->measured_code = code;
        for (size_t kind = 0; kind < code->symbol_count; kind++) {
            wave->measured_ratios[kind] = code->symbols[kind].interval_ratio;
        }
    }
    wave->code = code;
    wave->skew = 0;
    if (wave->code->edge_coded) {
        skew_guessed_edges(wave);
    }
    keep_time(wave, (float)(duration_of(run) * window->rate) / (float)wave->count);
    return true;
}

bool tk_wave_is_varied(const tk_wave *wave)
{
    if (wave->count == 0) {
        return false; /* and it may have no line code yet */
    }
    size_t counts[TK_INTERVAL_KINDS] = {0};
    for (size_t i = 1; i < wave->count; i++) {
        counts[wave->edges[i].kind]++;
    }
    const size_t longer =
        counts[TK_INTERVAL_LONG] + (wave->code->edge_coded ? 0 : counts[TK_INTERVAL_LONGEST]);
    return (double)tk_min_size(counts[TK_INTERVAL_SHORT], longer) > LEAST_VARIETY * (double)wave->count;
}

/* How firmly an interval is held to its expected length. With lenience, one that is far off is taken to
 * have been written so. */
static double stiffness_of(const tk_wave *wave, size_t index, float unit, float lenience)
{
    if (index == 0 || index == wave->count) {
        return 0;
    }
    const float excess = wave->edges[index].excess;
    return 1 / (JITTER * JITTER * unit * unit + lenience * excess * excess);
}

/* The pulls of all edges together show a skew that is lost in the noise of each. */
static void follow_skew(tk_wave *wave, float unit, float leverage)
{
    double sum = 0;
    double trust = TK_TINY;
    for (size_t i = 0; i < wave->count; i++) {
        sum += wave->edges[i].trust * wave->edges[i].pull * tk_wave_direction(i);
        trust += wave->edges[i].trust;
    }
    const float mean = (float)(sum / trust);
    const float shift = tk_clamp(mean * leverage, -LARGEST_STEP * unit, LARGEST_STEP * unit);
    for (size_t i = 0; i < wave->count; i++) {
        wave->edges[i].at += shift * tk_wave_direction(i);
        wave->edges[i].pull -= mean * tk_wave_direction(i);
    }
    wave->skew -= 2 * shift;
}

/* Least squares over pulls and excesses is a tridiagonal system: one sweep forth and one back. */
static void solve(tk_wave *wave, float unit, float lenience)
{
    tk_wave_edge *edges = wave->edges;
    for (size_t i = 0; i < wave->count; i++) {
        const double before = stiffness_of(wave, i, unit, lenience);
        const double after = stiffness_of(wave, i + 1, unit, lenience);
        const double anchor = edges[i].trust + 1 / (unit * unit);
        const double force = edges[i].trust * edges[i].pull - before * edges[i].excess +
                             (i + 1 < wave->count ? after * edges[i + 1].excess : 0);
        const double pivot = anchor + before + after - (i > 0 ? before * edges[i - 1].carry : 0);
        edges[i].carry = after / pivot;
        edges[i].step = (force + (i > 0 ? before * edges[i - 1].step : 0)) / pivot;
    }
    double step = 0;
    for (size_t i = wave->count; i-- > 0;) {
        step = edges[i].step + edges[i].carry * step;
        edges[i].at += tk_clamp((float)step, -LARGEST_STEP * unit, LARGEST_STEP * unit);
    }
    keep_time(wave, unit);
}

void tk_wave_even_out(tk_wave *wave)
{
    const float unit = tk_wave_unit(wave);
    for (size_t i = 0; i < wave->count; i++) {
        wave->edges[i].pull = 0;
        wave->edges[i].trust = 1 / (RECEIVER_ERROR * RECEIVER_ERROR * unit * unit);
    }
    solve(wave, unit, 0);
}

void tk_wave_adjust(tk_wave *wave, float leverage)
{
    const float unit = tk_wave_unit(wave);
    follow_skew(wave, unit, leverage);
    solve(wave, unit, LENIENCE);
}
