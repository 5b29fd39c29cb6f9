/* The CTC, the PIO and the input stage, alone and on a board. */
#include "core/base.h"
#include "support/suite.h"
#include "z80/board.h"
#include "z80/input_stage.h"

#include <math.h>
#include <stdlib.h>

/* CTC control words, each with a reset and a time constant to follow. */
#define TIMER_16 0x07
#define TIMER_256 0x27
#define TRIGGERED_TIMER 0x0F
#define COUNTER 0x47
#define WITH_INTERRUPT 0x80

static void program(tk_ctc *ctc, size_t channel, uint8_t control, uint8_t constant, uint64_t time)
{
    tk_ctc_write(ctc, channel, control, time);
    tk_ctc_write(ctc, channel, constant, time);
}

static uint64_t next_zero(const tk_ctc *ctc)
{
    size_t channel = 0;
    return tk_ctc_next_zero(ctc, &channel);
}

START_TEST(timer_counts_down_and_reloads)
{
    tk_ctc ctc = {0};
    ck_assert_uint_eq(next_zero(&ctc), TK_NEVER);
    program(&ctc, 1, TIMER_16, 10, 996);
    ck_assert_uint_eq(next_zero(&ctc), 1160);
    ck_assert_uint_eq(tk_ctc_read(&ctc, 1, 996), 10);
    ck_assert_uint_eq(tk_ctc_read(&ctc, 1, 1015), 10);
    ck_assert_uint_eq(tk_ctc_read(&ctc, 1, 1016), 9);
    ck_assert_uint_eq(tk_ctc_read(&ctc, 1, 1159), 1);
    tk_ctc_expire(&ctc, 1);
    ck_assert_uint_eq(next_zero(&ctc), 1320);
    ck_assert(!ctc.channels[1].interrupt.pending);

    program(&ctc, 1, TIMER_256, 0, 1196);
    ck_assert_uint_eq(next_zero(&ctc), 1200 + 256 * 256);
}
END_TEST

START_TEST(new_constant_waits_for_the_zero_and_reset_holds_the_count)
{
    tk_ctc ctc = {0};
    program(&ctc, 0, TIMER_16, 10, 996);
    program(&ctc, 0, 0x05, 100, 1050);
    ck_assert_uint_eq(next_zero(&ctc), 1160);
    tk_ctc_expire(&ctc, 0);
    ck_assert_uint_eq(next_zero(&ctc), 1160 + 1600);
    tk_ctc_write(&ctc, 0, 0x03, 1160 + 160);
    ck_assert_uint_eq(next_zero(&ctc), TK_NEVER);
    ck_assert_uint_eq(tk_ctc_read(&ctc, 0, 99999), 90);
}
END_TEST

START_TEST(pulses_are_counted_or_start_a_timer)
{
    tk_ctc ctc = {0};
    tk_ctc_write(&ctc, 0, 0x40, 0);
    program(&ctc, 3, COUNTER | WITH_INTERRUPT, 2, 0);
    program(&ctc, 2, TRIGGERED_TIMER, 5, 0);
    ck_assert_uint_eq(next_zero(&ctc), TK_NEVER);
    tk_ctc_trigger(&ctc, 3, 100);
    ck_assert(!ctc.channels[3].interrupt.pending);
    tk_ctc_trigger(&ctc, 3, 200);
    ck_assert(ctc.channels[3].interrupt.pending);
    ck_assert_uint_eq(ctc.channels[3].interrupt.vector, 0x46);
    tk_ctc_trigger(&ctc, 2, 300);
    ck_assert_uint_eq(next_zero(&ctc), 380);
}
END_TEST

START_TEST(pio_does_not_take_masks_for_commands)
{
    tk_pio_port port = {0};
    /* A vector; bit mode and its directions; interrupts on, and their mask. */
    static const uint8_t commands[] = {0x0A, 0xCF, 0xF0, 0x97, 0x02};
    for (size_t i = 0; i < sizeof commands; i++) {
        tk_pio_control(&port, commands[i]);
    }
    ck_assert_uint_eq(port.interrupt.vector, 0x0A);
    port.output = 0x55;
    ck_assert_uint_eq(tk_pio_read(&port, 0xAA), 0xA5);
    tk_pio_strobe(&port);
    ck_assert(!port.interrupt.pending);

    tk_pio_control(&port, 0x0F);
    ck_assert_uint_eq(tk_pio_read(&port, 0xAA), 0x55);
    tk_pio_control(&port, 0x03);
    tk_pio_strobe(&port);
    ck_assert(!port.interrupt.pending);
    tk_pio_control(&port, 0x83);
    tk_pio_strobe(&port);
    ck_assert(port.interrupt.pending);
}
END_TEST

