/* The encoder against the original routines' edges, and the samples that it makes of them. */
#include "core/base.h"
#include "core/format.h"
#include "support/originals.h"
#include "support/suite.h"
#include "support/wear.h"

#include <stdlib.h>
#include <string.h>

/* What the encoder adds to the original's edges, and how far its intervals may differ. */
static const struct {
    const char *id;
    const char *variant;
    size_t closing_edges;
    double microseconds;
    double pause_microseconds; /* for intervals of more than 1 ms, which hold the machine's screen output */
    bool same_bytes;           /* the original leaves no stale memory in its blocks */
} timings[] = {
    {"vtape-1200", NULL, 1, 0.01, 80, true},       {"vtape-2400", "rom-3.30", 1, 0.01, 80, true},
    {"vtape-3600", NULL, 1, 0.01, 80, true},       {"vtape-3600-distance", "distance", 1, 0.01, 80, true},
    {"vtape-4800", "rom-3.30", 1, 0.01, 80, true}, {"supertape-3600", NULL, 2, 4, 0, false},
    {"supertape-7200", NULL, 2, 4, 0, false},      {"ac1", NULL, 1, 0.01, 0, true},
    {"ac1-scch", "name-40", 1, 0.01, 0, true},     {"ac1-basic", NULL, 1, 0.01, 0, false},
    {"ac1-turbo", NULL, 0, 0.01, 0, false},        {"z9001", NULL, 2, 8, 300, false},
    {"kc-basic", "kc87", 2, 8, 20000, false},      {"kc85", NULL, 2, 6, 2000, false},
    {"poly880", NULL, 0, 0.01, 0.01, true},        {"z1013", NULL, 0, 0.01, 0.01, true},
    {"headersave", NULL, 0, 0.01, 4.1, false},
};

static tape_encoder *encoder_for(const tape_file *file, const tape_encoder_options *options)
{
    tape_encoder *encoder = NULL;
    ck_assert_int_eq(tape_encoder_create(options, &encoder, NULL), TAPE_OK);
    ck_assert_int_eq(tape_encoder_add(encoder, file, NULL), TAPE_OK);
    return encoder;
}

static float *render(tape_encoder *encoder, size_t chunk)
{
    const size_t frames = (size_t)tape_encoder_frames(encoder);
    float *samples = calloc(frames + chunk, sizeof *samples);
    size_t done = 0;
    size_t count = 1;
    while (count > 0 && tape_encoder_read(encoder, samples + done, chunk, &count, NULL) == TAPE_OK) {
        done += count;
    }
    ck_assert_uint_eq(done, frames);
    return samples;
}

static tape_file *file_like(const original *source, const char *variant)
{
    tape_file_spec spec = made_up_spec(source->format, source->size);
    spec.name = source->name;
    spec.rate = source->rate;
    spec.load = source->load;
    spec.start = source->start;
    spec.payload = source->payload;
    spec.variant = variant;
    return file_from_spec(&spec);
}

START_TEST(edges_are_those_of_the_original)
{
    const original source = original_named(timings[_i].id);
    stream symbols = original_stream(&source);
    tape_file *read = stream_read_one(&symbols);
    tape_file *made = file_like(&source, timings[_i].variant);
    ck_assert_uint_eq(made->info.block_count, read->info.block_count);
    tape_encoder *encoder = encoder_for(timings[_i].same_bytes ? made : read, NULL);
    size_t count = 0;
    size_t own_count = 0;
    double *edges = wear_reference_edges(source.id, &count);
    double *own = NULL;
    ck_assert_int_eq(tape_encoder_edges(encoder, 0, &own, &own_count, NULL), TAPE_OK);
    own_count -= timings[_i].closing_edges;
    count -= edges[count - 1] - edges[count - 2] < 20e-6; /* the 6809 releases the line */
    ck_assert_int_le(labs((long)count - (long)own_count), 2);
    for (size_t back = 1; back + 3 < count; back++) {
        const double wanted = 1e6 * (edges[count - back] - edges[count - back - 1]);
        const double written = 1e6 * (own[own_count - back] - own[own_count - back - 1]);
        if (fabs(written - wanted) >
            (wanted > 1000 ? timings[_i].pause_microseconds : timings[_i].microseconds)) {
            ck_abort_msg("%s: edge %zu of %zu comes after %.1f us, not %.1f", source.id, count - back, count,
                         written, wanted);
        }
    }
    free(edges);
    tape_free(own);
    tape_encoder_destroy(encoder);
    tape_file_destroy(made);
    tape_file_destroy(read);
    stream_free(&symbols);
}
END_TEST

