#include "results/report.h"

#include "console/heap.h"
#include "console/message.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {

    TIME_DECIMALS = 4, /* a tenth of a millisecond: less than any bit */
    SPEED_DECIMALS = 4,
    /* ASCII only, so that the report is harmless on any terminal; enough digits for rounded numbers. */
    DUMP_FLAGS = JSON_ENSURE_ASCII | JSON_ENCODE_ANY | JSON_REAL_PRECISION(12)
};

json_t *cli_json_text(const char *text)
{
    static const char replacement[] = "\xEF\xBF\xBD";
    if (text == NULL) {
        return json_null();
    }
    char *valid = cli_resize(NULL, strlen(text) + 1, sizeof replacement);
    size_t used = 0;
    while (*text != '\0') {
        size_t length = cli_utf8_length(text);
        size_t added = length > 0 ? length : strlen(replacement);
        memcpy(valid + used, length > 0 ? text : replacement, added);
        used += added;
        text += length > 0 ? length : 1;
    }
    json_t *string = json_stringn(valid, used);
    free(valid);
    return string;
}

json_t *cli_json_number(double value, int decimals)
{
    double scale = pow(10, decimals);
    return isfinite(value * scale) ? json_real(round(value * scale) / scale) : json_null();
}

json_t *cli_json_optional(int32_t value)
{
    return value != TAPE_NONE ? json_integer(value) : json_null();
}

json_t *cli_json_bytes(const uint8_t *bytes, size_t size)
{
    if (bytes == NULL) {
        return json_null();
    }
    char *digits = cli_allocate(2 * size + 1);
    for (size_t i = 0; i < size; i++) {
        snprintf(digits + 2 * i, sizeof "00", "%02X", bytes[i]);
    }
    json_t *string = json_string(digits);
    free(digits);
    return string;
}

json_t *cli_json_sentences(const char *const *sentences, size_t count)
{
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++) {
        json_array_append_new(list, cli_json_text(sentences[i]));
    }
    return list;
}

json_t *cli_json_areas(const tape_area *areas, size_t count)
{
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++) {
        json_array_append_new(list,
                              json_pack("{sIsIsI}", "address", (json_int_t)areas[i].address, "offset",
                                        (json_int_t)areas[i].offset, "size", (json_int_t)areas[i].size));
    }
    return list;
}

/* Two digits are all that an estimate of a chance is good for. */
static json_t *risk_json(double risk)
{
    cli_word digits;
    snprintf(digits.text, sizeof digits.text, "%.1e", risk);
    return isfinite(risk) ? json_real(strtod(digits.text, NULL)) : json_null();
}

static void add_faults(json_t *object, const tape_block_info *block)
{
    if (block->cause != TAPE_CAUSE_NONE) {
        json_object_set_new(object, "cause", json_string(tape_cause_name(block->cause)));
        json_object_set_new(object, "advice", json_string(tape_cause_advice(block->cause)));
    }
    if (block->doubtful_count > 0) {
        json_t *spans = json_array();
        for (size_t i = 0; i < block->doubtful_count; i++) {
            json_array_append_new(spans, json_pack("{sIsI}", "byte", (json_int_t)block->doubtful[i].offset,
                                                   "size", (json_int_t)block->doubtful[i].size));
        }
        json_object_set_new(object, "doubtful", spans);
    }
    if (block->corrected_count > 0) {
        json_t *bits = json_array();
        for (size_t i = 0; i < block->corrected_count; i++) {
            json_array_append_new(bits, json_pack("{sIsI}", "byte", (json_int_t)(block->corrected[i] / 8),
                                                  "bit", (json_int_t)(block->corrected[i] % 8)));
        }
        json_object_set_new(object, "corrected", bits);
    }
}

json_t *cli_json_block(const tape_block_info *block)
{
    json_t *object = json_object();
    json_object_set_new(object, "number", cli_json_optional(block->number));
    json_object_set_new(object, "role", json_string(cli_role_name(block->role)));
    json_object_set_new(object, "begin", cli_json_number(block->begin, TIME_DECIMALS));
    json_object_set_new(object, "end", cli_json_number(block->end, TIME_DECIMALS));
    json_object_set_new(object, "status", json_string(tape_status_name(block->status)));
    json_object_set_new(object, "address", cli_json_optional(block->address));
    json_object_set_new(object, "offset", json_integer(block->payload_offset));
    json_object_set_new(object, "size", json_integer(block->data.size));
    json_object_set_new(object, "data_byte", json_integer(block->data.offset));
    json_object_set_new(object, "copies", json_integer(block->copies));
    json_object_set_new(object, "risk", risk_json(block->risk));
    add_faults(object, block);
    return object;
}

const char *cli_role_name(tape_block_role role)
{
    static const char *const names[] = {[TAPE_BLOCK_HEADER] = "header",
                                        [TAPE_BLOCK_DATA] = "data",
                                        [TAPE_BLOCK_TRAILER] = "trailer",
                                        [TAPE_BLOCK_FILLER] = "filler"};
    return (size_t)role < sizeof names / sizeof *names ? names[role] : "other";
}

