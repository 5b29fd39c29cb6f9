#include "core/base.h"
#include "core/container.h"
#include "core/error.h"
#include "platform/io.h"
#include "report/names.h"
#include "report/part.h"
#include "report/phrase.h"

#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tape/exporter.h>

enum {
    ENDING_BYTES = 32, /* ".doubtful" and an extension */
    NUMBER_BYTES = 12,
    NAME_BYTES = sizeof(tk_safe_name) + NUMBER_BYTES + ENDING_BYTES
};

struct tape_exporter {
    tape_exporter_options options;
    json_t *taken;            /* the names given, in lower case as some file systems see them */
    json_t *tried;            /* the last number that each name was given */
    tape_file_list *tape;     /* for the next manifest, or NULL */
    tape_unread_info *unread; /* likewise; their texts are constants */
    size_t unread_count;
    size_t unread_capacity;
};

/* The bytes of a disk file. */
typedef struct packed_file {
    const uint8_t *bytes;
    size_t size;
    const char *extension;
    uint8_t *owned;
} packed_file;

tape_result tape_exporter_create(const tape_exporter_options *options, tape_exporter **exporter,
                                 tape_error *error)
{
    *exporter = NULL;
    tape_exporter_options own = TAPE_EXPORTER_OPTIONS_INIT;
    const tape_result result = tk_adopt_options(&own, sizeof own, options, error);
    if (result != TAPE_OK) {
        return result;
    }
    if (own.store == NULL) {
        return TK_FAIL(error, TAPE_ERROR_ARGUMENT, "an exporter needs a store callback");
    }
    tape_exporter *made = malloc(sizeof *made);
    if (made != NULL) {
        *made = (tape_exporter){.options = own, .taken = json_object(), .tried = json_object()};
    }
    if (made == NULL || made->taken == NULL || made->tried == NULL) {
        tape_exporter_destroy(made);
        return TK_OUT_OF_MEMORY(error);
    }
    *exporter = made;
    return TAPE_OK;
}

void tape_exporter_destroy(tape_exporter *exporter)
{
    if (exporter != NULL) {
        json_decref(exporter->taken);
        json_decref(exporter->tried);
        tape_file_list_destroy(exporter->tape);
        free(exporter->unread);
        free(exporter);
    }
}

/* Stores NAME.TYP, or else NAME-2.TYP and so on, with `ending` behind it. */
static tape_result place(tape_exporter *exporter, const char *unsafe_name, const char *ending,
                         const packed_file *packed, tape_error *error)
{
    const tk_safe_name name = tk_make_safe_name(unsafe_name);
    const int stem = tk_stem_length(name.text);
    char plain[NAME_BYTES];
    snprintf(plain, sizeof plain, "%s%s", name.text, ending);
    int number = (int)json_integer_value(json_object_get(exporter->tried, plain));
    tape_placement placement = TAPE_NAME_TAKEN;
    while (placement == TAPE_NAME_TAKEN) {
        char numbered[NAME_BYTES];
        snprintf(numbered, sizeof numbered, "%.*s-%d%s%s", stem, name.text, ++number, name.text + stem,
                 ending);
        const char *candidate = number == 1 ? plain : numbered;
        char key[NAME_BYTES] = "";
        for (size_t i = 0; candidate[i] != '\0'; i++) {
            key[i] =
                (char)(candidate[i] >= 'A' && candidate[i] <= 'Z' ? candidate[i] - 'A' + 'a' : candidate[i]);
        }
        if (json_object_get(exporter->taken, key) != NULL) {
            continue;
        }
        if (json_object_set_new(exporter->taken, key, json_true()) != 0 ||
            json_object_set_new(exporter->tried, plain, json_integer(number)) != 0) {
            return TK_OUT_OF_MEMORY(error);
        }
        placement =
            exporter->options.store(exporter->options.context, candidate, packed->bytes, packed->size);
    }
    return placement == TAPE_PLACED ? TAPE_OK
                                    : TK_FAIL(error, TAPE_ERROR_CANCELLED, "%s was not stored", plain);
}

static bool is_like(const tape_file *file, const tape_part *part)
{
    const tape_file_info *info = tape_file_get_info(file);
    return info->size == part->info.size && (part->info.load == TAPE_NONE || info->load == part->info.load);
}

/* A file of its own for a part, so that a container can say where it loads. Where the tape's format would pad
 * it or drop its address, another that the container holds stands in. */
static tape_result rebuild(const tape_container *container, const tape_part *part, tape_file **file,
                           tape_error *error)
{
    const char *neutral = tape_container_get_info(container)->neutral_format;
    tape_result result = tk_part_to_file(part, tape_file_get_info(part->info.file)->format, file, error);
    if (neutral != NULL && result != TAPE_ERROR_MEMORY && (result != TAPE_OK || !is_like(*file, part))) {
        tape_file_destroy(*file);
        result = tk_part_to_file(part, tape_format_find(neutral), file, error);
    }
    if (result == TAPE_OK && part->info.load != TAPE_NONE &&
        tape_file_get_info(*file)->load != part->info.load) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE, "its format cannot be given a load address");
    }
    return result;
}

