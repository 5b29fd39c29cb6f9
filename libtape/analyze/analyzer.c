/* Measures tape and deck: samples in; level, noise, losses, speed and advice for each file out.
 *
 * A decoder runs with a meter beside each channel. Window by window, the meter rebuilds the written square
 * wave from the decoder's symbols (wave), and fits it to the samples through a frequency response (match,
 * response). What the fit leaves over shows the steady_lines and the residue, from which
 * causes are told. It also keeps the speed_trace, the segments with a signal, snapshots of faults and a
 * spectrogram. At the end, summary reduces the windows of each file to one measurement, and advice puts that
 * into words. Times are seconds unless a file says otherwise, and powers are mean squares with full scale
 * at 1.
 *
 * adviser.c runs an analyzer, or trials of other ways to play, on the place where a decoder has failed.
 *
 * azimuth.c stands apart: it measures the loss of treble without decoding, while the head is being adjusted.
 */
#include "audio/excerpt.h"
#include <tape/analysis.h>

#include "analyze/advice.h"
#include "analyze/summary.h"
#include "core/base.h"
#include "core/error.h"
#include "recover/decoder.h"

#include <math.h>
#include <stdlib.h>
#include <tape/limits.h>

/* More threads would only make more samples wait for their symbols. */
#define MOST_THREADS 4
#define CHUNK_FRAMES 4096
#define SNAPSHOT_SLACK 0.02  /* seconds around a block's end */
#define LEAST_UNDECODED 1.5  /* seconds of signal that are worth advice when there are files as well */
#define NO_FILE_SEVERITY 0.5 /* milder faults do not explain why there is no file */

typedef struct channel_results {
    tk_meter *meter; /* NULL if the channel is not read */
    tape_measurement_info whole;
    tape_measurement_info *files;
    tape_overview_info overview;
    float slowest[TK_MOST_COLUMNS];
    float fastest[TK_MOST_COLUMNS];
} channel_results;

struct tape_analyzer {
    tape_analyzer_options options;
    tape_decoder *decoder;
    uint32_t sample_rate;
    uint32_t channel_count;
    uint64_t frames;
    bool closed; /* finished or failed */
    bool finished;
    tk_meter_workspace workspace;
    channel_results channels[TAPE_MAX_CHANNELS];
    const tape_file **files; /* those of the decoder that match the pattern */
    tk_advice advice;
    tape_analysis_info info;
};

static bool watch_symbols(void *context, uint32_t channel, const tk_symbol *symbols, size_t count)
{
    tape_analyzer *analyzer = context;
    return tk_meter_add_symbols(analyzer->channels[channel].meter, symbols, count);
}

static tape_result start(tape_analyzer *analyzer, uint32_t sample_rate, tape_error *error)
{
    const tape_analyzer_options *own = &analyzer->options;
    tape_decoder_options options = TAPE_DECODER_OPTIONS_INIT;
    options.format = own->format;
    options.channel = own->channel;
    options.threads = own->threads == 0 || own->threads > MOST_THREADS ? MOST_THREADS : own->threads;
    options.keep_repeats = true;
    tape_result result = tape_decoder_create(&options, &analyzer->decoder, error);
    if (result == TAPE_OK) {
        result = tape_decoder_begin(analyzer->decoder, sample_rate, analyzer->channel_count, own->start_time,
                                    error);
    }
    if (result != TAPE_OK) {
        return result;
    }
    tk_decoder_watch(analyzer->decoder, watch_symbols, analyzer);
    tk_meter_workspace *workspace = &analyzer->workspace;
    bool complete = tk_window_init(&workspace->window, sample_rate) &&
                    tk_matcher_init(&workspace->matcher, &workspace->window);
    for (uint32_t i = 0; i < analyzer->channel_count && complete; i++) {
        if (own->channel == TAPE_NONE || own->channel == (int32_t)i) {
            analyzer->channels[i].meter = tk_meter_new(i, workspace, own->start_time);
            complete = analyzer->channels[i].meter != NULL;
        }
    }
    return complete ? TAPE_OK : TK_OUT_OF_MEMORY(error);
}

