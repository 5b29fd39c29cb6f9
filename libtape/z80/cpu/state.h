/* The Z80's registers, pins and view of memory. */
#ifndef TK_Z80_CPU_STATE_H
#define TK_Z80_CPU_STATE_H

#include <tape/base.h>

#define TK_Z80_MEMORY_SIZE 0x10000U
#define TK_Z80_PAGE_SIZE 0x400U
#define TK_Z80_PAGES (TK_Z80_MEMORY_SIZE / TK_Z80_PAGE_SIZE)

/* In the order in which opcodes number them. F takes the place that means (HL). */
typedef enum tk_z80_register {
    TK_Z80_B,
    TK_Z80_C,
    TK_Z80_D,
    TK_Z80_E,
    TK_Z80_H,
    TK_Z80_L,
    TK_Z80_F,
    TK_Z80_A,
    TK_Z80_IXH,
    TK_Z80_IXL,
    TK_Z80_IYH,
    TK_Z80_IYL,
    TK_Z80_REGISTERS
} tk_z80_register;

enum {
    TK_FLAG_C = 0x01,
    TK_FLAG_N = 0x02,
    TK_FLAG_PV = 0x04,
    TK_FLAG_X = 0x08,
    TK_FLAG_H = 0x10,
    TK_FLAG_Y = 0x20,
    TK_FLAG_Z = 0x40,
    TK_FLAG_S = 0x80
};

typedef struct tk_z80_bus {
    void *context;
    uint8_t (*in)(void *context, uint16_t port);
    void (*out)(void *context, uint16_t port, uint8_t value);
    uint8_t (*acknowledge)(void *context); /* the byte that an interrupting device puts on the bus */
    void (*reti)(void *context);
} tk_z80_bus;

/* What the last instruction means for an interrupt that follows it. */
typedef enum tk_z80_shadow {
    TK_SHADOW_NONE,
    TK_SHADOW_EI,      /* INT has to wait */
    TK_SHADOW_PREFIX,  /* INT and NMI have to wait */
    TK_SHADOW_READ_IFF /* after LD A,I and LD A,R, an INT clears P/V */
} tk_z80_shadow;

typedef struct tk_z80 {
    uint8_t reg[TK_Z80_REGISTERS];
    uint8_t alternate[TK_Z80_A + 1];
    uint16_t pc;
    uint16_t sp;
    uint16_t wz; /* the internal address latch, which shows in the flags of BIT n,(HL) */
    uint8_t i;
    uint8_t r;     /* its lower seven bits count */
    uint8_t r_top; /* bit 7 of R, which only LD R,A changes */
    uint8_t interrupt_mode;
    bool iff1;
    bool iff2;
    bool halted;
    tk_z80_shadow shadow;

    bool int_line;     /* a level, which the owner takes back */
    bool nmi_pending;  /* an edge, which the CPU takes back */
    uint64_t time;     /* T-states */
    uint64_t deadline; /* where tk_z80_run stops; a callback may bring it forward */

    const uint8_t *read_page[TK_Z80_PAGES];
    uint8_t *write_page[TK_Z80_PAGES];
    tk_z80_bus bus;
} tk_z80;

/* Memory as the CPU sees it, in no time. */
static inline uint8_t tk_z80_peek(const tk_z80 *cpu, uint16_t address)
{
    return cpu->read_page[address / TK_Z80_PAGE_SIZE][address % TK_Z80_PAGE_SIZE];
}

static inline void tk_z80_poke(tk_z80 *cpu, uint16_t address, uint8_t value)
{
    cpu->write_page[address / TK_Z80_PAGE_SIZE][address % TK_Z80_PAGE_SIZE] = value;
}

/* BC, DE, HL, IX or IY, named by its upper half. */
static inline uint16_t tk_z80_pair(const tk_z80 *cpu, uint32_t high)
{
    return (uint16_t)(cpu->reg[high] << 8 | cpu->reg[high + 1]);
}

static inline void tk_z80_set_pair(tk_z80 *cpu, uint32_t high, uint32_t value)
{
    cpu->reg[high] = (uint8_t)(value >> 8);
    cpu->reg[high + 1] = (uint8_t)value;
}

#endif
