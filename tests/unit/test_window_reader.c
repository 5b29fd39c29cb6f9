/* How one window is read, and what it hands on to the next. */
#include "receiver/adaptive_path.h"
#include "receiver/splicer.h"
#include "receiver/window_reader.h"
#include "support/side.h"
#include "support/suite.h"

#include <stdlib.h>

#define RATE 44100
#define WINDOW_SECONDS 1.8
#define SLOW_CELL (1 / 3600.0)

typedef struct bench {
    wear_audio audio;
    tk_span window;
    tk_window_reader reader;
    tk_reception reception;
} bench;

/* Takes over the audio. */
static bench *bench_of(wear_audio audio, double begin)
{
    bench *made = calloc(1, sizeof *made);
    ck_assert_ptr_nonnull(made);
    made->audio = audio;
    made->window =
        tk_span_between(&(tk_span){audio.samples, audio.frames, RATE, 0}, begin, begin + WINDOW_SECONDS);
    return made;
}

static void release(bench *self)
{
    tk_window_reader_clear(&self->reader);
    tk_symbols_clear(&self->reception.symbols);
    free(self->audio.samples);
    free(self);
}

static const tk_symbols *read_window(bench *self)
{
    ck_assert(tk_window_reader_read(&self->reader, &self->window, NULL, &self->reception));
    return &self->reception.symbols;
}

static bool is_sure_cell_of(const tk_symbol *symbol, double length)
{
    return fabsf(symbol->llr) >= TK_SURE_LLR && fabs((symbol->time - symbol[-1].time) / length - 1) < 0.2;
}

static size_t sure_cells_of(const tk_symbols *list, double length)
{
    size_t count = 0;
    for (size_t i = 1; i < list->count; i++) {
        count += is_sure_cell_of(&list->at[i], length);
    }
    return count;
}

/* Hiss, a header at 3600 bit/s, and data at twice that. */
static bench *supertape_start(double hiss_seconds)
{
    wear_traits traits = WEAR_TRAITS_INIT;
    traits.phase = 35;
    traits.spacing = 6;
    dice d = {1};
    wear_audio side = {.sample_rate = RATE};
    side_append(&side, side_hiss(&d, hiss_seconds, RATE), 0.02F);
    side_append(&side, side_original("supertape-7200", &traits), 1);
    return bench_of(side, 0);
}

START_TEST(hiss_before_a_header_does_not_keep_the_search_from_the_data)
{
    bench *self = supertape_start(0.6);
    const tk_symbols *list = read_window(self);
    const double slow = (double)sure_cells_of(list, SLOW_CELL);
    const double fast = (double)sure_cells_of(list, SLOW_CELL / 2);
    ck_assert(self->reader.fast_path.accepted && slow > 500 && fast > 500);

    const tk_hint header = {tk_signal_model_plain(&tk_line_codes[0], SLOW_CELL / 2), list->at[300].time,
                            true};
    tk_reception_reset(&self->reception);
    ck_assert(tk_adaptive_path_receive(&self->reader.workspace, &self->window, &header, &self->reception));
    ck_assert_double_ge((double)sure_cells_of(list, SLOW_CELL), 0.9 * slow);
    ck_assert_double_ge((double)sure_cells_of(list, SLOW_CELL / 2), 0.9 * fast);
    release(self);
}

/* The search begins anew with the faster signal, and must then come back to all of the slower one. */
START_TEST(a_files_end_survives_the_faster_file_behind_it)
{
    const double cell = 1 / 4000.0;
    wear_traits traits = WEAR_TRAITS_INIT;
    traits.phase = 40;
    traits.snr = 24;
    traits.spacing = 8;
    traits.bass = 400;
    traits.wow = traits.flutter = 1;
    traits.seed = (uint64_t)_i;
    wear_audio side = side_original("ac1-turbo", &traits);
    const double end = (double)side.frames / RATE - WEAR_LEAD_SECONDS;
    side_append(&side, side_original("supertape-7200", &traits), 1);
    const double seconds = 0.6 + 0.1 * _i;
    bench *self = bench_of(side, end - seconds);
    tk_symbols *list = &self->reception.symbols;
    ck_assert(tk_adaptive_path_receive(&self->reader.workspace, &self->window, NULL, &self->reception));
    list->count = tk_symbols_find(list, end);
    ck_assert_double_ge((double)sure_cells_of(list, cell), 0.85 * seconds / cell);
    release(self);
}

