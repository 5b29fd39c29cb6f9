#include "platform/thread.h"

#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <time.h>
#include <unistd.h>

_Static_assert(sizeof(pthread_t) <= sizeof(tk_system_object) &&
                   sizeof(pthread_mutex_t) <= sizeof(tk_system_object) &&
                   sizeof(pthread_cond_t) <= sizeof(tk_system_object),
               "tk_system_object is too small for this system");

#define SYSTEM(object) ((void *)&(object)->system)
#define NANOSECONDS_PER_SECOND 1e9

/* macOS can time a wait only by the time of day. */
#if defined(_POSIX_CLOCK_SELECTION) && _POSIX_CLOCK_SELECTION > 0
#define CAN_CHOOSE_CLOCK 1
#define WAIT_CLOCK CLOCK_MONOTONIC
#else
#define CAN_CHOOSE_CLOCK 0
#define WAIT_CLOCK CLOCK_REALTIME
#endif

static pthread_mutex_t global_lock = PTHREAD_MUTEX_INITIALIZER;

uint32_t tk_processor_count(void)
{
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) {
        return (uint32_t)CPU_COUNT(&allowed);
    }
#endif
    const long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 1 ? (uint32_t)online : 1;
}

static double seconds_on(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / NANOSECONDS_PER_SECOND;
}

double tk_monotonic_seconds(void)
{
    return seconds_on(CLOCK_MONOTONIC);
}

static void *run_thread(void *argument)
{
    const tk_thread *thread = argument;
    thread->run(thread->context);
    return NULL;
}

int tk_thread_start(tk_thread *thread, void (*run)(void *context), void *context)
{
    thread->run = run;
    thread->context = context;
    sigset_t all;
    sigset_t usual;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &usual); /* the new thread inherits the mask */
    const int failure = pthread_create(SYSTEM(thread), NULL, run_thread, thread);
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
    return failure;
}

void tk_thread_join(tk_thread *thread)
{
    const pthread_t *handle = SYSTEM(thread);
    pthread_join(*handle, NULL);
}

void tk_thread_detach(tk_thread *thread)
{
    const pthread_t *handle = SYSTEM(thread);
    pthread_detach(*handle);
}

void tk_mutex_init(tk_mutex *mutex)
{
    pthread_mutex_init(SYSTEM(mutex), NULL);
}

void tk_mutex_destroy(tk_mutex *mutex)
{
    pthread_mutex_destroy(SYSTEM(mutex));
}

void tk_mutex_lock(tk_mutex *mutex)
{
    pthread_mutex_lock(SYSTEM(mutex));
}

void tk_mutex_unlock(tk_mutex *mutex)
{
    pthread_mutex_unlock(SYSTEM(mutex));
}

void tk_global_lock(void)
{
    pthread_mutex_lock(&global_lock);
}

void tk_global_unlock(void)
{
    pthread_mutex_unlock(&global_lock);
}

void tk_condition_init(tk_condition *condition)
{
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
#if CAN_CHOOSE_CLOCK
    pthread_condattr_setclock(&attributes, WAIT_CLOCK);
#endif
    pthread_cond_init(SYSTEM(condition), &attributes);
    pthread_condattr_destroy(&attributes);
}

void tk_condition_destroy(tk_condition *condition)
{
    pthread_cond_destroy(SYSTEM(condition));
}

void tk_condition_signal(tk_condition *condition)
{
    pthread_cond_signal(SYSTEM(condition));
}

void tk_condition_broadcast(tk_condition *condition)
{
    pthread_cond_broadcast(SYSTEM(condition));
}

void tk_condition_wait(tk_condition *condition, tk_mutex *mutex)
{
    pthread_cond_wait(SYSTEM(condition), SYSTEM(mutex));
}

bool tk_condition_wait_until(tk_condition *condition, tk_mutex *mutex, double deadline)
{
    const double left = deadline - tk_monotonic_seconds();
    if (left <= 0) {
        return false;
    }
    double whole = 0;
    const double fraction = modf(seconds_on(WAIT_CLOCK) + left, &whole);
    const struct timespec end = {.tv_sec = (time_t)whole,
                                 .tv_nsec = (long)(fraction * NANOSECONDS_PER_SECOND)};
    pthread_cond_timedwait(SYSTEM(condition), SYSTEM(mutex), &end);
    return tk_monotonic_seconds() < deadline;
}
