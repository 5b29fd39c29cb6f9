#include "z80/load.h"

#include "core/base.h"

#include <math.h>

#define READY_SECONDS 1.5 /* from the command to the first edge; the SCCH monitors beep for half of it */
#define GRACE_SECONDS 1.5 /* from the last edge until a loader counts as waiting for ever */

/* On the tape: how soon after a block's end it is in memory, and the next one has not yet begun to be. */
#define STORED_SECONDS 0.015

/* On the tape: an error this soon after a block has begun still belongs to the block before. */
#define REPORT_SECONDS 0.03

typedef struct load_run {
    tk_job *job;
    double origin;
    tape_load_info *info;
    size_t compared; /* blocks */
    bool stored;     /* whether anything of the file has arrived in memory */
} load_run;

/* A block's part of the payload, and its place in the machine. */
typedef struct block_part {
    const uint8_t *bytes;
    size_t size;
    uint32_t address;
    bool unknown; /* the decoder lacks its bytes or its place, so nothing can agree with it */
} block_part;

static block_part part_of(const tk_job *job, size_t index)
{
    const tape_block_info *block = tape_file_get_block(job->file, index);
    const int32_t address = job->buffer != TAPE_NONE ? job->buffer
                            : job->base != TAPE_NONE ? job->base + (int32_t)block->payload_offset
                                                     : block->address;
    if (block->role == TAPE_BLOCK_FILLER) {
        return (block_part){0};
    }
    if (block->status == TAPE_STATUS_MISSING || (address == TAPE_NONE && block->data.size > 0)) {
        return (block_part){.unknown = true};
    }
    if (block->payload_offset >= job->info->size) {
        return (block_part){0};
    }
    return (block_part){job->info->payload + block->payload_offset,
                        tk_min_size(block->data.size, job->info->size - block->payload_offset),
                        (uint32_t)address, false};
}

static uint8_t *memory_at(const tk_job *job, size_t address)
{
    return &job->board->ram[job->routines->bank][address % TK_Z80_MEMORY_SIZE];
}

static bool is_free(const tk_job *job, size_t address)
{
    return address >= job->routines->free_first && address <= job->routines->free_last;
}

/* Fills the file's place with its complement, so that nothing agrees without having been loaded. BASIC's
 * memory is left alone, since it looks there for the program that it appends to. */
static void prepare_memory(const tk_job *job, tape_load_info *info)
{
    for (size_t index = job->info->block_count; index-- > 0;) {
        const block_part part = part_of(job, index);
        for (size_t i = 0; i < part.size; i++) {
            if (!is_free(job, part.address + i)) {
                info->outside_free_memory = job->buffer == TAPE_NONE;
            } else if (job->routines->extra_rom == TK_ROM_NONE) {
                *memory_at(job, part.address + i) = (uint8_t)~part.bytes[i];
            }
        }
    }
}

/* Whether blocks take each other's place, as the parts of a long file do. A block whose data is not part of
 * the payload counts as one byte. */
static bool blocks_overlap(const tk_job *job)
{
    uint8_t claimed[TK_Z80_MEMORY_SIZE / 8] = {0};
    for (size_t index = 0; index < job->info->block_count; index++) {
        const tape_block_info *block = tape_file_get_block(job->file, index);
        block_part part = part_of(job, index);
        if (part.size == 0 && block->role == TAPE_BLOCK_DATA && block->address != TAPE_NONE) {
            part = (block_part){.size = 1, .address = (uint32_t)block->address};
        }
        for (size_t i = 0; i < part.size; i++) {
            const size_t address = (part.address + i) % TK_Z80_MEMORY_SIZE;
            const uint8_t bit = (uint8_t)(1U << address % 8);
            if ((claimed[address / 8] & bit) != 0) {
                return true;
            }
            claimed[address / 8] |= bit;
        }
    }
    return false;
}

