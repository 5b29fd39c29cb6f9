#include "analyze/azimuth_square.h"

#include "platform/libc.h"

#include <math.h>

#define BOOST_HZ 5000.0     /* where a boost is measured */
#define HUM_HZ 150.0        /* the filters open between this and twice this */
#define DESIGN_STEP_HZ 25.0 /* much finer than the filters can resolve */
#define TURNS 12            /* phases tried, over half a circle */

/* Mean square over squared mean magnitude: 1 for two levels, 1.23 for a sine, 1.57 for noise. */
#define MOST_SPREAD 1.33

/* Fewer than in any format's lowest tone, more than in mains hum. */
#define LEAST_EDGES_PER_SECOND 700

/* The boost grows up to `top_hz`, and the band ends half as high again. Narrow bands serve slow formats,
 * whose treble is under the noise. */
static const struct {
    double boost;
    double top_hz;
} corrections[TK_SQUARE_CORRECTIONS] = {{0, 9000},  {7, 8000},  {14, 7500}, {19, 7500},
                                        {24, 7500}, {14, 4000}, {21, 4000}};

static double clamp_unit(double value)
{
    return fmin(fmax(value, 0), 1);
}

static double correction_gain(size_t index, double hz)
{
    const double top_hz = corrections[index].top_hz;
    const double closing = sin(M_PI / 2 * clamp_unit(3 - 2 * hz / top_hz));
    return clamp_unit(hz / HUM_HZ - 1) * closing * closing *
           pow(10, corrections[index].boost * fmin(hz, top_hz) / BOOST_HZ / 20);
}

static double window(size_t tap)
{
    return 0.5 + 0.5 * cos(M_PI * (double)tap / (TK_SQUARE_MARGIN + 1));
}

static void design(tk_square_filter *filter, size_t index, double sample_rate)
{
    *filter = (tk_square_filter){0};
    const size_t steps = (size_t)(sample_rate / 2 / DESIGN_STEP_HZ);
    for (size_t step = 0; step < steps; step++) {
        const double hz = (double)step * DESIGN_STEP_HZ;
        const double gain = correction_gain(index, hz) / (double)steps;
        for (size_t tap = 0; gain > 0 && tap <= TK_SQUARE_MARGIN; tap++) {
            const double angle = 2 * M_PI * hz * (double)tap / sample_rate;
            filter->even[tap] += (float)(gain * cos(angle));
            filter->odd[tap] += (float)(gain * sin(angle));
        }
    }
    filter->even[0] = 0;
    for (size_t tap = 1; tap <= TK_SQUARE_MARGIN; tap++) {
        filter->even[tap] *= (float)window(tap);
        filter->odd[tap] *= (float)window(tap);
        filter->even[0] -= 2 * filter->even[tap]; /* so that no offset passes */
    }
}

void tk_square_finder_init(tk_square_finder *finder, double sample_rate)
{
    finder->sample_rate = sample_rate;
    for (size_t i = 0; i < TK_SQUARE_CORRECTIONS; i++) {
        design(&finder->filters[i], i, sample_rate);
    }
}

static void apply(const tk_square_filter *filter, const float *restrict samples, size_t count,
                  float *restrict real, float *restrict imaginary)
{
    for (size_t i = 0; i < count; i++) {
        real[i] = filter->even[0] * samples[i];
        imaginary[i] = 0;
    }
    for (size_t tap = 1; tap <= TK_SQUARE_MARGIN; tap++) {
        const float *before = samples - tap;
        const float *after = samples + tap;
        const float even = filter->even[tap];
        const float odd = filter->odd[tap];
        for (size_t i = 0; i < count; i++) {
            real[i] += even * (before[i] + after[i]);
            imaginary[i] += odd * (before[i] - after[i]);
        }
    }
}

/* NAN for silence. */
static double spread_of(const tk_square_finder *finder, size_t count, float along, float across)
{
    float squares = 0;
    float magnitudes = 0;
    for (size_t i = 0; i < count; i++) {
        const float value = along * finder->real[i] + across * finder->imaginary[i];
        squares += value * value;
        magnitudes += fabsf(value);
    }
    return magnitudes > 0 ? (double)squares * (double)count / ((double)magnitudes * magnitudes) : NAN;
}

/* Keeps the filtered signal at the phase with the least spread, if that is below `*least`. */
static void try_turns(tk_square_finder *finder, size_t count, double *least)
{
    for (int turn = 0; turn < TURNS; turn++) {
        const float along = (float)cos(M_PI * turn / TURNS);
        const float across = (float)sin(M_PI * turn / TURNS);
        const double spread = spread_of(finder, count, along, across);
        if (spread < *least) {
            *least = spread;
            for (size_t i = 0; i < count; i++) {
                finder->best[i] = along * finder->real[i] + across * finder->imaginary[i];
            }
        }
    }
}

/* Gives the number of edges. */
static size_t slice(const float *signal, size_t count, float *square)
{
    size_t edges = 0;
    for (size_t i = 0; i < count; i++) {
        const float size = fabsf(signal[i]) + fabsf(signal[i + 1]);
        square[i] = size > 0 ? (signal[i] + signal[i + 1]) / size : 0;
        edges += (signal[i] < 0) != (signal[i + 1] < 0);
    }
    return edges;
}

bool tk_square_find(tk_square_finder *finder, const float *samples, size_t count, float *square)
{
    double least = MOST_SPREAD;
    for (size_t i = 0; i < TK_SQUARE_CORRECTIONS; i++) {
        apply(&finder->filters[i], samples, count + 1, finder->real, finder->imaginary);
        try_turns(finder, count + 1, &least);
    }
    return least < MOST_SPREAD && (double)slice(finder->best, count, square) >=
                                      LEAST_EDGES_PER_SECOND * (double)count / finder->sample_rate;
}
