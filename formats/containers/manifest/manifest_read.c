/* Reads the manifest. Only the blocks count; a file's name and addresses are derived from them anew. */
#include "containers/manifest/manifest.h"
#include "core/block_bits.h"
#include "core/error.h"
#include "core/text_file.h"

#include <jansson.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <tape/limits.h>

/* Above that of any machine, in every format's unit. */
#define MAX_LEAD_IN 65535

#define MAX_SLOT (1 << 24) /* far above any that a tape gives, far below an overflow */
#define PLACE_CAPACITY 80

/* A JSON object being read. It keeps the first fault, and gives harmless values from then on. */
typedef struct fields {
    const json_t *object;
    char place[PLACE_CAPACITY];
    tape_result result;
    tape_error *error;
} fields;

typedef struct text_feed {
    tk_text_file text;
    size_t at;
} text_feed;

static bool text_has_at(const tk_text_file *text, size_t index, const char *wanted)
{
    while (*wanted != '\0' && tk_text_file_at(text, index++) == *wanted) {
        wanted++;
    }
    return *wanted == '\0';
}

bool tk_manifest_recognise(const uint8_t *bytes, size_t size)
{
    const tk_text_file text = tk_text_file_open(bytes, size);
    size_t at = 0;
    while (tk_text_file_at(&text, at) != '\0' && strchr(" \t\r\n", tk_text_file_at(&text, at)) != NULL) {
        at++;
    }
    /* One that an edit has spoilt should get its error, and not go to tape as plain bytes. */
    if (tk_text_file_at(&text, at) == '\0' || strchr("{/#`", tk_text_file_at(&text, at)) == NULL) {
        return false;
    }
    while (at < text.length && !text_has_at(&text, at, "\"" TK_MANIFEST_KIND "\"") &&
           !text_has_at(&text, at, "\"start_seen\"")) {
        at++;
    }
    return at < text.length;
}

static void reject(fields *in, const char *key, const char *expected)
{
    if (in->result == TAPE_OK) {
        in->result =
            TK_FAIL(in->error, TAPE_ERROR_CORRUPT, "\"%s\" of %s must be %s", key, in->place, expected);
    }
}

/* NULL if the key is absent or null. */
static const json_t *value_of(const fields *in, const char *key)
{
    const json_t *value = json_object_get(in->object, key);
    return json_is_null(value) ? NULL : value;
}

/* `absent` outside the range makes the key a required one. */
static int32_t get_integer(fields *in, const char *key, int32_t lowest, int32_t highest, int32_t absent)
{
    const json_t *value = value_of(in, key);
    const double number = value != NULL ? json_number_value(value) : absent;
    if ((value != NULL && !json_is_number(value)) || number != floor(number) || number < lowest ||
        number > highest) {
        char expected[PLACE_CAPACITY];
        snprintf(expected, sizeof expected, "a whole number from %d to %d", lowest, highest);
        reject(in, key, expected);
        return lowest;
    }
    return (int32_t)number;
}

static double get_real(const fields *in, const char *key, double absent)
{
    const json_t *value = value_of(in, key);
    return json_is_number(value) ? json_number_value(value) : absent;
}

static bool get_flag(fields *in, const char *key)
{
    const json_t *value = value_of(in, key);
    if (value != NULL && !json_is_boolean(value)) {
        reject(in, key, "true or false");
    }
    return !json_is_false(value);
}

static bool has_word(const fields *in, const char *key, const char *word)
{
    const char *text = json_string_value(value_of(in, key));
    return text != NULL && strcmp(text, word) == 0;
}

static tape_status get_status(fields *in, tape_status worst)
{
    for (tape_status status = TAPE_STATUS_OK; status <= worst; status++) {
        if (has_word(in, "status", tape_status_name(status))) {
            return status;
        }
    }
    reject(in, "status", "a verdict such as \"ok\" or \"damaged\"");
    return worst;
}

static tape_block_role get_role(fields *in)
{
    for (tape_block_role role = TAPE_BLOCK_HEADER; role <= TAPE_BLOCK_FILLER; role++) {
        if (has_word(in, "role", tk_manifest_role_name(role))) {
            return role;
        }
    }
    reject(in, "role", "\"header\", \"data\", \"trailer\" or \"filler\"");
    return TAPE_BLOCK_DATA;
}

/* A cause is only advice, so one that a later release has added is dropped. */
static tape_cause get_cause(const fields *in)
{
    tape_cause cause = TAPE_CAUSE_SEAM;
    while (cause != TAPE_CAUSE_NONE && !has_word(in, "cause", tape_cause_name(cause))) {
        cause--;
    }
    return cause;
}

