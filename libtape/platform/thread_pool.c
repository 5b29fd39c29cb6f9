#include "platform/thread_pool.h"

#include "platform/thread.h"

#include <stdlib.h>
#include <tape/limits.h>

typedef struct helper {
    tk_pool *pool;
    size_t index;
    tk_thread thread;
} helper;

struct tk_pool {
    tk_pool_job *run;
    void *context;
    size_t slots;
    helper helpers[TAPE_MAX_THREADS];
    size_t helper_count;
    size_t collected;

    /* Under the lock. */
    tk_mutex lock;
    tk_condition job_submitted;
    tk_condition job_done;
    size_t submitted;
    size_t started;
    bool stopping;
    bool done[];
};

/* Called with the lock held, which it gives up while it works. */
static void run_next(tk_pool *pool, size_t worker)
{
    const size_t slot = pool->started++ % pool->slots;
    tk_mutex_unlock(&pool->lock);
    pool->run(pool->context, slot, worker);
    tk_mutex_lock(&pool->lock);
    pool->done[slot] = true;
}

static void help(void *argument)
{
    const helper *self = argument;
    tk_pool *pool = self->pool;
    tk_mutex_lock(&pool->lock);
    while (!pool->stopping) {
        if (pool->started < pool->submitted) {
            run_next(pool, self->index);
            tk_condition_signal(&pool->job_done);
        } else {
            tk_condition_wait(&pool->job_submitted, &pool->lock);
        }
    }
    tk_mutex_unlock(&pool->lock);
}

static void start_helpers(tk_pool *pool, size_t count)
{
    while (pool->helper_count < count) {
        helper *next = &pool->helpers[pool->helper_count];
        *next = (helper){.pool = pool, .index = pool->helper_count + 1};
        if (tk_thread_start(&next->thread, help, next) != 0) {
            break;
        }
        pool->helper_count++;
    }
}

tk_pool *tk_pool_create(size_t threads, size_t slots, tk_pool_job *run, void *context)
{
    tk_pool *pool = calloc(1, sizeof *pool + slots * sizeof pool->done[0]);
    if (pool == NULL) {
        return NULL;
    }
    pool->run = run;
    pool->context = context;
    pool->slots = slots;
    tk_mutex_init(&pool->lock);
    tk_condition_init(&pool->job_submitted);
    tk_condition_init(&pool->job_done);
    start_helpers(pool, threads - 1);
    return pool;
}

void tk_pool_destroy(tk_pool *pool)
{
    if (pool == NULL) {
        return;
    }
    tk_mutex_lock(&pool->lock);
    pool->stopping = true;
    tk_condition_broadcast(&pool->job_submitted);
    tk_mutex_unlock(&pool->lock);
    for (size_t i = 0; i < pool->helper_count; i++) {
        tk_thread_join(&pool->helpers[i].thread);
    }
    tk_condition_destroy(&pool->job_done);
    tk_condition_destroy(&pool->job_submitted);
    tk_mutex_destroy(&pool->lock);
    free(pool);
}

size_t tk_pool_open_jobs(const tk_pool *pool)
{
    return pool->submitted - pool->collected;
}

void tk_pool_submit(tk_pool *pool)
{
    tk_mutex_lock(&pool->lock);
    pool->done[pool->submitted++ % pool->slots] = false;
    tk_condition_signal(&pool->job_submitted);
    tk_mutex_unlock(&pool->lock);
}

bool tk_pool_collect(tk_pool *pool, bool wait, size_t *slot)
{
    if (tk_pool_open_jobs(pool) == 0) {
        return false;
    }
    *slot = pool->collected % pool->slots;
    tk_mutex_lock(&pool->lock);
    while (!pool->done[*slot] && (wait || pool->helper_count == 0)) {
        if (pool->started < pool->submitted) {
            run_next(pool, 0);
        } else {
            tk_condition_wait(&pool->job_done, &pool->lock);
        }
    }
    const bool done = pool->done[*slot];
    tk_mutex_unlock(&pool->lock);
    pool->collected += done;
    return done;
}
