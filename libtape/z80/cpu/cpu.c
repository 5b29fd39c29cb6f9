/* The main loop, and the instructions without a CB or ED prefix. An opcode is read as octal digits: its
 * quarter, its row and its column. */
#include "z80/cpu/cpu.h"

#include "z80/cpu/alu.h"
#include "z80/cpu/cycles.h"
#include "z80/cpu/interrupts.h"
#include "z80/cpu/prefixed.h"

#include <string.h>

#define OPCODE_HALT 0x76
#define PREFIX_IX 0xDD
#define PREFIX_IY 0xFD
#define DISPLACEMENT_STATES 5U /* adding a displacement to PC, IX or IY */
#define DJNZ_STATES 13U

/* The address of (HL), (IX+d) or (IY+d). */
static inline uint16_t operand_address(tk_z80 *cpu, uint32_t hl)
{
    if (hl == TK_Z80_H) {
        return tk_z80_pair(cpu, hl);
    }
    cpu->wz = displace(tk_z80_pair(cpu, hl), next_byte(cpu));
    cpu->time += DISPLACEMENT_STATES;
    return cpu->wz;
}

static inline uint8_t read_operand(tk_z80 *cpu, uint32_t field, uint32_t hl)
{
    return field == MEMORY_OPERAND ? read_byte(cpu, operand_address(cpu, hl))
                                   : cpu->reg[register_of(field, hl)];
}

/* NZ, Z, NC, C, PO, PE, P or M. */
static inline bool condition_holds(const tk_z80 *cpu, uint32_t field)
{
    static const uint8_t tested[] = {TK_FLAG_Z, TK_FLAG_C, TK_FLAG_PV, TK_FLAG_S};
    return (flags(cpu, tested[field / 2]) != 0) == (field % 2 != 0);
}

static void swap_with_alternates(tk_z80 *cpu, uint32_t first, uint32_t last)
{
    for (uint32_t i = first; i <= last; i++) {
        const uint8_t value = cpu->reg[i];
        cpu->reg[i] = cpu->alternate[i];
        cpu->alternate[i] = value;
    }
}

static inline void jump_relative(tk_z80 *cpu, bool taken)
{
    const uint8_t displacement = next_byte(cpu);
    if (taken) {
        cpu->time += DISPLACEMENT_STATES;
        jump(cpu, displace(cpu->pc, displacement));
    }
}

/* Tape routines spend most of their time in a DJNZ to itself, so its rounds are taken together. */
static void count_down_and_jump(tk_z80 *cpu)
{
    const uint16_t own_address = (uint16_t)(cpu->pc - 1);
    uint8_t *b = &cpu->reg[TK_Z80_B];
    cpu->time += 1;
    jump_relative(cpu, --*b != 0);
    if (cpu->pc == own_address) {
        const uint64_t room = iterations_until_event(cpu, DJNZ_STATES);
        const uint8_t rounds = (uint8_t)(room < *b ? room : *b - 1U);
        *b -= rounds;
        cpu->r += rounds;
        cpu->time += (uint64_t)rounds * DJNZ_STATES;
    }
}

static inline void execute_relative_jump(tk_z80 *cpu, uint32_t row)
{
    if (row >= 3) {
        jump_relative(cpu, row == 3 || condition_holds(cpu, row - 4));
    } else if (row == 2) {
        count_down_and_jump(cpu);
    } else if (row == 1) {
        swap_with_alternates(cpu, TK_Z80_F, TK_Z80_A);
    } /* else NOP */
}

static void add_to_pair(tk_z80 *cpu, uint32_t field, uint32_t hl)
{
    const uint32_t kept = flags(cpu, FLAGS_SZP);
    tk_z80_set_pair(cpu, hl, add_words(cpu, tk_z80_pair(cpu, hl), get_pair(cpu, field, hl), 0, false));
    set_flags(cpu, flags(cpu, ~FLAGS_SZP) | kept);
}

/* After A went to memory or to a port, the latch holds A above the next address. */
static void latch_after_store(tk_z80 *cpu, uint32_t address)
{
    cpu->wz = (uint16_t)((uint32_t)cpu->reg[TK_Z80_A] << 8 | ((address + 1) & 0xFF));
}

/* A to or from (BC), (DE) or (nn); HL to or from (nn). */
static void execute_indirect_load(tk_z80 *cpu, uint32_t row, uint32_t hl)
{
    const uint16_t address = row < 4 ? tk_z80_pair(cpu, row & 2U) : next_word(cpu);
    cpu->wz = (uint16_t)(address + 1);
    if (row == 4) {
        write_word(cpu, address, tk_z80_pair(cpu, hl));
    } else if (row == 5) {
        tk_z80_set_pair(cpu, hl, read_word(cpu, address));
    } else if (row % 2 == 0) {
        write_byte(cpu, address, cpu->reg[TK_Z80_A]);
        latch_after_store(cpu, address);
    } else {
        cpu->reg[TK_Z80_A] = read_byte(cpu, address);
    }
}

