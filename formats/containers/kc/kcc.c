/* KCC, also called COM: the records of a machine-code file without their numbers. There is no signature, and
 * nothing says whether the Z9001 or the KC 85 is meant, so both are told from how the header fits. */
#include "containers/kc/records.h"
#include "core/error.h"
#include "framing/bytes.h"

#include <stdio.h>
#include <string.h>

enum {
    NAME_SIZE = 8,
    RUNNING_SUM_AT = IN_RECORD(KC_RUNNING_SUM),
    COUNT_AT = IN_RECORD(KC_ADDRESS_COUNT),
    LOAD_AT = IN_RECORD(KC_LOAD),
    END_AT = IN_RECORD(KC_END),
    START_AT = IN_RECORD(KC_START),
    SURPLUS_RECORDS = 4, /* that a file with no readable name may have and still be recognised */
    TAG_SIZE = 8,
    TAG_AT = KC_DATA_SIZE - TAG_SIZE
};

/* By the number of its header block. */
typedef enum machine {
    Z9001 = KC_Z9001_HEADER,
    KC85 = KC_CAOS_HEADER
} machine;

static const char *const format_names[] = {[Z9001] = "z9001", [KC85] = "kc85"};

/* Put into the unused end of a header that would otherwise be taken for the other machine's. */
static const char tags[][TAG_SIZE] = {[Z9001] = "[Z9001]", [KC85] = "[KC85]"};

static bool has_text_name(const uint8_t *header)
{
    for (size_t i = 0; i < NAME_SIZE + KC_TYPE_SIZE; i++) {
        if (header[i] != 0 && (header[i] < ' ' || header[i] > '~')) {
            return false;
        }
    }
    return header[0] > ' ';
}

static bool has_z9001_name(const uint8_t *header)
{
    return has_text_name(header) && !tk_records_name_is_foreign(header);
}

static bool starts_inside(const uint8_t *header)
{
    const uint16_t start = tk_word_at(header + START_AT);
    return start != 0 && start >= tk_word_at(header + LOAD_AT) && start < tk_word_at(header + END_AT);
}

static bool has_type_com(const uint8_t *header)
{
    return memcmp(header + NAME_SIZE, "COM", KC_TYPE_SIZE) == 0;
}

static bool has_valid_count(const uint8_t *header)
{
    return header[COUNT_AT] >= KC_WITHOUT_START && header[COUNT_AT] <= KC_MOST_ADDRESSES;
}

static bool length_fits(const uint8_t *header, size_t size, machine kind)
{
    return tk_records_announced(header, (int32_t)kind) == tk_kc_blocks_for(size) - 1;
}

static bool is_tagged(const uint8_t *header, machine kind)
{
    return memcmp(header + TAG_AT, tags[kind], TAG_SIZE) == 0;
}

/* A CP/M program has the same extension, and must not pass: two independent signs have to agree. */
static bool recognise_kcc(const uint8_t *bytes, size_t size)
{
    if (size <= KC_DATA_SIZE) {
        return false;
    }
    const uint8_t count = bytes[COUNT_AT];
    const bool usual_count = count == KC_WITHOUT_START || count == KC_WITH_START;
    const bool fits = length_fits(bytes, size, Z9001) || length_fits(bytes, size, KC85);
    if (has_text_name(bytes)) {
        const bool is_text = memchr(bytes, 0, KC_DATA_SIZE) == NULL;
        return (has_type_com(bytes) && !is_text) || (fits && count <= KC_MOST_ADDRESSES) ||
               (usual_count && size % KC_DATA_SIZE == 0);
    }
    const size_t announced = tk_records_announced(bytes, KC85);
    const size_t present = tk_kc_blocks_for(size) - 1;
    return (usual_count && fits) || (count == KC_WITH_START && starts_inside(bytes) && present > announced &&
                                     present <= announced + SURPLUS_RECORDS);
}

static machine guess_machine(const uint8_t *header, size_t size, const char **reason)
{
    const bool inclusive = length_fits(header, size, Z9001);
    if (inclusive != length_fits(header, size, KC85)) {
        *reason = "its length fits that machine's rule for the end address";
        return inclusive ? Z9001 : KC85;
    }
    if (!has_valid_count(header)) {
        *reason = "the KC 85 would reject its header";
        return Z9001;
    }
    if (!has_z9001_name(header)) {
        *reason = "the Z9001 could not ask for its name";
        return KC85;
    }
    const tk_check running_sum = {&tk_checksum_sum8, {0, RUNNING_SUM_AT}, RUNNING_SUM_AT};
    const bool like_z9001 = has_type_com(header) || tk_word_at(header + START_AT) == KC_NO_START ||
                            !inclusive ||
                            (header[RUNNING_SUM_AT] != 0 && tk_check_syndrome(&running_sum, header) == 0);
    *reason = "its header looks like that machine's";
    return like_z9001 ? Z9001 : KC85;
}

