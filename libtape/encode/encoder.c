/* Lays files out on a side: files in, samples out. Each file's format plays its blocks as edges at exact
 * times, in seconds, and dsp/synth turns those into band-limited audio. Only the edges of one file are held
 * at a time. */
#include "core/base.h"
#include "core/edge_writer.h"
#include "core/error.h"
#include "dsp/synth.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <tape/encoder.h>
#include <tape/limits.h>

/* Silence at both ends of the side, since players swallow their first and last moments. */
#define MARGIN_SECONDS 0.5

/* The line rests this long before a file's first edge and after its last, so that both are whole. */
#define HOLD_SECONDS 0.005

#define MAX_GAP_SECONDS 3600.0

struct tape_encoder {
    tape_encoder_options options;
    tape_file_list *files;
    double end; /* of the last file */
    tk_synth synth;

    uint64_t frame;        /* the next one to render */
    size_t current;        /* the first file that may still show in it */
    tk_edge_writer played; /* the edges of the file with the index `played_index` */
    size_t played_index;
    double peak; /* of those edges at a level of 1; 0 until it is needed */
};

static tape_result check_options(const tape_encoder_options *options, tape_error *error)
{
    if (options->sample_rate < TAPE_MIN_SAMPLE_RATE || options->sample_rate > TAPE_MAX_SAMPLE_RATE) {
        return TK_FAIL(error, TAPE_ERROR_LIMIT, "the sample rate of %u Hz is outside the limits of %d to %d",
                       options->sample_rate, TAPE_MIN_SAMPLE_RATE, TAPE_MAX_SAMPLE_RATE);
    }
    if (!(options->level > 0 && options->level <= 1)) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "the level must be above 0 and at most 1");
    }
    if (!(options->gap >= 0 && options->gap <= MAX_GAP_SECONDS)) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "the gap must be 0 to %.0f seconds", MAX_GAP_SECONDS);
    }
    return TAPE_OK;
}

tape_result tape_encoder_create(const tape_encoder_options *options, tape_encoder **encoder,
                                tape_error *error)
{
    *encoder = NULL;
    tape_encoder_options own = TAPE_ENCODER_OPTIONS_INIT;
    tape_result result = tk_adopt_options(&own, sizeof own, options, error);
    if (result == TAPE_OK) {
        result = check_options(&own, error);
    }
    if (result != TAPE_OK) {
        return result;
    }
    tape_encoder *made = calloc(1, sizeof *made);
    if (made == NULL || tape_file_list_create(&made->files, error) != TAPE_OK) {
        free(made);
        return TK_OUT_OF_MEMORY(error);
    }
    made->options = own;
    made->played_index = SIZE_MAX;
    tk_synth_init(&made->synth);
    *encoder = made;
    return TAPE_OK;
}

void tape_encoder_destroy(tape_encoder *encoder)
{
    if (encoder != NULL) {
        tape_file_list_destroy(encoder->files);
        free(encoder->played.edges);
        free(encoder);
    }
}

/* Makes the checksums of a block that is not whole hold, or makes sure that one of them fails. False if it
 * has none. */
static bool seal_or_spoil(const tk_reader *reader, tk_block *block, bool seal)
{
    tk_check checks[TK_MAX_CHECKS];
    const size_t count = reader->checks(block, checks);
    uint8_t *bytes = tk_block_bytes(block);
    uint8_t *last_checksum = NULL;
    bool hold = true;
    for (size_t i = 0; i < count; i++) {
        if (seal) {
            tk_check_seal(&checks[i], bytes);
        }
        hold = hold && tk_check_syndrome(&checks[i], bytes) == 0;
        last_checksum = tk_check_has_checksum(&checks[i]) ? bytes + checks[i].stored_at : last_checksum;
    }
    if (!seal && hold && last_checksum != NULL) {
        *last_checksum ^= UINT8_MAX;
    }
    return last_checksum != NULL;
}

