#include "platform/thread_pool.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <tape/limits.h>

typedef struct helper {
    tk_pool *pool;
    size_t index;
    pthread_t thread;
} helper;

struct tk_pool {
    tk_pool_job *run;
    void *context;
    size_t slots;
    helper helpers[TAPE_MAX_THREADS];
    size_t helper_count;
    size_t collected;

    /* Under the lock. */
    pthread_mutex_t lock;
    pthread_cond_t job_submitted;
    pthread_cond_t job_done;
    size_t submitted;
    size_t started;
    bool stopping;
    bool done[];
};

/* Called with the lock held, which it gives up while it works. */
static void run_next(tk_pool *pool, size_t worker)
{
    const size_t slot = pool->started++ % pool->slots;
    pthread_mutex_unlock(&pool->lock);
    pool->run(pool->context, slot, worker);
    pthread_mutex_lock(&pool->lock);
    pool->done[slot] = true;
}

static void *help(void *argument)
{
    const helper *self = argument;
    tk_pool *pool = self->pool;
    pthread_mutex_lock(&pool->lock);
    while (!pool->stopping) {
        if (pool->started < pool->submitted) {
            run_next(pool, self->index);
            pthread_cond_signal(&pool->job_done);
        } else {
            pthread_cond_wait(&pool->job_submitted, &pool->lock);
        }
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

/* Helpers start with all signals blocked, so that the host's handlers run in its own threads. */
static void start_helpers(tk_pool *pool, size_t count)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    while (pool->helper_count < count) {
        helper *next = &pool->helpers[pool->helper_count];
        *next = (helper){.pool = pool, .index = pool->helper_count + 1};
        if (pthread_create(&next->thread, NULL, help, next) != 0) {
            break;
        }
        pool->helper_count++;
    }
    pthread_sigmask(SIG_SETMASK, &before, NULL);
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
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->job_submitted, NULL);
    pthread_cond_init(&pool->job_done, NULL);
    start_helpers(pool, threads - 1);
    return pool;
}

void tk_pool_destroy(tk_pool *pool)
{
    if (pool == NULL) {
        return;
    }
    pthread_mutex_lock(&pool->lock);
    pool->stopping = true;
    pthread_cond_broadcast(&pool->job_submitted);
    pthread_mutex_unlock(&pool->lock);
    for (size_t i = 0; i < pool->helper_count; i++) {
        pthread_join(pool->helpers[i].thread, NULL);
    }
    pthread_cond_destroy(&pool->job_done);
    pthread_cond_destroy(&pool->job_submitted);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}

size_t tk_pool_open_jobs(const tk_pool *pool)
{
    return pool->submitted - pool->collected;
}

void tk_pool_submit(tk_pool *pool)
{
    pthread_mutex_lock(&pool->lock);
    pool->done[pool->submitted++ % pool->slots] = false;
    pthread_cond_signal(&pool->job_submitted);
    pthread_mutex_unlock(&pool->lock);
}

bool tk_pool_collect(tk_pool *pool, bool wait, size_t *slot)
{
    if (tk_pool_open_jobs(pool) == 0) {
        return false;
    }
    *slot = pool->collected % pool->slots;
    pthread_mutex_lock(&pool->lock);
    while (!pool->done[*slot] && (wait || pool->helper_count == 0)) {
        if (pool->started < pool->submitted) {
            run_next(pool, 0);
        } else {
            pthread_cond_wait(&pool->job_done, &pool->lock);
        }
    }
    const bool done = pool->done[*slot];
    pthread_mutex_unlock(&pool->lock);
    pool->collected += done;
    return done;
}
