#include "dsp/synth.h"

#include "platform/libc.h"

#include <math.h>

#define TAPS (2 * TK_SYNTH_REACH)
enum {
    POINTS = TAPS * TK_SYNTH_PHASES
};

/* In cycles per sample. Below a half, so that the filter's slope leaves next to nothing to fold back. */
#define CUTOFF 0.46

#define PEAK_CHUNK 4096   /* samples that are measured at a time */
#define PEAK_SLACK 1.0001 /* more than the rounding of floats can add at another level */

/* A Blackman-windowed sinc, `x` samples from its middle. */
static double impulse(double x)
{
    const double angle = M_PI * x / TK_SYNTH_REACH;
    return (0.42 + 0.5 * cos(angle) + 0.08 * cos(2 * angle)) * sin(2 * M_PI * CUTOFF * x) / x;
}

void tk_synth_init(tk_synth *synth)
{
    double step[POINTS + 1] = {0};
    for (int i = 0; i < POINTS; i++) {
        step[i + 1] = step[i] + impulse((i + 0.5) / TK_SYNTH_PHASES - TK_SYNTH_REACH);
    }
    /* Tap TK_SYNTH_REACH is the first sample after the edge, and `phase` is its distance from it. */
    for (int phase = 0; phase <= TK_SYNTH_PHASES; phase++) {
        for (int tap = 0; tap < TAPS; tap++) {
            const int point = tap * TK_SYNTH_PHASES + phase;
            synth->ripple[phase][tap] = (float)(step[point] / step[POINTS] - (tap >= TK_SYNTH_REACH));
        }
    }
}

/* Steps are numbered: 0 leaves the silence, the edges follow, and the last returns to silence. */
static double step_time(const tk_burst *burst, size_t step)
{
    if (step == 0) {
        return burst->begin;
    }
    return step <= burst->count ? burst->edges[step - 1] : burst->end;
}

static float level_before(const tk_burst *burst, size_t step)
{
    if (step == 0 || step > burst->count + 1) {
        return 0;
    }
    return step % 2 == 1 ? -burst->level : burst->level;
}

static size_t first_step_from(const tk_burst *burst, double time)
{
    size_t low = 0;
    size_t high = burst->count + 2;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (step_time(burst, middle) < time) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

/* `next` is the index of the first sample after the edge, `delay` its distance from it in samples. */
static void add_ripple(const tk_synth *synth, float height, int64_t next, double delay, float *samples,
                       int64_t count)
{
    const double place = delay * TK_SYNTH_PHASES;
    const int phase = (int)fmin(place, TK_SYNTH_PHASES - 1);
    const float late = height * (float)(place - phase);
    const float early = height - late;
    const int64_t origin = next - TK_SYNTH_REACH;
    const int64_t end = next + TK_SYNTH_REACH < count ? next + TK_SYNTH_REACH : count;
    for (int64_t i = origin > 0 ? origin : 0; i < end; i++) {
        samples[i] += early * synth->ripple[phase][i - origin] + late * synth->ripple[phase + 1][i - origin];
    }
}

void tk_synth_add(const tk_synth *synth, const tk_burst *burst, uint32_t sample_rate, uint64_t first,
                  float *samples, size_t count)
{
    const int64_t size = (int64_t)count;
    int64_t filled = 0;
    size_t step = first_step_from(burst, ((double)first - TK_SYNTH_REACH - 1) / sample_rate);
    for (; step < burst->count + 2; step++) {
        const double position = step_time(burst, step) * sample_rate;
        const int64_t next = (int64_t)ceil(position) - (int64_t)first;
        const float level = level_before(burst, step);
        for (; filled < next && filled < size; filled++) {
            samples[filled] += level;
        }
        if (next - TK_SYNTH_REACH >= size) {
            break;
        }
        const float height = level_before(burst, step + 1) - level;
        add_ripple(synth, height, next, ceil(position) - position, samples, size);
    }
}

double tk_synth_peak(const tk_synth *synth, const tk_burst *burst, uint32_t sample_rate)
{
    float peak = fabsf(burst->level);
    const uint64_t end = (uint64_t)(burst->end * sample_rate) + TK_SYNTH_REACH;
    for (uint64_t first = (uint64_t)(burst->begin * sample_rate); first < end; first += PEAK_CHUNK) {
        float samples[PEAK_CHUNK] = {0};
        tk_synth_add(synth, burst, sample_rate, first, samples, PEAK_CHUNK);
#pragma omp simd reduction(max : peak)
        for (size_t i = 0; i < PEAK_CHUNK; i++) {
            const float size = fabsf(samples[i]);
            peak = size > peak ? size : peak;
        }
    }
    return peak * PEAK_SLACK;
}
