/* Our Z80 against libz80ex: every opcode behind every prefix, from seeded random states.
 *
 * Two differences are deliberate, and Zilog's Z80 CPU User Manual (UM0080) gives the reason for both:
 * - Peripherals know RETI by the bytes ED 4D. libz80ex also signals it for ED 5D, 6D and 7D.
 * - EI holds back only maskable interrupts. libz80ex holds back NMI as well.
 */
#include "core/base.h"
#include "support/suite.h"
#include "z80/cpu/cpu.h"

#include <stdio.h>
#include <string.h>
#include <z80ex/z80ex.h>

#define STATES_PER_OPCODE 200
#define INTERRUPT_ROUNDS 30000
#define LONGEST_INSTRUCTION 5
#define OPCODE_RETI 0x4D

/* What one CPU did on the bus during one instruction. */
typedef struct bus_log {
    uint32_t accesses;
    uint32_t port;
    uint32_t written; /* or above FF for a read */
    uint32_t state;   /* T-states into the instruction */
    uint32_t returns; /* RETIs */
} bus_log;

static struct {
    uint64_t random;
    tk_z80 ours;
    Z80EX_CONTEXT *theirs;
    uint8_t our_memory[TK_Z80_MEMORY_SIZE];
    uint8_t their_memory[TK_Z80_MEMORY_SIZE];
    bus_log our_log;
    bus_log their_log;
    uint32_t their_time;
    uint8_t their_opcode;
    uint8_t bus_byte; /* what ports and interrupting devices answer */
    char subject[64];
} rig;

/* Bytes at the borders of carries come far more often than by chance. */
static uint8_t random_byte(void)
{
    static const uint8_t borders[] = {0x00, 0x01, 0x0F, 0x10, 0x7F, 0x80, 0x99, 0xFF};
    rig.random = rig.random * 6364136223846793005U + 1442695040888963407U;
    return rig.random >> 62 == 0 ? borders[rig.random >> 50 & 7] : (uint8_t)(rig.random >> 40);
}

static uint16_t random_word(void)
{
    const uint8_t high = random_byte();
    return (uint16_t)(high << 8 | random_byte());
}

static uint8_t log_access(bus_log *log, uint16_t port, uint32_t written, uint64_t state)
{
    *log = (bus_log){log->accesses + 1, port, written, (uint32_t)state, log->returns};
    return rig.bus_byte;
}

static uint8_t our_in(void *log, uint16_t port)
{
    return log_access(log, port, UINT32_MAX, rig.ours.time);
}

static void our_out(void *log, uint16_t port, uint8_t value)
{
    log_access(log, port, value, rig.ours.time);
}

static uint8_t our_acknowledge(void *log)
{
    (void)log;
    return rig.bus_byte;
}

static void our_reti(void *log)
{
    ((bus_log *)log)->returns++;
}

static Z80EX_BYTE their_read(Z80EX_CONTEXT *cpu, Z80EX_WORD address, int m1, void *memory)
{
    (void)cpu;
    const uint8_t value = ((const uint8_t *)memory)[address];
    if (m1 != 0) {
        rig.their_opcode = value;
    }
    return value;
}

static void their_write(Z80EX_CONTEXT *cpu, Z80EX_WORD address, Z80EX_BYTE value, void *memory)
{
    (void)cpu;
    ((uint8_t *)memory)[address] = value;
}

static Z80EX_BYTE their_in(Z80EX_CONTEXT *cpu, Z80EX_WORD port, void *log)
{
    return log_access(log, port, UINT32_MAX, rig.their_time + (uint32_t)z80ex_op_tstate(cpu));
}

static void their_out(Z80EX_CONTEXT *cpu, Z80EX_WORD port, Z80EX_BYTE value, void *log)
{
    log_access(log, port, value, rig.their_time + (uint32_t)z80ex_op_tstate(cpu));
}

static Z80EX_BYTE their_acknowledge(Z80EX_CONTEXT *cpu, void *log)
{
    (void)cpu;
    return our_acknowledge(log);
}

static void their_reti(Z80EX_CONTEXT *cpu, void *log)
{
    (void)cpu;
    if (rig.their_opcode == OPCODE_RETI) {
        our_reti(log);
    }
}

