/* The board for libtape's own routines. routines/common/board.asm describes it. */
#include "core/base.h"
#include "z80/machine.h"
#include "z80/machines/z9001.h"

/* Hz. Each format's assembly counts its T-states for one of these. */
#define MULTI_RATE_CLOCK 3686400U /* V-Tape and SuperTape */
#define AC1_CLOCK 3000000U
#define KC_CLOCK 2457600U

#define LOAD 0x0000U
#define SAVE 0x0003U
#define STACK 0xF000U
#define TIMER_TICK_STATES 16U
#define STORE_BANK 1
#define DISK_BUFFER 0x0100 /* in the store */

enum {
    PORT_TAPE,
    PORT_STORE_LOW,
    PORT_STORE_HIGH,
    PORT_STORE,
    PORT_TIMER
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

#define AC1_USUAL_NAME_SIZE 16U
#define AC1_LONG_NAME_SIZE 40U
#define AC1_START_OFFSET 40U
#define AC1_NAME_SIZE_OFFSET 42U
#define AC1_BASIC_NAME_SIZE 6U
#define AC1_BASIC_PROGRAM 0x60F7U

#define KC_NAME_SIZE 11U
#define KC_ADDRESS_COUNT_OFFSET 16U
#define KC_START_OFFSET 21U
#define KC_USUAL_ADDRESS_COUNT 2U /* CAOS counts a start address as a third */
#define Z9001_NO_START 0xFFFFU
#define KC_BASIC_NAME_OFFSET 3U /* after as many type bytes */
#define KC_BASIC_NAME_SIZE 8U

static const uint8_t vtape_code[] = {
#include "routines/vtape.inc"
};

static const uint8_t supertape_code[] = {
#include "routines/supertape.inc"
};

static const uint8_t ac1_code[] = {
#include "routines/ac1.inc"
};

static const uint8_t ac1_basic_code[] = {
#include "routines/ac1_basic.inc"
};

static const uint8_t z9001_code[] = {
#include "routines/z9001.inc"
};

static const uint8_t kc85_code[] = {
#include "routines/kc85.inc"
};

static const uint8_t kc_basic_code[] = {
#include "routines/kc_basic.inc"
};

static uint8_t read_port(tk_board *board, uint8_t port)
{
    if (port == PORT_TIMER) {
        return (uint8_t)(board->cpu.time / TIMER_TICK_STATES);
    }
    return port == PORT_STORE ? board->ram[STORE_BANK][board->store_address++] : 0;
}

static void write_port(tk_board *board, uint8_t port, uint8_t value)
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
static const tk_wiring wiring = {.polled = &tape_port, .read_port = read_port, .write_port = write_port};

static void power_on(tk_job *job, const uint8_t *code, size_t code_size, uint32_t clock)
{
    tk_board *board = job->board;
    tk_job_power_on(job, &wiring, clock);
    tk_board_map_rom(board, 0, code, code_size);
    board->cpu.sp = STACK;
    tk_z80_poke(&board->cpu, DELAY_STEPS, 1);
    tk_board_set_word(board, SIZE, (uint32_t)job->info->size);
    if (job->routines->relocates) {
        tk_board_set_word(board, FIRST_ADDRESS, (uint32_t)job->base);
    }
}

static void set_name(const tk_job *job, uint16_t address, size_t size, uint8_t padding)
{
    const tape_file_info *info = job->info;
    for (size_t i = 0; i < size; i++) {
        tk_z80_poke(&job->board->cpu, (uint16_t)(address + i),
                    i < info->name_size ? info->name_bytes[i] : padding);
    }
}

static bool boot_vtape(tk_job *job)
{
    tk_board *board = job->board;
    power_on(job, vtape_code, sizeof vtape_code, MULTI_RATE_CLOCK);
    set_name(job, HEADER, VTAPE_NAME_SIZE, 0);
    const uint32_t half_cell = MULTI_RATE_CLOCK / 2 / job->info->rate;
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
    power_on(job, supertape_code, sizeof supertape_code, MULTI_RATE_CLOCK);
    set_name(job, HEADER, SUPERTAPE_NAME_SIZE, 0);
    tk_z80_poke(&job->board->cpu, HEADER + SUPERTAPE_NAME_SIZE,
                job->info->rate == SUPERTAPE_FAST_RATE ? SUPERTAPE_FAST_FLAG : 0);
    return true;
}

/* The size of a name is not on the tape, so the board acts as the monitor that wrote the file. */
static bool boot_ac1(tk_job *job)
{
    const size_t name_size = job->info->name_size > 0 ? tk_min_size(job->info->name_size, AC1_LONG_NAME_SIZE)
                                                      : AC1_USUAL_NAME_SIZE;
    power_on(job, ac1_code, sizeof ac1_code, AC1_CLOCK);
    set_name(job, HEADER, name_size, ' ');
    tk_board_set_word(job->board, HEADER + AC1_NAME_SIZE_OFFSET, (uint32_t)name_size);
    tk_board_set_word(job->board, HEADER + AC1_START_OFFSET, tk_job_start(job, 0));
    return true;
}

static bool boot_ac1_basic(tk_job *job)
{
    power_on(job, ac1_basic_code, sizeof ac1_basic_code, AC1_CLOCK);
    set_name(job, HEADER, AC1_BASIC_NAME_SIZE, ' ');
    return true;
}

static void set_kc_header(const tk_job *job, uint8_t address_count, uint32_t no_start)
{
    set_name(job, HEADER, KC_NAME_SIZE, 0);
    tk_z80_poke(&job->board->cpu, HEADER + KC_ADDRESS_COUNT_OFFSET, address_count);
    tk_board_set_word(job->board, HEADER + KC_START_OFFSET, tk_job_start(job, no_start));
}

static bool boot_z9001(tk_job *job)
{
    power_on(job, z9001_code, sizeof z9001_code, KC_CLOCK);
    set_kc_header(job, KC_USUAL_ADDRESS_COUNT, Z9001_NO_START);
    return true;
}

static bool boot_kc85(tk_job *job)
{
    power_on(job, kc85_code, sizeof kc85_code, KC_CLOCK);
    set_kc_header(job, KC_USUAL_ADDRESS_COUNT + (job->info->start != TAPE_NONE ? 1U : 0U), 0);
    return true;
}

static bool boot_kc_basic(tk_job *job)
{
    const uint8_t type = (uint8_t)(job->info->type != TAPE_NONE ? job->info->type : TK_Z9001_PROGRAM_TYPE);
    const uint8_t types[KC_BASIC_NAME_OFFSET] = {type, type, type};
    power_on(job, kc_basic_code, sizeof kc_basic_code, KC_CLOCK);
    tk_board_store(job->board, HEADER, types, sizeof types);
    set_name(job, HEADER + KC_BASIC_NAME_OFFSET, KC_BASIC_NAME_SIZE, ' ');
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

#define ROUTINES(name, boot_routine)                                                                         \
    .format = (name), .free_last = 0xFFFF, .bank = STORE_BANK, .boot = (boot_routine), .load = load,         \
    .save = save

static const tk_routines vtape = {ROUTINES("vtape", boot_vtape)};
static const tk_routines supertape = {ROUTINES("supertape", boot_supertape),
                                      .intervals = TK_INTERVALS_BIPHASE_WITH_SLOW_HEADER};
static const tk_routines ac1 = {ROUTINES("ac1", boot_ac1)};
static const tk_routines ac1_basic = {ROUTINES("ac1-basic", boot_ac1_basic), .free_first = AC1_BASIC_PROGRAM,
                                      .relocates = true};
static const tk_routines z9001 = {ROUTINES("z9001", boot_z9001), .intervals = TK_INTERVALS_PERIODS};
static const tk_routines kc85 = {ROUTINES("kc85", boot_kc85), .intervals = TK_INTERVALS_PERIODS};
static const tk_routines kc_basic = {ROUTINES("kc-basic", boot_kc_basic), .intervals = TK_INTERVALS_PERIODS,
                                     .free_first = TK_Z9001_BASIC_PROGRAM, .relocates = true,
                                     .why_unsuitable = tk_z9001_require_program};

const tape_machine tk_built_in_machines[] = {
    {{"built-in", "built-in routines", true},
     {TK_ROM_NONE},
     NULL,
     {&vtape, &supertape, &ac1, &ac1_basic, &z9001, &kc85, &kc_basic}},
    {.model = NULL},
};
