/* The machine cycles that instructions are made of. Each advances the time by its own length.
 * Values and addresses are passed wide and cut to size here. */
#ifndef TK_Z80_CPU_CYCLES_H
#define TK_Z80_CPU_CYCLES_H

#include "z80/cpu/state.h"

#define FETCH_STATES 4U
#define MEMORY_STATES 3U
#define PORT_STATES 4U
#define PORT_STATES_BEFORE_IORQ 1U

/* In an opcode's register fields. */
#define MEMORY_OPERAND 6U
#define LAST_PAIR 3U /* SP, or AF for PUSH and POP */

static inline uint8_t fetch_opcode(tk_z80 *cpu)
{
    cpu->time += FETCH_STATES;
    cpu->r++;
    return tk_z80_peek(cpu, cpu->pc++);
}

static inline uint8_t read_byte(tk_z80 *cpu, uint32_t address)
{
    cpu->time += MEMORY_STATES;
    return tk_z80_peek(cpu, (uint16_t)address);
}

static inline void write_byte(tk_z80 *cpu, uint32_t address, uint32_t value)
{
    cpu->time += MEMORY_STATES;
    tk_z80_poke(cpu, (uint16_t)address, (uint8_t)value);
}

static inline uint16_t read_word(tk_z80 *cpu, uint32_t address)
{
    const uint8_t low = read_byte(cpu, address);
    return (uint16_t)(low | read_byte(cpu, address + 1) << 8);
}

static inline void write_word(tk_z80 *cpu, uint32_t address, uint32_t value)
{
    write_byte(cpu, address, value);
    write_byte(cpu, address + 1, value >> 8);
}

static inline uint8_t next_byte(tk_z80 *cpu)
{
    return read_byte(cpu, cpu->pc++);
}

static inline uint16_t next_word(tk_z80 *cpu)
{
    cpu->pc += 2;
    return read_word(cpu, cpu->pc - 2U);
}

/* The address of an (nn) operand. */
static inline uint16_t next_address(tk_z80 *cpu)
{
    const uint16_t address = next_word(cpu);
    cpu->wz = (uint16_t)(address + 1);
    return address;
}

static inline void push(tk_z80 *cpu, uint32_t value)
{
    cpu->time += 1;
    cpu->sp -= 2;
    write_word(cpu, cpu->sp, value);
}

static inline uint16_t pop(tk_z80 *cpu)
{
    cpu->sp += 2;
    return read_word(cpu, cpu->sp - 2U);
}

static inline void jump(tk_z80 *cpu, uint32_t address)
{
    cpu->pc = (uint16_t)address;
    cpu->wz = cpu->pc;
}

static inline void restart(tk_z80 *cpu, uint32_t address)
{
    push(cpu, cpu->pc);
    jump(cpu, address);
}

/* How many iterations of a loop of `states` fit in before an interrupt or the deadline. */
static inline uint64_t iterations_until_event(const tk_z80 *cpu, uint32_t states)
{
    const bool interrupted = cpu->nmi_pending || (cpu->int_line && cpu->iff1);
    return interrupted || cpu->time >= cpu->deadline ? 0 : (cpu->deadline - cpu->time) / states;
}

static inline uint8_t read_port(tk_z80 *cpu, uint16_t port)
{
    cpu->time += PORT_STATES_BEFORE_IORQ;
    const uint8_t value = cpu->bus.in(cpu->bus.context, port);
    cpu->time += PORT_STATES - PORT_STATES_BEFORE_IORQ;
    return value;
}

static inline void write_port(tk_z80 *cpu, uint16_t port, uint8_t value)
{
    cpu->time += PORT_STATES_BEFORE_IORQ;
    cpu->bus.out(cpu->bus.context, port, value);
    cpu->time += PORT_STATES - PORT_STATES_BEFORE_IORQ;
}

static inline uint16_t displace(uint32_t address, uint8_t displacement)
{
    return (uint16_t)(address + (displacement ^ 0x80U) - 0x80U);
}

/* The register that a field of an opcode names, where a prefix may have replaced H and L. */
static inline uint32_t register_of(uint32_t field, uint32_t hl)
{
    return (field & ~1U) == TK_Z80_H ? hl + (field & 1U) : field;
}

/* BC, DE, HL or SP by a field of an opcode. */
static inline uint16_t get_pair(const tk_z80 *cpu, uint32_t field, uint32_t hl)
{
    return field == LAST_PAIR ? cpu->sp : tk_z80_pair(cpu, register_of(2 * field, hl));
}

static inline void set_pair(tk_z80 *cpu, uint32_t field, uint32_t hl, uint32_t value)
{
    if (field == LAST_PAIR) {
        cpu->sp = (uint16_t)value;
    } else {
        tk_z80_set_pair(cpu, register_of(2 * field, hl), value);
    }
}

#endif