/* `*reason` stays NULL if there is no doubt. */
static machine machine_of(const tk_import *import, const char **reason)
{
    const uint8_t *header = import->bytes;
    for (machine kind = Z9001; kind <= KC85; kind++) {
        if (is_tagged(header, kind)) {
            return kind;
        }
    }
    const machine guess = guess_machine(header, import->size, reason);
    const machine other = guess == Z9001 ? KC85 : Z9001;
    const tape_format *wish = import->wishes.format;
    if (wish != NULL) {
        *reason = NULL;
    }
    /* A wish for the other machine corrects the guess if the header allows that, and else converts the file.
     */
    const bool could_be_other =
        (length_fits(header, import->size, other) || !length_fits(header, import->size, guess)) &&
        (other == Z9001 || has_valid_count(header));
    return wish != NULL && tk_is_format(wish, format_names[other]) && could_be_other ? other : guess;
}

static tape_file *split(const uint8_t *bytes, size_t size, machine kind)
{
    tape_file *file = tk_file_new(tape_format_find(format_names[kind]), KC_RATE);
    if (file == NULL || !tk_kc_add_blocks(file, bytes, size, kind)) {
        tape_file_destroy(file);
        return NULL;
    }
    if (size % KC_DATA_SIZE == 0 || tk_kc_blocks_for(size) > tk_records_announced(bytes, (int32_t)kind)) {
        tk_block_bytes(&file->blocks[file->info.block_count - 1])[0] = KC_LAST_NUMBER; /* it is not cut off */
    }
    if (is_tagged(bytes, kind)) {
        memset(tk_block_bytes(&file->blocks[0]) + KC_DATA + TAG_AT, 0, TAG_SIZE);
    }
    return file;
}

/* The bytes that the header announces and that only the filling of the last record supplies. */
static size_t count_lacking(const uint8_t *header, size_t size, machine kind)
{
    const int64_t lacking = tk_word_at(header + END_AT) - tk_word_at(header + LOAD_AT) + (kind == Z9001) -
                            (int64_t)(size - KC_DATA_SIZE);
    return lacking > 0 && length_fits(header, size, kind) ? (size_t)lacking : 0;
}

static tape_result read_kcc(tk_import *import)
{
    if (import->size <= KC_DATA_SIZE) {
        return TK_FAIL(import->error, TAPE_ERROR_CORRUPT, "the KCC file has no data after its header");
    }
    const char *reason = NULL;
    const machine kind = machine_of(import, &reason);
    tape_file *file = split(import->bytes, import->size, kind);
    if (file == NULL) {
        return TK_OUT_OF_MEMORY(import->error);
    }
    const char *name = import->wishes.name;
    char mended[TK_NAME_CAPACITY];
    const bool mends =
        name == NULL && kind == Z9001 && !has_z9001_name(import->bytes) && !is_tagged(import->bytes, kind);
    if (mends && has_text_name(import->bytes)) {
        snprintf(mended, sizeof mended, "%.*s.%.*s", NAME_SIZE, (const char *)import->bytes, KC_TYPE_SIZE,
                 (const char *)import->bytes + NAME_SIZE);
        name = mended;
    } else if (mends) {
        name = tk_name_from_path(import->path, false, mended);
    }
    tape_result result = tk_records_import(import, file, name);
    const size_t lacking = count_lacking(import->bytes, import->size, kind);
    if (result == TAPE_OK && lacking > 0) {
        result = TK_IMPORT_NOTE(
            import, "The KCC file stops %zu bytes before its end address; zeros stand for them.", lacking);
    }
    if (result == TAPE_OK && reason != NULL) {
        import->files[import->file_count - 1]->format_guessed = true;
        result = TK_IMPORT_NOTE(import,
                                "A KCC file names no machine. This one is taken as %s, since %s; "
                                "for the other machine choose the format %s.",
                                format_names[kind], reason, format_names[kind == Z9001 ? KC85 : Z9001]);
    }
    return result;
}

static tape_result write_kcc(const tape_file *const *files, size_t count, tk_buffer *out, tape_error *error)
{
    (void)count;
    const tape_format *format = files[0]->info.format;
    const machine kind = tk_is_format(format, format_names[Z9001]) ? Z9001 : KC85;
    if (!tk_is_format(format, format_names[kind])) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                       "KCC is for the formats z9001 and kc85, and the file is %s", format->info.name);
    }
    tk_records_join(out, files[0]);
    const char *reason = NULL;
    if (out->size > KC_DATA_SIZE && guess_machine(out->bytes, out->size, &reason) != kind &&
        memcmp(out->bytes + TAG_AT, (const uint8_t[TAG_SIZE]){0}, TAG_SIZE) == 0) {
        memcpy(out->bytes + TAG_AT, tags[kind], TAG_SIZE);
    }
    return TAPE_OK;
}

const tape_container tk_container_kcc = {
    .info = {.name = "kcc",
             .summary = "KCC or COM: header and data of Z9001 and KC 85 machine code, without block numbers",
             .extension = "kcc",
             .aliases = (const char *const[]){"com", "kcb", "kcm", NULL}},
    .recognise = recognise_kcc,
    .read = read_kcc,
    .write = write_kcc,
};
