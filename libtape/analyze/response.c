#include "analyze/response.h"

#include "core/base.h"
#include "dsp/vector.h"
#include "platform/libc.h"

#include <math.h>

/* Hz. Above these the head's gap and the converter's filter set in, which no advice can change. */
#define LOWEST_HZ 280.0
#define HIGHEST_HZ 7000.0
#define HIGHEST_SHARE 0.4 /* of the sample rate */
#define TREBLE_HZ 5000.0

/* A band holds this share of what random edges would put into the narrowest one. No wave has much below
 * FULL_BAND cycles per short interval, so there less will do. */
#define LEAST_FILL 0.3F
#define FULL_BAND 0.6F

#define MOST_POINTS 96
#define LEAST_POINTS 5
#define LEAST_CERTAINTY 8.0F
#define MOST_CERTAINTY 1e6F
#define RIPPLE 0.03 /* no deck follows the model more closely, so no band counts for more */

/* The corners that are tried: from 20 Hz to 5 kHz. */
#define LOWEST_CORNER_HZ 20.0
#define CORNER_RATIO 1.12
#define CORNERS 50

#define DELAY_STEP 20e-6 /* seconds; an eighth of a turn at the highest frequency */

typedef struct band_sums {
    float complex cross;
    float written;
    float received;
    float moment;
    float edge_power; /* of the wave's slope */
    size_t bins;
} band_sums;

static void widen(band_sums *sums, const tk_window *window, const tk_spectra *spectra, size_t first)
{
    for (size_t i = first; i < first + TK_BAND_BINS; i++) {
        const float power = tk_norm(spectra->written[i]);
        const float omega = (float)(2 * M_PI) * (float)i / (float)window->size;
        sums->cross += tk_times(spectra->received[i], conjf(spectra->written[i]));
        sums->written += power;
        sums->received += tk_norm(spectra->received[i]);
        sums->moment += power * (float)i;
        sums->edge_power += power * omega * omega;
    }
    sums->bins += TK_BAND_BINS;
}

static tk_band band_of(const band_sums *sums)
{
    const float complex gain = sums->cross / sums->written;
    const float explained = tk_norm(gain) * sums->written;
    const float certainty =
        tk_min((float)sums->bins * explained / tk_max(sums->received - explained, TK_TINY), MOST_CERTAINTY);
    /* A gain that may be chance fades away. */
    const float belief = certainty * certainty / (certainty * certainty + LEAST_CERTAINTY);
    return (tk_band){sums->moment / sums->written, gain * belief, certainty};
}

/* A band grows until it holds enough of the wave. In a gap of the wave's spectrum the gain would otherwise
 * explain whatever is received there, and with it any error in the edges. */
static void measure_bands(const tk_window *window, const tk_spectra *spectra, tk_response *response)
{
    band_sums sums = {0};
    response->band_count = 0;
    for (size_t end = (size_t)2 * TK_BAND_BINS; end <= window->size / 2; end += TK_BAND_BINS) {
        widen(&sums, window, spectra, end - TK_BAND_BINS);
        const float rise = tk_min((float)end / (float)window->size * spectra->unit / FULL_BAND, 1);
        if (sums.edge_power > LEAST_FILL * rise * rise * rise * rise * spectra->edge_power * TK_BAND_BINS) {
            response->bands[response->band_count++] = band_of(&sums);
            sums = (band_sums){0};
        }
    }
}

void tk_response_measure(const tk_window *window, const tk_spectra *spectra, tk_response *response)
{
    response->bands[0] = (tk_band){0};
    measure_bands(window, spectra, response);
    const tk_band *below = response->bands;
    const tk_band *last = below + tk_max_size(response->band_count, 1) - 1;
    for (size_t i = 0; i <= window->size / 2; i++) {
        below += below < last && (float)i > below[1].bin;
        const tk_band *above = below + (below < last);
        const float part = tk_clamp(((float)i - below->bin) / tk_max(above->bin - below->bin, 1), 0, 1);
        response->gains[i] = below->gain + part * (above->gain - below->gain);
    }
}

