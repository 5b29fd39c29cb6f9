/* NMI, INT and HALT. */
#ifndef TK_Z80_CPU_INTERRUPTS_H
#define TK_Z80_CPU_INTERRUPTS_H

#include "z80/cpu/state.h"

/* Deals with interrupts and HALT. Returns whether that leaves an opcode to carry out. */
bool tk_z80_poll_interrupts(tk_z80 *cpu, uint8_t *opcode);

#endif
