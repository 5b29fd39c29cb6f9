/* The Poly-Computer 880 with a memory expansion. Its tape routines need no cold start. */
#include "z80/machine.h"

#define CLOCK 921600U
#define STACK 0x43A2U
#define FIRST_ADDRESS 0x43EAU
#define LAST_ADDRESS 0x43E8U
#define LOAD 0x11D5U
#define SAVE 0x12C0U
#define BAD_BLOCK 0x11E1U

static const tk_polled_wiring tape_port = {.port = 0x82, .in_mask = 0x02, .out_mask = 0x04};
static const tk_wiring wiring = {.polled = &tape_port};

static bool boot(tk_job *job)
{
    tk_job_power_on(job, &wiring, CLOCK);
    job->board->cpu.sp = STACK;
    job->board->breakpoints[BAD_BLOCK] = TK_STOP_FAILED;
    tk_board_set_word(job->board, FIRST_ADDRESS, (uint32_t)job->base);
    tk_board_set_word(job->board, LAST_ADDRESS, tk_job_last(job));
    return true;
}

static tk_stop load(tk_job *job)
{
    tk_board_call(job->board, LOAD);
    return tk_board_run(job->board);
}

static tk_stop save(tk_job *job)
{
    tk_board_call(job->board, SAVE);
    return tk_board_run(job->board);
}

static const tk_routines plain = {.format = "poly880",
                                  .intervals = TK_INTERVALS_BIPHASE_WITH_TONE,
                                  .free_first = 0x8000,
                                  .free_last = 0xFFFF,
                                  .relocates = true,
                                  .boot = boot,
                                  .load = load,
                                  .save = save};

const tape_machine tk_poly880_machines[] = {
    {{"poly880", "Poly-880 monitor", false}, {TK_ROM_POLY880}, NULL, {&plain}},
    {.model = NULL},
};
