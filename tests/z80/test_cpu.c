/* What libz80ex cannot tell about our Z80: its shortcuts, and where we differ from it on purpose. */
#include "support/suite.h"
#include "z80/board.h"

#include <string.h>

static const tk_polled_wiring tape_port = {.port = 0x10, .in_mask = 0x80, .out_mask = 0x01};
static const tk_wiring wiring = {.polled = &tape_port, .open_port = 0xFF};

static tk_board board;

static tk_z80 *start(const uint8_t *code, size_t size)
{
    tk_board_power_on(&board, &wiring, 1000000);
    tk_board_store(&board, 0, code, size);
    return &board.cpu;
}

/* With a deadline in the past, each step is a single instruction. */
START_TEST(shortcuts_change_nothing)
{
    static const uint8_t code[] = {0x06, 0x05, 0x10, 0xFE, 0x10, 0xFE, 0x76}; /* 5 and 256 DJNZs, HALT */
    for (uint64_t deadline = 1; deadline < 3600; deadline += 7) {
        tk_z80 *cpu = start(code, sizeof code);
        while (cpu->time < deadline) {
            tk_z80_step(cpu);
        }
        const tk_z80 stepped = *cpu;
        tk_z80_reset(cpu);
        cpu->time = 0;
        cpu->deadline = deadline;
        ck_assert(!tk_z80_run(cpu, board.breakpoints));
        ck_assert_uint_eq(cpu->time, stepped.time);
        ck_assert_uint_eq(cpu->pc, stepped.pc);
        ck_assert_uint_eq(cpu->r, stepped.r);
        ck_assert_mem_eq(cpu->reg, stepped.reg, sizeof cpu->reg);
    }
}
END_TEST

START_TEST(ei_holds_back_int_but_not_nmi)
{
    static const uint8_t code[] = {0xED, 0x56, 0xFB, 0x00, 0x00}; /* IM 1, EI, NOP, NOP */
    tk_z80 *cpu = start(code, sizeof code);
    tk_z80_step(cpu);
    tk_z80_step(cpu);
    tk_z80 with_nmi = *cpu;
    with_nmi.nmi_pending = true;
    tk_z80_step(&with_nmi);
    ck_assert_uint_eq(with_nmi.pc, 0x66);
    ck_assert(!with_nmi.iff1 && with_nmi.iff2);

    cpu->int_line = true;
    tk_z80_step(cpu);
    ck_assert_uint_eq(cpu->pc, 4);
    tk_z80_step(cpu);
    ck_assert_uint_eq(cpu->pc, 0x38);
}
END_TEST

START_TEST(memory_full_of_prefixes_still_ends)
{
    tk_z80 *cpu = start(NULL, 0);
    memset(board.ram[0], 0xDD, TK_Z80_MEMORY_SIZE);
    board.limit = 1000000;
    ck_assert_int_eq(tk_board_run(&board), TK_STOP_TIME);
    ck_assert_uint_eq(cpu->time, board.limit);
}
END_TEST

START_TEST(rom_ignores_writes)
{
    static const uint8_t code[] = {0x32, 0x00, 0x00, 0x32, 0x00, 0x04}; /* A to 0000 and to 0400 */
    tk_z80 *cpu = start(NULL, 0);
    tk_board_map_rom(&board, 0, code, sizeof code);
    tk_z80_step(cpu);
    tk_z80_step(cpu);
    ck_assert_uint_eq(tk_z80_peek(cpu, 0x0000), 0x32);
    ck_assert_uint_eq(tk_z80_peek(cpu, 0x0400), cpu->reg[TK_Z80_A]);
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("z80");
    TCase *tests = test_case(suite, "cpu");
    tcase_add_test(tests, shortcuts_change_nothing);
    tcase_add_test(tests, ei_holds_back_int_but_not_nmi);
    tcase_add_test(tests, memory_full_of_prefixes_still_ends);
    tcase_add_test(tests, rom_ignores_writes);
    return suite;
}
