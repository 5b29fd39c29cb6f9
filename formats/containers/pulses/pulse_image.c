/* Plays a pulse image. Each sample is the mean level over its time, which keeps edges between samples. */
#include "core/pulse_image.h"

#include "containers/pulses/pulses.h"
#include "core/base.h"
#include "core/error.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <tape/limits.h>

#define LOWEST_RATE 40000  /* Hz; a slower clock is multiplied, so that no pulse is a single sample */
#define HIGHEST_RATE 96000 /* Hz; six samples for the shortest pulse of any format */
#define TAIL_SECONDS 0.5   /* a last pause ends the last pulse, and shows that nothing follows */
#define LEVEL 0.8
#define HOLD_SECONDS 0.005 /* longer than any pulse of a signal */
#define FADE_SECONDS 0.02  /* in which a pause then sinks to silence, as it does on tape */

struct tk_pulse_image {
    tk_pulse_image_info info;
    const tk_pulse_kind *kind;
    tk_pulse_cursor cursor;
    uint64_t frame;   /* the next one to be read */
    uint64_t ticks;   /* at the end of the current pulse */
    double pulse_end; /* the same in frames */
    double pulse_begin;
    bool high;
};

static const tk_pulse_kind *const kinds[] = {&tk_pulse_kind_csw, &tk_pulse_kind_tzx, &tk_pulse_kind_c64_tap};

static const tk_pulse_kind *kind_of(const uint8_t *head, size_t size)
{
    for (size_t i = 0; i < TK_COUNT_OF(kinds); i++) {
        const size_t length = strlen(kinds[i]->signature);
        if (size >= length && memcmp(head, kinds[i]->signature, length) == 0) {
            return kinds[i];
        }
    }
    return NULL;
}

bool tk_pulse_image_recognise(const uint8_t *head, size_t size)
{
    return kind_of(head, size) != NULL;
}

static uint32_t sample_rate_for(uint32_t clock)
{
    return clock > HIGHEST_RATE ? HIGHEST_RATE : clock * ((LOWEST_RATE + clock - 1) / clock);
}

static double frames_in(const tk_pulse_image *image, uint64_t ticks)
{
    return (double)ticks * image->info.sample_rate / image->cursor.clock;
}

static tape_result measure(tk_pulse_image *image, const char *path, tape_error *error)
{
    const uint64_t limit = (uint64_t)TAPE_MAX_PULSE_IMAGE_SECONDS * image->cursor.clock;
    tk_pulse_cursor cursor = image->cursor;
    cursor.measuring = true;
    uint64_t ticks = 0;
    for (tk_pulse pulse; image->kind->next(&cursor, &pulse);) {
        ticks += pulse.ticks;
        if (ticks > limit) {
            return TK_FAIL(error, TAPE_ERROR_LIMIT,
                           "%s: the %s image lasts longer than the limit of %d seconds", path,
                           image->kind->name, TAPE_MAX_PULSE_IMAGE_SECONDS);
        }
    }
    if (ticks == 0) {
        return TK_FAIL(error, TAPE_ERROR_CORRUPT, "%s: the %s image holds no pulses", path,
                       image->kind->name);
    }
    image->info.kind = image->kind->name;
    image->info.note = cursor.cut_off ? "the pulse image is cut off; what is there was read" : NULL;
    image->info.sample_rate = sample_rate_for(cursor.clock);
    image->info.frames = (uint64_t)(frames_in(image, ticks) + TAIL_SECONDS * image->info.sample_rate);
    return TAPE_OK;
}

tape_result tk_pulse_image_open(const uint8_t *bytes, size_t size, const char *path, tk_pulse_image **image,
                                tape_error *error)
{
    *image = NULL;
    const tk_pulse_kind *kind = kind_of(bytes, size);
    if (kind == NULL) {
        return TK_FAIL(error, TAPE_ERROR_UNRECOGNISED, "%s: not a pulse image", path);
    }
    if (size > TAPE_MAX_CONTAINER_BYTES) {
        return TK_FAIL(error, TAPE_ERROR_LIMIT, "%s: the %s image is larger than the limit of %d bytes", path,
                       kind->name, TAPE_MAX_CONTAINER_BYTES);
    }
    if (size < kind->header_size) {
        return TK_FAIL(error, TAPE_ERROR_CORRUPT, "%s: the %s image is cut off in its header", path,
                       kind->name);
    }
    tk_pulse_image *opened = calloc(1, sizeof *opened);
    if (opened == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    opened->kind = kind;
    opened->cursor.bytes = bytes;
    opened->cursor.size = size;
    tape_result result = kind->open(&opened->cursor, path, error);
    if (result == TAPE_OK) {
        result = measure(opened, path, error);
    }
    if (result != TAPE_OK) {
        tk_pulse_image_destroy(opened);
        return result;
    }
    *image = opened;
    return TAPE_OK;
}

void tk_pulse_image_destroy(tk_pulse_image *image)
{
    if (image != NULL) {
        free(image->cursor.unpacked);
        free(image);
    }
}

const tk_pulse_image_info *tk_pulse_image_get_info(const tk_pulse_image *image)
{
    return &image->info;
}

static void begin_next_pulse(tk_pulse_image *image)
{
    image->pulse_begin = image->pulse_end;
    tk_pulse pulse;
    if (image->kind->next(&image->cursor, &pulse)) {
        image->ticks += pulse.ticks;
        image->pulse_end = frames_in(image, image->ticks);
        image->high = pulse.high;
    } else {
        image->pulse_end = INFINITY;
        image->high = !image->high;
    }
}

static double level_at(const tk_pulse_image *image, double frame)
{
    const double faded =
        ((frame - image->pulse_begin) / image->info.sample_rate - HOLD_SECONDS) / FADE_SECONDS;
    const double level = faded <= 0 ? LEVEL : faded < 1 ? LEVEL * (1 - faded) : 0;
    return image->high ? level : -level;
}

size_t tk_pulse_image_read(tk_pulse_image *image, float *samples, size_t capacity)
{
    size_t count = 0;
    for (; count < capacity && image->frame < image->info.frames; count++, image->frame++) {
        double from = (double)image->frame;
        const double to = from + 1;
        double sum = 0;
        while (image->pulse_end < to) {
            sum += level_at(image, from) * (image->pulse_end - from);
            from = image->pulse_end;
            begin_next_pulse(image);
        }
        samples[count] = (float)(sum + level_at(image, from) * (to - from));
    }
    return count;
}
