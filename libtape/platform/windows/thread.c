#include "platform/thread.h"

#include <errno.h>
#include <math.h>
#include <process.h>
#include <windows.h>

_Static_assert(sizeof(HANDLE) <= sizeof(tk_system_object) && sizeof(SRWLOCK) <= sizeof(tk_system_object) &&
                   sizeof(CONDITION_VARIABLE) <= sizeof(tk_system_object),
               "tk_system_object is too small for this system");

#define SYSTEM(object) ((void *)&(object)->system)
#define MILLISECONDS_PER_SECOND 1e3

static SRWLOCK global_lock = SRWLOCK_INIT;

uint32_t tk_processor_count(void)
{
    DWORD_PTR allowed = 0;
    DWORD_PTR all = 0;
    GetProcessAffinityMask(GetCurrentProcess(), &allowed, &all);
    return allowed != 0 ? (uint32_t)__builtin_popcountll(allowed) : 1;
}

double tk_monotonic_seconds(void)
{
    LARGE_INTEGER ticks;
    LARGE_INTEGER rate;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&rate);
    return (double)ticks.QuadPart / (double)rate.QuadPart;
}

static unsigned __stdcall run_thread(void *argument)
{
    const tk_thread *thread = argument;
    thread->run(thread->context);
    return 0;
}

int tk_thread_start(tk_thread *thread, void (*run)(void *context), void *context)
{
    thread->run = run;
    thread->context = context;
    HANDLE *handle = SYSTEM(thread);
    *handle = (HANDLE)_beginthreadex(NULL, 0, run_thread, thread, 0, NULL);
    return *handle != NULL ? 0 : EAGAIN;
}

void tk_thread_join(tk_thread *thread)
{
    const HANDLE *handle = SYSTEM(thread);
    WaitForSingleObject(*handle, INFINITE);
    tk_thread_detach(thread);
}

void tk_thread_detach(tk_thread *thread)
{
    const HANDLE *handle = SYSTEM(thread);
    CloseHandle(*handle);
}

void tk_mutex_init(tk_mutex *mutex)
{
    InitializeSRWLock(SYSTEM(mutex));
}

void tk_mutex_destroy(tk_mutex *mutex)
{
    (void)mutex;
}

void tk_mutex_lock(tk_mutex *mutex)
{
    AcquireSRWLockExclusive(SYSTEM(mutex));
}

void tk_mutex_unlock(tk_mutex *mutex)
{
    ReleaseSRWLockExclusive(SYSTEM(mutex));
}

void tk_global_lock(void)
{
    AcquireSRWLockExclusive(&global_lock);
}

void tk_global_unlock(void)
{
    ReleaseSRWLockExclusive(&global_lock);
}

void tk_condition_init(tk_condition *condition)
{
    InitializeConditionVariable(SYSTEM(condition));
}

void tk_condition_destroy(tk_condition *condition)
{
    (void)condition;
}

void tk_condition_signal(tk_condition *condition)
{
    WakeConditionVariable(SYSTEM(condition));
}

void tk_condition_broadcast(tk_condition *condition)
{
    WakeAllConditionVariable(SYSTEM(condition));
}

void tk_condition_wait(tk_condition *condition, tk_mutex *mutex)
{
    SleepConditionVariableSRW(SYSTEM(condition), SYSTEM(mutex), INFINITE, 0);
}

bool tk_condition_wait_until(tk_condition *condition, tk_mutex *mutex, double deadline)
{
    const double left = deadline - tk_monotonic_seconds();
    if (left <= 0) {
        return false;
    }
    const double milliseconds = fmin(ceil(left * MILLISECONDS_PER_SECOND), INFINITE - 1);
    SleepConditionVariableSRW(SYSTEM(condition), SYSTEM(mutex), (DWORD)milliseconds, 0);
    return tk_monotonic_seconds() < deadline;
}