static void set_up(void)
{
    rig.random = 880;
    for (size_t i = 0; i < TK_Z80_MEMORY_SIZE; i++) {
        rig.our_memory[i] = rig.their_memory[i] = random_byte();
    }
    for (size_t i = 0; i < TK_Z80_PAGES; i++) {
        rig.ours.read_page[i] = rig.ours.write_page[i] = rig.our_memory + i * TK_Z80_PAGE_SIZE;
    }
    rig.ours.bus = (tk_z80_bus){&rig.our_log, our_in, our_out, our_acknowledge, our_reti};
    rig.theirs = z80ex_create(their_read, rig.their_memory, their_write, rig.their_memory, their_in,
                              &rig.their_log, their_out, &rig.their_log, their_acknowledge, NULL);
    z80ex_set_reti_callback(rig.theirs, their_reti, &rig.their_log);
}

static void tear_down(void)
{
    z80ex_destroy(rig.theirs);
}

static uint16_t join(const uint8_t *registers, size_t high, size_t low)
{
    return (uint16_t)(registers[high] << 8 | registers[low]);
}

/* Our registers by libz80ex's numbers. It stays on a HALT, where the chip has moved on. */
static void list_registers(uint16_t values[regIFF2 + 1])
{
    const tk_z80 *cpu = &rig.ours;
    values[regAF] = join(cpu->reg, TK_Z80_A, TK_Z80_F);
    values[regAF_] = join(cpu->alternate, TK_Z80_A, TK_Z80_F);
    for (size_t i = 0; i < 3; i++) {
        values[regBC + i] = join(cpu->reg, 2 * i, 2 * i + 1);
        values[regBC_ + i] = join(cpu->alternate, 2 * i, 2 * i + 1);
    }
    values[regIX] = tk_z80_pair(cpu, TK_Z80_IXH);
    values[regIY] = tk_z80_pair(cpu, TK_Z80_IYH);
    values[regPC] = (uint16_t)(cpu->pc - cpu->halted);
    values[regSP] = cpu->sp;
    values[regI] = cpu->i;
    values[regR] = cpu->r & 0x7F;
    values[regR7] = cpu->r_top;
    values[regIM] = cpu->interrupt_mode;
    values[regIFF1] = cpu->iff1;
    values[regIFF2] = cpu->iff2;
}

static void place(const uint8_t *code, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        const uint16_t address = (uint16_t)(rig.ours.pc + i);
        rig.our_memory[address] = rig.their_memory[address] = code[i];
    }
}

static void begin_step(void)
{
    rig.ours.time = rig.their_time = 0;
    rig.our_log = rig.their_log = (bus_log){0};
}

static void step_both(void)
{
    begin_step();
    do {
        tk_z80_step(&rig.ours);
    } while (rig.ours.shadow == TK_SHADOW_PREFIX);
    do {
        rig.their_time += (uint32_t)z80ex_step(rig.theirs);
    } while (z80ex_last_op_type(rig.theirs) != 0);
}

static void randomise(void)
{
    tk_z80 *cpu = &rig.ours;
    tk_z80_reset(cpu);
    z80ex_reset(rig.theirs);
    const uint8_t jump[] = {0xC3, random_byte(), random_byte()}; /* the only way to set their WZ */
    place(jump, sizeof jump);
    step_both();

    for (size_t i = 0; i < sizeof cpu->reg; i++) {
        cpu->reg[i] = random_byte();
        cpu->alternate[i % sizeof cpu->alternate] = random_byte();
    }
    cpu->pc = random_word();
    cpu->sp = random_word();
    cpu->i = random_byte();
    cpu->r = random_byte();
    cpu->r_top = random_byte() & 0x80;
    cpu->interrupt_mode = random_byte() % 3;
    cpu->iff2 = random_byte() % 4 != 0;
    cpu->iff1 = cpu->iff2 && random_byte() % 4 != 0;
    rig.bus_byte = random_byte();

    uint16_t values[regIFF2 + 1];
    list_registers(values);
    for (Z80_REG_T i = regAF; i <= regIFF2; i++) {
        z80ex_set_reg(rig.theirs, i, values[i]);
    }
}

/* Check's own assertions write to a pipe each time that they hold, which would take most of the time. */
static void expect_equal(const char *what, uint32_t index, uint64_t ours, uint64_t theirs)
{
    if (ours != theirs) {
        ck_abort_msg("%s: %s %u is %llX, in libz80ex %llX", rig.subject, what, index,
                     (unsigned long long)ours, (unsigned long long)theirs);
    }
}

