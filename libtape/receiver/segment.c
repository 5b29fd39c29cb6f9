#include "receiver/segment.h"

#include "core/base.h"
#include "receiver/clicks/click_correction.h"
#include "receiver/demodulate/measure.h"
#include "receiver/demodulate/soft_output.h"
#include "receiver/demodulate/speed_tracker.h"
#include "receiver/demodulate/training.h"
#include "receiver/tuning.h"

#include <math.h>

double tk_segment_time(const tk_segment *segment, float tick)
{
    return segment->time + tk_clock_position(&segment->workspace->demodulator.clock, tick) / segment->rate;
}

size_t tk_segment_tick(const tk_segment *segment, double time)
{
    const tk_clock *clock = &segment->workspace->demodulator.clock;
    const float tick = tk_clock_tick_at(clock, (float)((time - segment->time) * segment->rate));
    return (size_t)tk_clamp(tick, 0, (float)clock->ticks - 1);
}

static bool search_and_measure(tk_demodulator *demodulator, float rate_error)
{
    if (!tk_demodulator_search(demodulator, rate_error)) {
        return false;
    }
    tk_demodulator_measure(demodulator);
    return true;
}

/* Each pass decides better at the edges of a fade, and so reaches further into it. */
static bool follow_fades(tk_demodulator *demodulator, float rate_error)
{
    for (size_t pass = 0; pass < FADE_PASSES && (pass == 0 || demodulator->fades.active); pass++) {
        if (!tk_demodulator_train_fades(demodulator) ||
            (demodulator->fades.active && !search_and_measure(demodulator, rate_error))) {
            return false;
        }
    }
    return true;
}

/* Loose passes until the wow is known, then passes that estimate the flutter, then one with a stiff clock. */
static bool adapt(tk_demodulator *demodulator)
{
    const tk_clock *clock = &demodulator->clock;
    demodulator->model.clip_level = 0;
    demodulator->fades.active = false;
    for (size_t pass = 0; pass < MOST_LOOSE_PASSES; pass++) {
        const float wow = clock->wow;
        const float time_scale = clock->mean_time_scale;
        bool steered = false;
        if (!search_and_measure(demodulator, LOOSE_RATE_ERROR) || !tk_track_speed(demodulator, &steered) ||
            (steered && !search_and_measure(demodulator, LOOSE_RATE_ERROR))) {
            return false;
        }
        tk_demodulator_train(demodulator, false);
        if (!steered &&
            fabsf(clock->wow - wow) + fabsf(clock->mean_time_scale - time_scale) < SETTLED_CLOCK_CHANGE) {
            break;
        }
    }
    float rate_error = tk_clamp(clock->wow * FLUTTER_PER_WOW, LEAST_FLUTTER_RATE_ERROR, LOOSE_RATE_ERROR);
    for (size_t pass = 0; pass < MOST_FLUTTER_PASSES; pass++) {
        if (!search_and_measure(demodulator, rate_error)) {
            return false;
        }
        const float clip_level = pass == 0 ? tk_best_clip_level(demodulator) : demodulator->model.clip_level;
        tk_demodulator_train(demodulator, true);
        const bool clipped_anew = clip_level != demodulator->model.clip_level;
        demodulator->model.clip_level = clip_level;
        const float needed = STIFF_RATE_ERROR + clock->flutter * RATE_ERROR_PER_FLUTTER;
        const bool settled = rate_error <= LEAST_FLUTTER_RATE_ERROR && !clipped_anew;
        rate_error = tk_max(needed, rate_error / 2);
        if (settled) {
            rate_error = needed;
            break;
        }
    }
    return search_and_measure(demodulator, rate_error) && follow_fades(demodulator, rate_error);
}

/* Leaves the conditioned signal in the transform's buffer, at the same rate each time. */
static bool condition(tk_segment *segment, double unit, float tilt, float phase)
{
    tk_workspace *workspace = segment->workspace;
    const double duration = workspace->spectrum.duration;
    const size_t size = tk_fft_size((size_t)(duration / unit * CONDITIONED_UNIT_SAMPLES));
    segment->rate = (double)size / duration;
    return tk_spectrum_condition(&workspace->spectrum, workspace->fft, size, unit, tilt, phase);
}

/* The signal as the hint's model has it conditioned. It lasts until the next transform. */
static bool condition_for(tk_segment *segment, const tk_signal_model *model, const tk_span *part,
                          tk_span *signal)
{
    if (!condition(segment, model->unit, model->tilt, model->phase)) {
        return false;
    }
    const size_t count = (size_t)((double)part->count / part->rate * segment->rate);
    *signal = (tk_span){tk_fft_samples(segment->workspace->fft), count, segment->rate, part->time};
    return true;
}

static bool search_for_llrs(tk_demodulator *demodulator)
{
    return adapt(demodulator) && tk_soft_output_assign(demodulator);
}

static bool read_as_received(tk_segment *segment, const tk_span *part, const tk_hint *hint)
{
    tk_canceller *canceller = &segment->workspace->canceller;
    tk_demodulator *demodulator = &segment->workspace->demodulator;
    tk_span signal;
    if (!condition_for(segment, &hint->model, part, &signal) || !tk_canceller_start(canceller, &signal) ||
        !tk_demodulator_start(demodulator, canceller->cleaned.at, signal.count,
                              (float)(hint->model.unit * segment->rate), &hint->model)) {
        return false;
    }
    demodulator->focus = (float)((hint->time - part->time) * segment->rate);
    demodulator->anchored = hint->at_node;
    return search_for_llrs(demodulator);
}

