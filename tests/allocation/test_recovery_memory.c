/* Each allocation on the way from the symbols of two captures to a merged file fails in turn. */
#include "allocation/failing.h"
#include "core/base.h"
#include "receiver/receiver.h"
#include "recover/recovery.h"
#include "support/suite.h"
#include "support/trial.h"

#include <stdlib.h>

#define CAPTURES 2
#define PAYLOAD_BYTES 120

static const char *const formats[] = {"supertape", "z9001"};

typedef struct symbol_log {
    tk_symbol *symbols;
    size_t count;
    size_t capacity;
} symbol_log;

static tape_result log_symbols(void *context, uint32_t channel, const tk_symbol *symbols, size_t count,
                               tape_error *error)
{
    (void)channel;
    (void)error;
    symbol_log *log = context;
    ck_assert(tk_reserve(&log->symbols, &log->capacity, log->count + count + 1, sizeof *symbols));
    for (size_t i = 0; i < count; i++) {
        log->symbols[log->count++] = symbols[i];
    }
    return TAPE_OK;
}

/* The symbols of the file, with a few erased some way before its end. */
static symbol_log receive(const tape_file *file, size_t capture)
{
    wear_traits traits = WEAR_TRAITS_INIT;
    traits.seed = capture;
    const wear_audio audio = trial_record(file, &traits);
    symbol_log log = {0};
    const tk_receiver_setup setup = {.sample_rate = audio.sample_rate,
                                     .channels = 1,
                                     .only_channel = TAPE_NONE,
                                     .threads = 1,
                                     .context = &log,
                                     .on_symbols = log_symbols};
    tk_receiver *receiver = NULL;
    ck_assert_int_eq(tk_receiver_create(&setup, &receiver, NULL), TAPE_OK);
    ck_assert_int_eq(tk_receiver_feed(receiver, audio.samples, audio.frames, NULL), TAPE_OK);
    ck_assert_int_eq(tk_receiver_finish(receiver, NULL), TAPE_OK);
    tk_receiver_destroy(receiver);
    free(audio.samples);
    for (size_t i = 0; i < 40; i++) {
        log.symbols[log.count - 400 - 300 * capture + i].llr = 0.0F;
    }
    return log;
}

static tape_result recover(const symbol_log *logs, tape_status *status)
{
    const tape_decoder_options options = TAPE_DECODER_OPTIONS_INIT;
    tk_recovery *recovery = tk_recovery_new(&options);
    tape_result result = recovery != NULL ? TAPE_OK : TAPE_ERROR_MEMORY;
    for (const symbol_log *log = logs; result == TAPE_OK && log < logs + CAPTURES; log++) {
        result = tk_recovery_begin(recovery, 1, NULL);
        result = result == TAPE_OK ? tk_recovery_push(recovery, 0, log->symbols, log->count, NULL) : result;
    }
    result = result == TAPE_OK ? tk_recovery_finish(recovery, NULL) : result;
    const tape_file *file = result == TAPE_OK ? tape_file_list_at(tk_recovery_files(recovery), 0) : NULL;
    *status = file != NULL ? tape_file_get_info(file)->status : TAPE_STATUS_MISSING;
    tk_recovery_destroy(recovery);
    return result;
}

START_TEST(every_failed_allocation_is_reported)
{
    dice d = {1};
    uint8_t payload[PAYLOAD_BYTES];
    dice_fill(&d, payload, sizeof payload);
    tape_file *file = trial_file(tape_format_find(formats[_i]), 0, payload, sizeof payload);
    const symbol_log logs[CAPTURES] = {receive(file, 0), receive(file, 1)};
    tape_file_destroy(file);
    tape_status status = TAPE_STATUS_MISSING;
    bool failed = true;
    for (size_t count = 0; failed; count++) {
        failing_arm(count);
        const tape_result result = recover(logs, &status);
        failed = failing_disarm();
        ck_assert_int_eq(result, failed ? TAPE_ERROR_MEMORY : TAPE_OK);
    }
    ck_assert_int_eq(status, TAPE_STATUS_REPAIRED);
    free(logs[0].symbols);
    free(logs[1].symbols);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("recovery without memory");
    tcase_add_loop_test(test_case(suite, "merging"), every_failed_allocation_is_reported, 0,
                        TK_COUNT_OF(formats));
    return suite;
}
