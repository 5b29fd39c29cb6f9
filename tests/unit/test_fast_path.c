/* The stages that spare the receiver its search, against known answers. */
#include "core/base.h"
#include "platform/libc.h"
#include "receiver/detect/modulation.h"
#include "receiver/slice/blind_equaliser.h"
#include "support/side.h"
#include "support/slicer_audit.h"
#include "support/suite.h"

#include <stdlib.h>

#define RATE 44100
#define WINDOW ((size_t)(1.6 * RATE))

typedef struct examined {
    tk_fft *fft;
    tk_block_spectra spectra;
    wear_audio audio;
} examined;

/* Takes over the audio, and the spectra of a window in its middle. */
static examined examine(wear_audio audio)
{
    examined made = {.fft = tk_fft_create(), .audio = audio};
    const tk_span span = {audio.samples + (audio.frames - WINDOW) / 2, WINDOW, RATE, 0};
    ck_assert(made.fft != NULL && tk_block_spectra_take(&made.spectra, made.fft, &span, 0.085));
    return made;
}

static void release(examined *window)
{
    tk_block_spectra_clear(&window->spectra);
    tk_fft_destroy(window->fft);
    free(window->audio.samples);
}

static bool sounds_like_data(wear_audio audio)
{
    examined window = examine(audio);
    tk_modulation seen;
    ck_assert(tk_detect_modulation(&window.spectra, window.fft, &window.spectra.span, &seen));
    release(&window);
    return seen.found;
}

/* Half a circle is the other polarity. The coupling capacitors add a few degrees of their own. */
START_TEST(the_blind_equaliser_finds_the_phase_shift)
{
    wear_traits traits = WEAR_TRAITS_INIT;
    traits.phase = (const double[]){-60, -25, 40, 80}[_i];
    examined window = examine(side_original("supertape-3600", &traits));
    tk_blind_equaliser equaliser = {0};
    ck_assert(tk_equalise_blindly(&equaliser, window.fft, &window.spectra, NULL));
    ck_assert_uint_gt(equaliser.output.count, 0);
    ck_assert_double_eq_tol(remainder(equaliser.phase * 180 / M_PI - traits.phase, 180), 0, 10);
    tk_blind_equaliser_clear(&equaliser);
    release(&window);
}

START_TEST(the_blind_equaliser_restores_lost_treble)
{
    float tilts[2];
    for (size_t dull = 0; dull < 2; dull++) {
        wear_traits traits = WEAR_TRAITS_INIT;
        traits.spacing = dull ? 18 : 0;
        examined window = examine(side_original("supertape-3600", &traits));
        tk_blind_equaliser equaliser = {0};
        ck_assert(tk_equalise_blindly(&equaliser, window.fft, &window.spectra, NULL));
        tilts[dull] = equaliser.tilt;
        tk_blind_equaliser_clear(&equaliser);
        release(&window);
    }
    ck_assert_float_eq(tilts[0], 0);
    ck_assert_float_gt(tilts[1], 0);
}

START_TEST(data_sounds_like_data_even_where_it_is_hard_to_read)
{
    wear_traits traits = WEAR_TRAITS_INIT;
    traits.phase = 60;
    traits.spacing = 10;
    traits.snr = wear_snr_for(14, 3600);
    ck_assert(sounds_like_data(side_original((const char *[]){"vtape-3600", "supertape-3600"}[_i], &traits)));
}

/* A few may pass, which costs only time. */
START_TEST(most_hiss_music_and_speech_does_not)
{
    wear_audio (*const sounds[])(dice *, double, uint32_t) = {side_hiss, side_music, side_speech};
    size_t passed = 0;
    for (uint64_t seed = 0; seed < 10; seed++) {
        passed += sounds_like_data(sounds[_i](&(dice){seed}, 2, RATE));
    }
    ck_assert_uint_le(passed, 3);
}

START_TEST(a_worn_cassette_is_sliced_and_no_sure_symbol_is_wrong)
{
    wear_traits traits = WEAR_TRAITS_INIT;
    traits.phase = 50;
    traits.spacing = 6;
    traits.wow = traits.flutter = 0.5;
    traits.snr = 24;
    slicer_audit audit = {0};
    slicer_audit_add(&audit, &slicer_signals[_i], &traits);
    ck_assert_uint_eq(audit.accepted_windows, audit.windows);
    ck_assert_uint_ge(audit.symbols, 10000);
    ck_assert_uint_eq(audit.errors, 0);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("fast path");
    TCase *stages = test_case(suite, "stages");
    tcase_add_loop_test(stages, the_blind_equaliser_finds_the_phase_shift, 0, 4);
    tcase_add_test(stages, the_blind_equaliser_restores_lost_treble);
    tcase_add_loop_test(stages, data_sounds_like_data_even_where_it_is_hard_to_read, 0, 2);
    tcase_add_loop_test(stages, most_hiss_music_and_speech_does_not, 0, 3);
    tcase_add_loop_test(stages, a_worn_cassette_is_sliced_and_no_sure_symbol_is_wrong, 0, 2);
    return suite;
}
