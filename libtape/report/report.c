#include "core/base.h"
#include "core/error.h"
#include "report/json.h"
#include "report/phrase.h"

#include <stdlib.h>

enum {
    /* ASCII only, so that the report is harmless on any terminal; enough digits for rounded numbers. */
    DUMP_FLAGS = JSON_ENSURE_ASCII | JSON_ENCODE_ANY | JSON_REAL_PRECISION(12)
};

struct tape_report {
    tape_report_writer *writer;
    void *context;
    json_t *rest; /* the keys that follow "files" */
    size_t parts;
    size_t by_status[TAPE_STATUS_MISSING + 1];
    tape_outcome worst;
};

tape_result tape_report_create(tape_report_writer *writer, void *context, tape_report **report,
                               tape_error *error)
{
    json_t *rest = json_object();
    *report = rest != NULL ? malloc(sizeof **report) : NULL;
    if (*report == NULL) {
        json_decref(rest);
        return TK_OUT_OF_MEMORY(error);
    }
    **report = (tape_report){.writer = writer, .context = context, .rest = rest};
    return TAPE_OK;
}

void tape_report_destroy(tape_report *report)
{
    if (report != NULL) {
        json_decref(report->rest);
        free(report);
    }
}

static void note_outcome(tape_report *report, bool holds, tape_outcome outcome)
{
    report->worst = holds && outcome > report->worst ? outcome : report->worst;
}

static int add_piece(const char *piece, size_t size, void *phrase)
{
    tk_phrase_add(phrase, "", "%.*s", (int)size, piece);
    return 0;
}

/* Takes `value` over; NULL stands for a failed allocation. */
static void add_value(tk_phrase *phrase, json_t *value)
{
    if (json_dump_callback(value, add_piece, phrase, DUMP_FLAGS) != 0) {
        phrase->failed = true;
    }
    json_decref(value);
}

static tk_phrase begin_text(const tape_report *report)
{
    tk_phrase phrase = {0};
    if (report->parts == 0) {
        tk_phrase_add(&phrase, "", "{\"version\": %d,\n \"files\": [", TAPE_REPORT_VERSION);
    }
    return phrase;
}

static tape_result write_text(const tape_report *report, tk_phrase *phrase, tape_error *error)
{
    char *text = NULL;
    const tape_result result = tk_phrase_take(phrase, &text, error);
    if (result == TAPE_OK) {
        report->writer(report->context, text);
    }
    free(text);
    return result;
}

static tape_result parse(const char *json, size_t flags, json_t **value, tape_error *error)
{
    json_error_t fault = {0};
    *value = json_loads(json, flags, &fault);
    if (*value != NULL) {
        return TAPE_OK;
    }
    return fault.text[0] == '\0'
               ? TK_OUT_OF_MEMORY(error)
               : TK_FAIL(error, TAPE_ERROR_ARGUMENT, "this is no JSON for the report: %s", fault.text);
}

static tape_result write_part(const tape_report *report, const tape_part *part,
                              const tape_report_entry *entry, tape_error *error)
{
    json_t *extra = NULL;
    const tape_result result = parse(entry->extra != NULL ? entry->extra : "{}", 0, &extra, error);
    if (result != TAPE_OK) {
        return result;
    }
    if (!json_is_object(extra)) {
        json_decref(extra);
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "a file's extra keys are no JSON object");
    }
    json_t *object = tk_json_part(part, entry);
    tk_phrase phrase = begin_text(report);
    phrase.failed |= json_object_update_new(object, extra) != 0;
    tk_phrase_add(&phrase, "", "%s\n  ", report->parts > 0 ? "," : "");
    add_value(&phrase, object);
    return write_text(report, &phrase, error);
}

tape_result tape_report_add_part(tape_report *report, const tape_part *part, const tape_report_entry *entry,
                                 tape_error *error)
{
    tape_report_entry own = TAPE_REPORT_ENTRY_INIT;
    tape_result result = tk_adopt_options(&own, sizeof own, entry, error);
    if (result == TAPE_OK && report->writer != NULL) {
        result = write_part(report, part, &own, error);
    }
    if (result == TAPE_OK) {
        const tape_status status = tape_part_get_info(part)->status;
        report->parts++;
        report->by_status[status]++;
        note_outcome(report, !tape_status_is_whole(status), TAPE_OUTCOME_FLAWED);
    }
    return result;
}