static inline void execute_count(tk_z80 *cpu, uint32_t field, uint32_t hl, bool down)
{
    if (field == MEMORY_OPERAND) {
        const uint16_t address = operand_address(cpu, hl);
        cpu->time += 1;
        write_byte(cpu, address, count_byte(cpu, read_byte(cpu, address), down));
    } else {
        uint8_t *target = &cpu->reg[register_of(field, hl)];
        *target = count_byte(cpu, *target, down);
    }
}

static inline void execute_immediate_load(tk_z80 *cpu, uint32_t field, uint32_t hl)
{
    if (field != MEMORY_OPERAND) {
        cpu->reg[register_of(field, hl)] = next_byte(cpu);
        return;
    }
    const uint16_t address = operand_address(cpu, hl);
    if (hl != TK_Z80_H) {
        cpu->time -= MEMORY_STATES; /* the value is read while the displacement is added */
    }
    write_byte(cpu, address, next_byte(cpu));
}

/* RLCA, RRCA, RLA, RRA, DAA, CPL, SCF and CCF. */
static void execute_on_accumulator(tk_z80 *cpu, uint32_t row)
{
    uint8_t *a = &cpu->reg[TK_Z80_A];
    const uint32_t kept = flags(cpu, FLAGS_SZP);
    const uint32_t carry = flags(cpu, TK_FLAG_C);
    if (row < 4) {
        *a = shift(cpu, (shift_operation)row, *a);
        set_flags(cpu, kept | flags(cpu, FLAGS_XY | TK_FLAG_C));
    } else if (row == 4) {
        adjust_decimal(cpu);
    } else if (row == 5) {
        *a = (uint8_t) ~*a;
        set_flags(cpu, kept | (*a & FLAGS_XY) | carry | TK_FLAG_H | TK_FLAG_N);
    } else {
        set_flags(cpu, kept | (*a & FLAGS_XY) | (row == 7 && carry != 0 ? TK_FLAG_H : TK_FLAG_C));
    }
}

static inline void execute_first_quarter(tk_z80 *cpu, uint32_t row, uint32_t column, uint32_t hl)
{
    switch (column) {
    case 0:
        execute_relative_jump(cpu, row);
        break;
    case 1:
        if (row % 2 == 0) {
            set_pair(cpu, row / 2, hl, next_word(cpu));
        } else {
            add_to_pair(cpu, row / 2, hl);
        }
        break;
    case 2:
        execute_indirect_load(cpu, row, hl);
        break;
    case 3: /* INC and DEC of a pair */
        cpu->time += 2;
        set_pair(cpu, row / 2, hl, get_pair(cpu, row / 2, hl) + (row % 2 == 0 ? 1U : 0xFFFFU));
        break;
    case 4:
    case 5:
        execute_count(cpu, row, hl, column == 5);
        break;
    case 6:
        execute_immediate_load(cpu, row, hl);
        break;
    default:
        execute_on_accumulator(cpu, row);
    }
}

/* Beside (IX+d), H and L stay themselves. */
static inline void execute_load(tk_z80 *cpu, uint32_t to, uint32_t from, uint32_t hl)
{
    if (to == MEMORY_OPERAND) {
        write_byte(cpu, operand_address(cpu, hl), cpu->reg[from]);
    } else {
        cpu->reg[from == MEMORY_OPERAND ? to : register_of(to, hl)] = read_operand(cpu, from, hl);
    }
}

static inline void execute_absolute_jump(tk_z80 *cpu, bool taken, bool call)
{
    cpu->wz = next_word(cpu);
    if (taken) {
        if (call) {
            push(cpu, cpu->pc);
        }
        cpu->pc = cpu->wz;
    }
}

/* POP, RET, EXX, JP (HL) and LD SP,HL. */
static inline void execute_pop_column(tk_z80 *cpu, uint32_t row, uint32_t hl)
{
    if (row == 2 * LAST_PAIR) {
        const uint16_t value = pop(cpu);
        cpu->reg[TK_Z80_A] = (uint8_t)(value >> 8);
        set_flags(cpu, value);
    } else if (row % 2 == 0) {
        set_pair(cpu, row / 2, hl, pop(cpu));
    } else if (row == 1) {
        jump(cpu, pop(cpu));
    } else if (row == 3) {
        swap_with_alternates(cpu, TK_Z80_B, TK_Z80_L);
    } else if (row == 5) {
        cpu->pc = tk_z80_pair(cpu, hl);
    } else {
        cpu->time += 2;
        cpu->sp = tk_z80_pair(cpu, hl);
    }
}

/* PUSH, CALL and the ED prefix. The index prefixes of this column never get here. */
static inline void execute_push_column(tk_z80 *cpu, uint32_t row, uint32_t hl)
{
    if (row == 2 * LAST_PAIR) {
        push(cpu, (uint32_t)cpu->reg[TK_Z80_A] << 8 | cpu->reg[TK_Z80_F]);
    } else if (row % 2 == 0) {
        push(cpu, get_pair(cpu, row / 2, hl));
    } else if (row == 1) {
        execute_absolute_jump(cpu, true, true);
    } else {
        tk_z80_execute_ed(cpu);
    }
}

