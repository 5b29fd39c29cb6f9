#include "receiver/detect/acquire.h"

#include "core/base.h"
#include "platform/libc.h"
#include "platform/thread.h"
#include "receiver/demodulate/measure.h"
#include "receiver/demodulate/training.h"
#include "receiver/detect/tuning.h"

#include <math.h>
#include <string.h>

typedef struct candidate {
    tk_signal_model model;
    size_t size;
    float quality;
    float variety;
} candidate;

typedef struct search {
    tk_workspace *workspace;
    tk_signal_model plain;
    double middle; /* where to look, as a share of the spectrum's duration */
    double filled; /* the share that is not padding */
    float power[POWER_BANDS];
    float frequency[POWER_BANDS]; /* Hz */
    candidate best[REFINED_CANDIDATES];
    float tone_quality; /* of the best candidate that found only a tone */
} search;

static void measure_power(search *state)
{
    const tk_spectrum *spectrum = &state->workspace->spectrum;
    const float *parts = (const float *)spectrum->bins;
    float edge = TK_HUM_EDGE_HZ;
    for (size_t band = 0; band < POWER_BANDS; band++) {
        const size_t first = tk_min_size((size_t)(edge * spectrum->duration), spectrum->size / 2);
        const size_t end = tk_min_size((size_t)(edge * BAND_RATIO * spectrum->duration), spectrum->size / 2);
        state->power[band] = tk_dot(parts + 2 * first, parts + 2 * first, 2 * (end - first));
        state->frequency[band] = edge * (1 + BAND_RATIO) / 2;
        edge *= BAND_RATIO;
    }
    const float total = tk_sum(state->power, POWER_BANDS) + TK_TINY;
    for (size_t band = 0; band < POWER_BANDS; band++) {
        state->power[band] /= total;
    }
}

/* Power counts by its density over the mean density, so that wide bands of hiss do not outweigh a signal. */
static bool has_power_for(const search *state, double unit)
{
    float inside = 0;
    float all = 0;
    for (size_t band = 0; band < POWER_BANDS; band++) {
        const float frequency = state->frequency[band] * (float)unit;
        const float weighted = state->power[band] * sqrtf(state->power[band] / state->frequency[band]);
        inside += frequency > MAIN_BAND_LOW && frequency < MAIN_BAND_HIGH ? weighted : 0;
        all += state->frequency[band] > CLEAR_OF_HUM_HZ ? weighted : 0;
    }
    return inside > LEAST_BAND_SHARE * all;
}

static float balancing_tilt(const search *state, double unit)
{
    float low = LEAST_TILT_NEPERS;
    float high = MOST_TILT_NEPERS;
    for (size_t halving = 0; halving < TILT_HALVINGS; halving++) {
        const float tilt = (low + high) / 2;
        float moment = 0;
        for (size_t band = 0; band < POWER_BANDS; band++) {
            const float frequency = state->frequency[band] * (float)unit;
            const float passed = tk_plain_response(frequency);
            const float gain = passed > 0 ? passed * tk_condition_gain(frequency, unit, tilt) : 0;
            moment += state->power[band] * gain * gain * (frequency - BALANCE_FREQUENCY);
        }
        *(moment > 0 ? &high : &low) = tilt;
    }
    const float tilt = (low + high) / 2;
    return tilt - tk_clamp(tilt, -DATA_TILT_NEPERS, DATA_TILT_NEPERS);
}

/* Conditions the excerpt at `size` samples, and keeps up to `ticks` from around the place to look at. */
static bool cut_out(const search *state, const candidate *tried, size_t ticks, tk_floats *out, size_t *count)
{
    tk_workspace *workspace = state->workspace;
    const size_t filled = (size_t)(state->filled * (double)tried->size);
    *count = tk_min_size(ticks * TK_TICK_SAMPLES, filled);
    const size_t middle = (size_t)(state->middle * (double)tried->size);
    const size_t first = tk_min_size(middle - tk_min_size(middle, *count / 2), filled - *count);
    if (!tk_floats_fit(out, *count) ||
        !tk_spectrum_condition(&workspace->spectrum, workspace->fft, tried->size, tried->model.unit,
                               tried->model.tilt, tried->model.phase)) {
        return false;
    }
    memcpy(out->at, tk_fft_samples(workspace->fft) + first, *count * sizeof *out->at);
    return true;
}

