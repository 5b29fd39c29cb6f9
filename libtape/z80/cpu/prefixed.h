/* The instructions behind the prefixes CB and ED. */
#ifndef TK_Z80_CPU_PREFIXED_H
#define TK_Z80_CPU_PREFIXED_H

#include "z80/cpu/state.h"

/* The rest of an instruction after its prefix. `hl` is the upper half of HL, IX or IY. */
void tk_z80_execute_cb(tk_z80 *cpu, uint32_t hl);
void tk_z80_execute_ed(tk_z80 *cpu);

#endif
