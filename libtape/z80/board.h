/* What all the machines have in common: a CPU, memory, a CTC and a PIO, a tape deck and a keyboard.
 *
 * A machine's file wires a board up, sets breakpoints where its routine asks for a key or ends, and
 * calls tk_board_run until its routine has ended.
 */
#ifndef TK_Z80_BOARD_H
#define TK_Z80_BOARD_H

#include "z80/chips.h"
#include "z80/cpu/cpu.h"
#include "z80/edge_list.h"

#define TK_BOARD_BANKS 3
#define TK_BOARD_CHAIN (TK_CTC_CHANNELS + 2)
#define TK_BOARD_MAX_KEYS 96

typedef struct tk_board tk_board;

/* A port that the CPU polls and toggles itself. What it writes there, it reads back. */
typedef struct tk_polled_wiring {
    uint8_t port;
    uint8_t in_mask;
    uint8_t out_mask;
    uint8_t high_mask; /* lines that always read as 1 */
} tk_polled_wiring;

/* A CTC channel toggles the output, and each edge of the input strobes port A of a PIO. */
typedef struct tk_timed_wiring {
    uint8_t ctc_port; /* the first of four */
    uint8_t pio_port; /* likewise: data A, data B, control A, control B */
    uint8_t out_channel;
    bool cascade; /* channel 2 clocks channel 3 */
} tk_timed_wiring;

typedef struct tk_wiring {
    const tk_polled_wiring *polled; /* one of these two */
    const tk_timed_wiring *timed;
    uint16_t ram_end;  /* from here up there is only ROM; 0 if RAM is everywhere */
    uint8_t open_port; /* what any other port reads as, unless `read_port` says */

    /* All optional. Without `press`, the key routine returns at once with the key in A. */
    uint8_t (*read_port)(tk_board *board, uint8_t port);
    void (*write_port)(tk_board *board, uint8_t port, uint8_t value);
    void (*press)(tk_board *board, uint8_t key);
} tk_wiring;

/* Why tk_board_run returns. Any but the first and the last can be set as a breakpoint. */
typedef enum tk_stop {
    TK_STOP_NONE,
    TK_STOP_KEY,    /* the machine asks for a key, and all have been typed */
    TK_STOP_WATCH,  /* the machine's file inspects the state, and then runs on */
    TK_STOP_DONE,   /* the routine has succeeded */
    TK_STOP_FAILED, /* it has reported an error */
    TK_STOP_TIME    /* the time limit has been reached */
} tk_stop;

/* A callback at a given T-state. It returns the time of its next call, or TK_NEVER. */
typedef struct tk_alarm {
    uint64_t time;
    void *context;
    uint64_t (*callback)(void *context);
} tk_alarm;

typedef struct tk_deck {
    const tk_edge_list *tape; /* what is being played, or NULL */
    uint64_t start;
    double states_per_second; /* of the tape's own time */
    size_t played;            /* edges */
    uint64_t next_edge;
    tk_edge_list *recording; /* or NULL */
    bool out_of_memory;
} tk_deck;

struct tk_board {
    tk_z80 cpu;
    const tk_wiring *wiring;
    uint32_t clock; /* Hz */
    uint64_t limit; /* the T-state at which tk_board_run gives up */
    tk_alarm alarm;
    tk_deck deck;

    tk_ctc ctc;
    tk_pio_port pio[2];
    tk_interrupt *chain[TK_BOARD_CHAIN];
    uint8_t latch;          /* of the polled port */
    uint16_t store_address; /* of the built-in board's payload store */

    char keys[TK_BOARD_MAX_KEYS];
    size_t typed;
    bool at_breakpoint; /* the breakpoint at the program counter has been handled */

    uint8_t breakpoints[TK_Z80_MEMORY_SIZE]; /* a tk_stop for each address */
    uint8_t ram[TK_BOARD_BANKS][TK_Z80_MEMORY_SIZE];
    uint8_t rom[TK_Z80_MEMORY_SIZE];
    uint8_t discarded_writes[TK_Z80_PAGE_SIZE]; /* where writes to ROM go */
};

/* Switches a board on: its RAM is all zeros, and it has no limit. */
void tk_board_power_on(tk_board *board, const tk_wiring *wiring, uint32_t clock);

/* Both cover whole pages. */
void tk_board_map_rom(tk_board *board, uint16_t address, const uint8_t *bytes, size_t size);
void tk_board_map_ram(tk_board *board, size_t bank, size_t address, size_t size);

uint16_t tk_board_word(const tk_board *board, uint16_t address);
void tk_board_set_word(tk_board *board, uint16_t address, uint32_t value);
void tk_board_store(tk_board *board, uint16_t address, const uint8_t *bytes, size_t size);

/* Replaces the keys that wait to be typed. */
void tk_board_type(tk_board *board, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Calls a routine, whose return is TK_STOP_DONE. */
void tk_board_call(tk_board *board, uint16_t address);

/* Plays a tape from `start` on, `speed` times as fast as it was recorded. */
void tk_board_play(tk_board *board, const tk_edge_list *tape, uint64_t start, double speed);

/* The T-state at which a time on the tape passes. */
uint64_t tk_board_time_of(const tk_board *board, double seconds);

/* Runs up to a breakpoint or the time limit, and types the waiting keys on the way. */
tk_stop tk_board_run(tk_board *board);

/* Calls and runs a routine that reports an error in the carry flag. */
tk_stop tk_board_call_checked(tk_board *board, uint16_t address);

#endif
