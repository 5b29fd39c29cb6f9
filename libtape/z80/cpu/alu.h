/* The Z80's arithmetic and its flags, the undocumented X and Y among them. */
#ifndef TK_Z80_CPU_ALU_H
#define TK_Z80_CPU_ALU_H

#include "z80/cpu/state.h"

#define FLAGS_XY ((uint32_t)(TK_FLAG_X | TK_FLAG_Y))
#define FLAGS_SZP ((uint32_t)(TK_FLAG_S | TK_FLAG_Z | TK_FLAG_PV))

/* Both in the order of their opcodes. */
typedef enum alu_operation {
    ALU_ADD,
    ALU_ADC,
    ALU_SUB,
    ALU_SBC,
    ALU_AND,
    ALU_XOR,
    ALU_OR,
    ALU_CP
} alu_operation;

typedef enum shift_operation {
    SHIFT_RLC,
    SHIFT_RRC,
    SHIFT_RL,
    SHIFT_RR,
    SHIFT_SLA,
    SHIFT_SRA,
    SHIFT_SLL,
    SHIFT_SRL
} shift_operation;

static inline uint32_t flags(const tk_z80 *cpu, uint32_t mask)
{
    return cpu->reg[TK_Z80_F] & mask;
}

static inline void set_flags(tk_z80 *cpu, uint32_t value)
{
    cpu->reg[TK_Z80_F] = (uint8_t)value;
}

static inline uint32_t flag_if(bool condition, uint32_t flag)
{
    return condition ? flag : 0;
}

/* S, Z, X and Y of the lowest byte. */
static inline uint32_t value_flags(uint32_t value)
{
    return (value & (TK_FLAG_S | FLAGS_XY)) | flag_if((value & 0xFF) == 0, TK_FLAG_Z);
}

static inline uint32_t parity_flag(uint32_t value)
{
    return flag_if(!__builtin_parity(value & 0xFF), TK_FLAG_PV);
}

static inline uint32_t logic_flags(uint32_t value)
{
    return value_flags(value) | parity_flag(value);
}

static inline uint8_t add_bytes(tk_z80 *cpu, uint32_t a, uint32_t b, uint32_t carry, bool subtract)
{
    const uint32_t result = subtract ? a - b - carry : a + b + carry;
    const uint32_t carries = a ^ b ^ result; /* bit n is the carry into bit n */
    set_flags(cpu, value_flags(result) | (carries & TK_FLAG_H) | (carries >> 8 & TK_FLAG_C) |
                       ((carries >> 5 ^ carries >> 6) & TK_FLAG_PV) | flag_if(subtract, TK_FLAG_N));
    return (uint8_t)result;
}

/* Sets all flags, as ADC and SBC do. */
static inline uint16_t add_words(tk_z80 *cpu, uint32_t a, uint32_t b, uint32_t carry, bool subtract)
{
    const uint32_t low = add_bytes(cpu, a & 0xFF, b & 0xFF, carry, subtract);
    const uint32_t high = add_bytes(cpu, a >> 8, b >> 8, flags(cpu, TK_FLAG_C), subtract);
    set_flags(cpu, flags(cpu, ~flag_if(low != 0, TK_FLAG_Z)));
    cpu->wz = (uint16_t)(a + 1);
    cpu->time += 7;
    return (uint16_t)(high << 8 | low);
}

/* INC or DEC. */
static inline uint8_t count_byte(tk_z80 *cpu, uint32_t value, bool down)
{
    const uint32_t carry = flags(cpu, TK_FLAG_C);
    const uint8_t result = add_bytes(cpu, value, 1, 0, down);
    set_flags(cpu, flags(cpu, ~(uint32_t)TK_FLAG_C) | carry);
    return result;
}

static inline void calculate(tk_z80 *cpu, alu_operation operation, uint8_t operand)
{
    uint8_t *a = &cpu->reg[TK_Z80_A];
    switch (operation) {
    case ALU_ADD:
    case ALU_SUB:
        *a = add_bytes(cpu, *a, operand, 0, operation == ALU_SUB);
        break;
    case ALU_ADC:
    case ALU_SBC:
        *a = add_bytes(cpu, *a, operand, flags(cpu, TK_FLAG_C), operation == ALU_SBC);
        break;
    case ALU_AND:
        *a &= operand;
        set_flags(cpu, logic_flags(*a) | TK_FLAG_H);
        break;
    case ALU_XOR:
        *a ^= operand;
        set_flags(cpu, logic_flags(*a));
        break;
    case ALU_OR:
        *a |= operand;
        set_flags(cpu, logic_flags(*a));
        break;
    case ALU_CP:
        add_bytes(cpu, *a, operand, 0, true);
        set_flags(cpu, flags(cpu, ~FLAGS_XY) | (operand & FLAGS_XY));
        break;
    }
}

static inline uint32_t bit_shifted_in(const tk_z80 *cpu, shift_operation operation, uint32_t value)
{
    switch (operation) {
    case SHIFT_RLC:
    case SHIFT_SRA:
        return value >> 7;
    case SHIFT_RRC:
        return value & 1U;
    case SHIFT_RL:
    case SHIFT_RR:
        return flags(cpu, TK_FLAG_C);
    default:
        return operation == SHIFT_SLL;
    }
}

static inline uint8_t shift(tk_z80 *cpu, shift_operation operation, uint32_t value)
{
    const bool right = (operation & 1U) != 0;
    const uint32_t in = bit_shifted_in(cpu, operation, value);
    const uint32_t result = right ? value >> 1 | in << 7 : value << 1 | in;
    set_flags(cpu, logic_flags(result) | (right ? value & 1U : value >> 7));
    return (uint8_t)result;
}

static inline void adjust_decimal(tk_z80 *cpu)
{
    const uint32_t a = cpu->reg[TK_Z80_A];
    const bool carry = flags(cpu, TK_FLAG_C) != 0 || a > 0x99;
    const bool half_carry = flags(cpu, TK_FLAG_H) != 0 || (a & 0x0F) > 9;
    const uint32_t correction = (carry ? 0x60U : 0) | (half_carry ? 0x06U : 0);
    const uint8_t result = add_bytes(cpu, a, correction, 0, flags(cpu, TK_FLAG_N) != 0);
    set_flags(cpu, logic_flags(result) | flags(cpu, TK_FLAG_H | TK_FLAG_N) | flag_if(carry, TK_FLAG_C));
    cpu->reg[TK_Z80_A] = result;
}

#endif
