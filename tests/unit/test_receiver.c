/* What the receiver must find in a recording, whatever the recording's form, and what it must not. */
#include "core/base.h"
#include "dsp/vector.h"
#include "receiver/model/symbol_list.h"
#include "receiver/receiver.h"
#include "support/originals.h"
#include "support/side.h"
#include "support/suite.h"
#include "support/trial.h"

#include <stdlib.h>

#define RATE 44100

static const tape_file_info *assert_original(const tape_decoder *decoder, size_t index, const char *id)
{
    const tape_file *file = tape_file_list_at(tape_decoder_files(decoder), index);
    ck_assert_ptr_nonnull(file);
    const original source = original_named(id);
    const tape_file_info *info = tape_file_get_info(file);
    ck_assert_str_eq(tape_status_name(info->status), "ok");
    ck_assert_str_eq(tape_format_get_info(info->format)->name, source.format);
    ck_assert_uint_eq(info->rate, source.rate);
    ck_assert(file_has_payload(file, source.payload, source.size));
    return info;
}

/* Frees the audio. */
static void assert_gives(wear_audio audio, const char *id)
{
    tape_decoder *decoder = trial_decode(&audio, 1, NULL);
    ck_assert_uint_eq(tape_file_list_count(tape_decoder_files(decoder)), 1);
    assert_original(decoder, 0, id);
    tape_decoder_destroy(decoder);
    free(audio.samples);
}

START_TEST(a_mixed_side_gives_every_file_in_order)
{
    static const struct {
        const char *id;
        double speed;
        float level;
    } parts[] = {{"z9001", 1.3, 0.9F},
                 {"supertape-7200", 0.8, 0.01F},
                 {"ac1", 1.15, 0.3F},
                 {"vtape-3600", 0.92, 0.05F}};
    dice d = {1};
    wear_audio side = {.sample_rate = RATE};
    for (size_t i = 0; i < TK_COUNT_OF(parts); i++) {
        wear_traits traits = WEAR_TRAITS_INIT;
        traits.speed = parts[i].speed;
        traits.inverted = i % 2 == 1;
        side_append(&side, side_hiss(&d, 0.7, RATE), 0.1F);
        side_append(&side, side_original(parts[i].id, &traits), parts[i].level);
    }
    tape_decoder *decoder = trial_decode(&side, 1, NULL);
    ck_assert_uint_eq(tape_file_list_count(tape_decoder_files(decoder)), TK_COUNT_OF(parts));
    for (size_t i = 0; i < TK_COUNT_OF(parts); i++) {
        ck_assert_double_eq_tol(assert_original(decoder, i, parts[i].id)->speed, parts[i].speed, 0.02);
    }
    tape_decoder_destroy(decoder);
    free(side.samples);
}

START_TEST(files_in_one_window_are_told_apart)
{
    const size_t lead = (size_t)(WEAR_LEAD_SECONDS * RATE) - RATE / 50;
    wear_traits traits = WEAR_TRAITS_INIT;
    traits.phase = 35;
    wear_audio side = {.sample_rate = RATE};
    side_append(&side, side_original("ac1-turbo", &traits), 1);
    side.frames -= lead;
    side_append(&side, side_original("supertape-7200-c64", &traits), 1);
    tape_decoder *decoder = trial_decode(&side, 1, NULL);
    ck_assert_uint_eq(tape_file_list_count(tape_decoder_files(decoder)), 2);
    assert_original(decoder, 0, "ac1-turbo");
    assert_original(decoder, 1, "supertape-7200-c64");
    tape_decoder_destroy(decoder);
    free(side.samples);
}

