#include "z80/board.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define CHIP_PORTS 4U
#define CASCADE_FROM 2U

static uint64_t earlier(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

uint64_t tk_board_time_of(const tk_board *board, double seconds)
{
    return board->deck.start + (seconds > 0 ? (uint64_t)(seconds * board->deck.states_per_second) : 0);
}

static void schedule_next_edge(tk_board *board)
{
    tk_deck *deck = &board->deck;
    const bool more = deck->played < deck->tape->count;
    deck->next_edge = more ? tk_board_time_of(board, deck->tape->times[deck->played]) : TK_NEVER;
}

void tk_board_play(tk_board *board, const tk_edge_list *tape, uint64_t start, double speed)
{
    board->deck = (tk_deck){.tape = tape, .start = start, .states_per_second = board->clock / speed};
    schedule_next_edge(board);
}

/* Moves the tape on to the CPU's time. Returns whether an edge has passed. */
static bool advance_tape(tk_board *board)
{
    const size_t before = board->deck.played;
    while (board->deck.next_edge <= board->cpu.time) {
        board->deck.played++;
        schedule_next_edge(board);
    }
    return board->deck.played != before;
}

static void record_edge(tk_board *board, uint64_t time)
{
    tk_deck *deck = &board->deck;
    if (deck->recording != NULL && !tk_edge_list_append(deck->recording, (double)time / board->clock)) {
        deck->out_of_memory = true;
    }
}

/* Brings the chips up to the CPU's time, and has the CPU stop for the next thing that happens to them. */
static void update_chips(tk_board *board)
{
    const tk_timed_wiring *timed = board->wiring->timed;
    size_t channel = 0;
    uint64_t zero = 0;
    while ((zero = tk_ctc_next_zero(&board->ctc, &channel)) <= board->cpu.time) {
        tk_ctc_expire(&board->ctc, channel);
        if (channel == timed->out_channel) {
            record_edge(board, zero);
        } else if (channel == CASCADE_FROM && timed->cascade) {
            tk_ctc_trigger(&board->ctc, channel + 1, zero);
        }
    }
    if (advance_tape(board)) {
        tk_pio_strobe(&board->pio[0]);
    }
    board->cpu.int_line = tk_chain_request(board->chain, TK_BOARD_CHAIN) != NULL;
    board->cpu.deadline = earlier(board->cpu.deadline, earlier(zero, board->deck.next_edge));
}

static uint8_t read_tape_port(tk_board *board, const tk_polled_wiring *polled)
{
    const tk_deck *deck = &board->deck;
    advance_tape(board);
    const bool high = deck->tape != NULL && deck->tape->starts_high == (deck->played % 2 == 0);
    return (uint8_t)(((board->latch | polled->high_mask) & ~polled->in_mask) | (high ? polled->in_mask : 0));
}

static uint8_t bus_in(void *context, uint16_t address)
{
    tk_board *board = context;
    const tk_wiring *wiring = board->wiring;
    const uint8_t port = (uint8_t)address;
    const uint32_t index = port % CHIP_PORTS;
    if (wiring->polled != NULL && port == wiring->polled->port) {
        return read_tape_port(board, wiring->polled);
    }
    if (wiring->timed != NULL && port - index == wiring->timed->ctc_port) {
        update_chips(board);
        return tk_ctc_read(&board->ctc, index, board->cpu.time);
    }
    if (wiring->timed != NULL && port - index == wiring->timed->pio_port && index < 2) {
        return tk_pio_read(&board->pio[index], wiring->open_port);
    }
    return wiring->read_port != NULL ? wiring->read_port(board, port) : wiring->open_port;
}

static void write_chips(tk_board *board, const tk_timed_wiring *timed, uint8_t port, uint8_t value)
{
    const uint32_t index = port % CHIP_PORTS;
    update_chips(board);
    if (port - index == timed->ctc_port) {
        tk_ctc_write(&board->ctc, index, value, board->cpu.time);
    } else if (port - index == timed->pio_port && index < 2) {
        board->pio[index].output = value;
    } else if (port - index == timed->pio_port) {
        tk_pio_control(&board->pio[index - 2], value);
    }
    update_chips(board);
}

static void bus_out(void *context, uint16_t address, uint8_t value)
{
    tk_board *board = context;
    const tk_wiring *wiring = board->wiring;
    const uint8_t port = (uint8_t)address;
    if (wiring->timed != NULL) {
        write_chips(board, wiring->timed, port, value);
    } else if (port == wiring->polled->port) {
        if (((board->latch ^ value) & wiring->polled->out_mask) != 0) {
            record_edge(board, board->cpu.time);
        }
        board->latch = value;
    } else if (wiring->write_port != NULL) {
        wiring->write_port(board, port, value);
    }
}

static uint8_t bus_acknowledge(void *context)
{
    tk_board *board = context;
    board->cpu.int_line = false; /* any other request has a lower priority */
    return tk_chain_acknowledge(board->chain, TK_BOARD_CHAIN);
}

static void bus_reti(void *context)
{
    tk_board *board = context;
    tk_chain_return(board->chain, TK_BOARD_CHAIN);
    board->cpu.int_line = tk_chain_request(board->chain, TK_BOARD_CHAIN) != NULL;
}

static void map_read_only(tk_board *board, uint16_t address, size_t size)
{
    memset(board->rom + address, TK_FLOATING_BUS, size);
    for (size_t at = address; at < address + size; at += TK_Z80_PAGE_SIZE) {
        board->cpu.read_page[at / TK_Z80_PAGE_SIZE] = board->rom + at;
        board->cpu.write_page[at / TK_Z80_PAGE_SIZE] = board->discarded_writes;
    }
}

void tk_board_power_on(tk_board *board, const tk_wiring *wiring, uint32_t clock)
{
    memset(board, 0, sizeof *board);
    board->wiring = wiring;
    board->clock = clock;
    board->limit = board->alarm.time = board->deck.next_edge = TK_NEVER;
    for (size_t i = 0; i < TK_BOARD_CHAIN; i++) {
        board->chain[i] = i < TK_CTC_CHANNELS ? &board->ctc.channels[i].interrupt
                                              : &board->pio[i - TK_CTC_CHANNELS].interrupt;
    }
    board->cpu.bus = (tk_z80_bus){board, bus_in, bus_out, bus_acknowledge, bus_reti};
    tk_board_map_ram(board, 0, 0, TK_Z80_MEMORY_SIZE);
    if (wiring->ram_end != 0) {
        map_read_only(board, wiring->ram_end, TK_Z80_MEMORY_SIZE - wiring->ram_end);
    }
    tk_z80_reset(&board->cpu);
}

void tk_board_map_rom(tk_board *board, uint16_t address, const uint8_t *bytes, size_t size)
{
    map_read_only(board, address, size);
    memcpy(board->rom + address, bytes, size);
}

void tk_board_map_ram(tk_board *board, size_t bank, size_t address, size_t size)
{
    for (size_t at = address; at < address + size; at += TK_Z80_PAGE_SIZE) {
        board->cpu.read_page[at / TK_Z80_PAGE_SIZE] = board->ram[bank] + at;
        board->cpu.write_page[at / TK_Z80_PAGE_SIZE] = board->ram[bank] + at;
    }
}

uint16_t tk_board_word(const tk_board *board, uint16_t address)
{
    return (uint16_t)(tk_z80_peek(&board->cpu, address) | tk_z80_peek(&board->cpu, (uint16_t)(address + 1))
                                                              << 8);
}

void tk_board_store(tk_board *board, uint16_t address, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        tk_z80_poke(&board->cpu, (uint16_t)(address + i), bytes[i]);
    }
}