/* Keeps the earliest block at which something went wrong. */
static void note_failing_block(load_run *run, size_t index)
{
    if (run->info->block == TAPE_NONE || (size_t)run->info->block > index) {
        run->info->block = (int32_t)index;
    }
}

static void compare_block(load_run *run, size_t index)
{
    const block_part part = part_of(run->job, index);
    tape_load_info *info = run->info;
    if (part.unknown) {
        note_failing_block(run, index);
    }
    size_t alike = 0;
    for (size_t i = 0; i < part.size; i++) {
        if (*memory_at(run->job, part.address + i) == part.bytes[i]) {
            alike++;
        } else if (info->differing_bytes++ == 0) {
            info->first_difference = (int32_t)((part.address + i) % TK_Z80_MEMORY_SIZE);
        }
    }
    if (alike < part.size) {
        note_failing_block(run, index);
    }
    run->stored = run->stored || alike > 0;
}

static uint64_t next_comparison(const load_run *run)
{
    if (run->compared >= run->job->info->block_count) {
        return TK_NEVER;
    }
    const double end = tape_file_get_block(run->job->file, run->compared)->end;
    return isnan(end) ? 0 : tk_board_time_of(run->job->board, end + STORED_SECONDS - run->origin);
}

/* Compares a block before another takes its place. */
static uint64_t compare_early(void *context)
{
    load_run *run = context;
    compare_block(run, run->compared++);
    return next_comparison(run);
}

static size_t block_at(const load_run *run, uint64_t time)
{
    size_t found = 0;
    const tape_block_info *block = NULL;
    for (size_t i = 0; (block = tape_file_get_block(run->job->file, i)) != NULL; i++) {
        if (!isnan(block->begin) &&
            tk_board_time_of(run->job->board, block->begin + REPORT_SECONDS - run->origin) <= time) {
            found = i;
        }
    }
    return found;
}

static void judge(load_run *run, tk_stop stop)
{
    tk_job *job = run->job;
    tape_load_info *info = run->info;
    for (size_t i = run->compared; i < job->info->block_count; i++) {
        compare_block(run, i);
    }
    if (stop == TK_STOP_DONE) {
        info->outcome = info->block == TAPE_NONE ? TAPE_LOAD_AGREES : TAPE_LOAD_DIFFERS;
        return;
    }
    if (stop == TK_STOP_FAILED) {
        tk_job_note_error(job);
    }
    if (job->error_time != TK_NEVER) {
        info->outcome = TAPE_LOAD_REJECTS;
        note_failing_block(run, block_at(run, job->error_time));
    } else {
        info->outcome = TAPE_LOAD_WAITS;
        note_failing_block(run, run->stored ? job->info->block_count - 1 : 0);
    }
}

tape_result tk_load(tk_job *job, const tk_edge_list *tape, double origin, double speed, tape_load_info *info,
                    tape_error *error)
{
    const tape_result result = tk_job_boot(job, error);
    if (result != TAPE_OK) {
        return result;
    }
    *info = (tape_load_info){.machine = job->machine,
                             .block = TAPE_NONE,
                             .first_difference = TAPE_NONE,
                             .slowest = TAPE_NONE,
                             .fastest = TAPE_NONE};
    load_run run = {.job = job, .origin = origin, .info = info};
    prepare_memory(job, info);

    tk_board *board = job->board;
    tk_board_play(board, tape, board->cpu.time + (uint64_t)(READY_SECONDS * board->clock), speed);
    board->limit = tk_board_time_of(board, tape->count > 0 ? tape->times[tape->count - 1] : 0) +
                   (uint64_t)(GRACE_SECONDS * board->clock);
    if (blocks_overlap(job)) {
        board->alarm = (tk_alarm){next_comparison(&run), &run, compare_early};
    }
    judge(&run, job->routines->load(job));
    board->alarm = (tk_alarm){.time = TK_NEVER};
    return TAPE_OK;
}