static inline void execute_mixed_column(tk_z80 *cpu, uint32_t row, uint32_t hl)
{
    uint8_t *a = &cpu->reg[TK_Z80_A];
    uint16_t word = 0;
    switch (row) {
    case 0:
        execute_absolute_jump(cpu, true, false);
        break;
    case 1:
        tk_z80_execute_cb(cpu, hl);
        break;
    case 2: /* OUT (n),A */
        word = (uint16_t)(*a << 8 | next_byte(cpu));
        write_port(cpu, word, *a);
        latch_after_store(cpu, word);
        break;
    case 3: /* IN A,(n) */
        word = (uint16_t)(*a << 8 | next_byte(cpu));
        *a = read_port(cpu, word);
        cpu->wz = (uint16_t)(word + 1);
        break;
    case 4: /* EX (SP),HL */
        cpu->wz = read_word(cpu, cpu->sp);
        write_word(cpu, cpu->sp, tk_z80_pair(cpu, hl));
        tk_z80_set_pair(cpu, hl, cpu->wz);
        cpu->time += 3;
        break;
    case 5: /* EX DE,HL knows no prefix */
        word = tk_z80_pair(cpu, TK_Z80_D);
        tk_z80_set_pair(cpu, TK_Z80_D, tk_z80_pair(cpu, TK_Z80_H));
        tk_z80_set_pair(cpu, TK_Z80_H, word);
        break;
    default: /* DI and EI */
        cpu->iff1 = cpu->iff2 = row == 7;
        cpu->shadow = cpu->iff1 ? TK_SHADOW_EI : TK_SHADOW_NONE;
    }
}

static inline void execute_last_quarter(tk_z80 *cpu, uint32_t row, uint32_t column, uint32_t hl)
{
    switch (column) {
    case 0: /* RET cc */
        cpu->time += 1;
        if (condition_holds(cpu, row)) {
            jump(cpu, pop(cpu));
        }
        break;
    case 1:
        execute_pop_column(cpu, row, hl);
        break;
    case 2:
    case 4:
        execute_absolute_jump(cpu, condition_holds(cpu, row), column == 4);
        break;
    case 3:
        execute_mixed_column(cpu, row, hl);
        break;
    case 5:
        execute_push_column(cpu, row, hl);
        break;
    case 6:
        calculate(cpu, (alu_operation)row, next_byte(cpu));
        break;
    default:
        restart(cpu, 8 * row);
    }
}

static inline bool is_index_prefix(uint8_t opcode)
{
    return opcode == PREFIX_IX || opcode == PREFIX_IY;
}

static inline void execute(tk_z80 *cpu, uint8_t opcode)
{
    uint32_t hl = TK_Z80_H;
    if (is_index_prefix(opcode)) {
        if (is_index_prefix(tk_z80_peek(cpu, cpu->pc))) {
            cpu->shadow = TK_SHADOW_PREFIX; /* only the last of a row counts */
            return;
        }
        hl = opcode == PREFIX_IX ? TK_Z80_IXH : TK_Z80_IYH;
        opcode = fetch_opcode(cpu);
    }
    const uint32_t row = opcode >> 3 & 7U;
    const uint32_t column = opcode & 7U;
    if (opcode < 0x40) {
        execute_first_quarter(cpu, row, column, hl);
    } else if (opcode >= 0xC0) {
        execute_last_quarter(cpu, row, column, hl);
    } else if (opcode >= 0x80) {
        calculate(cpu, (alu_operation)row, read_operand(cpu, column, hl));
    } else if (opcode == OPCODE_HALT) {
        cpu->halted = true;
    } else {
        execute_load(cpu, row, column, hl);
    }
}

void tk_z80_reset(tk_z80 *cpu)
{
    memset(cpu->reg, 0xFF, sizeof cpu->reg);
    memset(cpu->alternate, 0xFF, sizeof cpu->alternate);
    cpu->sp = 0xFFFF;
    cpu->pc = cpu->wz = 0;
    cpu->i = cpu->r = cpu->r_top = cpu->interrupt_mode = 0;
    cpu->iff1 = cpu->iff2 = cpu->halted = cpu->nmi_pending = false;
    cpu->shadow = TK_SHADOW_NONE;
}

void tk_z80_step(tk_z80 *cpu)
{
    uint8_t opcode = 0;
    if (!cpu->int_line && !cpu->nmi_pending && !cpu->halted) {
        cpu->shadow = TK_SHADOW_NONE;
        opcode = fetch_opcode(cpu);
    } else if (!tk_z80_poll_interrupts(cpu, &opcode)) {
        return;
    }
    execute(cpu, opcode);
}

/* Flattened, because calls would take as long as the instructions themselves. */
__attribute__((flatten)) bool tk_z80_run(tk_z80 *cpu, const uint8_t *stops)
{
    while (cpu->time < cpu->deadline) {
        if (stops[cpu->pc] != 0 && !cpu->halted) {
            return true;
        }
        tk_z80_step(cpu);
    }
    return false;
}
