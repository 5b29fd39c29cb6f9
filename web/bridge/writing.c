/* Turns a program into audio, or into other containers. As in reading.c, the end of the worker frees the
 * memory. */
#include "bridge.h"

#include <stdlib.h>

enum {
    SAMPLE_RATE = 48000 /* that of most sound cards, so that the browser need not resample */
};

static bool import(const char *path, size_t size, const tape_file_spec *wishes, tape_file_list *files)
{
    if (size > TAPE_MAX_CONTAINER_BYTES) {
        web_tell("error", "the file is too large to be a program", NULL, 0);
        return false;
    }
    uint8_t *bytes = malloc(size + 1);
    if (bytes == NULL || web_fetch(0, bytes, size) != (int32_t)size) {
        web_tell("error", "the file cannot be read", NULL, 0);
        free(bytes);
        return false;
    }
    tape_import_options options = TAPE_IMPORT_OPTIONS_INIT;
    options.wishes = wishes;
    tape_error error;
    const tape_result result = tape_import(bytes, size, path, &options, files, &error);
    free(bytes);
    return web_check(result, &error);
}

/* Adds the files that may go onto a tape, and describes them with their times on it. */
static tape_result lay_out(const tape_file_list *files, tape_encoder *encoder, tape_error *error)
{
    tape_report *report = NULL;
    tape_exporter *exporter = NULL;
    tape_result result = web_report_create("report", &report, error);
    result = result == TAPE_OK ? web_exporter_create(NULL, &exporter, error) : result;
    size_t added = 0;
    const tape_file *file;
    for (size_t i = 0; result == TAPE_OK && (file = tape_file_list_at(files, i)) != NULL; i++) {
        if (tape_file_restoring(file) == TAPE_RESTORE_SEALED) {
            web_tell("left-out", tape_file_title(file), NULL, 0);
            continue;
        }
        result = tape_encoder_add(encoder, file, error);
        result = result == TAPE_OK
                     ? web_describe(tape_encoder_file(encoder, added++), exporter, report, error)
                     : result;
    }
    web_tell("tape-end", "", NULL, 0);
    result = result == TAPE_OK ? tape_exporter_end_tape(exporter, "side", error) : result;
    return result == TAPE_OK ? tape_report_finish(report, tape_report_outcome(report), error) : result;
}

static tape_result render(tape_encoder *encoder, tape_error *error)
{
    static float samples[WEB_CHUNK_FRAMES];
    const uint32_t sample_rate = SAMPLE_RATE;
    web_tell("sample-rate", "", &sample_rate, sizeof sample_rate);
    size_t count = 0;
    tape_result result;
    while ((result = tape_encoder_read(encoder, samples, WEB_CHUNK_FRAMES, &count, error)) == TAPE_OK &&
           count > 0) {
        web_tell_peaks(samples, count, 1, sample_rate);
        web_tell("samples", "", samples, count * sizeof *samples);
    }
    return result;
}

bool web_encode(const char *path, size_t size, const char *format, const char *name, int32_t load,
                int32_t start, uint32_t rate, bool invert)
{
    tape_file_spec wishes = TAPE_FILE_SPEC_INIT;
    wishes.format = tape_format_find(format);
    wishes.name = *name != '\0' ? name : NULL;
    wishes.load = load;
    wishes.start = start;
    wishes.rate = rate;
    tape_encoder_options options = TAPE_ENCODER_OPTIONS_INIT;
    options.sample_rate = SAMPLE_RATE;
    options.invert = invert;
    tape_error error;
    tape_file_list *files = NULL;
    tape_encoder *encoder = NULL;
    return web_check(tape_file_list_create(&files, &error), &error) && import(path, size, &wishes, files) &&
           web_check(tape_encoder_create(&options, &encoder, &error), &error) &&
           web_check(lay_out(files, encoder, &error), &error) && web_check(render(encoder, &error), &error);
}

/* The part in every container that holds it. */
static tape_result tell_alternatives(const tape_part *part, tape_error *error)
{
    tape_result result = TAPE_OK;
    for (size_t i = 0; i < tape_container_count() && result == TAPE_OK; i++) {
        tape_exporter *exporter = NULL;
        web_tell("container", tape_container_get_info(tape_container_at(i))->name, NULL, 0);
        result = web_exporter_create(tape_container_at(i), &exporter, error);
        result = result == TAPE_OK ? tape_exporter_add(exporter, part, error) : result;
        result = result == TAPE_ERROR_CANCELLED ? TAPE_OK : result;
        tape_exporter_destroy(exporter);
    }
    return result;
}

bool web_convert(size_t size, size_t index)
{
    tape_error error;
    tape_file_list *files = NULL;
    tape_part *part = NULL;
    return web_check(tape_file_list_create(&files, &error), &error) &&
           import("manifest", size, NULL, files) && index < tape_file_list_count(files) &&
           web_check(tape_part_create(tape_file_list_at(files, index), NULL, &part, &error), &error) &&
           web_check(tell_alternatives(part, &error), &error);
}
