/* A real transform is made of a complex one of half the size. FFTW has its own, but takes twenty times as
 * long to plan them, which is more than a short recording takes to read. */
#include "dsp/fft.h"

#include "core/base.h"
#include "dsp/vector.h"
#include "platform/thread.h"

#include <fftw3.h>
#include <stdatomic.h>
#include <stdlib.h>

#define SHUFFLE(vector, ...) __builtin_shufflevector(vector, vector, __VA_ARGS__)

typedef enum transform {
    FORWARD,
    INVERSE,
    COMPLEX_INVERSE,
    TRANSFORM_COUNT
} transform;

typedef struct known_size {
    size_t size;
    fftwf_plan plans[TRANSFORM_COUNT]; /* NULL until they are needed, as are the twiddles */
    tk_complex *twiddles; /* of the inverse real transform, for the lowest quarter of its frequencies */
    struct known_size *next;
} known_size;

struct tk_fft {
    float *samples;
    fftwf_complex *bins;
    size_t capacity;
};

/* FFTW's own lock also keeps the host's plans apart from ours, but does nothing in a host that links
 * libfftw3f_omp. The global lock will not do either: it can be held while a pipe is waited for. */
static tk_mutex planner;

/* Under that lock. All threads share the plans, which last for as long as any has a tk_fft. */
static known_size *known_sizes;
static size_t user_count;

static void prepare_planner(void)
{
    static atomic_bool is_prepared;
    if (is_prepared) {
        return;
    }
    tk_global_lock();
    if (!is_prepared) {
        fftwf_make_planner_thread_safe();
        tk_mutex_init(&planner);
        is_prepared = true;
    }
    tk_global_unlock();
}

tk_fft *tk_fft_create(void)
{
    prepare_planner();
    tk_fft *fft = calloc(1, sizeof *fft);
    tk_mutex_lock(&planner);
    user_count += fft != NULL;
    tk_mutex_unlock(&planner);
    return fft;
}

void tk_fft_destroy(tk_fft *fft)
{
    if (fft == NULL) {
        return;
    }
    tk_mutex_lock(&planner);
    user_count--;
    while (user_count == 0 && known_sizes != NULL) {
        known_size *known = known_sizes;
        known_sizes = known->next;
        for (size_t kind = 0; kind < TRANSFORM_COUNT; kind++) {
            fftwf_destroy_plan(known->plans[kind]);
        }
        free(known->twiddles);
        free(known);
    }
    tk_mutex_unlock(&planner);
    fftwf_free(fft->samples);
    fftwf_free(fft->bins);
    free(fft);
}

bool tk_fft_fit(tk_fft *fft, size_t size)
{
    if (size > fft->capacity) {
        fftwf_free(fft->samples);
        fftwf_free(fft->bins);
        fft->samples = fftwf_alloc_real(size);
        fft->bins = fftwf_alloc_complex(size / 2 + 1);
        fft->capacity = fft->samples != NULL && fft->bins != NULL ? size : 0;
    }
    return size <= fft->capacity;
}

float *tk_fft_samples(tk_fft *fft)
{
    return fft->samples;
}

tk_complex *tk_fft_bins(tk_fft *fft)
{
    return (tk_complex *)fft->bins;
}

static tk_complex *make_twiddles(size_t size)
{
    const size_t count = size / 4;
    tk_complex *twiddles = malloc(count * sizeof *twiddles);
    const double step_re = cos(2 * M_PI / (double)size);
    const double step_im = sin(2 * M_PI / (double)size);
    double re = 0;
    double im = 1;
    for (size_t k = 0; twiddles != NULL && k < count; k++) {
        twiddles[k] = (tk_complex){(float)re, (float)im};
        const double next_re = re * step_re - im * step_im;
        im = re * step_im + im * step_re;
        re = next_re;
    }
    return twiddles;
}

/* Moves it to the front, since the next transform is likely to have the same size. */
static known_size *entry_for(size_t size)
{
    known_size **link = &known_sizes;
    while (*link != NULL && (*link)->size != size) {
        link = &(*link)->next;
    }
    known_size *known = *link;
    if (known == NULL && (known = calloc(1, sizeof *known)) != NULL) {
        known->size = size;
    }
    if (known != NULL) {
        *link = known->next;
        known->next = known_sizes;
        known_sizes = known;
    }
    return known;
}

