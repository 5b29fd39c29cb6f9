/* The public side of saving: runs a machine's saver, and compares its signal with the encoder's. */
#include "core/base.h"
#include "core/error.h"
#include "dsp/synth.h"
#include "z80/registry.h"
#include "z80/timing.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <tape/encoder.h>

/* Twice what the slowest saver takes. */
#define LIMIT_SECONDS 40.0
#define LIMIT_SECONDS_PER_BYTE 0.02

/* Of the rendered signal: the silence at either end, and how long the line holds its first and last level. */
#define SILENCE_SECONDS 0.5
#define HOLD_SECONDS 0.02

#define LONGEST_CELLS 4.0 /* no interval but a pause lasts so many bit cells */

/* The encoder refuses sample rates that are too low for a file, although only its edges are needed here. */
#define AMPLE_SAMPLE_RATE 96000

struct tape_save_check {
    tape_save_info info;
    tk_edge_list signal;
    tk_timing timing;
    tk_synth synth;
};

/* Savers fill their last block with whatever follows in memory, so that is made what the file has there. */
static void place_padding(const tape_file *file, uint8_t *memory, size_t room)
{
    const tape_block_info *block = NULL;
    for (size_t i = 0; (block = tape_file_get_block(file, i)) != NULL; i++) {
        if (block->bytes != NULL && block->data.size > 0 &&
            block->payload_offset + block->data.size == tape_file_get_info(file)->size) {
            const size_t used = block->data.offset + block->data.size;
            memcpy(memory, block->bytes + used, tk_min_size(block->size - used, room));
        }
    }
}

static tape_result place_payload(tk_job *job, tape_error *error)
{
    const tape_file_info *info = job->info;
    const tk_routines *routines = job->routines;
    if (info->area_count > 1 || job->buffer != TAPE_NONE) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                       "a saver is run on one stretch of memory, and this file has more");
    }
    if (job->base == TAPE_NONE) {
        job->base = info->load != TAPE_NONE ? info->load : routines->free_first;
    }
    if (info->size == 0 || job->base < routines->free_first || tk_job_last(job) > routines->free_last) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                       "%s has room from %04X to %04X, and the file lies at %04X to %04X",
                       job->machine->info.name, routines->free_first, routines->free_last,
                       (uint32_t)job->base, tk_job_last(job));
    }
    uint8_t *memory = job->board->ram[routines->bank] + job->base;
    memcpy(memory, info->payload, info->size);
    place_padding(job->file, memory + info->size, routines->free_last - tk_job_last(job));
    return TAPE_OK;
}

static tape_result record(tk_job *job, tk_edge_list *signal, tape_error *error)
{
    tape_result result = tk_job_boot(job, error);
    if (result == TAPE_OK) {
        result = place_payload(job, error);
    }
    if (result != TAPE_OK) {
        return result;
    }
    tk_board *board = job->board;
    const double seconds = LIMIT_SECONDS + LIMIT_SECONDS_PER_BYTE * (double)job->info->size;
    board->limit = board->cpu.time + (uint64_t)(seconds * board->clock);
    board->deck.recording = signal;
    const tk_stop stop = job->routines->save(job);
    if (board->deck.out_of_memory) {
        return TK_OUT_OF_MEMORY(error);
    }
    if (stop != TK_STOP_DONE || signal->count < 2) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                       "the saver of %s did not take this file; try a plainer name", job->machine->info.name);
    }
    return TAPE_OK;
}

/* A saver may set its port before it begins; an edge that a pause follows is not yet part of the signal. */
static void trim_start(tk_edge_list *signal, uint32_t rate)
{
    size_t first = 0;
    while (first + 2 < signal->count &&
           (signal->times[first + 1] - signal->times[first]) * rate > LONGEST_CELLS) {
        first++;
    }
    const double origin = signal->times[first] - SILENCE_SECONDS;
    signal->count -= first;
    signal->starts_high = first % 2 != 0;
    for (size_t i = 0; i < signal->count; i++) {
        signal->times[i] = signal->times[first + i] - origin;
    }
}

/* How many of the encoder's intervals lie in its data blocks, but for the first one's lead-in. */
static size_t count_data_intervals(const tape_file *file, const tk_edge_list *signal)
{
    const tape_block_info *block = NULL;
    for (size_t i = 0; (block = tape_file_get_block(file, i)) != NULL && block->data.size == 0;) {
        i++;
    }
    const double from = block != NULL ? block->begin : 0;
    size_t count = 0;
    while (count < signal->count && signal->times[signal->count - 1 - count] > from) {
        count++;
    }
    return count;
}