typedef struct point {
    double hz;
    double weight;
    double nepers;
    double radians;
} point;

typedef struct line_sums {
    double w, x, y, xx, xy, yy;
} line_sums;

typedef struct line {
    double offset;
    double slope;
    double misfit;
} line;

static void add_to_line(line_sums *sums, const point *at, double y)
{
    const double w = at->weight;
    *sums = (line_sums){sums->w + w,
                        sums->x + w * at->hz,
                        sums->y + w * y,
                        sums->xx + w * at->hz * at->hz,
                        sums->xy + w * at->hz * y,
                        sums->yy + w * y * y};
}

static line fit_line(const line_sums *s)
{
    const double slope = (s->w * s->xy - s->x * s->y) / (s->w * s->xx - s->x * s->x);
    const double offset = (s->y - slope * s->x) / s->w;
    return (line){offset, slope, s->yy - offset * s->y - slope * s->xy};
}

static size_t gather_points(const tk_window *window, const tk_response *response, point *points)
{
    const tk_band *bands = response->bands;
    const double highest = fmin(HIGHEST_HZ, HIGHEST_SHARE * window->rate);
    size_t count = 0;
    for (size_t i = 0; i < response->band_count && count < MOST_POINTS; i++) {
        const double hz = bands[i].bin * window->rate / (double)window->size;
        if (hz >= LOWEST_HZ && hz <= highest && bands[i].certainty >= LEAST_CERTAINTY) {
            points[count++] = (point){hz, 1 / (1 / bands[i].certainty + RIPPLE * RIPPLE),
                                      logf(cabsf(bands[i].gain)), cargf(bands[i].gain)};
        }
    }
    return count;
}

/* Takes out the delay that lines the phases up best, after which none is a whole turn from the others. */
static void unwrap(point *points, size_t count, double reach)
{
    double complex best = 0;
    double delay = 0;
    const long steps = lround(reach / DELAY_STEP);
    for (long step = -steps; step <= steps; step++) {
        const double tried = 2 * M_PI * DELAY_STEP * (double)step;
        double complex sum = 0;
        for (const point *at = points; at < points + count; at++) {
            const float angle = (float)(at->radians + tried * at->hz);
            sum += at->weight * tk_complex_of(cosf(angle), sinf(angle));
        }
        if (cabs(sum) > cabs(best)) {
            best = sum;
            delay = tried;
        }
    }
    for (point *at = points; at < points + count; at++) {
        at->radians = carg(best) + remainder(at->radians + delay * at->hz - carg(best), 2 * M_PI);
    }
}

/* Once the high-pass is taken out, both the level in nepers and the phase are straight lines. */
static double try_corner(const point *points, size_t count, double corner, tk_losses *losses)
{
    line_sums level_sums = {0};
    line_sums phase_sums = {0};
    for (const point *at = points; at < points + count; at++) {
        const float ratio = (float)(corner / at->hz);
        add_to_line(&level_sums, at, at->nepers + logf(1 + ratio * ratio) / 2);
        add_to_line(&phase_sums, at, at->radians - atanf(ratio));
    }
    const line level = fit_line(&level_sums);
    const line phase = fit_line(&phase_sums);
    *losses = (tk_losses){(float)exp(level.offset), (float)(-level.slope * TREBLE_HZ * 20 / M_LN10),
                          (float)corner, (float)remainder(phase.offset, 2 * M_PI)};
    return level.misfit + phase.misfit;
}

bool tk_response_explain(const tk_window *window, const tk_response *response, float reach, tk_losses *losses)
{
    point points[MOST_POINTS];
    const size_t count = gather_points(window, response, points);
    if (count < LEAST_POINTS) {
        return false;
    }
    unwrap(points, count, reach / window->rate);
    double least = try_corner(points, count, 0, losses);
    for (int i = 0; i < CORNERS; i++) {
        tk_losses tried;
        const double misfit = try_corner(points, count, LOWEST_CORNER_HZ * pow(CORNER_RATIO, i), &tried);
        if (misfit < least) {
            least = misfit;
            *losses = tried;
        }
    }
    return isfinite(least) && isnormal(losses->amplitude);
}
