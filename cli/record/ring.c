#include "record/ring.h"

#include "console/heap.h"
#include "libtape/platform/thread.h"

#include <stdlib.h>
#include <string.h>

struct cli_ring {
    tk_mutex lock;
    tk_condition changed;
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
    tk_condition_init(&ring->changed);
    tk_mutex_init(&ring->lock);
    ring->channels = channels;
    ring->capacity = bytes / sizeof(float) / channels;
    return ring;
}

void cli_ring_destroy(cli_ring *ring)
{
    if (ring != NULL) {
        tk_condition_destroy(&ring->changed);
        tk_mutex_destroy(&ring->lock);
        free(ring);
    }
}

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

bool cli_ring_put(cli_ring *ring, const float *samples, size_t frames, bool wait)
{
    tk_mutex_lock(&ring->lock);
    while (wait && !ring->closed && ring->count + frames > ring->capacity) {
        tk_condition_wait(&ring->changed, &ring->lock);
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
    tk_condition_broadcast(&ring->changed);
    tk_mutex_unlock(&ring->lock);
    return fits;
}

static void wait_briefly(cli_ring *ring)
{
    const double deadline = tk_monotonic_seconds() + CLI_RING_WAIT_MS / 1000.0;
    bool in_time = true;
    while (in_time && ring->count == 0 && !ring->closed) {
        in_time = tk_condition_wait_until(&ring->changed, &ring->lock, deadline);
    }
}

bool cli_ring_take(cli_ring *ring, float *samples, size_t capacity, size_t *frames)
{
    tk_mutex_lock(&ring->lock);
    wait_briefly(ring);
    bool goes_on = ring->count > 0 || !ring->closed;
    *frames = least(least(capacity, ring->count), ring->capacity - ring->first);
    memcpy(samples, ring->samples + ring->first * ring->channels, *frames * ring->channels * sizeof(float));
    ring->count -= *frames;
    /* Starting over keeps the rest of the memory untouched for as long as the taker keeps up. */
    ring->first = ring->count == 0 ? 0 : (ring->first + *frames) % ring->capacity;
    tk_condition_broadcast(&ring->changed);
    tk_mutex_unlock(&ring->lock);
    return goes_on;
}

void cli_ring_close(cli_ring *ring)
{
    tk_mutex_lock(&ring->lock);
    ring->closed = true;
    tk_condition_broadcast(&ring->changed);
    tk_mutex_unlock(&ring->lock);
}
