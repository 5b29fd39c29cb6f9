/* The AC1 and the LLC2: the standard format, Turbo-Tape and both BASICs, driven through their prompts. */
#include "z80/machine.h"

#define MONITOR_KEY 0x0008U
#define MONITOR_SIZE 0x1000U

#define TURBO_READ_BLOCKS 0x0C81U /* called for the header, then for the data */
#define TURBO_BAD_BLOCK 0x0C9CU
#define TURBO_DESTINATION 0x1880U
#define TURBO_HEADER_BUFFER 0x18B6U

#define BASIC_VARIABLES 0x6000U
#define BASIC_PROGRAM 0x60F7U
#define BASIC_END_POINTER 0x60D2U
#define BASIC_8K_KEY 0x5E5CU
#define BASIC_8K_LOADED 0x5D57U
#define BASIC_8K_BAD_FILE 0x5D5DU

typedef struct ac1_model {
    const tk_wiring *wiring;
    uint32_t clock;
    bool runs_from_ram;
    const char *load_command; /* this and the rest are for the standard format */
    uint16_t loaded;
    uint16_t failed;
} ac1_model;

static bool boot_monitor(tk_job *job)
{
    const ac1_model *model = job->machine->model;
    tk_board *board = job->board;
    tk_job_power_on(job, model->wiring, model->clock);
    if (model->runs_from_ram) {
        tk_board_map_ram(board, 0, 0, MONITOR_SIZE);
        tk_board_store(board, 0, board->rom, MONITOR_SIZE);
    }
    board->breakpoints[MONITOR_KEY] = TK_STOP_KEY;
    return tk_board_run(board) == TK_STOP_KEY;
}

static bool boot_basic(tk_job *job)
{
    if (!boot_monitor(job)) {
        return false;
    }
    if (job->routines->extra_rom == TK_ROM_AC1_BASIC) {
        job->board->breakpoints[BASIC_8K_KEY] = TK_STOP_KEY;
    }
    tk_board_map_ram(job->board, 0, BASIC_VARIABLES, TK_Z80_PAGE_SIZE); /* one image is a byte too long */
    tk_board_type(job->board, "J 4000\r\r");
    return tk_board_run(job->board) == TK_STOP_KEY;
}

static tk_stop load_with(tk_board *board, const char *command, uint16_t loaded, uint16_t failed)
{
    tk_board_type(board, "%s\r", command);
    board->breakpoints[loaded] = TK_STOP_DONE;
    board->breakpoints[failed] = TK_STOP_FAILED;
    return tk_failed_at_prompt(tk_board_run(board));
}

static tk_stop load_standard(tk_job *job)
{
    const ac1_model *model = job->machine->model;
    return load_with(job->board, model->load_command, model->loaded, model->failed);
}

static tk_stop save_standard(tk_job *job)
{
    tk_board_type(job->board, "S %04X %04X %04X %s\r", (uint32_t)job->base, tk_job_last(job),
                  tk_job_start(job, 0), tk_job_name(job).text);
    return tk_done_at_prompt(tk_board_run(job->board));
}

static tk_stop load_8k_basic(tk_job *job)
{
    return load_with(job->board, "CLOAD\"X\"", BASIC_8K_LOADED, BASIC_8K_BAD_FILE);
}

static tk_stop save_basic(tk_job *job)
{
    /* Grafik-BASIC also saves the byte that the pointer is on. */
    const bool turbo = job->routines->extra_rom != TK_ROM_AC1_BASIC;
    tk_board_set_word(job->board, BASIC_END_POINTER, tk_job_last(job) + (turbo ? 0 : 1));
    tk_board_type(job->board, "CSAVE\"%s\"\r", tk_job_name(job).text);
    return tk_done_at_prompt(tk_board_run(job->board));
}

static const char *type_prefix(const tk_job *job)
{
    return job->info->type == 'D' ? "*" : "";
}

/* Errors count only in the data: the header's checksum is ignored. */
static tk_stop load_turbo(tk_job *job)
{
    tk_board *board = job->board;
    if (job->routines->extra_rom != TK_ROM_NONE) {
        tk_board_type(board, "CLOAD\" \"\r");
    } else {
        tk_board_type(board, "L %s\"\"\r", type_prefix(job));
    }
    board->breakpoints[TURBO_READ_BLOCKS] = TK_STOP_WATCH;
    tk_stop stop = TK_STOP_NONE;
    while ((stop = tk_board_run(board)) == TK_STOP_WATCH) {
        if (tk_board_word(board, TURBO_DESTINATION) != TURBO_HEADER_BUFFER) {
            board->breakpoints[TURBO_BAD_BLOCK] = TK_STOP_FAILED;
            board->breakpoints[tk_board_word(board, board->cpu.sp)] = TK_STOP_DONE;
        }
    }
    return tk_failed_at_prompt(stop);
}

static tk_stop save_turbo(tk_job *job)
{
    tk_board_type(job->board, "K %04X %04X %s\"%s\"\r", (uint32_t)job->base, tk_job_last(job),
                  type_prefix(job), tk_job_name(job).text);
    return tk_done_at_prompt(tk_board_run(job->board));
}