START_TEST(chain_nests_by_rank)
{
    tk_interrupt high = {.vector = 2, .enabled = true};
    tk_interrupt low = {.vector = 4, .enabled = true, .pending = true};
    tk_interrupt *const chain[] = {&high, &low};
    ck_assert_uint_eq(tk_chain_acknowledge(chain, 2), 4);
    high.pending = low.pending = true;
    ck_assert_uint_eq(tk_chain_acknowledge(chain, 2), 2);
    tk_chain_return(chain, 2);
    ck_assert_ptr_null(tk_chain_request(chain, 2));
    tk_chain_return(chain, 2);
    ck_assert_ptr_eq(tk_chain_request(chain, 2), &low);
}
END_TEST

/* A timer makes a tone, while each edge from the tape interrupts the halted CPU, which counts it in C. */
START_TEST(board_records_zeros_and_interrupts_on_edges)
{
    static const tk_timed_wiring chips = {.ctc_port = 0x80, .pio_port = 0x88};
    static const tk_wiring wiring = {.timed = &chips};
    static const uint8_t code[] = {
        0x3E, 0x07, 0xD3, 0x80, 0x3E, 0x20, 0xD3, 0x80, /* channel 0: every 32 * 16 T */
        0x3E, 0x40, 0xD3, 0x8A, 0x3E, 0x83, 0xD3, 0x8A, /* port A: vector 40, interrupts on */
        0x0E, 0x00, 0xED, 0x5E, 0xFB, 0x76, 0x18, 0xFD, /* LD C,0; IM 2; EI; HALT for ever */
        0x0C, 0xFB, 0xED, 0x4D,                         /* at 0018: INC C; EI; RETI */
    };
    static tk_board board;
    double times[] = {0.001, 0.002, 0.0025, 0.009};
    const tk_edge_list tape = {times, TK_COUNT_OF(times), 0, false};
    tk_edge_list recorded = {0};
    tk_board_power_on(&board, &wiring, 1000000);
    tk_board_store(&board, 0, code, sizeof code);
    tk_board_set_word(&board, 0x0040, 0x0018);
    tk_board_play(&board, &tape, 0, 1);
    board.deck.recording = &recorded;
    board.limit = 10000;
    ck_assert_int_eq(tk_board_run(&board), TK_STOP_TIME);
    ck_assert_uint_eq(board.cpu.reg[TK_Z80_C], TK_COUNT_OF(times));
    ck_assert_uint_eq(recorded.count, 19);
    for (size_t i = 0; i < recorded.count; i++) {
        ck_assert_int_eq(lround(recorded.times[i] * board.clock), 37 + 512 * ((long)i + 1));
    }
    free(recorded.times);
}
END_TEST

/* The highest tone of any format, at three samples a period, quiet and on top of an offset. */
START_TEST(input_stage_finds_edges_between_samples)
{
    enum {
        SAMPLE_RATE = 22050,
        TONE = 7200
    };
    tk_input_stage stage;
    tk_input_stage_init(&stage, SAMPLE_RATE);
    bool fed = true;
    for (int i = 0; i < SAMPLE_RATE; i++) {
        const float sample = (float)(0.3 + 0.01 * sin(2 * M_PI * TONE * i / SAMPLE_RATE));
        fed = fed && tk_input_stage_feed(&stage, &sample, 1, 1);
    }
    ck_assert(fed);
    ck_assert_double_eq_tol((double)stage.edges.count, 2 * TONE, 4);
    double worst = 0;
    for (size_t i = stage.edges.count / 2; i < stage.edges.count; i++) {
        worst = fmax(worst, fabs(stage.edges.times[i] - stage.edges.times[i - 1] - 0.5 / TONE));
    }
    ck_assert_double_lt(worst, 2e-6);
    free(stage.edges.times);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("z80");
    TCase *tests = test_case(suite, "chips");
    tcase_add_test(tests, timer_counts_down_and_reloads);
    tcase_add_test(tests, new_constant_waits_for_the_zero_and_reset_holds_the_count);
    tcase_add_test(tests, pulses_are_counted_or_start_a_timer);
    tcase_add_test(tests, pio_does_not_take_masks_for_commands);
    tcase_add_test(tests, chain_nests_by_rank);
    tcase_add_test(tests, board_records_zeros_and_interrupts_on_edges);
    tcase_add_test(tests, input_stage_finds_edges_between_samples);
    return suite;
}
