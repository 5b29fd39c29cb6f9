/* The transforms give what their definition does. FFTW's planner is never entered twice at once, even where
 * FFTW's own lock is missing. */
#include "support/suite.h"

#include "dsp/fft.h"

#include <fftw3.h>
#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <time.h>

#define LARGEST_SIZE 256

/* FFTW exports this for its threads library, and calls both around planning and destroying. */
void fftwf_set_planner_hooks(void (*before)(void), void (*after)(void));

/* As in libfftw3f_omp. */
void fftwf_make_planner_thread_safe(void)
{
}

static atomic_int inside;
static atomic_int entries;
static atomic_int overlaps;

static void enter(void)
{
    entries++;
    overlaps += inside++ > 0;
    nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL); /* lets the other thread catch up */
}

static void leave(void)
{
    inside--;
}

static void *transform(void *context)
{
    tk_fft *fft = tk_fft_create();
    ck_assert(fft != NULL && tk_fft_fit(fft, LARGEST_SIZE));
    memset(tk_fft_samples(fft), 0, LARGEST_SIZE * sizeof(float));
    for (size_t size = TK_FFT_GRAIN; size <= LARGEST_SIZE; size *= 2) {
        ck_assert(tk_fft_forward(fft, size) && tk_fft_inverse(fft, size));
    }
    tk_fft_destroy(fft);
    return context;
}

START_TEST(two_threads_plan_in_turn)
{
    fftwf_set_planner_hooks(enter, leave);
    pthread_t other;
    ck_assert_int_eq(pthread_create(&other, NULL, transform, NULL), 0);
    transform(NULL);
    ck_assert_int_eq(pthread_join(other, NULL), 0);
    ck_assert_int_gt(entries, 0);
    ck_assert_int_eq(overlaps, 0);
}

static float sample_at(size_t i)
{
    return (float)(i * i % 23) / 23 - 0.4F;
}

START_TEST(a_real_transform_is_the_sum_that_defines_it_and_can_be_undone)
{
    const size_t size = tk_fft_size((size_t)_i * TK_FFT_GRAIN - 1);
    tk_fft *fft = tk_fft_create();
    ck_assert(fft != NULL && tk_fft_fit(fft, size));
    for (size_t i = 0; i < size; i++) {
        tk_fft_samples(fft)[i] = sample_at(i);
    }
    ck_assert(tk_fft_forward(fft, size));
    for (size_t k = 0; k <= size / 2; k++) {
        double re = 0;
        double im = 0;
        for (size_t i = 0; i < size; i++) {
            re += sample_at(i) * cos(2 * M_PI * (double)(k * i) / (double)size);
            im -= sample_at(i) * sin(2 * M_PI * (double)(k * i) / (double)size);
        }
        ck_assert_double_eq_tol(tk_fft_bins(fft)[k].re, re, 1e-4);
        ck_assert_double_eq_tol(tk_fft_bins(fft)[k].im, im, 1e-4);
    }
    ck_assert(tk_fft_inverse(fft, size));
    for (size_t i = 0; i < size; i++) {
        ck_assert_float_eq_tol(tk_fft_samples(fft)[i] / (float)size, sample_at(i), 1e-5F);
    }
    tk_fft_destroy(fft);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("fft");
    tcase_add_test(test_case(suite, "planner"), two_threads_plan_in_turn);
    tcase_add_loop_test(test_case(suite, "values"),
                        a_real_transform_is_the_sum_that_defines_it_and_can_be_undone, 1, 8);
    return suite;
}
