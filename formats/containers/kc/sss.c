/* SSS: a BASIC program as on tape, but without its type and name: its length in a word, its bytes, 03,
 * padding. */
#include "basic/machine.h"
#include "basic/program.h"
#include "containers/kc/records.h"
#include "core/base.h"
#include "core/error.h"

#include <stdlib.h>

enum {
    LENGTH_SIZE = 2,
    END_MARK = 0x03,
    CONVINCING_LINES = 2 /* with right links, at any other address */
};

static bool holds_its_length(const uint8_t *bytes, size_t size)
{
    return size > LENGTH_SIZE && tk_word_at(bytes) > 0 && tk_word_at(bytes) <= size - LENGTH_SIZE;
}

static bool recognise_sss(const uint8_t *bytes, size_t size)
{
    if (!holds_its_length(bytes, size) || size > LENGTH_SIZE + tk_word_at(bytes) + 2U * KC_DATA_SIZE) {
        return false;
    }
    const tk_basic_extent program = tk_program_measure(bytes + LENGTH_SIZE, tk_word_at(bytes));
    return program.base == TK_ROM_BASIC_BASE || program.base == TK_RAM_BASIC_BASE ||
           program.linked_lines >= CONVINCING_LINES;
}

static tape_result read_sss(tk_import *import)
{
    if (!holds_its_length(import->bytes, import->size)) {
        return TK_FAIL(import->error, TAPE_ERROR_CORRUPT,
                       "the SSS file is shorter than the length at its start");
    }
    /* Its padding may reach into a block that the tape would not have. */
    const size_t used = LENGTH_SIZE + (size_t)tk_word_at(import->bytes);
    const size_t room = tk_kc_blocks_for(KC_BASIC_HEAD_SIZE + used + 1) * KC_DATA_SIZE - KC_BASIC_HEAD_SIZE;
    tk_buffer stream = {0};
    tk_buffer_fill(&stream, KC_BASIC_PROGRAM, TK_BASIC_NAME_AT);
    tk_buffer_fill(&stream, ' ', KC_BASIC_HEAD_SIZE - TK_BASIC_NAME_AT);
    tk_buffer_add(&stream, import->bytes, tk_min_size(import->size, room));
    tk_buffer_fill(&stream, END_MARK, import->size == used);
    char own[TK_NAME_CAPACITY];
    const char *name =
        import->wishes.name != NULL ? import->wishes.name : tk_name_from_path(import->path, false, own);
    if (stream.failed) {
        free(stream.bytes);
        return TK_OUT_OF_MEMORY(import->error);
    }
    const tape_result result = tk_records_import_basic(import, stream.bytes, stream.size, name);
    free(stream.bytes);
    return result;
}

static tape_result write_sss(const tape_file *const *files, size_t count, tk_buffer *out, tape_error *error)
{
    (void)count;
    const tape_file_info *info = &files[0]->info;
    if (!tk_is_format(info->format, "kc-basic") || !tk_kc_is_program(info->type)) {
        return TK_FAIL(error, TAPE_ERROR_UNSUITABLE,
                       "SSS is for programs of the format kc-basic; tap holds all its files");
    }
    tk_buffer_add_number(out, (uint32_t)info->size, LENGTH_SIZE);
    tk_buffer_add(out, info->payload, info->size);
    tk_buffer_fill(out, END_MARK, 1);
    tk_buffer_fill(out, 0, tk_kc_blocks_for(out->size) * KC_DATA_SIZE - out->size);
    return TAPE_OK;
}

const tape_container tk_container_sss = {
    .info = {.name = "sss",
             .summary = "SSS: a KC 85 or Z9001 BASIC program without its type and name",
             .extension = "sss",
             .aliases = (const char *const[]){NULL},
             .neutral_format = "kc-basic"},
    .recognise = recognise_sss,
    .read = read_sss,
    .write = write_sss,
};