START_TEST(a_weak_cell_behind_a_change_of_rate_needs_no_search_of_the_window)
{
    bench *self = supertape_start(0.2);
    const tk_symbols *list = read_window(self);
    const size_t slow = sure_cells_of(list, SLOW_CELL);
    size_t border = list->count - 100;
    while (list->at[border].kind != TK_SYMBOL_BREAK) {
        border--;
    }
    float *weakened = self->audio.samples + (size_t)(list->at[border + 10].time * RATE);
    for (size_t i = 0; i < 12; i++) {
        weakened[i] *= 0.35F;
    }
    read_window(self);
    ck_assert(self->reader.fast_path.accepted && self->reader.fast_path.thin.count > 0);
    ck_assert_uint_eq(sure_cells_of(list, SLOW_CELL), slow);
    release(self);
}

static size_t lead_intervals(const tk_symbols *list)
{
    size_t count = 0;
    for (size_t i = 0; i < list->count; i++) {
        count += list->at[i].kind == TK_SYMBOL_LEAD;
    }
    return count;
}

/* Each block's sync is lengthened by this share of a cell. */
static size_t lead_intervals_with_sync_off_by(double share)
{
    size_t count = 0;
    double *edges = wear_reference_edges("headersave", &count);
    for (size_t i = 2; i + 1 < count; i++) {
        const double cell = edges[i + 1] - edges[i];
        const bool ends_lead_in = fabs((edges[i] - edges[i - 1]) / cell - 2) < 0.1 && cell > 300e-6 &&
                                  fabs((edges[i - 1] - edges[i - 2]) / cell - 2) < 0.1;
        for (size_t k = i + 1; ends_lead_in && k < count; k++) {
            edges[k] += share * cell;
        }
    }
    wear_traits traits = WEAR_TRAITS_INIT;
    traits.phase = 35;
    bench *self = bench_of(wear_render(edges, count, &traits), 9);
    const size_t leads = lead_intervals(read_window(self));
    release(self);
    free(edges);
    return leads;
}

START_TEST(a_short_lead_in_is_never_passed_over)
{
    const size_t all = lead_intervals_with_sync_off_by(0);
    ck_assert_uint_ge(all, 100);
    ck_assert_uint_ge(lead_intervals_with_sync_off_by(-0.45), all * 3 / 4);
}

START_TEST(a_model_is_handed_on_only_if_it_fits)
{
    bench *self = supertape_start(0.2);
    read_window(self);
    self->reception.snr = _i == 0 ? 1 : 10;
    tk_splicer splicer = {0};
    tk_hint handover;
    ck_assert(tk_splicer_add(&splicer, &self->reception, WINDOW_SECONDS - 0.26, WINDOW_SECONDS));
    ck_assert(tk_splicer_loses_signal(&splicer, &(tk_reception){0}, &handover) == (_i == 1));
    tk_splicer_clear(&splicer);
    release(self);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("window reader");
    TCase *cases = test_case(suite, "windows");
    tcase_add_test(cases, hiss_before_a_header_does_not_keep_the_search_from_the_data);
    tcase_add_loop_test(cases, a_files_end_survives_the_faster_file_behind_it, 0, 2);
    tcase_add_test(cases, a_weak_cell_behind_a_change_of_rate_needs_no_search_of_the_window);
    tcase_add_test(cases, a_short_lead_in_is_never_passed_over);
    tcase_add_loop_test(cases, a_model_is_handed_on_only_if_it_fits, 0, 2);
    return suite;
}
