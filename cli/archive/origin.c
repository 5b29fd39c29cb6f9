#include "archive/origin.h"

#include "console/heap.h"
#include "console/message.h"
#include "libtape/platform/io.h"
#include "results/json.h"

#include <stdlib.h>
#include <string.h>

#define KIND "tapekit origin"

static const char *text_of(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text != NULL ? text : "";
}

static json_t *recording_at(const json_t *origin, size_t index)
{
    return json_array_get(json_object_get(origin, "recordings"), index);
}

static json_t *options_json(const cli_search *search)
{
    char *words = NULL;
    if (search->format != NULL) {
        cli_append(&words, " ", "--format %s", tape_format_get_info(search->format)->name);
    }
    if (search->pattern != NULL) {
        cli_append(&words, " ", "--name %s", search->pattern);
    }
    if (search->channel != TAPE_NONE) {
        cli_append(&words, " ", "--channel %d", search->channel + 1);
    }
    if (search->from > 0) {
        cli_append(&words, " ", "--from %.9g", search->from);
    }
    if (isfinite(search->to)) {
        cli_append(&words, " ", "--to %.9g", search->to);
    }
    if (search->deck.speed > 0) {
        cli_append(&words, " ", "--speed %.9g", search->deck.speed);
    }
    if (search->deck.reverse) {
        cli_append(&words, " ", "--reverse");
    }
    if (search->deck.join) {
        cli_append(&words, " ", "--join");
    }
    if (search->merge) {
        cli_append(&words, " ", "--merge");
    }
    json_t *options = cli_json_text(words != NULL ? words : "");
    free(words);
    return options;
}

static void describe(json_t *known, cli_recording *take)
{
    char *path = cli_escaped(take->path);
    json_object_update_new(known, json_pack("{ss ss sI ss ss}", "path", path, "location", take->location,
                                            "size", (json_int_t)take->size, "sha256",
                                            cli_recording_digest(take), "stamp", take->stamp));
    free(path);
}

json_t *cli_origin_create(cli_box takes, const cli_search *search, const char *manifest, bool failed)
{
    json_t *recordings = json_array();
    for (size_t i = 0; i < takes.count; i++) {
        json_array_append_new(recordings, json_object());
        describe(json_array_get(recordings, i), &takes.items[i]);
    }
    return json_pack("{ss ss so so so sb}", "kind", KIND, "tapekit", tape_version(), "recordings", recordings,
                     "options", options_json(search), "manifest", cli_json_text(manifest), "failed", failed);
}

json_t *cli_origin_load(const char *folder)
{
    size_t size = 0;
    char *text = cli_load_text(folder, CLI_ORIGIN_NAME, &size);
    json_t *origin = text != NULL ? json_loadb(text, size, 0, NULL) : NULL;
    free(text);
    if (strcmp(text_of(origin, "kind"), KIND) != 0 || cli_origin_recording(origin, 0) == NULL) {
        json_decref(origin);
        return NULL;
    }
    return origin;
}

char *cli_origin_text(const json_t *origin)
{
    char *json = json_dumps(origin, JSON_ENSURE_ASCII | JSON_INDENT(1));
    char *text = cli_format("%s\n", json);
    free(json);
    return text;
}

const char *cli_origin_recording(const json_t *origin, size_t index)
{
    return json_string_value(json_object_get(recording_at(origin, index), "path"));
}

const char *cli_origin_manifest(const json_t *origin)
{
    return json_string_value(json_object_get(origin, "manifest"));
}

const char *cli_origin_options(const json_t *origin)
{
    return text_of(origin, "options");
}

bool cli_origin_failed(const json_t *origin)
{
    return json_is_true(json_object_get(origin, "failed"));
}

bool cli_origin_shares(const json_t *origin, cli_box takes)
{
    const json_t *known;
    for (size_t i = 0; (known = recording_at(origin, i)) != NULL; i++) {
        for (size_t k = 0; k < takes.count; k++) {
            if (strcmp(text_of(known, "location"), takes.items[k].location) == 0) {
                return true;
            }
        }
    }
    return false;
}

static bool is_in_place(const json_t *known)
{
    char *path = cli_percent_decoded(text_of(known, "location"));
    const bool exists = tk_io_stat(path, &(tk_io_status){0});
    free(path);
    return exists;
}

/* A second file with the same content is a recording of its own for as long as the first is in its place. */
static bool is_same(const json_t *origin, size_t index, cli_recording *take, json_t **updated)
{
    const json_t *known = recording_at(origin, index);
    if (json_integer_value(json_object_get(known, "size")) != take->size) {
        return false;
    }
    if (strcmp(text_of(known, "location"), take->location) != 0) {
        if (is_in_place(known)) {
            return false;
        }
    } else if (strcmp(text_of(known, "stamp"), take->stamp) == 0) {
        return true;
    }
    cli_status_line("Comparing %s", take->path);
    const char *digest = cli_recording_digest(take);
    if (*digest == '\0' || strcmp(digest, text_of(known, "sha256")) != 0) {
        return false;
    }
    *updated = *updated != NULL ? *updated : json_deep_copy(origin);
    describe(recording_at(*updated, index), take);
    return true;
}

bool cli_origin_matches(const json_t *origin, cli_box takes, const cli_search *search, json_t **updated)
{
    json_t *options = options_json(search);
    const bool is_plain = json_string_length(options) == 0;
    bool matches = json_equal(options, json_object_get(origin, "options")) &&
                   json_array_size(json_object_get(origin, "recordings")) == takes.count;
    json_decref(options);
    for (size_t i = 0; is_plain && recording_at(origin, i) != NULL; i++) {
        if (is_same(origin, i, takes.items, updated)) {
            return true;
        }
    }
    for (size_t i = 0; matches && i < takes.count; i++) {
        matches = is_same(origin, i, &takes.items[i], updated);
    }
    return matches;
}
