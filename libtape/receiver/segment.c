#include "receiver/segment.h"

#include "core/base.h"
#include "receiver/clicks/click_correction.h"
#include "receiver/clicks/declick.h"
#include "receiver/demodulate/llr.h"
#include "receiver/demodulate/measure.h"
#include "receiver/demodulate/training.h"

#include <math.h>

/* Samples per unit to which a signal is conditioned, at least: cubic interpolation is exact enough then. */
#define CONDITIONED_SAMPLES 4.6

/* The clock may wander by the first share until a pass changes it by less than the second. */
#define LOOSE_WANDER 0.07F
#define SETTLED_PACE 0.015F
#define MOST_LOOSE_PASSES 4

/* Flutter is at first guessed from the wow. What its fit leaves over is allowed for at the end. */
#define FLUTTER_PER_WOW 1.0F
#define LEAST_FLUTTER_WANDER 0.03F
#define MOST_FLUTTER_PASSES 2
#define WANDER_PER_FLUTTER 0.6F
#define STIFF_WANDER 0.008F

/* A peak is a click if this share of the power there, beyond twice the usual, is unexplained. */
#define CLICK_MISFIT 0.15F

/* Seconds of dropout that are bridged. */
#define LONGEST_BRIDGE 0.25

/* Changes of symbol that tell data from a tone with a fault or two. */
#define LEAST_CHANGES 8

/* Knots by which a passage is extended, as the fit blurs its ends. */
#define PASSAGE_MARGIN ((size_t)64)

double tk_attempt_time(const tk_attempt *attempt, float knot)
{
    return attempt->time + tk_clock_position(&attempt->workshop->demodulator.clock, knot) / attempt->rate;
}

size_t tk_attempt_knot(const tk_attempt *attempt, double time)
{
    const tk_clock *clock = &attempt->workshop->demodulator.clock;
    const float knot = tk_clock_knot_at(clock, (float)((time - attempt->time) * attempt->rate));
    return (size_t)tk_clamp(knot, 0, (float)clock->knots - 1);
}

static bool search_and_measure(tk_demodulator *demodulator, float wander)
{
    if (!tk_demodulator_search(demodulator, wander)) {
        return false;
    }
    tk_demodulator_measure(demodulator);
    return true;
}

/* Loose passes until the wow is known, then one that learns the flutter, then stiff ones. */
static bool adapt(tk_demodulator *demodulator)
{
    const tk_clock *clock = &demodulator->clock;
    demodulator->model.limit = 0;
    for (size_t pass = 0; pass < MOST_LOOSE_PASSES; pass++) {
        const float wow = clock->wow;
        const float pace = clock->mean_pace;
        if (!search_and_measure(demodulator, LOOSE_WANDER)) {
            return false;
        }
        tk_demodulator_learn(demodulator, false);
        if (fabsf(clock->wow - wow) + fabsf(clock->mean_pace - pace) < SETTLED_PACE) {
            break;
        }
    }
    float wander = tk_clamp(clock->wow * FLUTTER_PER_WOW, LEAST_FLUTTER_WANDER, LOOSE_WANDER);
    for (size_t pass = 0; pass < MOST_FLUTTER_PASSES; pass++) {
        if (!search_and_measure(demodulator, wander)) {
            return false;
        }
        const float limit = pass == 0 ? tk_confidence_best_limit(demodulator) : demodulator->model.limit;
        tk_demodulator_learn(demodulator, true);
        const bool limited_anew = limit != demodulator->model.limit;
        demodulator->model.limit = limit;
        const float needed = STIFF_WANDER + clock->flutter * WANDER_PER_FLUTTER;
        const bool settled = wander <= LEAST_FLUTTER_WANDER && !limited_anew;
        wander = tk_max(needed, wander / 2);
        if (settled) {
            wander = needed;
            break;
        }
    }
    return search_and_measure(demodulator, wander);
}

/* Leaves the conditioned signal in the transform's buffer, at the same rate each time. `part` may be NULL for
 * the same samples as last time. */
static bool condition(tk_attempt *attempt, const tk_stretch *part, double unit, float tilt, float turn)
{
    tk_workshop *workshop = attempt->workshop;
    if (part != NULL && !tk_spectrum_take(&workshop->spectrum, workshop->fft, part)) {
        return false;
    }
    const double duration = workshop->spectrum.duration;
    const size_t size = tk_fft_size((size_t)(duration / unit * CONDITIONED_SAMPLES));
    attempt->rate = (double)size / duration;
    return tk_spectrum_condition(&workshop->spectrum, workshop->fft, size, unit, tilt, turn);
}

static bool misfits_at(const void *context, double time)
{
    const tk_attempt *attempt = context;
    const tk_demodulator *demodulator = &attempt->workshop->demodulator;
    const float knot = tk_clock_knot_at(&demodulator->clock, (float)((time - attempt->time) * attempt->rate));
    return tk_demodulator_misfit(demodulator, (int32_t)(tk_max(knot, 0) * TK_KNOT_STEPS)) >
           CLICK_MISFIT + 2 / (1 + demodulator->usual_snr);
}

