/* A Z80 (U880) with its undocumented opcodes and flags, exact to the T-state and without wait states.
 *
 * The owner fills in the memory pages and the bus, resets the CPU and calls tk_z80_run. Inside a port
 * callback `time` is the T-state at which IORQ becomes active.
 */
#ifndef TK_Z80_CPU_CPU_H
#define TK_Z80_CPU_CPU_H

#include "z80/cpu/state.h"

/* As the RESET pin: memory, bus and time stay. */
void tk_z80_reset(tk_z80 *cpu);

/* Takes one interrupt or carries out one instruction. HALT, and a DJNZ that jumps to itself, are repeated
 * in one go as far as the deadline allows. */
void tk_z80_step(tk_z80 *cpu);

/* Steps until the deadline has come, or until the next instruction lies where `stops`, one byte for each
 * address, is not 0. Returns true in the second case, without a step if it holds from the start. */
bool tk_z80_run(tk_z80 *cpu, const uint8_t *stops);

#endif