/* The second lead-in is a tone that the first file's rate fits, and only a long one parts two plain files. */
START_TEST(a_lead_in_is_not_read_as_the_file_before_it)
{
    const uint8_t payload[64] = {1, 2, 3};
    wear_traits traits = WEAR_TRAITS_INIT;
    traits.phase = 35;
    tape_file *files[] = {trial_file(tape_format_find("poly880"), 0, payload, sizeof payload),
                          trial_file(tape_format_find("z1013"), 5200, payload, sizeof payload)};
    wear_audio side = {.sample_rate = RATE};
    dice d = {1};
    side_append(&side, side_hiss(&d, 0.1 + 0.4 * _i, RATE), 0.01F);
    for (size_t i = 0; i < 2; i++) {
        side_append(&side, trial_record(files[i], &traits), 1);
        tape_file_destroy(files[i]);
    }
    tape_decoder *decoder = trial_decode(&side, 1, NULL);
    ck_assert_uint_eq(tape_file_list_count(tape_decoder_files(decoder)), 2);
    for (size_t i = 0; i < 2; i++) {
        const tape_file *file = tape_file_list_at(tape_decoder_files(decoder), i);
        ck_assert(tape_file_get_info(file)->status == TAPE_STATUS_OK &&
                  file_has_payload(file, payload, sizeof payload));
    }
    tape_decoder_destroy(decoder);
    free(side.samples);
}

START_TEST(hiss_music_and_speech_give_no_file)
{
    wear_audio (*const sounds[])(dice *, double, uint32_t) = {side_hiss, side_music, side_speech};
    dice d = {7};
    const wear_audio audio = sounds[_i](&d, 20, RATE);
    tape_decoder *decoder = trial_decode(&audio, 1, NULL);
    ck_assert_uint_eq(tape_file_list_count(tape_decoder_files(decoder)), 0);
    tape_decoder_destroy(decoder);
    free(audio.samples);
}

static const struct {
    const char *id;
    uint32_t sample_rate;
} sampled[] = {{"kc85", 8000},
               {"ac1", 8000},
               {"supertape-3600", 11025},
               {"supertape-7200", 22050},
               {"supertape-7200-c64", 22050},
               {"vtape-4800", 48000},
               {"supertape-7200", 96000},
               {"supertape-7200", 192000}};

START_TEST(any_sample_rate_will_do)
{
    wear_traits traits = WEAR_TRAITS_INIT;
    traits.sample_rate = sampled[_i].sample_rate;
    assert_gives(side_original(sampled[_i].id, &traits), sampled[_i].id);
}

START_TEST(quiet_clipped_and_offset_recordings_will_do)
{
    static const struct {
        float gain;
        float offset;
    } chains[] = {{1e-4F, 0}, {20, 0}, {0.05F, 0.7F}, {4, -0.8F}};
    wear_traits traits = WEAR_TRAITS_INIT;
    traits.spacing = 6;
    const wear_audio audio = side_original("supertape-3600", &traits);
    for (size_t i = 0; i < audio.frames; i++) {
        audio.samples[i] = fminf(fmaxf(chains[_i].gain * audio.samples[i] + chains[_i].offset, -1), 1);
    }
    assert_gives(audio, "supertape-3600");
}

/* Nothing marks the end of a plain Z1013 file but the silence after it, which must have been recorded. */
START_TEST(a_recording_that_stops_between_blocks_is_not_complete)
{
    const wear_traits traits = WEAR_TRAITS_INIT;
    wear_audio audio = side_original("z1013", &traits);
    tape_decoder *decoder = trial_decode(&audio, 1, NULL);
    const double end = tape_file_get_block(tape_file_list_at(tape_decoder_files(decoder), 0), 4)->end;
    tape_decoder_destroy(decoder);
    audio.frames = (size_t)((end + 0.002) * RATE);
    decoder = trial_decode(&audio, 1, NULL);
    const tape_file *file = tape_file_list_at(tape_decoder_files(decoder), 0);
    ck_assert_ptr_nonnull(file);
    ck_assert_int_eq(tape_file_get_info(file)->status, TAPE_STATUS_DAMAGED);
    tape_decoder_destroy(decoder);
    free(audio.samples);
}

START_TEST(hum_is_no_lead_in)
{
    wear_traits traits = WEAR_TRAITS_INIT;
    traits.hum = 0;
    const wear_audio audio = side_original("z1013", &traits);
    tape_decoder *decoder = trial_decode(&audio, 1, NULL);
    ck_assert_double_eq_tol(assert_original(decoder, 0, "z1013")->begin, WEAR_LEAD_SECONDS, 0.1);
    tape_decoder_destroy(decoder);
    free(audio.samples);
}

