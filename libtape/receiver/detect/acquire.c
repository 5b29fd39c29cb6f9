#include "receiver/detect/acquire.h"

#include "core/base.h"
#include "platform/libc.h"
#include "platform/thread.h"
#include "receiver/demodulate/measure.h"
#include "receiver/demodulate/training.h"

#include <math.h>
#include <string.h>

/* Seconds of excerpt: 150 cells at the lowest rate, and less than a header at the highest. */
#define EXCERPT_TIME 0.185

/* Knots on which every guess is tried, and on which the best ones are followed up. */
#define TRIAL_KNOTS 96
#define FOLLOW_UP_KNOTS 400
#define LEAST_KNOTS 48

/* Transform sizes per octave, each of which is a guess at the rate. They lie 11 to 14 % apart, which a search
 * with this wander bridges. */
static const size_t size_factors[] = {32, 36, 40, 44, 50, 56};
#define TRIAL_WANDER 0.045F

/* Turns in half a circle; the other half is the other polarity. The last two are made of the first two, and
 * are tried only if those reach this quality. */
static const float turns[] = {0, (float)M_PI_2, (float)M_PI_4, (float)-M_PI_4};
#define HOPEFUL_QUALITY 0.69F

/* Guesses that are followed up, if their quality is this near to the best and above the least. */
#define FOLLOWED 4
#define QUALITY_RANGE 0.1F
#define LEAST_TRIAL_QUALITY 0.72F
#define LEAST_QUALITY 0.76F

/* Rates are tried from slow to fast. After a guess this good, only units down to this share of its own are.
 */
#define CONVINCING_QUALITY 0.89F
#define CONVINCING_RANGE 0.75

/* Periods that are mostly ones pass for biphase of half their rate, with less than this variety. */
#define ONES_VARIETY 0.35F

static const float follow_up_wanders[] = {0.045F, 0.035F, 0.025F, 0.015F};

/* A path in which fewer symbols than this differ from their neighbour is a tone, which fits many rates. */
#define LEAST_VARIETY 0.06F

/* Below this variety a trial needs so much more quality for each part that it lacks. After adapting, variety
 * times signal-to-noise ratio must reach the last figure; the worst tapes that can be read have 1.3. */
#define FULL_VARIETY 0.35F
#define QUALITY_PER_VARIETY 0.35F
#define LEAST_EVIDENCE 1.0F

/* At a wrong rate a tone looks like data, but falls short of its true quality by more than this. */
#define TONE_RANGE 0.05F

/* An equaliser can turn each symbol into two that are valid at twice the rate, and then fits as well. So a
 * guess also earns a share of how it did before adapting, and this much per octave that it is slower. */
#define TRIAL_MERIT 0.25F
#define OCTAVE_MERIT 0.025F

/* A code with more rules gets this much quality for keeping them. */
#define RULE_BONUS 0.003F

/* The power spectrum is kept in this many bands of equal ratio from TK_HUM_EDGE, each of 6 %. */
#define BANDS 80
#define BAND_RATIO 1.06F

/* Cycles per unit at which the power of undistorted data balances. Tilts are tried in steps between the
 * extremes, in nepers; the share of them that the data alone could cause is left to the equaliser. */
#define BALANCE_FREQUENCY 0.37F
#define LEAST_TILT (-3.0F)
#define MOST_TILT 5.5F
#define TILT_HALVINGS 5
#define DATA_TILT 0.6F

/* A rate is tried only if this share of the power lies between these frequencies, in cycles per unit. */
#define LEAST_BAND_SHARE 0.12F
#define MAIN_BAND_LOW 0.11F
#define MAIN_BAND_HIGH 0.62F

typedef struct guess {
    tk_line_model model;
    size_t size;
    float quality;
    float variety;
} guess;

typedef struct search {
    tk_workshop *workshop;
    tk_line_model plain;
    double middle; /* where to look, as a share of the spectrum's duration */
    double filled; /* the share that is not padding */
    float power[BANDS];
    float frequency[BANDS]; /* Hz */
    guess best[FOLLOWED];
    float tone_quality; /* of the best guess that found only a tone */
} search;

static void measure_power(search *state)
{
    const tk_spectrum *spectrum = &state->workshop->spectrum;
    const float *parts = (const float *)spectrum->bins;
    float edge = TK_HUM_EDGE;
    for (size_t band = 0; band < BANDS; band++) {
        const size_t first = tk_min_size((size_t)(edge * spectrum->duration), spectrum->size / 2);
        const size_t end = tk_min_size((size_t)(edge * BAND_RATIO * spectrum->duration), spectrum->size / 2);
        state->power[band] = tk_dot(parts + 2 * first, parts + 2 * first, 2 * (end - first));
        state->frequency[band] = edge * (1 + BAND_RATIO) / 2;
        edge *= BAND_RATIO;
    }
    const float total = tk_sum(state->power, BANDS) + TK_TINY;
    for (size_t band = 0; band < BANDS; band++) {
        state->power[band] /= total;
    }
}

