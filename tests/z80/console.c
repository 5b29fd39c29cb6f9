#include "console.h"

#include "core/base.h"
#include "rig.h"
#include "rom_folder.h"
#include "z80/registry.h"

#include <check.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SAMPLE_RATE 96000
#define PATIENCE_SECONDS 600U
#define INTERPRETER 0xC000U /* where the machines have it whose ROM table does not name it */

/* Where each character that is printed passes, in A. */
#define KC_TEXT 0xDDD5U
#define AC1_TEXT 0x0010U

typedef struct basic {
    const char *dialect;
    const char *machine;
    const char *format;
    const char *interpreter; /* the end of its path, or NULL if the machine starts BASIC by itself */
    const char *start;       /* the keys that start it then */
    uint16_t text;
    uint16_t program;
    uint16_t end_pointer;
} basic;

static const basic basics[] = {
    {"kc87", "z9001-1.3", "kc-basic", NULL, NULL, KC_TEXT, 0x0401, 0x03D7},
    {"kc85", "caos-3.1", "kc85", "kc85/basic_c000.bin", "BASIC\r\r", KC_TEXT, 0x0401, 0x03D7},
    {"z1013", "z1013-2.02", "z1013", "z1013/kcbasic.bin", "J C000\r\r", KC_TEXT, 0x0401, 0x03D7},
    {"ac1-8k", "ac1-3.1", "ac1-basic", NULL, NULL, AC1_TEXT, 0x60F7, 0x60D2},
    {"ac1-grafik", "ac1-scch-8.0", "ac1-turbo", NULL, NULL, AC1_TEXT, 0x60F7, 0x60D2},
};

static const basic *running;
static tape_rom_set *roms;
static tape_file *model;
static tk_job job;
static uint8_t interpreter[LARGEST_FILE];

static bool is(const char *dialect)
{
    return strcmp(running->dialect, dialect) == 0;
}

static const char *run(void)
{
    static char printed[4 * TK_Z80_MEMORY_SIZE];
    tk_board *board = job.board;
    board->limit = board->cpu.time + (uint64_t)PATIENCE_SECONDS * board->clock;
    size_t length = 0;
    tk_stop stop = TK_STOP_NONE;
    while ((stop = tk_board_run(board)) == TK_STOP_WATCH && length + 1 < sizeof printed) {
        const uint8_t byte = board->cpu.reg[TK_Z80_A] & INT8_MAX; /* Grafik-BASIC marks keywords in bit 7 */
        if (byte == '\r' || byte >= ' ') {
            printed[length++] = (char)(byte == '\r' ? '\n' : byte);
        }
    }
    printed[length] = '\0';
    ck_assert_msg(stop == TK_STOP_KEY, "BASIC did not come back, after printing %.200s", printed);
    return printed;
}

bool console_open(const char *dialect)
{
    for (running = basics; !is(dialect); running++) {
        ck_assert(running + 1 < basics + TK_COUNT_OF(basics));
    }
    size_t size = 0;
    roms = rom_folder_load(running->interpreter, interpreter, &size);
    if (running->interpreter != NULL && size == 0) {
        return false;
    }
    tape_file_spec spec = rig_spec(running->format, 0, 1);
    spec.type = is("ac1-grafik") ? 'B' : spec.type;
    model = rig_create(&spec);
    tape_check_options options = TAPE_CHECK_OPTIONS_INIT;
    options.roms = roms;
    options.machine = tape_machine_find(running->machine);
    if (!tape_machine_is_ready(options.machine, roms, spec.format)) {
        return false;
    }
    ck_assert_int_eq(tk_job_init(&job, model, &options, "loader", NULL), TAPE_OK);
    ck_assert_int_eq(tk_job_boot(&job, NULL), TAPE_OK);
    job.board->breakpoints[running->text] = TK_STOP_WATCH;
    if (running->interpreter != NULL) {
        tk_board_map_rom(job.board, INTERPRETER, interpreter, size);
        tk_board_type(job.board, "%s", running->start);
        run();
    }
    return true;
}

void console_close(void)
{
    tk_job_clear(&job);
    tape_file_destroy(model);
    tape_rom_set_destroy(roms);
    model = NULL;
    roms = NULL;
}

const char *console_enter(const char *line)
{
    tk_board_type(job.board, "%s\r", line);
    return run();
}

tape_file *console_save(const char *line)
{
    tk_edge_list edges = {0};
    job.board->deck.recording = &edges;
    console_enter(line);
    job.board->deck.recording = NULL;
    ck_assert_uint_gt(edges.count, 0);
    tape_decoder *decoder = NULL;
    ck_assert_int_eq(tape_decoder_create(NULL, &decoder, NULL), TAPE_OK);
    ck_assert_int_eq(tape_decoder_begin(decoder, SAMPLE_RATE, 1, 0, NULL), TAPE_OK);
    const double begin = edges.times[0] - 1;
    const size_t frames = (size_t)((edges.times[edges.count - 1] + 1 - begin) * SAMPLE_RATE);
    float *samples = calloc(frames, sizeof *samples);
    ck_assert_ptr_nonnull(samples);
    for (size_t i = 0, passed = 0; i < frames; i++) {
        while (passed < edges.count && edges.times[passed] < begin + (double)i / SAMPLE_RATE) {
            passed++;
        }
        samples[i] = passed % 2 != 0 ? 0.5F : -0.5F;
    }
    ck_assert_int_eq(tape_decoder_feed(decoder, samples, frames, NULL), TAPE_OK);
    ck_assert_int_eq(tape_decoder_finish(decoder, NULL), TAPE_OK);
    ck_assert_uint_eq(tape_file_list_count(tape_decoder_files(decoder)), 1);
    tape_file *file = NULL;
    ck_assert_int_eq(tape_file_copy(tape_file_list_at(tape_decoder_files(decoder), 0), &file, NULL), TAPE_OK);
    tape_decoder_destroy(decoder);
    free(samples);
    free(edges.times);
    return file;
}

void console_load(const tape_file *file)
{
    const tape_file_info *info = tape_file_get_info(file);
    const uint16_t address = info->load != TAPE_NONE ? (uint16_t)info->load : running->program;
    tk_board_store(job.board, address, info->payload, info->size);
    if (address == running->program) {
        tk_board_set_word(job.board, running->end_pointer, address + (uint32_t)info->size);
    }
}

const uint8_t *console_program(size_t *size)
{
    *size = (size_t)tk_board_word(job.board, running->end_pointer) - running->program;
    return job.board->ram[0] + running->program;
}