tape_result tape_analyzer_create(const tape_analyzer_options *options, uint32_t sample_rate,
                                 uint32_t channels, tape_analyzer **analyzer, tape_error *error)
{
    *analyzer = NULL;
    tape_analyzer *made = calloc(1, sizeof *made);
    if (made == NULL) {
        return TK_OUT_OF_MEMORY(error);
    }
    made->options = (tape_analyzer_options)TAPE_ANALYZER_OPTIONS_INIT;
    made->sample_rate = sample_rate;
    made->channel_count = channels;
    tape_result result = tk_adopt_options(&made->options, sizeof made->options, options, error);
    if (result != TAPE_OK || (result = start(made, sample_rate, error)) != TAPE_OK) {
        tape_analyzer_destroy(made);
        return result;
    }
    *analyzer = made;
    return TAPE_OK;
}

void tape_analyzer_destroy(tape_analyzer *analyzer)
{
    if (analyzer == NULL) {
        return;
    }
    tape_decoder_destroy(analyzer->decoder);
    for (size_t i = 0; i < TAPE_MAX_CHANNELS; i++) {
        tk_meter_destroy(analyzer->channels[i].meter);
        free(analyzer->channels[i].files);
    }
    tk_matcher_clear(&analyzer->workspace.matcher);
    tk_window_clear(&analyzer->workspace.window);
    free(analyzer->files);
    free(analyzer);
}

static tape_result refuse_closed(const tape_analyzer *analyzer, tape_error *error)
{
    return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "the analyzer has already %s",
                   analyzer->finished ? "finished" : "failed");
}

static tape_result feed_chunk(tape_analyzer *analyzer, const float *samples, size_t frames, tape_error *error)
{
    const tape_result result = tape_decoder_feed(analyzer->decoder, samples, frames, error);
    for (size_t i = 0; i < analyzer->channel_count && result == TAPE_OK; i++) {
        tk_meter *meter = analyzer->channels[i].meter;
        if (meter != NULL && (!tk_meter_add_samples(meter, samples + i, analyzer->channel_count, frames) ||
                              !tk_meter_advance(meter, &analyzer->workspace, false))) {
            return TK_OUT_OF_MEMORY(error);
        }
    }
    analyzer->frames += frames;
    return result;
}

tape_result tape_analyzer_feed(tape_analyzer *analyzer, const float *samples, size_t frames,
                               tape_error *error)
{
    tape_result result = analyzer->closed ? refuse_closed(analyzer, error) : TAPE_OK;
    for (size_t done = 0; done < frames && result == TAPE_OK; done += CHUNK_FRAMES) {
        const float *next = done > 0 ? samples + done * analyzer->channel_count : samples;
        result = feed_chunk(analyzer, next, tk_min_size(frames - done, CHUNK_FRAMES), error);
    }
    analyzer->closed = result != TAPE_OK;
    return result;
}

static tape_result take_samples(void *analyzer, const float *samples, size_t frames, tape_error *error)
{
    return tape_analyzer_feed(analyzer, samples, frames, error);
}

tape_result tape_analyzer_read(tape_analyzer *analyzer, tape_source *source, tape_error *error)
{
    const tape_source_info *info = tape_source_get_info(source);
    if (info->sample_rate != analyzer->sample_rate || info->channels != analyzer->channel_count) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT,
                       "the analyzer was made for another sample rate or number of channels");
    }
    const tape_analyzer_options *own = &analyzer->options;
    const tk_excerpt excerpt = {own->start_time, own->end_time, own->on_progress, own->context};
    const tape_result result = tk_excerpt_seek(&excerpt, source, error);
    return result == TAPE_OK ? tk_excerpt_read(&excerpt, source, take_samples, analyzer, error) : result;
}

static bool choose_files(tape_analyzer *analyzer)
{
    const tape_file_list *all = tape_decoder_files(analyzer->decoder);
    analyzer->files = calloc(tape_file_list_count(all) + 1, sizeof(tape_file *));
    for (size_t i = 0; analyzer->files != NULL && i < tape_file_list_count(all); i++) {
        const tape_file *file = tape_file_list_at(all, i);
        if (analyzer->options.pattern == NULL || tape_file_matches(file, analyzer->options.pattern)) {
            analyzer->files[analyzer->info.file_count++] = file;
        }
    }
    return analyzer->files != NULL;
}

static bool holds_file(const tape_passage_info *segment, const tape_file_list *files)
{
    for (size_t i = 0; i < tape_file_list_count(files); i++) {
        const tape_file_info *file = tape_file_get_info(tape_file_list_at(files, i));
        if (file->begin < segment->end && file->end > segment->begin) {
            return true;
        }
    }
    return false;
}

