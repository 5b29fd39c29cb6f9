/* The Z80's CTC and PIO, as far as tape routines use them, and their interrupt daisy chain. Times are
 * T-states. */
#ifndef TK_Z80_CHIPS_H
#define TK_Z80_CHIPS_H

#include <tape/base.h>

#define TK_NEVER UINT64_MAX
#define TK_FLOATING_BUS 0xFF /* what the CPU reads where nothing answers */

/* One source of interrupts. All structs here start as zeros. */
typedef struct tk_interrupt {
    uint8_t vector;
    bool enabled;
    bool pending;
    bool in_service;
} tk_interrupt;

/* A chain is an array of sources, the most urgent first. This gives the one that may interrupt now, or NULL.
 */
tk_interrupt *tk_chain_request(tk_interrupt *const *chain, size_t count);

/* The CPU takes the interrupt; returns its vector. */
uint8_t tk_chain_acknowledge(tk_interrupt *const *chain, size_t count);

/* The CPU has carried out RETI. */
void tk_chain_return(tk_interrupt *const *chain, size_t count);

#define TK_CTC_CHANNELS 4

typedef struct tk_ctc_channel {
    tk_interrupt interrupt;
    uint8_t control;
    bool wants_constant;
    bool running; /* it has a time constant and has not been reset since */
    bool timing;  /* the system clock drives it */
    uint32_t constant;
    uint32_t count;   /* unless it is timing */
    uint64_t zero_at; /* if it is */
} tk_ctc_channel;

typedef struct tk_ctc {
    tk_ctc_channel channels[TK_CTC_CHANNELS];
} tk_ctc;

/* Zeros up to `time` must have been dealt with before either of these. */
void tk_ctc_write(tk_ctc *ctc, size_t index, uint8_t value, uint64_t time);
uint8_t tk_ctc_read(const tk_ctc *ctc, size_t index, uint64_t time);

/* When the next timer reaches zero, or TK_NEVER, and which one. */
uint64_t tk_ctc_next_zero(const tk_ctc *ctc, size_t *index);

/* That time has come: reloads the timer and asks for its interrupt. */
void tk_ctc_expire(tk_ctc *ctc, size_t index);

/* A pulse at a channel's CLK/TRG pin: counts, or starts a timer that waits for it. */
void tk_ctc_trigger(tk_ctc *ctc, size_t index, uint64_t time);

typedef enum tk_pio_expectation {
    TK_PIO_COMMAND,
    TK_PIO_DIRECTIONS,
    TK_PIO_INTERRUPT_MASK
} tk_pio_expectation;

/* One of the two ports of a PIO. Interrupts on bit patterns are left out. */
typedef struct tk_pio_port {
    tk_interrupt interrupt;
    tk_pio_expectation expects;
    bool bit_mode;
    uint8_t inputs; /* which lines the CPU reads from outside */
    uint8_t output;
} tk_pio_port;

void tk_pio_control(tk_pio_port *port, uint8_t value);
uint8_t tk_pio_read(const tk_pio_port *port, uint8_t lines);

/* A pulse at the port's STB pin. */
void tk_pio_strobe(tk_pio_port *port);

#endif
