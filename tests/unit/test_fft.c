/* FFTW's planner is never entered twice at once, even where FFTW's own lock is missing. */
#include "support/suite.h"

#include "dsp/fft.h"

#include <fftw3.h>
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
    for (size_t size = 8; size <= LARGEST_SIZE; size *= 2) {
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

Suite *test_suite(void)
{
    Suite *suite = suite_create("fft");
    tcase_add_test(test_case(suite, "planner"), two_threads_plan_in_turn);
    return suite;
}
