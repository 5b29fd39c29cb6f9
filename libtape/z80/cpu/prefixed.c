#include "z80/cpu/prefixed.h"

#include "z80/cpu/alu.h"
#include "z80/cpu/cycles.h"

#define REPEAT_STATES 5U

typedef enum cb_quarter {
    CB_SHIFT,
    CB_BIT,
    CB_RES,
    CB_SET
} cb_quarter;

/* `shown` is the byte from which X and Y come. */
static void test_bit(tk_z80 *cpu, uint32_t bit, uint32_t value, uint32_t shown)
{
    set_flags(cpu, (logic_flags(value & 1U << bit) & FLAGS_SZP) | (shown & FLAGS_XY) | TK_FLAG_H |
                       flags(cpu, TK_FLAG_C));
}

static uint8_t change_bits(tk_z80 *cpu, cb_quarter quarter, uint32_t row, uint32_t value)
{
    if (quarter == CB_SHIFT) {
        return shift(cpu, (shift_operation)row, value);
    }
    return (uint8_t)(quarter == CB_SET ? value | 1U << row : value & ~(1U << row));
}

void tk_z80_execute_cb(tk_z80 *cpu, uint32_t hl)
{
    const bool indexed = hl != TK_Z80_H;
    uint16_t address = tk_z80_pair(cpu, hl);
    if (indexed) {
        cpu->wz = address = displace(address, next_byte(cpu));
        cpu->time += 2;
    }
    const uint8_t opcode = indexed ? next_byte(cpu) : fetch_opcode(cpu);
    const cb_quarter quarter = (cb_quarter)(opcode >> 6);
    const uint32_t row = opcode >> 3 & 7U;
    const uint32_t column = opcode & 7U;
    const bool in_memory = indexed || column == MEMORY_OPERAND;

    uint8_t value = in_memory ? read_byte(cpu, address) : cpu->reg[column];
    cpu->time += in_memory;
    if (quarter == CB_BIT) {
        test_bit(cpu, row, value, in_memory ? cpu->wz >> 8U : value);
        return;
    }
    value = change_bits(cpu, quarter, row, value);
    if (in_memory) {
        write_byte(cpu, address, value);
    }
    if (column != MEMORY_OPERAND) {
        cpu->reg[column] = value;
    }
}

static void read_special_register(tk_z80 *cpu, uint8_t value)
{
    cpu->reg[TK_Z80_A] = value;
    set_flags(cpu, value_flags(value) | flag_if(cpu->iff2, TK_FLAG_PV) | flags(cpu, TK_FLAG_C));
    cpu->shadow = TK_SHADOW_READ_IFF;
}

/* RLD and RRD. */
static void rotate_digits(tk_z80 *cpu, bool left)
{
    const uint16_t address = tk_z80_pair(cpu, TK_Z80_H);
    const uint32_t value = read_byte(cpu, address);
    const uint32_t a = cpu->reg[TK_Z80_A];
    cpu->time += 4;
    write_byte(cpu, address, left ? value << 4 | (a & 0x0F) : a << 4 | value >> 4);
    cpu->reg[TK_Z80_A] = (uint8_t)((a & 0xF0) | (left ? value >> 4 : value & 0x0F));
    set_flags(cpu, logic_flags(cpu->reg[TK_Z80_A]) | flags(cpu, TK_FLAG_C));
    cpu->wz = (uint16_t)(address + 1);
}

static void execute_special(tk_z80 *cpu, uint32_t row)
{
    cpu->time += row < 4;
    if (row == 0) {
        cpu->i = cpu->reg[TK_Z80_A];
    } else if (row == 1) {
        cpu->r = cpu->reg[TK_Z80_A];
        cpu->r_top = cpu->r & 0x80;
    } else if (row == 2) {
        read_special_register(cpu, cpu->i);
    } else if (row == 3) {
        read_special_register(cpu, (uint8_t)((cpu->r & 0x7F) | cpu->r_top));
    } else if (row < 6) {
        rotate_digits(cpu, row == 5);
    }
}

/* In the place of (HL), IN only sets the flags and OUT sends 0. */
static void execute_port_access(tk_z80 *cpu, uint32_t field, bool output)
{
    const uint16_t port = tk_z80_pair(cpu, TK_Z80_B);
    if (output) {
        write_port(cpu, port, field == MEMORY_OPERAND ? 0 : cpu->reg[field]);
    } else {
        const uint8_t value = read_port(cpu, port);
        set_flags(cpu, logic_flags(value) | flags(cpu, TK_FLAG_C));
        if (field != MEMORY_OPERAND) {
            cpu->reg[field] = value;
        }
    }
    cpu->wz = (uint16_t)(tk_z80_pair(cpu, TK_Z80_B) + 1);
}