static tape_result compare(tape_save_check *check, const tk_job *job, tape_error *error)
{
    tape_encoder_options options = TAPE_ENCODER_OPTIONS_INIT;
    options.sample_rate = AMPLE_SAMPLE_RATE;
    tape_encoder *encoder = NULL;
    tk_edge_list signals[TK_WRITERS] = {[TAPE_WRITER_MACHINE] = check->signal};
    tk_edge_list *encoded = &signals[TAPE_WRITER_ENCODER];
    tape_result result = tape_encoder_create(&options, &encoder, error);
    if (result == TAPE_OK) {
        result = tape_encoder_add(encoder, job->file, error);
    }
    if (result == TAPE_OK) {
        result = tape_encoder_edges(encoder, 0, &encoded->times, &encoded->count, error);
    }
    if (result == TAPE_OK) {
        const size_t data_intervals = count_data_intervals(tape_encoder_file(encoder, 0), encoded);
        trim_start(encoded, job->info->rate);
        tk_timing_compare(&check->timing, job->routines->intervals, job->info->rate, signals, data_intervals);
    }
    tape_free(encoded->times);
    tape_encoder_destroy(encoder);
    return result;
}

static tape_result run_saver(tape_save_check *check, const tape_file *file, const tape_check_options *options,
                             tape_error *error)
{
    tk_job job;
    tape_result result = tk_job_init(&job, file, options, "saver", error);
    if (result == TAPE_OK) {
        result = record(&job, &check->signal, error);
    }
    if (result == TAPE_OK) {
        trim_start(&check->signal, job.info->rate);
        result = compare(check, &job, error);
    }
    if (result == TAPE_OK) {
        const tk_timing *timing = &check->timing;
        check->info = (tape_save_info){.machine = job.machine,
                                       .clock = job.board->clock,
                                       .machine_rate = timing->bit_rates[TAPE_WRITER_MACHINE],
                                       .encoder_rate = timing->bit_rates[TAPE_WRITER_ENCODER],
                                       .paired = timing->paired,
                                       .largest_deviation = timing->largest_deviation,
                                       .deviating_kind = timing->deviating_kind,
                                       .edges = check->signal.times,
                                       .edge_count = check->signal.count};
        tk_synth_init(&check->synth);
    }
    tk_job_clear(&job);
    return result;
}

tape_result tape_save_check_run(const tape_file *file, const tape_check_options *options,
                                tape_save_check **check, tape_error *error)
{
    *check = NULL;
    tape_check_options adopted = TAPE_CHECK_OPTIONS_INIT;
    tape_result result = tk_adopt_options(&adopted, sizeof adopted, options, error);
    if (result != TAPE_OK) {
        return result;
    }
    tape_save_check *made = calloc(1, sizeof *made);
    if (made == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    result = run_saver(made, file, &adopted, error);
    if (result != TAPE_OK) {
        tape_save_check_destroy(made);
        return result;
    }
    *check = made;
    return TAPE_OK;
}

void tape_save_check_destroy(tape_save_check *check)
{
    if (check != NULL) {
        free(check->signal.times);
        free(check);
    }
}

const tape_save_info *tape_save_check_get_info(const tape_save_check *check)
{
    return &check->info;
}

const tape_interval_info *tape_save_check_interval(const tape_save_check *check, tape_writer writer,
                                                   size_t index)
{
    return (size_t)writer < TK_WRITERS && index < check->timing.kind_count
               ? &check->timing.kinds[writer][index]
               : NULL;
}

static double last_edge(const tape_save_check *check)
{
    return check->signal.times[check->signal.count - 1];
}

uint64_t tape_save_check_frames(const tape_save_check *check, uint32_t sample_rate)
{
    return (uint64_t)((last_edge(check) + SILENCE_SECONDS) * sample_rate);
}

void tape_save_check_render(const tape_save_check *check, uint32_t sample_rate, uint64_t first_frame,
                            float *samples, size_t count)
{
    const tape_encoder_options defaults = TAPE_ENCODER_OPTIONS_INIT;
    const double level = defaults.level / TK_SYNTH_PEAK;
    const tk_burst burst = {SILENCE_SECONDS - HOLD_SECONDS, last_edge(check) + HOLD_SECONDS,
                            check->signal.times, check->signal.count,
                            (float)(check->signal.starts_high ? -level : level)};
    memset(samples, 0, count * sizeof *samples);
    tk_synth_add(&check->synth, &burst, sample_rate, first_frame, samples, count);
}
