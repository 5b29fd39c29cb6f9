#include "support/trial.h"

#include "core/base.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tape/encoder.h>

#define LONGEST_STRETCH 96 /* bytes */

void trial_require(tape_result result, const tape_error *error)
{
    if (result != TAPE_OK) {
        fprintf(stderr, "%s\n", error->message);
        abort();
    }
}

void trial_fill(dice *d, uint8_t *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        const size_t count = tk_min_size(size - done, 1 + dice_below(d, LONGEST_STRETCH));
        const size_t kind = dice_below(d, 8);
        dice_fill(d, bytes + done, count);
        for (size_t i = done; i < done + count && kind < 4; i++) {
            bytes[i] = kind == 0 ? 0x00 : kind == 1 ? bytes[done] : (uint8_t)('A' + bytes[i] % 26);
        }
        done += count;
    }
}

void trial_suit(const tape_format *format, uint8_t *bytes, size_t size)
{
    const bool is_text = strcmp(tape_format_get_info(format)->container, "text") == 0;
    for (size_t i = 0; is_text && i < size; i++) {
        bytes[i] = (uint8_t)(' ' + (bytes[i] + '~' + 1 - 2 * ' ') % ('~' + 1 - ' '));
    }
}

tape_file *trial_file(const tape_format *format, uint32_t rate, const uint8_t *payload, size_t size)
{
    tape_file_spec spec = TAPE_FILE_SPEC_INIT;
    spec.format = format;
    spec.name = tape_format_get_info(format)->has_name ? "PROBE" : NULL;
    spec.rate = rate;
    uint8_t *suited = malloc(size);
    if (suited == NULL) {
        abort();
    }
    trial_suit(format, memcpy(suited, payload, size), size);
    spec.payload = suited;
    spec.size = size;
    tape_file *file = NULL;
    tape_error error;
    trial_require(tape_file_create(&spec, &file, &error), &error);
    free(suited);
    return file;
}

wear_audio trial_record(const tape_file *file, const wear_traits *traits)
{
    tape_encoder *encoder = NULL;
    double *edges = NULL;
    size_t count = 0;
    tape_error error;
    trial_require(tape_encoder_create(NULL, &encoder, &error), &error);
    trial_require(tape_encoder_add(encoder, file, &error), &error);
    trial_require(tape_encoder_edges(encoder, 0, &edges, &count, &error), &error);
    tape_encoder_destroy(encoder);
    const wear_audio audio = wear_render(edges, count, traits);
    tape_free(edges);
    return audio;
}

tape_decoder *trial_decode(const wear_audio *captures, size_t count, const tape_decoder_options *options)
{
    tape_decoder *decoder = NULL;
    tape_error error;
    trial_require(tape_decoder_create(options, &decoder, &error), &error);
    for (const wear_audio *audio = captures; audio < captures + count; audio++) {
        trial_require(tape_decoder_begin(decoder, audio->sample_rate, 1, 0.0, &error), &error);
        trial_require(tape_decoder_feed(decoder, audio->samples, audio->frames, &error), &error);
    }
    trial_require(tape_decoder_finish(decoder, &error), &error);
    return decoder;
}
