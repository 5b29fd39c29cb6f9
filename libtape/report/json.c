#include "report/json.h"

#include "report/part.h"
#include "report/phrase.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <tape/fcb.h>

enum {
    TIME_DECIMALS = 4, /* a tenth of a millisecond: less than any bit */
    DURATION_DECIMALS = 3,
    SPEED_DECIMALS = 4
};

static json_t *unless(int failed, json_t *value)
{
    if (failed != 0) {
        json_decref(value);
        return NULL;
    }
    return value;
}

json_t *tk_json_append(json_t *list, json_t *value)
{
    return unless(json_array_append_new(list, value), list);
}

json_t *tk_json_with(json_t *object, const char *key, json_t *value)
{
    return unless(json_object_set_new(object, key, value), object);
}

json_t *tk_json_phrase(tk_phrase *phrase)
{
    char *text = NULL;
    json_t *string =
        tk_phrase_take(phrase, &text, NULL) == TAPE_OK ? json_string(text != NULL ? text : "") : NULL;
    free(text);
    return string;
}

json_t *tk_json_text(const char *text)
{
    if (text == NULL) {
        return json_null();
    }
    tk_phrase valid = {0};
    for (size_t length = 0; *text != '\0'; text += length > 0 ? length : 1) {
        length = tk_utf8_length(text);
        if (length > 0) {
            tk_phrase_add(&valid, "", "%.*s", (int)length, text);
        } else {
            tk_phrase_add(&valid, "", "\xEF\xBF\xBD"); /* the replacement character */
        }
    }
    return tk_json_phrase(&valid);
}

static json_t *bytes_json(const uint8_t *bytes, size_t size)
{
    if (bytes == NULL) {
        return json_null();
    }
    tk_phrase digits = {0};
    for (size_t i = 0; i < size; i++) {
        tk_phrase_add(&digits, "", "%02X", bytes[i]);
    }
    return tk_json_phrase(&digits);
}

static json_t *rounded(double value, int decimals)
{
    const double scale = pow(10, decimals);
    return isfinite(value * scale) ? json_real(round(value * scale) / scale) : json_null();
}

static json_t *optional(int32_t value)
{
    return value != TAPE_NONE ? json_integer(value) : json_null();
}

/* Two digits are all that an estimate of a chance is good for. */
static json_t *risk_json(double risk)
{
    char digits[32];
    snprintf(digits, sizeof digits, "%.1e", risk);
    return isfinite(risk) ? json_real(strtod(digits, NULL)) : json_null();
}

static json_t *notes_json(const char *const *notes, size_t count)
{
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++) {
        list = tk_json_append(list, tk_json_text(notes[i]));
    }
    return list;
}

static json_t *areas_json(const tape_area *areas, size_t count)
{
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++) {
        list =
            tk_json_append(list, json_pack("{sI sI sI}", "address", (json_int_t)areas[i].address, "offset",
                                           (json_int_t)areas[i].offset, "size", (json_int_t)areas[i].size));
    }
    return list;
}

static json_t *with_faults(json_t *object, const tape_block_info *block)
{
    if (block->cause != TAPE_CAUSE_NONE) {
        object = tk_json_with(object, "cause", json_string(tape_cause_name(block->cause)));
        object = tk_json_with(object, "advice", json_string(tape_cause_advice(block->cause)));
    }
    if (block->doubtful_count > 0) {
        json_t *spans = json_array();
        for (size_t i = 0; i < block->doubtful_count; i++) {
            spans = tk_json_append(spans, json_pack("{sI sI}", "byte", (json_int_t)block->doubtful[i].offset,
                                                    "size", (json_int_t)block->doubtful[i].size));
        }
        object = tk_json_with(object, "doubtful", spans);
    }
    if (block->corrected_count > 0) {
        json_t *bits = json_array();
        for (size_t i = 0; i < block->corrected_count; i++) {
            bits = tk_json_append(bits, json_pack("{sI sI}", "byte", (json_int_t)(block->corrected[i] / 8),
                                                  "bit", (json_int_t)(block->corrected[i] % 8)));
        }
        object = tk_json_with(object, "corrected", bits);
    }
    return object;
}

static json_t *block_json(const tape_block_info *block, bool with_bytes)
{
    json_t *object = tk_json_with(json_object(), "number", optional(block->number));
    object = tk_json_with(object, "role", json_string(tape_block_role_name(block->role)));
    object = tk_json_with(object, "begin", rounded(block->begin, TIME_DECIMALS));
    object = tk_json_with(object, "end", rounded(block->end, TIME_DECIMALS));
    object = tk_json_with(object, "status", json_string(tape_status_name(block->status)));
    object = tk_json_with(object, "address", optional(block->address));
    object = tk_json_with(object, "offset", json_integer(block->payload_offset));
    object = tk_json_with(object, "size", json_integer(block->data.size));
    object = tk_json_with(object, "data_byte", json_integer(block->data.offset));
    object = tk_json_with(object, "copies", json_integer(block->copies));
    object = with_faults(tk_json_with(object, "risk", risk_json(block->risk)), block);
    return with_bytes ? tk_json_with(object, "bytes", bytes_json(block->bytes, block->size)) : object;
}

static json_t *blocks_json(const tape_part *part, bool with_bytes)
{
    json_t *list = json_array();
    const tape_block_info *block;
    for (size_t i = 0; (block = tape_file_get_block(part->info.file, i)) != NULL; i++) {
        if (tape_part_has_block(part, block)) {
            list = tk_json_append(list, block_json(block, with_bytes));
        }
    }
    return list;
}

