#include "analyze/findings.h"

#include "analyze/figures.h"
#include "console/message.h"
#include "results/listing.h"

#include <math.h>
#include <stdlib.h>
#include <tape/limits.h>

enum {
    LABEL_WIDTH = 17,
    VALUE_WIDTH = 11,
    DECIMALS = 3
};

#define WHOLE_RECORDING SIZE_MAX

typedef struct channel_list {
    const tape_measurement_info *at[TAPE_MAX_CHANNELS];
    size_t count;
} channel_list;

static channel_list measurements_of(const tape_analyzer *analyzer, size_t file)
{
    channel_list list = {0};
    for (uint32_t channel = 0; channel < TAPE_MAX_CHANNELS; channel++) {
        const tape_overview_info *overview = tape_analyzer_get_overview(analyzer, channel);
        if (overview != NULL) {
            list.at[list.count++] = file == WHOLE_RECORDING
                                        ? overview->measurement
                                        : tape_analyzer_get_measurement(analyzer, file, channel);
        }
    }
    return list;
}

static void print_figure(const cli_figure *figure, const channel_list *list)
{
    bool known = false;
    cli_print("  %-*s", LABEL_WIDTH, figure->label);
    for (size_t i = 0; i < list->count; i++) {
        cli_print("%*s", VALUE_WIDTH, cli_figure_text(figure, list->at[i]).text);
        known |= isfinite(cli_figure_value(figure, list->at[i]));
    }
    cli_print("%s%s\n", known && *figure->unit != '\0' ? " " : "", known ? figure->unit : "");
}

static void print_measurements(const tape_analyzer *analyzer, size_t file)
{
    const channel_list list = measurements_of(analyzer, file);
    if (list.count > 1) {
        cli_print("  %-*s", LABEL_WIDTH, "");
        for (size_t i = 0; i < list.count; i++) {
            cli_print("%*s %u", VALUE_WIDTH - 2, "channel", list.at[i]->channel + 1);
        }
        cli_print("\n");
    }
    const cli_figure *figure;
    for (size_t i = 0; (figure = cli_figure_at(i)) != NULL; i++) {
        if (figure->label != NULL) {
            print_figure(figure, &list);
        }
    }
    cli_print("\n");
}

static void print_undecoded(const tape_analyzer *analyzer)
{
    bool any = false;
    const tape_passage_info *passage;
    for (size_t i = 0; (passage = tape_analyzer_get_passage(analyzer, i)) != NULL; i++) {
        if (!passage->decoded) {
            char *text = cli_describe_passage(passage);
            cli_print("%s  %s to %s, channel %u: %s\n", any ? "" : "Signals that gave no file\n",
                      cli_clock(passage->begin).text, cli_clock(passage->end).text, passage->channel + 1,
                      text);
            free(text);
            any = true;
        }
    }
    cli_print("%s", any ? "\n" : "");
}

static void print_advice(const tape_analyzer *analyzer)
{
    cli_print("Advice\n%s", tape_analyzer_get_advice(analyzer, 0) == NULL ? "  nothing to improve\n" : "");
    const tape_advice_info *advice;
    for (size_t i = 0; (advice = tape_analyzer_get_advice(analyzer, i)) != NULL; i++) {
        char *place = cli_advice_place(analyzer, advice);
        cli_print("  %zu. %s", i + 1, advice->text);
        if (place != NULL) {
            cli_print(" (see %s)", place);
        }
        cli_print("\n");
        free(place);
    }
}

void cli_print_findings(const tape_analyzer *analyzer)
{
    const tape_file *file;
    for (size_t i = 0; (file = tape_analyzer_get_file(analyzer, i)) != NULL; i++) {
        const tape_file_info *info = tape_file_get_info(file);
        cli_print("%s, %s at %u bit/s, %s to %s: %s%s%s\n", tape_file_title(file),
                  tape_format_get_info(info->format)->name, info->rate, cli_clock(info->begin).text,
                  cli_clock(info->end).text, cli_status_colour(info->status), tape_status_name(info->status),
                  cli_plain_colour());
        print_measurements(analyzer, i);
    }
    if (tape_analyzer_get_file(analyzer, 0) == NULL) {
        cli_print("No file was found. The recording as a whole:\n");
        print_measurements(analyzer, WHOLE_RECORDING);
    }
    print_undecoded(analyzer);
    print_advice(analyzer);
}

static json_t *measurements_json(const tape_analyzer *analyzer, size_t file)
{
    const channel_list list = measurements_of(analyzer, file);
    json_t *array = json_array();
    for (size_t i = 0; i < list.count; i++) {
        json_t *object = json_pack("{si}", "channel", (int)list.at[i]->channel + 1);
        const cli_figure *figure;
        for (size_t k = 0; (figure = cli_figure_at(k)) != NULL; k++) {
            const double value = cli_figure_value(figure, list.at[i]);
            json_object_set_new(object, figure->key,
                                figure->decimals == 0 && isfinite(value)
                                    ? json_integer(llround(value))
                                    : cli_json_number(value, figure->decimals));
        }
        json_array_append_new(array, object);
    }
    return array;
}

static json_t *peaks_json(const tape_peak *peaks, size_t count, const char *key, double scale)
{
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++) {
        json_array_append_new(array, json_pack("{soso}", key, cli_json_number(peaks[i].value * scale, 1),
                                               "share", cli_json_number(peaks[i].share, DECIMALS)));
    }
    return array;
}

static json_t *undecoded_json(const tape_analyzer *analyzer)
{
    json_t *array = json_array();
    const tape_passage_info *passage;
    for (size_t i = 0; (passage = tape_analyzer_get_passage(analyzer, i)) != NULL; i++) {
        if (!passage->decoded) {
            json_array_append_new(
                array,
                json_pack("{sisosososo}", "channel", (int)passage->channel + 1, "begin",
                          cli_json_number(passage->begin, DECIMALS), "end",
                          cli_json_number(passage->end, DECIMALS), "tones",
                          peaks_json(passage->tones, passage->tone_count, "hz", 1), "intervals",
                          peaks_json(passage->intervals, passage->interval_count, "microseconds", 1e6)));
        }
    }
    return array;
}

static json_t *advice_json(const tape_analyzer *analyzer)
{
    json_t *array = json_array();
    const tape_advice_info *advice;
    for (size_t i = 0; (advice = tape_analyzer_get_advice(analyzer, i)) != NULL; i++) {
        json_array_append_new(array,
                              json_pack("{sssssoso}", "trait", tape_trait_name(advice->trait), "text",
                                        advice->text, "severity", cli_json_number(advice->severity, DECIMALS),
                                        "file", cli_json_optional(advice->file)));
    }
    return array;
}

bool cli_report_findings(cli_report *report, const tape_analyzer *analyzer, const char *recording)
{
    const tape_file *file;
    for (size_t i = 0; (file = tape_analyzer_get_file(analyzer, i)) != NULL; i++) {
        if (!cli_report_file(report, file, recording, NULL,
                             json_pack("{so}", "signal", measurements_json(analyzer, i)))) {
            return false;
        }
    }
    cli_report_set(report, "signal", measurements_json(analyzer, WHOLE_RECORDING));
    cli_report_set(report, "undecoded", undecoded_json(analyzer));
    cli_report_set(report, "advice", advice_json(analyzer));
    return true;
}