/* This and the next take `value` over. */
static tape_result set_value(tape_report *report, const char *key, json_t *value, tape_error *error)
{
    return json_object_set_new(report->rest, key, value) == 0 ? TAPE_OK : TK_OUT_OF_MEMORY(error);
}

static tape_result append_value(tape_report *report, const char *key, json_t *value, tape_error *error)
{
    if (!json_is_array(json_object_get(report->rest, key))) {
        set_value(report, key, json_array(), NULL); /* if it fails, so does the next line */
    }
    return json_array_append_new(json_object_get(report->rest, key), value) == 0 ? TAPE_OK
                                                                                 : TK_OUT_OF_MEMORY(error);
}

tape_result tape_report_add_recording(tape_report *report, const tape_report_recording *recording,
                                      tape_error *error)
{
    tape_report_recording own = TAPE_REPORT_RECORDING_INIT;
    const tape_result result = tk_adopt_options(&own, sizeof own, recording, error);
    note_outcome(report, own.incomplete, TAPE_OUTCOME_FLAWED);
    note_outcome(report, own.error != NULL, TAPE_OUTCOME_FAILED);
    return result == TAPE_OK ? append_value(report, "recordings", tk_json_recording(&own), error) : result;
}

tape_result tape_report_add_unread(tape_report *report, const tape_unread_info *unread, const char *recording,
                                   tape_error *error)
{
    note_outcome(report, !unread->faint, TAPE_OUTCOME_FLAWED);
    return append_value(report, "unread", tk_json_unread(unread, recording), error);
}

tape_result tape_report_add_matches(tape_report *report, const tape_verifier *verifier, tape_error *error)
{
    tape_result result = json_object_get(report->rest, "comparisons") == NULL
                             ? set_value(report, "comparisons", json_array(), error)
                             : TAPE_OK;
    const tape_match_info *match;
    for (size_t i = 0; result == TAPE_OK && (match = tape_verifier_get_match(verifier, i)) != NULL; i++) {
        note_outcome(report, match->result != TAPE_MATCH_SAME, TAPE_OUTCOME_FLAWED);
        result = append_value(report, "comparisons", tk_json_match(match), error);
    }
    return result;
}

tape_result tape_report_set(tape_report *report, const char *key, const char *json, tape_error *error)
{
    json_t *value = NULL;
    const tape_result result = parse(json, JSON_DECODE_ANY, &value, error);
    return result == TAPE_OK ? set_value(report, key, value, error) : result;
}

tape_result tape_report_append(tape_report *report, const char *key, const char *json, tape_error *error)
{
    json_t *value = NULL;
    const tape_result result = parse(json, JSON_DECODE_ANY, &value, error);
    return result == TAPE_OK ? append_value(report, key, value, error) : result;
}

size_t tape_report_count(const tape_report *report, tape_status status)
{
    return (size_t)status < TK_COUNT_OF(report->by_status) ? report->by_status[status] : 0;
}

tape_outcome tape_report_outcome(const tape_report *report)
{
    return report->parts == 0 && report->worst == TAPE_OUTCOME_WHOLE ? TAPE_OUTCOME_FLAWED : report->worst;
}

tape_result tape_report_finish(tape_report *report, tape_outcome outcome, tape_error *error)
{
    if (report->writer == NULL) {
        return TAPE_OK;
    }
    tk_phrase phrase = begin_text(report);
    tk_phrase_add(&phrase, "", "]");
    for (void *at = json_object_iter(report->rest); at != NULL;
         at = json_object_iter_next(report->rest, at)) {
        tk_phrase_add(&phrase, "", ",\n ");
        add_value(&phrase, json_string(json_object_iter_key(at)));
        tk_phrase_add(&phrase, "", ": ");
        add_value(&phrase, json_incref(json_object_iter_value(at)));
    }
    tk_phrase_add(&phrase, "", ",\n \"exit_status\": %d}\n", (int)outcome);
    return write_text(report, &phrase, error);
}