/* A file may be flawed though no block's checksum tells: it stops early, or its pieces may not belong
 * together. Then its last block fails in their place, with each of its readings. */
static void spoil_last_block(tape_file *file)
{
    const tk_block *spoilt = NULL;
    for (size_t i = file->info.block_count; i-- > 0;) {
        tk_block *block = &file->blocks[i];
        if (block->info.bytes != NULL && block->info.role != TAPE_BLOCK_FILLER &&
            (spoilt == NULL || spoilt->slot == block->slot) &&
            seal_or_spoil(file->info.format->reader, block, false)) {
            spoilt = block;
        }
    }
}

/* A block that is missing between two others leaves a gap that shows on the new tape too. */
static bool has_gap(const tape_file *file)
{
    bool has_begun = false;
    bool is_open = false;
    for (size_t i = 0; i < file->info.block_count; i++) {
        const tape_block_info *block = &file->blocks[i].info;
        if (block->role == TAPE_BLOCK_FILLER) {
            continue;
        }
        if (block->bytes != NULL && is_open) {
            return true;
        }
        is_open = has_begun && block->bytes == NULL;
        has_begun |= block->bytes != NULL;
    }
    return false;
}

static void seal_or_spoil_file(tape_file *file, bool seal)
{
    bool shows = has_gap(file);
    for (size_t i = 0; i < file->info.block_count; i++) {
        tk_block *block = &file->blocks[i];
        if (block->info.bytes != NULL && !tape_status_is_whole(block->info.status)) {
            shows |= seal_or_spoil(file->info.format->reader, block, seal) &&
                     block->info.role != TAPE_BLOCK_FILLER && tk_file_is_best_reading(file, i);
        }
    }
    if (!seal && !shows && !tape_status_is_whole(file->info.status)) {
        spoil_last_block(file);
    }
}

/* Plays a file from its `begin`, reusing the writer's memory. */
static bool play(const tape_file *file, tk_block *blocks_to_time, tk_edge_writer *writer)
{
    *writer = (tk_edge_writer){.time = file->info.begin + HOLD_SECONDS,
                               .edges = writer->edges,
                               .capacity = writer->capacity,
                               .blocks = blocks_to_time};
    file->info.format->write(file, writer);
    return !writer->failed;
}

static tape_result check_edges(const tape_encoder *encoder, const tape_file *file, tape_error *error)
{
    const tk_edge_writer *played = &encoder->played;
    if (played->count == 0) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "the file has no block that could be written");
    }
    double shortest = INFINITY;
    for (size_t i = 1; i < played->count; i++) {
        shortest = fmin(shortest, played->edges[i] - played->edges[i - 1]);
    }
    const double needed = ceil(TK_SYNTH_SHORTEST_INTERVAL / shortest);
    if (encoder->options.sample_rate < needed) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                       "%s at %u bit/s needs a sample rate of at least %.0f Hz, not %u",
                       file->info.format->info.name, file->info.rate, needed, encoder->options.sample_rate);
    }
    return TAPE_OK;
}

static tape_result place(tape_encoder *encoder, tape_file *file, tape_error *error)
{
    for (size_t i = 0; i < file->info.block_count; i++) {
        file->blocks[i].info.begin = file->blocks[i].info.end = NAN;
    }
    seal_or_spoil_file(file, encoder->options.seal);
    const bool first = tape_file_list_count(encoder->files) == 0;
    file->info.begin = first ? MARGIN_SECONDS : encoder->end + encoder->options.gap;
    if (!play(file, file->blocks, &encoder->played)) {
        return encoder->played.count < TAPE_MAX_EDGES
                   ? TK_OUT_OF_MEMORY(error)
                   : TK_FAIL(error, TAPE_ERROR_LIMIT, "the file's signal has more edges than the limit of %d",
                             TAPE_MAX_EDGES);
    }
    file->info.end = encoder->played.time + HOLD_SECONDS;
    file->info.speed = 1.0;
    return check_edges(encoder, file, error);
}

