/* The Z9001 (KC 85/1, KC 87): files through the system's calls, BASIC programs through the prompt. */
#include "z80/machines/z9001.h"

#include "z80/machine.h"

#define CLOCK 2457600U
#define COLD_START 0xF000U
#define SCREEN 0xE800U /* its colours, then its characters */
#define SCREEN_SIZE 0x0800U
#define KEY_JUMP 0xF009U
#define KEY_CELL 0x0025U

#define SYSTEM_CALL 0x0005U
#define USER_STACK 0x0200U
#define BUFFER_POINTER 0x001BU
#define DEFAULT_BUFFER 0x0080U
#define HEADER 0x005CU
#define HEADER_ADDRESSES 0x006DU /* load, end and start */
#define NAME_SIZE 11U
#define BLOCK_SIZE 128U
#define NO_START 0xFFFFU

#define BASIC_END_POINTER 0x03D7U
#define BASIC_LOADED 0xDC79U
#define BASIC_PROTECTED_TYPE 0xD7

typedef enum system_function {
    OPEN_TO_READ = 13,
    OPEN_TO_WRITE = 15,
    WRITE_LAST_BLOCK = 16,
    READ_BLOCK = 20,
    WRITE_BLOCK = 21
} system_function;

static void press(tk_board *board, uint8_t key)
{
    tk_z80_poke(&board->cpu, KEY_CELL, key);
}

static const tk_timed_wiring chips = {.ctc_port = 0x80, .pio_port = 0x88, .out_channel = 0, .cascade = true};
static const tk_wiring wiring = {.timed = &chips, .ram_end = 0xC000, .open_port = 0xFF, .press = press};

static bool boot(tk_job *job)
{
    tk_board *board = job->board;
    tk_job_power_on(job, &wiring, CLOCK);
    tk_board_map_ram(board, 0, SCREEN, SCREEN_SIZE);
    if (job->routines->extra_rom != TK_ROM_NONE) {
        tk_board_type(board, "BASIC\r\r");
    }
    board->breakpoints[tk_board_word(board, KEY_JUMP + 1)] = TK_STOP_KEY;
    board->cpu.pc = COLD_START;
    return tk_board_run(board) == TK_STOP_KEY;
}

static tk_stop call_system(tk_board *board, system_function function)
{
    board->cpu.sp = USER_STACK; /* the prompt waits on the system's own */
    board->cpu.reg[TK_Z80_C] = (uint8_t)function;
    return tk_failed_at_prompt(tk_board_call_checked(board, SYSTEM_CALL));
}

/* With the name as the command line would pass it on, in which there is neither lower case nor a blank. */
static tk_stop open_file(const tk_job *job, system_function function)
{
    for (size_t i = 0; i < NAME_SIZE; i++) {
        const uint8_t byte = i < job->info->name_size ? job->info->name_bytes[i] : 0;
        const uint8_t upper = (uint8_t)(byte >= 'a' && byte <= 'z' ? byte - 'a' + 'A' : byte);
        tk_z80_poke(&job->board->cpu, (uint16_t)(HEADER + i), byte == ' ' ? 0 : upper);
    }
    tk_board_set_word(job->board, BUFFER_POINTER, DEFAULT_BUFFER);
    tk_board_type(job->board, "\r");
    return call_system(job->board, function);
}

static tk_stop load_file(tk_job *job)
{
    tk_board *board = job->board;
    tk_stop stop = open_file(job, OPEN_TO_READ);
    tk_board_set_word(board, BUFFER_POINTER, tk_board_word(board, HEADER_ADDRESSES));
    for (bool last = false; stop == TK_STOP_DONE && !last; last = board->cpu.reg[TK_Z80_A] == 1) {
        stop = call_system(board, READ_BLOCK);
    }
    return stop;
}

static tk_stop save_file(tk_job *job)
{
    tk_board *board = job->board;
    tk_board_set_word(board, HEADER_ADDRESSES, (uint32_t)job->base);
    tk_board_set_word(board, HEADER_ADDRESSES + 2, tk_job_last(job));
    tk_board_set_word(board, HEADER_ADDRESSES + 4, tk_job_start(job, NO_START));
    tk_stop stop = open_file(job, OPEN_TO_WRITE);
    tk_board_set_word(board, BUFFER_POINTER, (uint32_t)job->base);
    for (size_t saved = 0; stop == TK_STOP_DONE && saved < job->info->size; saved += BLOCK_SIZE) {
        stop = call_system(board, saved + BLOCK_SIZE < job->info->size ? WRITE_BLOCK : WRITE_LAST_BLOCK);
    }
    return stop;
}

const char *tk_z9001_require_program(const tape_file *file)
{
    const int32_t type = tape_file_get_info(file)->type;
    return type == TK_Z9001_PROGRAM_TYPE || type == BASIC_PROTECTED_TYPE || type == TAPE_NONE
               ? NULL
               : "BASIC reads arrays and listings only for a program that expects them";
}

static tk_stop load_basic(tk_job *job)
{
    tk_board_type(job->board, "CLOAD\"%s\"\r\r", tk_job_name(job).text);
    job->board->breakpoints[BASIC_LOADED] = TK_STOP_DONE;
    return tk_failed_at_prompt(tk_board_run(job->board));
}

static tk_stop save_basic(tk_job *job)
{
    tk_board_set_word(job->board, BASIC_END_POINTER, tk_job_last(job) + 1);
    tk_board_type(job->board, "CSAVE\"%s\"\r\r", tk_job_name(job).text);
    return tk_done_at_prompt(tk_board_run(job->board));
}

static const tk_routines files = {.format = "z9001",
                                  .intervals = TK_INTERVALS_PERIODS,
                                  .free_first = 0x0220,
                                  .free_last = 0xBFFF,
                                  .boot = boot,
                                  .load = load_file,
                                  .save = save_file};

static const tk_routines basic = {.format = "kc-basic",
                                  .intervals = TK_INTERVALS_PERIODS,
                                  .extra_rom = TK_ROM_Z9001_BASIC,
                                  .free_first = TK_Z9001_BASIC_PROGRAM,
                                  .free_last = 0xBDFF,
                                  .relocates = true,
                                  .why_unsuitable = tk_z9001_require_program,
                                  .boot = boot,
                                  .load = load_basic,
                                  .save = save_basic};

const tape_machine tk_z9001_machines[] = {
    {{"z9001-1.2", "Z9001 OS 1.2", false}, {TK_ROM_Z9001_12}, NULL, {&files, &basic}},
    {{"z9001-1.3", "Z9001 OS 1.3", false}, {TK_ROM_Z9001_13}, NULL, {&files, &basic}},
    {{"z9001-1.1", "Z9001 OS 1.1", false}, {TK_ROM_Z9001_11}, NULL, {&files, &basic}},
    {.model = NULL},
};
