/* Threads, locks and the clock that their waits go by. None of these objects may be moved while in use. */
#ifndef TK_PLATFORM_THREAD_H
#define TK_PLATFORM_THREAD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Room for an object of the system's, so that creating a lock cannot fail. */
typedef union tk_system_object {
    max_align_t alignment;
    unsigned char bytes[64];
} tk_system_object;

typedef struct tk_thread {
    void (*run)(void *context);
    void *context;
    tk_system_object system;
} tk_thread;

typedef struct tk_mutex {
    tk_system_object system;
} tk_mutex;

typedef struct tk_condition {
    tk_system_object system;
} tk_condition;

/* The processors that this process may use; at least 1. */
uint32_t tk_processor_count(void);

/* Counted from an arbitrary moment, and never set back. Safe in a signal handler. */
double tk_monotonic_seconds(void);

/* Returns 0, or an errno value if the system has no thread to give. The thread takes no signals, so that the
 * host's handlers run in the host's own threads. */
int tk_thread_start(tk_thread *thread, void (*run)(void *context), void *context);
void tk_thread_join(tk_thread *thread);

/* In place of joining. `thread` must stay where it is for as long as it may run. */
void tk_thread_detach(tk_thread *thread);

void tk_mutex_init(tk_mutex *mutex);
void tk_mutex_destroy(tk_mutex *mutex);
void tk_mutex_lock(tk_mutex *mutex);
void tk_mutex_unlock(tk_mutex *mutex);

/* The one lock of the whole process, for the globals of the libraries that we call. */
void tk_global_lock(void);
void tk_global_unlock(void);

void tk_condition_init(tk_condition *condition);
void tk_condition_destroy(tk_condition *condition);
void tk_condition_signal(tk_condition *condition);
void tk_condition_broadcast(tk_condition *condition);

/* Either wait may end for no reason. */
void tk_condition_wait(tk_condition *condition, tk_mutex *mutex);

/* False once tk_monotonic_seconds has reached `deadline`. */
bool tk_condition_wait_until(tk_condition *condition, tk_mutex *mutex, double deadline);

#endif
