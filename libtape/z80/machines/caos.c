/* The KC 85/2 to /4 and their CAOS, driven through the prompt. */
#include "z80/machine.h"

#define COLD_START 0xF000U
#define ROUTINE_TABLE_POINTER 0xB7B0U
#define ROUTINE_TEXT 0U /* with the character in A */
#define ROUTINE_KEY 4U
#define KEY_CELL 0x01FDU
#define KEY_FLAGS 0x01F8U
#define KEY_READY 0x01U
#define SETUP_STATES 20000U /* between two looks at whether the cold start has set the pointer */

typedef struct caos_model {
    uint32_t clock;
} caos_model;

static void press(tk_board *board, uint8_t key)
{
    tk_z80_poke(&board->cpu, KEY_CELL, key);
    tk_z80_poke(&board->cpu, KEY_FLAGS, tk_z80_peek(&board->cpu, KEY_FLAGS) | KEY_READY);
}

static const tk_timed_wiring chips = {.ctc_port = 0x8C, .pio_port = 0x88, .out_channel = 1};
static const tk_wiring wiring = {.timed = &chips, .ram_end = 0xC000, .open_port = 0xFF, .press = press};

static uint16_t routine_address(const tk_board *board, uint32_t number)
{
    return tk_board_word(board, (uint16_t)(tk_board_word(board, ROUTINE_TABLE_POINTER) + 2 * number));
}

static bool boot(tk_job *job)
{
    tk_board *board = job->board;
    tk_job_power_on(job, &wiring, ((const caos_model *)job->machine->model)->clock);
    board->cpu.pc = COLD_START;
    const uint64_t limit = board->limit;
    while (tk_board_word(board, ROUTINE_TABLE_POINTER) < tk_roms[TK_ROM_CAOS_31].address &&
           board->cpu.time < limit) {
        board->limit = board->cpu.time + SETUP_STATES;
        tk_board_run(board);
    }
    board->limit = limit;
    board->breakpoints[routine_address(board, ROUTINE_KEY)] = TK_STOP_KEY;
    return tk_board_run(board) == TK_STOP_KEY;
}

/* It prints > for a good block, ? for a bad one and * for one out of turn. A program starts itself. */
static tk_stop load(tk_job *job)
{
    tk_board *board = job->board;
    const uint16_t text_routine = routine_address(board, ROUTINE_TEXT);
    tk_board_type(board, "LOAD\r");
    board->breakpoints[text_routine] = TK_STOP_WATCH;
    const int32_t start = job->info->start;
    if (start != TAPE_NONE && board->breakpoints[start] == TK_STOP_NONE) {
        board->breakpoints[start] = TK_STOP_DONE;
    }
    tk_stop stop = TK_STOP_NONE;
    while ((stop = tk_board_run(board)) == TK_STOP_WATCH) {
        const uint8_t character = board->cpu.reg[TK_Z80_A];
        if (character == '>') {
            job->error_time = TK_NEVER;
        } else if (character == '?' || character == '*') {
            tk_job_note_error(job);
        }
    }
    return job->error_time == TK_NEVER ? tk_done_at_prompt(stop) : tk_failed_at_prompt(stop);
}

static tk_stop save(tk_job *job)
{
    const uint32_t first = (uint32_t)job->base;
    const uint32_t end = tk_job_last(job) + 1;
    if (job->info->start != TAPE_NONE) {
        tk_board_type(job->board, "SAVE %X %X %X\r%s\r", first, end, tk_job_start(job, 0),
                      tk_job_name(job).text);
    } else {
        tk_board_type(job->board, "SAVE %X %X\r%s\r", first, end, tk_job_name(job).text);
    }
    return tk_done_at_prompt(tk_board_run(job->board));
}

static const tk_routines files = {.format = "kc85",
                                  .intervals = TK_INTERVALS_PERIODS,
                                  .free_first = 0x0200,
                                  .free_last = 0x7FFF,
                                  .boot = boot,
                                  .load = load,
                                  .save = save};

static const caos_model kc85_3 = {1750000}, kc85_4 = {1773447};

const tape_machine tk_caos_machines[] = {
    {{"caos-3.1", "KC 85/3 CAOS 3.1", false}, {TK_ROM_CAOS_31}, &kc85_3, {&files}},
    {{"caos-4.2", "KC 85/4 CAOS 4.2", false}, {TK_ROM_CAOS_42_LOW, TK_ROM_CAOS_42_HIGH}, &kc85_4, {&files}},
    {{"caos-2.2", "KC 85/2 CAOS 2.2", false}, {TK_ROM_CAOS_22_LOW, TK_ROM_CAOS_22_HIGH}, &kc85_3, {&files}},
    {.model = NULL},
};
