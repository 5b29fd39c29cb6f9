/* Writes the manifest. Jansson's functions take over the values they are given and fail on a null one, so a
 * failed allocation at any depth comes out as a null result. */
#include "containers/manifest/manifest.h"

#include "core/base.h"
#include "core/error.h"
#include "core/text_file.h"

#include <jansson.h>
#include <math.h>

#define BYTES_PER_LINE 32
#define THOUSANDTHS 1000.0
#define SIGNIFICANT_DIGITS 10 /* enough for milliseconds, too few to show rounding errors */

const char *tk_manifest_role_name(tape_block_role role)
{
    static const char *const names[] = {[TAPE_BLOCK_HEADER] = "header",
                                        [TAPE_BLOCK_DATA] = "data",
                                        [TAPE_BLOCK_TRAILER] = "trailer",
                                        [TAPE_BLOCK_FILLER] = "filler"};
    return names[role];
}

/* Returns the array, or releases both and returns NULL. */
static json_t *append(json_t *array, json_t *item)
{
    if (json_array_append_new(array, item) != 0) {
        json_decref(array);
        return NULL;
    }
    return array;
}

typedef struct member {
    const char *key;
    json_t *value;
} member;

static json_t *object_of(const member *members, size_t count)
{
    json_t *object = json_object();
    for (size_t i = 0; i < count; i++) {
        if (json_object_set_new(object, members[i].key, members[i].value) != 0) {
            json_decref(object);
            object = NULL;
        }
    }
    return object;
}

static json_t *hex_lines(const uint8_t *bytes, size_t size)
{
    if (bytes == NULL) {
        return json_null();
    }
    json_t *lines = json_array();
    for (size_t done = 0; done < size; done += BYTES_PER_LINE) {
        char digits[2 * BYTES_PER_LINE];
        const size_t count = tk_min_size(size - done, BYTES_PER_LINE);
        tk_hex_digits(digits, bytes + done, count);
        lines = append(lines, json_stringn(digits, 2 * count));
    }
    return lines;
}

static json_t *number_or_null(int32_t value)
{
    return value != TAPE_NONE ? json_integer(value) : json_null();
}

static json_t *rounded_or_null(double value)
{
    return isfinite(value) ? json_real(round(value * THOUSANDTHS) / THOUSANDTHS) : json_null();
}

static json_t *text_or_null(const char *text)
{
    return text != NULL ? json_string(text) : json_null();
}

static json_t *describe_block(const tk_block *block)
{
    const tape_block_info *info = &block->info;
    const member members[] = {
        {"number", number_or_null(info->number)},
        {"role", json_string(tk_manifest_role_name(info->role))},
        {"slot", json_integer(block->slot)},
        {"lead_in", json_integer(block->lead_in)},
        {"status", json_string(tape_status_name(info->status))},
        {"cause", text_or_null(info->cause != TAPE_CAUSE_NONE ? tape_cause_name(info->cause) : NULL)},
        {"begin", rounded_or_null(info->begin)},
        {"end", rounded_or_null(info->end)},
        {"bytes", hex_lines(info->bytes, info->size)},
    };
    return object_of(members, TK_COUNT_OF(members));
}

static json_t *describe_file(const tape_file *file)
{
    const tape_file_info *info = &file->info;
    json_t *blocks = json_array();
    for (size_t i = 0; i < info->block_count; i++) {
        blocks = append(blocks, describe_block(&file->blocks[i]));
    }
    const member members[] = {
        {"format", json_string(info->format->info.name)},
        {"rate", json_integer(info->rate)},
        {"name", text_or_null(info->name)},
        {"name_bytes", hex_lines(info->name_bytes, info->name_size)},
        {"type", number_or_null(info->type)},
        {"load", number_or_null(info->load)},
        {"start", number_or_null(info->start)},
        {"size", json_integer((json_int_t)info->size)},
        {"status", json_string(tape_status_name(info->status))},
        {"start_seen", json_boolean(file->start_seen)},
        {"end_seen", json_boolean(file->end_seen)},
        {"speed", rounded_or_null(info->speed)},
        {"begin", rounded_or_null(info->begin)},
        {"end", rounded_or_null(info->end)},
        {"blocks", blocks},
    };
    return object_of(members, TK_COUNT_OF(members));
}

static json_t *describe_unread(const tape_unread_info *unread)
{
    const member members[] = {
        {"begin", rounded_or_null(unread->begin)}, {"end", rounded_or_null(unread->end)},
        {"guess", json_string(unread->guess)},     {"description", json_string(unread->description)},
        {"faint", json_boolean(unread->faint)},
    };
    return object_of(members, TK_COUNT_OF(members));
}

static int add_text(const char *text, size_t size, void *out)
{
    tk_buffer_add(out, text, size);
    return 0;
}

static tape_result write_tape(const tk_tape_contents *tape, tk_buffer *out, tape_error *error)
{
    json_t *files = json_array();
    for (size_t i = 0; i < tape->file_count; i++) {
        files = append(files, describe_file(tape->files[i]));
    }
    json_t *unread = json_array();
    for (size_t i = 0; i < tape->unread_count; i++) {
        unread = append(unread, describe_unread(&tape->unread[i]));
    }
    const member members[] = {
        {"kind", json_string(TK_MANIFEST_KIND)},
        {"version", json_integer(TK_MANIFEST_VERSION)},
        {"files", files},
        {"unread", unread},
    };
    json_t *root = object_of(members, TK_COUNT_OF(members));
    const size_t style = JSON_INDENT(2) | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(SIGNIFICANT_DIGITS);
    const bool written = root != NULL && json_dump_callback(root, add_text, out, style) == 0;
    json_decref(root);
    tk_buffer_add(out, "\n", 1);
    return written ? TAPE_OK : TK_OUT_OF_MEMORY(error);
}

static tape_result write_files(const tape_file *const *files, size_t count, tk_buffer *out, tape_error *error)
{
    return write_tape(&(tk_tape_contents){.files = files, .file_count = count}, out, error);
}

const tape_container tk_container_manifest = {
    .info = {.name = "manifest",
             .summary = "every block of a tape with its verdict, as JSON; for all formats",
             .extension = "json",
             .holds_many = true,
             .holds_areas = true,
             .aliases = (const char *const[]){NULL}},
    .recognise = tk_manifest_recognise,
    .read = tk_manifest_read,
    .write = write_files,
    .write_tape = write_tape,
};