/* The AC1's last edge is the middle of a bit that no checksum covers. */
START_TEST(a_phase_shift_does_not_hide_the_last_edge)
{
    wear_traits traits = WEAR_TRAITS_INIT;
    traits.phase = -70 + 20 * _i;
    assert_gives(side_original("ac1", &traits), "ac1");
}

/* Adds one shape every 0.11 s, at changing sizes and in both directions. */
static void add_clicks(wear_audio *audio, const float *shape, size_t length, dice *d)
{
    const float level = tk_peak(audio->samples, audio->frames, 0);
    for (size_t at = 0; at + length < audio->frames; at += RATE / 9 + dice_below(d, 100)) {
        const float size = level * (float)dice_between(d, 1, 2.5) * (dice_below(d, 2) == 0 ? 1.0F : -1.0F);
        for (size_t i = 0; i < length; i++) {
            audio->samples[at + i] += size * shape[i];
        }
    }
}

/* Each is nearly as long as a cell, and the checksum could not put one back. */
START_TEST(clicks_of_one_shape_are_seen_through)
{
    static const float shape[] = {0.4F, 1, 0.9F, 0.6F, 0.3F, 0.1F};
    const wear_traits traits = WEAR_TRAITS_INIT;
    const original source = original_named("supertape-7200");
    size_t exact = 0;
    size_t whole = 0;
    for (uint64_t seed = 0; seed < 6; seed++) {
        wear_audio audio = side_original("supertape-7200", &traits);
        add_clicks(&audio, shape, TK_COUNT_OF(shape), &(dice){seed});
        tape_decoder *decoder = trial_decode(&audio, 1, NULL);
        const tape_file *file = tape_file_list_at(tape_decoder_files(decoder), 0);
        const bool is_exact = file_has_payload(file, source.payload, source.size);
        const bool is_whole = tape_status_is_whole(tape_file_get_info(file)->status);
        ck_assert(is_exact || !is_whole);
        exact += is_exact;
        whole += is_whole;
        tape_decoder_destroy(decoder);
        free(audio.samples);
    }
    ck_assert_uint_ge(exact, 4);
    ck_assert_uint_ge(whole, 2);
}

static tape_result keep_symbols(void *context, uint32_t channel, const tk_symbol *symbols, size_t count,
                                tape_error *error)
{
    (void)channel;
    (void)error;
    return tk_symbols_append(context, symbols, count) ? TAPE_OK : TAPE_ERROR_MEMORY;
}

static tk_symbols receive(const wear_audio *audio, size_t chunk, uint32_t threads)
{
    tk_symbols symbols = {0};
    const tk_receiver_setup setup = {audio->sample_rate, 1,   TAPE_NONE, threads, 0, &symbols,
                                     keep_symbols,       NULL};
    tk_receiver *receiver = NULL;
    ck_assert_int_eq(tk_receiver_create(&setup, &receiver, NULL), TAPE_OK);
    tape_result result = TAPE_OK;
    for (size_t done = 0; done < audio->frames && result == TAPE_OK; done += chunk) {
        result =
            tk_receiver_feed(receiver, audio->samples + done, tk_min_size(chunk, audio->frames - done), NULL);
    }
    ck_assert_int_eq(result, TAPE_OK);
    ck_assert_int_eq(tk_receiver_finish(receiver, NULL), TAPE_OK);
    tk_receiver_destroy(receiver);
    return symbols;
}

START_TEST(chunks_and_threads_change_no_symbol)
{
    wear_traits traits = wear_mixture(3, 0.8, 3600);
    traits.sample_rate = 96000;
    const wear_audio audio = side_original("supertape-3600", &traits);
    tk_symbols whole = receive(&audio, audio.frames, 1);
    tk_symbols parted = receive(&audio, _i == 0 ? 1 : 4099, _i == 0 ? 1 : 3);
    ck_assert_uint_gt(whole.count, 16000);
    ck_assert_uint_eq(parted.count, whole.count);
    ck_assert_mem_eq(parted.at, whole.at, whole.count * sizeof *whole.at);
    tk_symbols_clear(&whole);
    tk_symbols_clear(&parted);
    free(audio.samples);
}