bool tk_attempt_read(tk_attempt *attempt, tk_workshop *workshop, const tk_stretch *part, const tk_clue *clue)
{
    const tk_line_model *model = &clue->model;
    tk_demodulator *demodulator = &workshop->demodulator;
    *attempt = (tk_attempt){.workshop = workshop, .time = part->time};
    if (!tk_floats_fit(&workshop->signal, part->count) ||
        !condition(attempt, part, model->unit, model->tilt, model->turn)) {
        return false;
    }
    const size_t count = (size_t)((double)part->count / part->rate * attempt->rate);
    if (!tk_demodulator_start(demodulator, tk_fft_samples(workshop->fft), count,
                              (float)(model->unit * attempt->rate), model)) {
        return false;
    }
    demodulator->focus = (float)((clue->time - part->time) * attempt->rate);
    demodulator->anchored = clue->at_node;
    if (!adapt(demodulator)) {
        return false;
    }
    const tk_stretch mended = {workshop->signal.at, part->count, part->rate, part->time};
    const bool clicks = tk_declick(part, misfits_at, attempt, workshop->signal.at) > 0;
    if (clicks && !(condition(attempt, &mended, model->unit, model->tilt, model->turn) &&
                    search_and_measure(demodulator, demodulator->wander))) {
        return false;
    }
    if (!tk_confidence_assign(demodulator)) {
        return false;
    }
    if (model->code->edge_coded) {
        if (!condition(attempt, clicks ? part : NULL, model->unit, 0, 0)) {
            return false;
        }
        tk_review_clicks(demodulator, tk_fft_samples(workshop->fft));
    }
    return true;
}

static tk_symbol symbol_of(const tk_attempt *attempt, const tk_node *node)
{
    const tk_line_code *code = attempt->workshop->demodulator.model.code;
    const tk_code_symbol *sent = &code->symbols[tk_symbol_index(code, node)];
    tk_symbol symbol = {.time = tk_attempt_time(attempt, (float)node->step / TK_KNOT_STEPS),
                        .kind = sent->kind};
    if (code->edge_coded) {
        symbol.llr = node->rising ? node->margin : -node->margin;
    } else {
        /* A symbol is as sure as both of its ends. Readers take errors to be independent, so the symbols that
         * one error changes share its margin. */
        const float margin = tk_min(node->margin, node[-1].margin) / code->symbols_per_error;
        symbol.llr = sent->bit ? margin : -margin;
    }
    return symbol;
}

/* Adds the symbols of the knots from `first` to before `end`; `next_node` moves along. */
static bool add_passage(const tk_attempt *attempt, tk_symbols *list, size_t first, size_t end,
                        size_t *next_node)
{
    const tk_demodulator *demodulator = &attempt->workshop->demodulator;
    const tk_trellis *trellis = &demodulator->trellis;
    bool broken = true;
    for (; *next_node < trellis->path_count && tk_knot_of(&trellis->path[*next_node]) < end; ++*next_node) {
        const tk_node *node = &trellis->path[*next_node];
        broken = broken || node->arc == TK_ARC_JUMP;
        if (tk_knot_of(node) < first || (node->arc == TK_ARC_JUMP && !demodulator->model.code->edge_coded)) {
            continue;
        }
        if (!tk_symbols_make_room(list, 2)) {
            return false;
        }
        if (broken && list->count > 0) {
            list->at[list->count] =
                (tk_symbol){.time = list->at[list->count - 1].time, .kind = TK_SYMBOL_BREAK};
            list->count++;
        }
        broken = false;
        list->at[list->count++] = symbol_of(attempt, node);
    }
    return true;
}

/* Whether the path changes where it fits well between two knots, or the model is known to hold there. A tone
 * that stands alone is the next file's lead-in, at a rate that is yet to be found. */
static bool is_signal(const tk_demodulator *demodulator, size_t first, size_t last, size_t node_index)
{
    const float focus = tk_clock_knot_at(&demodulator->clock, demodulator->focus);
    const tk_trellis *trellis = &demodulator->trellis;
    size_t changes = 0;
    for (size_t i = node_index + 1; i < trellis->path_count && changes < LEAST_CHANGES; i++) {
        const tk_node *node = &trellis->path[i];
        const size_t knot = tk_knot_of(node);
        changes += knot >= first + PASSAGE_MARGIN && knot + PASSAGE_MARGIN <= last &&
                   node->arc != node[-1].arc && tk_demodulator_fits_well(demodulator, knot);
    }
    return changes >= LEAST_CHANGES ||
           (focus + PASSAGE_MARGIN >= (float)first && focus <= (float)(last + PASSAGE_MARGIN));
}

bool tk_attempt_list(const tk_attempt *attempt, tk_symbols *list)
{
    const tk_demodulator *demodulator = &attempt->workshop->demodulator;
    const size_t knots = demodulator->clock.knots;
    const size_t bridge = (size_t)(LONGEST_BRIDGE / (2 * demodulator->model.unit));
    size_t next_node = 0;
    list->count = 0;
    for (size_t knot = 0; knot < knots; knot++) {
        if (!tk_demodulator_fits(demodulator, knot)) {
            continue;
        }
        const size_t first = knot;
        size_t last = knot;
        size_t good = 0;
        for (; knot < knots && knot <= last + bridge; knot++) {
            last = tk_demodulator_fits(demodulator, knot) ? knot : last;
            good += tk_demodulator_fits_well(demodulator, knot);
        }
        if (good >= TK_LEAST_PASSAGE && is_signal(demodulator, first, last, next_node) &&
            !add_passage(attempt, list, first - tk_min_size(first, PASSAGE_MARGIN), last + PASSAGE_MARGIN,
                         &next_node)) {
            return false;
        }
    }
    return true;
}