static void make_overview(const tape_analyzer *analyzer, channel_results *results)
{
    for (size_t i = 0; i < TK_MOST_COLUMNS; i++) {
        results->slowest[i] = results->fastest[i] = NAN;
    }
    results->overview = (tape_overview_info){.measurement = &results->whole,
                                             .slowest_speed = results->slowest,
                                             .fastest_speed = results->fastest,
                                             .interval_counts = results->meter->segments.interval_counts,
                                             .interval_bins = TK_INTERVAL_BINS,
                                             .shortest_interval = TK_SHORTEST_INTERVAL,
                                             .interval_ratio = TK_INTERVAL_RATIO};
    tk_spectrogram_render(&results->meter->spectrogram, &analyzer->workspace.window, &results->overview);
}

static bool finish_channel(tape_analyzer *analyzer, channel_results *results)
{
    tk_meter *meter = results->meter;
    results->files = calloc(analyzer->info.file_count + 1, sizeof *results->files);
    if (results->files == NULL || !tk_meter_advance(meter, &analyzer->workspace, true) ||
        !tk_summarise(meter, NULL, &results->whole)) {
        return false;
    }
    make_overview(analyzer, results);
    tk_snapshots_finish(&meter->snapshots);
    const tk_speed_chart chart = {results->slowest, results->fastest, results->overview.spectrogram.width,
                                  results->overview.column_seconds};
    for (size_t i = 0; i < analyzer->info.file_count; i++) {
        if (!tk_summarise(meter, analyzer->files[i], &results->files[i]) ||
            !tk_speed_trace_measure(&meter->speed_trace, tape_file_get_info(analyzer->files[i]),
                                    &results->files[i], &chart)) {
            return false;
        }
        if (tape_file_get_info(analyzer->files[i])->channel == (int32_t)meter->channel) {
            results->files[i].speed = tape_file_get_info(analyzer->files[i])->speed;
        }
        results->whole.dropouts += results->files[i].dropouts;
        results->whole.deepest_dropout_db =
            fmax(results->whole.deepest_dropout_db, results->files[i].deepest_dropout_db);
    }
    for (size_t i = 0; i < meter->segments.count; i++) {
        tape_passage_info *segment = &meter->segments.at[i]->info;
        segment->decoded = holds_file(segment, tape_decoder_files(analyzer->decoder));
    }
    analyzer->info.passage_count += meter->segments.count;
    return true;
}

/* The one that gave most files, or else the loudest that has a signal. */
static uint32_t best_channel(const tape_analyzer *analyzer)
{
    uint32_t best = 0;
    double best_score = -1;
    for (uint32_t i = 0; i < analyzer->channel_count; i++) {
        const channel_results *results = &analyzer->channels[i];
        if (results->meter == NULL) {
            continue;
        }
        double score =
            (results->meter->segments.count > 0) + fmin(fmax(pow(10, results->whole.level_db / 20), 0), 1);
        for (size_t k = 0; k < analyzer->info.file_count; k++) {
            score += 2 * (tape_file_get_info(analyzer->files[k])->channel == (int32_t)i);
        }
        best = score > best_score ? i : best;
        best_score = fmax(score, best_score);
    }
    return best;
}

static const channel_results *channel_of(const tape_analyzer *analyzer, const tape_file *file)
{
    const int32_t channel = tape_file_get_info(file)->channel;
    return &analyzer->channels[channel != TAPE_NONE ? (uint32_t)channel : analyzer->info.best_channel];
}

static void advise(tape_analyzer *analyzer)
{
    tk_advice *advice = &analyzer->advice;
    const size_t files = analyzer->info.file_count;
    for (size_t i = 0; i < files; i++) {
        tk_advice_consider(advice, &channel_of(analyzer, analyzer->files[i])->files[i],
                           tape_file_get_info(analyzer->files[i]), (int32_t)i);
    }
    const tape_passage_info *segment;
    for (size_t i = 0; (segment = tape_analyzer_get_passage(analyzer, i)) != NULL; i++) {
        if (!segment->decoded && (files == 0 || segment->end - segment->begin >= LEAST_UNDECODED)) {
            tk_advice_mention(advice, TAPE_TRAIT_UNDECODED, files == 0 ? NO_FILE_SEVERITY : 0, TAPE_NONE);
        }
    }
    if (files == 0 && analyzer->info.passage_count == 0) {
        tk_advice_mention(advice, TAPE_TRAIT_NO_SIGNAL, NO_FILE_SEVERITY, TAPE_NONE);
    } else if (files == 0) {
        tk_advice_consider(advice, &analyzer->channels[analyzer->info.best_channel].whole, NULL, TAPE_NONE);
    }
    analyzer->info.advice_count = tk_advice_sort(advice);
}