/* Keeps the best candidates, in order; of those that are alike, only the best two. */
static void rank(search *state, const candidate *tried)
{
    size_t leaving = REFINED_CANDIDATES - 1;
    size_t alike = 0;
    for (size_t i = 0; i < REFINED_CANDIDATES; i++) {
        if (tk_signal_models_alike(&state->best[i].model, &tried->model) && ++alike == 2) {
            leaving = i;
        }
    }
    if (tried->quality > state->best[leaving].quality) {
        for (; leaving > 0 && state->best[leaving - 1].quality < tried->quality; leaving--) {
            state->best[leaving] = state->best[leaving - 1];
        }
        state->best[leaving] = *tried;
    }
}

static float rated_quality(const tk_demodulator *demodulator)
{
    return demodulator->quality + QUALITY_PER_NODE * (float)demodulator->model.code->node_count;
}

/* The less varied a path, the narrower the band that fits it, and the more easily speech or music does. */
static bool is_promising(const candidate *tried)
{
    return tried->variety >= LEAST_VARIETY &&
           tried->quality >=
               LEAST_TRIAL_QUALITY + QUALITY_PER_VARIETY * tk_max(FULL_VARIETY - tried->variety, 0);
}

/* Tries the candidate on the signal that is in the workspace, and sets its quality. */
static bool try_candidate(search *state, candidate *tried, size_t count)
{
    tk_demodulator *demodulator = &state->workspace->demodulator;
    if (!tk_demodulator_start(demodulator, state->workspace->signal.at, count, TK_UNIT_SAMPLES,
                              &tried->model) ||
        !tk_demodulator_search(demodulator, TRIAL_RATE_ERROR)) {
        return false;
    }
    tried->quality = rated_quality(demodulator);
    if (tried->quality > tk_max(LEAST_TRIAL_QUALITY, state->best[REFINED_CANDIDATES - 1].quality)) {
        tk_demodulator_measure(demodulator);
        tried->variety = tk_demodulator_variety(demodulator, false);
        if (is_promising(tried)) {
            rank(state, tried);
        } else if (tried->variety < LEAST_VARIETY) {
            state->tone_quality = tk_max(tried->quality, state->tone_quality);
        }
    }
    return true;
}

static bool is_worth_trying(const search *state, const tk_line_code *code, double unit)
{
    const candidate *best = &state->best[0];
    const bool may_be_mimicry = code->mimics_half_rate && best->variety < MIMICRY_VARIETY;
    const bool outdone = best->quality > CONVINCING_QUALITY &&
                         unit < best->model.unit * CONVINCING_UNIT_SHARE / (may_be_mimicry ? 2 : 1);
    return unit >= code->shortest_unit && unit <= code->longest_unit && !outdone;
}

static bool is_any_code_worth_trying(const search *state, double unit)
{
    for (size_t i = 0; i < tk_line_code_count; i++) {
        if (is_worth_trying(state, &tk_line_codes[i], unit)) {
            return true;
        }
    }
    return false;
}

/* The first code screens for the others, whose signals are nearly valid in it and whose larger grammars cost
 * some five times as much to search. Raises `*best` to the first code's quality. */
static bool try_phase(search *state, const candidate *plain, float phase, size_t count, float *best)
{
    tk_workspace *workspace = state->workspace;
    const float cosine = cosf(phase);
    const float sine = sinf(phase);
    for (size_t i = 0; i < count; i++) {
        workspace->signal.at[i] =
            cosine * workspace->quadrature[0].at[i] + sine * workspace->quadrature[1].at[i];
    }
    candidate tried = *plain;
    tried.model.phase = phase;
    if (!try_candidate(state, &tried, count)) {
        return false;
    }
    *best = tk_max(tried.quality, *best);
    for (size_t i = 1; i < tk_line_code_count && tried.quality >= HOPEFUL_QUALITY; i++) {
        candidate stricter = tried;
        stricter.model.code = &tk_line_codes[i];
        memcpy(stricter.model.lengths, tk_line_codes[i].lengths, sizeof stricter.model.lengths);
        if (is_worth_trying(state, &tk_line_codes[i], tried.model.unit) &&
            !try_candidate(state, &stricter, count)) {
            return false;
        }
    }
    return true;
}

