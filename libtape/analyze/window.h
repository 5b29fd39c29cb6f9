/* A third of a second of one channel, and what can be said of it without knowing its bits. */
#ifndef TK_ANALYZE_WINDOW_H
#define TK_ANALYZE_WINDOW_H

#include "dsp/fft.h"

#include <complex.h>

#define TK_MAINS_KINDS 2

static inline double tk_mains_hz(size_t kind)
{
    return kind == 0 ? 50 : 60;
}

/* Windows overlap by their margins, so that the cores between the margins follow each other. */
typedef struct tk_window {
    double rate;
    size_t size;
    size_t margin;
    size_t end;       /* of the core, or of the recording if that comes first */
    double time;      /* at the first sample */
    const float *raw; /* as recorded */
    float *clean;     /* without hum */
    float *passband;  /* the gain from `raw` to `clean` at each bin */
    float *hann;
    float *power; /* of `raw` at each bin, scaled so that the bins add up to its mean square */
    tk_fft *fft;
} tk_window;

/* Powers are mean squares. */
typedef struct tk_hum {
    float tone;  /* at the mains frequency */
    float floor; /* beside it */
    float buzz;  /* by which its next two harmonics stand out */
} tk_hum;

typedef struct tk_levels {
    float power;
    float quietest;
    float peak;
    float clipped; /* share of the samples */
    tk_hum hum[TK_MAINS_KINDS];
} tk_levels;

/* False if out of memory, as below. */
bool tk_window_init(tk_window *window, uint32_t sample_rate);
void tk_window_clear(tk_window *window);

/* Fills `clean` and `power` from `raw`. */
bool tk_window_prepare(tk_window *window, tk_levels *levels);

/* Of any signal of the window's size, as `power`. */
bool tk_window_spectrum(const tk_window *window, const float *signal, float *power);

static inline size_t tk_window_hop(const tk_window *window)
{
    return window->size - 2 * window->margin;
}

static inline double tk_window_time(const tk_window *window, double position)
{
    return window->time + position / window->rate;
}

static inline float complex *tk_window_bins(const tk_window *window)
{
    return (float complex *)tk_fft_bins(window->fft);
}

/* The C library offers CMPLXF to gcc only. */
static inline float complex tk_complex_of(float re, float im)
{
    return __builtin_complex(re, im);
}

/* Without the library's care for infinities, which would take most of the time. */
static inline float complex tk_times(float complex a, float complex b)
{
    return tk_complex_of(crealf(a) * crealf(b) - cimagf(a) * cimagf(b),
                         crealf(a) * cimagf(b) + cimagf(a) * crealf(b));
}

static inline float tk_norm(float complex value)
{
    return crealf(value) * crealf(value) + cimagf(value) * cimagf(value);
}

/* The value between samples; `position` must be two or more from both ends. */
float tk_sample_at(const float *samples, double position);

#endif