static json_t *fcb_json(const tape_file *file)
{
    tape_fcb fcb;
    if (!tape_fcb_read(file, &fcb)) {
        return json_null();
    }
    json_t *object = tk_json_with(json_object(), "name", json_string(fcb.name));
    object = tk_json_with(object, "type", json_string(fcb.type));
    object = tk_json_with(object, "first", json_integer(fcb.first));
    object = tk_json_with(object, "last", json_integer(fcb.last));
    object = tk_json_with(object, "start", json_integer(fcb.start));
    return tk_json_with(object, "protection", json_integer(fcb.protection));
}

json_t *tk_json_part(const tape_part *part, const tape_report_entry *entry)
{
    const tape_file_info *info = tape_file_get_info(part->info.file);
    json_t *object = tk_json_with(json_object(), "path", tk_json_text(entry->path));
    object = tk_json_with(object, "format", json_string(tape_format_get_info(info->format)->name));
    object = tk_json_with(object, "name", tk_json_text(info->name));
    object = tk_json_with(object, "rate", json_integer(info->rate));
    object = tk_json_with(object, "speed", rounded(info->speed, SPEED_DECIMALS));
    object = tk_json_with(object, "load", optional(part->info.load));
    object = tk_json_with(object, "start", optional(info->start));
    object = tk_json_with(object, "size", json_integer((json_int_t)part->info.size));
    object = tk_json_with(object, "begin", rounded(info->begin, TIME_DECIMALS));
    object = tk_json_with(object, "end", rounded(info->end, TIME_DECIMALS));
    object = tk_json_with(object, "status", json_string(tape_status_name(part->info.status)));
    object = tk_json_with(object, "complete", json_boolean(info->complete));
    object = tk_json_with(object, "risk", risk_json(info->risk));
    object = tk_json_with(object, "recording", tk_json_text(entry->recording));
    object = tk_json_with(object, "channel", optional(info->channel < 0 ? TAPE_NONE : info->channel + 1));
    object = tk_json_with(object, "copies", json_integer(info->copies));
    object = tk_json_with(object, "name_bytes", bytes_json(info->name_bytes, info->name_size));
    object = tk_json_with(object, "type", optional(info->type));
    object = tk_json_with(object, "areas", areas_json(part->info.areas, part->info.area_count));
    object = tk_json_with(object, "notes", notes_json(info->notes, info->note_count));
    object = entry->with_bytes ? tk_json_with(object, "fcb", fcb_json(part->info.file)) : object;
    return tk_json_with(object, "blocks", blocks_json(part, entry->with_bytes));
}

json_t *tk_json_recording(const tape_report_recording *recording)
{
    json_t *object = tk_json_with(json_object(), "path", tk_json_text(recording->path));
    object = tk_json_with(object, "error", tk_json_text(recording->error));
    if (recording->kind == NULL) {
        return object;
    }
    object = tk_json_with(object, "kind", tk_json_text(recording->kind));
    object = tk_json_with(object, "sample_rate",
                          recording->sample_rate > 0 ? json_integer(recording->sample_rate) : json_null());
    object = tk_json_with(object, "channels",
                          recording->channels > 0 ? json_integer(recording->channels) : json_null());
    object = tk_json_with(object, "duration", rounded(recording->duration, DURATION_DECIMALS));
    object = tk_json_with(object, "incomplete", json_boolean(recording->incomplete));
    return tk_json_with(object, "notes", notes_json(recording->notes, recording->note_count));
}

json_t *tk_json_unread(const tape_unread_info *unread, const char *recording)
{
    json_t *object = tk_json_with(json_object(), "recording", tk_json_text(recording));
    object = tk_json_with(object, "channel", json_integer(unread->channel + 1));
    object = tk_json_with(object, "begin", rounded(unread->begin, TIME_DECIMALS));
    object = tk_json_with(object, "end", rounded(unread->end, TIME_DECIMALS));
    object = tk_json_with(object, "guess", json_string(unread->guess));
    object = tk_json_with(object, "description", json_string(unread->description));
    object = tk_json_with(object, "advice", json_string(unread->advice));
    return tk_json_with(object, "faint", json_boolean(unread->faint));
}

static json_t *first_difference_json(const tape_match_info *match)
{
    json_t *object = tk_json_with(json_object(), "offset", json_integer(match->offset));
    object = tk_json_with(object, "address", optional(match->address));
    object = tk_json_with(object, "block", optional(match->block));
    object = tk_json_with(object, "found", optional(match->byte));
    return tk_json_with(object, "expected", optional(match->expected_byte));
}

json_t *tk_json_match(const tape_match_info *match)
{
    static const char *const results[] = {
        [TAPE_MATCH_ABSENT] = "absent", [TAPE_MATCH_SAME] = "same", [TAPE_MATCH_DIFFERENT] = "different"};
    json_t *object = tk_json_with(json_object(), "path", tk_json_text(match->path));
    object = tk_json_with(
        object, "name",
        tk_json_text(match->original != NULL ? tape_file_get_info(match->original)->name : NULL));
    object = tk_json_with(object, "result", json_string(results[match->result]));
    if (match->result == TAPE_MATCH_ABSENT) {
        return tk_json_with(object, "file", json_null());
    }
    object = tk_json_with(object, "file", json_integer((json_int_t)match->index));
    object = tk_json_with(object, "size", json_integer((json_int_t)match->size));
    object = tk_json_with(object, "expected_size", json_integer((json_int_t)match->expected_size));
    object = tk_json_with(object, "differing_bytes", json_integer((json_int_t)match->differing));
    object = tk_json_with(object, "first_difference",
                          match->offset != TAPE_NONE ? first_difference_json(match) : json_null());
    return tk_json_with(object, "header_difference",
                        match->field == NULL
                            ? json_null()
                            : json_pack("{ss si si}", "field", match->field, "found", match->field_value,
                                        "expected", match->expected_field_value));
}
