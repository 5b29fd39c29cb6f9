/* What the ledger makes of symbols, and of a file that no checksum proves, by the sound at its time. */
#include "recover/unread/ledger.h"
#include "support/dice.h"
#include "support/suite.h"

#include <math.h>

START_TEST(an_unproven_file_in_a_melody_is_neither_file_nor_data)
{
    const bool is_melody = _i == 1;
    const tape_decoder_options options = TAPE_DECODER_OPTIONS_INIT;
    tk_ledger *ledger = tk_ledger_new(&options);
    tk_probes probes = {.count = TK_MOST_PROBES};
    for (size_t i = 0; i < probes.count; i++) {
        /* Data that is mostly zeros holds its tones now and then. */
        probes.at[i] = (tk_probe){.power = 1, .modulated = true, .melody = is_melody || i % 2 == 0};
    }
    tape_file *file = tk_file_new(tape_format_find("headersave"), 2600);
    file->info.status = TAPE_STATUS_DAMAGED;
    file->start_seen = false;
    file->info.begin = 0.2;
    file->info.end = 2.2;
    ck_assert(tk_ledger_add_probes(ledger, 0, &probes));
    ck_assert(tk_ledger_add_file(ledger, file, file->info.begin, file->info.end));
    ck_assert(tk_ledger_settle(ledger, INFINITY));
    ck_assert_int_eq(tk_ledger_replace_crosstalk(ledger, file), is_melody);
    ck_assert(tk_ledger_finish(ledger, !is_melody));
    ck_assert_ptr_null(tk_ledger_get(ledger, 0));
    tape_file_destroy(file);
    tk_ledger_destroy(ledger);
}

START_TEST(sure_symbols_of_one_sign_are_data_if_their_lengths_vary)
{
    const bool varies = _i == 1;
    const tape_decoder_options options = TAPE_DECODER_OPTIONS_INIT;
    tk_ledger *ledger = tk_ledger_new(&options);
    static tk_symbol symbols[5000];
    dice d = {1};
    for (size_t i = 1; i < sizeof symbols / sizeof *symbols; i++) {
        const double length = varies && dice_between(&d, 0, 1) < 0.5 ? 364e-6 : 524e-6;
        symbols[i] = (tk_symbol){symbols[i - 1].time + length * dice_between(&d, 0.9, 1.1), TK_LLR_MAX,
                                 TK_SYMBOL_CELL};
    }
    ck_assert(tk_ledger_add_symbols(ledger, 0, symbols, sizeof symbols / sizeof *symbols));
    ck_assert(tk_ledger_settle(ledger, INFINITY));
    ck_assert(tk_ledger_finish(ledger, false));
    ck_assert_int_eq(tk_ledger_get(ledger, 0) != NULL, varies);
    tk_ledger_destroy(ledger);
}

Suite *test_suite(void)
{
    Suite *suite = suite_create("ledger");
    tcase_add_loop_test(test_case(suite, "melodies"), an_unproven_file_in_a_melody_is_neither_file_nor_data,
                        0, 2);
    tcase_add_loop_test(test_case(suite, "patterns"), sure_symbols_of_one_sign_are_data_if_their_lengths_vary,
                        0, 2);
    return suite;
}