static void compare(void)
{
    uint16_t values[regIFF2 + 1];
    list_registers(values);
    for (Z80_REG_T i = regAF; i <= regIFF2; i++) {
        const uint32_t mask = i == regR ? 0x7F : i == regR7 ? 0x80 : 0xFFFF;
        expect_equal("register", i, values[i], z80ex_get_reg(rig.theirs, i) & mask);
    }
    expect_equal("halt", 0, rig.ours.halted, z80ex_doing_halt(rig.theirs) != 0);
    expect_equal("T-states", 0, rig.ours.time, rig.their_time);
    expect_equal("port accesses", 0, rig.our_log.accesses, rig.their_log.accesses);
    expect_equal("port", 0, rig.our_log.port, rig.their_log.port);
    expect_equal("port value", 0, rig.our_log.written, rig.their_log.written);
    expect_equal("T-state of the port access", 0, rig.our_log.state, rig.their_log.state);
    expect_equal("RETI", 0, rig.our_log.returns, rig.their_log.returns);
}

static void compare_memory(void)
{
    ck_assert_msg(memcmp(rig.our_memory, rig.their_memory, TK_Z80_MEMORY_SIZE) == 0, "%s: memory differs",
                  rig.subject);
}

/* BIT 0,(HL) shows two bits of WZ, which is all that a program can see of it. */
static void compare_latch(void)
{
    static const uint8_t probe[] = {0xCB, 0x46};
    if (!rig.ours.halted) {
        place(probe, sizeof probe);
        step_both();
        expect_equal("flags from WZ", 0, rig.ours.reg[TK_Z80_F], z80ex_get_reg(rig.theirs, regAF) & 0xFFU);
    }
}

static const struct {
    uint8_t bytes[2];
    size_t size;
    size_t opcode_at;
} prefixes[] = {
    {{0}, 0, 0},          {{0xCB}, 1, 1},       {{0xED}, 1, 1},       {{0xDD}, 1, 1},
    {{0xFD}, 1, 1},       {{0xDD, 0xCB}, 2, 3}, {{0xFD, 0xCB}, 2, 3}, {{0xDD, 0xED}, 2, 2},
    {{0xFD, 0xED}, 2, 2}, {{0xDD, 0xFD}, 2, 2}, {{0xFD, 0xDD}, 2, 2},
};

static void run_instruction(size_t prefix, uint8_t opcode)
{
    uint8_t code[LONGEST_INSTRUCTION];
    for (size_t i = 0; i < sizeof code; i++) {
        code[i] = i < prefixes[prefix].size ? prefixes[prefix].bytes[i] : random_byte();
    }
    code[prefixes[prefix].opcode_at] = opcode;
    (void)snprintf(rig.subject, sizeof rig.subject, "%02X %02X %02X %02X", code[0], code[1], code[2],
                   code[3]);
    randomise();
    place(code, sizeof code);
    step_both();
    compare();
}

START_TEST(every_opcode_agrees)
{
    for (uint32_t opcode = 0; opcode < 256; opcode++) {
        for (size_t i = 0; i < STATES_PER_OPCODE; i++) {
            run_instruction((size_t)_i, (uint8_t)opcode);
            compare_latch();
        }
        compare_memory();
    }
}
END_TEST

/* Offers both an interrupt. If libz80ex refuses it, ours must go on with the program as well. */
static void interrupt_both(bool maskable)
{
    begin_step();
    rig.bus_byte |= rig.ours.interrupt_mode == 0 ? 0xC7 : 0; /* an RST */
    rig.ours.int_line = maskable;
    rig.ours.nmi_pending = !maskable;
    rig.their_time = (uint32_t)(maskable ? z80ex_int(rig.theirs) : z80ex_nmi(rig.theirs));
    if (rig.their_time == 0) {
        step_both();
    } else {
        tk_z80_step(&rig.ours);
    }
    rig.ours.int_line = false;
}

START_TEST(interrupts_agree)
{
    /* NOP, HALT, DI, LD A,I, LD A,R, RETN, RETI and, except before an NMI, EI. */
    static const uint8_t before[][2] = {{0, 0x00}, {0, 0x76}, {0, 0xF3}, {2, 0x57},
                                        {2, 0x5F}, {2, 0x45}, {2, 0x4D}, {0, 0xFB}};
    const bool maskable = _i == 0;
    for (size_t i = 0; i < INTERRUPT_ROUNDS; i++) {
        const uint8_t *instruction = before[i % (TK_COUNT_OF(before) - !maskable)];
        run_instruction(instruction[0], instruction[1]);
        interrupt_both(maskable);
        compare();
        compare_latch();
    }
    compare_memory();
}
END_TEST

Suite *test_suite(void)
{
    Suite *suite = suite_create("z80 against libz80ex");
    TCase *tests = test_case(suite, "differential");
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_loop_test(tests, every_opcode_agrees, 0, TK_COUNT_OF(prefixes));
    tcase_add_loop_test(tests, interrupts_agree, 0, 2);
    return suite;
}