static void execute_second_quarter(tk_z80 *cpu, uint32_t row, uint32_t column)
{
    static const uint8_t interrupt_modes[] = {0, 0, 1, 2};
    const uint16_t pair = get_pair(cpu, row / 2, TK_Z80_H);
    switch (column) {
    case 0:
    case 1:
        execute_port_access(cpu, row, column == 1);
        break;
    case 2: /* SBC HL and ADC HL */
        tk_z80_set_pair(
            cpu, TK_Z80_H,
            add_words(cpu, tk_z80_pair(cpu, TK_Z80_H), pair, flags(cpu, TK_FLAG_C), row % 2 == 0));
        break;
    case 3:
        if (row % 2 == 0) {
            write_word(cpu, next_address(cpu), pair);
        } else {
            set_pair(cpu, row / 2, TK_Z80_H, read_word(cpu, next_address(cpu)));
        }
        break;
    case 4: /* NEG */
        cpu->reg[TK_Z80_A] = add_bytes(cpu, 0, cpu->reg[TK_Z80_A], 0, true);
        break;
    case 5: /* RETN; devices know RETI by its one documented opcode */
        cpu->iff1 = cpu->iff2;
        jump(cpu, pop(cpu));
        if (row == 1) {
            cpu->bus.reti(cpu->bus.context);
        }
        break;
    case 6:
        cpu->interrupt_mode = interrupt_modes[row % 4];
        break;
    default:
        execute_special(cpu, row);
    }
}

/* Adds to a pair and returns what it held. */
static uint16_t advance(tk_z80 *cpu, uint32_t high, uint16_t step)
{
    const uint16_t value = tk_z80_pair(cpu, high);
    tk_z80_set_pair(cpu, high, (uint32_t)value + step);
    return value;
}

/* Counts BC down for LDI and CPI, and gives their P/V, X and Y. */
static uint32_t count_block(tk_z80 *cpu, uint32_t shown)
{
    const bool more = advance(cpu, TK_Z80_B, 0xFFFF) != 1;
    return flag_if(more, TK_FLAG_PV) | (shown & TK_FLAG_X) | (shown << 4 & TK_FLAG_Y);
}

/* Each of these returns whether its repeating form goes on. */
static bool block_load(tk_z80 *cpu, uint16_t step)
{
    const uint32_t value = read_byte(cpu, advance(cpu, TK_Z80_H, step));
    write_byte(cpu, advance(cpu, TK_Z80_D, step), value);
    cpu->time += 2;
    set_flags(cpu,
              flags(cpu, TK_FLAG_S | TK_FLAG_Z | TK_FLAG_C) | count_block(cpu, value + cpu->reg[TK_Z80_A]));
    return flags(cpu, TK_FLAG_PV) != 0;
}

static bool block_compare(tk_z80 *cpu, uint16_t step)
{
    const uint32_t carry = flags(cpu, TK_FLAG_C);
    const uint8_t value = read_byte(cpu, advance(cpu, TK_Z80_H, step));
    const uint32_t difference = add_bytes(cpu, cpu->reg[TK_Z80_A], value, 0, true);
    cpu->time += 5;
    cpu->wz += step;
    set_flags(cpu, flags(cpu, TK_FLAG_S | TK_FLAG_Z | TK_FLAG_H | TK_FLAG_N) | carry |
                       count_block(cpu, difference - (flags(cpu, TK_FLAG_H) != 0)));
    return flags(cpu, TK_FLAG_PV | TK_FLAG_Z) == TK_FLAG_PV;
}

static bool finish_block_transfer(tk_z80 *cpu, uint32_t value, uint8_t addend)
{
    const uint32_t sum = value + addend;
    const uint32_t b = cpu->reg[TK_Z80_B];
    set_flags(cpu, value_flags(b) | (value >> 6 & TK_FLAG_N) | flag_if(sum > 0xFF, TK_FLAG_H | TK_FLAG_C) |
                       parity_flag((sum & 7U) ^ b));
    return b != 0;
}

static bool block_input(tk_z80 *cpu, uint16_t step)
{
    const uint16_t port = tk_z80_pair(cpu, TK_Z80_B);
    cpu->time += 1;
    const uint8_t value = read_port(cpu, port);
    write_byte(cpu, advance(cpu, TK_Z80_H, step), value);
    cpu->reg[TK_Z80_B]--;
    cpu->wz = (uint16_t)(port + step);
    return finish_block_transfer(cpu, value, (uint8_t)cpu->wz);
}

static bool block_output(tk_z80 *cpu, uint16_t step)
{
    cpu->time += 1;
    const uint8_t value = read_byte(cpu, advance(cpu, TK_Z80_H, step));
    cpu->reg[TK_Z80_B]--;
    const uint16_t port = tk_z80_pair(cpu, TK_Z80_B);
    write_port(cpu, port, value);
    cpu->wz = (uint16_t)(port + step);
    return finish_block_transfer(cpu, value, cpu->reg[TK_Z80_L]);
}

static void execute_block(tk_z80 *cpu, uint32_t row, uint32_t column)
{
    static bool (*const operations[])(tk_z80 *, uint16_t) = {block_load, block_compare, block_input,
                                                             block_output};
    const bool repeats = row >= 6;
    if (operations[column](cpu, row % 2 == 0 ? 1 : 0xFFFF) && repeats) {
        cpu->time += REPEAT_STATES;
        cpu->pc -= 2;
        if (column < 2) {
            cpu->wz = (uint16_t)(cpu->pc + 1);
        }
    }
}

void tk_z80_execute_ed(tk_z80 *cpu)
{
    const uint8_t opcode = fetch_opcode(cpu);
    const uint32_t row = opcode >> 3 & 7U;
    const uint32_t column = opcode & 7U;
    if (opcode >> 6 == 1) {
        execute_second_quarter(cpu, row, column);
    } else if (opcode >> 6 == 2 && row >= 4 && column < 4) {
        execute_block(cpu, row, column);
    } /* the others do nothing */
}