static json_t *file_json(const tape_file *file, const char *recording, const char *path)
{
    const tape_file_info *info = tape_file_get_info(file);
    json_t *object = json_object();
    json_object_set_new(object, "path", cli_json_text(path));
    json_object_set_new(object, "format", json_string(tape_format_get_info(info->format)->name));
    json_object_set_new(object, "name", cli_json_text(info->name));
    json_object_set_new(object, "rate", json_integer(info->rate));
    json_object_set_new(object, "speed", cli_json_number(info->speed, SPEED_DECIMALS));
    json_object_set_new(object, "load", cli_json_optional(info->load));
    json_object_set_new(object, "start", cli_json_optional(info->start));
    json_object_set_new(object, "size", json_integer((json_int_t)info->size));
    json_object_set_new(object, "begin", cli_json_number(info->begin, TIME_DECIMALS));
    json_object_set_new(object, "end", cli_json_number(info->end, TIME_DECIMALS));
    json_object_set_new(object, "status", json_string(tape_status_name(info->status)));
    json_object_set_new(object, "complete", json_boolean(info->complete));
    json_object_set_new(object, "risk", risk_json(info->risk));
    json_object_set_new(object, "recording", cli_json_text(recording));
    json_object_set_new(object, "channel",
                        cli_json_optional(info->channel < 0 ? TAPE_NONE : info->channel + 1));
    json_object_set_new(object, "copies", json_integer(info->copies));
    json_object_set_new(object, "name_bytes", cli_json_bytes(info->name_bytes, info->name_size));
    json_object_set_new(object, "type", cli_json_optional(info->type));
    json_object_set_new(object, "areas", cli_json_areas(info->areas, info->area_count));
    json_object_set_new(object, "notes", cli_json_sentences(info->notes, info->note_count));
    json_t *blocks = json_array();
    for (size_t i = 0; i < info->block_count; i++) {
        json_array_append_new(blocks, cli_json_block(tape_file_get_block(file, i)));
    }
    json_object_set_new(object, "blocks", blocks);
    return object;
}

static void print_value(const char *before, const json_t *value, size_t flags)
{
    char *text = json_dumps(value, flags);
    cli_print("%s%s", before, text != NULL ? text : "null");
    free(text);
}

bool cli_json_print(json_t *document)
{
    print_value("", document, DUMP_FLAGS | JSON_INDENT(2));
    cli_print("\n");
    json_decref(document);
    return cli_flush();
}

void cli_report_begin(cli_report *report, bool json)
{
    *report = (cli_report){.json = json, .rest = json_object()};
}

static void open_object(void)
{
    cli_print("{\"version\": %d,\n \"files\": [", CLI_REPORT_VERSION);
}

bool cli_report_file_as(cli_report *report, const tape_file *file, tape_status status, const char *recording,
                        const char *path, json_t *extra)
{
    if (report->json) {
        json_t *object = file_json(file, recording, path);
        json_object_set_new(object, "status", json_string(tape_status_name(status)));
        if (extra != NULL) {
            json_object_update(object, extra);
        }
        if (report->files == 0) {
            open_object();
        }
        print_value(report->files == 0 ? "\n  " : ",\n  ", object, DUMP_FLAGS);
        json_decref(object);
    }
    json_decref(extra);
    report->files++;
    report->by_status[status <= TAPE_STATUS_MISSING ? status : TAPE_STATUS_DAMAGED]++;
    return cli_flush();
}

bool cli_report_file(cli_report *report, const tape_file *file, const char *recording, const char *path,
                     json_t *extra)
{
    return cli_report_file_as(report, file, tape_file_get_info(file)->status, recording, path, extra);
}

void cli_report_append(cli_report *report, const char *key, json_t *value)
{
    if (json_object_get(report->rest, key) == NULL) {
        json_object_set_new(report->rest, key, json_array());
    }
    json_array_append_new(json_object_get(report->rest, key), value);
}

cli_status cli_report_status(const cli_report *report)
{
    for (tape_status status = TAPE_STATUS_OK; status <= TAPE_STATUS_MISSING; status++) {
        if (report->by_status[status] > 0 && !tape_status_is_whole(status)) {
            return CLI_FLAWED;
        }
    }
    return report->files > 0 ? CLI_WHOLE : CLI_FLAWED;
}

cli_status cli_report_end(cli_report *report, cli_status status)
{
    if (report->json) {
        if (report->files == 0) {
            open_object();
        }
        cli_print("]");
        for (void *at = json_object_iter(report->rest); at != NULL;
             at = json_object_iter_next(report->rest, at)) {
            cli_print(",\n \"%s\"", json_object_iter_key(at));
            print_value(": ", json_object_iter_value(at), DUMP_FLAGS);
        }
        cli_print(",\n \"exit_status\": %d}\n", (int)status);
    }
    json_decref(report->rest);
    report->rest = NULL;
    return cli_flush() ? status : CLI_FAILED;
}