/* Each round has better decisions, and so finds more to cancel. If they gain nothing, what they took for
 * interference was none, and the first reading is made again. */
static bool cancel_interference(tk_segment *segment, const tk_span *part, const tk_hint *hint)
{
    tk_workspace *workspace = segment->workspace;
    tk_demodulator *demodulator = &workspace->demodulator;
    for (bool changed = true; changed && tk_canceller_may_help(&workspace->canceller, demodulator);) {
        tk_span signal;
        if (!condition_for(segment, &hint->model, part, &signal) ||
            !tk_canceller_run(&workspace->canceller, workspace->fft, &signal, demodulator, &changed) ||
            (changed && !search_for_llrs(demodulator))) {
            return false;
        }
    }
    return !tk_canceller_was_in_vain(&workspace->canceller, demodulator) ||
           read_as_received(segment, part, hint);
}

bool tk_segment_demodulate(tk_segment *segment, tk_workspace *workspace, const tk_span *part,
                           const tk_hint *hint)
{
    const tk_signal_model *model = &hint->model;
    tk_demodulator *demodulator = &workspace->demodulator;
    *segment = (tk_segment){.workspace = workspace, .time = part->time};
    if (!tk_spectrum_take(&workspace->spectrum, workspace->fft, part) ||
        !read_as_received(segment, part, hint)) {
        return false;
    }
    workspace->limitable |=
        demodulator->model.clip_level > 0 && fabsf(sinf(model->phase)) < MOST_LIMITED_PHASE_SINE;
    if (!cancel_interference(segment, part, hint)) {
        return false;
    }
    const bool cleaned = workspace->canceller.rounds > 0;
    if (model->code->edge_coded) {
        if (!cleaned && !condition(segment, model->unit, 0, 0)) {
            return false;
        }
        tk_correct_clicks(demodulator,
                          cleaned ? workspace->canceller.cleaned.at : tk_fft_samples(workspace->fft));
    }
    return true;
}

static tk_symbol symbol_of(const tk_segment *segment, const tk_node *node)
{
    const tk_line_code *code = segment->workspace->demodulator.model.code;
    const tk_code_symbol *sent = &code->symbols[tk_symbol_index(code, node)];
    tk_symbol symbol = {.time = tk_segment_time(segment, (float)node->step / TK_TICK_STEPS),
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

/* Adds the symbols of the ticks from `first` to before `end`; `next_node` moves along. */
static bool add_locked_run(const tk_segment *segment, tk_symbols *list, size_t first, size_t end,
                           size_t *next_node)
{
    const tk_demodulator *demodulator = &segment->workspace->demodulator;
    const tk_trellis *trellis = &demodulator->trellis;
    bool broken = true;
    for (; *next_node < trellis->path_count && tk_tick_of(&trellis->path[*next_node]) < end; ++*next_node) {
        const tk_node *node = &trellis->path[*next_node];
        broken = broken || node->arc == TK_ARC_JUMP;
        if (tk_tick_of(node) < first || (node->arc == TK_ARC_JUMP && !demodulator->model.code->edge_coded)) {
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
        list->at[list->count++] = symbol_of(segment, node);
    }
    return true;
}

/* Whether the path between two ticks carries data, or holds the focus, where the model is known to be right.
 * A tone that stands alone is the next file's lead-in, at a rate that is yet to be found. */
static bool is_signal(const tk_demodulator *demodulator, size_t first, size_t last, size_t node_index)
{
    const float focus = tk_clock_tick_at(&demodulator->clock, demodulator->focus);
    const tk_trellis *trellis = &demodulator->trellis;
    size_t changes = 0;
    for (size_t i = node_index + 1; i < trellis->path_count && changes < LEAST_SYMBOL_CHANGES; i++) {
        const tk_node *node = &trellis->path[i];
        const size_t tick = tk_tick_of(node);
        changes += tick >= first + LOCK_MARGIN_TICKS && tick + LOCK_MARGIN_TICKS <= last &&
                   node->arc != node[-1].arc && tk_demodulator_fits_well(demodulator, tick);
    }
    return changes >= LEAST_SYMBOL_CHANGES ||
           (focus + LOCK_MARGIN_TICKS >= (float)first && focus <= (float)(last + LOCK_MARGIN_TICKS));
}

bool tk_segment_symbols(const tk_segment *segment, tk_symbols *list)
{
    const tk_demodulator *demodulator = &segment->workspace->demodulator;
    const size_t ticks = demodulator->clock.ticks;
    const size_t bridge = (size_t)(LONGEST_BRIDGE_SECONDS / (2 * demodulator->model.unit));
    size_t next_node = 0;
    list->count = 0;
    for (size_t tick = 0; tick < ticks; tick++) {
        if (!tk_demodulator_fits(demodulator, tick)) {
            continue;
        }
        const size_t first = tick;
        size_t last = tick;
        size_t good = 0;
        for (; tick < ticks && tick <= last + bridge; tick++) {
            last = tk_demodulator_fits(demodulator, tick) ? tick : last;
            good += tk_demodulator_fits_well(demodulator, tick);
        }
        if (good >= TK_LEAST_LOCK_TICKS && is_signal(demodulator, first, last, next_node) &&
            !add_locked_run(segment, list, first - tk_min_size(first, LOCK_MARGIN_TICKS),
                            last + LOCK_MARGIN_TICKS, &next_node)) {
            return false;
        }
    }
    return true;
}
