/* Runs a saver on files, and sets its timing beside the encoder's. */
#include "console/heap.h"
#include "console/message.h"
#include "crosscheck/crosscheck.h"
#include "io/output.h"
#include "results/listing.h"

#include <stdlib.h>
#include <tape/audio.h>

#define MICROSECONDS 1e6

enum {
    CHUNK_FRAMES = 16384
};

/* The sample rate must give the shortest interval this many samples, or its tone would be filtered out. */
#define SAMPLES_PER_INTERVAL 1.2

static json_t *length_json(double seconds, uint32_t clock)
{
    return json_pack("{so so}", "t_states", cli_json_number(seconds * clock, 1), "microseconds",
                     cli_json_number(seconds * MICROSECONDS, 2));
}

static json_t *interval_json(const tape_interval_info *interval, uint32_t clock)
{
    return json_pack("{sI so so so}", "count", (json_int_t)interval->count, "mean",
                     length_json(interval->mean, clock), "shortest", length_json(interval->shortest, clock),
                     "longest", length_json(interval->longest, clock));
}

static json_t *timing_json(const tape_save_check *check)
{
    const tape_save_info *info = tape_save_check_get_info(check);
    json_t *intervals = json_array();
    const tape_interval_info *saved;
    for (size_t i = 0; (saved = tape_save_check_interval(check, TAPE_WRITER_MACHINE, i)) != NULL; i++) {
        const tape_interval_info *encoded = tape_save_check_interval(check, TAPE_WRITER_ENCODER, i);
        json_array_append_new(intervals, json_pack("{ss sb so so}", "kind", saved->kind, "pause",
                                                   saved->pause, "saver", interval_json(saved, info->clock),
                                                   "encoder", interval_json(encoded, info->clock)));
    }
    json_t *deviation = length_json(info->largest_deviation, info->clock);
    json_object_set_new(deviation, "kind", cli_json_text(info->deviating_kind));
    json_t *object = cli_machine_json(info->machine);
    json_object_update_new(object,
                           json_pack("{sI so s{so so} sb so}", "clock", (json_int_t)info->clock, "intervals",
                                     intervals, "bit_rate", "saver", cli_json_number(info->machine_rate, 1),
                                     "encoder", cli_json_number(info->encoder_rate, 1), "paired",
                                     info->paired, "largest_deviation", deviation));
    return object;
}

static void print_interval(const char *kind, const char *writer, const tape_interval_info *interval,
                           double clock)
{
    if (interval->count == 0) {
        cli_print("  %-15s %-9s %7d\n", kind, writer, 0);
    } else {
        cli_print("  %-15s %-9s %7zu %10.1f %10.1f %10.0f %10.0f\n", kind, writer, interval->count,
                  interval->mean * clock, interval->mean * MICROSECONDS, interval->shortest * clock,
                  interval->longest * clock);
    }
}

static void print_timing(const tape_file *file, const tape_save_check *check)
{
    const tape_file_info *about = tape_file_get_info(file);
    const tape_save_info *info = tape_save_check_get_info(check);
    const char *whose = cli_machine_kind(info->machine);
    char *saver = cli_routine_title(info->machine, "saver");
    cli_print("%s  (%s, %u bit/s, %s)\n  written by %s at %.7g MHz, and by encode\n\n", tape_file_title(file),
              tape_format_get_info(about->format)->name, about->rate, cli_count(about->size, "byte").text,
              saver, info->clock / MICROSECONDS);
    free(saver);

    cli_print("  %-15s %-9s %7s %10s %10s %10s %10s\n", "Interval", "Writer", "Count", "Mean T", "Mean us",
              "Shortest T", "Longest T");
    const tape_interval_info *saved;
    for (size_t i = 0; (saved = tape_save_check_interval(check, TAPE_WRITER_MACHINE, i)) != NULL; i++) {
        const tape_interval_info *encoded = tape_save_check_interval(check, TAPE_WRITER_ENCODER, i);
        if (saved->count + encoded->count > 0) {
            print_interval(saved->kind, whose, saved, info->clock);
            print_interval("", "encode", encoded, info->clock);
        }
    }
    cli_print("\n  real bit rate: %s %.1f bit/s, encode %.1f bit/s\n", whose, info->machine_rate,
              info->encoder_rate);
    if (info->deviating_kind != NULL) {
        cli_print("  largest deviation of encode, %s: %+.1f T, %+.2f us (%s)\n",
                  info->paired ? "edge for edge" : "between the means", info->largest_deviation * info->clock,
                  info->largest_deviation * MICROSECONDS, info->deviating_kind);
    }
}