/* Under noise alone the number of wrong decisions must be about what their LLRs predict. */
START_TEST(llrs_predict_the_error_rate)
{
    wear_traits traits = WEAR_TRAITS_INIT;
    const wear_audio clean = side_original("supertape-3600", &traits);
    traits.snr = wear_snr_for(7, 3600);
    const wear_audio noisy = side_original("supertape-3600", &traits);
    tk_symbols truth = receive(&clean, clean.frames, 1);
    tk_symbols heard = receive(&noisy, noisy.frames, 1);
    size_t counts[2] = {0};
    double expected = 0;
    for (size_t i = 100; i + 100 < truth.count; i++) {
        const tk_symbol *symbol = &heard.at[tk_symbols_find(&heard, truth.at[i].time - 100e-6)];
        counts[(symbol->llr > 0) != (truth.at[i].llr > 0)]++;
        expected += 1 / (1 + exp(fabs((double)symbol->llr)));
    }
    const double wrong = (double)tk_min_size(counts[0], counts[1]);
    ck_assert_double_ge(wrong, 10);
    ck_assert_double_le(wrong, 150);
    ck_assert_double_le(wrong, 1.5 * expected);
    ck_assert_double_le(expected, 10 * wrong);
    tk_symbols_clear(&truth);
    tk_symbols_clear(&heard);
    free(clean.samples);
    free(noisy.samples);
}

/* One cell is replaced by its opposite, a little too tall. All intervals keep the rules. */
START_TEST(a_click_that_looks_like_a_cell_is_not_certain)
{
    size_t count = 0;
    double *edges = wear_reference_edges("supertape-3600", &count);
    const double cell = 1 / 3600.0;
    size_t edge = count / 2 + 100 * (size_t)_i;
    while (edges[edge] - edges[edge - 1] < 0.75 * cell) {
        edge++;
    }
    const size_t middle = (size_t)lround((edges[edge] - edges[0] + WEAR_LEAD_SECONDS) * RATE);
    wear_traits traits = WEAR_TRAITS_INIT;
    traits.wow = traits.flutter = 0;
    const wear_audio audio = wear_render(edges, count, &traits);
    const size_t half = (size_t)(cell / 2 * RATE);
    for (size_t i = middle - half; i <= middle + half; i++) {
        audio.samples[i] *= -1.7F;
    }
    tk_symbols heard = receive(&audio, audio.frames, 1);
    const tk_symbol *hit = &heard.at[tk_symbols_find(&heard, (double)middle / RATE - cell / 2)];
    ck_assert_float_lt(fabsf(hit->llr), TK_LLR_MAX / 2);
    ck_assert_float_gt(fabsf(hit[-20].llr), TK_LLR_MAX / 2);
    tk_symbols_clear(&heard);
    free(audio.samples);
    free(edges);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("receiver");
    TCase *cases = test_case(suite, "recordings");
    tcase_add_test(cases, a_mixed_side_gives_every_file_in_order);
    tcase_add_test(cases, files_in_one_window_are_told_apart);
    tcase_add_loop_test(cases, a_lead_in_is_not_read_as_the_file_before_it, 0, 4);
    tcase_add_loop_test(cases, hiss_music_and_speech_give_no_file, 0, 3);
    tcase_add_loop_test(cases, any_sample_rate_will_do, 0, TK_COUNT_OF(sampled));
    tcase_add_loop_test(cases, quiet_clipped_and_offset_recordings_will_do, 0, 4);
    tcase_add_test(cases, a_recording_that_stops_between_blocks_is_not_complete);
    tcase_add_test(cases, hum_is_no_lead_in);
    tcase_add_loop_test(cases, a_phase_shift_does_not_hide_the_last_edge, 0, 8);
    tcase_add_test(cases, clicks_of_one_shape_are_seen_through);
    tcase_add_loop_test(cases, a_click_that_looks_like_a_cell_is_not_certain, 0, 6);
    tcase_add_loop_test(cases, chunks_and_threads_change_no_symbol, 0, 2);
    tcase_add_test(cases, llrs_predict_the_error_rate);
    return suite;
}