static bool add_hex_line(tk_buffer *bytes, const char *digits)
{
    for (; digits != NULL && digits[0] != '\0' && tk_hex_byte(digits[0], digits[1]) >= 0; digits += 2) {
        tk_buffer_add_number(bytes, (uint32_t)tk_hex_byte(digits[0], digits[1]), 1);
    }
    return digits != NULL && digits[0] == '\0';
}

static tk_buffer get_bytes(fields *in)
{
    const json_t *lines = value_of(in, "bytes");
    tk_buffer bytes = {0};
    bool valid = json_is_array(lines);
    for (size_t i = 0; valid && i < json_array_size(lines); i++) {
        valid = add_hex_line(&bytes, json_string_value(json_array_get(lines, i)));
    }
    if (!valid) {
        reject(in, "bytes", "a list of strings of hexadecimal digits, two for each byte");
    }
    return bytes;
}

/* An edit, or a fault of the disk, must not come out as a good block. */
static bool check_block(tape_file *file, tk_block *block)
{
    if (block->info.status != TAPE_STATUS_DAMAGED &&
        !tk_block_meets_checks(file->info.format->reader, block)) {
        block->info.status = TAPE_STATUS_DAMAGED;
        return tk_file_note(file, "A block that the manifest calls whole does not match its checksum.");
    }
    return true;
}

static tape_result read_block(fields *in, tape_file *file)
{
    const tape_status status = get_status(in, TAPE_STATUS_MISSING);
    if (status == TAPE_STATUS_MISSING) {
        return in->result; /* the format finds the hole again */
    }
    tk_buffer bytes = get_bytes(in);
    tk_block block = {0};
    const bool made = !bytes.failed && tk_block_init(&block, bytes.bytes, bytes.size);
    free(bytes.bytes);
    if (!made) {
        return TK_OUT_OF_MEMORY(in->error);
    }
    block.info.status = status;
    block.info.number = get_integer(in, "number", TAPE_NONE, INT32_MAX, TAPE_NONE);
    block.info.role = get_role(in);
    block.info.cause = get_cause(in);
    block.info.begin = get_real(in, "begin", NAN);
    block.info.end = get_real(in, "end", NAN);
    block.slot = get_integer(in, "slot", -MAX_SLOT, MAX_SLOT, INT32_MIN);
    block.lead_in = (uint32_t)get_integer(in, "lead_in", 0, MAX_LEAD_IN, 0);
    const bool stored = check_block(file, &block) && tk_file_insert(file, file->info.block_count, &block);
    tk_block_clear(&block);
    if (!stored) {
        return TK_OUT_OF_MEMORY(in->error);
    }
    return in->result;
}

static tape_result read_blocks(fields *in, size_t file_number, tape_file *file)
{
    const json_t *blocks = value_of(in, "blocks");
    if (json_array_size(blocks) == 0) {
        reject(in, "blocks", "a list that is not empty");
    }
    if (in->result == TAPE_OK && json_array_size(blocks) > TAPE_MAX_BLOCKS) {
        return TK_FAIL(in->error, TAPE_ERROR_LIMIT, "%s has more blocks than the limit of %d", in->place,
                       TAPE_MAX_BLOCKS);
    }
    tape_result result = in->result;
    for (size_t i = 0; result == TAPE_OK && i < json_array_size(blocks); i++) {
        fields block = {.object = json_array_get(blocks, i), .error = in->error};
        snprintf(block.place, sizeof block.place, "entry %zu in the blocks of file %zu", i + 1, file_number);
        result = read_block(&block, file);
    }
    return result == TAPE_OK ? tk_file_update(file, in->error) : result;
}

static uint32_t get_rate(fields *in, const tape_format_info *format)
{
    const uint32_t rate = (uint32_t)get_integer(in, "rate", 1, INT32_MAX, (int32_t)format->default_rate);
    for (size_t i = 0; i < format->rate_count; i++) {
        if (format->rates[i] == rate) {
            return rate;
        }
    }
    reject(in, "rate", "one of its format's rates");
    return format->default_rate;
}

/* Whether someone has changed a key that only describes the blocks, and will expect that to have an effect.
 */
static bool was_edited(const fields *in, const tape_file_info *info)
{
    const char *name = json_string_value(value_of(in, "name"));
    const bool comparable = name != NULL && info->name != NULL && strchr(name, '?') == NULL;
    return (comparable && strcmp(name, info->name) != 0) || get_real(in, "load", info->load) != info->load ||
           get_real(in, "start", info->start) != info->start;
}