START_TEST(samples_cross_zero_at_the_edges_and_keep_headroom)
{
    const uint32_t sample_rates[] = {22050, 44100, 48000};
    tape_encoder_options options = TAPE_ENCODER_OPTIONS_INIT;
    options.sample_rate = sample_rates[_i];
    tape_file_spec spec = made_up_spec("vtape", 300);
    tape_file *file = file_from_spec(&spec);
    tape_encoder *encoder = encoder_for(file, &options);
    float *samples = render(encoder, 4096);
    double *edges = NULL;
    size_t count = 0;
    ck_assert_int_eq(tape_encoder_edges(encoder, 0, &edges, &count, NULL), TAPE_OK);
    double worst = 0;
    for (size_t i = 0; i < count; i++) {
        const double place = edges[i] * options.sample_rate;
        const float *around = samples + (size_t)place;
        const double rise = i % 2 == 0 ? around[1] - around[0] : around[0] - around[1];
        worst = fmax(worst, rise > 0 ? fabs(floor(place) + around[0] / (around[0] - around[1]) - place) : 1);
    }
    ck_assert_double_lt(worst, 0.2); /* rounding to samples would give 0.5 */
    const size_t frames = (size_t)tape_encoder_frames(encoder);
    float peak = 0;
    for (size_t i = 0; i < frames; i++) {
        peak = fmaxf(peak, fabsf(samples[i]));
    }
    ck_assert(peak <= options.level && peak > 0.8 * options.level);
    ck_assert(samples[options.sample_rate / 4] == 0 && samples[frames - options.sample_rate / 4] == 0);
    ck_assert_float_gt(fabsf(samples[(size_t)((edges[count - 1] + 0.003) * options.sample_rate)]), 0.5F);
    tape_free(edges);
    free(samples);
    tape_encoder_destroy(encoder);
    tape_file_destroy(file);
}
END_TEST

START_TEST(chunks_change_nothing_and_inverting_only_the_sign)
{
    const size_t chunks[] = {100000, 1, 37};
    tape_file_spec spec = made_up_spec("supertape", 40);
    tape_file *file = file_from_spec(&spec);
    float *samples[TK_COUNT_OF(chunks)];
    size_t frames = 0;
    for (size_t i = 0; i < TK_COUNT_OF(chunks); i++) {
        tape_encoder_options options = TAPE_ENCODER_OPTIONS_INIT;
        options.gap = 0.1 * _i;
        options.invert = i == 2;
        tape_encoder *encoder = encoder_for(file, &options);
        ck_assert_int_eq(tape_encoder_add(encoder, file, NULL), TAPE_OK);
        ck_assert_double_eq_tol(tape_encoder_file(encoder, 1)->info.begin -
                                    tape_encoder_file(encoder, 0)->info.end,
                                options.gap, 1e-9);
        frames = (size_t)tape_encoder_frames(encoder);
        samples[i] = render(encoder, chunks[i]);
        ck_assert_int_eq(tape_encoder_add(encoder, file, NULL), TAPE_ERROR_ARGUMENT);
        tape_encoder_destroy(encoder);
    }
    size_t differing = 0;
    for (size_t i = 0; i < frames; i++) {
        differing += samples[0][i] != samples[1][i] || samples[0][i] != -samples[2][i];
    }
    ck_assert_uint_eq(differing, 0);
    for (size_t i = 0; i < TK_COUNT_OF(chunks); i++) {
        free(samples[i]);
    }
    tape_file_destroy(file);
}
END_TEST

