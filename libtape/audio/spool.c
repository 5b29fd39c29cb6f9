#include "audio/spool.h"

#include "core/error.h"
#include "platform/io.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define FULL_SCALE 32768.0F

struct tk_spool {
    int descriptor;
    int64_t size;
    int16_t shorts[TK_SPOOL_BLOCK_SAMPLES];
};

/* Follows each block. Most recordings have 16 bits, and then take half the room. */
typedef struct trailer {
    uint32_t count;
    uint32_t sample_size;
} trailer;

static tape_result fail(tape_error *error)
{
    return TK_FAIL(error, TAPE_ERROR_IO,
                   "cannot keep a copy in the folder for temporary files, to read it backwards: %s",
                   strerror(errno));
}

tape_result tk_spool_create(tk_spool **spool, tape_error *error)
{
    *spool = calloc(1, sizeof **spool);
    if (*spool == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    (*spool)->descriptor = tk_io_open_scratch();
    if ((*spool)->descriptor >= 0) {
        return TAPE_OK;
    }
    const tape_result result = fail(error);
    free(*spool);
    *spool = NULL;
    return result;
}

void tk_spool_destroy(tk_spool *spool)
{
    if (spool != NULL) {
        tk_io_close(spool->descriptor);
        free(spool);
    }
}

static bool pack(const float *samples, size_t count, int16_t *shorts)
{
    size_t changed = 0;
    for (size_t i = 0; i < count; i++) {
        const float scaled = samples[i] * FULL_SCALE;
        shorts[i] = (int16_t)(scaled < INT16_MIN || scaled > INT16_MAX ? 0 : scaled);
        changed += (float)shorts[i] != scaled;
    }
    return changed == 0;
}

static bool append(tk_spool *spool, const void *bytes, size_t count)
{
    spool->size += (int64_t)count;
    return tk_io_write_at(spool->descriptor, spool->size - (int64_t)count, bytes, count) == count;
}

tape_result tk_spool_push(tk_spool *spool, const float *samples, size_t count, tape_error *error)
{
    const bool packed = pack(samples, count, spool->shorts);
    const trailer end = {(uint32_t)count, packed ? sizeof(int16_t) : sizeof(float)};
    const void *bytes = packed ? (const void *)spool->shorts : samples;
    return append(spool, bytes, count * end.sample_size) && append(spool, &end, sizeof end) ? TAPE_OK
                                                                                            : fail(error);
}

static bool take_back(tk_spool *spool, void *bytes, size_t count)
{
    spool->size -= (int64_t)count;
    for (size_t done = 0; done < count;) {
        const int64_t got = tk_io_read_at(spool->descriptor, spool->size + (int64_t)done,
                                          (uint8_t *)bytes + done, count - done);
        if (got <= 0) {
            errno = got == 0 ? EIO : errno;
            return false;
        }
        done += (size_t)got;
    }
    return true;
}

tape_result tk_spool_pop(tk_spool *spool, float *samples, size_t *count, tape_error *error)
{
    *count = 0;
    if (spool->size == 0) {
        return TAPE_OK;
    }
    trailer end = {0};
    if (!take_back(spool, &end, sizeof end)) {
        return fail(error);
    }
    const bool packed = end.sample_size == sizeof(int16_t);
    if (!take_back(spool, packed ? (void *)spool->shorts : samples, (size_t)end.count * end.sample_size)) {
        return fail(error);
    }
    for (size_t i = 0; packed && i < end.count; i++) {
        samples[i] = (float)spool->shorts[i] / FULL_SCALE;
    }
    *count = end.count;
    return TAPE_OK;
}
