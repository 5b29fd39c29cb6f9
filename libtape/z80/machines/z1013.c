/* The Z1013: its monitors' plain format, and Headersave. The routines are called after a cold start. */
#include "z80/machine.h"

#define COLD_START 0xF000U
#define FIRST_ADDRESS 0x001BU
#define LAST_ADDRESS 0x001DU
#define START_ADDRESS 0x0023U

#define HEADERSAVE_LOAD 0xFFF1U
#define HEADERSAVE_SAVE 0xFFF4U
#define HEADERSAVE_LOADED 0xFC9BU
#define HEADERSAVE_BAD_BLOCK 0xFD70U
#define ANY_TYPE ' '

#define MEGAHERTZ 1000000U
#define RATE_PER_MEGAHERTZ 1300U /* the rate follows the clock */

typedef struct z1013_model {
    uint16_t key;
    uint16_t save; /* this and the rest are for the plain format */
    uint16_t load;
    uint16_t bad_block;
} z1013_model;

static const tk_polled_wiring tape_port = {
    .port = 0x02, .in_mask = 0x40, .out_mask = 0x80, .high_mask = 0x3F};
static const tk_wiring wiring = {.polled = &tape_port, .open_port = 0xFF};

static bool boot(tk_job *job)
{
    const z1013_model *model = job->machine->model;
    const uint32_t megahertz = (job->info->rate + RATE_PER_MEGAHERTZ / 2) / RATE_PER_MEGAHERTZ;
    tk_job_power_on(job, &wiring, megahertz * MEGAHERTZ);
    job->board->breakpoints[model->key] = TK_STOP_KEY;
    job->board->cpu.pc = COLD_START;
    return tk_board_run(job->board) == TK_STOP_KEY;
}

static tk_stop run_on_payload(tk_job *job, uint16_t routine)
{
    tk_board_set_word(job->board, FIRST_ADDRESS, (uint32_t)job->base);
    tk_board_set_word(job->board, LAST_ADDRESS, tk_job_last(job));
    tk_board_call(job->board, routine);
    return tk_failed_at_prompt(tk_board_run(job->board));
}

static tk_stop load_plain(tk_job *job)
{
    const z1013_model *model = job->machine->model;
    job->board->breakpoints[model->bad_block] = TK_STOP_FAILED;
    return run_on_payload(job, model->load);
}

static tk_stop save_plain(tk_job *job)
{
    return run_on_payload(job, ((const z1013_model *)job->machine->model)->save);
}

static tk_stop load_with_header(tk_job *job)
{
    tk_board *board = job->board;
    tk_board_set_word(board, FIRST_ADDRESS, 0); /* no other load address */
    board->cpu.reg[TK_Z80_A] = 0;               /* the next file, whatever its name */
    tk_z80_set_pair(&board->cpu, TK_Z80_IYH, ANY_TYPE << 8);
    board->breakpoints[HEADERSAVE_LOADED] = TK_STOP_DONE;
    board->breakpoints[HEADERSAVE_BAD_BLOCK] = TK_STOP_FAILED;
    tk_board_call(board, HEADERSAVE_LOAD);
    const tk_stop stop = tk_board_run(board);
    return stop == TK_STOP_TIME || board->cpu.pc == HEADERSAVE_LOADED ? stop : TK_STOP_FAILED;
}

static tk_stop save_with_header(tk_job *job)
{
    tk_board *board = job->board;
    tk_board_set_word(board, START_ADDRESS, tk_job_start(job, 0));
    board->cpu.reg[TK_Z80_A] = 0; /* a new header */
    board->cpu.reg[TK_Z80_IYH] = (uint8_t)(job->info->type != TAPE_NONE ? job->info->type : ANY_TYPE);
    tk_board_type(board, "%.16s\rN", tk_job_name(job).text); /* N declines to verify */
    return run_on_payload(job, HEADERSAVE_SAVE);
}

#define ROUTINES(name)                                                                                       \
    .format = (name), .intervals = TK_INTERVALS_BIPHASE_WITH_TONE, .free_first = 0x0100, .free_last = 0xEBFF

static const tk_routines plain = {ROUTINES("z1013"), .relocates = true, .boot = boot, .load = load_plain,
                                  .save = save_plain};
static const tk_routines headersave = {ROUTINES("headersave"), .boot = boot, .load = load_with_header,
                                       .save = save_with_header};

static const z1013_model monitor_202 = {0xF20C, 0xF369, 0xF3F8, 0xF400};
static const z1013_model monitor_a2 = {0xF219, 0xF3A6, 0xF435, 0xF43D};
static const z1013_model brosig = {.key = 0xF20C};

const tape_machine tk_z1013_machines[] = {
    {{"z1013-2.02", "Z1013 monitor 2.02", false}, {TK_ROM_Z1013_202}, &monitor_202, {&plain}},
    {{"z1013-a2", "Z1013 monitor A.2", false}, {TK_ROM_Z1013_A2}, &monitor_a2, {&plain}},
    {{"z1013-k7659", "Z1013 Brosig monitor, K7659", false}, {TK_ROM_BROSIG_K7659}, &brosig, {&headersave}},
    {{"z1013-s6009", "Z1013 Brosig monitor, S6009", false}, {TK_ROM_BROSIG_S6009}, &brosig, {&headersave}},
    {{"z1013-k7669", "Z1013 INCOM monitor, K7669", false}, {TK_ROM_BROSIG_K7669}, &brosig, {&headersave}},
    {.model = NULL},
};