/* Power counts by its density over the mean density, so that wide bands of hiss do not outweigh a signal. */
static bool has_power_for(const search *state, double unit)
{
    float inside = 0;
    float all = 0;
    for (size_t band = 0; band < BANDS; band++) {
        const float frequency = state->frequency[band] * (float)unit;
        const float weighted = state->power[band] * sqrtf(state->power[band] / state->frequency[band]);
        inside += frequency > MAIN_BAND_LOW && frequency < MAIN_BAND_HIGH ? weighted : 0;
        all += state->frequency[band] > 1.3F * TK_HUM_EDGE ? weighted : 0;
    }
    return inside > LEAST_BAND_SHARE * all;
}

static float balancing_tilt(const search *state, double unit)
{
    float low = LEAST_TILT;
    float high = MOST_TILT;
    for (size_t halving = 0; halving < TILT_HALVINGS; halving++) {
        const float tilt = (low + high) / 2;
        float moment = 0;
        for (size_t band = 0; band < BANDS; band++) {
            const float frequency = state->frequency[band] * (float)unit;
            const float passed = tk_plain_response(frequency);
            const float gain = passed > 0 ? passed * tk_condition_gain(frequency, unit, tilt) : 0;
            moment += state->power[band] * gain * gain * (frequency - BALANCE_FREQUENCY);
        }
        *(moment > 0 ? &high : &low) = tilt;
    }
    const float tilt = (low + high) / 2;
    return tilt - tk_clamp(tilt, -DATA_TILT, DATA_TILT);
}

/* Conditions the excerpt at `size` samples, and keeps up to `knots` from around the place to look at. */
static bool cut_out(const search *state, const guess *tried, size_t knots, tk_floats *out, size_t *count)
{
    tk_workshop *workshop = state->workshop;
    const size_t filled = (size_t)(state->filled * (double)tried->size);
    *count = tk_min_size(knots * TK_KNOT_SAMPLES, filled);
    const size_t middle = (size_t)(state->middle * (double)tried->size);
    const size_t first = tk_min_size(middle - tk_min_size(middle, *count / 2), filled - *count);
    if (!tk_floats_fit(out, *count) ||
        !tk_spectrum_condition(&workshop->spectrum, workshop->fft, tried->size, tried->model.unit,
                               tried->model.tilt, tried->model.turn)) {
        return false;
    }
    memcpy(out->at, tk_fft_samples(workshop->fft) + first, *count * sizeof *out->at);
    return true;
}