#define TURBO_TYPES "of Turbo-Tape's types, only P, D and B can be run"

static const char *require_monitor_type(const tape_file *file)
{
    const int32_t type = tape_file_get_info(file)->type;
    return type == 'P' || type == 'D' || type == TAPE_NONE ? NULL : TURBO_TYPES;
}

static const char *require_basic_type(const tape_file *file)
{
    return tape_file_get_info(file)->type == 'B' ? NULL : TURBO_TYPES;
}

/* The LLC2's screen is at C000. The AC1's stack is below the payload, but BASIC's is at the top. */
#define STANDARD(last)                                                                                       \
    {                                                                                                        \
        .format = "ac1", .free_first = 0x1880, .free_last = (last), .boot = boot_monitor,                    \
        .load = load_standard, .save = save_standard                                                         \
    }
#define TURBO(last)                                                                                          \
    {                                                                                                        \
        .format = "ac1-turbo", .intervals = TK_INTERVALS_BIPHASE_WITH_TONE, .free_first = 0x18E0,            \
        .free_last = (last), .why_unsuitable = require_monitor_type, .boot = boot_monitor,                   \
        .load = load_turbo, .save = save_turbo                                                               \
    }
#define TURBO_BASIC(rom, last)                                                                               \
    {                                                                                                        \
        .format = "ac1-turbo", .intervals = TK_INTERVALS_BIPHASE_WITH_TONE, .extra_rom = (rom),              \
        .free_first = BASIC_PROGRAM, .free_last = (last), .relocates = true,                                 \
        .why_unsuitable = require_basic_type, .boot = boot_basic, .load = load_turbo, .save = save_basic     \
    }

static const tk_routines ac1_standard = STANDARD(0xFEFF), llc2_standard = STANDARD(0xBFFF);
static const tk_routines ac1_turbo = TURBO(0xFFDF), llc2_turbo = TURBO(0xBFFF);
static const tk_routines ac1_turbo_basic = TURBO_BASIC(TK_ROM_AC1_GRAPHIC_BASIC, 0xFCFF);
static const tk_routines llc2_turbo_basic = TURBO_BASIC(TK_ROM_LLC2_GRAPHIC_BASIC, 0xBCFF);
static const tk_routines basic_8k = {.format = "ac1-basic",
                                     .extra_rom = TK_ROM_AC1_BASIC,
                                     .free_first = BASIC_PROGRAM,
                                     .free_last = 0xFCFF,
                                     .relocates = true,
                                     .boot = boot_basic,
                                     .load = load_8k_basic,
                                     .save = save_basic};

static const tk_polled_wiring ac1_port = {.port = 0x05, .in_mask = 0x80, .out_mask = 0x40};
static const tk_polled_wiring llc2_port = {.port = 0xE9, .in_mask = 0x02, .out_mask = 0x01};
static const tk_wiring ac1_wiring = {.polled = &ac1_port}, llc2_wiring = {.polled = &llc2_port};

static const ac1_model monitor_31 = {&ac1_wiring, 2000000, false, "L", 0x0408, 0x0456};
static const ac1_model scch = {&ac1_wiring, 2000000, false, "Q =", 0x0A27, 0x0A1C};
static const ac1_model llc2 = {&llc2_wiring, 3000000, true, "Q =", 0x0A27, 0x0A1C};

/* clang-format off */
const tape_machine tk_ac1_machines[] = {
    {{"ac1-3.1", "AC1 monitor 3.1", false}, {TK_ROM_AC1_31}, &monitor_31, {&ac1_standard, &basic_8k}},
    {{"ac1-3.1-16", "AC1 monitor 3.1, 16 lines", false}, {TK_ROM_AC1_31_SMALL}, &monitor_31,
        {&ac1_standard, &basic_8k}},
    {{"ac1-3.1-short", "AC1 monitor 3.1, short names", false}, {TK_ROM_AC1_31_FIRST}, &monitor_31,
        {&ac1_standard, &basic_8k}},
    {{"ac1-scch-8.0", "AC1 SCCH monitor 8.0", false}, {TK_ROM_AC1_SCCH_80}, &scch,
        {&ac1_standard, &ac1_turbo, &ac1_turbo_basic}},
    {{"ac1-scch-10.88", "AC1 SCCH monitor 10/88", false}, {TK_ROM_AC1_SCCH_1088}, &scch,
        {&ac1_turbo, &ac1_turbo_basic}},
    {{"ac1-2010", "AC1-2010 monitor", false}, {TK_ROM_AC1_2010}, &scch,
        {&ac1_standard, &ac1_turbo, &ac1_turbo_basic}},
    {{"llc2-9.1", "LLC2 SCCH monitor 9.1", false}, {TK_ROM_LLC2_91}, &llc2,
        {&llc2_standard, &llc2_turbo, &llc2_turbo_basic}},
    {.model = NULL},
};
/* clang-format on */
