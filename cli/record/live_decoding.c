#include "record/live_decoding.h"

#include "console/message.h"
#include "libtape/platform/io.h"
#include "results/listing.h"

#include <math.h>
#include <stdio.h>

enum {
    PART_SAMPLES = 16384
};

/* Rewinding helps only while the tape is still being recorded. */
static bool can_rewind(const cli_live *live)
{
    return live->monitor.state.ending == CLI_ENDING_NONE;
}

static void on_block(void *context, const tape_format *format, const tape_block_info *block)
{
    cli_live *live = context;
    cli_capture_mark_sound(live->monitor.capture, block->end);
    snprintf(live->remark, sizeof live->remark, "%s block %d %s", tape_format_get_info(format)->name,
             (int)block->number, tape_status_name(block->status));
    if (!tape_status_is_whole(block->status) && block->role != TAPE_BLOCK_FILLER) {
        cli_note("%s  %s: rewind to block %d", cli_clock(block->begin).text, live->remark,
                 (int)block->number);
    } else if (!tk_io_is_terminal(TK_STDERR)) {
        cli_note("%s  %s", cli_clock(block->begin).text, live->remark);
    }
}

static void advise_rewind(const cli_live *live, const tape_file *file)
{
    double before = tape_file_get_info(file)->begin; /* a missing block has no time of its own */
    const tape_block_info *block = NULL;
    for (size_t i = 0; (block = tape_file_get_block(file, i)) != NULL; i++) {
        before = isnan(block->begin) ? before : block->begin;
        if (!tape_status_is_whole(block->status) && block->role != TAPE_BLOCK_FILLER) {
            break;
        }
    }
    char distance[64] = "";
    if (can_rewind(live)) {
        snprintf(distance, sizeof distance, ", about %.0f s back,",
                 ceil(cli_levels_time(&live->monitor.state.levels) - before));
    }
    if (block != NULL) {
        cli_note("        rewind to block %d%s and play it again", (int)block->number, distance);
    } else {
        cli_note("        rewind to its start and play it again");
    }
}

static void on_file_seen(void *context, const tape_file *file)
{
    cli_live *live = context;
    const tape_file_info *info = tape_file_get_info(file);
    live->remark[0] = '\0';
    cli_note("%s  %s: %s, %s, %s", cli_clock(info->begin).text, tape_file_title(file),
             tape_format_get_info(info->format)->name, cli_count(info->size, "byte").text,
             tape_status_name(info->status));
    if (!tape_status_is_whole(info->status)) {
        advise_rewind(live, file);
    } else if (live->files_wanted > 0 && info->end > live->counted_until) {
        live->counted_until = info->end;
        if (--live->files_wanted == 0) {
            cli_capture_stop(live->monitor.capture);
        }
    }
}

static bool give_up(cli_live *live, const tape_error *error)
{
    cli_fail("cannot decode: %s", error->message);
    tape_decoder_destroy(live->decoder);
    live->decoder = NULL;
    return false;
}

bool cli_live_init(cli_live *live, cli_capture *capture, const tape_format *format, int32_t files_wanted)
{
    *live = (cli_live){.monitor = {.capture = capture}, .files_wanted = files_wanted};
    cli_monitor_update(&live->monitor);
    const cli_levels *levels = &live->monitor.state.levels;
    tape_decoder_options options = TAPE_DECODER_OPTIONS_INIT;
    options.format = format;
    options.context = live;
    options.on_block = on_block;
    options.on_file_seen = on_file_seen;
    tape_error error;
    return (tape_decoder_create(&options, &live->decoder, &error) == TAPE_OK &&
            tape_decoder_begin(live->decoder, levels->sample_rate, levels->channels, 0, &error) == TAPE_OK) ||
           give_up(live, &error);
}

void cli_live_clear(cli_live *live)
{
    tape_decoder_destroy(live->decoder);
    live->decoder = NULL;
}

static void feed(cli_live *live, const float *samples, size_t frames)
{
    tape_error error;
    if (live->decoder != NULL && frames > 0 &&
        tape_decoder_feed(live->decoder, samples, frames, &error) != TAPE_OK) {
        give_up(live, &error);
    }
    live->decoded_frames += frames;
}

static void show_catching_up(const cli_live *live)
{
    const cli_capture_state *state = &live->monitor.state;
    cli_progress("decoding the rest", (double)live->decoded_frames / (double)state->saved_frames,
                 (double)live->decoded_frames / state->levels.sample_rate);
}

void cli_live_follow(cli_live *live)
{
    float samples[PART_SAMPLES];
    size_t capacity = PART_SAMPLES / live->monitor.state.levels.channels;
    size_t frames = 0;
    while (cli_capture_take(live->monitor.capture, samples, capacity, &frames)) {
        if (cli_monitor_update(&live->monitor)) {
            cli_monitor_draw(&live->monitor, live->remark);
        }
        feed(live, samples, frames);
    }
    cli_monitor_update(&live->monitor);
}

static void catch_up(cli_live *live, const char *path)
{
    float samples[PART_SAMPLES];
    tape_error error;
    tape_source *source = NULL;
    tape_result result = tape_source_open(path, &source, &error);
    if (result == TAPE_OK && tape_source_get_info(source)->channels != live->monitor.state.levels.channels) {
        result = TAPE_ERROR_CORRUPT;
        snprintf(error.message, sizeof error.message, "%s has been replaced by another file", path);
    }
    if (result == TAPE_OK) {
        result = tape_source_skip(source, live->decoded_frames, &error);
    }
    for (size_t frames = 1; result == TAPE_OK && frames > 0 && live->decoder != NULL;) {
        result = tape_source_read(source, samples, PART_SAMPLES / live->monitor.state.levels.channels,
                                  &frames, &error);
        feed(live, samples, frames);
        if (cli_monitor_update(&live->monitor)) {
            show_catching_up(live);
        }
    }
    if (result != TAPE_OK) {
        give_up(live, &error);
    }
    tape_source_destroy(source);
}

bool cli_live_finish(cli_live *live, const char *path)
{
    if (live->decoder != NULL && live->monitor.state.left_behind) {
        if (path != NULL) {
            catch_up(live, path);
        } else {
            cli_warn("only the start was decoded; run 'tapekit decode' on the capture for the rest");
        }
    }
    tape_error error;
    if (live->decoder != NULL && tape_decoder_finish(live->decoder, &error) != TAPE_OK) {
        give_up(live, &error);
    }
    return live->decoder != NULL;
}