tape_result tape_encoder_add(tape_encoder *encoder, const tape_file *file, tape_error *error)
{
    if (encoder->frame > 0) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "files must be added before the first samples are read");
    }
    tape_file *copy = NULL;
    tape_result result = tape_file_copy(file, &copy, error);
    if (result != TAPE_OK) {
        return result;
    }
    encoder->played_index = SIZE_MAX;
    result = place(encoder, copy, error);
    if (result != TAPE_OK) {
        tape_file_destroy(copy);
        return result;
    }
    const double end = copy->info.end;
    result = tape_file_list_append(encoder->files, copy, error);
    if (result == TAPE_OK) {
        encoder->end = end;
        encoder->played_index = tape_file_list_count(encoder->files) - 1;
    }
    return result;
}

const tape_encoder_options *tape_encoder_get_options(const tape_encoder *encoder)
{
    return &encoder->options;
}

uint64_t tape_encoder_frames(const tape_encoder *encoder)
{
    if (tape_file_list_count(encoder->files) == 0) {
        return 0;
    }
    return (uint64_t)ceil((encoder->end + MARGIN_SECONDS) * encoder->options.sample_rate);
}

const tape_file *tape_encoder_file(const tape_encoder *encoder, size_t index)
{
    return tape_file_list_at(encoder->files, index);
}

static bool render_file(tape_encoder *encoder, size_t index, float *samples, size_t count)
{
    const tape_file *file = tape_encoder_file(encoder, index);
    if (encoder->played_index != index) {
        encoder->peak = 0;
        encoder->played_index = play(file, NULL, &encoder->played) ? index : SIZE_MAX;
        if (encoder->played.failed) {
            return false;
        }
    }
    tk_burst burst = {file->info.begin, file->info.end, encoder->played.edges, encoder->played.count, 1};
    if (encoder->peak == 0) {
        encoder->peak = tk_synth_peak(&encoder->synth, &burst, encoder->options.sample_rate);
    }
    burst.level = (float)((encoder->options.invert ? -1 : 1) * encoder->options.level / encoder->peak);
    tk_synth_add(&encoder->synth, &burst, encoder->options.sample_rate, encoder->frame, samples, count);
    return true;
}

tape_result tape_encoder_read(tape_encoder *encoder, float *samples, size_t capacity, size_t *count,
                              tape_error *error)
{
    const uint64_t left = tape_encoder_frames(encoder) - encoder->frame;
    const size_t wanted = left < capacity ? (size_t)left : capacity;
    *count = 0;
    if (wanted == 0) {
        return TAPE_OK;
    }
    memset(samples, 0, wanted * sizeof *samples);
    const double rate = encoder->options.sample_rate;
    const double from = ((double)encoder->frame - TK_SYNTH_REACH - 1) / rate;
    const double until = (double)(encoder->frame + wanted + TK_SYNTH_REACH) / rate;
    for (size_t i = encoder->current; i < tape_file_list_count(encoder->files); i++) {
        const tape_file_info *file = &tape_encoder_file(encoder, i)->info;
        if (file->begin > until) {
            break;
        }
        if (file->end < from) {
            encoder->current = i + 1;
        } else if (!render_file(encoder, i, samples, wanted)) {
            return TK_OUT_OF_MEMORY(error);
        }
    }
    encoder->frame += wanted;
    *count = wanted;
    return TAPE_OK;
}

tape_result tape_encoder_edges(const tape_encoder *encoder, size_t index, double **times, size_t *count,
                               tape_error *error)
{
    *times = NULL;
    *count = 0;
    const tape_file *file = tape_encoder_file(encoder, index);
    if (file == NULL) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "the side has no file %zu", index);
    }
    tk_edge_writer writer = {0};
    if (!play(file, NULL, &writer)) {
        free(writer.edges);
        return TK_OUT_OF_MEMORY(error);
    }
    *times = writer.edges;
    *count = writer.count;
    return TAPE_OK;
}