tape_result tape_analyzer_finish(tape_analyzer *analyzer, tape_error *error)
{
    const tape_result result =
        analyzer->closed ? refuse_closed(analyzer, error) : tape_decoder_finish(analyzer->decoder, error);
    analyzer->closed = true;
    if (result != TAPE_OK) {
        return result;
    }
    bool complete = choose_files(analyzer);
    for (size_t i = 0; i < analyzer->channel_count && complete; i++) {
        complete = analyzer->channels[i].meter == NULL || finish_channel(analyzer, &analyzer->channels[i]);
    }
    if (!complete) {
        return TK_OUT_OF_MEMORY(error);
    }
    analyzer->finished = true;
    analyzer->info.begin = analyzer->options.start_time;
    analyzer->info.end = analyzer->info.begin + (double)analyzer->frames / analyzer->workspace.window.rate;
    analyzer->info.best_channel = best_channel(analyzer);
    advise(analyzer);
    return TAPE_OK;
}

static bool was_read(const tape_analyzer *analyzer, uint32_t channel)
{
    return analyzer->finished && channel < analyzer->channel_count &&
           analyzer->channels[channel].meter != NULL;
}

const tape_analysis_info *tape_analyzer_get_info(const tape_analyzer *analyzer)
{
    return analyzer->finished ? &analyzer->info : NULL;
}

const tape_file *tape_analyzer_get_file(const tape_analyzer *analyzer, size_t index)
{
    return analyzer->finished && index < analyzer->info.file_count ? analyzer->files[index] : NULL;
}

const tape_measurement_info *tape_analyzer_get_measurement(const tape_analyzer *analyzer, size_t file,
                                                           uint32_t channel)
{
    return was_read(analyzer, channel) && file < analyzer->info.file_count
               ? &analyzer->channels[channel].files[file]
               : NULL;
}

const tape_advice_info *tape_analyzer_get_advice(const tape_analyzer *analyzer, size_t index)
{
    return index < analyzer->info.advice_count ? &analyzer->advice.list[index] : NULL;
}

const tape_passage_info *tape_analyzer_get_passage(const tape_analyzer *analyzer, size_t index)
{
    for (uint32_t i = 0; i < analyzer->channel_count; i++) {
        const size_t count = was_read(analyzer, i) ? analyzer->channels[i].meter->segments.count : 0;
        if (index < count) {
            return &analyzer->channels[i].meter->segments.at[index]->info;
        }
        index -= count;
    }
    return NULL;
}

const tape_overview_info *tape_analyzer_get_overview(const tape_analyzer *analyzer, uint32_t channel)
{
    return was_read(analyzer, channel) ? &analyzer->channels[channel].overview : NULL;
}

const tape_spot_info *tape_analyzer_get_spot(const tape_analyzer *analyzer, size_t file, size_t block)
{
    const tape_file *found = tape_analyzer_get_file(analyzer, file);
    const tape_block_info *own = found != NULL ? tape_file_get_block(found, block) : NULL;
    if (own == NULL) {
        return NULL;
    }
    /* A missing block lies somewhere between its neighbours. */
    const tape_block_info *before = block > 0 ? tape_file_get_block(found, block - 1) : NULL;
    const tape_block_info *after = tape_file_get_block(found, block + 1);
    const double begin = isnan(own->begin) && before != NULL ? before->end : own->begin;
    const double end = isnan(own->end) && after != NULL ? after->begin : own->end;
    /* The end of a signal looks like a fault, so it is taken only if the block has no other. */
    const tk_snapshots *snapshots = &channel_of(analyzer, found)->meter->snapshots;
    const tape_spot_info *inside = tk_snapshots_find(snapshots, begin, end - SNAPSHOT_SLACK);
    return inside != NULL ? inside : tk_snapshots_find(snapshots, begin, end + SNAPSHOT_SLACK);
}