START_TEST(every_format_survives_audio)
{
    const tape_format_info *format = tape_format_get_info(tape_format_at((size_t)_i));
    tape_file_spec spec = made_up_spec(format->name, 288);
    tape_file *file = file_from_spec(&spec);
    tape_encoder *encoder = encoder_for(file, NULL);
    float *samples = render(encoder, 4096);
    tape_decoder *decoder = NULL;
    ck_assert_int_eq(tape_decoder_create(NULL, &decoder, NULL), TAPE_OK);
    ck_assert_int_eq(tape_decoder_begin(decoder, 44100, 1, 0, NULL), TAPE_OK);
    ck_assert_int_eq(tape_decoder_feed(decoder, samples, (size_t)tape_encoder_frames(encoder), NULL),
                     TAPE_OK);
    ck_assert_int_eq(tape_decoder_finish(decoder, NULL), TAPE_OK);
    ck_assert_uint_eq(tape_file_list_count(tape_decoder_files(decoder)), 1);
    const tape_file *read = tape_file_list_at(tape_decoder_files(decoder), 0);
    assert_same_file(read, file);
    ck_assert_int_eq(read->info.status, file->info.status);
    ck_assert_double_eq_tol(read->info.speed, 1, 0.005);
    ck_assert_double_eq_tol(read->blocks[0].info.begin, tape_encoder_file(encoder, 0)->blocks[0].info.begin,
                            0.005);
    tape_decoder_destroy(decoder);
    free(samples);
    tape_encoder_destroy(encoder);
    tape_file_destroy(file);
}
END_TEST

START_TEST(a_doubtful_block_gets_a_valid_checksum_only_if_asked)
{
    tape_file_spec spec = made_up_spec("z9001", 200);
    tape_file *file = file_from_spec(&spec);
    file->blocks[1].info.status = TAPE_STATUS_DOUBTFUL;
    tk_block_bytes(&file->blocks[2])[9] ^= 1;
    file->blocks[2].info.status = TAPE_STATUS_DAMAGED;
    tape_encoder_options options = TAPE_ENCODER_OPTIONS_INIT;
    options.seal = _i == 1;
    tape_encoder *encoder = encoder_for(file, &options);
    const tk_check check = {&tk_checksum_sum8, {1, 128}, 129};
    for (size_t i = 0; i < 3; i++) {
        const uint8_t *bytes = tape_file_get_block(tape_encoder_file(encoder, 0), i)->bytes;
        ck_assert_int_eq(tk_check_syndrome(&check, bytes) == 0, i == 0 || options.seal);
    }
    tape_encoder_destroy(encoder);
    tape_file_destroy(file);
}
END_TEST

START_TEST(bad_options_are_refused)
{
    tape_encoder *encoder = NULL;
    tape_error error;
    tape_encoder_options options = TAPE_ENCODER_OPTIONS_INIT;
    options.level = 1.5;
    ck_assert_int_eq(tape_encoder_create(&options, &encoder, NULL), TAPE_ERROR_ARGUMENT);
    options.level = 1;
    options.gap = NAN;
    ck_assert_int_eq(tape_encoder_create(&options, &encoder, NULL), TAPE_ERROR_ARGUMENT);
    options.gap = 0;
    options.sample_rate = 100;
    ck_assert_int_eq(tape_encoder_create(&options, &encoder, NULL), TAPE_ERROR_LIMIT);
    options.sample_rate = 16000;
    ck_assert_int_eq(tape_encoder_create(&options, &encoder, NULL), TAPE_OK);
    tape_file_spec spec = made_up_spec("supertape", 10);
    spec.rate = 7200;
    tape_file *file = file_from_spec(&spec);
    ck_assert_int_eq(tape_encoder_add(encoder, file, &error), TAPE_ERROR_UNSUITABLE);
    ck_assert_ptr_nonnull(strstr(error.message, "at least 1728"));
    ck_assert_uint_eq(tape_encoder_frames(encoder), 0);
    tape_file_destroy(file);
    tape_encoder_destroy(encoder);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("encoder");
    TCase *all = test_case(suite, "encoder");
    tcase_add_loop_test(all, edges_are_those_of_the_original, 0, TK_COUNT_OF(timings));
    tcase_add_loop_test(all, samples_cross_zero_at_the_edges_and_keep_headroom, 0, 3);
    tcase_add_loop_test(all, chunks_change_nothing_and_inverting_only_the_sign, 0, 2);
    tcase_add_loop_test(all, every_format_survives_audio, 0, (int)tape_format_count());
    tcase_add_loop_test(all, a_doubtful_block_gets_a_valid_checksum_only_if_asked, 0, 2);
    tcase_add_test(all, bad_options_are_refused);
    return suite;
}
