/* Passes on to the script what the library says. */
#include "bridge.h"

#include <stdio.h>
#include <string.h>

enum {
    PEAK_FRAMES = 1024 /* in one point of the waveform */
};

bool web_check(tape_result result, const tape_error *error)
{
    if (result != TAPE_OK) {
        const char *topic = result == TAPE_ERROR_AMBIGUOUS ? "ambiguous" : "error";
        web_tell(topic, error->message, NULL, 0);
    }
    return result == TAPE_OK;
}

bool web_formats(void)
{
    for (size_t i = 0; i < tape_format_count(); i++) {
        const tape_format_info *info = tape_format_get_info(tape_format_at(i));
        web_tell("format", info->name, info->rates, info->rate_count * sizeof *info->rates);
    }
    return true;
}

/* Without their signs, floats are in the order of their bits. Unlike a loop over floats, this is vectorised.
 */
static float peak_of(const float *samples, size_t count)
{
    int32_t most = 0;
    for (size_t i = 0; i < count; i++) {
        int32_t bits;
        memcpy(&bits, &samples[i], sizeof bits);
        most = (bits & INT32_MAX) > most ? bits & INT32_MAX : most;
    }
    float peak;
    memcpy(&peak, &most, sizeof peak);
    return peak;
}

void web_tell_peaks(const float *samples, size_t frames, uint32_t channels, uint32_t sample_rate)
{
    float points[WEB_CHUNK_FRAMES / PEAK_FRAMES][2]; /* seconds, and the peak in them */
    size_t count = 0;
    for (size_t first = 0; first < frames; first += PEAK_FRAMES) {
        const size_t length = frames - first < PEAK_FRAMES ? frames - first : PEAK_FRAMES;
        points[count][0] = (float)length / (float)sample_rate;
        points[count++][1] = peak_of(samples + first * channels, length * channels);
    }
    web_tell("peaks", "", points, count * sizeof *points);
}

static void write_report(void *topic, const char *text)
{
    web_tell(topic, text, NULL, 0);
}

tape_result web_report_create(const char *topic, tape_report **report, tape_error *error)
{
    return tape_report_create(write_report, (void *)topic, report, error);
}

static tape_placement store(void *context, const char *name, const uint8_t *bytes, size_t size)
{
    (void)context;
    web_tell("disk-file", name, bytes, size);
    return TAPE_PLACED;
}

static bool give_up(void *context, const tape_file *file, bool is_usual, const char *reason)
{
    (void)context, (void)file, (void)is_usual, (void)reason;
    return false;
}

tape_result web_exporter_create(const tape_container *container, tape_exporter **exporter, tape_error *error)
{
    tape_exporter_options options = TAPE_EXPORTER_OPTIONS_INIT;
    options.container = container;
    options.manifest = container == NULL;
    options.store = store;
    options.on_refusal = container != NULL ? give_up : NULL;
    return tape_exporter_create(&options, exporter, error);
}

static tape_result tell_listing(const tape_file *file, tape_error *error)
{
    char *text = NULL;
    const tape_result result = tape_basic_list(file, &text, error);
    if (result == TAPE_OK) {
        web_tell("listing", text, NULL, 0);
        tape_free(text);
    }
    return result == TAPE_ERROR_UNSUITABLE ? TAPE_OK : result;
}

/* The other remarks repeat what the report says. */
static void tell_advice(void *context, tape_remark kind, const char *text)
{
    (void)context;
    if (kind == TAPE_REMARK_ADVICE) {
        web_tell("advice", text, NULL, 0);
    }
}

tape_result web_describe(const tape_file *file, tape_exporter *exporter, tape_report *report,
                         tape_error *error)
{
    const tape_file_info *info = tape_file_get_info(file);
    char extra[sizeof "{\"take\": 4294967295, \"whole\": false}"];
    snprintf(extra, sizeof extra, "{\"take\": %u, \"whole\": %s}", info->recording,
             tape_status_is_whole(info->status) ? "true" : "false");
    tape_report_entry entry = TAPE_REPORT_ENTRY_INIT;
    entry.extra = extra;
    tape_part *part = NULL;
    tape_result result = tape_part_create(file, NULL, &part, error);
    result = result == TAPE_OK ? tape_report_add_part(report, part, &entry, error) : result;
    if (result == TAPE_OK && exporter != NULL) {
        web_tell("file", "", info->payload, info->size);
        result = tape_exporter_add(exporter, part, error);
        result = result == TAPE_OK ? tell_listing(file, error) : result;
        result = result == TAPE_OK ? tape_part_explain(part, 0, tell_advice, NULL, error) : result;
    }
    tape_part_destroy(part);
    return result;
}