void tk_board_set_word(tk_board *board, uint16_t address, uint32_t value)
{
    const uint8_t bytes[] = {(uint8_t)value, (uint8_t)(value >> 8)};
    tk_board_store(board, address, bytes, sizeof bytes);
}

void tk_board_type(tk_board *board, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(board->keys, sizeof board->keys, format, arguments);
    va_end(arguments);
    board->typed = 0;
}

/* The routine returns into the stack, which is the one place that is sure to hold no code. */
void tk_board_call(tk_board *board, uint16_t address)
{
    board->cpu.sp -= 2;
    tk_board_set_word(board, board->cpu.sp, board->cpu.sp);
    board->breakpoints[board->cpu.sp] = TK_STOP_DONE;
    board->cpu.pc = address;
    board->at_breakpoint = false;
}

static void press_next_key(tk_board *board)
{
    const uint8_t key = (uint8_t)board->keys[board->typed++];
    if (board->wiring->press != NULL) {
        board->wiring->press(board, key);
        board->at_breakpoint = true;
    } else {
        board->cpu.reg[TK_Z80_A] = key;
        board->cpu.pc = tk_board_word(board, board->cpu.sp);
        board->cpu.sp += 2;
    }
}

tk_stop tk_board_run(tk_board *board)
{
    tk_z80 *cpu = &board->cpu;
    while (cpu->time < board->limit) {
        if (cpu->time >= board->alarm.time) {
            board->alarm.time = board->alarm.callback(board->alarm.context);
        }
        cpu->deadline = earlier(board->limit, board->alarm.time);
        if (board->wiring->timed != NULL) {
            update_chips(board);
        }
        if (board->at_breakpoint) {
            board->at_breakpoint = false;
            cpu->int_line =
                false; /* or the interrupt would return to the breakpoint; it is raised again above */
            tk_z80_step(cpu);
        } else if (tk_z80_run(cpu, board->breakpoints)) {
            const tk_stop stop = (tk_stop)board->breakpoints[cpu->pc];
            if (stop != TK_STOP_KEY || board->keys[board->typed] == '\0') {
                board->at_breakpoint = stop != TK_STOP_KEY;
                return stop;
            }
            press_next_key(board);
        }
    }
    return TK_STOP_TIME;
}

tk_stop tk_board_call_checked(tk_board *board, uint16_t address)
{
    tk_board_call(board, address);
    const tk_stop stop = tk_board_run(board);
    const bool carry = (board->cpu.reg[TK_Z80_F] & TK_FLAG_C) != 0;
    return stop == TK_STOP_DONE && carry ? TK_STOP_FAILED : stop;
}
