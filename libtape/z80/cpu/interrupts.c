#include "z80/cpu/interrupts.h"

#include "z80/cpu/alu.h"
#include "z80/cpu/cycles.h"

#define NMI_ADDRESS 0x66
#define MODE_1_ADDRESS 0x38
#define ACKNOWLEDGE_STATES 6U /* a fetch with two wait states */

static void begin_interrupt(tk_z80 *cpu, uint32_t states)
{
    cpu->halted = false;
    cpu->iff1 = false;
    cpu->r++;
    cpu->time += states;
}

/* In mode 0 the device's byte is an opcode, which is returned; this supports those of one byte. */
static bool take_interrupt(tk_z80 *cpu, uint8_t *opcode)
{
    begin_interrupt(cpu, ACKNOWLEDGE_STATES);
    cpu->iff2 = false;
    *opcode = cpu->bus.acknowledge(cpu->bus.context);
    if (cpu->interrupt_mode == 1) {
        restart(cpu, MODE_1_ADDRESS);
    } else if (cpu->interrupt_mode == 2) {
        push(cpu, cpu->pc);
        jump(cpu, read_word(cpu, (uint32_t)cpu->i << 8 | *opcode));
    }
    return cpu->interrupt_mode == 0;
}

bool tk_z80_poll_interrupts(tk_z80 *cpu, uint8_t *opcode)
{
    const tk_z80_shadow shadow = cpu->shadow;
    cpu->shadow = TK_SHADOW_NONE;
    if (cpu->nmi_pending && shadow != TK_SHADOW_PREFIX) {
        cpu->nmi_pending = false;
        begin_interrupt(cpu, FETCH_STATES);
        restart(cpu, NMI_ADDRESS);
        return false;
    }
    if (cpu->int_line && cpu->iff1 && shadow != TK_SHADOW_EI && shadow != TK_SHADOW_PREFIX) {
        set_flags(cpu, flags(cpu, ~flag_if(shadow == TK_SHADOW_READ_IFF, TK_FLAG_PV)));
        return take_interrupt(cpu, opcode);
    }
    if (cpu->halted) {
        const uint64_t room = iterations_until_event(cpu, FETCH_STATES);
        const uint64_t rounds = room > 0 ? room : 1;
        cpu->r += (uint8_t)rounds;
        cpu->time += rounds * FETCH_STATES;
        return false;
    }
    *opcode = fetch_opcode(cpu);
    return true;
}
