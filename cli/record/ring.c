#include "record/ring.h"

#include "console/heap.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define NANOSECONDS 1000000000L

struct cli_ring {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    size_t channels;
    size_t capacity; /* frames, like the next two */
    size_t first;
    size_t count;
    bool closed;
    float samples[];
};

cli_ring *cli_ring_create(size_t bytes, size_t channels)
{
    cli_ring *ring = cli_allocate(sizeof *ring + bytes);
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&ring->changed, &attributes);
    pthread_condattr_destroy(&attributes);
    pthread_mutex_init(&ring->lock, NULL);
    ring->channels = channels;
    ring->capacity = bytes / sizeof(float) / channels;
    return ring;
}

void cli_ring_destroy(cli_ring *ring)
{
    if (ring != NULL) {
        pthread_cond_destroy(&ring->changed);
        pthread_mutex_destroy(&ring->lock);
        free(ring);
    }
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

bool cli_ring_put(cli_ring *ring, const float *samples, size_t frames, bool wait)
{
    pthread_mutex_lock(&ring->lock);
    while (wait && !ring->closed && ring->count + frames > ring->capacity) {
        pthread_cond_wait(&ring->changed, &ring->lock);
    }
    bool fits = !ring->closed && ring->count + frames <= ring->capacity;
    for (size_t done = 0; fits && done < frames;) {
        size_t at = (ring->first + ring->count) % ring->capacity;
        size_t part = least(frames - done, ring->capacity - at);
        memcpy(ring->samples + at * ring->channels, samples + done * ring->channels,
               part * ring->channels * sizeof(float));
        ring->count += part;
        done += part;
    }
    pthread_cond_broadcast(&ring->changed);
    pthread_mutex_unlock(&ring->lock);
    return fits;
}

static void wait_briefly(cli_ring *ring)
{
    struct timespec deadline;
    clock_gettime(CLOCK_MONOTONIC, &deadline);
    deadline.tv_nsec += CLI_RING_WAIT_MS * (NANOSECONDS / 1000);
    deadline.tv_sec += deadline.tv_nsec / NANOSECONDS;
    deadline.tv_nsec %= NANOSECONDS;
    int result = 0;
    while (result == 0 && ring->count == 0 && !ring->closed) {
        result = pthread_cond_timedwait(&ring->changed, &ring->lock, &deadline);
    }
}

bool cli_ring_take(cli_ring *ring, float *samples, size_t capacity, size_t *frames)
{
    pthread_mutex_lock(&ring->lock);
    wait_briefly(ring);
    bool goes_on = ring->count > 0 || !ring->closed;
    *frames = least(least(capacity, ring->count), ring->capacity - ring->first);
    memcpy(samples, ring->samples + ring->first * ring->channels, *frames * ring->channels * sizeof(float));
    ring->count -= *frames;
    /* Starting over keeps the rest of the memory untouched for as long as the taker keeps up. */
    ring->first = ring->count == 0 ? 0 : (ring->first + *frames) % ring->capacity;
    pthread_cond_broadcast(&ring->changed);
    pthread_mutex_unlock(&ring->lock);
    return goes_on;
}

void cli_ring_close(cli_ring *ring)
{
    pthread_mutex_lock(&ring->lock);
    ring->closed = true;
    pthread_cond_broadcast(&ring->changed);
    pthread_mutex_unlock(&ring->lock);
}