static tape_result pack_as(const tape_container *container, const tape_part *part, packed_file *packed,
                           tape_error *error)
{
    *packed = (packed_file){part->info.payload, part->info.size, "", NULL};
    if (container == tape_container_find("raw")) {
        return TAPE_OK;
    }
    tape_file *rebuilt = NULL;
    tape_result result = part->origins != NULL ? rebuild(container, part, &rebuilt, error) : TAPE_OK;
    if (result == TAPE_OK) {
        const tape_file *file = rebuilt != NULL ? rebuilt : part->info.file;
        result = tape_container_write(container, &file, 1, &packed->owned, &packed->size, error);
        packed->bytes = packed->owned;
        packed->extension = tape_container_get_info(container)->extension;
    }
    tape_file_destroy(rebuilt);
    return result;
}

/* In the first container that holds the part; plain bytes always do. */
static tape_result pack(const tape_exporter_options *options, const tape_part *part, packed_file *packed,
                        tape_error *error)
{
    const tape_format_info *format = tape_format_get_info(tape_file_get_info(part->info.file)->format);
    const tape_container *const choices[] = {options->container, tape_container_find(format->container),
                                             tape_container_find("raw")};
    tape_error reason;
    for (size_t i = options->container != NULL ? 0 : 1; i < TK_COUNT_OF(choices); i++) {
        const tape_result result = pack_as(choices[i], part, packed, &reason);
        if (result == TAPE_OK) {
            break;
        }
        if (result == TAPE_ERROR_MEMORY) {
            return TK_OUT_OF_MEMORY(error);
        }
        if (options->on_refusal != NULL &&
            !options->on_refusal(options->context, part->info.file, i > 0, reason.message)) {
            return TK_FAIL(error, TAPE_ERROR_CANCELLED, "%s", reason.message);
        }
    }
    return TAPE_OK;
}

static tape_result remember(tape_exporter *exporter, const tape_file *file, tape_error *error)
{
    tape_file *copy = NULL;
    tape_result result = exporter->tape == NULL ? tape_file_list_create(&exporter->tape, error) : TAPE_OK;
    result = result == TAPE_OK ? tape_file_copy(file, &copy, error) : result;
    return result == TAPE_OK ? tape_file_list_append(exporter->tape, copy, error) : result;
}

tape_result tape_exporter_add(tape_exporter *exporter, const tape_part *part, tape_error *error)
{
    packed_file packed = {0};
    tape_result result = pack(&exporter->options, part, &packed, error);
    if (result == TAPE_OK) {
        const bool whole = tape_status_is_whole(part->info.status);
        char ending[ENDING_BYTES];
        snprintf(ending, sizeof ending, "%s%s%s%s", whole ? "" : ".",
                 whole ? "" : tape_status_name(part->info.status), *packed.extension != '\0' ? "." : "",
                 packed.extension);
        result = place(exporter, tape_file_get_info(part->info.file)->name, ending, &packed, error);
    }
    free(packed.owned);
    return result == TAPE_OK && exporter->options.manifest ? remember(exporter, part->info.file, error)
                                                           : result;
}

tape_result tape_exporter_add_unread(tape_exporter *exporter, const tape_unread_info *unread,
                                     tape_error *error)
{
    if (!exporter->options.manifest) {
        return TAPE_OK;
    }
    if (!tk_reserve(&exporter->unread, &exporter->unread_capacity, exporter->unread_count + 1,
                    sizeof *unread)) {
        return TK_OUT_OF_MEMORY(error);
    }
    exporter->unread[exporter->unread_count++] = *unread;
    return TAPE_OK;
}

tape_result tape_exporter_end_tape(tape_exporter *exporter, const char *recording, tape_error *error)
{
    tape_file_list *tape = exporter->tape;
    if (tape == NULL && exporter->unread_count == 0) {
        return TAPE_OK;
    }
    const tk_tape_contents contents = {tape != NULL ? tape_file_list_items(tape) : NULL,
                                       tape != NULL ? tape_file_list_count(tape) : 0, exporter->unread,
                                       exporter->unread_count};
    exporter->tape = NULL;
    exporter->unread_count = 0;
    const char *base = strcmp(recording, "-") == 0 ? "tape" : tk_io_base_name(recording);
    tk_phrase phrase = {0};
    tk_phrase_add(&phrase, "", "%.*s.manifest", tk_stem_length(base), base);
    char *name = NULL;
    packed_file packed = {0};
    tape_result result = tk_phrase_take(&phrase, &name, error);
    if (result == TAPE_OK) {
        tk_buffer out = {0};
        result = tape_container_find("manifest")->write_tape(&contents, &out, error);
        result = tk_buffer_finish(&out, result, &packed.owned, &packed.size, error);
        packed.bytes = packed.owned;
    }
    result = result == TAPE_OK ? place(exporter, name, ".json", &packed, error) : result;
    free(packed.owned);
    free(name);
    tape_file_list_destroy(tape);
    return result;
}