/* Keeps the best guesses, in order; of those that are alike, only the best two. */
static void rank(search *state, const guess *tried)
{
    size_t leaving = FOLLOWED - 1;
    size_t alike = 0;
    for (size_t i = 0; i < FOLLOWED; i++) {
        if (tk_line_models_alike(&state->best[i].model, &tried->model) && ++alike == 2) {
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
    return demodulator->quality + RULE_BONUS * (float)demodulator->model.code->node_count;
}

/* The less varied a path, the narrower the band that fits it, and the more easily speech or music does. */
static bool is_promising(const guess *tried)
{
    return tried->variety >= LEAST_VARIETY &&
           tried->quality >=
               LEAST_TRIAL_QUALITY + QUALITY_PER_VARIETY * tk_max(FULL_VARIETY - tried->variety, 0);
}

/* Tries the guess on the signal that is in the workshop, and sets its quality. */
static bool try_guess(search *state, guess *tried, size_t count)
{
    tk_demodulator *demodulator = &state->workshop->demodulator;
    if (!tk_demodulator_start(demodulator, state->workshop->signal.at, count, TK_UNIT_SAMPLES,
                              &tried->model) ||
        !tk_demodulator_search(demodulator, TRIAL_WANDER)) {
        return false;
    }
    tried->quality = rated_quality(demodulator);
    if (tried->quality > tk_max(LEAST_TRIAL_QUALITY, state->best[FOLLOWED - 1].quality)) {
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
    const guess *best = &state->best[0];
    const bool may_be_mimicry = code->mimics_half_rate && best->variety < ONES_VARIETY;
    const bool outdone = best->quality > CONVINCING_QUALITY &&
                         unit < best->model.unit * CONVINCING_RANGE / (may_be_mimicry ? 2 : 1);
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
static bool try_turn(search *state, const guess *plain, float turn, size_t count, float *best)
{
    tk_workshop *workshop = state->workshop;
    const float cosine = cosf(turn);
    const float sine = sinf(turn);
    for (size_t i = 0; i < count; i++) {
        workshop->signal.at[i] = cosine * workshop->turned[0].at[i] + sine * workshop->turned[1].at[i];
    }
    guess tried = *plain;
    tried.model.turn = turn;
    if (!try_guess(state, &tried, count)) {
        return false;
    }
    *best = tk_max(tried.quality, *best);
    for (size_t i = 1; i < tk_line_code_count && tried.quality >= HOPEFUL_QUALITY; i++) {
        guess stricter = tried;
        stricter.model.code = &tk_line_codes[i];
        memcpy(stricter.model.lengths, tk_line_codes[i].lengths, sizeof stricter.model.lengths);
        if (is_worth_trying(state, &tk_line_codes[i], tried.model.unit) &&
            !try_guess(state, &stricter, count)) {
            return false;
        }
    }
    return true;
}

static bool try_size(search *state, size_t size)
{
    tk_workshop *workshop = state->workshop;
    const double unit = workshop->spectrum.duration * TK_UNIT_SAMPLES / (double)size;
    if (!is_any_code_worth_trying(state, unit) ||
        state->filled * (double)size < LEAST_KNOTS * TK_KNOT_SAMPLES || !has_power_for(state, unit)) {
        return true;
    }
    guess plain = {.model = state->plain, .size = size};
    plain.model.unit = unit;
    plain.model.tilt = balancing_tilt(state, unit);
    size_t count = 0;
    for (size_t i = 0; i < 2; i++) {
        plain.model.turn = turns[i];
        if (!cut_out(state, &plain, TRIAL_KNOTS, &workshop->turned[i], &count)) {
            return false;
        }
    }
    bool done = tk_floats_fit(&workshop->signal, count);
    float best = 0;
    for (size_t i = 0; done && i < TK_COUNT_OF(turns) && (i < 2 || best >= HOPEFUL_QUALITY); i++) {
        done = try_turn(state, &plain, turns[i], count, &best);
    }
    return done;
}

/* Lets the demodulator adapt to the guess, and rates what it comes to. */
static bool follow_up(search *state, guess *tried)
{
    tk_workshop *workshop = state->workshop;
    tk_demodulator *demodulator = &workshop->demodulator;
    size_t count = 0;
    if (!cut_out(state, tried, FOLLOW_UP_KNOTS, &workshop->signal, &count) ||
        !tk_demodulator_start(demodulator, workshop->signal.at, count, TK_UNIT_SAMPLES, &tried->model)) {
        return false;
    }
    for (size_t pass = 0; pass < TK_COUNT_OF(follow_up_wanders); pass++) {
        if (pass > 0) {
            tk_demodulator_learn(demodulator, true);
        }
        if (!tk_demodulator_search(demodulator, follow_up_wanders[pass])) {
            return false;
        }
        tk_demodulator_measure(demodulator);
    }
    tried->model = demodulator->model;
    /* A short header is diluted here by the tones around it, which it was not in the trial. */
    const float variety = tk_demodulator_variety(demodulator, true);
    const float evidence = tk_max(variety, tried->variety) * demodulator->usual_snr;
    tried->quality = variety >= LEAST_VARIETY && evidence >= LEAST_EVIDENCE ? rated_quality(demodulator) : 0;
    return true;
}

bool tk_acquire(tk_workshop *workshop, const tk_stretch *stretch, double time, tk_line_model *model)
{
    const double begin =
        fmax(fmin(time - EXCERPT_TIME / 2, tk_stretch_end(stretch) - EXCERPT_TIME), stretch->time);
    const tk_stretch excerpt = tk_stretch_between(stretch, begin, begin + EXCERPT_TIME);
    model->code = NULL;
    if (!tk_spectrum_take(&workshop->spectrum, workshop->fft, &excerpt)) {
        return false;
    }
    const double duration = workshop->spectrum.duration;
    search state = {.workshop = workshop,
                    .plain = tk_line_model_plain(&tk_line_codes[0], 0),
                    .middle = (time - excerpt.time) / duration,
                    .filled = (double)excerpt.count / (double)workshop->spectrum.size};
    measure_power(&state);

    const size_t largest = (size_t)(duration * TK_UNIT_SAMPLES / tk_shortest_unit());
    for (size_t scale = 1; size_factors[0] * scale <= largest; scale *= 2) {
        for (size_t i = 0; i < TK_COUNT_OF(size_factors) && size_factors[i] * scale <= largest; i++) {
            if (!try_size(&state, size_factors[i] * scale)) {
                return false;
            }
        }
    }

    const float worth_following = tk_max(
        tk_max(state.best[0].quality - QUALITY_RANGE, state.tone_quality - TONE_RANGE), LEAST_TRIAL_QUALITY);
    float best = -INFINITY;
    for (size_t i = 0; i < FOLLOWED && state.best[i].quality >= worth_following; i++) {
        guess *tried = &state.best[i];
        const float trial_quality = tried->quality;
        if (!follow_up(&state, tried)) {
            return false;
        }
        const float merit =
            tried->quality + TRIAL_MERIT * trial_quality + OCTAVE_MERIT * log2f((float)tried->model.unit);
        if (tried->quality > LEAST_QUALITY && merit > best) {
            best = merit;
            *model = tried->model;
        }
    }
    return true;
}
