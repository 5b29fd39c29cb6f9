/* Runs numbered jobs on several threads and gives them back in order. The calling thread is one of them. */
#ifndef TK_PLATFORM_THREAD_POOL_H
#define TK_PLATFORM_THREAD_POOL_H

#include <tape/base.h>

typedef struct tk_pool tk_pool;

/* `slot` is the job's number modulo the number of slots. `worker` is 0 in the calling thread. */
typedef void tk_pool_job(void *context, size_t slot, size_t worker);

/* NULL if out of memory. If the system refuses a thread, there are fewer. */
tk_pool *tk_pool_create(size_t threads, size_t slots, tk_pool_job *run, void *context);

/* Waits for the jobs that are running and drops the others. */
void tk_pool_destroy(tk_pool *pool);

/* Jobs that were submitted and not yet collected. Must be below the number of slots for another submit. */
size_t tk_pool_open_jobs(const tk_pool *pool);

void tk_pool_submit(tk_pool *pool);

/* Collects the oldest open job if it is done. With `wait`, works on jobs until it is. */
bool tk_pool_collect(tk_pool *pool, bool wait, size_t *slot);

#endif