/* FFTW_ESTIMATE leaves the buffers alone and picks the same plan in every run. */
static bool make_plan(tk_fft *fft, known_size *known, transform kind)
{
    const bool real = kind != COMPLEX_INVERSE;
    if (real && known->twiddles == NULL && (known->twiddles = make_twiddles(known->size)) == NULL) {
        return false;
    }
    fftwf_complex *pairs = (fftwf_complex *)fft->samples;
    known->plans[kind] = fftwf_plan_dft_1d(
        (int)(real ? known->size / 2 : known->size), kind == FORWARD ? pairs : fft->bins,
        kind == INVERSE ? pairs : fft->bins, kind == FORWARD ? FFTW_FORWARD : FFTW_BACKWARD, FFTW_ESTIMATE);
    return known->plans[kind] != NULL;
}

static const known_size *plan_for(tk_fft *fft, size_t size, transform kind)
{
    tk_mutex_lock(&planner);
    known_size *known = entry_for(size);
    const bool ready = known != NULL && (known->plans[kind] != NULL || make_plan(fft, known, kind));
    tk_mutex_unlock(&planner);
    return ready ? known : NULL;
}

/* Turns the spectrum of the samples taken in pairs into that of the samples, or back. Each bin is worked out
 * together with its mirror image, four at a time. */
TK_HOT static void untangle(tk_complex *bins, const known_size *known, transform kind)
{
    const float gain = kind == FORWARD ? 0.5F : 1;
    const size_t quarter = known->size / 4;
    const tk_complex *twiddles = known->twiddles;
    const tk_vector conjugate = {1, -1, 1, -1, 1, -1, 1, -1};
    const tk_vector turn = conjugate * (kind == FORWARD ? -1.0F : 1.0F);
    for (size_t k = 0; k < quarter; k += TK_LANES / 2) {
        tk_vector *upper = &TK_VECTOR_AT(bins + 2 * quarter + 1 - k - TK_LANES / 2);
        const tk_vector mirrored = SHUFFLE(*upper, 6, 7, 4, 5, 2, 3, 0, 1) * conjugate;
        const tk_vector even = TK_VECTOR_AT(bins + k) + mirrored;
        const tk_vector odd = TK_VECTOR_AT(bins + k) - mirrored;
        const tk_vector twiddle = TK_VECTOR_AT(twiddles + k);
        const tk_vector turned =
            odd * SHUFFLE(twiddle, 0, 0, 2, 2, 4, 4, 6, 6) -
            SHUFFLE(odd, 1, 0, 3, 2, 5, 4, 7, 6) * SHUFFLE(twiddle, 1, 1, 3, 3, 5, 5, 7, 7) * turn;
        const tk_vector image = gain * (even - turned) * conjugate;
        TK_VECTOR_AT(bins + k) = gain * (even + turned);
        *upper = SHUFFLE(image, 6, 7, 4, 5, 2, 3, 0, 1);
    }
    bins[quarter] = (tk_complex){2 * gain * bins[quarter].re, -2 * gain * bins[quarter].im};
}

bool tk_fft_forward(tk_fft *fft, size_t size)
{
    const known_size *known = plan_for(fft, size, FORWARD);
    if (known != NULL) {
        tk_complex *bins = tk_fft_bins(fft);
        fftwf_execute_dft(known->plans[FORWARD], (fftwf_complex *)fft->samples, fft->bins);
        bins[size / 2] = bins[0];
        untangle(bins, known, FORWARD);
    }
    return known != NULL;
}

bool tk_fft_inverse(tk_fft *fft, size_t size)
{
    const known_size *known = plan_for(fft, size, INVERSE);
    if (known != NULL) {
        tk_complex *bins = tk_fft_bins(fft);
        bins[0].im = bins[size / 2].im = 0;
        untangle(bins, known, INVERSE);
        fftwf_execute_dft(known->plans[INVERSE], fft->bins, (fftwf_complex *)fft->samples);
    }
    return known != NULL;
}

bool tk_fft_complex_inverse(tk_fft *fft, size_t size)
{
    const known_size *known = plan_for(fft, size, COMPLEX_INVERSE);
    if (known != NULL) {
        fftwf_execute_dft(known->plans[COMPLEX_INVERSE], fft->bins, fft->bins);
    }
    return known != NULL;
}

size_t tk_fft_size(size_t least)
{
    for (size_t scale = 2;; scale *= 2) {
        for (size_t factor = 4; factor <= 6; factor++) {
            if (factor * scale >= least && factor * scale % TK_FFT_GRAIN == 0) {
                return factor * scale;
            }
        }
    }
}
