/* The PC/M and its V-Tape, driven through the prompt that it starts with. */
#include "core/file.h"
#include "z80/machine.h"

#include <string.h>

#define CLOCK 2500000U
#define KEY_JUMP 0x0059U  /* in the ROM: jumps to the console's input, with the key in A */
#define TEXT_JUMP 0x005CU /* and to its output, with the character in C */
#define BELL 0x07

#define BANK_PORT 0x94U
#define BANK_NUMBER 0x03U
#define BANK_KEEPS_TOP 0x40U
#define BANK_HIDES_ROM 0x80U
#define ROM_SIZE 0x2000U
#define TOP_MEMORY 0xC000U
#define SCREEN 0xF800U

#define FRAME_FLAG 15U /* in a block's bytes */
#define FLAG_DISTANCE 0x44
#define FLAG_FOLLOWING 0x46
#define LEAD_IN_BYTES 1024U
#define DISTANCE_BYTES 512U

typedef struct pcm_model {
    uint16_t disk_buffer; /* through which the frames of a RAM-disk image pass */
} pcm_model;

static void switch_banks(tk_board *board, uint8_t port, uint8_t value)
{
    if (port != BANK_PORT) {
        return;
    }
    const size_t common = (value & BANK_KEEPS_TOP) != 0 ? TOP_MEMORY : SCREEN;
    tk_board_map_ram(board, (value & BANK_NUMBER) % TK_BOARD_BANKS, 0, common);
    tk_board_map_ram(board, 0, common, TK_Z80_MEMORY_SIZE - common);
    for (size_t at = 0; (value & BANK_HIDES_ROM) == 0 && at < ROM_SIZE; at += TK_Z80_PAGE_SIZE) {
        board->cpu.read_page[at / TK_Z80_PAGE_SIZE] = board->rom + at;
    }
}

static const tk_polled_wiring tape_port = {.port = 0x85, .in_mask = 0x80, .out_mask = 0x40};
static const tk_wiring wiring = {.polled = &tape_port, .write_port = switch_banks};

static uint16_t jump_target(const tk_board *board, uint32_t jump)
{
    return (uint16_t)(board->rom[jump + 1] | board->rom[jump + 2] << 8);
}

static bool boot(tk_job *job)
{
    tk_job_power_on(job, &wiring, CLOCK);
    job->board->breakpoints[jump_target(job->board, KEY_JUMP)] = TK_STOP_KEY;
    tk_board_type(job->board, "Z %u\r", job->info->rate);
    if (tk_job_is_disk_image(job)) {
        job->buffer = ((const pcm_model *)job->machine->model)->disk_buffer;
    }
    return tk_board_run(job->board) == TK_STOP_KEY;
}

/* Any name will do; a real one takes longer to match, which moves the gaps in the margin. After an error the
 * loader rings the bell and waits for the frame to come again. */
static tk_stop load(tk_job *job)
{
    tk_board *board = job->board;
    if (job->buffer != TAPE_NONE) {
        tk_board_type(board, "R *.* A\r");
    } else {
        tk_board_type(board, "L *.* 0 /%X\r", tk_job_block_number(job, 0));
    }
    board->breakpoints[jump_target(board, TEXT_JUMP)] = TK_STOP_WATCH;
    tk_stop stop = TK_STOP_NONE;
    while ((stop = tk_board_run(board)) == TK_STOP_WATCH) {
        if (board->cpu.reg[TK_Z80_C] == BELL) {
            tk_job_note_error(job);
        }
    }
    return tk_done_at_prompt(stop);
}

/* The option that makes frames like the file's: D spaces them out, F leaves the file open. */
static const char *save_option(const tape_file *file)
{
    const tape_block_info *last = &file->blocks[file->info.block_count - 1].info;
    const uint8_t flag = last->size > FRAME_FLAG ? last->bytes[FRAME_FLAG] : 0;
    if (flag == FLAG_DISTANCE || file->blocks[0].lead_in % LEAD_IN_BYTES > DISTANCE_BYTES) {
        return "D ";
    }
    return flag == FLAG_FOLLOWING ? "F " : "";
}

static tk_stop save(tk_job *job)
{
    const tk_typed_name name = tk_job_name(job);
    tk_board_type(job->board, "S %s%s %X %X %X /%s%X\r", name.text, strchr(name.text, '.') == NULL ? "." : "",
                  (uint32_t)job->base, tk_job_last(job), tk_job_start(job, 0), save_option(job->file),
                  tk_job_block_number(job, 0));
    return tk_done_at_prompt(tk_board_run(job->board));
}

static const tk_routines vtape_2 = {
    .format = "vtape", .free_last = 0xDDFF, .has_speed_gaps = true, .boot = boot, .load = load, .save = save};
static const tk_routines vtape_3 = {
    .format = "vtape", .free_last = 0xD5FF, .has_speed_gaps = true, .boot = boot, .load = load, .save = save};

static const pcm_model system_2 = {0xE600}, system_3 = {0xF29F}, system_3_wide = {0xF27C};

const tape_machine tk_pcm_machines[] = {
    {{"pcm-2.11", "PC/M system 2.11", false}, {TK_ROM_PCM_211}, &system_2, {&vtape_2}},
    {{"pcm-2.10", "PC/M system 2.10", false}, {TK_ROM_PCM_210}, &system_2, {&vtape_2}},
    {{"pcm-3.30", "PC/M system 3.30", false}, {TK_ROM_PCM_330}, &system_3, {&vtape_3}},
    {{"pcm-3.30-80", "PC/M system 3.30, 80 columns", false},
     {TK_ROM_PCM_330_WIDE},
     &system_3_wide,
     {&vtape_3}},
    {{"pcm-2.02", "PC/M system 2.02", false}, {TK_ROM_PCM_202}, &system_2, {&vtape_2}},
    {.model = NULL},
};