static tape_result read_file(tk_import *import, const json_t *object, size_t number)
{
    fields in = {.object = object, .error = import->error};
    snprintf(in.place, sizeof in.place, "file %zu", number);
    const char *format_name = json_string_value(value_of(&in, "format"));
    const tape_format *format = format_name != NULL ? tape_format_find(format_name) : NULL;
    if (format == NULL) {
        reject(&in, "format", "the name of a format that this release knows");
        return in.result;
    }
    tape_file *file = tk_file_new(format, get_rate(&in, &format->info));
    if (file == NULL) {
        return TK_OUT_OF_MEMORY(import->error);
    }
    const tape_status status = get_status(&in, TAPE_STATUS_DAMAGED);
    file->start_seen = get_flag(&in, "start_seen");
    file->end_seen = get_flag(&in, "end_seen");
    file->info.speed = get_real(&in, "speed", 1);
    file->info.begin = get_real(&in, "begin", NAN);
    file->info.end = get_real(&in, "end", NAN);
    tape_result result = read_blocks(&in, number, file);
    if (result == TAPE_OK && was_edited(&in, &file->info) &&
        !tk_file_note(
            file, "The name or an address in the manifest differs from the blocks, which were followed.")) {
        result = TK_OUT_OF_MEMORY(import->error);
    }
    if (result != TAPE_OK) {
        tape_file_destroy(file);
        return result;
    }
    /* The doubts of many blocks may have added up to more than any one of them shows. */
    file->info.status = status > file->info.status ? status : file->info.status;
    return tk_import_file(import, file);
}

static size_t count_unread(const json_t *unread)
{
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(unread); i++) {
        count += !json_is_true(json_object_get(json_array_get(unread, i), "faint"));
    }
    return count;
}

static tape_result read_root(tk_import *import, const json_t *root)
{
    fields in = {.object = root, .place = "the manifest", .error = import->error};
    if (!has_word(&in, "kind", TK_MANIFEST_KIND)) {
        reject(&in, "kind", "\"" TK_MANIFEST_KIND "\"");
    }
    const int32_t version = get_integer(&in, "version", 1, INT32_MAX, 0);
    if (version > TK_MANIFEST_VERSION) {
        return TK_FAIL(
            import->error, TAPE_ERROR_UNRECOGNISED,
            "the manifest is of version %d, and this release reads up to version %d; get a newer tapekit",
            version, TK_MANIFEST_VERSION);
    }
    const json_t *files = value_of(&in, "files");
    if (json_array_size(files) == 0) {
        reject(&in, "files", "a list that is not empty");
    }
    for (size_t i = 0; in.result == TAPE_OK && i < json_array_size(files); i++) {
        in.result = read_file(import, json_array_get(files, i), i + 1);
    }
    if (in.result == TAPE_OK && import->file_count > 0) {
        import->files[0]->unread_on_tape = count_unread(value_of(&in, "unread"));
    }
    return in.result;
}

static size_t feed_text(void *buffer, size_t capacity, void *context)
{
    text_feed *feed = context;
    size_t count = 0;
    while (count < capacity && feed->at < feed->text.length &&
           tk_text_file_at(&feed->text, feed->at) != TK_TEXT_END_MARK) {
        ((char *)buffer)[count++] = tk_text_file_at(&feed->text, feed->at++);
    }
    return count;
}

static size_t count_values(const tk_text_file *text)
{
    size_t count = 0;
    for (size_t i = 0; i < text->length; i++) {
        const char c = tk_text_file_at(text, i);
        count += c == ',' || c == '[' || c == '{';
    }
    return count;
}

tape_result tk_manifest_read(tk_import *import)
{
    text_feed feed = {tk_text_file_open(import->bytes, import->size), 0};
    if (count_values(&feed.text) > TAPE_MAX_MANIFEST_VALUES) {
        return TK_FAIL(import->error, TAPE_ERROR_LIMIT, "the manifest has more values than the limit of %d",
                       TAPE_MAX_MANIFEST_VALUES);
    }
    json_error_t fault;
    json_t *root = json_load_callback(feed_text, &feed, JSON_REJECT_DUPLICATES, &fault);
    if (root == NULL && (fault.text[0] == '\0' || json_error_code(&fault) == json_error_out_of_memory)) {
        return TK_OUT_OF_MEMORY(import->error);
    }
    if (root == NULL) {
        return TK_FAIL(import->error, TAPE_ERROR_CORRUPT, "the manifest is not valid JSON: %s in line %d",
                       fault.text, fault.line);
    }
    const tape_result result = read_root(import, root);
    json_decref(root);
    return result;
}
