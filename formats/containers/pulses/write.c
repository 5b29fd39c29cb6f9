/* An encoder's side as a pulse image. Each edge goes to its nearest sample, so rounding errors do not add up.
 */
#include "containers/pulses/train.h"
#include "core/base.h"
#include "core/error.h"

#include <math.h>
#include <stdlib.h>
#include <tape/container.h>
#include <tape/limits.h>

typedef struct recorder {
    tk_pulse_train train;
    uint64_t sample; /* of the last edge */
} recorder;

static void add_edge(recorder *side, double time)
{
    const uint64_t nearest = (uint64_t)llround(time * side->train.sample_rate);
    const uint64_t sample = nearest > side->sample ? nearest : side->sample + 1;
    tk_pulse_train_add(&side->train, (uint32_t)(sample - side->sample));
    side->sample = sample;
}

/* Every file starts low, so one that ends high falls back halfway through the pause behind it. */
static tape_result record(const tape_encoder *encoder, double duration, recorder *side, tape_error *error)
{
    for (size_t i = 0; tape_encoder_file(encoder, i) != NULL; i++) {
        double *times = NULL;
        size_t count = 0;
        const tape_result result = tape_encoder_edges(encoder, i, &times, &count, error);
        if (result != TAPE_OK) {
            return result;
        }
        if (count > 0 && side->train.count % 2 != 0) {
            add_edge(side, ((double)side->sample / side->train.sample_rate + times[0]) / 2);
        }
        for (size_t edge = 0; edge < count; edge++) {
            add_edge(side, times[edge]);
        }
        tape_free(times);
    }
    add_edge(side, duration);
    return side->train.lengths.failed ? TK_OUT_OF_MEMORY(error) : TAPE_OK;
}

static tape_result check_side(tape_pulse_type type, uint32_t sample_rate, double duration, tape_error *error)
{
    if (type > TAPE_PULSE_CSW_ZLIB) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "there is no pulse image of type %d", type);
    }
    if (duration > TAPE_MAX_PULSE_IMAGE_SECONDS) {
        return TK_FAIL(error, TAPE_ERROR_LIMIT,
                       "the side lasts longer than a pulse image's limit of %d seconds",
                       TAPE_MAX_PULSE_IMAGE_SECONDS);
    }
    if (type == TAPE_PULSE_CSW1 && sample_rate > TK_CSW1_MAX_SAMPLE_RATE) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "CSW version 1 has no sample rates above %d Hz",
                       TK_CSW1_MAX_SAMPLE_RATE);
    }
    return TAPE_OK;
}

tape_result tape_pulse_image_write(const tape_encoder *encoder, tape_pulse_type type, uint8_t **bytes,
                                   size_t *size, tape_error *error)
{
    const tape_encoder_options *options = tape_encoder_get_options(encoder);
    const double duration = (double)tape_encoder_frames(encoder) / options->sample_rate;
    recorder side = {
        .train = {.sample_rate = type == TAPE_PULSE_TZX ? TK_TZX_SAMPLE_RATE : options->sample_rate,
                  .starts_high = options->invert}};
    tape_result result = check_side(type, options->sample_rate, duration, error);
    if (result == TAPE_OK) {
        result = record(encoder, duration, &side, error);
    }
    tk_buffer out = {0};
    if (result == TAPE_OK && type == TAPE_PULSE_TZX) {
        tk_tzx_write(&side.train, &out);
    } else if (result == TAPE_OK && type == TAPE_PULSE_CSW1) {
        tk_csw1_write(&side.train, &out);
    } else if (result == TAPE_OK) {
        tk_csw2_write(&side.train, type == TAPE_PULSE_CSW_ZLIB, &out);
    }
    if (tk_max_size(side.train.lengths.size, out.size) > TAPE_MAX_CONTAINER_BYTES) {
        result =
            TK_FAIL(error, TAPE_ERROR_LIMIT, "the pulse image would be larger than the limit of %d bytes",
                    TAPE_MAX_CONTAINER_BYTES);
    }
    free(side.train.lengths.bytes);
    return tk_buffer_finish(&out, result, bytes, size, error);
}
