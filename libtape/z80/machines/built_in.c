/* The board for libtape's own routines. routines/common/board.asm describes it. */
#include "z80/machine.h"

#define CLOCK 3686400U
#define LOAD 0x0000U
#define SAVE 0x0003U
#define STACK 0xF000U
#define STORE_BANK 1
#define DISK_BUFFER 0x0100 /* in the store */

enum {
    PORT_TAPE,
    PORT_STORE_LOW,
    PORT_STORE_HIGH,
    PORT_STORE
};

#define DELAY_STEPS 0x8000U
#define FIRST_ADDRESS 0x8001U
#define SIZE 0x8003U
#define FIRST_FRAME 0x8005U
#define LAST_FRAME 0x8007U
#define HEADER 0x8010U
#define DELAY_STEP_STATES 128U

#define VTAPE_NAME_SIZE 12U
#define VTAPE_START_OFFSET 18U
#define SUPERTAPE_NAME_SIZE 16U /* the flags follow */
#define SUPERTAPE_FAST_RATE 7200U
#define SUPERTAPE_FAST_FLAG 0x80U

static const uint8_t vtape_code[] = {
#include "routines/vtape.inc"
};

static const uint8_t supertape_code[] = {
#include "routines/supertape.inc"
};

static uint8_t read_store(tk_board *board, uint8_t port)
{
    return port == PORT_STORE ? board->ram[STORE_BANK][board->store_address++] : 0;
}

static void write_store(tk_board *board, uint8_t port, uint8_t value)
{
    if (port == PORT_STORE_LOW) {
        board->store_address = (uint16_t)((board->store_address & 0xFF00) | value);
    } else if (port == PORT_STORE_HIGH) {
        board->store_address = (uint16_t)((board->store_address & 0x00FF) | value << 8);
    } else if (port == PORT_STORE) {
        board->ram[STORE_BANK][board->store_address++] = value;
    }
}

static const tk_polled_wiring tape_port = {.port = PORT_TAPE, .in_mask = 0x80, .out_mask = 0x01};
static const tk_wiring wiring = {.polled = &tape_port, .read_port = read_store, .write_port = write_store};

static void power_on(tk_job *job, const uint8_t *code, size_t code_size, size_t name_size)
{
    const tape_file_info *info = job->info;
    tk_board *board = job->board;
    tk_job_power_on(job, &wiring, CLOCK);
    tk_board_map_rom(board, 0, code, code_size);
    board->cpu.sp = STACK;
    tk_board_store(board, HEADER, info->name_bytes,
                   info->name_size < name_size ? info->name_size : name_size);
    tk_board_set_word(board, SIZE, (uint32_t)info->size);
}

static bool boot_vtape(tk_job *job)
{
    tk_board *board = job->board;
    power_on(job, vtape_code, sizeof vtape_code, VTAPE_NAME_SIZE);
    const uint32_t half_cell = CLOCK / 2 / job->info->rate;
    tk_z80_poke(&board->cpu, DELAY_STEPS, (uint8_t)(half_cell / DELAY_STEP_STATES - 1));
    tk_board_set_word(board, HEADER + VTAPE_START_OFFSET, tk_job_start(job, 0));
    tk_board_set_word(board, FIRST_FRAME, tk_job_block_number(job, 0));
    tk_board_set_word(board, LAST_FRAME, tk_job_block_number(job, job->info->block_count - 1));
    if (tk_job_is_disk_image(job)) {
        job->buffer = DISK_BUFFER;
        tk_board_set_word(board, FIRST_ADDRESS, DISK_BUFFER);
    }
    return true;
}

static bool boot_supertape(tk_job *job)
{
    power_on(job, supertape_code, sizeof supertape_code, SUPERTAPE_NAME_SIZE);
    tk_z80_poke(&job->board->cpu, HEADER + SUPERTAPE_NAME_SIZE,
                job->info->rate == SUPERTAPE_FAST_RATE ? SUPERTAPE_FAST_FLAG : 0);
    return true;
}

static tk_stop load(tk_job *job)
{
    return tk_board_call_checked(job->board, LOAD);
}

static tk_stop save(tk_job *job)
{
    tk_board_set_word(job->board, FIRST_ADDRESS, (uint32_t)job->base);
    tk_board_call(job->board, SAVE);
    return tk_board_run(job->board);
}

static const tk_routines vtape = {.format = "vtape",
                                  .free_last = 0xFFFF,
                                  .bank = STORE_BANK,
                                  .boot = boot_vtape,
                                  .load = load,
                                  .save = save};

static const tk_routines supertape = {.format = "supertape",
                                      .intervals = TK_INTERVALS_BIPHASE_WITH_SLOW_HEADER,
                                      .free_last = 0xFFFF,
                                      .bank = STORE_BANK,
                                      .boot = boot_supertape,
                                      .load = load,
                                      .save = save};

const tape_machine tk_built_in_machines[] = {
    {{"built-in", "built-in routines", true}, {TK_ROM_NONE}, NULL, {&vtape, &supertape}},
    {.model = NULL},
};