static tape_result render(const tape_save_check *check, const tape_sink_options *options,
                          const cli_output *output, tape_error *error)
{
    tape_sink *sink = NULL;
    float *samples = cli_resize(NULL, CHUNK_FRAMES, sizeof *samples);
    tape_result result = tape_sink_open(output->descriptor, output->name, options, &sink, error);
    for (int64_t done = 0; result == TAPE_OK && done < options->frames; done += CHUNK_FRAMES) {
        const size_t count =
            (size_t)(options->frames - done < CHUNK_FRAMES ? options->frames - done : CHUNK_FRAMES);
        tape_save_check_render(check, options->sample_rate, (uint64_t)done, samples, count);
        result = tape_sink_write(sink, samples, count, error);
    }
    result = result == TAPE_OK ? tape_sink_finish(sink, error) : result;
    tape_sink_destroy(sink);
    free(samples);
    return result;
}

static bool write_signal(const cli_crosscheck *settings, tape_audio_type type, const tape_save_check *check)
{
    tape_sink_options options = TAPE_SINK_OPTIONS_INIT;
    options.type = type;
    options.sample_rate = settings->sample_rate > 0 ? (uint32_t)settings->sample_rate : options.sample_rate;
    options.frames = (int64_t)tape_save_check_frames(check, options.sample_rate);
    const double needed =
        ceil(SAMPLES_PER_INTERVAL / tape_save_check_interval(check, TAPE_WRITER_MACHINE, 0)->mean);
    if (options.sample_rate < needed) {
        cli_fail("this signal needs a sample rate of at least %.0f Hz", needed);
        return false;
    }
    cli_output output;
    if (!cli_output_open(&output, settings->output, settings->force)) {
        return false;
    }
    tape_error error;
    const bool rendered = render(check, &options, &output, &error) == TAPE_OK;
    if (!rendered) {
        cli_fail_with(output.name, &error);
    }
    const bool written = rendered && cli_output_commit(&output);
    cli_output_discard(&output);
    return written;
}

static bool check_output(const cli_crosscheck *settings, size_t file_count, tape_audio_type *type)
{
    const char *path = settings->output;
    if (file_count > 1) {
        cli_fail("-o takes the signal of one file, and there are %zu", file_count);
    } else if (cli_output_is_same(path, "-")) {
        cli_fail("the comparison goes to standard output, so give -o a file");
    } else if (*cli_extension(path) != '\0' && !tape_audio_type_of_path(path, type)) {
        cli_fail("%s: '%s' is not a kind of audio; end the name in .wav or .flac", path, cli_extension(path));
    } else {
        return cli_output_check(path, settings->force);
    }
    return false;
}

static bool check_file(const cli_crosscheck *settings, const tape_check_options *options,
                       tape_audio_type type, const tape_file *file, cli_report *report)
{
    tape_save_check *check = NULL;
    tape_error error;
    if (tape_save_check_run(file, options, &check, &error) != TAPE_OK) {
        cli_fail("%s: %s", tape_file_title(file), error.message);
        return false;
    }
    const bool written = settings->output == NULL || write_signal(settings, type, check);
    if (!report->json) {
        cli_print("%s", report->files > 0 ? "\n" : "");
        print_timing(file, check);
    }
    const bool reported = cli_report_file(report, file, NULL, written ? settings->output : NULL,
                                          json_pack("{so}", "crosscheck", timing_json(check)));
    tape_save_check_destroy(check);
    return written && reported;
}

cli_status cli_check_saving(const cli_crosscheck *settings, const tape_check_options *options,
                            cli_paths files, cli_report *report)
{
    tape_file_list *list = cli_load_files(&settings->making, files);
    tape_audio_type type = TAPE_AUDIO_WAV;
    if (list == NULL ||
        (settings->output != NULL && !check_output(settings, tape_file_list_count(list), &type))) {
        tape_file_list_destroy(list);
        return CLI_FAILED;
    }
    bool fine = true;
    for (size_t i = 0; i < tape_file_list_count(list); i++) {
        fine = check_file(settings, options, type, tape_file_list_at(list, i), report) && fine;
    }
    tape_file_list_destroy(list);
    return fine ? cli_report_status(report) : CLI_FAILED;
}
