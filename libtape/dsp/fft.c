#include "dsp/fft.h"

#include "core/base.h"
#include "platform/thread.h"

#include <fftw3.h>
#include <stdatomic.h>
#include <stdlib.h>

typedef enum transform {
    FORWARD,
    INVERSE,
    COMPLEX_INVERSE
} transform;

typedef struct known_plan {
    size_t size;
    transform kind;
    fftwf_plan plan;
} known_plan;

struct tk_fft {
    float *samples;
    fftwf_complex *bins;
    size_t capacity;
    known_plan *plans;
    size_t plan_count;
    size_t plan_capacity;
};

/* FFTW's own lock also keeps the host's plans apart from ours, but does nothing in a host that links
 * libfftw3f_omp. The global lock will not do either: it can be held while a pipe is waited for. */
static tk_mutex planner;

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
    return calloc(1, sizeof(tk_fft));
}

void tk_fft_destroy(tk_fft *fft)
{
    if (fft == NULL) {
        return;
    }
    tk_mutex_lock(&planner);
    for (size_t i = 0; i < fft->plan_count; i++) {
        fftwf_destroy_plan(fft->plans[i].plan);
    }
    tk_mutex_unlock(&planner);
    free(fft->plans);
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

/* FFTW_ESTIMATE leaves the buffers alone and picks the same plan in every run. */
static fftwf_plan plan_for(tk_fft *fft, size_t size, transform kind)
{
    for (size_t i = 0; i < fft->plan_count; i++) {
        if (fft->plans[i].size == size && fft->plans[i].kind == kind) {
            return fft->plans[i].plan;
        }
    }
    if (!tk_reserve(&fft->plans, &fft->plan_capacity, fft->plan_count + 1, sizeof *fft->plans)) {
        return NULL;
    }
    tk_mutex_lock(&planner);
    fftwf_plan plan =
        kind == FORWARD   ? fftwf_plan_dft_r2c_1d((int)size, fft->samples, fft->bins, FFTW_ESTIMATE)
        : kind == INVERSE ? fftwf_plan_dft_c2r_1d((int)size, fft->bins, fft->samples, FFTW_ESTIMATE)
                          : fftwf_plan_dft_1d((int)size, fft->bins, fft->bins, FFTW_BACKWARD, FFTW_ESTIMATE);
    tk_mutex_unlock(&planner);
    if (plan != NULL) {
        fft->plans[fft->plan_count++] = (known_plan){size, kind, plan};
    }
    return plan;
}

bool tk_fft_forward(tk_fft *fft, size_t size)
{
    fftwf_plan plan = plan_for(fft, size, FORWARD);
    if (plan != NULL) {
        fftwf_execute_dft_r2c(plan, fft->samples, fft->bins);
    }
    return plan != NULL;
}

bool tk_fft_inverse(tk_fft *fft, size_t size)
{
    fftwf_plan plan = plan_for(fft, size, INVERSE);
    if (plan != NULL) {
        fftwf_execute_dft_c2r(plan, fft->bins, fft->samples);
    }
    return plan != NULL;
}

bool tk_fft_complex_inverse(tk_fft *fft, size_t size)
{
    fftwf_plan plan = plan_for(fft, size, COMPLEX_INVERSE);
    if (plan != NULL) {
        fftwf_execute_dft(plan, fft->bins, fft->bins);
    }
    return plan != NULL;
}

size_t tk_fft_size(size_t least)
{
    for (size_t scale = 2;; scale *= 2) {
        for (size_t factor = 4; factor <= 6; factor++) {
            if (factor * scale >= least) {
                return factor * scale;
            }
        }
    }
}