static bool try_size(search *state, size_t size)
{
    tk_workspace *workspace = state->workspace;
    const double unit = workspace->spectrum.duration * TK_UNIT_SAMPLES / (double)size;
    if (!is_any_code_worth_trying(state, unit) ||
        state->filled * (double)size < LEAST_TRIAL_TICKS * TK_TICK_SAMPLES || !has_power_for(state, unit)) {
        return true;
    }
    candidate plain = {.model = state->plain, .size = size};
    plain.model.unit = unit;
    plain.model.tilt = balancing_tilt(state, unit);
    size_t count = 0;
    for (size_t i = 0; i < 2; i++) {
        plain.model.phase = trial_phases[i];
        if (!cut_out(state, &plain, TRIAL_TICKS, &workspace->quadrature[i], &count)) {
            return false;
        }
    }
    bool done = tk_floats_fit(&workspace->signal, count);
    float best = 0;
    for (size_t i = 0; done && i < TK_COUNT_OF(trial_phases) && (i < 2 || best >= HOPEFUL_QUALITY); i++) {
        done = try_phase(state, &plain, trial_phases[i], count, &best);
    }
    return done;
}

/* Trains the demodulator from the candidate for a few passes, and rates the result. */
static bool refine(search *state, candidate *tried)
{
    tk_workspace *workspace = state->workspace;
    tk_demodulator *demodulator = &workspace->demodulator;
    size_t count = 0;
    if (!cut_out(state, tried, REFINE_TICKS, &workspace->signal, &count) ||
        !tk_demodulator_start(demodulator, workspace->signal.at, count, TK_UNIT_SAMPLES, &tried->model)) {
        return false;
    }
    for (size_t pass = 0; pass < TK_COUNT_OF(refine_rate_errors); pass++) {
        if (pass > 0) {
            tk_demodulator_train(demodulator, true);
        }
        if (!tk_demodulator_search(demodulator, refine_rate_errors[pass])) {
            return false;
        }
        tk_demodulator_measure(demodulator);
    }
    tried->model = demodulator->model;
    /* A short header is diluted here by the tones around it, which it was not in the trial. */
    const float variety = tk_demodulator_variety(demodulator, true);
    const float evidence = tk_max(variety, tried->variety) * demodulator->typical_snr;
    tried->quality = variety >= LEAST_VARIETY && evidence >= LEAST_EVIDENCE ? rated_quality(demodulator) : 0;
    return true;
}

bool tk_acquire(tk_workspace *workspace, const tk_span *span, double time, tk_signal_model *model)
{
    const double begin =
        fmax(fmin(time - EXCERPT_SECONDS / 2, tk_span_end(span) - EXCERPT_SECONDS), span->time);
    const tk_span excerpt = tk_span_between(span, begin, begin + EXCERPT_SECONDS);
    model->code = NULL;
    if (!tk_spectrum_take(&workspace->spectrum, workspace->fft, &excerpt)) {
        return false;
    }
    const double duration = workspace->spectrum.duration;
    search state = {.workspace = workspace,
                    .plain = tk_signal_model_plain(&tk_line_codes[0], 0),
                    .middle = (time - excerpt.time) / duration,
                    .filled = (double)excerpt.count / (double)workspace->spectrum.size};
    measure_power(&state);

    const size_t largest = (size_t)(duration * TK_UNIT_SAMPLES / tk_shortest_unit());
    for (size_t scale = 1; size_factors[0] * scale <= largest; scale *= 2) {
        for (size_t i = 0; i < TK_COUNT_OF(size_factors) && size_factors[i] * scale <= largest; i++) {
            if (!try_size(&state, size_factors[i] * scale)) {
                return false;
            }
        }
    }

    const float worth_refining =
        tk_max(tk_max(state.best[0].quality - QUALITY_RANGE, state.tone_quality - TONE_QUALITY_RANGE),
               LEAST_TRIAL_QUALITY);
    float best = -INFINITY;
    for (size_t i = 0; i < REFINED_CANDIDATES && state.best[i].quality >= worth_refining; i++) {
        candidate *tried = &state.best[i];
        const float trial_quality = tried->quality;
        if (!refine(&state, tried)) {
            return false;
        }
        const float merit =
            tried->quality + TRIAL_MERIT * trial_quality + OCTAVE_MERIT * log2f((float)tried->model.unit);
        if (tried->quality > LEAST_REFINED_QUALITY && merit > best) {
            best = merit;
            *model = tried->model;
        }
    }
    return true;
}
